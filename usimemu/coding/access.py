"""Access rules: which keys an operation on a file needs (TS 102 221 9.2)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from itertools import product

from usimemu.coding.keys import ADM1, PIN1, is_adm, key_name, parse_key_name
from usimemu.coding.tlv import encode_tlv, iter_tlv
from usimemu.errors import InputError

_MOST_ALTERNATIVES = 64
_DEEPEST_NESTING = 8
_INCREASE_INSTRUCTION = b"\x32"


class Operation(Enum):
    """The value is the bit in the access mode byte. INCREASE has none: its instruction names it."""

    READ = 0x01
    UPDATE = 0x02
    DEACTIVATE = 0x08
    ACTIVATE = 0x10
    INCREASE = 0x00

    __hash__ = object.__hash__  # an enum's own is written in Python, and a card needs it for most commands


@dataclass(frozen=True)
class Condition:
    """Met once every key of any one alternative is verified."""

    alternatives: tuple[frozenset[int], ...]

    @classmethod
    def of_key(cls, reference: int) -> Condition:
        return cls((frozenset({reference}),))

    @classmethod
    def any_of(cls, parts: Iterable[Condition]) -> Condition:
        return cls(tuple(dict.fromkeys(keys for part in parts for keys in part.alternatives)))

    @classmethod
    def all_of(cls, parts: Iterable[Condition]) -> Condition:
        result = ALWAYS
        for part in parts:
            joined = dict.fromkeys(a | b for a, b in product(result.alternatives, part.alternatives))
            result = cls(tuple(joined)[:_MOST_ALTERNATIVES])
        return result

    @classmethod
    def parse(cls, text: str) -> Condition:
        """Read `ALW`, `NEV`, or keys joined with `and` and `or`."""
        words = " ".join(text.upper().split())
        if words in ("ALW", "ALWAYS"):
            return ALWAYS
        if words in ("NEV", "NEVER"):
            return NEVER
        return cls(tuple(frozenset(map(parse_key_name, keys.split(" AND "))) for keys in words.split(" OR ")))

    def met_by(self, verified: set[int]) -> bool:
        return any(map(verified.issuperset, self.alternatives))

    def to_bytes(self) -> bytes:
        if not self.alternatives:
            return b"\x97\x00"
        if frozenset() in self.alternatives:
            return b"\x90\x00"
        groups = [
            _group(0xAF, [bytes([0xA4, 6, 0x83, 1, key, 0x95, 1, 0x08]) for key in sorted(keys)])
            for keys in self.alternatives
        ]
        return _group(0xA0, groups)

    def __str__(self) -> str:
        if frozenset() in self.alternatives:
            return "ALW"
        return " or ".join(" and ".join(map(key_name, sorted(keys))) for keys in self.alternatives) or "NEV"


ALWAYS = Condition((frozenset(),))
NEVER = Condition(())


@dataclass(frozen=True)
class AccessRule:
    """The condition of each operation. One that is not named is never allowed (9.2.2)."""

    conditions: tuple[tuple[Operation, Condition], ...] = ()

    @classmethod
    def of(cls, conditions: Mapping[Operation, Condition]) -> AccessRule:
        return cls(tuple((op, conditions[op]) for op in Operation if conditions.get(op, NEVER) != NEVER))

    @classmethod
    @lru_cache(maxsize=256)
    def from_bytes(cls, data: bytes) -> AccessRule:
        """Read the expanded format: a record of EF_ARR, or the value of tag AB (9.2.6)."""
        rules: list[tuple[list[Operation], list[Condition]]] = []
        for item in iter_tlv(data):
            if 0x80 <= item.tag <= 0x8F or item.tag == 0x9C:
                rules.append((_operations(item.tag, item.value), []))
            elif rules:
                rules[-1][1].append(_condition(item.tag, item.value))
        # Conditions that follow one access mode must all hold; only tag A0 offers a choice (annex E).
        return cls._joined((operations, Condition.all_of(found)) for operations, found in rules if found)

    @classmethod
    def from_compact(cls, data: bytes) -> AccessRule:
        """Read the value of tag 8C: an access mode byte, then a byte for each of its bits (9.2.5)."""
        rules = []
        rest = iter(data)
        for mode in rest:
            for bit, byte in zip([1 << n for n in range(6, -1, -1) if mode >> n & 1], rest, strict=False):
                rules.append((_operations(0x80, bytes([bit | mode & 0x80])), _compact_condition(byte)))
        return cls._joined(rules)

    @classmethod
    def _joined(cls, rules: Iterable[tuple[list[Operation], Condition]]) -> AccessRule:
        conditions: dict[Operation, Condition] = {}
        for operations, condition in rules:
            for operation in operations:
                conditions[operation] = Condition.any_of([conditions.get(operation, NEVER), condition])
        return cls.of(conditions)

    def with_keys(self, renamed: Mapping[int, int]) -> AccessRule:
        """The same rule, with other key references in the place of some."""
        if not renamed:
            return self
        return AccessRule.of(
            {
                operation: Condition(
                    tuple(frozenset(renamed.get(k, k) for k in keys) for keys in found.alternatives)
                )
                for operation, found in self.conditions
            }
        )

    def condition(self, operation: Operation) -> Condition:
        for named, condition in self.conditions:
            if named is operation:
                return condition
        return NEVER

    def to_bytes(self) -> bytes:
        modes: dict[Condition, int] = {}
        increase = b""
        for operation, condition in self.conditions:
            if operation is Operation.INCREASE:
                increase = encode_tlv(0x84, _INCREASE_INSTRUCTION) + condition.to_bytes()
            else:
                modes[condition] = modes.get(condition, 0) | operation.value
        rules = b"".join(bytes([0x80, 1, mode]) + condition.to_bytes() for condition, mode in modes.items())
        return rules + increase or b"\x80\x01\x7f" + NEVER.to_bytes()

    def __str__(self) -> str:
        return ", ".join(f"{op.name.lower()} {condition}" for op, condition in self.conditions) or "no access"


def _group(tag: int, members: list[bytes]) -> bytes:
    return members[0] if len(members) == 1 else encode_tlv(tag, b"".join(members))


def _operations(tag: int, value: bytes) -> list[Operation]:
    if tag == 0x80 and len(value) == 1:
        bits = value[0] & 0x07 if value[0] & 0x80 else value[0]  # with b8 set, b7 to b4 are proprietary
        return [operation for operation in Operation if operation.value & bits]
    return [Operation.INCREASE] if tag == 0x84 and _INCREASE_INSTRUCTION in value else []


def _condition(tag: int, value: bytes, depth: int = 0) -> Condition:
    """Whatever the card cannot determine, it does not grant (9.2.0)."""
    if tag == 0x90:
        return ALWAYS
    if tag == 0x9E and len(value) == 1:
        return _compact_condition(value[0])
    with suppress(InputError):
        if tag == 0xA4:
            keys = [item.value for item in iter_tlv(value) if item.tag == 0x83]
            return Condition.any_of(Condition.of_key(key[0]) for key in keys if len(key) == 1)
        if tag in (0xA0, 0xAF) and depth < _DEEPEST_NESTING:
            parts = [_condition(item.tag, item.value, depth + 1) for item in iter_tlv(value)]
            return Condition.all_of(parts) if tag == 0xAF and parts else Condition.any_of(parts)
    return NEVER


def _compact_condition(byte: int) -> Condition:
    """TS 102 221 annex E: 00 is always, 10 the user's PIN and 90 the administrator's key.

    Real cards also put an ADM key's reference into the low half: 1A guards sysmocom's key files.
    """
    if byte == 0x00:
        return ALWAYS
    if byte & 0x70 != 0x10:
        return NEVER
    if is_adm(byte & 0x0F):
        return Condition.of_key(byte & 0x0F)
    return Condition.of_key(ADM1 if byte & 0x80 else PIN1)
