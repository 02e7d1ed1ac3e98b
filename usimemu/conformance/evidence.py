"""What a verdict rests on: an image with its journal, a trace, or the bare contents of a card."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from usimemu.coding.path import FilePath
from usimemu.conformance.case import Case
from usimemu.errors import CardError
from usimemu.files.history import CARD_RESET, Contents, Event, Observation
from usimemu.storage.images.format import Snapshot

if TYPE_CHECKING:
    from usimemu.terminal.client import CardClient
    from usimemu.trace.exchange import Record


class History(Enum):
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


def of_image(snapshot: Snapshot, source: str) -> Evidence:
    history = History.PARTIAL if snapshot.forgotten else History.WHOLE
    is_clone = any(file.recorded for file in snapshot.data.files.values())
    if is_clone and not (snapshot.preparation or snapshot.writes or snapshot.forgotten):
        history = History.NONE  # the dump of a card, on which an ME may have worked before
    case = snapshot.preparation.case if snapshot.preparation else None
    return Evidence(
        source,
        snapshot.observations(),
        history,
        snapshot.data.holder,
        lambda _: "the card has no such file",
        case,
    )


def of_trace(
    records: Iterable[Record], case: Case, source: str, known: Mapping[FilePath, Contents] | None = None
) -> Evidence:
    """A trace cannot show which files are linked, so those of the case's card are taken to be.

    `known` is what the files held before the trace began.
    """
    from usimemu.trace.exchange import Reset
    from usimemu.trace.tracker import observe

    holder = case.card.holder
    start = {holder(path): contents for path, contents in (known or {}).items()}

    was_reset = False

    def watched() -> Iterator[Record]:
        nonlocal was_reset
        for record in records:
            was_reset |= isinstance(record, Reset)
            yield record

    def observations() -> Iterator[Observation]:
        nonlocal was_reset
        yield from (Observation(Event.FOUND, path, contents) for path, contents in start.items())
        for observation in observe(watched(), holder=holder, known=start):
            if was_reset:
                was_reset = False
                yield CARD_RESET
            yield observation

    return Evidence(source, observations(), History.WHOLE, holder, lambda _: "the trace never shows it")


def of_card(client: CardClient, case: Case) -> Evidence:
    contents, refusals = read_judged_files(client, case)
    observations = [Observation(Event.FOUND, path, found) for path, found in contents.items()]
    return Evidence(client.link.name, observations, History.NONE, lambda path: path, refusals.__getitem__)


def read_judged_files(client: CardClient, case: Case) -> tuple[dict[FilePath, Contents], dict[FilePath, str]]:
    """The contents of each file that `case` judges, and for each that cannot be read, why not."""
    contents, refusals = {}, {}
    for path in dict.fromkeys(expectation.path for expectation in case.expectations):
        try:
            contents[path] = client.read(path)
        except CardError as error:
            refusals[path] = str(error)
    return contents, refusals
