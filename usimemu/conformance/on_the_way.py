"""Expectations that are tied to no switch-off, judged from a history that has no steps in it."""

from __future__ import annotations

from usimemu.conformance.compare import compare
from usimemu.conformance.evidence import History
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.verdict import Check, Verdict
from usimemu.files.history import Event, Observation

_MET = (0, 0, 0, 0)


class AnyMoment:
    """For checkpoints at steps that switch nothing off, and so leave no mark on the card.

    It seeks, for each in turn, a moment at which all its expectations held together, and that is not before
    the previous one's. Where there is none, it keeps the moment that came nearest.
    """

    def __init__(self, groups: list[list[Expectation]], ledger: Ledger) -> None:
        self._groups = groups
        self._ledger = ledger
        self._best: list[list[Check]] = [[] for _ in groups]

    def before(self, observation: Observation) -> None:
        """Just before a write, the most is known of the state that it ends."""
        if observation.event in (Event.WRITTEN, Event.EDITED):
            self._consider()

    def results(self) -> list[Check]:
        self._consider()
        return [self._unmet(check) for checks in self._best for check in checks]

    def _consider(self) -> None:
        for index, group in enumerate(self._groups):
            best = self._best[index]
            if best and _distance(best) == _MET:
                continue
            checks = [self._ledger.check(expectation) for expectation in group]
            if not best or _distance(checks) <= _distance(best):
                self._best[index] = checks
            if _distance(checks) == _MET:
                self._best[index + 1 :] = [[] for _ in self._best[index + 1 :]]

    def _unmet(self, check: Check) -> Check:
        ledger, expectation = self._ledger, check.expectation
        if check.verdict is not Verdict.FAIL:
            return check
        if reason := ledger.why_history_is_partial():
            return check.undecided(reason)
        start_unseen = ledger.holder(expectation.path) not in ledger.first
        if start_unseen and compare(expectation, expectation.initial).verdict is Verdict.PASS:
            return check.undecided("the trace does not show the file before it was written")
        return check._replace(
            reason="the card never held all that this step demands; this is the nearest it came"
        )


class Watch:
    """Holds each write to one file against an expectation with `until`.

    A card cannot see the steps, so the case's last step is credited with the last contents, and no others.
    """

    def __init__(self, expectation: Expectation, ledger: Ledger) -> None:
        self._expectation = expectation
        self._ledger = ledger
        self._wrong: Check | None = None
        self._replaced = False  # whether other contents have followed the wrong ones

    def before(self, observation: Observation) -> None:
        event, path, contents = observation
        if event not in (Event.WRITTEN, Event.EDITED) or path != self._ledger.holder(self._expectation.path):
            return
        check = compare(self._expectation, contents)
        if self._wrong is not None:
            self._replaced |= check.contents != self._wrong.contents
        elif check.verdict is Verdict.FAIL:
            self._wrong = check

    def results(self) -> list[Check]:
        expectation = self._expectation
        if self._wrong is not None and (self._replaced or expectation.until == END):
            return [
                self._wrong._replace(reason="the ME must not write this on the way, and did", written=True)
            ]
        check = self._ledger.check(expectation)
        if self._ledger.evidence.history is History.PARTIAL:
            return [check.undecided(self._ledger.why_history_is_partial())]
        if self._wrong is None:
            return [check]
        return [Check(expectation, Verdict.PASS, "xx" * len(expectation.initial.data), check.contents)]


def _distance(checks: list[Check]) -> tuple[int, int, int, int]:
    """A moment at which a file was not seen yet has no failure, but is no nearer for that."""
    verdicts = [check.verdict for check in checks]
    unseen = sum(check.contents is None for check in checks)
    differences = sum(len(check.differences) for check in checks)
    return unseen, verdicts.count(Verdict.FAIL), verdicts.count(Verdict.INCONCLUSIVE), differences
