"""What GMM, EMM and 5GMM do alike: attach, update and detach, alone or combined with the CS domain."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from usimemu.me import causes
from usimemu.me.causes import Status
from usimemu.me.mobility import Mobility
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import Domain, Message, Name, TmsiStatus, Type


class PacketMobility(Mobility):
    # Each request, and its type where it is not combined.
    attach: ClassVar[tuple[Name, Type]]
    update: ClassVar[tuple[Name, Type]]
    leave: ClassVar[tuple[Name, Name]] = Name.DETACH_REQUEST, Name.DETACH_ACCEPT
    detach_causes: ClassVar[Mapping[int, causes.Rule]] = causes.NETWORK_DETACH
    max_attempts = 5

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """The elements by which the ME names itself and its key."""

    @abstractmethod
    def whereabouts(self, *, combined: bool) -> dict[str, Any]:
        """The elements of a request that say where the ME was."""

    @abstractmethod
    def covers(self, cell: Cell) -> bool:
        """Whether the registration holds for `cell`."""

    @abstractmethod
    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        """Keep the identity and the area of an accept, and acknowledge it if that is due."""

    @abstractmethod
    def service_request(self, kind: Type) -> Message: ...

    def is_attach(self, request: Message) -> bool:
        return request.name is Name.ATTACH_REQUEST or request.type is Type.INITIAL

    def combines(self, cell: Cell) -> bool:
        offered = cell.rat is Rat.EUTRAN or cell.combined
        return offered and {Domain.CS, self.domain} <= self.station.selector.domains(cell)

    def due(self, cell: Cell) -> Message | None:
        combined = self.combines(cell)
        if not self.station.wants_packet_service:
            return None
        if not self.attached:
            name, kind = self.attach[0], Type.COMBINED if combined else self.attach[1]
        elif combined and Domain.CS not in self.station.attached:
            name, kind = self.update[0], Type.COMBINED_IMSI_ATTACH
        elif not (self.updated and self.covers(cell)) or self.station.selector.is_chosen_csg(cell):
            name, kind = self.update[0], Type.COMBINED if combined else self.update[1]
        elif self.station.sleep.update_due:
            name, kind, combined = self.update[0], Type.PERIODIC, False
        else:
            return None
        status = TmsiStatus.NO_VALID_TMSI if combined and self.subscriber.tmsi is None else None
        elements = self.identity() | self.whereabouts(combined=combined)
        return self.message(name, type=kind, tmsi_status=status, **elements)

    def accepted(self, request: Message, accept: Message, cell: Cell) -> None:
        station = self.station
        station.attached -= causes.PACKET - {self.domain}  # no context moves between the systems
        station.sleep.granted(request, accept)
        if self.is_attach(request) or not request.is_combined or accept.result is Type.COMBINED:
            self.attempts = 0
        if request.is_combined and accept.result is Type.COMBINED:
            self.subscriber.locate_cs(accept.lai or cell.lai, accept.tmsi, drop_tmsi=accept.imsi is not None)
            self.subscriber.set_status(Domain.CS, Status.UPDATED)
            station.attached.add(Domain.CS)
        elif request.is_combined:
            self._accepted_without_cs(accept, cell)
        self.store(request, accept, cell)

    def failed(self, request: Message, cell: Cell) -> None:
        attaching = self.is_attach(request)
        if request.is_combined and (self.exhausted or not self.subscriber.is_updated(Domain.CS)):
            self.station.apply(causes.CS_NOT_UPDATED, cell, causes.CS)
        if self.exhausted:
            rule = causes.ATTACH_GIVEN_UP if attaching else causes.UPDATE_GIVEN_UP
            self.station.apply(rule, cell, causes.PACKET)
            self._cs_is_lost(cell)
        elif not attaching and not self.covers(cell):
            self.subscriber.set_status(self.domain, Status.NOT_UPDATED)

    def other(self, message: Message, cell: Cell) -> None:
        asked = self.request.name if self.request else None
        if message.name is self.leave[0]:
            self._detached_by_network(message, cell)
        elif (asked, message.name) == self.leave:
            self.finish()
            self.await_release()
        elif message.name is Name.SERVICE_ACCEPT:
            self.finish()
        else:
            super().other(message, cell)

    def detach(self, cell: Cell, *, switch_off: bool) -> None:
        if not self.attached:
            return
        combined = self.combines(cell) and Domain.CS in self.station.attached
        kind = Type.COMBINED if combined else None if self.domain is Domain.FGS else self.attach[1]
        request = self.message(self.leave[0], type=kind, switch_off=switch_off, **self.identity())
        self.finish()
        self.begin(request)
        self.station.attached -= {self.domain, Domain.CS} if combined else {self.domain}

    def connect(self, cell: Cell) -> None:
        """The user starts a data session. The radio bearers that would answer are not modelled."""
        if self.attached and self.request is None:
            if self.station.air.connection is None and cell.rat is not Rat.GERAN:
                self.send(self.service_request(Type.DATA))
            self.station.clock.stop(self.release_timer)
            self.station.in_data_session = True

    def _accepted_without_cs(self, accept: Message, cell: Cell) -> None:
        """TS 24.301 5.5.1.3.4.3 and 5.5.3.3.4.3."""
        self.station.attached.discard(Domain.CS)
        rule = self.rule(causes.ACCEPTED_WITHOUT_CS, accept, cell)
        if rule is None:
            self.count_attempt()
        else:
            self.attempts = 0
            self.station.apply(rule, cell, causes.CS)
        if rule is not None or self.exhausted:
            self._cs_is_lost(cell)

    def _cs_is_lost(self, cell: Cell) -> None:
        """A voice centric ME looks for its voice service in GERAN or UTRAN (TS 24.301 4.5)."""
        if cell.rat is Rat.EUTRAN and self.station.settings.voice_centric:
            self.station.selector.eutran_disabled = True

    def _detached_by_network(self, request: Message, cell: Cell) -> None:
        """TS 24.301 5.5.2.3.2. The ME attaches again, where it may, once the connection is released."""
        station = self.station
        self.finish()
        self.send(self.message(self.leave[1]))
        self.await_release()
        final = request.type is Type.REATTACH_NOT_REQUIRED
        rule = self.rule(self.detach_causes, request, cell) if final else None
        if rule is not None:
            self.attempts = 0
            station.apply(rule, cell, self.scope)
            return
        if self.combines(cell) and Domain.CS in station.attached:
            self.subscriber.set_status(Domain.CS, Status.NOT_UPDATED)
            station.attached.discard(Domain.CS)
        if request.type is not Type.IMSI_DETACH:
            station.attached.discard(self.domain)
            station.wants_packet_service = not final
