"""Virtual time: it jumps from one timer to the next, so twelve minutes cost nothing."""

from __future__ import annotations

from collections.abc import Callable


class Clock:
    """Seconds since the start of a run, and the ME's timers by name."""

    def __init__(self) -> None:
        self.now = 0.0
        self._timers: dict[str, tuple[float, Callable[[], None]]] = {}

    def start(self, name: str, seconds: float, expired: Callable[[], None]) -> None:
        self.stop(name)
        self._timers[name] = self.now + seconds, expired

    def stop(self, *names: str) -> None:
        for name in names:
            self._timers.pop(name, None)

    def stop_all(self) -> None:
        self._timers.clear()

    def running(self, *names: str) -> bool:
        return any(name in self._timers for name in names)

    def advance(self, seconds: float, until: Callable[[], object] = bool) -> None:
        """Let `seconds` pass, or fewer if `until()` comes true. Timers due together run as started."""
        end = self.now + seconds
        while not until():
            name = min(self._timers, key=lambda name: self._timers[name][0], default=None)
            if name is None or self._timers[name][0] > end:
                self.now = end
                return
            self.now, expired = self._timers.pop(name)
            expired()
