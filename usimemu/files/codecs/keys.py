"""Session keys: EF_Kc, EF_Keys and the NAS security contexts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from usimemu.coding.text import parse_integer, quoted
from usimemu.coding.tlv import Tlv, encode_tlv, iter_tlv
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Decoded, Field, Typed, named, single
from usimemu.files.codecs.kinds import (
    CODE,
    NONE,
    NUMBER,
    OPTIONAL_HEX,
    Code,
    filled,
    is_blank,
    is_none,
    unknown_field,
)
from usimemu.files.codecs.layout import Layout, Packed, Part, about, part, summarise

NO_KEY = 7  # TS 24.008 10.5.1.2
_CONTEXT, _KSI, _KEY = 0xA0, 0x80, 0x81


class _KeySet(Code):
    """A ciphering key sequence number or a key set identifier."""

    def show(self, raw: bytes) -> str:
        return NONE if raw[0] == NO_KEY else str(raw[0])

    def problem(self, raw: bytes) -> str | None:
        return f"bits 4 to 8 must be 0, and the byte is {raw[0]:02X}" if raw[0] > NO_KEY else None

    def write(self, text: str, raw: bytes) -> bytes:
        return bytes([NO_KEY if is_none(text) else parse_integer(text, "the value", 0, NO_KEY)])


_KEY_SET = _KeySet()


@dataclass(frozen=True)
class Kc(Packed):
    """TS 51.011 10.3.3 and 10.3.32."""

    kc: bytes = part(8, OPTIONAL_HEX)
    sequence: int = part(1, _KEY_SET)

    @property
    def is_valid(self) -> bool:
        return self.sequence < NO_KEY


@dataclass(frozen=True)
class Keys(Packed):
    """TS 31.102 4.2.3 and 4.2.4."""

    ksi: int = part(1, _KEY_SET)
    ck: bytes = part(16, OPTIONAL_HEX)
    ik: bytes = part(16, OPTIONAL_HEX)

    @property
    def is_valid(self) -> bool:
        return self.ksi < NO_KEY


class SecurityContext(Codec):
    """A NAS security context: tag A0 around the tags from 80 on (TS 31.102 4.2.92, 4.4.11.4).

    It is marked invalid by a record of FF, by the key set identifier 7, or by a key of no bytes.
    """

    def __init__(self, key: str, *more: Part, optional: tuple[Part, ...] = ()) -> None:
        required = (
            Part("ksi", 1, _KEY_SET),
            Part(key, 32),
            Part("uplink_count", 4, NUMBER),
            Part("downlink_count", 4, NUMBER),
            Part("algorithms", 1, CODE),
            *more,
        )
        self.parts = dict(enumerate(required + optional, _KSI))
        self.tags = {item.name: tag for tag, item in self.parts.items()}
        self.unset = {tag: bytes(item.size) for tag, item in enumerate(required, _KSI)}
        self.unset |= {_KSI: bytes([NO_KEY]), _KEY: b"\xff" * 32}

    def values(self, data: bytes) -> dict[int, bytes]:
        """A value of the right size for every tag; the identifier is 7 unless the context can be used."""
        items, problem = self._read(data)
        sound = {t: i.value for t, i in items.items() if t not in self.parts or self._fits(i)}
        usable = not problem and _KEY in sound and sound[_KSI][0] < NO_KEY
        return self.unset | sound | ({} if usable else {_KSI: bytes([NO_KEY])})

    def pack(self, values: Mapping[int, bytes], like: bytes) -> bytes:
        return filled(encode_tlv(_CONTEXT, b"".join(encode_tlv(*item) for item in values.items())), like)

    def decode(self, data: bytes) -> Decoded:
        items, problem = self._read(data)
        fields = []
        for tag, (name, _, kind) in self.parts.items():
            if tag in items:
                raw, start = items[tag].value, items[tag].value_start
                shown = kind if self._fits(items[tag]) else OPTIONAL_HEX
                fields.append(shown.field(name, start, raw))
        valid = self.values(data)[_KSI][0] != NO_KEY
        state = Field("state", 0, data, "valid" if valid else "invalid")
        brief = [item for item in fields if item.name in ("ksi", "uplink_count", "downlink_count")]
        summary = f"valid, {summarise(brief)}" if valid else "invalid (no key)"
        return Decoded(data, (*fields, state), summary, problem)

    def encode(self, value: Typed, current: bytes) -> bytes:
        data = current
        for name, item in sorted(named(value, "state").items(), key=lambda pair: pair[0] != "state"):
            if name != "state" and name not in self.tags:
                raise unknown_field(name, ["state", *self.tags])
            with about(name):
                data = self._write(name, single(item), data)
        return data

    def _write(self, name: str, text: str, data: bytes) -> bytes:
        values = self.values(data)
        invalid = values[_KSI][0] == NO_KEY
        if name == "state":
            if text.lower() == "valid":
                return self.pack(values | {_KSI: b"\x00"}, data) if invalid else data
            if text.lower() != "invalid" and not is_none(text):
                raise InputError(f"found {quoted(text)}; expected valid or invalid")
            name, text = "ksi", NONE
        tag = self.tags[name]
        _, size, kind = self.parts[tag]
        raw = kind.write(text, values.get(tag, b"\xff" * size))
        items, problem = self._read(data)
        if (tag, raw) == (_KSI, self.unset[_KSI]) or (tag == _KEY and is_none(text)):
            if invalid and not problem:
                return data
            return self.pack(values | {_KSI: self.unset[_KSI], _KEY: self.unset[_KEY]}, data)
        if not problem and tag in items and items[tag].value == raw == values[tag]:
            return data
        return self.pack(values | {tag: raw}, data)

    def _fits(self, item: Tlv) -> bool:
        return len(item.value) == self.parts[item.tag].size

    def _read(self, data: bytes) -> tuple[dict[int, Tlv], str | None]:
        """The inner objects, placed within the record, and the first fault."""
        items: dict[int, Tlv] = {}
        if is_blank(data):
            return items, None if data else "the record has no bytes"
        if data[0] != _CONTEXT:
            return items, f"a security context starts with the tag A0, not {data[0]:02X}"
        try:
            outer = next(iter_tlv(data))
            for item in iter_tlv(outer.value):
                items.setdefault(item.tag, item._replace(end=outer.value_start + item.end))
        except InputError as error:
            return items, str(error)
        if _KSI in items and self._fits(items[_KSI]) and (problem := _KEY_SET.problem(items[_KSI].value)):
            return items, f"ksi: {problem}"
        marks = ((_KSI, self.unset[_KSI]), (_KEY, b""))
        if any(tag in items and items[tag].value == mark for tag, mark in marks):
            return items, None  # nothing else in an invalid context is ever read
        for tag, (name, size, _) in self.parts.items():
            if not self._fits(items[tag]) if tag in items else tag in self.unset:
                return items, f"{name} (tag {tag:02X}) is missing or does not have {size} bytes"
        return items, None


KC = Layout(*Kc.parts())
KEYS = Layout(*Keys.parts())
EPSNSC = SecurityContext("k_asme")
