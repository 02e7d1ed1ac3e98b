"""What happened in a run, in order: the source of its output, its charts and its captures."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from usimemu.nas.cells import Cell
from usimemu.nas.messages import Message
from usimemu.trace.clock import Clock


class Moment(NamedTuple):
    time: float  # virtual seconds since the start
    step: str


@dataclass(frozen=True)
class Event:
    at: Moment


@dataclass(frozen=True)
class StepBegan(Event):
    text: str


@dataclass(frozen=True)
class Transmission(Event):
    message: Message
    cell: Cell
    uplink: bool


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

    @property
    def now(self) -> Moment:
        return Moment(self.clock.now, self.step)

    def add(self, event: Event) -> None:
        self.events.append(event)

    def note(self, text: str) -> None:
        self.add(Activity(self.now, text))
