"""The network's own state: the request in hand, the subscriber's keys, and NAS security."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from usimemu.auth.aka import EPS_AMF, RAND_SIZE, Vector, make_vector, next_sqn, open_auts
from usimemu.auth.algorithm import Algorithm
from usimemu.auth.credentials import Credentials
from usimemu.auth.kdf import derive_kasme
from usimemu.auth.registry import algorithm_for
from usimemu.conformance.steps.actions import Action, Answer, Authenticate, SecurityMode, Send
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
from usimemu.trace.timeline import Event, Transmission

_LAYERS = {Rat.EUTRAN: (Layer.EMM,), Rat.UTRAN: (Layer.MM, Layer.GMM), Rat.GERAN: (Layer.MM, Layer.GMM)}
_NEEDS_SECURITY = (Name.ATTACH_ACCEPT, Name.TAU_ACCEPT, Name.DETACH_REQUEST)


class StuckError(Exception):
    """The network cannot go on with a step. Whether the ME is to blame is for the judge to say."""


class UnansweredError(StuckError):
    """The judge may give the ME longer than the network does."""


class WrongAnswerError(StuckError):
    """A fault of the ME that only the holder of the keys can see."""


class KeysError(StuckError):
    """The network and the card share no keys, which says nothing about the ME."""


class Core:
    """`deliver` hands a message to the ME. Without `umts`, the subscriber gets GSM challenges."""

    secured: ClassVar[tuple[Layer, ...]] = (Layer.EMM,)  # the layers that have a NAS security context

    def __init__(
        self, air: Air, deliver: Callable[[Message], None], credentials: Credentials | None, *, umts: bool
    ) -> None:
        self.air = air
        self.deliver = deliver
        self.request: Message | None = None  # the one that the steps have in hand
        self.contexts: dict[Layer, SecurityContext] = {}
        self.random = random.Random(0)  # so that a run can be repeated to the byte
        self._algorithm = algorithm_for(credentials) if credentials else None
        self._umts = umts
        self._sqn = 0
        self.answer_time: float = 6  # T3460
        self._answers: list[Message] = []
        self._trusted = 0  # the last connection on which the ME used the context
        air.timeline.listeners.append(self.hear)

    def play(self, action: Action) -> bool:
        """Carry out `action`, if it is one of the core's."""
        match action:
            case Authenticate():
                self.authenticate(action)
            case SecurityMode():
                self.resume_security()
            case Send():
                self.send(action.name, action.elements, action.protected)
            case Answer():
                self.answer(action)
            case _:
                return False
        return True

    def hear(self, event: Event) -> None:
        """Follow the ME's messages and its use of the context, whether or not a step wants them."""
        if not (isinstance(event, Transmission) and event.uplink):
            return
        self._answers.append(event.message)
        context = self.context_for(event.message)
        if context is not None and context.verify(event.message, uplink=True):
            self._trusted = self.air.connections

    def context_for(self, message: Message) -> SecurityContext | None:
        return self.contexts.get(message.layer)

    @property
    def trusted(self) -> bool:
        """Whether the ME has shown on this connection that it holds the context."""
        return self._trusted == self.air.connections

    def take(self, what: str, wanted: Callable[[Message], bool]) -> Message:
        """The ME's answer to the last message that it was sent."""
        self.air.timeline.clock.advance(self.answer_time, lambda: any(map(wanted, self._answers)))
        answer = next(filter(wanted, self._answers), None)
        if answer is None:
            raise UnansweredError(f"the ME sent no {what}")
        return answer

    def take_named(self, *names: Name) -> Message:
        return self.take(names[0].value, lambda message: message.name in names)

    def connected(self, doing: str) -> tuple[Cell, Message]:
        if self.air.connection is None or self.request is None:
            raise StuckError(f"cannot {doing}: the ME has no connection on which a request was received")
        return self.air.connection, self.request

    def answer(self, answer: Answer) -> None:
        """The accept or the reject that fits the request in hand."""
        verb = "accept" if answer.accept else "reject"
        _, request = self.connected(verb)
        procedure = PROCEDURES.get(request.name)
        name = None if procedure is None else procedure.accept if answer.accept else procedure.reject
        if name is None:
            raise StuckError(f"cannot {verb} {request.name.value}, which is what the ME sent")
        self.send(name, answer.elements, answer.protected)

    def send(self, name: Name, elements: Mapping[str, Any], protected: bool | None = None) -> None:
        """Send a message in the layer that is in use, with the defaults for an accept filled in."""
        cell, request = self.connected(f"send {name.value}")
        layer = self.layer_for(name, request, cell)
        values = self.defaults(name, layer, request, cell, elements) | dict(elements)
        own = {key: value for key, value in values.items() if key in DOWNLINK[name].elements.split()}
        message = Message(layer, name, **own)
        if protected is None and self.needs_security(message):
            protected = True
        self.transmit(message, cell, protected)

    def layer_for(self, name: Name, request: Message, cell: Cell) -> Layer:
        layers = [layer for layer in DOWNLINK[name].layers if layer in _LAYERS.get(cell.rat, ())]
        if not layers:
            raise StuckError(f"cannot send {name.value}: the ME is connected on cell {cell.name}")
        return request.layer if request.layer in layers else layers[0]

    def defaults(
        self, name: Name, layer: Layer, request: Message, cell: Cell, given: Mapping[str, Any]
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
        lai = cell.lai if result is Type.COMBINED else None
        return {"result": result, "tai_list": (cell.tai,), "lai": lai}

    def needs_security(self, message: Message) -> bool:
        return message.layer is Layer.EMM and message.name in _NEEDS_SECURITY

    @property
    def algorithm(self) -> Algorithm:
        if self._algorithm is None:
            raise KeysError("the network has no keys for this card")
        return self._algorithm

    def authenticate(self, action: Authenticate) -> None:
        """AKA, with one resynchronisation if the card asks for it; in EPS, then the security mode command."""
        cell, request = self.connected("authenticate")
        algorithm, ksi = self.algorithm, action.ksi
        layer = Layer.MM if request.layer is Layer.RR else request.layer
        name, response, failure = AUTHENTICATION[layer]
        if ksi is None:
            ksi = 0 if request.ksi in (None, NO_KEY) else ((request.ksi or 0) + 1) % NO_KEY
        if not (self._umts and algorithm.supports_3g):
            rand = self.random.randbytes(RAND_SIZE)
            self.transmit(Message(layer, name, ksi=ksi, rand=rand), cell)
            if self.take_named(response, failure).res != algorithm.gsm(rand)[0]:
                raise KeysError("the card's SRES is not the network's")
            return
        for _ in range(2):
            vector = self.vector(layer)
            self.transmit(self.challenge(layer, ksi, vector, cell), cell)
            answer = self.take_named(response, failure)
            if answer.cause != Cause.SYNCH_FAILURE or answer.auts is None:
                break
            self.resynchronise(vector, answer.auts)
        if answer.name is failure:
            reason = "its SQN, even after resynchronisation" if answer.auts else "the network's MAC"
            raise KeysError(f"the card refuses {reason}")
        if context := self.agree(layer, ksi, vector, answer, cell):
            self.secure(layer, context, cell)

    def vector(self, layer: Layer) -> Vector:
        self._sqn = next_sqn(self._sqn)
        amf = EPS_AMF if layer in self.secured else bytes(2)
        return make_vector(self.algorithm, self.random.randbytes(RAND_SIZE), self._sqn, amf)

    def resynchronise(self, vector: Vector, auts: bytes) -> None:
        highest = open_auts(self.algorithm, vector.rand, auts)
        if highest is None:
            raise KeysError("the card's AUTS was not made with the network's keys")
        self._sqn = highest

    def challenge(self, layer: Layer, ksi: int, vector: Vector, cell: Cell) -> Message:
        return Message(layer, AUTHENTICATION[layer][0], ksi=ksi, rand=vector.rand, autn=vector.autn)

    def agree(
        self, layer: Layer, ksi: int, vector: Vector, answer: Message, cell: Cell
    ) -> SecurityContext | None:
        """The context that a right answer to a challenge gives, in a layer that has one."""
        # A card's RES may be set shorter or longer than the network assumes.
        if not answer.res or not (vector.xres.startswith(answer.res) or answer.res.startswith(vector.xres)):
            raise WrongAnswerError("the card took the challenge, and the ME's RES is not the card's")
        if layer is not Layer.EMM:
            return None
        return SecurityContext(ksi, derive_kasme(vector.ck, vector.ik, cell.plmn, vector.autn[:6]))

    def resume_security(self) -> None:
        cell, request = self.connected("start security")
        if request.layer not in self.contexts:
            raise StuckError("cannot start security: that takes E-UTRAN, and an authentication there")
        self.secure(request.layer, self.contexts[request.layer], cell)

    def security_command(self, layer: Layer, context: SecurityContext) -> Message:
        return Message(layer, Name.SECURITY_MODE_COMMAND, ksi=context.ksi, algorithms=context.algorithms)

    def secure(self, layer: Layer, context: SecurityContext, cell: Cell) -> None:
        self.contexts[layer], self._trusted = context, 0
        command = self.security_command(layer, context)
        self.put(context.protect(command, Header.INTEGRITY_NEW_CONTEXT, uplink=False), cell)
        self.take_named(Name.SECURITY_MODE_COMPLETE)
        if not self.trusted:
            raise WrongAnswerError("SECURITY MODE COMPLETE is not protected with the new context")

    def transmit(self, message: Message, cell: Cell, protected: bool | None = None) -> None:
        """By default a message is protected if the ME has shown that it holds the context."""
        if message.layer in self.secured and (self.trusted if protected is None else protected):
            if message.layer not in self.contexts or not self.trusted:
                raise WrongAnswerError(
                    f"cannot protect {message.name.value}: the ME has not used a security context that the "
                    "network knows, and no step has authenticated it on this connection"
                )
            message = self.contexts[message.layer].protect(message, Header.CIPHERED, uplink=False)
        self.put(message, cell)

    def put(self, message: Message, cell: Cell) -> None:
        """On the air, as it is."""
        self._answers.clear()
        self.air.timeline.add(Transmission(self.air.timeline.now, message, cell, uplink=False))
        self.deliver(message)
