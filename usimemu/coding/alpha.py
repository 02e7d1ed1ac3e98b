"""Names on a card: the SMS alphabet of TS 23.038, a byte a character, or UCS2 (TS 102 221 annex A)."""

from __future__ import annotations

from usimemu.coding.text import quoted
from usimemu.errors import InputError

_ESCAPE = 0x1B
_BASIC = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_EXTENDED = dict(zip(b"\x0a\x14\x28\x29\x2f\x3c\x3d\x3e\x40\x65", "\f^{}\\[~]|€", strict=True))
_CODES = {char: bytes([code]) for code, char in enumerate(_BASIC) if code != _ESCAPE}
_CODES |= {char: bytes([_ESCAPE, code]) for code, char in _EXTENDED.items()}


def decode_alpha(data: bytes) -> str:
    """The text in `data`, without its filling of FF."""
    if data[:1] == b"\x80":
        units = (int.from_bytes(data[n : n + 2], "big") for n in range(1, len(data) - 1, 2))
        return "".join(map(chr, units)).rstrip("\uffff")
    if data[:1] not in (b"\x81", b"\x82"):
        return _characters(data.rstrip(b"\xff"), None)
    start = 3 if data[0] == 0x81 else 4
    if len(data) < start or start + data[1] > len(data):
        raise InputError("the UCS2 text is cut off")
    base = data[2] << 7 if data[0] == 0x81 else int.from_bytes(data[2:4], "big")
    return _characters(data[start : start + data[1]], base)


def encode_alpha(text: str, room: int = 0) -> bytes:
    """`text` in the SMS alphabet if that has it, else in UCS2: packed, if only so it fits into `room`."""
    if all(char in _CODES for char in text):
        return b"".join(_CODES[char] for char in text)
    plain = encode_ucs2(text)
    foreign = [ord(char) for char in text if len(_CODES.get(char, b"")) != 1]
    low, high = min(foreign), max(foreign)
    if not room or len(plain) <= room or high - low > 0x7F or len(text) > 0xFF:
        return plain
    if low >> 7 == high >> 7 <= 0xFF:
        base, header = low & ~0x7F, bytes([0x81, len(text), low >> 7])
    else:
        base, header = low, bytes([0x82, len(text)]) + low.to_bytes(2, "big")
    return header + bytes(0x80 | ord(c) - base if ord(c) in foreign else _CODES[c][0] for c in text)


def encode_ucs2(text: str) -> bytes:
    """`text` with two bytes a character, after the mark 80."""
    if any(char >= "\uffff" or "\ud800" <= char <= "\udfff" for char in text):
        raise InputError(f"{quoted(text)} has a character outside UCS2, which a card cannot store")
    return b"\x80" + text.encode("utf-16-be")


def decode_septets(data: bytes, count: int, skip: int = 0) -> str:
    """`count` characters of seven bits, packed as in a short message, but for the first `skip`."""
    bits = int.from_bytes(data, "little")
    return _characters(bytes(bits >> 7 * n & 0x7F for n in range(skip, min(count, 8 * len(data) // 7))), None)


def encode_septets(text: str) -> tuple[bytes, int] | None:
    """`text` packed, and the number of its septets; None if the SMS alphabet lacks a character."""
    if not all(char in _CODES for char in text):
        return None
    codes = encode_alpha(text)
    bits = sum(code << 7 * n for n, code in enumerate(codes))
    return bits.to_bytes((7 * len(codes) + 7) // 8, "little"), len(codes)


def _characters(data: bytes, base: int | None) -> str:
    """A byte with its top bit set counts from `base`, where there is one."""
    text = []
    codes = iter(data)
    for code in codes:
        if code == _ESCAPE:
            code = next(codes, 0x20)
            if code in _EXTENDED:
                text.append(_EXTENDED[code])
                continue
        if code < 0x80:
            text.append(_BASIC[code])
        elif base is None:
            raise InputError(f"the byte {code:02X} is not in the SMS alphabet")
        else:
            text.append(chr(base + code - 0x80))
    return "".join(text)
