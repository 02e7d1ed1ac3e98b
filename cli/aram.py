"""`usimemu aram`: the ARA-M rules that give Android apps carrier privileges."""

from __future__ import annotations

import click

from usimemu.coding import ara_m
from usimemu.coding.ara_m import Rule
from usimemu.coding.text import parse_hex, quoted
from usimemu.errors import InputError
from usimemu.terminal.ara_m import change_rules, read_rules

from .common import card_option, choose_card, json_option, open_card
from .output import say, say_json, say_table

_WORDS = {ara_m.NEVER: "never", ara_m.ALWAYS: "always"}


@click.group("aram")
def command() -> None:
    """List, add or delete the ARA-M rules that give Android apps carrier privileges. No key is needed.

    \b
    Examples:
      usimemu aram add E46872F28B350B7E1F140DE535C2A8D5804F0BE3 --card pcsc:0
      usimemu aram delete 1 --card pcsc:0
    """


@command.command("list")
@card_option
@json_option
def list_(card: str | None, as_json: bool) -> None:
    """Print the rules, a line each.

    \b
    Example:
      usimemu aram list --card pcsc:0
    """
    with open_card(choose_card(card, writing=False), writing=False) as client:
        rules = read_rules(client)
    if as_json:
        say_json({"rules": [_facts(r) | {"carrier_privileges": r.gives_carrier_privileges} for r in rules]})
    else:
        _say(rules)


@command.command()
@click.argument("certificate", metavar="HASH")
@click.option("--package", metavar="NAME", help="Only the app with this package name.")
@card_option
def add(certificate: str, package: str | None, card: str | None) -> None:
    """Give apps carrier privileges.

    HASH is the SHA-1 or SHA-256 of the certificate with which they are signed.

    \b
    Example:
      usimemu aram add E46872F28B350B7E1F140DE535C2A8D5804F0BE3 --card pcsc:0
    """
    rule = Rule.for_carrier_app(parse_hex(certificate, "the certificate's hash"), package)
    with open_card(choose_card(card, writing=True), writing=True) as client:
        _say(change_rules(client, add=[rule], delete=[]))


@command.command()
@click.argument("names", metavar="[NUMBER|HASH]...", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Delete every rule.")
@card_option
def delete(names: tuple[str, ...], everything: bool, card: str | None) -> None:
    """Delete rules.

    Name them by their numbers in the list, or by a certificate's hash.

    \b
    Example:
      usimemu aram delete 1 --card pcsc:0
    """
    if bool(names) == everything:
        raise click.UsageError("name the rules to delete, or give --all")
    with open_card(choose_card(card, writing=True), writing=True) as client:
        rules = read_rules(client)
        doomed = rules if everything else [rule for name in names for rule in _named(rules, name)]
        _say(change_rules(client, add=[], delete=doomed))


def _named(rules: list[Rule], name: str) -> list[Rule]:
    if len(name) < 4:
        found = [rule for number, rule in enumerate(rules, 1) if str(number) == name]
    else:
        certificate = parse_hex(name, "the certificate's hash")
        found = [rule for rule in rules if rule.objects.get(ara_m.CERTIFICATE) == certificate]
    if not found:
        raise InputError(f"the card has no rule {quoted(name)}; 'usimemu aram list' shows its rules")
    return found


def _facts(rule: Rule) -> dict[str, str]:
    objects = rule.objects
    names = {ara_m.CERTIFICATE: "certificate", ara_m.AID: "aid", ara_m.PERMISSIONS: "permissions"}
    facts = {name: objects[tag].hex().upper() or "any" for tag, name in names.items() if tag in objects}
    if ara_m.IMPLICIT in objects:
        facts["aid"] = "implicit"
    if ara_m.PACKAGE in objects:
        facts["package"] = objects[ara_m.PACKAGE].decode("ascii", "replace")
    for tag, name in ((ara_m.APDU, "apdu"), (ara_m.NFC, "nfc")):
        if tag in objects:
            facts[name] = _WORDS.get(objects[tag]) or objects[tag].hex().upper()
    return facts


def _say(rules: list[Rule]) -> None:
    say_table(
        [
            [
                str(number),
                "carrier privileges" if rule.gives_carrier_privileges else "applet access",
                ", ".join(f"{name} {text}" for name, text in _facts(rule).items()),
            ]
            for number, rule in enumerate(rules, 1)
        ]
    )
    if not rules:
        say("no rules")
