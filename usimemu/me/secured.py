"""What EMM and 5GMM do alike: tracking areas, and NAS security (4.4 of TS 24.301 and of TS 24.501)."""

from __future__ import annotations

from usimemu.coding.identities import Tai
from usimemu.me.packet import PacketMobility
from usimemu.me.sim import Agreed, Refused
from usimemu.me.station import Station
from usimemu.nas.cells import Cell
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import Cause, Header, Message, Name

# 4.4.4.2: what the network may have to send before security can start.
_ALLOWED_PLAIN = {
    Name.IDENTITY_REQUEST,
    Name.AUTH_REQUEST,
    Name.AUTH_RESULT,
    Name.AUTH_REJECT,
    Name.ATTACH_REJECT,
    Name.TAU_REJECT,
    Name.REGISTRATION_REJECT,
    Name.SERVICE_REJECT,
    Name.DETACH_ACCEPT,
    Name.DEREGISTRATION_ACCEPT,
}


class SecuredMobility(PacketMobility):
    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.tai_list: tuple[Tai, ...] = ()
        self.new_context: SecurityContext | None = None  # from an authentication, not yet in use

    @property
    def deregistered(self) -> bool:
        return not self.attached and self.request is None

    @property
    def context(self) -> SecurityContext | None:
        return self.subscriber.contexts.get(self.domain)

    def covers(self, cell: Cell) -> bool:
        return cell.tai in self.tai_list

    def register(self, cell: Cell) -> bool:
        if self.attached and self.updated and self.covers(cell):
            self.subscriber.locate(self.domain, cell.tai, None)  # 3.1: the last visited registered TAI
        return super().register(cell)

    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        self.tai_list = accept.tai_list or self.tai_list
        self.subscriber.locate(self.domain, cell.tai, accept.guti)

    def is_paged(self, paging: Message) -> bool:
        return paging.guti is not None and paging.guti == self.subscriber.guti(self.domain)

    def receive(self, message: Message, cell: Cell) -> None:
        if message.name is Name.SECURITY_MODE_COMMAND:
            self._security_mode(message)
        else:
            super().receive(message, cell)

    def trusts(self, message: Message) -> bool:
        if self.context is not None and self.context.verify(message, uplink=False):
            self.station.secure = True
            if message.t3402 and self.long_timer:  # TS 24.301 5.3.6: only from a protected message
                self.station.timers[self.long_timer] = message.t3402
            return True
        return not self.station.secure and self.allowed_plain(message)

    def allowed_plain(self, message: Message) -> bool:
        return message.name in _ALLOWED_PLAIN and message.cause != Cause.CSG_NOT_AUTHORIZED

    def send(self, message: Message) -> None:
        if self.context is not None:
            message = self.context.protect(message, self.header(message), uplink=True)
        super().send(message)

    def header(self, message: Message) -> Header:
        if message.name is Name.SECURITY_MODE_COMPLETE:
            return Header.CIPHERED_NEW_CONTEXT
        return Header.CIPHERED if self.station.secure else Header.INTEGRITY

    def ask_card(self, rand: bytes | None, autn: bytes | None) -> Agreed | Refused:
        """Neither CK and IK nor a Kc are stored (TS 33.401 6.1.1, TS 33.501 6.1.3.2)."""
        if rand is None or autn is None or not autn[6] & 0x80:  # the separation bit of the AMF
            return Refused(Cause.NON_EPS_AUTHENTICATION)
        return self.subscriber.sim.authenticate(rand, autn)

    def take_into_use(self, context: SecurityContext) -> None:
        self.subscriber.contexts[self.domain], self.new_context = context, None

    def _security_mode(self, command: Message) -> None:
        """The command proves itself with the context that it takes into use."""
        contexts = (self.new_context, self.context)
        context = next((c for c in contexts if c is not None and c.ksi == command.ksi), None)
        if context is None or not context.verify(command, uplink=False):
            self.send(self.message(Name.SECURITY_MODE_REJECT, cause=Cause.SECURITY_MODE_REJECTED))
            return
        self.take_into_use(context)
        self.station.secure = True
        self.send(self.message(Name.SECURITY_MODE_COMPLETE))
