"""The permutation Keccak-f[1600] (FIPS 202 3), and the way in which TUAK fills its state."""

from __future__ import annotations

import struct

_LANES = struct.Struct("<25Q")
_MASK = (1 << 64) - 1
_PADDING = b"\x1f" + bytes(38) + b"\x80" + bytes(64)


def tuak_core(k: bytes, top: bytes, instance: int, iterations: int, *inputs: bytes) -> bytes:
    """The state after TUAK's permutations. `inputs` are RAND, AMF and SQN; every field goes in reversed."""
    challenge = b"".join(value[::-1] for value in inputs).ljust(24, b"\0")
    state = top[::-1] + bytes([instance | (len(k) == 32)]) + b"TUAK1.0"[::-1] + challenge
    state += k[::-1].ljust(32, b"\0") + _PADDING
    for _ in range(iterations):
        state = permute(state)
    return state


def permute(state: bytes) -> bytes:
    lanes, register = list(_LANES.unpack(state)), 1
    for _ in range(24):
        columns = [lanes[x] ^ lanes[x + 5] ^ lanes[x + 10] ^ lanes[x + 15] ^ lanes[x + 20] for x in range(5)]
        theta = [columns[x - 1] ^ _rotated(columns[(x + 1) % 5], 1) for x in range(5)]
        lanes = [lane ^ theta[n % 5] for n, lane in enumerate(lanes)]
        x, y, moving = 1, 0, lanes[1]
        for t in range(24):  # rho and pi
            x, y = y, (2 * x + 3 * y) % 5
            moving, lanes[x + 5 * y] = lanes[x + 5 * y], _rotated(moving, (t + 1) * (t + 2) // 2 % 64)
        lanes = [
            lanes[row + x] ^ ~lanes[row + (x + 1) % 5] & lanes[row + (x + 2) % 5]
            for row in range(0, 25, 5)
            for x in range(5)
        ]
        for j in range(7):  # iota
            lanes[0] ^= (register & 1) << (1 << j) - 1
            register = (register << 1 ^ (register >> 7) * 0x71) & 0xFF
    return _LANES.pack(*lanes)


def _rotated(lane: int, bits: int) -> int:
    return (lane << bits | lane >> 64 - bits) & _MASK
