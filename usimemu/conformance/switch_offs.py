"""Each moment of a case judged at its own switch-off, and how far the history allows blame for it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from usimemu.coding.text import counted
from usimemu.conformance.evidence import History
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.moments import Period, checkpoints, final, periods
from usimemu.conformance.sessions import Session, Sessions, certain_ends, match
from usimemu.conformance.verdict import Check, Verdict
from usimemu.files.history import Event, Observation

_AGAIN = "prepare the card and run the case once, from its first step to its last"
_FORMAT_1 = (
    "An image of format 1 shows only the sessions in which the ME wrote, and too few of them to place each "
    f"switch-off; {_AGAIN}"
)
_STILL_ON = (
    "The ME seems to be still on, and may hold values in memory: its last session with the card has not "
    "ended. Switch it off properly, and judge again"
)


class SwitchOffs:
    """Follows the history. `judge` then gives checks, and leaves the reasons for its doubts in `doubts`."""

    def __init__(self, ledger: Ledger, at: str | None, switched_off: bool) -> None:
        self._ledger, self._at, self._switched_off = ledger, at, switched_off
        self._periods = periods(ledger.case)
        steps = [period.step for period in self._periods]
        self.checkpoints = {step: group for step, group in checkpoints(ledger.case).items() if step in steps}
        self._end = [e for e in final(ledger.case) if e.on_contents]
        self._follower = Sessions(ledger)
        self._on_the_way = [e for group in self.checkpoints.values() for e in group]
        self._held: set[Expectation] = set()  # at any moment
        self._met: set[str] = set()  # the checkpoints of which all was held at one
        self._sessions: list[Session] = []
        self.doubts: list[str] = []

    def before(self, observation: Observation) -> None:
        self._follower.before(observation)
        if self.checkpoints and observation.event in (Event.WRITTEN, Event.EDITED):
            self._look()

    def judge(self, wanted: Sequence[Expectation]) -> list[Check]:
        self._look()
        self._sessions = self._follower.all()
        ends = self._match()
        if ends is None:
            return self._unmatched(wanted)
        sessions = [self._sessions[index] for index in ends[:-1]] + [self._sessions[-1]]
        by_step = dict(zip((period.step for period in self._periods), sessions, strict=False))
        checks = [self._check(e, by_step.get(e.at) if e.at else None) for e in wanted]
        if any(check.verdict is Verdict.FAIL for check in checks):
            return checks if self._ledger.wrote_nothing else self._fair(checks, ends)
        if len(ends) > 1 and self._at in (None, END) and self._has_only_started(ends):
            self.doubts.append(f"The ME has only started its last session, and not ended it; {_AGAIN}")
        return checks

    def _has_only_started(self, ends: tuple[int, ...]) -> bool:
        """Where a case ends as its last checkpoint does, nothing else shows that the run stopped there."""
        before, last = self._sessions[ends[-2]], self._sessions[ends[-2] + 1 :]
        worked = any(each.worked or each.terminated for each in last)
        return self._periods[-1].orderly and before.terminated and not (worked or self._switched_off)

    def _look(self) -> None:
        held = {e for e in self._on_the_way if self._ledger.check(e).verdict is Verdict.PASS}
        met = {step for step, group in self.checkpoints.items() if held.issuperset(group)}
        self._held |= held
        self._met |= met
        self._follower.note_met(met)

    def _check(self, expectation: Expectation, session: Session | None) -> Check:
        ledger = self._ledger
        if session is None:
            return ledger.with_history(ledger.check(expectation))
        check = ledger.check(expectation, session.files)
        if check.verdict is Verdict.FAIL and (why := ledger.why_history_is_partial()):
            return ledger.excused(check, why)
        return check

    def _meets(self, group: Sequence[Expectation], session: Session) -> bool:
        return bool(group) and all(
            self._ledger.check(e, session.files).verdict is Verdict.PASS for e in group
        )

    def _match(self) -> tuple[int, ...] | None:
        """The sessions that end the periods; with `at`, the run may have stopped there or later."""
        sessions, count = self._sessions, len(self._periods)
        if (count <= 1 and self._ledger.sessions_are_free) or self._sessions_left_no_mark():
            return (len(sessions) - 1,)
        if self._follower.overflowed or (count > 1 and self._ledger.evidence.history is History.PARTIAL):
            return None

        @cache
        def faults(step: str | None, index: int) -> int:
            group, files = self.checkpoints.get(step or "", ()), sessions[index].files
            return sum(self._ledger.check(e, files).verdict is not Verdict.PASS for e in group)

        def unannounced(ends: tuple[int, ...]) -> int:
            return sum(
                p.orderly and not sessions[n].terminated for p, n in zip(self._periods, ends, strict=False)
            )

        steps = [period.step for period in self._periods]
        fewest = steps.index(self._at) + 1 if self._at in self.checkpoints else count
        certain = self._certain()
        ways = (match(sessions, self._periods[:n], certain, faults) for n in range(count, fewest - 1, -1))
        return min(filter(None, ways), key=unannounced, default=None)

    def _sessions_left_no_mark(self) -> bool:
        """Format 1 shows only sessions with writes, and some cases need none."""
        ledger = self._ledger
        needs_writes = self.checkpoints or ledger.held_already()[1]
        return len(self._sessions) < len(self._periods) and not (ledger.evidence.has_commands or needs_writes)

    def _certain(self) -> set[int]:
        changes = bool(self._ledger.held_already()[1])
        return certain_ends(self._sessions, lambda session: changes and self._meets(self._end, session))

    def _unmatched(self, wanted: Sequence[Expectation]) -> list[Check]:
        """Only the card as it is now can be judged: for one moment that was asked for, and with no blame."""
        ledger, needed = self._ledger, len(self._periods)
        checks = [self._check(e, None) for e in wanted]
        if ledger.wrote_nothing and any(check.verdict is Verdict.FAIL for check in checks):
            return checks
        announced = sum(session.terminated for session in self._sessions)
        too_many = self._follower.overflowed or len(self._certain()) >= needed
        if self._at and not too_many and all(check.verdict is Verdict.PASS for check in checks):
            return checks
        if ledger.evidence.history is History.PARTIAL:
            doubt = f"The journal no longer reaches back to the start; {_AGAIN}, or record a trace"
        elif too_many:
            doubt = (
                f"The ME had more sessions with the card than the case's {needed}, as after a second run or "
                f"an extra power cycle; {_AGAIN}"
            )
        elif not ledger.evidence.has_commands:
            doubt = _FORMAT_1
        else:
            doubt = (
                f"The case switches the ME off {counted(needed, 'time')}, and the card shows "
                f"{counted(announced, 'announced switch-off')} and too few starts. The run stopped early, or "
                "the ME was still on or only in flight mode. Run it to its end with real power cycles, or "
                f"judge one moment with --at {' or --at '.join([*self.checkpoints, END])}"
            )
        self.doubts.append(doubt)
        return [
            Check(e, Verdict.INCONCLUSIVE, check.expected, reason="its switch-off was not found")
            if e.at and not self._at
            else ledger.excused(check)
            for e, check in zip(wanted, checks, strict=True)
        ]

    def _fair(self, checks: list[Check], ends: tuple[int, ...]) -> list[Check]:
        """Something failed. It is the ME's fault only if the sessions cannot be read in another way."""
        ledger = self._ledger
        sessions, last = [self._sessions[index] for index in ends], self._sessions[-1]
        pairs = list(zip(self._periods, sessions, strict=False))
        announces = any(session.terminated for session in self._sessions)
        guessed = any(period.orderly and not session.terminated for period, session in pairs[:-1])
        closing = (None, pairs[-1][0].step) if pairs else (None,)
        failed = [check.expectation for check in checks if check.verdict is Verdict.FAIL]
        fails_last = any(e.at in closing for e in failed)
        began_later = len(pairs) > 1 and fails_last and not pairs[0][1].worked  # and then stopped early
        stopped = (guessed or began_later) and fails_last and ledger.moment_held(last.files)
        if stopped or (guessed and announces):
            return self._unmatched([check.expectation for check in checks])

        excused: set[Expectation] = set()
        if fails_last and (doubt := self._why_not_over(pairs, announces)):
            self.doubts.append(doubt)
            excused |= {e for e in failed if (e.at in closing or guessed) and not ledger.has_lost(e)}
        early = [e for e in failed if e.at not in closing and e not in excused]
        if misplaced := [e for e in early if self._may_be_misplaced(e, pairs, guessed or began_later)]:
            self.doubts.append(
                f"The switch-off of step {misplaced[0].at} cannot be placed for sure, as with flight mode "
                f"and an extra reset, and the card was right for it at another time; {_AGAIN}, with real "
                "power cycles"
                if ledger.evidence.has_commands
                else _FORMAT_1
            )
        excused.update(misplaced)
        return [ledger.excused(check) if check.expectation in excused else check for check in checks]

    def _may_be_misplaced(
        self, failed: Expectation, pairs: list[tuple[Period, Session]], guessed: bool
    ) -> bool:
        """Whether a checkpoint may have been judged before its switch-off, or after the ME had gone on."""
        session = next(session for period, session in pairs if period.step == failed.at)
        if guessed and failed in self._held:
            return True
        if not pairs[-1][1].terminated and (failed.at in self._met or self._meets(self._end, session)):
            return True
        # After flight mode, the writes that follow the ME's announcement may be those of its next start.
        now = session.files.get(self._ledger.holder(failed.path))
        return failed.at in session.met and now is not None and now.data != failed.initial.data

    def _why_not_over(self, pairs: list[tuple[Period, Session]], announces: bool) -> str:
        """Why the ME may not have come to the last moment that is judged."""
        if not pairs:
            return ""
        ledger, (period, session) = self._ledger, pairs[-1]
        if period.orderly and not (session.terminated or self._switched_off):
            if announces:
                return _STILL_ON
            expected_sign = ledger.initialised or (ledger.uses_usim and session.powered is None)
            if (self._sessions[-1].powered or (expected_sign and ledger.had_an_me)) and not self._at:
                return f"{_STILL_ON}; if it is off, and never says so by STATUS, add --at {END}"
        if len(pairs) < len(self._periods) and (other := ledger.moment_held(session.files, but=period.step)):
            return f"The card holds what the case expects at another moment; judge it with --at {other}"
        if len(pairs) > 1 and period.authenticates and not session.authenticated:
            before = pairs[-2][1].files
            due = [e for e in self._end if ledger.check(e, before).verdict is Verdict.FAIL]
            if len(due) > 1 and all(ledger.check(e).verdict is Verdict.FAIL for e in due) and not self._at:
                return (
                    f"No network authenticated the ME in its last session, so the run stopped early; {_AGAIN}"
                )
        return ""
