"""The options that say whose traffic is wanted from a recording, and with which keys to read it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from usimemu.coding.identities import Imsi

from .common import options, parsed_by

if TYPE_CHECKING:
    from usimemu.auth.credentials import Credentials

key_options = options(
    click.option("--ki", metavar="HEX", help="The subscriber key K, to check and decipher NAS."),
    click.option("--opc", metavar="HEX", help="Milenage's OPc."),
    click.option("--op", metavar="HEX", help="Milenage's OP, in place of OPc."),
    click.option("--algorithm", metavar="NAME", help="Default: milenage with --opc or --op, else xor."),
    click.option(
        "--imsi", metavar="DIGITS", callback=parsed_by(Imsi.parse), help="The ME to follow, among several."
    ),
)
slot_option = click.option(
    "--slot", metavar="N", type=click.IntRange(0), help="The card, in the log of a modem that has two."
)


def credentials_of(
    ki: str | None, opc: str | None, op: str | None, algorithm: str | None
) -> list[Credentials]:
    """What `key_options` gave: one set of keys, or none."""
    if ki is None:
        if (opc, op, algorithm) != (None, None, None):
            raise click.UsageError("--opc, --op and --algorithm need --ki")
        return []
    from usimemu.auth.credentials import parse_credentials

    return [parse_credentials(ki, opc, op, algorithm)]
