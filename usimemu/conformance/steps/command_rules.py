"""How a case file writes its expectations on the commands that the card is sent."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from usimemu.coding.apdu import PIN_COMMANDS, Command, Ins
from usimemu.coding.path import FilePath
from usimemu.coding.status import has_response_waiting, is_done
from usimemu.conformance.case import Case
from usimemu.conformance.steps.elements import seconds
from usimemu.files.lookup import find, name_of
from usimemu.storage.document import Node

_COMMANDS = {ins.name.replace("_", " "): frozenset({ins}) for ins in Ins} | {
    "READ": frozenset({Ins.READ_BINARY, Ins.READ_RECORD}),
    "UPDATE": frozenset({Ins.UPDATE_BINARY, Ins.UPDATE_RECORD}),
}
_STATUSES = {"ok": "ok", "wrong": "63Cx|9804|9840", "blocked": "6983|9840"}
_MOST_TIMES = 1000


class Supply(Enum):
    ON = "power on"
    OFF = "power off"


class Wanted(NamedTuple):
    """A command. With several `files` there must be one on each, in any order."""

    name: str
    p1: int | None = None
    p2: int | None = None
    files: tuple[FilePath, ...] = ()
    status: str | None = None
    times: int = 1
    within: int | None = None  # seconds after the item before it

    @property
    def instructions(self) -> frozenset[Ins]:
        return _COMMANDS[self.name]

    def is_kind(self, command: Command) -> bool:
        """A PIN command with no data only asks for the counter."""
        return command.ins in self.instructions and (bool(command.data) or command.ins not in PIN_COMMANDS)

    def has_parameters(self, command: Command) -> bool:
        return self.p1 in (None, command.p1) and self.p2 in (None, command.p2)

    def has_status(self, status: int) -> bool:
        """A file counts as read or written only if the card allowed it."""
        if self.status == "ok" or (self.status is None and self.files):
            return is_done(status) or has_response_waiting(status)
        pattern = _STATUSES.get(self.status or "", self.status or "xxxx").replace("x", ".")
        return bool(re.fullmatch(pattern, f"{status:04X}", re.IGNORECASE))

    def __str__(self) -> str:
        files = f" of {', '.join(map(name_of, self.files))}" if self.files else ""
        given = [
            f"{key} {value:02X}" for key, value in (("P1", self.p1), ("P2", self.p2)) if value is not None
        ]
        given += [self.status] if self.status else []
        times = f" {self.times} times" if self.times > 1 else ""
        within = f" within {self.within} s" if self.within is not None else ""
        return self.name + files + (f" ({', '.join(given)})" if given else "") + times + within


class Never(NamedTuple):
    """From the item before it: for `seconds`, or else until the item after it."""

    banned: tuple[Wanted | Supply, ...]
    seconds: int | None

    def __str__(self) -> str:
        return f"no {' or '.join(map(words, self.banned))}{_span(self.seconds)}"


class LongestPause(NamedTuple):
    longest: int
    seconds: int | None

    def __str__(self) -> str:
        return f"a command at least every {self.longest} s{_span(self.seconds)}"


Item = Wanted | Supply | Never | LongestPause


class CommandRule(NamedTuple):
    """Its items come in this order, and anything else may come between."""

    items: tuple[Item, ...]
    text: str
    basis: str
    clause: str
    purposes: tuple[str, ...]


def words(item: Item) -> str:
    return item.value if isinstance(item, Supply) else str(item)


def _span(length: int | None) -> str:
    return "" if length is None else f" for {length} s"


def read_rules(case: Case) -> list[CommandRule]:
    return [_rule(node, case) for node in case.commands]


def _rule(node: Node, case: Case) -> CommandRule:
    given = node.fields(("commands", "basis", "clause"), ("only", "purpose", "text"))
    if not (items := tuple(_item(item, case) for item in given["commands"].items())):
        raise given["commands"].error("give at least one command")
    numbers = {number: number for number in case.file.purposes}
    return CommandRule(
        items,
        given["text"].text() if "text" in given else ", then ".join(map(words, items)),
        given["basis"].choice({basis: basis for basis in ("stated", "derived")}),
        given["clause"].text(),
        tuple(item.choice(numbers) for item in given["purpose"].items()) if "purpose" in given else (),
    )


def _item(node: Node, case: Case) -> Item:
    keys = {key.lower() for key in node.value} if isinstance(node.value, dict) else set()
    if "never" in keys:
        given = node.fields(("never",), ("for",))
        return Never(tuple(_event(item, case) for item in given["never"].items()), _number(given, "for"))
    if "longest_pause" in keys:
        given = node.fields(("longest_pause",), ("for",))
        return LongestPause(seconds(given["longest_pause"]), _number(given, "for"))
    return _event(node, case)


def _event(node: Node, case: Case) -> Wanted | Supply:
    names = {name: name for name in _COMMANDS}
    if isinstance(node.value, str):
        plain: dict[str, Wanted | Supply] = {name: Wanted(name) for name in names}
        return node.choice(plain | {each.value: each for each in Supply})
    given = node.fields(("command",), ("p1", "p2", "file", "status", "times", "within"))
    p1, p2 = (given[key].hex(1)[0] if key in given else None for key in ("p1", "p2"))
    files = tuple(_file(item, case) for item in given["file"].items()) if "file" in given else ()
    status = _status(given["status"]) if "status" in given else None
    times = given["times"].integer(1, _MOST_TIMES) if "times" in given else 1
    return Wanted(given["command"].choice(names), p1, p2, files, status, times, _number(given, "within"))


def _number(given: Mapping[str, Node], key: str) -> int | None:
    return seconds(given[key]) if key in given else None


def _status(node: Node) -> str:
    text = node.text().replace(" ", "").lower()
    if text not in _STATUSES and not re.fullmatch("[0-9a-fx]{4}", text):
        raise node.error(f"a status is {', '.join(_STATUSES)}, or four hex digits with x for a free one")
    return text if text in _STATUSES else text.upper().replace("X", "x")


def _file(node: Node, case: Case) -> FilePath:
    for path in node.parse(find):
        if any(path in card.files for card in (case.card, *case.cards.values())):
            return path
    raise node.error("the case's card has no such file; add it under card.files")
