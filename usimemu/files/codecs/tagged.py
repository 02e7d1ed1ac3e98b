"""Codecs made from a declaration: BER-TLV objects that are each a field, or that hold a list."""

from __future__ import annotations

from collections.abc import Mapping

from usimemu.coding.tlv import encode_tlv, iter_tlv, tlv_values
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Decoded, Field, ListCodec, Typed, named, single
from usimemu.files.codecs.directory import unreadable
from usimemu.files.codecs.kinds import HEX, NONE, OPTIONAL_HEX, Kind, filled, is_none, unknown_field
from usimemu.files.codecs.layout import EMPTY, REST, Part, Slots, about, summarise


class Tagged(Codec):
    """`parts` by their tags. An object that is absent reads as `none`, and an unknown one is kept."""

    def __init__(self, parts: Mapping[int, Part], default: str | None = None) -> None:
        self.parts = parts
        self.default = default
        self.tags = {item.name: tag for tag, item in parts.items()}

    def decode(self, data: bytes) -> Decoded:
        try:
            items = {item.tag: item for item in reversed(list(iter_tlv(data)))}
        except InputError as error:
            return unreadable(data, error)
        fields = []
        for tag, (name, size, kind) in self.parts.items():
            item = items.get(tag)
            if item is None or not item.value:
                fields.append(Field(name, item.end if item else 0, b"", NONE))
            elif size in (REST, len(item.value)):
                fields.append(kind.field(name, item.value_start, item.value))
            else:
                problem = f"found {len(item.value)} bytes; expected {size}"
                fields.append(HEX.field(name, item.value_start, item.value)._replace(problem=problem))
        shown = [field for field in fields if field.text != NONE]
        summary = shown[0].text if [field.name for field in shown] == [self.default] else summarise(shown)
        return Decoded(data, tuple(fields), summary or EMPTY)

    def encode(self, value: Typed, current: bytes) -> bytes:
        try:
            old: dict[int, bytes] | None = tlv_values(current)
        except InputError:
            old = None
        values = dict(old or {})
        for name, item in named(value, self.default).items():
            if name not in self.tags:
                raise unknown_field(name, self.tags)
            tag = self.tags[name]
            _, size, kind = self.parts[tag]
            with about(name):
                text, held = single(item), values.get(tag)
                if is_none(text) and not (held and (kind is OPTIONAL_HEX or _is_unset(kind, held, size))):
                    values = {t: raw for t, raw in values.items() if t != tag or not raw}
                else:
                    values[tag] = _written(kind, text, held or b"", size)
        if values == old:
            return current
        return filled(b"".join(encode_tlv(*item) for item in sorted(values.items())), current)


def _is_unset(kind: Kind, held: bytes, size: int) -> bool:
    return size in (REST, len(held)) and kind.show(held) == NONE


def _written(kind: Kind, text: str, held: bytes, size: int) -> bytes:
    """An object of no fixed size takes that of its new value."""
    if size:
        return kind.write(text, held if len(held) == size else b"\xff" * size)
    return (
        held if held and not kind.problem(held) and kind.show(held).strip() == text else kind.write(text, b"")
    )


class Wrapped(ListCodec):
    """A list that is the value of an object, which may lie inside others. `tags` go from the outermost in."""

    def __init__(self, slots: Slots, *tags: int) -> None:
        self.slots = slots
        self.tags = tags

    def _inner(self, data: bytes) -> tuple[int, bytes]:
        """The list, and where it starts."""
        start = 0
        for tag in self.tags:
            item = next((item for item in iter_tlv(data) if item.tag == tag), None)
            if item is None:
                if data.strip(b"\x00\xff"):
                    raise InputError(f"there is no object with the tag {tag:02X}")
                return start, b""
            start, data = start + item.value_start, item.value
        return start, data

    def decode(self, data: bytes) -> Decoded:
        try:
            start, inner = self._inner(data)
        except InputError as error:
            return unreadable(data, error)
        decoded = self.slots.decode(inner)
        return decoded._replace(
            raw=data, fields=tuple(f._replace(offset=start + f.offset) for f in decoded.fields)
        )

    def entries(self, data: bytes) -> list[str]:
        return [] if self.decode(data).problem else self.slots.entries(self._inner(data)[1])

    def entry(self, text: str) -> str:
        return self.slots.entry(text)

    def encode(self, value: Typed, current: bytes) -> bytes:
        old = None if self.decode(current).problem else self._inner(current)[1]
        new = self.slots.encode(value, old or b"")
        if new == old:
            return current
        for tag in reversed(self.tags):
            new = encode_tlv(tag, new)
        return filled(new, current)
