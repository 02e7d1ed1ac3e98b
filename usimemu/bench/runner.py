"""Playing a case with the reference ME on a card that is in the case's initial state, and judging it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.bench.core import KeysError, StuckError
from usimemu.bench.core_5g import Core5g
from usimemu.bench.hands import Hands
from usimemu.bench.player import Player
from usimemu.bench.reference import Reference
from usimemu.bench.tap import Tap
from usimemu.card.key_store import credentials_of
from usimemu.coding.keys import PIN1
from usimemu.coding.path import FilePath
from usimemu.conformance.case import Case, Step
from usimemu.conformance.evidence import of_trace, read_judged_files
from usimemu.conformance.judge import judge
from usimemu.conformance.steps.actions import Action, Power, observes
from usimemu.conformance.steps.outcome import StepChecked
from usimemu.conformance.steps.script import Script, playable_script
from usimemu.conformance.verdict import Result, StepCheck, Verdict
from usimemu.errors import CardError, LinkError
from usimemu.files.history import Contents, Observation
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
from usimemu.trace.exchange import Exchange, Record, Reset
from usimemu.trace.timeline import CardExchange, CardReset, Event, StepBegan, Timeline


class Run(NamedTuple):
    result: Result
    events: tuple[Event, ...]
    fault: str | None = None

    @property
    def seconds(self) -> float:
        """How long it would take on the air."""
        return self.events[-1].at.time if self.events else 0.0

    def card_records(self, start: float | None = None) -> Iterator[Record]:
        """The card's traffic as a trace. With `start`, each record has its time, counted from that."""
        for event in self.events:
            if record := card_record(event, start):
                yield record


def card_record(event: Event, start: float | None = None) -> Record | None:
    time = None if start is None else start + event.at.time
    if isinstance(event, CardExchange):
        return Exchange(event.command, event.response, time=time)
    return Reset(event.atr, time=time) if isinstance(event, CardReset) else None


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
        return _Runner(
            script, link, fault, credentials or credentials_of(card or script.case.card), pin
        ).run()
    except CardError as error:  # no verdict on the ME
        raise LinkError(f"{script.case.id} cannot be run on {link.name}: {error}") from None


class _Runner:
    def __init__(
        self,
        script: Script,
        link: Link,
        fault: str | None,
        credentials: Credentials | None,
        pin: bytes | None,
    ) -> None:
        self.script, self.case = script, script.case
        self.link, self.fault, self.pin = link, fault, pin
        self.timeline = Timeline(Clock())
        self.tap = Tap(link, self.timeline)
        self.me = Equipment(self.tap, Air(self.timeline), script.settings, parts_for(fault), pin)
        far = Reference(hands := Hands(self.me, script, link))
        core = Core5g(self.me.air, far.deliver, credentials, hands.supi, umts=not script.settings.sim_only)
        self.player = Player(core, far)
        self.checks: list[StepCheck] = []
        self.moments: dict[str, dict[FilePath, Contents]] = {}

    def run(self) -> Run:
        first = self._judged_files()
        finished = all(self._play(step, actions) for step, actions in self.script.steps)
        if not finished:
            self.me.switch_off()
        run = Run(Result(self.case, self.link.name, ()), tuple(self.timeline.events), self.fault)
        return run._replace(result=self._judge(run, first, finished))

    def _play(self, step: Step, actions: tuple[Action, ...]) -> bool:
        self.timeline.step = step.number
        self.timeline.add(StepBegan(self.timeline.now, step.text))
        is_checkpoint = any(expectation.at == step.number for expectation in self.case.expectations)
        seen = []
        try:
            for action in actions:
                seen.append(self.player.play(action))
                if is_checkpoint and action in (Power.OFF, Power.CUT):
                    self.moments[step.number], is_checkpoint = self._judged_files(), False
            if step is self.case.steps[-1]:
                self.player.finish()
        except StuckError as deviation:
            return self._checked(step, Verdict.FAIL, str(deviation))
        except KeysError as error:
            advice = "give the card's keys with --ki, --opc or --op, and --algorithm"
            return self._checked(step, Verdict.INCONCLUSIVE, f"{error}; {advice}")
        if is_checkpoint:
            self.moments[step.number] = self._judged_files()
        if step.check and any(map(observes, actions)):
            self._checked(step, Verdict.PASS, "; ".join(filter(None, seen)))
        return True

    def _checked(self, step: Step, verdict: Verdict, detail: str) -> bool:
        passed = verdict is Verdict.PASS
        self.timeline.add(StepChecked(self.timeline.now, verdict, detail))
        self.checks.append(
            StepCheck(step.number, step.text, verdict, step.purposes, "" if passed else detail)
        )
        return passed

    def _judged_files(self) -> dict[FilePath, Contents]:
        """Read past the ME, and so that neither a journal nor the timeline takes it for the ME's reading."""
        if isinstance(self.link, VirtualLink):
            found = {e.path: self.link.card.data.read(e.path) for e in self.case.expectations}
            return {path: contents for path, contents in found.items() if contents is not None}
        if self.me.session is not None:  # through its own client, which must know what is selected
            self.tap.listening = False
            files = read_judged_files(self.me.session.subscriber.sim.client, self.case)[0]
            self.tap.listening = True
            return files
        client = CardClient(self.link, gsm=self.script.settings.sim_only or None)
        client.reset()
        if self.pin is not None:
            present_pin(client, self.pin)
        return read_judged_files(client, self.case)[0]

    def _judge(self, run: Run, first: dict[FilePath, Contents], finished: bool) -> Result:
        """What the ME did comes from its APDUs, and the contents from the card itself."""
        case = self.case
        due = tuple(e for e in case.expectations if (e.at in self.moments if e.at else finished))
        evidence = of_trace(run.card_records(), case, self.link.name, first)
        last = (Observation(FileEvent.FOUND, evidence.holder(p), c) for p, c in self._judged_files().items())
        evidence = evidence._replace(
            observations=chain(evidence.observations, last), why_unseen=lambda _: "the card did not give it"
        )
        result = judge(case._replace(expectations=due), evidence, self.moments)
        checked = {(check.step, check.text) for check in self.checks}
        unseen = [
            f"step {s.number}: {s.text}" for s in case.steps if s.check and (s.number, s.text) not in checked
        ]
        unseen += [
            f"{name_of(e.path)} at {f'step {e.at}' if e.at else 'the end'}: {e.describe()}"
            for e in case.expectations
            if e not in due
        ]
        notes = [f"The reference ME ran with the fault {self.fault}."] if self.fault else []
        if not finished:
            notes.append(f"The run stopped at step {self.timeline.step}, and the ME was switched off.")
        return result._replace(
            case=case,
            steps=tuple(self.checks),
            not_observed=tuple(unseen),
            notes=(*notes, *(result.notes if finished else ())),
        )
