"""Whoever has the hands: a person at the terminal, or a command of the user's."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from usimemu.bench.core import StuckError
from usimemu.bench.enb.needs import Task
from usimemu.conformance.expectation import END

_STANDARD_ERROR = 2
_GRACE = 5  # seconds


class Console(Protocol):
    attended: bool  # whether a person may be there, who is given all the time

    def tell(self, text: str) -> None: ...

    def prompt(self, text: str, how: str) -> None: ...

    def entered(self) -> bool:
        """Whether Enter was pressed since the prompt. It never waits."""

    def count_down(self, what: str, seconds: float) -> None:
        """Called many times a second while a wait lasts."""


class Operator(Protocol):
    """It is asked for one task at a time."""

    @property
    def patient(self) -> bool:
        """Whether a task may take any time."""

    def ask(self, task: Task, step: str) -> None: ...

    def is_done(self) -> bool: ...

    def is_busy(self) -> bool:
        """With a task whose effect has shown already."""


class Person:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._is_done = False

    @property
    def patient(self) -> bool:
        return self._console.attended

    def ask(self, task: Task, step: str) -> None:
        self._is_done = task.more
        self._console.prompt(task.text, "together with:" if task.more else "[Enter]")

    def is_done(self) -> bool:
        self._is_done = self._is_done or self._console.entered()
        return self._is_done

    def is_busy(self) -> bool:
        return False


class Hook:
    """The command runs as the user wrote it. All that it must know is in its environment."""

    patient = False

    def __init__(self, command: str, console: Console, constants: dict[str, str]) -> None:
        self._command, self._console, self._constants = command, console, constants
        self._process: subprocess.Popen[bytes] | None = None
        self._doing = ""

    def ask(self, task: Task, step: str) -> None:
        self._console.prompt(task.text, "[hook]")
        self._doing = task.kind.value
        values = self._constants | task.environment() | {"STEP": step}
        is_file = os.access(self._command, os.X_OK) and Path(self._command).is_file()
        try:
            self._process = subprocess.Popen(
                [Path(self._command).absolute()] if is_file else self._command,
                shell=not is_file,
                env=os.environ | {f"USIMEMU_{name}": value for name, value in values.items()},
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
            )
        except (OSError, ValueError) as error:
            raise StuckError(f"cannot run the hook: {error}") from None

    def is_done(self) -> bool:
        status = self._process.poll() if self._process else 0
        if status:
            self._process = None
            raise StuckError(f"the hook failed at {self._doing}, with exit status {status}")
        return status is not None

    def is_busy(self) -> bool:
        return not self.is_done()

    def tidy_up(self, tasks: Iterable[Task], timeout: float) -> None:
        """After a run, however it ended."""
        try:
            for task in tasks:
                self._end(_GRACE)
                self.ask(task, END)
                if self._end(timeout):
                    raise StuckError
        except (StuckError, KeyboardInterrupt):
            self._console.tell("the ME or a cell may still be on")
        self._end(0)

    def _end(self, seconds: float) -> int:
        """Its exit status. What the command has started is left alone."""
        if self._process is None:
            return 0
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        self._process.kill()
        return self._process.wait()
