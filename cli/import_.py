"""`usimemu import`: make a card image from a dump of pySim's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from usimemu.coding.keys import ADM1, PIN1, is_adm, key_name
from usimemu.coding.status import describe_status
from usimemu.coding.text import counted, parse_hex
from usimemu.errors import InputError
from usimemu.files.lookup import full_name
from usimemu.storage.disk import is_same_file
from usimemu.storage.dumps.clone import Dump, read_dump
from usimemu.storage.images.image import create_image
from usimemu.storage.personalise import personalise

from .common import PATH, parsed_by, secret_options, show_secrets_option
from .output import say


@click.command("import")
@click.argument("dump_file", metavar="DUMP", type=PATH)
@click.argument("image", type=PATH)
@click.option(
    "--atr",
    metavar="HEX",
    callback=parsed_by(lambda text: parse_hex(text, "the ATR")),
    help="The card's ATR, which an export script does not record.",
)
@secret_options
@click.option("--force", is_flag=True, help="Replace IMAGE if it exists.")
@show_secrets_option
def command(
    dump_file: Path, image: Path, atr: bytes | None, force: bool, show_secrets: bool, **secrets: Any
) -> None:
    """Clone a card from the script of pySim-shell's `export`, or the JSON of its `fsdump`.

    A summary says what the dump lacked, and what the clone has in its place.

    \b
    Examples:
      usimemu import card.script clone.usim
      usimemu import fsdump.json clone.usim --adm 12345678 --pin 0000
    """
    if is_same_file(image, dump_file):
        raise InputError(f"the image would replace the dump {dump_file}; give it another name")
    dump = read_dump(dump_file, atr or b"")
    data = dump.data
    personalise(data, **secrets)
    create_image(image, data, overwrite=force)
    kind = data.model or ("UICC" if data.uicc else "GSM SIM")
    links = sum(file.link is not None for file in data.files.values())
    say(f"made {image}, a {kind} with {len(data.files)} files and directories, {links} of them links")
    given = {name for name, value in secrets.items() if value is not None}
    if lacks := [*_lacking_settings(dump, given, show_secrets), *_lacking_files(dump), *dump.remarks]:
        say("The dump lacks:")
        for lack in lacks:
            say(f"  - {lack}")


def _lacking_settings(dump: Dump, given: set[str], show_secrets: bool) -> Iterator[str]:
    data = dump.data
    if dump.lacks_atr:
        whose = f"the usual one of the {data.model}" if data.model else "usimemu's own"
        yield f"the ATR; the clone has {whose}, {data.atr.hex().upper()} (--atr)"
    keys = ["K (--ki)"] * ("ki" not in given)
    keys += ["OPc (--opc)"] * (
        not given & {"opc", "op"} and (not data.credentials or data.credentials.algorithm == "milenage")
    )
    if dump.lacks_keys and keys:
        yield f"{' and '.join(keys)}; the clone has the public test keys of the profile 'default'"
    options = {PIN1: "pin", ADM1: "adm"}
    codes = {}
    for reference in dump.default_pins:
        pin, option = data.pins[reference], options.get(reference)
        if option not in given:
            state = "" if pin.enabled or is_adm(reference) else "disabled, "
            codes[key_name(reference) + (f" ({state}--{option})" if option else "")] = pin.value
        if reference == PIN1 and pin.puk and "puk" not in given:
            codes["PUK1 (--puk)"] = pin.puk
    if codes:
        values = ", ".join(value.rstrip(b"\xff").decode() for value in codes.values())
        which = values if show_secrets else "those of the profile 'default' (--show-secrets prints them)"
        yield f"{', '.join(codes)}; the clone has {which}"


def _lacking_files(dump: Dump) -> Iterator[str]:
    unreadable = {path: status for path, status in dump.unreadable.items() if not dump.data.is_known(path)}
    for status, count in Counter(unreadable.values()).items():
        cause = f"{describe_status(status)}, {status:04X}" if status else "not read"
        names = ", ".join(full_name(path) for path, its in unreadable.items() if its == status)
        yield f"the contents of {counted(count, 'file')} ({cause}), for which defaults stand in: {names}"
    if dump.added:
        names = ", ".join(map(full_name, dump.added))
        added = counted(len(dump.added), "file")
        yield f"{added} that every {dump.data.model} has, added with defaults: {names}"
    if dump.assumed_rules:
        places = ", ".join(dict.fromkeys(full_name(path.parent) for path in dump.assumed_rules))
        files = counted(len(dump.assumed_rules), "file")
        yield f"the EF_ARR for {files} in {places}; each has the access rule of its standard"
