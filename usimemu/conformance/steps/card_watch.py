"""What the card's traffic tells the judge of steps: when the ME starts and stops, and what it writes."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from usimemu.coding.apdu import Ins
from usimemu.coding.path import FilePath
from usimemu.conformance.case import Case
from usimemu.conformance.compare import says_the_same
from usimemu.conformance.steps.actions import Unwritten
from usimemu.conformance.steps.allocations import LOCATION_FILES
from usimemu.errors import InputError
from usimemu.files.history import Event as FileEvent
from usimemu.files.history import Observation, Signs
from usimemu.files.lookup import codec_of, find, name_of
from usimemu.trace.contents import Knowledge
from usimemu.trace.exchange import Exchange
from usimemu.trace.timeline import CardExchange, CardReset
from usimemu.trace.tracker import Tracker

_ANSWERED = (bytes([Ins.AUTHENTICATE]), bytes([Ins.GET_RESPONSE]))
_STATE_FILES = (*LOCATION_FILES, "EF_FPLMN", "EF_EPSNSC", "EF_5GS3GPPNSC")  # a run changes them
_AUTS = b"\xdc\x0e"


class _State(Enum):
    """Of the ME's session. An ME also selects the USIM in the middle of one, but reads the IMSI only once."""

    RESET = auto()
    STARTING = auto()
    RUNNING = auto()
    SELECTED = auto()
    ENDED = auto()


class Write(NamedTuple):
    time: float
    text: str


class CardWatch:
    def __init__(self, case: Case, rules: Sequence[Unwritten], *, checks_start: bool) -> None:
        self.used = self.was_prepared = False
        self.starts = 0
        self.authenticated = False
        self.refused_sqn = False  # at the last AUTHENTICATE
        self.has_own_imsi = False  # the ME was seen to read the case's
        self.armed: list[Unwritten] = []
        self.offences: dict[int, Write] = {}  # the first against each armed rule, by the rule's id
        self._imsis = {found.data for path in find("EF_IMSI") if (found := case.card.read(path))}
        self._holder = case.card.holder
        self._state = _State.RUNNING
        self._tracker, self._signs = Tracker(case.card.files), Signs()
        self._rules = rules
        paths = (path for name in _STATE_FILES * checks_start for path in find(name))
        self._initial = {self._holder(path): found for path in paths if (found := case.card.read(path))}
        self._as_initial: dict[FilePath, bool] = {}
        self._own: set[FilePath] = set()  # those that the ME has written since it started
        known = {rule.path: found for rule in rules if (found := case.card.read(rule.path))}
        self._files = Knowledge(self._tracker.survey, self._holder, known, {*known, *self._initial})

    def settle(self) -> list[str]:
        """At the ME's first request: the files that it found otherwise than the case prepares them."""
        self._initial = {}
        unlike = [name_of(path) for path, is_same in self._as_initial.items() if not is_same]
        self.was_prepared = bool(self._as_initial) and not unlike
        return unlike

    def follow(self, event: CardReset | CardExchange, *, timed: bool) -> bool | None:
        """True if it shows an ME starting, and False if stopping. A reader also resets an idle card.

        Unless `timed`, a session that comes before the ME's first request may really be a later one.
        """
        if isinstance(event, CardReset):
            self._tracker.reset()
            self._signs.reset()
            self._state = _State.RESET
            return None
        command, response = event.command, event.response
        self.used = True
        if self._rules or self._initial:
            step = self._tracker.follow(Exchange(command, response))
            for seen in self._files.apply(step.place, step.access) if step.place and step.access else ():
                self._observe(seen, event.at.time)
        told = self._signs.of(command, response)
        sign = told.event if told else None
        if sign is FileEvent.AUTHENTICATED:
            self.authenticated, self.refused_sqn = True, False
        self.refused_sqn |= command[1:2] in _ANSWERED and response.startswith(_AUTS)
        reads_imsi = response[:-2] in self._imsis
        self.has_own_imsi |= reads_imsi
        if sign is FileEvent.TERMINATING:
            self._state = _State.ENDED
            return False
        selects = sign is FileEvent.USIM_SELECTED
        if self._state is _State.RESET or (self._state is _State.ENDED and selects):
            self._state = _State.STARTING
        elif self._state is _State.SELECTED and reads_imsi:  # a reader may leave the card powered in between
            self._state = _State.RUNNING
        else:
            if reads_imsi and self._state is _State.STARTING:
                self._state = _State.RUNNING
            elif selects and self._state is _State.RUNNING:
                self._state = _State.SELECTED
            return None
        self.starts += 1
        if timed:
            self._own.clear()
        return True

    def _observe(self, seen: Observation, time: float) -> None:
        if seen.path in self._initial and seen.event is FileEvent.WRITTEN:
            self._own.add(seen.path)
        elif seen.path in self._initial and seen.path not in self._own and seen.contents.complete:
            is_same = says_the_same(codec_of(seen.path), seen.contents, self._initial[seen.path])
            self._as_initial[seen.path] = is_same
        for rule in self.armed if seen.event is FileEvent.WRITTEN else ():
            if self._holder(rule.path) != seen.path or not seen.contents.complete:
                continue
            codec, data = codec_of(rule.path), seen.contents.units()[0]
            try:  # as in a case's `fields`: a file has a value if setting it to that changes nothing
                allowed = rule.unless is not None and codec.encode(rule.unless, data) == data
            except InputError:
                allowed = False
            if not allowed:
                text = f"the ME wrote {name_of(rule.path)}: {codec.decode(data).summary}"
                self.offences.setdefault(id(rule), Write(time, text))
