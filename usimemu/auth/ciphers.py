"""128-EEA and 128-EIA 0 to 3 (TS 33.401 annex B). 5G has the same, as NEA and NIA (TS 33.501 annex D)."""

from __future__ import annotations

from typing import NamedTuple

from cryptography.hazmat.primitives.ciphers import Cipher, modes
from cryptography.hazmat.primitives.ciphers.algorithms import AES
from cryptography.hazmat.primitives.cmac import CMAC

from usimemu.auth import snow3g
from usimemu.auth.algorithm import xor
from usimemu.errors import InputError

NULL, SNOW_3G, AES_128, ZUC = ALGORITHMS = range(4)
_FIELD_OF_64_BITS = 1 << 64 | 0x1B


class Inputs(NamedTuple):
    key: bytes
    nas_count: int
    bearer: int
    direction: int  # 0 going up

    def block(self, direction: int) -> bytes:
        return self.nas_count.to_bytes(4, "big") + bytes([self.bearer << 3 | direction << 2, 0, 0, 0])

    def integrity_iv(self) -> bytes:
        """SNOW 3G and ZUC share it."""
        return self.block(0) + xor(self.block(0), (self.direction * (1 << 63 | 1 << 15)).to_bytes(8, "big"))


def cipher(algorithm: int, inputs: Inputs, data: bytes) -> bytes:
    """Ciphers and deciphers alike."""
    _check(algorithm)
    if algorithm == NULL:
        return data
    block = inputs.block(inputs.direction)
    if algorithm == AES_128:
        return Cipher(AES(inputs.key), modes.CTR(block + bytes(8))).encryptor().update(data)
    stream = (snow3g.keystream if algorithm == SNOW_3G else _zuc)(inputs.key, block * 2, -(-len(data) // 4))
    return xor(data, stream[: len(data)])


def mac(algorithm: int, inputs: Inputs, data: bytes) -> bytes:
    """The four-byte MAC of a message of whole bytes."""
    _check(algorithm)
    if algorithm == NULL:
        return bytes(4)
    if algorithm == AES_128:
        cmac = CMAC(AES(inputs.key))
        cmac.update(inputs.block(inputs.direction) + data)
        return cmac.finalize()[:4]
    of_bits = eia1 if algorithm == SNOW_3G else eia3
    return of_bits(inputs, int.from_bytes(data, "big"), 8 * len(data)).to_bytes(4, "big")


def eia1(inputs: Inputs, message: int, length: int) -> int:
    """UIA2 of TS 35.215 4, for `length` bits."""
    stream = snow3g.keystream(inputs.key, inputs.integrity_iv(), 5)
    p, q, pad = (int.from_bytes(stream[at : at + 8], "big") for at in (0, 8, 16))
    filling, value = -length % 64, 0
    for shift in reversed(range(0, length + filling, 64)):
        value = snow3g.multiply(value ^ (message << filling >> shift) % 2**64, p, _FIELD_OF_64_BITS)
    return snow3g.multiply(value ^ length, q, _FIELD_OF_64_BITS) >> 32 ^ pad


def eia3(inputs: Inputs, message: int, length: int) -> int:
    """TS 35.221 4, for `length` bits."""
    words = -(-length // 32) + 2
    stream = int.from_bytes(_zuc(inputs.key, inputs.integrity_iv(), words), "big")
    value = stream
    for place, bit in enumerate(f"{1 << length + 1 | message << 1 | 1:b}"[1:]):
        if bit == "1":
            value ^= stream >> 32 * (words - 1) - place
    return value % 2**32


def _zuc(key: bytes, iv: bytes, words: int) -> bytes:
    try:
        import gmalg
    except ImportError:
        raise InputError(
            "algorithm 3 (ZUC) needs gmalg, which is not installed; "
            "in usimemu's folder, run: pip install '.[nas]'"
        ) from None
    generator = gmalg.ZUC(key, iv)
    return b"".join(generator.generate() for _ in range(words))


def _check(algorithm: int) -> None:
    if algorithm not in ALGORITHMS:
        raise InputError(f"there is no NAS security algorithm {algorithm}; expected 0 to 3")
