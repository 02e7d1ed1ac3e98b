"""How a case file writes messages and their information elements."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.conformance.steps.patterns import OneOf, SuciPattern, Wild
from usimemu.nas.messages import DEACTIVATED, IdentityType, Layer, Name, TmsiStatus, Type
from usimemu.storage.document import Node

E = TypeVar("E", bound=Enum)

DELETED = Wild.DELETED
SCHEMES = {"null": 0, "A": 1, "B": 2}
_EDRX = 0x25  # a paging time window of 3.84 s in a cycle of 81.92 s (TS 24.008 10.5.5.32)
MAX_SECONDS = 7 * 24 * 3600


class Form(NamedTuple):
    """Which layers have a message, its elements, and what its `type` or `result` can be."""

    layers: tuple[Layer, ...]
    elements: str = ""
    types: str = ""


_MM, _GMM, _EMM, _5GMM = (Layer.MM,), (Layer.GMM,), (Layer.EMM,), (Layer.FGMM,)
_PACKET = _GMM + _EMM
_ATTACH = "eps gprs combined"
_UPDATE = "normal periodic combined combined-imsi-attach"
_ACCEPT = "result cause imsi tmsi equivalent_plmns"
_GPRS_ACCEPT, _EPS_ACCEPT = "ptmsi signature rai", "guti tai_list lai t3402 t3412 t3324 edrx"
_REATTACH = "re-attach-required re-attach-not-required"

UPLINK = {
    Name.LU_REQUEST: Form(_MM, "type imsi tmsi ksi lai", "normal periodic imsi-attach"),
    Name.ATTACH_REQUEST: Form(
        _PACKET, "type imsi guti ptmsi signature ksi tai lai rai tmsi_status t3324 edrx", _ATTACH
    ),
    Name.RAU_REQUEST: Form(_GMM, "type ptmsi signature ksi rai tmsi_status", _UPDATE),
    Name.TAU_REQUEST: Form(_EMM, "type guti signature ksi tai lai tmsi_status t3324 edrx", _UPDATE),
    Name.REGISTRATION_REQUEST: Form(_5GMM, "type guti suci ksi tai", "initial mobility periodic"),
    Name.TMSI_REALLOCATION_COMPLETE: Form(_MM),
    Name.ATTACH_COMPLETE: Form(_PACKET),
    Name.RAU_COMPLETE: Form(_GMM),
    Name.TAU_COMPLETE: Form(_EMM),
    Name.REGISTRATION_COMPLETE: Form(_5GMM),
    Name.IMSI_DETACH: Form(_MM, "imsi tmsi"),
    Name.DETACH_REQUEST: Form(_PACKET, "type switch_off imsi guti ptmsi ksi", _ATTACH),
    Name.DETACH_ACCEPT: Form(_PACKET),
    Name.DEREGISTRATION_REQUEST: Form(_5GMM, "switch_off guti suci ksi"),
    Name.DEREGISTRATION_ACCEPT: Form(_5GMM),
    Name.IDENTITY_RESPONSE: Form(_MM + _PACKET + _5GMM, "imsi suci"),
    Name.PAGING_RESPONSE: Form((Layer.RR,), "imsi tmsi ksi"),
    Name.SERVICE_REQUEST: Form(_PACKET + _5GMM, "ptmsi ksi"),
    Name.EXTENDED_SERVICE_REQUEST: Form(
        _EMM, "type m_tmsi ksi csfb_accepted", "originating-csfb terminating-csfb"
    ),
}
DOWNLINK = {
    Name.LU_ACCEPT: Form(_MM, "imsi tmsi lai equivalent_plmns"),
    Name.ATTACH_ACCEPT: Form(_PACKET, f"{_ACCEPT} {_GPRS_ACCEPT} {_EPS_ACCEPT}", _ATTACH),
    Name.RAU_ACCEPT: Form(_GMM, f"{_ACCEPT} {_GPRS_ACCEPT}", _ATTACH),
    Name.TAU_ACCEPT: Form(_EMM, f"{_ACCEPT} {_EPS_ACCEPT}", _ATTACH),
    Name.REGISTRATION_ACCEPT: Form(_5GMM, "guti tai_list equivalent_plmns t3402 t3412"),
    Name.LU_REJECT: Form(_MM, "cause t3346"),
    Name.ATTACH_REJECT: Form(_PACKET, "cause t3346 t3402"),
    Name.RAU_REJECT: Form(_GMM, "cause t3346"),
    Name.TAU_REJECT: Form(_EMM, "cause t3346"),
    Name.REGISTRATION_REJECT: Form(_5GMM, "cause t3346 t3402"),
    Name.SERVICE_REJECT: Form(_PACKET + _5GMM, "cause t3346 t3442"),
    Name.DETACH_REQUEST: Form(_PACKET, "type cause", f"{_REATTACH} imsi-detach"),
    Name.DETACH_ACCEPT: Form(_PACKET),
    Name.DEREGISTRATION_REQUEST: Form(_5GMM, "type cause", _REATTACH),
    Name.DEREGISTRATION_ACCEPT: Form(_5GMM),
    Name.IDENTITY_REQUEST: Form(_MM + _PACKET + _5GMM, "identity_type"),
    Name.AUTH_REJECT: Form(_MM + _EMM + _5GMM),
    Name.TMSI_REALLOCATION_COMMAND: Form(_MM, "imsi tmsi lai"),
}
# For the actions that leave the choice of message to the request.
ANY_ACCEPT = DOWNLINK[Name.ATTACH_ACCEPT]
ANY_REJECT = Form(_MM + _PACKET + _5GMM, "cause t3346 t3402 t3442")


def member(node: Node, members: Iterable[E]) -> E:
    return node.choice({item.value: item for item in members})


def seconds(node: Node) -> int:
    return node.integer(0, MAX_SECONDS)


def _m_tmsi(node: Node) -> int:
    return node.parse(Guti.parse).m_tmsi if "/" in node.text() else int.from_bytes(node.hex(4), "big")


def _guti(node: Node) -> Guti | Guti5g:
    """A 5G-GUTI is told by its AMF region of one byte, before the two of set and pointer."""
    return node.parse(Guti5g.parse) if re.search("/../..../[^/]*$", node.text()) else node.parse(Guti.parse)


def _tai(node: Node) -> Tai:
    return node.parse(Tai5g.parse if re.search("/[^/]{6}$", node.text().strip()) else Tai.parse)


def _timer(node: Node) -> int:
    return DEACTIVATED if node.text().lower() == "deactivated" else seconds(node)


def _routing(node: Node) -> str:
    if not re.fullmatch("[0-9]{1,4}", node.text()):
        raise node.error("a routing indicator has 1 to 4 decimal digits")
    return node.text()


def _suci(node: Node) -> SuciPattern:
    readers: dict[str, Callable[[Node], Any]] = {
        "supi": lambda item: item.text() if "@" in item.text() else item.parse(Imsi.parse).digits,
        "home": lambda item: item.text() if re.search("[A-Za-z]", item.text()) else item.parse(Plmn.parse),
        "routing": _routing,
        "scheme": lambda item: item.choice(SCHEMES),
        "key": lambda item: item.integer(0, 255),
        "private_key": lambda item: item.hex(32, secret=True),
        "fresh": Node.flag,
    }
    given = {key: readers[key](item) for key, item in node.fields(optional=readers).items()}
    if "supi" in given and given.get("scheme") and "private_key" not in given:
        raise node.error("to check a concealed 'supi', give the home network's 'private_key'")
    return SuciPattern(key_id=given.pop("key", None), **given)


_READERS: dict[str, Callable[[Node], object]] = {
    "cause": lambda node: node.integer(0, 255),
    "ksi": lambda node: node.integer(0, 7),
    "imsi": lambda node: node.parse(Imsi.parse),
    "guti": _guti,
    "suci": _suci,
    "identity_type": lambda node: member(node, (IdentityType.IMSI, IdentityType.SUCI)),
    "m_tmsi": _m_tmsi,
    "tmsi": lambda node: node.hex(4),
    "ptmsi": lambda node: node.hex(4),
    "signature": lambda node: node.hex(3),
    "tmsi_status": lambda node: member(node, TmsiStatus),
    "tai": _tai,
    "lai": lambda node: node.parse(Lai.parse),
    "rai": lambda node: node.parse(Rai.parse),
    "tai_list": lambda node: tuple(map(_tai, node.items())),
    "equivalent_plmns": lambda node: tuple(item.parse(Plmn.parse) for item in node.items()),
    "switch_off": Node.flag,
    "csfb_accepted": Node.flag,
    "edrx": lambda node: _EDRX if node.flag() else None,
    "t3324": _timer,
    "t3346": seconds,
    "t3402": seconds,
    "t3412": _timer,
    "t3442": seconds,
}


def read_elements(given: dict[str, Node], form: Form, *, uplink: bool) -> dict[str, Any]:
    """The values of those keys in `given` that are elements of `form`. `none` gives None."""
    read = _demand if uplink else _value
    return {name: read(name, given[name], form) for name in form.elements.split() if name in given}


def _demand(name: str, node: Node, form: Form) -> object:
    if isinstance(node.value, list):
        if not node.value:
            raise node.error("give at least one alternative")
        return OneOf(tuple(_demand(name, item, form) for item in node.value))
    word = node.value.lower() if isinstance(node.value, str) else ""
    if word == Wild.ANY.value or (name == "edrx" and word != "none" and node.flag()):
        return Wild.ANY
    if word == Wild.DELETED.value and name in ("lai", "rai"):
        return Wild.DELETED
    return _value(name, node, form)


def _value(name: str, node: Node, form: Form) -> object:
    if isinstance(node.value, str) and node.value.lower() == "none":
        return None
    return member(node, map(Type, form.types.split())) if name in ("type", "result") else _READERS[name](node)
