"""What the judge of steps finds, and whom it blames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from usimemu.conformance.case import Step
from usimemu.conformance.verdict import StepCheck, Verdict
from usimemu.trace.timeline import Event


@dataclass(frozen=True)
class StepChecked(Event):
    """The outcome of a step that is a check, or of any step that did not pass."""

    verdict: Verdict
    detail: str


class Doubt(NamedTuple):
    """Something outside the ME that went otherwise than the case says, and may explain a later mismatch."""

    reason: str
    files: tuple[str, ...] | None = None  # those of the card that it may bear on; None: any
    step: int = 0  # from which on


class StepsOutcome(NamedTuple):
    checks: tuple[StepCheck, ...]
    finished: bool  # every step was gone through
    stopped_at: str | None
    not_observed: tuple[str, ...]
    notes: tuple[str, ...]
    allocated: Mapping[int, Mapping[str, str]]  # by step, the named values for which the network had its own
    doubts: tuple[Doubt, ...]
    switched_off: bool  # the evidence ends with the ME off


class StopError(Exception):
    """The steps that are left cannot be judged."""


class Findings:
    """Steps are counted by their place in the script, since two may have the same number."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.doubts: dict[str, Doubt] = {}  # by kind. While one stands, no step blames the ME.
        self.card_doubts: dict[str, Doubt] = {}
        self.unobserved: set[int] = set()
        self.stopped_at: int | None = None
        self._found: dict[int, dict[str, Verdict]] = {}
        self._notes: dict[str, dict[str, None]] = {}

    def passed(self, step: int, seen: str) -> None:
        self._add(step, Verdict.PASS, seen)

    def unsure(self, step: int, reason: str) -> None:
        self._add(step, Verdict.INCONCLUSIVE, reason)

    def failed(self, step: int, reason: str, despite: str = "") -> None:
        """`despite` is a kind of doubt that cannot explain it."""
        if doubt := next((each for kind, each in self.doubts.items() if kind != despite), None):
            self.unsure(step, f"{reason}; but {doubt.reason}")
        else:
            self._add(step, Verdict.FAIL, reason)

    def fail(self, step: int, reason: str) -> NoReturn:
        self.failed(step, reason)
        self.stop(step)

    def left(self, step: int, reason: str) -> NoReturn:
        """The network, the operator or the recording left the case here, so the card may hold anything."""
        self.card_doubts["left"] = Doubt(
            f"the steps could not be followed beyond {self.number(step)}", None, step
        )
        unread = self.doubts.get("unread")
        self.unsure(step, f"{reason}; {unread.reason}" if unread and reason else reason)
        self.stop(step)

    def stop(self, step: int) -> NoReturn:
        self.stopped_at = step
        raise StopError

    def doubt(self, kind: str, doubt: Doubt) -> None:
        self.doubts.setdefault(kind, doubt)
        self.card_doubts.setdefault(kind, doubt)

    def lift(self, kind: str) -> None:
        self.doubts.pop(kind, None)
        self.card_doubts.pop(kind, None)

    def note(self, step: int, text: str) -> None:
        """Steps with the same note share it."""
        self._notes.setdefault(text, {})[self.number(step)] = None

    def notes(self) -> list[str]:
        return [
            f"Step{'s' * (len(steps) > 1)} {', '.join(steps)}: {text}." for text, steps in self._notes.items()
        ]

    def number(self, step: int) -> str:
        return self.steps[step].number

    def outcome(self, step: int, *, whole: bool) -> tuple[Verdict, str] | None:
        """Only a check passes, and only once all of it was seen."""
        if not (found := self._found.get(step)):
            return None
        verdict = Verdict.worst(found.values())
        is_seen = whole and self.steps[step].check and step not in self.unobserved
        if verdict is Verdict.PASS and not is_seen:
            return None
        return verdict, "; ".join(text for text in found if text and found[text] is verdict)

    def _add(self, step: int, verdict: Verdict, text: str) -> None:
        self._found.setdefault(step, {})[text] = verdict
