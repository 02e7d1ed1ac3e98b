"""A step's outcome, as an event of the timeline."""

from __future__ import annotations

from dataclasses import dataclass

from usimemu.conformance.verdict import Verdict
from usimemu.trace.timeline import Event


@dataclass(frozen=True)
class StepChecked(Event):
    """The outcome of a step that is a check, or of any step at which the run had to stop."""

    verdict: Verdict
    detail: str
