"""Expected bytes, with `x` for each nibble that is free."""

from __future__ import annotations

import re
from typing import NamedTuple

from usimemu.coding.text import quoted
from usimemu.errors import InputError


class Pattern(NamedTuple):
    nibbles: str
    barred: tuple[tuple[int, str], ...] = ()  # what free nibbles must not be, each from its place on

    @classmethod
    def parse(cls, text: str, room: int | None = None) -> Pattern:
        """`0x` at the start of a word is a prefix before a digit, and a zero and a free nibble when alone.

        Before an `x` it is a prefix if every word has one, or if the pattern would not fit into `room` bytes.
        """
        words = re.findall(r"[^\s:,]+", text.lower())
        nibbles = "".join(re.sub("^0x(?=[0-9a-f])", "", word) for word in words)
        if all(re.match("0x.", word) for word in words) and (
            len(nibbles) < sum(map(len, words)) or (room is not None and len(nibbles) > 2 * room)
        ):
            nibbles = "".join(word[2:] for word in words)
        if not re.fullmatch("([0-9a-fx]{2})+", nibbles):
            raise InputError(
                f"{quoted(text)} is not a pattern: expected pairs of hex digits, with x for a free one"
            )
        return cls(nibbles)

    @property
    def size(self) -> int:
        return len(self.nibbles) // 2

    def filled(self, size: int, nibble: str) -> Pattern:
        return self._replace(nibbles=self.nibbles.ljust(2 * size, nibble))

    def mismatches(self, actual: str) -> list[int]:
        """The offsets of the bytes that differ. In the hex `actual`, `?` is a nibble that was not seen."""
        pairs = enumerate(zip(self.nibbles, actual.ljust(len(self.nibbles), "-"), strict=False))
        wrong = {n for n, (wanted, found) in pairs if wanted not in ("x", found) and found != "?"}
        for start, text in self.barred:
            wrong.update(range(start, start + len(text)) if actual.startswith(text, start) else ())
        return sorted({n // 2 for n in wrong})

    def is_decided_by(self, actual: str) -> bool:
        """Whether every fixed nibble was seen."""
        return all(wanted == "x" or found != "?" for wanted, found in zip(self.nibbles, actual, strict=False))

    def nearest(self, data: bytes) -> bytes:
        """The bytes that match and are otherwise `data`."""
        found = data.hex().ljust(len(self.nibbles), "f")
        return bytes.fromhex("".join(f if w == "x" else w for w, f in zip(self.nibbles, found, strict=False)))
