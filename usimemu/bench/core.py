"""The network's own state: the request in hand, the subscriber's keys, and NAS security."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from typing import Any

from usimemu.auth.aka import EPS_AMF, RAND_SIZE, make_vector, next_sqn, open_auts
from usimemu.auth.credentials import Credentials
from usimemu.auth.kdf import derive_kasme
from usimemu.auth.registry import algorithm_for
from usimemu.conformance.steps.elements import DOWNLINK
from usimemu.files.codecs.keys import NO_KEY
from usimemu.me.air import Air
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import (
    AUTHENTICATION,
    PROCEDURES,
    Cause,
    Header,
    Layer,
    Message,
    Name,
    Type,
)
from usimemu.trace.timeline import Transmission

_AMF = {Layer.EMM: EPS_AMF, Layer.MM: bytes(2), Layer.GMM: bytes(2)}
_NEEDS_SECURITY = (Name.ATTACH_ACCEPT, Name.TAU_ACCEPT, Name.DETACH_REQUEST)
_ANSWER_TIME = 6  # T3460, in seconds


class DeviationError(Exception):
    """The ME did not do what a step demands."""


class KeysError(Exception):
    """The network and the card share no keys, which says nothing about the ME."""


class Core:
    """`deliver` hands a message to the ME. Without `umts`, the subscriber gets GSM challenges."""

    def __init__(
        self, air: Air, deliver: Callable[[Message], None], credentials: Credentials | None, *, umts: bool
    ) -> None:
        self.air = air
        self.deliver = deliver
        self.request: Message | None = None  # the last that started a procedure or answered paging
        self.verified = False  # whether the last message taken was protected with the shared context
        self._algorithm = algorithm_for(credentials) if credentials else None
        self._umts = umts
        self._sqn = 0
        self._random = random.Random(0)  # so that a run can be repeated to the byte
        self._context: SecurityContext | None = None
        self._trusted = self._secured = 0  # the connections on which the ME, and then we, used the context

    def take(self, what: str, within: float) -> Transmission:
        """The ME's next message."""
        self.air.timeline.clock.advance(within, lambda: self.air.uplink)
        if not self.air.uplink:
            raise DeviationError(f"expected {what}, but the ME sent nothing for {within:g} s")
        sent = self.air.uplink.popleft()
        message = sent.message
        if message.name in PROCEDURES or message.name in (Name.PAGING_RESPONSE, Name.DETACH_REQUEST):
            self.request = message
        self.verified = self._context is not None and self._context.verify(message, uplink=True)
        if self.verified:
            self._trusted = self.air.connections
        elif message.layer is Layer.EMM and self._secured == self.air.connections:
            raise DeviationError(
                f"{message.name.value} is not integrity protected, though security has started"
            )
        return sent

    def take_named(self, *names: Name) -> Message:
        message = self.take(names[0].value, _ANSWER_TIME).message
        if message.name not in names:
            raise DeviationError(f"expected {names[0].value}, but the ME sent {message.name.value}")
        return message

    def connected(self, doing: str) -> tuple[Cell, Message]:
        if self.air.connection is None or self.request is None:
            raise DeviationError(f"cannot {doing}: the ME has no connection on which a request was received")
        return self.air.connection, self.request

    def send(self, name: Name, elements: Mapping[str, Any], protected: bool | None = None) -> Message:
        """Send a message in the layer that is in use, with the defaults for an accept filled in."""
        cell, request = self.connected(f"send {name.value}")
        form = DOWNLINK[name]
        layers = [layer for layer in form.layers if (layer is Layer.EMM) == (cell.rat is Rat.EUTRAN)]
        if not layers:
            raise DeviationError(f"cannot send {name.value}: the ME is connected on cell {cell.name}")
        layer = request.layer if request.layer in layers else layers[0]
        values = _defaults(name, layer, request, cell, elements) | dict(elements)
        own = {key: value for key, value in values.items() if key in form.elements.split()}
        message = Message(layer, name, **own)
        if protected is None and layer is Layer.EMM and name in _NEEDS_SECURITY:
            protected = True
        self._transmit(message, cell, protected)
        return message

    def authenticate(self, ksi: int | None) -> None:
        """AKA, with one resynchronisation if the card asks for it; in EPS, then the security mode command."""
        cell, request = self.connected("authenticate")
        algorithm = self._algorithm
        if algorithm is None:
            raise KeysError("the network has no keys for this card")
        layer = Layer.MM if request.layer is Layer.RR else request.layer
        name, response, failure = AUTHENTICATION[layer]
        if ksi is None:
            ksi = 0 if request.ksi in (None, NO_KEY) else ((request.ksi or 0) + 1) % NO_KEY
        if not (self._umts and algorithm.supports_3g):
            rand = self._random.randbytes(RAND_SIZE)
            self._transmit(Message(layer, name, ksi=ksi, rand=rand), cell)
            if self.take_named(response, failure).res != algorithm.gsm(rand)[0]:
                raise KeysError("the card's SRES is not the network's")
            return
        for _ in range(2):
            self._sqn = next_sqn(self._sqn)
            vector = make_vector(algorithm, self._random.randbytes(RAND_SIZE), self._sqn, _AMF[layer])
            self._transmit(Message(layer, name, ksi=ksi, rand=vector.rand, autn=vector.autn), cell)
            answer = self.take_named(response, failure)
            if answer.cause != Cause.SYNCH_FAILURE or answer.auts is None:
                break
            highest = open_auts(algorithm, vector.rand, answer.auts)
            if highest is None:
                raise KeysError("the card's AUTS was not made with the network's keys")
            self._sqn = highest
        if answer.name is failure:
            reason = "its SQN, even after resynchronisation" if answer.auts else "the network's MAC"
            raise KeysError(f"the card refuses {reason}")
        # A card's RES may be set shorter or longer than the network assumes.
        if not answer.res or not (vector.xres.startswith(answer.res) or answer.res.startswith(vector.xres)):
            raise KeysError("the card's RES is not the network's")
        if layer is Layer.EMM:
            kasme = derive_kasme(vector.ck, vector.ik, cell.plmn, vector.autn[:6])
            self._secure(SecurityContext(ksi, kasme), cell)

    def resume_security(self) -> None:
        cell, _ = self.connected("start security")
        if self._context is None or cell.rat is not Rat.EUTRAN:
            raise DeviationError("cannot start security: that takes E-UTRAN, and an authentication there")
        self._secure(self._context, cell)

    def _secure(self, context: SecurityContext, cell: Cell) -> None:
        self._context, self._secured = context, 0
        command = Message(
            Layer.EMM, Name.SECURITY_MODE_COMMAND, ksi=context.ksi, algorithms=context.algorithms
        )
        self._deliver(context.protect(command, Header.INTEGRITY_NEW_CONTEXT, uplink=False), cell)
        self.take_named(Name.SECURITY_MODE_COMPLETE)
        if not self.verified:
            raise DeviationError("SECURITY MODE COMPLETE is not protected with the new context")
        self._secured = self.air.connections

    def _transmit(self, message: Message, cell: Cell, protected: bool | None = None) -> None:
        """By default an EMM message is protected if the ME has shown that it holds the context."""
        trusted = self._trusted == self.air.connections
        if message.layer is Layer.EMM and (trusted if protected is None else protected):
            if self._context is None or not trusted:
                raise DeviationError(
                    f"cannot protect {message.name.value}: the ME has not used a security context that the "
                    "network knows, and no step has authenticated it on this connection"
                )
            message = self._context.protect(message, Header.CIPHERED, uplink=False)
            self._secured = self.air.connections
        self._deliver(message, cell)

    def _deliver(self, message: Message, cell: Cell) -> None:
        self.air.timeline.add(Transmission(self.air.timeline.now, message, cell, uplink=False))
        self.deliver(message)


def _defaults(
    name: Name, layer: Layer, request: Message, cell: Cell, given: Mapping[str, Any]
) -> dict[str, Any]:
    """An accept grants what was asked for, in the areas of the cell."""
    if layer is Layer.MM:
        return {"lai": cell.lai}
    if name is Name.DETACH_REQUEST:
        return {"type": Type.REATTACH_NOT_REQUIRED}
    alone = Type.EPS if layer is Layer.EMM else Type.GPRS
    result = given.get("result") or (Type.COMBINED if request.is_combined else alone)
    if layer is Layer.GMM:
        return {"result": result, "rai": cell.rai}
    return {"result": result, "tai_list": (cell.tai,), "lai": cell.lai if result is Type.COMBINED else None}
