"""The kernel's SCTP: one socket for all eNBs (RFC 6458 3), with Linux's structures."""

from __future__ import annotations

import errno
import select
import socket
import struct
import sys
import time
from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from usimemu.errors import InputError, LinkError

PORT, PPID = 36412, 18  # TS 36.412 7
_SCTP = 132
_NODELAY, _EVENTS, _SNDRCV = 3, 11, 1
_DATA_AND_ASSOCIATION_EVENTS = bytes([1, 1]) + bytes(6)
_INFO = struct.Struct("=H6x4s16xi")  # sctp_sndrcvinfo: stream, protocol identifier, association
_CHANGE = struct.Struct("=H6xH2xH2xi")  # sctp_assoc_change: type, state, outbound streams, association
_NOTIFICATION, _ASSOCIATION_CHANGE = 0x8000, 0x8001
_UP, _RESTARTED = 0, 2
_LARGEST = 65536
_NO_SCTP = (errno.EPROTONOSUPPORT, errno.ESOCKTNOSUPPORT, errno.EPROTOTYPE)


class Arrival(NamedTuple):
    """Without `data`, the association has ended or begun anew."""

    association: Hashable
    host: str
    data: bytes | None


class Transport(Protocol):
    """Associations, and the time that passes while waiting on them."""

    @property
    def host(self) -> str: ...

    def time(self) -> float: ...

    def receive(self, seconds: float) -> Arrival | None: ...

    def send(self, association: Hashable, data: bytes, *, of_me: bool) -> None:
        """Raises OSError if the association is gone, or takes nothing more."""


class Listener:
    def __init__(self, host: str, port: int) -> None:
        place = f"{host} port {port}"
        try:
            family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot listen on {place}: {error}") from None
        self.host = str(address[0])
        self._socket = _open(family)
        self._streams: dict[Hashable, int] = {}
        try:
            if family == socket.AF_INET6:
                self._socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            self._socket.setsockopt(_SCTP, _EVENTS, _DATA_AND_ASSOCIATION_EVENTS)
            self._socket.setsockopt(_SCTP, _NODELAY, 1)
            self._socket.bind(address)
            self._socket.listen()
        except OSError as error:
            self._socket.close()
            advice = {
                errno.EADDRINUSE: "; stop the other MME",
                errno.EADDRNOTAVAIL: "; give an address of this computer",
            }.get(error.errno or 0, "")
            raise InputError(f"cannot listen on {place}: {error.strerror}{advice}") from None
        self._socket.setblocking(False)

    def time(self) -> float:
        return time.monotonic()

    def receive(self, seconds: float) -> Arrival | None:
        if not select.select([self._socket], [], [], seconds)[0]:
            return None
        try:
            data, ancillary, flags, source = self._socket.recvmsg(_LARGEST, 2 * _INFO.size)
        except OSError:  # one association's trouble, of which a notice follows
            return None
        if not flags & _NOTIFICATION:
            known = [_INFO.unpack(info)[2] for level, _, info in ancillary if level == _SCTP]
            return Arrival(known[0] if known else source, source[0], data)
        kind, state, streams, association = _CHANGE.unpack_from(data.ljust(_CHANGE.size, b"\0"))
        if kind != _ASSOCIATION_CHANGE:
            return None
        self._streams.pop(association, None)
        if state in (_UP, _RESTARTED):
            self._streams[association] = streams
        return None if state == _UP else Arrival(association, "", None)

    def send(self, association: Hashable, data: bytes, *, of_me: bool) -> None:
        """Stream 0 is kept for what concerns no one ME (TS 36.412 7)."""
        if isinstance(association, tuple):  # a stand-in for SCTP that knows peers by their addresses
            self._socket.sendto(data, association)
            return
        stream = int(of_me and self._streams.get(association, 1) > 1)
        info = _INFO.pack(stream, PPID.to_bytes(4, "big"), association)
        self._socket.sendmsg([data], [(_SCTP, _SNDRCV, info)])

    def close(self) -> None:
        self._socket.close()


def _open(family: int) -> Any:
    """A socket, with the calls that Windows lacks."""
    if sys.platform != "linux":
        raise LinkError("S1AP needs the SCTP of Linux; run this command on Linux, or in a virtual machine")
    try:
        return socket.socket(family, socket.SOCK_SEQPACKET, _SCTP)
    except OSError as error:
        if error.errno not in _NO_SCTP:
            raise LinkError(f"cannot open an SCTP socket: {error.strerror}") from None
        raise LinkError(
            "this kernel has no SCTP, which S1AP needs. Load it with 'sudo modprobe sctp' (on the host, if "
            "this is a container); if there is no such module, install the kernel's extra modules, or use a "
            "virtual machine"
        ) from None
