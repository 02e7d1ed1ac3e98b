"""The bytes of a pcap or pcapng file that holds GSMTAP of any type, and S1AP or NGAP."""

from __future__ import annotations

import io
import struct
from collections import Counter

import dpkt

from usimemu.trace.gsmtap import PORT

_LOOPBACK, _CORE = bytes([127, 0, 0, 1]), bytes([127, 0, 0, 2])
_SNAP_LENGTH = 0x40000
_WHOLE = 0x03  # the flags of a chunk that is the first and the last of its PDU


class CaptureEncoder:
    """It does no I/O: write `start`, and then what `packet` gives."""

    def __init__(self, *, pcapng: bool) -> None:
        self._buffer = io.BytesIO()
        self._writer = (dpkt.pcapng if pcapng else dpkt.pcap).Writer(self._buffer, snaplen=_SNAP_LENGTH)
        self._chunks: Counter[tuple[int, bool]] = Counter()  # sent so far, by port and direction
        self.start = self._take()

    def packet(self, datagram: bytes, time: float) -> bytes:
        """`datagram` as a capture of the loopback interface would have it."""
        udp = dpkt.udp.UDP(sport=PORT, dport=PORT, ulen=8 + len(datagram), data=datagram)
        return self._frame(dpkt.ip.IP(src=_LOOPBACK, dst=_LOOPBACK, p=dpkt.ip.IP_PROTO_UDP, data=udp), time)

    def sctp_packet(self, pdu: bytes, time: float, *, ppid: int, port: int, uplink: bool) -> bytes:
        """`pdu` in one DATA chunk, between a base station and a core."""
        self._chunks[port, uplink] += 1
        tsn = self._chunks[port, uplink]
        data = struct.pack(">IHHI", tsn, 1, (tsn - 1) & 0xFFFF, ppid) + pdu
        chunk = struct.pack(">BBH", dpkt.sctp.DATA, _WHOLE, 4 + len(data)) + data + bytes(-len(data) % 4)
        sctp = dpkt.sctp.SCTP(sport=port, dport=port, vtag=1 + uplink, chunks=[chunk])
        source, destination = (_LOOPBACK, _CORE) if uplink else (_CORE, _LOOPBACK)
        ip = dpkt.ip.IP(src=source, dst=destination, p=dpkt.ip.IP_PROTO_SCTP, data=bytes(sctp))
        return self._frame(ip, time)

    def _frame(self, ip: dpkt.ip.IP, time: float) -> bytes:
        self._writer.writepkt(bytes(dpkt.ethernet.Ethernet(data=ip)), time)
        return self._take()

    def _take(self) -> bytes:
        data = self._buffer.getvalue()
        self._buffer.seek(0)
        self._buffer.truncate()
        return data
