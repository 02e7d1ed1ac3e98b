"""Card after card: waiting for each, resuming, and ending before a wrong key costs every card a try."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from usimemu.coding.identities import Iccid
from usimemu.coding.keys import ADM1, PIN1, key_name
from usimemu.errors import LinkError, StorageError, UsimemuError
from usimemu.programming import exports, outputs, sources
from usimemu.programming.batch_log import (
    DONE,
    FAILED,
    KEY_ACCEPTED,
    KEY_REFUSED,
    KEY_SENT,
    BatchLog,
    digest,
    fingerprint,
)
from usimemu.programming.job import Card, Job
from usimemu.programming.keyfile import Row
from usimemu.programming.request import Mode, Request
from usimemu.programming.subscriber import Subscriber
from usimemu.terminal.address import CardAddress
from usimemu.terminal.keys import KeyRefusedError, WrongKeyError

_MOST_REFUSALS = 2  # in a row: more than one card's bad luck
_POLL_SECONDS = 0.1


class Turn(NamedTuple):
    """What became of one insertion."""

    iccid: Iccid | None
    passed: bool
    error: UsimemuError | None = None


class Batch:
    """`work` does one card's job, and says whether it passed. `tell` gets what the user should know."""

    def __init__(
        self,
        request: Request,
        mode: Mode,
        log: Path,
        work: Callable[[Job], bool],
        tell: Callable[[str], None],
    ) -> None:
        if not mode.check:
            outputs.check_places(request)
        outputs.check_rows(request)
        self._request, self._mode, self._work, self._tell = request, mode, work, tell
        self._log = BatchLog(log)
        self._shared = {key: value for key, value in _keys(request.given).items() if value}
        self.total = len(request.key_file.rows) if request.key_file else 0
        self.done: dict[Iccid, Row] = self._log.done_rows(request) if mode.writes else {}
        self.failed: set[Iccid | None] = set()

    def export_done(self) -> int:
        """Bring the exports up to date with earlier sittings. Returns how many cards are left out."""
        request, generated = self._request, self._request.generated_keys
        if not (self.done and request.exports):
            return 0
        stored = sources.generated_keys(generated) if generated else None
        subscribers = []
        for iccid, row in self.done.items():
            facts, one = self._log.facts(iccid), request.subscriber(row)
            if generated:
                own = stored.by_iccid(iccid) if stored else None
                one = one.overridden_by(own.subscriber) if own else replace(one, k=None, op=None)
            # A card may have kept an algorithm that its row does not name.
            one = replace(
                one, **{name: facts[name] for name in ("algorithm", "algorithm_2g") if name in facts}
            )
            has_keys = one.k and (one.op or one.opc or one.algorithm == "xor")
            if one.imsi and has_keys and not facts.get("own_constants"):
                subscribers.append(one)
        for network, path in request.exports if subscribers else ():
            exports.add_to_export(path, network, subscribers)
        return len(self.done) - len(subscribers)

    def turns(self, address: CardAddress, count: int | None) -> Iterator[Turn]:
        """A card's trouble ends that card alone. Trouble with our own files or keys ends the batch."""
        # An image or a modem is one card, and is looked at even when the batch is complete.
        if len(self.done) >= self.total and address.scheme == "pcsc":
            return
        self._check_keys()
        for _ in islice(insertions(address, self._tell), count):
            turn = self._take(address)
            (self.failed.discard if turn.passed else self.failed.add)(turn.iccid)
            yield turn
            if isinstance(turn.error, WrongKeyError):
                self._check_keys(turn.error.reference)
            if len(self.done) >= self.total:
                return

    def _check_keys(self, just_refused: int | None = None) -> None:
        """A refusal counts, in this sitting and in every later one, until that key is corrected."""
        log, key_file = self._log, self._request.key_file
        for reference, key in self._shared.items():
            is_known_bad = fingerprint(key) in set(log.refused.values()) - log.accepted
            if reference == just_refused or (is_known_bad and not self._mode.is_copy):
                raise KeyRefusedError(
                    f"the batch ends here: the {key_name(reference)} given for all cards was refused, "
                    f"and would cost each a try. Correct it; {log.path} remembers the refusal"
                )
        rows = {digits: key_file and key_file.by_iccid(Iccid(digits)) for digits in log.in_a_row}
        uncorrected = [
            digits
            for digits, row in rows.items()
            if row
            and log.refused[digits]
            in (None, *map(fingerprint, _keys(self._request.subscriber(row)).values()))
        ]
        if len(uncorrected) >= _MOST_REFUSALS and not self._mode.is_copy:
            raise KeyRefusedError(
                f"the batch ends here: {len(uncorrected)} cards in a row refused their keys "
                f"({', '.join(uncorrected)}). Check that the key file is this delivery's, and that no column "
                "or row has shifted. The batch goes on once their rows are corrected or taken out"
            )

    def _take(self, address: CardAddress) -> Turn:
        iccid = job = None
        try:
            with closing(address.open(writing=self._mode.writes, owner=False)) as link:
                card = Card.at(link, self._request.model)
                iccid = card.iccid
                job = self._job(card)
                return Turn(iccid, self._run(job))
        except StorageError:
            raise
        except UsimemuError as error:
            if iccid and job and isinstance(error, WrongKeyError) and not self._mode.is_copy:
                key = fingerprint(_keys(job.wanted)[error.reference])
                self._log.record(iccid, KEY_REFUSED, reason=str(error), fingerprint=key)
            elif iccid:
                self._log.record(iccid, FAILED, reason=str(error))
            return Turn(iccid, False, error)

    def _job(self, card: Card) -> Job:
        iccid, log = card.iccid, self._log
        # The log is not taken at its word: the card may have been changed since, in its keys alone.
        if self.done.pop(iccid, None) and self._mode.writes:
            self._tell(f"{iccid} is done already; it is written again only if it differs")
        if iccid.digits in log.refused:
            raise KeyRefusedError(
                f"{iccid} refused a key earlier in this batch, and is sent no other. "
                "Find its right key, and program it without --batch"
            )
        # --force-adm must not reach a card whose try this batch may have spent without hearing of it.
        request = replace(self._request, force_adm=False) if iccid.digits in log.sent else self._request
        return Job(card, request, lambda: None if self._mode.is_copy else log.record(iccid, KEY_SENT))

    def _run(self, job: Job) -> bool:
        iccid, log = job.card.iccid, self._log
        try:
            passed = self._work(job)
        finally:
            if job.is_open and job.wanted.adm and not self._mode.is_copy:
                log.record(iccid, KEY_ACCEPTED, shared=list(map(fingerprint, self._shared.values())))
        if not (passed and job.row):
            log.record(iccid, FAILED, reason="it was not written, or failed its check")
            return passed
        self.done[iccid] = job.row
        if self._mode.writes:
            log.record(
                iccid,
                DONE,
                row=job.row.number,
                imsi=job.wanted.imsi and job.wanted.imsi.digits,
                digest=digest(self._request, job.row),
                own_constants=job.has_own_constants,
                **job.algorithms,
            )
        return True


def _keys(subscriber: Subscriber) -> dict[int, bytes | None]:
    return {ADM1: subscriber.adm, PIN1: subscriber.pin}


def insertions(address: CardAddress, tell: Callable[[str], None]) -> Iterator[None]:
    """Yields each time that a card is put into the reader. An image is one card."""
    if address.scheme != "pcsc":
        yield
        return
    from usimemu.terminal.pcsc import find_reader, list_readers

    name = find_reader(address.target)

    def await_reader(has_card: bool, words: str) -> None:
        is_told = False
        while (state := dict(list_readers()).get(name)) != has_card:
            if state is None:
                raise LinkError(f"the reader {name} is gone; run the command again to resume")
            if not is_told:
                tell(words)
            is_told = True
            time.sleep(_POLL_SECONDS)

    while True:
        await_reader(True, "insert a card (Ctrl-C ends the batch)")
        yield
        await_reader(False, "take the card out")
