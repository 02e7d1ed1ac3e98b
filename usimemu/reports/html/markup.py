"""Building HTML so that text is escaped unless it was built here."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from itertools import groupby
from typing import TypeAlias

from usimemu.coding.text import printable
from usimemu.conformance.verdict import Verdict
from usimemu.reports.report import pairs

_SIGNS = {Verdict.PASS: "\u2713", Verdict.FAIL: "\u2717", Verdict.INCONCLUSIVE: "?"}
_FILLERS = ("FF", "xx", "??", "00")
_SHORTEST_RUN = 13  # of a filler, in bytes; a GUTI or a TMSI is always shown whole


class Markup(str):
    """HTML. Whatever is added to it or formatted with it is plain text again, and so gets escaped."""


Content: TypeAlias = "str | Iterable[Content] | None"


def markup(content: Content) -> Markup:
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return Markup(escape(printable(content)))
    return Markup("".join(map(markup, content or ())))


def tag(selector: str, *content: Content, **attributes: str) -> Markup:
    """`selector` is a name with its classes, such as `td.hex.wide`."""
    name, *classes = selector.split(".")
    attributes = ({"class": " ".join(classes)} if classes else {}) | attributes
    listed = "".join(f' {key}="{escape(printable(value))}"' for key, value in attributes.items())
    end = "\n" if name in ("tr", "li", "p", "section", "table") else ""
    return Markup(f"<{name}{listed}>{markup(content)}</{name}>{end}")


def badge(verdict: Verdict) -> Markup:
    return tag(f"span.badge.{verdict.value}", f"{_SIGNS[verdict]} {verdict.value.upper()}")


def hex_bytes(nibbles: str, wrong: Iterable[int] = ()) -> Markup:
    """Spaced hex with the bytes at the offsets `wrong` marked, and long runs of a filler counted."""
    marked = set(wrong)
    words: list[Content] = []
    for (pair, is_wrong), group in groupby((p, n in marked) for n, p in enumerate(pairs(nibbles))):
        count = len(list(group))
        folded = pair in _FILLERS and count >= _SHORTEST_RUN
        for text in [f"{pair}\u00a0\u00d7{count}"] if folded else [pair] * count:
            is_faint = pair in ("xx", "??")
            words += [tag("mark", text) if is_wrong else tag("i", text) if is_faint else text, " "]
    return tag("code", words[:-1])
