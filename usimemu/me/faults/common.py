"""What a fault is, and the kinds that differ only in a file."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.coding.path import FilePath
from usimemu.me.equipment import Parts
from usimemu.me.sim import Sim


class Fault(NamedTuple):
    summary: str
    parts: Parts


def never_storing(*names: str) -> Parts:
    class Forgetful(Sim):
        def store(self, name: str, records: list[bytes]) -> None:
            if name not in names:
                super().store(name, records)

    return Parts(sim=Forgetful)


def never_using(*names: str) -> Parts:
    """As if the card lacked them."""

    class Blind(Sim):
        def path(self, name: str) -> FilePath | None:
            return None if name in names else super().path(name)

    return Parts(sim=Blind)
