"""Judging a case from its evidence, in one pass and in memory that does not grow with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain

from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK
from usimemu.conformance.case import Case
from usimemu.conformance.compare import compare
from usimemu.conformance.evidence import Evidence
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.on_the_way import Checkpoints, Watch
from usimemu.conformance.verdict import Check, Result, Verdict
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, find, is_secret, name_of

Moments = Mapping[str, Mapping[FilePath, Contents]]


def judge(
    case: Case,
    evidence: Evidence,
    moments: Moments | None = None,
    *,
    at: str | None = None,
    strict: bool = False,
    switched_off: bool = False,
) -> Result:
    """`moments` gives the judged files at each checkpoint's step, where the caller saw them then."""
    ledger = Ledger(case, evidence)
    steps = dict.fromkeys(step.number for step in case.steps)
    groups = [group for step in steps if (group := [e for e in case.expectations if e.at == step])]
    followers: list[Checkpoints | Watch] = []
    if ledger.has_history:
        followers += [Checkpoints(groups, ledger)] if groups and moments is None else []
        followers += [Watch(e, ledger) for e in case.expectations if e.until]
    for observation in evidence.observations:
        for follower in followers:
            follower.before(observation)
        ledger.note(observation)

    checks = []
    if moments is not None:
        for expectation in chain.from_iterable(groups):
            check = compare(expectation, moments.get(expectation.at or "", {}).get(expectation.path))
            checks.append(ledger.explained(check, "the run did not get to read it then"))
    checks += [check for follower in followers for check in follower.results()]
    final = [e for e in case.expectations if not (e.at or e.until) and (e.on_contents or ledger.has_history)]
    checks += [ledger.with_history(ledger.check(expectation)) for expectation in final]

    not_observed = tuple(_not_observed(case, ledger))
    result = Result(
        case,
        evidence.source,
        tuple(map(_masked, checks)),
        not_observed,
        untouched=ledger.untouched(),
        strict=strict,
    )
    return result._replace(notes=tuple(_notes(result, ledger)))


def _not_observed(case: Case, ledger: Ledger) -> Iterator[str]:
    yield from (f"step {step.number}: {step.text}" for step in case.steps if step.check)
    for expectation in () if ledger.has_history else case.expectations:
        name = name_of(expectation.path)
        if expectation.at or expectation.until:
            when = f" at step {expectation.at}" if expectation.at else ""
            yield f"{name}{when}: {expectation.describe()}"
        elif expectation.read is not None or expectation.written is not None:
            yield f"whether the ME read or wrote {name}"


def _masked(check: Check) -> Check:
    """No form of a verdict can show what is not in it."""
    if not is_secret(check.expectation.path):
        return check
    reason = "it is not as expected; its bytes are secret" if check.differences else check.reason
    return check._replace(expected=MASK, contents=None, differences=(), reason=reason)


def _notes(result: Result, ledger: Ledger) -> Iterator[str]:
    case, prepared_for = result.case, ledger.evidence.prepared_for
    if result.untouched:
        yield "Nothing shows that an ME went through the case on this card, and such a card never passes."
    if already := dict.fromkeys(name_of(e.path) for e in ledger.held_already()[0]):
        yield f"As expected from the start, so no proof of the ME's work: {', '.join(already)}."
    if prepared_for and prepared_for.lower() != case.id.lower():
        yield f"The card was prepared for another case, {prepared_for}."
    if edited := [name_of(path) for path in ledger.now if path in ledger.edited]:
        yield f"Edited with usimemu, not by an ME: {', '.join(edited)}."
    for path in find("EF_IMSI") if result.verdict is not Verdict.PASS else ():
        found, wanted = ledger.first.get(ledger.holder(path)), case.card.read(path)
        if found and wanted and found.complete and found.data != wanted.data:
            imsi, own = (codec_of(path).decode(contents.data).summary for contents in (found, wanted))
            yield f"The card's IMSI is {imsi}, and the case's {own}. Is the variant right?"
            break
