"""`usimemu export`: write a card as a profile, or in one of pySim's formats."""

from __future__ import annotations

import os
from pathlib import Path

import click

from usimemu.coding.keys import ADM1, PIN1
from usimemu.errors import InputError
from usimemu.storage.disk import is_there, write_file
from usimemu.storage.dumps.script import withholds, writing_all
from usimemu.storage.dumps.writer import FORMATS, PROFILE, SCRIPT, SUFFIXES
from usimemu.terminal.keys import pin_is_enabled, present_adm
from usimemu.terminal.snapshot import take_snapshot
from usimemu.trace.reader import is_image

from .common import PATH, adm_options, card_option, choose_card, open_card, pin_option
from .output import progress, tell, warn


@click.command("export")
@click.argument("file", type=PATH, required=False)
@card_option
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="Default: by FILE's suffix (.yaml; .txt or .script for pysim; .json for fsdump), else profile.",
)
@click.option("-o", "--output", metavar="FILE", type=PATH, help="The same as the argument FILE.")
@click.option(
    "--write-all",
    is_flag=True,
    help="Let a pySim script write access rules, PINs and filler too. That can lock a card for good.",
)
@pin_option
@adm_options
def command(
    file: Path | None,
    card: str | None,
    form: str | None,
    output: Path | None,
    write_all: bool,
    pin: bytes | None,
    adm: bytes | None,
    force_adm: bool,
) -> None:
    """Write a card as a YAML profile, a pySim-shell script or an fsdump; by default to standard output.

    In every format, the export of an image holds its keys and PINs.

    \b
    Examples:
      usimemu export --card card.usim card.yaml
      usimemu export --card pcsc:0 --adm 12345678 --format pysim > backup.script
    """
    if file and output:
        raise click.UsageError("give FILE or --output, not both")
    target = None if str(file or output or "-") == "-" else file or output
    if target and is_image(target):
        raise InputError(f"{target} is a card image, and is not replaced; to export it, give --card {target}")
    if target and not os.access(target if is_there(target) else target.parent, os.W_OK):
        raise InputError(f"cannot write {target}; check its folder. No key was sent")
    form = form or (SUFFIXES.get(target.suffix.lower(), PROFILE) if target else PROFILE)
    if write_all and form != SCRIPT:
        raise click.UsageError("--write-all is for --format pysim")
    address = choose_card(card, writing=False, keys=(pin, adm))
    accepted: dict[int, bytes] = {}
    with open_card(address, writing=False, pin=pin) as client, progress("reading") as report:
        if pin and pin_is_enabled(client):
            accepted[PIN1] = pin
        if adm and not address.image:
            present_adm(client, adm, force=force_adm)
            accepted[ADM1] = adm
        snapshot = take_snapshot(client, report)
    exported = snapshot.export(form, accepted)
    text = (writing_all(exported) if write_all else exported).encode()
    if target:
        write_file(target, text, private=True)
        tell(f"wrote {target} ({form})", "" if snapshot.physical else ", with the card's keys and PINs")
    else:
        click.echo(text, nl=False)
    if write_all:
        warn("the script writes access rules and PIN files; on any other card that can lock files for good")
    elif form == SCRIPT and withholds(exported):
        tell(
            "pySim will not write the lines marked 'withheld': access rules, PINs, the ICCID, EF_DIR, "
            "OTA keys and filler. 'usimemu import' reads them"
        )
    if snapshot.unread:
        advice = "; --pin and --adm may open some" if snapshot.physical and not adm else ""
        warn(f"the contents of {len(snapshot.unread)} of the files are not known, and are marked so{advice}")
