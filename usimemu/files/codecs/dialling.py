"""Telephone numbers: EF_ADN and its like (TS 51.011 10.5.1), and EF_SMSP (10.5.6)."""

from __future__ import annotations

import re

from usimemu.coding.bcd import pack_digits, unpack_digits
from usimemu.coding.text import quoted
from usimemu.errors import InputError
from usimemu.files.codec import Field
from usimemu.files.codecs.kinds import ALPHA, NONE, OPTIONAL_HEX, Kind, blank, filled, is_none
from usimemu.files.codecs.layout import REST, Layout, Part

_NIBBLES, _SIGNS = "ABCDE", "*#p?e"  # p is a pause, ? a digit to be asked for
_INTERNATIONAL, _UNKNOWN, _TYPE_BITS = 0x91, 0x81, 0x70
_MOST_DIGITS = 20


class _Address(Kind):
    """A length, the type of number, and ten bytes of digits.

    The length counts the bytes after it; in a TP address it counts digits (TS 23.040 9.1.2.5).
    """

    def __init__(self, counts_digits: bool = False) -> None:
        self.counts_digits = counts_digits

    def digits(self, raw: bytes) -> str:
        count = 0 if raw[0] == 0xFF else raw[0] if self.counts_digits else 2 * max(0, raw[0] - 1)
        return unpack_digits(raw[2:])[:count].rstrip("F")

    def show(self, raw: bytes) -> str:
        digits = self.digits(raw).translate(str.maketrans(_NIBBLES, _SIGNS))
        return "+" * (raw[1] & _TYPE_BITS == _INTERNATIONAL & _TYPE_BITS) + digits if digits else NONE

    def problem(self, raw: bytes) -> str | None:
        longest = _MOST_DIGITS if self.counts_digits else len(raw) - 1
        if longest < raw[0] < 0xFF:
            return f"the length is {raw[0]}; expected at most {longest}"
        return "a filler F stands among the digits" if "F" in self.digits(raw) else None

    def write(self, text: str, raw: bytes) -> bytes:
        number = re.sub(r"[\s()-]", "", text.lower())
        if (number or NONE) == self.show(raw) and not self.problem(raw):
            return raw
        if not number or is_none(number):
            return blank(raw)
        if not re.fullmatch(rf"\+?[0-9{_SIGNS}]{{1,{_MOST_DIGITS}}}", number):
            raise InputError(
                f"{quoted(text)} is not a number; expected up to {_MOST_DIGITS} digits, * or #, "
                "after a + if it is international"
            )
        digits = number.lstrip("+").translate(str.maketrans(_SIGNS, _NIBBLES))
        packed = pack_digits(digits)
        length = len(digits) if self.counts_digits else 1 + len(packed)
        return filled(bytes([length, _INTERNATIONAL if number[0] == "+" else _UNKNOWN]) + packed, raw)


ADDRESS = _Address()


class _SmsParameters(Layout):
    """A parameter counts only while its bit in `indicators` is 0."""

    def __init__(self, *parameters: Part) -> None:
        parts = (Part("name", REST, ALPHA), Part("indicators", 1), *parameters)
        super().__init__(*parts, default="smsc", brief=("name", "smsc"), optional=True)
        self.bits = {item.name: 1 << place for place, item in enumerate(parameters)}

    def fields(self, data: bytes) -> list[Field]:
        absent = int.from_bytes(data[self.spans(len(data))["indicators"]], "big")
        return [
            field._replace(text=NONE, problem=None) if absent & self.bits.get(field.name, 0) else field
            for field in super().fields(data)
        ]

    def write(self, name: str, text: str, data: bytes) -> bytes:
        if name not in self.bits:
            return super().write(name, text, data)
        clear = not text or is_none(text)
        if clear and any(field.name == name and field.text == NONE for field in self.fields(data)):
            return data
        record = bytearray(super().write(name, NONE if clear else text, data))
        place = self.spans(len(data))["indicators"].start
        record[place] = record[place] | self.bits[name] if clear else record[place] & ~self.bits[name]
        return bytes(record)


def dialling_number(*more: Part) -> Layout:
    return Layout(
        Part("name", REST, ALPHA),
        Part("number", 12, ADDRESS),
        Part("capability", 1, OPTIONAL_HEX),
        Part("extension", 1, OPTIONAL_HEX),
        *more,
        default="number",
        brief=("name", "number"),
        optional=True,
    )


DIALLING = dialling_number()
BARRED = dialling_number(Part("comparison", 1, OPTIONAL_HEX))
SMSP = _SmsParameters(
    Part("destination", 12, _Address(counts_digits=True)),
    Part("smsc", 12, ADDRESS),
    Part("protocol", 1),
    Part("coding", 1),
    Part("validity", 1),
)
