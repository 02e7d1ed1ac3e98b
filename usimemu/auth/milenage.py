"""Milenage (TS 35.206 4.1) and GSM-Milenage (TS 55.205)."""

from __future__ import annotations

from collections.abc import Callable

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from usimemu.auth.algorithm import gsm_from_3g, number
from usimemu.auth.credentials import Credentials
from usimemu.auth.opc import derive_opc

_BLOCK = (1 << 128) - 1
_MAC_A, _MAC_S = slice(8), slice(8, 16)  # of OUT1
_TWICE = (1 << 128) + 1  # a block times this is the block twice over, so a shift of that is a rotation


class Milenage:
    """Blocks are integers here, and one challenge costs three calls of AES, because a card is timed on it."""

    supports_3g = True
    mac_length = 8

    def __init__(self, credentials: Credentials) -> None:
        opc = credentials.opc or derive_opc(credentials.k, credentials.op or b"")
        self._encrypt = _encryptor(credentials.k)
        self._opc = number(opc, "big")
        self._opc_thrice = number(opc * 3, "big")
        self._shifts = tuple(128 - rotation for rotation in credentials.constants.r)
        self._constants = tuple(number(constant, "big") for constant in credentials.constants.c)
        self._c2_to_c4 = number(b"".join(credentials.constants.c[1:4]), "big")
        self._res_end = 8 + (credentials.res_length or 8)
        self._sres_function = credentials.sres_function
        self._latest = (b"", 0)  # a RAND and its TEMP, which f1 needs again

    def f1(self, rand: bytes, sqn: bytes, amf: bytes, half: slice = _MAC_A) -> bytes:
        twice = (number((sqn + amf) * 2, "big") ^ self._opc) * _TWICE
        latest_rand, temp = self._latest
        if rand != latest_rand:
            temp = self._temp(rand)
        block = temp ^ (twice >> self._shifts[0] & _BLOCK) ^ self._constants[0]
        return (number(self._encrypt(block.to_bytes(16, "big")), "big") ^ self._opc).to_bytes(16, "big")[half]

    def f1_star(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return self.f1(rand, sqn, amf, _MAC_S)

    def f2345(self, rand: bytes) -> tuple[bytes, bytes, bytes, bytes]:
        twice = (self._temp(rand) ^ self._opc) * _TWICE
        _, shift2, shift3, shift4, _ = self._shifts
        rotated = (
            (twice >> shift2 & _BLOCK) << 256 | (twice >> shift3 & _BLOCK) << 128 | twice >> shift4 & _BLOCK
        )
        encrypted = self._encrypt((rotated ^ self._c2_to_c4).to_bytes(48, "big"))
        out = (number(encrypted, "big") ^ self._opc_thrice).to_bytes(48, "big")
        return out[8 : self._res_end], out[16:32], out[32:], out[:6]

    def f5_star(self, rand: bytes) -> bytes:
        twice = (self._temp(rand) ^ self._opc) * _TWICE
        block = (twice >> self._shifts[4] & _BLOCK) ^ self._constants[4]
        return (number(self._encrypt(block.to_bytes(16, "big")), "big") ^ self._opc).to_bytes(16, "big")[:6]

    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        return gsm_from_3g(self, rand, self._sres_function)

    def _temp(self, rand: bytes) -> int:
        temp = number(self._encrypt((number(rand, "big") ^ self._opc).to_bytes(16, "big")), "big")
        self._latest = rand, temp
        return temp


def _encryptor(k: bytes) -> Callable[[bytes], bytes]:
    """The kernel function. ECB keeps no state between whole blocks, so one encryptor serves for ever."""
    return Cipher(algorithms.AES(k), modes.ECB()).encryptor().update
