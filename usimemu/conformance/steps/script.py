"""Reading what a case says of the air: its `cells` and the actions of its steps."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from usimemu.card.fault_rules import FaultRule
from usimemu.card.model import CardData
from usimemu.coding.identities import Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Tai5g
from usimemu.coding.text import quoted, spelling_among
from usimemu.conformance.case import Case, Step
from usimemu.conformance.steps.actions import (
    Action,
    Answer,
    Authenticate,
    Inject,
    Insert,
    Method,
    Page,
    Pin,
    PinKey,
    PinUse,
    Power,
    Prefer,
    Receive,
    Release,
    SecurityMode,
    Select,
    Send,
    SetCells,
    Silence,
    Unwritten,
    User,
    Wait,
)
from usimemu.conformance.steps.command_rules import read_rules
from usimemu.conformance.steps.elements import (
    ANY_ACCEPT,
    ANY_REJECT,
    DOWNLINK,
    UPLINK,
    Form,
    member,
    read_elements,
    seconds,
)
from usimemu.conformance.steps.me_settings import MANUAL, read_settings
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.csg import MAX_CSG_ID
from usimemu.files.codecs.plmn_lists import SELECTOR, UNUSED_SELECTOR_ENTRY, SelectorEntry
from usimemu.files.lookup import codec_of, find
from usimemu.nas.cells import Access, Cell, Level, Rat
from usimemu.nas.messages import Domain, Layer, Message, Name
from usimemu.nas.settings import Settings
from usimemu.storage.document import Node

_MAX_PLACE = 255
_TRACKING_KEYS = ("tai", "access", "csg")
_LEGACY_KEYS = ("rai", "lai", "packet", "nmo", "attach", "csg")
_PAGING = Form((Layer.RR,), "guti ptmsi tmsi imsi")
_WORK_WHILE_OFF = (SetCells, Wait, Silence, Receive, Page, Unwritten, Insert, Inject)


class Script(NamedTuple):
    """A case with its steps read."""

    case: Case
    settings: Settings
    steps: tuple[tuple[Step, tuple[Action, ...]], ...]
    cells: tuple[Cell, ...] = ()  # those that its steps put on the air


def read_script(case: Case) -> Script:
    """Refuses a faulty case file, so do this before a card is prepared."""
    reader = _ActionReader(case.cells.entries(), case.card, case.cards)
    steps = tuple((step, reader.read(step)) for step in case.steps)
    read_rules(case)
    levels = (action.levels for _, actions in steps for action in actions if isinstance(action, SetCells))
    cells = tuple(dict.fromkeys(cell for each in levels for cell in each))
    usual = Settings(rats=frozenset(Rat)) if any(cell.rat is Rat.NR for cell in cells) else None
    return Script(case, replace(read_settings(case.me, usual), sim_only=not case.card.uicc), steps, cells)


def playable_script(case: Case) -> Script:
    script = read_script(case)
    if not any(Power.ON in actions for _, actions in script.steps):
        raise InputError(
            f"no step of {case.id} switches the ME on; give its steps actions, such as 'power: on'"
        )
    return script


def _read_cell(name: str, node: Node) -> Cell:
    rat = member(node.fields(("rat",), (*_TRACKING_KEYS, *_LEGACY_KEYS))["rat"], Rat)
    if not rat.is_legacy:
        given = node.fields(("rat", "tai"), _TRACKING_KEYS)
        tai = given["tai"].parse(Tai5g.parse if rat is Rat.NR else Tai.parse)
        kinds = [access for access in Access if access.rat is rat]
        access = member(given["access"], kinds) if "access" in given else kinds[0]
        cell = Cell(name, rat, tai.plmn, tai.tac, access=access)
    else:
        given = node.fields(("rat",), _LEGACY_KEYS)
        if ("rai" in given) == ("lai" in given):
            raise node.error("give this cell a 'rai', or a 'lai' if it has no packet service, but not both")
        rai = given["rai"].parse(Rai.parse) if "rai" in given else None
        lai = rai.lai if rai else given["lai"].parse(Lai.parse)
        combined = "nmo" in given and given["nmo"].integer(1, 2) == 1
        imsi_attach = _flag(given, "attach") is not False
        if _flag(given, "packet") and not rai:
            raise given["packet"].error("a cell with packet service needs a 'rai'")
        rac = rai.rac if rai and _flag(given, "packet") is not False else None
        cell = Cell(name, rat, lai.plmn, lai.lac, rac, combined, imsi_attach)
    if cell.area.is_deleted:
        raise node.error(f"{cell.area} marks a deleted area, which no cell broadcasts; use another code")
    return replace(cell, csg=given["csg"].integer(0, MAX_CSG_ID)) if "csg" in given else cell


class _ActionReader:
    """Reads the steps of one case in their order, so that it knows whether the ME is on."""

    def __init__(self, cells: Mapping[str, Node], card: CardData, cards: Iterable[str]) -> None:
        self.cells = {name: _read_cell(name, node) for name, node in cells.items()}
        self._card = card
        self._steps: dict[str, str] = {}  # so far
        self._on = False
        self._readers: dict[str, Callable[[Node], list[Action]]] = {  # one for each of ACTION_KEYS
            "cells": lambda node: [self._set_cells(node)],
            "power": lambda node: [member(node, Power)],
            "select": lambda node: [_select(node)],
            "prefer": lambda node: [_prefer(node)],
            "user": lambda node: [member(node, User)],
            "receive": lambda node: [self._receive(node)],
            "silence": lambda node: [self._silence(node)],
            "wait": lambda node: [Wait(seconds(node))],
            "authenticate": lambda node: [_authenticate(node)],
            "security_mode": _security_mode,
            "accept": lambda node: [_accept(node)],
            "reject": lambda node: [_reject(node)],
            "register": lambda node: [Authenticate(), _accept(node), Release()],
            "send": lambda node: [_send(node)],
            "page": lambda node: [self._page(node)],
            "unwritten": lambda node: [self._unwritten(node)],
            "release": lambda node: [Release()] if node.flag() else [],
            "pin": lambda node: [_pin(node)],
            "insert": lambda node: [Insert(node.choice({name: name for name in cards}))],
            "inject": lambda node: [Inject(item.parse(FaultRule.parse)) for item in node.items()],
        }

    def read(self, step: Step) -> tuple[Action, ...]:
        self._steps[step.number] = step.number
        actions: list[Action] = []
        for key, node in step.actions.entries().items():
            for action in self._readers[key.lower()](node):
                self._follow_power(action, node)
                actions.append(action)
        return tuple(actions)

    def _follow_power(self, action: Action, node: Node) -> None:
        if action is Power.ON and self._on:
            raise node.error("the ME is on already; switch it off first with 'power: off'")
        if action is not Power.ON and not self._on and not isinstance(action, _WORK_WHILE_OFF):
            raise node.error("the ME is off here; switch it on first with 'power: on'")
        if isinstance(action, Insert) and self._on:
            raise node.error("the ME is on here; switch it off first with 'power: off'")
        if isinstance(action, Power):
            self._on = action is Power.ON

    def _cell(self, node: Node) -> Cell:
        name = spelling_among(node.text(), self.cells)
        if name not in self.cells:
            raise node.error(f"there is no cell {quoted(name)}; {suggestion(name, self.cells)}")
        return self.cells[name]

    def _cells(self, given: Mapping[str, Node]) -> tuple[Cell, ...]:
        return tuple(map(self._cell, given["cell"].items())) if "cell" in given else ()

    def _set_cells(self, node: Node) -> SetCells:
        if isinstance(node.value, str):
            return SetCells({} if node.value.lower() == "none" else {self._cell(node): Level.SERVING})
        names = {level.name.lower(): level for level in Level}
        levels = {self._cell(n._replace(value=name)): n.choice(names) for name, n in node.entries().items()}
        return SetCells({cell: level for cell, level in levels.items() if level is not Level.OFF})

    def _receive(self, node: Node) -> Receive:
        name, given = _message(
            node, UPLINK, ("cell", "within", "after", "not_before", "protected", "optional")
        )
        after = seconds(given["after"]) if "after" in given else None
        least = seconds(given["not_before"]) if "not_before" in given else None
        usual = max(Receive.within, 2 * (after or 0), 2 * (least or 0))
        within = seconds(given["within"]) if "within" in given else usual
        if least is not None and least > within:
            raise node.error("'not_before' is later than 'within', so no message could do")
        elements = read_elements(given, UPLINK[name], uplink=True)
        wanted = Receive(name, self._cells(given), within, after, _flag(given, "protected"), elements, least)
        optional = bool(_flag(given, "optional"))
        return replace(wanted, timed="within" in given, while_on=self._on, optional=optional)

    def _silence(self, node: Node) -> Silence:
        given = {"seconds": node} if isinstance(node.value, str) else node.fields(("seconds",), ("cell",))
        return Silence(seconds(given["seconds"]), self._cells(given))

    def _unwritten(self, node: Node) -> Unwritten:
        given = node.fields(("file", "since"), ("unless",))
        unless = given["unless"].plain() if "unless" in given else None
        for path in given["file"].parse(find):
            if contents := self._card.read(path):
                if unless is not None:
                    with given["unless"].blame():
                        codec_of(path).encode(unless, contents.units()[0])
                return Unwritten(path, given["since"].choice(self._steps), unless)
        raise given["file"].error("the case's card has no such file; add it under card.files")

    def _page(self, node: Node) -> Page:
        given = node.fields(("cell", "domain"), ("answer", *_PAGING.elements.split()))
        cell, domain = self._cell(given["cell"]), member(given["domain"], (Domain.CS, Domain.PS))
        identity = {k: v for k, v in read_elements(given, _PAGING, uplink=False).items() if v is not None}
        own = "guti" if not cell.rat.is_legacy else "tmsi" if domain is Domain.CS else "ptmsi"
        if set(identity) not in ({own}, {"imsi"}):
            raise node.error(f"this paging needs one identity: either '{own}' or 'imsi'")
        return Page(cell, Message(Layer.RR, Name.PAGING, domain=domain, **identity), _flag(given, "answer"))


def _flag(given: Mapping[str, Node], key: str) -> bool | None:
    return given[key].flag() if key in given else None


def _options(node: Node, keys: Iterable[str]) -> dict[str, Node]:
    """A mapping, or `yes` for one with nothing in it."""
    if isinstance(node.value, str):
        return node.choice({"yes": {}})
    return node.fields(optional=keys)


def _message(node: Node, forms: Mapping[Name, Form], keys: tuple[str, ...]) -> tuple[Name, dict[str, Node]]:
    if isinstance(node.value, str):
        return member(node, forms), {}
    named = [item for key, item in node.entries().items() if key.lower() == "message"]
    if not named:
        known = ["message", *keys, *(name for form in forms.values() for name in form.elements.split())]
        node.fields(optional=known)  # it may be misspelt
        raise node.error("the key 'message' is missing")
    name = member(named[0], forms)
    return name, node.fields(("message",), (*keys, *forms[name].elements.split()))


def _downlink(node: Node, given: dict[str, Node], form: Form) -> dict[str, Any]:
    elements = read_elements(given, form, uplink=False)
    for name in ("type", "result", "rai", "tai_list"):
        if name in elements and not elements[name]:
            raise node.error(f"'{name}' cannot be absent from this message; leave it out for its default")
    if form.elements.startswith("cause") and elements.get("cause") is None:
        raise node.error("a reject needs a 'cause'")
    return elements


def _send(node: Node) -> Send:
    name, given = _message(node, DOWNLINK, ("protected",))
    return Send(name, _downlink(node, given, DOWNLINK[name]), _flag(given, "protected"))


def _accept(node: Node) -> Answer:
    return Answer(True, _downlink(node, _options(node, ANY_ACCEPT.elements.split()), ANY_ACCEPT))


def _reject(node: Node) -> Answer:
    keys = ("protected", *ANY_REJECT.elements.split())
    given = {"cause": node} if isinstance(node.value, str) else node.fields(optional=keys)
    return Answer(False, _downlink(node, given, ANY_REJECT), _flag(given, "protected"))


def _authenticate(node: Node) -> Authenticate:
    given = _options(node, ("ksi", "method", "sqn", "secure"))
    return Authenticate(
        given["ksi"].integer(0, 6) if "ksi" in given else None,
        member(given["method"], Method) if "method" in given else None,
        "sqn" in given and given["sqn"].choice({"fresh": False, "stale": True}),
        _flag(given, "secure") is not False,
    )


def _security_mode(node: Node) -> list[Action]:
    if isinstance(node.value, str):
        return [SecurityMode()] if node.flag() else []
    given = node.fields(optional=("context", "answer"))
    old = "context" in given and given["context"].choice({"last": False, "old": True})
    rejected = "answer" in given and given["answer"].choice({"complete": False, "reject": True})
    return [SecurityMode(old, rejected)]


def _pin(node: Node) -> Pin:
    given = node.fields(("do", "code"), ("key", "new"))
    do = member(given["do"], PinUse)
    if ("new" in given) != (do in (PinUse.CHANGE, PinUse.UNBLOCK)):
        raise node.error("give a 'new' PIN to change or unblock one, and only then")
    code, new = (_digits(given[key]) if key in given else None for key in ("code", "new"))
    return Pin(do, member(given["key"], PinKey) if "key" in given else PinKey.PIN, code or "", new)


def _digits(node: Node) -> str:
    if not re.fullmatch("[0-9]{4,8}", node.text()):
        raise node.error("a PIN or a PUK has 4 to 8 decimal digits")
    return node.text()


def _prefer(node: Node) -> Prefer:
    given = node.fields(("place", "entry"))
    coded = given["entry"].parse(lambda text: SELECTOR.encode([text], UNUSED_SELECTOR_ENTRY))
    return Prefer(given["place"].integer(1, _MAX_PLACE), SelectorEntry.from_bytes(coded))


def _select(node: Node) -> Select:
    if isinstance(node.value, str):
        return Select(node.choice(MANUAL))
    given = node.fields(("plmn",), ("csg",))
    csg = given["csg"].integer(0, MAX_CSG_ID) if "csg" in given else None
    return Select(True, given["plmn"].parse(Plmn.parse), csg)
