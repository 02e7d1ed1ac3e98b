"""`usimemu new`: make a card image."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from usimemu.conformance.library import for_subscriber, load_case
from usimemu.conformance.prepare import prepare_data
from usimemu.errors import InputError
from usimemu.storage.disk import is_same_file
from usimemu.storage.images.image import create_image
from usimemu.storage.personalise import home_network, personalise
from usimemu.storage.profiles.loader import DEFAULT, built_in_profiles, load_profile

from .common import (
    PATH,
    check_case_is_named,
    completing,
    secret_options,
    starting_case_options,
)
from .output import tell, warn


@click.command("new", epilog=f"Built-in profiles: {', '.join(built_in_profiles())}.")
@click.argument("image", type=PATH)
@click.option(
    "--profile",
    metavar="NAME|FILE",
    shell_complete=completing(built_in_profiles),
    help="A built-in profile, or a YAML file.",
)
@starting_case_options("Make the card that this case starts from; with --profile, prepare that card for it.")
@click.option("--imsi", metavar="DIGITS", help="The subscriber's identity.")
@click.option("--iccid", metavar="DIGITS", help="The card's number.")
@click.option(
    "--mnc-length", type=click.IntRange(2, 3), metavar="2|3", help="How many digits of the IMSI are the MNC."
)
@secret_options
@click.option("--force", is_flag=True, help="Replace IMAGE if it exists.")
def command(
    image: Path,
    profile: str | None,
    case_id: str | None,
    variant: str | None,
    settings: dict[str, str],
    force: bool,
    **personal: Any,
) -> None:
    """Make a virtual card. PIN1 is disabled unless --pin is given.

    \b
    Examples:
      usimemu new card.usim --case 27.5
      usimemu new lab.usim --imsi 001010000000001 --ki 465B5CE8B199B49FAA5F0A2EE238A6BC \\
                           --opc CD63CB71954A9F4E48A5994E37A02BAF
    """
    check_case_is_named(case_id, variant, settings)
    case = None if case_id is None else load_case(case_id, variant, settings)
    sources = [case.file.path] if case else []
    sources += [Path(profile)] if profile and profile not in built_in_profiles() else []
    if source := next((path for path in sources if is_same_file(image, path)), None):
        raise InputError(f"the image would replace {source}, from which it is made; give it another name")
    if case:
        case = for_subscriber(case, personal["imsi"], personal["mnc_length"])
    if case and profile is None:
        data = case.card.copy()
    else:
        data, _, warnings = load_profile(DEFAULT if profile is None else profile)
        for warning in warnings:
            warn(warning)
    for warning in prepare_data(data, case).warnings if case and profile else ():
        warn(warning)
    personalise(data, **personal)
    create_image(image, data, case.preparation if case else None, overwrite=force)
    origin = f"for {case.id} ({case.variant})" if case else f"from the profile {profile or DEFAULT}"
    home = home_network(data) if personal["imsi"] else None
    tell(f"made {image} {origin}", f"; its home network is {home} (see --mnc-length)" if home else "")
