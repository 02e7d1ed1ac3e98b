"""From a frame to its UDP or SCTP packet.

Only the fields that lead there are read: most of a core's capture is user traffic, and decoding each such
packet whole, as dpkt does, takes several times as long as reading the file.
"""

from __future__ import annotations

import struct

from usimemu.trace.recent import Recent

UDP, SCTP = 17, 132
# By link type: where the EtherType stands, and where what it names starts.
_TYPED = {1: (12, 14), 113: (14, 16), 276: (0, 20)}  # Ethernet; Linux cooked, versions 1 and 2
_BARE = {0: 4, 108: 4, 12: 0, 101: 0, 228: 0, 229: 0}  # loopback of BSD and Windows; raw IP
LINKS = frozenset({*_TYPED, *_BARE})
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IPV4 = struct.Struct(">BxH2sHxB2x8s").unpack_from
_IPV6_OPTIONS, _IPV6_FRAGMENT = (0, 43, 60), 44

# The protocol, the source and the destination end to end, and the bytes from the protocol's header on.
Packet = tuple[int, bytes, bytes]


class IpReader:
    """It joins the fragments of SCTP. A fragment of UDP is user traffic: GSMTAP is never that long."""

    def __init__(self) -> None:
        self._fragments: Recent[bytes, dict[int, tuple[bytes, bool]]] = Recent(64)

    def packet(self, link: int, frame: bytes) -> Packet | None:
        """A copy inside an ICMP error is neither UDP nor SCTP at this level, and so is passed over."""
        at = _BARE.get(link)
        if at is None:
            where, at = _TYPED[link]
            while (kind := frame[where : where + 2]) in _VLAN_TYPES:
                where, at = at + 2, at + 4
            if kind not in _IP_TYPES:
                return None
        if len(frame) < at + 28:
            return None
        if frame[at] >> 4 == 6:
            return self._ipv6(frame[at:])
        first, length, number, fragment, protocol, addresses = _IPV4(frame, at)
        if protocol not in (UDP, SCTP):
            return None
        # The length is 0 where the interface segments.
        packet = protocol, addresses, frame[at + 4 * (first & 0x0F) : at + length if length else None]
        if fragment & 0x3FFF:
            return self._joined(packet, number, 8 * (fragment & 0x1FFF), bool(fragment & 0x2000))
        return packet

    def _ipv6(self, ip: bytes) -> Packet | None:
        protocol, data = ip[6], ip[40 : 40 + (ip[4] << 8 | ip[5] or len(ip))]
        while protocol in _IPV6_OPTIONS and len(data) >= 8:
            protocol, data = data[0], data[8 + 8 * data[1] :]
        if protocol == _IPV6_FRAGMENT and len(data) >= 8:
            packet = data[0], ip[8:40], data[8:]
            return self._joined(packet, data[4:8], data[2] << 8 | data[3] & 0xF8, bool(data[3] & 1))
        return (protocol, ip[8:40], data) if protocol in (UDP, SCTP) else None

    def _joined(self, fragment: Packet, number: bytes, offset: int, more: bool) -> Packet | None:
        protocol, addresses, part = fragment
        if protocol != SCTP:
            return None
        key = addresses + number
        parts = self._fragments[key] = self._fragments.get(key, {})
        parts[offset] = part, more
        data, more = b"", True
        while more:
            part, more = parts.get(len(data), (b"", False))
            if not part:
                return None
            data += part
        del self._fragments[key]
        return protocol, addresses, data
