"""The frames of a pcap or pcapng file.

dpkt's pcapng reader knows one interface and one section, and neither of its readers notices a packet that
is cut off, so the walk from block to block is done here.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from io import BufferedReader

from usimemu.errors import InputError

LARGEST_BLOCK = 16 * 2**20
_READ_AHEAD = 2**16
_MOST_INTERFACES = 4096
_SECTION = b"\x0a\x0d\x0d\x0a"
_NANOSECONDS = (b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1")
MAGICS = (_SECTION, b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", *_NANOSECONDS)
_SECTION_BLOCK, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = (
    0x0A0D0D0A,
    1,
    2,
    3,
    6,
)  # the blocks of pcapng
_THREE_NUMBERS = {order: struct.Struct(order + "III").unpack_from for order in "<>"}
_RESOLUTION, _OFFSET = 9, 14  # options of an interface

# The interface if there are several, its link type, seconds since 1970, and the bytes.
Frame = tuple[int | None, int, float | None, bytes]
_Interface = tuple[int, float, int]  # its link type, its ticks in a second, and the seconds to add


def read_frames(stream: BufferedReader, start: bytes) -> Iterator[Frame]:
    """`start` is the file's first bytes, which `stream` has yet to give. EOFError: it is cut off."""
    return _pcapng_frames(stream) if start.startswith(_SECTION) else _pcap_frames(stream)


def _extended(data: bytes, stream: BufferedReader, size: int, *, may_end: bool = False) -> bytes:
    """`data` and what follows it: at least `size` bytes, and as many more as are at hand."""
    if size > LARGEST_BLOCK:
        raise InputError(f"the capture is damaged here: a block has at most {LARGEST_BLOCK // 2**20} MB")
    while len(data) < size:
        more = stream.read1(max(size - len(data), _READ_AHEAD))
        if not more and (data or not may_end):
            raise EOFError
        if not more:
            break
        data += more
    return data


def _pcap_frames(stream: BufferedReader) -> Iterator[Frame]:
    data, at = _extended(b"", stream, 24), 24
    order = ">" if data[0] == 0xA1 else "<"
    link = struct.unpack_from(order + "I", data, 20)[0] & 0xFFFF
    ticks = 1e9 if data[:4] in _NANOSECONDS else 1e6
    three_numbers = _THREE_NUMBERS[order]
    while True:
        if at + 16 > len(data):
            data, at = _extended(data[at:], stream, 16, may_end=True), 0
            if not data:
                return
        seconds, fraction, length = three_numbers(data, at)
        if at + 16 + length > len(data):
            data, at = _extended(data[at:], stream, 16 + length), 0
        at += 16 + length
        yield None, link, seconds + fraction / ticks, data[at - length : at]


def _pcapng_frames(stream: BufferedReader) -> Iterator[Frame]:
    data, at, order = b"", 0, "<"
    three_numbers = _THREE_NUMBERS[order]
    interfaces: list[_Interface] = []
    while True:
        if at + 12 > len(data):
            data, at = _extended(data[at:], stream, 12, may_end=True), 0
            if not data:
                return
        kind, size, index = three_numbers(data, at)
        if kind == _SECTION_BLOCK:
            order, interfaces = ">" if data[at + 8] == 0x1A else "<", []
            three_numbers = _THREE_NUMBERS[order]
            size = three_numbers(data, at)[1]
        if at + size > len(data):
            data, at = _extended(data[at:], stream, size), 0
        end = at + size - 4
        if size < 12 or data[end : end + 4] != data[at + 4 : at + 8]:
            raise InputError("the capture is damaged here: the two lengths of a block differ")
        if kind in (_PACKET, _OLD_PACKET):
            if kind == _OLD_PACKET:
                index = struct.unpack_from(order + "H", data, at + 8)[0]
            high, low, length = three_numbers(data, at + 12)
            link, ticks, offset = interfaces[index]
            frame = data[at + 28 : at + 28 + length if at + 28 + length < end else end]
            yield index if len(interfaces) > 1 else None, link, offset + (high << 32 | low) / ticks, frame
        elif kind == _SIMPLE_PACKET:
            yield None, interfaces[0][0], None, data[at + 12 : end]
        elif kind == _INTERFACE and len(interfaces) < _MOST_INTERFACES:
            interfaces.append(_interface(data[at:end], order))
        at += size


def _interface(block: bytes, order: str) -> _Interface:
    ticks, offset, at = 1e6, 0, 16
    while at + 4 < len(block):
        code, length = struct.unpack_from(order + "HH", block, at)
        if code == _RESOLUTION:
            power = block[at + 4]
            ticks = (2.0 if power & 0x80 else 10.0) ** (power & 0x7F)
        elif code == _OFFSET:
            offset = struct.unpack_from(order + "q", block, at + 4)[0]
        at += 4 + length + -length % 4
    return struct.unpack_from(order + "H", block, 8)[0], ticks, offset
