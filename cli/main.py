"""The `usimemu` command: it finds the subcommand, and turns errors into words and an exit status."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import click

from usimemu.coding.text import MASK
from usimemu.errors import CardError, InputError, MissingFileError, StorageError, UsimemuError, suggestion

from .output import BAD_INPUT, FAILED, UNDECIDED, tell

# Each is the `command` of the module of that name, imported only when it is needed.
_JOBS = {
    "Test an ME against a conformance case": {
        "cases": "List the cases, or print the steps of one.",
        "prepare": "Put a card into a case's initial state.",
        "run": "Play a case, with the reference ME or as an eNB's MME.",
        "verify": "Judge what an ME wrote and sent.",
        "trace": "Show or replay recorded traffic.",
    },
    "Make and serve a virtual card": {
        "new": "Make a card from a profile or a case.",
        "serve": "Offer a card to a terminal.",
        "import": "Clone a card from a pySim dump.",
        "export": "Write a card as a profile or a pySim dump.",
    },
    "Look at and edit any card": {
        "show": "Show the card at a glance.",
        "tree": "List the files.",
        "read": "Print a file, field by field.",
        "write": "Change a file.",
        "fplmn": "List or edit the forbidden networks.",
        "apdu": "Send raw commands.",
        "diff": "Compare two cards.",
    },
    "Program a sysmocom card": {
        "program": "Write a subscriber to one card, or to a batch.",
        "auth": "Try a card with the network's keys.",
        "doctor": "Find what stops a card from attaching.",
        "aram": "Edit the rules for Android's carrier privileges.",
    },
}
COMMANDS = tuple(name for job in _JOBS.values() for name in job)
_MODULES = {"import": "import_"}
_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for job, summaries in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(f"{name:<7}", summary) for name, summary in summaries.items()])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:  # shell completion
                return None
            ctx.fail(f"there is no command {cmd_name!r}; {suggestion(cmd_name, COMMANDS)}")
        command: click.Command = import_module(f".{_MODULES.get(cmd_name, cmd_name)}", __package__).command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a card's text may be beyond the locale's characters
            sys.stdout.reconfigure(errors="backslashreplace")
        with _in_words(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _in_words(ctx):
            return super().invoke(ctx)


@contextmanager
def _in_words(ctx: click.Context) -> Iterator[None]:
    """Status 1 means "the ME failed", so no accident may end with it."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except click.ClickException as error:
        with suppress(OSError):
            _without_secrets(error).show()
        ctx.exit(error.exit_code)
    except (KeyboardInterrupt, click.Abort):
        tell("interrupted")
        ctx.exit(_INTERRUPTED)
    except BrokenPipeError:
        ctx.exit(_BROKEN_PIPE)
    except (UsimemuError, OSError) as error:
        tell(("error: ", "red"), str(error))
        ctx.exit(_status_of(error))
    except Exception as error:
        if os.environ.get("USIMEMU_DEBUG"):
            raise
        tell(("internal error: ", "red"), f"{error!r}. Please report it; USIMEMU_DEBUG=1 shows where")
        ctx.exit(UNDECIDED)
    finally:
        _drop_unwritable_output()


def _without_secrets(error: click.ClickException) -> click.ClickException:
    """click repeats what it cannot place, and that may be a key, or the rest of one with spaces."""
    if not isinstance(error, click.UsageError):
        return error
    if error.message.startswith("Got unexpected extra argument"):
        advice = "put a value with spaces in quotes, and give a long option two dashes"
        return click.UsageError(f"there are too many arguments; {advice}", error.ctx)
    words = error.format_message()
    masked = re.sub("[0-9A-Fa-f]{8,}", MASK, words)
    if isinstance(error, click.NoSuchOption):  # as in --pin1234
        masked = re.sub("[0-9]{4,}", MASK, masked)
    return error if masked == words else click.UsageError(masked, error.ctx)


def _drop_unwritable_output() -> None:
    """Or Python's own flush at exit would fail again, with a message and a status of its own."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _status_of(error: Exception) -> int:
    if isinstance(error, InputError | MissingFileError | StorageError | OSError):
        return BAD_INPUT
    return FAILED if isinstance(error, CardError) else UNDECIDED


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="usimemu", prog_name="usimemu")
def main() -> None:
    """A virtual SIM and USIM, a judge of the modem or phone (the ME) that uses it, and a card programmer.

    Exit status: 0 done or pass; 1 fail; 2 bad usage or input; 3 could not judge, or could not reach the card.

    \b
    Example:
      usimemu run 27.5 --card card.usim
      usimemu verify --expect 27.5.5
    """
