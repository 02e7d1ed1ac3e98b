"""The timeline, sorted for the judge: what a step may want, and what the standards allow beside a case."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Sequence
from typing import NamedTuple

from usimemu.coding.suci import Suci
from usimemu.conformance.steps.actions import Receive, Silence
from usimemu.conformance.steps.moves import Move, among, may_be
from usimemu.conformance.steps.patterns import OneOf
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import PROCEDURES, Domain, Layer, Message, Name, Type
from usimemu.nas.settings import TIMERS
from usimemu.trace.timeline import AirMessage, CellSeen, CellsSet, Released, Vantage

INSTANT = 1e-3  # seconds; what rounding may take from a time
MOST_ATTEMPTS = 5  # then T3402 or T3302 runs (TS 24.301 5.5.1.2.6, TS 24.008 4.7.3.1.5)
SHORTEST_BAR = 1800  # T3247 ends a bar from a plain reject no sooner (TS 24.301 5.3.7b)
_MOST_KEPT = 1000

DETACHES = (Name.DETACH_REQUEST, Name.DEREGISTRATION_REQUEST, Name.IMSI_DETACH)
_SERVICES = (
    *(Name.SERVICE_REQUEST, Name.EXTENDED_SERVICE_REQUEST, Name.CONTROL_PLANE_SERVICE_REQUEST),
    *(Name.CM_SERVICE_REQUEST, Name.PAGING_RESPONSE),
)
_UPDATES = (Name.LU_REQUEST, Name.RAU_REQUEST, Name.TAU_REQUEST)
REQUESTS = frozenset({*PROCEDURES, *DETACHES, *_SERVICES})
ACCEPTS = frozenset(procedure.accept for procedure in PROCEDURES.values() if procedure.accept)
REJECTS = frozenset(
    {*(procedure.reject for procedure in PROCEDURES.values()), Name.AUTH_REJECT, Name.AUTH_CIPHERING_REJECT}
)
_DECISIONS = ACCEPTS | REJECTS | set(DETACHES)
# The causes after which no ME asks again, and what they bar: an area, a network, or (None) every cell.
_BARS: dict[int | None, Callable[[Cell], object]] = {
    **dict.fromkeys((3, 6, 7, 8), lambda cell: None),
    **dict.fromkeys((11, 14), lambda cell: cell.plmn),
    **dict.fromkeys((12, 13, 15), lambda cell: cell.area),
}
_BARRING_THE_CARD = (3, 6, 8)
_LEGACY = (Rat.UTRAN, Rat.GERAN)
_RATS = {Layer.MM: _LEGACY, Layer.GMM: _LEGACY, Layer.EMM: (Rat.EUTRAN,), Layer.FGMM: (Rat.NR,)}
_OF_AIR = (Vantage.ME, Vantage.AIR, Vantage.NETWORK)
_DOMAINS = {Layer.MM: Domain.CS, Layer.GMM: Domain.PS}


class Heard(NamedTuple):
    """A message, with what its past says of it."""

    event: AirMessage
    repeats: bool = False  # its sender's last request or decision, with none of the other side's between
    unanswered: AirMessage | None = None  # the request before, if no message or release has followed it
    hasty: bool = False  # one attempt too many, at the pace of the others
    barred: bool = False  # the ME was rejected for good here, and has not been seen to restart
    known_on: bool = False  # a run says that nobody had switched the ME off
    suci_is_new: bool = True
    suci_is_last: bool = False
    keeps_suci: bool = False  # T3519 runs, so the ME is to send its last SUCI again

    @property
    def time(self) -> float:
        return self.event.at.time

    @property
    def message(self) -> Message:
        return self.event.message

    @property
    def cell(self) -> Cell | None:
        return self.event.cell

    @property
    def protected(self) -> bool | None:
        event = self.event
        if event.protected is None and not event.source:  # in a run, the message itself tells
            return event.message.protection is not None
        return event.protected

    @property
    def is_request(self) -> bool:
        return self.event.uplink and self.message.name in REQUESTS

    @property
    def is_decision(self) -> bool:
        return not self.event.uplink and self.message.name in _DECISIONS and not self.repeats

    @property
    def is_farewell(self) -> bool:
        message = self.message
        return self.event.uplink and (bool(message.switch_off) or message.name is Name.IMSI_DETACH)

    def is_like(self, wanted: Receive) -> bool:
        if not self.event.uplink or self.message.name is not wanted.name:
            return False
        return not wanted.cells or any(map(self.may_be_on, wanted.cells))

    def may_be_on(self, cell: Cell) -> bool:
        """Where the evidence names no cell, the layer still tells the technology."""
        return may_be(self.cell, cell) and cell.rat in _RATS.get(self.message.layer, Rat)

    def fits(self, wanted: Receive) -> bool:
        """By name and cell. A periodic update fits only a step that asks for one."""
        types = wanted.elements.get("type")
        asked = types.values if isinstance(types, OneOf) else (types,)
        if self.message.type in (Type.PERIODIC, Type.EMERGENCY) and self.message.type not in asked:
            return False
        by_operator = self.message.switch_off and not self.known_on
        return self.is_like(wanted) and not (by_operator and wanted.while_on)


class Sign(NamedTuple):
    """The ME was seen to start, or to stop."""

    time: float
    on: bool


Item = Heard | Sign | CellSeen | CellsSet | Released


class Recordings:
    """The spans that the evidence covers."""

    def __init__(self, ran_on: float) -> None:
        self.ran_on = ran_on  # seconds after a file's last packet
        self._spans: dict[tuple[str, Vantage], tuple[float, float]] = {}

    def begin(self, source: str, vantage: Vantage, time: float) -> None:
        self._spans[source, vantage] = time, math.inf

    def end(self, source: str, vantage: Vantage, time: float) -> None:
        start, _ = self._spans.get((source, vantage), (time, time))
        self._spans[source, vantage] = start, time + self.ran_on

    def has(self, *vantages: Vantage) -> bool:
        return any(vantage in vantages for _, vantage in self._spans)

    def count_of_air(self) -> int:
        return len({source for source, vantage in self._spans if vantage in _OF_AIR})

    def until(self, start: float, *vantages: Vantage) -> float:
        """How far they reach from `start` without a break; by default those of the air."""
        vantages = vantages or _OF_AIR
        for first, last in sorted(span for (_, vantage), span in self._spans.items() if vantage in vantages):
            if first <= start + INSTANT:
                start = max(start, last)
        return start

    def cover(self, start: float, end: float, *vantages: Vantage) -> bool:
        return self.has(*vantages or _OF_AIR) and self.until(start, *vantages) + INSTANT >= end

    def on_s1ap_alone(self, start: float, end: float) -> bool:
        return self.has(Vantage.NETWORK) and not self.cover(start, end, Vantage.ME, Vantage.AIR)


class _Bar(NamedTuple):
    layer: Layer
    cell: Cell
    scope: Callable[[Cell], object]
    since: float

    def holds(self, heard: Heard) -> bool:
        if heard.message.layer is not self.layer or heard.time - self.since >= SHORTEST_BAR:
            return False
        return heard.cell is not None and self.scope(heard.cell) == self.scope(self.cell)


class _Attempts(NamedTuple):
    last: AirMessage
    number: int = 1
    pace: float = 0  # the longest time between two of them


class Traffic:
    """Holds what no step has taken yet, and follows what the ME has been told."""

    def __init__(self, cells: Iterable[Cell], domains: Collection[Domain]) -> None:
        self.cells = tuple(cells)
        self.queue: deque[Item] = deque(maxlen=_MOST_KEPT)
        self.later: deque[Heard] = deque(maxlen=_MOST_KEPT)  # taken out of the queue for a later step
        self.elapsed = -math.inf  # nothing more will come from before this time
        self.deadline = math.inf
        self.shown: dict[Cell, float] = {}  # when each of the case's cells was last seen on the air
        self.combines = False  # the ME has asked for both domains at once
        self.unanswered: AirMessage | None = None
        self._domains = domains
        self._attempts: dict[Layer, _Attempts] = {}
        self._decisions: dict[Layer, tuple[Name, int | None]] = {}
        self._registered: dict[Layer, Cell | None] = {}
        self._bars: deque[_Bar] = deque(maxlen=_MOST_KEPT)
        self._asides: set[Layer] = set()  # where a procedure that is passed over awaits its answer
        self._t3519 = -math.inf  # when it expires
        self._sucis: deque[Suci] = deque(maxlen=_MOST_KEPT)

    @property
    def is_registered(self) -> bool:
        return bool(self._registered)

    def next(self, deadline: float) -> Generator[None, None, Item | None]:
        """The next item, or None once the deadline has passed without one."""
        self.deadline = deadline
        while not self.queue and self.elapsed < deadline:
            yield
        if not self.queue or (isinstance(head := self.queue[0], Heard) and head.time > deadline + INSTANT):
            return None
        return self.queue.popleft()

    def recall(self) -> None:
        self.queue = deque([*self.later, *self.queue], maxlen=_MOST_KEPT)
        self.later.clear()

    def show(self, cell: Cell | None, time: float) -> None:
        self.shown.update({own: time for own in self.cells if cell and may_be(cell, own)})

    def restart(self, time: float = math.inf) -> None:
        """By `time` the ME had been switched off. A request at that time is its first since."""
        self._attempts = {
            k: _Attempts(each.last) for k, each in self._attempts.items() if each.last.at.time >= time
        }
        self._t3519 = -math.inf
        self._registered.clear()
        self._bars.clear()
        self._asides.clear()

    def hear(self, event: AirMessage) -> Heard:
        heard, message = Heard(event, unanswered=self.unanswered), event.message
        if message.name is not Name.PAGING:
            self.unanswered = event if heard.is_request else None
        if event.uplink:
            self.show(event.cell, event.at.time)
        if suci := message.suci:
            last = self._sucis[-1] if self._sucis else None
            keeps = event.at.time < self._t3519
            heard = heard._replace(
                suci_is_new=suci not in self._sucis, suci_is_last=suci == last, keeps_suci=keeps
            )
            self._t3519 = self._t3519 if suci == last else event.at.time + TIMERS["T3519"]
            self._sucis.append(suci)
        if heard.is_request:
            return self._request(heard)
        if heard.is_decision:
            said = (message.name, message.cause)
            if self._decisions.get(message.layer) == said:
                return heard._replace(repeats=True)
            self._decisions[message.layer] = said
            self._t3519 = -math.inf
            asked = self._attempts.pop(message.layer, None)
            cell = event.cell or (asked.last.cell if asked else None)
            if message.name in ACCEPTS:
                self._bars = deque((bar for bar in self._bars if not bar.holds(heard)), _MOST_KEPT)
                self._registered[message.layer] = cell
            elif message.name is not Name.SERVICE_REJECT:
                self._registered.pop(message.layer, None)
                if cell and message.cause in _BARS and message.name in REJECTS:
                    self._bars.append(_Bar(message.layer, cell, _BARS[message.cause], event.at.time))
        return heard

    def _request(self, heard: Heard) -> Heard:
        message, layer = heard.message, heard.message.layer
        self._decisions.pop(layer, None)
        self.combines |= message.is_combined
        before, attempts = self._attempts.get(layer), _Attempts(heard.event)
        repeats = hasty = False
        if before and before.last.message.name is message.name and _same(before.last.cell, heard.cell):
            repeats, pause = True, heard.time - before.last.at.time
            hasty = before.number == MOST_ATTEMPTS and pause <= 1.1 * before.pace
            if before.number < MOST_ATTEMPTS:
                attempts = _Attempts(heard.event, before.number + 1, max(before.pace, pause))
        self._attempts[layer] = attempts
        barred = any(bar.holds(heard) for bar in self._bars)
        hasty &= message.name not in _SERVICES
        return heard._replace(repeats=repeats, hasty=hasty, barred=barred and message.name not in DETACHES)

    def is_aside(self, heard: Heard, ahead: Sequence[Move], current: Cell | None) -> bool:
        """Whether it belongs to a procedure that any ME may run, and that no move `ahead` asks for."""
        message, layer = heard.message, heard.message.layer
        if heard.is_decision and layer in self._asides and message.name not in DETACHES:
            self._asides.discard(layer)
            return message.name in ACCEPTS or (
                self._is_foreign(layer) and message.cause not in _BARRING_THE_CARD
            )
        if not heard.is_request or heard.is_farewell:
            return False
        self._asides.discard(layer)
        wanted = [move.action for move in ahead if isinstance(move.action, Receive)]
        if any(map(heard.fits, wanted)) or not self._is_free(heard, ahead, wanted, current):
            return False
        self._asides.add(layer)
        return True

    def _is_free(
        self, heard: Heard, ahead: Sequence[Move], wanted: Sequence[Receive], current: Cell | None
    ) -> bool:
        message = heard.message
        layer = Layer.MM if message.layer is Layer.RR else message.layer
        silences = [move for move in ahead if isinstance(move.action, Silence)]
        if message.type is Type.EMERGENCY:
            return True
        if heard.barred:
            return False
        if self._is_foreign(layer):
            permitted = [*(cell for each in wanted for cell in each.cells), *filter(None, [current])]
            return not silences or among(heard.cell, permitted)
        if message.name in _SERVICES:
            return layer in self._registered and not any(move.paged for move in silences)
        is_update = message.name in _UPDATES or message.type is Type.MOBILITY
        home = self._registered.get(layer)
        return message.type is Type.PERIODIC or bool(
            is_update and home and heard.cell and _same(home, heard.cell)
        )

    def _is_foreign(self, layer: Layer) -> bool:
        """A phone registers for CS and PS, also where a case is about one of them."""
        return layer in _DOMAINS and _DOMAINS[layer] not in self._domains


def _same(one: Cell | None, other: Cell | None) -> bool:
    return one is None or other is None or (one.rat, one.area) == (other.rat, other.area)
