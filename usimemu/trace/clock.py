"""The time of a run. Virtual time jumps from one timer to the next, so twelve minutes cost nothing."""

from __future__ import annotations

from collections.abc import Callable

_SHORTEST_NAP, _LONGEST_NAP = 0.001, 0.1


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

    def skip(self, seconds: float) -> None:
        """For an ME that is held up meanwhile: timers that fall due run late."""
        self.now += seconds

    def advance(self, seconds: float, until: Callable[[], object] = bool) -> None:
        """Let `seconds` pass, or fewer if `until()` comes true. Timers due together run as started."""
        end = self.now + seconds
        while not until():
            name = min(self._timers, key=lambda name: self._timers[name][0], default=None)
            if name is None or self._timers[name][0] > end:
                self.now = max(self.now, end)
                return
            due, expired = self._timers.pop(name)
            self.now = max(self.now, due)
            expired()


class RealClock(Clock):
    """Time as `read` tells it. `attend(seconds)` sees to the world, and takes no longer than that."""

    def __init__(self, read: Callable[[], float], attend: Callable[[float], None]) -> None:
        super().__init__()
        self._read, self._attend, self._start = read, attend, read()

    def catch_up(self) -> None:
        super().advance(max(0.0, self._read() - self._start - self.now))

    def advance(self, seconds: float, until: Callable[[], object] = bool) -> None:
        self.catch_up()
        end = self.now + seconds
        while not until() and self.now < end:
            self._attend(max(min(end - self.now, _LONGEST_NAP), _SHORTEST_NAP))
            self.catch_up()
