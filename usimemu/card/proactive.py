"""The proactive commands that wait for the terminal. With none, the card stays silent (TS 102 221 7.4.2)."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from usimemu.coding.proactive import Proactive, offers
from usimemu.errors import InputError

LONGEST = 255  # what the status word 91xx can announce


class Terminal(NamedTuple):
    """What a terminal said in TERMINAL PROFILE, and whether it did so in class A0."""

    profile: bytes
    gsm: bool

    def offers(self, facility: tuple[int, int]) -> bool:
        return offers(self.profile, facility)


class Queued(NamedTuple):
    command: bytes
    on_response: Callable[[bytes], None]  # no bytes: the terminal reset the card, and gave none
    lasting: bool  # it still waits after a reset


class ProactiveQueue:
    def __init__(self) -> None:
        self.queue: deque[Queued] = deque()
        self.fetched: Queued | None = None
        self.terminal: Terminal | None = None

    def add(self, command: bytes, on_response: Callable[[bytes], None], *, lasting: bool = True) -> None:
        if command[:1] != b"\xd0" or len(command) > LONGEST:
            raise InputError(f"a proactive command starts with the tag D0, and has at most {LONGEST} bytes")
        Proactive.from_bytes(command)
        self.queue.append(Queued(command, on_response, lasting))

    @property
    def waiting(self) -> bytes | None:
        """The command to announce. None goes out before the profile, or before the last is answered."""
        return self.queue[0].command if self.queue and self.terminal and not self.fetched else None

    def fetch(self) -> None:
        self.fetched = self.queue.popleft()

    def conclude(self, response: bytes) -> None:
        fetched, self.fetched = self.fetched, None
        if fetched:
            fetched.on_response(response)

    def reset(self) -> None:
        self.conclude(b"")
        self.terminal = None
        for _ in range(len(self.queue)):
            if (queued := self.queue.popleft()).lasting:
                self.queue.append(queued)
