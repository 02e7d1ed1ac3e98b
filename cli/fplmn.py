"""`usimemu fplmn`: the list of forbidden networks."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import click

from usimemu.coding.identities import Plmn
from usimemu.files.codecs.plmn_lists import ForbiddenList
from usimemu.files.lookup import full_name
from usimemu.terminal.forbidden import FILE, edit_lists, read_lists

from .common import (
    adm_options,
    card_option,
    choose_card,
    edit_card,
    json_option,
    open_card,
    options,
    pin_option,
    refresh_option,
)
from .output import say, say_json, tell, warn

_editing_options = options(card_option, pin_option, adm_options, refresh_option)
_plmns_argument = click.argument("names", metavar="PLMN...", nargs=-1, required=True)


@click.group("fplmn")
def command() -> None:
    """List or edit the forbidden networks. Edits reach both the SIM's and the USIM's list.

    \b
    Examples:
      usimemu fplmn add 234-01
      usimemu fplmn clear --card pcsc:0
    """


@command.command("list")
@card_option
@pin_option
@json_option
def list_(card: str | None, pin: bytes | None, as_json: bool) -> None:
    """Print the forbidden networks, a line each.

    \b
    Example:
      usimemu fplmn list --card pcsc:0
    """
    with open_card(choose_card(card, writing=False, keys=(pin,)), writing=False, pin=pin) as client:
        path = client.find(FILE)
        lists = read_lists(client)
    for other, forbidden in lists.items():
        if forbidden.plmns != lists[path].plmns:
            warn(f"{full_name(other)} is another list: {', '.join(map(str, forbidden.plmns)) or 'empty'}")
    if as_json:
        say_json(
            {
                "path": full_name(path),
                "plmns": list(map(str, lists[path].plmns)),
                "slots": len(lists[path].slots),
            }
        )
    else:
        _say(lists[path])


@command.command()
@_plmns_argument
@_editing_options
def add(names: tuple[str, ...], **access: Any) -> None:
    """Forbid networks as an ME would. A gap is filled first, and a full list loses its oldest entry.

    \b
    Example:
      usimemu fplmn add 234-01 310/410
    """
    plmns = [Plmn.parse(name) for name in names]
    _edit(lambda old: reduce(ForbiddenList.add, plmns, old), report_lost=True, **access)


@command.command()
@_plmns_argument
@_editing_options
def remove(names: tuple[str, ...], **access: Any) -> None:
    """Take networks off the list.

    \b
    Example:
      usimemu fplmn remove 234-01
    """
    plmns = [Plmn.parse(name) for name in names]
    _edit(lambda old: reduce(ForbiddenList.remove, plmns, old), **access)


@command.command()
@_editing_options
def clear(**access: Any) -> None:
    """Empty the list.

    \b
    Example:
      usimemu fplmn clear --card pcsc:0
    """
    _edit(ForbiddenList.clear, **access)


def _edit(
    change: Callable[[ForbiddenList], ForbiddenList],
    card: str | None,
    pin: bytes | None,
    adm: bytes | None,
    force_adm: bool,
    refresh: str | None,
    *,
    report_lost: bool = False,
) -> None:
    with edit_card(choose_card(card, writing=True, keys=(pin, adm)), pin, refresh) as client:
        first = client.find(FILE)
        old, new = edit_lists(client, change, adm, force=force_adm)
    if new == old:
        tell("the list was already so")
    for plmn in old[first].plmns if report_lost else ():
        if plmn not in new[first].plmns:
            tell(f"the list was full, so {plmn} is no longer forbidden")
    _say(new[first])


def _say(forbidden: ForbiddenList) -> None:
    for plmn in forbidden.plmns:
        say(str(plmn), f" (invalid: {plmn.problem})" if plmn.problem else "")
    if not forbidden.plmns:
        tell("no network is forbidden")
