"""`usimemu write`: change one file."""

from __future__ import annotations

import click

from usimemu.card.service_check import check_services
from usimemu.coding.fcp import Structure
from usimemu.coding.text import parse_hex
from usimemu.files.codec import Typed
from usimemu.files.editing import with_bytes, with_value
from usimemu.files.history import Contents
from usimemu.files.lookup import full_name, is_secret
from usimemu.storage.document import parse_document
from usimemu.terminal.keys import read_before_adm, unlock_for_update
from usimemu.terminal.virtual import VirtualLink
from usimemu.terminal.write_guard import check_harmless, is_write_only

from .common import (
    adm_options,
    card_option,
    choose_card,
    edit_card,
    file_argument,
    force_write_option,
    pin_option,
    refresh_option,
    show_secrets_option,
)
from .file_output import say_change
from .output import say, warn


@click.command("write")
@file_argument
@click.argument("words", metavar="[VALUE]...", nargs=-1)
@card_option
@click.option(
    "--hex", "hex_text", metavar="HEX", help="The bytes of the whole file or record, in place of VALUE."
)
@click.option(
    "--record", type=click.IntRange(1, 254), metavar="N", help="The record to write. Default: the first."
)
@click.option(
    "--offset",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="Write --hex from this byte on, counted from 0.",
)
@pin_option
@adm_options
@refresh_option
@force_write_option
@show_secrets_option
def command(
    name: str,
    words: tuple[str, ...],
    card: str | None,
    hex_text: str | None,
    record: int | None,
    offset: int | None,
    pin: bytes | None,
    adm: bytes | None,
    force_adm: bool,
    refresh: str | None,
    force: bool,
    show_secrets: bool,
) -> None:
    """Change a file. VALUE is a single value, a list, or fields as name=value; other fields stay.

    \b
    Examples:
      usimemu write EF_IMSI 001010000000002
      usimemu write EF_LOCI tmsi=43658709 lai=234-06/0001 status=updated
      usimemu write EF_FPLMN --hex 32F42032F43032F44032F450
    """
    if bool(words) == (hex_text is not None):
        raise click.UsageError("give either VALUE or --hex")
    if words and offset is not None:
        raise click.UsageError("--offset needs --hex")
    with edit_card(choose_card(card, writing=True, keys=(pin, adm)), pin, refresh) as client:
        path = client.find(name)
        data = None if hex_text is None else parse_hex(hex_text, "--hex", secret=is_secret(path))

        def edited(old: Contents) -> Contents:
            if data is None:
                return with_value(path, old, _value(words), record)
            if client.select(path).structure is Structure.BER_TLV:
                return Contents(data)
            return with_bytes(path, old, data, record, offset)

        if not force:
            check_harmless(client, path)
        elif data and record is None and offset is None and is_write_only(client, path, len(data)):
            unlock_for_update(client, [path], adm, force=force_adm, force_write=True)
            client.write(path, data)
            say(f"{full_name(path)} was written; the card never lets it be read back")
            return
        old, is_read = read_before_adm(client, path)
        new = edited(old)  # a bad value costs no try
        unlock_for_update(client, [path], adm, force=force_adm, force_write=True)  # checked above
        if not is_read:
            old = client.read(path)
            new = edited(old)
        if isinstance(client.link, VirtualLink) and not client.link.card.data.model:
            for warning in check_services(client.link.card.data, path, new.data, force=force):
                warn(warning)
        client.update(path, old, new.data)
        client.confirm(path, new.data)
    say_change(path, old, new, show_secrets)


def _value(words: tuple[str, ...]) -> Typed:
    if len(words) == 1:
        return parse_document(words[0], "VALUE").plain() if words[0].startswith(("{", "[")) else words[0]
    if all("=" in word for word in words):
        return {name: text for name, _, text in (word.partition("=") for word in words)}
    return [word.strip(",") for word in words]
