"""What a verdict says in words: its cause, its notes, and what it did not observe."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from usimemu.conformance.case import ONLY_VARIANT, Case
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.verdict import Check, Result, Verdict, unobserved_step
from usimemu.files.lookup import codec_of, find, name_of

PROTECTED = "protected"


def leniency_note(case: Case) -> str | None:
    """For a failure: it names the variant that differs from the case's by authenticating before a reject."""
    variant = PROTECTED if case.variant == ONLY_VARIANT else f"{case.variant}-{PROTECTED}"
    if variant not in case.file.variants:
        return None
    return (
        "An ME of Release 13 or later may treat a reject without integrity protection leniently "
        f"(TS 24.301 5.3.7b). If this is one, run the case again with --variant {variant}."
    )


def not_observed(
    ledger: Ledger, wanted: Iterable[Expectation], checks: Sequence[Check], at: str | None
) -> Iterator[str]:
    for step in ledger.case.steps:
        if step.check:
            yield unobserved_step(step.number, step.text)
        if step.number == at != END:
            break
    judged = {check.expectation for check in checks}
    for expectation in wanted:
        name = name_of(expectation.path)
        if expectation not in judged and expectation.on_contents:
            yield f"{name}{f' at step {expectation.at}' if expectation.at else ''}: {expectation.describe()}"
        elif not ledger.has_history and (expectation.read is not None or expectation.written is not None):
            yield f"whether the ME read or wrote {name}"
    if names := dict.fromkeys(check.file for check in checks if ledger.has_unfounded_key(check)):
        yield f"where the key in {' and '.join(names)} came from: no AUTHENTICATE reached the card"


def cause(ledger: Ledger, checks: Sequence[Check]) -> str:
    failed = [check for check in checks if check.verdict is Verdict.FAIL]
    if not failed:
        return ""
    on_contents = [check for check in failed if check.differences]
    if on_contents and ledger.wrote_nothing:
        return "the ME wrote nothing to this card"
    if not on_contents:
        return f"{failed[0].file}: {failed[0].reason}"
    step = on_contents[0].expectation.at
    first = [check for check in on_contents if check.expectation.at == step]
    names = ", ".join(dict.fromkeys(check.file for check in first))
    if all(check.written is False for check in first):
        return f"the ME never wrote {names}"
    return f"the ME left {names} wrong at {f'the switch-off of step {step}' if step else 'the end'}"


def notes(result: Result, ledger: Ledger) -> Iterator[str]:
    case = result.case
    if result.untouched and not result.doubts:
        yield "Nothing shows that an ME went through the case on this card, and such a card never passes."
    held = (e for moment in ledger.first_moments(result.at) for e in ledger.held_already(moment)[0])
    if already := dict.fromkeys(name_of(e.path) for e in held):
        yield f"As expected from the start, so no proof of the ME's work: {', '.join(already)}."
    if not result.untouched and any(c.differences for c in result.checks) and (note := leniency_note(case)):
        yield note
    if len(case.cards) > 1:
        return  # to insert another card is to edit the image
    if edited := [name_of(path) for path in ledger.now if path in ledger.edited]:
        yield f"Edited with usimemu, not by an ME: {', '.join(edited)}."
    for path in find("EF_IMSI") if result.verdict is not Verdict.PASS else ():
        found, wanted = ledger.first.get(ledger.holder(path)), case.card.read(path)
        if found and wanted and found.complete and found.data != wanted.data:
            imsi, own = (codec_of(path).decode(contents.data).summary for contents in (found, wanted))
            yield f"The card's IMSI is {imsi}, and the case's {own}."
            break
