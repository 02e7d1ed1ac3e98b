"""The card image: one SQLite file, with any number of readers and one writer.

At rest it is a single file. While it is written, SQLite's write-ahead log lies beside it, which
lets readers in and makes a commit cheap. A commit survives the death of the process at any moment;
after a power cut the image is whole, but may lack its last changes.
"""

from __future__ import annotations

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from threading import Timer
from typing import Any

from usimemu.card.model import CardData, FileChanges
from usimemu.card.store import Write, Writer
from usimemu.coding.keys import Pin
from usimemu.coding.path import FilePath
from usimemu.errors import InputError, StorageError
from usimemu.storage.disk import LOCK_SUFFIX, SERVER_SUFFIX, is_there, replacing, sole_writer
from usimemu.storage.images import format as image_format
from usimemu.storage.images.format import APPLICATION_ID, FORMAT, PIN_FIELDS, Preparation, Snapshot
from usimemu.storage.images.log import Mark, check_log, keep_foreign_log
from usimemu.storage.images.traffic import TRAFFIC_BYTES, Chunk, Journal

# When the journal reaches either limit, its older half is dropped.
JOURNAL_WRITES = 4096
JOURNAL_BYTES = 2 * 2**20
_WAIT_SECONDS, _CLOSING_SECONDS, _FLUSH_SECONDS = 5, 0.5, 0.1
_LOG_SUFFIXES = ("-wal", "-shm", "-journal")  # of the files that SQLite keeps beside an image
_LOG_BYTES = 8 * 2**20  # the write-ahead log is folded in at about this size, with two flushes to the disk
_COMMIT_BYTES = 700  # of the log, on average, beside the data
_ROW_BYTES = 50  # of a write in the journal, beside its data; deleting fills the log as writing does
_TERMINAL = Writer.TERMINAL
# In its place, which writes one page where a REPLACE writes three.
_SET_SQN = "INSERT INTO sqn VALUES (?, ?) ON CONFLICT (application) DO UPDATE SET slots = excluded.slots"
_SET_MARK = "UPDATE log SET mark = ?"
# Closing any descriptor of a file ends this process's locks on it, so `check_log` must not open these.
_open_here: set[str] = set()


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
            keep_foreign_log(path)
            for suffix in _LOG_SUFFIXES:  # a killed writer's log must not meet the new file
                Path(f"{os.path.realpath(path)}{suffix}").unlink(missing_ok=True)


def is_part_of_image(path: Path, image: Path) -> bool:
    """Whether `path` is the image, or a file that lies beside it while it is written."""
    own = os.path.realpath(image)
    return os.path.realpath(path) in (
        own + suffix for suffix in ("", *_LOG_SUFFIXES, LOCK_SUFFIX, SERVER_SUFFIX)
    )


def read_image(path: Path) -> Snapshot:
    """The image as it is now, even while it is served. The file is not changed."""
    if not is_there(path) or not path.is_file():
        raise InputError(f"there is no card image {path}; make one with 'usimemu new {path}'")
    try:
        if os.path.realpath(path) not in _open_here:
            check_log(path)
        with closing(_connect(path, "ro")) as db:
            db.execute("BEGIN")
            _check_format(db, path)
            try:
                return image_format.load(db)
            except (ValueError, TypeError, LookupError, AttributeError, sqlite3.OperationalError) as error:
                raise InputError(f"{path} is a damaged card image: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read the card image {error.filename or path}: {error.strerror}") from None
    except sqlite3.OperationalError as error:
        raise InputError(f"cannot read the card image {path}: {_cause(path, error)}") from None
    except sqlite3.DatabaseError as error:
        if "not a database" in str(error):
            raise InputError(f"{path} is not a usimemu card image: it is no SQLite file") from None
        raise InputError(f"{path} is a damaged card image, perhaps truncated: {error}") from None


class Image(Journal):
    """An image open for writing. Each change is committed before its method returns.

    Commands that change nothing are committed together, a moment later.
    """

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        read_image(path)  # what is no image is refused before anything touches it
        with ExitStack() as stack, _storing(path):
            stack.enter_context(sole_writer(path))
            _open_here.add(name := os.path.realpath(path))
            stack.callback(_open_here.discard, name)
            self._db = stack.enter_context(closing(_connect(path, "rw")))
            self._cursor = self._db.cursor()
            self._start_log()
            snapshot = image_format.load(self._db)
            self._resources = stack.pop_all()
        self.data = snapshot.data
        self.preparation = snapshot.preparation  # as it was when opened
        self._timer: Timer | None = None
        self._sizes = [len(each.write.data) for each in snapshot.writes]
        self._bytes = sum(self._sizes)
        writers = [
            *snapshot.forgotten.items(),
            *((each.write.path, each.write.writer) for each in snapshot.writes),
        ]
        self._begin(snapshot.end, snapshot.read | {path for path, who in writers if who is Writer.TERMINAL})

    def __enter__(self) -> Image:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Fold the log back in. If a reader is in the way it stays, and nothing is lost."""
        with self._lock:
            if timer := self._timer:
                timer.cancel()
            self.flush()
            with suppress(sqlite3.Error):
                self._reading.close()
                _leave_wal(self._db, _CLOSING_SECONDS)
            self._resources.close()

    def snapshot(self) -> Snapshot:
        self.flush()
        return read_image(self.path)

    def restart(self, data: CardData, preparation: Preparation | None) -> None:
        """Hold `data` from now on, with an empty journal."""
        data.check()
        with self._lock, _storing(self.path), _transaction(self._db):
            image_format.store(self._db, data, preparation)
            self._begin(0, set())
        self.data, self._sizes, self._bytes = data, [], 0

    def save_write(self, write: Write) -> None:
        path, offset, data, writer = write
        if writer is _TERMINAL:
            self._note_write(path)
        if len(self._sizes) >= JOURNAL_WRITES or self._bytes >= JOURNAL_BYTES:
            self._drop_oldest_writes()
        # sqlite3 binds a bytearray and an int at once, but first seeks an adapter for bytes and a bool.
        row = (_key(path), offset, bytearray(data), writer._value_, self._position)
        self._commit("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, 0, ?)", row, len(data))
        self._sizes.append(len(data))
        self._bytes += len(data)

    def save_files(self, changes: FileChanges) -> None:
        with self._lock, _storing(self.path):
            with _transaction(self._db):
                for write in image_format.store_files(self._db, changes):
                    self.save_write(write)
            self._sizes = [
                size for (size,) in self._db.execute("SELECT length(data) FROM journal ORDER BY id")
            ]
            self._bytes = sum(self._sizes)

    def save_activation(self, path: FilePath, active: bool) -> None:
        self._commit("UPDATE files SET active = ? WHERE path = ?", (active, _key(path)))

    def save_pin(self, reference: int, pin: Pin) -> None:
        """`attempts` makes a right key need the disk too: SQLite skips an update that changes nothing."""
        columns = "".join(f"{name} = ?, " for name in PIN_FIELDS)
        statement = f"UPDATE pins SET {columns} attempts = attempts + 1 WHERE reference = ?"
        self._commit(statement, (*image_format.pin_row(pin), reference))

    def save_sqn(self, application: FilePath, slots: bytes) -> None:
        self._commit(_SET_SQN, (_key(application), bytearray(slots)))

    def _keep(self, chunk: Chunk) -> None:
        with suppress(StorageError):  # a card with a full disk can still be read
            self._commit("INSERT INTO traffic VALUES (?, ?)", chunk, len(chunk.data))
            if chunk.position > TRAFFIC_BYTES:
                oldest = chunk.position - TRAFFIC_BYTES
                self._commit("DELETE FROM traffic WHERE position < ?", (oldest,), len(chunk.data))

    def _keep_first_read(self, path: FilePath) -> None:
        with suppress(StorageError):
            self._commit("UPDATE files SET was_read = 1 WHERE path = ?", (_key(path),))

    def _entries_wait(self) -> None:
        if self._timer is None:
            self._timer = Timer(_FLUSH_SECONDS, self._flush_late)
            self._timer.start()

    def _flush_late(self) -> None:
        self._timer, self._due = None, 0
        self.flush()

    def _commit(self, statement: str, row: tuple[Any, ...], size: int = 0) -> None:
        with self._lock:
            try:
                if self._logged > _LOG_BYTES and not self._db.in_transaction:
                    self._fold_log()
                self._cursor.execute(statement, row)
            except sqlite3.Error as error:
                raise _not_written(self.path, error) from None
            self._logged += _COMMIT_BYTES + size

    def _start_log(self) -> None:
        """A killed writer's log is folded in first. Where the file system allows no log, there is none."""
        _leave_wal(self._db, _WAIT_SECONDS)
        self._mark = Mark.new()
        self._db.execute("PRAGMA synchronous = NORMAL")
        with _transaction(self._db):
            image_format.migrate(self._db)
            self._db.execute(_SET_MARK, (str(self._mark),))
        self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0;")
        self._db.execute("PRAGMA secure_delete = FAST").fetchall()  # or some builds rewrite each freed page
        self._go_on_logging()

    def _fold_log(self) -> None:
        """`log` tells why the marks stand around it."""
        self._reading.close()
        self._count_mark_to(0)
        self._db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
        self._go_on_logging()

    def _go_on_logging(self) -> None:
        self._count_mark_to(1)
        self._logged = 0
        # While a query is unfinished SQLite keeps its read lock, which saves a third of each commit.
        self._reading = self._db.execute("SELECT name FROM card")

    def _count_mark_to(self, parity: int) -> None:
        if self._mark.number % 2 != parity:
            self._db.execute(_SET_MARK, (str(self._mark.next()),))
            self._mark = self._mark.next()

    def _drop_oldest_writes(self) -> None:
        count = (len(self._sizes) + 1) // 2
        with self._lock, _storing(self.path), _transaction(self._db):
            image_format.forget(self._db, count)
        self._logged += sum(self._sizes[:count]) + count * _ROW_BYTES
        del self._sizes[:count]
        self._bytes = sum(self._sizes)


@lru_cache(maxsize=1024)
def _key(path: FilePath) -> str:
    return str(path)


def _leave_wal(db: sqlite3.Connection, seconds: float) -> None:
    """SQLite does not wait for a reader here."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            db.execute("PRAGMA journal_mode = DELETE").fetchall()
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.02)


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
    """Inside another, it is part of that."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE")
    with db:
        yield


@contextmanager
def _storing(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise _not_written(path, error) from None


def _not_written(path: Path, error: sqlite3.Error) -> StorageError:
    return StorageError(f"cannot write {path}: {_cause(path, error)}")


def _cause(path: Path, error: sqlite3.Error) -> str:
    """SQLite's own words seldom name the file system."""
    if "readonly" in str(error) or not os.access(path.resolve().parent, os.W_OK):
        return (
            f"{error}; it or its folder is read-only, so copy it elsewhere, with its -wal file if it has one"
        )
    if "I/O" in str(error) or "locking" in str(error):
        return f"{error}; if it is on a network file system, which may lack locks, move it to a local disk"
    return str(error)
