"""The `pins`, `auth` and `sqn` parts of a profile. Later profiles override single keys of earlier ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.auth.sqn import MAX_SQN, default_policy, empty_slots
from usimemu.card.model import CardData
from usimemu.coding.keys import Pin, application_pin, is_adm, parse_adm, parse_key_name, parse_pin, parse_puk
from usimemu.coding.text import bare_hex
from usimemu.files.lookup import path_of
from usimemu.storage.document import Node

Readers = dict[str, Callable[[Node], Any]]

_PIN: Readers = {
    "enabled": Node.flag,
    "replaced": Node.flag,
    "tries": lambda node: node.integer(0, 15),
    "max_tries": lambda node: node.integer(1, 15),
    "puk": lambda node: _code(node, parse_puk),
    "puk_tries": lambda node: node.integer(0, 15),
    "max_puk_tries": lambda node: node.integer(1, 15),
}
_AUTH: Readers = {
    "algorithm": lambda node: node.text().lower(),
    "ki": lambda node: node.hex(secret=True),
    "opc": lambda node: node.hex(secret=True),
    "op": lambda node: node.hex(secret=True),
    "res_length": lambda node: node.integer(4, 32),
    **dict.fromkeys(("mac_length", "ck_length", "ik_length"), lambda node: node.integer(8, 32)),
    "iterations": lambda node: node.integer(1, 255),
    "sres_function": lambda node: node.integer(1, 2),
    "r": lambda node: tuple(item.integer(0, 127) for item in node.items()),
    "c": lambda node: tuple(item.hex(16, secret=True) for item in node.items()),
}
_SQN: Readers = {
    "ind_bits": lambda node: node.integer(0, 10),
    "check": Node.flag,
    "max_delta": lambda node: None if _is_none(node) else node.integer(0, MAX_SQN),
    "age_limit": lambda node: None if _is_none(node) else node.integer(0, MAX_SQN),
    "resync_amf": lambda node: None if _is_none(node) else node.hex(2),
    "slots": Node.entries,
}


def read_pins(parts: Iterable[Node]) -> dict[int, Pin]:
    pins: dict[int, Pin] = {}
    for name, node in (entry for part in parts for entry in part.entries().items()):
        with node.blame():
            reference = parse_key_name(name)
        if _is_none(node):
            pins.pop(reference, None)
            continue
        parse = parse_adm if is_adm(reference) else parse_pin
        if isinstance(node.value, str):
            node = node._replace(value={"value": node})
        given = _read(node, {"value": lambda item, parse=parse: _code(item, parse), **_PIN})  # type: ignore[misc]
        if reference not in pins and "value" not in given:
            raise node.error(f"{name} needs a value")
        for counter in ("tries", "puk_tries"):
            if f"max_{counter}" in given:
                given.setdefault(counter, given[f"max_{counter}"])
        pins[reference] = replace(pins[reference], **given) if reference in pins else Pin(**given)
        if pins[reference].replaced and (
            pins[reference].enabled or reference != application_pin([reference])
        ):
            raise node.error(
                "only an application's PIN that is disabled can be replaced by the universal PIN"
            )
    return pins


def read_credentials(parts: list[Node]) -> Credentials | None:
    given: dict[str, Any] = {}
    for part in parts:
        if _is_none(part):
            given = {}
            continue
        own = _read(part, _AUTH)
        if "op" in own or "opc" in own:  # either one replaces both of the base
            given = {key: value for key, value in given.items() if key not in ("op", "opc")}
        if own.get("algorithm") == "tuak" and given.get("algorithm") != "tuak":
            given = {key: value for key, value in given.items() if key == "ki"}
        given |= own
    if not given:
        return None
    if "ki" not in given:
        raise parts[-1].error("the key 'ki' is missing")
    with parts[-1].blame():
        constants = MilenageConstants(**{key: given.pop(key) for key in ("r", "c") if key in given})
        return Credentials(given.pop("algorithm", "milenage"), given.pop("ki"), constants=constants, **given)


def read_sequence_numbers(parts: Iterable[Node], data: CardData) -> None:
    given: dict[str, Any] = {}
    for part in parts:
        given |= _read(part, _SQN)
    slots: dict[str, Node] = given.pop("slots", {})
    data.sqn_policy = replace(default_policy(data.credentials.algorithm if data.credentials else ""), **given)
    for application, node in slots.items():
        with node.blame():
            data.sqn[path_of(application)] = node.hex(len(empty_slots(data.sqn_policy)))


def _read(node: Node, readers: Readers) -> dict[str, Any]:
    return {key: readers[key](item) for key, item in node.fields(optional=readers).items()}


def _is_none(node: Node) -> bool:
    return isinstance(node.value, str) and node.value.lower() == "none"


def _code(node: Node, parse: Callable[[str], bytes]) -> bytes:
    """A code as it is typed, or its eight bytes in hex."""
    return node.hex(8, secret=True) if len(bare_hex(node.text())) == 16 else node.parse(parse)
