"""The frames of a pcap or pcapng file.

dpkt's pcapng reader knows one interface and one section, and neither of its readers notices a packet that
is cut off, so the walk from block to block is done here.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

from usimemu.errors import InputError

LARGEST_BLOCK = 16 * 2**20
_MOST_INTERFACES = 4096
_SECTION = b"\x0a\x0d\x0d\x0a"
_NANOSECONDS = (b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1")
MAGICS = (_SECTION, b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", *_NANOSECONDS)
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6  # the blocks of pcapng
_RESOLUTION, _OFFSET = 9, 14  # options of an interface

# The interface, its link type, seconds since 1970, and the bytes. A plain tuple, since there are millions.
Frame = tuple[int, int, float | None, bytes]


class _Interface(NamedTuple):
    link: int
    ticks: float  # in a second
    offset: int


def read_frames(stream: IO[bytes], start: bytes) -> Iterator[Frame]:
    """`start` is the file's first bytes, which `stream` has yet to give. EOFError: it is cut off."""
    return _pcapng_frames(stream) if start.startswith(_SECTION) else _pcap_frames(stream)


def _read(stream: IO[bytes], size: int, *, may_end: bool = False) -> bytes:
    if not 0 <= size <= LARGEST_BLOCK:
        raise InputError(f"the capture is damaged here: a block has at most {LARGEST_BLOCK // 2**20} MB")
    data = stream.read(size)
    if len(data) < size and (data or not may_end):
        raise EOFError
    return data


def _pcap_frames(stream: IO[bytes]) -> Iterator[Frame]:
    head = _read(stream, 24)
    order = ">" if head[0] == 0xA1 else "<"
    link = struct.unpack_from(order + "I", head, 20)[0] & 0xFFFF
    ticks = 1e9 if head[:4] in _NANOSECONDS else 1e6
    header = struct.Struct(order + "III4x")
    while raw := _read(stream, header.size, may_end=True):
        seconds, fraction, length = header.unpack(raw)
        yield 0, link, seconds + fraction / ticks, _read(stream, length)


def _pcapng_frames(stream: IO[bytes]) -> Iterator[Frame]:
    order = "<"
    interfaces: list[_Interface] = []
    while head := _read(stream, 12, may_end=True):
        if head[:4] == _SECTION:
            order, interfaces = ">" if head[8] == 0x1A else "<", []
        kind, size = struct.unpack_from(order + "II", head)
        block = head + _read(stream, size - 12)
        if block[-4:] != head[4:8]:
            raise InputError("the capture is damaged here: the two lengths of a block differ")
        if kind in (_PACKET, _OLD_PACKET):
            layout = "IIII" if kind == _PACKET else "H2xIII"
            index, high, low, length = struct.unpack_from(order + layout, block, 8)
            link, ticks, offset = interfaces[index]
            yield index, link, offset + (high << 32 | low) / ticks, block[28 : min(28 + length, size - 4)]
        elif kind == _SIMPLE_PACKET:
            yield 0, interfaces[0].link, None, block[12:-4]
        elif kind == _INTERFACE and len(interfaces) < _MOST_INTERFACES:
            interfaces.append(_interface(block, order))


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
    return _Interface(struct.unpack_from(order + "H", block, 8)[0], ticks, offset)
