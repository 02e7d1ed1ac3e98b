"""Reading the `me` of a case, and what the user changes of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from usimemu.conformance.steps.elements import member
from usimemu.errors import InputError
from usimemu.nas.cells import Rat
from usimemu.nas.settings import Mode, Settings
from usimemu.storage.document import LocatedError, Node

MANUAL = {"automatic": False, "manual": True}
_LONGEST_ACTIVE_TIME = 31 * 360  # TS 24.008 10.5.7.4
_USUAL_EDRX = 0x25  # a cycle of 81.92 seconds


def _rats(node: Node) -> frozenset[Rat]:
    words = [item._replace(value=word.strip()) for item in node.items() for word in item.text().split(",")]
    return frozenset(member(word, Rat) for word in words)


def _active_time(node: Node) -> int | None:
    return None if node.text().lower() == "no" else node.integer(0, _LONGEST_ACTIVE_TIME)


def _edrx(node: Node) -> int | None:
    words = {"yes": _USUAL_EDRX, "no": None}
    return words[node.text().lower()] if node.text().lower() in words else node.hex(1)[0]


# Each key, the field of `Settings` that it sets, and how its value is read.
_KEYS: dict[str, tuple[str, Callable[[Node], Any]]] = {
    "rats": ("rats", _rats),
    "mode": ("mode", lambda node: member(node, Mode)),
    "usage": ("voice_centric", lambda node: node.choice({"data": False, "voice": True})),
    "selection": ("manual", lambda node: node.choice(MANUAL)),
    "pdp_context": ("pdp_context", Node.flag),
    "lenient": ("lenient", Node.flag),
    "reject_limit": ("reject_limit", lambda node: node.integer(0, 10)),
    "psm": ("active_time", _active_time),
    "edrx": ("edrx", _edrx),
    "polling": ("polling", lambda node: node.integer(0, 3600)),
}


def read_settings(node: Node, settings: Settings | None = None) -> Settings:
    given = {_KEYS[key][0]: _KEYS[key][1](item) for key, item in node.fields(optional=_KEYS).items()}
    settings = replace(settings or Settings(), **given)
    if (not settings.has_legacy and settings.mode is Mode.CS) or not settings.rats:
        raise node.error("this ME could register nowhere; give it a technology that suits its mode")
    return settings


def changed_settings(settings: Settings, changes: Mapping[str, str]) -> Settings:
    """With the values of `--me`, which have no place in a file."""
    try:
        return read_settings(Node({key: Node(text, "", 0) for key, text in changes.items()}, "", 0), settings)
    except LocatedError as error:
        raise InputError(f"--me: {str(error).partition(': ')[2]}") from None
