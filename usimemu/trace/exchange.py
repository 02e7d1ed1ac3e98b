"""What a trace is made of."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK

_STAR = MASK[:1].encode()


class Exchange(NamedTuple):
    """A command and the card's answer, which ends in a status word. GET RESPONSE is one of its own."""

    command: bytes
    response: bytes
    time: float | None = None  # seconds since 1970


class Reset(NamedTuple):
    """The card was reset or powered up. `atr` is empty where it was not seen."""

    atr: bytes
    time: float | None = None


class Injection(NamedTuple):
    """A fault that was put into the card on purpose, in words."""

    text: str
    time: float | None = None


class Cut(NamedTuple):
    """A command of which the end or the answer is missing, so that its effect is not known."""

    command: bytes  # as much as there is: one byte of noise, or none where only an answer was seen
    time: float | None = None
    where: str = ""  # in its file


class Selection(NamedTuple):
    """A modem selected a file by itself, for +CRSM: the first of `paths` that the card has."""

    paths: tuple[FilePath, ...]
    time: float | None = None


Record = Exchange | Reset  # what passes between a terminal and a card
Logged = Record | Injection | Cut | Selection  # what a file may hold


def mask(secret: bytes) -> bytes:
    """What a trace holds in place of a secret: as many asterisks (2A), which every format can carry."""
    return _STAR * len(secret)


def is_masked(data: bytes) -> bool:
    return bool(data) and not data.strip(_STAR)
