"""EMM: attach, tracking area updating, paging and service request (TS 24.301 5)."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from usimemu.auth.kdf import derive_kasme
from usimemu.coding.identities import Guti, Rai
from usimemu.me import causes
from usimemu.me.secured import SecuredMobility
from usimemu.me.sim import Agreed, Refused
from usimemu.nas.cells import Cell
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import Domain, Header, Layer, Message, Name, Type

_GUARDS = {
    Name.ATTACH_REQUEST: "T3410",
    Name.TAU_REQUEST: "T3430",
    Name.DETACH_REQUEST: "T3421",
    Name.SERVICE_REQUEST: "T3417",
    Name.EXTENDED_SERVICE_REQUEST: "T3417",
}
_REJECTS = {
    Name.ATTACH_REQUEST: causes.ATTACH_REJECT,
    Name.TAU_REQUEST: causes.UPDATE_REJECT,
    Name.SERVICE_REQUEST: causes.SERVICE_REJECT,
    Name.EXTENDED_SERVICE_REQUEST: causes.SERVICE_REJECT,
}


def mapped_guti(rai: Rai, ptmsi: bytes) -> Guti:
    """TS 23.003 2.8.2.2.2: the P-TMSI's second byte becomes the MME code, and the RAC takes its place."""
    m_tmsi = bytes([ptmsi[0], rai.rac]) + ptmsi[2:]
    return Guti(rai.plmn, rai.lai.lac, ptmsi[1], int.from_bytes(m_tmsi, "big"))


class Emm(SecuredMobility):
    layer = Layer.EMM
    domain = Domain.EPS
    guards = _GUARDS
    rejects = _REJECTS
    retry_timer = "T3411"
    long_timer = "T3402"
    release_timer = "T3440"
    attach = Name.ATTACH_REQUEST, Type.EPS
    update = Name.TAU_REQUEST, Type.NORMAL

    def identity(self) -> dict[str, Any]:
        guti = self.subscriber.guti(self.domain)
        imsi = None if guti else self.subscriber.imsi
        return {"guti": guti, "imsi": imsi, "ksi": self.subscriber.ksi(self.domain)}

    def whereabouts(self, *, combined: bool) -> dict[str, Any]:
        return {"tai": self.subscriber.tai(self.domain), "lai": self.subscriber.lai if combined else None}

    def due(self, cell: Cell) -> Message | None:
        """With a PDP context, an ME that comes from GERAN or UTRAN updates; without, it attaches (5.1.4)."""
        request, ptmsi, settings = super().due(cell), self.subscriber.ptmsi, self.station.settings
        if request is None:
            return None
        request = replace(request, t3324=settings.active_time, edrx=settings.edrx)
        if ptmsi is None or not (settings.pdp_context and Domain.PS in self.station.attached):
            return request
        return replace(
            request,
            name=Name.TAU_REQUEST,
            type=Type.COMBINED if request.is_combined else Type.NORMAL,
            imsi=None,
            guti=mapped_guti(self.subscriber.stored_rai, ptmsi),
            signature=self.subscriber.signature,
        )

    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        super().store(request, accept, cell)
        if request.name is Name.ATTACH_REQUEST:
            self.send(self.message(Name.ATTACH_COMPLETE))
            return
        if accept.guti or accept.tmsi:
            self.send(self.message(Name.TAU_COMPLETE))
        self.await_release()

    def header(self, message: Message) -> Header:
        return Header.SERVICE_REQUEST if message.name is Name.SERVICE_REQUEST else super().header(message)

    def rejected(self, request: Message, reject: Message, cell: Cell) -> None:
        if reject.t3442:
            self.station.start_timer("T3442", seconds=reject.t3442)
        super().rejected(request, reject, cell)

    def challenge(self, request: Message, cell: Cell) -> Agreed | Refused:
        answer = self.ask_card(request.rand, request.autn)
        if isinstance(answer, Agreed) and request.autn:
            kasme = derive_kasme(answer.ck, answer.ik, cell.plmn, request.autn[:6])
            self.new_context = SecurityContext(request.ksi or 0, kasme)
        return answer

    def paged(self, paging: Message, cell: Cell) -> None:
        """5.6.2.2 and 5.6.2.3."""
        by_imsi = paging.imsi == self.subscriber.imsi
        if not self.attached or not (by_imsi or self.is_paged(paging)):
            return
        if paging.domain is Domain.CS:
            self._fall_back(Type.TERMINATING_CSFB, csfb_accepted=True)
        elif by_imsi:
            self.station.apply(causes.PAGED_BY_IMSI, cell, self.scope)
        else:
            self.begin(self.service_request(Type.PAGING_RESPONSE))

    def service_request(self, kind: Type) -> Message:
        return self.message(Name.SERVICE_REQUEST, ksi=self.subscriber.ksi(self.domain))

    def call(self) -> None:
        """While T3442 runs, the ME asks for no CS fallback of its own (5.6.1.5, cause 39)."""
        if self.attached and self.request is None and not self.station.clock.running("T3442"):
            self._fall_back(Type.ORIGINATING_CSFB)

    def _fall_back(self, kind: Type, **elements: Any) -> None:
        guti = self.subscriber.guti(self.domain)
        if isinstance(guti, Guti) and Domain.CS in self.station.attached:
            elements |= {"type": kind, "m_tmsi": guti.m_tmsi, "ksi": self.subscriber.ksi(self.domain)}
            self.begin(self.message(Name.EXTENDED_SERVICE_REQUEST, **elements))
