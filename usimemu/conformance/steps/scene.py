"""All that the judge knows at one point of the timeline, and the rules that every kind of action shares."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import Any

from usimemu.coding.apdu import Ins
from usimemu.conformance.steps.actions import (
    Answer,
    Authenticate,
    ByHand,
    Page,
    Receive,
    SecurityMode,
    Send,
    Unwritten,
)
from usimemu.conformance.steps.allocations import FILES, LOCATION_FILES, Allocations
from usimemu.conformance.steps.card_watch import CardWatch
from usimemu.conformance.steps.demands import Pace, mismatch
from usimemu.conformance.steps.elements import UPLINK
from usimemu.conformance.steps.moves import Move, may_be, moves_of
from usimemu.conformance.steps.outcome import Doubt, Findings
from usimemu.conformance.steps.script import Script
from usimemu.conformance.steps.traffic import REJECTS, Heard, Item, Recordings, Sign, Traffic
from usimemu.files.lookup import name_of
from usimemu.nas.messages import Domain, Layer, Name
from usimemu.trace.timeline import (
    AirMessage,
    CardExchange,
    CardReset,
    CellSeen,
    CellsSet,
    Event,
    Powered,
    RecordingBegan,
    RecordingEnded,
    Released,
    Unreadable,
    Vantage,
)

Waiting = Generator[None, None, None]  # a check; it yields whenever it needs more of the timeline

SEARCH_TIME = 90  # seconds that a real ME may need beyond a step's own, to start and to find a cell
ON_S1AP = "the silence rests on S1AP or NGAP alone, and a base station can lose a request"
RECORD_ON = "record for longer, or say with --ran-on how long the recording went on after its last packet"
BY_NETWORK = (Answer, Authenticate, SecurityMode, Send, Page)
KEY_FILES = ("EF_Kc", "EF_KcGPRS", "EF_Keys", "EF_KeysPS", "EF_EPSNSC", "EF_5GS3GPPNSC", "EF_5GAUTHKEYS")
_AUTHENTICATED = (Name.AUTH_RESPONSE, Name.AUTH_CIPHERING_RESPONSE)
_ALLOCATING = (
    *(Name.LU_ACCEPT, Name.ATTACH_ACCEPT, Name.RAU_ACCEPT, Name.TAU_ACCEPT, Name.REGISTRATION_ACCEPT),
    *(Name.TMSI_REALLOCATION_COMMAND, Name.PTMSI_REALLOCATION_COMMAND, Name.GUTI_REALLOCATION_COMMAND),
    Name.CONFIGURATION_UPDATE_COMMAND,
)
_ACKNOWLEDGING = (
    *(Name.ATTACH_COMPLETE, Name.RAU_COMPLETE, Name.TAU_COMPLETE, Name.REGISTRATION_COMPLETE),
    *(Name.TMSI_REALLOCATION_COMPLETE, Name.PTMSI_REALLOCATION_COMPLETE, Name.GUTI_REALLOCATION_COMPLETE),
    Name.CONFIGURATION_UPDATE_COMPLETE,
)


class Scene:
    """`played`: a player says when each action begins. `exact`: and the ME is the reference ME."""

    def __init__(self, script: Script, pace: Pace, *, played: bool, exact: bool, ran_on: float = 0) -> None:
        self.script, self.pace = script, pace
        self.played, self.exact = played, exact
        self.told = played  # power and cells are stated, not inferred
        self.moves = tuple(moves_of(script))
        self.position = 0  # of the first move that is not settled
        self.findings = Findings([step for step, _ in script.steps])
        self.traffic = Traffic(script.cells, script.settings.domains)
        self.recordings = Recordings(ran_on)
        self.allocations = Allocations(script.case)
        self.rules = [move.action for move in self.moves if isinstance(move.action, Unwritten)]
        self.card = CardWatch(script.case, self.rules, checks_start=not exact)
        self.request: Heard | None = None  # the last that a step took
        self.last: Heard | None = None  # of any kind
        self.aside: Event | None = None  # the last request that no step wants
        self.kept_back: tuple[int, Mapping[str, Any]] | None = None  # a step, and elements still to be sent
        self.missed: list[tuple[int, Heard]] = []  # retries that did not reach the core, with their steps
        self.is_on: bool | None = None  # None: nothing has shown it
        self.from_start = played  # no message of the case can have come before the evidence
        self.keys_proven = played  # a MAC of the network's has shown that ours are its keys
        self.now = -math.inf
        self._has_asked = False
        self._unacknowledged: Counter[Layer] = Counter()  # the network's messages that may allocate

    @property
    def step(self) -> int:
        return self.moves[min(self.position, len(self.moves) - 1)].step if self.moves else 0

    @property
    def knows_card(self) -> bool:
        """Whether the ME is known to have found the case's card."""
        return self.told or self.card.was_prepared

    @property
    def _card_is_timed(self) -> bool:
        return self.played or self.recordings.has(Vantage.CARD)

    def named(self, heard: Heard) -> str:
        """Of cells that share an area, it names those that are due on the air."""
        cell, frame, where = heard.cell, heard.event.frame, ""
        if cell is not None:
            stages = [
                move.on_air for move in self.moves[self.position : self.position + len(self.ahead()) + 1]
            ]
            fitting = (
                [each.name for each in cells if may_be(cell, each)] for cells in (*stages, self.traffic.cells)
            )
            own = next(filter(None, fitting), None)
            where = f" on cell {' or '.join(own)}" if own else f" in {cell.area} ({cell.rat.value})"
        file = f" of {Path(heard.event.source).name}" if self.recordings.count_of_air() > 1 else ""
        return heard.message.label + where + ("" if frame is None else f" (frame {frame}{file})")

    def lossy(self, start: float, end: float) -> bool:
        return not self.exact and (self.played or self.recordings.on_s1ap_alone(start, end))

    def feed(self, event: Event) -> None:
        time, traffic = event.at.time, self.traffic
        self.now = max(self.now, time)
        match event:
            case AirMessage():
                self._hear(event)
            case CardReset() | CardExchange():
                self._check_cover(event)
                on, settings = self.card.follow(event, timed=self._card_is_timed), self.script.settings
                sleeps = self.is_on and (settings.active_time is not None or settings.edrx is not None)
                if on is not None and not (self.told or sleeps) and self.recordings.has(Vantage.CARD):
                    self._sign(time, on)
            case Powered():
                self.told = True
                self._sign(time, event.on)
            case CellsSet():
                self.told = True
                for cell in event.levels:
                    traffic.show(cell, time)
                self._queue(event)
            case CellSeen():
                self.from_start |= event.vantage is Vantage.NETWORK and not self._has_asked
                self._queue(event)
                if self.played:
                    traffic.show(event.cell, time)
            case Released():
                traffic.unanswered = None
                self._queue(event)
            case Unreadable():
                where = "a message" if event.frame is None else f"frame {event.frame}"
                doubt = Doubt(f"{where} could not be read: {event.why}", LOCATION_FILES, self.step)
                self.findings.doubt("unread", doubt)
            case RecordingBegan():
                self.recordings.begin(event.source, event.vantage, time)
            case RecordingEnded():
                self.recordings.end(event.source, event.vantage, time)

    def _queue(self, item: Item) -> None:
        """A player's word leaves nothing to infer."""
        if not self.played:
            self.traffic.queue.append(item)

    def _sign(self, time: float, on: bool) -> None:
        self.is_on = on
        self.traffic.restart()
        self._queue(Sign(time, on))

    def _hear(self, event: AirMessage) -> None:
        heard = self.traffic.hear(event)._replace(known_on=self.told and bool(self.is_on))
        message = event.message
        if heard.is_request and not (heard.is_farewell or self._has_asked or self.exact):
            self._has_asked = True
            self._check_start(heard)
        self._check_allocation_was_seen(heard)
        self._check_paged_domain(heard)
        if heard.barred:  # wherever the recording began
            self.findings.doubts.pop("late", None)
        if not event.uplink and event.mac:
            self.keys_proven = self.played or event.mac == "ok"
        if message.inner is not None and self.kept_back:
            step, elements = self.kept_back
            self.kept_back, whole = (
                None,
                heard._replace(event=AirMessage(event.at, message.inner, None, True)),
            )
            if faults := [text for name in elements if (text := mismatch(name, elements[name], whole))]:
                self.findings.failed(step, f"{message.inner.label}: {'; '.join(faults)}")
        current = self.request.cell if self.request else None
        if not self.exact and self.traffic.is_aside(heard, self.ahead(), current):
            self.aside = event
            self.ignore(heard)
        elif heard.is_farewell and not self.told:
            self._sign(event.at.time, False)
            self.traffic.queue.append(heard)
        else:
            self.is_on = True if heard.is_request and not heard.is_farewell else self.is_on
            self.traffic.queue.append(heard)

    def _check_cover(self, event: CardReset | CardExchange) -> None:
        if self.told or not (self.last and self.traffic.is_registered and self.recordings.has(Vantage.CARD)):
            return
        is_write = isinstance(event, CardExchange) and event.command[1] == Ins.UPDATE_BINARY
        if is_write and not self.recordings.cover(self.last.time, event.at.time):
            self._doubt_identities(f"the capture ends while the ME is registered; {RECORD_ON}")

    def _check_allocation_was_seen(self, heard: Heard) -> None:
        name, layer = heard.message.name, heard.message.layer
        if heard.is_request:
            self._unacknowledged.pop(layer, None)
        self._unacknowledged[layer] += (name in _ALLOCATING) - (name in _ACKNOWLEDGING)
        if self._unacknowledged[layer] < 0 and not self.played:
            self._doubt_identities(f"the capture lacks the message that {self.named(heard)} answers")

    def _check_paged_domain(self, heard: Heard) -> None:
        """S1AP shows what the base station was asked, and not what it sent."""
        paging = self.last
        if not (paging and paging.message.name is Name.PAGING and paging.message.domain is Domain.CS):
            return
        is_unseen = not self.exact and (self.played or paging.event.seen_in == {Vantage.NETWORK})
        due = [move.action.name for move in self.ahead() if isinstance(move.action, Receive)]
        if is_unseen and Name.EXTENDED_SERVICE_REQUEST in due and heard.message.name is Name.SERVICE_REQUEST:
            reason = (
                f"it sent {self.named(heard)}, and some base stations page for PS whatever they are asked"
            )
            self.findings.doubt("paged", Doubt(reason, None, self.step))

    def _doubt_identities(self, reason: str) -> None:
        """The network may have allocated one out of sight."""
        for element, files in FILES.items():
            self.findings.card_doubts.setdefault(element, Doubt(reason, files, self.step))

    def ahead(self) -> Sequence[Move]:
        """The moves up to the network's next, or through the ME's next."""
        end = self.position
        while end < len(self.moves) and not isinstance(self.moves[end].action, BY_NETWORK):
            end += 1
            if isinstance(self.moves[end - 1].action, Receive):
                break
        return self.moves[self.position : end]

    def take(self, heard: Heard) -> None:
        self.last = heard
        if heard.is_request:
            self.request = heard
        self.findings.doubts.pop("unread", None)
        self.findings.lift("paged")
        if heard.message.name in REJECTS or heard.message.name in _AUTHENTICATED:
            self.findings.card_doubts.pop("keys", None)
        self.arm(self.step)

    def arm(self, step: int) -> None:
        begun = {each.number for each in self.findings.steps[: step + 1]} if self.rules else ()
        self.card.armed = [rule for rule in self.rules if rule.since in begun]

    def ignore(self, item: Item) -> None:
        """No step takes it, but it may change what the ME holds."""
        if isinstance(item, CellSeen):
            self.traffic.show(item.cell, item.at.time)
        if not isinstance(item, Heard):
            return
        if item.message.name in _AUTHENTICATED and item.message.res:
            reason = f"the network authenticated the ME at step {self.findings.number(self.step)}"
            doubt = Doubt(f"{reason}, where the case does not", KEY_FILES, self.step)
            self.findings.card_doubts["keys"] = doubt
        self.allocate(item, None)

    def allocate(self, heard: Heard, planned: Mapping[str, Any] | None) -> None:
        if heard.message.name in _ALLOCATING and not heard.event.uplink:
            for element in self.allocations.follow(self.step, heard.message, planned):
                reason = f"the network allocated a {element} for which the case has no named value"
                self.findings.card_doubts[element] = Doubt(reason, FILES[element], self.step)

    def put_off(self, heard: Heard, wanted: Receive | None = None) -> bool:
        """MM and GMM run side by side: while steps follow one, the other's messages await their turn."""
        own = heard.message.layer
        followed = (
            UPLINK[wanted.name].layers if wanted else [self.request.message.layer] if self.request else []
        )
        if self.exact or {own, *followed} & {Layer.MM, Layer.GMM} != {Layer.MM, Layer.GMM}:
            return False
        coming = dropwhile(lambda move: isinstance(move.action, ByHand), self.moves[self.position :])
        for move in takewhile(lambda move: not isinstance(move.action, ByHand), coming):
            if isinstance(move.action, Receive) and own in UPLINK[move.action.name].layers:
                self.traffic.later.append(heard)
                return True
        return False

    def check_unwritten(self, move: Move, rule: Unwritten, until: float) -> None:
        offence = self.card.offences.get(id(rule))
        if not self.card.used:
            self.findings.unobserved.add(move.step)
        elif offence and not self._card_is_timed:
            self.findings.unsure(move.step, f"{offence.text}, and the trace has no times that tell when")
        elif offence and offence.time <= until:
            self.findings.failed(move.step, offence.text)
        else:
            self.findings.passed(move.step, f"{name_of(rule.path)} left alone since step {rule.since}")

    def _check_start(self, heard: Heard) -> None:
        """At the first request: whether the card was the case's, and the recording began in time."""
        card, doubts = self.card, self.findings.doubts
        self.from_start |= self.told or (card.starts == 1 and not card.authenticated)
        if unlike := card.settle():
            reason = f"the card did not start as the case's: prepare it, since {', '.join(unlike)} differed"
            doubts["card"] = Doubt(reason)
        receives = [(move.step, move.action) for move in self.moves if isinstance(move.action, Receive)]
        if self.from_start or not receives:
            return
        suited = [step for step, wanted in receives[1:] if heard.fits(wanted) and _may_meet(heard, wanted)]
        is_opening = heard.message.name is receives[0][1].name
        if not is_opening or (suited and not self.allocations.is_of_card(heard.message)):
            reason = "the first request may be that of a later step"
            doubts["late"] = Doubt(f"{reason}: start the recording before the ME is switched on")


def _may_meet(heard: Heard, wanted: Receive) -> bool:
    """Any identity will do, since its allocation may not have been recorded."""
    return all(
        mismatch(name, own, heard) is None or (name in FILES and own and getattr(heard.message, name))
        for name, own in wanted.elements.items()
    )
