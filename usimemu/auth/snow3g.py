"""The key stream of SNOW 3G (TS 35.216). Its tables are worked out from their definitions, on first use."""

from __future__ import annotations

import struct
from functools import cache, reduce
from operator import xor

_WORD = 0xFFFFFFFF
_DICKSON = (1, 9, 13, 15, 33, 41, 45, 47, 49)  # the powers in the polynomial of the S-box SQ
Table = list[int]


def keystream(key: bytes, iv: bytes, words: int) -> bytes:
    """The first word of `key` is k3, and that of `iv` is IV3, as the algorithms of 3GPP load them."""
    (a0, a1, a2, a3), (b0, b1, b2, b3), times_alpha, by_alpha = _tables()
    k, (iv3, iv2, iv1, iv0) = list(struct.unpack(">4I", key)[::-1]), struct.unpack(">4I", iv)
    s = ([word ^ _WORD for word in k] + k) * 2
    for index, word in ((15, iv0), (12, iv1), (10, iv2), (9, iv3)):
        s[index] ^= word
    r1 = r2 = r3 = 0
    stream = []
    for t in range(33 + words):  # the register is the sixteen words from `t` on
        f = (s[t + 15] + r1) & _WORD ^ r2
        r1, r2, r3 = (
            (r2 + (r3 ^ s[t + 5])) & _WORD,
            a0[r1 >> 24] ^ a1[r1 >> 16 & 255] ^ a2[r1 >> 8 & 255] ^ a3[r1 & 255],
            b0[r2 >> 24] ^ b1[r2 >> 16 & 255] ^ b2[r2 >> 8 & 255] ^ b3[r2 & 255],
        )
        s0, s11 = s[t], s[t + 11]
        fed = s0 << 8 & _WORD ^ times_alpha[s0 >> 24] ^ s[t + 2] ^ s11 >> 8 ^ by_alpha[s11 & 255]
        s.append(fed ^ f if t < 32 else fed)
        stream.append(f ^ s0)
    return struct.pack(f">{words}I", *stream[33:])


def multiply(left: int, right: int, modulus: int) -> int:
    """The product in the field of binary polynomials that `modulus` defines."""
    product, top = 0, 1 << modulus.bit_length() - 1
    while right:
        if right & 1:
            product ^= left
        left, right = left << 1, right >> 1
        if left & top:
            left ^= modulus
    return product


@cache
def _tables() -> tuple[list[Table], list[Table], Table, Table]:
    """S1 and S2, each by the byte of its input; then MULalpha and DIValpha."""
    powers = _powers(3, 0x11B)
    inverses = {0: 0} | {value: powers[-n] for n, value in enumerate(powers)}
    spread = (multiply(inverses[byte], 0x1F, 0x101) ^ 0x63 for byte in range(256))  # Rijndael's S-box
    powers = _powers(2, 0x169)
    dickson = {0: 0} | {x: reduce(xor, (powers[n * e % 255] for e in _DICKSON)) for n, x in enumerate(powers)}
    return (
        _mixed(list(spread), 0x11B),
        _mixed([dickson[byte] ^ 0x25 for byte in range(256)], 0x169),
        _multiples(23, 245, 48, 239),
        _multiples(16, 39, 6, 64),
    )


def _powers(generator: int, modulus: int) -> Table:
    powers = [1]
    while len(powers) < 255:
        powers.append(multiply(powers[-1], generator, modulus))
    return powers


def _mixed(box: Table, modulus: int) -> list[Table]:
    column = [int.from_bytes([multiply(byte, n, modulus) for n in (2, 3, 1, 1)], "big") for byte in box]
    return [[(word >> turn | word << 32 - turn) & _WORD for word in column] for turn in (0, 8, 16, 24)]


def _multiples(*exponents: int) -> Table:
    powers = _powers(2, 0x1A9)
    return [int.from_bytes([multiply(c, powers[e], 0x1A9) for e in exponents], "big") for c in range(256)]
