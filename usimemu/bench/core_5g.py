"""The network's side of 5GMM, with 5G AKA and EAP-AKA' (TS 24.501 5.4, TS 33.501 6.1.3)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from usimemu.auth import kdf
from usimemu.auth.aka import EPS_AMF, RAND_SIZE, Vector, make_vector
from usimemu.auth.credentials import Credentials
from usimemu.bench.core import Core, KeysError, StuckError, WrongAnswerError
from usimemu.conformance.steps.actions import Action, Authenticate, Method, SecurityMode
from usimemu.conformance.steps.elements import DOWNLINK
from usimemu.me.air import Air
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.context import SecurityContext
from usimemu.nas.eap import Eap, EapKind
from usimemu.nas.messages import (
    AUTHENTICATION,
    Cause,
    Header,
    IdentityType,
    Layer,
    Message,
    Name,
    Type,
)

_ABBA = bytes(2)  # TS 33.501 A.7.1
_RESYNC_AMF = b"\xff\xff"  # a test USIM answers it with AUTS (TS 34.108 8.1.2.2)
_SHORTEST_RES = 4


class Core5g(Core):
    """`supi` tells whose card is in the ME. What is not 5GMM is left to `Core`."""

    secured = (Layer.EMM, Layer.FGMM)

    def __init__(
        self,
        air: Air,
        deliver: Callable[[Message], None],
        credentials: Credentials | None,
        supi: Callable[[], str],
        *,
        umts: bool,
    ) -> None:
        super().__init__(air, deliver, credentials, umts=umts)
        self._supi = supi
        self._is_test_usim = credentials is not None and credentials.algorithm == "xor"
        self._asked = Authenticate()
        self._eap_identifier = 0

    def play(self, action: Action) -> bool:
        if isinstance(action, SecurityMode) and action.rejected:
            self._demand_rejection()
        elif isinstance(action, Authenticate) and action.stale:
            self._demand_resynchronisation(action)
        else:
            self._asked = action if isinstance(action, Authenticate) else Authenticate()
            return super().play(action)
        return True

    def layer_for(self, name: Name, request: Message, cell: Cell) -> Layer:
        is_5g = cell.rat is Rat.NR and Layer.FGMM in DOWNLINK[name].layers
        return Layer.FGMM if is_5g else super().layer_for(name, request, cell)

    def defaults(
        self, name: Name, layer: Layer, request: Message, cell: Cell, given: Mapping[str, Any]
    ) -> dict[str, Any]:
        if layer is not Layer.FGMM:
            return super().defaults(name, layer, request, cell, given)
        return {
            "type": Type.REATTACH_NOT_REQUIRED,
            "tai_list": (cell.tai,),
            "identity_type": IdentityType.SUCI,
        }

    def needs_security(self, message: Message) -> bool:
        names = Name.REGISTRATION_ACCEPT, Name.DEREGISTRATION_REQUEST
        return message.name in names or super().needs_security(message)

    def take_named(self, *names: Name) -> Message:
        """An answer in EAP is read as the answer in AKA that means the same."""
        message = super().take_named(*names)
        eap = message.eap
        if eap is None or message.name is not Name.AUTH_RESPONSE:
            return message
        if eap.kind is EapKind.RESPONSE:
            return replace(message, res=eap.res)
        cause = Cause.SYNCH_FAILURE if eap.auts else Cause.MAC_FAILURE
        return replace(message, name=Name.AUTH_FAILURE, cause=cause, auts=eap.auts)

    def challenge(self, layer: Layer, ksi: int, vector: Vector, cell: Cell) -> Message:
        if layer is not Layer.FGMM:
            return super().challenge(layer, ksi, vector, cell)
        if not self._uses_eap:
            return replace(super().challenge(layer, ksi, vector, cell), abba=_ABBA)
        self._eap_identifier = (self._eap_identifier + 1) % 256
        name, k_aut = kdf.network_name(cell.plmn), self._eap_keys(vector, cell).k_aut
        eap = Eap.challenge(self._eap_identifier, vector.rand, vector.autn, name, k_aut)
        return Message(layer, Name.AUTH_REQUEST, ksi=ksi, abba=_ABBA, eap=eap)

    def agree(
        self, layer: Layer, ksi: int, vector: Vector, answer: Message, cell: Cell
    ) -> SecurityContext | None:
        if layer is not Layer.FGMM:
            context = super().agree(layer, ksi, vector, answer, cell)
        else:
            kseaf = kdf.derive_kseaf(self._kausf(vector, answer, cell), kdf.network_name(cell.plmn))
            context = SecurityContext(ksi, kdf.derive_kamf(kseaf, self._supi(), _ABBA), five_g=True)
        return context if self._asked.secure else None

    def security_command(self, layer: Layer, context: SecurityContext) -> Message:
        command = super().security_command(layer, context)
        if layer is Layer.FGMM and self._uses_eap:
            return replace(command, abba=_ABBA, eap=Eap.bare(EapKind.SUCCESS, self._eap_identifier))
        return command

    @property
    def _uses_eap(self) -> bool:
        return self._asked.method is Method.EAP_AKA_PRIME

    def _eap_keys(self, vector: Vector, cell: Cell) -> kdf.EapKeys:
        name = kdf.network_name(cell.plmn)
        return kdf.derive_eap_keys(vector.ck, vector.ik, name, vector.autn[:6], self._supi())

    def _kausf(self, vector: Vector, answer: Message, cell: Cell) -> bytes:
        """If the answer is right. A card's RES may be set shorter than the network assumes."""
        name = kdf.network_name(cell.plmn)
        right = [vector.xres[:size] for size in range(len(vector.xres), _SHORTEST_RES - 1, -1)]
        if self._uses_eap:
            keys = self._eap_keys(vector, cell)
            if answer.res not in right or not (answer.eap and answer.eap.is_signed_with(keys.k_aut)):
                raise WrongAnswerError("the EAP response does not have the card's RES under a right MAC")
            return keys.kausf
        if not any(
            answer.res == kdf.derive_res_star(vector.ck, vector.ik, name, vector.rand, r) for r in right
        ):
            raise WrongAnswerError("RES* does not follow from the card's RES, CK and IK")
        return kdf.derive_kausf(vector.ck, vector.ik, name, vector.autn[:6])

    def _demand_resynchronisation(self, action: Authenticate) -> None:
        """A card that counts refuses SQN 0, and a test USIM the AMF."""
        cell, request = self.connected("authenticate")
        layer = Layer.MM if request.layer is Layer.RR else request.layer
        self._asked = action
        amf = _RESYNC_AMF if self._is_test_usim else EPS_AMF
        vector = make_vector(self.algorithm, self.random.randbytes(RAND_SIZE), 0, amf)
        self.transmit(self.challenge(layer, action.ksi or 0, vector, cell), cell)
        answer = self.take_named(*AUTHENTICATION[layer][1:])
        if answer.res:
            raise KeysError("the card takes an old SQN, so it cannot be made to ask for resynchronisation")
        if answer.auts is None:
            raise WrongAnswerError("the ME did not pass on the card's AUTS")
        self.resynchronise(vector, answer.auts)

    def _demand_rejection(self) -> None:
        """Under the context that was last taken into use."""
        cell, request = self.connected("start security")
        if request.layer not in self.contexts:
            raise StuckError("cannot start security: no step has authenticated the ME in this system")
        context = self.contexts[request.layer]
        command = Core.security_command(self, request.layer, context)
        self.put(context.protect(command, Header.INTEGRITY_NEW_CONTEXT, uplink=False), cell)
        self.take_named(Name.SECURITY_MODE_REJECT)
