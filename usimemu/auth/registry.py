"""The algorithm that a set of credentials names."""

from __future__ import annotations

from usimemu.auth.algorithm import Algorithm
from usimemu.auth.credentials import Credentials


def algorithm_for(credentials: Credentials) -> Algorithm:
    """The functions for these keys. Setting them up takes time, so keep the result."""
    # Imported here, so that looking at a card never loads the cryptography library.
    if credentials.algorithm == "milenage":
        from usimemu.auth.milenage import Milenage

        return Milenage(credentials)
    from usimemu.auth.xor import Xor, Xor2g

    return Xor(credentials) if credentials.algorithm == "xor" else Xor2g(credentials)
