"""What a phone needs of the core besides its case: a bearer, its own algorithms, and answers."""

from __future__ import annotations

from dataclasses import replace

from usimemu.auth.aka import Vector
from usimemu.auth.credentials import Credentials
from usimemu.auth.kdf import derive_kenb
from usimemu.bench.core import StuckError
from usimemu.bench.core_5g import Core5g
from usimemu.bench.enb.mme import Mme
from usimemu.conformance.steps.actions import Answer, Authenticate
from usimemu.nas import esm, s1ap
from usimemu.nas.cells import Cell
from usimemu.nas.context import SecurityContext
from usimemu.nas.decoder import decode
from usimemu.nas.elements import replayed_capabilities
from usimemu.nas.messages import PROCEDURES, Header, Layer, Message, Name
from usimemu.trace.timeline import Event, Transmission

# By preference. Null ciphering lets anyone read the capture; null integrity is for emergencies alone.
_CIPHERS, _MACS = (0, 2, 1, 3), (2, 1, 3)
_MANDATORY = bytes([0xE0, 0x60])  # what every ME has (TS 33.401 5.1.3.2, 5.1.4.2)


class PhoneCore(Core5g):
    """`stored` is the context on the card, which an earlier network would know."""

    def __init__(self, mme: Mme, credentials: Credentials | None, stored: SecurityContext | None) -> None:
        super().__init__(mme.air, self._carry, credentials, str, umts=True)
        self.answer_time = mme.patience
        self.random.seed()
        self._mme = mme
        self._capabilities = _MANDATORY
        self._attach: Message | None = None  # the last request for one
        self._kenb_count = 0
        self._unserved = 0  # the connection whose SERVICE REQUEST awaits its bearer
        mme.context = lambda: self.contexts.get(Layer.EMM)
        if stored:
            self.contexts[Layer.EMM] = stored

    def context_for(self, message: Message) -> SecurityContext | None:
        return self.contexts.get(Layer.EMM)

    def hear(self, event: Event) -> None:
        super().hear(event)
        if not (isinstance(event, Transmission) and event.uplink):
            return
        message = event.message
        if message.name in (Name.ATTACH_REQUEST, Name.TAU_REQUEST) and message.capabilities:
            self._capabilities = replayed_capabilities(message)
        if message.name is Name.ATTACH_REQUEST:
            self._attach = message
        elif message.name is Name.SERVICE_REQUEST:
            self._unserved = self.air.connections
        starts = message.name in PROCEDURES or message.name is Name.SECURITY_MODE_COMPLETE
        if starts and message.protection:  # TS 33.401 7.2.5.2.3 and 7.2.6.2
            self._kenb_count = message.protection.count

    def serve(self, message: Message) -> None:
        """Answer, as an ordinary network would, a message on this connection that no step wants."""
        self.request = message
        if message.name is Name.TAU_REQUEST:
            self.answer(Answer(True, {}))
            if not message.active:
                self._mme.release()
        elif message.name is Name.DETACH_REQUEST:
            if not message.switch_off:
                self.send(Name.DETACH_ACCEPT, {})
            self._mme.release(s1ap.DETACH)
        elif message.name is Name.EXTENDED_SERVICE_REQUEST:  # there is no CS domain to fall back to
            self._mme.release()
        elif (
            message.layer is Layer.ESM and self.trusted and (refusal := esm.refusal(message.container or b""))
        ):
            self._send_esm(refusal)

    @property
    def owes_service(self) -> bool:
        return self._unserved == self.air.connections and self.air.connection is not None

    def grant_service(self) -> None:
        """A SERVICE REQUEST that no step has rejected gets its bearer."""
        if self.owes_service:
            self._unserved = 0
            self.request = Message(Layer.EMM, Name.SERVICE_REQUEST)
            self._establish_trust()
            self._set_up_bearer(None)

    def agree(
        self, layer: Layer, ksi: int, vector: Vector, answer: Message, cell: Cell
    ) -> SecurityContext | None:
        context = super().agree(layer, ksi, vector, answer, cell)
        if context is None:
            return None
        ciphers, macs = self._capabilities[:2].ljust(2, b"\0")
        cipher = next((n for n in _CIPHERS if ciphers & 0x80 >> n), 0)
        mac = next((n for n in _MACS if macs & 0x80 >> n), None)
        if mac is None:
            raise StuckError("the ME offers none of the integrity algorithms 128-EIA1, 2 and 3")
        return replace(context, algorithms=cipher << 4 | mac)

    def security_command(self, layer: Layer, context: SecurityContext) -> Message:
        return replace(super().security_command(layer, context), capabilities=self._capabilities)

    def transmit(self, message: Message, cell: Cell, protected: bool | None = None) -> None:
        if protected:
            self._establish_trust()
        if message.name is Name.ATTACH_ACCEPT:
            message = replace(message, container=self._default_bearer())
        elif message.name is Name.SERVICE_REJECT:
            self._unserved = 0
        super().transmit(message, cell, protected)

    def _establish_trust(self) -> None:
        if not self.trusted:
            self.authenticate(Authenticate())

    def _default_bearer(self) -> bytes:
        attach = self._attach
        if attach is None or not attach.container or not esm.is_pdn_request(attach.container):
            raise StuckError("the ME asks for an attach without a PDN connection, which this MME cannot give")
        if not attach.esm_info:
            return esm.default_bearer(attach.container)
        self._send_esm(esm.information_request(attach.container))
        response = self.take("ESM INFORMATION RESPONSE", lambda m: esm.is_information(m.container or b""))
        return esm.default_bearer(attach.container, response.container or b"")

    def _send_esm(self, data: bytes) -> None:
        cell, _ = self.connected("send a message of session management")
        message = decode(data, uplink=False)
        self.put(self.contexts[Layer.EMM].protect(message, Header.CIPHERED, uplink=False), cell)

    def _carry(self, message: Message) -> None:
        is_active = message.name is Name.TAU_ACCEPT and self.request is not None and self.request.active
        if message.protection and (message.name is Name.ATTACH_ACCEPT or is_active):
            self._set_up_bearer(message)
        else:
            self._mme.send(message)

    def _set_up_bearer(self, message: Message | None) -> None:
        kenb = derive_kenb(self.contexts[Layer.EMM].kasme, self._kenb_count)
        self._mme.set_up_bearer(message, self._capabilities, kenb)
