"""Carrying out a step's actions against an ME, and noticing where it deviates."""

from __future__ import annotations

from itertools import dropwhile
from typing import Protocol

from usimemu.bench.core import Core, StuckError
from usimemu.conformance.steps.actions import (
    Action,
    Page,
    Power,
    Receive,
    Release,
    Silence,
    Unwritten,
    Wait,
)
from usimemu.conformance.steps.elements import DELETED
from usimemu.files.lookup import codec_of, name_of
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import Domain, Message, Name, spell
from usimemu.trace.timeline import CardWrite, Transmission

TOLERANCE = 0.1  # of a time that a case states
PAGING_TIME = 5  # seconds in which paging is answered, or must stay unanswered


class FarEnd(Protocol):
    """What the network plays to: the reference ME, or eNBs and an operator with a real one."""

    def deliver(self, message: Message) -> None: ...

    def release(self) -> None: ...

    def page(self, message: Message, cell: Cell) -> None: ...

    def operate(self, action: Action) -> None:
        """An action that needs a hand. Any other is passed over."""


class Player:
    def __init__(self, core: Core, far: FarEnd) -> None:
        self.core = core
        self.far = far
        self.air = core.air
        self.timeline = core.air.timeline

    def play(self, action: Action) -> str:
        """What was observed, if anything. A StuckError says what should have been."""
        match action:
            case Receive():
                return self._receive(action)
            case Silence():
                return self._silence(action)
            case Page():
                return self._page(action)
            case Unwritten():
                return self._unwritten(action)
            case Release():
                if self.air.connection is not None:
                    self.far.release()
            case Wait():
                self.timeline.clock.advance(action.seconds)
            case _ if not self.core.play(action):
                if action is Power.ON:
                    self.finish()
                self.far.operate(action)
        return ""

    def finish(self) -> None:
        """No message may be left that no step has taken, but the detach at switch-off."""
        while self.air.uplink:
            sent = self.air.uplink.popleft()
            if not sent.message.switch_off and sent.message.name is not Name.IMSI_DETACH:
                raise StuckError(f"the ME sent {_named(sent)} in step {sent.at.step}, which no step expects")

    def _receive(self, wanted: Receive) -> str:
        what = wanted.name.value + _on(wanted.cells)
        sent = self.core.take(what, wanted.within)
        message = sent.message
        if message.name is not wanted.name or (wanted.cells and sent.cell not in wanted.cells):
            raise StuckError(f"expected {what}, but the ME sent {_named(sent)}")
        faults = [
            f"{name} is {spell(name, getattr(message, name))}, expected {spell(name, value)}"
            for name, value in wanted.elements.items()
            if not _matches(getattr(message, name), value)
        ]
        if wanted.protected not in (None, message.protection is not None):
            faults.append(
                "it is not integrity protected" if wanted.protected else "it is integrity protected"
            )
        timing = ""
        if wanted.after is not None:
            gap = self._gap(sent)
            timing = f" after {gap:g} s"
            if abs(gap - wanted.after) > TOLERANCE * wanted.after:
                faults.append(f"it came{timing}, expected {wanted.after} s")
        if faults:
            raise StuckError(f"{_named(sent)}: " + "; ".join(faults))
        return _named(sent) + timing

    def _gap(self, sent: Transmission) -> float:
        """The time since the message before it, whoever sent that."""
        previous = 0.0
        for event in self.timeline.events:
            if event is sent:
                break
            if isinstance(event, Transmission):
                previous = event.at.time
        return sent.at.time - previous

    def _silence(self, silence: Silence) -> str:
        def heard() -> list[Transmission]:
            return [sent for sent in self.air.uplink if not silence.cells or sent.cell in silence.cells]

        self.timeline.clock.advance(silence.seconds, heard)
        quiet = f"silence{_on(silence.cells)} for {silence.seconds} s"
        if heard():
            raise StuckError(f"expected {quiet}, but the ME sent {_named(heard()[0])}")
        return quiet

    def _unwritten(self, rule: Unwritten) -> str:
        file, codec = name_of(rule.path), codec_of(rule.path)
        for event in dropwhile(lambda event: event.at.step != rule.since, self.timeline.events):
            if not isinstance(event, CardWrite) or event.file != file:
                continue
            # As in a case's `fields`: a file has a value if setting it to that changes nothing.
            if rule.unless is None or codec.encode(rule.unless, event.data) != event.data:
                raise StuckError(f"the ME wrote {file} in step {event.at.step}: {event.summary}")
        return f"{file} left alone since step {rule.since}"

    def _page(self, page: Page) -> str:
        self.timeline.add(Transmission(self.timeline.now, page.message, page.cell, uplink=False))
        self.far.page(page.message, page.cell)
        if page.answer is None:
            return ""
        if not page.answer:
            return self._silence(Silence(PAGING_TIME, (page.cell,)))
        name = Name.SERVICE_REQUEST
        if page.message.domain is Domain.CS:
            name = Name.EXTENDED_SERVICE_REQUEST if page.cell.rat is Rat.EUTRAN else Name.PAGING_RESPONSE
        return self._receive(Receive(name, (page.cell,), PAGING_TIME))


def _matches(found: object, wanted: object) -> bool:
    return bool(getattr(found, "is_deleted", False)) if wanted == DELETED else found == wanted


def _named(sent: Transmission) -> str:
    return sent.message.name.value + _on((sent.cell,))


def _on(cells: tuple[Cell, ...]) -> str:
    return " on cell " + " or ".join(cell.name for cell in cells) if cells else ""
