"""A file's contents, for a person and as JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from usimemu.coding.path import FilePath
from usimemu.coding.text import MASK, spaced
from usimemu.files.codec import Decoded
from usimemu.files.codecs.identity import ACC
from usimemu.files.codecs.layout import EMPTY
from usimemu.files.codecs.services import ServiceTable
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, full_name, is_secret, name_of
from usimemu.terminal.virtual import VirtualLink

from .output import Part, say, say_table, warn

if TYPE_CHECKING:
    from usimemu.terminal.client import CardClient


def summary_of(path: FilePath, contents: Contents, show_secrets: bool = False) -> str:
    """One line. Records that hold nothing are left out."""
    if is_secret(path) and not show_secrets:
        return MASK
    units = [unit for unit in contents.units() if unit.strip(b"\xff") or not contents.record_length]
    lines = [codec_of(path).line(unit) for unit in units]
    if codec_of(path) is ACC and (classes := ACC.entries(contents.data)):
        return f"{'class' if len(classes) == 1 else 'classes'} {lines[0]}"
    return " | ".join(line for line in lines if line != EMPTY) or EMPTY


def change_of(path: FilePath, old: Contents, new: Contents, show_secrets: bool = False) -> tuple[str, str]:
    """A line for each. Where the summaries are long or alike, only what differs."""
    was, will = (summary_of(path, contents, show_secrets) for contents in (old, new))
    codec = codec_of(path)
    if old == new or was == MASK:
        return was, will
    if isinstance(codec, ServiceTable) and was != will:
        before, after = (set(codec.numbers(contents.data)) for contents in (old, new))
        was, will = (
            ", ".join(f"service {n} {'on' if n in on else 'off'}" for n in sorted(before ^ after))
            for on in (before, after)
        )
    if was != will:
        return was, will
    fields = ([f for unit in contents.units() for f in codec.decode(unit).fields] for contents in (old, new))
    pairs = [(one, other) for one, other in zip(*fields, strict=False) if one.raw != other.raw]
    if not pairs:
        return was, f"{will} (coded otherwise)"
    is_told = all(one.text != other.text for one, other in pairs)
    was, will = (
        ", ".join(f"{field.name} {field.text if is_told else field.raw.hex().upper()}" for field in side)
        for side in zip(*pairs, strict=True)
    )
    return was, will


def warn_of_stand_ins(client: CardClient, paths: Iterable[FilePath]) -> None:
    """A clone has made-up contents where its dump had none."""
    data = client.link.card.data if isinstance(client.link, VirtualLink) else None
    if unknown := [full_name(path) for path in paths if data and not data.is_known(path)]:
        warn(f"the dump lacked the contents of {', '.join(unknown)}; these are stand-ins")


def say_change(path: FilePath, old: Contents, new: Contents, show_secrets: bool = False) -> None:
    say((full_name(path), "bold"))
    rows: list[list[Part]] = []
    was, will = change_of(path, old, new, show_secrets)
    for label, contents, line in (("old", old, was), ("new", new, will)):
        shown = not is_secret(path) or show_secrets
        raw = contents.data.hex() if shown and len(contents.data) <= 24 else ""
        rows.append([label, line, (raw, "dim")])
    say_table(rows, "  ")


def say_fields(decoded: Decoded) -> None:
    rows: list[list[Part]] = []
    for field in decoded.fields:
        first, last = field.offset + 1, field.offset + len(field.raw)
        raw = spaced(field.raw) if len(field.raw) <= 16 else spaced(field.raw[:15]) + " .."
        text: Part = (f"{field.text} (invalid: {field.problem})", "red") if field.problem else field.text
        rows.append(
            [(f"{first}-{last}" if last > first else str(first), "dim"), field.name, (raw, "dim"), text]
        )
    say_table(rows, "  ")
    if decoded.problem:
        say("  ", (f"invalid: {decoded.problem}", "red"))


def file_json(path: FilePath, contents: Contents, show_secrets: bool = False) -> dict[str, Any]:
    names = {"file": name_of(path), "path": full_name(path)}
    if is_secret(path) and not show_secrets:
        return {**names, "hex": MASK, "summary": MASK}
    units = [_unit_json(codec_of(path).decode(unit)) for unit in contents.units()]
    if not contents.record_length:
        return {**names, **units[0]}
    whole = {"hex": contents.data.hex(), "summary": summary_of(path, contents, show_secrets)}
    return {**names, **whole, "valid": all(unit["valid"] for unit in units), "records": units}


def _unit_json(decoded: Decoded) -> dict[str, Any]:
    fields = [
        {
            "name": field.name,
            "offset": field.offset,
            "hex": field.raw.hex(),
            "text": field.text,
            "problem": field.problem,
        }
        for field in decoded.fields
    ]
    return {
        "hex": decoded.raw.hex(),
        "summary": decoded.summary,
        "valid": decoded.valid,
        "problems": decoded.problems,
        "fields": fields,
    }
