"""What a card held before it was written to.

A backup is `ICCID.N.json`, or `OLD-NEW.N.json` where the ICCID changes, and is never changed. While its
run is unfinished, an empty file of the same name ending in `.unfinished` stands beside it.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from usimemu.coding.path import FilePath
from usimemu.errors import InputError, StorageError
from usimemu.files.history import Contents
from usimemu.files.lookup import full_name
from usimemu.storage.disk import read_file, sync_folder, write_file

KIND, FORMAT = "usimemu backup", 1
DEFAULT_FOLDER = Path("usimemu-backups")
PROGRAM, RESTORE = "program", "restore"
_NAME = re.compile(r"([0-9A-Z]*)(?:-([0-9A-Z]*))?\.([0-9]{1,9})\.json")
_MAX_SIZE = 2**20


def now() -> str:
    return datetime.now(timezone.utc).isoformat(timespec="seconds")


@dataclass(frozen=True)
class Backup:
    model: str
    iccid: str
    new_iccid: str  # the one that the run was to leave
    before: str  # PROGRAM or RESTORE
    new_identity: bool
    files: dict[FilePath, Contents] = field(repr=False)
    unread: tuple[FilePath, ...] = ()  # written over, but the card would not show them
    path: Path | None = field(default=None, compare=False)

    @property
    def is_unfinished(self) -> bool:
        return self.path is not None and _marker(self.path).exists()

    def to_bytes(self) -> bytes:
        files = [
            {"path": str(path), "name": full_name(path), "record_length": old.record_length, "hex": old.hex()}
            for path, old in self.files.items()
        ]
        own = {
            name: getattr(self, name) for name in ("model", "iccid", "new_iccid", "before", "new_identity")
        }
        whole = {"kind": KIND, "format": FORMAT, "time": now(), **own, "files": files}
        return json.dumps(whole | {"unread": [str(path) for path in self.unread]}, indent=2).encode() + b"\n"


def read_backup(path: Path) -> Backup:
    data = read_file(path, "backup", _MAX_SIZE)
    try:
        whole = json.loads(data)
        is_ours, is_newer = whole["kind"] == KIND, whole["format"] > FORMAT
        backup = _backup(whole, path) if is_ours and not is_newer else None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is damaged, or is not a backup that 'usimemu program' made") from None
    if backup is None:
        raise InputError(
            f"{path} is " + ("from a newer usimemu; upgrade" if is_ours else "not a card's backup")
        )
    return backup


def _backup(whole: Any, path: Path) -> Backup:
    files = {
        _path(file["path"]): Contents(bytes.fromhex(file["hex"]), int(file["record_length"]))
        for file in whole["files"]
    }
    model, iccid, new_iccid, before = (str(whole[name]) for name in ("model", "iccid", "new_iccid", "before"))
    unread = tuple(map(_path, whole["unread"]))
    return Backup(model, iccid, new_iccid, before, bool(whole["new_identity"]), files, unread, path)


def _path(key: str) -> FilePath:
    if not re.fullmatch("([0-9A-F]{2}){2,16}(/[0-9A-F]{4}){1,8}", key):
        raise ValueError("no path")
    return FilePath.from_key(key)


def _marker(path: Path) -> Path:
    return path.with_suffix(".unfinished")


def restored_cards(folder: Path) -> set[str]:
    """The ICCIDs of the cards whose last writing was a restoration."""
    matches = filter(None, (_NAME.fullmatch(path.name) for path in folder.glob("*.json")))
    last = {iccid: m[0] for m in sorted(matches, key=lambda m: int(m[3])) for iccid in (m[1], m[2]) if iccid}
    restored = set()
    for iccid, name in last.items():
        with suppress(InputError):  # that card's own run reports it
            if read_backup(folder / name).before == RESTORE:
                restored.add(iccid)
    return restored


class Backups:
    """The backups of one card in a folder."""

    def __init__(self, folder: Path, model: str, iccid: str) -> None:
        self.folder, self._model, self._iccid = folder, model, iccid

    def latest(self, before: str) -> Backup | None:
        backups = (read_backup(self.folder / match[0]) for match in reversed(self._names(self._iccid)))
        return next(
            (found for found in backups if (found.model, found.before) == (self._model, before)), None
        )

    def earlier_iccids(self) -> list[str]:
        """The ICCIDs that a card with this one had before, the latest first."""
        known = [self._iccid]
        for iccid in known:
            changes = reversed(self._names(iccid))
            known += dict.fromkeys(
                match[1] for match in changes if match[2] == iccid and match[1] not in known
            )
        return known[1:]

    def begin(self, backup: Backup, unfinished: Backup | None) -> Path:
        """Store `backup`, unless the unfinished run's holds all of it. What that one saved is what counts."""
        if unfinished and unfinished.path:
            files = {path: old for path, old in backup.files.items() if path not in unfinished.unread}
            backup = replace(
                backup,
                iccid=unfinished.iccid,
                files=files | unfinished.files,
                unread=tuple(dict.fromkeys(unfinished.unread + backup.unread)),
            )
            if backup == unfinished:
                return unfinished.path
        iccids = dict.fromkeys((backup.iccid, backup.new_iccid))
        numbers = [int(match[3]) for iccid in (*iccids, self._iccid) for match in self._names(iccid)]
        path = self.folder / f"{'-'.join(iccids)}.{max(numbers, default=0) + 1}.json"
        try:
            new = [folder for folder in (self.folder, *self.folder.parents) if not folder.exists()]
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for folder in new:
                sync_folder(folder)
        except OSError as error:
            raise StorageError(
                f"cannot make {self.folder} for the backup: {error.strerror}; give another with --backup-dir"
            ) from None
        write_file(path, backup.to_bytes(), private=True)
        write_file(_marker(path), b"", private=True)
        return path

    def finish(self) -> None:
        for match in self._names(self._iccid):
            _marker(self.folder / match[0]).unlink(missing_ok=True)

    def _names(self, iccid: str) -> list[re.Match[str]]:
        matches = (_NAME.fullmatch(path.name) for path in self.folder.glob(f"*{iccid}*.json"))
        return sorted((m for m in matches if m and iccid in (m[1], m[2])), key=lambda match: int(match[3]))
