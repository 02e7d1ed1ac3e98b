"""A security protected message as bytes (TS 24.301 9.1 and 4.4.3, TS 24.501 9.1.1)."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.auth import ciphers
from usimemu.errors import InputError
from usimemu.nas.messages import Header, Protection

_EMM, _5GMM = 0x07, 0x7E
_CIPHERED = (Header.CIPHERED, Header.CIPHERED_NEW_CONTEXT)


class Sealed(NamedTuple):
    five_g: bool
    header: Header
    mac: bytes
    covered: bytes  # by the MAC: the sequence number and the text, or the first two bytes of SERVICE REQUEST

    @classmethod
    def from_bytes(cls, data: bytes) -> Sealed | None:
        """None for a message with no security header."""
        five_g = len(data) > 1 and data[0] == _5GMM
        kind = data[1] & 0xF if five_g else data[0] >> 4 if data and data[0] & 0xF == _EMM else 0
        if not kind:
            return None
        is_short = kind >= Header.SERVICE_REQUEST and not five_g
        if kind > Header.PARTLY_CIPHERED and not is_short:
            raise InputError(f"there is no security header type {kind}")
        if len(data) < (4 if is_short else 8 + five_g):
            raise InputError("it ends inside its security header")
        if is_short:
            return cls(False, Header.SERVICE_REQUEST, data[2:4], data[:2])
        return cls(five_g, Header(kind), data[1 + five_g : 5 + five_g], data[5 + five_g :])

    @classmethod
    def around(cls, plain: bytes, protection: Protection, *, uplink: bool, five_g: bool) -> Sealed:
        sealed = cls(five_g, protection.header, b"", b"")
        if sealed.is_short:
            covered = bytes([plain[0], plain[1] & 0xE0 | protection.count % 32])
        else:
            text = cipher(plain, protection, uplink=uplink, five_g=five_g) if sealed.is_ciphered else plain
            covered = bytes([protection.count % 256]) + text
        sealed = sealed._replace(covered=covered)
        return sealed._replace(mac=sealed.mac_under(protection, uplink=uplink))

    def to_bytes(self) -> bytes:
        if self.is_short:
            return self.covered + self.mac
        return (
            bytes([_5GMM, self.header] if self.five_g else [self.header << 4 | _EMM])
            + self.mac
            + self.covered
        )

    @property
    def is_short(self) -> bool:
        return self.header is Header.SERVICE_REQUEST

    @property
    def is_ciphered(self) -> bool:
        return self.header in _CIPHERED

    @property
    def text(self) -> bytes:
        return self.covered[1:]

    @property
    def modulus(self) -> int:
        """The sequence number is the NAS COUNT modulo this."""
        return 32 if self.is_short else 256

    @property
    def sequence(self) -> int:
        return self.covered[self.is_short] % self.modulus

    def count_from(self, lowest: int) -> int:
        """The first NAS COUNT from `lowest` on that has its sequence number."""
        return (lowest + (self.sequence - lowest) % self.modulus) % 2**24

    def mac_under(self, protection: Protection, *, uplink: bool) -> bytes:
        inputs = _inputs(protection.key, protection.count, uplink, self.five_g)
        return ciphers.mac(protection.algorithm, inputs, self.covered)[2 * self.is_short :]


def cipher(data: bytes, protection: Protection, *, uplink: bool, five_g: bool) -> bytes:
    """Ciphers and deciphers alike."""
    inputs = _inputs(protection.cipher_key, protection.count, uplink, five_g)
    return ciphers.cipher(protection.cipher, inputs, data)


def _inputs(key: bytes, count: int, uplink: bool, five_g: bool) -> ciphers.Inputs:
    """BEARER is 0 in EPS (TS 33.401 8.1.1), and 1 for 3GPP access to 5GS (TS 33.501 6.4.2.1)."""
    return ciphers.Inputs(key, count, int(five_g), int(not uplink))
