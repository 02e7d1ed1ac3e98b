"""No write reaches a physical card's access rules, PINs or ADM keys unless the user insists."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from usimemu.coding.access import NEVER, Operation
from usimemu.coding.apdu import Command, Ins
from usimemu.coding.fcp import FileHeader
from usimemu.coding.path import CURRENT_ADF_ID, MF, MF_ID, USIM, FilePath
from usimemu.coding.status import Status, has_response_waiting, is_done
from usimemu.coding.tlv import tlv_values
from usimemu.errors import CardError, InputError
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.hazards import hazard_of
from usimemu.files.lookup import full_name
from usimemu.terminal.client import CardClient

_BINARY = (Ins.READ_BINARY, Ins.UPDATE_BINARY)
_RECORD = (Ins.READ_RECORD, Ins.UPDATE_RECORD, Ins.SEARCH_RECORD)
_TERMINATE_EF, _TERMINATE_DF, _TERMINATE_CARD = 0xE8, 0xE6, 0xFE  # TS 102 222
_HARMFUL = (
    Ins.UPDATE_BINARY,
    Ins.UPDATE_RECORD,
    Ins.DEACTIVATE_FILE,
    Ins.RESIZE_FILE,
    Ins.DELETE_FILE,
    _TERMINATE_EF,
)
_RULES, _RULE_SFIS = 0x6F06, {spec.sfi for spec in EFS.values() if spec.name == "EF_ARR"}
_ENDED = "would be lost for good, with the access rules and keys in it"
_BY_ID, _PARENT, _BY_NAME, _FROM_MF = 0x00, 0x03, 0x04, 0x08  # P1 of SELECT


def check_harmless(client: CardClient, path: FilePath) -> None:
    """Refuse a write to `path` that could lock the card. The owner of an image can undo anything."""
    if not client.is_owner:
        _refuse(path, hazard_of(path, _headers_beside(client, path)))


def is_write_only(client: CardClient, path: FilePath, size: int) -> bool:
    """Whether this is a file of `size` bytes that no key lets be read, such as a PIN's."""
    rule = None if client.is_owner else client.rule(path)
    return rule is not None and rule.condition(Operation.READ) == NEVER and client.select(path).size == size


def _headers_beside(client: CardClient, path: FilePath) -> Iterator[FileHeader]:
    """Those of the known files whose rules `path` could hold. They are fetched only if they are asked for."""
    if client.select(path).structure.has_records:
        for other in (path, *(known for known in client.candidates() if known.parent == path.parent)):
            with suppress(CardError):
                yield client.select(other)


def _refuse(path: FilePath, hazard: str | None) -> None:
    if hazard:
        raise CardError(
            f"{full_name(path)} {hazard}. It was not written; if you accept that, "
            "give --force to 'usimemu write' or 'usimemu apdu'"
        )


class SelectionGuard:
    """The same for commands that the user wrote out. It follows the selection of each channel."""

    def __init__(self) -> None:
        self._selected: dict[int, FilePath] = {}
        self._applications: dict[int, FilePath] = {}

    def check(self, raw: bytes) -> None:
        with suppress(InputError):  # the card refuses a malformed command
            command = Command.from_bytes(raw)
            if command.ins == Ins.RESIZE_FILE:  # it names its file in an FCP
                fcp = tlv_values(tlv_values(command.data).get(0x62, b""))
                command = command._replace(data=fcp.get(0x83, b""))
            if command.ins in (_TERMINATE_DF, _TERMINATE_CARD) and command.cla < 0x80:
                _refuse(
                    self._selected.get(command.channel, MF) if command.ins == _TERMINATE_DF else MF, _ENDED
                )
            elif command.ins in _HARMFUL:
                path = self._target(command)
                is_ended = command.ins == Ins.DELETE_FILE and command.cla < 0x80 and path in DFS
                _refuse(path, _ENDED if is_ended else hazard_of(path))

    def note(self, raw: bytes, answer: bytes) -> None:
        status = int.from_bytes(answer[-2:], "big")
        # A read that names its file by SFI selects it, on some cards even if the read then fails.
        is_selected = is_done(status) or has_response_waiting(status) or status == Status.FILE_DEACTIVATED
        with suppress(InputError):
            command = Command.from_bytes(raw)
            if command.ins in (*_BINARY, *_RECORD) or (is_selected and command.ins == Ins.SELECT):
                path = self._selected[command.channel] = self._target(command)
                if path.aid:
                    self._applications[command.channel] = FilePath(path.aid)

    def _target(self, command: Command) -> FilePath:
        current = self._selected.get(command.channel, MF)
        here = current if _is_directory(current) else current.parent
        if command.ins in (*_BINARY, *_RECORD):
            sfi = command.p2 >> 3 if command.ins in _RECORD else command.p1 & 0x1F if command.p1 & 0x80 else 0
            named = (path for path, spec in EFS.items() if path.parent == here and spec.sfi == sfi)
            # In a directory that we do not know, as after a part of an AID, it may be that of the rules.
            return next(named, here.child(_RULES) if sfi in _RULE_SFIS else current) if sfi else current
        if command.p1 == _BY_NAME:
            return FilePath.of_application(command.data)
        if command.p1 == _PARENT:
            return here.parent
        data = command.data
        ids = [int.from_bytes(data[at : at + 2], "big") for at in range(0, len(data), 2)]
        if not ids:
            return MF if command.ins == Ins.SELECT else current
        if ids[0] in (MF_ID, CURRENT_ADF_ID):
            top = MF if ids[0] == MF_ID else self._applications.get(command.channel, USIM)
            return top.child(*ids[1:])
        is_beside = command.p1 == _BY_ID and _is_directory(here.parent.child(ids[0]))
        if command.p1 == _FROM_MF or (is_beside and ids[0] >> 8 != 0x5F):
            return MF.child(*ids)
        return (here.parent if is_beside and here.fid >> 8 == 0x5F else here).child(*ids)


def _is_directory(path: FilePath) -> bool:
    return path in DFS or not path.ids or path.fid >> 8 in (0x7F, 0x5F)
