"""The moments at which a case expects something of the card: its switch-offs, and its end."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.coding.text import quoted, spelling_among
from usimemu.conformance.case import Case
from usimemu.conformance.expectation import END, Expectation
from usimemu.errors import InputError


class Period(NamedTuple):
    """The steps from a switch-on to the next switch-off, or to the end of a case that leaves the ME on."""

    step: str | None  # that of the switch-off
    orderly: bool  # the ME gets to end its session with the card
    authenticates: bool


def periods(case: Case) -> list[Period]:
    """There are none where the steps are only words."""
    found, on, authenticates = [], False, False
    for step in case.steps:
        for key, node in step.actions.entries().items():
            authenticates |= key.lower() in ("authenticate", "register")
            if key.lower() == "power":
                power = str(node.value).lower()
                if not (on := power == "on"):
                    found.append(Period(step.number, power == "off", authenticates))
                    authenticates = False
    return [*found, Period(None, False, authenticates)] if on else found


def checkpoints(case: Case) -> dict[str, list[Expectation]]:
    """By step, in the steps' order."""
    steps = dict.fromkeys(step.number for step in case.steps)
    return {step: group for step in steps if (group := [e for e in case.expectations if e.at == step])}


def final(case: Case) -> list[Expectation]:
    return [e for e in case.expectations if not (e.at or e.until)]


def moment_named(case: Case, name: str) -> str:
    """The step of a checkpoint, or END."""
    known = checkpoints(case)
    step = spelling_among(name.strip(), known)
    if step in known:
        return step
    last = [period.step for period in periods(case)[-1:]]
    if step.lower() in (END, *(each.lower() for each in last if each)):
        return END
    raise InputError(
        f"{case.id} expects nothing of the card at step {quoted(name)}; --at takes {', '.join([*known, END])}"
    )


def reader_advice(case: Case) -> list[str]:
    """For a card that keeps no history, which must be read at each checkpoint."""
    if not (steps := list(checkpoints(case))):
        return []
    return [
        *(
            f"After step {step}, take the card out, judge it with --at {step}, and put it back."
            for step in steps
        ),
        f"After the last step, judge it with --at {END}. The case is passed if each of these passes.",
    ]
