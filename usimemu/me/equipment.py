"""The reference ME as the outside sees it: a power button, a few user actions, and a radio."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from usimemu.coding.identities import Plmn
from usimemu.me.air import Air
from usimemu.me.emm import Emm
from usimemu.me.gmm import Gmm
from usimemu.me.memory import Memory
from usimemu.me.mm import Mm
from usimemu.me.mobility import Mobility
from usimemu.me.selection import Selector
from usimemu.me.sim import Sim
from usimemu.me.station import Station
from usimemu.me.subscriber import Subscriber
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import Message
from usimemu.nas.settings import TIMERS, Settings
from usimemu.terminal.link import Link


@dataclass(frozen=True)
class Parts:
    """What the ME is built from at each switch-on."""

    sim: type[Sim] = Sim
    subscriber: type[Subscriber] = Subscriber
    selector: type[Selector] = Selector
    emm: type[Emm] = Emm
    timers: Mapping[str, int] = field(default_factory=lambda: TIMERS)


class Equipment:
    """An ME with a card in it. `session` is there while it is on."""

    def __init__(
        self, link: Link, air: Air, settings: Settings, parts: Parts, pin: bytes | None = None
    ) -> None:
        self.link = link
        self.air = air
        self.settings = settings
        self.parts = parts
        self.memory = Memory(manual=settings.manual)
        self.session: Session | None = None
        self._pin = pin

    def switch_on(self) -> None:
        sim = self.parts.sim(self.link, self.air.timeline, self.memory)
        sim.start(self._pin, sim_only=self.settings.sim_only)
        subscriber = self.parts.subscriber(sim, self.settings.domains)
        sim.ready()
        self.session = Session(
            self.air, self.parts.selector(self.settings, subscriber, self.memory), self.parts
        )
        self.session.settle()

    def switch_off(self) -> None:
        if self.session is not None:
            self.session.end()
        self.cut_power()

    def cut_power(self) -> None:
        self.session = None
        self.air.timeline.clock.stop_all()
        self.air.release(by_network=False)


class Session:
    """One stretch from switch-on to switch-off. Every way in ends by settling."""

    def __init__(self, air: Air, selector: Selector, parts: Parts) -> None:
        self.air = air
        self.selector = selector
        self.subscriber = selector.subscriber
        self.station = Station(air, selector, parts.timers, self.settle)
        self.mm, self.gmm, self.emm = Mm(self.station), Gmm(self.station), parts.emm(self.station)
        self._layers: tuple[Mobility, ...] = self.mm, self.gmm, self.emm
        self._plan_search()

    def settle(self) -> None:
        """Store what has changed, find the cell to camp on, and start what is due there."""
        station = self.station
        if self.air.connection is not None and self.air.connection not in self.air.levels:
            self._disconnect(by_network=False)
        self._save()
        if self.air.connection is None:
            self._camp(self.selector.choose(self.air.levels, station.cell))
        if station.cell is not None and self._is_free(station.cell):
            any(layer.register(station.cell) for layer in self._registrars(station.cell))
        self._save()

    def receive(self, message: Message) -> None:
        for layer in self._layers:
            if layer.layer is message.layer and self.station.cell is not None:
                layer.receive(message, self.station.cell)
        self.settle()

    def released(self) -> None:
        self._disconnect(by_network=True)
        self.settle()

    def paged(self, paging: Message, cell: Cell) -> None:
        if cell == self.station.cell and self.air.connection is None:
            for layer in self._layers_of(cell):
                layer.paged(paging, cell)
        self.settle()

    def select_automatically(self) -> None:
        self.selector.select_automatically()
        self.settle()

    def select_manually(self, plmn: Plmn | None) -> None:
        self.selector.select_manually(plmn)
        self.settle()

    def select_csg(self, plmn: Plmn, csg: int) -> None:
        self.selector.select_csg(plmn, csg)
        self.settle()

    def attach(self) -> None:
        self.station.wants_packet_service = True
        self.settle()

    def detach(self) -> None:
        self.station.wants_packet_service = False
        self._detach(switch_off=False)
        self.settle()

    def call(self) -> None:
        if self.station.cell is not None and self.station.cell.rat is Rat.EUTRAN:
            self.emm.call()
        self.settle()

    def end(self) -> None:
        """Detach first, so that the stored NAS COUNT is the last one (TS 31.102 5.1.2.1)."""
        self._detach(switch_off=True)
        self.subscriber.sim.terminate()
        self.subscriber.save(with_context=True)

    def _detach(self, *, switch_off: bool) -> None:
        if self.station.cell is not None:
            for layer in reversed(self._layers_of(self.station.cell)):
                layer.detach(self.station.cell, switch_off=switch_off)

    def _save(self) -> None:
        # TS 24.301 4.4.2.1: the card holds a valid context only while the ME is deregistered.
        self.subscriber.save(with_context=self.emm.deregistered)

    def _disconnect(self, *, by_network: bool) -> None:
        self.station.release(by_network=by_network)
        for layer in self._layers:
            layer.connection_lost()

    def _camp(self, cell: Cell | None) -> None:
        if cell != self.station.cell:
            self.air.timeline.note(f"camps on cell {cell.name} ({cell.area})" if cell else "has no service")
            self.station.cell = cell

    def _is_free(self, cell: Cell) -> bool:
        """Only EMM starts a procedure on a connection that is there already."""
        if any(layer.request for layer in self._layers) or not self.selector.may_register(cell):
            return False
        if self.air.connection is None:
            return True
        return cell.rat is Rat.EUTRAN and self.emm.attached and not self.station.clock.running("T3440")

    def _layers_of(self, cell: Cell) -> list[Mobility]:
        return [self.emm] if cell.rat is Rat.EUTRAN else [self.mm, self.gmm]

    def _registrars(self, cell: Cell) -> list[Mobility]:
        """In network operation mode I, GMM registers for both domains."""
        if cell.rat is not Rat.EUTRAN and self.gmm.combines(cell) and self.station.wants_packet_service:
            return [self.gmm]
        return [layer for layer in self._layers_of(cell) if layer.domain in self.selector.domains(cell)]

    def _plan_search(self) -> None:
        if self.subscriber.search_period:
            self.station.start_timer("T", self._search, self.subscriber.search_period)

    def _search(self) -> None:
        if self.station.cell is not None and self.air.connection is None:
            self.selector.look_for_better(self.air.levels, self.station.cell)
        self._plan_search()
