"""CREATE FILE, RESIZE FILE and DELETE FILE (TS 102 222 6.3, 6.10 and 6.4). Each needs ADM1."""

from __future__ import annotations

from dataclasses import replace

from usimemu.card.memory import Node
from usimemu.card.model import CardFile, FileChanges
from usimemu.card.selection import by_identifier
from usimemu.card.session import Channel, RefusalError, Session
from usimemu.coding.apdu import Command
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.keys import ADM1
from usimemu.coding.path import CURRENT_ADF_ID, MF_ID, FilePath
from usimemu.coding.status import Status
from usimemu.coding.tlv import tlv_values
from usimemu.errors import InputError

_MOST_FILES, _MOST_BYTES, _DEEPEST = 2000, 2**21, 8  # the card's memory
_RESERVED = (MF_ID, CURRENT_ADF_ID, 0x3FFF, 0xFFFF)  # TS 102 221 8.6
_FID, _SIZE, _FILLING, _REPEATED, _MAXIMUM = 0x83, 0x80, 0xC1, 0xC2, 0x86


def create_file(session: Session, channel: Channel, command: Command) -> bytes:
    values, proprietary = _template(session, command)
    try:
        header = FileHeader.from_bytes(command.data)
        _ = header.rule
    except InputError:
        raise RefusalError(Status.WRONG_DATA) from None
    here, is_directory = channel.directory, header.structure is Structure.DIRECTORY
    if header.fid is None or header.fid in _RESERVED or not header.security:
        raise RefusalError(Status.WRONG_DATA)
    if (header.aid and not (is_directory and 5 <= len(header.aid) <= 16)) or not (
        is_directory or _SIZE in values
    ):
        raise RefusalError(Status.WRONG_DATA)
    path = FilePath.of_application(header.aid) if header.aid else here.path.child(header.fid)
    if header.aid and path in session.memory.nodes:
        raise RefusalError(Status.APPLICATION_EXISTS)
    _require_free(here, header)
    contents = None
    if is_directory:
        header = replace(header, size=0, keys=header.keys[:8] or here.header.keys)
    else:
        header = replace(header, size=_size(values, proprietary, header))
        contents = _new_bytes(header, header.size, proprietary)
    _apply(session, {path: (CardFile(header), contents)})
    node = session.memory.nodes[path]
    channel.select(node)
    if header.aid:
        channel.application = node
    if header.structure is Structure.CYCLIC:
        channel.record = 1
    return b""


def resize_file(session: Session, channel: Channel, command: Command) -> bytes:
    values, proprietary = _template(session, command, highest_p1=1)
    node = _named(session, channel, values.get(_FID, b""))
    if node.is_directory:  # the memory is the whole card's, and no directory has a share of it
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    header, data = node.header, session.memory.data
    if header.structure is Structure.CYCLIC:
        raise RefusalError(Status.WRONG_FILE_STRUCTURE)
    is_tlv = header.structure is Structure.BER_TLV
    if command.p1 and not is_tlv:
        raise RefusalError(Status.WRONG_P1_P2)
    if _SIZE not in values and not (is_tlv and _MAXIMUM in proprietary):
        raise RefusalError(Status.WRONG_DATA)
    size, contents = _size(values, proprietary, header), data.contents[node.holder]
    if is_tlv and size < len(contents) and not command.p1:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    kept = b"" if is_tlv and size < len(contents) else contents[:size]
    contents = kept + _new_bytes(header, max(0, size - len(kept)), proprietary)
    _apply(
        session,
        {
            path: (CardFile(replace(file.header, size=size), file.link), None if file.link else contents)
            for path, file in data.files.items()
            if node.holder in (path, file.link)
        },
    )
    if channel.file is not node:
        channel.select(node)
    return b""


def delete_file(session: Session, channel: Channel, command: Command) -> bytes:
    _require_administrator(session, command)
    if len(command.data) != 2:
        raise RefusalError(Status.WRONG_LENGTH)
    node, data = _named(session, channel, command.data), session.memory.data
    others = [other for other in session.channels.values() if other is not channel]
    if node is session.memory.mf or any(other.application is node for other in others):
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    gone = {path for path, each in session.memory.nodes.items() if node in each.upwards()}
    changes: dict[FilePath, tuple[CardFile, bytes | None] | None] = dict.fromkeys(gone)
    heirs: dict[FilePath, FilePath] = {}  # the first link to a deleted file takes its contents
    for path, file in data.files.items():
        if file.link and file.link in gone and path not in gone:
            heir = heirs.setdefault(file.link, path)
            inherits = heir == path
            changes[path] = (
                file._replace(link=None if inherits else heir),
                data.contents[file.link] if inherits else None,
            )
    _apply(session, changes)
    channel.select(node.parent)
    return b""


def _require_administrator(session: Session, command: Command, highest_p1: int = 0) -> None:
    if command.p1 > highest_p1 or command.p2:
        raise RefusalError(Status.WRONG_P1_P2)
    if not session.owner and ADM1 not in session.granted(b""):
        raise RefusalError(Status.ACCESS_DENIED)


def _template(
    session: Session, command: Command, highest_p1: int = 0
) -> tuple[dict[int, bytes], dict[int, bytes]]:
    """The objects of the command's FCP template, and those of its proprietary one."""
    _require_administrator(session, command, highest_p1)
    try:
        values = tlv_values(tlv_values(command.data)[0x62])
        return values, tlv_values(values.get(0xA5, b""))
    except (InputError, KeyError):
        raise RefusalError(Status.WRONG_DATA) from None


def _named(session: Session, channel: Channel, fid: bytes) -> Node:
    if len(fid) != 2:
        raise RefusalError(Status.WRONG_DATA)
    node = by_identifier(session, channel, int.from_bytes(fid, "big"))
    if node is None:
        raise RefusalError(Status.FILE_NOT_FOUND)
    return node


def _require_free(here: Node, header: FileHeader) -> None:
    """An identifier is not that of a sibling or of a directory above, and an SFI is not a sibling's."""
    siblings = [node.header for node in here.children.values()]
    if header.fid in [other.fid for other in (*siblings, *(node.header for node in here.upwards()))]:
        raise RefusalError(Status.FILE_EXISTS)
    if header.sfi and header.sfi in [other.sfi for other in siblings]:
        raise RefusalError(Status.FILE_EXISTS)
    if len(here.path.ids) >= _DEEPEST:
        raise RefusalError(Status.NOT_ENOUGH_MEMORY)


def _size(values: dict[int, bytes], proprietary: dict[int, bytes], header: FileHeader) -> int:
    size = int.from_bytes(values.get(_SIZE, b""), "big")
    if header.structure is Structure.BER_TLV and _MAXIMUM in proprietary:
        size = int.from_bytes(proprietary[_MAXIMUM], "big")
    if size > 0xFFFF:
        raise RefusalError(Status.NOT_ENOUGH_MEMORY)
    if header.structure.has_records and (not header.record_length or size % header.record_length):
        raise RefusalError(Status.WRONG_DATA)
    return size


def _new_bytes(header: FileHeader, size: int, proprietary: dict[int, bytes]) -> bytes:
    """FF, or the pattern that the command gives for the file or for each record."""
    if header.structure is Structure.BER_TLV or not size:
        return b""
    unit, filling = header.record_length or size, proprietary.get(_FILLING) or b"\xff"
    repeated = proprietary.get(_REPEATED)
    pattern = repeated * (unit // len(repeated) + 1) if repeated else filling.ljust(unit, filling[-1:])
    return pattern[:unit] * (size // unit)


def _apply(session: Session, changes: FileChanges) -> None:
    """Make the changes if the card is whole afterwards, and take each channel off what is gone."""
    memory = session.memory
    after = memory.data.copy()
    after.change(changes)
    if len(after.files) > _MOST_FILES or sum(map(len, after.contents.values())) > _MOST_BYTES:
        raise RefusalError(Status.NOT_ENOUGH_MEMORY)
    try:
        after.check()
    except InputError:
        raise RefusalError(Status.WRONG_DATA) from None
    memory.change_files(changes)
    for channel in session.channels.values():
        if channel.application and channel.application.path not in memory.nodes:
            channel.application = None
        while (node := channel.file or channel.directory).path not in memory.nodes:
            channel.select(node.parent)
        if channel.file and channel.file.path in changes:
            channel.transfer = None
            channel.record = channel.record if channel.record <= channel.file.header.records else 0
