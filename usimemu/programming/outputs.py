"""Whether a run's files can be written. A card must not be opened only for its export to fail."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from usimemu.auth.credentials import KEY_SIZE
from usimemu.auth.opc import TOP_SIZE
from usimemu.coding.identities import Iccid
from usimemu.errors import InputError, StorageError
from usimemu.programming import exports
from usimemu.programming.keyfile import KeyFile
from usimemu.programming.request import Request
from usimemu.programming.subscriber import FIELDS, Subscriber

_AT_ONCE = 10_000  # subscribers; all of a large key file would not fit the memory


def check_regular(path: Path, what: str) -> None:
    """For a file that is read back later. Reading a pipe or a terminal would wait for ever."""
    if path.exists() and not path.is_file():
        raise StorageError(f"{path} is not a regular file, so it cannot keep {what}; give a file's name")


def check_places(request: Request) -> None:
    folder = request.backups.absolute()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise StorageError(f"cannot keep the backup in {folder}; give another folder with --backup-dir")
    keys = [request.generated_keys] if request.generated_keys else []
    for path in [*keys, *(path for _, path in request.exports)]:
        parent = Path(os.path.realpath(path)).parent
        is_stream = path.is_char_device() or path.is_fifo()
        is_locked = (is_stream or path in keys) and path.exists() and not os.access(path, os.W_OK)
        if path.is_dir() or is_locked or not (is_stream or (parent.is_dir() and os.access(parent, os.W_OK))):
            raise StorageError(f"cannot write {path}. No key was sent")


def check_rows(request: Request) -> None:
    """Before a batch: the networks must be able to hold all of its subscribers at once."""
    if request.key_file is None or not request.exports:
        return
    for name in _identities(request):
        if rows := request.key_file.first_alike(name):
            raise InputError(
                f"{request.key_file.source}: rows {rows[0].number} and {rows[1].number} both have "
                f"{_named(name, rows[0].subscriber)}, and the network can hold only one; "
                "correct a row, or leave the export out. No key was sent"
            )
    subscribers = (request.subscriber(row) for row in request.key_file.rows if row.subscriber.imsi)
    while some := list(islice(subscribers, _AT_ONCE)):
        check_exports(request, some)


def check_sole_owner(request: Request, subscriber: Subscriber, iccids: list[Iccid], file: KeyFile) -> None:
    """Exporting the card with one of these `iccids` must not take the place of another card in `file`."""
    own = [file.by_iccid(iccid) for iccid in iccids]
    for name in _identities(request):
        for row in file.rows_with(name, getattr(subscriber, name)):
            if row.subscriber.iccid and row not in own:
                raise InputError(
                    f"row {row.number} of {file.source} gives {_named(name, subscriber)} to the card "
                    f"{row.subscriber.iccid}, and the network can hold only one; give this card another, "
                    "or leave the export out. No key was sent"
                )


def check_exports(request: Request, subscribers: Iterable[Subscriber]) -> None:
    """All that an export can refuse without knowing the keys."""
    stand_ins = []
    for one in subscribers:
        opc = bytes(TOP_SIZE if one.algorithm == "tuak" else KEY_SIZE)
        stand_ins.append(replace(one, k=bytes(KEY_SIZE), op=None, opc=opc))
    for network, path in request.exports:
        exports.merged_export(path, network, stand_ins)


def _identities(request: Request) -> list[str]:
    """The fields in which no two subscribers of these exports may be alike."""
    return ["imsi"] + ["msisdn"] * any(network == exports.OSMO_HLR for network, _ in request.exports)


def _named(name: str, subscriber: Subscriber) -> str:
    return f"{FIELDS[name].label} {str(getattr(subscriber, name)).removeprefix('+')}"
