"""Putting files on one clock, by what they have in common."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeVar

from usimemu.nas.decoder import decode
from usimemu.trace.air.connections import Connection
from usimemu.trace.air.copies import split_header
from usimemu.trace.air.sightings import Sighting
from usimemu.trace.recent import Recent
from usimemu.trace.timeline import Vantage

_MOST = 2000  # marks of one kind in a file
_SLACK = 0.02  # seconds by which two programs on one machine may stamp a thing out of order
_ANSWER_SECONDS = 1  # what an answer is given where none was seen
_REQUESTS = (b"\x05\x12", b"\x08\x12", b"\x07\x52", b"\x7e\x00\x56")  # how a challenge starts, in each layer

File = TypeVar("File")
Spans = dict[bytes, list[list[float]]]  # each time that a thing occurs, with its start and end


class Marks:
    """When one file shows each challenge, from the request to its answer, and each message of the network."""

    def __init__(self) -> None:
        self.vantages: set[Vantage] = set()
        self.rands: Spans = {}
        self.requests: Spans = {}  # by RAND and AUTN
        self.messages: Spans = {}
        self._challenges = self._messages = 0
        self._unanswered: Recent[Connection, list[float]] = Recent(256)

    @property
    def is_full(self) -> bool:
        return self._challenges >= _MOST

    def see_card(self, rand: bytes, time: float) -> None:
        self._challenges += 1
        self.vantages.add(Vantage.CARD)
        self.rands.setdefault(rand, []).append([time, time])

    def see_air(self, sighting: Sighting) -> None:
        time, text = sighting.time, split_header(sighting.data)[1]
        self.vantages.add(sighting.vantage)
        if sighting.uplink is not False and (span := self._unanswered.pop(sighting.connection, None)):
            span[1] = time
        if sighting.uplink:
            return
        span = [time, time + _ANSWER_SECONDS]
        if text.startswith(_REQUESTS) and (request := decode(text, uplink=False)).rand:
            self._challenges += 1
            self._unanswered[sighting.connection] = span
            self.rands.setdefault(request.rand, []).append(span)
            self.requests.setdefault(request.rand + (request.autn or b""), []).append(span)
        elif self._messages < _MOST:
            self._messages += 1
            self.messages.setdefault(text, []).append(span)

    def shift(self, other: Marks) -> float | None:
        """What puts the times of `other` on this file's clock; None if they have nothing in common."""
        shifts = (_shift(ours, theirs) for ours, theirs in self._comparable(other))
        return next((shift for shift in shifts if shift is not None), None)

    def _comparable(self, other: Marks) -> Iterator[tuple[Spans, Spans]]:
        """Two files from one side may follow each other, with the same reject or the same RAND."""
        yield self.requests, other.requests
        if self.vantages != other.vantages:
            yield self.rands, other.rands
            yield self.messages, other.messages


def offsets(files: dict[File, Marks]) -> list[dict[File, float]]:
    """The groups of files that can be aligned, with what to add to each to get the clock of its first."""
    groups, left = [], list(files)
    while left:
        order = [left.pop(0)]
        group = {order[0]: 0.0}
        for placed in order:
            for file in list(left):
                if (shift := files[placed].shift(files[file])) is not None:
                    group[file] = group[placed] + shift
                    order.append(file)
                    left.remove(file)
        groups.append(group)
    return groups


def _shift(ours: Spans, theirs: Spans) -> float | None:
    """Nothing is moved if the clocks may be one."""
    common = [(ours[key], spans) for key, spans in theirs.items() if key in ours]
    if not common:
        return None
    pairs = ((span, other) for spans, others in common for span in spans for other in others)
    if any(span[0] - _SLACK <= other[1] and other[0] <= span[1] + _SLACK for span, other in pairs):
        return 0.0
    spans, others = min(common, key=lambda pair: len(pair[0]) + len(pair[1]))
    return (sum(spans[0]) - sum(others[0])) / 2
