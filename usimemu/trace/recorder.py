"""Saving a trace and sending it as GSMTAP, without ever getting in the card's way."""

from __future__ import annotations

import os
import socket
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from usimemu.errors import InputError, StorageError
from usimemu.trace.exchange import Exchange, Injection, Record, Reset
from usimemu.trace.gsmtap import to_datagrams
from usimemu.trace.reader import is_image
from usimemu.trace.text import FIRST_LINE, format_record
from usimemu.trace.tracker import Tracker

if TYPE_CHECKING:
    from usimemu.trace.capture_writer import CaptureEncoder

Warn = Callable[[str], None]


def _to_stderr(message: str) -> None:
    with suppress(OSError):
        print(f"warning: {message}", file=sys.stderr)


class _File:
    """Each record goes to the system at once and whole, so a killed process leaves a readable file."""

    def __init__(self, path: Path, private: bool, warn: Warn) -> None:
        self._path, self._warn = path, warn
        self._size = 0
        self._failed = False
        self._is_new = not os.path.lexists(path)
        self.start: bytes | None = b""  # the file's first bytes, until they have replaced what it held
        try:
            if is_image(path):
                raise InputError(f"{path} is a card image; give the trace another name")
            flags = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
            self._descriptor = os.open(path, flags, 0o600 if private else 0o666)
            if private and stat.S_ISREG(os.fstat(self._descriptor).st_mode):
                path.chmod(0o600)
        except OSError as error:
            raise StorageError(f"cannot write the trace {path}: {error.strerror}") from None

    def begin(self) -> None:
        start, self.start = self.start, None
        if start is not None:
            with suppress(OSError):  # a pipe or a device has nothing to cut
                os.ftruncate(self._descriptor, 0)
            self.write(start)

    def write(self, data: bytes) -> None:
        """After a failure nothing more is written: a trace with a gap would give wrong verdicts."""
        if self.start is not None:
            self.begin()
        if self._failed:
            return
        try:
            rest = data
            while rest:
                rest = rest[os.write(self._descriptor, rest) :]
            self._size += len(data)
        except OSError as error:
            self._failed = True
            with suppress(OSError):
                os.ftruncate(self._descriptor, self._size)
            self._warn(
                f"cannot write the trace {self._path}: {error.strerror}. It ends here; the card goes on"
            )

    def close(self) -> None:
        with suppress(OSError):
            os.close(self._descriptor)
            if self._is_new and self.start is not None:
                self._path.unlink()


class _Peer:
    def __init__(self, host: str, port: int, warn: Warn) -> None:
        self._name = f"{host}:{port}"
        self._warn: Warn | None = warn
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
            family, kind, _, _, address = min(found, key=lambda entry: entry[0])  # IPv4 first
            self._socket = socket.socket(family, kind)
        except (OSError, ValueError, OverflowError) as error:
            raise InputError(f"cannot send GSMTAP to {self._name}: {error}") from None
        self._address = address
        self._socket.setblocking(False)

    def send(self, datagram: bytes) -> None:
        try:
            self._socket.sendto(datagram, self._address)
        except OSError as error:
            if self._warn:
                self._warn(f"cannot send GSMTAP to {self._name}: {error.strerror}. The card goes on")
                self._warn = None

    def close(self) -> None:
        self._socket.close()


class Recorder:
    """Made by `open_recorder`. What comes without a time gets the present one."""

    def __init__(self, file: _File | None, suffix: str, peer: _Peer | None, show_secrets: bool) -> None:
        self._file, self._peer = file, peer
        self._tracker = None if show_secrets else Tracker()
        self._encoder: CaptureEncoder | None = None
        if file and suffix in (".pcap", ".pcapng"):
            from usimemu.trace import capture_writer

            self._encoder = capture_writer.CaptureEncoder(pcapng=suffix == ".pcapng")
            file.start = self._encoder.start
        elif file:
            file.start = FIRST_LINE.encode()

    def begin(self) -> None:
        """Replace what the file held now, and not only with the first record."""
        if self._file:
            self._file.begin()

    def record(self, record: Record | Injection) -> None:
        if not (self._file or self._peer):
            return
        if self._tracker and isinstance(record, Reset):
            self._tracker.reset()
        elif self._tracker and isinstance(record, Exchange):
            record = self._tracker.follow(record).masked(record)
        if self._file and not self._encoder:
            self._file.write(format_record(record).encode())
        if self._encoder or self._peer:
            for datagram in to_datagrams(record):
                self.record_datagram(datagram, record.time)

    def record_datagram(self, datagram: bytes, when: float | None = None) -> None:
        """Add a GSMTAP packet of any type (see `gsmtap.datagram`). A text trace has no place for it."""
        if self._file and self._encoder:
            self._file.write(self._encoder.packet(datagram, time.time() if when is None else when))
        if self._peer:
            self._peer.send(datagram)

    def record_sctp(self, pdu: bytes, when: float, *, ppid: int, port: int, uplink: bool) -> None:
        """Add a PDU of S1AP or NGAP to a capture."""
        if self._file and self._encoder:
            self._file.write(self._encoder.sctp_packet(pdu, when, ppid=ppid, port=port, uplink=uplink))


@contextmanager
def open_recorder(
    path: Path | None = None,
    gsmtap: tuple[str, int] | None = None,
    *,
    show_secrets: bool = False,
    warn: Warn = _to_stderr,
) -> Iterator[Recorder]:
    """Record to a file, to a GSMTAP listener, to both or to neither.

    A name that ends in .pcap or .pcapng gives a capture, and any other text. A destination that cannot
    be opened is an error; one that fails later gives one warning. An error before the first record
    leaves an older file as it was.
    """
    with ExitStack() as stack:
        peer = stack.enter_context(closing(_Peer(*gsmtap, warn))) if gsmtap else None
        file = stack.enter_context(closing(_File(path, show_secrets, warn))) if path else None
        recorder = Recorder(file, path.suffix.lower() if path else "", peer, show_secrets)
        yield recorder
        recorder.begin()
