"""The manual's table of cases, made from their files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from usimemu.conformance.case import COMMAND_KEYS, Case, CaseFile, Step
from usimemu.conformance.contents import left_out
from usimemu.conformance.expectation import Expectation
from usimemu.files.lookup import name_of
from usimemu.storage.document import Node

_TITLES = ("Case", "Title", "Source", "Variants", "The card can show", "It cannot show (steps)", "Bytes")
# What a check watches for, by its action. `receive` names its message itself.
_WATCHED = {
    "silence": "silence",
    "authenticate": "authentication",
    "security_mode": "the start of security",
    "accept": "the answer to an accept",
    "register": "the answer to an accept",
    "unwritten": "when a write came",
}
_ANYTHING_ELSE = "what the ME shows or does"


def case_table(files: Iterable[CaseFile]) -> str:
    """A Markdown table with a row for each file, which speaks for all its variants."""
    return _table([_TITLES, *map(_row, files)])


def left_out_table() -> str:
    """A row for each reason why cases of a standard are not built in."""
    rows = [(f"TS {gap.standard}", ", ".join(gap.clauses), gap.about, gap.reason) for gap in left_out()]
    return _table([("Standard", "Cases left out", "Subject", "Why"), *rows])


def _table(rows: list[tuple[str, ...]]) -> str:
    lines = ["| " + " | ".join(" ".join(c.split()).replace("|", "\\|") for c in row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def _row(file: CaseFile) -> tuple[str, ...]:
    cases = [file.case(variant) for variant in file.variants]
    expectations = [expectation for case in cases for expectation in case.expectations]
    source = ", ".join(filter(None, (file.source.standard, file.source.version and _version(file))))
    variants = ", ".join(f"`{name}`" for name in file.named_variants)
    commands = [("commands", name) for case in cases for node in case.commands for name in _commands(node)]
    shown = _grouped([*(pair for expectation in expectations for pair in _shown(expectation)), *commands])
    unseen = _grouped(pair for case in cases for pair in _unseen(case))
    return (
        f"`{file.id}`",
        file.title,
        source,
        variants,
        "; ".join(f"{when}: {names}" for when, names in shown.items()) or "nothing",
        "; ".join(f"{what} ({steps})" for what, steps in unseen.items()),
        _basis(expectations),
    )


def _version(file: CaseFile) -> str:
    version = file.source.version
    return f"V{version}" if version[0].isdigit() else f"version {version}"


def _shown(expectation: Expectation) -> Iterator[tuple[str, str]]:
    name = name_of(expectation.path)
    if expectation.until:
        yield "each write", name
    elif expectation.on_contents:
        yield f"at step {expectation.at}" if expectation.at else "at the end", name
    for verb, wanted in (("read", expectation.read), ("written", expectation.written)):
        if wanted is not None:
            yield verb if wanted else f"not {verb}", name


def _commands(node: Node) -> Iterator[str]:
    for item in node.fields(optional=COMMAND_KEYS)["commands"].items():
        given = {k.lower(): v for k, v in item.entries().items()} if isinstance(item.value, dict) else {}
        if "command" in given:
            files = [file.text() for file in given["file"].items()] if "file" in given else []
            yield from [f"{given['command'].text()} {file}" for file in files] or [given["command"].text()]
        elif "never" in given:
            yield from (f"no {each.text()}" for each in given["never"].items() if isinstance(each.value, str))
        else:
            yield "the pauses" if given else item.text()


def _unseen(case: Case) -> Iterator[tuple[str, str]]:
    for step in case.steps:
        if step.check:
            yield from ((what, step.number) for what in list(_watched(step)) or [_ANYTHING_ELSE])


def _watched(step: Step) -> Iterator[str]:
    for key, node in step.actions.entries().items():
        given = {k.lower(): v for k, v in node.entries().items()} if isinstance(node.value, dict) else {}
        if key.lower() == "receive":
            yield given.get("message", node).text()
        elif key.lower() == "page" and "answer" in given:
            yield "the answer to paging" if given["answer"].flag() else "silence"
        elif key.lower() in _WATCHED:
            yield _WATCHED[key.lower()]


def _basis(expectations: list[Expectation]) -> str:
    files = _grouped((e.basis, name_of(e.path)) for e in expectations if e.on_contents)
    if len(files) > 1:
        return "; ".join(f"{basis}: {names}" for basis, names in files.items())
    return next(iter(files), "none")


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each key with its distinct values, in the order of their first mention."""
    groups: dict[str, list[str]] = {}
    for key, value in dict.fromkeys(pairs):
        groups.setdefault(key, []).append(value)
    return {key: ", ".join(values) for key, values in groups.items()}
