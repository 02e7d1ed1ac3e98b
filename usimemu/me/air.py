"""The radio, reduced to what NAS sees: cells on the air, one connection, and messages on it."""

from __future__ import annotations

from usimemu.nas.cells import Cell, Level
from usimemu.nas.messages import Message
from usimemu.trace.timeline import Released, Timeline, Transmission


class Air:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.levels: dict[Cell, Level] = {}  # only the cells that are on
        self.connection: Cell | None = None
        self.connections = 0  # how many there have been, to tell one from the next

    def send_up(self, message: Message, cell: Cell) -> None:
        if self.connection is None:
            self.connection = cell
            self.connections += 1
        self.timeline.add(Transmission(self.timeline.now, message, cell, uplink=True))

    def release(self, *, by_network: bool) -> None:
        if self.connection is not None:
            self.timeline.add(Released(self.timeline.now, self.connection, by_network))
            self.connection = None
