"""The ME from switch-on to switch-off: what reaches it, and what it then does next."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from usimemu.coding.identities import Plmn
from usimemu.me.gmm import Gmm
from usimemu.me.mobility import Mobility
from usimemu.me.packet import PacketMobility
from usimemu.me.station import Station
from usimemu.me.toolkit import Toolkit
from usimemu.nas.cells import Access, Cell, Rat
from usimemu.nas.messages import Domain, Message

if TYPE_CHECKING:
    from usimemu.me.equipment import Parts

_POLL = "poll"


class Session:
    """Every way in ends by settling."""

    presence_period = 25  # within each 30 seconds of a call (TS 31.102 5.1.9)

    def __init__(self, station: Station, parts: Parts, restart: Callable[[], None]) -> None:
        self.station = station
        self.toolkit = Toolkit(station)
        self._restart = restart
        self.air, self.selector, self.subscriber = station.air, station.selector, station.subscriber
        self.mm, self.gmm = parts.mm(station), Gmm(station)
        self.emm, self.fgmm = parts.emm(station), parts.fgmm(station)
        self._layers: tuple[Mobility, ...] = self.mm, self.gmm, self.emm, self.fgmm
        self._searches = 0
        self._polling = 0
        self._plan_search()

    def settle(self) -> None:
        """Store what has changed, find the cell to camp on, and start what is due there."""
        station = self.station
        if self.air.connection is not None and self.air.connection not in self.air.levels:
            self._disconnect(by_network=False)
        self._save()
        self.toolkit.serve()
        if self.toolkit.restart_due:
            self._restart()
            return
        if not station.sleep.in_psm:
            if self.air.connection is None:
                self._camp(self.selector.choose(self.air.levels, station.cell))
            if station.cell is not None and self._is_free(station.cell):
                any(layer.register(station.cell) for layer in self._registrars(station.cell))
            self._save()
        if self.subscriber.sim.announced is not None and not self.subscriber.sim.is_lost:
            self.settle()
            return
        self._plan_poll()
        station.sleep.rest()

    def receive(self, message: Message) -> None:
        for layer in self._layers:
            if layer.layer is message.layer and self.station.cell is not None:
                layer.receive(message, self.station.cell)
        self.settle()

    def released(self) -> None:
        self._disconnect(by_network=True)
        self.settle()

    def paged(self, paging: Message, cell: Cell) -> None:
        if cell == self.station.cell and self.air.connection is None and not self.station.sleep.in_psm:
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

    def connect(self) -> None:
        if self.station.cell is not None:
            self._packet_layer(self.station.cell).connect(self.station.cell)
        self.settle()

    def poll(self) -> None:
        """Presence detection. Without its card the ME detaches, and has no service until it starts anew."""
        sim = self.subscriber.sim
        if not sim.is_off and not sim.is_lost and not sim.is_present():
            self.air.timeline.note("has lost the card")
            sim.is_lost = True
            self.subscriber.invalid = set(Domain)
            self.station.in_data_session = False
            self._detach(switch_off=True)
        self.settle()

    def end(self) -> None:
        """Detach first, so that the stored NAS COUNT is the last one (TS 31.102 5.1.2.1)."""
        self._detach(switch_off=True)
        self.subscriber.sim.terminate()
        self.subscriber.save(in_use=set())

    def _detach(self, *, switch_off: bool) -> None:
        if self.station.cell is not None:
            for layer in reversed(self._layers_of(self.station.cell)):
                layer.detach(self.station.cell, switch_off=switch_off)

    def _save(self) -> None:
        # TS 24.301 and TS 24.501, 4.4.2.1: the card holds a valid context only while deregistered.
        self.subscriber.save({layer.domain for layer in (self.emm, self.fgmm) if not layer.deregistered})

    def _disconnect(self, *, by_network: bool) -> None:
        self.station.release(by_network=by_network)
        for layer in self._layers:
            layer.connection_lost()

    def _camp(self, cell: Cell | None) -> None:
        if cell != self.station.cell:
            self.air.timeline.note(f"camps on cell {cell.name} ({cell.area})" if cell else "has no service")
            self.station.cell = cell

    def _is_free(self, cell: Cell) -> bool:
        """Only EMM and 5GMM start a procedure on a connection that is there already."""
        if any(layer.request for layer in self._layers) or not self.selector.may_register(cell):
            return False
        if self.air.connection is None:
            return True
        layer = self._packet_layer(cell)
        return (
            not cell.rat.is_legacy and layer.attached and not self.station.clock.running(layer.release_timer)
        )

    def _packet_layer(self, cell: Cell) -> PacketMobility:
        return self.gmm if cell.rat.is_legacy else self.emm if cell.rat is Rat.EUTRAN else self.fgmm

    def _layers_of(self, cell: Cell) -> list[Mobility]:
        return [self.mm, self.gmm] if cell.rat.is_legacy else [self._packet_layer(cell)]

    def _registrars(self, cell: Cell) -> list[Mobility]:
        """In network operation mode I, GMM registers for both domains."""
        if cell.rat.is_legacy and self.gmm.combines(cell) and self.station.wants_packet_service:
            return [self.gmm]
        return [layer for layer in self._layers_of(cell) if layer.domain in self.selector.domains(cell)]

    def _plan_poll(self) -> None:
        """In EPS and 5GS a registered ME has a bearer, so each of its connections counts as a call."""
        station, clock = self.station, self.station.clock
        has_bearer = self.air.connection is not None and (self.emm.attached or self.fgmm.attached)
        in_call = (
            has_bearer or station.in_data_session or (station.settings.pdp_context and self.gmm.attached)
        )
        period = self.presence_period if in_call else station.settings.polling
        if period != self._polling or not clock.running(_POLL):
            self._polling = period
            clock.stop(_POLL)
            if period:
                clock.start(_POLL, period, self.poll)

    def _plan_search(self) -> None:
        if self.subscriber.search_period:
            self.station.start_timer("T", self._search, self.subscriber.search_period)

    def _search(self) -> None:
        """By satellite NG-RAN, the period is that of EF_HPPLMN times EF_MCHPPLMN (TS 23.122 4.4.3.3.1)."""
        cell = self.station.cell
        self._searches += 1
        if cell is not None and self.air.connection is None and not self.station.sleep.in_psm:
            factor = self.subscriber.satellite_factor if cell.technology is Access.SAT_NG_RAN else 1
            if self._searches % factor == 0:
                self.selector.look_for_better(self.air.levels, cell)
        self._plan_search()
