"""A link that copies what passes over it into a timeline."""

from __future__ import annotations

from dataclasses import dataclass

from usimemu.card.fault_rules import FaultRule
from usimemu.errors import InputError
from usimemu.terminal.link import Link
from usimemu.terminal.recording import RecordingLink
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.exchange import Record, Reset
from usimemu.trace.timeline import CardExchange, CardReset, Event, Timeline


@dataclass(frozen=True)
class Injected(Event):
    """The card made a fault on purpose."""

    text: str


class Tap(RecordingLink):
    def __init__(self, link: Link, timeline: Timeline) -> None:
        super().__init__(link, self._note)
        self._timeline = timeline
        self.listening = True

    def inject(self, rule: FaultRule) -> None:
        if not isinstance(self.link, VirtualLink):
            raise InputError(f"the rule '{rule.text}' needs a virtual card")
        clock = self._timeline.clock
        injector = self.link.card.with_faults(lambda: clock.now, clock.skip)
        injector.add(rule)
        if self._note_injection not in injector.watchers:
            injector.watchers.append(self._note_injection)

    def _note_injection(self, text: str) -> None:
        self._timeline.add(Injected(self._timeline.now, text))

    def _note(self, record: Record) -> None:
        if isinstance(record, Reset):
            self._timeline.add(CardReset(self._timeline.now, record.atr))
        elif self.listening and record.response:
            self._timeline.add(CardExchange(self._timeline.now, record.command, record.response))
