"""A codec made from a declaration: a row of BER-TLV objects, each of which is a field."""

from __future__ import annotations

from collections.abc import Mapping

from usimemu.coding.tlv import encode_tlv, iter_tlv, tlv_values
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Decoded, Field, Typed, named, single
from usimemu.files.codecs.directory import unreadable
from usimemu.files.codecs.kinds import HEX, NONE, filled, is_none, unknown_field
from usimemu.files.codecs.layout import EMPTY, REST, Part, about, summarise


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
        return Decoded(data, tuple(fields), summarise(f for f in fields if f.text != NONE) or EMPTY)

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
                if is_none(text) and not (held and size):
                    values = {t: raw for t, raw in values.items() if t != tag or not raw}
                else:
                    values[tag] = kind.write(
                        text, held if held and size in (REST, len(held)) else b"\xff" * size
                    )
        if values == old:
            return current
        return filled(b"".join(encode_tlv(*item) for item in sorted(values.items())), current)
