"""When the operator's actions and the silences between two messages of a capture took place.

No player says there when a step began. The card's traffic, system information and a switch-off detach date
some actions. The others are taken to have come in order, and as early as the case allows.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from usimemu.conformance.steps.actions import ByHand, Power, SetCells, Silence, Unwritten, Wait
from usimemu.conformance.steps.moves import Move, among, quiet_words, with_areas
from usimemu.conformance.steps.outcome import Doubt
from usimemu.conformance.steps.scene import ON_S1AP, RECORD_ON, Scene
from usimemu.conformance.steps.traffic import INSTANT, Sign
from usimemu.nas.cells import Cell, Level
from usimemu.trace.timeline import CellSeen, CellsSet, Vantage

OFF = (Power.OFF, Power.CUT)
QUICKEST_HAND = 5  # seconds in which nobody restarts an ME or swaps a cell
_START_OF_LAB = 20  # seconds in which base stations are set up before the case, whether or not they are heard
_SHUTDOWN = 10  # seconds before a sign of switch-off, in which an ME may already save its state


class Quiet(NamedTuple):
    """A silence that is still to be settled, on the earliest schedule."""

    at: int  # its place among the moves
    silence: Silence
    start: float
    end: float


class Schedule:
    """The moves from `scene.position` up to `end`, none of which is a message. It advances that position."""

    def __init__(self, scene: Scene, end: int) -> None:
        self.scene, self.findings, self.moves = scene, scene.findings, scene.moves
        self.start, self.end = scene.position, end
        self.before: Mapping[Cell, Level] = self.moves[self.start - 1].on_air if self.start else {}
        self.opened = scene.last.time if scene.last else scene.now
        self.time = self.opened  # the earliest at which the next move can have begun
        self.sure = True  # and it began just then
        self.dated: set[int] = set()
        self.off_since = self.opened if scene.last and scene.last.is_farewell else None
        self.disordered = False  # the operator did not keep to the case
        self._broadcast = -math.inf  # when the capture last had system information from the air

    def left(self, *actions: Power) -> list[int]:
        return [at for at in range(self.scene.position, self.end) if self.moves[at].action in actions]

    def silences(self) -> Iterator[Quiet]:
        time = self.time
        for at in range(self.scene.position, self.end):
            if isinstance(silence := self.moves[at].action, Silence):
                yield (quiet := Quiet(at, silence, time, time + self.scene.pace.seconds(silence.seconds)))
                time = quiet.end if _holds_up(self.moves[at]) else time

    def due(self, at: int) -> float:
        """The earliest time for the move `at`."""
        ends = (each.end for each in self.silences() if each.at < at and _holds_up(self.moves[each.at]))
        return max([self.time, *ends])

    def is_shown(self, cell: Cell) -> bool:
        seen = self.scene.traffic.shown.get(cell)
        return seen is not None and (seen >= self.opened or among(cell, self.before))

    def shows_power(self, time: float) -> bool:
        """Whether a restart before `time` would be in the evidence."""
        return self.scene.told or self.scene.recordings.cover(self.opened, time, Vantage.CARD)

    def follow_power(self, sign: Sign) -> bool:
        """False if the case has no such switch-on or switch-off here."""
        starts = self.left(Power.ON)
        planned = starts if sign.on else [at for at in self.left(*OFF) if not starts or at < starts[0]]
        if sign.on and self._is_still_starting(sign.time):
            self.time = sign.time
        elif planned and not (self.scene.told and self.due(planned[0]) > sign.time + INSTANT):
            self._date(planned[0], sign.time, f"the ME was switched {'on' if sign.on else 'off'}")
        elif sign.on or self._is_on():
            return False
        self.off_since = None if sign.on else self.off_since or sign.time
        return True

    def _is_on(self) -> bool:
        done = (self.moves[at].action for at in range(self.scene.position - 1, -1, -1))
        last = next((action for action in done if isinstance(action, Power)), None)
        return last is Power.ON and self.off_since is None

    def _is_still_starting(self, time: float) -> bool:
        """An ME resets its card and selects the USIM more than once, and may wait for a PIN in between."""
        at = self.scene.position - 1
        if self.scene.told or at not in self.dated or self.moves[at].action is not Power.ON or self.off_since:
            return False
        return time < (self.time + QUICKEST_HAND if self.left(*OFF) else next(self.silences(), _NEVER).end)

    def interrupt(self, sign: Sign, *, first: bool) -> None:
        """The ME stopped or started where the case does not; `first`: nothing had shown it to be on."""
        if first and sign.on:
            for move in self.moves[self.start : self.scene.position]:
                if isinstance(move.action, Silence):
                    self.findings.unsure(move.step, "the card shows that the ME was switched on only later")
        elif self.off_since is None:
            over = [each.at + 1 for each in self.silences() if each.end <= sign.time + INSTANT]
            self.reach(max([self.scene.position, *over]), sign.time)
            step = next((self.moves[each.at].step for each in self.silences()), self.scene.step)
            reason = f"the ME was switched off or restarted at step {self.findings.number(step)}"
            self.findings.doubts["restart"] = Doubt(f"{reason}, which the case does not ask for")
        self.off_since = None if sign.on else self.off_since or sign.time
        self.time = max(self.time, sign.time) if sign.on else self.time

    def follow_cells(self, event: CellsSet) -> None:
        for at in range(self.scene.position, self.end):
            action = self.moves[at].action
            if isinstance(action, SetCells) and _by_name(action.levels) == _by_name(event.levels):
                self._date(at, event.at.time, "the cells changed")
                break

    def follow_cell(self, event: CellSeen) -> None:
        """The ME's own log shows a cell only once the ME has found it, which dates nothing."""
        if event.vantage is not Vantage.ME and not self.scene.told:
            self._date_cell(event.cell, event.at.time, is_setup=event.vantage is Vantage.NETWORK)
        if event.vantage is Vantage.AIR:
            self._broadcast = event.at.time
        self.scene.traffic.show(event.cell, event.at.time)

    def _date_cell(self, cell: Cell, time: float, *, is_setup: bool) -> None:
        position = self.scene.position
        so_far = [self.before, *(move.on_air for move in self.moves[self.start : position])]
        if not any(among(cell, cells) for cells in so_far):
            at = next((k for k in range(position, self.end) if among(cell, self.moves[k].on_air)), None)
            in_advance = is_setup and not self.start and time < self.opened + _START_OF_LAB
            if at is not None and not (in_advance and self.due(at) > time):
                self._date(at, time, f"{cell.area} came on the air")
        elif among(cell, so_far[-1]) and not any(map(self.is_shown, so_far[-1])):
            self.time = max(self.time, time)  # the ME was on before its cell

    def _date(self, at: int, time: float, what: str) -> None:
        self.dated.add(at)
        self.reach(at + 1, time, what)
        self.time, self.sure = time, True

    def reach(self, end: int, time: float, what: str = "") -> None:
        """Settle the moves before `end`, which were over by `time`: when `what` happened, if anything did."""
        scene = self.scene
        for at in range(scene.position, end):
            move = self.moves[at]
            if isinstance(move.action, Silence):
                self._settle(move, move.action, time, what)
            elif isinstance(move.action, Unwritten):
                until = time if scene.told else time - _SHUTDOWN if what else self.opened
                scene.check_unwritten(move, move.action, max(until, self.opened))
            elif move.action is Power.ON:
                self._restart(at, time)
            self.sure &= at in self.dated or not isinstance(move.action, ByHand | Wait)
            scene.position = at + 1

    def reach_what_is_over(self, time: float) -> None:
        time = min(time, self.off_since or time)
        self.reach(next((each.at for each in self.silences() if each.end > time + INSTANT), self.end), time)

    def _restart(self, at: int, time: float) -> None:
        step, was_off, self.off_since = self.moves[at].step, self.off_since is not None, None
        self.findings.doubts.pop("restart", None)
        if at in self.dated or was_off or not self.start:
            return
        self.scene.traffic.restart(time)
        if not self.shows_power(time):
            self.findings.note(step, "nothing shows that the ME was restarted")
            return
        reason = "the ME should have been switched off and on, but its card shows no restart"
        self.findings.unsure(step, reason)
        self.disordered = True
        if not any(isinstance(move.action, Silence) for move in self.moves[at : self.end]):
            self.findings.doubt("restart", Doubt(f"at step {self.findings.number(step)} {reason}", (), step))

    def _settle(self, move: Move, silence: Silence, time: float, what: str) -> None:
        scene, findings, step = self.scene, self.findings, move.step
        if self.off_since is not None and self.off_since < time:
            time, what = self.off_since, "the ME was switched off"
        start, length = self.time, scene.pace.seconds(silence.seconds)
        end = start + length if _holds_up(move) or self.off_since or not what else min(start + length, time)
        covered = min(scene.recordings.until(start), time)
        strongest = [cell for cell, level in move.on_air.items() if level == max(move.on_air.values())]
        unshown = [cell for cell in silence.cells or strongest if not self.is_shown(cell)]
        should = f"the silence should last {length:.0f} s"
        if what and time + INSTANT < end:
            self.disordered = True
            findings.unsure(step, f"{should}, but after {max(time - start, 0):.0f} s {what}")
        elif covered + INSTANT < end:
            findings.unsure(
                step, f"{should}, but the evidence covers {max(covered - start, 0):.0f} s; {RECORD_ON}"
            )
        elif doubt := findings.doubts.get("unread"):
            findings.unsure(step, f"{should}, but {doubt.reason}")
        elif unshown and self._broadcast > start + INSTANT:
            findings.unsure(step, f"the network should have had {with_areas(unshown)} on the air")
        else:
            findings.passed(step, quiet_words(silence))
            if unshown:
                findings.note(step, f"nothing shows that {with_areas(unshown)} was on the air")
            if scene.lossy(start, end):
                findings.note(step, ON_S1AP)
        self.time = min(end, max(time, start)) if _holds_up(move) else start


_NEVER = Quiet(0, Silence(0), math.inf, math.inf)


def _holds_up(move: Move) -> bool:
    """A silence on some cells does not keep the ME from going on in another."""
    return isinstance(move.action, Silence) and (not move.action.cells or move.paged is not None)


def _by_name(levels: Mapping[Cell, Level]) -> dict[str, Level]:
    return {cell.name: level for cell, level in levels.items()}
