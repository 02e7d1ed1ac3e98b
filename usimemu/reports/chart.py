"""The rows of a sequence chart of network, ME and card. No row holds a secret.

The card's side is worked out here, from APDUs or from a journal. The air comes as a timeline's events.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import islice
from typing import NamedTuple

from usimemu.coding.apdu import PIN_COMMANDS, Ins
from usimemu.coding.path import FilePath
from usimemu.coding.status import has_response_waiting, is_done
from usimemu.coding.text import MASK
from usimemu.conformance.steps.outcome import StepChecked
from usimemu.conformance.verdict import Verdict
from usimemu.files.history import Contents, Event, Observation
from usimemu.files.lookup import codec_of, is_secret, name_of
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Message
from usimemu.storage.images.format import Snapshot
from usimemu.trace import timeline
from usimemu.trace.contents import Knowledge
from usimemu.trace.exchange import Exchange, Injection, Logged, Reset
from usimemu.trace.listing import instruction_name, subject
from usimemu.trace.tracker import WRITES, Step, Tracker

FIRST_ROWS, LAST_ROWS = 200, 400  # all that a chart keeps
_MOST_NAMES = 60  # in one row of reads
_OPAQUE = ("rand", "autn", "res", "auts")  # of no meaning to a reader; with XOR they give K away
_SIGNS = {
    Event.RESET: "reset",
    Event.POWER_ON: "reset",
    Event.POWER_OFF: "power off",
    Event.TERMINATING: "STATUS: terminating",
    Event.AUTHENTICATED: "AUTHENTICATE",
}


class Kind(Enum):
    STEP = "step"  # a step of the case begins
    CHECK = "check"  # and is judged
    UPLINK = "uplink"
    DOWNLINK = "downlink"
    ACTIVITY = "activity"  # inside the ME
    COMMAND = "command"  # to the card, but for the next two
    READ = "read"
    WRITE = "write"
    REMARK = "remark"  # on the chart itself
    UNOBSERVED = "unobserved"  # a step that nobody saw


class Row(NamedTuple):
    kind: Kind
    title: str
    detail: str = ""
    time: float | None = None  # seconds since the start
    tag: str = ""  # a few words beside the title, such as the cell
    data: str = ""  # hex, with ?? for a byte that is not known
    verdict: Verdict | None = None


class Chart:
    """It keeps the start and the end of however much it is given."""

    def __init__(self) -> None:
        self._first: list[Row] = []
        self._last: deque[Row] = deque(maxlen=LAST_ROWS)
        self._count = 0
        self._reads: dict[str, None] = {}  # the files read since the last row
        self._read_time: float | None = None
        self._start: float | None = None
        self._files: dict[FilePath, Contents] = {}
        self._tracker = Tracker()
        self._knowledge = Knowledge(self._tracker.survey, lambda path: path, {}, None)

    def rows(self) -> tuple[Row, ...]:
        self._end_reads()
        dropped = self._count - len(self._first) - len(self._last)
        gap = [Row(Kind.REMARK, f"{dropped:,} rows are left out here")] if dropped else []
        return (*self._first, *gap, *self._last)

    def add(self, row: Row) -> None:
        self._end_reads()
        self._count += 1
        (self._first if len(self._first) < FIRST_ROWS else self._last).append(row)

    def watch(self, records: Iterable[Logged]) -> Iterator[Logged]:
        """Chart a trace on its way to the judge, so that it is read only once."""
        for record in records:
            if self._start is None:
                self._start = record.time
            timed = record.time is not None and self._start is not None
            self.add_record(record, (record.time or 0) - (self._start or 0) if timed else None)
            yield record

    def add_record(self, record: Logged, time: float | None) -> None:
        """The bytes of a command are never kept: only those of a file that is no secret."""
        step = self._tracker.see(record)
        if isinstance(record, Reset):
            self.add(Row(Kind.COMMAND, "reset", time=time))
        elif isinstance(record, Injection):
            self.add(Row(Kind.REMARK, f"Injected: {record.text}", time=time))
        if step is None:
            return
        if not (step.place and step.access):
            if isinstance(record, Exchange):
                self._add_command(step, record, time)
            return
        seen = list(self._knowledge.apply(step.place, step.access))
        if step.path is None and step.command.ins in WRITES:
            self.add(Row(Kind.WRITE, instruction_name(step.command), subject(step), time))
        elif step.path is not None:
            for observation in seen:
                self._observe(observation, time)

    def add_event(self, event: timeline.Event) -> None:
        """Times count from the first event."""
        if self._start is None:
            self._start = event.at.time
        time = event.at.time - self._start
        if isinstance(event, timeline.CardExchange):
            self.add_record(Exchange(event.command, event.response), time)
        elif isinstance(event, timeline.CardReset):
            self.add_record(Reset(event.atr), time)
        elif row := _row_of(event):
            self.add(row._replace(time=time))

    def add_journal(self, snapshot: Snapshot) -> None:
        observations = islice(snapshot.observations(), 1, None)  # its first reset is only assumed
        for observation in islice(observations, len(snapshot.first)):
            self._observe(observation, None)
        self._end_reads("at some time that the journal does not have")
        if dropped := [name_of(each.path) for each in islice(observations, len(snapshot.forgotten))]:
            self.add(Row(Kind.REMARK, f"The journal has dropped earlier writes to {', '.join(dropped)}"))
        for observation in observations:
            if observation.event in _SIGNS:
                self.add(Row(Kind.COMMAND, _SIGNS[observation.event]))
            else:
                self._observe(observation, None)

    def _add_command(self, step: Step, exchange: Exchange, time: float | None) -> None:
        """Of the commands that change no file: PINs, authentication, and writes that were refused."""
        command, status = step.command, int.from_bytes(exchange.response[-2:], "big")
        accepted = is_done(status) or has_response_waiting(status)
        has_pin = command.ins in PIN_COMMANDS and bool(command.data)
        if exchange.command[1:2] == bytes([Ins.GET_RESPONSE]):
            return
        if has_pin or command.ins == Ins.AUTHENTICATE or command.ins in WRITES:
            detail = " ".join(filter(None, (subject(step), MASK if has_pin else "")))
            tag = "" if accepted else f"refused: {status:04X}"
            self.add(Row(Kind.COMMAND, instruction_name(command), detail, time, tag))

    def _observe(self, observation: Observation, time: float | None) -> None:
        event, path, contents = observation
        before, self._files[path] = self._files.get(path), contents
        if event is Event.READ:
            if not self._reads:
                self._read_time = time
            self._reads[name_of(path)] = None
            if len(self._reads) == _MOST_NAMES:
                self._end_reads()
        elif event is Event.EDITED:
            self.add(Row(Kind.REMARK, f"{name_of(path)} is edited with usimemu, not by an ME"))
        elif event is Event.WRITTEN:
            self.add(_write(path, before, contents)._replace(time=time))

    def _end_reads(self, tag: str = "") -> None:
        names, self._reads = self._reads, {}
        if names:
            self.add(Row(Kind.READ, "read", ", ".join(names), self._read_time, tag))


def elements_of(message: Message) -> list[str]:
    return [f"{name} {text}" for name, text in message.elements().items() if name not in _OPAQUE]


def _row_of(event: timeline.Event) -> Row | None:
    if isinstance(event, timeline.AirMessage):
        message = event.message
        protected = event.protected or message.protection
        tags = (
            _cell(event.cell),
            "protected" if protected else "",
            "wrong MAC" if event.mac == "bad" else "",
        )
        kind = Kind.UPLINK if event.uplink else Kind.DOWNLINK
        return Row(kind, message.label, ", ".join(elements_of(message)), tag=", ".join(filter(None, tags)))
    if isinstance(event, timeline.Unreadable):
        kind = {True: Kind.UPLINK, False: Kind.DOWNLINK, None: Kind.REMARK}[event.uplink]
        return Row(kind, "a message that cannot be read", event.why, tag=_cell(event.cell))
    if isinstance(event, timeline.StepBegan):
        return Row(Kind.STEP, f"Step {event.at.step}", event.text)
    if isinstance(event, StepChecked):
        return Row(Kind.CHECK, f"Step {event.at.step}", event.detail, verdict=event.verdict)
    if isinstance(event, timeline.Activity):
        return Row(Kind.ACTIVITY, event.text)
    if isinstance(event, timeline.CellSeen):
        return Row(Kind.REMARK, f"On the air: {_cell(event.cell)}")
    if isinstance(event, timeline.Released):
        how = "is released from" if event.by_network else "leaves"
        return Row(Kind.ACTIVITY, f"{how} its connection on {_cell(event.cell)}")
    return None


def _cell(cell: Cell | None) -> str:
    return f"cell {cell.name or cell.area}" if cell else ""


def _write(path: FilePath, before: Contents | None, after: Contents) -> Row:
    """The file afterwards; of a file of records, the first that changed."""
    row = Row(Kind.WRITE, f"write {name_of(path)}")
    if is_secret(path):
        return row._replace(detail=MASK)
    old, new = before.hex() if before else "", after.hex()
    if old == new and after.complete:
        row = row._replace(tag="no change")
    if size := 2 * after.record_length:
        changed = [n for n in range(0, len(new), size) if new[n : n + size] != old[n : n + size]]
        known = [n for n in changed if new[n : n + size].strip("?")]
        if not known:
            return row
        new, row = new[known[0] : known[0] + size], row._replace(tag=f"record {known[0] // size + 1}")
    if not new.strip("?"):
        return row._replace(detail="its bytes are not known")
    if "?" in new:
        return row._replace(data=new)
    return row._replace(detail=codec_of(path).decode(bytes.fromhex(new)).summary, data=new)
