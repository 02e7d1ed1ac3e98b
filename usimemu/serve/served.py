"""A card on offer, and those who watch it. Each protocol that reaches it builds on `Server`."""

from __future__ import annotations

import socket
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from usimemu.card.fault_rules import FaultRule
from usimemu.card.refresh import SILENT, refreshes
from usimemu.card.store import Write, Writer
from usimemu.card.uicc import Card
from usimemu.coding.path import FilePath
from usimemu.coding.proactive import Proactive
from usimemu.errors import BusyError, InputError
from usimemu.files.history import Event
from usimemu.files.lookup import full_name
from usimemu.trace.exchange import Exchange, Injection, Record, Reset

# A write waits this long for others of its burst, since reporting them together costs far less.
BURST_SECONDS = 0.02
_OWNER = Writer.OWNER

# A transparent file, or the record of that number, and what it holds after a write.
Written = tuple[FilePath, int | None, bytes]


class ServedCard:
    """The watchers hear of an exchange only in `report`, after its response has left."""

    def __init__(
        self,
        card: Card,
        *,
        on_writes: Callable[[list[Written]], None] | None = None,
        on_record: Callable[[Record | Injection], None] | None = None,
        log: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.card = card
        self.log = log  # hears of edits, injections and the responses to REFRESH
        self.stopping = threading.Event()
        self._lock = threading.Lock()  # edits come from another thread
        self.commands = 0
        self.unreported: list[Written] = []
        self._on_writes = on_writes
        self._on_record = on_record
        self.unrecorded: list[Record | Injection] = []
        self._burst_end = 0.0
        if on_writes:
            card.watch(self._note_write)

    def _note_write(self, path: FilePath, write: Write) -> None:
        if write.writer is not _OWNER:
            contents, record = self.card.data.contents[write.path], None
            if length := self.card.data.files[path].header.record_length:
                record = (write.offset or 0) // length + 1
                contents = contents[(record - 1) * length : record * length]
            self.unreported.append((path, record, contents))

    def inject(self, rule: FaultRule) -> None:
        with self._lock:
            injector = self.card.with_faults(time.monotonic, self.stopping.wait)
            injector.add(rule)
            if self._note_injection not in injector.watchers:
                injector.watchers.append(self._note_injection)

    def _note_injection(self, text: str) -> None:
        self.log(f"injected: {text}")
        if self._on_record:
            self.unrecorded.append(Injection(text, time.time()))

    def transmit(self, command: bytes) -> bytes:
        """No bytes where an injected fault keeps the card silent."""
        with self._lock:
            response = self.card.transmit(command)
        self.commands += 1
        if self._on_record and response:
            self.unrecorded.append(Exchange(command, response, time.time()))
        return response

    def reset(self, event: Event = Event.POWER_ON) -> bytes:
        """A power-on or a warm reset. POWER_ON tells the journal that `power_off` will mark the end."""
        with self._lock:
            atr = self.card.reset(event)
        if self._on_record:
            self.unrecorded.append(Reset(atr, time.time()))
        return atr

    def power_off(self) -> None:
        if (
            not self.stopping.is_set()
        ):  # our own stop is not the ME's switch-off, and no verdict may take it so
            with self._lock:
                self.card.reset(Event.POWER_OFF)

    @property
    def absence(self) -> float:
        """The seconds until a card that an injected fault removed is back."""
        return self.card.injector.absence if self.card.injector else 0

    def queue(self, command: bytes, on_response: Callable[[bytes], None]) -> None:
        with self._lock:
            self.card.proactive.add(command, on_response)

    def edit(self, edits: Sequence[tuple[FilePath, bytes, bytes]], mode: str) -> str:
        """Give files new contents in place of the old ones, and say how the terminal hears of it."""
        card = self.card
        with self._lock:
            after = card.data.copy()
            for path, old, new in edits:
                if after.contents.get(after.holder(path)) != old:
                    raise BusyError(
                        f"the ME has just changed {full_name(path)}, so nothing was written; try again"
                    )
                after.contents[after.holder(path)] = new
            terminal = card.proactive.terminal
            commands = refreshes(after, terminal, [path for path, _, _ in edits], mode)
            for path, _, new in edits:
                card.edit(path, new)
            for command in commands:
                card.proactive.add(command, self._note_response, lasting=False)
        if commands:
            names = ", ".join(dict.fromkeys(str(Proactive.from_bytes(command)) for command in commands))
            words = f"the card offers the ME {names} with its next response"
        elif mode == SILENT:
            words = "the ME is not told"
        else:
            cause = "takes no REFRESH for it" if terminal else "has sent no TERMINAL PROFILE"
            words = f"the ME {cause}, so it may not see the change before its next start"
        self.log(f"edited {', '.join(full_name(path) for path, _, _ in edits)}; {words}")
        return words

    def _note_response(self, response: bytes) -> None:
        try:
            self.log(
                f"the ME answers {Proactive.from_bytes(response)}" if response else "the ME reset the card"
            )
        except InputError as error:
            self.log(f"the ME's TERMINAL RESPONSE is malformed: {error}")

    def report(self, *, more_to_come: bool = False) -> None:
        """With `more_to_come`, writes that closely follow a reported one may stay `unreported` for now."""
        while self.unrecorded and self._on_record:
            self._on_record(self.unrecorded.pop(0))
        if self.unreported and self._on_writes and not (more_to_come and time.monotonic() < self._burst_end):
            writes, self.unreported = self.unreported, []
            self._on_writes(writes)
            self._burst_end = time.monotonic() + BURST_SECONDS


class Server(ABC):
    """Offers a card until `stop`, whatever its terminal does. `log` hears how the connection fares."""

    def __init__(self, served: ServedCard, log: Callable[[str], None]) -> None:
        self.served = served
        self.log = log
        self.stopped = False
        self.connection: socket.socket | None = None

    @abstractmethod
    def run(self) -> None:
        """Serve, and return once stopped."""

    @contextmanager
    def in_background(self, run: Callable[[], None] | None = None) -> Iterator[None]:
        """Serve from a thread until the block ends. `run` stands in for the method of that name."""
        thread = threading.Thread(target=run or self.run, name="usimemu server", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self.stop()
            thread.join()
            self.served.stopping.clear()

    def stop(self) -> None:
        """End `run` after the command at hand. Safe in a signal handler and from another thread."""
        self.stopped = True
        self.served.stopping.set()
        if connection := self.connection:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
