"""The terminal during `run --s1ap`: the timeline as it grows, prompts, and a countdown."""

from __future__ import annotations

import math
import os
import select
import sys
import time
from contextlib import suppress

import click

from usimemu.trace.timeline import Event

from .output import say, tell
from .run_output import line_of

_STALE_ENTER = 1  # seconds after a prompt in which Enter was meant for the one before
_LOG_PERIOD = 30


class Terminal:
    """With `quiet`, standard output is kept for the result."""

    def __init__(self, *, quiet: bool) -> None:
        self._say = tell if quiet else say
        self._input = _descriptor()
        self.attended = self._input is not None and os.isatty(self._input)
        self._redraws = bool(sys.stderr and sys.stderr.isatty())
        self._prompted = 0.0
        self._counting: tuple[str, int] | None = None
        self._is_drawn = self._is_logged = False

    def show(self, event: Event) -> None:
        if line := line_of(event):
            self.erase()
            self._counting = None
            with suppress(OSError):  # the run goes on when nobody reads this
                self._say(*line)

    def tell(self, text: str) -> None:
        self.erase()
        tell(" " * 10, text)

    def prompt(self, text: str, how: str) -> None:
        self.erase()
        self._prompted = time.monotonic()
        tell(" " * 6, (f">>> {text}", "yellow"), "  ", (how, "dim"))

    def entered(self) -> bool:
        with suppress(OSError):
            while self._input is not None and select.select([self._input], [], [], 0)[0]:
                key = os.read(self._input, 1)
                if not key:
                    self._input, self.attended = None, False
                elif key == b"\n" and not (
                    self.attended and time.monotonic() - self._prompted < _STALE_ENTER
                ):
                    return True
        return False

    def count_down(self, what: str, seconds: float) -> None:
        """Nothing shows of a wait that is over within a second. A log gets a line now and then."""
        before, left = self._counting, math.ceil(seconds)
        self._counting = what, left
        if before is None or before[0] != what:
            self._is_logged = False
        elif before[1] != left > 0:
            text = f"{' ' * 10}waiting for {what}: {left} s"
            if self._redraws:
                self._draw(f"\r{text}\x1b[K")
                self._is_drawn = True
            elif not self._is_logged or left % _LOG_PERIOD == 0:
                self._is_logged = True
                tell(text)

    def erase(self) -> None:
        if self._is_drawn:
            self._is_drawn = False
            self._draw("\r\x1b[K")

    def _draw(self, text: str) -> None:
        with suppress(OSError):
            click.echo(text, err=True, nl=False)


def _descriptor() -> int | None:
    try:
        return sys.stdin.fileno()
    except (AttributeError, OSError, ValueError):  # closed, or not a file
        return None
