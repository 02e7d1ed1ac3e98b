"""What one file shows of the air, before any key is applied or any ME is told from another."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from usimemu.coding.identities import Plmn
from usimemu.errors import InputError
from usimemu.nas import carriers
from usimemu.nas.carriers import Carried
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.loader import MissingPycrateError, pycrate
from usimemu.trace import gsmtap
from usimemu.trace.air import lapdm
from usimemu.trace.captures.payloads import GSMTAP, OWN_LOG, Payload
from usimemu.trace.recent import Recent
from usimemu.trace.timeline import (
    AirMessage,
    CardOff,
    CellSeen,
    CellsSet,
    Event,
    Moment,
    Powered,
    Released,
    Unreadable,
    Vantage,
)

_NAS, _PLAIN_NAS, _LAYER_3, _CCCH, _REMARK = (
    "nas-eps",
    "nas-eps_plain",
    "gsm_a_dtap",
    "gsm_a_ccch",
    "gsmtap_log",
)
_BARE = (OWN_LOG, _NAS, _PLAIN_NAS, "nas-5gs")
_CORE = ("s1ap", "ngap")


def _named(prefix: str, first: int, names: str) -> dict[int, str]:
    return {number: f"{prefix}.{name}" for number, name in enumerate(names.split(), first) if name != "-"}


# The protocol of each sub-type, by GSMTAP's version and type.
_SUB_TYPES: dict[tuple[int, int], dict[int, str]] = {
    (2, gsmtap.TYPE_UMTS_RRC): _named("rrc", 0, "dl.dcch ul.dcch dl.ccch ul.ccch pcch - - - bcch.bch")
    | _named("rrc", 16, "si.mib si.sib1"),
    (2, gsmtap.TYPE_LTE_RRC): _named("lte-rrc", 0, "dl.ccch dl.dcch ul.ccch ul.dcch - bcch.dl.sch pcch")
    | _named("lte-rrc", 14, "dl.ccch.nb dl.dcch.nb ul.ccch.nb ul.dcch.nb - - bcch.dl.sch.nb pcch.nb"),
    (3, 0x0403): _named("lte-rrc", 3, "bcch.dl.sch - - - pcch dl.ccch dl.dcch ul.ccch ul.dcch")
    | _named("lte-rrc", 0x203, "bcch.dl.sch.nb pcch.nb dl.ccch.nb dl.dcch.nb ul.ccch.nb - ul.dcch.nb"),
    (3, 0x0503): _named("nr-rrc", 2, "bcch.dl.sch dl.ccch dl.dcch - pcch ul.ccch - ul.dcch"),
}
_NAS_TYPES = ((2, gsmtap.TYPE_LTE_NAS), (3, 0x0404), (3, 0x0504))
_COMMON_CHANNELS, _DEDICATED_CHANNELS = (1, 2, 4, 5), (6, 7, 8, 9, 10)  # of GSM, by sub-type
_RR, _CHANNEL_RELEASE, _PAGING_RESPONSE = 0x06, b"\x06\x0d", b"\x06\x27"
_BROADCAST = (0x1B, 0x1C, 0x21, 0x22, 0x24)  # SYSTEM INFORMATION 3 and 4, and the PAGING REQUESTs
_RATS = {"rrc": Rat.UTRAN, "lte-rrc": Rat.EUTRAN, "nr-rrc": Rat.NR, "s1ap": Rat.EUTRAN, "ngap": Rat.NR}
_FIVE_G = (0x7E, 0x2E)  # the first byte of 5GMM and of 5GSM
_REPEAT_CELL_SECONDS = 1
_DOUBLE_SECONDS = 0.5  # how near a modem's second record of one message is


@dataclass(eq=False)
class Connection:
    """Messages that are surely one ME's: a signalling connection, or all of an ME's own log."""

    own_log: bool = False
    cell: Cell | None = None
    s_tmsi: int | None = None  # by which the ME asked for it
    answered: bool = False
    ended: bool = False
    number: int | None = None  # given with its first message


@dataclass(eq=False)
class Sighting:
    """The bytes of one NAS message. `plain` is set where they are the ME's deciphered copy."""

    time: float
    source: str
    frame: int
    carrier: tuple[str, str]  # one file never has a message twice in the same carrier
    vantage: Vantage
    connection: Connection
    data: bytes
    uplink: bool | None
    cell: Cell | None
    plain: bool = False
    copies: list[Sighting] = field(default_factory=list)


@dataclass(frozen=True)
class Noted:
    """An event that needs no key, and the connection that it ends, if it is a release."""

    time: float
    event: Event
    ends: Connection | None = None


class AirReader:
    """It keeps what a message leaves unsaid: the cells last heard, and the open connections."""

    def __init__(self, source: str) -> None:
        self.vantages: set[Vantage] = set()
        self._source = source
        self._own = Connection(own_log=True)
        self._connections: Recent[Hashable, Connection] = Recent(4096)
        self._channels: Recent[Hashable, lapdm.Channel] = Recent(1024)
        self._heard: Recent[Rat | int | None, Cell] = Recent(1024)  # by RAT, by ARFCN, and any of 2G or 3G
        self._told: Recent[Cell, float] = Recent(1024)
        self._umts_plmn: Plmn | None = None
        self._of_run = False  # it is the capture of a run, whose remarks name the cell
        self._named: Cell | None = None
        self._marks_uplink = False  # SCAT never gives the direction of NAS
        self._latest_bare: tuple[bytes, bool | None, float] = (b"", None, 0.0)
        self._at, self._frame = Moment(0.0), 0

    def read(self, payload: Payload, time: float) -> Iterator[Sighting | Noted]:
        self._at, self._frame = Moment(time), payload.frame
        protocol = payload.protocol.replace("lte_rrc", "lte-rrc")
        if protocol == GSMTAP:
            if packet := gsmtap.parse(payload.data):
                yield from self._gsmtap(packet)
        elif protocol in _BARE:
            yield self._message(protocol, payload.data, None, plain=protocol in (OWN_LOG, _PLAIN_NAS))
        elif protocol == _LAYER_3:
            yield from self._layer_3(protocol, payload.data, None, self._own)
        elif protocol in carriers.PROTOCOLS:
            yield from self._carrier(protocol, payload.data, payload.peers)

    def _gsmtap(self, packet: gsmtap.Packet) -> Iterator[Sighting | Noted]:
        kind, body = (packet.version, packet.kind), packet.body
        if not body:
            return
        if kind in _NAS_TYPES:
            self._marks_uplink |= packet.uplink
            uplink = packet.uplink if self._marks_uplink and packet.version == 2 else None
            plain = packet.sub_type == gsmtap.NAS_PLAIN and not self._of_run
            body = body.lstrip(b"\x00") or body  # the padding of a header in version 3
            yield self._message(_PLAIN_NAS if plain and uplink is None else _NAS, body, uplink, plain=plain)
        elif kind == (2, gsmtap.TYPE_ABIS):
            yield from self._bare_layer_3(body, packet.uplink)
        elif kind == (2, gsmtap.TYPE_UM):
            yield from self._um(packet)
        elif kind == (2, gsmtap.TYPE_LOG):
            with suppress(InputError):
                yield from self._remark(carriers.unwrap(_REMARK, body))
        elif (protocol := _SUB_TYPES.get(kind, {}).get(packet.sub_type, "")) in carriers.PROTOCOLS:
            yield from self._carrier(protocol, body)

    def _bare_layer_3(self, data: bytes, uplink: bool) -> Iterator[Sighting | Noted]:
        before, self._latest_bare = self._latest_bare, (data, uplink, self._at.time)
        if data[0] == _RR and data[1:2] and data[1] in _BROADCAST:  # QCSuper strips the pseudo length
            yield from self._carrier(_CCCH, bytes([min(len(data), 22) << 2 | 1]) + data)
        elif self._of_run or before[:2] != (data, uplink) or self._at.time - before[2] > _DOUBLE_SECONDS:
            yield from self._layer_3(_LAYER_3, data, uplink, self._own)

    def _um(self, packet: gsmtap.Packet) -> Iterator[Sighting | Noted]:
        body, arfcn = packet.body, packet.channel[0]
        if packet.sub_type in _COMMON_CHANNELS:
            if len(body) > 2 and body[1] == _RR and body[2] in _BROADCAST:
                yield from self._carrier(_CCCH, body, arfcn=arfcn)
            return
        if packet.sub_type not in _DEDICATED_CHANNELS:
            return
        key = packet.channel
        channel = self._channels[key] = self._channels.get(key) or lapdm.Channel()
        kind, data = channel.read(body, packet.uplink, self._at.time) or (None, b"")
        if kind is lapdm.Kind.FIRST:
            # It stays the latest too, since an assignment moves a connection to a channel of its own.
            cell = self._heard.get(arfcn) or self._heard.get(Rat.GERAN)
            self._connections[key] = self._connections[Rat.GERAN] = Connection(cell=cell)
        connection = self._connections.get(key) or self._connections.get(Rat.GERAN) or self._own
        if kind is lapdm.Kind.END:
            yield from self._release(connection, by_network=False)
            self._connections.pop(key, None)
        elif kind:
            yield from self._layer_3("um", data, packet.uplink or kind is lapdm.Kind.FIRST, connection)

    def _layer_3(
        self, carrier: str, data: bytes, uplink: bool | None, connection: Connection
    ) -> Iterator[Sighting | Noted]:
        if data.startswith(_CHANNEL_RELEASE):
            yield from self._release(connection, by_network=True)
        elif data[0] & 0x0F != _RR or data.startswith(_PAGING_RESPONSE):
            yield self._message(carrier, data, uplink, connection)

    def _remark(self, carried: Carried) -> Iterator[Noted]:
        if carried.levels is not None:
            yield self._note(CellsSet(self._at, carried.levels))
        if carried.powered is not None:
            yield self._note(Powered(self._at, carried.powered))
        if carried.card_off:
            yield self._note(CardOff(self._at))
        self._named = carried.cell or self._named
        self._of_run |= bool(carried.cell) or carried.levels is not None or carried.powered is not None
        self._marks_uplink |= self._of_run
        if carried.released and self._named:
            yield self._note(Released(self._at, self._named, by_network=not carried.uplink))

    def _carrier(
        self, protocol: str, pdu: bytes, peers: Hashable = None, *, arfcn: int | None = None
    ) -> Iterator[Sighting | Noted]:
        at_core = protocol == "s1ap" or (protocol == "ngap" and not self._of_run)
        vantage = Vantage.NETWORK if at_core else self._vantage(arfcn is not None)
        try:
            carried = carriers.unwrap(protocol, pdu)
        except MissingPycrateError:
            raise
        except InputError as error:
            if protocol in _CORE or "dcch" in protocol:  # the others hold no NAS
                yield self._note(
                    Unreadable(self._at, None, str(error), source=self._source, frame=self._frame)
                )
            return
        rat = _RATS.get(protocol.partition(".")[0], Rat.GERAN)
        for cell in self._broadcast(carried):
            yield from self._hear(cell, vantage, arfcn)
        connection = self._connection(carried, peers) if at_core else self._own
        where = connection.cell if at_core else self._named or carried.cell or self._heard.get(rat)
        for message in carried.paged:
            where = self._named or carried.cell or (None if at_core else self._heard.get(arfcn or rat, where))
            seen = {"seen_in": frozenset({vantage}), "source": self._source, "frame": self._frame}
            yield self._note(AirMessage(self._at, message, where, False, **seen))  # type: ignore[arg-type]
        for data in filter(None, carried.nas):
            sighting = self._message(protocol.partition(".")[0], data, carried.uplink, connection)
            yield replace(sighting, cell=self._named or where, vantage=vantage)
        if carried.released:
            yield from self._release(connection, by_network=True, cell=where)
        if at_core or carried.nas:
            self.vantages.add(vantage)

    def _broadcast(self, carried: Carried) -> tuple[Cell, ...]:
        """A UTRAN cell has its PLMN in one block, and its area in another."""
        self._umts_plmn = carried.plmn or self._umts_plmn
        if carried.lac is not None and self._umts_plmn:
            return (Cell("", Rat.UTRAN, self._umts_plmn, carried.lac, carried.rac),)
        return carried.broadcast

    def _hear(self, cell: Cell, vantage: Vantage, arfcn: int | None) -> Iterator[Noted]:
        self.vantages.add(vantage)
        at_core, time = vantage is Vantage.NETWORK, self._at.time
        changed = self._heard.get(arfcn or cell.rat) != cell
        if not at_core:
            self._heard[cell.rat] = self._heard[arfcn or cell.rat] = cell
            if cell.rat.is_legacy:
                self._heard[None] = cell
        if at_core or changed or time - self._told.get(cell, 0.0) >= _REPEAT_CELL_SECONDS:
            self._told[cell] = time
            yield self._note(CellSeen(self._at, cell, vantage))

    def _connection(self, carried: Carried, peers: Hashable) -> Connection:
        """A handover changes the base station's number for it, and a NAT the addresses of an answer."""
        by_ran, by_core, unanswered = (peers, carried.ran_id), ("core", carried.core_id), carried.ran_id
        if carried.ran_id is None and carried.core_id is None:
            return Connection()
        connection = None
        if not carried.initial:
            waiting = self._connections.get(unanswered)
            found = (self._connections.get(by_ran), self._connections.get(by_core))
            connection = next((c for c in found if c and not c.ended), None)
            connection = connection or (waiting if waiting and not waiting.answered else found[0] or found[1])
        if connection is None:
            connection = self._connections[unanswered] = Connection(s_tmsi=carried.s_tmsi)
        if carried.ran_id is not None:
            self._connections[by_ran] = connection
        if carried.core_id is not None:
            self._connections[by_core], connection.answered = connection, True
        connection.cell = carried.cell or connection.cell
        return connection

    def _message(
        self,
        carrier: str,
        data: bytes,
        uplink: bool | None,
        connection: Connection | None = None,
        *,
        plain: bool = False,
    ) -> Sighting:
        pycrate("pycrate_core.elt")  # if it is missing, say so while the file is being read
        connection = connection or self._own
        rat = Rat.NR if data[0] in _FIVE_G else Rat.EUTRAN if data[0] & 0x0F in (2, 7) else None
        cell = self._named or connection.cell or self._heard.get(rat)
        vantage = self._vantage(not connection.own_log)
        if connection.own_log:
            connection.ended = False
        if carrier not in _CORE:
            self.vantages.add(vantage)
        route = self._source, "run" if self._of_run else carrier
        return Sighting(
            self._at.time, self._source, self._frame, route, vantage, connection, data, uplink, cell, plain
        )

    def _release(
        self, connection: Connection, *, by_network: bool, cell: Cell | None = None
    ) -> Iterator[Noted]:
        cell = self._named or cell or connection.cell or self._heard.get(None)
        if cell and not connection.ended:
            yield self._note(Released(self._at, cell, by_network), connection)
        connection.ended = True

    def _vantage(self, on_air: bool) -> Vantage:
        return Vantage.AIR if on_air or self._of_run else Vantage.ME

    def _note(self, event: Event, connection: Connection | None = None) -> Noted:
        return Noted(self._at.time, event, connection)
