"""Judging the commands that a card was sent, from its trace or its image's journal alone."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from usimemu.coding.apdu import PIN_COMMANDS, Command, Ins
from usimemu.coding.path import FilePath
from usimemu.coding.status import is_done
from usimemu.conformance.case import Case
from usimemu.conformance.steps.actions import Silence, Wait
from usimemu.conformance.steps.command_rules import (
    CommandRule,
    LongestPause,
    Never,
    Supply,
    Wanted,
    read_rules,
    words,
)
from usimemu.conformance.steps.script import read_script
from usimemu.conformance.verdict import CommandCheck, Verdict
from usimemu.files.history import Event, PowerOff, Signs
from usimemu.files.lookup import name_of
from usimemu.trace.exchange import Cut, Exchange, Logged, Reset
from usimemu.trace.tracker import Tracker

_JITTER = 1  # seconds by which a pause may seem longer than the ME's timer
_BRIEF = 5  # seconds from a command to a reset, in which no ME has slept
_AT_REST = frozenset({Ins.SUSPEND_UICC})
_STOPPED = "go through all the steps"
Finding = tuple[Verdict, str]


class _Sent(NamedTuple):
    command: Command
    status: int
    file: FilePath | None
    sign: Event | None

    def fits(self, wanted: Wanted) -> bool:
        return (
            wanted.is_kind(self.command)
            and wanted.has_parameters(self.command)
            and wanted.has_status(self.status)
        )

    def __str__(self) -> str:
        name = Ins(self.command.ins).name.replace("_", " ")
        return (
            f"{name} with P1 {self.command.p1:02X} and P2 {self.command.p2:02X}, answered {self.status:04X}"
        )


class CommandJudge:
    def __init__(self, case: Case) -> None:
        actions = [action for _, each in read_script(case).steps for action in each]
        rest = max((each.seconds for each in actions if isinstance(each, Wait | Silence)), default=0)
        self._followers = [_Follower(rule, case, rest) for rule in read_rules(case)]
        self._holder = case.card.holder
        self._tracker, self._signs = Tracker(case.card.files), Signs()
        self._on = self._used = self._ending = self._cut = False

    def texts(self) -> list[str]:
        return [follower.rule.text for follower in self._followers]

    def feed(self, record: Logged | PowerOff) -> None:
        """The power is on once a command comes: a reader also resets a card that nobody uses."""
        step = None if isinstance(record, PowerOff) else self._tracker.see(record)
        self._cut |= isinstance(record, Cut)
        if isinstance(record, PowerOff | Reset):
            self._signs.reset()
            self._power_off(record.time, seen=isinstance(record, PowerOff))
        elif isinstance(record, Exchange) and step and record.command[1:2] != bytes([Ins.GET_RESPONSE]):
            seen = self._signs.of(record.command, record.response)
            sign = seen.event if seen else None
            if self._ending and sign is Event.USIM_SELECTED:
                self._power_off(record.time, seen=False)
            self._ending |= sign is Event.TERMINATING
            status = int.from_bytes(record.response[-2:], "big")
            sent = _Sent(step.command, status, step.path and self._holder(step.path), sign)
            for follower in self._followers:
                if not self._on:
                    follower.power_on(record.time)
                follower.command(sent, record.time)
            self._on = self._used = True

    def _power_off(self, time: float | None, *, seen: bool) -> None:
        for follower in self._followers if self._on else ():
            follower.power_off(time, seen=seen)
        self._on = self._ending = False

    def results(self, whole: bool, *, played: bool = False) -> list[CommandCheck]:
        """`whole`: the evidence lacks no command. `played`: every step is known to have been taken."""
        checks = []
        for follower in self._followers:
            verdict, reason = follower.result(played=played)
            if not self._used:
                verdict, reason = Verdict.INCONCLUSIVE, "no ME has sent this card a command"
            elif (self._cut or not whole) and (verdict is not Verdict.PASS or follower.guards):
                verdict, reason = (
                    Verdict.INCONCLUSIVE,
                    "some commands are missing from the evidence; record a whole trace",
                )
            rule = follower.rule
            checks.append(CommandCheck(rule.text, verdict, reason, rule.basis, rule.clause, rule.purposes))
        return checks


class _Guard:
    """A `never` or a `longest_pause`, from the moment at which it starts to hold."""

    def __init__(self, item: Never | LongestPause, start: float | None) -> None:
        self.item, self.start, self.last = item, start, start
        self.found: Finding | None = None
        self.dark: Finding | None = None  # what it means if the card, now without power, gets it back

    def holds_at(self, time: float | None) -> bool:
        if self.found is None and self.item.seconds is not None and (time is None or self.start is None):
            self.found = Verdict.INCONCLUSIVE, "the trace has no times"
        return self.found is None

    def _into(self, time: float | None) -> float:
        return 0 if time is None or self.start is None else time - self.start

    def _is_over(self, time: float | None) -> bool:
        return self.item.seconds is not None and self._into(time) >= self.item.seconds

    def power_off(self, time: float | None, *, seen: bool) -> None:
        """A reset tells only that the power went at some time since the last command."""
        if not self.holds_at(time) or self.dark:
            return
        if isinstance(self.item, LongestPause):
            if seen:
                self._pause(self.item, time)
            self._close(time if seen else self.last, f"the ME's session ended too soon; {_STOPPED}")
        elif Supply.OFF in self.item.banned and not (seen and self._is_over(time)):
            self.dark = Verdict.FAIL, f"the ME powered the card off after {self._into(time):.0f} s"
            if self._is_over(time):
                self.dark = Verdict.INCONCLUSIVE, "the trace shows a reset, but not when the power went"
            elif not seen and self._into(time) - self._into(self.last) < _BRIEF and self.item.seconds:
                self.dark = Verdict.INCONCLUSIVE, "the ME reset the card, which may have kept its power"
        elif self._is_over(time):
            self.found = Verdict.PASS, ""

    def power_on(self, time: float | None) -> None:
        if self.holds_at(time) and self.dark:
            self.found = self.dark
        elif self.found is None and isinstance(self.item, Never) and Supply.ON in self.item.banned:
            self.found = (
                (Verdict.PASS, "") if self._is_over(time) else (Verdict.FAIL, "the ME powered the card on")
            )

    def command(self, sent: _Sent, time: float | None) -> None:
        if not self.holds_at(time):
            return
        if isinstance(self.item, LongestPause):
            self._pause(self.item, time)
            if sent.sign is Event.TERMINATING:
                self._close(time, f"the ME's session ended too soon; {_STOPPED}")
        elif not self._is_over(time) and any(_bans(each, sent) for each in self.item.banned):
            self.found = Verdict.FAIL, f"the ME sent {sent} after {self._into(time):.0f} s"
        self.last = time
        if self.found is None and self._is_over(time):
            self.found = Verdict.PASS, ""

    def _pause(self, item: LongestPause, time: float | None) -> None:
        if time is None or self.last is None:
            self.found = Verdict.INCONCLUSIVE, "the trace has no times"
            return
        left = float("inf") if item.seconds is None else item.seconds - self._into(self.last)
        if min(time - self.last, left) > item.longest + _JITTER:
            self.found = Verdict.FAIL, f"the card got no command for {time - self.last:.0f} s"

    def _close(self, time: float | None, too_soon: str) -> None:
        is_through = self.item.seconds is None or self._is_over(time)
        self.found = self.found or ((Verdict.PASS, "") if is_through else (Verdict.INCONCLUSIVE, too_soon))

    def result(self, *, played: bool) -> Finding:
        if self.found or self.item.seconds is None:
            return self.found or (Verdict.PASS, "")
        if not played:
            return (
                Verdict.INCONCLUSIVE,
                f"the card's traffic ends before the {self.item.seconds} s are over; {_STOPPED}",
            )
        if (
            isinstance(self.item, LongestPause)
            and self.item.seconds - self._into(self.last) > self.item.longest
        ):
            return Verdict.FAIL, f"the card got no command after the first {self._into(self.last):.0f} s"
        return self.dark or (Verdict.PASS, "")


def _bans(banned: Wanted | Supply, sent: _Sent) -> bool:
    return (
        isinstance(banned, Wanted) and sent.fits(banned) and (not banned.files or sent.file in banned.files)
    )


class _Follower:
    """Takes each item of one rule at its first chance. `rest` is the longest time that a step lets pass."""

    def __init__(self, rule: CommandRule, case: Case, rest: int) -> None:
        self.rule, self.guards = rule, list[_Guard]()
        self._holder, self._rest = case.card.holder, rest
        self._at = -1
        self._late: Finding | None = None
        self._advance(None)

    def _advance(self, time: float | None) -> None:
        items = self.rule.items
        for guard in self.guards:
            if guard.item.seconds is None:
                guard.found = guard.found or (Verdict.PASS, "")
        self._at += 1
        while self._at < len(items) and isinstance(item := items[self._at], Never | LongestPause):
            self.guards.append(_Guard(item, time))
            self._at += 1
        self._since = self._now = time
        self._got: Counter[FilePath | None] = Counter()
        self._instead: _Sent | None = None  # one of the wanted kind that did not fit
        self._went_on = False  # the ME has since finished starting, or is further than that

    @property
    def _item(self) -> object:
        return self.rule.items[self._at] if self._at < len(self.rule.items) else None

    def power_on(self, time: float | None) -> None:
        for guard in self.guards:
            if guard.start is None:  # it stands first
                guard.start = guard.last = time
        if self._item is Supply.ON:
            self._advance(time)
            return
        for guard in self.guards:
            guard.power_on(time)

    def power_off(self, time: float | None, *, seen: bool) -> None:
        self._now = time
        if self._item is Supply.OFF:
            self._advance(time)
            return
        for guard in self.guards:
            guard.power_off(time, seen=seen)

    def command(self, sent: _Sent, time: float | None) -> None:
        self._now = time
        self._went_on |= sent.sign in (Event.AUTHENTICATED, Event.TERMINATING)
        for guard in self.guards:
            guard.command(sent, time)
        wanted = self._item
        if not isinstance(wanted, Wanted) or not wanted.is_kind(sent.command):
            return
        if not sent.fits(wanted):
            is_own = wanted.has_parameters(sent.command)
            is_other_pin = not is_own and sent.command.ins == Ins.VERIFY_PIN and is_done(sent.status)
            if is_other_pin and self._instead and self._instead.command.p2 == sent.command.p2:
                self._instead = None  # that was the same PIN, mistyped
            elif not is_other_pin and (self._instead is None or not is_own):
                self._instead = sent
            return
        self._got[sent.file if wanted.files else None] += 1
        if not self._lacking(wanted):
            self._check_time(wanted, time)
            self._advance(time)

    def _lacking(self, wanted: Wanted) -> list[FilePath | None]:
        files: list[FilePath | None] = [*map(self._holder, wanted.files)] or [None]
        return [file for file in files if self._got[file] < wanted.times]

    def _check_time(self, wanted: Wanted, time: float | None) -> None:
        if wanted.within is None or self._at == 0:
            return
        if time is None or self._since is None:
            self._late = self._late or (Verdict.INCONCLUSIVE, "the trace has no times")
        elif time - self._since > wanted.within + _JITTER:
            self._late = Verdict.FAIL, f"expected {wanted}, but it came after {time - self._since:.0f} s"

    def result(self, *, played: bool) -> Finding:
        found = [guard.result(played=played) for guard in self.guards]
        found += [each for each in (self._late, self._missing(played=played)) if each]
        worst = Verdict.worst([Verdict.PASS, *(verdict for verdict, _ in found)])
        return next((each for each in found if each[0] is worst), (worst, ""))

    def _missing(self, *, played: bool) -> Finding | None:
        wanted = self._item
        if not isinstance(wanted, Wanted | Supply):
            return None
        before = [item for item in self.rule.items[: self._at] if isinstance(item, Wanted | Supply)]
        reason = f"expected {words(wanted)}" + (f" after {words(before[-1])}" if before else "")
        if isinstance(wanted, Wanted) and wanted.files:
            reason += f", but there was none of {', '.join(name_of(f) for f in self._lacking(wanted) if f)}"
        elif self._got:
            reason += f", but there were only {self._got[None]}"
        else:
            reason += f", but the ME sent {self._instead}" if self._instead else ", but there was none"
        excuse = None if played else self._excuse(wanted)
        return (Verdict.INCONCLUSIVE, f"{reason}; {excuse}") if excuse else (Verdict.FAIL, reason)

    def _excuse(self, wanted: Wanted | Supply) -> str | None:
        """The card cannot see what the user typed or the network sent."""
        if isinstance(wanted, Supply):
            return _STOPPED
        if self._instead and not wanted.has_parameters(self._instead.command):
            return None
        if wanted.instructions & PIN_COMMANDS:
            return "if the codes were entered as the steps say, the ME is at fault"
        if Ins.AUTHENTICATE in wanted.instructions:
            return "the network should authenticate the ME as the steps say, with the card's keys"
        if wanted.instructions & _AT_REST:
            waited = 0 if self._now is None or self._since is None else self._now - self._since
            return None if self._went_on and waited >= self._rest else _STOPPED
        return None if self._went_on else f"the ME may not have got that far; {_STOPPED}, and switch it off"
