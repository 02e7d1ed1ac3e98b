"""Linear and cyclic files: reading, updating, searching and INCREASE (TS 102 221 11.1.5 to 11.1.8)."""

from __future__ import annotations

from contextlib import suppress

from usimemu.card.memory import Node
from usimemu.card.session import Channel, RefusalError, Session, require_length
from usimemu.card.store import Writer
from usimemu.coding.access import Operation
from usimemu.coding.apdu import CLASS_GSM, Command
from usimemu.coding.fcp import Structure
from usimemu.coding.status import Status
from usimemu.errors import StorageError
from usimemu.files.lookup import path_of

_NEXT, _PREVIOUS, _ABSOLUTE = 2, 3, 4  # table 11.11
_FORWARD, _BACKWARD, _ENHANCED = 4, 5, 6  # table 11.12
_FROM_NEXT, _FROM_PREVIOUS = 6, 7  # table 11.13
_SIM_ENTRIES, _CONTROL = path_of("DF_TELECOM/EF_ADN"), path_of("DF_TELECOM/EF_PBC")
_BOOK_ENTRIES = path_of("DF_PHONEBOOK/EF_ADN").fid


def read_record(session: Session, channel: Channel, command: Command) -> bytes:
    node, pointer, mode = _open(session, channel, command, Operation.READ, (_NEXT, _PREVIOUS, _ABSOLUTE))
    number = _addressed(node, pointer, mode, command.p1)
    length = node.header.record_length
    require_length(command, length)
    _point(channel, node, pointer if mode == _ABSOLUTE else number)
    return session.memory.read(node)[(number - 1) * length : number * length]


def update_record(session: Session, channel: Channel, command: Command) -> bytes:
    node, pointer, mode = _open(session, channel, command, Operation.UPDATE, (_NEXT, _PREVIOUS, _ABSOLUTE))
    cyclic = node.header.structure is Structure.CYCLIC
    if cyclic and mode != _PREVIOUS:
        raise RefusalError(Status.WRONG_FILE_STRUCTURE, Status.WRONG_P1_P2)
    number = _addressed(node, pointer, mode, command.p1)
    length = node.header.record_length
    if len(command.data) != length:
        raise RefusalError(Status.WRONG_LENGTH, Status.WRONG_LENGTH | length)
    if cyclic:
        _push(session, channel, node, command.data)
    else:
        session.memory.write(node, (number - 1) * length, command.data, session.writer)
        _point(channel, node, pointer if mode == _ABSOLUTE else number)
        if node.path == _SIM_ENTRIES and not session.owner:
            _mark_modified(session, node, number)
    return b""


def _mark_modified(session: Session, entries: Node, number: int) -> None:
    """A terminal that knows only EF_ADN leaves the entry stale; EF_PBC says so (TS 31.102 4.4.2)."""
    memory = session.memory
    control, book = memory.nodes.get(_CONTROL), memory.nodes.get(_CONTROL.parent.child(_BOOK_ENTRIES))
    if control and book and book.holder == entries.holder and number <= control.header.records:
        with suppress(StorageError):  # the entry itself is stored
            memory.write(control, (number - 1) * control.header.record_length, b"\x01", Writer.CARD)


def increase(session: Session, channel: Channel, command: Command) -> bytes:
    gsm, sfi = command.cla == CLASS_GSM, command.p1 & 0x7F
    if command.p2 or (command.p1 and (gsm or not 0x81 <= command.p1 <= 0x9E)):
        raise RefusalError(Status.INCORRECT_P1_P2)
    node = session.open_file(channel, sfi, Operation.INCREASE, Structure.CYCLIC)
    length = node.header.record_length
    if len(command.data) > length or length > 127 or (gsm and len(command.data) != 3):
        raise RefusalError(Status.WRONG_LENGTH)
    latest = session.memory.contents[node.holder][:length]
    total = int.from_bytes(latest, "big") + int.from_bytes(command.data, "big")
    if total >> 8 * length:
        raise RefusalError(Status.MAXIMUM_REACHED)
    record = total.to_bytes(length, "big")
    _push(session, channel, node, record)
    return record + command.data


def search_record(session: Session, channel: Channel, command: Command) -> bytes:
    """The numbers of the matching records. Finding none gives a warning (11.1.7.1)."""
    node, pointer, mode = _open(session, channel, command, Operation.READ, (_FORWARD, _BACKWARD, _ENHANCED))
    pattern, offset, after = command.data, 0, None
    if mode == _ENHANCED:
        if len(pattern) < 3 or pattern[0] & 0xF4 != 0x04:
            raise RefusalError(Status.WRONG_DATA)
        offset, after = (0, pattern[1]) if pattern[0] & 0x08 else (pattern[1], None)
        mode, pattern = pattern[0] & 0x07, pattern[2:]
    if offset + len(pattern) > node.header.record_length:
        raise RefusalError(Status.WRONG_LENGTH)
    step = {_FROM_NEXT: _NEXT, _FROM_PREVIOUS: _PREVIOUS}.get(mode, _ABSOLUTE)
    first = _addressed(node, pointer, step, command.p1)
    records = node.header.split(session.memory.read(node))
    order = range(first, len(records) + 1) if mode in (_FORWARD, _FROM_NEXT) else range(first, 0, -1)

    def searched(record: bytes) -> bytes:
        return record[offset:] if after is None else record.partition(bytes([after]))[2]

    found = bytes(number for number in order if pattern in searched(records[number - 1]))
    if not found:
        # Cards made before Release 13, the sysmoISIM-SJA2 among them, say "record not found".
        cloned = session.memory.data.files[node.path].recorded
        raise RefusalError(Status.RECORD_NOT_FOUND if cloned else Status.END_REACHED)
    _point(channel, node, found[0])
    return found[: command.le or None]


def seek(session: Session, channel: Channel, command: Command) -> bytes:
    """The first record that starts with the pattern (TS 51.011 9.2.7)."""
    kind, mode = divmod(command.p2, 16)
    if command.p1 or kind > 1 or mode > 3:
        raise RefusalError(Status.INCORRECT_P1_P2)
    node = session.open_file(channel, 0, Operation.READ, Structure.LINEAR)
    if len(command.data) > node.header.record_length:
        raise RefusalError(Status.WRONG_LENGTH)
    records = node.header.split(session.memory.read(node))
    pointer, end = channel.record if mode >= 2 else 0, len(records) + 1
    for number in range((pointer or end) - 1, 0, -1) if mode % 2 else range(pointer + 1, end):
        if records[number - 1].startswith(command.data):
            channel.record = number
            return bytes([number]) if kind else b""
    raise RefusalError(Status.GSM_NOT_FOUND)


def _open(
    session: Session, channel: Channel, command: Command, operation: Operation, modes: tuple[int, ...]
) -> tuple[Node, int, int]:
    """The file that P2 names, its record pointer and the mode. An SFI resets the pointer (8.4.3)."""
    sfi, mode = command.p2 >> 3, command.p2 & 0x07
    if mode not in modes or sfi == 31 or (sfi and command.cla == CLASS_GSM):
        raise RefusalError(Status.INCORRECT_P1_P2)
    node = session.open_file(channel, sfi, operation, Structure.LINEAR, Structure.CYCLIC)
    pointer = 0 if sfi else channel.record
    if command.cla == CLASS_GSM and node.header.structure is Structure.CYCLIC:
        pointer = pointer or 1  # a SIM points at the newest record after SELECT (TS 51.011 6.4.2.1)
    return node, pointer, mode


def _addressed(node: Node, pointer: int, mode: int, p1: int) -> int:
    count = node.header.records
    number = p1 or pointer
    if mode != _ABSOLUTE:
        number = pointer + 1 if mode == _NEXT else (pointer or count + 1) - 1
        if node.header.structure is Structure.CYCLIC:
            number = (number - 1) % count + 1
    if not 1 <= number <= count:
        raise RefusalError(Status.RECORD_NOT_FOUND)
    return number


def _point(channel: Channel, node: Node, record: int) -> None:
    channel.select(node)
    channel.record = record


def _push(session: Session, channel: Channel, node: Node, record: bytes) -> None:
    """The oldest record of a cyclic file is overwritten and becomes the first."""
    kept = session.memory.contents[node.holder][: -len(record)]
    session.memory.write(node, None, record + kept, session.writer)
    _point(channel, node, 1)
