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


def _rats(node: Node) -> frozenset[Rat]:
    words = [item._replace(value=word.strip()) for item in node.items() for word in item.text().split(",")]
    return frozenset(member(word, Rat) for word in words)


# Each key, the field of `Settings` that it sets, and how its value is read.
_KEYS: dict[str, tuple[str, Callable[[Node], Any]]] = {
    "rats": ("rats", _rats),
    "mode": ("mode", lambda node: member(node, Mode)),
    "usage": ("voice_centric", lambda node: node.choice({"data": False, "voice": True})),
    "selection": ("manual", lambda node: node.choice(MANUAL)),
    "pdp_context": ("pdp_context", Node.flag),
    "lenient": ("lenient", Node.flag),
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
