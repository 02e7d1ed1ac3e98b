"""The algorithm that a set of credentials names."""

from __future__ import annotations

from usimemu.auth.algorithm import Algorithm
from usimemu.auth.comp128 import Comp128
from usimemu.auth.credentials import Credentials
from usimemu.auth.tuak import Tuak
from usimemu.auth.xor import Xor, Xor2g


def algorithm_for(credentials: Credentials) -> Algorithm:
    """The functions for these keys. Setting them up takes time, so keep the result."""
    # Imported here, so that looking at a card never loads the cryptography library.
    if credentials.algorithm == "milenage":
        from usimemu.auth.milenage import Milenage

        return Milenage(credentials)
    if credentials.algorithm == "tuak":
        return Tuak(credentials)
    if credentials.algorithm == "xor":
        return Xor(credentials)
    return (Xor2g if credentials.algorithm == "xor-2g" else Comp128)(credentials.algorithm, credentials.k)
