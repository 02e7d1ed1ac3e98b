"""What the doctor finds, and the changes that mend it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from usimemu.coding.path import FilePath
from usimemu.files.codecs.services import with_service

Mend = Callable[[bytes], bytes]  # from a file's contents to the mended ones


@dataclass(frozen=True)
class Finding:
    """A fault can stop a card from attaching; anything else is a warning."""

    code: str
    message: str
    remedy: str = ""
    is_fault: bool = True
    mends: dict[FilePath, Mend] = field(default_factory=dict, compare=False)
    blocked: int | None = None  # the PIN that its unblock code would mend


def replaced_by(data: bytes) -> Mend:
    return lambda _: data


def switch_off(table: FilePath, *numbers: int) -> dict[FilePath, Mend]:
    def mend(data: bytes) -> bytes:
        for number in numbers:
            data = with_service(table, data, number, False)
        return data

    return {table: mend}
