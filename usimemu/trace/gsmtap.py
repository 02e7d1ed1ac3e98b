"""GSMTAP, the header with which Osmocom's tools send what they see to Wireshark over UDP."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from usimemu.errors import InputError
from usimemu.trace.exchange import Cut, Exchange, Injection, Record, Reset
from usimemu.trace.tpdu import CONVENTIONS, sniffed, sniffed_reset, to_tpdus

PORT = 4729
TYPE_SIM = 0x04
# The types for what goes over the air, each with the sub-types that are in use.
TYPE_UM, UM_PCH = 0x01, 0x05
TYPE_ABIS = 0x02  # a bare message of RR, MM or GMM
TYPE_UMTS_RRC, UMTS_PCCH = 0x0C, 0x04
TYPE_LTE_RRC, LTE_PCCH = 0x0D, 0x06
TYPE_LTE_NAS, NAS_PLAIN, NAS_PROTECTED = 0x12, 0x00, 0x01
TYPE_LOG = 0x10
_MAC_TYPES = (b"\x0e", b"\x0f")
_VERSION = 2
_APDU, _ATR, _PPS_REQUEST, _PPS_RESPONSE = range(4)  # the sub-types of TYPE_SIM
_UPLINK = 0x4000  # a flag in the ARFCN
_HEADER = struct.Struct(">BBBBH6xBxBx")  # version, words, type, timeslot, ARFCN, sub-type, sub-slot
_NO_ATR = b"\x3b\x05reset"  # stands for an ATR that was not seen; Wireshark calls a shorter one malformed
_BAD_HEADER = (b"\x67", b"\x68", b"\x6d", b"\x6e")  # SW1 for a command that starts as an ATR does
_LOG = bytes([_VERSION, _HEADER.size // 4, TYPE_LOG])
_LOG_HEADER = struct.Struct(">I4x16s4xB3x16s36x")  # seconds, program, level, subsystem
_PROGRAM, _NOTICE, _INJECTED = b"usimemu", 5, b"injected"
_END_OF_TAGS = b"\xff\xfe"


def _named(prefix: str, first: int, names: str) -> dict[int, str]:
    return {number: f"{prefix}.{name}" for number, name in enumerate(names.split(), first) if name != "-"}


# The protocol of each sub-type, by version and type, as Wireshark names it.
_SUB_TYPES: dict[tuple[int, int], dict[int, str]] = {
    (2, TYPE_UMTS_RRC): _named("rrc", 0, "dl.dcch ul.dcch dl.ccch ul.ccch pcch - - - bcch.bch")
    | _named("rrc", 16, "si.mib si.sib1"),
    (2, TYPE_LTE_RRC): _named("lte-rrc", 0, "dl.ccch dl.dcch ul.ccch ul.dcch - bcch.dl.sch pcch")
    | _named("lte-rrc", 14, "dl.ccch.nb dl.dcch.nb ul.ccch.nb ul.dcch.nb - - bcch.dl.sch.nb pcch.nb"),
    (3, 0x0403): _named("lte-rrc", 3, "bcch.dl.sch - - - pcch dl.ccch dl.dcch ul.ccch ul.dcch")
    | _named("lte-rrc", 0x203, "bcch.dl.sch.nb pcch.nb dl.ccch.nb dl.dcch.nb ul.ccch.nb - ul.dcch.nb"),
    (3, 0x0503): _named("nr-rrc", 2, "bcch.dl.sch dl.ccch dl.dcch - pcch ul.ccch - ul.dcch"),
}
_NAS_TYPES = ((2, TYPE_LTE_NAS), (3, 0x0404), (3, 0x0504))


class Packet(NamedTuple):
    """Types and sub-types are numbered anew in version 3, which has no channel and no direction."""

    version: int
    kind: int
    sub_type: int
    body: bytes
    uplink: bool = False
    channel: tuple[int, int, int] = (0, 0, 0)  # ARFCN, timeslot, sub-slot

    @property
    def is_nas(self) -> bool:
        """Whether it holds a bare message of EPS or 5GS."""
        return (self.version, self.kind) in _NAS_TYPES

    @property
    def rrc(self) -> str:
        """The channel of RRC that it is from, if it is one that matters here."""
        return _SUB_TYPES.get((self.version, self.kind), {}).get(self.sub_type, "")


def datagram(kind: int, payload: bytes, *, sub_type: int = 0, uplink: bool = False) -> bytes:
    """A GSMTAP packet of any type."""
    return _HEADER.pack(_VERSION, _HEADER.size // 4, kind, 0, _UPLINK * uplink, sub_type, 0) + payload


def to_datagrams(record: Record | Injection) -> Iterator[bytes]:
    if isinstance(record, Injection):
        header = _LOG_HEADER.pack(int(record.time or 0), _PROGRAM, _NOTICE, _INJECTED)
        yield datagram(TYPE_LOG, header + record.text.encode() + b"\n")
    elif isinstance(record, Reset):
        yield datagram(TYPE_SIM, record.atr or _NO_ATR, sub_type=_ATR)
    else:
        for tpdu in to_tpdus(record):
            yield datagram(TYPE_SIM, tpdu)


def is_of_card(packet: bytes) -> bool:
    """Whether it is a SIM's traffic, or our note of a fault that was injected there."""
    if len(packet) > 2 and packet[2] == TYPE_SIM:
        return packet[0] == _VERSION
    if packet[:3] != _LOG or len(packet) <= _HEADER.size + _LOG_HEADER.size:
        return False
    _, program, _, subsystem = _LOG_HEADER.unpack_from(packet, _HEADER.size)
    return (program.rstrip(b"\x00"), subsystem.rstrip(b"\x00")) == (_PROGRAM, _INJECTED)


def is_mac(packet: bytes) -> bool:
    return packet[:1] == b"\x02" and packet[2:3] in _MAC_TYPES


def parse(packet: bytes) -> Packet | None:
    """None if its header is damaged, or of another version."""
    if packet[:1] == b"\x03":
        return _parse_version_3(packet)
    if len(packet) < _HEADER.size:
        return None
    version, words, kind, timeslot, arfcn, sub_type, sub_slot = _HEADER.unpack_from(packet)
    if version != _VERSION or not _HEADER.size <= 4 * words <= len(packet):
        return None
    channel = arfcn & ~_UPLINK, timeslot, sub_slot
    return Packet(version, kind, sub_type, packet[4 * words :], bool(arfcn & _UPLINK), channel)


def _parse_version_3(packet: bytes) -> Packet | None:
    """The body follows the last tag: SCAT rounds the header's length up, and adds no padding."""
    at = 8
    while packet[at : at + 2] != _END_OF_TAGS:
        if at + 4 > len(packet):
            return None
        at += 4 + int.from_bytes(packet[at + 2 : at + 4], "big")
    kind, sub_type = struct.unpack_from(">HH", packet, 4)
    return Packet(3, kind, sub_type, packet[at + 2 :])


def from_datagram(packet: bytes, time: float | None) -> Record | Injection | Cut | None:
    """What a packet that `is_of_card` holds; None for the negotiation of speed."""
    record = _record(packet)
    if isinstance(record, Exchange):
        return Exchange(record.command, record.response, time)
    return record and record._replace(time=time)


@lru_cache(maxsize=1024)  # a terminal says the same things again and again
def _record(packet: bytes) -> Record | Injection | Cut | None:
    if packet[2] == TYPE_LOG:
        return Injection(packet[_HEADER.size + _LOG_HEADER.size :].decode(errors="replace").strip())
    if not _HEADER.size <= 4 * packet[1] <= len(packet):
        raise InputError("its GSMTAP header is damaged")
    sub_type, body = packet[12], packet[4 * packet[1] :]
    unmarked_atr = sub_type == _APDU and body[:1] in CONVENTIONS and body[-2:-1] not in _BAD_HEADER
    if sub_type == _ATR or unmarked_atr:
        return Reset(b"") if body in (_NO_ATR, b"") else sniffed_reset(body, None)
    if sub_type in (_PPS_REQUEST, _PPS_RESPONSE):
        return None
    if sub_type != _APDU:
        raise InputError(f"it has GSMTAP sub-type {sub_type}; expected whole exchanges (0) or ATRs (1)")
    return sniffed(body, None)
