"""The test algorithms. They keep nothing secret: RES gives K away."""

from __future__ import annotations

from usimemu.auth.algorithm import GsmOnly, gsm_from_3g, xor
from usimemu.auth.credentials import Credentials


class Xor:
    """The algorithm of the test USIM (TS 34.108 8.1.2)."""

    supports_3g = True
    mac_length = 8

    def __init__(self, credentials: Credentials) -> None:
        self._k = credentials.k
        self._res_length = credentials.res_length or 16
        self._sres_function = credentials.sres_function

    def f1(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return xor(xor(self._k, rand)[:8], sqn + amf)

    def f1_star(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        return self.f1(rand, sqn, amf)

    def f2345(self, rand: bytes) -> tuple[bytes, bytes, bytes, bytes]:
        mixed = xor(self._k, rand)
        return mixed[: self._res_length], mixed[1:] + mixed[:1], mixed[2:] + mixed[:2], mixed[3:9]

    def f5_star(self, rand: bytes) -> bytes:
        return self.f2345(rand)[3]

    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        return gsm_from_3g(self, rand, self._sres_function)


class Xor2g(GsmOnly):
    """The algorithm of the GSM test SIM (TS 51.010-1 A4.1.2)."""

    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        mixed = xor(self.k, rand)
        return mixed[:4], mixed[4:12]
