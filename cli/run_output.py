"""A run's timeline, as text and as a chart, and the table of several runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from usimemu.bench.runner import Run, card_record
from usimemu.conformance.case import ONLY_VARIANT
from usimemu.conformance.steps.outcome import StepChecked
from usimemu.conformance.verdict import Verdict
from usimemu.nas.messages import Message
from usimemu.reports.chart import Chart, Kind, Row
from usimemu.reports.report import extent, score
from usimemu.trace.timeline import (
    Activity,
    CardWrite,
    Event,
    Released,
    StepBegan,
    Transmission,
)

from .output import Part, say, say_table
from .verdict_output import marked, say_result

# Of no meaning to a reader; with the XOR algorithm they give K away.
_OPAQUE = ("rand", "autn", "res", "auts")


def say_run(run: Run) -> None:
    for event in run.events:
        time = (f"{_clock(event.at.time):>6}  ", "dim")
        if isinstance(event, StepBegan):
            say(time, (f"step {event.at.step}", "bold"), f"  {event.text}")
        elif described := _describe(event):
            who, colour, *what = described
            say(time, "  ", (f"{who:<12}", colour), " ", *what)
    say()
    say_result(run.result)


def say_summary(runs: Sequence[Run], verdict: Verdict) -> None:
    """What did not pass is explained above the table."""
    rows: list[list[Part]] = [[(title, "bold") for title in ("Case", "Variant", "Steps", "Files", "Verdict")]]
    for run in runs:
        result = run.result
        if result.verdict is not Verdict.PASS:
            say_result(result)
            say()
        variant = "" if result.case.variant == ONLY_VARIANT else result.case.variant
        steps, files = ([check.verdict for check in checks] for checks in (result.steps, result.checks))
        rows.append([result.case.id, variant, score(steps), score(files), marked(result.verdict)])
    say_table(rows)
    counts = Counter(run.result.verdict for run in runs)
    tally = ", ".join(f"{counts[each]} {each.value}" for each in Verdict if counts[each])
    say(("Verdict: ", "bold"), marked(verdict), f" ({extent([run.result for run in runs])}: {tally})")


def chart_of(run: Run) -> tuple[Row, ...]:
    chart = Chart()
    for event in run.events:
        if record := card_record(event):
            chart.add_record(record, event.at.time)
        elif row := _row(event):
            chart.add(row._replace(time=event.at.time))
    return chart.rows()


def _row(event: Event) -> Row | None:
    if isinstance(event, Transmission):
        message = event.message
        tag = f"cell {event.cell.name}" + (", protected" if message.protection else "")
        kind = Kind.UPLINK if event.uplink else Kind.DOWNLINK
        return Row(kind, message.name.value, ", ".join(_elements(message)), tag=tag)
    if isinstance(event, StepBegan):
        return Row(Kind.STEP, f"Step {event.at.step}", event.text)
    if isinstance(event, StepChecked):
        return Row(Kind.CHECK, f"Step {event.at.step}", event.detail, verdict=event.verdict)
    if isinstance(event, Activity):
        return Row(Kind.ACTIVITY, event.text)
    if isinstance(event, Released):
        how = "is released from" if event.by_network else "leaves"
        return Row(Kind.ACTIVITY, f"{how} its connection on cell {event.cell.name}")
    return None


def _elements(message: Message) -> list[str]:
    return [f"{name} {text}" for name, text in message.elements().items() if name not in _OPAQUE]


def _describe(event: Event) -> tuple[str, str, Part, Part] | None:
    """Who acts, in which colour, and what happens."""
    if isinstance(event, Transmission):
        message = event.message
        elements = _elements(message) + (["protected"] if message.protection else [])
        details = f"  {', '.join(elements)}" if elements else ""
        return (
            f"ME {'->' if event.uplink else '<-'} {event.cell.name}",
            "cyan",
            message.name.value,
            (details, "dim"),
        )
    if isinstance(event, CardWrite):
        record = f" record {event.record}" if event.record and event.record > 1 else ""
        return "ME -> card", "magenta", event.file + record, f"  {event.summary}"
    if isinstance(event, StepChecked):
        return event.verdict.value.upper(), marked(event.verdict)[1], event.detail, ""
    if isinstance(event, Activity):
        return "ME", "dim", (event.text, "dim"), ""
    if isinstance(event, Released) and not event.by_network:
        return "ME", "dim", (f"leaves its connection on cell {event.cell.name}", "dim"), ""
    return None


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"
