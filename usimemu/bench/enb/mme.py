"""S1AP towards the eNBs, for one subscriber: its connection, and its NAS messages both ways."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from usimemu.bench.core import StuckError
from usimemu.bench.enb.sctp import Arrival, Transport
from usimemu.bench.enb.stations import Enb, Stations, describe
from usimemu.coding.identities import Guti, Imsi, Tai
from usimemu.errors import InputError
from usimemu.me.air import Air
from usimemu.nas import s1ap
from usimemu.nas.cells import Cell
from usimemu.nas.context import SecurityContext
from usimemu.nas.decoder import UNREAD, decode
from usimemu.nas.encoder import encode
from usimemu.nas.messages import Check, Layer, Message, Name
from usimemu.nas.s1ap import Ids, Pdu
from usimemu.trace.timeline import Transmission, Unreadable, Vantage

# In seconds of the radio.
_ENB_TIME = 6  # for an eNB's answer, and for an identity (T3470)
_PAGING_REPEAT = 2
_DELIVERY = 1  # srsENB drops a message that a release follows at once, and the ME would get the blame
_AFTER_ATTACH = 1  # in which a phone asks for its further PDNs; unanswered, it would come back for them
# T3410 and T3430 have run out by then, and T3411 has not. An eNB may drop what an ME sends on a connection
# that the MME has never answered.
_UNANSWERED = 20

_IDENTITY_REQUEST = Message(Layer.EMM, Name.IDENTITY_REQUEST)
_ANSWERED = (
    *(Name.AUTH_REQUEST, Name.SECURITY_MODE_COMMAND, Name.IDENTITY_REQUEST),
    *(Name.ATTACH_ACCEPT, Name.DETACH_REQUEST),
)
_SEEN_IN = frozenset({Vantage.NETWORK})


def load_codecs() -> None:
    """They take a second or so, for which the ME's first request should not wait."""
    s1ap.codec()
    decode(encode(Message(Layer.EMM, Name.ATTACH_COMPLETE), uplink=True))


class Packet(NamedTuple):
    """A PDU for the capture. `place` is how many events of the timeline came before it."""

    place: int
    time: float
    data: bytes
    uplink: bool
    cell: Cell | None = None  # that it pages in, or opens a connection on


@dataclass(eq=False)
class _Connection:
    enb: Enb
    ids: Ids
    area: Tai
    # Until the ME is known to be ours, what passes is held back.
    ours: bool = False
    held: list[Packet] = field(default_factory=list)
    request: Message | None = None
    owed: Name | None = None  # the message that the ME has yet to answer
    delivered: float = 0  # when the last message will have reached the ME
    busy_until: float = 0  # while the ME may have more to ask
    setting_up: bool = False
    releasing: bool = False


class Mme:
    """`on` holds the cells that may be on the air. While `steady`, the loss of one's eNB ends the run."""

    def __init__(
        self,
        transport: Transport,
        stations: Stations,
        air: Air,
        subscriber: tuple[Imsi, Guti | None],
        time_scale: float,
    ) -> None:
        self.air, self.timeline, self.clock = air, air.timeline, air.timeline.clock
        self.stations = stations
        self.on: set[Cell] = set()
        self.steady = False
        self.context: Callable[[], SecurityContext | None] = lambda: None
        self.packets: list[Packet] = []
        self.strangers = 0
        self.opened = 0  # the arrival with which our ME last opened a connection
        self.patience = _ENB_TIME * time_scale
        self._transport, self._scale = transport, time_scale
        self.imsi, stored = subscriber
        self._gutis = {stored} if stored else set()
        self._connections: dict[int, _Connection] = {}  # by our ID
        self._current: _Connection | None = None
        self._count = 0  # of connections
        stations.gone = self._enb_gone

    def take(self, arrival: Arrival) -> None:
        enb = self.stations.hear(arrival.association)
        if arrival.data is None:
            if enb:
                self.stations.drop(enb, "has lost its association")
            return
        try:
            self._take_pdu(arrival, enb, s1ap.read(arrival.data), self._packet(arrival.data, uplink=True))
        except InputError as error:
            self._reply(arrival, s1ap.error_indication(s1ap.BAD_SYNTAX))
            if enb or not self.stations.enbs:  # it may have been the ME's message, or our eNB's setup
                raise StuckError(f"{enb.name if enb else arrival.host} sent {error}") from None

    def send(self, message: Message) -> None:
        connection = self._note_downlink(message)
        self._send(connection, s1ap.downlink_nas(connection.ids, encode(message, uplink=False)))

    def set_up_bearer(self, message: Message | None, capabilities: bytes, kenb: bytes) -> None:
        connection = self._note_downlink(message)
        nas = encode(message, uplink=False) if message else None
        connection.setting_up = True
        self._send(
            connection, s1ap.context_setup(connection.ids, nas, capabilities, kenb, self._transport.host)
        )
        self._await(connection, lambda: not connection.setting_up, "set up the ME's context")

    @property
    def lingering(self) -> float:
        """For how many seconds the connection should stay."""
        own = self._current
        return max(own.delivered, own.busy_until) - self.clock.now if own else 0

    def release(self, cause: s1ap.Cause = s1ap.NORMAL_RELEASE) -> None:
        if connection := self._current:
            self.clock.advance(connection.delivered - self.clock.now, lambda: connection is not self._current)
            self._release(connection, cause)
            self._await(connection, lambda: False, "release the ME")

    def page(self, message: Message, cell: Cell) -> None:
        def once() -> None:
            for enb in self.stations.candidates(cell):
                self.stations.send(enb, data, of_me=False)

        data = s1ap.paging(message, self.imsi, cell.tai)
        self.packets.append(self._packet(data)._replace(cell=cell))
        once()
        self.clock.start("paging", _PAGING_REPEAT * self._scale, once)

    def _take_pdu(self, arrival: Arrival, enb: Enb | None, pdu: Pdu, packet: Packet) -> None:
        if pdu.name == "S1SetupRequest":
            self._reply(arrival, self.stations.set_up(arrival, pdu), packet)
        elif enb is None:
            if pdu.name != "ErrorIndication":
                self._reply(arrival, s1ap.error_indication(s1ap.OUT_OF_TURN))
        elif pdu.name == "InitialUEMessage":
            self._open(enb, pdu, packet)
        elif pdu.name == "ENBConfigurationUpdate":
            self._reply(arrival, s1ap.configuration_acknowledge(), packet)
            self.stations.reconfigure(enb, pdu)
        elif pdu.name == "Reset":
            self._reply(arrival, s1ap.reset_acknowledge(pdu.reset_items))
            self._reset(enb, pdu.reset_items)
        elif "MME-UE-S1AP-ID" in pdu.elements:
            connection = self._connections.get(pdu["MME-UE-S1AP-ID"])
            if connection and connection.enb is enb:
                self._keep(connection, packet)
                self._continue(connection, pdu)
            elif pdu.name in ("UplinkNASTransport", "UEContextReleaseRequest") or pdu.needs_answer:
                if pdu.name == "UplinkNASTransport" and not 0 < pdu["MME-UE-S1AP-ID"] <= self._count:
                    raise InputError("a NAS message on a connection that never was")
                ids = Ids(pdu["MME-UE-S1AP-ID"], pdu["ENB-UE-S1AP-ID"])
                self._reply(arrival, s1ap.error_indication(s1ap.UNKNOWN_IDS, ids))
        elif pdu.needs_answer:
            self._reply(arrival, s1ap.error_indication(s1ap.NOT_UNDERSTOOD))

    def _reply(self, arrival: Arrival, data: bytes, keeping: Packet | None = None) -> None:
        if keeping:
            self.packets += keeping, self._packet(data)
        with suppress(OSError):  # the loss of the association is told by itself
            self._transport.send(arrival.association, data, of_me=False)

    def _reset(self, enb: Enb, items: list[dict[str, int]] | None) -> None:
        for connection in list(self._connections.values()):
            names = {("mME-UE-S1AP-ID", connection.ids.mme), ("eNB-UE-S1AP-ID", connection.ids.enb)}
            if connection.enb is enb and (items is None or any(names & item.items() for item in items)):
                self._lost(connection, "has reset the connection")
                self._doubt_delivery(connection, "has reset the connection")

    def _open(self, enb: Enb, pdu: Pdu, packet: Packet) -> None:
        self._count += 1
        ids, nas = Ids(self._count, pdu["ENB-UE-S1AP-ID"]), pdu["NAS-PDU"]
        connection = _Connection(enb, ids, pdu.tai, held=[packet])
        for old in [c for c in self._connections.values() if (c.enb, c.ids.enb) == (enb, ids.enb)]:
            self._close(old, by_network=False)
        self._connections[ids.mme] = connection
        request = connection.request = decode(nas, uplink=True, context=self.context())
        if self._is_ours(request, pdu.m_tmsi):
            self._adopt(connection, request)
        elif request.guti and request.name in (Name.ATTACH_REQUEST, Name.TAU_REQUEST):
            self._send(connection, s1ap.downlink_nas(ids, encode(_IDENTITY_REQUEST, uplink=False)))
            self.clock.start(f"identity {ids.mme}", self.patience, lambda: self._turn_away(connection))
        elif request.name is Name.UNDECODABLE:  # whose it is cannot be told
            self._release(connection)
            raise InputError("a first NAS message that does not decode")
        else:
            self._turn_away(connection)

    def _is_ours(self, request: Message, m_tmsi: int | None) -> bool:
        if request.imsi:
            return request.imsi == self.imsi
        if request.guti:
            return request.guti in self._gutis
        return request.mac is Check.OK or any(
            guti.m_tmsi in (m_tmsi, request.temporary) for guti in self._gutis
        )

    def _turn_away(self, connection: _Connection) -> None:
        if connection.ids.mme in self._connections and not (connection.ours or connection.releasing):
            self.strangers += 1
            if self.strangers == 1:
                self.stations.tell(
                    f"another ME than {self.imsi} has tried {connection.enb.name}, and is released"
                )
            self._release(connection)
            del self._connections[connection.ids.mme]

    def _adopt(self, connection: _Connection, request: Message) -> None:
        cell = self.stations.cell_of(connection.enb, connection.area, self.on)
        if cell is None:
            self._release(connection)
            raise StuckError(
                f"the ME used {connection.enb.name} with {describe(connection.area)}, "
                "which the case does not have on the air at this step"
            )
        if old := self._current:
            self._release(old, by_network=False)
        self._current, connection.ours = connection, True
        self.packets += connection.held[0]._replace(cell=cell), *connection.held[1:]
        self.air.connection = cell
        self.air.connections += 1
        self.opened = self.stations.arrivals
        self.clock.stop("paging")
        self.clock.start("unanswered", _UNANSWERED * self._scale, lambda: self._release(connection))
        self._hear(request)

    def _continue(self, connection: _Connection, pdu: Pdu) -> None:
        if pdu.name == "UplinkNASTransport":
            message = decode(pdu["NAS-PDU"], uplink=True, context=self.context())
            if connection.ours:
                connection.owed, connection.delivered = None, 0
                if message.name is Name.ATTACH_COMPLETE:
                    connection.busy_until = self.clock.now + _AFTER_ATTACH * self._scale
                self._hear(message, self.stations.cell_of(connection.enb, connection.area, self.on))
            elif message.name is Name.IDENTITY_RESPONSE:
                self._identified(connection, message)
        elif pdu.name == "InitialContextSetupResponse":
            connection.setting_up = False
        elif pdu.name == "InitialContextSetupFailure":
            raise StuckError(f"{connection.enb.name} could not set up the ME's context: {pdu.cause}")
        elif pdu.name == "UEContextReleaseRequest":
            if not connection.releasing:
                self._send(connection, s1ap.release_command(connection.ids, pdu["Cause"]))
            self._lost(connection, f"has ended the connection ({pdu.cause})")
        elif pdu.name == "UEContextReleaseComplete":
            self._lost(connection, "has no connection to the ME any more")
        elif pdu.name == "ErrorIndication":
            self._doubt_delivery(connection, f"has reported an error ({pdu.cause})")
            if pdu.disowns or connection.releasing:
                self._lost(connection, f"has no connection to the ME any more ({pdu.cause})")
        elif pdu.name == "NASNonDeliveryIndication" and connection.ours:
            raise StuckError(f"{connection.enb.name} could not deliver a message to the ME: {pdu.cause}")
        elif pdu.needs_answer:
            self._send(connection, s1ap.error_indication(s1ap.NOT_UNDERSTOOD, connection.ids))

    def _identified(self, connection: _Connection, response: Message) -> None:
        if response.imsi != self.imsi or connection.request is None:
            self._turn_away(connection)
            return
        self._gutis.add(connection.request.guti)
        self._adopt(connection, connection.request)
        self.clock.stop("unanswered")
        assert self.air.connection is not None
        self.timeline.add(Transmission(self.timeline.now, _IDENTITY_REQUEST, self.air.connection, False))
        self._hear(response)

    def _hear(self, message: Message, cell: Cell | None = None) -> None:
        cell, now = cell or self.air.connection, self.timeline.now
        if message.name in UNREAD:
            self.timeline.add(Unreadable(now, True, message.title or "it is ciphered with another key", cell))
        elif cell is not None:
            # A MAC that is not ours may be right for a context that we do not know.
            mac = message.mac and (Check.OK if message.mac is Check.OK else Check.UNCHECKED).value
            self.timeline.add(Transmission(now, message, cell, True, mac is not None, mac, seen_in=_SEEN_IN))

    def _note_downlink(self, message: Message | None) -> _Connection:
        if self._current is None:
            raise StuckError("the ME's connection has ended before the network could answer")
        self.clock.stop("unanswered")
        self._current.delivered = self.clock.now + _DELIVERY * self._scale
        if message and message.guti:
            self._gutis.add(message.guti)
        if message and (message.name in _ANSWERED or message.guti):
            self._current.owed = message.name
        return self._current

    def _packet(self, data: bytes, *, uplink: bool = False) -> Packet:
        return Packet(len(self.timeline.events), self.clock.now, data, uplink)

    def _keep(self, connection: _Connection, packet: Packet) -> None:
        (self.packets if connection.ours else connection.held).append(packet)

    def _send(self, connection: _Connection, data: bytes) -> None:
        self._keep(connection, self._packet(data))
        self.stations.send(connection.enb, data, of_me=True)

    def _await(self, connection: _Connection, done: Callable[[], bool], doing: str) -> None:
        def is_over() -> bool:
            return done() or connection.ids.mme not in self._connections

        self.clock.advance(self.patience, is_over)
        if not is_over():
            raise StuckError(f"{connection.enb.name} has stalled: it did not {doing} in {self.patience:g} s")

    def _release(
        self, connection: _Connection, cause: s1ap.Cause = s1ap.NORMAL_RELEASE, *, by_network: bool = True
    ) -> None:
        """The connection stays known until the eNB confirms, since a message may still be on its way."""
        if connection.ids.mme in self._connections and not connection.releasing:
            connection.releasing, connection.owed = True, None
            self._leave(connection, by_network)
            self._send(connection, s1ap.release_command(connection.ids, cause))

    def _leave(self, connection: _Connection, by_network: bool) -> None:
        if connection is self._current:
            self._current = None
            self.air.release(by_network=by_network)

    def _close(self, connection: _Connection, *, by_network: bool) -> None:
        self._connections.pop(connection.ids.mme, None)
        self._leave(connection, by_network)

    def _lost(self, connection: _Connection, why: str) -> None:
        self._close(connection, by_network=False)
        if connection.owed and self.steady:
            raise StuckError(f"{connection.enb.name} {why} before the ME answered {connection.owed.value}")

    def _doubt_delivery(self, connection: _Connection, why: str) -> None:
        """An ME that never got its reject would be blamed for trying again."""
        if self.steady and self.clock.now < connection.delivered:
            raise StuckError(f"{connection.enb.name} {why} while a message was on its way to the ME")

    def _enb_gone(self, enb: Enb, why: str) -> None:
        for connection in [c for c in self._connections.values() if c.enb is enb]:
            self._close(connection, by_network=False)
        cells = [cell.name for cell, serving in self.stations.serving.items() if serving is enb]
        if cells and self.steady:
            raise StuckError(f"{enb.name} {why}, while the case needs cell {cells[0]} on the air")
        self.stations.tell(f"{enb.name} {why}")
