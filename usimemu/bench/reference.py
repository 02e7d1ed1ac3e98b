"""The reference ME as the far end of a run."""

from __future__ import annotations

from usimemu.bench.hands import Hands
from usimemu.conformance.steps.actions import Action
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Message


class Reference:
    def __init__(self, hands: Hands) -> None:
        self._hands = hands

    def deliver(self, message: Message) -> None:
        self._hands.session.receive(message)

    def release(self) -> None:
        self._hands.session.released()

    def page(self, message: Message, cell: Cell) -> None:
        if self._hands.me.session is not None:
            self._hands.session.paged(message, cell)

    def operate(self, action: Action) -> None:
        self._hands.operate(action)
