"""The library's table of contents: the groups of cases, their technologies, and what is left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from usimemu.coding.text import quoted
from usimemu.conformance.case import CaseFile
from usimemu.conformance.inheritance import BUILT_IN, read_document
from usimemu.errors import InputError, suggestion
from usimemu.storage.document import Node

# What each `rat` or `access` of a cell counts as.
_TECHNOLOGIES = {
    "geran": ("GERAN",),
    "utran": ("UTRAN",),
    "eutran": ("E-UTRAN",),
    "wb-s1": ("E-UTRAN",),
    "nb-s1": ("NB-IoT",),
    "nr": ("NG-RAN",),
    "ng-ran": ("NG-RAN",),
    "sat-wb-s1": ("E-UTRAN", "satellite"),
    "sat-nb-s1": ("NB-IoT", "satellite"),
    "sat-ng-ran": ("NG-RAN", "satellite"),
}
TECHNOLOGIES = tuple(dict.fromkeys(name for names in _TECHNOLOGIES.values() for name in names))
_OTHER_NAMES = {
    "GERAN": "2g gsm gprs",
    "UTRAN": "3g umts",
    "E-UTRAN": "4g lte ltem wbs1",
    "NB-IoT": "nb nbs1",
    "NG-RAN": "5g nr",
    "satellite": "sat ntn",
}


class Group(NamedTuple):
    name: str
    title: str
    prefixes: tuple[str, ...]


class LeftOut(NamedTuple):
    """Cases that a standard has and usimemu lacks, all for one reason."""

    standard: str
    clauses: tuple[str, ...]
    about: str
    reason: str


class Entry(NamedTuple):
    file: CaseFile
    group: Group
    technologies: list[str]


def matching(
    files: Iterable[CaseFile], group: str | None, technologies: Sequence[str], words: Sequence[str]
) -> list[Entry]:
    """Those of the built-in `files` that are in `group`, and have all of `technologies` and `words`."""
    known = groups()
    if group is not None and group.lower() not in (names := [g.name for g in known]):
        raise InputError(f"there is no group {quoted(group)}; {suggestion(group, names)}")
    wanted = set(map(_technology, technologies))
    entries = []
    for file in files:
        own = next(g for g in known if any(_is_under(file.id, prefix) for prefix in g.prefixes))
        text = " ".join([file.id, file.title, *file.variants, *file.purposes.values()]).lower()
        if (group or own.name).lower() == own.name and all(word.lower() in text for word in words):
            entries.append(Entry(file, own, _technologies_of(file)))
    return [entry for entry in entries if wanted <= set(entry.technologies)]


def _technology(text: str) -> str:
    for name, others in _OTHER_NAMES.items():
        if text.lower().replace("-", "") in (name.lower().replace("-", ""), *others.split()):
            return name
    raise InputError(f"there is no technology {quoted(text)}; {suggestion(text, TECHNOLOGIES)}")


def _is_under(case_id: str, prefix: str) -> bool:
    """Whether the ID is `prefix`, or that of a case in this clause or standard."""
    return f"{case_id.lower()}.".startswith((f"{prefix.lower()}.", f"{prefix.lower()}/"))


def groups() -> list[Group]:
    return [
        Group(name, node.entries()["title"].text(), _texts(node.entries()["cases"]))
        for name, node in _part("groups").items()
    ]


def left_out() -> Iterator[LeftOut]:
    for standard, items in _part("left_out").items():
        for given in map(Node.entries, items.items()):
            yield LeftOut(standard, _texts(given["cases"]), given["about"].text(), given["reason"].text())


def _technologies_of(file: CaseFile) -> list[str]:
    """Those of the cells that any variant puts on the air."""
    kinds = {
        cell.get("access", cell["rat"]).text().lower()
        for variant in file.variants
        for cell in file.cells_on_air(variant)
    }
    return [name for name in TECHNOLOGIES if any(name in _TECHNOLOGIES.get(kind, ()) for kind in kinds)]


def _part(key: str) -> dict[str, Node]:
    return read_document(BUILT_IN / "contents.yaml").entries()[key].entries()


def _texts(node: Node) -> tuple[str, ...]:
    return tuple(item.text() for item in node.items())
