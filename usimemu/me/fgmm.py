"""5GMM: registration, the SUCI, 5G AKA and EAP-AKA' (TS 24.501 5, TS 33.501 6.1.3)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from usimemu.auth import kdf
from usimemu.coding.identities_5g import Guti5g
from usimemu.coding.suci import Suci
from usimemu.me import causes
from usimemu.me.secured import SecuredMobility
from usimemu.me.sim import Agreed, Refused
from usimemu.me.station import Station
from usimemu.nas.cells import Cell
from usimemu.nas.context import SecurityContext
from usimemu.nas.eap import Eap, EapKind
from usimemu.nas.messages import Domain, Layer, Message, Name, Type

_GUARDS = {
    Name.REGISTRATION_REQUEST: "T3510",
    Name.DEREGISTRATION_REQUEST: "T3521",
    Name.SERVICE_REQUEST: "T3517",
}
_REJECTS = {
    Name.REGISTRATION_REQUEST: causes.UPDATE_REJECT_5GS,
    Name.SERVICE_REQUEST: causes.UPDATE_REJECT_5GS,
}
_NAMING = Name.REGISTRATION_REQUEST, Name.DEREGISTRATION_REQUEST, Name.IDENTITY_RESPONSE


class Fgmm(SecuredMobility):
    layer = Layer.FGMM
    domain = Domain.FGS
    guards = _GUARDS
    rejects = _REJECTS
    retry_timer = "T3511"
    long_timer = "T3502"
    release_timer = "T3540"
    attach = Name.REGISTRATION_REQUEST, Type.INITIAL
    update = Name.REGISTRATION_REQUEST, Type.MOBILITY
    leave = Name.DEREGISTRATION_REQUEST, Name.DEREGISTRATION_ACCEPT
    detach_causes = causes.REGISTRATION_REJECT

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._suci: Suci | None = None  # it counts only while T3519 runs
        self._kept_back: Message | None = None
        self._new_keys = b"", b""  # K_AUSF and K_SEAF of the new context

    def identity(self) -> dict[str, Any]:
        return {"guti": self.subscriber.guti(self.domain), "ksi": self.subscriber.ksi(self.domain)}

    def identify(self) -> dict[str, Any]:
        return {}

    def whereabouts(self, *, combined: bool) -> dict[str, Any]:
        return {"tai": self.subscriber.tai(self.domain)}

    def rules_for(self, request: Message) -> Mapping[int, causes.Rule]:
        return causes.REGISTRATION_REJECT if self.is_attach(request) else super().rules_for(request)

    def send(self, message: Message) -> None:
        """The SUCI is made only now, so that none is made for a request that has to wait."""
        if message.name in _NAMING and message.guti is None:
            message = replace(message, suci=self.suci())
        if message.name is Name.REGISTRATION_REQUEST and self.context is None:
            # 4.4.6: what may not go in clear follows once security has started.
            self._kept_back, message = message, replace(message, tai=None, partial=True)
        elif message.name is Name.SECURITY_MODE_COMPLETE:
            self._kept_back, message = None, replace(message, inner=self._kept_back)
        super().send(message)

    def suci(self) -> Suci:
        """5.4.3.3 and 5.5.1.2.2."""
        if self._suci is None or not self.station.clock.running("T3519"):
            self._suci = self.subscriber.privacy.conceal()
            self.station.start_timer("T3519")
        return self._suci

    def forget_suci(self) -> None:
        self.station.clock.stop("T3519")

    def reset_attempts(self) -> None:
        super().reset_attempts()
        self.forget_suci()

    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        super().store(request, accept, cell)
        if accept.guti:
            self.forget_suci()
            self.send(self.message(Name.REGISTRATION_COMPLETE))

    def other(self, message: Message, cell: Cell) -> None:
        if message.name is Name.CONFIGURATION_UPDATE_COMMAND:
            super().store(message, message, cell)
            if message.guti:
                self.forget_suci()
            self.send(self.message(Name.CONFIGURATION_UPDATE_COMPLETE))
        elif message.name is not Name.AUTH_RESULT:
            super().other(message, cell)

    def paged(self, paging: Message, cell: Cell) -> None:
        if self.attached and self.is_paged(paging):
            self.begin(self.service_request(Type.PAGING_RESPONSE))

    def service_request(self, kind: Type) -> Message:
        guti, ksi = self.subscriber.guti(self.domain), self.subscriber.ksi(self.domain)
        s_tmsi = guti.s_tmsi if isinstance(guti, Guti5g) else None
        return self.message(Name.SERVICE_REQUEST, type=kind, s_tmsi=s_tmsi, ksi=ksi)

    def authenticate(self, request: Message, cell: Cell) -> None:
        if request.eap is None:
            super().authenticate(request, cell)
        else:
            self.send(self.message(Name.AUTH_RESPONSE, eap=self.eap_answer(request, request.eap, cell)))

    def challenge(self, request: Message, cell: Cell) -> Agreed | Refused:
        """5G AKA."""
        answer, name = self.ask_card(request.rand, request.autn), kdf.network_name(cell.plmn)
        if isinstance(answer, Refused):
            return answer
        assert request.rand and request.autn
        self._derive(kdf.derive_kausf(answer.ck, answer.ik, name, request.autn[:6]), name, request)
        return replace(answer, res=self.res_star(answer, name, request.rand))

    def res_star(self, answer: Agreed, name: bytes, rand: bytes) -> bytes:
        return kdf.derive_res_star(answer.ck, answer.ik, name, rand, answer.res)

    def eap_answer(self, request: Message, eap: Eap, cell: Cell) -> Eap:
        """5.4.1.2.2. A challenge that was made for another network fails on its MAC."""
        answer, name = self.ask_card(eap.rand, eap.autn), kdf.network_name(cell.plmn)
        if isinstance(answer, Agreed) and eap.autn:
            keys = kdf.derive_eap_keys(answer.ck, answer.ik, name, eap.autn[:6], self.subscriber.supi)
            if eap.is_signed_with(keys.k_aut):
                self._derive(keys.kausf, name, request)
                return Eap.response(eap.identifier, answer.res, keys.k_aut)
        if isinstance(answer, Refused) and answer.auts:
            return Eap.synch_failure(eap.identifier, answer.auts)
        return Eap.bare(EapKind.REJECT, eap.identifier)

    def take_into_use(self, context: SecurityContext) -> None:
        """K_AUSF is stored only once the network has proved that it holds it too (TS 33.501 6.2.2.2)."""
        if context is self.new_context:
            self.subscriber.store_auth_keys(*self._new_keys)
        super().take_into_use(context)

    def _derive(self, kausf: bytes, name: bytes, request: Message) -> None:
        kseaf = kdf.derive_kseaf(kausf, name)
        kamf = kdf.derive_kamf(kseaf, self.subscriber.supi, request.abba or bytes(2))
        self._new_keys, self.new_context = (
            (kausf, kseaf),
            SecurityContext(request.ksi or 0, kamf, five_g=True),
        )
