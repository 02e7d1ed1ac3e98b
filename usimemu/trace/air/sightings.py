"""What one file shows of the air, before any key is applied or any ME is told from another."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from usimemu.errors import InputError
from usimemu.nas import carriers
from usimemu.nas.carriers import Carried
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.loader import MissingPycrateError, pycrate
from usimemu.trace import gsmtap
from usimemu.trace.air import lapdm
from usimemu.trace.air.broadcasts import Broadcasts
from usimemu.trace.air.connections import Connection, CoreConnections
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

_NAS, _PLAIN_NAS, _LAYER_3, _CCCH = "nas-eps", "nas-eps_plain", "gsm_a_dtap", "gsm_a_ccch"
_COMMON_CHANNELS, _DEDICATED_CHANNELS = (1, 2, 4, 5), (6, 7, 8, 9, 10)  # of GSM, by GSMTAP's sub-type
_RR, _CHANNEL_RELEASE, _PAGING_RESPONSE = 0x06, b"\x06\x0d", b"\x06\x27"
# SYSTEM INFORMATION 3 and 4, and the PAGING REQUESTs.
_BROADCAST = tuple(bytes([_RR, kind]) for kind in (0x1B, 0x1C, 0x21, 0x22, 0x24))
_RATS = {"rrc": Rat.UTRAN, "lte-rrc": Rat.EUTRAN, "nr-rrc": Rat.NR, "ngap": Rat.NR, _CCCH: Rat.GERAN}
_RATS_BY_DISCRIMINATOR = {0x02: Rat.EUTRAN, 0x07: Rat.EUTRAN, 0x0E: Rat.NR}
_DOUBLE_SECONDS = 0.5  # how near a modem's second record of one message is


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
    continues: bool = False  # as in `AirMessage`
    copies: list[Sighting] = field(default_factory=list)


@dataclass(frozen=True)
class Noted:
    """An event that needs no key, and the connection that it ends, if it is a release."""

    time: float
    event: Event
    ends: Connection | None = None


_Found = Iterator[Sighting | Noted]


class AirReader:
    """It keeps what a message leaves unsaid: the cells last heard, and the open connections."""

    def __init__(self, source: str) -> None:
        self.vantages: set[Vantage] = set()
        self._source = source
        self._at, self._frame = Moment(0.0), 0
        self._own, self._core, self._heard = Connection(own_log=True), CoreConnections(), Broadcasts()
        self._channels: Recent[Hashable, lapdm.Channel] = Recent(1024)
        self._on_channel: Recent[Hashable, Connection] = Recent(1024)
        self._on_um = self._own  # the connection that was opened there last
        self._of_run = False  # it is the capture of a run, whose remarks name the cell
        self._named: Cell | None = None
        self._marks_uplink = False  # SCAT never gives the direction of NAS
        self._latest_bare = b"", False, 0.0

    def read(self, payload: Payload, time: float) -> _Found:
        self._at, self._frame = Moment(time), payload.frame
        protocol = payload.protocol.replace("lte_rrc", "lte-rrc")
        if protocol == GSMTAP:
            if (packet := gsmtap.parse(payload.data)) and packet.body:
                yield from self._gsmtap(packet)
        elif protocol in (OWN_LOG, _NAS, _PLAIN_NAS, "nas-5gs"):
            yield self._message(protocol, payload.data, None, plain=protocol in (OWN_LOG, _PLAIN_NAS))
        elif protocol == _LAYER_3:
            yield from self._layer_3(protocol, payload.data, None, self._own)
        elif protocol in carriers.PROTOCOLS:
            yield from self._carrier(protocol, payload.data, payload.peers)

    def _gsmtap(self, packet: gsmtap.Packet) -> _Found:
        body, kind = packet.body, packet.kind if packet.version == 2 else None
        if packet.is_nas:
            self._marks_uplink |= packet.uplink
            uplink = packet.uplink if self._marks_uplink and kind else None
            plain = packet.sub_type == gsmtap.NAS_PLAIN and not self._of_run
            body = body.lstrip(b"\x00") or body  # the padding of a header in version 3
            # SCAT has each message both plain and protected; whoever marks the uplink has one or the other.
            yield self._message(_PLAIN_NAS if plain and uplink is None else _NAS, body, uplink, plain=plain)
        elif packet.rrc in carriers.PROTOCOLS:
            yield from self._carrier(packet.rrc, body)
        elif kind == gsmtap.TYPE_ABIS:
            yield from self._bare_layer_3(body, packet.uplink)
        elif kind == gsmtap.TYPE_UM and packet.sub_type in _DEDICATED_CHANNELS:
            yield from self._dedicated(packet)
        elif (
            kind == gsmtap.TYPE_UM and packet.sub_type in _COMMON_CHANNELS and body.startswith(_BROADCAST, 1)
        ):
            yield from self._carrier(_CCCH, body, arfcn=packet.channel[0])
        elif kind == gsmtap.TYPE_LOG:
            with suppress(InputError):
                yield from self._remark(carriers.unwrap("gsmtap_log", body))

    def _bare_layer_3(self, data: bytes, uplink: bool) -> _Found:
        before, self._latest_bare = self._latest_bare, (data, uplink, self._at.time)
        if data.startswith(_BROADCAST):  # QCSuper strips the pseudo length
            yield from self._carrier(_CCCH, bytes([min(len(data), 22) << 2 | 1]) + data)
        elif self._of_run or before[:2] != (data, uplink) or self._at.time - before[2] > _DOUBLE_SECONDS:
            yield from self._layer_3(_LAYER_3, data, uplink, self._own)

    def _dedicated(self, packet: gsmtap.Packet) -> _Found:
        """A channel on which nothing was opened carries a connection that was assigned to it."""
        key = packet.channel
        channel = self._channels[key] = self._channels.get(key) or lapdm.Channel()
        kind, data = channel.read(packet.body, packet.uplink, self._at.time) or (None, b"")
        if kind is lapdm.Kind.FIRST:
            self._on_channel[key] = self._on_um = Connection(cell=self._heard.latest(Rat.GERAN, key[0]))
        connection = self._on_channel.get(key, self._on_um)
        if kind is lapdm.Kind.END:
            yield from self._release(connection, connection.cell, by_network=False)
        elif kind:
            yield from self._layer_3("um", data, packet.uplink or kind is lapdm.Kind.FIRST, connection)

    def _layer_3(self, carrier: str, data: bytes, uplink: bool | None, connection: Connection) -> _Found:
        if data.startswith(_CHANNEL_RELEASE):
            yield from self._release(connection, connection.cell or self._heard.latest(Rat.GERAN))
        elif data[0] & 0x0F != _RR or data.startswith(_PAGING_RESPONSE):
            vantage = Vantage.ME if connection.own_log else Vantage.AIR
            yield self._message(carrier, data, uplink, connection, connection.cell, vantage)

    def _remark(self, carried: Carried) -> _Found:
        self._named = carried.cell or self._named
        self._of_run |= carried != Carried()
        self._marks_uplink |= self._of_run
        if carried.levels is not None:
            yield self._note(CellsSet(self._at, carried.levels))
        if carried.powered is not None:
            yield self._note(Powered(self._at, carried.powered))
        if carried.card_off:
            yield self._note(CardOff(self._at))
        if carried.released and self._named:
            yield self._note(Released(self._at, self._named, by_network=not carried.uplink))
        if self._of_run:
            self._seen_from(Vantage.AIR)

    def _carrier(self, protocol: str, pdu: bytes, peers: Hashable = None, arfcn: int | None = None) -> _Found:
        family = protocol.partition(".")[0]
        at_core = protocol == "s1ap" or (protocol == "ngap" and not self._of_run)
        vantage = Vantage.NETWORK if at_core else Vantage.ME if arfcn is None else Vantage.AIR
        vantage = self._seen_from(vantage)
        try:
            carried = carriers.unwrap(protocol, pdu)
        except MissingPycrateError:
            raise
        except InputError as error:
            if at_core or "dcch" in protocol:  # the others hold no NAS
                yield self._note(
                    Unreadable(self._at, None, str(error), None, None, self._source, self._frame)
                )
            return
        for cell in carried.broadcast if at_core else self._heard.hear(carried, self._at.time, arfcn):
            yield self._note(CellSeen(self._at, cell, vantage))
        connection = self._core.of(carried, peers) if at_core else self._own
        where = connection.cell if at_core else carried.cell or self._heard.latest(_RATS.get(family), arfcn)
        for message in carried.paged:
            paging = AirMessage(self._at, message, self._named or where, False, seen_in=frozenset({vantage}))
            yield self._note(replace(paging, source=self._source, frame=self._frame))
        for data in filter(None, carried.nas):
            sighting = self._message(family, data, carried.uplink, connection, where, vantage)
            sighting.continues = bool(carried.uplink) and not carried.initial
            yield sighting
        if carried.released and not self._of_run:  # a run has a remark for it
            yield from self._release(connection, where)

    def _message(
        self,
        carrier: str,
        data: bytes,
        uplink: bool | None,
        connection: Connection | None = None,
        cell: Cell | None = None,
        vantage: Vantage = Vantage.ME,
        *,
        plain: bool = False,
    ) -> Sighting:
        pycrate("pycrate_core.elt")  # if it is missing, say so while the file is being read
        if cell is None and vantage is Vantage.ME:
            cell = self._heard.latest(_RATS_BY_DISCRIMINATOR.get(data[0] & 0x0F))
        route = self._source, "run" if self._of_run else carrier
        seen = self._seen_from(vantage), connection or self._own
        return Sighting(
            self._at.time, self._source, self._frame, route, *seen, data, uplink, self._named or cell, plain
        )

    def _release(self, connection: Connection, cell: Cell | None, *, by_network: bool = True) -> _Found:
        cell = self._named or cell
        if cell and not connection.ended:
            yield self._note(Released(self._at, cell, by_network), connection)
        connection.ended = not connection.own_log

    def _seen_from(self, vantage: Vantage) -> Vantage:
        """A run misses nothing that its ME sends."""
        vantage = Vantage.AIR if self._of_run and vantage is Vantage.ME else vantage
        self.vantages.add(vantage)
        return vantage

    def _note(self, event: Event, ends: Connection | None = None) -> Noted:
        return Noted(self._at.time, event, ends)
