"""Following a terminal through a trace: which file each command concerns, and what it did there.

A wrong verdict is worse than none, so whatever the traffic leaves open stays unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import lru_cache
from types import MappingProxyType
from typing import NamedTuple

from usimemu.coding.apdu import CLASS_GSM, PIN_COMMANDS, Command, Ins
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.gsm_header import is_gsm_header, parse_header
from usimemu.coding.path import FilePath
from usimemu.coding.status import NOT_FOUND, Status, has_response_waiting, is_done
from usimemu.errors import InputError
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.history import Contents, Observation
from usimemu.files.lookup import is_secret
from usimemu.trace.contents import Access, Action, Knowledge
from usimemu.trace.exchange import Cut, Exchange, Logged, Reset, Selection, is_masked, mask
from usimemu.trace.place import AFTER_RESET, NOTHING, Place, Survey, sole
from usimemu.trace.tpdu import HEADER

_NEXT, _PREVIOUS, _ABSOLUTE = 2, 3, 4  # TS 102 221 table 11.11
_LONGEST_ANSWER = 0x10000
_BINARY = frozenset({Ins.READ_BINARY, Ins.UPDATE_BINARY})
_RECORDS = frozenset({Ins.READ_RECORD, Ins.UPDATE_RECORD, Ins.SEARCH_RECORD})
_OBJECTS = frozenset({Ins.RETRIEVE_DATA, Ins.SET_DATA})
_ON_FILE = _BINARY | _RECORDS | _OBJECTS | {Ins.INCREASE}
_LIFE_CYCLE = frozenset({Ins.ACTIVATE_FILE, Ins.DEACTIVATE_FILE})
_IN_CLASS_80 = _OBJECTS | {Ins.INCREASE, Ins.STATUS}
# ERASE, WRITE, the odd UPDATEs and APPEND of ISO/IEC 7816-4, and RESIZE, CREATE and DELETE FILE.
_OTHER_WRITES = frozenset({0x0C, 0x0E, 0x0F, 0xD0, 0xD1, 0xD2, 0xD7, 0xDD, 0xE2, 0xD4, 0xE0, 0xE4})
_FILE_WRITES = frozenset({Ins.UPDATE_BINARY, Ins.UPDATE_RECORD, Ins.INCREASE, Ins.SET_DATA})
# These may change other channels than their own: by a new record of a cyclic file, among others.
_ON_ALL_CHANNELS = frozenset({Ins.MANAGE_CHANNEL, Ins.SUSPEND_UICC, Ins.UPDATE_RECORD, Ins.INCREASE})
_CHANNELS = [Command(cla, 0).channel for cla in range(256)]
_MOST_KNOWN, _LONGEST_KNOWN = 2048, 300
WRITES = _FILE_WRITES | _LIFE_CYCLE | _OTHER_WRITES


class Secret(Enum):
    """Which side of an exchange holds a secret."""

    COMMAND = "command"
    RESPONSE = "response"


class Step(NamedTuple):
    """What one exchange means."""

    command: Command  # for GET RESPONSE, the command whose answer it fetches
    place: Place | None = None  # the file or directory that it concerns, if it concerns one
    access: Access | None = None  # what it did to the contents
    header: FileHeader | None = None
    secret: Secret | None = None

    @property
    def path(self) -> FilePath | None:
        return self.place.path if self.place else None

    def masked(self, exchange: Exchange) -> Exchange:
        """`exchange` without its secret."""
        command, response, time = exchange
        if self.secret is Secret.RESPONSE:
            return Exchange(command, mask(response[:-2]) + response[-2:], time)
        if self.secret is Secret.COMMAND and len(command) > HEADER:
            start = HEADER + 2 * self.command.extended
            end = start + len(self.command.data)
            return Exchange(command[:start] + mask(command[start:end]) + command[end:], response, time)
        return exchange


class _Waiting(NamedTuple):
    """A command whose answer GET RESPONSE may fetch."""

    command: Command
    before: Place
    data: bytes


class Tracker:
    """`has` are the card's files, where they are known."""

    def __init__(self, has: Container[FilePath] = ()) -> None:
        self.survey = Survey()
        self._has = has
        self._suspended: dict[int, Place] = {}
        self._places: dict[int, Place] = {}
        self._waiting: dict[int, _Waiting | None] = {}
        self._known: dict[object, tuple[Step, Place, _Waiting | None]] = {}

    def reset(self) -> None:
        self._places = {0: AFTER_RESET}
        self._waiting.clear()

    def place(self, channel: int) -> Place:
        return self._places.get(channel) or Place()

    def see(self, record: Logged) -> Step | None:
        """Take in a record of any kind. Only a command is a step."""
        if isinstance(record, Exchange):
            return self.follow(record)
        if isinstance(record, Cut) and len(record.command) >= 2:
            return self._cut(_parse(record.command)[0])
        if isinstance(record, Reset):
            self.reset()
        elif isinstance(record, Cut) and not record.command:  # what was lost may have been a selection
            self._places.clear()
            self._waiting.clear()
        elif isinstance(record, Selection):
            paths = [path for path in record.paths if path in self._has] or record.paths
            self._places[0] = self.survey.at(paths[0]) if paths else Place()
            self._waiting.pop(0, None)
        return None

    def follow(self, exchange: Exchange) -> Step:
        """A terminal repeats itself, so what an exchange did in one state is looked up the next time."""
        raw, response, _ = exchange
        channel = _CHANNELS[raw[0] if raw else 0]
        key = raw, response, self._places.get(channel), self._waiting.get(channel)
        if known := self._known.get(key):
            step, self._places[channel], self._waiting[channel] = known
            return step
        changes, step = self.survey.changes, self._work_out(exchange)
        if self.survey.changes != changes or len(self._known) >= _MOST_KNOWN:
            self._known.clear()
        elif step.command.ins not in _ON_ALL_CHANNELS and len(raw) + len(response) < _LONGEST_KNOWN:
            self._known[key] = step, self.place(channel), self._waiting.get(channel)
        return step

    def _work_out(self, exchange: Exchange) -> Step:
        command, sound = _parse(exchange.command)
        data, status = exchange.response[:-2], int.from_bytes(exchange.response[-2:], "big")
        channel = command.channel
        before = self.place(channel)
        waiting = self._waiting.pop(channel, None)
        fetched = command.ins == Ins.GET_RESPONSE and waiting is not None
        if waiting and fetched:
            if not data:
                self._waiting[channel] = waiting
                return Step(waiting.command)
            # The command is worked out anew, now that more of its answer is known.
            command, before, data = waiting.command, waiting.before, waiting.data + data
        accepted = fetched or _accepted(command, status)
        if accepted and (has_response_waiting(status) or not data) and len(data) < _LONGEST_ANSWER:
            self._waiting[channel] = _Waiting(command, before, data)
        if command.ins in PIN_COMMANDS:
            return Step(command, secret=Secret.COMMAND if command.data and not fetched else None)
        if accepted and command.ins == Ins.SUSPEND_UICC and not self.place(channel).in_applet:
            self._suspend(resume=bool(command.p1))
        if not (sound and is_plain(command)):
            return self._unclear(command, before, accepted and not fetched)
        if command.ins in _ON_FILE:
            return self._on_file(command, before, data, status, accepted, fetched)
        if command.ins == Ins.SELECT or (command.ins in _LIFE_CYCLE and command.data):
            return self._select(command, before, data, accepted)
        if command.ins in _LIFE_CYCLE:
            return Step(command, before)
        if accepted and command.ins == Ins.STATUS:
            return self._status(command, before, data)
        if accepted and command.ins == Ins.MANAGE_CHANNEL:
            self._manage_channel(command, before, data)
        return Step(command)

    def _cut(self, command: Command) -> Step:
        """The card may have carried it out, or not."""
        before = self.place(command.channel)
        self._waiting.pop(command.channel, None)
        if not is_plain(command) or command.ins not in _ON_FILE:
            return self._unclear(command, before, accepted=True)
        place = self.survey.by_sfi(before, sfi) if (sfi := _sfi(command)) else before
        self._places[command.channel] = before.either(place)
        if command.ins not in _FILE_WRITES:
            return Step(command, place)
        return Step(command, Place() if place.files == NOTHING else place, Access(Action.SPOIL))

    def _suspend(self, *, resume: bool) -> None:
        """A card that resumes has every channel as it was before the reset (TS 102 221 11.1.22)."""
        if resume:
            self._places = self._suspended
        self._suspended = {} if resume else dict(self._places)

    def _select(self, command: Command, before: Place, data: bytes, accepted: bool) -> Step:
        header = _header(data)
        after = self.survey.select(before, command, header, accepted=accepted)
        if accepted:
            self._places[command.channel] = after
            if header and (path := after.path):
                self.survey.learn(path, header, gsm=is_gsm_header(data))
        return Step(command, after, header=header)

    def _status(self, command: Command, place: Place, data: bytes) -> Step:
        header = _header(data)
        if header and header.structure is Structure.DIRECTORY:
            place = self.survey.status(place, header)
        elif command.p2 == 0x01 and data[:1] == b"\x84" and data[2:]:
            place = self.survey.with_application(place, data[2:])
        self._places[command.channel] = place
        return Step(command, place._replace(files=NOTHING), header=header)

    def _manage_channel(self, command: Command, place: Place, data: bytes) -> None:
        number = command.p2 or (data[0] if data else 0)
        if command.p1 == 0x80:
            number = number or command.channel
            self._places.pop(number, None)
        elif number:  # opened from another channel than the basic one, it starts where that is (table 8.3)
            self._places[number] = Place(*place[:2], NOTHING) if command.channel else AFTER_RESET
        if number:
            self._waiting.pop(number, None)

    def _unclear(self, command: Command, place: Place, accepted: bool) -> Step:
        """A command under secure messaging, in a vendor's class, or of another standard."""
        if place.in_applet and command.ins != Ins.SELECT:
            return Step(command)
        writes = command.ins in WRITES
        if accepted and (writes or command.ins in _ON_FILE or command.ins == Ins.SELECT):
            self._places[command.channel] = Place()
        access = Access(Action.SPOIL) if accepted and writes else None
        secret = writes and command.data and (command.ins not in _FILE_WRITES or _may_be_secret(place))
        return Step(command, Place() if access else None, access, secret=Secret.COMMAND if secret else None)

    def _on_file(
        self, command: Command, before: Place, data: bytes, status: int, accepted: bool, fetched: bool
    ) -> Step:
        sfi, writes = _sfi(command), command.ins in _FILE_WRITES
        place = self.survey.by_sfi(before, sfi) if sfi else before
        if accepted and place.files == NOTHING:
            # The card has a current EF, so the trace has a gap; unless this is an applet's own command.
            if place.in_applet:
                return Step(command)
            place = Place()
        secret = None
        if command.ins != Ins.SEARCH_RECORD and _may_be_secret(place):
            secret = Secret.COMMAND if writes and not fetched else Secret.RESPONSE
        if not accepted:
            if sfi and status not in NOT_FOUND:  # cards differ in whether a refused command selects its file
                same = place.files is not None and place.files == before.files
                self._places[command.channel] = place._replace(record=None) if same else before.either(place)
            elif status >> 8 == 0x62 and command.ins == Ins.READ_RECORD:  # a warning may move the pointer
                self._places[command.channel] = place._replace(record=None)
            return Step(command, place, secret=secret)
        if secret and is_masked(command.data if secret is Secret.COMMAND else data):
            access, pointer = Access(Action.SPOIL) if writes and not fetched else None, None
        else:
            access, pointer = self._access(command, place, data, status, fetched)
        if access and access.action is Action.PUSH:  # the records that other channels point at have moved
            self._places = {n: p._replace(record=None) if p.record else p for n, p in self._places.items()}
        self._places[command.channel] = place if pointer == place.record else place._replace(record=pointer)
        return Step(command, place, access, secret=secret)

    def _access(
        self, command: Command, place: Place, data: bytes, status: int, fetched: bool
    ) -> tuple[Access | None, int | None]:
        """What an accepted command did to its file, and the record pointer afterwards."""
        ins, path = command.ins, sole(place.files)
        whole = bool(data) and is_done(status)
        if ins in _BINARY:
            offset = command.p2 if _sfi(command) else command.p1 << 8 | command.p2
            if ins == Ins.READ_BINARY:
                return Access(Action.READ, data, offset) if whole else None, place.record
            return Access(Action.WRITE if command.data else Action.SPOIL, command.data, offset), place.record
        if ins in _OBJECTS:
            return Access(Action.SPOIL) if ins == Ins.SET_DATA else None, place.record
        if ins == Ins.SEARCH_RECORD:
            return None, data[0] if data else None
        header = self.survey.headers.get(path) if path else None
        if ins == Ins.INCREASE:  # it answers with the new record, and then the value added
            length = header.record_length if header else len(data) - len(command.data)
            value = data[:length] if whole and len(data) == length + len(command.data) else b""
            if not fetched:
                return Access(Action.PUSH, value), 1
            return Access(Action.READ, value, record=1) if value else None, 1
        # The catalogue will not do here: on a sysmoSIM-GR1 the standard's cyclic EF_LND is linear.
        structure = header.structure if header else None
        mode = command.p2 & 0x07
        if ins == Ins.UPDATE_RECORD and structure is Structure.CYCLIC:
            pushed = mode == _PREVIOUS and command.data
            return (Access(Action.PUSH, command.data), 1) if pushed else (Access(Action.SPOIL), None)
        number = _addressed(command, place.record, structure, header.records if header else 0)
        pointer = place.record if mode == _ABSOLUTE else number
        if ins == Ins.READ_RECORD:
            return Access(Action.READ, data, record=number) if whole and number else None, pointer
        if number and command.data:
            return Access(Action.WRITE, command.data, record=number), pointer
        return Access(Action.SPOIL), None


def observe(
    records: Iterable[Logged],
    *,
    holder: Callable[[FilePath], FilePath] = lambda path: path,
    known: Mapping[FilePath, Contents] = MappingProxyType({}),
    only: Container[FilePath] | None = None,
    has: Container[FilePath] = (),
) -> Iterator[Observation]:
    """Each read and write in a trace, with all that is known of the file afterwards.

    `holder` maps linked files onto one, and `known` is what the files held at the start. A write whose
    file is uncertain is told as WRITTEN, with no byte known, of each file that it may have hit.
    """
    tracker = Tracker(has)
    knowledge = Knowledge(tracker.survey, holder, known, only)
    for record in records:
        step = tracker.see(record)
        if step and step.access and step.place:
            yield from knowledge.apply(step.place, step.access)


def _parse(raw: bytes) -> tuple[Command, bool]:
    """The command, and whether its length is right."""
    try:
        return Command.from_bytes(raw), True
    except InputError:
        cla, ins, p1, p2 = raw[:4].ljust(4, b"\x00")
        return Command(cla, ins, p1, p2, raw[HEADER:]), False


def is_plain(command: Command) -> bool:
    """Whether the class and the instruction are those of TS 102 221 10.1 or TS 51.011."""
    cla = command.cla
    if command.ins in _OTHER_WRITES:
        return False
    if cla == CLASS_GSM:
        return True
    return not cla & (0x30 if cla & 0x40 else 0x3C) and (cla < 0x80 or command.ins in _IN_CLASS_80)


def _accepted(command: Command, status: int) -> bool:
    if is_done(status) or has_response_waiting(status):
        return True
    if command.ins == Ins.SELECT:  # a warning, as for a deactivated file, still selects
        return status >> 8 in (0x62, 0x63)
    if command.ins in _OBJECTS:
        return status in (Status.MORE_DATA_AVAILABLE, Status.MORE_DATA_EXPECTED, 0x62F2, 0x63F2)
    return command.ins in WRITES and status & 0xFFF0 == Status.TRIES_LEFT  # after internal retries


def _sfi(command: Command) -> int:
    if command.cla == CLASS_GSM:
        return 0
    if command.ins in _RECORDS:
        return command.p2 >> 3
    if command.ins in _OBJECTS:
        return command.p2 & 0x1F
    return command.p1 & 0x1F if command.p1 & 0x80 else 0


def _addressed(command: Command, pointer: int | None, structure: Structure | None, count: int) -> int | None:
    """The number of the record that a command means, if that is certain. `count` is 0 if unknown."""
    mode = command.p2 & 0x07
    if mode == _ABSOLUTE and command.p1:
        return command.p1
    if pointer is None or structure is None or mode not in (_NEXT, _PREVIOUS, _ABSOLUTE):
        return None
    cyclic = structure is Structure.CYCLIC
    if cyclic and command.cla == CLASS_GSM:
        pointer = pointer or 1  # a SIM points at the newest record after SELECT (TS 51.011 6.4.2.1)
    if mode == _ABSOLUTE:
        return pointer or None
    if mode == _PREVIOUS:
        return pointer - 1 if pointer > 1 else count or None
    if cyclic and pointer:
        return pointer % count + 1 if count else None
    return pointer + 1 if pointer < 255 else None


@lru_cache(maxsize=1024)
def _header(data: bytes) -> FileHeader | None:
    with suppress(InputError):
        return parse_header(data) if data else None
    return None


def _may_be_secret(place: Place) -> bool:
    return _any_secret(place.files, place.directories, place.fid)


@lru_cache(maxsize=1024)
def _any_secret(
    files: frozenset[FilePath] | None, directories: frozenset[FilePath] | None, fid: int | None
) -> bool:
    if files is not None:
        return any(map(is_secret, files))
    if fid is None:
        return True
    around = directories or {*DFS, *(path.parent for path in EFS)}
    return any(is_secret(directory.child(fid)) for directory in around)
