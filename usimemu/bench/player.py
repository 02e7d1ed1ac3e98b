"""Playing a case's steps. The judge says when an action is settled, and whether to go on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from usimemu.bench.core import Core, KeysError, StuckError, UnansweredError, WrongAnswerError
from usimemu.bench.tap import Injected
from usimemu.conformance.case import Step
from usimemu.conformance.steps.actions import Action, ByHand, Page, Power, Release
from usimemu.conformance.steps.judge import StepJudge
from usimemu.conformance.steps.outcome import StepsOutcome
from usimemu.conformance.steps.script import Script
from usimemu.errors import CardError, LinkError
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Message
from usimemu.trace.timeline import Powered, StepBegan, Transmission

_KEYS_ADVICE = "Give the card's keys with --ki, --opc or --op, and --algorithm."


class FarEnd(Protocol):
    """What the network plays to: the reference ME, or eNBs and an operator with a real one."""

    def release(self) -> None: ...

    def page(self, message: Message, cell: Cell) -> None: ...

    def operate(self, action: Action) -> None:
        """It tells the timeline when cells have changed."""

    def wait(self, action: Action, seconds: float, until: Callable[[], bool]) -> None: ...


class Player:
    """`look` is called in each step at which the case judges the card, at the moment for that."""

    def __init__(self, core: Core, far: FarEnd, judge: StepJudge, look: Callable[[Step], None]) -> None:
        self._core, self._far, self._judge, self._look = core, far, judge, look
        self._timeline = core.air.timeline
        self._timeline.listeners.append(judge.feed)

    def play(self, script: Script) -> StepsOutcome:
        checkpoints = {expectation.at for expectation in script.case.expectations}
        notes: tuple[str, ...] = ()
        try:
            for step, actions in script.steps:
                if not self._step(step, actions, step.number in checkpoints):
                    break
        except WrongAnswerError as error:
            self._judge.refuse(str(error))
        except StuckError as error:
            notes = (_KEYS_ADVICE,) if isinstance(error, KeysError) else ()
            self._judge.give_up(str(error))
        except (CardError, LinkError) as error:
            if not any(isinstance(event, Injected) for event in self._timeline.events):
                raise
            self._judge.give_up(f"after an injected fault the reference ME cannot go on: {error}")
        outcome = self._judge.finish(self._timeline.clock.now)
        return outcome._replace(notes=(*outcome.notes, *notes))

    def _step(self, step: Step, actions: tuple[Action, ...], is_checkpoint: bool) -> bool:
        self._timeline.step = step.number
        self._timeline.add(StepBegan(self._timeline.now, step.text))
        for action in actions:
            self._judge.begin(action, self._timeline.clock.now)
            try:
                if not self._judge.stopped:
                    self._do(action)
            except UnansweredError:
                self._settle(action)
                raise
            self._settle(action)
            if self._judge.stopped:
                return False
            if is_checkpoint and action in (Power.OFF, Power.CUT):
                self._look(step)
                is_checkpoint = False
        if is_checkpoint:
            self._look(step)
        return True

    def _do(self, action: Action) -> None:
        timeline, core = self._timeline, self._core
        if isinstance(action, Page):
            timeline.add(Transmission(timeline.now, action.message, action.cell, uplink=False))
            self._far.page(action.message, action.cell)
        elif isinstance(action, Release):
            if core.air.connection is not None:
                self._far.release()
        elif isinstance(action, ByHand):
            if isinstance(action, Power):
                timeline.add(Powered(timeline.now, action is Power.ON))
            self._far.operate(action)
        else:
            core.request = request.message if (request := self._judge.request) else None
            core.play(action)

    def _settle(self, action: Action) -> None:
        clock, events = self._timeline.clock, self._timeline.events
        while not self._judge.settled(clock.now):
            seen = len(events)
            self._far.wait(action, self._judge.deadline - clock.now, lambda: len(events) > seen)  # noqa: B023
