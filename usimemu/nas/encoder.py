"""A message as the bytes that go over the air. This needs pycrate."""

from __future__ import annotations

from dataclasses import replace

from usimemu.errors import InputError
from usimemu.nas.elements import FLAGS, coding_of
from usimemu.nas.grammar import grammar_of
from usimemu.nas.layouts import LAYOUTS, Layout
from usimemu.nas.messages import IN_EAP, NOT_CLEARTEXT, Header, Layer, Message, Name
from usimemu.nas.sealed import Sealed, cipher

_SHORT_RES = 4  # what MM and GMM have room for; the rest goes into an extension
_NO_KEY = 7


def encode(message: Message, *, uplink: bool) -> bytes:
    """An element that has no coding is an error: a capture must not say less than the run did."""
    plain, protection = _plain(message, uplink), message.protection
    if protection is None:
        return plain
    five_g = message.layer is Layer.FGMM
    hidden = [element for element in NOT_CLEARTEXT if getattr(message, element) is not None]
    if hidden and message.name is Name.REGISTRATION_REQUEST and protection.header is Header.INTEGRITY:
        whole = cipher(plain, protection, uplink=uplink, five_g=True)  # TS 24.501 4.4.6
        plain = _plain(replace(message, **dict.fromkeys(hidden)), uplink, whole)  # type: ignore[arg-type]
    return Sealed.around(plain, protection, uplink=uplink, five_g=five_g).to_bytes()


def _plain(message: Message, uplink: bool, whole: bytes | None = None) -> bytes:
    layer = message.layer
    if message.name is Name.OTHER and message.container:
        return message.container
    if layer is Layer.EMM and message.name is Name.SERVICE_REQUEST:  # it is all header (TS 24.301 8.2.25)
        ksi = _NO_KEY if message.ksi is None else message.ksi
        return bytes([Header.SERVICE_REQUEST << 4 | 7, ksi << 5, 0, 0])
    layout = LAYOUTS.get((layer, message.name, uplink))
    if layout is None:
        raise InputError(f"there is no coding of it in {layer.value}")
    parts = _parts(message, layout)
    if message.res and len(message.res) > _SHORT_RES and layer in (Layer.MM, Layer.GMM):
        parts |= {"RES": message.res[:_SHORT_RES], "RESExt": message.res[_SHORT_RES:]}
    if whole := whole or (_plain(message.inner, uplink) if message.inner else None):
        parts["NASContainer"] = whole
    return grammar_of(layer, layout.kind).join(parts)


def _parts(message: Message, layout: Layout) -> dict[str, bytes]:
    given = message.elements()
    parts: dict[str, bytes] = {}
    for element in (*(["container"] if message.container else []), *given):
        value = getattr(message, element)
        place = "" if _is_repeated(message, element) else layout.places.get(element)
        if place is None:
            raise InputError(f"there is no coding of its element '{element}'")
        if not place or element in FLAGS or (element == "equivalent_plmns" and not value):
            continue
        if place in parts:
            raise InputError(f"it has room for one identity, and '{element}' is a second")
        if element not in ("type", "result"):
            parts[place] = coding_of(message.layer, element, place).write(value)
        elif value in layout.codes:
            parts[place] = bytes(layout.codes[value][:1])
        else:
            raise InputError(f"it cannot have the {element} '{given[element]}'")
    parts = {**layout.supplied, **parts}
    for flag in FLAGS:
        if getattr(message, flag):
            place = layout.places[flag]
            parts[place] = bytes([parts.get(place, b"\x00")[0] | 8])
    return parts


def _is_repeated(message: Message, element: str) -> bool:
    """Whether it only shows what another element holds."""
    if element in IN_EAP:
        return message.eap is not None
    return element in ("session", "pti", "esm_info") or (element == "imsi" and message.suci is not None)
