"""Judging a case from its evidence, in one pass and in memory that does not grow with it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK
from usimemu.conformance.case import Case
from usimemu.conformance.evidence import Evidence, History
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.moments import checkpoints, final, moment_named
from usimemu.conformance.on_the_way import AnyMoment, Watch
from usimemu.conformance.options import passing_options, protected_variant
from usimemu.conformance.slips import another_card, injects_faults, unasked_authentication
from usimemu.conformance.switch_offs import SwitchOffs
from usimemu.conformance.verdict import Check, Result, Verdict, unobserved_step
from usimemu.files.history import Contents, Observation
from usimemu.files.lookup import codec_of, find, is_secret, name_of

Moments = Mapping[str, Mapping[FilePath, Contents]]
_MOST_KEPT = 10_000  # observations; a longer history is not judged again under other options


def judge(
    case: Case,
    evidence: Evidence,
    moments: Moments | None = None,
    *,
    at: str | None = None,
    strict: bool = False,
    switched_off: bool = False,
) -> Result:
    """`at` narrows the verdict to one moment. `switched_off` is for a caller who saw the last switch-off.

    `moments` gives the judged files at each checkpoint's step, where the caller played the case itself.
    """
    at = at and moment_named(case, at)
    kept: list[Observation] = []

    def keeping() -> Iterator[Observation]:
        for observation in evidence.observations:
            if len(kept) <= _MOST_KEPT:
                kept.append(observation)
            yield observation

    def again(other: Case) -> Result:
        return _judge(
            other, evidence._replace(observations=kept), None, at and moment_named(other, at), switched_off
        )

    result = _judge(case, evidence._replace(observations=keeping()), moments, at, switched_off)
    if result.verdict is not Verdict.PASS and result.checks and moments is None and len(kept) <= _MOST_KEPT:
        result = result._replace(options=tuple(passing_options(result, again)))
    if result.verdict is Verdict.FAIL and (variant := protected_variant(case)):
        note = (
            "An ME of Release 13 or later may treat a reject without integrity protection leniently "
            f"(TS 24.301 5.3.7b). If this is one, run the case again with --variant {variant}."
        )
        result = result._replace(notes=(*result.notes, note))
    return _with_injections(result, evidence.injections)._replace(strict=strict)


def _with_injections(result: Result, injections: Sequence[str]) -> Result:
    """A card that was made to misbehave has left the case, unless the case asks for that."""
    result = result._replace(injections=tuple(injections))
    if not injections or result.verdict is not Verdict.FAIL or injects_faults(result.case):
        return result
    doubt = "Faults were injected into the card, so the ME may not be to blame; run the case without them."
    return result._replace(
        checks=tuple(check.excused() for check in result.checks),
        commands=tuple(
            each._replace(verdict=Verdict.INCONCLUSIVE) if each.verdict is Verdict.FAIL else each
            for each in result.commands
        ),
        doubts=(doubt, *result.doubts),
        cause="",
    )


def _judge(
    case: Case, evidence: Evidence, moments: Moments | None, at: str | None, switched_off: bool
) -> Result:
    ledger = Ledger(case, evidence)
    wanted = [e for group in checkpoints(case).values() for e in group if at in (None, e.at)]
    if at in (None, END):
        wanted += [*(e for e in case.expectations if e.until), *final(case)]
    if ledger.has_history:
        checks, doubts = _from_history(ledger, wanted, moments, at, switched_off)
    else:
        checks, doubts = _from_contents(ledger, wanted, at)
    untouched = bool(checks) and ledger.untouched(at)
    if moments is None and checks:
        if wrong_card := another_card(ledger) or ledger.why_nobody_came(untouched):
            checks, doubts = [check.excused() for check in checks], [wrong_card]
        elif doubted := unasked_authentication(ledger, checks):
            checks = [check.excused() if check in doubted else check for check in checks]
            doubts.append(
                "The network authenticated the ME, which the case forbids, so the ME rightly has a key. "
                "Turn authentication off in the network, prepare the card, and run the case again"
            )
    unseen = tuple(_not_observed(ledger, wanted, checks, at))
    result = Result(case, evidence.source, tuple(map(_masked, checks)), unseen, untouched=untouched, at=at)
    result = result._replace(doubts=tuple(f"{doubt}." for doubt in doubts), cause=_cause(ledger, checks))
    return result._replace(notes=tuple(_notes(result, ledger)))


def _from_history(
    ledger: Ledger, wanted: Sequence[Expectation], moments: Moments | None, at: str | None, switched_off: bool
) -> tuple[list[Check], list[str]]:
    offs = SwitchOffs(ledger, at, switched_off)
    loose = [
        g for step, g in checkpoints(ledger.case).items() if step not in offs.checkpoints and g[0] in wanted
    ]
    others: list[AnyMoment | Watch] = [Watch(e, ledger) for e in wanted if e.until]
    others += [AnyMoment(loose, ledger)] if loose and moments is None else []
    followers = [offs, *others] if moments is None else others
    for observation in ledger.evidence.observations:
        for follower in followers:
            follower.before(observation)
        ledger.note(observation)

    found = {check.expectation: check for follower in others for check in follower.results()}
    rest = [e for e in wanted if e not in found]
    if moments is None:
        checks = offs.judge(rest) if rest else []
    else:
        checks = [_as_seen(ledger, e, moments) for e in rest]
    found |= zip(rest, checks, strict=True)
    return [found[e] for e in wanted], offs.doubts


def _as_seen(ledger: Ledger, expectation: Expectation, moments: Moments) -> Check:
    if expectation.at is None:
        return ledger.with_history(ledger.check(expectation))
    files = {ledger.holder(path): contents for path, contents in moments.get(expectation.at, {}).items()}
    check = ledger.check(expectation, files)
    return check if check.contents else check.undecided("the run did not get to read it then")


def _from_contents(
    ledger: Ledger, wanted: Sequence[Expectation], at: str | None
) -> tuple[list[Check], list[str]]:
    """A card in a reader shows one moment."""
    if ledger.evidence.history is History.NO_CARD:
        return [], []
    for observation in ledger.evidence.observations:
        ledger.note(observation)
    checks = [ledger.check(e) for e in wanted if e.on_contents and not e.until and (at or not e.at)]
    if any(check.verdict is Verdict.FAIL for check in checks) and (
        other := ledger.moment_held(ledger.now, at or END)
    ):
        doubt = f"The card holds what the case expects at another moment; judge it with --at {other}"
        return list(map(ledger.excused, checks)), [doubt]
    if not at and (steps := list(checkpoints(ledger.case))):
        doubt = (
            f"This card keeps no history, so what it held at step {' and '.join(steps)} is not known. "
            f"Take it out at each moment, and judge it with --at {', --at '.join(steps)} and --at {END}"
        )
        return checks, [doubt]
    return checks, []


def _not_observed(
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


def _masked(check: Check) -> Check:
    """No form of a verdict can show what is not in it."""
    if not is_secret(check.expectation.path):
        return check
    reason = "it is not as expected; its bytes are secret" if check.differences else check.reason
    return check._replace(expected=MASK, contents=None, differences=(), reason=reason)


def _cause(ledger: Ledger, checks: Sequence[Check]) -> str:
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


def _notes(result: Result, ledger: Ledger) -> Iterator[str]:
    case = result.case
    if result.untouched and not result.doubts:
        yield "Nothing shows that an ME went through the case on this card, and such a card never passes."
    if already := dict.fromkeys(name_of(e.path) for e in ledger.held_already(result.at)[0]):
        yield f"As expected from the start, so no proof of the ME's work: {', '.join(already)}."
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
