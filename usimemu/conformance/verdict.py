"""Verdicts, and the JSON in which they are handed on."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple

from usimemu.files.history import Contents
from usimemu.files.lookup import full_name, name_of

if TYPE_CHECKING:
    from usimemu.conformance.case import Case
    from usimemu.conformance.expectation import Expectation


class Verdict(str, Enum):
    PASS = "pass"
    INCONCLUSIVE = "inconclusive"
    FAIL = "fail"

    @classmethod
    def worst(cls, verdicts: Iterable[Verdict]) -> Verdict:
        """Where nothing was judged, nothing has passed."""
        return max(verdicts, key=_BY_GRAVITY.index, default=cls.INCONCLUSIVE)

    def __str__(self) -> str:
        return self.value


_BY_GRAVITY = list(Verdict)


class Difference(NamedTuple):
    """One field that is not as expected. Its bytes are hex, and `offset` counts from 0."""

    field: str
    offset: int
    size: int
    expected: str
    actual: str
    expected_text: str
    actual_text: str

    @property
    def place(self) -> str:
        """The bytes, counted from 1 as the standards do."""
        first, last = self.offset + 1, self.offset + self.size
        return f"byte {first}" if self.size <= 1 else f"bytes {first}-{last}"


class Check(NamedTuple):
    """The judgement of one expectation."""

    expectation: Expectation
    verdict: Verdict
    expected: str  # hex, with x for each free nibble
    contents: Contents | None = None
    differences: tuple[Difference, ...] = ()
    reason: str = ""
    written: bool | None = None  # None where there is no history to tell

    @property
    def file(self) -> str:
        return name_of(self.expectation.path)

    def undecided(self, reason: str) -> Check:
        return self._replace(verdict=Verdict.INCONCLUSIVE, reason=reason)

    def excused(self, reason: str = "") -> Check:
        """No failure, since the ME may not be to blame."""
        return self.undecided(reason or self.reason) if self.verdict is Verdict.FAIL else self

    def to_json(self) -> dict[str, Any]:
        expectation = self.expectation
        return {
            "file": self.file,
            "path": full_name(expectation.path),
            "at": expectation.at,
            "verdict": self.verdict.value,
            "expected": self.expected,
            "actual": self.contents.hex() if self.contents else None,
            "written": self.written,
            "requirement": expectation.describe(),
            "basis": expectation.basis,
            "clause": expectation.clause,
            "reason": self.reason,
            "differences": [difference._asdict() for difference in self.differences],
        }


class StepCheck(NamedTuple):
    """The judgement of a step on the air."""

    step: str
    text: str
    verdict: Verdict
    purposes: tuple[str, ...] = ()
    reason: str = ""

    def to_json(self) -> dict[str, Any]:
        return {**self._asdict(), "verdict": self.verdict.value, "purposes": list(self.purposes)}


class CommandCheck(NamedTuple):
    """The judgement of an expectation on the commands that the card was sent."""

    text: str
    verdict: Verdict
    reason: str = ""
    basis: str = "derived"
    clause: str = ""
    purposes: tuple[str, ...] = ()

    def excused(self) -> CommandCheck:
        return self._replace(verdict=Verdict.INCONCLUSIVE) if self.verdict is Verdict.FAIL else self

    def to_json(self) -> dict[str, Any]:
        return {**self._asdict(), "verdict": self.verdict.value, "purposes": list(self.purposes)}


class Purpose(NamedTuple):
    number: str
    text: str
    verdict: Verdict | None  # None: it was not observed

    def to_json(self) -> dict[str, Any]:
        verdict = self.verdict.value if self.verdict else "not-observed"
        return {"purpose": self.number, "verdict": verdict, "text": self.text}


class Result(NamedTuple):
    case: Case
    source: str  # what was judged
    checks: tuple[Check, ...]
    not_observed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    untouched: bool = False  # nothing happened on the card
    steps: tuple[StepCheck, ...] = ()
    commands: tuple[CommandCheck, ...] = ()
    doubts: tuple[str, ...] = ()  # why the evidence allows no pass, each with its remedy
    cause: str = ""  # of a failure, where one explains all its checks
    options: tuple[str, ...] = ()  # of `verify`; with each of them the card would pass
    injections: tuple[str, ...] = ()  # the faults that the card was told to make
    at: str | None = None  # the one moment that was judged
    strict: bool = False  # whatever was not observed allows no pass

    @property
    def verdict(self) -> Verdict:
        verdicts = [each.verdict for part in (self.checks, self.steps, self.commands) for each in part]
        doubted = self.untouched or self.doubts or self.too_little_for_strict
        return Verdict.worst([*verdicts, Verdict.INCONCLUSIVE] if doubted else verdicts)

    @property
    def too_little_for_strict(self) -> bool:
        return self.strict and (bool(self.not_observed) or not all(each.verdict for each in self.purposes))

    @property
    def purposes(self) -> list[Purpose]:
        """A purpose is observed through all its steps, or through all that the card shows of it."""
        purposes = self.case.purposes
        return [Purpose(number, text, self._purpose(number)) for number, text in purposes.items()]

    def with_steps(self, steps: Iterable[StepCheck]) -> Result:
        """With the judgement of the air, whose steps are then no longer listed as not observed."""
        steps = tuple(steps)
        judged = {unobserved_step(check.step, check.text) for check in steps}
        left = tuple(text for text in self.not_observed if text not in judged)
        return self._replace(steps=steps, not_observed=left)

    def excused(self, doubt: str) -> Result:
        """With no failure of the card's files or commands, for the one reason `doubt`."""
        checks, commands = (
            tuple(each.excused() for each in self.checks),
            tuple(each.excused() for each in self.commands),
        )
        return self._replace(checks=checks, commands=commands, doubts=(doubt,))

    def _purpose(self, number: str) -> Verdict | None:
        case = self.case
        steps = [step.number for step in case.steps if step.check and number in step.purposes]
        by_step = {check.step: check.verdict for check in self.steps if number in check.purposes}
        commands = [check.verdict for check in self.commands if number in check.purposes]
        files = [e for e in case.expectations if number in e.purposes]
        if not (steps or commands or any(e.purposes for e in case.expectations)):
            files = list(case.expectations)  # a case that does not say which of them shows what
            commands = [check.verdict for check in self.commands]
        by_file = {check.expectation: check.verdict for check in self.checks}
        on_air, on_card = [by_step.get(step) for step in steps], [*map(by_file.get, files), *commands]
        if Verdict.FAIL in (*by_step.values(), *on_card):
            return Verdict.FAIL
        if {Verdict.PASS} in (set(on_air), set() if self.untouched or self.doubts else set(on_card)):
            return Verdict.PASS
        return None

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.case.id,
            "variant": self.case.variant,
            "verdict": self.verdict.value,
            "title": self.case.title,
            "source": self.source,
            "at": self.at,
            "cause": self.cause,
            "doubts": list(self.doubts),
            "options": list(self.options),
            "checks": [check.to_json() for check in self.checks],
            "steps": [step.to_json() for step in self.steps],
            "commands": [check.to_json() for check in self.commands],
            "purposes": [purpose.to_json() for purpose in self.purposes],
            "injections": list(self.injections),
            "not_observed": list(self.not_observed),
            "notes": list(self.notes),
        }


def unobserved_step(number: str, text: str) -> str:
    return f"step {number}: {text}"
