"""What is known of a card so far, what was done to it, and how far that lets a check be trusted."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from usimemu.coding.path import FilePath
from usimemu.conformance.case import Case
from usimemu.conformance.compare import compare, depends_on_start, keys_in, says_the_same, wanted_entries
from usimemu.conformance.evidence import Evidence, History
from usimemu.conformance.expectation import END, Expectation
from usimemu.conformance.moments import checkpoints, final, periods
from usimemu.conformance.verdict import Check, Verdict
from usimemu.files.codecs.plmn_lists import FPLMN
from usimemu.files.history import Contents, Event, Observation
from usimemu.files.lookup import codec_of, find

_ON_FILES = (Event.READ, Event.WRITTEN, Event.FOUND, Event.EDITED)


class Ledger:
    def __init__(self, case: Case, evidence: Evidence) -> None:
        self.case = case
        self.evidence = evidence
        self.holder = evidence.holder
        self.has_history = evidence.history in (History.PARTIAL, History.WHOLE)
        self.saw_the_start = evidence.history is History.WHOLE
        self.now: dict[FilePath, Contents] = {}
        self.first: dict[FilePath, Contents] = {}  # as last seen before any write
        self.read: set[FilePath] = set()  # before any write; reading back one's own shows nothing
        self.written: set[FilePath] = set()
        self.edited: set[FilePath] = set()
        self._signs: set[Event] = set()
        self._perhaps_written: set[FilePath] = set()  # by a write that a trace could not place
        self._from_power_on = False
        self._compare = lru_cache(maxsize=256)(self._compared)  # most writes are to other files

    @property
    def authenticated(self) -> bool:
        return Event.AUTHENTICATED in self._signs

    @property
    def initialised(self) -> bool:
        return Event.INITIALISED in self._signs

    @property
    def uses_usim(self) -> bool:
        return Event.USIM_SELECTED in self._signs or not self.case.card.gsm

    @property
    def was_used(self) -> bool:
        return bool(self.read or self.written or self._perhaps_written)

    @property
    def had_an_me(self) -> bool:
        """False where the card was only written to, as by a tool: an ME starts by reading."""
        return bool(self.read) or not self._from_power_on

    @property
    def wrote_nothing(self) -> bool:
        """Whether an ME read the card, and nobody wrote to it."""
        return bool(self.read) and not (self.written or self._perhaps_written)

    @property
    def sessions_are_free(self) -> bool:
        """Whether the case says nothing of power, or lets the ME take it from the card to save it."""
        return not periods(self.case) or any(key.lower() in ("psm", "edrx") for key in self.case.me.entries())

    def note(self, observation: Observation) -> None:
        event, path, contents = observation
        if event not in _ON_FILES:
            self._signs.add(event)
            self._from_power_on |= event in (Event.RESET, Event.POWER_ON) and not (self.read or self.written)
            return
        self.now[path] = contents
        if event is Event.WRITTEN and contents.seen is not None and not any(contents.seen):
            self._perhaps_written.add(path)
        elif event in (Event.WRITTEN, Event.EDITED):
            self.written.add(path)
            if event is Event.EDITED:
                self.edited.add(path)
        elif path not in self.written:
            if event is Event.READ:
                self.read.add(path)
            if path not in self._perhaps_written:
                self.first[path] = contents

    def check(self, expectation: Expectation, files: Mapping[FilePath, Contents] | None = None) -> Check:
        """The expectation against `files`, or else against the present state."""
        path = self.holder(expectation.path)
        contents = (self.now if files is None else files).get(path)
        check = self._compare(expectation, contents, self.first.get(path), self.authenticated)
        if self.has_history and not self._in_doubt(path):
            check = check._replace(written=path in self.written)
        if check.contents is None and check.verdict is Verdict.INCONCLUSIVE:
            return check.undecided(self.evidence.why_unseen(expectation.path))
        return check

    def excused(self, check: Check, reason: str = "") -> Check:
        """No failure, unless it is one at every moment of the case, and however the run went."""
        expectation = check.expectation
        path = self.holder(expectation.path)
        if expectation.written is False and path in self.written:
            return check
        return check if self._is_ruined(check) else check.excused(reason)

    def has_lost(self, expectation: Expectation) -> bool:
        """Whether EF_FPLMN lacks an entry that it must have throughout. No write to come explains that."""
        now = self.now.get(self.holder(expectation.path))
        if expectation.codec is not FPLMN or not (now and now.complete) or expectation.at:
            return False
        kept = set(FPLMN.all_entries(expectation.initial)).intersection(*self._demands(expectation.path))
        return not kept <= set(FPLMN.all_entries(now))

    def moment_held(self, files: Mapping[FilePath, Contents], but: str | None = None) -> str | None:
        """The first moment of the case, other than `but`, whose every demand `files` meet."""
        groups = {**checkpoints(self.case), END: [e for e in final(self.case) if e.on_contents]}
        for step, group in groups.items():
            if group and step != but and all(self.check(e, files).verdict is Verdict.PASS for e in group):
                return step
        return None

    def has_unfounded_key(self, check: Check) -> bool:
        """Whether it passed with a new key, although the commands show no authentication."""
        codec, initial = check.expectation.codec, check.expectation.initial
        if self.authenticated or not (self.saw_the_start and self.evidence.has_commands and check.contents):
            return False
        return check.verdict is Verdict.PASS and keys_in(codec, check.contents) not in (
            [],
            keys_in(codec, initial),
        )

    def with_history(self, check: Check) -> Check:
        """Add what the expectation says of reading and writing."""
        expectation = check.expectation
        path = self.holder(expectation.path)
        if not self.has_history:
            return check
        doubt = ""
        for verb, wanted, done in (
            ("read", expectation.read, self.read),
            ("write", expectation.written, self.written),
        ):
            if wanted is not None and verb == "write" and self._in_doubt(path):
                doubt = "the trace has a write that may have gone to this file"
            elif wanted is None or wanted == (path in done):
                continue
            elif path not in self.now:
                doubt = self.evidence.why_unseen(expectation.path)
            elif wanted and verb == "read" and not self._from_power_on:
                doubt = "the trace starts after the card's reset, so it may have missed the reading"
            else:
                reason = (
                    f"the ME must {verb} it, and did not" if wanted else f"the ME must not {verb} it, and did"
                )
                return check._replace(verdict=Verdict.FAIL, reason=reason)
        return check.undecided(doubt) if doubt and check.verdict is not Verdict.FAIL else check

    def why_history_is_partial(self) -> str:
        """Why a state that was not found may have been there all the same; empty if it cannot have been."""
        if self.evidence.history is History.PARTIAL:
            return "the journal no longer reaches back to the start"
        if any(self._began_otherwise(e) for e in self.case.expectations if e.on_contents):
            return "the history does not begin in the case's initial state; prepare the card"
        return ""

    def held_already(self, at: str | None = None) -> tuple[list[Expectation], list[Expectation]]:
        """Of the changes that the case demands by a moment, those that the card started with, and all."""
        due = final(self.case) if at is None or at == END else checkpoints(self.case)[at]
        changes = [e for e in due if e.on_contents and compare(e, e.initial).verdict is Verdict.FAIL]
        if not self.saw_the_start:
            return [], changes
        return [
            e for e in changes if compare(e, self.first.get(self.holder(e.path))).verdict is Verdict.PASS
        ], changes

    def first_moments(self, at: str | None) -> list[str]:
        """Of those that are judged, the ones whose demands the card must not meet from the start."""
        return [at] if at else [*list(checkpoints(self.case))[:1], END]

    def untouched(self, at: str | None) -> bool:
        """Whether nothing shows that an ME went through the case."""
        expectations = self.case.expectations
        if not self.has_history:
            found = [(e, self.now.get(self.holder(e.path))) for e in expectations]
            return all(now is None or says_the_same(e.codec, now, e.initial) for e, now in found)
        if any(
            changes and held == changes for held, changes in map(self.held_already, self.first_moments(at))
        ):
            return True
        if self.case.commands and self.read:
            return False
        return not self.written and not any(e.read and self.holder(e.path) in self.read for e in expectations)

    def _compared(
        self, expectation: Expectation, contents: Contents | None, first: Contents | None, authenticated: bool
    ) -> Check:
        check = compare(expectation, contents, authenticated=authenticated)
        if check.verdict is not Verdict.FAIL or not self._began_otherwise(expectation):
            return check
        if depends_on_start(expectation):
            reason = (
                "the list did not start as the case has it, so its result proves nothing; prepare the card"
            )
            return self.excused(check, reason)
        wrong, at_start, in_case = (
            {each.field for each in compare(expectation, state).differences}
            for state in (contents, first, expectation.initial)
        )
        if wrong and wrong <= at_start - in_case:
            return check.undecided(
                "the card did not start with the value that it must keep; prepare the card"
            )
        return check

    def _is_ruined(self, check: Check) -> bool:
        """Whether EF_FPLMN has gained the home PLMN (TS 23.122 3.1), or lost all that it must always have."""
        path, now = check.expectation.path, check.contents
        if check.expectation.codec is not FPLMN or now is None or not now.complete:
            return False
        first = self.first.get(self.holder(path)) if self.saw_the_start else None
        before = FPLMN.all_entries(first if first and first.complete else check.expectation.initial)
        after = FPLMN.all_entries(now)
        if before and not after:
            return all(wanted & set(before) for wanted in self._demands(path))
        gained = set(after).difference(before, *self._demands(path))
        return any(self._imsi().startswith(entry.replace("-", "")) for entry in gained)

    def _demands(self, path: FilePath) -> list[set[str]]:
        """The entries that a list must have, at each moment and in each alternative."""
        expectations = (e for e in self.case.expectations if e.path == path and e.on_contents)
        return [wanted for e in expectations for wanted in wanted_entries(e)]

    def _imsi(self) -> str:
        for source in (lambda path: self.first.get(self.holder(path)), self.case.card.read):
            for path in find("EF_IMSI"):
                if (contents := source(path)) and contents.complete:
                    return codec_of(path).decode(contents.data).summary
        return ""

    def _in_doubt(self, path: FilePath) -> bool:
        return path in self._perhaps_written and path not in self.written

    def _began_otherwise(self, expectation: Expectation) -> bool:
        first = self.first.get(self.holder(expectation.path))
        if not self.saw_the_start or first is None or not first.complete:
            return False
        is_whole = first.sized or len(first.data) >= len(expectation.initial.data)
        return is_whole and not says_the_same(expectation.codec, first, expectation.initial)
