"""`usimemu verify`: judge what an ME left behind."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from usimemu.coding.identities import Imsi
from usimemu.conformance import evidence
from usimemu.conformance.case import Case
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.errors import CardError, LinkError
from usimemu.storage.images.format import Snapshot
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
from .trace_keys import credentials_of, key_options, slot_option
from .verdict_output import EXIT_STATUS, say_result

if TYPE_CHECKING:
    from usimemu.reports.chart import Chart


class _Card(NamedTuple):
    case: Case
    evidence: evidence.Evidence | None = None
    snapshot: Snapshot | None = None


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
    "--trace", metavar="FILE", type=PATH, help="Judge a capture, a text trace or a log in place of a card."
)
@click.option(
    "--nas",
    metavar="FILE",
    type=PATH,
    multiple=True,
    help="A capture of the air, to judge the steps; repeatable.",
)
@click.option(
    "--at", metavar="STEP", help="Judge one moment alone: a step at which the case expects files, or end."
)
@click.option(
    "--strict", is_flag=True, help="Make the verdict inconclusive if anything was not observed; for CI."
)
@case_options
@pin_option
@key_options
@slot_option
@click.option(
    "--time-scale", metavar="FACTOR", type=float, help="How many times slower than the clock the radio ran."
)
@click.option(
    "--ran-on", metavar="SECONDS", type=float, help="How long each recording went on after its last packet."
)
@json_option
@report_options
def command(
    case_id: str,
    card: str | None,
    trace: Path | None,
    nas: tuple[Path, ...],
    at: str | None,
    strict: bool,
    variant: str | None,
    settings: dict[str, str],
    pin: bytes | None,
    imsi: Imsi | None,
    slot: int | None,
    time_scale: float | None,
    ran_on: float | None,
    as_json: bool,
    junit: Path | None,
    html: Path | None,
    **keys: str | None,
) -> None:
    """Judge what an ME wrote and sent against a conformance case. It never writes to the card.

    An image remembers the variant and the values that it was made or prepared with. With --nas alone, no
    card is judged.

    \b
    Examples:
      usimemu verify --expect 27.5.5
      usimemu verify --expect 27.5.5 --trace phone.pcapng --set tmsi=1A2B3C4D --html report.html
      usimemu verify --expect 9.2.1.1.13 --card card.usim --nas s1ap.pcap
    """
    if trace and card:
        raise click.UsageError("give --card or --trace, not both")
    for name, value in {**keys, "imsi": imsi, "time-scale": time_scale, "ran-on": ran_on}.items():
        if value is not None and not nas:
            raise click.UsageError(f"--{name} is for a capture of the air; give one with --nas")
    chart, problems = None, []
    if junit or html:
        refuse_clashes((junit, html), (trace, *nas, Path(case_id)))
    if html:
        from usimemu.reports.chart import Chart

        chart = Chart()
    if trace or (nas and not card):
        case, found, snapshot = _Card(load_case(case_id, variant, settings))
    else:
        case, found, snapshot = _read_card(card, pin, case_id, variant, settings)
    if nas:
        from usimemu.conformance.steps.joint import Captures, judge_captures

        captures = Captures(nas, credentials_of(**keys), imsi, slot, time_scale, ran_on or 0)
        with progress(f"reading {nas[0]}") as advance:
            result = judge_captures(
                case,
                captures,
                trace=trace,
                card=found,
                snapshot=snapshot,
                at=at,
                strict=strict,
                warn=warn,
                progress=advance,
                watch=chart.add_event if chart else None,
            )
    elif found:
        if chart and snapshot:
            chart.add_journal(snapshot)
        result = judge(case, found, at=at, strict=strict)
    else:
        assert trace is not None
        with progress(f"reading {trace}") as advance:
            result = judge(case, _of_trace(trace, case, slot, advance, chart), at=at, strict=strict)
    if junit or html:
        from usimemu.reports.report import Report

        problems = write_reports([Report(result, chart.rows() if chart else ())], junit, html)
    if as_json:
        say_json(result.to_json())
    else:
        say_result(result)
    raise finish(EXIT_STATUS[result.verdict], problems)


def _of_trace(
    trace: Path, case: Case, slot: int | None, advance: Callable[[int, int], None], chart: Chart | None
) -> evidence.Evidence:
    from usimemu.trace.reader import read_trace

    records = read_trace(trace, warn=warn, progress=advance, slot=slot)
    return evidence.of_trace(chart.watch(records) if chart else records, case, str(trace))


def _read_card(
    card: str | None, pin: bytes | None, case_id: str, variant: str | None, settings: dict[str, str]
) -> _Card:
    address = choose_card(card, writing=False)
    snapshot = read_image(address.image) if address.image else None
    case = load_case(case_id, variant, settings, snapshot.preparation if snapshot else None)
    if snapshot:
        return _Card(case, evidence.of_image(snapshot, str(address)), snapshot)
    try:
        with open_card(address, writing=False, pin=pin) as client:
            return _Card(case, evidence.of_card(client, case))
    except CardError as error:  # such as a wrong PIN, which is no failure of the ME
        raise LinkError(str(error)) from None
