"""A check's expected and actual bytes, lined up field by field."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from usimemu.conformance.compare import compare, fields_of
from usimemu.conformance.expectation import FieldRule
from usimemu.conformance.pattern import Pattern
from usimemu.conformance.verdict import Check
from usimemu.files.codec import Field, ListCodec
from usimemu.files.history import Contents

_FEWEST_BLANK = 3  # lines of FF that are worth folding
_MOST_PLAIN = 24  # lines in a row that hold no difference
_CONTEXT = 4  # the lines that stay at each end of more


class Line(NamedTuple):
    """Bytes are hex, with x for a free nibble and ? for one that was not seen. Size 0 speaks of the whole."""

    field: str
    offset: int
    size: int
    expected: str = ""
    actual: str = ""
    expected_text: str = ""
    actual_text: str = ""
    differs: bool = False

    @property
    def is_blank(self) -> bool:
        return not (self.differs or self.expected.strip("fx") or self.actual.strip("f?"))


def lines_of(check: Check) -> list[Line]:
    """Every byte of the file is in one line. A difference is never folded away."""
    lines: list[Line] = []
    for blank, group in groupby(_lines(check), lambda line: line.is_blank):
        run = list(group)
        lines += [_joined(run)] if blank and len(run) >= _FEWEST_BLANK else run
    folded: list[Line] = []
    for differs, group in groupby(lines, lambda line: line.differs):
        run = list(group)
        if not differs and len(run) > _MOST_PLAIN:
            middle = _joined(run[_CONTEXT:-_CONTEXT])
            run[_CONTEXT:-_CONTEXT] = [middle._replace(expected="", actual="", actual_text="not shown")]
        folded += run
    folded[:0] = _lines_on_the_whole(check)
    if not any(line.differs for line in folded):  # a file may be too short to have the field at all
        folded[:0] = [
            Line(each.field, 0, 0, "", "", each.expected_text, each.actual_text, True)
            for each in check.differences
        ]
    return folded


def _lines_on_the_whole(check: Check) -> Iterator[Line]:
    """What is demanded of the meaning, which many codings can have."""
    expectation, contents, codec = check.expectation, check.contents, check.expectation.codec
    units = contents.units() if contents and contents.complete else []
    wrong = {difference.field for difference in check.differences}
    demand = expectation._replace(patterns=(), fields=(), read=None, written=None).describe()
    if demand and isinstance(codec, ListCodec):
        entries = ", ".join(entry for unit in units for entry in codec.entries(unit)) or "no entry"
        yield Line("entries", 0, 0, "", "", demand, entries if units else "not all seen", "entries" in wrong)
    for rule in _states(check):
        unit = units[expectation.record - 1 : expectation.record]
        state = codec.decode(unit[0]).summary if unit else "not all seen"
        yield Line(rule.name, 0, 0, "", "", rule.wanted, state, rule.name in wrong)


def _states(check: Check) -> list[FieldRule]:
    """The rules, such as `state: valid`, on a field that spans all the others."""
    expectation = check.expectation
    units = (check.contents or expectation.initial).units()[expectation.record - 1 :]
    fields = expectation.codec.decode(units[0]).fields if units else ()
    whole = {field.name for field in fields if field.raw == units[0] and len(fields) > 1}
    return [rule for rule in expectation.fields if rule.name in whole]


def _joined(run: list[Line]) -> Line:
    return Line(
        f"{run[0].field} \u2026 {run[-1].field}",
        run[0].offset,
        sum(line.size for line in run),
        "".join(line.expected for line in run),
        "".join(line.actual for line in run),
    )


def _lines(check: Check) -> Iterator[Line]:
    expectation, initial = check.expectation, check.expectation.initial
    contents = check.contents or Contents(initial.data, initial.record_length, bytes(len(initial.data)))
    nibbles, states = check.expected, _states(check)
    if states:  # the bytes that happen to be there would pass for expected ones
        others = tuple(rule for rule in expectation.fields if rule not in states)
        nibbles = compare(expectation._replace(fields=others), check.contents).expected
    pattern = Pattern(nibbles).filled(len(contents.data), "x")
    actual = contents.hex()
    wanted = fields_of(expectation.codec, Contents(pattern.nearest(contents.data), contents.record_length))
    found = {(field.name, field.offset): field for field in fields_of(expectation.codec, contents)}
    differences = {(each.field, each.offset): each for each in check.differences}
    prefix = f"record {expectation.record} " if len(contents.units()) > 1 else ""
    rules = {prefix + rule.name: rule.wanted for rule in expectation.fields}
    # Where a rule fixes no byte, as "anything but" does, only the difference itself tells the place.
    whole = {"entries", *(rule.name for rule in states)}
    unfixed = [each for each in check.differences if each.field not in whole and not each.expected.strip("x")]
    meant = set(wanted)
    for field in _tiles([*wanted, *found.values()], pattern.size):
        span = slice(2 * field.offset, 2 * (field.offset + len(field.raw)))
        expected, seen = pattern.nibbles[span], actual[span]
        key = field.name, field.offset
        difference, there = differences.get(key), found.get(key)
        if field.name in rules:
            expected_text = rules[field.name]
        elif difference:
            expected_text = difference.expected_text
        else:
            expected_text = field.text if field in meant and "x" not in expected else ""
        actual_text = "not seen" if "?" in seen else there.text if there else ""
        if there and there.problem and "?" not in seen:
            actual_text += f" (invalid: {there.problem})"
        differs = bool(check.differences) and bool(
            difference
            or Pattern(expected).mismatches(seen)
            or any(0 <= field.offset - each.offset < each.size for each in unfixed)
        )
        name = "unused" if field.name == "other" and not (seen + expected).strip("fx") else field.name
        yield Line(name, field.offset, len(field.raw), expected, seen, expected_text, actual_text, differs)


def _tiles(fields: list[Field], size: int) -> Iterator[Field]:
    """Fields that cover `size` bytes once. Of two that overlap, the earlier in the list stays."""
    owners: list[Field | None] = [None] * size
    for field in fields:
        span = slice(field.offset, field.offset + len(field.raw))
        if span.stop <= size and not any(owners[span]):
            owners[span] = [field] * len(field.raw)
    offset = 0
    for owner, group in groupby(owners):
        length = len(list(group))
        yield owner or Field("other", offset, bytes(length), "")
        offset += length
