"""MM: location updating, paging and IMSI detach in GERAN and UTRAN (TS 24.008 4.3, 4.4)."""

from __future__ import annotations

from typing import Any

from usimemu.me import causes
from usimemu.me.mobility import Mobility
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Domain, Layer, Message, Name, Type

_GUARDS = {Name.LU_REQUEST: "T3210"}
_REJECTS = {Name.LU_REQUEST: causes.LOCATION_UPDATING_REJECT}


class Mm(Mobility):
    layer = Layer.MM
    domain = Domain.CS
    scope = causes.CS
    guards = _GUARDS
    rejects = _REJECTS
    retry_timer = "T3211"
    long_timer = None  # it would be T3212, and no cell asks for periodic updating
    release_timer = "T3240"
    max_attempts = 4

    def due(self, cell: Cell) -> Message | None:
        if not self._updated_in(cell) or self.station.selector.is_chosen_csg(cell):
            kind = Type.NORMAL
        elif not self.attached and cell.imsi_attach:
            kind = Type.IMSI_ATTACH
        else:
            self.station.attached.add(self.domain)
            return None
        return self.message(Name.LU_REQUEST, type=kind, lai=self.subscriber.stored_lai, **self._identity())

    def accepted(self, request: Message, accept: Message, cell: Cell) -> None:
        self.attempts = 0
        self._reallocate(accept, cell)
        self.await_release()

    def failed(self, request: Message, cell: Cell) -> None:
        if self.exhausted or not self._updated_in(cell):
            self.station.apply(causes.CS_NOT_UPDATED, cell, self.scope)

    def other(self, message: Message, cell: Cell) -> None:
        if message.name is Name.TMSI_REALLOCATION_COMMAND:
            self._reallocate(message, cell)
        else:
            super().other(message, cell)

    def paged(self, paging: Message, cell: Cell) -> None:
        mine = paging.imsi == self.subscriber.imsi or (paging.tmsi and paging.tmsi == self.subscriber.tmsi)
        if paging.domain is Domain.CS and self.attached and mine:
            self.send(Message(Layer.RR, Name.PAGING_RESPONSE, **self._identity()))

    def detach(self, cell: Cell, *, switch_off: bool) -> None:
        if switch_off and self.attached and cell.imsi_attach and self._updated_in(cell):
            self.send(self.message(Name.IMSI_DETACH, **self._identity() | {"ksi": None}))

    def _updated_in(self, cell: Cell) -> bool:
        return self.updated and self.subscriber.lai == cell.lai

    def _identity(self) -> dict[str, Any]:
        tmsi = self.subscriber.tmsi
        imsi = None if tmsi else self.subscriber.imsi
        return {"tmsi": tmsi, "imsi": imsi, "ksi": self.subscriber.ksi(self.domain)}

    def _reallocate(self, message: Message, cell: Cell) -> None:
        self.subscriber.locate_cs(message.lai or cell.lai, message.tmsi, drop_tmsi=message.imsi is not None)
        if message.tmsi or message.name is Name.TMSI_REALLOCATION_COMMAND:
            self.send(self.message(Name.TMSI_REALLOCATION_COMPLETE))
