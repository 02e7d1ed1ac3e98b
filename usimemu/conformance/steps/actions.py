"""What a step can do. `script` reads these from a case file, a player carries them out, `judge` checks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from usimemu.card.fault_rules import FaultRule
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
    CONNECT = "connect"  # a data session, which lasts until the release


@dataclass(frozen=True)
class Inject:
    """From now on the card makes this fault."""

    rule: FaultRule


class PinUse(Enum):
    ENTER = "enter"
    CHANGE = "change"
    UNBLOCK = "unblock"
    REPLACE = "replace"  # by the universal PIN
    RESTORE = "restore"


class PinKey(Enum):
    PIN = "pin"  # whichever guards the application
    PIN2 = "pin2"
    UNIVERSAL = "universal"


@dataclass(frozen=True)
class Pin:
    """The user does something with a PIN. To unblock it, `code` is the PUK."""

    do: PinUse
    key: PinKey
    code: str = field(repr=False)
    new: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Insert:
    """One of the case's cards goes into the ME, which is off."""

    card: str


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
    not_before: int | None = None  # counted as `within` is
    timed: bool = False  # the case states `within`; otherwise that is only how long to wait
    while_on: bool = False  # the ME is not being switched off, so its detach for that will not do
    optional: bool = False  # a real ME may do without it, in a way that NAS does not show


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


class Method(Enum):
    """Of authentication in 5GS."""

    AKA_5G = "5g-aka"
    EAP_AKA_PRIME = "eap-aka-prime"


@dataclass(frozen=True)
class Authenticate:
    ksi: int | None = None
    method: Method | None = None  # any will do, and a player takes 5G AKA
    stale: bool = False  # a challenge that the card must answer with AUTS; the action ends there
    secure: bool = True  # whether the security mode procedure follows, in EPS and 5GS


@dataclass(frozen=True)
class SecurityMode:
    """NAS security with the context of an earlier authentication."""

    old: bool = False  # the context from before the card was swapped
    rejected: bool = False  # the ME must answer SECURITY MODE REJECT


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


# What a person does, and no message shows.
ByHand = Power | User | Select | Prefer | Pin | Insert | Inject | SetCells
Action = (
    ByHand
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
