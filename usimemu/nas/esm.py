"""As much session management as lets a phone attach (TS 24.301 8.3): one default bearer, and no more."""

from __future__ import annotations

from usimemu.nas.s1ap import DEFAULT_BEARER, QCI

_ESM = 2  # its protocol discriminator
_ACTIVATE_DEFAULT_BEARER, _PDN_REQUEST, _INFORMATION_REQUEST, _INFORMATION_RESPONSE = 0xC1, 0xD0, 0xD9, 0xDA
_APN = 0x28
_PDN_DISCONNECT = 0xD2
_NOT_SUPPORTED, _NO_SUCH_BEARER, _LAST_PDN = 32, 43, 49
# The reject of each request is the next message type.
_REFUSALS = {_PDN_DISCONNECT: _LAST_PDN} | dict.fromkeys((_PDN_REQUEST, 0xD4, 0xD6), _NOT_SUPPORTED)
_IPV4, _INTERFACE = bytes([192, 0, 2, 2]), bytes(7) + b"\2"  # of RFC 5737; the second half of an IPv6 address
_ADDRESSES = {1: _IPV4, 2: _INTERFACE, 3: _INTERFACE + _IPV4}


def information_request(pdn_request: bytes) -> bytes:
    return bytes([_ESM, pdn_request[1], _INFORMATION_REQUEST])


def is_pdn_request(message: bytes) -> bool:
    return len(message) > 3 and message[2] == _PDN_REQUEST


def is_information(message: bytes) -> bool:
    return len(message) > 2 and (message[0] & 0xF, message[2]) == (_ESM, _INFORMATION_RESPONSE)


def default_bearer(pdn_request: bytes, information: bytes = b"") -> bytes:
    """It grants the kind of address and the APN that were asked for."""
    kind = pdn_request[3] >> 4 & 7
    kind = kind if kind in _ADDRESSES else 1
    apn = _apn(information[3:]) or _apn(pdn_request[4:]) or b"\x08internet"
    parts = bytes([QCI]), apn, bytes([kind]) + _ADDRESSES[kind]
    head = bytes([DEFAULT_BEARER << 4 | _ESM, pdn_request[1], _ACTIVATE_DEFAULT_BEARER])
    return head + b"".join(bytes([len(part)]) + part for part in parts)


def refusal(request: bytes) -> bytes | None:
    """The reject of a request for, or about, another bearer. None for any other message."""
    if len(request) < 4 or request[2] not in _REFUSALS:
        return None
    is_astray = request[2] != _PDN_REQUEST and request[3] & 0xF != DEFAULT_BEARER
    return bytes([_ESM, request[1], request[2] + 1, _NO_SUCH_BEARER if is_astray else _REFUSALS[request[2]]])


def _apn(optional: bytes) -> bytes:
    """The APN comes before any element of variable length (8.3.14, 8.3.20)."""
    while optional and optional[0] & 0x80:
        optional = optional[1:]
    return optional[2 : 2 + optional[1]] if len(optional) > 2 and optional[0] == _APN else b""
