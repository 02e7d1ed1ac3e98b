"""One verdict from the air and the card: the steps first, and then the files in the light of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.coding.identities import Imsi
from usimemu.conformance import evidence
from usimemu.conformance.account import leniency_note
from usimemu.conformance.case import FIRST_CARD, Case
from usimemu.conformance.evidence import Evidence, History
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.judge import Moments, judge
from usimemu.conformance.library import for_subscriber
from usimemu.conformance.moments import moment_named
from usimemu.conformance.slips import injects_faults
from usimemu.conformance.steps.actions import Silence, Wait
from usimemu.conformance.steps.elements import MAX_SECONDS
from usimemu.conformance.steps.judge import CaptureJudge
from usimemu.conformance.steps.outcome import StepsOutcome
from usimemu.conformance.steps.script import Script, read_script
from usimemu.conformance.verdict import Check, Result, StepCheck, Verdict
from usimemu.errors import InputError
from usimemu.files.history import PowerOff
from usimemu.files.lookup import find
from usimemu.storage.images.format import Snapshot
from usimemu.trace.air.subscriber import subscriber_of
from usimemu.trace.merge import read_timeline
from usimemu.trace.reader import Progress, Warn, read_trace
from usimemu.trace.recorder import open_recorder
from usimemu.trace.timeline import CardExchange, Event

_SLOWEST = 100
_QUICKEST_RUN = 1  # seconds; a journal that spans less was not written in real time


class Captures(NamedTuple):
    """Recordings of the air, and how to read them."""

    paths: Sequence[Path]
    credentials: Sequence[Credentials] = ()  # besides those of the card and of the case
    imsi: Imsi | None = None  # the ME to follow
    slot: int | None = None
    time_scale: float | None = None
    ran_on: float = 0  # seconds for which each recording went on after its last packet


def judge_captures(
    case: Case,
    captures: Captures,
    *,
    trace: Path | None = None,
    card: Evidence | None = None,
    snapshot: Snapshot | None = None,
    at: str | None = None,
    strict: bool = False,
    warn: Warn,
    progress: Progress | None = None,
    watch: Callable[[Event], None] | None = None,
) -> Result:
    """The card is judged from its `trace`, or else from the evidence `card`; `snapshot` is an image's."""
    if captures.time_scale is not None and not 1 <= captures.time_scale <= _SLOWEST:
        raise InputError(f"the time scale is {captures.time_scale:g}; expected 1 to {_SLOWEST}")
    if not 0 <= captures.ran_on <= MAX_SECONDS:
        raise InputError(f"a recording cannot run on for {captures.ran_on:g} s; expected 0 to {MAX_SECONDS}")
    case = for_subscriber(case, captures.imsi.digits if captures.imsi else None, None)
    script = read_script(case)
    if not any(actions for _, actions in script.steps):
        raise InputError(f"the steps of {case.id} are only words, so no capture can be judged by them")
    at = at and moment_named(case, at)
    last = max((place for place, step in enumerate(case.steps) if step.number == at != END), default=None)
    steps = CaptureJudge(script, time_scale=captures.time_scale, ran_on=captures.ran_on, last=last)
    if snapshot and all(snapshot.data.read(path) == case.card.read(path) for path in find("EF_IMSI")):
        steps.knows_imsi()
    cards = [snapshot.data, case.card] if snapshot else [case.card]
    inserted = [data for name, data in case.cards.items() if name != FIRST_CARD]
    subscriber = subscriber_of(cards, captures.credentials, captures.imsi, captures.slot, inserted=inserted)
    if subscriber.keys:
        subscriber.keys.plmns += dict.fromkeys(cell.plmn for cell in script.cells)
    warned: set[str] = set()
    has_commands = False

    def warn_once(text: str) -> None:
        if text not in warned:
            warned.add(text)
            warn(text.replace(str(journal), "the image's journal") if journal else text)

    with _journal_as_trace(snapshot, script) as journal:
        paths = [*captures.paths, *filter(None, (trace, journal))]
        for event in read_timeline(paths, subscriber, warn=warn_once, progress=progress):
            has_commands |= isinstance(event, CardExchange)
            if watch:
                watch(event)
            steps.feed(event)
    outcome = steps.finish()
    if trace:
        records = read_trace(trace, warn=warn_once, progress=progress, slot=captures.slot)
        card = evidence.of_trace(records, case, str(trace))
    source = ", ".join(dict.fromkeys([*map(str, captures.paths), *([card.source] if card else [])]))
    result = judge_card(case, card or evidence.of_nothing(source), outcome, at=at, strict=strict)
    if trace and outcome.finished and steps.saw_the_start and _shows_none(result):
        known = {each.path: each.initial for each in case.expectations}
        card = evidence.of_trace(
            read_trace(trace, warn=warn_once, slot=captures.slot), case, str(trace), known
        )
        result = judge_card(case, card, outcome, at=at, strict=strict)
        note = "The ME neither read nor wrote these files, so they are taken to be as the case prepares them."
        result = result._replace(notes=(*result.notes, note))
    if card and (why := _not_the_cases(result, card)):
        result = result._replace(steps=tuple(_excused(step, why) for step in result.steps))
    if card is None and has_commands:
        note = "The capture also holds the card's traffic. Give it as --trace too, to have the card judged."
        result = result._replace(notes=(*result.notes, note))
    if card is None and any(step.verdict is Verdict.FAIL for step in result.steps):
        note = "The card is taken to have been prepared for the case; its trace would show that."
        result = result._replace(notes=(*result.notes, note))
    return result._replace(source=source)


def _not_the_cases(result: Result, card: Evidence) -> str:
    """Why what the ME sent may be the card's doing."""
    if card.prepared_for and card.prepared_for.lower() != result.case.id.lower():
        return "the card was prepared for another case"
    return (
        "faults were injected into the card" if result.injections and not injects_faults(result.case) else ""
    )


def _excused(step: StepCheck, why: str) -> StepCheck:
    if step.verdict is not Verdict.FAIL:
        return step
    return step._replace(verdict=Verdict.INCONCLUSIVE, reason=f"{step.reason}; but {why}")


def _shows_none(result: Result) -> bool:
    return bool(result.checks) and not any(check.contents or check.written for check in result.checks)


@contextmanager
def _journal_as_trace(snapshot: Snapshot | None, script: Script) -> Iterator[Path | None]:
    """The commands in an image's journal, to be merged as any trace is, if their times are those of a run."""
    records = (
        [each for each in evidence.records_of(snapshot) if not isinstance(each, PowerOff)] if snapshot else []
    )
    times = [record.time for record in records if record.time is not None]
    waits = (
        each.seconds for _, actions in script.steps for each in actions if isinstance(each, Wait | Silence)
    )
    if not (snapshot and times and snapshot.has_every_command) or times[-1] - times[0] < max(
        _QUICKEST_RUN, *waits, 0
    ):
        yield None
        return
    with ExitStack() as stack:
        path = Path(stack.enter_context(TemporaryDirectory())) / "journal.pcapng"
        with open_recorder(path) as recorder:
            for record in records:
                recorder.record(record)
        yield path


def judge_card(
    case: Case,
    card: Evidence,
    steps: StepsOutcome,
    *,
    moments: Moments | None = None,
    at: str | None = None,
    strict: bool = False,
) -> Result:
    """The card must hold what the network allocated, and is not blamed for where the run left the case."""
    expected = _with_allocations(case, steps.allocated)
    result = judge(
        expected, card, moments, at=at, strict=strict, switched_off=steps.switched_off and steps.finished
    )
    checks, doubts = list(result.checks), []
    for doubt in steps.doubts:
        touched = [
            check
            for check in checks
            if check.verdict is Verdict.FAIL
            and (doubt.files is None or check.file in doubt.files)
            and _place(case, check.expectation.at) >= doubt.step
        ]
        checks = [check.excused() if check in touched else check for check in checks]
        if touched:
            doubts.append(f"The ME is not blamed for {_files(touched)}: {doubt.reason}.")
    commands = result.commands
    if any(doubt.files is None for doubt in steps.doubts):
        commands = tuple(each.excused() for each in commands)
    taken = {name: text for each in steps.allocated.values() for name, text in each.items()}
    notes = [*steps.notes, *result.notes]
    if taken and card.history is not History.NO_CARD:
        notes.append(f"Allocated by the network: {', '.join(f'{n}={text}' for n, text in taken.items())}.")
    if any(step.verdict is Verdict.FAIL for step in steps.checks) and (note := leniency_note(case)):
        notes += [] if note in notes else [note]
    still_fails = Verdict.FAIL in (*(each.verdict for each in checks), *(each.verdict for each in commands))
    return result.with_steps(steps.checks)._replace(
        checks=tuple(checks),
        commands=commands,
        doubts=(*doubts, *result.doubts),
        cause=result.cause if still_fails else "",
        options=result.options if not steps.doubts else (),
        notes=tuple(notes),
    )


def _files(checks: Iterable[Check]) -> str:
    return ", ".join(dict.fromkeys(check.file for check in checks))


def _place(case: Case, number: str | None) -> int:
    return max(
        (place for place, step in enumerate(case.steps) if step.number == number), default=len(case.steps)
    )


def _with_allocations(case: Case, allocated: Mapping[int, Mapping[str, str]]) -> Case:
    """Each expectation gets the identities that had been allocated by its own step."""
    if not allocated:
        return case
    planned = case.file.case(case.variant, case.overrides).expectations
    actual: dict[Expectation, Expectation] = {}
    for at in {each.at for each in case.expectations}:
        steps = sorted(step for step in allocated if step <= _place(case, at))
        values = {name: text for step in steps for name, text in allocated[step].items()}
        other = case.file.case(case.variant, case.overrides | values)
        if moved := {name: text for name, text in case.values.items() if other.values[name] != text}:
            other = case.file.case(case.variant, case.overrides | moved | values)  # a RAI is not its LAI
        pairs = zip(planned, other.expectations, strict=True)
        actual |= {own: new._replace(initial=own.initial) for own, new in pairs if own.at == at}
    return case._replace(expectations=tuple(actual.get(each, each) for each in case.expectations))
