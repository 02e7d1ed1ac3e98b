"""Milenage (TS 35.206 4.1) and GSM-Milenage (TS 55.205)."""

from __future__ import annotations

from collections.abc import Callable

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from usimemu.auth.algorithm import gsm_from_3g
from usimemu.auth.credentials import Credentials
from usimemu.auth.opc import derive_opc

_BLOCK = (1 << 128) - 1
_TWICE = (1 << 128) + 1  # a block times this is the block twice over, so a shift of that is a rotation


class Milenage:
    """Blocks are integers here, and one challenge costs three calls of AES, because a card is timed on it."""

    supports_3g = True
    mac_length = 8

    def __init__(self, credentials: Credentials) -> None:
        opc = credentials.opc or derive_opc(credentials.k, credentials.op or b"")
        self._encrypt = _encryptor(credentials.k)
        self._opc = int.from_bytes(opc, "big")
        self._opc_thrice = int.from_bytes(opc * 3, "big")
        self._shifts = tuple(128 - rotation for rotation in credentials.constants.r)
        self._constants = tuple(int.from_bytes(constant, "big") for constant in credentials.constants.c)
        self._c2_to_c4 = int.from_bytes(b"".join(credentials.constants.c[1:4]), "big")
        self._res_end = 8 + (credentials.res_length or 8)
        self._sres_function = credentials.sres_function
        self._latest = (b"", 0)  # a RAND and its TEMP, which all functions share

    def f1(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return self._out1(rand, sqn + amf)[:8]

    def f1_star(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return self._out1(rand, sqn + amf)[8:]

    def f2345(self, rand: bytes) -> tuple[bytes, bytes, bytes, bytes]:
        twice = (self._temp(rand) ^ self._opc) * _TWICE
        _, shift2, shift3, shift4, _ = self._shifts
        rotated = (
            (twice >> shift2 & _BLOCK) << 256 | (twice >> shift3 & _BLOCK) << 128 | twice >> shift4 & _BLOCK
        )
        encrypted = self._encrypt((rotated ^ self._c2_to_c4).to_bytes(48, "big"))
        out = (int.from_bytes(encrypted, "big") ^ self._opc_thrice).to_bytes(48, "big")
        return out[8 : self._res_end], out[16:32], out[32:], out[:6]

    def f5_star(self, rand: bytes) -> bytes:
        twice = (self._temp(rand) ^ self._opc) * _TWICE
        return self._out((twice >> self._shifts[4] & _BLOCK) ^ self._constants[4])[:6]

    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        return gsm_from_3g(self, rand, self._sres_function)

    def _temp(self, rand: bytes) -> int:
        latest_rand, temp = self._latest
        if rand != latest_rand:
            block = (int.from_bytes(rand, "big") ^ self._opc).to_bytes(16, "big")
            temp = int.from_bytes(self._encrypt(block), "big")
            self._latest = (rand, temp)
        return temp

    def _out1(self, rand: bytes, sqn_and_amf: bytes) -> bytes:
        twice = (int.from_bytes(sqn_and_amf * 2, "big") ^ self._opc) * _TWICE
        return self._out(self._temp(rand) ^ (twice >> self._shifts[0] & _BLOCK) ^ self._constants[0])

    def _out(self, block: int) -> bytes:
        encrypted = self._encrypt(block.to_bytes(16, "big"))
        return (int.from_bytes(encrypted, "big") ^ self._opc).to_bytes(16, "big")


def _encryptor(k: bytes) -> Callable[[bytes], bytes]:
    """The kernel function. ECB keeps no state between whole blocks, so one encryptor serves for ever."""
    return Cipher(algorithms.AES(k), modes.ECB()).encryptor().update
