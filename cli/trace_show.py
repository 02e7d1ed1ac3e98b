"""`usimemu trace show`: the card's traffic and the air's as one timeline."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

import click

from usimemu.card.model import CardData
from usimemu.coding.identities import Imsi
from usimemu.errors import InputError
from usimemu.files.lookup import find
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Name
from usimemu.terminal.address import CardAddress
from usimemu.trace.air.subscriber import subscriber_of
from usimemu.trace.listing import Entry, Lister
from usimemu.trace.merge import Merger, Seen
from usimemu.trace.spool import Spool
from usimemu.trace.timeline import (
    AirMessage,
    CellSeen,
    CellsSet,
    Event,
    Powered,
    Released,
    Unreadable,
)

from .common import CARD, PATH, check_case_is_named, json_option, show_secrets_option, starting_case_options
from .output import Part, progress, tell, warn
from .trace_keys import credentials_of, key_options, slot_option
from .trace_output import (
    INDENT,
    Line,
    end_json,
    entry_json,
    entry_text,
    margin,
    say_json_list,
    say_texts,
    text_of,
)

_Air = dict[str, Any]  # a message, or another event on the air, as the JSON has it
_DIRECTIONS = {True: "up", False: "down", None: None}
_ARROWS = {"up": "ME -> network", "down": "ME <- network", None: "ME ?? network"}


@click.command("show")
@click.argument("traces", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--file", "names", metavar="NAME", multiple=True, help="Only this file or directory.")
@click.option("--writes", is_flag=True, help="Only writes, the refused ones too.")
@key_options
@click.option("--card", metavar="IMAGE", type=CARD, help="Take the keys and the IMSI from this image.")
@starting_case_options("Take them from this case's card.")
@slot_option
@json_option
@show_secrets_option
def show(
    traces: tuple[Path, ...],
    names: tuple[str, ...],
    writes: bool,
    imsi: Imsi | None,
    card: str | None,
    case_id: str | None,
    variant: str | None,
    settings: dict[str, str],
    slot: int | None,
    as_json: bool,
    show_secrets: bool,
    **keys: str | None,
) -> None:
    """Print the card's and the air's traffic, decoded, as one timeline.

    A FILE is a capture, a text trace, or the log of another tool.

    \b
    Examples:
      usimemu trace show phone.pcapng --file EF_LOCI --file EF_FPLMN --writes
      usimemu trace show card.pcap s1ap.pcap
    """
    check_case_is_named(case_id, variant, settings)
    files = {path for name in names for path in find(name)}
    subscriber = subscriber_of(_cards(card, case_id, variant, settings), credentials_of(**keys), imsi, slot)
    lister = Lister(files=files, writes=writes, show_secrets=show_secrets)
    with progress(f"reading {', '.join(map(str, traces))}") as advance:
        merger = Merger(traces, subscriber, warn, advance)
        items = _listed(merger.everything(), lister)
        if as_json:
            _say_json(items, merger, lister)
        elif (first := next(items, None)) is None:
            tell("no exchange of the trace matches")
        else:
            several = len(merger.recordings) > 1
            say_texts(
                entry_text(item) if isinstance(item, Entry) else _air_text(item, several)
                for item in chain([first], items)
            )


def _cards(
    card: str | None, case_id: str | None, variant: str | None, settings: dict[str, str]
) -> Iterator[CardData]:
    if card is not None:
        from usimemu.storage.images.image import read_image

        if (image := CardAddress.parse(card).image) is None:
            raise InputError("a physical card does not give its keys away; give --ki and --opc, or its trace")
        yield read_image(image).data
    if case_id is not None:
        from usimemu.conformance.library import load_case

        yield load_case(case_id, variant, settings).card


def _listed(traffic: Iterable[Seen], lister: Lister) -> Iterator[Entry | _Air]:
    """A cell is listed when it comes into sight, and not at each of its broadcasts."""
    heard: dict[Cell, float] = {}
    for time, item, imsi in traffic:
        if not isinstance(item, Event):
            if entry := lister.entry(item):
                yield entry
            continue
        if isinstance(item, CellSeen):
            heard = {cell: last for cell, last in heard.items() if time - last < 30}
            is_old, heard[item.cell] = item.cell in heard, time
            if is_old:
                continue
        if not lister.is_filtered:
            yield {"time": time, **_air(item), "me": imsi and str(imsi), "after": lister.number}


def _air(event: Event) -> _Air:
    if not isinstance(event, AirMessage | Unreadable):
        return {"text": _words(event)}
    found: _Air = {
        "frame": event.frame,
        "direction": _DIRECTIONS[event.uplink],
        "name": None,
        "mac": event.mac,
        "elements": {},
        "cell": _cell(event.cell) if event.cell else None,
        "source": event.source,
    }
    if isinstance(event, Unreadable):
        name = Name.CIPHERED if event.why == "ciphered" else Name.UNDECODABLE
        return found | {"name": name.value, "error": event.why}
    message = event.message
    return found | {
        "name": message.label,
        "elements": message.elements(),
        "layer": message.layer.value,
        "res": {True: "ok", False: "bad", None: None}[event.res_ok],
        "seen_in": sorted(vantage.value for vantage in event.seen_in),
    }


def _words(event: Event) -> str:
    match event:
        case CellSeen():
            return f"cell on the air: {_cell(event.cell)}"
        case CellsSet():
            return "cells on the air: " + (
                ", ".join(_cell(c) for c, level in event.levels.items() if level) or "none"
            )
        case Released():
            return f"connection released by the {'network' if event.by_network else 'ME'}"
        case Powered():
            return f"the ME is switched {'on' if event.on else 'off'}"
    return "the card's power is off"


def _cell(cell: Cell) -> str:
    return f"{cell.name} {cell.rat.value} {cell.area}".lstrip()


def _air_text(item: _Air, several: bool) -> str:
    if "text" in item:
        return margin("", item["time"]) + text_of(((item["text"], "dim"),))
    checks: list[Part] = [
        (f"  {name.upper()} {item[name]}", "red" if item[name] == "bad" else "dim")
        for name in ("mac", "res")
        if item.get(name)
    ]
    frame = f"frame {item['frame']}" + (f" of {Path(item['source']).name}" if several else "")
    where = ", ".join(filter(None, (frame, item["cell"], item["me"])))
    lines: list[Line] = [
        (f"{_ARROWS[item['direction']]}  ", (item["name"], "cyan"), *checks, (f"  ({where})", "dim"))
    ]
    details = ", ".join(f"{name} {text}" for name, text in item["elements"].items())
    if details := details or item.get("error", "").removeprefix("ciphered"):
        lines.append((INDENT, details))
    return margin("", item["time"]) + text_of(*lines)


def _say_json(items: Iterable[Entry | _Air], merger: Merger, lister: Lister) -> None:
    """Records have times since 1970. Without any, times count from the first packet, as in Wireshark."""
    with closing(Spool[_Air]()) as messages, closing(Spool[_Air]()) as events:

        def records() -> Iterator[dict[str, Any]]:
            for item in items:
                if isinstance(item, Entry):
                    yield entry_json(item)
                else:
                    (events if item.get("name", "PAGING") == "PAGING" else messages).add(item)

        say_json_list("records", records(), first=True)
        starts = [recording.span[0] for recording in merger.recordings if recording.span]
        origin = 0.0 if lister.number else min(starts, default=0.0)
        for key, spool in (("messages", messages), ("events", events)):
            say_json_list(key, (item | {"time": round(item["time"] - origin, 6)} for item in spool))
        end_json({"origin": origin})
