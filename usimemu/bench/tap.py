"""A link that copies what passes over it into a timeline."""

from __future__ import annotations

from usimemu.terminal.link import Link
from usimemu.terminal.recording import RecordingLink
from usimemu.trace.exchange import Record, Reset
from usimemu.trace.timeline import CardExchange, CardReset, Timeline


class Tap(RecordingLink):
    def __init__(self, link: Link, timeline: Timeline) -> None:
        super().__init__(link, self._note)
        self._timeline = timeline
        self.listening = True

    def _note(self, record: Record) -> None:
        if isinstance(record, Reset):
            self._timeline.add(CardReset(self._timeline.now, record.atr))
        elif self.listening:
            self._timeline.add(CardExchange(self._timeline.now, record.command, record.response))
