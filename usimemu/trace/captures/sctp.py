"""The S1AP and NGAP PDUs in SCTP packets (RFC 9260 3.3.1), each once and whole."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from usimemu.errors import InputError
from usimemu.trace.recent import Recent

UDP_PORT = 9899  # RFC 6951
_BY_IDENTIFIER = {18: "s1ap", 60: "ngap"}
_BY_PORT = {36412: "s1ap", 38412: "ngap"}  # for a sender that leaves the identifier 0, or swaps its bytes
_DATA, _FIRST, _LAST = 0, 0x02, 0x01
_CHUNK = struct.Struct(">BBH")  # type, flags, length
_DATA_HEADER = struct.Struct(">4xI4xI")  # TSN, protocol identifier
_TSNS = 2**32


class SctpReader:
    """A chunk is known by its ports, verification tag and TSN, which a bridge or a NAT leaves alone."""

    def __init__(self) -> None:
        self._seen: Recent[tuple[bytes, int], bytes] = Recent(4096)
        self._fragments: Recent[tuple[bytes, int], tuple[int, bytes]] = Recent(256)

    def pdus(self, packet: bytes) -> Iterator[tuple[str, bytes]]:
        """Each with the name of its protocol."""
        flow, at = packet[:8], 12
        while at + _DATA_HEADER.size <= len(packet):
            kind, flags, length = _CHUNK.unpack_from(packet, at)
            chunk = packet[at : at + length]
            at += max(length + -length % 4, 4)
            if kind != _DATA or length <= _DATA_HEADER.size:
                continue
            tsn, identifier = _DATA_HEADER.unpack_from(chunk)
            source, destination = struct.unpack_from(">HH", flow)
            protocol = _BY_IDENTIFIER.get(identifier) or _BY_PORT.get(destination) or _BY_PORT.get(source)
            data = chunk[_DATA_HEADER.size :]
            # A capture that a tool made up may give every chunk the same TSN, so the bytes count too.
            if not protocol or self._seen.get((flow, tsn)) == data:
                continue
            if len(chunk) < length:
                raise InputError(
                    f"only {len(chunk)} of a chunk's {length} bytes were captured; "
                    "capture with no snapshot length"
                )
            self._seen[flow, tsn] = data
            if pdu := data if flags & _FIRST and flags & _LAST else self._joined(flow, tsn, flags, data):
                yield protocol, pdu

    def _joined(self, flow: bytes, tsn: int, flags: int, data: bytes) -> bytes:
        """The fragments of a PDU have consecutive TSNs, and may come in any order."""
        self._fragments[flow, tsn] = flags, data
        keys = [(flow, tsn)]
        for end, step in ((_FIRST, -1), (_LAST, 1)):
            keys.reverse()
            while not self._fragments[keys[-1]][0] & end:
                keys.append((flow, (keys[-1][1] + step) % _TSNS))
                if keys[-1] not in self._fragments:
                    return b""
        return b"".join(self._fragments.pop(key)[1] for key in keys)
