"""What a verdict rests on: an image with its journal, a trace, or the bare contents of a card."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from usimemu.coding.path import FilePath
from usimemu.conformance.case import Case
from usimemu.errors import CardError
from usimemu.files.catalogue.index import EFS
from usimemu.files.history import CARD_RESET, Contents, Event, Observation, PowerOff, Signs
from usimemu.files.lookup import find
from usimemu.storage.images.format import Snapshot
from usimemu.storage.images.traffic import POWER, Kind, entries

if TYPE_CHECKING:
    from usimemu.terminal.client import CardClient
    from usimemu.trace.exchange import Logged, Record

    Listener = Callable[[Logged | PowerOff], None]

_MOST_SIGNS, _MOST_INJECTIONS = 4096, 100


class History(Enum):
    NO_CARD = "no card"
    NONE = "none"  # only the contents at the end
    PARTIAL = "partial"  # which files were written, but not every state on the way
    WHOLE = "whole"


class Evidence(NamedTuple):
    source: str
    observations: Iterable[Observation]  # read once, in order
    history: History
    holder: Callable[[FilePath], FilePath]  # the path under which a linked file is observed
    why_unseen: Callable[[FilePath], str]
    prepared_for: str | None = None  # the case, where the card remembers it
    has_commands: bool = True  # so that an authentication would be among the observations
    has_every_command: bool = True
    listen: Callable[[Listener], None] = lambda _: None  # it hears the commands by the observations' end
    injections: Sequence[str] = ()  # whole only then


def of_nothing(source: str) -> Evidence:
    """For a verdict on the air alone."""
    return Evidence(source, (), History.NO_CARD, lambda path: path, str, None, False, False)


def of_image(snapshot: Snapshot, source: str) -> Evidence:
    def listen(listener: Listener) -> None:
        for record in records_of(snapshot):
            listener(record)

    history = History.PARTIAL if snapshot.has_dropped else History.WHOLE
    is_clone = any(file.recorded for file in snapshot.data.files.values())
    if is_clone and not (snapshot.preparation or snapshot.writes or snapshot.forgotten):
        history = History.NONE  # the dump of a card, on which an ME may have worked before
    has_commands = history is not History.NONE and snapshot.has_commands
    injected = [entry for entry in entries(snapshot.traffic) if entry.kind is Kind.INJECTION]
    return Evidence(
        source,
        snapshot.observations(),
        history,
        snapshot.data.holder,
        lambda _: "the card has no such file",
        snapshot.preparation.case if snapshot.preparation else None,
        has_commands,
        has_commands and snapshot.has_every_command,
        listen,
        [entry.data.decode(errors="replace") for entry in injected[:_MOST_INJECTIONS]],
    )


def records_of(snapshot: Snapshot) -> Iterator[Record | PowerOff]:
    """The resets, power-offs and answered commands of a journal, as a trace would have it."""
    from usimemu.trace.exchange import Exchange, Reset

    for _, kind, time, data, response in entries(snapshot.traffic):
        if kind is Kind.COMMAND and response:
            yield Exchange(data, response, time)
        elif kind in POWER:
            yield PowerOff(time) if kind is Kind.POWER_OFF else Reset(snapshot.data.atr, time)


def of_trace(
    records: Iterable[Logged | PowerOff],
    case: Case,
    source: str,
    known: Mapping[FilePath, Contents] | None = None,
) -> Evidence:
    """`known` is what the files held before the trace began."""
    from usimemu.trace.exchange import Exchange, Injection, Reset
    from usimemu.trace.tracker import observe

    holder = _holder_in_traces(case)
    start = {holder(path): contents for path, contents in (known or {}).items()}
    passed: deque[Observation] = deque(maxlen=_MOST_SIGNS)  # since the last observation of a file
    listeners: list[Listener] = []
    injections: list[str] = []

    def watched() -> Iterator[Logged]:
        signs = Signs()
        for record in records:
            for listener in listeners:
                listener(record)
            if isinstance(record, PowerOff):  # only a run knows of one
                continue
            if isinstance(record, Exchange):
                if sign := signs.of(record.command, record.response):
                    passed.append(sign)
            elif isinstance(record, Reset):
                signs.reset()
                passed.append(CARD_RESET)
            elif isinstance(record, Injection) and len(injections) < _MOST_INJECTIONS:
                injections.append(record.text)
            yield record

    def observations() -> Iterator[Observation]:
        yield from (Observation(Event.FOUND, path, contents) for path, contents in start.items())
        for observation in observe(watched(), holder=holder, known=start, has=case.card.files):
            while passed:
                yield passed.popleft()
            yield observation
        yield from passed

    evidence = Evidence(source, observations(), History.WHOLE, holder, lambda _: "the trace never shows it")
    return evidence._replace(listen=listeners.append, injections=injections)


def _holder_in_traces(case: Case) -> Callable[[FilePath], FilePath]:
    """A trace cannot show links. They are the case's card's, and the usual ones to files that it lacks."""
    card = case.card
    holders = {path: file.link for path, file in card.files.items() if file.link}
    for path, spec in EFS.items():
        if spec.link and (path in card.files) != (spec.link in card.files):
            own, other = (path, spec.link) if path in card.files else (spec.link, path)
            holders[other] = card.holder(own)
    return lambda path: holders.get(path, path)


def of_card(client: CardClient, case: Case) -> Evidence:
    contents, refusals = read_judged_files(client, case)
    for path in find("EF_IMSI") if len(case.file.variants) > 1 else ():  # it tells the variants' cards apart
        with suppress(CardError):
            contents |= {path: client.read(path)} if case.card.read(path) else {}
    observations = [Observation(Event.FOUND, path, found) for path, found in contents.items()]
    return of_nothing(client.link.name)._replace(
        observations=observations,
        history=History.NONE,
        why_unseen=lambda path: refusals.get(path, "it was not read"),
    )


def read_judged_files(client: CardClient, case: Case) -> tuple[dict[FilePath, Contents], dict[FilePath, str]]:
    """The contents of each file that `case` judges, and for each that cannot be read, why not."""
    contents, refusals = {}, {}
    for path in dict.fromkeys(expectation.path for expectation in case.expectations):
        try:
            contents[path] = client.read(path)
        except CardError as error:
            refusals[path] = str(error)
    return contents, refusals
