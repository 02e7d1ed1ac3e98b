"""EMM: attach, tracking area updating, paging, service request and NAS security (TS 24.301 4.4, 5)."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from usimemu.auth.kdf import derive_kasme
from usimemu.coding.identities import Guti, Rai, Tai
from usimemu.me import causes
from usimemu.me.packet import PacketMobility
from usimemu.me.sim import Agreed, Refused
from usimemu.me.station import Station
from usimemu.nas.cells import Cell
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import Cause, Domain, Header, Layer, Message, Name, Type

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
# 4.4.4.2: what the network may have to send before security can start.
_ALLOWED_PLAIN = {
    Name.IDENTITY_REQUEST,
    Name.AUTH_REQUEST,
    Name.ATTACH_REJECT,
    Name.TAU_REJECT,
    Name.SERVICE_REJECT,
    Name.DETACH_ACCEPT,
}
_OWN_HEADERS = {
    Name.SERVICE_REQUEST: Header.SERVICE_REQUEST,
    Name.SECURITY_MODE_COMPLETE: Header.CIPHERED_NEW_CONTEXT,
}


def mapped_guti(rai: Rai, ptmsi: bytes) -> Guti:
    """TS 23.003 2.8.2.2.2: the P-TMSI's second byte becomes the MME code, and the RAC takes its place."""
    m_tmsi = bytes([ptmsi[0], rai.rac]) + ptmsi[2:]
    return Guti(rai.plmn, rai.lai.lac, ptmsi[1], int.from_bytes(m_tmsi, "big"))


class Emm(PacketMobility):
    layer = Layer.EMM
    domain = Domain.EPS
    guards = _GUARDS
    rejects = _REJECTS
    retry_timer = "T3411"
    long_timer = "T3402"
    release_timer = "T3440"
    alone = Type.EPS
    update = Name.TAU_REQUEST

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.tai_list: tuple[Tai, ...] = ()
        self._new_context: SecurityContext | None = None  # from an authentication, not yet in use

    @property
    def deregistered(self) -> bool:
        return not self.attached and self.request is None

    def identity(self) -> dict[str, Any]:
        guti = self.subscriber.guti
        imsi = None if guti else self.subscriber.imsi
        return {"guti": guti, "imsi": imsi, "ksi": self.subscriber.ksi(self.domain)}

    def whereabouts(self, *, combined: bool) -> dict[str, Any]:
        return {"tai": self.subscriber.tai, "lai": self.subscriber.lai if combined else None}

    def covers(self, cell: Cell) -> bool:
        return cell.tai in self.tai_list

    def due(self, cell: Cell) -> Message | None:
        """With a PDP context, an ME that comes from GERAN or UTRAN updates; without, it attaches (5.1.4)."""
        request, ptmsi = super().due(cell), self.subscriber.ptmsi
        arrives = self.station.settings.pdp_context and Domain.PS in self.station.attached
        if request is None or ptmsi is None or not arrives:
            return request
        return replace(
            request,
            name=Name.TAU_REQUEST,
            type=Type.COMBINED if request.is_combined else Type.NORMAL,
            imsi=None,
            guti=mapped_guti(self.subscriber.stored_rai, ptmsi),
            signature=self.subscriber.signature,
        )

    def register(self, cell: Cell) -> bool:
        if self.attached and self.updated and self.covers(cell):
            self.subscriber.locate_eps(cell.tai, None)  # 3.1: the last visited registered TAI
        return super().register(cell)

    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        self.tai_list = accept.tai_list or self.tai_list
        self.subscriber.locate_eps(cell.tai, accept.guti)
        if request.name is Name.ATTACH_REQUEST:
            self.send(self.message(Name.ATTACH_COMPLETE))
            return
        if accept.guti or accept.tmsi:
            self.send(self.message(Name.TAU_COMPLETE))
        self.await_release()

    def receive(self, message: Message, cell: Cell) -> None:
        if message.name is Name.SECURITY_MODE_COMMAND:
            self._security_mode(message)
        else:
            super().receive(message, cell)

    def trusts(self, message: Message) -> bool:
        context = self.subscriber.context
        if context is not None and context.verify(message, uplink=False):
            self.station.secure = True
            if message.t3402:  # 5.3.6: only from a protected message
                self.station.timers["T3402"] = message.t3402
            return True
        return not self.station.secure and self.allowed_plain(message)

    def allowed_plain(self, message: Message) -> bool:
        return message.name in _ALLOWED_PLAIN and message.cause != Cause.CSG_NOT_AUTHORIZED

    def send(self, message: Message) -> None:
        context = self.subscriber.context
        if context is not None:
            usual = Header.CIPHERED if self.station.secure else Header.INTEGRITY
            message = context.protect(message, _OWN_HEADERS.get(message.name, usual), uplink=True)
        super().send(message)

    def rejected(self, request: Message, reject: Message, cell: Cell) -> None:
        if reject.t3442:
            self.station.start_timer("T3442", seconds=reject.t3442)
        super().rejected(request, reject, cell)

    def challenge(self, request: Message, cell: Cell) -> Agreed | Refused:
        """CK and IK are not stored: only K_ASME outlives an EPS authentication (TS 33.401 6.1.1)."""
        if request.autn is None or not request.autn[6] & 0x80:  # the separation bit of the AMF
            return Refused(Cause.NON_EPS_AUTHENTICATION)
        answer = self.subscriber.sim.authenticate(request.rand or b"", request.autn)
        if isinstance(answer, Agreed):
            kasme = derive_kasme(answer.ck, answer.ik, cell.plmn, request.autn[:6])
            self._new_context = SecurityContext(request.ksi or 0, kasme)
        return answer

    def paged(self, paging: Message, cell: Cell) -> None:
        """5.6.2.2 and 5.6.2.3."""
        by_imsi = paging.imsi == self.subscriber.imsi
        if not self.attached or not (by_imsi or (paging.guti and paging.guti == self.subscriber.guti)):
            return
        if paging.domain is Domain.CS:
            self._fall_back(Type.TERMINATING_CSFB, csfb_accepted=True)
        elif by_imsi:
            self.station.apply(causes.PAGED_BY_IMSI, cell, self.scope)
        else:
            self.begin(self.message(Name.SERVICE_REQUEST, ksi=self.subscriber.ksi(self.domain)))

    def call(self) -> None:
        """While T3442 runs, the ME asks for no CS fallback of its own (5.6.1.5, cause 39)."""
        if self.attached and self.request is None and not self.station.clock.running("T3442"):
            self._fall_back(Type.ORIGINATING_CSFB)

    def _fall_back(self, kind: Type, **elements: Any) -> None:
        guti = self.subscriber.guti
        if guti is not None and Domain.CS in self.station.attached:
            elements |= {"type": kind, "m_tmsi": guti.m_tmsi, "ksi": self.subscriber.ksi(self.domain)}
            self.begin(self.message(Name.EXTENDED_SERVICE_REQUEST, **elements))

    def _security_mode(self, command: Message) -> None:
        """5.4.3.3: the command proves itself with the context that it takes into use."""
        contexts = (self._new_context, self.subscriber.context)
        context = next((c for c in contexts if c is not None and c.ksi == command.ksi), None)
        if context is None or not context.verify(command, uplink=False):
            self.send(self.message(Name.SECURITY_MODE_REJECT, cause=Cause.SECURITY_MODE_REJECTED))
            return
        self.subscriber.context, self._new_context = context, None
        self.station.secure = True
        self.send(self.message(Name.SECURITY_MODE_COMPLETE))
