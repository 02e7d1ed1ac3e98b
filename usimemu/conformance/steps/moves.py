"""A script as the judge walks it: one list of actions, each with the cells that are on the air by then."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from usimemu.conformance.steps.actions import Action, Page, Receive, SetCells, Silence
from usimemu.conformance.steps.script import Script
from usimemu.nas.cells import Cell, Level, Rat
from usimemu.nas.messages import Domain, Name

PAGING_TIME = 5  # seconds in which paging is answered, or must stay unanswered


class Move(NamedTuple):
    step: int  # its place among the script's steps
    action: Action
    on_air: Mapping[Cell, Level]
    paged: Page | None = None  # it is what this paging demands, and no action of its own


def moves_of(script: Script) -> Iterator[Move]:
    on_air: Mapping[Cell, Level] = {}
    for step, (_, actions) in enumerate(script.steps):
        for action in actions:
            on_air = action.levels if isinstance(action, SetCells) else on_air
            yield Move(step, action, on_air)
            if isinstance(action, Page) and action.answer is not None:
                yield Move(step, _after_paging(action), on_air, action)


def _after_paging(page: Page) -> Receive | Silence:
    if not page.answer:
        return Silence(PAGING_TIME, (page.cell,))
    name = Name.SERVICE_REQUEST
    if page.message.domain is Domain.CS:
        name = Name.EXTENDED_SERVICE_REQUEST if page.cell.rat is Rat.EUTRAN else Name.PAGING_RESPONSE
    return Receive(name, (page.cell,), PAGING_TIME)


def may_be(found: Cell | None, cell: Cell) -> bool:
    """Whether what the evidence says of a cell, which may be nothing, fits one of the case's."""
    if found is None:
        return True
    if (found.rat, found.plmn, found.code) != (cell.rat, cell.plmn, cell.code):
        return False
    if found.name and cell.name:
        return found.name == cell.name
    return (None in (found.rac, cell.rac) or found.rac == cell.rac) and found.csg in (None, cell.csg)


def among(found: Cell | None, cells: Iterable[Cell]) -> bool:
    return any(may_be(found, cell) for cell in cells)


def on_cells(cells: Iterable[Cell]) -> str:
    names = " or ".join(cell.name for cell in cells)
    return f" on cell {names}" if names else ""


def quiet_words(silence: Silence) -> str:
    return f"silence{on_cells(silence.cells)} for {silence.seconds} s"


def with_areas(cells: Iterable[Cell]) -> str:
    return " and ".join(f"cell {cell.name} ({cell.area})" for cell in cells) or "no cell"
