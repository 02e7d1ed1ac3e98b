"""What every form of report says of a result."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from usimemu.coding.text import counted
from usimemu.conformance.case import ONLY_VARIANT
from usimemu.conformance.expectation import END
from usimemu.conformance.verdict import Check, Difference, Purpose, Result, Verdict

if TYPE_CHECKING:
    from usimemu.reports.chart import Row

LONGEST_HEX = 8  # bytes, in a line of text
_LONG_NUMBER = re.compile("([0-9A-F]{16})[0-9A-F]{16,}")  # a key, of which the start will do


class Report(NamedTuple):
    result: Result
    chart: tuple[Row, ...] = ()
    simulated: bool = False  # the ME was the reference ME, so the air was seen too


class Finding(NamedTuple):
    """One reason why a case did not pass."""

    verdict: Verdict
    subject: str
    text: str
    check: int | None = None  # its place in the result's checks


def name(result: Result) -> str:
    case = result.case
    return case.id if case.variant == ONLY_VARIANT else f"{case.id} ({case.variant})"


def extent(results: Sequence[Result]) -> str:
    return f"{len(results)} runs of {counted(len({result.case.id for result in results}), 'case')}"


def score(verdicts: list[Verdict], between: str = "/") -> str:
    return f"{verdicts.count(Verdict.PASS)}{between}{len(verdicts)}"


def tally(reports: Sequence[Report]) -> str:
    counts = Counter(report.result.verdict for report in reports)
    return ", ".join(f"{counts[each]} {each.value}" for each in reversed(Verdict) if counts[each])


def purpose_word(purpose: Purpose) -> str:
    return purpose.verdict.value if purpose.verdict else "not observed"


def subject(check: Check) -> str:
    return check.file + (f" at step {check.expectation.at}" if check.expectation.at else "")


def coverage(result: Result) -> str:
    """What a verdict covers, for after its word."""
    moment = {None: "", END: " at the end"}.get(result.at, f" at step {result.at}")
    on_card = " and ".join(
        word for word, checks in (("files", result.checks), ("commands", result.commands)) if checks
    )
    parts = [f"the card's {on_card}{moment}"] if on_card else []
    parts += [f"{counted(len(result.steps), 'step')} on the air"] if result.steps else []
    purposes = result.purposes
    observed = sum(purpose.verdict is not None for purpose in purposes)
    tail = f"; {observed} of {counted(len(purposes), 'test purpose')} observed" if purposes else ""
    return (" and ".join(parts) or "nothing was judged") + tail


def headline(result: Result) -> list[str]:
    """Why it did not pass, in sentences."""
    if result.verdict is Verdict.PASS:
        return []
    found = findings(result)
    sentences = [f"Cause: {result.cause}."] if result.cause else []
    if found and found[0].check is None and (found[0].verdict is Verdict.FAIL or not result.doubts):
        is_rule = any(found[0].subject == each.text for each in result.commands)  # it may run to many lines
        where = "" if is_rule else f"{found[0].subject}: "
        sentences.insert(0, f"Cause: {where}{found[0].text.rstrip('.')}.")
    elif found and not (sentences or result.doubts):
        sentences.append(f"{found[0].subject} cannot be judged: {found[0].text}.")
    sentences += result.doubts
    if not (result.checks or result.steps or result.commands or sentences):
        sentences.append("Nothing here shows what the case demands; give a capture of the run with --nas.")
    elif result.too_little_for_strict and not sentences:
        sentences.append("With --strict nothing may go unobserved; give a capture of the run with --nas.")
    return sentences


def advice(result: Result) -> list[str]:
    """What else a reader of the verdict must know."""
    lines = [f"Injected into the card: {text}" for text in result.injections]
    for options in result.options:
        lines += ["If these are your network's values and your ME's variant, it passes with:", f"  {options}"]
    return lines


def explanation(result: Result) -> list[str]:
    """All the reasons, a line each."""
    found = [f"{finding.verdict} {finding.subject}: {finding.text}" for finding in findings(result)]
    return [*headline(result), *found, *result.notes, *advice(result)]


def shortened(text: str) -> str:
    return _LONG_NUMBER.sub("\\1\u2026", text)


def findings(result: Result) -> list[Finding]:
    """The failures first."""
    found = [
        Finding(step.verdict, f"step {step.step}", step.reason)
        for step in result.steps
        if step.verdict is not Verdict.PASS
    ]
    found += [
        Finding(check.verdict, check.text, check.reason)
        for check in result.commands
        if check.verdict is not Verdict.PASS
    ]
    for index, check in enumerate(result.checks):
        if check.verdict is not Verdict.PASS:
            found += [Finding(check.verdict, subject(check), text, index) for text in _complaints(check)]
    return sorted(found, key=lambda finding: finding.verdict is not Verdict.FAIL)


def _complaints(check: Check) -> Iterator[str]:
    if check.reason:
        yield check.reason
    yield from map(_in_words, check.differences)


def _in_words(difference: Difference) -> str:
    expected = _with_bytes(difference.expected_text, difference.expected)
    actual = _with_bytes(difference.actual_text, difference.actual)
    return f"{difference.field}, {difference.place}: expected {expected}, found {actual}"


def _with_bytes(text: str, nibbles: str) -> str:
    shown, text = " ".join(pairs(nibbles)), shortened(text)
    if not nibbles.strip("x") or len(nibbles) > 2 * LONGEST_HEX or text.lower() in (nibbles, shown.lower()):
        return text
    return f"{text} [{shown}]"


def pairs(nibbles: str) -> list[str]:
    """The bytes of hex in which x is a free nibble and ? one not seen, as the standards print them."""
    spelt = nibbles.upper().replace("X", "x")
    return [spelt[n : n + 2] for n in range(0, len(spelt), 2)]
