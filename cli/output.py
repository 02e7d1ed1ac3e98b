"""Printing. Results go to standard output and messages to standard error, and all text is made safe."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import click

from usimemu.coding.text import printable

FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3  # exit statuses

# Text, or text with a colour of click's, "bold" or "dim".
Part = str | tuple[str, str]


def say(*parts: Part) -> None:
    """Print one line of a result."""
    click.echo("".join(map(styled, parts)))


def tell(*parts: Part) -> None:
    """Print one line of a message. The work goes on, and keeps its exit status, if nobody listens."""
    with suppress(OSError):
        click.echo("".join(map(styled, parts)), err=True)


def warn(text: str) -> None:
    tell(("warning: ", "yellow"), text)


def say_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def say_table(rows: Sequence[Sequence[Part]], indent: str = "") -> None:
    """Print rows in aligned columns. Nothing is cut or wrapped, so `grep` finds whole values."""
    texts = [[printable(cell if isinstance(cell, str) else cell[0]) for cell in row] for row in rows]
    widths = [
        max(len(row[n]) for row in texts if n < len(row) - 1)
        for n in range(max(map(len, texts), default=1) - 1)
    ]
    for row, plain in zip(rows, texts, strict=True):
        line = "".join(
            styled(cell) + " " * (width - len(text) + 2)
            for cell, text, width in zip(row[:-1], plain, widths, strict=False)
        )
        click.echo((indent + line + styled(row[-1])).rstrip())


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function of (done, total) that draws a bar, on a terminal only."""
    if not (sys.stdout and sys.stderr and sys.stderr.isatty()):  # each is None if it was closed
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(escape(printable(description)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total or None)


def styled(part: Part) -> str:
    if isinstance(part, str):
        return printable(part)
    text, style = printable(part[0]), part[1]
    if style in ("bold", "dim"):
        return click.style(text, bold=style == "bold" or None, dim=style == "dim" or None)
    return click.style(text, fg=style)
