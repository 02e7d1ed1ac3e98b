"""Results as one page that needs no script and no other file."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timezone
from importlib import metadata, resources

from usimemu.conformance.pattern import Pattern
from usimemu.conformance.verdict import Check, Result, Verdict
from usimemu.files.lookup import full_name, is_secret
from usimemu.reports import report as words
from usimemu.reports.byte_lines import Line, lines_of
from usimemu.reports.chart import Kind, Row
from usimemu.reports.html.chart import chart_table
from usimemu.reports.html.markup import Content, Markup, badge, hex_bytes, markup, tag
from usimemu.reports.report import Report

_HEAD = Markup(
    '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
)
_MOST_FINDINGS = 12  # under the verdict; the tables have them all
_WRITTEN = {True: "written", False: "never written", None: ""}


def to_html(reports: Sequence[Report]) -> bytes:
    verdict = Verdict.worst(report.result.verdict for report in reports)
    if len(reports) == 1:
        title, body = words.name(reports[0].result), _case(reports[0], "run", "h1")
    else:
        title = words.extent([report.result for report in reports])
        body = _many(reports, verdict, title)
    style = Markup(resources.files(__package__).joinpath("report.css").read_text("utf-8"))
    now = datetime.now(timezone.utc)
    made = f"Made by usimemu {metadata.version('usimemu')} on {now:%Y-%m-%d at %H:%M} UTC."
    page = tag(
        "html",
        tag("head", _HEAD, tag("title", f"{verdict.value.upper()}: {title}"), tag("style", style)),
        tag("body", tag("main", body), tag("footer", made, " K, OPc, PINs and ADM keys are left out.")),
        lang="en",
    )
    return f"<!DOCTYPE html>\n{page}\n".encode()


def _many(reports: Sequence[Report], verdict: Verdict, title: str) -> Content:
    """What did not pass comes first, and is unfolded."""
    ordered = sorted(reports, key=lambda report: -list(Verdict).index(report.result.verdict))
    rows, folds = [], []
    for number, report in enumerate(ordered, 1):
        result, key = report.result, f"run{number}"
        first = [tag("div.muted", f"{f.subject}: {f.text}") for f in words.findings(result)[:1]]
        rows.append(
            tag(
                "tr",
                tag("td", badge(result.verdict)),
                tag("td.name", tag("a", words.name(result), href=f"#{key}")),
                tag("td", result.case.title, first),
                tag("td.score", words.score([step.verdict for step in result.steps])),
                tag("td.score", words.score([check.verdict for check in result.checks])),
            )
        )
        summary = tag("summary", badge(result.verdict), " ", tag("b", words.name(result)))
        unfolded = {} if result.verdict is Verdict.PASS else {"open": ""}
        folds.append(tag("details.run", summary, _case(report, key, "h2"), **unfolded))
    head = tag("tr", [tag("th", text) for text in ("Verdict", "Case", "Title", "Steps", "Files")])
    return [
        _banner(verdict, tag("h1", title), tag("p", words.tally(reports))),
        tag("table.summary", tag("thead", head), tag("tbody", rows)),
        folds,
    ]


def _banner(verdict: Verdict, *content: Content) -> Markup:
    return tag(f"header.{verdict.value}", tag("div.verdict", badge(verdict)), tag("div", content))


def _case(report: Report, key: str, heading: str) -> Content:
    result = report.result
    case, source = result.case, result.case.file.source
    facts = {
        "Judged": f"the reference ME, on {result.source}" if report.simulated else result.source,
        "Standard": ", ".join(filter(None, (source.standard, source.clause and f"clause {source.clause}"))),
        "Version": source.version,
        "Variant": case.file.variants.get(case.variant, ""),
        "Passed": _passed(result),
        "Verdict": f"{result.verdict.value.upper()}: {words.coverage(result)}",
    }
    return tag(
        "article",
        _banner(result.verdict, tag(heading, words.name(result)), tag("p", case.title)),
        [tag("p.note", tag("b", sentence)) for sentence in words.headline(result)],
        _findings(result, key),
        [tag("p.note", note) for note in (*result.notes, *words.advice(result))],
        tag("dl", [(tag("dt", name), tag("dd", text)) for name, text in facts.items() if text]),
        _purposes(result),
        _files(result, key),
        _steps(report, key),
        _sequence(report, key),
        _not_observed(result),
        id=key,
    )


def _passed(result: Result) -> str:
    parts = [
        f"{words.score([each.verdict for each in checks], ' of ')} checks {where}"
        for checks, where in (
            (result.checks, "of files"),
            (result.commands, "of commands"),
            (result.steps, "on the air"),
        )
        if checks
    ]
    return "; ".join(parts + [f"{len(result.not_observed)} not observed"] * bool(result.not_observed))


def _findings(result: Result, key: str) -> Content:
    found = words.findings(result)
    items = [
        tag(
            "li",
            tag("a", each.subject, href=f"#{key}-{'stop' if each.check is None else each.check}"),
            " ",
            each.text,
        )
        for each in found[:_MOST_FINDINGS]
    ]
    if len(found) > _MOST_FINDINGS:
        items.append(tag("li.muted", f"and {len(found) - _MOST_FINDINGS} more, below"))
    return tag("ul.findings", items) if items else None


def _purposes(result: Result) -> Content:
    items = [
        tag(
            "li",
            badge(each.verdict) if each.verdict else tag("i", "not observed"),
            f" {each.number}. {each.text}",
        )
        for each in result.purposes
    ]
    return tag("div.purposes", tag("h3", "Test purposes"), tag("ul", items)) if items else None


def _steps(report: Report, key: str) -> Content:
    """A run's chart has its steps in their places."""
    result = report.result
    steps = () if report.simulated else result.steps
    lines = [(step.verdict, f"Step {step.step}: {step.text}", step.reason) for step in steps]
    lines += [(check.verdict, check.text, check.reason) for check in result.commands]
    items = [
        tag("li", badge(verdict), " ", text, tag("p.reason", reason) if reason else None)
        for verdict, text, reason in lines
    ]
    anchor = {"id": f"{key}-stop"} if all(row.verdict in (None, Verdict.PASS) for row in report.chart) else {}
    return (
        tag("section.steps", tag("h3", "Steps and commands"), tag("ul", items), **anchor) if items else None
    )


def _files(result: Result, key: str) -> Markup:
    legend = [
        (tag("code", tag("mark", "00")), "\u2002differs \u00b7 "),
        (tag("code", "x"), " any value \u00b7 "),
        (tag("code", "?"), " not seen \u00b7 "),
        (tag("code", "FF\u00a0\u00d720"), " twenty bytes of FF"),
    ]
    ordered = sorted(enumerate(result.checks), key=lambda item: -list(Verdict).index(item[1].verdict))
    return tag(
        "section.files",
        tag("h3", "Files on the card", tag("small", legend) if ordered else None),
        [_check(check, f"{key}-{index}") for index, check in ordered] or tag("p", "No file was judged."),
    )


def _check(check: Check, key: str) -> Markup:
    expectation = check.expectation
    about = [full_name(expectation.path), "" if expectation.at else "at the end", _WRITTEN[check.written]]
    basis = "Stated in" if expectation.basis == "stated" else "Derived from"
    is_shown = expectation.on_contents and not is_secret(expectation.path)
    # A single pattern is the table's own column.
    demand = "" if is_shown and _is_one_pattern(check) else expectation.describe()
    head = tag("tr", [tag("th", text) for text in ("", "Bytes", "Field", "Expected", "Actual")])
    return tag(
        f"div.check.{check.verdict.value}",
        tag(
            "h4",
            badge(check.verdict),
            " ",
            words.subject(check),
            tag("small", " \u00b7 ".join(filter(None, about))),
        ),
        tag("p.reason", check.reason) if check.reason else None,
        tag("table.bytes", tag("thead", head), tag("tbody", map(_line, lines_of(check))))
        if is_shown
        else None,
        tag(
            "p.basis",
            f"Required: {demand}. " if demand else None,
            f"{basis} {expectation.clause}." if expectation.clause else None,
        ),
        id=key,
    )


def _is_one_pattern(check: Check) -> bool:
    return [pattern.nibbles for pattern in check.expectation.patterns] == [check.expectation.describe()]


def _line(line: Line) -> Markup:
    wrong = Pattern(line.expected).mismatches(line.actual) if line.differs else []
    first, last = line.offset + 1, line.offset + line.size
    place = f"{first}\u2013{last}" if last > first else str(first) if line.size else ""
    return tag(
        "tr.differs" if line.differs else "tr",
        tag("td.sign", "\u2260", title="differs") if line.differs else tag("td.sign"),
        tag("td.place", place),
        tag("td.field", line.field),
        tag("td.expected", _value(line.expected, line.expected_text, wrong)),
        tag("td.actual", _value(line.actual, line.actual_text, wrong or range(line.size * line.differs))),
    )


def _value(nibbles: str, text: str, wrong: Sequence[int]) -> Markup:
    """Words that only repeat the bytes are left out."""
    is_new = text.replace(" ", "").lower() not in ("", nibbles)
    return markup(
        [(hex_bytes(nibbles, wrong), " ") if nibbles else None, tag("span", text) if is_new else None]
    )


def _sequence(report: Report, key: str) -> Markup:
    rows = list(report.chart)
    if report.simulated:
        caption = "times are those of the virtual clock"
    elif report.result.steps or any(row.kind in (Kind.UPLINK, Kind.DOWNLINK) for row in rows):
        caption = "as the recordings show it"
    else:
        caption = "a card sees only its own side"
        if not rows:
            rows.append(Row(Kind.REMARK, "There is no record of the card's reads and writes"))
        if steps := report.result.case.steps:
            rows.append(Row(Kind.REMARK, "The case's steps, which cannot be placed among the rows above"))
            rows += [Row(Kind.UNOBSERVED, f"Step {s.number}", s.text, tag="not observed") for s in steps]
    return tag(
        "section.sequence", tag("h3", "Sequence", tag("small", caption)), chart_table(rows, f"{key}-stop")
    )


def _not_observed(result: Result) -> Markup:
    items = [tag("li", text) for text in result.not_observed]
    return tag(
        "section.unseen",
        tag("h3", "Not observed", tag("small", "and so not judged") if items else None),
        tag("ul", items) if items else tag("p", "Every check of the case was judged."),
    )
