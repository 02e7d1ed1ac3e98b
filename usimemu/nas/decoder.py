"""The bytes of a NAS message as a value. Bytes that are no message give one that says so, and no error."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from usimemu.auth.ciphers import ALGORITHMS
from usimemu.errors import InputError
from usimemu.nas.context import SecurityContext
from usimemu.nas.elements import coding_of, first_octet
from usimemu.nas.grammar import Grammar, grammar_of, grammar_of_type, layer_of, title_of, type_of
from usimemu.nas.layouts import LAYOUTS, OTHER_DIRECTIONS, Layout
from usimemu.nas.loader import MissingPycrateError
from usimemu.nas.messages import Check, Layer, Message, Name, Protection, Type
from usimemu.nas.sealed import Sealed, cipher

UNREAD = (Name.CIPHERED, Name.UNDECODABLE)
_PROTECTED_LAYERS = {False: (Layer.EMM, Layer.ESM), True: (Layer.FGMM,)}  # in EPS, and in 5GS
_CHECKED_LAYERS = (Layer.EMM, Layer.ESM, Layer.FGMM)  # whose other messages are held to their grammar
_SESSION_PAYLOAD = b"\x01"  # TS 24.501 9.11.3.40


def decode(data: bytes, *, uplink: bool | None = None, context: SecurityContext | None = None) -> Message:
    """`context` is left as it is: `SecurityContext.verify` then tells whether it protected the message."""
    try:
        sealed = Sealed.from_bytes(data)
    except InputError as error:
        return Message(layer_of(data), Name.UNDECODABLE, title=str(error))
    if sealed is None:
        return read_plain(data, uplink)
    if context is None or uplink is None:
        return read_unchecked(sealed, uplink)
    count = sealed.count_from(context.next_count(uplink))
    if protection := verified(sealed, context, count, uplink):
        return read_sealed(sealed, protection, uplink)
    return read_unchecked(sealed, uplink, Check.BAD)


def verified(sealed: Sealed, context: SecurityContext, count: int, uplink: bool) -> Protection | None:
    """What made the MAC, if that is this context at this COUNT."""
    protection = context.protection(sealed.header, count)
    if not has_algorithms(context.algorithms) or (protection.algorithm and sealed.mac == bytes(4)):
        return None  # an ME's own log has many a MAC of zeros
    return protection if sealed.mac_under(protection, uplink=uplink) == sealed.mac else None


def has_algorithms(algorithms: int) -> bool:
    return algorithms & 7 in ALGORITHMS and algorithms >> 4 & 7 in ALGORITHMS


def read_sealed(sealed: Sealed, protection: Protection, uplink: bool | None) -> Message:
    """Deciphered with the cipher of `protection`."""
    if sealed.is_short:
        return Message(Layer.EMM, Name.SERVICE_REQUEST, ksi=sealed.covered[1] >> 5, protection=protection)

    def decipher(text: bytes) -> bytes:
        return cipher(text, protection, uplink=bool(uplink), five_g=sealed.five_g)

    if sealed.is_ciphered:
        message = read_plain(decipher(sealed.text), uplink, protection)
    else:
        message = read_plain(sealed.text, uplink, protection, decipher)
    layers = _PROTECTED_LAYERS[sealed.five_g]
    if message.layer in layers:
        return message
    why = message.title if message.name in UNREAD else f"it holds a message of {message.layer.value}"
    return Message(layers[0], Name.UNDECODABLE, title=why, protection=protection)


def read_unchecked(sealed: Sealed, uplink: bool | None, mac: Check = Check.UNCHECKED) -> Message:
    """With no key. A text that decodes as it stands has had the null cipher."""
    message = read_sealed(sealed, Protection(sealed.header, sealed.sequence, mac=mac), uplink)
    return ciphered(sealed, mac) if sealed.is_ciphered and message.name in UNREAD else message


def ciphered(sealed: Sealed, mac: Check) -> Message:
    protection = Protection(sealed.header, sealed.sequence, mac=mac)
    return Message(_PROTECTED_LAYERS[sealed.five_g][0], Name.CIPHERED, protection=protection)


def read_plain(
    data: bytes,
    uplink: bool | None,
    protection: Protection | None = None,
    decipher: Callable[[bytes], bytes] = bytes,
) -> Message:
    """`decipher` is for the whole message inside an initial message of 5GMM."""
    layer = layer_of(data)
    try:
        if layer is Layer.UNKNOWN:
            raise InputError(f"no NAS message starts with {data[0]:02X}" if data else "it is empty")
        if layer is Layer.EMM and data[0] >> 4:  # in 5GMM, some cores repeat the header type inside
            raise InputError("it has a second security header")
        code = type_of(layer, data)
        readings = _readings(layer, code)
        if not readings:
            return Message(layer, Name.OTHER, protection=protection, **_other(layer, code, data))
        if len(readings) > 1 and uplink is not None:
            readings = [reading for reading in readings if reading.uplink == uplink]
        for reading in readings[:-1]:
            with suppress(InputError):
                return reading.read(data, protection, decipher)
        return readings[-1].read(data, protection, decipher)
    except MissingPycrateError:
        raise
    except InputError as error:
        return Message(layer, Name.UNDECODABLE, title=str(error), protection=protection)


def direction_of(message: Message) -> bool | None:
    """Whether it goes up. None where either side may send it."""
    if message.name is Name.OTHER:
        if message.layer not in OTHER_DIRECTIONS or not message.container:
            return None
        code, (up, either) = type_of(message.layer, message.container), OTHER_DIRECTIONS[message.layer]
        return None if code in either else code in up
    if message.name in (Name.DETACH_REQUEST, Name.DEREGISTRATION_REQUEST):
        return message.switch_off is not None
    if message.name is Name.SERVICE_REQUEST:
        return True
    ways = [uplink for uplink in (True, False) if (message.layer, message.name, uplink) in LAYOUTS]
    return ways[0] if len(ways) == 1 else None


class _Reading(NamedTuple):
    """How to read one message in one direction."""

    layer: Layer
    name: Name
    uplink: bool
    grammar: Grammar
    readers: dict[str, list[tuple[str, Callable[[bytes], Any]]]]  # by part: each element that it may hold

    def read(self, data: bytes, protection: Protection | None, decipher: Callable[[bytes], bytes]) -> Message:
        found: dict[str, Any] = {}
        try:
            parts = self.grammar.split(data)
            for place, value in parts.items():
                for element, read in self.readers.get(place, ()):
                    found[element] = read(value)
        except InputError as error:
            raise InputError(f"{self.name.value}: {error}") from None
        if found.get("res") and "RESExt" in parts:
            found["res"] += parts["RESExt"]
        if found.get("suci"):
            found["imsi"] = found["suci"].imsi
        if found.get("container"):
            found |= _session(found["container"])
        if self.layer is Layer.FGMM and "NASContainer" in parts and decipher is not _no_deeper:
            inner = read_plain(decipher(parts["NASContainer"]), True, None, _no_deeper)
            if inner.name is self.name:
                return replace(inner, protection=protection)
            found["inner"] = inner if self.name is Name.SECURITY_MODE_COMPLETE else None
            found["partial"] = self.name is Name.REGISTRATION_REQUEST
        elif self.name is Name.REGISTRATION_REQUEST:
            found["partial"] = protection is None and decipher is not _no_deeper
        return Message(self.layer, self.name, protection=protection, **found)


def _no_deeper(text: bytes) -> bytes:
    return text


@cache
def _readings(layer: Layer, code: int) -> list[_Reading]:
    return [
        _Reading(layer, name, uplink, grammar, _readers(layer, layout))
        for (own, name, uplink), layout in LAYOUTS.items()
        if own is layer and type_of(layer, (grammar := grammar_of(layer, layout.kind)).header) == code
    ]


def _readers(layer: Layer, layout: Layout) -> dict[str, list[tuple[str, Callable[[bytes], Any]]]]:
    foreign = Type.GPRS if layer is Layer.EMM else Type.EPS
    types = {code: kind for kind, codes in layout.codes.items() if kind is not foreign for code in codes}
    mask = 0xF if max(types, default=0) > 7 else 7

    def read_type(data: bytes) -> Type:
        return types.get(first_octet(data) & mask, Type.OTHER)

    readers: dict[str, list[tuple[str, Callable[[bytes], Any]]]] = {}
    for element, place in layout.places.items():
        if place:
            read = read_type if element in ("type", "result") else coding_of(layer, element, place).read
            readers.setdefault(place, []).append((element, read))
    return readers


def _other(layer: Layer, code: int, data: bytes) -> dict[str, Any]:
    found: dict[str, Any] = {"title": title_of(layer, code), "container": data}
    grammar = grammar_of_type(layer, code) if layer in _CHECKED_LAYERS else None
    try:
        parts = grammar.split(data) if grammar else {}
    except InputError as error:
        raise InputError(f"{found['title']}: {error}") from None
    if layer is Layer.ESM:
        found |= {"pti": data[1], "esm_info": parts.get("ESMInfoTransferFlag") == b"\x01" or None}
    elif parts.get("PayloadContainerType") == _SESSION_PAYLOAD:
        found |= _session(parts["PayloadContainer"])
    if cause := parts.get(f"{layer.value}Cause"):
        found["cause"] = cause[0]
    return found


def _session(data: bytes) -> dict[str, Any]:
    """One that does not decode leaves the message around it whole."""
    if layer_of(data) not in (Layer.ESM, Layer.FGSM):
        return {"session": Name.UNDECODABLE.value}
    inner = read_plain(data, None)
    return {"session": inner.label, "pti": inner.pti, "esm_info": inner.esm_info}
