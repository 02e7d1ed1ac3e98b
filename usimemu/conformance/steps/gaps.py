"""The stretch of a capture between two messages of a case: the operator acts, and the ME keeps quiet.

No player says there when a step began. The card's traffic, system information and a switch-off detach date
some of the operator's actions. The others are taken to have come in order, and as early as the case allows.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Mapping
from typing import NoReturn

from usimemu.conformance.steps import exchanges
from usimemu.conformance.steps.actions import (
    ByHand,
    Page,
    Power,
    Receive,
    SetCells,
    Silence,
    Unwritten,
)
from usimemu.conformance.steps.moves import Move, among, on_cells, with_areas
from usimemu.conformance.steps.outcome import Doubt
from usimemu.conformance.steps.scene import Scene
from usimemu.conformance.steps.traffic import INSTANT, REQUESTS, SHORTEST_BAR, Heard, Sign
from usimemu.nas.cells import Cell, Level
from usimemu.nas.messages import Name
from usimemu.trace.timeline import CellSeen, CellsSet, Vantage

SEARCH_TIME = 90  # seconds that a real ME may need beyond a step's own, to start and to find a cell
ON_S1AP = "the silence rests on S1AP or NGAP alone, and a base station can lose a request"
_QUICKEST_HAND = 5  # seconds in which nobody restarts an ME or swaps a cell
_START_OF_LAB = 20  # seconds in which base stations are set up before the case, whether or not they are heard
_SHUTDOWN = 10  # seconds before a sign of switch-off, in which an ME may already save its state
_OFF = (Power.OFF, Power.CUT)


class Gap:
    """The moves from `scene.position` up to `end`. The one at `end`, if there is one, is a message."""

    def __init__(self, scene: Scene, end: int) -> None:
        self.scene, self.findings, self.traffic = scene, scene.findings, scene.traffic
        self.moves, self.start, self.end = scene.moves, scene.position, end
        self.closing = scene.moves[end] if end < len(scene.moves) else None
        self.wanted = (
            self.closing.action if self.closing and isinstance(self.closing.action, Receive) else None
        )
        self.before: Mapping[Cell, Level] = scene.moves[self.start - 1].on_air if self.start else {}
        self.opened = scene.last.time if scene.last else scene.now
        self.time = self.opened  # the earliest at which the move at `scene.position` can have begun
        self.sure = True  # no action of the operator's has gone undated since
        self.dated: set[int] = set()
        self.off_since: float | None = None
        self.broadcasts = False  # the capture has the system information that was sent meanwhile
        self.disordered = False

    def cross(self) -> Generator[None, None, Heard | None]:
        """Settle the moves, and give the message that ends them; None where the case ends with them."""
        scene = self.scene
        while not self._is_over():
            item = yield from self.traffic.next(math.inf)
            if item is None:
                self._end()
                break
            if isinstance(item, Heard):
                if self._closes(item):
                    return item
            elif isinstance(item, Sign):
                self._power(item)
            elif isinstance(item, CellsSet):
                self._cells_set(item)
            elif isinstance(item, CellSeen) and not scene.told:
                self._cell_seen(item)
        return None

    def check(self, heard: Heard) -> None:
        """Judge the request that ended the gap."""
        assert self.closing and self.wanted
        took = heard.time - self.time
        if self.disordered and self.sure and took > self.scene.pace.seconds(self.wanted.within):
            reason = f"it came only after {took:.0f} s, and the steps before it were not kept"
            self.findings.unsure(self.closing.step, reason)
        exchanges.check_request(self.scene, self.closing, self.wanted, heard, self.time, sure=self.sure)

    def _is_over(self) -> bool:
        return self.closing is None and self.scene.position == self.end

    def _left(self, *actions: object) -> list[int]:
        return [at for at in range(self.scene.position, self.end) if self.moves[at].action in actions]

    def _silences(self, end: int) -> Iterator[tuple[int, Silence, float]]:
        """Those still to come before `end`, each with the earliest time at which it is over."""
        time = self.time
        for at in range(self.scene.position, end):
            if isinstance(silence := self.moves[at].action, Silence):
                over = time + self.scene.pace.seconds(silence.seconds)
                yield at, silence, over
                time = over if _holds_up(self.moves[at]) else time

    def _due(self, end: int) -> float:
        return max([self.time, *(over for at, _, over in self._silences(end) if _holds_up(self.moves[at]))])

    # Dating the operator's actions

    def _power(self, sign: Sign) -> None:
        starts, stops = self._left(Power.ON), self._left(*_OFF)
        if planned := starts if sign.on else [at for at in stops if not starts or at < starts[0]]:
            is_burst = sign.on and self.dated and sign.time - self.time < _QUICKEST_HAND
            if not (is_burst and self._just_after(Power.ON) and not self.scene.told):
                if not sign.on and self.scene.told and self._due(planned[0]) > sign.time + INSTANT:
                    return self._unplanned(sign)
                self._date(planned[0], sign.time, f"the ME was switched {'on' if sign.on else 'off'}")
        elif sign.on and self._just_after(Power.ON) and self.off_since is None and self._is_early(sign.time):
            self.time = sign.time  # MEs and readers reset a card more than once
        elif sign.on or (not self._just_after(*_OFF) and not starts and self.off_since is None):
            return self._unplanned(sign)
        self.off_since = None if sign.on else self.off_since or sign.time
        return None

    def _just_after(self, *actions: Power) -> bool:
        done = (self.moves[at].action for at in range(self.scene.position - 1, -1, -1))
        return next((action for action in done if isinstance(action, Power)), Power.OFF) in actions

    def _is_early(self, time: float) -> bool:
        """Whether nothing has yet been seen of the ME since the switch-on in this gap."""
        first = next(self._silences(self.end), None)
        limit = first[2] if first else self.time + _QUICKEST_HAND
        return (
            self.scene.position - 1 in self.dated
            and self.moves[self.scene.position - 1].action is Power.ON
            and time < limit
        )

    def _unplanned(self, sign: Sign) -> None:
        scene = self.scene
        if self.off_since is None:
            if not (sign.on and scene.script.settings.sim_only):  # a SIM is not told of a switch-off
                self._miss(sign.time, 0)
            over = [at + 1 for at, _, end in self._silences(self.end) if end <= sign.time + INSTANT]
            self._reach(max([scene.position, *over]), sign.time, "")
            reason = f"the ME was switched off or restarted at step {self.findings.number(scene.step)}"
            self.findings.doubts["restart"] = Doubt(f"{reason}, where the case does not")
        self.off_since = None if sign.on else self.off_since or sign.time
        self.time = max(self.time, sign.time) if sign.on else self.time

    def _cells_set(self, event: CellsSet) -> None:
        names = {(cell.name, level) for cell, level in event.levels.items()}
        for at in range(self.scene.position, self.end):
            action = self.moves[at].action
            if isinstance(action, SetCells) and names == {
                (c.name, level) for c, level in action.levels.items()
            }:
                return self._date(at, event.at.time, "the cells changed")
        return None

    def _cell_seen(self, event: CellSeen) -> None:
        time, position = event.at.time, self.scene.position
        self.broadcasts |= event.vantage is Vantage.AIR
        so_far = [self.before, *(move.on_air for move in self.moves[self.start : position])]
        if not any(among(event.cell, cells) for cells in so_far):
            at = next((k for k in range(position, self.end) if among(event.cell, self.moves[k].on_air)), None)
            is_setup = (
                event.vantage is Vantage.NETWORK and not self.start and time < self.opened + _START_OF_LAB
            )
            if at is not None and not (is_setup and self._due(at) > time):
                self._date(at, time, f"{event.cell.area} came on the air")
        elif among(event.cell, so_far[-1]) and not any(map(self._is_shown, so_far[-1])):
            self.time = max(self.time, time)  # the ME was on before its cell
        self.traffic.show(event.cell, time)

    def _is_shown(self, cell: Cell) -> bool:
        seen = self.traffic.shown.get(cell)
        return seen is not None and (seen >= self.opened or among(cell, self.before))

    def _date(self, at: int, time: float, what: str) -> None:
        self.dated.add(at)
        self._reach(at + 1, time, what)
        self.time, self.sure = time, True

    # Settling moves

    def _reach(self, end: int, time: float, what: str) -> None:
        """The moves before `end` were over by `time`, when `what` happened."""
        scene = self.scene
        for at in range(scene.position, end):
            move = self.moves[at]
            if isinstance(move.action, Silence):
                self._settle(
                    move, move.action, time if self.off_since is None else min(time, self.off_since), what
                )
            elif isinstance(move.action, Unwritten):
                is_dated = any(k > at for k in self.dated) or self.closing is not None
                until = time - (0 if scene.told else _SHUTDOWN) if is_dated or scene.told else -math.inf
                scene.check_unwritten(move, move.action, max(until, self.opened))
            elif move.action is Power.ON:
                self._restart(at, time)
            if isinstance(move.action, ByHand) and at not in self.dated and not scene.told:
                self.sure = False
            scene.position = at + 1

    def _restart(self, at: int, time: float) -> None:
        step = self.moves[at].step
        self.findings.doubts.pop("restart", None)
        was_off, self.off_since = self.off_since is not None, None
        if at in self.dated or was_off or not self.start:
            return
        self.traffic.restart()
        if not self._shows_power(time):
            self.findings.note(step, "nothing shows that the ME was restarted")
            return
        reason = "the ME should have been switched off and on, but its card shows no restart"
        self.findings.unsure(step, reason)
        self.disordered = True
        if not any(isinstance(move.action, Silence) for move in self.moves[at : self.end]):
            self.findings.doubt("restart", Doubt(f"at step {self.findings.number(step)} {reason}", (), step))

    def _shows_power(self, time: float) -> bool:
        return self.scene.told or self.scene.recordings.cover(self.opened, time, Vantage.CARD)

    def _settle(self, move: Move, silence: Silence, time: float, what: str) -> None:
        scene, findings, step = self.scene, self.findings, move.step
        start, length = self.time, scene.pace.seconds(silence.seconds)
        end = start + length if _holds_up(move) or not self.closing else min(start + length, time)
        covered = scene.recordings.until(start)
        cells = silence.cells or [c for c, level in move.on_air.items() if level == max(move.on_air.values())]
        unshown = [cell for cell in cells if not self._is_shown(cell)]
        should = f"the silence should last {length:.0f} s"
        if time + INSTANT < end and what:
            self.disordered = True
            findings.unsure(step, f"{should}, but after {max(time - start, 0):.0f} s {what}")
        elif min(covered, time) + INSTANT < end:
            advice = (
                "record on, or say with --ran-on for how long the recording went on after its last packet"
            )
            findings.unsure(
                step,
                f"{should}, but the evidence covers {max(min(covered, time) - start, 0):.0f} s; {advice}",
            )
        elif doubt := findings.doubts.get("unread"):
            findings.unsure(step, f"{should}, but {doubt.reason}")
        elif unshown and self.broadcasts:
            findings.unsure(
                step, f"the network should have had {with_areas(unshown)} on the air, but did not"
            )
        else:
            findings.passed(step, f"silence{on_cells(silence.cells)} for {silence.seconds} s")
            if unshown:
                findings.note(step, "nothing shows that the step's cell was on the air")
            if scene.lossy(start, end):
                findings.note(step, ON_S1AP)
        self.time = min(end, max(time, start)) if _holds_up(move) else start

    # Messages

    def _closes(self, heard: Heard) -> bool:
        scene, closing = self.scene, self.closing
        action = closing.action if closing else None
        if self.wanted and not heard.fits(self.wanted) and scene.put_off(heard, self.wanted):
            return False
        if heard.is_request and not heard.is_farewell:
            return self._request(heard)
        if self.wanted:
            closes = heard.fits(self.wanted)
        elif isinstance(action, Page):
            closes = exchanges.is_paging(scene, action, heard)
        else:
            closes = (
                bool(closing)
                and not heard.event.uplink
                and heard.message.name not in (Name.PAGING, Name.OTHER)
            )
        if closes:
            self._reach(self.end, heard.time, f"came {self.traffic.named(heard)}")
        elif heard.is_decision:
            self._leave(
                heard, f"the network sent {self.traffic.named(heard)}, where the case {self._awaits()}"
            )
        else:
            scene.ignore(heard)
        return closes

    def _awaits(self) -> str:
        action = self.closing.action if self.closing else None
        if isinstance(action, Page):
            return f"has the network send {exchanges.paging_words(action)}"
        return (
            f"waits for {self.wanted.name.value}{on_cells(self.wanted.cells)}"
            if self.wanted
            else "has it quiet"
        )

    def _leave(self, heard: Heard, reason: str) -> NoReturn:
        self._pass_what_is_over(heard.time)
        self.findings.left(self.scene.step, reason)

    def _pass_what_is_over(self, time: float) -> None:
        unfinished = [at for at, _, over in self._silences(self.end) if over > time + INSTANT]
        self._reach(min([self.end, *unfinished]), time, "")

    def _request(self, heard: Heard) -> bool:
        scene, time, seen = self.scene, heard.time, self.traffic.named(heard)
        restart = next(iter(self._left(Power.ON)), None) if self.start and self.off_since is None else None
        fits = (
            self.wanted is not None and heard.fits(self.wanted) and not (scene.told and restart is not None)
        )
        if heard.hasty and (not fits or (restart is not None and scene.recordings.has(Vantage.CARD))):
            self._pass_what_is_over(time) if restart is None else None
            scene.blame_unasked(heard, self.scene.step)
        if not fits and heard.repeats:
            return False
        broken = self._broken(heard, self.end if restart is None or not self._shows_power(time) else restart)
        if fits and (broken is None or broken[1] <= time + INSTANT):
            self._reach(self.end, time, f"came {seen}")
            return True
        stages = [Move(0, Power.ON, self.before), *self.moves[self.start : self.end + 1]]
        if not among(heard.cell, self.traffic.cells) or broken is None:
            if broken is None and not (heard.barred or self.wanted is None):
                self._pass_what_is_over(time)
            scene.refuse_cell(heard, self.scene.step, stages)
        if broken is not None:
            return self._break(heard, *broken, fits=fits)
        if self.closing and self.wanted and not (scene.told and restart is not None):
            if heard.barred:
                self._pass_what_is_over(time)
            if restart is not None and restart not in self.dated:
                self.findings.left(
                    self.closing.step, f"the ME sent {seen}; nothing shows that it was restarted"
                )
            scene.blame_other(heard, self.closing, self.wanted)
        scene.blame_unasked(heard, self.scene.step)
        if self.closing and isinstance(self.closing.action, Page):
            self._leave(heard, f"the ME sent {seen}, where the case {self._awaits()}")
        return False

    def _broken(self, heard: Heard, end: int) -> tuple[int, float] | None:
        """The silence that forbids this request, and when that is over at the earliest."""
        found = [
            (at, over)
            for at, silence, over in self._silences(end)
            if among(heard.cell, silence.cells or self.moves[at].on_air)
            or (heard.barred and not silence.cells)
        ]
        if (
            found
            and heard.time > found[-1][1] + INSTANT
            and self.wanted
            and self.wanted.cells
            and (
                heard.cell
                and among(heard.cell, self.wanted.cells)
                and heard.message.name is not self.wanted.name
            )
        ):
            return None
        return next((each for each in found if each[1] > heard.time + INSTANT), found[-1] if found else None)

    def _break(self, heard: Heard, at: int, over: float, *, fits: bool) -> bool:
        """Blame the ME, unless the operator may have gone on unseen to where the request is right."""
        scene, time, seen = self.scene, heard.time, self.traffic.named(heard)
        hands = [move.action for move in self.moves[at : self.end] if isinstance(move.action, ByHand)]
        restarts = Power.ON in hands and not self._shows_power(time)
        invites = any(
            not isinstance(hand, Power | SetCells) or (heard.cell is None and isinstance(hand, SetCells))
            for hand in hands
        )
        if fits and (restarts or invites) and not scene.told and time - self.opened >= _QUICKEST_HAND:
            proof = "the card's trace" if restarts else "a capture that names the cell"
            self._reach(
                self.end,
                time,
                f"came {seen}: either the ME broke it or the operator went on early; {proof} would tell",
            )
            return True
        if time > over and (restarts or time - self.opened > SHORTEST_BAR):
            self._leave(heard, f"the ME sent {seen} after the silence, where the case {self._awaits()}")
        if scene.lossy(
            self.opened, time
        ):  # S1AP may have lost an earlier one, so no silence before it passes
            session = max([scene.position, *(k for k in self._left(Power.ON) if k < at)])
            at = next(
                k
                for k, _, _ in self._silences(at + 1)
                if k >= session and (k == at or among(heard.cell, self.moves[k].on_air))
            )
        self._reach(at, time, "")
        move = self.moves[at]
        assert isinstance(move.action, Silence)
        quiet = f"silence{on_cells(move.action.cells)} for {move.action.seconds} s"
        late = (
            ", and nothing shows that the step was over"
            if time > self.time + scene.pace.seconds(move.action.seconds) + INSTANT
            else ""
        )
        self.findings.fail(
            move.step,
            f"expected {quiet}, but the ME sent {seen} after {max(time - self.time, 0):.1f} s{late}",
        )
        return None

    # The end of the evidence, or of the ME's session

    def _miss(self, time: float, slack: float) -> None:
        """Fail if the evidence shows that the ME had its cell and its time, and the request never came."""
        scene, wanted, closing = self.scene, self.wanted, self.closing
        if not (wanted and closing) or wanted.optional or wanted.name not in REQUESTS:
            return
        hands = [at for at in range(self.start, self.end) if isinstance(self.moves[at].action, ByHand)]
        undated = [self.moves[at].action for at in hands if at not in self.dated]
        if self._left(Power.ON, *_OFF) or not (
            scene.told or all(isinstance(a, SetCells | Power) for a in undated)
        ):
            return
        began, cells = self._due(self.end), wanted.cells or closing.on_air
        changes = any(isinstance(self.moves[at].action, SetCells) for at in range(scene.position, self.end))
        if changes and (scene.told or not any(among(cell, self.before) for cell in cells)):
            return
        limit = began + scene.pace.seconds(wanted.within) + slack
        if (
            any(map(self._is_shown, cells))
            and time + INSTANT >= limit
            and scene.recordings.cover(began, limit)
        ):
            self._reach(self.end, time, "")
            what = f"{wanted.name.value}{on_cells(wanted.cells)}"
            self.findings.fail(
                closing.step, f"expected {what}, but the ME sent nothing for {time - began:.0f} s"
            )

    def _end(self) -> None:
        scene = self.scene
        last = max(scene.now + scene.recordings.ran_on, self.time)
        if self.off_since is None:
            self._miss(last, 0 if scene.told else SEARCH_TIME)
        if self.closing is None:
            return self._reach(self.end, last, "")
        self._pass_what_is_over(last if self.off_since is None else self.off_since)
        if scene.position < self.end:
            self._reach(scene.position + 1, last, "")
            self.findings.left(self.moves[scene.position - 1].step, "")
        if self.wanted and self.wanted.optional:
            return None
        ended = "the evidence ends" if self.off_since is None else "the ME was switched off"
        self.findings.left(self.closing.step, f"{ended} where the case {self._awaits()}")
        return None


def _holds_up(move: Move) -> bool:
    """A silence on some cells does not keep the ME from going on in another."""
    return isinstance(move.action, Silence) and (not move.action.cells or move.paged is not None)
