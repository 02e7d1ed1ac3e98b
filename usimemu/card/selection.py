"""Choosing files and channels: SELECT, STATUS, MANAGE CHANNEL, ACTIVATE and DEACTIVATE FILE."""

from __future__ import annotations

from usimemu.card.fixed_dialling import is_barred
from usimemu.card.memory import Node
from usimemu.card.session import Channel, RefusalError, Session, Warned, require_length, require_parameters
from usimemu.coding.access import Operation
from usimemu.coding.apdu import CLASS_GSM, Command, Ins
from usimemu.coding.fcp import Structure
from usimemu.coding.path import CURRENT_ADF_ID, MF_ID
from usimemu.coding.status import Status
from usimemu.coding.tlv import encode_tlv

# P1 and P2 of SELECT, TS 102 221 tables 11.1 and 11.2.
_BY_ID, _CHILD, _PARENT, _BY_NAME, _FROM_MF, _FROM_HERE = 0x00, 0x01, 0x03, 0x04, 0x08, 0x09
_FCI, _FCP, _NO_DATA = 0x00, 0x04, 0x0C
_FIRST, _LAST, _NEXT, _PREVIOUS = range(4)
_TERMINATE = 0x40


def select(session: Session, channel: Channel, command: Command) -> bytes | Warned:
    if command.p1 == _BY_NAME:
        return _select_application(session, channel, command)
    if command.p2 not in (_FCP, _NO_DATA):
        raise RefusalError(Status.INCORRECT_P1_P2)
    if command.p1 == _BY_ID and not command.data and command.p2 == _NO_DATA:
        node = session.memory.mf
    else:
        node = _locate(session, channel, command)
    channel.select(node)
    fcp = session.memory.fcp(node) if command.p2 == _FCP else b""
    # A clone or a twin answers as the real card does: with the FCP, whose life cycle byte tells the rest.
    data = session.memory.data
    if node.header.active or (fcp and (data.model or data.files[node.path].recorded)):
        return fcp
    return Warned(fcp, Status.FILE_DEACTIVATED, at_once=True)


def select_gsm(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    if len(command.data) != 2:
        raise RefusalError(Status.WRONG_LENGTH, Status.WRONG_LENGTH | 2)
    node = by_identifier(session, channel, int.from_bytes(command.data, "big"))
    if node is None or node.path.aid or node.header.structure is Structure.BER_TLV:  # no SIM has these
        raise RefusalError(Status.FILE_NOT_FOUND)
    channel.select(node)
    return session.memory.gsm_response(node)


def status(session: Session, channel: Channel, command: Command) -> bytes:
    if command.p1 > 2:
        raise RefusalError(Status.INCORRECT_P1_P2)
    if command.p2 == _NO_DATA:
        return b""
    if command.p2 == 0x00:
        data = session.memory.fcp(channel.directory)
    elif command.p2 == 0x01 and channel.application:
        data = encode_tlv(0x84, channel.application.header.aid)
    else:
        raise RefusalError(Status.INCORRECT_P1_P2)
    if not 0 < (command.le or 0) < len(data):  # a short Le gets its bytes, and the rest waits
        require_length(command, len(data))
    return data


def status_gsm(session: Session, channel: Channel, command: Command) -> bytes:
    """An ME may ask for only the start of the header."""
    require_parameters(command)
    data = session.memory.gsm_response(channel.directory)[: command.le or None]
    require_length(command, len(data))
    return data


def manage_channel(session: Session, channel: Channel, command: Command) -> bytes:
    channels = session.channels
    if command.p1 == 0x80 and 1 <= command.p2 <= 19:
        if channels.pop(command.p2, None) is None:
            raise RefusalError(Status.CHANNEL_NOT_SUPPORTED)
        return b""
    if command.p1 or command.p2 > 19:
        raise RefusalError(Status.INCORRECT_P1_P2)
    # TS 102 221 leaves the number to the card; ISO/IEC 7816-4 lets the terminal name it, as pySim does.
    free = [n for n in range(1, session.highest_channel + 1) if n not in channels]
    if command.p2 and command.p2 not in free:
        raise RefusalError(Status.INCORRECT_P1_P2)
    if not free:
        raise RefusalError(Status.FUNCTION_NOT_SUPPORTED)
    if not command.p2:
        require_length(command, 1)
    number = command.p2 or free[0]
    # Opened from another channel than the basic one, it inherits that one's place (table 8.3).
    channels[number] = (
        Channel(channel.directory, channel.application) if command.channel else Channel(session.memory.mf)
    )
    return b"" if command.p2 else bytes([number])


def set_life_cycle(session: Session, channel: Channel, command: Command) -> bytes:
    """ACTIVATE FILE and DEACTIVATE FILE; in class A0, REHABILITATE and INVALIDATE."""
    gsm = command.cla == CLASS_GSM
    if command.p2 or command.p1 not in ((_BY_ID,) if gsm else (_BY_ID, _FROM_MF, _FROM_HERE)):
        raise RefusalError(Status.INCORRECT_P1_P2)
    node = _locate(session, channel, command) if command.data or command.p1 else channel.file
    if node is None:
        raise RefusalError(Status.NO_FILE_SELECTED)
    if node.is_directory:
        raise RefusalError(Status.WRONG_FILE_STRUCTURE)
    active = command.ins == Ins.ACTIVATE_FILE
    session.require(node, Operation.ACTIVATE if active else Operation.DEACTIVATE)
    if not active and not node.header.active:
        raise RefusalError(Status.DATA_INVALIDATED)
    if active and not session.owner and is_barred(session.memory, node, session.proactive.terminal):
        raise RefusalError(Status.DATA_INVALIDATED)
    session.memory.set_active(node, active)
    if command.data:
        channel.select(node)
    return b""


def target_of_select(session: Session, channel: Channel, command: Command) -> Node | None:
    """The file that a SELECT names, which stays unselected."""
    if command.p1 == _BY_NAME:
        return next(
            (node for node in session.memory.applications if node.header.aid.startswith(command.data)), None
        )
    try:
        return _locate(session, channel, command)
    except RefusalError:
        return None


def _locate(session: Session, channel: Channel, command: Command) -> Node:
    """The file that P1 and the data name."""
    how, data = command.p1, command.data
    if how not in (_BY_ID, _CHILD, _PARENT, _FROM_MF, _FROM_HERE):
        raise RefusalError(Status.INCORRECT_P1_P2)
    node: Node | None
    if how in (_BY_ID, _CHILD) and len(data) == 2:
        fid = data[0] << 8 | data[1]
        node = by_identifier(session, channel, fid) if how == _BY_ID else channel.directory.children.get(fid)
        if how == _CHILD and node and not node.is_directory:
            node = None
    elif how == _PARENT and not data:
        node = None if channel.directory is session.memory.mf else channel.directory.parent
    elif how in (_FROM_MF, _FROM_HERE) and data and len(data) % 2 == 0:
        ids = [data[n] << 8 | data[n + 1] for n in range(0, len(data), 2)]
        node = session.memory.mf if how == _FROM_MF else channel.directory
        if how == _FROM_MF and _names_application(channel, ids[0]):
            node, ids = channel.application, ids[1:]
        for fid in ids:
            node = node.children.get(fid) if node else None
    else:
        raise RefusalError(Status.LENGTH_INCONSISTENT_WITH_P1_P2)
    if node is None:
        raise RefusalError(Status.FILE_NOT_FOUND)
    return node


def by_identifier(session: Session, channel: Channel, fid: int) -> Node | None:
    """The search of TS 102 221 8.4.1: children, the parent, then the directories beside this one."""
    here = channel.directory
    if fid in here.children:
        return here.children[fid]
    if fid == MF_ID:
        return session.memory.mf
    if _names_application(channel, fid):
        return channel.application
    if here.parent.header.fid == fid:
        return here.parent
    beside = here.parent.children.get(fid)
    return beside if beside and beside.is_directory else None


def _names_application(channel: Channel, fid: int) -> bool:
    return fid == CURRENT_ADF_ID or (
        channel.application is not None and channel.application.header.fid == fid
    )


def _select_application(session: Session, channel: Channel, command: Command) -> bytes:
    answer, occurrence = command.p2 & 0x0C, command.p2 & 0x03
    if command.p2 & ~(_TERMINATE | 0x0F) or answer not in (_FCI, _FCP, _NO_DATA):
        raise RefusalError(Status.INCORRECT_P1_P2)
    if not 1 <= len(command.data) <= 16:
        raise RefusalError(Status.LENGTH_INCONSISTENT_WITH_P1_P2)
    matches = [node for node in session.memory.applications if node.header.aid.startswith(command.data)]
    if occurrence in (_LAST, _PREVIOUS):
        matches.reverse()
    if occurrence == _LAST and session.last_application in matches:
        matches = [session.last_application]
    elif occurrence in (_NEXT, _PREVIOUS) and channel.application in matches:
        matches = matches[matches.index(channel.application) + 1 :]
    if not matches:
        raise RefusalError(Status.FILE_NOT_FOUND)
    node = matches[0]
    if not command.p2 & _TERMINATE:
        channel.select(node)
        channel.application = session.last_application = node
    elif channel.application in matches:
        node, channel.application = channel.application, None
        channel.select(session.memory.mf)
    else:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    return b"" if answer == _NO_DATA else session.memory.fcp(node)
