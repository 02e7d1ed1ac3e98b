"""What a case needs of a lab, and the tasks that its steps give the operator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum
from typing import NamedTuple

from usimemu.bench.enb.stations import describe
from usimemu.coding.identities import Guti, Plmn
from usimemu.conformance.steps.actions import (
    Action,
    Answer,
    Inject,
    Insert,
    Page,
    Pin,
    Power,
    Prefer,
    Select,
    Send,
    SetCells,
    User,
)
from usimemu.conformance.steps.script import Script
from usimemu.nas.cells import Access, Cell, Level, Rat


class Kind(Enum):
    """As a hook reads it in USIMEMU_ACTION."""

    CELL_ON = "cell-on"
    CELL_OFF = "cell-off"
    CELL_LEVEL = "cell-level"
    POWER_ON = "power-on"
    POWER_OFF = "power-off"
    POWER_CUT = "power-cut"
    SELECT_AUTOMATIC = "select-automatic"
    SELECT_MANUAL = "select-manual"
    SELECT_PLMN = "select-plmn"
    PREFER = "prefer"
    ATTACH = "attach"
    DETACH = "detach"
    CALL = "call"
    CONNECT = "connect"


class Task(NamedTuple):
    kind: Kind
    text: str
    cell: Cell | None = None
    level: Level | None = None
    plmn: Plmn | None = None
    csg: int | None = None
    more: bool = False  # it is to take effect together with the next task

    def environment(self) -> dict[str, str]:
        cell = self.cell
        plmn, csg = (cell.plmn, cell.csg) if cell else (self.plmn, self.csg)
        return {
            "ACTION": self.kind.value,
            "TEXT": self.text,
            "CELL": cell.name if cell else "",
            "PLMN": str(plmn or ""),
            "MCC": plmn.mcc if plmn else "",
            "MNC": plmn.mnc if plmn else "",
            "TAC": f"{cell.code:04X}" if cell else "",
            "LEVEL": self.level.name.lower() if self.level is not None else "",
            "CSG": "" if csg is None else str(csg),
            "MORE": "yes" if self.more else "",
        }


_PLAIN: dict[Power | User, Task] = {
    Power.ON: Task(Kind.POWER_ON, "Switch the ME on."),
    Power.OFF: Task(Kind.POWER_OFF, "Switch the ME off, and let it shut down."),
    Power.CUT: Task(Kind.POWER_CUT, "Cut the ME's power, without letting it shut down."),
    User.ATTACH: Task(Kind.ATTACH, "Make the ME attach, as with AT+CGATT=1."),
    User.DETACH: Task(Kind.DETACH, "Make the ME detach, as with AT+CGATT=0."),
    User.CALL: Task(Kind.CALL, "Make the ME start a call."),
    User.CONNECT: Task(Kind.CONNECT, "Make the ME send data, as with a ping. None will get through."),
}
_LEVELS = {Level.SERVING: "the strongest cell", Level.SUITABLE: "a weaker cell that is still usable"}


def task_for(action: Action) -> Task | None:
    """For an action at the ME."""
    match action:
        case Power() | User():
            return _PLAIN[action]
        case Select(manual=False):
            return Task(Kind.SELECT_AUTOMATIC, "Set the ME to automatic network selection.")
        case Select(plmn=None):
            return Task(Kind.SELECT_MANUAL, "Set the ME to manual network selection, and choose nothing yet.")
        case Select(plmn=plmn, csg=csg):
            what = f"the network {plmn}" if csg is None else f"CSG {csg} of the network {plmn}"
            return Task(Kind.SELECT_PLMN, f"On the ME, select {what} by hand.", plmn=plmn, csg=csg)
        case Prefer():
            return Task(Kind.PREFER, f"On the ME, make {action.entry} preferred network {action.place}.")
    return None


def cell_tasks(old: Mapping[Cell, Level], new: Mapping[Cell, Level]) -> Iterator[Task]:
    """Off comes first, so that an eNB is free to be another cell."""
    for cell in old:
        if cell not in new:
            yield Task(Kind.CELL_OFF, f"Switch off {name_of(cell)}.", cell, Level.OFF)
    for cell, level in new.items():
        if cell not in old:
            how = f", as {_LEVELS[level]}" if len(new) > 1 else ""
            yield Task(Kind.CELL_ON, f"Switch on {name_of(cell)}{how}.", cell, level)
        elif old[cell] is not level:
            yield Task(Kind.CELL_LEVEL, f"Make {name_of(cell)} {_LEVELS[level]}.", cell, level)


def name_of(cell: Cell) -> str:
    csg = "" if cell.csg is None else f", closed to all but CSG {cell.csg}"
    return f"cell {cell.name} ({describe(cell.tai)}{csg})"


def _actions(script: Script) -> Iterator[Action]:
    return (action for _, actions in script.steps for action in actions)


def audible(script: Script, levels: Mapping[Cell, Level]) -> dict[Cell, Level]:
    """A cell of a technology that the variant's ME lacks need not be there."""
    return {cell: level for cell, level in levels.items() if cell.rat in script.settings.rats}


def _stages(script: Script) -> list[dict[Cell, Level]]:
    return [audible(script, action.levels) for action in _actions(script) if isinstance(action, SetCells)]


def cells_of(script: Script) -> tuple[Cell, ...]:
    return tuple(dict.fromkeys(cell for levels in _stages(script) for cell in levels))


def gutis_of(script: Script) -> set[Guti]:
    """Those that the network allocates or pages."""
    given = [action.elements.get("guti") for action in _actions(script) if isinstance(action, Answer | Send)]
    paged = [action.message.guti for action in _actions(script) if isinstance(action, Page)]
    return {guti for guti in given + paged if guti}


def enbs_needed(script: Script) -> int:
    """The most cells that are on the air at once."""
    return max(map(len, _stages(script)))


def obstacle(script: Script) -> str | None:
    """Why no eNB can serve this variant."""
    cells = cells_of(script)
    for cell in cells:
        if cell.rat is not Rat.EUTRAN:
            return f"its cell {cell.name} is {cell.rat.value.upper()}"
        if cell.access in (Access.NB_S1, Access.SAT_NB_S1):
            return f"its cell {cell.name} is NB-IoT, whose attach without a bearer this MME lacks"
    if script.case.injections or any(
        isinstance(action, Pin | Insert | Inject) for action in _actions(script)
    ):
        return "its steps enter PINs, swap the card or make it misbehave"
    return None if cells else "it puts no cell on the air"
