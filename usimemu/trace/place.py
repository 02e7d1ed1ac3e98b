"""Where on the card a channel may be, as far as the traffic shows it (TS 102 221 8.4)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from usimemu.coding.apdu import CLASS_GSM, Command
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.path import CURRENT_ADF_ID, DF_GSM, MF, MF_ID, USIM, FilePath
from usimemu.files.catalogue.index import DFS, EFS

T = TypeVar("T")
Paths = frozenset[FilePath] | None  # each one that it may be; None where it may be any
NOTHING: frozenset[FilePath] = frozenset()
BY_ID, CHILD, PARENT, BY_NAME, FROM_MF, FROM_HERE = 0x00, 0x01, 0x03, 0x04, 0x08, 0x09  # table 11.1

_MOST_CANDIDATES, _DEEPEST, _MOST_FILES = 16, 8, 20_000  # so that no trace makes memory grow
_RID_3GPP = USIM.aid[:5]
_DF_DCS1800 = MF.child(0x7F21)  # some SIMs offer DF_GSM under this identifier too
# The first byte of an identifier tells the kind of file (TS 51.011 6.2).
_DIRECTORY_BYTES, _FILE_BYTES = (0x7F, 0x5F), (0x2F, 0x6F, 0x4F)
_STANDARD_SFIS = {(path.parent, spec.sfi): path for path, spec in EFS.items() if spec.sfi}


class Place(NamedTuple):
    """The selection of one channel. The default is that nothing is known."""

    directories: Paths = None
    applications: Paths = None
    files: Paths = None  # NOTHING while no EF is selected
    fid: int | None = None  # of the EF, where `files` is None
    record: int | None = None  # the record pointer; 0 while the card has none

    @property
    def path(self) -> FilePath | None:
        """The current EF, or without one the current directory, if that is certain."""
        return sole(self.directories if self.files == NOTHING else self.files)

    @property
    def in_applet(self) -> bool:
        """Whether this is in an application that need have no files, and may use any instruction."""
        return bool(self.directories) and all(map(_is_applet, self.directories or ()))

    def may_be(self, path: FilePath) -> bool:
        """Whether the current EF may be `path`."""
        if self.files is not None:
            return path in self.files
        return (self.directories is None or path.parent in self.directories) and (
            self.fid is None or path.ids[-1:] == (self.fid,)
        )

    def either(self, other: Place) -> Place:
        """What holds if it is this place or `other`."""
        return Place(
            _union(self.directories, other.directories),
            _union(self.applications, other.applications),
            _union(self.files, other.files),
        )


AFTER_RESET = Place(frozenset({MF}), NOTHING, NOTHING)


def sole(paths: Paths) -> FilePath | None:
    return next(iter(paths)) if paths and len(paths) == 1 else None


def _is_applet(path: FilePath) -> bool:
    return bool(path.aid) and not path.aid.startswith(_RID_3GPP)


def _union(one: Paths, other: Paths) -> Paths:
    return None if one is None or other is None else _bounded(one | other)


def _bounded(paths: Iterable[FilePath]) -> Paths:
    found = frozenset(paths)
    return found if len(found) <= _MOST_CANDIDATES and all(len(p.ids) <= _DEEPEST for p in found) else None


class Survey:
    """What the headers in a trace have shown of the card's tree; the catalogue stands in for the rest."""

    def __init__(self) -> None:
        self.headers: dict[FilePath, FileHeader] = {}
        self.changes = 0  # how often it has learnt something new
        self._aids: dict[FilePath, bytes] = {}
        self._sfis: dict[FilePath, dict[FilePath, int | None]] = {}  # by directory, then file

    def learn(self, path: FilePath, header: FileHeader, *, gsm: bool) -> None:
        if path in self.headers or len(self.headers) < _MOST_FILES:
            self._put(self.headers, path, header)
            if not gsm and header.structure is not Structure.DIRECTORY:
                self._put(self._sfis.setdefault(path.parent, {}), path, header.sfi)

    def _put(self, table: dict[FilePath, T], path: FilePath, value: T) -> None:
        self.changes += path not in table or table[path] != value
        table[path] = value

    def structure(self, path: FilePath) -> Structure | None:
        known = self.headers.get(path) or EFS.get(path)
        return known.structure if known else Structure.DIRECTORY if path in DFS else None

    def select(self, place: Place, command: Command, header: FileHeader | None, *, accepted: bool) -> Place:
        """The place after a SELECT, if the card accepted it, answering with `header`."""
        how, data = BY_ID if command.cla == CLASS_GSM else command.p1, command.data
        if how == BY_NAME:
            if command.p2 & 0x60 == 0x40:  # the application's session ends
                return AFTER_RESET
            named = header.aid if header and header.aid else data if command.p2 & 0x03 < 2 else b""
            applications = self._application(named, exists=accepted)
            return Place(applications, applications, NOTHING)
        ids = [int.from_bytes(data[n : n + 2], "big") for n in range(0, len(data), 2)]
        lost = Place(applications=place.applications)
        if header and header.structure is Structure.DIRECTORY and (named_place := self._named(lost, header)):
            return named_place
        if how == PARENT and not data:
            above = place.directories and _bounded(path.parent for path in place.directories)
            return Place(above, place.applications, NOTHING)
        if how == BY_ID and not data and not command.le and not header:
            ids = [MF_ID]
        if (
            len(data) % 2
            or not ids
            or (header and header.fid not in (None, ids[-1]) and ids != [CURRENT_ADF_ID])
        ):
            return lost  # the header is another file's, so the trace has a gap
        if how in (BY_ID, CHILD) and len(ids) == 1:
            return self._by_identifier(place, ids[0], header, child=how == CHILD)
        if how in (FROM_MF, FROM_HERE):
            start = place if how == FROM_HERE else Place(AFTER_RESET.directories, place.applications)
            return self._by_path(start, ids, header)
        return lost

    def _by_path(self, place: Place, ids: list[int], header: FileHeader | None) -> Place:
        """A path from the directory of `place`. Some cards take one that starts with 3F00."""
        while ids and (ids[0] in (MF_ID, CURRENT_ADF_ID) or place.directories == AFTER_RESET.directories):
            if len(ids) == 1:
                return self._by_identifier(place, ids[0], header, child=False)
            directories = self._by_identifier(place, ids[0], None, child=False).directories
            place, ids = Place(directories, place.applications), ids[1:]
        paths = place.directories and _bounded(start.child(*ids) for start in place.directories)
        parents = paths and frozenset(path.parent for path in paths)
        return self._arrive(place, ids[-1], header, parents, paths)

    def at(self, path: FilePath) -> Place:
        """The place after a selection of `path` that the trace does not show."""
        applications = frozenset({FilePath(path.aid)}) if path.aid else None
        if not path.ids:
            return Place(frozenset({path}), applications, NOTHING)
        parents = frozenset({path.parent})
        return self._arrive(Place(applications=applications), path.ids[-1], None, parents, frozenset({path}))

    def by_sfi(self, place: Place, sfi: int) -> Place:
        files: set[FilePath] = set()
        for directory in place.directories or ():
            announced = self._sfis.get(directory, {})
            found = {path for path, its in announced.items() if its == sfi}
            standard = _STANDARD_SFIS.get((directory, sfi))
            if not found and (standard is None or standard in announced):
                return place._replace(files=None, fid=None, record=0)
            files.update(found or filter(None, [standard]))
        return place._replace(files=frozenset(files) or None, fid=None, record=0)

    def status(self, place: Place, header: FileHeader) -> Place:
        """The place, once STATUS has given the header of the current directory."""
        named = self._named(place, header)
        if named is None:
            if header.fid is None or place.directories is None:
                named = Place(_settled_by(header.fid), place.applications)
            else:
                matching = (p for p in place.directories if p.ids[-1:] in ((), (header.fid,)) and p != MF)
                named = Place(frozenset(matching) or _settled_by(header.fid), place.applications)
        if named.directories == place.directories:
            return place._replace(applications=named.applications)
        if place.directories is None and named.directories and place.fid is not None:
            files = frozenset(directory.child(place.fid) for directory in named.directories)
            return named._replace(files=files, record=place.record)
        return Place(named.directories, named.applications)

    def with_application(self, place: Place, aid: bytes) -> Place:
        return place._replace(applications=self._application(aid))

    def _named(self, place: Place, header: FileHeader) -> Place | None:
        """The directory whose header alone says which it is."""
        if header.fid == MF_ID:
            return Place(AFTER_RESET.directories, place.applications, NOTHING)
        if header.aid.startswith(_RID_3GPP):
            applications = self._application(header.aid)
            return Place(applications, applications, NOTHING)
        return None

    def _application(self, aid: bytes, *, exists: bool = True) -> Paths:
        if len(aid) < len(USIM.aid) and _RID_3GPP.startswith(aid[:5]):
            return None
        path = FilePath.of_application(aid)
        if _is_applet(path) or not exists:
            return frozenset({path})
        first = self._aids.get(path, aid)
        if aid.startswith(first):
            self._put(self._aids, path, aid)
        elif not first.startswith(aid):  # a second application of its kind, or another card
            return frozenset({path, FilePath(aid)})
        return frozenset({path})

    def _by_identifier(self, place: Place, fid: int, header: FileHeader | None, *, child: bool) -> Place:
        if fid in (MF_ID, CURRENT_ADF_ID):
            found = AFTER_RESET.directories if fid == MF_ID else place.applications or None
            return Place(found, place.applications, NOTHING)
        directories: Paths
        if place.directories is None:
            directories = None if child else _settled_by(fid)
        else:
            directories = NOTHING
            for here in place.directories:
                reached = frozenset({here.child(fid)}) if child else self._reachable(place, here, fid, header)
                directories = _union(directories, reached)
        if child:
            return Place(directories, place.applications, NOTHING)
        return self._arrive(place, fid, header, place.directories, directories)

    def _reachable(self, place: Place, here: FilePath, fid: int, header: FileHeader | None) -> Paths:
        """The directories that `fid` may name from `here`. A card has only one of them (8.3, 8.4.1)."""
        for path in (here, here.parent):
            if path.ids[-1:] == (fid,):
                return frozenset({path})
        child, beside = here.child(fid), here.parent.child(fid)
        for known in (self.headers, DFS):
            found = frozenset(path for path in (child, beside) if path in known)
            if found:
                return found
        others = self._first_level(place, fid, header)
        if here.parent == MF:
            return others if here == MF else _union(others, frozenset({child}))
        return _union(others and others - {MF.child(fid)}, _bounded((child, beside)))

    def _first_level(self, place: Place, fid: int, header: FileHeader | None) -> Paths:
        """A directory of the MF; or the current application, which has an identifier of its own (8.3)."""
        path = MF.child(fid)
        if path == _DF_DCS1800:
            return frozenset({path, DF_GSM})
        if path in DFS or path in self.headers or header:  # an application's header has its AID
            return frozenset({path})
        if place.applications is None:
            return None
        found = {path}
        for application in place.applications:
            its = self.headers.get(application)
            if its and its.fid == fid:
                return frozenset({application})
            if not its or its.fid == CURRENT_ADF_ID:
                found.add(application)
        return frozenset(found)

    def _arrive(
        self, place: Place, fid: int, header: FileHeader | None, parents: Paths, directories: Paths
    ) -> Place:
        """`fid` was selected: an EF in one of `parents`, or else one of `directories`."""
        files = parents and _bounded(parent.child(fid) for parent in parents)
        as_file = Place(parents, place.applications, files, fid, 0)
        as_directory = Place(directories, place.applications, NOTHING)
        path = sole(files)
        structure = header.structure if header else path and self.structure(path)
        if structure:
            return as_directory if structure is Structure.DIRECTORY else as_file
        if fid >> 8 in _FILE_BYTES:
            return as_file
        if fid >> 8 in _DIRECTORY_BYTES:
            return as_directory
        return as_file._replace(directories=_union(parents, directories))


def _settled_by(fid: int | None) -> Paths:
    """The standard's first-level directories are the same from wherever they are reached."""
    return frozenset({MF.child(fid)}) if fid is not None and MF.child(fid) in DFS else None
