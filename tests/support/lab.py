"""Timelines as a lab records them: scripted message by message, or made over from a run."""

import random
from dataclasses import replace
from itertools import pairwise

from usimemu.coding.identities import Guti, Imsi
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.judge import CaptureJudge
from usimemu.conformance.steps.script import read_script
from usimemu.nas.cells import Rat
from usimemu.nas.messages import Layer, Message, Name
from usimemu.trace.timeline import (
    AirMessage,
    CardExchange,
    CardReset,
    CellSeen,
    CellsSet,
    Moment,
    Powered,
    RecordingBegan,
    RecordingEnded,
    Released,
    Vantage,
)

_LAYERS = {Rat.EUTRAN: Layer.EMM, Rat.NR: Layer.FGMM}
LAB_GUTI = Guti.parse("001-01/0002/01/0000ABCD")


def judged(script, events, *, vantage=Vantage.NETWORK, card=False, span=None, **options):
    start, end = map(Moment, span or (events[0].at.time, events[-1].at.time))
    vantages = [vantage, *[Vantage.CARD] * card]
    judge = CaptureJudge(script, **options)
    began, ended = (
        [kind(at, "lab", v) for v in vantages]
        for kind, at in ((RecordingBegan, start), (RecordingEnded, end))
    )
    for event in (*began, *events, *ended):
        judge.feed(event)
    return judge.finish()


class Lab:
    """Each call adds to the timeline, a tenth of a second after the one before."""

    def __init__(self, case, variant=None, vantage=Vantage.NETWORK, card=False, **values):
        self.case = load_case(case, variant, values)
        self.script = read_script(self.case)
        self.cells = {cell.name: replace(cell, name="") for cell in self.script.cells}
        self.imsi = Imsi(self.case.values["imsi"]) if self.case.values.get("imsi", "").isdigit() else None
        self.vantage, self.card = vantage, card
        self.time, self.events, self.cell = 0.0, [], None

    def add(self, kind, *values, **named):
        self.time += 0.1
        self.events.append(kind(Moment(self.time), *values, **named))
        return self

    def wait(self, seconds):
        self.time += seconds
        return self

    def up(self, name, cell=None, **elements):
        self.cell = self.cells[cell] if isinstance(cell, str) else cell or self.cell
        return self._message(name, True, **elements)

    def down(self, name, **elements):
        return self._message(name, False, **elements)

    def _message(self, name, uplink, layer=None, protected=False, mac=None, res_ok=None, **elements):
        message = Message(layer or _LAYERS.get(self.cell.rat, Layer.MM), name, **elements)
        cell = None if self.vantage is Vantage.ME else self.cell
        seen_in = frozenset({self.vantage})
        return self.add(AirMessage, message, cell, uplink, protected, mac, res_ok, seen_in, "lab")

    def attach(self, cell, **elements):
        return self.up(Name.ATTACH_REQUEST, cell, **({"imsi": self.imsi, "ksi": 7} | elements))

    def reject(self, cause, **elements):
        return self.down(Name.ATTACH_REJECT, cause=cause, **elements).add(Released, self.cell, True)

    def authenticate(self, ksi=0, res_ok=True):
        self.down(Name.AUTH_REQUEST, ksi=ksi, rand=bytes(16), autn=bytes(16))
        self.up(Name.AUTH_RESPONSE, res=bytes(8), res_ok=res_ok)
        self.down(Name.SECURITY_MODE_COMMAND, protected=True, mac="ok")
        return self.up(Name.SECURITY_MODE_COMPLETE, protected=True, mac="ok")

    def accept(self, guti=LAB_GUTI, **elements):
        self.down(Name.ATTACH_ACCEPT, guti=guti, protected=True, mac="ok", **elements)
        return self.up(Name.ATTACH_COMPLETE, protected=True, mac="ok")

    def show(self, cell):
        return self.add(CellSeen, self.cells[cell], self.vantage)

    def on(self):
        if self.card:
            self.add(CardReset, b"\x3b").add(CardExchange, bytes.fromhex("00a4000c023f00"), b"\x90\x00")
        return self.wait(8)

    def off(self):
        return self.add(CardExchange, bytes.fromhex("80f2020c00"), b"\x90\x00") if self.card else self

    def judge(self, **options):
        return judged(
            self.script, self.events, vantage=self.vantage, card=self.card, span=(0, self.time), **options
        )

    def verdicts(self, **options):
        return {check.step: check.verdict.value for check in self.judge(**options).checks}

    def reason(self, step, **options):
        return next(check.reason for check in self.judge(**options).checks if check.step == step)


def as_recorded(run, chance: random.Random, *, card, vantage):
    """A run's events without what only the run knows, and with the time that hands and radios take."""
    delay, events = 0.0, []
    for event in run.events:
        if isinstance(event, Powered | CellsSet):
            delay += chance.uniform(6, 20) if isinstance(event, Powered) else chance.uniform(0, 1)
        delay += 0.03 * isinstance(event, AirMessage)
        at = Moment(event.at.time + delay)
        if isinstance(event, AirMessage):
            cell = None if vantage is Vantage.ME else replace(event.cell, name="")
            protected = event.message.protection is not None
            events.append(AirMessage(at, event.message, cell, event.uplink, protected, source="lab"))
        elif isinstance(event, CellsSet) and vantage is Vantage.AIR:
            events += [CellSeen(at, replace(cell, name=""), vantage) for cell in event.levels]
        elif isinstance(event, Released) or (card and isinstance(event, CardReset | CardExchange)):
            events.append(replace(event, at=at))
    return events, (0, run.seconds + delay + 1)


def _shifted(events, at, seconds):
    return [replace(e, at=Moment(e.at.time + seconds)) if e.at.time > at else e for e in events]


def _cut_end(events, span, chance):
    end = chance.uniform(*span) if chance.random() < 0.5 else chance.choice(events).at.time
    return [e for e in events if e.at.time <= end], (span[0], end)


def _cut_start(events, span, chance):
    start = chance.choice([e for e in events if isinstance(e, AirMessage)] or events).at.time
    return [e for e in events if e.at.time >= start], (start, span[1])


def _hurry(events, span, chance):
    """The operator does not wait out a pause that comes before a switch-off or a new cell."""
    pauses = [(a.at.time, b.at.time) for a, b in pairwise(events) if 29 < b.at.time - a.at.time < 200]
    if not pauses:
        return events, span
    start, end = chance.choice(pauses)
    saved = chance.uniform(0, end - start - 10)
    return _shifted(events, start, -saved), (span[0], span[1] - saved)


def _slow_radio(events, span, chance):
    factor = chance.uniform(1.2, 1.9)
    return [replace(e, at=Moment(e.at.time * factor)) for e in events], (span[0], span[1] * factor)


def _extra_reset(events, span, chance):
    place = chance.randrange(len(events))
    at = events[place].at
    extra = [CardReset(at, b"\x3b"), CardExchange(at, bytes.fromhex("00a4000c023f00"), b"\x90\x00")]
    return [*events[:place], *extra, *events[place:]], span


def _lost_detach(events, span, chance):
    return [e for e in events if not (isinstance(e, AirMessage) and e.message.switch_off)], span


def _other_cause(events, span, chance):
    """What the ME does afterwards is then as if it ignored that cause, and still must not be blamed."""
    places = [
        n for n, e in enumerate(events) if isinstance(e, AirMessage) and not e.uplink and e.message.cause
    ]
    for place in chance.sample(places, min(len(places), 1)):
        event = events[place]
        events = [
            *events[:place],
            replace(event, message=replace(event.message, cause=3 + (event.message.cause == 3))),
            *events[place + 1 :],
        ]
    return events, span


SLIPS = {
    slip.__name__[1:]: slip
    for slip in (_cut_end, _cut_start, _hurry, _slow_radio, _extra_reset, _lost_detach, _other_cause)
}
