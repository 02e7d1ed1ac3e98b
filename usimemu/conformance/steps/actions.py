"""What a step can do. `script` reads these from a case file, and `player` carries them out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from usimemu.coding.identities import Plmn
from usimemu.coding.path import FilePath
from usimemu.files.codec import Typed
from usimemu.files.codecs.plmn_lists import SelectorEntry
from usimemu.nas.cells import Cell, Level
from usimemu.nas.messages import Message, Name


class Power(Enum):
    ON = "on"
    OFF = "off"
    CUT = "cut"  # no detach, and no end to the card session


class User(Enum):
    ATTACH = "attach"
    DETACH = "detach"
    CALL = "call"


@dataclass(frozen=True)
class Select:
    manual: bool
    plmn: Plmn | None = None
    csg: int | None = None


@dataclass(frozen=True)
class Prefer:
    """The user edits the list of preferred networks."""

    place: int
    entry: SelectorEntry


@dataclass(frozen=True)
class SetCells:
    levels: Mapping[Cell, Level]


@dataclass(frozen=True)
class Receive:
    name: Name
    cells: tuple[Cell, ...] = ()  # any, if there are none
    within: float = 30
    after: int | None = None
    protected: bool | None = None
    elements: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Silence:
    seconds: int
    cells: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class Wait:
    seconds: int


@dataclass(frozen=True)
class Send:
    name: Name
    elements: Mapping[str, Any]
    protected: bool | None = None


@dataclass(frozen=True)
class Answer:
    """The accept or the reject that fits the ME's request. An accept also awaits its acknowledgement."""

    accept: bool
    elements: Mapping[str, Any]
    protected: bool | None = None


@dataclass(frozen=True)
class Authenticate:
    ksi: int | None = None


@dataclass(frozen=True)
class SecurityMode:
    """NAS security with the context of an earlier authentication."""


@dataclass(frozen=True)
class Unwritten:
    """From the start of the step `since` on, any write to a file must leave it with the value `unless`."""

    path: FilePath
    since: str
    unless: Typed | None


@dataclass(frozen=True)
class Page:
    cell: Cell
    message: Message
    answer: bool | None


@dataclass(frozen=True)
class Release:
    pass


Action = (
    Power
    | User
    | Select
    | Prefer
    | SetCells
    | Receive
    | Silence
    | Wait
    | Send
    | Answer
    | Authenticate
    | SecurityMode
    | Unwritten
    | Page
    | Release
)


def observes(action: Action) -> bool:
    """Whether the ME can fail `action` by what it does or leaves undone."""
    if isinstance(action, Page):
        return action.answer is not None
    if isinstance(action, Answer):
        return action.accept
    return isinstance(action, Receive | Silence | Authenticate | SecurityMode | Unwritten)
