"""A timeline and the comparisons of a replay, for a person and as JSON."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any

import click

from usimemu.coding.apdu import Ins
from usimemu.coding.status import describe_status, has_response_waiting, is_done
from usimemu.coding.text import printable
from usimemu.files.codec import Decoded
from usimemu.files.lookup import full_name, name_of
from usimemu.terminal.replay import Comparison
from usimemu.trace.exchange import Exchange, Injection, Reset
from usimemu.trace.listing import Entry, describe_header, instruction_name, subject
from usimemu.trace.tracker import Step

from .output import Part, say
from .output import styled as styled

INDENT = " " * 8
Line = tuple[Part, ...]


def text_of(*lines: Line) -> str:
    """Lines as they are printed. A trace has too many for `say`, which flushes each."""
    if _in_colour():
        return "".join("".join(map(styled, line)) + "\n" for line in lines)
    return "".join(
        printable("".join(p if isinstance(p, str) else p[0] for p in line)) + "\n" for line in lines
    )


def say_texts(texts: Iterable[str]) -> None:
    if _in_colour() or sys.stdout is None:
        for text in texts:
            click.echo(text, nl=False)
    else:
        sys.stdout.writelines(texts)


@cache
def _in_colour() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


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


def entry_text(entry: Entry) -> str:
    number, record, step, decoded, masked = entry
    if isinstance(record, Injection):
        return margin("", record.time) + text_of((("INJECTED", "yellow"), f" {record.text}"))
    if isinstance(record, Reset) or step is None:
        atr = f" ATR {record[0].hex()}" if record[0] else ""
        return margin(number, record.time) + text_of((("RESET", "bold"), atr))
    return margin(number, record.time) + _exchange_text(
        record.command, record.response, step, decoded, masked
    )


@lru_cache(maxsize=2048)  # a terminal repeats itself
def _exchange_text(command: bytes, response: bytes, step: Step, decoded: Decoded | None, masked: bool) -> str:
    status = int.from_bytes(response[-2:], "big")
    good = is_done(status) or has_response_waiting(status)
    words = (f"{status:04X}", "dim") if good else (f"{status:04X} {describe_status(status)}", "yellow")
    text = text_of(
        (*_title(step, command), "  ", words), (INDENT, (f"{command.hex()} {response.hex()}", "dim"))
    )
    meaning = "masked" if masked else _meaning(step, decoded)
    return text + text_of((INDENT, meaning)) if meaning else text


def margin(number: int | str, time: float | None) -> str:
    """With the time of day in UTC. A damaged capture may hold any number, hence the remainder."""
    text = f"{number:>6}  "
    if time is not None:
        seconds, microseconds = divmod(round(time % 86400 * 1e6), 10**6)
        text += f"{_time_of_day(seconds)}.{microseconds // 1000:03}  "
    return styled((text, "dim")) if _in_colour() else text


@lru_cache(maxsize=1)
def _time_of_day(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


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
        "summary": _meaning(step, entry.decoded),
        "fields": {field.name: field.text for field in entry.decoded.fields} if entry.decoded else None,
    }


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


def _meaning(step: Step, decoded: Decoded | None) -> str | None:
    if decoded:
        return decoded.line
    return describe_header(step.header) if step.header else None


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
