"""From what people type to a file's path, and back to its name."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from usimemu.coding.path import CURRENT_ADF_ID, DF_GSM, DF_TELECOM, ISIM, MF, MF_ID, USIM, FilePath
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.codec import RAW, Codec
from usimemu.files.codecs.kinds import squeezed

_TOPS = (MF, USIM, DF_GSM, DF_TELECOM, ISIM)  # a name that several have means the first
_OTHER_NAMES = {"EF_ELP": "EF_PL", "EF_HPLMN": "EF_HPPLMN", "EF_UIRC": "EF_PROSE_UIRC"}
# Where one of these in a phone book shares a name or an identifier, that means the other file.
_LAST_CHOICE = ("EF_EXT1", "EF_IAP", "EF_PBC", "EF_ANR", "EF_UID", "EF_EMAIL")
_LITERAL = "#"  # marks hex that must not be read as anything else, such as an identifier EFAD
_IDENTIFIER = re.compile("(?:0x)?([0-9a-f]{4})")
_AID = re.compile("(?:0x)?((?:[0-9a-f]{2}){5,16})")
_LOWER_LEVELS = (0x4F, 0x5F, 0x6F)  # how identifiers start that are not directly in the MF


def find(text: str) -> list[FilePath]:
    """The files that a name, an identifier or a path of them may mean, the likeliest first."""
    return list(_find(text))


def path_of(text: str) -> FilePath:
    return _find(text)[0]


def name_of(path: FilePath) -> str:
    """The file's name; its identifier, or an application's AID, if it has none."""
    spec = EFS.get(path) or DFS.get(path)
    if spec:
        return spec.name
    return f"{path.ids[-1]:04X}" if path.ids else path.aid.hex().upper()


@lru_cache(maxsize=1024)
def full_name(path: FilePath) -> str:
    """A name that means this file alone."""
    name = name_of(path)
    if path in EFS or path in DFS:
        is_top = not path.ids or (path in DFS and path.parent == MF)
        return name if is_top else f"{full_name(path.parent)}/{name}"
    if not path.ids:
        is_plain = _AID.fullmatch(name.lower()) and FilePath.of_application(path.aid) == path
        return name if is_plain else _LITERAL + name
    is_plain = path.ids[-1] not in (MF_ID, CURRENT_ADF_ID) and name.lower() not in _by_name()
    return f"{full_name(path.parent)}/{name if is_plain else _LITERAL + name}"


@lru_cache(maxsize=1024)
def top_of(path: FilePath) -> FilePath:
    """The application, or the directory just below the MF, that `path` is or is in; else the MF."""
    if path.aid:
        return FilePath(path.aid)
    return MF.child(path.ids[0]) if len(path.ids) > 1 or (path.ids and path in DFS) else MF


def codec_of(path: FilePath) -> Codec:
    return EFS[path].codec if path in EFS else RAW


def is_secret(path: FilePath) -> bool:
    return path in EFS and EFS[path].secret


@lru_cache(maxsize=1024)
def _find(text: str) -> tuple[FilePath, ...]:
    steps = [step.strip() for step in text.split("/") if step.strip()]
    if not steps:
        raise InputError("no file is named; give a name such as EF_IMSI, or a path such as 3F00/7F20/6F07")
    found = _first(steps[0])
    for step in steps[1:]:
        found = _below(found, step)
    return tuple(found)


def _first(step: str) -> list[FilePath]:
    word = squeezed(step)
    if word in _by_name():
        return _by_name()[word]
    if re.fullmatch(f"{_LITERAL}([0-9a-f]{{2}}){{1,16}}", word):
        return [FilePath(bytes.fromhex(word[1:]))]
    if aid := _AID.fullmatch(word):
        return [FilePath.of_application(bytes.fromhex(aid[1]))]
    fid = _identifier(word)
    if fid is None:
        names = [name_of(path) for path in (*EFS, *DFS)]
        raise InputError(f"no file is called {quoted(step)}; {_nearest(step, names)}")
    if fid == MF_ID:
        return [MF]
    if fid == CURRENT_ADF_ID:
        return [USIM, ISIM]
    known = sorted((path for path in (*EFS, *DFS) if path.ids[-1:] == (fid,)), key=_rank)
    tops = (*_TOPS[1:], MF) if fid >> 8 in _LOWER_LEVELS else _TOPS
    return known or [top.child(fid) for top in tops]


def _below(parents: list[FilePath], step: str) -> list[FilePath]:
    word = squeezed(step)
    if word in _by_name():
        # A name may skip directories, as in usim/kc.
        inside = [path for path in _by_name()[word] if any(_holds(parent, path) for parent in parents)]
        if inside:
            return [path for path in inside if path.parent in parents] or inside
        elsewhere = full_name(_by_name()[word][0])
        raise InputError(f"{full_name(parents[0])} has no {quoted(step)}; did you mean '{elsewhere}'?")
    fid = _identifier(word.removeprefix(_LITERAL))
    if parents == [MF] and (_AID.fullmatch(word) or _identifier(word) == CURRENT_ADF_ID):
        return _first(step)
    if fid is None:
        names = [name_of(path) for path in (*EFS, *DFS) if _holds(parents[0], path)]
        hint = _nearest(step, names) if names else "give its identifier, four hex digits"
        raise InputError(f"{full_name(parents[0])} has no file called {quoted(step)}; {hint}")
    children = [parent.child(fid) for parent in parents]
    return [path for path in children if path in EFS or path in DFS] or children


def _identifier(word: str) -> int | None:
    match = _IDENTIFIER.fullmatch(word)
    return int(match[1], 16) if match else None


def _holds(directory: FilePath, path: FilePath) -> bool:
    if directory == MF:
        return path != MF
    return path != directory and path.aid == directory.aid and path.ids[: len(directory.ids)] == directory.ids


def _rank(path: FilePath) -> tuple[bool, int, int]:
    top = MF if path.parent == MF and not path.aid else top_of(path)
    is_in_book = name_of(path.parent) == "DF_PHONEBOOK" and name_of(path) in _LAST_CHOICE
    return is_in_book, _TOPS.index(top) if top in _TOPS else len(_TOPS), len(path.ids)


def _nearest(step: str, names: list[str]) -> str:
    """The prefix that nearly all names share must not count as a likeness."""
    bare = {name.partition("_")[2] or name: name for name in reversed(names)}
    hint = suggestion(re.sub("(?i)^(ef|a?df)[._ ]?", "", step), bare)
    match = re.fullmatch("did you mean '(.*)'[?]", hint)
    return f"did you mean '{bare[match[1]]}'?" if match else "'usimemu tree' lists the files of a card"


@cache
def _by_name() -> dict[str, list[FilePath]]:
    """Each name with its prefix and without, squeezed."""
    index: dict[str, list[FilePath]] = {}
    named = [(path, name_of(path)) for path in (*DFS, *EFS)]
    named += [(path, other) for other, name in _OTHER_NAMES.items() for path, its in named if its == name]
    for path, name in named:
        word = squeezed(name)
        index.setdefault(word, []).append(path)
        if name != "MF":
            index.setdefault(word[name.index("_") :], []).append(path)
    for paths in index.values():
        if len(paths) > 1:
            paths.sort(key=_rank)
    return index
