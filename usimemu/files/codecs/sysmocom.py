"""The key, algorithm, constants and SQN files of sysmocom's cards.

The codes of the algorithms differ between the models; `usimemu.files.card_models` has them.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from usimemu.coding.text import parse_integer, quoted
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Decoded, Typed, named, single
from usimemu.files.codecs.kinds import CODE, HEX, Choice
from usimemu.files.codecs.layout import REST, Layout, Packed, Part, part

KEY_FILE_SIZE = 33
_TUAK, _TUAK_FILE_SIZE = 0x6, 67
_TUAK_CHOICES = {
    "res": (32, 64, 128, 256),
    "mac": (64, 128, 256),
    "ck": (128, 256),
    "ik": (128, 256),
    "iterations": range(1, 256),
}
_SLOT_SIZE = 6
_USUAL_LIMIT = 1 << 33  # 2^28 in SEQ, shifted left by an IND of 5 bits
_CHECK, _CHECK_AGE, _CHECK_DELTA, _ACCEPT_NEXT = 0x10, 0x20, 0x40, 0x80


class TuakSettings(NamedTuple):
    """TUAK's lengths in bytes, and its Keccak permutations, under their names in `Credentials`."""

    res_length: int = 8
    mac_length: int = 8
    ck_length: int = 16
    ik_length: int = 16
    iterations: int = 1

    @classmethod
    def of(cls, credentials: object) -> TuakSettings:
        return cls(*(getattr(credentials, name) or usual for name, usual in cls._field_defaults.items()))

    @classmethod
    def parse(cls, text: str) -> TuakSettings:
        """Lengths are typed in bits, as TS 35.231 has them. IK is as long as CK unless it is named."""
        values: dict[str, int] = {}
        for name, number in named(",".join(text.replace(",", " ").split())).items():
            value = parse_integer(single(number), name, 1, 256)
            if value not in _TUAK_CHOICES.get(name, ()):
                raise InputError(f"{quoted(f'{name}={value}')} is no setting of TUAK")
            values |= {name: value} if name == "iterations" else {f"{name}_length": value // 8}
        return cls(**{"ik_length": values.get("ck_length", 16)} | values)

    @classmethod
    def from_bytes(cls, data: bytes) -> TuakSettings:
        keys = 32 if data[0] & 0x40 else 16
        return cls(4 << (data[0] & 7), 8 << (data[0] >> 3 & 7), keys, keys, data[1])

    def to_bytes(self, spare: int = 0) -> bytes:
        if self.ck_length != self.ik_length:
            raise InputError("the card stores one length for TUAK's CK and IK; give both the same")
        sizes = self.res_length.bit_length() - 3 | self.mac_length.bit_length() - 4 << 3
        return bytes([spare | sizes | (self.ck_length == 32) << 6, self.iterations])

    def __str__(self) -> str:
        lengths = (f"{name}={8 * length}" for name, length in zip(_TUAK_CHOICES, self[:4], strict=False))
        return ",".join([*lengths, f"iterations={self.iterations}"])


@dataclass(frozen=True)
class AuthKey:
    """A key file of the SJA2 and the SJA5. With `tuak` it has that algorithm's layout, in which K is last."""

    algorithm: int
    k: bytes = field(repr=False)
    operator_key: bytes = field(repr=False)
    is_opc: bool = True  # else `operator_key` is OP
    sres_function: int = 1
    short_res: bool = False  # 4 bytes in place of 8
    long_res: bool = False  # 16 bytes, for XOR alone; it overrides `short_res`
    rest: bytes = field(default=b"", repr=False)  # unused
    tuak: TuakSettings | None = None
    spare: int = field(default=0, repr=False)  # the top bit of TUAK's lengths

    @classmethod
    def from_bytes(cls, data: bytes) -> AuthKey:
        _require("a key file", data, KEY_FILE_SIZE, or_more=True)
        flags = data[0]
        key = cls(
            flags & 0x0F,
            data[1:17],
            data[17:33],
            is_opc=bool(flags & 0x10),
            sres_function=2 if flags & 0x20 else 1,
            short_res=bool(flags & 0x40),
            long_res=bool(flags & 0x80),
            rest=data[33:],
        )
        if not (size := _tuak_key_size(data)):
            return key
        k, rest, settings = data[35 : 35 + size], data[35 + size :], TuakSettings.from_bytes(data[1:3])
        key = replace(key, spare=data[1] & 0x80)
        return replace(key, k=k, operator_key=data[3:35], short_res=False, rest=rest, tuak=settings)

    def to_bytes(self, size: int = KEY_FILE_SIZE) -> bytes:
        """The contents, filled with FF to at least `size` bytes."""
        _require("K", self.k, 32 if self.tuak and len(self.k) > 16 else 16)
        _require("OPc" if self.is_opc else "OP", self.operator_key, 32 if self.tuak else 16)
        bit_7 = len(self.k) == 32 if self.tuak else self.short_res
        flags = self.is_opc << 4 | (self.sres_function == 2) << 5 | bit_7 << 6 | self.long_res << 7
        keys = (
            self.tuak.to_bytes(self.spare) + self.operator_key + self.k
            if self.tuak
            else self.k + self.operator_key
        )
        start = bytes([flags | self.algorithm]) + keys
        return (start + self.rest[: _TUAK_FILE_SIZE - len(start) if self.tuak else None]).ljust(size, b"\xff")


def _tuak_key_size(data: bytes) -> int:
    """That of K in a key file that is laid out for TUAK; else 0."""
    if len(data) != _TUAK_FILE_SIZE or data[0] & 0x0F != _TUAK:
        return 0
    return 32 if data[0] & 0x40 else 16


@dataclass(frozen=True)
class OperatorKey:
    """The SJS1's OP or OPc. Its K is a file of 16 bare bytes."""

    value: bytes = field(repr=False)
    is_opc: bool = True

    @classmethod
    def from_bytes(cls, data: bytes) -> OperatorKey:
        _require("the OP/OPc file", data, 17)
        return cls(data[1:], data[0] != 0)

    def to_bytes(self) -> bytes:
        _require("OPc" if self.is_opc else "OP", self.value, 16)
        return bytes([self.is_opc]) + self.value


@dataclass(frozen=True)
class AlgorithmPair(Packed):
    """The codes of the SJS1's two algorithms."""

    gsm: int = part(1, CODE)
    umts: int = part(1, CODE)


@dataclass(frozen=True)
class Constants:
    """Milenage's r1 to r5 and c1 to c5. The SJA2 and SJA5 store the rotations first, the SJS1 last."""

    r: tuple[int, ...]
    c: tuple[bytes, ...] = field(repr=False)

    @classmethod
    def from_bytes(cls, data: bytes, *, rotations_first: bool) -> Constants:
        _require("the file of Milenage constants", data, 85)
        r, c = (data[:5], data[5:]) if rotations_first else (data[80:], data[:80])
        return cls(tuple(r), tuple(c[start : start + 16] for start in range(0, 80, 16)))

    def to_bytes(self, *, rotations_first: bool) -> bytes:
        r, c = bytes(self.r), b"".join(self.c)
        return r + c if rotations_first else c + r


@dataclass(frozen=True)
class _SqnRules:
    """What both generations store. The limits are shifted left by `ind_bits`."""

    ind_bits: int = 5
    check: bool = True
    check_age: bool = False
    check_delta: bool = True
    max_delta: int = _USUAL_LIMIT
    age_limit: int = _USUAL_LIMIT

    def _flags(self) -> int:
        checks = self.check * _CHECK | self.check_age * _CHECK_AGE | self.check_delta * _CHECK_DELTA
        return checks | self.ind_bits

    def _limits(self) -> bytes:
        return self.max_delta.to_bytes(6, "big") + self.age_limit.to_bytes(6, "big")


def _rules(flags: int, limits: bytes) -> tuple[int, bool, bool, bool, int, int]:
    check, age, delta = (bool(flags & mask) for mask in (_CHECK, _CHECK_AGE, _CHECK_DELTA))
    max_delta, age_limit = int.from_bytes(limits[:6], "big"), int.from_bytes(limits[6:], "big")
    return flags & 0x0F, check, age, delta, max_delta, age_limit


@dataclass(frozen=True)
class SqnFile(_SqnRules):
    """The SQN file of the SJA2 and the SJA5. `SqnFile()` is that of a new card."""

    accept_next: bool = True  # the next SQN is taken whatever it is
    concealed_in_autn: bool = True
    concealed_in_auts: bool = True
    amf_in_mac_s: bool = False
    spare: int = field(default=0, repr=False)
    slots: bytes = field(default=bytes(32 * _SLOT_SIZE), repr=False)

    @classmethod
    def from_bytes(cls, data: bytes) -> SqnFile:
        _require("an SQN file", data, 14, or_more=True)
        return cls(
            *_rules(data[0], data[2:14]),
            accept_next=bool(data[0] & _ACCEPT_NEXT),
            concealed_in_autn=bool(data[1] & 0x01),
            concealed_in_auts=bool(data[1] & 0x02),
            amf_in_mac_s=bool(data[1] & 0x04),
            spare=data[1] & 0xF8,
            slots=data[14:],
        )

    def to_bytes(self) -> bytes:
        second = self.concealed_in_autn | self.concealed_in_auts << 1 | self.amf_in_mac_s << 2 | self.spare
        return bytes([self._flags() | self.accept_next * _ACCEPT_NEXT, second]) + self._limits() + self.slots


@dataclass(frozen=True)
class SqnSettings(_SqnRules):
    """The SJS1's SQN settings; its slots are a file of their own. `SqnSettings()` is that of a new card."""

    highest_at: int = 0  # the offset of the highest SQN among the slots
    spare: int = field(default=0, repr=False)

    @classmethod
    def from_bytes(cls, data: bytes) -> SqnSettings:
        _require("the file of SQN settings", data, 15)
        return cls(*_rules(data[0], data[3:]), int.from_bytes(data[1:3], "big"), data[0] & 0x80)

    def to_bytes(self) -> bytes:
        return bytes([self._flags() | self.spare]) + self.highest_at.to_bytes(2, "big") + self._limits()


@dataclass(frozen=True)
class AuthCounter:
    """How many more challenges an SJS1 answers; None for no limit."""

    left: int | None = None

    @classmethod
    def from_bytes(cls, data: bytes) -> AuthCounter:
        _require("the authentication counter", data, 4)
        return cls(None if data == b"\xff" * 4 else int.from_bytes(data, "big"))

    def to_bytes(self) -> bytes:
        return b"\xff" * 4 if self.left is None else self.left.to_bytes(4, "big")


def _require(what: str, data: bytes, size: int, *, or_more: bool = False) -> None:
    if len(data) < size or (len(data) > size and not or_more):
        raise InputError(f"{what} has {'at least ' * or_more}{size} bytes, not {len(data)}")


_R = [Part(f"r{n}", 1) for n in range(1, 6)]
_C = [Part(f"c{n}", 16) for n in range(1, 6)]
_LIMITS = Part("max_delta", 6), Part("age_limit", 6)

_CONFIGURATION = Part("configuration", 1)
_BEFORE_TUAK_KEY = _CONFIGURATION, Part("lengths", 1), Part("iterations", 1), Part("operator_key", 32)
_KEY_LAYOUTS = {  # by the size of TUAK's K
    0: Layout(_CONFIGURATION, Part("k", 16), Part("operator_key", 16), Part("tuak", REST)),
    16: Layout(*_BEFORE_TUAK_KEY, Part("k", 16), Part("unused", 16)),
    32: Layout(*_BEFORE_TUAK_KEY, Part("k", 32)),
}


class _KeyFile(Codec):
    """Its first byte tells where its keys lie."""

    def decode(self, data: bytes) -> Decoded:
        return _KEY_LAYOUTS[_tuak_key_size(data)].decode(data)

    def encode(self, value: Typed, current: bytes) -> bytes:
        if first := named(value).get(_CONFIGURATION.name):
            current = _KEY_LAYOUTS[0].encode({_CONFIGURATION.name: first}, current)
        return _KEY_LAYOUTS[_tuak_key_size(current)].encode(value, current)


AUTH_KEY = _KeyFile()
CONSTANTS = Layout(*_R, *_C)
SQN_FILE = Layout(
    Part("checks", 1),
    Part("concealment", 1),
    *_LIMITS,
    Part("slots", REST),
    brief=("checks", "concealment", "max_delta", "age_limit"),
)
SJS1_KEY = Layout(Part("k", 16))
SJS1_OPERATOR_KEY = Layout(Part("kind", 1, Choice({0: "op", 1: "opc"})), Part("operator_key", 16, HEX))
SJS1_ALGORITHMS = Layout(*AlgorithmPair.parts())
SJS1_CONSTANTS = Layout(*_C, *_R)
SJS1_SQN_SETTINGS = Layout(Part("checks", 1), Part("highest_at", 2), *_LIMITS)
