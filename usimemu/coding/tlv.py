"""BER-TLV objects (ISO/IEC 8825-1, as TS 101 220 7.1 restricts them)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from usimemu.errors import InputError


class Tlv(NamedTuple):
    """One object, and where it stood: the tag at `start`, the value up to `end`."""

    tag: int
    value: bytes
    start: int
    end: int

    @property
    def value_start(self) -> int:
        return self.end - len(self.value)


def encode_tlv(tag: int, value: bytes) -> bytes:
    size = len(value)
    if size < 0x80:
        return _shortest(tag) + bytes([size]) + value
    length = _shortest(size)
    return _shortest(tag) + bytes([0x80 | len(length)]) + length + value


def read_tag(data: bytes, start: int = 0) -> tuple[int, int]:
    """The tag of one to three bytes at `start`, and the offset after it."""
    end = start + 1
    if end <= len(data) and data[start] & 0x1F == 0x1F:
        end += 1
        while end <= len(data) and data[end - 1] & 0x80:
            end += 1
    if end > len(data) or end - start > 3:
        raise InputError(f"the tag at byte {start + 1} is cut off or longer than 3 bytes")
    return int.from_bytes(data[start:end], "big"), end


def read_header(data: bytes, start: int = 0) -> tuple[int, int, int]:
    """The tag and the length of the object at `start`, and the offset of its value."""
    tag, offset = read_tag(data, start)
    if offset >= len(data):
        raise InputError(f"tag {tag:02X} at byte {start + 1} has no length")
    first = data[offset]
    if first < 0x80:
        return tag, first, offset + 1
    end = offset + 1 + (first & 0x7F)
    if not 0x81 <= first <= 0x83 or end > len(data):
        raise InputError(f"tag {tag:02X} at byte {start + 1} has a malformed length ({first:02X})")
    return tag, int.from_bytes(data[offset + 1 : end], "big"), end


def iter_tlv(data: bytes) -> Iterator[Tlv]:
    """The objects of one level. The bytes 00 and FF between objects are padding."""
    start = 0
    while start < len(data):
        if data[start] in (0x00, 0xFF):
            start += 1
            continue
        tag, length, offset = read_header(data, start)
        end = offset + length
        if end > len(data):
            raise InputError(
                f"tag {tag:02X} at byte {start + 1} announces {length} bytes, but {len(data) - offset} follow"
            )
        yield Tlv(tag, data[offset:end], start, end)
        start = end


def tlv_values(data: bytes) -> dict[int, bytes]:
    """The value of each tag on one level; of a repeated tag, the first."""
    values: dict[int, bytes] = {}
    for item in iter_tlv(data):
        values.setdefault(item.tag, item.value)
    return values


def length_values(data: bytes) -> list[bytes]:
    """Values that each follow a byte with their length, up to the first that is cut off."""
    values = []
    while data and len(data) > data[0]:
        values.append(data[1 : 1 + data[0]])
        data = data[1 + data[0] :]
    return values


def _shortest(number: int) -> bytes:
    return number.to_bytes(max(1, (number.bit_length() + 7) // 8), "big")
