"""The tables of a card image, and the way from them to a card and back.

`files.contents` is a file as it was when the journal began. The journal's writes, in order, give
what it holds now; so a write to the card costs a single INSERT.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict, astuple
from typing import Any, NamedTuple

from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.auth.sqn import SqnPolicy
from usimemu.card.model import CardData, CardFile
from usimemu.card.store import Write, Writer
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.keys import Pin
from usimemu.coding.path import FilePath
from usimemu.files.history import CARD_RESET, Contents, Event, Observation

APPLICATION_ID = int.from_bytes(b"USIM", "big")
FORMAT = 1

SCHEMA = f"""
PRAGMA page_size = 512;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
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

_EVENTS = {Writer.TERMINAL: Event.WRITTEN, Writer.OWNER: Event.EDITED, Writer.CARD: Event.FOUND}


class Preparation(NamedTuple):
    """The case that a card was made or prepared for."""

    case: str
    variant: str
    values: dict[str, str]  # those that the user set


class Snapshot(NamedTuple):
    """An image at one moment."""

    data: CardData
    preparation: Preparation | None
    first: dict[FilePath, bytes]  # the contents before `writes`
    writes: list[Write]
    read: set[FilePath]
    forgotten: dict[FilePath, Writer]  # files with writes that the journal has dropped

    def observations(self) -> Iterator[Observation]:
        def observed(event: Event, path: FilePath) -> Observation:
            # A clone that nobody has used speaks for its original, whose dump lacked some contents.
            seen = bytes(len(contents[path])) if untouched and not self.data.is_known(path) else None
            length = self.data.files[path].header.record_length
            return Observation(event, path, Contents(contents[path], length, seen))

        untouched = not (self.preparation or self.writes or self.forgotten)
        contents = dict(self.first)
        yield CARD_RESET
        for path in contents:
            yield observed(Event.READ if path in self.read else Event.FOUND, path)
        for path, writer in self.forgotten.items():
            yield observed(_EVENTS[writer], path)
        for write in self.writes:
            if write.after_reset:
                yield CARD_RESET
            contents[write.path] = write.applied_to(contents[write.path])
            yield observed(_EVENTS[write.writer], write.path)


def store(db: sqlite3.Connection, data: CardData, preparation: Preparation | None) -> None:
    """Put `data` in place of all that the tables hold. The journal starts anew."""
    for table in ("card", "files", "pins", "sqn", "journal"):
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
    db.executemany(
        "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0, NULL)",
        [
            (
                *(str(path), h.structure.value, h.fid, h.size, h.record_length, h.sfi, h.active),
                *(h.usable_when_deactivated, h.aid, h.security, json.dumps(h.keys)),
                *(link and str(link), recorded, data.contents.get(path)),
            )
            for path, (h, link, recorded) in data.files.items()
        ],
    )
    db.executemany(
        "INSERT INTO pins VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0)",
        [(key, *astuple(pin)[:7]) for key, pin in data.pins.items()],
    )
    db.executemany("INSERT INTO sqn VALUES (?, ?)", [(str(path), slots) for path, slots in data.sqn.items()])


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
    for key, value, enabled, *counters, _ in db.execute("SELECT * FROM pins ORDER BY rowid"):
        data.pins[key] = Pin(value, bool(enabled), *counters)
    data.sqn = {FilePath.from_key(key): slots for key, slots in db.execute("SELECT * FROM sqn")}
    preparation = Preparation(**settings["preparation"]) if settings["preparation"] else None
    snapshot = Snapshot(data, preparation, {}, _journal(db), set(), {})
    for row in db.execute("SELECT * FROM files ORDER BY rowid"):
        _load_file(snapshot, row)
    data.contents.update(snapshot.first)
    for write in snapshot.writes:
        data.contents[write.path] = write.applied_to(data.contents[write.path])
    data.check()
    return snapshot


def forget(db: sqlite3.Connection, count: int) -> None:
    """Move the oldest writes into the files' first contents, and remember only who wrote."""
    end = db.execute("SELECT min(id) FROM journal").fetchone()[0] + count
    # Of several writes to the same bytes, only the last leaves a mark.
    lasting = "SELECT max(id) FROM journal WHERE id < ? GROUP BY path, start, length(data), writer"
    for write in _journal(db, f"WHERE id IN ({lasting})", end):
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


def _journal(db: sqlite3.Connection, condition: str = "", *parameters: int) -> list[Write]:
    query = f"SELECT path, start, data, writer, after_reset FROM journal {condition} ORDER BY id"
    rows = db.execute(query, parameters).fetchall()
    paths = {key: FilePath.from_key(key) for key in {row[0] for row in rows}}
    writers = {writer.value: writer for writer in Writer}
    return [
        Write(paths[key], start, data, writers[writer], bool(reset))
        for key, start, data, writer, reset in rows
    ]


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
