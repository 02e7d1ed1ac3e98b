"""Whose doing it is when a request is not the one that the case has next, or does not come."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NoReturn

from usimemu.conformance.steps.actions import Receive
from usimemu.conformance.steps.moves import Move, among, may_be, on_cells, with_areas
from usimemu.conformance.steps.scene import Scene
from usimemu.conformance.steps.traffic import MOST_ATTEMPTS, Heard
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Layer


def refuse_cell(scene: Scene, heard: Heard, step: int, stages: Sequence[Move]) -> None:
    """Stop if the case has no such cell on the air in any of `stages`."""
    if scene.exact or heard.barred or any(among(heard.cell, move.on_air) for move in stages):
        return
    reason = f"the ME sent {scene.named(heard)}, but the network should have only"
    reason += f" {with_areas(stages[-1].on_air)} on the air here"
    if not among(heard.cell, scene.traffic.cells):
        reason += f"; if that is meant, add {_option_for(scene, heard.cell, stages[-1])}"
    scene.findings.left(step, reason)


def _option_for(scene: Scene, found: Cell | None, move: Move) -> str:
    """The values that would make `found` the cell that `move` is about."""
    meant = (move.action.cells if isinstance(move.action, Receive) else ()) or tuple(move.on_air)
    for cell in meant:
        if found is None or cell.rat is not found.rat:
            continue
        own, actual = (cell.plmn, found.plmn) if cell.code == found.code else (cell.area, found.area)
        kind = "" if cell.code == found.code else type(own).__name__[:3].lower()  # a LAI looks like a TAI
        for name, text in scene.script.case.values.items():
            if text.upper() == str(own) and kind in name:
                return f"--set {name}={actual}"
    return "the areas with --set"


def blame_unasked(scene: Scene, heard: Heard, step: int) -> None:
    """For a request where no step speaks of the ME. Only the reference ME is held to silence there."""
    sent = f"the ME sent {scene.named(heard)}"
    if scene.exact:
        scene.findings.fail(step, f"{sent} in step {heard.event.at.step}, which no step expects")
    if heard.hasty:
        scene.findings.fail(step, f"{sent} after {MOST_ATTEMPTS} attempts, with no pause")
    if heard.barred:
        scene.findings.fail(step, f"{sent}, where it had been rejected")
    if scene.told:
        scene.findings.unsure(step, f"{sent}, which no step expects")


def do_without(scene: Scene, step: int, wanted: Receive) -> None:
    """An optional message did not come. A run's own network was there to see the ME do nothing."""
    if scene.told:
        scene.findings.unsure(step, f"no {wanted.name.value} came; the ME may have acted without one")
    else:
        scene.findings.unobserved.add(step)


def blame_other(scene: Scene, heard: Heard, move: Move, wanted: Receive) -> NoReturn:
    """For a request in place of the one that `move` wants."""
    what = wanted.name.value + on_cells(wanted.cells)
    reason = f"expected {what}, but the ME sent {scene.named(heard)}"
    if excuse := None if scene.exact or heard.barred or heard.hasty else _excuse(scene, heard, move, wanted):
        scene.findings.left(move.step, f"{reason}; {excuse}")
    scene.findings.fail(move.step, reason)


def _excuse(scene: Scene, heard: Heard, move: Move, wanted: Receive) -> str | None:
    if heard.message.layer is Layer.MM and any(cell.combined for cell in wanted.cells):
        return "the cell should be in network operation mode I"
    if not wanted.cells or among(heard.cell, wanted.cells):
        return None
    if not among(heard.cell, move.on_air):
        return f"the network should have only {with_areas(move.on_air)} on the air here"
    if not any(cell in scene.traffic.shown for cell in wanted.cells):
        return f"nothing shows that {with_areas(wanted.cells)} was on the air"
    used = next(cell for cell in move.on_air if may_be(heard.cell, cell))
    for cell in wanted.cells:
        is_peer = (cell.plmn, cell.technology, cell.csg) == (used.plmn, used.technology, used.csg)
        if is_peer and move.on_air.get(cell, 0) > move.on_air[used]:
            return f"cell {cell.name} should be the stronger one"
    return None
