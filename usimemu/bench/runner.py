"""Playing a case with the reference ME on a card that is in the case's initial state, and judging it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.bench.core_5g import Core5g
from usimemu.bench.hands import Hands
from usimemu.bench.player import Player
from usimemu.bench.reference import Reference
from usimemu.bench.tap import Injected, Tap
from usimemu.card.key_store import credentials_of
from usimemu.card.model import CardData
from usimemu.coding.keys import PIN1
from usimemu.coding.path import FilePath
from usimemu.conformance.account import leniency_note
from usimemu.conformance.case import Case, Step
from usimemu.conformance.evidence import of_trace, read_judged_files
from usimemu.conformance.steps.joint import judge_card
from usimemu.conformance.steps.judge import StepJudge
from usimemu.conformance.steps.outcome import StepsOutcome
from usimemu.conformance.steps.script import Script, playable_script
from usimemu.conformance.verdict import Result
from usimemu.errors import CardError, LinkError
from usimemu.files.history import Contents, Observation, PowerOff
from usimemu.files.history import Event as FileEvent
from usimemu.files.lookup import name_of
from usimemu.me.air import Air
from usimemu.me.equipment import Equipment
from usimemu.me.faults import parts_for
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import present_pin
from usimemu.terminal.link import Link
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.clock import Clock
from usimemu.trace.exchange import Exchange, Injection, Record, Reset
from usimemu.trace.timeline import CardExchange, CardOff, CardReset, Event, Timeline

Files = dict[FilePath, Contents]


class Run(NamedTuple):
    result: Result
    events: tuple[Event, ...]
    fault: str | None = None

    @property
    def seconds(self) -> float:
        """How long it would take on the air."""
        return self.events[-1].at.time if self.events else 0.0

    def card_records(self, start: float | None = None) -> Iterator[Record | Injection]:
        """The card's traffic as a trace. With `start`, each record has its time, counted from that."""
        return filter(None, (card_record(event, start) for event in self.events))


def card_record(event: Event, start: float | None = None) -> Record | Injection | None:
    when = None if start is None else start + event.at.time
    if isinstance(event, CardExchange):
        return Exchange(event.command, event.response, time=when)
    if isinstance(event, Injected):
        return Injection(event.text, when)
    return Reset(event.atr, time=when) if isinstance(event, CardReset) else None


def judged_files(data: CardData, case: Case) -> Files:
    found = {expectation.path: data.read(expectation.path) for expectation in case.expectations}
    return {path: contents for path, contents in found.items() if contents is not None}


class Inspection:
    """The judged files at the moments of a run. `read` gets them past the ME."""

    def __init__(self, case: Case, source: str, read: Callable[[], Files]) -> None:
        self._case, self._source, self._read = case, source, read
        self._first = read()
        self._moments: dict[str, Files] = {}

    def look(self, step: Step) -> None:
        self._moments[step.number] = self._read()

    def result(self, events: list[Event], outcome: StepsOutcome) -> Result:
        """What the ME did comes from its APDUs, and the contents from the card itself."""
        case, finished = self._case, outcome.finished
        due = tuple(e for e in case.expectations if (e.at in self._moments if e.at else finished))
        records = filter(
            None, (PowerOff(e.at.time) if isinstance(e, CardOff) else card_record(e, 0) for e in events)
        )
        evidence = of_trace(records, case, self._source, self._first)
        last = (Observation(FileEvent.FOUND, evidence.holder(p), c) for p, c in self._read().items())
        evidence = evidence._replace(
            observations=chain(evidence.observations, last), why_unseen=lambda _: "the card did not give it"
        )
        reached = case._replace(expectations=due, commands=case.commands if finished else ())
        result = judge_card(reached, evidence, outcome, moments=self._moments)
        unseen = [
            f"{name_of(e.path)} at {f'step {e.at}' if e.at else 'the end'}: {e.describe()}"
            for e in case.expectations
            if e not in due
        ]
        notes = result.notes
        if not finished:
            lenient = (note for note in notes if note == leniency_note(case))
            notes = (f"The run stopped at step {outcome.stopped_at}.", *outcome.notes, *lenient)
        return result._replace(case=case, not_observed=(*result.not_observed, *unseen), notes=notes)


def run_case(
    case: Case | Script,
    link: Link | None = None,
    *,
    fault: str | None = None,
    credentials: Credentials | None = None,
    pin: bytes | None = None,
) -> Run:
    """Without a link, on the case's own card in memory.

    The network's `credentials` and the ME's `pin` default to a virtual card's own. For any other card the
    keys default to the case's, but no PIN is ever guessed.
    """
    script = case if isinstance(case, Script) else playable_script(case)
    link = link or VirtualLink.in_memory(script.case.card.copy())
    card = link.card.data if isinstance(link, VirtualLink) else None
    if card is not None and pin is None and PIN1 in card.pins:
        pin = card.pins[PIN1].value
    try:
        return _run(script, link, fault, credentials or credentials_of(card or script.case.card), pin)
    except CardError as error:  # no verdict on the ME
        raise LinkError(f"{script.case.id} cannot be run on {link.name}: {error}") from None


def _run(
    script: Script, link: Link, fault: str | None, credentials: Credentials | None, pin: bytes | None
) -> Run:
    timeline = Timeline(Clock())
    if isinstance(link, VirtualLink) and link.image:  # its journal is judged by its times too
        start = time.time()
        link.image.clock = lambda: start + timeline.clock.now
    tap = Tap(link, timeline)
    me = Equipment(tap, Air(timeline), script.settings, parts_for(fault), pin)
    hands = Hands(me, script, link)
    far = Reference(hands, tap, script)
    core = Core5g(me.air, far.deliver, credentials, hands.supi, umts=not script.settings.sim_only)
    inspection = Inspection(script.case, link.name, lambda: _read_past(me, tap, script.case, pin))
    outcome = Player(core, far, StepJudge(script, on_check=timeline.add), inspection.look).play(script)
    if not outcome.finished:
        far.stop()
    result = inspection.result(timeline.events, outcome)
    if fault:
        result = result._replace(notes=(f"The reference ME ran with the fault {fault}.", *result.notes))
    return Run(result, tuple(timeline.events), fault)


def _read_past(me: Equipment, tap: Tap, case: Case, pin: bytes | None) -> Files:
    """So that neither a journal nor the timeline takes it for the ME's reading."""
    if isinstance(tap.link, VirtualLink):
        return judged_files(tap.link.card.data, case)
    if me.session is not None:  # through its own client, which must know what is selected
        tap.listening = False
        files = read_judged_files(me.session.subscriber.sim.client, case)[0]
        tap.listening = True
        return files
    client = CardClient(tap.link, gsm=me.settings.sim_only or None)
    client.reset()
    if pin is not None:
        present_pin(client, pin)
    return read_judged_files(client, case)[0]
