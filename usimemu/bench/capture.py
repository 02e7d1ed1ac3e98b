"""Runs as one capture for Wireshark: the messages on the air among the card's APDUs, all in GSMTAP."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from usimemu.bench.paging import paging_datagram
from usimemu.bench.runner import Run, card_record
from usimemu.errors import InputError
from usimemu.nas.encoder import encode
from usimemu.nas.loader import pycrate
from usimemu.nas.messages import Layer, Name
from usimemu.trace import gsmtap
from usimemu.trace.exchange import Record
from usimemu.trace.recorder import Warn, open_recorder
from usimemu.trace.timeline import Transmission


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
            else:
                recorder.record(packet)


def _packets(runs: Iterable[Run], start: float) -> Iterator[tuple[float, bytes | Record]]:
    for run in runs:
        for event in run.events:
            time = start + event.at.time
            if isinstance(event, Transmission):
                where, name = f"{run.result.case.id}, step {event.at.step}", event.message.name.value
                try:
                    yield time, _datagram(event)
                except InputError as error:
                    raise InputError(f"{where}: cannot capture {name}: {error}") from None
            elif record := card_record(event, start):
                yield time, record
        start += run.seconds


def _datagram(sent: Transmission) -> bytes:
    message = sent.message
    if message.name is Name.PAGING:
        return paging_datagram(message, sent.cell.rat)
    data = encode(message, uplink=sent.uplink)
    if message.layer is not Layer.EMM:
        return gsmtap.datagram(gsmtap.TYPE_ABIS, data, uplink=sent.uplink)
    sub_type = gsmtap.NAS_PROTECTED if data[0] >> 4 else gsmtap.NAS_PLAIN  # by the security header type
    return gsmtap.datagram(gsmtap.TYPE_LTE_NAS, data, sub_type=sub_type, uplink=sent.uplink)
