"""Files of any kind as one timeline: on one clock, with each message once, and of one ME."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from usimemu.coding.identities import Imsi
from usimemu.coding.text import counted
from usimemu.nas.keyring import Keyring
from usimemu.nas.messages import PROCEDURES
from usimemu.trace.air.clocks import offsets
from usimemu.trace.air.copies import join_copies
from usimemu.trace.air.mes import Population
from usimemu.trace.air.recording import Item, Recording
from usimemu.trace.air.sightings import Noted, Sighting
from usimemu.trace.air.subscriber import Subscriber
from usimemu.trace.challenges import rand_of
from usimemu.trace.exchange import Exchange, Logged, Reset
from usimemu.trace.reader import Progress, Warn
from usimemu.trace.spool import Spool
from usimemu.trace.timeline import (
    AirMessage,
    CardExchange,
    CardReset,
    Event,
    Moment,
    RecordingBegan,
    RecordingEnded,
    Released,
    Unreadable,
    Vantage,
)

_SEARCH = 120  # seconds for which an ME may leave its card alone before its first request


class Seen(NamedTuple):
    time: float
    item: Logged | Event
    imsi: Imsi | None = None  # of the ME that a message is from or for, if it ever gave one


_Tagged = tuple[float, Logged | Event, int | None]  # with the number of the connection that it concerns


class Merger:
    def __init__(self, paths: Sequence[Path], subscriber: Subscriber, warn: Warn, progress: Progress | None):
        self.recordings = [
            Recording(path, subscriber.slot) for path in {_identity(p): p for p in paths}.values()
        ]
        self._chosen, self._warn, self._progress = subscriber.chosen, warn, progress
        self._later = subscriber.later
        imsi = subscriber.chosen or subscriber.imsi
        self._keys = subscriber.keys or Keyring()
        self._population = Population(self._keys, imsi, subscriber.known)
        self._untimed_rands: dict[bytes, list[float]] = {}
        self._start = 0.0

    def everything(self) -> Iterator[Seen]:
        """The traffic of our ME, or of all where nothing tells which that is. It starts at once."""
        tagged = self._tagged(needs_air=False)
        for time, item, connection in tagged:
            if isinstance(item, Event):
                yield from self._ours(chain([(time, item, connection)], tagged), or_all=not self._chosen)
                return
            yield Seen(time, item)

    def of_one(self) -> Iterator[Seen]:
        """The traffic of our ME. Every file has been read before the first of it is given."""
        return self._ours(self._tagged(needs_air=True), or_all=False, warily=True)

    def _ours(self, tagged: Iterable[_Tagged], *, or_all: bool, warily: bool = False) -> Iterator[Seen]:
        """Whose a connection is, and whether there are other MEs, may show only at the end.

        `warily`: a request of an ME that the network does not seem to know either stays, as unreadable.
        """
        population, doubtful = self._population, 0
        with closing(Spool[_Tagged]()) as spool:
            spool.extend(tagged)
            choice = population.choose(self._chosen, self._later) or (
                None if or_all else population.only_one(self._chosen)
            )
            for time, item, connection in spool:
                me = None if connection is None else population.owner(connection)
                if me is None or choice is None or me in choice.mes:
                    yield Seen(time, item, me.imsi if me else None)
                elif me in choice.doubtful and not isinstance(item, Released):
                    doubtful += 1
                    if warily and not me.was_accepted and (request := _of_nobody(item)):
                        yield Seen(time, request)
        if doubtful:
            self._warn(
                f"left out {counted(doubtful, 'message')} of MEs that give no IMSI, "
                "nor an identity that is known to be of yours"
            )

    def _tagged(self, *, needs_air: bool) -> Iterator[_Tagged]:
        population = self._population
        if len(self.recordings) > 1:
            self._align()
        streams = [self._placed(recording, needs_air) for recording in self.recordings]
        for time, item in join_copies(self._with_keys(heapq.merge(*streams, key=itemgetter(0)))):
            if isinstance(item, Sighting):
                yield time, *population.read(item)
            elif isinstance(item, Noted):
                number = item.ends.number if item.ends else None
                if item.ends is None or (number is not None and population.release(number)):
                    yield time, item.event, number
            else:
                yield time, item, None
        if self._keys.misfits:
            self._warn(
                f"the keys at hand are not those of {counted(self._keys.misfits, 'challenge')}, "
                "so what follows from these is unchecked; give the network's with --ki and --opc"
            )

    def _with_keys(self, items: Iterable[Item]) -> Iterator[Item]:
        """`join_copies` holds a challenge back, so the card's answer is known by the time it is read."""
        for item in items:
            if isinstance(item[1], Exchange):
                self._population.see_card(item[1])
            yield item

    def _align(self) -> None:
        marks = {each: each.marks(self._population.see_card) for each in self.recordings}
        timed = {each: its for each, its in marks.items() if each.span}
        groups = offsets(timed)
        spans = []
        for group in groups:
            moved = [time + offset for each, offset in group.items() for time in each.span or ()]
            spans.append((min(moved), max(moved)))
            for recording, offset in group.items():
                recording.offset, recording.span = offset, None
                for rand, its in marks[recording].rands.items():
                    self._untimed_rands.setdefault(rand, [sum(span) / 2 + offset for span in its])
        for number, (group, (start, end)) in enumerate(zip(groups, spans, strict=True)):
            first, others = next(iter(group)), spans[:number] + spans[number + 1 :]
            meets = any(start <= its_end and its_start <= end for its_start, its_end in others)
            follows = any(
                marks[first].vantages == marks[each].vantages for each in timed if each not in group
            )
            is_card = all(marks[each].vantages <= {Vantage.CARD} for each in group)
            is_near = any(start <= its_end and its_start <= end + _SEARCH for its_start, its_end in others)
            if is_card and others and not (is_near or follows):
                first.adrift = True
                self._warn(
                    f"{first.path} shares no RAND with the other files, and is on another clock; "
                    "it is read as a trace with no times"
                )
            elif number and not (meets or follows or self.recordings[0].adrift):
                self._warn(
                    f"{first.path} shares no RAND with the other files, and its times do not meet theirs; "
                    "its clock is taken as it is"
                )
        placed = (span for group, span in zip(groups, spans, strict=True) if not next(iter(group)).adrift)
        self._start = min(placed, default=(0.0, 0.0))[0]

    def _placed(self, recording: Recording, needs_air: bool) -> Iterator[Item]:
        """A trace with no times is placed by its challenges: what follows one gets that one's time."""
        now = self._start
        for time, item in recording.items(self._warn, self._progress, needs_air=needs_air):
            if recording.span is None and isinstance(item, Exchange) and (rand := rand_of(item)):
                now = next((later for later in self._untimed_rands.get(rand, ()) if later > now), now)
            yield time if recording.span else now, item


def read_timeline(
    paths: Sequence[Path], subscriber: Subscriber, *, warn: Warn, progress: Progress | None = None
) -> Iterator[Event]:
    """The events of our ME. A card's trace that has no times covers no span, and so begins no recording."""
    merger = Merger(paths, subscriber, warn, progress)
    traffic = merger.of_one()
    first = [seen for seen in [next(traffic, None)] if seen]  # the spans are known from here on
    began, ended = [], []
    for recording in merger.recordings:
        for vantage in sorted(recording.vantages, key=str) if recording.span else ():
            start, end = map(Moment, recording.span or ())
            began.append(RecordingBegan(start, str(recording.path), vantage))
            ended.append(RecordingEnded(end, str(recording.path), vantage))
    events = filter(None, map(_event, chain(first, traffic)))
    yield from heapq.merge(sorted(began, key=_time), events, sorted(ended, key=_time), key=_time)


def _of_nobody(item: Logged | Event) -> Unreadable | None:
    procedure = PROCEDURES.get(item.message.name) if isinstance(item, AirMessage) else None
    if not (isinstance(item, AirMessage) and procedure and procedure.complete):
        return None
    why = f"nothing tells which ME sent this {item.message.label}"
    return Unreadable(item.at, True, why, item.cell, None, item.source, item.frame)


def _event(seen: Seen) -> Event | None:
    item, at = seen.item, Moment(seen.time)
    if isinstance(item, Exchange):
        return CardExchange(at, item.command, item.response)
    if isinstance(item, Reset):
        return CardReset(at, item.atr)
    return item if isinstance(item, Event) else None


def _time(event: Event) -> float:
    return event.at.time


def _identity(path: Path) -> object:
    """The same file, given twice under any names, is read once."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return path
    return (status.st_dev, status.st_ino) if status.st_ino else path
