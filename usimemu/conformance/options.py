"""The `--variant` and `--set` with which a card that did not pass would have."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, product

from usimemu.coding.identities import Guti, Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.conformance.account import PROTECTED
from usimemu.conformance.case import Case
from usimemu.conformance.verdict import Check, Difference, Result, Verdict
from usimemu.errors import InputError

_MOST_TRIES = 16
# The fields whose values the network chooses, each with the kinds that it may be of.
_CHOSEN = {
    **dict.fromkeys(("tmsi", "p_tmsi", "signature", "lac", "rac"), ()),
    "guti": (Guti, Guti5g),
    "tai": (Tai, Tai5g),
    "lai": (Lai,),
    "rai": (Rai,),
    "plmn": (Plmn,),
}


def passing_options(result: Result, judge: Callable[[Case], Result]) -> Iterator[str]:
    """The least change first: values alone, and else each other variant that needs no more."""
    case = result.case
    if (settings := _settings(result, judge)) is not None:
        yield settings
        return
    for variant in case.file.variants:
        if variant != case.variant and (PROTECTED in variant) == (PROTECTED in case.variant):
            with suppress(InputError):
                if (settings := _settings(judge(case.file.case(variant, case.overrides)), judge)) is not None:
                    yield f"--variant {variant} {settings}".strip()
                    return


def _settings(result: Result, judge: Callable[[Case], Result]) -> str | None:
    """Empty if it passes as it is, and None if no values make it pass."""
    if result.verdict is Verdict.PASS:
        return ""
    case = result.case
    wrong = [(check, each) for check in result.checks for each in check.differences]
    choices = list(dict.fromkeys(tuple(_explanations(case, *pair)) for pair in wrong))
    for choice in islice(product(*choices), _MOST_TRIES if wrong else 0):
        values = dict(choice)
        with suppress(InputError):
            if judge(case.file.case(case.variant, case.overrides | values)).verdict is Verdict.PASS:
                return " ".join(f"--set {name}={text}" for name, text in values.items())
    return None


def _explanations(case: Case, check: Check, difference: Difference) -> Iterator[tuple[str, str]]:
    """The values that may have been expected here, each with what was found in its place.

    What the card started with, or what is deleted, is no network's choice: the ME failed to replace it.
    """
    if difference.field not in _CHOSEN or "?" in difference.actual:
        return
    raw, start = bytes.fromhex(difference.actual), difference.offset
    if not raw.strip(b"\xff") or raw == check.expectation.initial.data[start : start + len(raw)]:
        return
    found = raw.hex().upper()
    for kind in _CHOSEN[difference.field]:
        with suppress(InputError):
            value = kind.from_bytes(raw)
            if getattr(value, "is_deleted", False):
                return
            found = str(value)
            break
    if difference.field in ("guti", "tmsi", "p_tmsi") and found in case.values.values():
        return  # it is left from an earlier step
    expected = difference.expected_text.lower().split(" or ")
    yield from ((name, found) for name, text in reversed(case.values.items()) if text.lower() in expected)
