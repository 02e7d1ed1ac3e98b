"""A short message as a card stores it: the SMS centre's address, then the TPDU (TS 23.040 9.2.2)."""

from __future__ import annotations

import re
from dataclasses import dataclass

from usimemu.coding.alpha import decode_septets, encode_septets, encode_ucs2
from usimemu.coding.bcd import pack_digits, unpack_digits
from usimemu.coding.text import quoted
from usimemu.errors import InputError

_DELIVER, _SUBMIT, _HAS_HEADER = 0, 1, 0x40
_INTERNATIONAL, _ALPHANUMERIC, _NUMBER_TYPE = 0x10, 0x50, 0x70
_SEPTETS, _OCTETS, _UCS2 = 0x00, 0x04, 0x08
_VALIDITY_SIZES = (0, 7, 1, 7)
_TIME = bytes.fromhex("00101000000000")  # the start of the year 2000


@dataclass(frozen=True)
class ShortMessage:
    number: str  # the sender's, or in a message to be sent the receiver's
    text: str  # 8-bit data is given in hex

    @classmethod
    def from_bytes(cls, data: bytes) -> ShortMessage:
        try:
            first, rest = data[1 + data[0]], data[2 + data[0] :]
            if first & 3 not in (_DELIVER, _SUBMIT):
                raise InputError("it is neither a received message nor one to be sent")
            rest = rest[first & 3 :]  # past a submission's reference
            end = 2 + (rest[0] + 1) // 2
            times = _VALIDITY_SIZES[first >> 3 & 3] if first & 3 == _SUBMIT else len(_TIME)
            coding, length, body = rest[end + 1], rest[end + 2 + times], rest[end + 3 + times :]
            return cls(
                _number(rest[:end]), _text(coding, length, body, 1 + body[0] if first & _HAS_HEADER else 0)
            )
        except IndexError:
            raise InputError("the message is cut off") from None

    def to_bytes(self) -> bytes:
        """As a received message, from no SMS centre in particular."""
        if not re.fullmatch(r"\+?[0-9]{1,20}", self.number):
            raise InputError(f"a message needs a number of 1 to 20 digits; found {quoted(self.number)}")
        digits = self.number.lstrip("+")
        address = bytes([len(digits), 0x91 if self.number[0] == "+" else 0x81]) + pack_digits(digits)
        septets = encode_septets(self.text)
        body, length = septets or (wide := encode_ucs2(self.text)[1:], len(wide))
        if len(body) > 140:
            raise InputError("the text is too long for one message")
        return (
            b"\x00\x04"
            + address
            + bytes([0, _SEPTETS if septets else _UCS2])
            + _TIME
            + bytes([length])
            + body
        )


def _number(address: bytes) -> str:
    if address[1] & _NUMBER_TYPE == _ALPHANUMERIC:
        return decode_septets(address[2:], 4 * address[0] // 7)
    return "+" * (address[1] & _NUMBER_TYPE == _INTERNATIONAL) + unpack_digits(address[2:])[: address[0]]


def _text(coding: int, length: int, body: bytes, header: int) -> str:
    """The alphabet follows from the data coding scheme (TS 23.038 4)."""
    alphabet = (
        coding & 0x0C if coding < 0x80 else {0xE: _UCS2, 0xF: coding & _OCTETS}.get(coding >> 4, _SEPTETS)
    )
    if alphabet == _UCS2:
        return body[header:length].decode("utf-16-be", "replace")
    if alphabet == _OCTETS:
        return body[header:length].hex().upper()
    return decode_septets(body, length, skip=(8 * header + 6) // 7)
