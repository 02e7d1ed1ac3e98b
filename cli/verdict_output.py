"""A verdict for a person, and the exit status that goes with it."""

from __future__ import annotations

import re
from textwrap import wrap

from usimemu.coding.text import printable
from usimemu.conformance.verdict import Check, Difference, Result, Verdict
from usimemu.reports.report import LONGEST_HEX, advice, coverage, headline, name, pairs, shortened, subject

from .file_output import summary_of
from .output import FAILED, UNDECIDED, Part, say

EXIT_STATUS = {Verdict.PASS: 0, Verdict.FAIL: FAILED, Verdict.INCONCLUSIVE: UNDECIDED}
_COLOURS = {Verdict.PASS: "green", Verdict.FAIL: "red", Verdict.INCONCLUSIVE: "yellow"}
_WIDTH = 110
_DETAIL = " " * 8
_LABEL = 13  # as wide as "bytes 101-112"
_OPTION, _GLUE = re.compile(r"(--[a-z]+) "), "\0"  # no line ends between an option and its value


def marked(verdict: Verdict) -> Part:
    return verdict.value.upper(), _COLOURS[verdict]


def say_result(result: Result) -> None:
    _say(f"{name(result)}: {result.case.title}", style="bold")
    for sentence in headline(result):
        _say(sentence, style="bold")
    for step in result.steps:
        _say(f"step {step.step}: {step.text}", "  ", marked(step.verdict), "  ")
        _say(step.reason, _DETAIL)
    for command in result.commands:
        _say(command.text, "  ", marked(command.verdict), "  ")
        _say(command.reason, _DETAIL)
    for check in result.checks:
        _say_check(check)
    if result.not_observed:
        say("Not observed, so not judged:")
        for text in result.not_observed:
            _say(text, "  ", style="dim")
    for note in result.notes:
        _say(note, "Note: ")
    for text in advice(result):
        _say(text)
    _say(result.source, "Judged: ")
    say(("Verdict: ", "bold"), marked(result.verdict), f": {coverage(result)}")


def _say_check(check: Check) -> None:
    """Of a file that is wrong, only the fields that differ."""
    expectation, contents = check.expectation, check.contents
    state = summary_of(expectation.path, contents) if contents and contents.complete else ""
    state = f": {shortened(state)}" if state and not check.differences else ""
    written = " (never written)" if check.written is False else ""
    _say(subject(check) + state + written, "  ", marked(check.verdict), "  ")
    if check.verdict is Verdict.PASS:
        return
    _say(check.reason, _label("reason"))
    for difference in check.differences:
        _say(_in_words(difference), _label(difference.place))
    if check.verdict is Verdict.FAIL:
        demand = "" if check.differences else f"{shortened(expectation.describe())}; "
        _say(demand + (expectation.clause or "no clause given"), _label(expectation.basis), style="dim")


def _label(text: str) -> str:
    return f"{_DETAIL}{text:<{_LABEL}} "


def _in_words(difference: Difference) -> str:
    def both(nibbles: str, text: str) -> str:
        is_shown = nibbles.strip("x") and (difference.size <= LONGEST_HEX or not text)
        return f"{' '.join(pairs(nibbles))} ({shortened(text)})" if is_shown else shortened(text)

    expected, actual = difference.expected_text, difference.actual_text
    if shortened(expected) == shortened(actual):  # then only the bytes tell them apart
        expected, actual = (" ".join(pairs(each)) for each in (difference.expected, difference.actual))
    else:
        expected, actual = both(difference.expected, expected), both(difference.actual, actual)
    return f"{difference.field}: expected {expected}, found {actual}"


def _say(text: str, *lead: Part, style: str = "") -> None:
    """`text` after `lead`, in lines that fit. Nothing is said if it is empty."""
    used = sum(len(part if isinstance(part, str) else part[0]) for part in lead)
    indent = used if used > _LABEL + len(_DETAIL) else max(min(used, len(_DETAIL)), 4)
    glued = _OPTION.sub(rf"\1{_GLUE}", printable(text))
    lines = wrap(
        glued, _WIDTH, initial_indent=" " * used, subsequent_indent=" " * indent, break_on_hyphens=False
    )
    for number, line in enumerate(lines):
        shown = line[0 if number else used :].replace(_GLUE, " ")
        say(*(() if number else lead), (shown, style) if style else shown)
