"""Telling whether the write-ahead log beside an image is its own, which SQLite does not ask.

A writer puts a mark into the image: a random name and a count. The count is even whenever the writer folds
the log in, and the next, odd one is the first thing that it writes to the log. So a log belongs to an image
if it holds the image's mark or the next; and an image in WAL mode with an even count is not whole by itself.
"""

from __future__ import annotations

import os
import re
import time
from itertools import count
from pathlib import Path
from typing import NamedTuple

from usimemu.errors import InputError

_MARK = re.compile(rb"usimemu log ([0-9a-f]{32}) ([0-9]{12})")
_SQLITE, _APPLICATION, _WAL_MODE = b"SQLite format 3\x00", b"USIM", 2
_LOG_HEADER = 32
_TRIES, _PAUSE_SECONDS = 4, 0.05


class Mark(NamedTuple):
    name: str
    number: int

    @classmethod
    def new(cls) -> Mark:
        return cls(os.urandom(16).hex(), 0)

    def next(self) -> Mark:
        return Mark(self.name, self.number + 1)

    def __str__(self) -> str:
        """Always of one length, so that it is replaced in its place."""
        return f"usimemu log {self.name} {self.number:012}"


def check_log(image: Path) -> None:
    """Refuse an image that lacks its log or has another's. Only bytes are read, so both stay as they are."""
    for _ in range(_TRIES):  # a writer may be starting, folding or ending just now
        if not (problem := _problem(image, _log_of(image))):
            return
        time.sleep(_PAUSE_SECONDS)
    raise InputError(problem)


def keep_foreign_log(image: Path) -> None:
    """Before `image` is made anew: a log that is not its own may be all that a moved image lacks."""
    log = _log_of(image)
    if log.is_file() and log.stat().st_size > _LOG_HEADER and (not image.exists() or _problem(image, log)):
        names = (log.with_name(f"{log.name}.{number}") for number in count(1))
        log.rename(next(name for name in names if not name.exists()))


def _log_of(image: Path) -> Path:
    return Path(f"{os.path.realpath(image)}-wal")


def _problem(image: Path, log: Path) -> str:
    with image.open("rb") as file:
        header = file.read(100)
        if not header.startswith(_SQLITE) or header[68:72] != _APPLICATION:
            return ""
        needs_log = header[18] == _WAL_MODE
        own = _marks(file.read())[:1] if needs_log else []
    try:
        logged = log.read_bytes()
    except FileNotFoundError:
        if not needs_log or (own and own[0].number % 2):
            return ""
        return (
            f"{image} was copied or moved without its log, so it lacks its latest changes. Put the "
            f"original's -wal file beside it as {log.name}; if that is lost, an empty file of this name "
            "opens the image as it is"
        )
    if len(logged) <= _LOG_HEADER:
        return ""
    marks = set(_marks(logged))
    # Format 1 has no marks.
    if needs_log and (marks & {own[0], own[0].next()} if own else not marks):
        return ""
    return (
        f"the log {log} does not belong to {image}: a killed server left it, and the image was replaced. "
        "Move the log away to use this image, or put the old image back; neither was changed"
    )


def _marks(data: bytes) -> list[Mark]:
    return [Mark(name.decode(), int(number)) for name, number in _MARK.findall(data)]
