"""OPc from OP (TS 35.206 4.1), and TUAK's TOPc from TOP (TS 35.231 6.1)."""

from __future__ import annotations

from usimemu.auth.algorithm import xor
from usimemu.auth.keccak import tuak_core

TOP_SIZE = 32


def derive_opc(k: bytes, op: bytes, iterations: int = 1) -> bytes:
    """The length of `op` tells which of the two it is."""
    if len(op) == TOP_SIZE:
        return tuak_core(k, op, 0, iterations)[:TOP_SIZE][::-1]
    # Imported here, so that looking at a card never loads the cryptography library.
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

    return xor(Cipher(algorithms.AES(k), modes.ECB()).encryptor().update(op), op)
