"""The part of a journal that changes no file: commands, reads, power and injected faults, with their times.

It is one stream of bytes, kept in chunks, so that a command costs no commit of its own. A write notes how
far the stream had come, which places it among the entries.
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from struct import Struct
from threading import RLock
from typing import NamedTuple

from usimemu.card.store import Store
from usimemu.coding.apdu import PIN_COMMANDS, Ins
from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK
from usimemu.files.history import Event

TRAFFIC_BYTES = 2 * 2**20  # some 40,000 commands; older chunks are dropped
_CHUNK_BYTES = 2**15
_HEAD = Struct("<BdII")  # the kind, the time, and the lengths of the two parts that follow
_TERMINATING = bytes([Ins.STATUS, 0x02])
_SPECIAL = frozenset(bytes([ins]) for ins in (*PIN_COMMANDS, Ins.STATUS))


class Kind(IntEnum):
    """The numbers are part of the image's format."""

    COMMAND = 0  # with its response
    READ = 1  # a file's path, unless it was just read; the command follows
    INJECTION = 2  # in words
    RESET = 3
    POWER_ON = 4
    POWER_OFF = 5


POWER = {Kind.RESET: Event.RESET, Kind.POWER_ON: Event.POWER_ON, Kind.POWER_OFF: Event.POWER_OFF}
_COMMAND = Kind.COMMAND.value
_KINDS = {event: kind for kind, event in POWER.items()}


class Chunk(NamedTuple):
    position: int  # of its first byte in the stream
    data: bytes


class Entry(NamedTuple):
    position: int
    kind: Kind
    time: float  # seconds since 1970
    data: bytes
    response: bytes


def entries(chunks: Iterable[Chunk]) -> Iterator[Entry]:
    """A chunk that is damaged is read as far as it makes sense."""
    kinds = list(Kind)
    for position, data in chunks:
        start = 0
        while start + _HEAD.size <= len(data) and data[start] < len(kinds):
            kind, moment, first, second = _HEAD.unpack_from(data, start)
            middle = start + _HEAD.size + first
            end = middle + second
            yield Entry(
                position + start, kinds[kind], moment, data[middle - first : middle], data[middle:end]
            )
            start = end


class Journal(Store, ABC):
    """Gathers the entries, and hands them on in chunks. PINs are masked."""

    def __init__(self) -> None:
        self._lock = RLock()  # a card may be flushed or judged while another thread serves it
        self.clock: Callable[[], float] = time.time  # a run on a virtual clock gives its own
        self._begin(0, set())

    def _begin(self, position: int, met: set[FilePath]) -> None:
        self._position = self._kept = position
        self._due = 0  # the position from which the waiting entries need attention
        self._waiting: list[bytes] = []
        self._met = met  # the files that a terminal has read or written
        self._just_read: set[FilePath] = set()  # since the last write, reset or termination
        self._powered = False

    def save_exchange(self, command: bytes, response: bytes) -> None:
        if command[1:2] not in _SPECIAL:
            self._add(_COMMAND, command, response)
        elif command[1] == Ins.STATUS:
            self._add(_COMMAND, command, response)
            if command[1:3] == _TERMINATING:
                self._just_read.clear()
                self.flush()
        else:
            start = 7 if command[4:5] == b"\x00" else 5  # after an extended length
            self._add(_COMMAND, command[:start] + MASK[:1].encode() * len(command[start:]), response)

    def save_read(self, path: FilePath) -> None:
        if path not in self._just_read:
            self._add(Kind.READ, str(path).encode())
            self._just_read.add(path)
            if path not in self._met:  # reading back its own write shows nothing of a terminal
                self._met.add(path)
                self._keep_first_read(path)

    def save_power(self, event: Event) -> None:
        if self._powered or event is not Event.POWER_OFF:
            self._powered = True
            self._just_read.clear()
            self._add(_KINDS[event])
            self._powered = event is not Event.POWER_OFF
            self.flush()

    def save_injection(self, text: str) -> None:
        self._add(Kind.INJECTION, text.encode(errors="replace"))
        self.flush()

    def flush(self) -> None:
        """Keep the entries that are still waiting."""
        with self._lock:
            if count := len(self._waiting):
                chunk = Chunk(self._kept, b"".join(self._waiting[:count]))
                del self._waiting[:count]
                self._kept += len(chunk.data)
                self._keep(chunk)

    def _note_write(self, path: FilePath) -> None:
        """A terminal is about to write."""
        self._met.add(path)
        self._just_read.clear()
        if not self._powered:
            self.save_power(Event.RESET)

    def _add(self, kind: int, data: bytes = b"", response: bytes = b"") -> None:
        if not self._powered:  # a card that is opened and spoken to is as one just reset
            self.save_power(Event.RESET)
        entry = _HEAD.pack(kind, self.clock(), len(data), len(response)) + data + response
        self._waiting.append(entry)
        self._position += len(entry)
        if self._position > self._due:
            if self._position > self._kept + _CHUNK_BYTES:
                self.flush()
            self._due = self._kept + _CHUNK_BYTES
            self._entries_wait()

    def _entries_wait(self) -> None:
        """A store that others read must flush soon, and then set `_due` to 0."""
        return

    @abstractmethod
    def _keep(self, chunk: Chunk) -> None:
        """Never raises: a chunk that is lost shows as a gap."""

    @abstractmethod
    def _keep_first_read(self, path: FilePath) -> None:
        """This lasts however many chunks are dropped."""
