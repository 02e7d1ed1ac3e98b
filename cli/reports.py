"""`--junit` and `--html`. What makes a report is imported only when one is asked for."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from usimemu.errors import InputError, StorageError
from usimemu.storage.disk import write_file

from .common import PATH, options
from .output import BAD_INPUT, tell

if TYPE_CHECKING:
    from usimemu.reports.report import Report

report_options = options(
    click.option("--junit", metavar="FILE", type=PATH, help="Write the verdict as JUnit XML, for CI."),
    click.option("--html", metavar="FILE", type=PATH, help="Write a report as one HTML page."),
)


def refuse_clashes(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """No output may take the place of another, of what is judged, or of any card image."""
    from usimemu.trace.reader import is_image

    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"this command already uses {path}; give each output a name of its own")
        taken.add(os.path.realpath(path))
        if os.access(path, os.R_OK) and is_image(path):
            raise InputError(f"{path} is a card image; give the output another name")


def write_reports(reports: Sequence[Report], junit: Path | None, html: Path | None) -> list[str]:
    """Write what can be written. The problems are for `finish`, so that the verdict is printed first."""
    pages = []
    if junit:
        from usimemu.reports.junit import to_junit

        pages.append((junit, to_junit(reports)))
    if html:
        from usimemu.reports.html.page import to_html

        pages.append((html, to_html(reports)))
    problems = []
    for path, page in pages:
        try:
            write_file(path, page, private=False)
        except StorageError as error:
            problems.append(str(error))
        except OSError as error:
            problems.append(f"cannot write {path}: {error.strerror}")
    return problems


def finish(status: int, problems: Sequence[str]) -> click.exceptions.Exit:
    for problem in problems:
        tell(("error: ", "red"), problem)
    return click.exceptions.Exit(BAD_INPUT if problems else status)
