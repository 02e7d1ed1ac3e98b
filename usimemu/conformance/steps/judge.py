"""The one judge of steps. It reads a timeline once, as it is made, in memory that does not grow with it."""

from __future__ import annotations

import math
from collections.abc import Callable

from usimemu.conformance.steps import exchanges
from usimemu.conformance.steps.actions import (
    Action,
    Answer,
    Authenticate,
    Page,
    Power,
    Receive,
    SecurityMode,
    Send,
    Silence,
    Unwritten,
    Wait,
    observes,
)
from usimemu.conformance.steps.blame import blame_other, blame_unasked, do_without, refuse_cell
from usimemu.conformance.steps.demands import Pace
from usimemu.conformance.steps.gaps import Gap
from usimemu.conformance.steps.moves import Move, among, on_cells, quiet_words
from usimemu.conformance.steps.outcome import StepChecked, StepsOutcome, StopError
from usimemu.conformance.steps.requests import check_request
from usimemu.conformance.steps.scene import BY_NETWORK, ON_S1AP, SEARCH_TIME, Scene, Waiting
from usimemu.conformance.steps.script import Script
from usimemu.conformance.steps.traffic import INSTANT, REQUESTS, Heard, Sign
from usimemu.conformance.verdict import StepCheck, Verdict, unobserved_step
from usimemu.trace.timeline import AirMessage, Event, Moment


class _Judge:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._findings, self._traffic = scene, scene.findings, scene.traffic
        self._walk = self._moves()
        self._over = False

    @property
    def stopped(self) -> bool:
        return self._findings.stopped_at is not None

    def feed(self, event: Event) -> None:
        if not self._over and not isinstance(event, StepChecked):
            self._scene.feed(event)
            self._go_on()

    def _moves(self) -> Waiting:
        raise NotImplementedError

    def _go_on(self) -> None:
        try:
            next(self._walk)
        except (StopIteration, StopError):
            self._over = True

    def _message(self, move: Move) -> Waiting:
        """A move of the network's, or an answer of the ME's."""
        scene, action = self._scene, move.action
        match action:
            case Receive():
                yield from exchanges.receive_answer(scene, move, action)
            case Answer():
                yield from exchanges.answer(scene, action)
            case Send():
                yield from exchanges.send(scene, action)
            case Authenticate():
                yield from exchanges.authenticate(scene, action)
            case SecurityMode():
                yield from exchanges.security_mode(scene, action)
            case Page():
                yield from exchanges.page(scene, action)

    def _outcome(self) -> StepsOutcome:
        scene, findings = self._scene, self._findings
        if scene.kept_back and any(own is not None for own in scene.kept_back[1].values()):
            place, elements = scene.kept_back
            findings.unsure(place, f"{', '.join(elements)}: sent only under NAS security, which was not read")
        stop = findings.stopped_at
        done = scene.step if scene.position < len(scene.moves) else len(findings.steps)
        ended = stop is not None and (findings.outcome(stop, whole=False) or (Verdict.FAIL,))[0]
        checks, unseen = [], []
        for place, (step, actions) in enumerate(scene.script.steps):
            found = findings.outcome(place, whole=place < done)
            is_due = step.check and any(map(observes, actions)) and place >= done
            if (
                found is None
                and is_due
                and stop is not None
                and ended is Verdict.INCONCLUSIVE
                and not scene.exact
            ):
                found = Verdict.INCONCLUSIVE, f"not reached; see step {findings.number(stop)}"
            if found:
                reason = "" if found[0] is Verdict.PASS else found[1]
                checks.append(StepCheck(step.number, step.text, found[0], step.purposes, reason))
            elif step.check:
                unseen.append(unobserved_step(step.number, step.text))
        return StepsOutcome(
            tuple(checks),
            stop is None,
            None if stop is None else findings.number(stop),
            tuple(unseen),
            tuple(findings.notes()),
            scene.allocations.by_step,
            tuple(findings.card_doubts.values()),
            scene.is_on is False,
        )


class StepJudge(_Judge):
    """For a player: feed it every event, `begin` each action before playing it, and wait until `settled`.

    With `by_hand` the ME is a real one, which gets more time and may do what the standards allow besides.
    """

    def __init__(
        self,
        script: Script,
        *,
        time_scale: float | None = None,
        on_check: Callable[[StepChecked], None] = lambda _: None,
        by_hand: bool = False,
    ) -> None:
        pace = Pace(time_scale if by_hand else time_scale or 1)
        super().__init__(Scene(script, pace, played=True, exact=not by_hand))
        self._on_check = on_check
        self._begun = 0  # moves
        self._reported: dict[int, tuple[Verdict, str]] = {}

    @property
    def deadline(self) -> float:
        """When the action in hand is settled at the latest."""
        return self._traffic.deadline

    @property
    def request(self) -> AirMessage | None:
        """The one that the network's next action answers."""
        return self._scene.request.event if self._scene.request else None

    def passed_over(self, event: Event) -> bool:
        """Whether the event just fed is a request that no step wants, for the network to answer as usual."""
        return event is self._scene.aside

    def begin(self, action: Action, now: float) -> None:
        moves = self._scene.moves
        if self.stopped:
            return
        assert moves[self._begun].action is action, "actions are played in the script's order"
        self._begun += 1 + (self._begun + 1 < len(moves) and moves[self._begun + 1].paged is not None)
        self._scene.now = max(self._scene.now, now)
        self._traffic.elapsed = -math.inf
        self._go_on()

    def settled(self, now: float) -> bool:
        if not self._is_settled():
            self._scene.now = max(self._scene.now, now)
            self._traffic.elapsed = now + INSTANT
            self._go_on()
            self._traffic.elapsed = -math.inf
        if self._is_settled():
            self._report()
        return self._is_settled()

    def give_up(self, reason: str) -> None:
        """The network or the operator cannot go on."""
        self._halt(self._findings.left, reason)

    def refuse(self, reason: str) -> None:
        """The network's keys prove the ME's last message wrong."""
        self._halt(self._findings.fail, reason)

    def finish(self, now: float) -> StepsOutcome:
        if self._scene.position < len(self._scene.moves):
            self.give_up("the run ended here")
        elif not self.stopped:
            self._halt(lambda step, _: self._clear(step), "")
        self._report()
        return self._outcome()

    def _halt(self, how: Callable[[int, str], None], reason: str) -> None:
        moves = self._scene.moves
        if self.stopped or not self._findings.steps:
            return
        try:
            how(moves[max(self._begun - 1, 0)].step if moves else 0, reason)
        except StopError:
            self._over = True
            self._scene.position = min(self._scene.position, max(self._begun - 1, 0))
            self._report()

    def _is_settled(self) -> bool:
        return self.stopped or self._scene.position >= self._begun

    def _report(self) -> None:
        scene, findings = self._scene, self._findings
        done = scene.step if scene.position < len(scene.moves) else len(findings.steps)
        for place in range(len(findings.steps) if self.stopped else done):
            found = findings.outcome(place, whole=place < done)
            if found and found != self._reported.get(place):
                self._reported[place] = found
                self._on_check(StepChecked(Moment(scene.now, findings.number(place)), *found))

    def _moves(self) -> Waiting:
        scene = self._scene
        for position, move in enumerate(scene.moves):
            while position >= self._begun:
                yield
            scene.arm(move.step)
            action = move.action
            if isinstance(action, Receive) and action.name in REQUESTS:
                yield from self._request(move, action)
            elif isinstance(action, Silence):
                yield from self._silence(move, action)
            elif isinstance(action, Wait):
                self._traffic.deadline = scene.now + scene.pace.seconds(action.seconds)
                while self._traffic.elapsed < self._traffic.deadline:
                    yield
            elif isinstance(action, Unwritten):
                scene.check_unwritten(move, action, math.inf)
                if (self._findings.outcome(move.step, whole=False) or (None,))[0] is Verdict.FAIL:
                    self._findings.stop(move.step)
            elif action is Power.ON:
                self._clear(move.step)
            else:
                yield from self._message(move)
            scene.position = position + 1
        while True:  # what is still sent is left over
            yield

    def _clear(self, step: int) -> None:
        """What no step has taken by the end of the ME's session."""
        wanted = [move.action for move in self._scene.ahead() if isinstance(move.action, Receive)]
        while self._traffic.queue:
            item = self._traffic.queue.popleft()
            if isinstance(item, Heard) and not self._scene.exact and _is_early(item, wanted):
                continue
            if isinstance(item, Heard) and self._is_notable(item) and not item.is_farewell:
                numbers = [each.number for each in self._findings.steps[: step + 1]]
                heard_in = [place for place, number in enumerate(numbers) if number == item.event.at.step]
                blame_unasked(self._scene, item, step if self._scene.exact else max(heard_in, default=step))

    def _is_notable(self, heard: Heard) -> bool:
        if self._scene.exact:
            return heard.event.uplink
        return heard.is_request and (heard.hasty or not heard.repeats)

    def _request(self, move: Move, wanted: Receive) -> Waiting:
        scene, began = self._scene, self._scene.now
        slack = 0 if scene.exact else wanted.within if move.paged else SEARCH_TIME
        self._traffic.recall()
        while heard := (yield from self._traffic.next(began + scene.pace.seconds(wanted.within) + slack)):
            assert isinstance(heard, Heard)
            if heard.fits(wanted) or (scene.exact and heard.is_like(wanted)):
                return check_request(scene, move, wanted, heard, began, sure=True)
            if not self._is_notable(heard):
                scene.ignore(heard)
            elif not scene.put_off(heard, wanted):
                refuse_cell(scene, heard, move.step, [move])
                blame_other(scene, heard, move, wanted)
        if wanted.optional and not scene.exact:
            return do_without(scene, move.step, wanted)
        what, waited = wanted.name.value + on_cells(wanted.cells), self._traffic.deadline - began
        self._findings.fail(move.step, f"expected {what}, but the ME sent nothing for {waited:g} s")

    def _silence(self, move: Move, silence: Silence) -> Waiting:
        scene, kept = self._scene, []
        quiet = quiet_words(silence)
        deadline = scene.now + scene.pace.seconds(silence.seconds)
        while heard := (yield from self._traffic.next(deadline)):
            assert isinstance(heard, Heard)
            reason = f"expected {quiet}, but the ME sent {scene.named(heard)}"
            if not self._is_notable(heard):
                scene.ignore(heard)
            elif silence.cells and not among(heard.cell, silence.cells):
                kept.append(heard)
            elif heard.is_farewell and not scene.exact:
                self._findings.left(move.step, f"{reason}; it was switched off too soon")
            else:
                refuse_cell(scene, heard, move.step, [move])
                self._findings.fail(move.step, reason)
        self._traffic.queue.extendleft(reversed(kept))
        self._findings.passed(move.step, quiet)
        if not scene.exact:
            self._findings.note(move.step, ON_S1AP)


class CaptureJudge(_Judge):
    """For a timeline that was recorded. `last` is the step after which nothing is judged."""

    def __init__(
        self, script: Script, *, time_scale: float | None = None, ran_on: float = 0, last: int | None = None
    ) -> None:
        steps = script.steps[: None if last is None else last + 1]
        super().__init__(
            Scene(script._replace(steps=steps), Pace(time_scale), played=False, exact=False, ran_on=ran_on)
        )

    @property
    def saw_the_start(self) -> bool:
        """Whether the card's traffic shows the ME starting on the case's card."""
        return self._scene.from_start and self._scene.card.used and self._scene.card.has_own_imsi

    def knows_imsi(self) -> None:
        """The card is known to hold the case's IMSI."""
        self._scene.card.has_own_imsi = True

    def finish(self) -> StepsOutcome:
        self._traffic.elapsed = math.inf
        if not self._over:
            self._go_on()
        return self._outcome()

    def _moves(self) -> Waiting:
        scene, moves = self._scene, self._scene.moves
        while not scene.recordings.count_of_air() and self._traffic.elapsed < math.inf:
            yield
        signs = [item for item in self._traffic.queue if isinstance(item, Sign)]
        self._traffic.queue.clear()
        self._traffic.queue.extend(sign._replace(time=scene.now) for sign in signs[-1:] if sign.on)
        while scene.position < len(moves):
            end = next((at for at in range(scene.position, len(moves)) if _is_message(moves[at])), len(moves))
            action = moves[end].action if end < len(moves) else None
            is_request = isinstance(action, Receive) and action.name in REQUESTS
            quiet = any(
                isinstance(move.action, Silence | Unwritten | Power) for move in moves[scene.position : end]
            )
            if is_request or quiet or action is None or isinstance(action, Page):
                yield from Gap(scene, end).cross()
            scene.position = end
            if action is not None and not is_request:
                yield from self._message(moves[end])
            scene.position = min(end + 1, len(moves))
        while (
            moves and _is_message(moves[-1]) and scene.is_on is not False
        ):  # it may yet get another identity
            if (item := (yield from self._traffic.next(math.inf))) is None:
                break
            scene.ignore(item)


def _is_early(heard: Heard, wanted: list[Receive]) -> bool:
    """An operator may have restarted the ME before being asked to. It will ask again."""
    return any(map(heard.fits, wanted)) and not (heard.hasty or heard.barred)


def _is_message(move: Move) -> bool:
    return isinstance(move.action, (Receive, *BY_NETWORK))
