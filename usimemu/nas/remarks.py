"""What a run knows and the air does not say, as GSMTAP log packets in the run's capture.

Each is the word `usimemu` and one JSON object: `cell` for the cell of the messages that follow, `cells` for
all that are on the air, `power`, `card`, `released` with the side that did it, or `run` at the end.
"""

from __future__ import annotations

import json
import struct
from collections.abc import Callable
from dataclasses import fields
from enum import Enum
from typing import Any

from usimemu.coding.identities import Plmn
from usimemu.nas.carried import Carried
from usimemu.nas.cells import Access, Cell, Level, Rat

_NAME, _NOTICE = b"usimemu", 5
# Seconds, microseconds, program, process, level, subsystem, source file and line.
_HEADER = struct.Struct(">8x16s4xB3x16s32x4x")
_READERS: dict[str, Callable[[Any], object]] = {"name": str, "rat": Rat, "plmn": Plmn.parse, "access": Access}


def write(said: Carried) -> bytes:
    remark: dict[str, object] = {}
    if said.cell:
        remark["cell"] = _spelt(said.cell)
    if said.levels is not None:
        remark["cells"] = [
            _spelt(cell) | {"level": level.name.lower()} for cell, level in said.levels.items()
        ]
    if said.powered is not None:
        remark["power"] = "on" if said.powered else "off"
    if said.card_off:
        remark["card"] = "off"
    if said.released:
        remark["released"] = "me" if said.uplink else "network"
    return (
        _HEADER.pack(_NAME, _NOTICE, b"run") + _NAME + b" " + json.dumps(remark or {"run": "ended"}).encode()
    )


def read(packet: bytes) -> Carried:
    """The log of another program tells nothing."""
    word, _, text = packet[_HEADER.size :].partition(b" ")
    if word != _NAME or _HEADER.unpack_from(packet)[0].rstrip(b"\x00") != _NAME:
        return Carried()
    remark = json.loads(text)
    levels = {_cell(each): Level[each["level"].upper()] for each in remark.get("cells", ())}
    return Carried(
        uplink=remark["released"] == "me" if "released" in remark else None,
        released="released" in remark,
        cell=_cell(remark["cell"]) if "cell" in remark else None,
        powered=remark["power"] == "on" if "power" in remark else None,
        card_off=remark.get("card") == "off",
        levels=levels if "cells" in remark else None,
    )


def _spelt(cell: Cell) -> dict[str, object]:
    values = {f.name: value for f in fields(cell) if (value := getattr(cell, f.name)) != f.default}
    return {
        name: value.value if isinstance(value, Enum) else str(value) if isinstance(value, Plmn) else value
        for name, value in values.items()
    }


def _cell(spelt: dict[str, Any]) -> Cell:
    given: dict[str, Any] = {
        f.name: _READERS.get(f.name, _number)(spelt[f.name]) for f in fields(Cell) if f.name in spelt
    }
    return Cell(**given)


def _number(value: object) -> int:
    if not isinstance(value, int) or not 0 <= value < 2**27:
        raise ValueError(value)
    return value
