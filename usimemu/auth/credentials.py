"""What a card and its network share: an algorithm, its keys and its settings."""

from __future__ import annotations

from dataclasses import dataclass, field

from usimemu.auth.opc import TOP_SIZE, derive_opc
from usimemu.coding.text import parse_hex, quoted
from usimemu.errors import InputError, suggestion

KEY_SIZE = 16
GSM_ONLY = ("xor-2g", "comp128v1", "comp128v2", "comp128v3")
ALGORITHMS = ("milenage", "tuak", "xor", *GSM_ONLY)
_TUAK_SETTINGS = {"mac_length": (8, 16, 32), "ck_length": (16, 32), "ik_length": (16, 32)}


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
    """An algorithm and its keys. Milenage needs OP or OPc, and TUAK its TOP or TOPc in their place."""

    algorithm: str
    k: bytes = field(repr=False)
    opc: bytes | None = field(default=None, repr=False)
    op: bytes | None = field(default=None, repr=False)
    constants: MilenageConstants = field(default=MilenageConstants(), repr=False)
    res_length: int | None = None  # in bytes; None is the algorithm's own
    sres_function: int = 1  # TS 55.205 4: 1 folds all of RES into SRES, 2 takes its first four bytes
    # Of TUAK alone: three lengths in bytes, and the number of Keccak permutations.
    mac_length: int = field(default=8, repr=False)
    ck_length: int = field(default=16, repr=False)
    ik_length: int = field(default=16, repr=False)
    iterations: int = field(default=1, repr=False)

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise InputError(
                f"there is no algorithm {quoted(self.algorithm)}; {suggestion(self.algorithm, ALGORITHMS)}"
            )
        if self.algorithm == "tuak":
            self._check_tuak()
        else:
            self._check_others()
        if self.op is not None and self.opc is not None:
            check_op_and_opc(self.k, self.op, self.opc, self.iterations)
        if self.sres_function not in (1, 2):
            raise InputError(f"the SRES function is 1 or 2, not {self.sres_function}")

    def _check_others(self) -> None:
        for name, key in (("K", self.k), ("OPc", self.opc), ("OP", self.op)):
            _check_size(name, key, KEY_SIZE)
        if self.algorithm == "milenage" and self.op is None and self.opc is None:
            raise InputError("Milenage needs OP or OPc, and neither was given")
        longest = 8 if self.algorithm == "milenage" else 16
        if self.res_length is not None and not 4 <= self.res_length <= longest:
            raise InputError(f"a RES of {self.algorithm} has 4 to {longest} bytes, not {self.res_length}")

    def _check_tuak(self) -> None:
        _check_size("K", self.k, KEY_SIZE, 2 * KEY_SIZE)
        if self.op is None and self.opc is None:
            raise InputError("TUAK needs TOP or TOPc, given as OP or OPc, and neither was given")
        _check_size("TUAK's TOPc, given as OPc,", self.opc, TOP_SIZE)
        _check_size("TUAK's TOP, given as OP,", self.op, TOP_SIZE)
        for name, allowed in {"res_length": (4, 8, 16, 32), **_TUAK_SETTINGS}.items():
            if (value := getattr(self, name)) not in (*allowed, None):
                raise InputError(f"TUAK's {name} is {' or '.join(map(str, allowed))} bytes, not {value}")
        if not 1 <= self.iterations <= 255:
            raise InputError(f"TUAK makes 1 to 255 iterations, not {self.iterations}")


def parse_credentials(
    ki: str, opc: str | None = None, op: str | None = None, algorithm: str | None = None
) -> Credentials:
    """Keys typed in hex. Unless it is named, the algorithm is Milenage with OPc or OP, and else XOR."""
    k = parse_hex(ki, "K", secret=True)
    opc_key, op_key = (
        None if text is None else parse_hex(text, name, secret=True)
        for name, text in (("OPc", opc), ("OP", op))
    )
    usual = "xor" if opc is None and op is None else "milenage"
    return Credentials((algorithm or usual).strip().lower(), k, opc_key, op_key)


def _check_size(name: str, key: bytes | None, *sizes: int) -> None:
    if key is not None and len(key) not in sizes:
        raise InputError(f"{name} has {len(key)} bytes; expected {' or '.join(map(str, sizes))}")


def check_op_and_opc(k: bytes, op: bytes, opc: bytes, iterations: int = 1) -> None:
    """Refuse an OPc that does not follow from K and OP."""
    if derive_opc(k, op, iterations) == opc:
        return
    hint = "they are swapped" if derive_opc(k, opc, iterations) == op else "K and OP give another OPc"
    raise InputError(f"OP and OPc disagree: {hint}; give only the one that your network holds")
