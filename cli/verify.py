"""`usimemu verify`: judge what an ME left behind."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.conformance.verdict import Result
from usimemu.errors import CardError, LinkError
from usimemu.storage.images.image import read_image

from .common import (
    PATH,
    card_option,
    case_options,
    choose_card,
    complete_case,
    json_option,
    open_card,
    pin_option,
)
from .output import progress, say_json, warn
from .reports import finish, refuse_clashes, report_options, write_reports
from .verdict_output import EXIT_STATUS, say_result

if TYPE_CHECKING:
    from usimemu.reports.chart import Chart


@click.command("verify")
@click.option(
    "--expect",
    "case_id",
    metavar="ID",
    required=True,
    shell_complete=complete_case,
    help="The case: 27.5, 27.5.5, 51.010-1/27.5 or a file.",
)
@card_option
@click.option(
    "--trace", metavar="FILE", type=PATH, help="Judge a text trace or a GSMTAP capture in place of a card."
)
@case_options
@pin_option
@json_option
@report_options
def command(
    case_id: str,
    card: str | None,
    trace: Path | None,
    variant: str | None,
    settings: dict[str, str],
    pin: bytes | None,
    as_json: bool,
    junit: Path | None,
    html: Path | None,
) -> None:
    """Judge what an ME wrote against a conformance case. It never writes to the card.

    An image remembers the variant and the values that it was made or prepared with.

    \b
    Examples:
      usimemu verify --expect 27.5.5
      usimemu verify --expect 27.5.5 --trace phone.pcapng --set tmsi=1A2B3C4D --html report.html
    """
    if trace and card:
        raise click.UsageError("give --card or --trace, not both")
    chart, problems = None, []
    if junit or html:
        refuse_clashes((junit, html), (trace, Path(case_id)))
    if html:
        from usimemu.reports.chart import Chart

        chart = Chart()
    result = (
        _judge_trace(trace, case_id, variant, settings, chart)
        if trace
        else _judge_card(card, pin, case_id, variant, settings, chart)
    )
    if junit or html:
        from usimemu.reports.report import Report

        problems = write_reports([Report(result, chart.rows() if chart else ())], junit, html)
    if as_json:
        say_json(result.to_json())
    else:
        say_result(result)
    raise finish(EXIT_STATUS[result.verdict], problems)


def _judge_trace(
    trace: Path, case_id: str, variant: str | None, settings: dict[str, str], chart: Chart | None
) -> Result:
    from usimemu.trace.reader import read_trace

    case = load_case(case_id, variant, settings)
    with progress(f"reading {trace}") as advance:
        records = read_trace(trace, warn=warn, progress=advance)
        return judge(case, evidence.of_trace(chart.watch(records) if chart else records, case, str(trace)))


def _judge_card(
    card: str | None,
    pin: bytes | None,
    case_id: str,
    variant: str | None,
    settings: dict[str, str],
    chart: Chart | None,
) -> Result:
    address = choose_card(card, writing=False)
    snapshot = read_image(address.image) if address.image else None
    case = load_case(case_id, variant, settings, snapshot.preparation if snapshot else None)
    if snapshot:
        if chart:
            chart.add_journal(snapshot)
        return judge(case, evidence.of_image(snapshot, str(address)))
    try:
        with open_card(address, writing=False, pin=pin) as client:
            return judge(case, evidence.of_card(client, case))
    except CardError as error:  # such as a wrong PIN, which is no failure of the ME
        raise LinkError(str(error)) from None
