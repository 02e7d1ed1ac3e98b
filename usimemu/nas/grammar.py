"""Splitting a message into its information elements, and joining them (TS 24.007 11.2).

The order, tag and format of each come from pycrate's class for the message. They are read from it once,
since decoding into its objects takes a millisecond or two for every message.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from usimemu.errors import InputError
from usimemu.nas.loader import pycrate
from usimemu.nas.messages import Layer


class Protocol(NamedTuple):
    discriminator: int
    type_at: int  # the place of the message type, which ends the header
    type_mask: int  # the bits above hold a sequence number
    module: str
    titles: str  # pycrate's table of message types
    first_long_tag: int = 0x80  # from here to 7F, an unknown element has a length of two bytes


PROTOCOLS = {
    Layer.ESM: Protocol(0x2, 2, 0xFF, "TS24301_ESM", "_ESM_dict", 0x78),
    Layer.CC: Protocol(0x3, 1, 0x3F, "TS24008_CC", "_CS_CC_dict"),
    Layer.MM: Protocol(0x5, 1, 0x3F, "TS24008_MM", "_CS_MM_dict"),
    Layer.RR: Protocol(0x6, 1, 0xFF, "TS44018_RR", "GSMRRTypeUL_dict"),
    Layer.EMM: Protocol(0x7, 1, 0xFF, "TS24301_EMM", "_EMM_dict", 0x78),
    Layer.GMM: Protocol(0x8, 1, 0xFF, "TS24008_GMM", "_PS_MM_dict"),
    Layer.SMS: Protocol(0x9, 1, 0xFF, "TS24011_PPSMS", "_SMSPP_CP_dict"),
    Layer.SM: Protocol(0xA, 1, 0xFF, "TS24008_SM", "_PS_SM_dict"),
    Layer.SS: Protocol(0xB, 1, 0x3F, "TS24080_SS", "_SS_dict"),
    Layer.FGSM: Protocol(0x2E, 3, 0xFF, "TS24501_FGSM", "_FGSM_dict", 0x70),
    Layer.FGMM: Protocol(0x7E, 2, 0xFF, "TS24501_FGMM", "_FGMM_dict", 0x70),
}
_LAYERS = {protocol.discriminator: layer for layer, protocol in PROTOCOLS.items()}
_LENGTH_SIZES = {"Type4LV": 1, "Type4TLV": 1, "Type6LVE": 2, "Type6TLVE": 2}
_PADDING = (b"\x00", b"\x2b")


class Part(NamedTuple):
    name: str
    tag: int | None  # only an optional one has it
    length_size: int = 0
    size: int = 0  # of a value with no length
    is_half: bool = False  # its value is half an octet, which is given and taken as a byte
    default: bytes = b""


class Grammar(NamedTuple):
    protocol: Protocol
    header: bytes
    mandatory: tuple[Part, ...]
    optional: Mapping[int, Part]  # by tag, in their order

    def split(self, data: bytes) -> dict[str, bytes]:
        """The value of each element by its name. Of a repeated one, the first counts."""
        values: dict[str, bytes] = {}
        at, is_low = len(self.header), False
        for part in self.mandatory:
            if not part.is_half:
                values[part.name], at = _value(part, data, at)
            elif at < len(data):
                values[part.name] = bytes([data[at] & 0xF if is_low else data[at] >> 4])
                at, is_low = at + is_low, not is_low
            else:
                raise InputError(f"it ends before its element {part.name}")
        while at < len(data):
            tag = data[at]
            if tag & 0x80:
                if half := self.optional.get(tag >> 4):
                    values.setdefault(half.name, bytes([tag & 0xF]))
                at += 1
            elif (known := self.optional.get(tag)) and not known.is_half:
                value, at = _value(known, data, at + 1)
                values.setdefault(known.name, value)
            elif data[at : at + 1] in _PADDING and not data[at:].strip(data[at : at + 1]):
                break
            else:
                _, at = _value(
                    Part(f"{tag:02X}", tag, 1 + (tag >= self.protocol.first_long_tag)), data, at + 1
                )
        return values

    def join(self, values: Mapping[str, bytes]) -> bytes:
        parts = (*self.mandatory, *(part for part in self.optional.values() if part.name in values))
        if lost := values.keys() - {part.name for part in parts}:
            raise InputError(
                f"this version of pycrate has no {', '.join(sorted(lost))} in it; upgrade pycrate"
            )
        digits = self.header.hex()
        for part in parts:
            value = values.get(part.name, part.default)
            if part.is_half:
                digits += ("" if part.tag is None else f"{part.tag:x}") + value.hex()[1]
                continue
            if len(value) >= 256**part.length_size if part.length_size else len(value) != part.size:
                raise InputError(f"its element {part.name} cannot have {len(value)} bytes")
            length = len(value).to_bytes(part.length_size, "big") if part.length_size else b""
            digits += ("" if part.tag is None else f"{part.tag:02x}") + (length + value).hex()
        return bytes.fromhex(digits)


def _value(part: Part, data: bytes, at: int) -> tuple[bytes, int]:
    start = at + part.length_size
    end = start + (int.from_bytes(data[at:start], "big") if part.length_size else part.size)
    if end > len(data):
        raise InputError(f"it ends inside its element {part.name}")
    return data[start:end], end


def layer_of(data: bytes) -> Layer:
    first = data[0] if data else 0
    return _LAYERS.get(first if first & 0xF == 0xE else first & 0xF, Layer.UNKNOWN)


def type_of(layer: Layer, data: bytes) -> int:
    protocol = PROTOCOLS[layer]
    has_extended_transaction = layer is Layer.SM and data[0] & 0x70 == 0x70
    at = protocol.type_at + has_extended_transaction
    if len(data) <= at:
        raise InputError("it ends before its message type")
    return data[at] & protocol.type_mask


@cache
def title_of(layer: Layer, code: int) -> str:
    title: str | None = getattr(_module(layer), PROTOCOLS[layer].titles).get(code)
    if title is None:
        raise InputError(f"{layer.value} has no message type {code:02X}")
    return title.rpartition(" - ")[2].upper()


@cache
def grammar_of(layer: Layer, kind: str) -> Grammar:
    """`kind` is the name of pycrate's class, without the layer's."""
    return _grammar(layer, getattr(_module(layer), layer.name + kind))


@cache
def grammar_of_type(layer: Layer, code: int) -> Grammar | None:
    """For the messages of EPS and 5GS that no layout has."""
    tables = (f"{layer.name}TypeClasses", f"{layer.name}TypeMOClasses")
    kinds = next(getattr(_module(layer), name) for name in tables if hasattr(_module(layer), name))
    return _grammar(layer, kinds[code]) if code in kinds else None


def _module(layer: Layer) -> Any:
    return pycrate(f"pycrate_mobile.{PROTOCOLS[layer].module}")


def _grammar(layer: Layer, kind: Any) -> Grammar:
    header, *elements = kind()._content
    parts = [_part(element) for element in elements]
    # Slips in pycrate 0.8, put right in a way that does no harm once they are mended.
    if kind.__name__ == "EMMServiceReject":  # TS 24.301 table 8.2.24.1
        parts = [part._replace(tag=0x5F) if part.name == "T3346" else part for part in parts]
    elif kind.__name__ == "GMMRoutingAreaUpdateAccept":  # the result is the high half
        parts[:2] = sorted(parts[:2], key=lambda part: part.name != "UpdateResult")
    mandatory = tuple(part for part in parts if part.tag is None)
    optional = {part.tag: part for part in parts if part.tag is not None}
    return Grammar(PROTOCOLS[layer], header.to_bytes(), mandatory, optional)


def _part(element: Any) -> Part:
    name, form = element._name, type(element).__name__
    tag = element["T"].get_val() if "T" in form[4:] or form == "Type2" else None
    if form in ("Uint", "Type1V", "Type1TV"):
        return Part(name, tag, is_half=True, default=b"\x00")
    if form == "Type2":
        return Part(name, tag)
    default = element[-1].to_bytes()
    if form in _LENGTH_SIZES:
        return Part(name, tag, _LENGTH_SIZES[form], default=default)
    return Part(name, tag, size=len(default) or 1, default=default)
