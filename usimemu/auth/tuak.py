"""TUAK (TS 35.231). Its TOP and TOPc stand where Milenage has OP and OPc."""

from __future__ import annotations

from usimemu.auth.algorithm import gsm_from_3g
from usimemu.auth.credentials import Credentials
from usimemu.auth.keccak import tuak_core
from usimemu.auth.opc import derive_opc

# The bits of INSTANCE that name the function, and those for the length of its MAC or RES.
_F1, _F1_STAR, _F2345, _F5_STAR = 0x00, 0x80, 0x40, 0xC0
_LENGTHS = {4: 0x00, 8: 0x08, 16: 0x10, 32: 0x20}


class Tuak:
    supports_3g = True

    def __init__(self, credentials: Credentials) -> None:
        self._keys = credentials
        self._topc = credentials.opc or derive_opc(
            credentials.k, credentials.op or b"", credentials.iterations
        )
        self.mac_length = credentials.mac_length

    def f1(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return self._mac(_F1, rand, amf, sqn)

    def f1_star(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return self._mac(_F1_STAR, rand, amf, sqn)

    def f2345(self, rand: bytes) -> tuple[bytes, bytes, bytes, bytes]:
        res, ck, ik = self._keys.res_length or 8, self._keys.ck_length, self._keys.ik_length
        out = self._state(_F2345 | _LENGTHS[res] | (ck == 32) << 2 | (ik == 32) << 1, rand)
        return out[:res][::-1], out[32 : 32 + ck][::-1], out[64 : 64 + ik][::-1], out[96:102][::-1]

    def f5_star(self, rand: bytes) -> bytes:
        return self._state(_F5_STAR, rand)[96:102][::-1]

    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        return gsm_from_3g(self, rand, self._keys.sres_function)

    def _mac(self, function: int, *inputs: bytes) -> bytes:
        return self._state(function | _LENGTHS[self.mac_length], *inputs)[: self.mac_length][::-1]

    def _state(self, instance: int, *inputs: bytes) -> bytes:
        return tuak_core(self._keys.k, self._topc, instance, self._keys.iterations, *inputs)
