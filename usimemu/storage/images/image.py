"""The card image: one SQLite file, with any number of readers and one writer.

At rest it is a single file. While it is written, SQLite's write-ahead log lies beside it, which
lets readers in and makes a commit cheap. A commit survives the death of the process at any moment;
after a power cut the image is whole, but may lack its last changes.
"""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

from usimemu.card.model import CardData
from usimemu.card.store import Store, Write
from usimemu.coding.keys import Pin
from usimemu.coding.path import FilePath
from usimemu.errors import InputError, StorageError
from usimemu.storage.disk import LOCK_SUFFIX, is_there, replacing, sole_writer
from usimemu.storage.images import format as image_format
from usimemu.storage.images.format import APPLICATION_ID, FORMAT, Preparation, Snapshot

# When the journal reaches either limit, its older half is dropped.
JOURNAL_WRITES = 4096
JOURNAL_BYTES = 2 * 2**20
_WAIT_SECONDS = 5
_LOG_SUFFIXES = ("-wal", "-shm", "-journal")  # of the files that SQLite keeps beside an image
_LOG_PAGES = 4000  # the write-ahead log is folded in at this size, which costs two flushes to the disk


def create_image(
    path: Path, data: CardData, preparation: Preparation | None = None, *, overwrite: bool = False
) -> None:
    data.check()
    if is_there(path) and not path.is_file():
        raise InputError(f"{path} is not a regular file; give the image another name")
    with sole_writer(path):
        if is_there(path) and not overwrite:
            raise InputError(f"{path} exists already; give another name, or --force to replace it")
        with replacing(path, private=True) as draft, _storing(path):
            with closing(sqlite3.connect(draft, isolation_level=None)) as db:
                db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + image_format.SCHEMA)
                with _transaction(db):
                    image_format.store(db, data, preparation)
            for suffix in _LOG_SUFFIXES:  # a killed writer's log must not meet the new file
                Path(f"{os.path.realpath(path)}{suffix}").unlink(missing_ok=True)


def is_part_of_image(path: Path, image: Path) -> bool:
    """Whether `path` is the image, or a file that lies beside it while it is written."""
    own = os.path.realpath(image)
    return os.path.realpath(path) in (own + suffix for suffix in ("", *_LOG_SUFFIXES, LOCK_SUFFIX))


def read_image(path: Path) -> Snapshot:
    """The image as it is now, even while it is served. The file is not changed."""
    if not is_there(path) or not path.is_file():
        raise InputError(f"there is no card image {path}; make one with 'usimemu new {path}'")
    try:
        with closing(_connect(path, "ro")) as db:
            db.execute("BEGIN")
            _check_format(db, path)
            try:
                return image_format.load(db)
            except (ValueError, TypeError, LookupError, AttributeError, sqlite3.OperationalError) as error:
                raise InputError(f"{path} is a damaged card image: {error}") from None
    except sqlite3.OperationalError as error:
        raise InputError(f"cannot read the card image {path}: {error}") from None
    except sqlite3.DatabaseError as error:
        if "not a database" in str(error):
            raise InputError(f"{path} is not a usimemu card image: it is no SQLite file") from None
        raise InputError(f"{path} is a damaged card image, perhaps truncated: {error}") from None


class Image(Store):
    """An image open for writing. Each change is committed before its method returns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        read_image(path)  # what is no image is refused before anything touches it
        with ExitStack() as stack, _storing(path):
            stack.enter_context(sole_writer(path))
            self._db = stack.enter_context(closing(_connect(path, "rw")))
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
            self._db.execute(f"PRAGMA wal_autocheckpoint = {_LOG_PAGES}")
            self._cursor = self._db.cursor()
            snapshot = image_format.load(self._db)
            self._resources = stack.pop_all()
        self.data = snapshot.data
        self.preparation = snapshot.preparation  # as it was when opened
        self._sizes = [len(write.data) for write in snapshot.writes]
        self._bytes = sum(self._sizes)
        self._keys = {path: str(path) for path in self.data.files}

    def __enter__(self) -> Image:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Fold the log back in. If a reader is in the way it stays, and nothing is lost."""
        with suppress(sqlite3.Error):
            self._db.executescript("PRAGMA busy_timeout = 500; PRAGMA journal_mode = DELETE;")
        self._resources.close()

    def restart(self, data: CardData, preparation: Preparation | None) -> None:
        """Hold `data` from now on, with an empty journal."""
        data.check()
        with _storing(self.path), _transaction(self._db):
            image_format.store(self._db, data, preparation)
        self.data, self._sizes, self._bytes = data, [], 0
        self._keys = {path: str(path) for path in data.files}

    def save_write(self, write: Write) -> None:
        if len(self._sizes) >= JOURNAL_WRITES or self._bytes >= JOURNAL_BYTES:
            self._drop_oldest_writes()
        path, offset, data, writer, after_reset = write
        # sqlite3 binds a bytearray and an int at once, but first seeks an adapter for bytes and a bool.
        row = (self._keys[path], offset, bytearray(data), writer.value, int(after_reset))
        self._commit("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?)", row)
        self._sizes.append(len(data))
        self._bytes += len(data)

    def save_read(self, path: FilePath) -> None:
        self._commit("UPDATE files SET was_read = 1 WHERE path = ?", (self._keys[path],))

    def save_activation(self, path: FilePath, active: bool) -> None:
        self._commit("UPDATE files SET active = ? WHERE path = ?", (active, self._keys[path]))

    def save_pin(self, reference: int, pin: Pin) -> None:
        """`attempts` makes a right key need the disk too: SQLite skips an update that changes nothing."""
        columns = "value, enabled, tries, max_tries, puk, puk_tries, max_puk_tries, attempts"
        statement = f"UPDATE pins SET ({columns}) = (?, ?, ?, ?, ?, ?, ?, attempts + 1) WHERE reference = ?"
        self._commit(statement, (*astuple(pin)[:7], reference))

    def save_sqn(self, application: FilePath, slots: bytes) -> None:
        self._commit("INSERT OR REPLACE INTO sqn VALUES (?, ?)", (self._keys[application], bytearray(slots)))

    def _commit(self, statement: str, row: tuple[Any, ...]) -> None:
        try:
            self._cursor.execute(statement, row)
        except sqlite3.Error as error:
            raise StorageError(f"cannot write {self.path}: {error}") from None

    def _drop_oldest_writes(self) -> None:
        count = (len(self._sizes) + 1) // 2
        with _storing(self.path), _transaction(self._db):
            image_format.forget(self._db, count)
        del self._sizes[:count]
        self._bytes = sum(self._sizes)


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?mode={mode}"
    return sqlite3.connect(uri, _WAIT_SECONDS, uri=True, isolation_level=None, check_same_thread=False)


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    application, version, page_size = (
        db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version", "page_size")
    )
    size = path.stat().st_size
    if application != APPLICATION_ID:
        cause = "it is another program's SQLite file" if size >= 512 else "it is empty or truncated"
        raise InputError(f"{path} is not a usimemu card image: {cause}")
    if version > FORMAT:
        raise InputError(
            f"{path} has image format {version}, newer than {FORMAT}; upgrade usimemu to open it"
        )
    if size % page_size:
        raise InputError(f"{path} is a damaged card image: it is truncated in the middle of a page")


@contextmanager
def _transaction(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE")
    with db:
        yield


@contextmanager
def _storing(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise StorageError(f"cannot write {path}: {error}") from None
