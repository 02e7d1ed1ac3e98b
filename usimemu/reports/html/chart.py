"""The sequence chart as a table, so that it can be searched, and breaks well across printed pages.

The borders of its two wide columns are the three lifelines.
"""

from __future__ import annotations

from collections.abc import Iterable

from usimemu.conformance.verdict import Verdict
from usimemu.reports.chart import Kind, Row
from usimemu.reports.html.markup import Content, Markup, badge, hex_bytes, tag

_ARROWS = {
    Kind.UPLINK: ("left", "ME to network"),
    Kind.DOWNLINK: ("right", "network to ME"),
    Kind.COMMAND: ("right", "ME to card"),
    Kind.WRITE: ("right", "ME to card"),
    Kind.READ: ("left", "card to ME"),
}
_LONGEST_DETAIL, _MOST_BYTES = 600, 96


def chart_table(rows: Iterable[Row], stop: str) -> Markup:
    """`stop` becomes the id of the step that did not pass; a run ends at the first."""
    head = tag(
        "tr",
        tag("th.time"),
        tag("th", tag("span.actor", "Network")),
        tag("th", tag("span.actor", "ME")),
        tag("th.edge", tag("span.actor", "Card")),
    )
    body, shown = [], None
    for row in rows:
        time = "" if row.time is None else _clock(row.time)
        classes = f"tr.{row.kind.value}" + (f".{row.verdict.value}" if row.verdict else "")
        anchor = {} if row.verdict in (None, Verdict.PASS) else {"id": stop}
        body.append(tag(classes, tag("td.time", time if time != shown else ""), _cells(row), **anchor))
        shown = time or shown
    return tag("table.chart", tag("thead", head), tag("tbody", body))


def _cells(row: Row) -> Content:
    title = [tag("b", row.title), [" ", tag("span.tag", row.tag)] if row.tag else None]
    if row.kind in (Kind.STEP, Kind.REMARK, Kind.UNOBSERVED):
        return tag("td", tag("div", title, " ", row.detail), colspan="3")
    if row.verdict:
        return tag("td", tag("div", badge(row.verdict), " ", title, " ", row.detail), colspan="3")
    if row.kind is Kind.ACTIVITY:
        return tag("td.lane", tag("div", row.title)), tag("td.lane"), tag("td.edge")
    direction, words = _ARROWS[row.kind]
    detail = row.detail if len(row.detail) <= _LONGEST_DETAIL else row.detail[:_LONGEST_DETAIL] + "\u2026"
    rest = len(row.data) // 2 - _MOST_BYTES
    message = tag(
        "td.lane",
        tag(f"div.arrow.{direction}", title, title=words),
        tag("div.detail", _phrases(detail)) if detail else None,
        tag("div.detail", hex_bytes(row.data[: 2 * _MOST_BYTES]), f" and {rest} more" if rest > 0 else None)
        if row.data
        else None,
    )
    lanes = [message, tag("td.lane")]
    return lanes if row.kind in (Kind.UPLINK, Kind.DOWNLINK) else lanes[::-1], tag("td.edge")


def _phrases(text: str) -> Content:
    """A line breaks at a comma, and not inside a value such as 001-01."""
    *first, last = text.split(", ")
    return [(tag("span", f"{phrase},"), " ") for phrase in first], tag("span", last)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(abs(seconds)), 60)
    return f"{'-' * (seconds <= -1)}{minutes}:{rest:02}"
