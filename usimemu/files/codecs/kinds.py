"""The kinds of field that many files have: how a run of bytes reads, and how it is typed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import Any

from usimemu.coding.alpha import decode_alpha, encode_alpha
from usimemu.coding.bcd import is_decimal, pack_digits, unpack_digits
from usimemu.coding.identities import Guti, Plmn
from usimemu.coding.text import parse_hex, parse_integer, printable, quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codec import Field

NONE = "none"


def is_none(text: str) -> bool:
    return text.lower() in (NONE, "deleted", "empty")


def is_blank(data: bytes) -> bool:
    return not data.strip(b"\xff")


def blank(like: bytes) -> bytes:
    return b"\xff" * len(like)


def filled(data: bytes, like: bytes) -> bytes:
    return data.ljust(len(like), b"\xff")


def squeezed(text: str) -> str:
    """A word without its letter case, spaces and punctuation, for comparing spellings."""
    return re.sub(r"[\s._-]+", "", text.lower())


def unknown_field(name: str, valid: Iterable[str]) -> InputError:
    return InputError(f"there is no field {quoted(name)}; {suggestion(name, valid)}")


class Kind:
    """Bytes that read as hex. Other kinds override what differs."""

    def show(self, raw: bytes) -> str:
        return raw.hex().upper()

    def problem(self, raw: bytes) -> str | None:
        return None

    def write(self, text: str, raw: bytes) -> bytes:
        """The bytes that take the place of `raw`."""
        return blank(raw) if is_none(text) else parse_hex(text, size=len(raw) or None)

    def load(self, raw: bytes) -> Any:
        """The value in a dataclass."""
        return raw

    def dump(self, value: Any, size: int) -> bytes:
        return bytes(value)

    def field(self, name: str, offset: int, raw: bytes) -> Field:
        return _field(self, name, offset, raw)


@lru_cache(maxsize=1024)
def _field(kind: Kind, name: str, offset: int, raw: bytes) -> Field:
    """A served card decodes every write, and most fields are as they were in the last one."""
    return Field(name, offset, raw, kind.show(raw), kind.problem(raw))


class OptionalHex(Kind):
    """An identity or a key, which is all FF when there is none."""

    def show(self, raw: bytes) -> str:
        return NONE if is_blank(raw) else super().show(raw)


class Code(Kind):
    """A number that people write in hex."""

    def load(self, raw: bytes) -> int:
        return int.from_bytes(raw, "big")

    def dump(self, value: int, size: int) -> bytes:
        return value.to_bytes(size, "big")


class Number(Code):
    """A number that people write in decimal."""

    def show(self, raw: bytes) -> str:
        return str(self.load(raw))

    def write(self, text: str, raw: bytes) -> bytes:
        return self.dump(parse_integer(text, "the value", 0, 256 ** len(raw) - 1), len(raw))


class Choice(Code):
    """One byte whose low bits, `mask`, have named values. The other bits are kept and ignored."""

    def __init__(self, names: Mapping[int, str], mask: int = 0xFF) -> None:
        self.names = names
        self.mask = mask

    @classmethod
    def of(cls, members: type[IntEnum], mask: int) -> Choice:
        return cls({member.value: member.name.lower().replace("_", "-") for member in members}, mask)

    def load(self, raw: bytes) -> int:
        return raw[0] & self.mask

    def show(self, raw: bytes) -> str:
        return self.names.get(self.load(raw), str(self.load(raw)))

    def problem(self, raw: bytes) -> str | None:
        return None if self.load(raw) in self.names else f"the value {self.load(raw)} is reserved"

    def write(self, text: str, raw: bytes) -> bytes:
        value = self._parse(text)
        if value == self.load(raw):
            return raw
        # The other bits of a byte that was never written are not worth keeping.
        return bytes([value if is_blank(raw) else value | raw[0] & ~self.mask])

    def _parse(self, text: str) -> int:
        for value, name in self.names.items():
            if squeezed(name) == squeezed(text):
                return value
        if is_decimal(text):
            return parse_integer(text, "the value", 0, self.mask)
        raise InputError(f"{quoted(text)} is not known here; {suggestion(text, self.names.values())}")


class Identity(Kind):
    """An identity that codes itself, and knows what is wrong with it."""

    def __init__(self, of: type[Plmn | Guti]) -> None:
        self.of = of

    def load(self, raw: bytes) -> Plmn | Guti:
        return self.of.from_bytes(raw)

    def dump(self, value: Plmn | Guti, size: int) -> bytes:
        return value.to_bytes()

    def show(self, raw: bytes) -> str:
        return str(self.load(raw))

    def problem(self, raw: bytes) -> str | None:
        return self.load(raw).problem

    def write(self, text: str, raw: bytes) -> bytes:
        return blank(raw) if is_none(text) else self.of.parse(text).to_bytes()


class Digits(Kind):
    """Decimal digits, filled with F."""

    def show(self, raw: bytes) -> str:
        return unpack_digits(raw).rstrip("F") or NONE

    def problem(self, raw: bytes) -> str | None:
        return None if is_blank(raw) or is_decimal(self.show(raw)) else "its digits must be 0 to 9"

    def write(self, text: str, raw: bytes) -> bytes:
        if is_none(text):
            return blank(raw)
        if not is_decimal(text) or len(text) > 2 * len(raw):
            raise InputError(f"found {quoted(text)}; expected 1 to {2 * len(raw)} decimal digits")
        return pack_digits(text, len(raw))


class Alpha(Kind):
    """A name. An empty text removes it, since `none` might be somebody's name."""

    def show(self, raw: bytes) -> str:
        return super().show(raw) if self.problem(raw) else printable(decode_alpha(raw))

    def problem(self, raw: bytes) -> str | None:
        try:
            decode_alpha(raw)
        except InputError as error:
            return str(error)
        return None

    def write(self, text: str, raw: bytes) -> bytes:
        if not self.problem(raw) and text == self.show(raw).strip():
            return raw
        return filled(encode_alpha(text, len(raw)), raw)


HEX = Kind()
OPTIONAL_HEX = OptionalHex()
CODE = Code()
NUMBER = Number()
NETWORK = Identity(Plmn)
DIGITS = Digits()
ALPHA = Alpha()
