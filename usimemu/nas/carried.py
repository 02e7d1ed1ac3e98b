"""What one PDU of a protocol around NAS tells, and the reading of such a PDU's ASN.1 value."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from usimemu.coding.identities import Plmn
from usimemu.nas.cells import Cell, Level
from usimemu.nas.messages import Message


class Carried(NamedTuple):
    """Only a remark gives a cell its name."""

    uplink: bool | None = None
    nas: tuple[bytes, ...] = ()
    ran_id: int | None = None  # the base station's number for the connection
    core_id: int | None = None
    initial: bool = False  # it opens the connection
    s_tmsi: int | None = None  # the M-TMSI or 5G-TMSI with which it does so
    released: bool = False
    cell: Cell | None = None  # where the ME is, or is paged
    broadcast: tuple[Cell, ...] = ()  # one for each PLMN and area that is announced
    plmn: Plmn | None = None  # a UTRAN cell announces its PLMN and its area apart
    lac: int | None = None
    rac: int | None = None
    paged: tuple[Message, ...] = ()
    powered: bool | None = None
    card_off: bool = False
    levels: Mapping[Cell, Level] | None = None


class Tree:
    """Each field and alternative in one of pycrate's values, at any depth, by its name without a release."""

    def __init__(self, value: Any) -> None:
        self.items: list[tuple[str, Any]] = []
        self._walk(value)
        self._first = dict(reversed(self.items))

    def _walk(self, value: Any) -> None:
        if type(value) is list:
            for item in value:
                self._walk(item)
        elif type(value) is dict or (type(value) is tuple and value and type(value[0]) is str):
            for name, item in value.items() if type(value) is dict else (value,):
                self.items.append((_bare(name), item))
                self._walk(item)

    def __contains__(self, name: str) -> bool:
        return name in self._first

    def first(self, *names: str) -> Any:
        return next((self._first[name] for name in names if name in self._first), None)

    def all(self, *names: str) -> list[Any]:
        return [value for name, value in self.items if name in names]

    def number(self, *names: str) -> int | None:
        """An integer, a bit string or an octet string."""
        value = self.first(*names)
        if isinstance(value, bytes):
            return int.from_bytes(value, "big")
        return value[0] if isinstance(value, tuple) else value  # type: ignore[no-any-return]


@cache
def _bare(name: str) -> str:
    return re.sub(r"-r[0-9]+$", "", name)
