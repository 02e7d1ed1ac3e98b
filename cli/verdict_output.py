"""A verdict for a person, and the exit status that goes with it."""

from __future__ import annotations

from usimemu.conformance.verdict import Check, Result, Verdict
from usimemu.reports.report import name, pairs, subject

from .file_output import summary_of
from .output import FAILED, UNDECIDED, Part, say, say_table

EXIT_STATUS = {Verdict.PASS: 0, Verdict.FAIL: FAILED, Verdict.INCONCLUSIVE: UNDECIDED}
_COLOURS = {Verdict.PASS: "green", Verdict.FAIL: "red", Verdict.INCONCLUSIVE: "yellow"}


def marked(verdict: Verdict) -> Part:
    return verdict.value.upper(), _COLOURS[verdict]


def say_result(result: Result) -> None:
    say((f"{name(result)}: {result.case.title}", "bold"))
    for step in result.steps:
        say("  ", marked(step.verdict), f"  step {step.step}: {step.text}")
        if step.reason:
            say("        ", step.reason)
    for check in result.checks:
        _say_check(check)
    if result.not_observed:
        say("Not observed, so not judged:")
        for text in result.not_observed:
            say((f"  {text}", "dim"))
    for note in result.notes:
        say("Note: ", note)
    say(("Verdict: ", "bold"), marked(result.verdict), f" ({result.source})")


def _say_check(check: Check) -> None:
    expectation, contents = check.expectation, check.contents
    state = summary_of(expectation.path, contents) if contents and contents.complete else ""
    written = {True: "", False: " (never written)", None: ""}[check.written]
    say("  ", marked(check.verdict), "  ", (subject(check), "bold"), f": {state}" if state else "", written)
    if check.verdict is Verdict.PASS:
        return
    rows: list[list[Part]] = [["reason", check.reason]] if check.reason else []
    if contents and check.differences:
        rows += [["expected", _pairs(check.expected)], ["actual", _pairs(contents.hex())]]
    for difference in check.differences:
        expected, actual = _pairs(difference.expected), _pairs(difference.actual)
        expected = (
            f"{expected} ({difference.expected_text})" if expected.strip("x ") else difference.expected_text
        )
        rows.append(
            [
                difference.place,
                f"{difference.field}: expected {expected}, found {actual} ({difference.actual_text})",
            ]
        )
    rows.append(
        [expectation.basis, (f"{expectation.describe()} ({expectation.clause or 'no clause given'})", "dim")]
    )
    say_table(rows, " " * 8)


def _pairs(nibbles: str) -> str:
    """Spaced hex, with a long run of FF or of free bytes at its end shortened."""
    shown = pairs(nibbles)
    end = len(shown)
    while end > 24 and shown[end - 1] == shown[end - 2] == shown[-1] in ("FF", "xx"):
        end -= 1
    return " ".join(shown[:end]) + (" ..." if end < len(shown) else "")
