"""What an ME shows as a network's name: EF_PNN, EF_OPL, EF_OPL5G and EF_SPDI (TS 31.102 4.2.58 on)."""

from __future__ import annotations

from usimemu.coding.alpha import decode_septets, encode_septets, encode_ucs2
from usimemu.coding.text import printable
from usimemu.files.codecs.compound import OPTIONAL_NUMBER, WILD_NETWORK, Settled
from usimemu.files.codecs.kinds import ALPHA, CODE, NETWORK, NONE
from usimemu.files.codecs.layout import REST, Layout, Part, Slots
from usimemu.files.codecs.or_hex import or_hex
from usimemu.files.codecs.tagged import Tagged, Wrapped

_SMS_ALPHABET, _UCS2, _CODING = 0x80, 0x90, 0xF0  # of the first byte; its low three bits count the spare ones


class _NetworkName(Settled):
    """TS 24.008 10.5.3.5a, from its third octet on."""

    def show(self, raw: bytes) -> str:
        if self.problem(raw):
            return super().show(raw)
        if raw[0] & _CODING == _UCS2:
            return printable(raw[1:].decode("utf-16-be", "replace")) or NONE
        return printable(decode_septets(raw[1:], (8 * len(raw[1:]) - (raw[0] & 7)) // 7)) or NONE

    def problem(self, raw: bytes) -> str | None:
        return None if raw[0] & _CODING in (_SMS_ALPHABET, _UCS2) else f"the coding {raw[0]:02X} is reserved"

    def pack(self, text: str, raw: bytes) -> bytes:
        if septets := encode_septets(text):
            packed, count = septets
            return bytes([_SMS_ALPHABET | -7 * count % 8]) + packed
        return bytes([_UCS2]) + encode_ucs2(text)[1:]


class _OperatorList(Layout):
    """A record that gets only its PLMN stands for all its areas, and for the first name."""

    def __init__(self, size: int) -> None:
        areas = Part("first_area", size, CODE), Part("last_area", size, CODE)
        parts = (
            Part("plmn", 3, WILD_NETWORK),
            *areas,
            Part("name_record", 1, OPTIONAL_NUMBER),
            Part("rfu", REST),
        )
        super().__init__(*parts, default="plmn", brief=tuple(part.name for part in parts[:4]), optional=True)
        self.usual = bytes(size) + b"\xfe".rjust(size, b"\xff") + b"\x01"

    def write(self, name: str, text: str, data: bytes) -> bytes:
        changed = super().write(name, text, data)
        if changed != data and not data[3 : self.size].strip(b"\xff"):
            return super().write(name, text, data[:3] + self.usual + data[self.size :])
        return changed


_NAME = _NetworkName()
PNN = or_hex(
    Tagged(
        {
            0x43: Part("name", REST, _NAME),
            0x45: Part("short_name", REST, _NAME),
            0x80: Part("note", REST, ALPHA),
        },
        default="name",
    )
)
OPL = or_hex(_OperatorList(2))
OPL_5G = or_hex(_OperatorList(3))
SPDI = or_hex(Wrapped(Slots("plmn", NETWORK, b"\xff" * 3, fewest=0), 0xA3, 0x80))
