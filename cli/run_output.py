"""A run's timeline, as text and as a chart, and the table of several runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from usimemu.bench.runner import Run
from usimemu.bench.tap import Injected
from usimemu.conformance.case import ONLY_VARIANT
from usimemu.conformance.steps.outcome import StepChecked
from usimemu.conformance.verdict import Verdict
from usimemu.reports.chart import Chart, Row, elements_of
from usimemu.reports.report import extent, score
from usimemu.trace.timeline import (
    Activity,
    CardOff,
    CardWrite,
    Event,
    Released,
    StepBegan,
    Transmission,
    Unreadable,
)

from .output import Part, say, say_table
from .verdict_output import marked, say_result


def say_run(run: Run) -> None:
    for line in filter(None, map(line_of, run.events)):
        say(*line)
    say()
    say_result(run.result)


def line_of(event: Event) -> tuple[Part, ...]:
    """Empty for an event that the timeline does not show."""
    time = (f"{minutes(event.at.time):>6}  ", "dim")
    if isinstance(event, StepBegan):
        return time, (f"step {event.at.step}", "bold"), f"  {event.text}"
    if described := _describe(event):
        who, colour, *what = described
        return time, "  ", (f"{who:<12}", colour), " ", *what
    return ()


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
        chart.add_event(event)
    return chart.rows()


def _describe(event: Event) -> tuple[str, str, Part, Part] | None:
    """Who acts, in which colour, and what happens."""
    if isinstance(event, Transmission):
        message = event.message
        elements = elements_of(message) + (["protected"] if message.protection else [])
        details = f"  {', '.join(elements)}" if elements else ""
        return (
            f"ME {'->' if event.uplink else '<-'} {event.cell.name}",
            "cyan",
            message.label,
            (details, "dim"),
        )
    if isinstance(event, CardWrite):
        record = f" record {event.record}" if event.record and event.record > 1 else ""
        return "ME -> card", "magenta", event.file + record, f"  {event.summary}"
    if isinstance(event, CardOff):
        return "ME -> card", "magenta", "power off", ""
    if isinstance(event, StepChecked):
        return event.verdict.value.upper(), marked(event.verdict)[1], event.detail, ""
    if isinstance(event, Injected):
        return "card", "yellow", "injected: ", event.text
    if isinstance(event, Unreadable):
        return "ME ->", "yellow", "a message that cannot be read: ", event.why
    if isinstance(event, Activity):
        return "ME", "dim", (event.text, "dim"), ""
    if isinstance(event, Released) and not event.by_network:
        return "ME", "dim", (f"leaves its connection on cell {event.cell.name}", "dim"), ""
    return None


def minutes(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"
