"""A timeline and the comparisons of a replay, for a person and as JSON."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from usimemu.coding.apdu import Ins
from usimemu.coding.status import describe_status, has_response_waiting, is_done
from usimemu.coding.text import printable
from usimemu.files.lookup import full_name, name_of
from usimemu.terminal.replay import Comparison
from usimemu.trace.exchange import Exchange, Injection, Reset
from usimemu.trace.listing import Entry, describe_header, instruction_name, subject
from usimemu.trace.tracker import Step

from .file_output import line_of
from .output import Part, say

INDENT = " " * 8
Line = tuple[Part, ...]


def say_lines(lines: Iterable[Line]) -> None:
    """Away from a terminal there is no colour to add, and no need to flush each of a million lines."""
    if sys.stdout is None or sys.stdout.isatty():
        for line in lines:
            say(*line)
        return
    for line in lines:
        sys.stdout.write(
            printable("".join([part if isinstance(part, str) else part[0] for part in line])) + "\n"
        )


def say_json_list(key: str, items: Iterator[dict[str, Any]], *, first: bool = False) -> None:
    """One key of an object, printed as the trace is read. A trace that cannot be opened prints nothing."""
    held = next(items, None)
    print(f'{"{" if first else ", "}"{key}": [')
    while held is not None:
        following = next(items, None)
        print(f"  {json.dumps(held)}{'' if following is None else ','}")
        held = following
    print("]", end="")


def end_json(values: dict[str, Any]) -> None:
    print("".join(f', "{name}": {json.dumps(value)}' for name, value in values.items()) + "}")


def entry_lines(entry: Entry) -> list[Line]:
    record, step = entry.record, entry.step
    if isinstance(record, Injection):
        return [((f"{'':>6}  {clock(record.time)}", "dim"), ("INJECTED", "yellow"), f" {record.text}")]
    start = (f"{entry.number:>6}  {clock(record.time)}", "dim")
    if isinstance(record, Reset) or step is None:
        return [(start, ("RESET", "bold"), f" ATR {record[0].hex()}" if record[0] else "")]
    status = int.from_bytes(record.response[-2:], "big")
    good = is_done(status) or has_response_waiting(status)
    words = (f"{status:04X}", "dim") if good else (f"{status:04X} {describe_status(status)}", "yellow")
    lines: list[Line] = [
        (start, *_title(step, record.command), "  ", words),
        (INDENT, (f"{record.command.hex()} {record.response.hex()}", "dim")),
    ]
    meaning = "masked" if entry.masked else _meaning(entry)
    return [*lines, (INDENT, meaning)] if meaning else lines


def entry_json(entry: Entry) -> dict[str, Any]:
    record, step = entry.record, entry.step
    if isinstance(record, Injection):
        return {"type": "injection", "number": entry.number, "time": record.time, "text": record.text}
    if not isinstance(record, Exchange) or step is None:
        return {"type": "reset", "number": entry.number, "time": record.time, "atr": record[0].hex()}
    return {
        "type": "exchange",
        **_step_json(entry.number, step, record.command),
        "time": record.time,
        "response": record.response.hex(),
        "status": record.response[-2:].hex(),
        "masked": entry.masked,
        "record": step.access.record if step.access else None,
        "summary": _meaning(entry),
        "fields": {field.name: field.text for field in entry.decoded.fields} if entry.decoded else None,
    }


def clock(time: float | None) -> str:
    """The time of day in UTC. A damaged capture may hold any number, hence the remainder."""
    if time is None:
        return ""
    minutes, milliseconds = divmod(round(time % 86400 * 1e6) // 1000, 60_000)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}  "


def say_comparison(comparison: Comparison) -> None:
    number, step, raw, recorded, actual, _, note = comparison
    say((f"{number:>6}  ", "dim"), *_title(step, raw), "  ", (raw.hex(), "dim"))
    if actual is None:
        say(INDENT, ("not sent", "yellow"), f": {note}")
        return
    for label, (data, status) in (("trace", recorded), ("card ", actual)):
        say(INDENT, f"{label}  {status:04X} {describe_status(status)}  {data.hex()}".rstrip())
    if note:
        say(INDENT, note)


def _title(step: Step, raw: bytes) -> list[Part]:
    channel, about = step.command.channel, subject(step)
    name = "GET RESPONSE" if raw[1] == Ins.GET_RESPONSE else instruction_name(step.command)
    return [f"[{channel}] " if channel else "", (name, "bold"), f" {about}" if about else ""]


def _meaning(entry: Entry) -> str | None:
    if entry.decoded:
        return line_of(entry.decoded)
    return describe_header(entry.step.header) if entry.step and entry.step.header else None


def _step_json(number: int, step: Step, raw: bytes) -> dict[str, Any]:
    path = step.path
    return {
        "number": number,
        "channel": step.command.channel,
        "instruction": instruction_name(step.command._replace(ins=raw[1])),
        "file": name_of(path) if path else None,
        "path": full_name(path) if path else None,
        "command": raw.hex(),
    }


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    number, step, raw, recorded, actual, outcome, note = comparison
    return {
        **_step_json(number, step, raw),
        "outcome": outcome.value,
        "recorded": recorded.to_bytes().hex(),
        "actual": actual.to_bytes().hex() if actual else None,
        "note": note or None,
    }
