"""The packets of EAP-AKA' that 5GMM carries (RFC 3748 4, RFC 4187 8 to 10, RFC 5448)."""

from __future__ import annotations

import hmac
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

_REQUEST, _RESPONSE, _SUCCESS, _FAILURE = 1, 2, 3, 4
_AKA_PRIME = 50
_RAND, _AUTN, _RES, _AUTS, _MAC, _KDF_INPUT, _KDF = 1, 2, 3, 4, 11, 23, 24
_RESERVED, _MAC_SIZE = bytes(2), 16
_KDF_OF_RFC_5448 = b"\x00\x01"


class EapKind(Enum):
    CHALLENGE = "challenge"
    RESPONSE = "response"
    REJECT = "authentication-reject"
    SYNCH_FAILURE = "synchronization-failure"
    SUCCESS = "success"
    FAILURE = "failure"
    OTHER = "other"


# The code, then the method and its subtype.
_STARTS = {
    EapKind.CHALLENGE: bytes([_REQUEST, _AKA_PRIME, 1]),
    EapKind.RESPONSE: bytes([_RESPONSE, _AKA_PRIME, 1]),
    EapKind.REJECT: bytes([_RESPONSE, _AKA_PRIME, 2]),
    EapKind.SYNCH_FAILURE: bytes([_RESPONSE, _AKA_PRIME, 4]),
    EapKind.SUCCESS: bytes([_SUCCESS]),
    EapKind.FAILURE: bytes([_FAILURE]),
}
_KINDS = {start: kind for kind, start in _STARTS.items()}


@dataclass(frozen=True)
class Eap:
    """One packet, written as its kind. What it lacks is None. An answer repeats the request's identifier."""

    data: bytes

    @classmethod
    def challenge(cls, identifier: int, rand: bytes, autn: bytes, name: bytes, k_aut: bytes) -> Eap:
        attributes = {
            _RAND: _RESERVED + rand,
            _AUTN: _RESERVED + autn,
            _KDF: _KDF_OF_RFC_5448,
            _KDF_INPUT: len(name).to_bytes(2, "big") + name,
        }
        return cls._make(EapKind.CHALLENGE, identifier, attributes, k_aut)

    @classmethod
    def response(cls, identifier: int, res: bytes, k_aut: bytes) -> Eap:
        return cls._make(EapKind.RESPONSE, identifier, {_RES: (8 * len(res)).to_bytes(2, "big") + res}, k_aut)

    @classmethod
    def synch_failure(cls, identifier: int, auts: bytes) -> Eap:
        return cls._make(EapKind.SYNCH_FAILURE, identifier, {_AUTS: auts, _KDF: _KDF_OF_RFC_5448})

    @classmethod
    def bare(cls, kind: EapKind, identifier: int) -> Eap:
        """A reject, a success or a failure."""
        return cls._make(kind, identifier, {})

    @classmethod
    def _make(cls, kind: EapKind, identifier: int, attributes: dict[int, bytes], k_aut: bytes = b"") -> Eap:
        code, method = _STARTS[kind][0], _STARTS[kind][1:]
        body = method + _RESERVED if method else b""
        for tag, value in (attributes | ({_MAC: _RESERVED + bytes(_MAC_SIZE)} if k_aut else {})).items():
            words = (len(value) + 5) // 4
            body += (bytes([tag, words]) + value).ljust(4 * words, b"\x00")
        data = bytes([code, identifier]) + (4 + len(body)).to_bytes(2, "big") + body
        return cls(data[:-_MAC_SIZE] + _mac(k_aut, data) if k_aut else data)

    @property
    def kind(self) -> EapKind:
        return _KINDS.get(self.data[:1] + self.data[4:6], EapKind.OTHER)

    @property
    def identifier(self) -> int:
        return int.from_bytes(self.data[1:2], "big")

    @property
    def rand(self) -> bytes | None:
        return self._value(_RAND)[2:] or None

    @property
    def autn(self) -> bytes | None:
        return self._value(_AUTN)[2:] or None

    @property
    def auts(self) -> bytes | None:
        return self._value(_AUTS) or None

    @property
    def res(self) -> bytes | None:
        value = self._value(_RES)
        return value[2:][: int.from_bytes(value[:2], "big") // 8] or None

    @property
    def network_name(self) -> bytes | None:
        value = self._value(_KDF_INPUT)
        return value[2:][: int.from_bytes(value[:2], "big")] or None

    def is_signed_with(self, k_aut: bytes) -> bool:
        for tag, _, end in self._attributes():
            if tag == _MAC:
                blanked = self.data[: end - _MAC_SIZE] + bytes(_MAC_SIZE) + self.data[end:]
                return _mac(k_aut, blanked) == self.data[end - _MAC_SIZE : end]
        return False

    def _value(self, wanted: int) -> bytes:
        return next((self.data[start:end] for tag, start, end in self._attributes() if tag == wanted), b"")

    def _attributes(self) -> Iterator[tuple[int, int, int]]:
        """The tag of each, and where its value starts and ends."""
        data, at = self.data, 8
        while self.kind is not EapKind.OTHER and at + 2 <= len(data) and data[at + 1]:
            end = at + 4 * data[at + 1]
            yield data[at], at + 2, end
            at = end

    def __str__(self) -> str:
        return self.kind.value


def _mac(k_aut: bytes, packet: bytes) -> bytes:
    return hmac.digest(k_aut, packet, "sha256")[:_MAC_SIZE]
