"""The payloads of a capture that concern a card or NAS, whatever they came wrapped in."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Iterator
from io import BufferedReader
from typing import NamedTuple

from usimemu.errors import InputError
from usimemu.trace import gsmtap
from usimemu.trace.captures import ip, sctp
from usimemu.trace.captures.frames import read_frames
from usimemu.trace.exchange import Cut, Logged
from usimemu.trace.recent import Recent

GSMTAP = "gsmtap"
OWN_LOG = "own-log"  # NAS as srsUE logs it: after deciphering, and before protecting
_SRSRAN_LINKS = {148: OWN_LOG, 150: "s1ap", 151: OWN_LOG, 152: "ngap"}
_MAC_LINKS, _EXPORTED, _RAW_IP = (147, 149), 252, 101
_MAC_NAMES = ("mac-lte", "mac-nr", "rlc-lte", "rlc-nr", "pdcp-lte", "pdcp-nr")
_MAC_MARKS = tuple(name.encode() for name in _MAC_NAMES)  # what such a frame starts with inside UDP
_NAME_TAG, _ADDRESS_TAGS, _PORT_TAGS = 12, ((20, 22), (21, 23)), (25, 26)  # of an exported PDU
_COPY_SECONDS = 0.01  # how near the same packet on another interface is
_UDP = struct.Struct(">HHH2x")  # SCTP starts with its ports too


class Payload(NamedTuple):
    frame: int  # from 1
    time: float | None
    protocol: str  # as Wireshark names it
    data: bytes
    peers: frozenset[bytes] = frozenset()  # the two ends of its association, where the capture has them


_Found = Iterable[Logged | Payload]


class Capture:
    """One walk through a file. With `air` False it gives the card's records alone."""

    def __init__(self, source: str, warn: Callable[[str], None], *, air: bool) -> None:
        self.packets = 0
        self.first: float | None = None  # the times of the first packet and the latest, of any kind
        self.last: float | None = None
        self.mac_layer = False
        self._source, self._warn, self._air = source, warn, air
        self._foreign: set[int] = set()
        self._ip, self._sctp = ip.IpReader(), sctp.SctpReader()
        self._datagrams: Recent[bytes, tuple[int | None, float]] = Recent(4096)
        self._interface: int | None = None

    def items(self, stream: BufferedReader, start: bytes) -> Iterator[Logged | Payload]:
        try:
            for self._interface, link, time, frame in read_frames(stream, start):
                if time is not None:
                    self.last = time
                    if self.first is None:
                        self.first = time
                yield from self._in_frame(link, time, frame)
                self.packets += 1
        except EOFError:
            number = self.packets
            self._warn(f"{self._source} is cut off in packet {number + 1}; the {number} before it were read")
        except InputError as error:
            raise InputError(f"{self._source}, packet {self.packets + 1}: {error}") from None
        except (struct.error, IndexError):
            where = f"{self._source}, packet {self.packets + 1}"
            raise InputError(f"{where}: the capture is damaged here") from None

    def advice(self) -> str:
        """What to do about a capture in which nothing was found, as further sentences."""
        if self.mac_layer:
            return (
                ". It is a capture of the MAC layer, where NAS lies under RLC, PDCP and their ciphering. "
                "Record NAS at the UE (srsUE: [pcap] enable = nas), or S1AP or NGAP at the base station "
                "(srsENB: [pcap] s1ap_enable = true; srsRAN's gNB: ngap_enable: true) or at the core"
            )
        if self._foreign:
            links = ", ".join(map(str, sorted(self._foreign)))
            return f". Link type {links} is not read; capture on Ethernet, loopback or 'any'"
        return "" if self._air else ". If it holds NAS, give it to 'trace show' or to 'verify --nas'"

    def _in_frame(self, link: int, time: float | None, frame: bytes) -> _Found:
        if link in ip.LINKS:
            protocol, addresses, data = self._ip.packet(link, frame) or (0, b"", b"")
            if len(data) < _UDP.size:
                return ()
            source, destination, length = _UDP.unpack_from(data)
            if protocol == ip.SCTP:
                return self._in_sctp(addresses, data, time)
            if gsmtap.PORT in (source, destination):
                return self._in_gsmtap(data[8 : length if length > 8 else None], length - 8, time)
            if sctp.UDP_PORT in (source, destination):
                return self._in_sctp(addresses, data[8:], time)
            self.mac_layer |= data.startswith(_MAC_MARKS, 8)
        elif link in _SRSRAN_LINKS:
            return self._payload(time, _SRSRAN_LINKS[link], frame)
        elif link == _EXPORTED:
            return self._exported(time, frame)
        else:
            self.mac_layer |= link in _MAC_LINKS
            self._foreign.add(link)
        return ()

    def _in_gsmtap(self, datagram: bytes, size: int, time: float | None) -> _Found:
        of_card = gsmtap.is_of_card(datagram)
        if len(datagram) < size and (of_card or self._air):
            raise InputError(
                f"only {len(datagram)} of its {size} GSMTAP bytes were captured; "
                "capture with no snapshot length"
            )
        if self._interface is not None and time is not None and self._is_copy(datagram, time):
            return ()
        if not of_card:
            self.mac_layer |= gsmtap.is_mac(datagram)
            return self._payload(time, GSMTAP, datagram)
        record = gsmtap.from_datagram(datagram, time)
        if isinstance(record, Cut):
            record = record._replace(where=f"packet {self.packets + 1}")
        return (record,) if record else ()

    def _is_copy(self, datagram: bytes, time: float) -> bool:
        """A capture of both `lo` and `any` has each packet twice."""
        first = self._datagrams.get(datagram)
        if first and first[0] != self._interface and abs(first[1] - time) < _COPY_SECONDS:
            return True
        self._datagrams[datagram] = self._interface, time
        return False

    def _in_sctp(self, addresses: bytes, packet: bytes, time: float | None) -> _Found:
        if not self._air:
            return ()
        half = len(addresses) // 2
        peers = frozenset({addresses[:half] + packet[:2], addresses[half:] + packet[2:4]})
        return [Payload(self.packets + 1, time, *pdu, peers) for pdu in self._sctp.pdus(packet)]

    def _payload(self, time: float | None, protocol: str, data: bytes, *peers: bytes) -> _Found:
        return (
            (Payload(self.packets + 1, time, protocol, data, frozenset(peers)),) if data and self._air else ()
        )

    def _exported(self, time: float | None, frame: bytes) -> _Found:
        tags, at, tag = {}, 0, None
        while tag != 0 and at + 4 <= len(frame):
            tag, length = struct.unpack_from(">HH", frame, at)
            tags[tag] = frame[at + 4 : at + 4 + length]
            at += 4 + length
        name = tags.get(_NAME_TAG, b"").rstrip(b"\x00").decode("ascii", "replace")
        data = frame[at:]
        if name in ("ip", "ipv6"):
            return self._in_frame(_RAW_IP, time, data)
        if name == GSMTAP:
            return self._in_gsmtap(data, len(data), time)
        self.mac_layer |= name.startswith(_MAC_NAMES) or (name == "udp" and data.startswith(_MAC_MARKS, 8))
        peers = (
            tags.get(four, tags.get(six, b"")) + tags.get(port, b"")
            for (four, six), port in zip(_ADDRESS_TAGS, _PORT_TAGS, strict=True)
        )
        return self._payload(time, name, data, *peers)
