"""`usimemu apdu`: send raw commands."""

from __future__ import annotations

from contextlib import closing

import click

from usimemu.coding.text import parse_hex
from usimemu.errors import InputError
from usimemu.terminal.client import exchange
from usimemu.terminal.keys import GuardedLink

from .common import card_option, choose_card, force_write_option
from .output import say


@click.command("apdu")
@click.argument("texts", metavar="HEX...", nargs=-1, required=True)
@card_option
@click.option("--follow", is_flag=True, help="Answer 61xx and 9Fxx with GET RESPONSE, and repeat after 6Cxx.")
@click.option(
    "--force-adm",
    is_flag=True,
    help="Send an ADM key to a physical card although fewer than 3 tries are left.",
)
@force_write_option
def command(texts: tuple[str, ...], card: str | None, follow: bool, force_adm: bool, force: bool) -> None:
    """Send commands in one session, and print each response with its status word.

    The card's access rules apply, to an image too.

    \b
    Examples:
      usimemu apdu A0A40000027F20 A0A40000026F07 A0B0000009
      usimemu apdu --follow 00A40004023F00
    """
    commands = [parse_hex(text, f"command {number}", secret=True) for number, text in enumerate(texts, 1)]
    for number, raw in enumerate(commands, 1):
        if len(raw) < 4:
            raise InputError(
                f"command {number} has {len(raw)} bytes, too few for CLA INS P1 P2; put spaced hex in quotes"
            )
    address = choose_card(card, writing=True)
    with closing(address.open(writing=True)) as opened:
        link = opened if address.image else GuardedLink(opened, force=force_adm, force_write=force)
        for raw in commands:
            say((exchange(link, raw).to_bytes() if follow else link.transmit(raw)).hex())
