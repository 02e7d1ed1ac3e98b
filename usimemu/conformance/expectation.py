"""What a case demands of one file, as its YAML states it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from usimemu.card.model import CardData
from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK, spelling_among
from usimemu.conformance.pattern import Pattern
from usimemu.conformance.values import FREE
from usimemu.files.codec import Codec, ListCodec
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, is_secret
from usimemu.storage.document import Node

END = "end"
_ON_CONTENTS = ("bytes", "fields", "entries", "contains", "lacks")
_ON_HISTORY = ("read", "written")
KEYS = ("file", "at", "until", "only", "record", "basis", "clause", "purpose", *_ON_CONTENTS, *_ON_HISTORY)


class FieldRule(NamedTuple):
    """A field has one of `values`; or, if `negated`, none of them."""

    name: str
    values: tuple[str, ...]
    negated: bool = False
    free: bool = False  # or any other value that a network may have allocated

    @property
    def wanted(self) -> str:
        if self.free:
            return "any that the network allocated"
        return ("anything but " if self.negated else "") + " or ".join(self.values)


class Expectation(NamedTuple):
    """All that it names must hold."""

    path: FilePath
    initial: Contents  # of the case's own card
    at: str | None  # the step at which it holds; None is the end
    basis: str  # "stated" by the case's text, or "derived" from `clause`
    clause: str
    record: int = 1  # the one that `fields` speak of
    patterns: tuple[Pattern, ...] = ()  # alternatives
    fields: tuple[FieldRule, ...] = ()
    entries: tuple[str, ...] | None = None
    contains: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    read: bool | None = None
    written: bool | None = None
    until: str | None = None  # every write before this step, or before END, must leave the file so
    purposes: tuple[str, ...] = ()  # the test purposes that it shows

    @property
    def codec(self) -> Codec:
        return codec_of(self.path)

    @property
    def on_contents(self) -> bool:
        return bool(self.patterns or self.fields or self.entries is not None or self.contains or self.lacks)

    def describe(self) -> str:
        if self.on_contents and is_secret(self.path):
            return MASK
        parts = [" or ".join(pattern.nibbles for pattern in self.patterns)] if self.patterns else []
        parts += [f"{rule.name} {rule.wanted}" for rule in self.fields]
        if self.entries is not None:
            parts.append(f"holds {', '.join(self.entries) or 'no entry'}")
        parts += [f"contains {entry}" for entry in self.contains] + [f"lacks {entry}" for entry in self.lacks]
        for verb, wanted in (("read", self.read), ("written", self.written)):
            if wanted is not None:
                parts.append(f"is {verb}" if wanted else f"is not {verb}")
        before = "" if self.until == END else f" before step {self.until}"
        return "; ".join(parts) + (f", after every write{before}" if self.until else "")


def parse_expectation(node: Node, card: CardData, steps: Collection[str]) -> Expectation:
    """Read one item of `expect`. Its file is one of the case's `card`."""
    given = node.fields(("file",), KEYS)
    path, initial = given["file"].parse(card.find)
    if not any(key in given for key in (*_ON_CONTENTS, *_ON_HISTORY)):
        raise node.error(f"it expects nothing; add one of {', '.join((*_ON_CONTENTS, *_ON_HISTORY))}")
    at = given["at"].text() if "at" in given and given["at"].text().lower() != "end" else None
    if at is not None and (at := spelling_among(at, steps)) not in steps:
        raise given["at"].error(f"there is no step '{at}' in this variant; the steps are {', '.join(steps)}")
    if at is not None and any(key in given for key in _ON_HISTORY):
        raise given["at"].error("'read' and 'written' are judged over the whole case; leave 'at' out")
    if "until" in given and any(key in given for key in ("at", *_ON_HISTORY)):
        raise given["until"].error("'until' goes with contents alone; leave 'at', 'read' and 'written' out")
    ends = {name: name for name in (*list(steps)[-1:], END)}  # a card can tell no other step
    record = given["record"].integer(1, len(initial.units())) if "record" in given else 1
    codec = codec_of(path)
    fields = given["fields"].entries() if "fields" in given else {}
    expectation = Expectation(
        path,
        initial,
        at,
        given["basis"].choice({"stated": "stated", "derived": "derived"}) if "basis" in given else "derived",
        given["clause"].text() if "clause" in given else "",
        record,
        patterns=tuple(_pattern(item, codec, initial) for item in given["bytes"].items())
        if "bytes" in given
        else (),
        fields=tuple(_field(name, item, codec, initial.units()[record - 1]) for name, item in fields.items()),
        entries=_entries(given["entries"], codec) if "entries" in given else None,
        contains=_entries(given["contains"], codec) if "contains" in given else (),
        lacks=_entries(given["lacks"], codec) if "lacks" in given else (),
        read=given["read"].flag() if "read" in given else None,
        written=given["written"].flag() if "written" in given else None,
        until=given["until"].choice(ends) if "until" in given else None,
        purposes=tuple(item.text() for item in given["purpose"].items()) if "purpose" in given else (),
    )
    if not expectation.describe():
        raise node.error("it expects nothing: its lists are empty")
    return expectation


def _pattern(node: Node, codec: Codec, initial: Contents) -> Pattern:
    """Only a list or a file of records may be given in part, so a value of the wrong length is caught."""
    size = len(initial.data)
    pattern = node.parse(lambda text: _with_wildcards(text, initial))
    if pattern.size > size or (
        pattern.size < size and not (isinstance(codec, ListCodec) or initial.record_length)
    ):
        raise node.error(f"the pattern has {pattern.size} bytes, but the case's file has {size}")
    if pattern.nibbles == "xx" * size:
        raise node.error("every nibble of the pattern is free, so it cannot fail")
    return pattern


def _with_wildcards(text: str, initial: Contents) -> Pattern:
    """A free value may be anything but none, or the old one that it must replace."""
    pieces, room = text.split(FREE), len(initial.data)
    nibbles, barred = Pattern.parse("".join(pieces), room).nibbles, []
    for index in range(1, len(pieces), 2):
        size = len(pieces[index])
        freed = Pattern.parse("".join([*pieces[:index], "x" * size, *pieces[index + 1 :]]), room).nibbles
        start = next((n for n, nibble in enumerate(freed) if nibble == "x" != nibbles[n]), 0)
        bad = {"f" * size, initial.hex()[start : start + size]} - {nibbles[start : start + size], ""}
        barred += [(start, each) for each in sorted(bad)]
        nibbles = nibbles[:start] + "x" * size + nibbles[start + size :]
    return Pattern(nibbles, tuple(barred))


def _field(name: str, node: Node, codec: Codec, sample: bytes) -> FieldRule:
    negated = isinstance(node.value, dict)
    items = (node.fields(("not",))["not"] if negated else node).items()
    if not items:
        raise node.error(f"the field '{name}' needs a value")
    values = tuple(item.text().replace(FREE, "") for item in items)
    for item, value in zip(items, values, strict=True):
        with item.blame():  # a misspelt name or value must be refused now, not judged later
            codec.encode({name: value}, sample)
    free = not negated and any(FREE in item.text() for item in items)
    return FieldRule(name.lower().replace("-", "_"), values, negated, free)


def _entries(node: Node, codec: Codec) -> tuple[str, ...]:
    if not isinstance(codec, ListCodec):
        raise node.error("this file is not a list; use 'fields' or 'bytes'")
    return tuple(item.parse(codec.entry) for item in node.items())
