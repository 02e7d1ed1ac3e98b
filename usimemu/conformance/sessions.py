"""An ME's sessions with the card, told from the history, and matched to the switch-offs of a case."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from usimemu.coding.path import FilePath
from usimemu.conformance.ledger import Ledger
from usimemu.conformance.moments import Period
from usimemu.files.history import Contents, Event, Observation
from usimemu.files.lookup import find

_MOST = 200  # sessions that are kept; no run of a case has so many
_POWER = (Event.RESET, Event.POWER_ON, Event.POWER_OFF)

Files = dict[FilePath, Contents]


@dataclass
class Session:
    """From one start of the ME to the next. It need not end with a switch-off."""

    files: Files = field(default_factory=dict)  # the judged ones, at its end
    written: set[FilePath] = field(default_factory=set)  # of those
    has_read: bool = False
    authenticated: bool = False
    terminated: bool = False  # the ME said that it was ending
    met: set[str] = field(default_factory=set)  # the checkpoints that the card met after it said so
    powered: bool | None = None  # at its end; None where the evidence does not tell of power
    reset: bool = False  # it ended with one, or with the power

    @property
    def worked(self) -> bool:
        """More than a start, which an ME also makes with no network."""
        return bool(self.written) or self.authenticated

    @property
    def is_empty(self) -> bool:
        return not (self.worked or self.has_read or self.terminated)


class Sessions:
    """A session ends at a reset, or where the ME shows that it has started again without one."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._judged = {ledger.holder(e.path) for e in ledger.case.expectations}
        self._imsi = set(map(ledger.holder, find("EF_IMSI")))
        self._swaps = len(ledger.case.cards) > 1
        self._ended: list[Session] = []
        self._now = Session()
        self._restarting = False  # the ME has read its IMSI since its last write
        self.overflowed = False

    def before(self, observation: Observation) -> None:
        event, path, contents = observation
        if event is Event.READ:
            self._read(path, contents)
        elif event is Event.WRITTEN and path in self._judged:
            self._now.written.add(path)
            self._now.has_read |= not self._ledger.evidence.has_commands  # format 1 does not place reads
            self._restarting = False
        elif event in _POWER:
            if event is Event.POWER_OFF:
                self._now.powered = False
            self._now.reset = not self._now.is_empty
            self._end()
            if event is not Event.RESET:
                self._now.powered = event is Event.POWER_ON
        elif event is Event.TERMINATING:
            self._now.terminated = True
        elif event in (Event.AUTHENTICATED, Event.INITIALISED):
            if self._now.terminated:
                self._end()
            self._now.authenticated |= event is Event.AUTHENTICATED
        elif event is Event.EDITED and self._swaps:
            self._end()

    def note_met(self, steps: set[str]) -> None:
        self._now.met |= steps if self._now.terminated else set()

    def all(self) -> list[Session]:
        """The last has the card as it is now."""
        found = [*self._ended, *([] if self._now.is_empty and self._ended else [self._now])]
        found[-1].files = self._files()
        return found

    def _read(self, path: FilePath, contents: Contents) -> None:
        if path in self._imsi:
            if self._now.terminated or (self._swaps and self._now.written):
                self._end()
            self._restarting = bool(self._now.written)
        elif self._restarting and path in self._judged:
            self._end()
        self._now.has_read = True
        if path in self._judged and path not in self._now.written and not self._swaps:
            for session in reversed(self._ended):  # it finds what the earlier ones left, seen or not
                known, session.files[path] = session.files.get(path), contents
                if path in session.written or known == contents:
                    break

    def _end(self) -> None:
        now, self._restarting = self._now, False
        if now.is_empty:
            return
        now.files = self._files()
        self._now = Session(powered=now.powered or None)
        if len(self._ended) == _MOST:
            self.overflowed = True
            self._ended.pop()
        self._ended.append(now)

    def _files(self) -> Files:
        now = self._ledger.now
        return {path: now[path] for path in self._judged if path in now}


def certain_ends(sessions: Sequence[Session], finished: Callable[[Session], bool]) -> set[int]:
    """The sessions that cannot be passed over as an extra reset, or as a start before the run began.

    An end that is not announced is certain if the case was `finished` by then, and the ME went on to change
    the card. Of an ME that never announces one, so is a new start after a write and a reset, or the finish.
    """
    announces = any(session.terminated for session in sessions)
    working = [index for index, session in enumerate(sessions) if session.worked]
    certain = set()
    for index, session in enumerate(sessions):
        if session.terminated:
            if working and index >= working[0]:
                certain.add(index)
        elif index in working[:-1]:
            restarted = not announces and sessions[index + 1].has_read
            changed_later = session.files != sessions[-1].files
            cycled = restarted and session.reset and bool(session.written)
            if cycled or ((restarted or changed_later) and finished(session)):
                certain.add(index)
    return certain


def match(
    sessions: Sequence[Session],
    periods: Sequence[Period],
    certain: set[int],
    faults: Callable[[str | None, int], int],
) -> tuple[int, ...] | None:
    """For each period the session that ends it, or None if there is no way.

    No session that is `certain` or that worked is left over. The way with the most announced switch-offs
    wins, and of those the one with the fewest `faults`, which takes a step and a session's number.
    """
    last_needed = max((n for n, session in enumerate(sessions) if session.worked or n in certain), default=-1)

    @cache
    def best(start: int, done: int) -> tuple[int, int, tuple[int, ...]] | None:
        if done == len(periods):
            return (0, 0, ()) if start > last_needed else None
        ways, period = [], periods[done]
        for index in range(start, len(sessions)):
            if rest := best(index + 1, done + 1):
                session = sessions[index]
                unannounced = period.orderly and not session.terminated
                ways.append((rest[0] + unannounced, rest[1] + faults(period.step, index), (index, *rest[2])))
            if index in certain:
                break
        return min(ways, default=None)

    found = best(0, 0)
    return found[2] if found else None
