"""`usimemu prepare`: put a card into a case's initial state."""

from __future__ import annotations

from contextlib import closing

import click

from usimemu.conformance.library import load_case
from usimemu.conformance.prepare import insert_card, prepare_card, prepare_image
from usimemu.terminal.virtual import VirtualLink

from .common import adm_options, card_option, case_options, choose_card, complete_case, open_card, pin_option
from .file_output import say_change
from .output import tell, warn


@click.command("prepare")
@click.argument("case_id", metavar="ID", shell_complete=complete_case)
@card_option
@case_options
@click.option(
    "--insert", metavar="NAME", help="In the middle of a case, make it the card that a step inserts."
)
@pin_option
@adm_options
def command(
    case_id: str,
    card: str | None,
    variant: str | None,
    settings: dict[str, str],
    insert: str | None,
    pin: bytes | None,
    adm: bytes | None,
    force_adm: bool,
) -> None:
    """Put an existing card into a case's initial state.

    It sets the IMSI and the location, key and network list files, and prints their old values.
    K stays. So do the PINs, except on an image for a case that is about them.

    \b
    Example:
      usimemu prepare 27.5 --card pcsc:0 --adm 55538407
    """
    case = load_case(case_id, variant, settings)
    wanted = case if insert is None else case.with_card(insert)
    address = choose_card(card, writing=True, keys=(pin, adm))
    if address.image and insert is not None:
        with closing(VirtualLink.to_image(address.image)) as link:
            case = load_case(case_id, variant, settings, link.image.preparation if link.image else None)
            prepared = insert_card(link, case, insert)
    elif address.image:
        prepared = prepare_image(address.image, case)
    else:
        with open_card(address, writing=True, pin=pin) as client:
            prepared = prepare_card(client, wanted, adm=adm, force_adm=force_adm)
    for change in prepared.changes:
        say_change(*change)
    for warning in prepared.warnings:
        warn(warning)
    state = "ready for" if insert is None else f"now the card '{insert}' of"
    tell(f"{address} is {state} {case.id} ({case.variant})")
