"""Files read within a limit, written so that a failure loses nothing, and locked."""

from __future__ import annotations

import errno
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from usimemu.errors import BusyError, InputError, StorageError

LOCK_SUFFIX, SERVER_SUFFIX = "-lock", "-serve"  # of the files that lie beside an image in use


def is_there(path: Path) -> bool:
    """Unlike `Path.exists`, this copes with any text that a user may have typed."""
    return os.path.exists(path)  # noqa: PTH110


def is_same_file(one: Path, other: Path) -> bool:
    """Whether both are there and are one file, by whatever names."""
    return is_there(one) and is_there(other) and one.samefile(other)


def read_file(path: Path, kind: str, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read the {kind} {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"the name of the {kind} holds a zero byte") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than {limit // 2**20} MB, the limit for a {kind}")
    return data


@contextmanager
def replacing(path: Path, *, private: bool) -> Iterator[Path]:
    """An empty file to fill, which takes the place of `path` only once it is whole.

    A `private` file holds secrets, and has mode 0600 from its first moment.
    """
    target = Path(os.path.realpath(path))
    if not target.name:
        raise StorageError(f"cannot write {path}: it is a directory")
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
    try:
        os.close(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if private else 0o666))
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.replace(target)
            sync_folder(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise StorageError(f"cannot write {path}: {error.strerror}") from None


def write_file(path: Path, data: bytes, *, private: bool) -> None:
    if is_there(path) and not path.is_file() and not path.is_dir():
        path.write_bytes(data)  # a pipe or a device, such as /dev/stdout, must not be replaced
        return
    with replacing(path, private=private) as draft:
        draft.write_bytes(data)


def append_durably(path: Path, data: bytes, what: str) -> None:
    """Add all of `data` to a private file, or none of it. It is on the disk when this returns."""
    try:
        with open(path, "ab", buffering=0, opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            if path.is_file():
                path.chmod(0o600)
            size = file.seek(0, os.SEEK_END)
            try:
                while data:
                    data = data[file.write(data) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)  # half a row would make the whole file unreadable
                raise
        if size == 0:
            sync_folder(path.resolve())
    except OSError as error:
        raise StorageError(f"cannot store {what} in {path}: {error.strerror}") from None


def sync_folder(path: Path) -> None:
    """A new name lasts only once its folder is synced. Windows cannot open one, and does not need to."""
    if os.name != "posix":
        return
    try:
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    except OSError as error:  # some network file systems cannot, and a folder may be closed to reading
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EACCES):
            raise


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Be the only writer of `path`. The system frees the lock if the process dies."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of its fallback on a system that has no locks
        from filelock import FileLock, SoftFileLock, Timeout

    marker = Path(f"{os.path.realpath(path)}{LOCK_SUFFIX}")
    if not marker.parent.is_dir():  # filelock would make it
        raise StorageError(f"cannot write {path}: {os.strerror(errno.ENOENT)}")
    lock = FileLock(marker, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise BusyError(
            f"{path} is in use by another writer (process {_holder(marker)}), perhaps 'usimemu serve'. "
            "Stop that first; 'verify', 'show', 'read', 'write' and 'fplmn' work while it is served"
        ) from None
    except (OSError, NotImplementedError) as error:
        raise StorageError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from None
    is_ours = not isinstance(lock, SoftFileLock)  # the fallback fills and removes the file itself
    try:
        if is_ours:
            with suppress(OSError), marker.open("r+b") as file:
                file.write(f"{os.getpid():<20}".encode())
        yield
    finally:
        if is_ours:
            with suppress(OSError):  # Windows refuses while the file is open, and there filelock removes it
                marker.unlink()
        lock.release()


def _holder(marker: Path) -> str:
    with suppress(OSError, ValueError, IndexError):
        return str(int(marker.read_bytes()[:20].split()[0]))
    return "unknown"
