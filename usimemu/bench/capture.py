"""Runs as one capture, for Wireshark and for `verify`: the air's traffic among the card's APDUs.

All is in GSMTAP but 5GMM, which is in NGAP. System information and a remark name each change of cell.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from usimemu.bench.paging import paging_datagram, s_tmsi_of
from usimemu.bench.runner import Run, card_record
from usimemu.errors import InputError
from usimemu.nas import ngap, remarks
from usimemu.nas.broadcast import system_information
from usimemu.nas.carried import Carried
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.encoder import encode
from usimemu.nas.loader import pycrate
from usimemu.nas.messages import Layer, Name
from usimemu.trace import gsmtap
from usimemu.trace.exchange import Injection, Record
from usimemu.trace.recorder import Warn, open_recorder
from usimemu.trace.timeline import CardOff, CellsSet, Event, Powered, Released, Transmission

_BROADCAST = {  # GSMTAP's type and sub-type
    "gsm_a_ccch": (gsmtap.TYPE_UM, 1),
    "rrc.si.mib": (gsmtap.TYPE_UMTS_RRC, 16),
    "rrc.si.sib1": (gsmtap.TYPE_UMTS_RRC, 17),
    "lte-rrc.bcch.dl.sch": (gsmtap.TYPE_LTE_RRC, 5),
    "lte-rrc.bcch.dl.sch.nb": (gsmtap.TYPE_LTE_RRC, 20),
}


class _Ngap(NamedTuple):
    pdu: bytes
    uplink: bool


Packet = bytes | _Ngap | Record | Injection  # the bytes are a GSMTAP datagram


def check_capture(path: Path) -> None:
    """Refuse now what would otherwise be refused after the runs."""
    if path.suffix.lower() not in (".pcap", ".pcapng"):
        raise InputError(f"the name of the capture {path} must end in .pcap or .pcapng")
    pycrate("pycrate_mobile.TS24007")


def write_capture(path: Path, runs: Iterable[Run], start: float, *, show_secrets: bool, warn: Warn) -> None:
    """The virtual clock starts at `start`, and each run follows the one before."""
    packets = list(_packets(runs, start))  # first: a message with no coding leaves the file alone
    with open_recorder(path, show_secrets=show_secrets, warn=warn) as recorder:
        for time, packet in packets:
            if isinstance(packet, bytes):
                recorder.record_datagram(packet, time)
            elif isinstance(packet, _Ngap):
                recorder.record_sctp(packet.pdu, time, ppid=ngap.PPID, port=ngap.PORT, uplink=packet.uplink)
            else:
                recorder.record(packet)


def remark(event: Event) -> bytes | None:
    """The GSMTAP datagram for an event that only a run knows."""
    match event:
        case Powered():
            return _remark(Carried(powered=event.on))
        case CardOff():
            return _remark(Carried(card_off=True))
        case CellsSet():
            return _remark(Carried(levels=event.levels))
        case Released():
            return _remark(Carried(uplink=not event.by_network, released=True, cell=event.cell))
    return None


def _remark(said: Carried) -> bytes:
    return gsmtap.datagram(gsmtap.TYPE_LOG, remarks.write(said))


def _packets(runs: Iterable[Run], start: float) -> Iterator[tuple[float, Packet]]:
    air = _Air()
    for run in runs:
        for event in run.events:
            time = start + event.at.time
            if record := card_record(event, start):
                yield time, record
                continue
            try:
                yield from ((time, packet) for packet in air.packets(event))
            except InputError as error:
                what = event.message.label if isinstance(event, Transmission) else "the cells"
                where = f"{run.result.case.id}, step {event.at.step}"
                raise InputError(f"{where}: cannot capture {what}: {error}") from None
        start += run.seconds
        yield from ((start, packet) for packet in air.end())


class _Air:
    def __init__(self) -> None:
        self._on: list[Cell] = []
        self._named: Cell | None = None
        self._connections = 0  # of NGAP
        self._is_connected = False

    def packets(self, event: Event) -> Iterator[Packet]:
        if isinstance(event, Transmission):
            if event.cell != self._named:
                yield from _announce([event.cell])
                yield _remark(Carried(cell=event.cell))
                self._named = event.cell
            yield self._in_ngap(event) if event.cell.rat is Rat.NR else _datagram(event)
        elif datagram := remark(event):
            yield datagram
        if isinstance(event, CellsSet):
            self._on, self._named = [cell for cell, level in event.levels.items() if level], None
            yield from _announce(self._on)
        elif isinstance(event, Released):
            if self._is_connected and event.by_network:
                yield _Ngap(ngap.release_command(self._connections), uplink=False)
            self._is_connected, self._named = False, None

    def end(self) -> Iterator[Packet]:
        """A silence at the end of a run counts only if the capture covers it."""
        yield from _announce(self._on)
        yield _remark(Carried())
        self._on, self._named, self._is_connected = [], None, False

    def _in_ngap(self, sent: Transmission) -> _Ngap:
        if sent.message.name is Name.PAGING:
            return _Ngap(ngap.paging(s_tmsi_of(sent.message, size=6), sent.cell), uplink=False)
        nas = encode(sent.message, uplink=sent.uplink)
        if not sent.uplink:
            return _Ngap(ngap.downlink_nas(self._connections, nas), uplink=False)
        carry = ngap.uplink_nas if self._is_connected else ngap.initial_message
        self._connections += not self._is_connected
        self._is_connected = True
        return _Ngap(carry(self._connections, nas, sent.cell), uplink=True)


def _announce(cells: list[Cell]) -> Iterator[Packet]:
    for protocol, pdu in (block for cell in cells for block in system_information(cell)):
        if protocol in _BROADCAST:
            kind, sub_type = _BROADCAST[protocol]
            yield gsmtap.datagram(kind, pdu, sub_type=sub_type)
        else:
            yield _Ngap(pdu, uplink=True)


def _datagram(sent: Transmission) -> bytes:
    message = sent.message
    if message.name is Name.PAGING:
        return paging_datagram(message, sent.cell.rat)
    data = encode(message, uplink=sent.uplink)
    if message.layer not in (Layer.EMM, Layer.ESM):
        return gsmtap.datagram(gsmtap.TYPE_ABIS, data, uplink=sent.uplink)
    sub_type = gsmtap.NAS_PROTECTED if message.protection or data[0] >> 4 == 0xC else gsmtap.NAS_PLAIN
    return gsmtap.datagram(gsmtap.TYPE_LTE_NAS, data, sub_type=sub_type, uplink=sent.uplink)
