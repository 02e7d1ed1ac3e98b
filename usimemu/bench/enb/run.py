"""One run of a case against a real ME: its verdict, and its capture."""

from __future__ import annotations

import shlex
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import takewhile
from queue import SimpleQueue

from usimemu.auth.credentials import Credentials
from usimemu.bench.capture import remark
from usimemu.bench.enb import sctp
from usimemu.bench.enb.lab import Bench, Lab, Subscription
from usimemu.bench.enb.mme import Packet
from usimemu.bench.player import Player
from usimemu.bench.runner import Inspection, Run, card_record, judged_files
from usimemu.card.model import CardData
from usimemu.card.uicc import Card
from usimemu.coding.identities import Imsi
from usimemu.coding.text import MASK
from usimemu.conformance.case import ONLY_VARIANT, Case, Step
from usimemu.conformance.evidence import of_nothing
from usimemu.conformance.expectation import END
from usimemu.conformance.library import built_in_ids
from usimemu.conformance.steps.joint import judge_card
from usimemu.conformance.steps.judge import StepJudge
from usimemu.conformance.steps.outcome import StepChecked
from usimemu.conformance.steps.script import Script
from usimemu.conformance.verdict import Verdict
from usimemu.errors import InputError
from usimemu.files.codecs.location import EpsLoci
from usimemu.files.lookup import codec_of, is_secret, name_of, path_of
from usimemu.me.stored import context_in
from usimemu.nas import remarks
from usimemu.nas.carried import Carried
from usimemu.nas.messages import Domain
from usimemu.serve.served import ServedCard, Written
from usimemu.trace import gsmtap
from usimemu.trace.exchange import Exchange, Injection, Record, Reset
from usimemu.trace.recorder import Recorder
from usimemu.trace.timeline import CardExchange, CardReset, CardWrite, Event, Moment, Released


class WatchedCard:
    """A card to be served from another thread, whose traffic joins a run's timeline."""

    def __init__(self, card: Card, name: str) -> None:
        self.name = name
        self._passed: SimpleQueue[Record | Injection | list[Written]] = SimpleQueue()
        self.served = ServedCard(card, on_writes=self._passed.put, on_record=self._passed.put)

    def events(self, at: Moment) -> Iterator[Event]:
        while not self._passed.empty():
            match self._passed.get():
                case Exchange(command, response):
                    yield CardExchange(at, command, response)
                case Reset(atr):
                    yield CardReset(at, atr)
                case list(writes):
                    for path, record, data in writes:
                        summary = MASK if is_secret(path) else codec_of(path).decode(data).summary
                        yield CardWrite(at, name_of(path), record, data, summary)


def subscription_of(case: Case, credentials: Credentials | None) -> Subscription:
    """As the case's card starts."""
    imsi, location, record = (_first(case.card, name) for name in ("EF_IMSI", "EF_EPSLOCI", "EF_EPSNSC"))
    if imsi is None:
        raise InputError(f"the card of {case.id} has no USIM with an IMSI, which E-UTRAN needs")
    guti = EpsLoci.from_bytes(location).guti if location else None
    context = context_in(Domain.EPS, record) if record else None
    if context:  # an ME stores the last COUNT that it received (TS 24.301 4.4.3.1)
        context.downlink_count += 1
    return Subscription(
        Imsi.from_bytes(imsi), credentials, None if not guti or guti.is_deleted else guti, context
    )


def _first(card: CardData, name: str) -> bytes | None:
    contents = card.read(path_of(f"ADF_USIM/{name}"))
    return contents.units()[0] if contents else None


class LiveRun:
    """Without a `card`, the ME has a physical one, and the air alone is judged."""

    def __init__(
        self,
        script: Script,
        bench: Bench,
        subscription: Subscription,
        card: WatchedCard | None,
        on_event: Callable[[Event], None] = lambda _: None,
    ) -> None:
        self._script, self._case, self._bench, self._card = script, script.case, bench, card
        self.start = time.time()
        self.lab = Lab(script, bench, subscription, card.events if card else None)
        self.lab.timeline.listeners.append(on_event)
        self._end = 0.0
        self._packets: list[Packet] = []

    def play(self) -> Run:
        lab, case, card = self.lab, self._case, self._card
        judge = StepJudge(
            self._script, time_scale=self._bench.time_scale, on_check=self._note_check, by_hand=True
        )
        inspection = card and Inspection(case, card.name, lambda: judged_files(card.served.card.data, case))
        player = Player(lab.core, lab, judge, inspection.look if inspection else self._ask_to_verify)
        lab.timeline.listeners.append(lambda event: lab.hear(event, is_spare=judge.passed_over(event)))
        outcome = player.play(self._script)
        events = list(lab.timeline.events)
        self._end, self._packets = lab.clock.now, list(lab.mme.packets)
        if outcome.stopped_at and not any(
            (check.step, check.verdict) == (outcome.stopped_at, Verdict.FAIL) for check in outcome.checks
        ):
            self._end = self._last_sure(events)
        air = f"S1AP at {self._bench.transport.host}"
        if inspection and any(isinstance(event, CardExchange) for event in events):
            result = inspection.result(events, outcome)
            return Run(result._replace(source=f"{air}, {result.source}"), tuple(events))
        result = judge_card(case, of_nothing(air), outcome)
        if card:
            doubt = f"No ME has used {card.name}; check the ME's way to the card, and run the case again."
            result = result._replace(doubts=(*result.doubts, doubt))
        elif outcome.finished:
            note = f"The card was not judged. Put it into a reader, and run: {self._verify(END)}"
            result = result._replace(notes=(*result.notes, note))
        return Run(result, tuple(events))

    def capture(self, run: Run, recorder: Recorder) -> None:
        """S1AP as it passed, the card's APDUs, and remarks on power and cells."""

        def say(said: Carried, when: float) -> None:
            recorder.record_datagram(gsmtap.datagram(gsmtap.TYPE_LOG, remarks.write(said)), self.start + when)

        packets = deque(sorted(self._packets, key=lambda packet: (packet.place, packet.time)))
        events = takewhile(lambda event: event.at.time <= self._end, run.events)
        for place, event in enumerate((*events, Event(Moment(self._end)))):
            while packets and packets[0].place <= place:
                _, when, data, uplink, cell = packets.popleft()
                if cell:  # S1AP does not tell two cells of one area apart
                    say(Carried(cell=cell), when)
                recorder.record_sctp(data, self.start + when, ppid=sctp.PPID, port=sctp.PORT, uplink=uplink)
            if record := card_record(event, self.start):
                recorder.record(record)
            elif not isinstance(event, Released) and (datagram := remark(event)):
                recorder.record_datagram(datagram, self.start + event.at.time)
        say(Carried(), self._end)  # a silence counts only as far as the capture goes

    def _last_sure(self, events: list[Event]) -> float:
        """Of a run that broke off. Nobody may have listened in its last wait, which must prove nothing."""
        aside = CardExchange, CardReset, CardWrite, StepChecked, Released
        times = [event.at.time for event in events if not isinstance(event, aside)]
        return max((*times, *(packet.time for packet in self._packets)), default=0)

    def _note_check(self, check: StepChecked) -> None:
        """The judge's time stands still while nothing happens."""
        self.lab.timeline.add(replace(check, at=check.at._replace(time=self.lab.clock.now)))

    def _ask_to_verify(self, step: Step) -> None:
        self._bench.console.tell(
            f"Before the ME is next switched on, put its card into a reader: {self._verify(step.number)}"
        )

    def _verify(self, at: str) -> str:
        case = self._case
        variant = [] if case.variant == ONLY_VARIANT else ["--variant", case.variant]
        values = [word for name, text in case.overrides.items() for word in ("--set", f"{name}={text}")]
        name = case.id if case.id in built_in_ids() else str(case.file.path)
        return shlex.join(["usimemu", "verify", "--expect", name, *variant, *values, "--at", at])
