"""What the readers of logs share."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from datetime import datetime, timezone

from usimemu.trace.exchange import Cut, Logged
from usimemu.trace.tpdu import whole_exchange

HEX = r"((?: *[0-9a-fA-F]{2})*)"  # bytes, spaced or not, as one group
_TIME = re.compile(r"(?:(\d{4})[-/ ](\w{2,3})[-/ ]+(\d\d?)[ T]+)?\b(\d\d):(\d\d):(\d\d(?:[.,]\d+)?)(?![:\w])")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAY = 86400


class Log(ABC):
    """It gets a line at a time, and adds to `found` what that completes, with the slot of its card."""

    name: str

    def __init__(self) -> None:
        self.found: list[tuple[int, Logged]] = []
        self.time: float | None = None
        self._asked: bytes | None = None
        self._days = 0

    @abstractmethod
    def read(self, line: str) -> bool:
        """False for a line of another kind."""

    def end(self) -> None:
        """No answer will come to what was asked."""
        asked, self._asked = self._asked, None
        if asked is not None:
            self.add(Cut(asked, self.time))

    def add(self, record: Logged, slot: int = 1) -> None:
        self.found.append((slot, record))

    def ask(self, command: bytes) -> None:
        self.end()
        self._asked = command

    def answer(self, response: bytes) -> None:
        asked, self._asked = self._asked, None
        self.add(whole_exchange(asked or b"", response, self.time))

    def stamp(self, text: str) -> None:
        """Take the time from the start of a line, if it has one. With no date, it is in 1970."""
        if not (match := _TIME.search(text)):
            return
        year, month, day, hours, minutes, seconds = match.groups()
        time = 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
        try:
            number = int(month) if month.isdecimal() else _MONTHS.index(month.lower()) + 1
            time += datetime(int(year), number, int(day), tzinfo=timezone.utc).timestamp()
        except (AttributeError, ValueError):
            self._days += self.time is not None and time + self._days * _DAY < self.time - _DAY / 2
            time += self._days * _DAY
        self.time = time
