"""Results as JUnit XML: one test for each case and variant.

A fail is a `failure`. An inconclusive verdict is an `error` and not `skipped`, which would leave CI green.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from usimemu.coding.text import printable
from usimemu.conformance.verdict import Result, Verdict
from usimemu.reports.report import Report, advice, coverage, findings, headline, name, purpose_word, subject

_TAGS = {Verdict.FAIL: "failure", Verdict.INCONCLUSIVE: "error"}
_NOT_IN_XML = {0xFFFE: r"\ufffe", 0xFFFF: r"\uffff"}  # beyond what `printable` spells out


def to_junit(reports: Sequence[Report]) -> bytes:
    verdicts = Counter(report.result.verdict for report in reports)
    counts = {
        "tests": str(len(reports)),
        "failures": str(verdicts[Verdict.FAIL]),
        "errors": str(verdicts[Verdict.INCONCLUSIVE]),
    }
    root = Element("testsuites", counts, name="usimemu")
    suite = SubElement(root, "testsuite", counts, name="usimemu", skipped="0")
    suite.extend(_test(report.result) for report in reports)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _test(result: Result) -> Element:
    # CI servers take the part before a class name's last dot for its package.
    standard = result.case.id.rpartition("/")[0].replace(".", "_") or "cases"
    test = Element("testcase", classname=_lines([f"usimemu.{standard}"]), name=_lines([name(result)]))
    if result.verdict is not Verdict.PASS:
        why = [f"{finding.subject}: {finding.text}" for finding in findings(result)]
        message = _lines([*result.doubts, *why, *headline(result)][:1] or [" ".join(result.notes)])
        problem = SubElement(test, _TAGS[result.verdict], type=result.verdict.value, message=message)
        problem.text = _lines([*headline(result), *why, *result.notes, *advice(result)])
    SubElement(test, "system-out").text = _lines(
        [
            f"{name(result)}: {result.case.title}",
            f"Judged: {result.source}",
            *(f"{step.verdict.value.upper()} step {step.step}: {step.text}" for step in result.steps),
            *(f"{check.verdict.value.upper()} {check.text}" for check in result.commands),
            *(f"{check.verdict.value.upper()} {subject(check)}" for check in result.checks),
            *(f"Not observed: {text}" for text in result.not_observed),
            *(f"Note: {note}" for note in result.notes),
            *advice(result),
            *(f"Purpose {each.number}, {purpose_word(each)}: {each.text}" for each in result.purposes),
            f"{result.verdict.value.upper()}: {coverage(result)}",
        ]
    )
    return test


def _lines(texts: Iterable[str]) -> str:
    return "\n".join(printable(text).translate(_NOT_IN_XML) for text in texts)
