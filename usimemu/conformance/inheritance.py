"""One case's file on top of those that it `extends`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path

from usimemu.coding.text import quoted, spelling_among
from usimemu.storage.disk import is_there
from usimemu.storage.document import Node, load_document
from usimemu.storage.profiles.loader import PROFILES

FORMAT = 2
BUILT_IN = PROFILES / "cases"
_MOST_FILES = 32

Parts = dict[str, Node]


def read_document(path: Path) -> Node:
    """A user's file may change while the program runs; a built-in one is read once."""
    return _built_in(path) if is_built_in(path) else load_document(path, "case", FORMAT)


@cache
def _built_in(path: Path) -> Node:
    return load_document(path, "case", FORMAT)


@cache
def _built_in_files() -> dict[str, Path]:
    return {f"/{path.relative_to(BUILT_IN).as_posix().lower()}": path for path in BUILT_IN.rglob("*.yaml")}


def is_built_in(path: Path) -> bool:
    return path.parts[: len(BUILT_IN.parts)] == BUILT_IN.parts


def locate(node: Node) -> Path:
    """The file that `node` names: beside its own file, or else the one built-in file whose path ends so."""
    name = node.text() if node.text().lower().endswith((".yaml", ".yml")) else f"{node.text()}.yaml"
    beside = Path(node.source).parent / name
    if is_there(beside):
        return beside
    if is_there(BUILT_IN / name):
        return BUILT_IN / name
    found = [path for text, path in _built_in_files().items() if text.endswith(f"/{name.lower()}")]
    return found[0] if len(found) == 1 else beside


def read_parts(path: Path, keys: tuple[str, ...]) -> Parts:
    """The top level of a case, with all that it takes over. A file that is reached twice counts once."""
    parts: Parts = {}
    done: set[Path] = set()

    def take(file: Path, above: tuple[Path, ...]) -> None:
        own = read_document(file).fields(optional=(*keys, "extends", "drop"))
        for node in own.pop("extends").items() if "extends" in own else ():
            with node.blame():
                other = locate(node)
                real = other if is_built_in(other) else other.resolve()
                if real in above or len(done) + len(above) > _MOST_FILES:
                    raise node.error(
                        f"{quoted(node.text())} leads in a circle, or through more than {_MOST_FILES} files"
                    )
                if real not in done:
                    take(other, (*above, real))
                    done.add(real)
        for node in own.pop("drop").items() if "drop" in own else ():
            parts.pop(node.choice({key: key for key in keys}), None)
        for key in ("id", "title"):  # a case is never taken for the one that it extends
            parts.pop(key, None)
        for key, node in own.items():
            parts[key] = _MERGES[key](parts[key], node) if key in parts and key in _MERGES else node

    take(path, (path if is_built_in(path) else path.resolve(),))
    return parts


def by_name(old: Node, new: Node) -> Node:
    merged = dict(old.names())
    for name, node in new.names().items():
        merged[spelling_among(name, merged)] = node
    return new._replace(value=merged)


def card_over(old: Node, new: Node) -> Node:
    """Each file and PIN that `new` names replaces the one of that name; so does any other key."""
    merged = dict(old.names())
    for name, node in new.names().items():
        key = spelling_among(name, merged)
        merged[key] = (
            by_name(merged[key], node) if key in merged and key.lower() in ("files", "pins") else node
        )
    return new._replace(value=merged)


def _purposes(old: Node, new: Node) -> Node:
    merged = by_name(old, new)
    return merged._replace(value=dict(sorted(merged.entries().items(), key=lambda item: item[0].zfill(8))))


def _appended(old: Node, new: Node) -> Node:
    return new._replace(value=[*old.items(), *new.items()])


def _steps(old: Node, new: Node) -> Node:
    """A step takes the place of those with its number. One with a new number follows at the end."""

    def numbered(steps: Node) -> list[tuple[str, Node]]:
        return [
            (next((n.text().lower() for key, n in step.entries().items() if key.lower() == "step"), ""), step)
            for step in steps.items()
        ]

    earlier, later = numbered(old), numbered(new)
    replaced = {number for number, _ in later}
    steps = []
    for number, step in earlier:
        steps += [own for n, own in later if n == number] if number in replaced else [step]
        later = [(n, own) for n, own in later if n != number]
    return new._replace(value=steps + [step for _, step in later])


_MERGES: dict[str, Callable[[Node, Node], Node]] = {
    **dict.fromkeys(("source", "values", "variants", "me", "cells", "cards"), by_name),
    **dict.fromkeys(("notes", "include", "expect", "inject"), _appended),
    "purposes": _purposes,
    "card": card_over,
    "steps": _steps,
}
