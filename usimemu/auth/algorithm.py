"""What every authentication algorithm offers, and the conversions from 3G to GSM."""

from __future__ import annotations

from typing import NoReturn, Protocol

from usimemu.errors import InputError

number = int.from_bytes  # finding this method takes as long as calling it, and a challenge needs it often


class Algorithm(Protocol):
    """The functions of TS 33.102 6.3.2 under one key. RAND has 16 bytes, SQN 6 and AMF 2."""

    supports_3g: bool  # if not, only `gsm` may be called
    mac_length: int  # 8 bytes, but for some settings of TUAK

    def f1(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        """MAC-A, with which the network proves itself."""

    def f1_star(self, rand: bytes, sqn: bytes, amf: bytes) -> bytes:
        """MAC-S, with which the card signs an AUTS."""

    def f2345(self, rand: bytes) -> tuple[bytes, bytes, bytes, bytes]:
        """RES, CK, IK and AK."""

    def f5_star(self, rand: bytes) -> bytes:
        """The AK of an AUTS."""

    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        """SRES and Kc."""


class GsmOnly:
    """The base of an algorithm that has SRES and Kc, and nothing else."""

    supports_3g = False
    mac_length = 8

    def __init__(self, name: str, k: bytes) -> None:
        self.name = name
        self.k = k

    def _refuse(self, *_values: bytes, **_named: bytes) -> NoReturn:
        raise InputError(f"{self.name} is for GSM only; 3G, 4G and 5G need milenage, tuak or xor")

    f1 = f1_star = f2345 = f5_star = _refuse


def xor(left: bytes, right: bytes) -> bytes:
    """The exclusive or of two strings of one length."""
    return (number(left, "big") ^ number(right, "big")).to_bytes(len(left), "big")


def c2(res: bytes) -> bytes:
    """SRES from RES (TS 33.102 6.8.1.2)."""
    sres = bytes(4)
    for start in range(0, len(res), 4):
        sres = xor(sres, res[start : start + 4].ljust(4, b"\0"))
    return sres


def c3(ck: bytes, ik: bytes) -> bytes:
    """Kc from CK and IK (TS 33.102 6.8.1.2). Of TUAK's longer keys it takes the first 128 bits."""
    both = number(ck[:16], "big") ^ number(ik[:16], "big")
    return ((both >> 64) ^ (both & 0xFFFFFFFFFFFFFFFF)).to_bytes(8, "big")


def gsm_from_3g(algorithm: Algorithm, rand: bytes, sres_function: int) -> tuple[bytes, bytes]:
    """SRES and Kc from a 3G algorithm, with either SRES function of TS 55.205 4."""
    res, ck, ik, _ = algorithm.f2345(rand)
    return c2(res) if sres_function == 1 else res[:4], c3(ck, ik)
