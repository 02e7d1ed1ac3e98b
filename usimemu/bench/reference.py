"""The reference ME as the far end of a run."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from usimemu.bench.hands import Hands
from usimemu.bench.tap import Tap
from usimemu.conformance.steps.actions import Action, Inject, Power, SetCells
from usimemu.conformance.steps.script import Script
from usimemu.errors import CardError, LinkError
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Message
from usimemu.trace.timeline import CellsSet, Powered


class Reference:
    def __init__(self, hands: Hands, tap: Tap, script: Script) -> None:
        self._hands, self._tap = hands, tap
        self._timeline = hands.me.air.timeline
        for rule in script.case.injections:
            tap.inject(rule)

    def deliver(self, message: Message) -> None:
        self._hands.session.receive(message)

    def release(self) -> None:
        self._hands.session.released()

    def page(self, message: Message, cell: Cell) -> None:
        if self._hands.me.session is not None:
            self._hands.session.paged(message, cell)

    def operate(self, action: Action) -> None:
        if isinstance(action, SetCells):
            self._timeline.add(CellsSet(self._timeline.now, action.levels))
        elif isinstance(action, Inject):
            self._tap.inject(action.rule)
        self._hands.operate(action)

    def wait(self, action: Action, seconds: float, until: Callable[[], bool]) -> None:
        self._timeline.clock.advance(seconds, until)

    def stop(self) -> None:
        """After a run that ended early, perhaps because of the card."""
        if self._hands.me.keypad is not None:
            self._timeline.add(Powered(self._timeline.now, False))
            with suppress(CardError, LinkError):
                self.operate(Power.OFF)
