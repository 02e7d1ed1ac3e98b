"""The stretch of a capture before a message of the case: what may end it, and what breaks it."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import NoReturn

from usimemu.conformance.steps import exchanges
from usimemu.conformance.steps.actions import ByHand, Page, Power, Receive, SetCells, Silence, Wait
from usimemu.conformance.steps.blame import blame_other, blame_unasked, do_without, refuse_cell
from usimemu.conformance.steps.moves import Move, among, on_cells, quiet_words
from usimemu.conformance.steps.outcome import Doubt
from usimemu.conformance.steps.requests import check_request
from usimemu.conformance.steps.scene import SEARCH_TIME, Scene
from usimemu.conformance.steps.schedule import OFF, QUICKEST_HAND, Quiet, Schedule
from usimemu.conformance.steps.traffic import DETACHES, INSTANT, REQUESTS, SHORTEST_BAR, Heard, Item, Sign
from usimemu.nas.messages import Name
from usimemu.trace.timeline import CellSeen, CellsSet, Vantage


class Gap:
    """The moves from `scene.position` up to `end`. The one at `end`, if there is one, is a message."""

    def __init__(self, scene: Scene, end: int) -> None:
        self.scene, self.findings, self.moves = scene, scene.findings, scene.moves
        self.schedule, self.end = Schedule(scene, end), end
        self.closing = self.moves[end] if end < len(self.moves) else None
        self.action = self.closing.action if self.closing else None
        self.wanted = (
            self.action if isinstance(self.action, Receive) and self.action.name in REQUESTS else None
        )
        self._seen_on = bool(scene.position)

    def cross(self) -> Generator[None, None, None]:
        """Settle the moves. A request that ends them is judged too; another message is left in the queue."""
        scene, schedule = self.scene, self.schedule
        if self.wanted:
            scene.traffic.recall()
        while self.closing or scene.position < self.end:
            item = yield from scene.traffic.next(math.inf)
            if self._does_without(item):
                return
            if item is None:
                self._end()
            elif isinstance(item, Heard) and self._closes(item):
                return
            elif isinstance(item, Sign):
                self._power(item)
            elif isinstance(item, CellsSet):
                schedule.follow_cells(item)
            elif isinstance(item, CellSeen):
                schedule.follow_cell(item)

    def _power(self, sign: Sign) -> None:
        if not (self.closing or sign.on or self.schedule.left(Power.ON, *OFF)):
            self.schedule.reach(self.end, sign.time, "the ME was switched off")  # once the case is over
        elif not self.schedule.follow_power(sign):
            if self._was_on_until(sign):
                self._miss(sign.time)
            self.schedule.interrupt(sign, first=not self._seen_on)
        self._seen_on = True

    def _was_on_until(self, sign: Sign) -> bool:
        """A SIM is not told of a switch-off. If a USIM is told of this one, a mere reset was no restart."""
        schedule = self.schedule
        if sign.on:
            return schedule.off_since is None and not self.scene.script.settings.sim_only
        offs = (at for at in range(schedule.start, self.end) if self.moves[at].action is Power.OFF)
        return schedule.off_since is None and all(at in schedule.dated for at in offs)

    def _closes(self, heard: Heard) -> bool:
        scene, action = self.scene, self.action
        fits = isinstance(action, Receive) and heard.fits(action)
        if self.wanted and not fits and scene.put_off(heard, self.wanted):
            return False
        if heard.is_request and not heard.is_farewell:
            return self._request(heard, fits=fits)
        if isinstance(action, Page):
            fits = exchanges.is_paging(scene, action, heard)
        elif action and not isinstance(action, Receive):
            fits = not heard.event.uplink and heard.message.name not in (Name.PAGING, Name.OTHER)
        if fits:
            self._close(heard)
        elif heard.is_decision and not self.closing and not next(self.schedule.silences(), None):
            reason = f"the network sent {scene.named(heard)} after the case's last message"
            self.findings.card_doubts["after"] = Doubt(reason, None, scene.step)
            scene.ignore(heard)
        elif heard.is_decision:
            self._leave(heard, f"the network sent {scene.named(heard)}")
        else:
            scene.ignore(heard)
        return fits

    def _close(self, heard: Heard, comment: str = "") -> None:
        scene, schedule = self.scene, self.schedule
        schedule.reach(self.end, heard.time, f"came {scene.named(heard)}{comment}")
        if not (self.closing and self.wanted):
            scene.traffic.queue.appendleft(heard)
            return
        took = heard.time - schedule.time
        if schedule.disordered and schedule.sure and took > scene.pace.seconds(self.wanted.within):
            reason = f"it came only after {took:.0f} s, and the steps before it were not kept"
            self.findings.unsure(self.closing.step, reason)
        check_request(scene, self.closing, self.wanted, heard, schedule.time, sure=schedule.sure)

    def _leave(self, heard: Heard, what: str) -> NoReturn:
        """A switch-off that nothing has dated may be still to come, and so its checkpoint too."""
        scene = self.scene
        if self.schedule.off_since is None and (offs := self.schedule.left(*OFF)):
            reason = f"{what} before the switch-off of step {self.findings.number(self.moves[offs[0]].step)}"
            self.findings.card_doubts["early"] = Doubt(reason, None, self.moves[offs[0]].step)
        self.schedule.reach_what_is_over(heard.time)
        self.findings.left(scene.step, f"{what}, where {self._due()}")

    def _detaches_itself(self, heard: Heard, *, fits: bool) -> bool:
        """As a phone does to change its APN. It then stays on, and registers anew."""
        is_asked = fits and self.wanted and not self.wanted.elements.get("switch_off")
        if self.scene.told or is_asked or self.schedule.off_since is not None:
            return False
        return heard.message.name in DETACHES and self.scene.traffic.is_registered

    def _due(self) -> str:
        if isinstance(self.action, Page):
            shown = self.scene.recordings.has(Vantage.NETWORK, Vantage.AIR)
            hint = "" if shown else "; an ME's log shows paging only if it holds RRC"
            return f"the network should have sent {exchanges.paging_words(self.action)}{hint}"
        if isinstance(self.action, Receive):
            return f"the case waits for {self.action.name.value}{on_cells(self.action.cells)}"
        return (
            "the case has it send nothing" if self.action is None else "the case goes on with another message"
        )

    def _request(self, heard: Heard, *, fits: bool) -> bool:
        scene, schedule, time = self.scene, self.schedule, heard.time
        restarts = bool(schedule.start and schedule.left(Power.ON) and schedule.off_since is None)
        fits &= not (restarts and scene.told)
        if self._detaches_itself(heard, fits=fits):
            self._leave(heard, f"the ME sent {scene.named(heard)} of its own accord")
        if heard.hasty and (not fits or (restarts and scene.recordings.has(Vantage.CARD))):
            blame_unasked(scene, heard, scene.step)
        if heard.repeats and not fits:
            return False
        quiet = self._forbidding(heard)
        if fits and (quiet is None or quiet.end <= time + INSTANT):
            self._close(heard)
            return True
        if quiet is None and self.wanted:
            schedule.reach_what_is_over(time if not restarts else -math.inf)
        if quiet is None or not among(heard.cell, scene.traffic.cells):
            stages = [Move(0, Power.ON, schedule.before), *self.moves[schedule.start : self.end + 1]]
            refuse_cell(scene, heard, scene.step, stages)
        if quiet:
            self._break(heard, quiet, fits=fits)
            return True
        if self.closing and self.wanted and not restarts:
            blame_other(scene, heard, self.closing, self.wanted)
        if scene.told or time - schedule.opened < QUICKEST_HAND or not schedule.left(*OFF):
            blame_unasked(scene, heard, scene.step)
        elif self.closing is None:  # the ME was switched off as the case ends, and on again
            schedule.reach(self.end, time)
        if self.closing and (self.wanted or isinstance(self.action, Page)):
            self._leave(heard, f"the ME sent {scene.named(heard)}")
        return False

    def _forbidding(self, heard: Heard) -> Quiet | None:
        """The silence in which this request falls. One on its cell lasts until a step is shown to follow."""
        found = [
            quiet
            for quiet in self.schedule.silences()
            if self._forbids(self.moves[quiet.at], quiet.silence, heard)
        ]
        within = next((quiet for quiet in found if quiet.end > heard.time + INSTANT), None)
        is_for_next_step = (
            self.wanted and heard.cell and not heard.barred and among(heard.cell, self.wanted.cells)
        )
        return within or (found[-1] if found and not is_for_next_step else None)

    def _forbids(self, move: Move, silence: Silence, heard: Heard) -> bool:
        if not silence.cells:
            return heard.barred or any(map(heard.may_be_on, move.on_air))
        if heard.cell is None and not move.paged and self.wanted and heard.fits(self.wanted):
            self.findings.unsure(move.step, "the capture does not say on which cell the next request came")
            return False
        return among(heard.cell, silence.cells)

    def _break(self, heard: Heard, quiet: Quiet, *, fits: bool) -> None:
        """Blame the ME, unless the operator may have gone on, unseen, to where the request is right."""
        scene, schedule, time = self.scene, self.schedule, heard.time
        hands = [move.action for move in self.moves[quiet.at : self.end] if isinstance(move.action, ByHand)]
        if not scene.told and fits and (not schedule.start or time - schedule.opened >= QUICKEST_HAND):
            unseen = [hand for hand in hands if not isinstance(hand, Power) or not schedule.shows_power(time)]
            if any(heard.cell is None or not isinstance(hand, SetCells) for hand in unseen):
                proof = "; the card's trace would tell" if Power.ON in unseen else ""
                self._close(heard, f": either the ME broke it, or the operator went on early{proof}")
                return
        may_have_ended = any(isinstance(hand, Power) for hand in hands) and not scene.told
        if time > quiet.end and (may_have_ended or time - schedule.opened > SHORTEST_BAR):
            self._leave(heard, f"the ME sent {scene.named(heard)} after the silence")
        quiet = self._to_blame(heard, quiet)
        schedule.reach(quiet.at, time)
        reason = f"expected {quiet_words(quiet.silence)}, but the ME sent {scene.named(heard)}"
        late = ", and nothing shows that the step was over" if time > quiet.end + INSTANT else ""
        took = max(time - quiet.start, 0)
        self.findings.fail(self.moves[quiet.at].step, f"{reason} after {took:.1f} s{late}")

    def _to_blame(self, heard: Heard, quiet: Quiet) -> Quiet:
        """None after a restart that did not come; and on S1AP, which may have lost a request, none passes."""
        schedule = self.schedule
        so_far = [each for each in schedule.silences() if each.at <= quiet.at]
        starts = [at for at in schedule.left(Power.ON) if so_far[0].at < at < quiet.at]
        if starts and schedule.shows_power(heard.time):
            return [each for each in so_far if each.at < starts[0]][-1]
        if not self.scene.lossy(schedule.opened, heard.time):
            return quiet
        same = (each for each in so_far if each.at > max(starts, default=-1))
        return next((each for each in same if among(heard.cell, self.moves[each.at].on_air)), quiet)

    def _does_without(self, item: Item | None) -> bool:
        """Go on without an optional message, or a switch-off detach that did not arrive."""
        scene, schedule, wanted = self.scene, self.schedule, self.wanted
        offs = [at for at in range(schedule.start, self.end) if self.moves[at].action in OFF]
        if not (self.closing and wanted and (wanted.optional or (offs and wanted.name in DETACHES))):
            return False
        is_request = isinstance(item, Heard) and item.is_request and not item.fits(wanted)
        is_start = isinstance(item, Sign) and item.on
        if not (is_request or is_start or (item is None and (wanted.optional or offs[-1] in schedule.dated))):
            return False
        time = item.time if isinstance(item, Heard | Sign) else scene.now
        if item is not None:
            scene.traffic.queue.appendleft(item)
        schedule.reach(self.end, time)
        reason = f"expected {wanted.name.value} at switch-off, but none came"
        if wanted.optional:
            do_without(scene, self.closing.step, wanted)
        elif scene.told or (offs[-1] in schedule.dated and self._had_room(schedule.time, time)):
            self.findings.failed(self.closing.step, reason)
        else:
            self.findings.unsure(self.closing.step, f"{reason}; it may have been lost, or the power cut")
        return True

    def _had_room(self, start: float, end: float) -> bool:
        end = max(end, start + QUICKEST_HAND)
        return self.scene.recordings.cover(self.schedule.opened, end, Vantage.ME, Vantage.AIR)

    def _miss(self, time: float, slack: float = 0) -> None:
        """Fail if the evidence shows that the ME had its cell and its time, and the request never came."""
        scene, schedule, wanted = self.scene, self.schedule, self.wanted
        if not (self.closing and wanted) or wanted.optional or schedule.left(Power.ON, *OFF):
            return
        undated = [
            self.moves[at].action for at in range(schedule.start, self.end) if at not in schedule.dated
        ]
        if not scene.told and any(
            isinstance(a, ByHand) and not isinstance(a, SetCells | Power) for a in undated
        ):
            return
        to_come = [move.action for move in self.moves[scene.position : self.end]]
        cells = [cell for cell in wanted.cells or self.closing.on_air if schedule.is_shown(cell)]
        if any(isinstance(action, SetCells) for action in to_come):
            cells = [] if scene.told else [cell for cell in cells if among(cell, schedule.before)]
        began = schedule.due(self.end)
        waits = sum(action.seconds for action in to_come if isinstance(action, Wait))
        limit = began + scene.pace.seconds(waits + wanted.within) + slack
        if cells and time + INSTANT >= limit and scene.recordings.cover(began, limit):
            schedule.reach(self.end, time)
            what = wanted.name.value + on_cells(wanted.cells)
            self.findings.fail(
                self.closing.step, f"expected {what}, but the ME sent nothing for {time - began:.0f} s"
            )

    def _end(self) -> None:
        scene, schedule = self.scene, self.schedule
        time = max(scene.now + scene.recordings.ran_on, schedule.time)
        if schedule.off_since is None:
            self._miss(time, 0 if scene.told else SEARCH_TIME)
        if self.closing is None:
            schedule.reach(self.end, time)
            return
        schedule.reach_what_is_over(time)
        if (step := scene.step) != self.closing.step and scene.position < self.end:
            schedule.reach(scene.position + 1, time)
            self.findings.left(step, "")
        what = "the evidence ends" if schedule.off_since is None else "the ME was switched off"
        if not scene.recordings.count_of_air():
            what = "the capture holds nothing of the air"
        self.findings.left(step, f"{what} where {self._due()}")
