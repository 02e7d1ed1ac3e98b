"""What happened between an ME, its card and the network, in order: all that the judge of steps reads.

A run adds events as it plays, and knows what it did itself: the steps, the power and the cells. Captures give
what their recordings show, and say which span each of them covers.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from usimemu.nas.cells import Cell, Level
from usimemu.nas.messages import Message
from usimemu.trace.clock import Clock


class Moment(NamedTuple):
    time: float  # seconds: since the start of a run, or on the clock of a capture
    step: str = ""  # only a run knows it


class Vantage(Enum):
    """Where evidence was taken, which decides what it can miss."""

    ME = "me"  # the ME's own log, which also holds messages that never left
    AIR = "air"
    NETWORK = "network"  # S1AP or NGAP: a base station may drop a request
    CARD = "card"


@dataclass(frozen=True)
class Event:
    at: Moment


@dataclass(frozen=True)
class StepBegan(Event):
    text: str


@dataclass(frozen=True)
class Powered(Event):
    """A run is about to switch the ME on or off, or to have that done."""

    on: bool


@dataclass(frozen=True)
class CellsSet(Event):
    """From now on a run has just these cells on the air."""

    levels: Mapping[Cell, Level]


@dataclass(frozen=True)
class CellSeen(Event):
    """A capture shows that a cell is on the air: by system information, or by a base station's setup."""

    cell: Cell
    vantage: Vantage


@dataclass(frozen=True)
class RecordingBegan(Event):
    source: str
    vantage: Vantage


@dataclass(frozen=True)
class RecordingEnded(Event):
    """At the last packet of the file, whatever that holds."""

    source: str
    vantage: Vantage


@dataclass(frozen=True)
class AirMessage(Event):
    """A cell that is not known to be one of the case's has no name, and is told by technology and area."""

    message: Message
    cell: Cell | None
    uplink: bool
    protected: bool | None = None  # whether it was integrity protected; None where a log does not tell
    mac: str | None = None  # ok, bad or unchecked
    res_ok: bool | None = None  # of an answer to a challenge, where keys were at hand
    seen_in: frozenset[Vantage] = frozenset({Vantage.AIR})
    source: str = ""
    frame: int | None = None
    continues: bool = False  # its carrier shows that it went up on a connection that was open already


@dataclass(frozen=True)
class Transmission(AirMessage):
    """A message of a run, whose cell is always known."""

    cell: Cell


@dataclass(frozen=True)
class Unreadable(Event):
    """A message that stays ciphered or does not decode. It may be any message."""

    uplink: bool | None
    why: str
    cell: Cell | None = None
    mac: str | None = None
    source: str = ""
    frame: int | None = None


@dataclass(frozen=True)
class Released(Event):
    """A connection ended. Its start is the first message on it."""

    cell: Cell
    by_network: bool


@dataclass(frozen=True)
class Activity(Event):
    """Something inside the ME: it camps on a cell, a timer expires, a message is discarded."""

    text: str


@dataclass(frozen=True)
class CardReset(Event):
    atr: bytes


@dataclass(frozen=True)
class CardOff(Event):
    """The ME took the card's power away. The next reset gives it back."""


@dataclass(frozen=True)
class CardExchange(Event):
    """One APDU as sent. It may hold a PIN: mask it before it is shown or saved."""

    command: bytes = field(repr=False)
    response: bytes = field(repr=False)


@dataclass(frozen=True)
class CardWrite(Event):
    """The ME updated a file, or one record of it. `summary` is the new contents in words."""

    file: str
    record: int | None
    data: bytes = field(repr=False)
    summary: str


class Timeline:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.step = ""
        self.events: list[Event] = []
        self.listeners: list[Callable[[Event], None]] = []

    @property
    def now(self) -> Moment:
        return Moment(self.clock.now, self.step)

    def add(self, event: Event) -> None:
        self.events.append(event)
        for listener in self.listeners:
            listener(event)

    def note(self, text: str) -> None:
        self.add(Activity(self.now, text))
