"""How a case file writes messages and their information elements."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.nas.messages import Layer, Name, TmsiStatus, Type
from usimemu.storage.document import Node

E = TypeVar("E", bound=Enum)

DELETED = "deleted"  # for an old LAI or RAI: present, with the code of a deleted area
MAX_SECONDS = 7 * 24 * 3600


class Form(NamedTuple):
    """Which layers have a message, its elements, and what its `type` or `result` can be."""

    layers: tuple[Layer, ...]
    elements: str = ""
    types: str = ""


_MM, _GMM, _EMM = (Layer.MM,), (Layer.GMM,), (Layer.EMM,)
_PACKET = _GMM + _EMM
_ATTACH = "eps gprs combined"
_UPDATE = "normal combined combined-imsi-attach"
_ACCEPT = "result cause imsi tmsi equivalent_plmns"
_GPRS_ACCEPT, _EPS_ACCEPT = "ptmsi signature rai", "guti tai_list lai t3402"

UPLINK = {
    Name.LU_REQUEST: Form(_MM, "type imsi tmsi ksi lai", "normal imsi-attach"),
    Name.ATTACH_REQUEST: Form(_PACKET, "type imsi guti ptmsi signature ksi tai lai rai tmsi_status", _ATTACH),
    Name.RAU_REQUEST: Form(_GMM, "type ptmsi signature ksi rai tmsi_status", _UPDATE),
    Name.TAU_REQUEST: Form(_EMM, "type guti signature ksi tai lai tmsi_status", _UPDATE),
    Name.TMSI_REALLOCATION_COMPLETE: Form(_MM),
    Name.ATTACH_COMPLETE: Form(_PACKET),
    Name.RAU_COMPLETE: Form(_GMM),
    Name.TAU_COMPLETE: Form(_EMM),
    Name.IMSI_DETACH: Form(_MM, "imsi tmsi"),
    Name.DETACH_REQUEST: Form(_PACKET, "type switch_off imsi guti ptmsi ksi", _ATTACH),
    Name.DETACH_ACCEPT: Form(_PACKET),
    Name.IDENTITY_RESPONSE: Form(_MM + _PACKET, "imsi"),
    Name.PAGING_RESPONSE: Form((Layer.RR,), "imsi tmsi ksi"),
    Name.SERVICE_REQUEST: Form(_PACKET, "ptmsi ksi"),
    Name.EXTENDED_SERVICE_REQUEST: Form(
        _EMM, "type m_tmsi ksi csfb_accepted", "originating-csfb terminating-csfb"
    ),
}
DOWNLINK = {
    Name.LU_ACCEPT: Form(_MM, "imsi tmsi lai equivalent_plmns"),
    Name.ATTACH_ACCEPT: Form(_PACKET, f"{_ACCEPT} {_GPRS_ACCEPT} {_EPS_ACCEPT}", _ATTACH),
    Name.RAU_ACCEPT: Form(_GMM, f"{_ACCEPT} {_GPRS_ACCEPT}", _ATTACH),
    Name.TAU_ACCEPT: Form(_EMM, f"{_ACCEPT} {_EPS_ACCEPT}", _ATTACH),
    Name.LU_REJECT: Form(_MM, "cause t3346"),
    Name.ATTACH_REJECT: Form(_PACKET, "cause t3346 t3402"),
    Name.RAU_REJECT: Form(_GMM, "cause t3346"),
    Name.TAU_REJECT: Form(_EMM, "cause t3346"),
    Name.SERVICE_REJECT: Form(_PACKET, "cause t3346 t3442"),
    Name.DETACH_REQUEST: Form(_PACKET, "type cause", "re-attach-required re-attach-not-required imsi-detach"),
    Name.DETACH_ACCEPT: Form(_PACKET),
    Name.IDENTITY_REQUEST: Form(_MM + _PACKET),
    Name.TMSI_REALLOCATION_COMMAND: Form(_MM, "imsi tmsi lai"),
}
# For the actions that leave the choice of message to the request.
ANY_ACCEPT = DOWNLINK[Name.ATTACH_ACCEPT]
ANY_REJECT = Form(_MM + _PACKET, "cause t3346 t3402 t3442")


def member(node: Node, members: Iterable[E]) -> E:
    return node.choice({item.value: item for item in members})


def seconds(node: Node) -> int:
    return node.integer(0, MAX_SECONDS)


def _m_tmsi(node: Node) -> int:
    return node.parse(Guti.parse).m_tmsi if "/" in node.text() else int.from_bytes(node.hex(4), "big")


_READERS: dict[str, Callable[[Node], object]] = {
    "cause": lambda node: node.integer(0, 255),
    "ksi": lambda node: node.integer(0, 7),
    "imsi": lambda node: node.parse(Imsi.parse),
    "guti": lambda node: node.parse(Guti.parse),
    "m_tmsi": _m_tmsi,
    "tmsi": lambda node: node.hex(4),
    "ptmsi": lambda node: node.hex(4),
    "signature": lambda node: node.hex(3),
    "tmsi_status": lambda node: member(node, TmsiStatus),
    "tai": lambda node: node.parse(Tai.parse),
    "lai": lambda node: node.parse(Lai.parse),
    "rai": lambda node: node.parse(Rai.parse),
    "tai_list": lambda node: tuple(item.parse(Tai.parse) for item in node.items()),
    "equivalent_plmns": lambda node: tuple(item.parse(Plmn.parse) for item in node.items()),
    "switch_off": Node.flag,
    "csfb_accepted": Node.flag,
    "t3346": seconds,
    "t3402": seconds,
    "t3442": seconds,
}


def read_elements(given: dict[str, Node], form: Form, *, uplink: bool) -> dict[str, Any]:
    """The values of those keys in `given` that are elements of `form`. `none` gives None."""
    values: dict[str, Any] = {}
    for name in form.elements.split():
        if name not in given:
            continue
        node = given[name]
        word = node.value.lower() if isinstance(node.value, str) else ""
        if word == "none":
            values[name] = None
        elif word == DELETED and uplink and name in ("lai", "rai"):
            values[name] = DELETED
        elif name in ("type", "result"):
            values[name] = member(node, map(Type, form.types.split()))
        else:
            values[name] = _READERS[name](node)
    return values
