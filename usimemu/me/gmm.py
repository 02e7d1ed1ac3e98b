"""GMM: attach, routing area updating and paging in GERAN and UTRAN (TS 24.008 4.7)."""

from __future__ import annotations

from typing import Any

from usimemu.me import causes
from usimemu.me.packet import PacketMobility
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import PROCEDURES, Domain, Layer, Message, Name, Type

_GUARDS = {
    Name.ATTACH_REQUEST: "T3310",
    Name.RAU_REQUEST: "T3330",
    Name.DETACH_REQUEST: "T3321",
    Name.SERVICE_REQUEST: "T3317",
}
_REJECTS = {
    Name.ATTACH_REQUEST: causes.ATTACH_REJECT,
    Name.RAU_REQUEST: causes.UPDATE_REJECT,
    Name.SERVICE_REQUEST: causes.UPDATE_REJECT,
}


class Gmm(PacketMobility):
    layer = Layer.GMM
    domain = Domain.PS
    guards = _GUARDS
    rejects = _REJECTS
    retry_timer = "T3311"
    long_timer = "T3302"
    release_timer = "T3340"
    attach = Name.ATTACH_REQUEST, Type.GPRS
    update = Name.RAU_REQUEST, Type.NORMAL

    def identity(self) -> dict[str, Any]:
        ptmsi = self.subscriber.ptmsi
        imsi = None if ptmsi else self.subscriber.imsi
        return {"ptmsi": ptmsi, "imsi": imsi, "ksi": self.subscriber.ksi(self.domain)}

    def whereabouts(self, *, combined: bool) -> dict[str, Any]:
        signature = self.subscriber.signature if self.subscriber.ptmsi else None
        return {"rai": self.subscriber.stored_rai, "signature": signature}

    def covers(self, cell: Cell) -> bool:
        return self.subscriber.stored_rai == cell.rai

    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        rai = accept.rai or cell.rai
        complete = PROCEDURES[request.name].complete
        assert rai is not None and complete is not None
        self.subscriber.locate_ps(rai, accept.ptmsi, accept.signature)
        if accept.ptmsi or accept.tmsi:
            self.send(self.message(complete))
        self.await_release()

    def paged(self, paging: Message, cell: Cell) -> None:
        """In GERAN the answer is an LLC frame, which is not modelled."""
        if paging.domain is not Domain.PS or not self.attached:
            return
        if paging.imsi == self.subscriber.imsi:
            self.station.apply(causes.PAGED_BY_IMSI, cell, self.scope)
        elif paging.ptmsi and paging.ptmsi == self.subscriber.ptmsi and cell.rat is Rat.UTRAN:
            self.begin(self.service_request(Type.PAGING_RESPONSE))

    def service_request(self, kind: Type) -> Message:
        return self.message(Name.SERVICE_REQUEST, type=kind, **self.identity())
