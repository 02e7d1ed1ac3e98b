"""The tables of a card image, and the way from them to a card and back.

`files.contents` is a file as it was when the journal began. The journal's writes, in order, give
what it holds now; so a write to the card costs a single INSERT. Format 2 adds `traffic`, each write's
`position` in it, and the mark of the `log`. A reader takes format 1 as it is, and a writer migrates it.
"""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.auth.sqn import SqnPolicy
from usimemu.card.ara_m import lacking_applet
from usimemu.card.model import CardData, CardFile, FileChanges
from usimemu.card.store import Write, Writer
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.keys import Pin
from usimemu.coding.path import FilePath
from usimemu.files.history import CARD_RESET, Contents, Event, Observation, Signs
from usimemu.storage.images.traffic import POWER, Chunk, Kind, entries

APPLICATION_ID = int.from_bytes(b"USIM", "big")
FORMAT = 2

_SCHEMA_1 = f"""
PRAGMA page_size = 512;
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE card (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE files (
    path TEXT PRIMARY KEY, structure TEXT NOT NULL, fid INTEGER, size INTEGER NOT NULL,
    record_length INTEGER NOT NULL, sfi INTEGER, active INTEGER NOT NULL,
    usable_when_deactivated INTEGER NOT NULL, aid BLOB NOT NULL, security BLOB NOT NULL, keys TEXT NOT NULL,
    link TEXT, recorded BLOB NOT NULL, contents BLOB,
    was_read INTEGER NOT NULL DEFAULT 0, forgotten_writer TEXT
);
CREATE TABLE pins (
    reference INTEGER NOT NULL UNIQUE, value BLOB NOT NULL, enabled INTEGER NOT NULL, tries INTEGER NOT NULL,
    max_tries INTEGER NOT NULL, puk BLOB, puk_tries INTEGER NOT NULL, max_puk_tries INTEGER NOT NULL,
    attempts INTEGER NOT NULL
);
CREATE TABLE sqn (application TEXT PRIMARY KEY, slots BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE journal (
    id INTEGER PRIMARY KEY, path TEXT NOT NULL, start INTEGER, data BLOB NOT NULL, writer TEXT NOT NULL,
    after_reset INTEGER NOT NULL
);
"""
_FROM_1_TO_2 = """
CREATE TABLE log (mark TEXT NOT NULL);
INSERT INTO log VALUES ('');
CREATE TABLE traffic (position INTEGER PRIMARY KEY, data BLOB NOT NULL);
ALTER TABLE journal ADD COLUMN position INTEGER;
ALTER TABLE pins ADD COLUMN replaced INTEGER NOT NULL DEFAULT 0;
PRAGMA user_version = 2;
"""
SCHEMA = _SCHEMA_1 + _FROM_1_TO_2
PIN_FIELDS = ("value", "enabled", "tries", "max_tries", "puk", "puk_tries", "max_puk_tries", "replaced")

_FILE_COLUMNS = (
    "path, structure, fid, size, record_length, sfi, active, usable_when_deactivated, aid, security, keys, "
    "link, recorded, contents"
)
_FILE_VALUES = re.sub(r"\w+", "?", _FILE_COLUMNS)
_INSERT_FILE = f"INSERT INTO files ({_FILE_COLUMNS}) VALUES ({_FILE_VALUES})"

_EVENTS = {Writer.TERMINAL: Event.WRITTEN, Writer.OWNER: Event.EDITED, Writer.CARD: Event.FOUND}


class Preparation(NamedTuple):
    """The case that a card was made or prepared for."""

    case: str
    variant: str
    values: dict[str, str]  # those that the user set


class Placed(NamedTuple):
    """A write, and where it stands in the traffic. Format 1 knows only whether a reset came before it."""

    write: Write
    position: int | None
    after_reset: bool = False


class Snapshot(NamedTuple):
    """An image at one moment."""

    data: CardData
    preparation: Preparation | None
    first: dict[FilePath, bytes]  # the contents before `writes`
    writes: list[Placed]
    read: set[FilePath]  # by a terminal, before it wrote them
    forgotten: dict[FilePath, Writer]  # files with writes that the journal has dropped
    traffic: list[Chunk]

    @property
    def end(self) -> int:
        """How far the traffic had come, even if a killed server lost the last of it."""
        ends = [chunk.position + len(chunk.data) for chunk in self.traffic[-1:]]
        return max([0, *ends, *(each.position or 0 for each in self.writes[-1:])])

    @property
    def has_dropped(self) -> bool:
        return bool(self.forgotten or (self.traffic and self.traffic[0].position))

    @property
    def has_commands(self) -> bool:
        """False where a terminal used the card in format 1."""
        if any(each.position is None and each.write.writer is Writer.TERMINAL for each in self.writes):
            return False
        return bool(self.traffic or not self.read)

    @property
    def has_every_command(self) -> bool:
        return self.has_commands and sum(len(chunk.data) for chunk in self.traffic) == self.end

    def observations(self) -> Iterator[Observation]:
        def observed(event: Event, path: FilePath) -> Observation:
            # A clone that nobody has used speaks for its original, whose dump lacked some contents.
            seen = bytes(len(contents[path])) if untouched and not self.data.is_known(path) else None
            length = self.data.files[path].header.record_length
            return Observation(event, path, Contents(contents[path], length, seen))

        def writes_before(position: int) -> Iterator[Observation]:
            while writes and (writes[-1].position or 0) <= position:
                write, _, after_reset = writes.pop()
                if after_reset:
                    yield CARD_RESET
                contents[write.path] = write.applied_to(contents[write.path])
                yield observed(_EVENTS[write.writer], write.path)

        untouched = not (self.preparation or self.writes or self.forgotten)
        contents, writes, signs = dict(self.first), self.writes[::-1], Signs()
        paths = {str(path).encode(): path for path in contents}
        placed = {paths.get(entry.data) for entry in entries(self.traffic) if entry.kind is Kind.READ}
        unplaced = self.read - placed if self.has_commands and not self.has_dropped else self.read
        yield CARD_RESET
        for path in contents:
            yield observed(Event.READ if path in unplaced else Event.FOUND, path)
        for path, writer in self.forgotten.items():
            yield observed(_EVENTS[writer], path)
        for entry in entries(self.traffic):
            yield from writes_before(entry.position)
            if entry.kind in POWER:
                signs.reset()
                yield Observation(POWER[entry.kind])
            elif entry.kind is Kind.READ and entry.data in paths:
                yield observed(Event.READ, paths[entry.data])
            elif entry.kind is Kind.COMMAND and (sign := signs.of(entry.data, entry.response)):
                yield sign
        yield from writes_before(self.end)


def version_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def migrate(db: sqlite3.Connection) -> None:
    """Bring the tables up to date, inside the caller's transaction."""
    if version_of(db) < 2:
        for statement in _FROM_1_TO_2.split(";"):
            db.execute(statement)
        store_files(db, lacking_applet(load(db).data))


def pin_row(pin: Pin) -> tuple[Any, ...]:
    return tuple(getattr(pin, name) for name in PIN_FIELDS)


def store(db: sqlite3.Connection, data: CardData, preparation: Preparation | None) -> None:
    """Put `data` in place of all that the tables hold. The journal starts anew."""
    for table in ("card", "files", "pins", "sqn", "journal", "traffic"):
        db.execute(f"DELETE FROM {table}")
    settings = {
        "atr": data.atr,
        "uicc": data.uicc,
        "gsm": data.gsm,
        "model": data.model,
        "stand_ins": {str(path): contents for path, contents in data.stand_ins.items()},
        "names": {str(path): name for path, name in data.names.items()},
        "credentials": data.credentials and asdict(data.credentials),
        "sqn_policy": asdict(data.sqn_policy),
        "preparation": preparation and preparation._asdict(),
    }
    rows = [
        (name, json.dumps(value, default=lambda raw: {"$hex": raw.hex()})) for name, value in settings.items()
    ]
    db.executemany("INSERT INTO card VALUES (?, ?)", rows)
    files = [_file_row(path, file, data.contents.get(path)) for path, file in data.files.items()]
    db.executemany(_INSERT_FILE, files)
    columns, values = ", ".join(PIN_FIELDS), ", ?" * len(PIN_FIELDS)
    db.executemany(
        f"INSERT INTO pins (reference, attempts, {columns}) VALUES (?, 0{values})",
        [(key, *pin_row(pin)) for key, pin in data.pins.items()],
    )
    db.executemany("INSERT INTO sqn VALUES (?, ?)", [(str(path), slots) for path, slots in data.sqn.items()])


def store_files(db: sqlite3.Connection, changes: FileChanges) -> list[Write]:
    """Create, resize and delete files. A resized file keeps its history, and needs the write returned."""
    writes = []
    for path, change in changes.items():
        key = (str(path),)
        old = db.execute("SELECT contents FROM files WHERE path = ?", key).fetchone()
        if change is None or change[1] is None:
            db.execute("DELETE FROM journal WHERE path = ?", key)
        if change is None:
            db.execute("DELETE FROM files WHERE path = ?", key)
            db.execute("DELETE FROM sqn WHERE application = ?", key)
        elif old is None:
            db.execute(_INSERT_FILE, _file_row(path, *change))
        else:
            file, contents = change
            if contents is not None and old[0] is not None:
                writes.append(Write(path, None, contents, Writer.CARD))
                contents = old[0]
            statement = f"UPDATE files SET ({_FILE_COLUMNS}) = ({_FILE_VALUES}) WHERE path = ?"
            db.execute(statement, _file_row(path, file, contents) + key)
    return writes


def load(db: sqlite3.Connection) -> Snapshot:
    settings = {
        name: json.loads(text, object_hook=_from_json) for name, text in db.execute("SELECT * FROM card")
    }
    data = CardData(settings["atr"], settings["uicc"], settings["gsm"], model=settings["model"])
    data.sqn_policy = SqnPolicy(**settings["sqn_policy"])
    data.stand_ins = {FilePath.from_key(key): raw for key, raw in settings.get("stand_ins", {}).items()}
    data.names = {FilePath.from_key(key): name for key, name in settings.get("names", {}).items()}
    if keys := settings["credentials"]:
        constants = MilenageConstants(
            **{name: tuple(values) for name, values in keys.pop("constants").items()}
        )
        data.credentials = Credentials(**keys, constants=constants)
    for key, value, enabled, *rest in db.execute("SELECT * FROM pins ORDER BY rowid"):
        tries, max_tries, puk, puk_tries, max_puk_tries, _, *replaced = rest
        data.pins[key] = Pin(
            value, bool(enabled), tries, max_tries, puk, puk_tries, max_puk_tries, any(replaced)
        )
    data.sqn = {FilePath.from_key(key): slots for key, slots in db.execute("SELECT * FROM sqn")}
    preparation = Preparation(**settings["preparation"]) if settings["preparation"] else None
    snapshot = Snapshot(data, preparation, {}, _journal(db), set(), {}, _traffic(db))
    for row in db.execute("SELECT * FROM files ORDER BY rowid"):
        _load_file(snapshot, row)
    data.contents.update(snapshot.first)
    for write, *_ in snapshot.writes:
        data.contents[write.path] = write.applied_to(data.contents[write.path])
    if version_of(db) < 2:
        data.change(lacking_applet(data))
    data.check()
    return snapshot


def forget(db: sqlite3.Connection, count: int) -> None:
    """Move the oldest writes into the files' first contents, and remember only who wrote."""
    end = db.execute("SELECT min(id) FROM journal").fetchone()[0] + count
    # Of several writes to the same bytes, only the last leaves a mark.
    lasting = "SELECT max(id) FROM journal WHERE id < ? GROUP BY path, start, length(data), writer"
    for write, *_ in _journal(db, f"WHERE id IN ({lasting})", end):
        key = str(write.path)
        contents, writer = db.execute(
            "SELECT contents, forgotten_writer FROM files WHERE path = ?", (key,)
        ).fetchone()
        row = (
            write.applied_to(contents),
            writer if writer == Writer.TERMINAL.value else write.writer.value,
            key,
        )
        db.execute("UPDATE files SET contents = ?, forgotten_writer = ? WHERE path = ?", row)
    db.execute("DELETE FROM journal WHERE id < ?", (end,))


def _journal(db: sqlite3.Connection, condition: str = "", *parameters: int) -> list[Placed]:
    position = "CAST(position AS INTEGER)" if version_of(db) >= 2 else "NULL"
    query = f"SELECT path, start, data, writer, {position}, after_reset FROM journal {condition} ORDER BY id"
    rows = db.execute(query, parameters).fetchall()
    paths = {key: FilePath.from_key(key) for key in {row[0] for row in rows}}
    writers = {writer.value: writer for writer in Writer}
    return [
        Placed(Write(paths[key], start, data, writers[writer]), position, bool(reset))
        for key, start, data, writer, position, reset in rows
    ]


def _traffic(db: sqlite3.Connection) -> list[Chunk]:
    rows = db.execute("SELECT * FROM traffic ORDER BY position") if version_of(db) >= 2 else ()
    chunks = [Chunk(*row) for row in rows]
    if any(type(chunk.data) is not bytes for chunk in chunks):
        raise ValueError("its traffic is not bytes")
    return chunks


def _file_row(path: FilePath, file: CardFile, contents: bytes | None) -> tuple[Any, ...]:
    h, link, recorded = file
    return (
        *(str(path), h.structure.value, h.fid, h.size, h.record_length, h.sfi, h.active),
        *(h.usable_when_deactivated, h.aid, h.security, json.dumps(h.keys)),
        *(link and str(link), recorded, contents),
    )


def _load_file(snapshot: Snapshot, row: tuple[Any, ...]) -> None:
    key, structure, fid, size, length, sfi, active, usable, aid, security, keys, link, recorded = row[:13]
    contents, was_read, forgotten_writer = row[13:]
    path = FilePath.from_key(key)
    # SQLite has no checksums, and keeps a value of any type in any column.
    if not (
        type(aid) is type(security) is type(recorded) is type(contents or b"") is bytes
        and type(fid or 0) is type(size) is type(length) is type(sfi or 0) is int
        and (fid or 0) in range(0x10000)
        and length in range(256)
        and (sfi or 0) in range(31)
    ):
        raise ValueError(f"the entry of {path} holds what no file can have")
    states = () if keys == "[]" else tuple((reference, enabled) for reference, enabled in json.loads(keys))
    header = FileHeader(
        Structure(structure), fid, size, length, sfi, bool(active), bool(usable), aid, security, states
    )
    snapshot.data.files[path] = CardFile(header, FilePath.from_key(link) if link else None, recorded)
    if contents is not None:
        snapshot.first[path] = contents
    if was_read:
        snapshot.read.add(path)
    if forgotten_writer:
        snapshot.forgotten[path] = Writer(forgotten_writer)


def _from_json(value: dict[str, Any]) -> Any:
    return bytes.fromhex(value["$hex"]) if set(value) == {"$hex"} else value
