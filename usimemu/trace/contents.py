"""What the reads and writes of a trace have shown of each file's bytes."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping
from enum import Enum
from functools import lru_cache, partial
from typing import NamedTuple

from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.path import FilePath
from usimemu.files.catalogue.index import EFS
from usimemu.files.history import Contents, Event, Observation
from usimemu.trace.place import Paths, Place, Survey

_UNKNOWN = Contents(b"", 0, b"", sized=False)
_LARGEST_FILE = 0x20000  # more than an offset and a length can reach


class Action(Enum):
    READ = "read"
    WRITE = "write"
    PUSH = "push"  # a new first record of a cyclic file; without data, its value is not known
    SPOIL = "spoil"  # a write of which the bytes or their position are not known


class Access(NamedTuple):
    action: Action
    data: bytes = b""
    offset: int = 0
    record: int | None = None


class Knowledge:
    def __init__(
        self,
        survey: Survey,
        holder: Callable[[FilePath], FilePath],
        known: Mapping[FilePath, Contents],
        only: Container[FilePath] | None,
    ) -> None:
        self._survey = survey
        self._holders = lru_cache(1024)(partial(_holders_of, holder))
        self._only = only
        self._files = {holder(path): contents for path, contents in known.items()}
        self._names: dict[FilePath, set[FilePath]] = {}  # the paths that lead to each holder
        for path in {*EFS, *known, *self._files}:
            self._names.setdefault(holder(path), set()).add(path)
        self._wanted = None if only is None else {h for h, names in self._names.items() if self._asked(names)}
        # The files that an uncertain write can still tell something new of.
        self._unspoiled = set(self._names if self._wanted is None else self._wanted)
        # The place of the latest such write, while a repeat changes nothing.
        self._spoiled_from: Place | None = None

    def apply(self, place: Place, access: Access) -> Iterator[Observation]:
        holders, path = self._holders(place.files)
        if path and len(holders) == 1:
            (holder,) = holders
            if not (self._wanted is None or holder in self._wanted or self._asked({holder, path})):
                return
            self._names.setdefault(holder, {holder}).update(place.files or ())
            if holder not in self._unspoiled or (self._spoiled_from and self._spoiled_from.may_be(path)):
                self._unspoiled.add(holder)
                self._spoiled_from = None
            before = _fitted(self._files.get(holder, _UNKNOWN), self._survey.headers.get(path))
            self._files[holder] = after = _applied(before, access)
            yield Observation(Event.READ if access.action is Action.READ else Event.WRITTEN, holder, after)
        elif access.action is not Action.READ and place != self._spoiled_from:
            self._spoiled_from = place
            hit = [
                h for h in self._unspoiled if h in holders or any(map(place.may_be, self._names.get(h, ())))
            ]
            for holder in sorted(hit):
                self._unspoiled.remove(holder)
                self._files[holder] = after = _blank(self._files.get(holder, _UNKNOWN))
                yield Observation(Event.WRITTEN, holder, after)

    def _asked(self, paths: set[FilePath]) -> bool:
        return self._only is None or any(path in self._only for path in paths)


def _holders_of(
    holder: Callable[[FilePath], FilePath], files: Paths
) -> tuple[set[FilePath], FilePath | None]:
    """The holders of `files`, and the one of them whose header counts."""
    return {holder(path) for path in files or ()}, min(files or (), default=None)


def _blank(contents: Contents) -> Contents:
    return contents._replace(data=bytes(len(contents.data)), seen=bytes(len(contents.data)))


def _fitted(contents: Contents, header: FileHeader | None) -> Contents:
    """`contents` in the shape that the card announced. What does not fit it was another file's."""
    if header is None or header.structure is Structure.BER_TLV or not 0 < header.size <= _LARGEST_FILE:
        return contents
    size, length = header.size, header.record_length
    if contents.record_length == length and len(contents.data) == size:
        return contents if contents.sized else contents._replace(sized=True)
    if contents.sized or contents.record_length != length or len(contents.data) > size:
        contents = _UNKNOWN
    return Contents(contents.data.ljust(size, b"\x00"), length, contents.marks.ljust(size, b"\x00"))


def _applied(contents: Contents, access: Access) -> Contents:
    action, new, start, record = access
    if action is Action.SPOIL:
        return _blank(contents)
    if action is Action.READ and contents.seen is None and bool(record) == bool(contents.record_length):
        at = (record - 1) * contents.record_length if record else start
        if contents.data.startswith(new, at) and len(new) <= (contents.record_length or len(new)):
            return contents  # nothing new, as with most reads
    length = 0
    if record or action is Action.PUSH:
        length = contents.record_length
        is_part = len(new) < length and (not new or action is Action.READ)
        length = length if is_part else len(new)
        if not length:
            return _UNKNOWN
        start = ((record or 1) - 1) * length
    end = start + (length or len(new))
    if end > _LARGEST_FILE:
        return _UNKNOWN
    if length != contents.record_length or (contents.sized and end > len(contents.data)):
        contents = _UNKNOWN  # the file is not as it was thought to be
    data, seen = contents.data.ljust(end, b"\x00"), contents.marks.ljust(end, b"\x00")
    if action is Action.PUSH:
        data, seen = bytes(length) + data[:-length], bytes(length) + seen[:-length]
    end = start + len(new)
    seen = seen[:start] + b"\x01" * len(new) + seen[end:]
    return Contents(data[:start] + new + data[end:], length, seen if 0 in seen else None, contents.sized)
