"""Slips of the operator and the network that a card shows, for which the ME is not to blame."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from usimemu.conformance.case import Case
from usimemu.conformance.compare import keys_in, says_the_same
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.moments import periods
from usimemu.conformance.verdict import Check, Result, Verdict
from usimemu.errors import InputError
from usimemu.files.lookup import codec_of, find


def wrong_card(ledger: Ledger, result: Result) -> str:
    """Why this is not the card that an ME had in the case, and what to do; empty if nothing shows that."""
    if slip := _another_card(ledger):
        return slip
    if not ledger.has_history and result.untouched:
        return "The card is as the case starts it, and keeps no history; put it into the ME and run the case"
    if ledger.has_history and result.checks and not ledger.was_used:
        return "No ME has read or written this card; give it to the ME, run the case, and judge again"
    return ""


def _another_card(ledger: Ledger) -> str:
    case, prepared_for = ledger.case, ledger.evidence.prepared_for
    if prepared_for and prepared_for.lower() != case.id.lower():
        return (
            f"The card was prepared for another case. Judge it with --expect {prepared_for}, or prepare it "
            f"for {case.id} and run that"
        )
    if len(case.cards) > 1 or not (unlike := _unlike(ledger, case)):
        return ""
    for variant in (name for name in case.file.variants if name != case.variant):
        with suppress(InputError):
            if _unlike(ledger, case.file.case(variant, case.overrides)) < unlike:
                return (
                    f"The card started as that of another variant. Judge it with --variant {variant}, or "
                    f"prepare it for {case.variant} and run that"
                )
    return ""


def _unlike(ledger: Ledger, case: Case) -> set[str]:
    """The files that did not start as on the card of `case`. With no history, only the IMSI can tell."""
    paths = {*find("EF_IMSI")}
    if ledger.saw_the_start:
        paths |= {*ledger.case.named_files, *(e.path for e in ledger.case.expectations)}
    unlike = set()
    for path in paths:
        found, wanted = ledger.first.get(ledger.holder(path)), case.card.read(path)
        is_known = found and found.complete and ledger.case.card.read(path)
        if found and is_known and not (wanted and says_the_same(codec_of(path), found, wanted)):
            unlike.add(str(path))
    return unlike


def injects_faults(case: Case) -> bool:
    keys = {key.lower() for step in case.steps for key in step.actions.entries()}
    return bool(case.injections or keys & {"inject", "card"})


def unasked_authentication(ledger: Ledger, checks: Sequence[Check]) -> list[Check]:
    """The checks that fail by a key, in a case in which the network must not give the ME one."""
    if not (all_periods := periods(ledger.case)) or any(period.authenticates for period in all_periods):
        return []

    def is_explained(check: Check) -> bool:
        codec, initial = check.expectation.codec, check.expectation.initial
        keys = keys_in(codec, check.contents) if check.contents else []
        if ledger.evidence.has_commands:
            return bool(keys) and ledger.authenticated
        return bool(keys) and keys != keys_in(codec, initial) and all(key.raw.strip(b"\xff") for key in keys)

    return [check for check in checks if check.verdict is Verdict.FAIL and is_explained(check)]
