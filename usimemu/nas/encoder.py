"""A message of MM, GMM or EMM as the bytes that go over the air. This needs pycrate."""

from __future__ import annotations

import logging
from functools import cache
from importlib import import_module
from typing import Any

from usimemu.auth.eia2 import DOWNLINK, UPLINK, eia2
from usimemu.errors import InputError
from usimemu.nas.elements import CODERS, Value
from usimemu.nas.layouts import LAYOUTS, Layout
from usimemu.nas.messages import Header, Layer, Message, Protection

_MODULES = {
    Layer.MM: "TS24008_MM",
    Layer.GMM: "TS24008_GMM",
    Layer.EMM: "TS24301_EMM",
    Layer.RR: "TS44018_RR",
}
_EMM = 7  # its protocol discriminator
_EIA0, _EIA2 = 0, 2
_NAS_BEARER = 0  # TS 33.401 8.1.1
_SWITCH_OFF = 8  # a bit of the detach type
_SHORT_RES = 4  # what MM and GMM have room for; the rest goes into an extension


@cache
def load_pycrate() -> dict[Layer, Any]:
    """Its module for each layer."""
    # On import it warns that it has no ciphers, and none is needed.
    silenced = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        return {layer: import_module(f"pycrate_mobile.{name}") for layer, name in _MODULES.items()}
    except ImportError:
        raise InputError(
            "NAS messages as bytes need pycrate, which is not installed; "
            "in usimemu's folder, run: pip install '.[nas]'"
        ) from None
    finally:
        logging.disable(silenced)


def encode(message: Message, *, uplink: bool) -> bytes:
    """An element that has no coding is an error: a capture must not say less than the run did."""
    layout = LAYOUTS.get((message.layer, message.name, uplink))
    if layout is None:
        raise InputError(f"there is no coding of it in {message.layer.value}")
    parts = _parts(message, layout)
    protection = message.protection
    is_short = protection is not None and protection.header is Header.SERVICE_REQUEST
    if protection and is_short:
        parts["SeqnShort"] = protection.count & 0x1F
    encoded = getattr(load_pycrate()[message.layer], layout.kind)(val=parts)
    if lost := parts.keys() - {part._name for part in encoded}:
        raise InputError(f"this version of pycrate has no {', '.join(sorted(lost))} in it; upgrade pycrate")
    _correct(layout.kind, encoded, parts)
    plain: bytes = encoded.to_bytes()
    if protection is None:
        return plain
    if is_short:  # TS 24.301 9.9.3.28
        return plain[:2] + _mac(protection, uplink, plain[:2])[2:]
    covered = bytes([protection.count & 0xFF]) + plain  # TS 24.301 4.4.3.3 and 9.1; EEA0 changes no byte
    return bytes([protection.header << 4 | _EMM]) + _mac(protection, uplink, covered) + covered


def _parts(message: Message, layout: Layout) -> dict[str, Value]:
    parts: dict[str, Value] = {}
    for element, spelt in message.elements().items():
        place, value = layout.places.get(element), getattr(message, element)
        if place is None:
            raise InputError(f"there is no coding of its element '{element}'")
        if not place or element == "switch_off" or (element == "equivalent_plmns" and not value):
            continue
        if place in parts:
            raise InputError(f"it has room for one identity, and '{element}' is a second")
        if element not in ("type", "result"):
            parts[place] = CODERS[element](value)
        elif value in layout.codes:
            parts[place] = layout.codes[value] | (_SWITCH_OFF if message.switch_off else 0)
        else:
            raise InputError(f"it cannot have the {element} '{spelt}'")
    if message.res and len(message.res) > _SHORT_RES and message.layer is not Layer.EMM:
        parts |= {"RES": message.res[:_SHORT_RES], "RESExt": message.res[_SHORT_RES:]}
    return {**layout.supplied, **parts}


def _correct(kind: str, encoded: Any, parts: dict[str, Value]) -> None:
    """Two slips in the layouts of pycrate 0.8, put right in a way that does no harm once they are mended."""
    if kind == "EMMServiceReject":
        encoded["T3346"]["T"].set_val(0x5F)  # TS 24.301 table 8.2.24.1
    elif kind == "GMMRoutingAreaUpdateAccept":  # the result is the high half, and force to standby the low
        encoded[1]["V"].set_val(parts["UpdateResult"])
        encoded[2]["V"].set_val(0)


def lacks_mac(message: Message) -> bool:
    """Whether zeros stand for its MAC, as they rightly do with EIA0. A card's context may name 128-EIA1."""
    return message.protection is not None and message.protection.algorithm not in (_EIA0, _EIA2)


def _mac(protection: Protection, uplink: bool, covered: bytes) -> bytes:
    if protection.algorithm != _EIA2:
        return bytes(4)
    return eia2(protection.key, protection.count, _NAS_BEARER, UPLINK if uplink else DOWNLINK, covered)
