"""Kinds of field that are made of others, or that name their bits."""

from __future__ import annotations

import re

from usimemu.coding.bcd import pack_digits
from usimemu.coding.identities import Plmn
from usimemu.coding.text import parse_integer, printable, quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.kinds import (
    NONE,
    Choice,
    Identity,
    Kind,
    Number,
    blank,
    filled,
    is_blank,
    is_none,
    squeezed,
)


class Settled(Kind):
    """A kind with several codings of one meaning. Bytes that already mean the text stay as they are."""

    def write(self, text: str, raw: bytes) -> bytes:
        if raw and not self.problem(raw) and text == self.show(raw).strip():
            return raw
        return self.pack(text, raw)

    def pack(self, text: str, raw: bytes) -> bytes:
        raise NotImplementedError


class Flags(Settled):
    """Named bits, from bit 1 of the first byte up, written with `+` between. Other bits are kept."""

    def __init__(self, *names: str) -> None:
        self.names = names

    def show(self, raw: bytes) -> str:
        bits = int.from_bytes(raw, "little")
        return "+".join(name for place, name in enumerate(self.names) if bits >> place & 1) or NONE

    def pack(self, text: str, raw: bytes) -> bytes:
        places = {squeezed(name): place for place, name in enumerate(self.names[: 8 * len(raw)])}
        bits = 0 if is_blank(raw) else int.from_bytes(raw, "little") >> len(self.names) << len(self.names)
        for word in () if is_none(text) else text.split("+"):
            if squeezed(word) not in places:
                raise InputError(f"{quoted(word)} is not known here; {suggestion(word, self.names)}")
            bits |= 1 << places[squeezed(word)]
        return bits.to_bytes(len(raw), "little")


class OptionalNumber(Number):
    """A number that is all FF when there is none."""

    def show(self, raw: bytes) -> str:
        return NONE if is_blank(raw) else super().show(raw)

    def write(self, text: str, raw: bytes) -> bytes:
        return blank(raw) if is_none(text) else super().write(text, raw)


class Setting(Choice):
    """A choice in a file that may never have been written."""

    def show(self, raw: bytes) -> str:
        return NONE if is_blank(raw) else super().show(raw)

    def problem(self, raw: bytes) -> str | None:
        return None if is_blank(raw) else super().problem(raw)

    def write(self, text: str, raw: bytes) -> bytes:
        if is_none(text):
            return blank(raw)
        return super().write(text, b"\x00" if is_blank(raw) else raw)


class Text(Settled):
    """UTF-8, filled with FF."""

    def show(self, raw: bytes) -> str:
        return super().show(raw) if self.problem(raw) else printable(raw.rstrip(b"\xff").decode()) or NONE

    def problem(self, raw: bytes) -> str | None:
        text = raw.rstrip(b"\xff")
        return None if text.decode(errors="replace").encode() == text else "the text is not UTF-8"

    def pack(self, text: str, raw: bytes) -> bytes:
        if printable(text) != text:
            raise InputError(f"{quoted(text)} has a control character; expected plain text")
        return filled(b"" if is_none(text) else text.encode(), raw)


class Counted(Settled):
    """A length of `width` bytes, and that many bytes of another kind."""

    def __init__(self, kind: Kind, width: int = 1) -> None:
        self.kind = kind
        self.width = width

    def _value(self, raw: bytes) -> bytes:
        length = 0 if is_blank(raw[: self.width]) else int.from_bytes(raw[: self.width], "big")
        return raw[self.width : self.width + length]

    def show(self, raw: bytes) -> str:
        return self.kind.show(self._value(raw)) if self._value(raw) else NONE

    def problem(self, raw: bytes) -> str | None:
        length = int.from_bytes(raw[: self.width], "big")
        if not is_blank(raw[: self.width]) and length > len(raw) - self.width:
            return f"the length is {length}, and {max(0, len(raw) - self.width)} bytes follow"
        return self.kind.problem(self._value(raw))

    def pack(self, text: str, raw: bytes) -> bytes:
        value = b"" if is_none(text) else self.kind.write(text, b"")
        length = parse_integer(str(len(value)), "the length", 0, 254)
        return filled(length.to_bytes(self.width, "big") + value, raw)


class Joined(Settled):
    """Several kinds in one entry of a list, written with `separator` between. The first marks it unused."""

    def __init__(self, separator: str, example: str, *pieces: tuple[int, Kind]) -> None:
        self.separator = separator
        self.example = example
        self.pieces = pieces

    def _split(self, raw: bytes) -> list[tuple[Kind, bytes]]:
        found = []
        for size, kind in self.pieces:
            found.append((kind, raw[:size]))
            raw = raw[size:]
        return found

    def show(self, raw: bytes) -> str:
        texts = [kind.show(piece) for kind, piece in self._split(raw)]
        return NONE if texts[0] == NONE else self.separator.join(texts)

    def problem(self, raw: bytes) -> str | None:
        problems = (kind.problem(piece) for kind, piece in self._split(raw))
        return None if self.show(raw) == NONE else next(filter(None, problems), None)

    def pack(self, text: str, raw: bytes) -> bytes:
        if is_none(text):
            return blank(raw)
        texts = text.split(self.separator)
        if len(texts) != len(self.pieces):
            raise InputError(f"found {quoted(text)}; write it like {self.example}")
        return b"".join(
            kind.write(t.strip(), old) for t, (kind, old) in zip(texts, self._split(raw), strict=True)
        )


class WildNetwork(Identity):
    """A PLMN in which the digit D stands for any."""

    def problem(self, raw: bytes) -> str | None:
        return None if re.fullmatch("[0-9D]{3}-[0-9D]{2,3}", self.show(raw)) else super().problem(raw)

    def write(self, text: str, raw: bytes) -> bytes:
        match = re.fullmatch("([0-9D]{3})[-/]?([0-9D]{2})([0-9D]?)", text.upper())
        return pack_digits(match[1] + (match[3] or "F") + match[2]) if match else super().write(text, raw)


OPTIONAL_NUMBER = OptionalNumber()
TEXT = Text()
WILD_NETWORK = WildNetwork(Plmn)
YES_OR_NO = Setting({0: "no", 1: "yes"}, 0x01)
