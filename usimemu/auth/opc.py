"""OPc from OP (TS 35.206 4.1)."""

from __future__ import annotations

from usimemu.auth.algorithm import xor


def derive_opc(k: bytes, op: bytes) -> bytes:
    # Imported here, so that looking at a card never loads the cryptography library.
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

    return xor(Cipher(algorithms.AES(k), modes.ECB()).encryptor().update(op), op)
