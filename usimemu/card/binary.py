"""Transparent files: READ BINARY and UPDATE BINARY (TS 102 221 11.1.3 and 11.1.4)."""

from __future__ import annotations

from usimemu.card.memory import Node
from usimemu.card.session import Channel, RefusalError, Session, require_length
from usimemu.coding.access import Operation
from usimemu.coding.apdu import CLASS_GSM, Command
from usimemu.coding.fcp import Structure
from usimemu.coding.status import Status

_READ, _UPDATE, _TRANSPARENT = Operation.READ, Operation.UPDATE, Structure.TRANSPARENT  # found once


def read_binary(session: Session, channel: Channel, command: Command) -> bytes:
    node, offset = _address(session, channel, command, _READ)
    size = min(node.header.size - offset, command.le or (0xFF00 if command.extended else 256))
    require_length(command, size)
    if node is not channel.file:
        channel.select(node)
    return session.memory.read(node)[offset : offset + size]


def update_binary(session: Session, channel: Channel, command: Command) -> bytes:
    node, offset = _address(session, channel, command, _UPDATE)
    if offset + len(command.data) > node.header.size:
        raise RefusalError(Status.WRONG_LENGTH)
    session.memory.write(node, offset, command.data, session.writer)
    if node is not channel.file:
        channel.select(node)
    return b""


def _address(session: Session, channel: Channel, command: Command, operation: Operation) -> tuple[Node, int]:
    """The file and the offset that P1 and P2 give (table 11.10)."""
    sfi, offset = 0, command.p1 << 8 | command.p2
    if command.p1 & 0x80:
        sfi, offset = command.p1 & 0x7F, command.p2
        if command.cla == CLASS_GSM or sfi > 30:
            raise RefusalError(Status.INCORRECT_P1_P2)
    node = session.open_file(channel, sfi, operation, _TRANSPARENT)
    if offset >= node.header.size:
        raise RefusalError(Status.WRONG_P1_P2)
    return node, offset
