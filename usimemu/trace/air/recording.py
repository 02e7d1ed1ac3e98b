"""One file among those of a timeline."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

from usimemu.errors import InputError
from usimemu.nas.loader import MissingPycrateError
from usimemu.trace.air.clocks import Marks
from usimemu.trace.air.sightings import AirReader, Noted, Sighting
from usimemu.trace.captures.payloads import Payload
from usimemu.trace.challenges import rand_of
from usimemu.trace.exchange import Exchange, Logged
from usimemu.trace.reader import Progress, TraceFile, Warn
from usimemu.trace.timeline import Vantage

Item = tuple[float, Logged | Sighting | Noted]  # with its time on the timeline's clock


class Recording:
    """`span` and `vantages` are known once it has been read."""

    def __init__(self, path: Path, slot: int | None) -> None:
        self.path, self._slot = path, slot
        self.offset = 0.0  # from its clock to the timeline's
        self.span: tuple[float, float] | None = None  # None for a trace that has no times
        self.adrift = False  # nothing ties its clock to the timeline's, so it has no span either
        self.vantages: set[Vantage] = set()

    def marks(self, see_card: Callable[[Exchange], None]) -> Marks:
        """Read ahead for what can align it with other files."""
        if self.path.exists() and not self.path.is_file():
            raise InputError(
                f"{self.path} is not a plain file; each of several must be, since it is read twice"
            )
        marks = Marks()
        for time, item in self.items(lambda _: None):
            if isinstance(item, Sighting):
                marks.see_air(item)
            elif isinstance(item, Exchange):
                see_card(item)
                if rand := rand_of(item):
                    marks.see_card(rand, time)
            if marks.is_full:
                break
        return marks

    def items(
        self, warn: Warn, progress: Progress | None = None, *, needs_air: bool = False
    ) -> Iterator[Item]:
        """In the file's order, with times that never run backwards, as those of a modem's log do."""
        file, air = TraceFile(self.path, warn, progress, air=True, slot=self._slot), AirReader(str(self.path))
        now, kinds, lacking = None, file.kinds, None
        for item in file:
            if self.adrift and not isinstance(item, Payload):
                item = item._replace(time=None)
            elif item.time is not None:
                time = item.time + self.offset
                now = time if now is None else max(now, time)
                self.span = self.span[0] if self.span else now, now
            if not isinstance(item, Payload):
                yield now or 0.0, item._replace(time=time) if self.offset and item.time is not None else item
            elif lacking is None:
                try:
                    for found in air.read(item, now or 0.0):
                        yield found.time, found
                except MissingPycrateError as error:
                    lacking = error
        capture = None if self.adrift else file.capture
        if capture and capture.first is not None and capture.last is not None:
            self.span = capture.first + self.offset, max(capture.last + self.offset, now or 0.0)
        self.vantages = air.vantages | ({Vantage.CARD} if Exchange in kinds else set())
        if lacking and (needs_air or Exchange not in kinds):
            raise lacking
        if lacking:
            warn(f"only the card's traffic in {self.path} is read: {lacking}")
        if not self.vantages:
            raise file.without_exchange()
