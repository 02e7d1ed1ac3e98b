"""What MM, GMM, EMM and 5GMM do alike: one request at a time, its timers, its attempts, authentication."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from usimemu.me.causes import ALL, AUTHENTICATION_REJECT, Rule, Status
from usimemu.me.sim import Agreed, Refused
from usimemu.me.station import Station
from usimemu.nas.cells import Cell
from usimemu.nas.messages import AUTHENTICATION, PROCEDURES, Cause, Domain, Layer, Message, Name

BACK_OFF = "T3346"


class Mobility(ABC):
    layer: ClassVar[Layer]
    domain: ClassVar[Domain]
    scope: ClassVar[frozenset[Domain]] = ALL  # the domains that its rejects can touch
    guards: ClassVar[Mapping[Name, str]]  # the timer that awaits the answer to each request
    rejects: ClassVar[Mapping[Name, Mapping[int, Rule]]]
    retry_timer: ClassVar[str]
    long_timer: ClassVar[str | None]  # after the last attempt
    release_timer: ClassVar[str]
    max_attempts: ClassVar[int]

    def __init__(self, station: Station) -> None:
        self.station = station
        self.subscriber = station.subscriber
        self.request: Message | None = None
        self.attempts = 0
        self._tried_in: object = None

    @abstractmethod
    def due(self, cell: Cell) -> Message | None:
        """The request that registration on `cell` calls for, if any."""

    @abstractmethod
    def accepted(self, request: Message, accept: Message, cell: Cell) -> None: ...

    @abstractmethod
    def failed(self, request: Message, cell: Cell) -> None:
        """What an abnormal case does to the stored values, once it is counted."""

    @abstractmethod
    def paged(self, paging: Message, cell: Cell) -> None: ...

    @abstractmethod
    def detach(self, cell: Cell, *, switch_off: bool) -> None: ...

    @property
    def attached(self) -> bool:
        return self.domain in self.station.attached

    @property
    def updated(self) -> bool:
        return self.subscriber.is_updated(self.domain)

    @property
    def exhausted(self) -> bool:
        return self.attempts >= self.max_attempts

    def register(self, cell: Cell) -> bool:
        """Start whatever is due on `cell`, unless a timer says to wait."""
        clock = self.station.clock
        if self._tried_in != (cell.area, cell.rac):
            self._tried_in = cell.area, cell.rac
            self.reset_attempts()
        request = self.due(cell)
        if request is None or self.exhausted or clock.running(self.retry_timer, BACK_OFF):
            return False
        self.begin(request)
        return True

    def reset_attempts(self) -> None:
        self.attempts = 0
        self.station.clock.stop(self.retry_timer, self.long_timer or "")

    def begin(self, request: Message) -> None:
        self.request = request
        self.send(request)
        self.station.start_timer(self.guards[request.name], self._unanswered)

    def message(self, name: Name, **elements: Any) -> Message:
        return Message(self.layer, name, **elements)

    def send(self, message: Message) -> None:
        self.station.send(message)

    def receive(self, message: Message, cell: Cell) -> None:
        request = self.request
        procedure = PROCEDURES.get(request.name) if request else None
        if not self.trusts(message):
            self.station.air.timeline.note(f"discards {message.name.value}: not integrity protected")
        elif message.name is AUTHENTICATION[self.layer][0]:
            self.authenticate(message, cell)
        elif message.name in (Name.AUTH_REJECT, Name.AUTH_CIPHERING_REJECT):
            self.finish()
            self.reset_attempts()
            self.await_release()
            self.station.obey(AUTHENTICATION_REJECT, cell, ALL)
        elif message.name is Name.IDENTITY_REQUEST:
            self.send(self.message(Name.IDENTITY_RESPONSE, **self.identify()))
        elif request and procedure and message.name is procedure.accept:
            self.finish()
            self.station.selector.registered(cell, self.domain, message.equivalent_plmns)
            self.station.leniency.reset(cell)
            self.subscriber.set_status(self.domain, Status.UPDATED)
            self.station.attached.add(self.domain)
            self.accepted(request, message, cell)
        elif request and procedure and message.name is procedure.reject:
            self.finish()
            self.await_release()
            self.rejected(request, message, cell)
        else:
            self.other(message, cell)

    def identify(self) -> dict[str, Any]:
        """The elements of an IDENTITY RESPONSE."""
        return {"imsi": self.subscriber.imsi}

    def rules_for(self, request: Message) -> Mapping[int, Rule]:
        return self.rejects[request.name]

    def trusts(self, message: Message) -> bool:
        """Before security has started, anyone could have sent cause 25 (TS 24.008 4.1.1.1.1)."""
        return self.station.secure or message.cause != Cause.CSG_NOT_AUTHORIZED

    def other(self, message: Message, cell: Cell) -> None:
        self.station.air.timeline.note(f"ignores {message.name.value}: it answers no request")

    def rejected(self, request: Message, reject: Message, cell: Cell) -> None:
        rule = self.rule(self.rules_for(request), reject, cell)
        self.station.selector.answered()
        if reject.cause == Cause.CONGESTION and reject.t3346:
            self.attempts = 0
            if request.name is not Name.SERVICE_REQUEST and request.name is not Name.EXTENDED_SERVICE_REQUEST:
                self.subscriber.set_status(self.domain, Status.NOT_UPDATED)
            self.station.start_timer(BACK_OFF, seconds=reject.t3346)
        elif rule is not None:
            self.attempts = 0
            self.station.obey(rule, cell, self.scope)
        else:
            self._abnormal(request, cell)

    @staticmethod
    def rule(table: Mapping[int, Rule], message: Message, cell: Cell) -> Rule | None:
        """Cause 25 means something only in a CSG cell."""
        if message.cause is None or (message.cause == Cause.CSG_NOT_AUTHORIZED and cell.csg is None):
            return None
        return table.get(message.cause)

    def finish(self) -> Message | None:
        """End the procedure in progress, and give its request."""
        request, self.request = self.request, None
        if request is not None:
            self.station.clock.stop(self.guards[request.name])
        return request

    def await_release(self) -> None:
        self.station.start_timer(self.release_timer, self.station.release)

    def connection_lost(self) -> None:
        request = self.finish()
        if request is not None and self.station.cell is not None:
            self._abnormal(request, self.station.cell)

    def count_attempt(self) -> None:
        self.attempts += 1
        if not self.exhausted:
            self.station.start_timer(self.retry_timer)
        elif self.long_timer is not None:
            self.station.start_timer(self.long_timer, self.reset_attempts)

    def challenge(self, request: Message, cell: Cell) -> Agreed | Refused:
        """Let the card answer, and keep the keys under the identifier that the network chose."""
        answer = self.subscriber.sim.authenticate(request.rand or b"", request.autn)
        if isinstance(answer, Agreed):
            self.subscriber.set_key(self.domain, request.ksi or 0, answer)
            self.station.secure = True  # RRC starts its protection next, which is not modelled
        return answer

    def authenticate(self, request: Message, cell: Cell) -> None:
        _, response, failure = AUTHENTICATION[self.layer]
        answer = self.challenge(request, cell)
        if isinstance(answer, Agreed):
            self.send(self.message(response, res=answer.res))
        else:
            self.send(self.message(failure, cause=answer.cause, auts=answer.auts))

    def _unanswered(self) -> None:
        self.station.release()
        self.connection_lost()

    def _abnormal(self, request: Message, cell: Cell) -> None:
        """Only a registration counts; a service request or a detach just ends."""
        if request.name in PROCEDURES and PROCEDURES[request.name].accept is not None:
            self.count_attempt()
            self.failed(request, cell)
