"""Judging a case from its evidence, in one pass and in memory that does not grow with it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache

from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK
from usimemu.conformance import account
from usimemu.conformance.case import Case
from usimemu.conformance.evidence import Evidence, History
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.moments import checkpoints, final, moment_named
from usimemu.conformance.on_the_way import AnyMoment, Watch
from usimemu.conformance.options import passing_options
from usimemu.conformance.slips import injects_faults, unasked_authentication, wrong_card
from usimemu.conformance.switch_offs import SwitchOffs
from usimemu.conformance.verdict import Check, CommandCheck, Result, Verdict
from usimemu.files.history import Contents, Observation
from usimemu.files.lookup import is_secret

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
    commands = _Commands(case, evidence, played=moments is not None, due=at in (None, END))
    kept: list[Observation] = []

    def keeping() -> Iterator[Observation]:
        for observation in evidence.observations:
            if len(kept) <= _MOST_KEPT:
                kept.append(observation)
            yield observation

    def under(other: Case, observations: Iterable[Observation] = kept) -> Result:
        ledger = Ledger(other, evidence._replace(observations=observations))
        return _judge(ledger, commands, moments, at and moment_named(other, at), switched_off)

    result = under(case, keeping())
    if result.verdict is not Verdict.PASS and result.checks and moments is None and len(kept) <= _MOST_KEPT:
        result = result._replace(options=tuple(passing_options(result, under)))
    return result._replace(strict=strict, injections=tuple(evidence.injections))


class _Commands:
    """The case's expectations on commands. Few cases have any, so their judge is imported on use."""

    def __init__(self, case: Case, evidence: Evidence, *, played: bool, due: bool) -> None:
        self.checks: Callable[[], Sequence[CommandCheck]] = tuple  # once the observations have been read
        self.unseen: Sequence[str] = ()
        if case.commands and due:
            from usimemu.conformance.steps.commands import CommandJudge

            follower = CommandJudge(case)
            if evidence.has_commands:
                evidence.listen(follower.feed)
                self.checks = cache(lambda: follower.results(evidence.has_every_command, played=played))
            else:
                self.unseen = follower.texts()


def _judge(
    ledger: Ledger, commands: _Commands, moments: Moments | None, at: str | None, switched_off: bool
) -> Result:
    case = ledger.case
    wanted = [e for group in checkpoints(case).values() for e in group if at in (None, e.at)]
    if at in (None, END):
        wanted += [*(e for e in case.expectations if e.until), *final(case)]
    if ledger.has_history:
        checks, doubts = _from_history(ledger, wanted, moments, at, switched_off)
    else:
        checks, doubts = _from_contents(ledger, wanted, at)
    if moments is None and (doubted := unasked_authentication(ledger, checks)):
        checks = [check.excused() if check in doubted else check for check in checks]
        doubts.append(
            "The network authenticated the ME, which the case forbids, so the ME rightly has a key. "
            "Turn authentication off in the network, prepare the card, and run the case again"
        )
    result = Result(
        case,
        ledger.evidence.source,
        tuple(map(_masked, checks)),
        (*dict.fromkeys(account.not_observed(ledger, wanted, checks, at)), *commands.unseen),
        untouched=bool(checks) and ledger.untouched(at),
        commands=tuple(commands.checks()),
        doubts=tuple(f"{doubt}." for doubt in doubts),
        at=at,
    )
    if moments is None and (checks or result.commands) and (slip := wrong_card(ledger, result)):
        result = result.excused(f"{slip}.")
    elif ledger.evidence.injections and result.verdict is Verdict.FAIL and not injects_faults(case):
        result = result.excused(
            "Faults were injected into the card; run the case without them to judge the ME."
        )
    return result._replace(
        cause=account.cause(ledger, result.checks), notes=tuple(account.notes(result, ledger))
    )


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


def _masked(check: Check) -> Check:
    """No form of a verdict can show what is not in it."""
    if not is_secret(check.expectation.path):
        return check
    reason = "it is not as expected; its bytes are secret" if check.differences else check.reason
    return check._replace(expected=MASK, contents=None, differences=(), reason=reason)
