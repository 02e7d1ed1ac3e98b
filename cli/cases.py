"""`usimemu cases`: list the cases, or print the checklist of one."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import Any

import click

from usimemu.coding.text import counted
from usimemu.conformance.case import COMMAND_KEYS, Case, CaseFile, Step
from usimemu.conformance.contents import TECHNOLOGIES, Entry, groups, matching
from usimemu.conformance.library import built_in_ids, cases_under, find_case
from usimemu.conformance.moments import reader_advice
from usimemu.conformance.steps.actions import SetCells
from usimemu.conformance.steps.script import read_script
from usimemu.files.codec import Typed
from usimemu.files.lookup import name_of
from usimemu.nas.cells import Access, Cell, Rat
from usimemu.reports.manual import case_table, left_out_table

from .common import case_options, complete_case, json_option
from .file_output import summary_of
from .output import Part, say, say_json, say_table, tell

_RATS = {Rat.NR: "NG-RAN", Rat.EUTRAN: "E-UTRAN", Rat.UTRAN: "UTRAN", Rat.GERAN: "GERAN"}


@click.command("cases")
@click.argument("case_id", metavar="[ID]", required=False, shell_complete=complete_case)
@click.option(
    "--group", metavar="NAME", help="List only this group, as the list names it: suci, pin, power..."
)
@click.option(
    "--technology",
    "--rat",
    "technologies_wanted",
    metavar="NAME",
    multiple=True,
    help=f"List only cases with such a cell: {', '.join(TECHNOLOGIES)}; or 2G to 5G.",
)
@click.option(
    "--word",
    "--search",
    "words",
    metavar="TEXT",
    multiple=True,
    help="List only cases with this in their ID, title, variants or test purposes.",
)
@case_options
@json_option
@click.option("--markdown", is_flag=True, help="Print a table of what the card can and cannot show.")
def command(
    case_id: str | None,
    group: str | None,
    technologies_wanted: tuple[str, ...],
    words: tuple[str, ...],
    variant: str | None,
    settings: dict[str, str],
    as_json: bool,
    markdown: bool,
) -> None:
    """List the cases, or print one as a checklist for the person at the network side.

    An ID that is a standard or a clause, such as 31.121 or 7.1, lists the cases under it.

    \b
    Examples:
      usimemu cases
      usimemu cases --technology nb-iot --word forbidden
      usimemu cases 9.2.1.2.9 --variant geran --set plmn3=262-02
    """
    if markdown and (variant or settings or as_json):
        raise click.UsageError("--markdown covers every variant; leave out --variant, --set and --json")
    is_filtered = group is not None or bool(technologies_wanted or words)
    ids = built_in_ids() if case_id is None else cases_under(case_id)
    if case_id is not None and not ids:
        file = find_case(case_id)
        if is_filtered:
            raise click.UsageError("--group, --technology and --word narrow a list; leave out the case's ID")
        if markdown:
            click.echo(case_table([file]))
        elif as_json:
            say_json(_case_json(file.case(variant, settings)))
        else:
            _say_checklist(file.case(variant, settings), case_id)
        return
    if variant or settings:
        raise click.UsageError("--variant and --set belong to one case; give its ID")
    entries = matching(map(find_case, ids), group, technologies_wanted, words)
    if markdown:
        click.echo(case_table(entry.file for entry in entries))
        if case_id is None and not is_filtered:
            click.echo(f"\n{left_out_table()}")
    elif as_json:
        say_json([_file_json(f) | {"group": g.name, "technologies": names} for f, g, names in entries])
    else:
        _say_list(entries)


def _say_list(entries: list[Entry]) -> None:
    for group in groups():
        rows: list[list[Part]] = [
            [file.id, file.title, ", ".join(names), (", ".join(file.named_variants), "dim")]
            for file, own, names in entries
            if own == group
        ]
        if rows:
            say((f"{group.title} (--group {group.name})", "bold"))
            say_table(rows, "  ")
            say()
    tell(
        f"{counted(len(entries), 'case')}, each with its technologies and variants"
        if entries
        else "no case matches"
    )


def _say_checklist(case: Case, reference: str) -> None:
    file, cells = case.file, _cells(case)
    say((f"{case.id}: {case.title}", "bold"))
    if any(file.source):
        standard, version, clause = file.source
        say(
            "Source: ",
            standard,
            f", clause {clause}" if clause else "",
            f" (version {version})" if version else "",
        )
    _section("Test purposes", [[number, text] for number, text in case.purposes.items()])
    variants = [(name, file.variants[name]) for name in file.named_variants]
    _section("Variants (* is shown here)", [["*" if n == case.variant else " ", n, t] for n, t in variants])
    _section("Notes", [["-", note] for note in file.notes])
    _section("The ME", [[key, _flow(node.plain())] for key, node in case.me.entries().items()])
    _section("Cells", [[cell.name, _RATS[cell.rat], _broadcast(cell)] for cell in cells])
    start = [(path, case.card.read(path)) for path in case.named_files]
    _section("The card at the start", [[name_of(path), summary_of(path, c)] for path, c in start if c])

    words = [reference, *(["--variant", case.variant] if len(file.variants) > 1 else [])]
    chosen = shlex.join(
        words + [word for item in case.overrides.items() for word in ("--set", "=".join(item))]
    )
    _section("Steps", [row for step in case.steps for row in _step_rows(step, chosen)])
    _section(
        "What the card must hold",
        [
            [
                f"step {e.at}" if e.at else "end",
                name_of(e.path) + (f", record {e.record}" if e.record > 1 else ""),
                f"{e.describe()} ({e.basis}: {e.clause or '-'})",
            ]
            for e in case.expectations
        ],
    )
    for node in case.commands:
        given = node.fields(optional=COMMAND_KEYS)
        source = ": ".join(given[key].text() for key in ("basis", "clause") if key in given)
        title = "What the card must see, in this order" + (f" ({source})" if source else "")
        _section(title, [["-", _flow(item.plain())] for item in given["commands"].items()])
    _section("With a card in a reader", [["-", line] for line in _reader_advice(case)])
    _section(
        "Values (change one with --set NAME=VALUE; to verify, one that the network allocates may be 'any')",
        [[name, text] for name, text in case.values.items()],
    )
    capture = "" if case.expectations or case.commands else " --nas CAPTURE"
    _section(
        "Commands",
        [
            ["a virtual card", f"usimemu serve --case {chosen}"],
            ["a physical card", f"usimemu prepare {chosen} --card pcsc:0"],
            ["afterwards", f"usimemu verify --expect {chosen} --card CARD{capture}"],
        ],
    )


def _step_rows(step: Step, chosen: str) -> Iterator[list[Part]]:
    purposes = f" (purpose {', '.join(step.purposes)})" if step.purposes else ""
    yield ["[ ]", step.number, ("Check: " if step.check else "") + step.text + purposes]
    for key, node in step.actions.entries().items():
        if key.lower() == "insert":
            yield ["", "", (f"usimemu prepare {chosen} --insert {node.text()} --card CARD", "dim")]
        elif key.lower() == "inject":
            yield ["", "", (f"from now on as with: usimemu serve --inject {_flow(node.plain())}", "dim")]
        elif isinstance(node.value, dict):  # it holds the values that the text only names
            yield ["", "", (f"{key}: {_flow(node.plain())}", "dim")]


def _reader_advice(case: Case) -> list[str]:
    """Such a card shows what it holds, and nothing of how that came about."""
    advice = reader_advice(case)
    if not advice and any(e.on_contents for e in case.expectations):
        advice = [f"Take the card out after step {case.steps[-1].number}."] if case.steps else []
    if case.commands or any(e.until or e.read or e.written is not None for e in case.expectations):
        advice.append("It does not show what the ME read, wrote or sent. For that, verify a trace.")
    return advice


def _section(title: str, rows: list[list[Part]]) -> None:
    if rows:
        say()
        say((title, "bold"))
        say_table(rows, "  ")


def _cells(case: Case) -> list[Cell]:
    """Those that are on the air at some step."""
    actions = [action for _, actions in read_script(case).steps for action in actions]
    used = {cell for action in actions if isinstance(action, SetCells) for cell in action.levels}
    return sorted(used, key=lambda cell: cell.name)


def _broadcast(cell: Cell) -> str:
    parts = [
        f"TAI {cell.tai}" if not cell.rat.is_legacy else f"RAI {cell.rai}" if cell.rai else f"LAI {cell.lai}"
    ]
    parts += [f"network operation mode {'I' if cell.combined else 'II'}"] if cell.rai else []
    parts += [] if cell.access in (Access.WB_S1, Access.NG_RAN) else [cell.access.value.upper()]
    parts += [] if cell.imsi_attach else ["no IMSI attach or detach"]
    parts += [] if cell.csg is None else [f"CSG {cell.csg}"]
    return ", ".join(parts)


def _flow(value: Typed) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return ", ".join(f"{key} {_flow(item)}" for key, item in value.items())
    return "[" + ", ".join(map(_flow, value)) + "]"


def _file_json(file: CaseFile) -> dict[str, Any]:
    return {"case": file.id, "title": file.title, "source": file.source._asdict(), "variants": file.variants}


def _case_json(case: Case) -> dict[str, Any]:
    return _file_json(case.file) | {
        "variant": case.variant,
        "purposes": case.file.purposes,
        "notes": list(case.file.notes),
        "values": case.values,
        "me": case.me.plain(),
        "cells": {cell.name: case.cells.entries()[cell.name].plain() for cell in _cells(case)},
        "steps": [
            {
                "step": s.number,
                "text": s.text,
                "purposes": s.purposes,
                "check": s.check,
                "actions": s.actions.plain(),
            }
            for s in case.steps
        ],
        "expect": [
            {
                "file": name_of(e.path),
                "at": e.at,
                "requirement": e.describe(),
                "basis": e.basis,
                "clause": e.clause,
            }
            for e in case.expectations
        ],
        "commands": [node.plain() for node in case.commands],
        "cards": list(case.cards),
    }
