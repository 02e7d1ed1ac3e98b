"""The cells that a recording has heard. A message that names no cell is taken to be in the latest."""

from __future__ import annotations

from collections.abc import Iterator

from usimemu.coding.identities import Plmn
from usimemu.nas.carriers import Carried
from usimemu.nas.cells import Cell, Rat
from usimemu.trace.recent import Recent

_REPEAT_SECONDS = 1


class Broadcasts:
    def __init__(self) -> None:
        self._latest: Recent[Rat | int | None, Cell] = Recent(1024)
        self._told: Recent[Cell, float] = Recent(1024)
        self._umts_plmn: Plmn | None = None

    def latest(self, rat: Rat | None, arfcn: int | None = None) -> Cell | None:
        """With no `rat`, of GERAN or UTRAN: their messages look alike."""
        return (None if arfcn is None else self._latest.get(arfcn)) or self._latest.get(rat)

    def hear(self, carried: Carried, time: float, arfcn: int | None) -> Iterator[Cell]:
        """The cells that `carried` announces, each at most once a second."""
        cells = carried.broadcast
        self._umts_plmn = carried.plmn or self._umts_plmn  # UTRAN has it in another block than the area
        if carried.lac is not None and self._umts_plmn:
            cells = (Cell("", Rat.UTRAN, self._umts_plmn, carried.lac, carried.rac),)
        for cell in cells[:1]:  # a shared cell names its own PLMN first
            self._latest[cell.rat] = self._latest[cell.rat if arfcn is None else arfcn] = cell
            if cell.rat.is_legacy:
                self._latest[None] = cell
        for cell in cells:
            if cell not in self._told or time - self._told[cell] >= _REPEAT_SECONDS:
                self._told[cell] = time
                yield cell
