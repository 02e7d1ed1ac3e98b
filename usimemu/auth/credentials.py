"""What a card and its network share: an algorithm, its keys and its settings."""

from __future__ import annotations

from dataclasses import dataclass, field

from usimemu.auth.opc import derive_opc
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion

KEY_SIZE = 16
ALGORITHMS = ("milenage", "xor", "xor-2g")


@dataclass(frozen=True)
class MilenageConstants:
    """The rotations r1 to r5, in bits, and the constants c1 to c5 of TS 35.206 4.1."""

    r: tuple[int, ...] = (64, 0, 32, 64, 96)
    c: tuple[bytes, ...] = tuple(value.to_bytes(16, "big") for value in (0, 1, 2, 4, 8))

    def __post_init__(self) -> None:
        if len(self.r) != 5 or not all(0 <= rotation < 128 for rotation in self.r):
            raise InputError("Milenage needs five rotations r1 to r5, each from 0 to 127")
        if len(self.c) != 5 or any(len(constant) != 16 for constant in self.c):
            raise InputError("Milenage needs five constants c1 to c5, each of 16 bytes")


@dataclass(frozen=True)
class Credentials:
    """An algorithm and its keys. Milenage needs OP or OPc; the XOR algorithms ignore both."""

    algorithm: str
    k: bytes = field(repr=False)
    opc: bytes | None = field(default=None, repr=False)
    op: bytes | None = field(default=None, repr=False)
    constants: MilenageConstants = field(default=MilenageConstants(), repr=False)
    res_length: int | None = None  # in bytes; None is the algorithm's own
    sres_function: int = 1  # TS 55.205 4: 1 folds all of RES into SRES, 2 takes its first four bytes

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise InputError(
                f"there is no algorithm {quoted(self.algorithm)}; {suggestion(self.algorithm, ALGORITHMS)}"
            )
        for name, key in (("K", self.k), ("OPc", self.opc), ("OP", self.op)):
            if key is not None and len(key) != KEY_SIZE:
                raise InputError(f"{name} has {len(key)} bytes; expected {KEY_SIZE}")
        if self.algorithm == "milenage" and self.op is None and self.opc is None:
            raise InputError("Milenage needs OP or OPc, and neither was given")
        if self.op is not None and self.opc is not None:
            check_op_and_opc(self.k, self.op, self.opc)
        longest = 8 if self.algorithm == "milenage" else 16
        if self.res_length is not None and not 4 <= self.res_length <= longest:
            raise InputError(f"a RES of {self.algorithm} has 4 to {longest} bytes, not {self.res_length}")
        if self.sres_function not in (1, 2):
            raise InputError(f"the SRES function is 1 or 2, not {self.sres_function}")


def check_op_and_opc(k: bytes, op: bytes, opc: bytes) -> None:
    """Refuse an OPc that does not follow from K and OP."""
    if derive_opc(k, op) == opc:
        return
    hint = "they are swapped" if derive_opc(k, opc) == op else "K and OP give another OPc"
    raise InputError(f"OP and OPc disagree: {hint}; give only the one that your network holds")
