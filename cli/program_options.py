"""What `program` and `auth` share: pySim's spellings, and the key file."""

from __future__ import annotations

import re
from pathlib import Path

import click

from usimemu.programming.keyfile import KeyFile, read_key_file

from .common import CARD, PATH, options
from .output import progress, tell, warn

tuak_option = click.option(
    "--tuak-settings",
    "tuak",
    metavar="LIST",
    help="Default: res=64,mac=64,ck=128,iterations=1; lengths in bits.",
)
reader_options = options(
    click.option("--card", metavar="CARD", type=CARD, help="An image, pcsc:INDEX or pcsc:NAME."),
    click.option(
        "-p", "--pcsc-device", type=click.IntRange(0), metavar="N", help="The same as --card pcsc:N."
    ),
)
csv_options = options(
    click.option(
        "--csv", "--read-csv", "csv", type=PATH, metavar="FILE", help="Take the card's row of this key file."
    ),
    click.option("--csv-encoding", metavar="NAME", help="The key file's code page, such as cp1251."),
    click.option(
        "--ignore-column",
        metavar="NAME",
        multiple=True,
        help="Leave out a column of the key file; may be repeated.",
    ),
)


def card_named(card: str | None, pcsc_device: int | None) -> str | None:
    if card is not None and pcsc_device is not None:
        raise click.UsageError("give --card or -p, not both")
    return card if pcsc_device is None else f"pcsc:{pcsc_device}"


def load_key_file(path: Path | None, encoding: str | None, ignored: tuple[str, ...]) -> KeyFile | None:
    if path is None:
        return None
    with progress(f"reading {path}") as advance:
        key_file = read_key_file(path, encoding=encoding, progress=advance, ignore=ignored)
    for note in key_file.notes:
        warn(note)
    if key_file.ignored_columns:
        tell((f"{key_file.source}: ignoring the columns {', '.join(key_file.ignored_columns)}", "dim"))
    return key_file


class PysimCommand(click.Command):
    """Takes `-k=HEX` for `-k HEX`, as pySim's programs do. To click, the value would start with the =."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with_value = {
            name
            for option in self.params
            if isinstance(option, click.Option) and not option.is_flag
            for name in option.opts
        }
        split: list[str] = []
        for word in args:
            is_joined = re.match("-[A-Za-z]=", word) and word[:2] in with_value
            split += [word[:2], word[3:]] if is_joined else [word]
        return super().parse_args(ctx, split)
