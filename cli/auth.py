"""`usimemu auth`: why does authentication fail?"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

import click

from usimemu.auth.aka import AUTN_SIZE, AUTS_SIZE, EPS_AMF, RAND_SIZE
from usimemu.auth.credentials import ALGORITHMS, Credentials
from usimemu.coding.path import DF_GSM, ISIM, USIM
from usimemu.coding.text import bare_hex, parse_hex
from usimemu.programming.diagnosis import OK, Diagnosis, decode_auts, parse_sqn, spelt
from usimemu.programming.subscriber import SCHEMES, Subscriber
from usimemu.programming.suci_diagnosis import Core, diagnose_suci, open_suci, parse_suci
from usimemu.programming.suci_keys import read_private_key
from usimemu.programming.trial import Trial, vectors

from .common import F, adm_options, choose_card, json_option, parsed_by, pin_option
from .output import FAILED, Part, say, say_json, say_table
from .program_options import PysimCommand, card_named, csv_options, load_key_file, reader_options, tuak_option

_VALUES = ("k", "opc", "op", "algorithm", "tuak", "suci_scheme", "suci_key_id", "routing_indicator")


def _hex_option(name: str, size: int, words: str, *, has_mac: bool = False) -> Callable[[F], F]:
    def parse(text: str) -> bytes:
        is_tuak = has_mac and len(bare_hex(text)) // 2 - size in (8, 24)  # a MAC of 128 or 256 bits
        return parse_hex(text, name.upper(), None if is_tuak else size)

    return click.option(f"--{name}", metavar="HEX", callback=parsed_by(parse), help=words)


@click.command("auth", cls=PysimCommand)
@reader_options
@click.option("-k", "--ki", "k", metavar="HEX", help="The network's K.")
@click.option("-o", "--opc", "--topc", "opc", metavar="HEX", help="The network's OPc, or TUAK's TOPc.")
@click.option("--op", "--top", "op", metavar="HEX", help="The network's OP, or TUAK's TOP.")
@click.option(
    "--algorithm", metavar="NAME", help=f"The network's: {', '.join(ALGORITHMS)}. Default: the first."
)
@tuak_option
@csv_options
@click.option(
    "--sqn",
    metavar="N",
    callback=parsed_by(parse_sqn),
    help="The network's next SQN: 32, 0x20 or 000000000020.",
)
@_hex_option("amf", 2, "Default: 8000.")
@click.option("--gsm", is_flag=True, help="Try a 2G challenge.")
@click.option("--isim", is_flag=True, help="Try the ISIM in place of the USIM.")
@pin_option
@adm_options
@click.option("--vector", is_flag=True, help="Make a vector; no card is needed.")
@click.option(
    "--count", type=click.IntRange(1, 100_000), metavar="N", help="Make N vectors, each with the next SQN."
)
@_hex_option("rand", RAND_SIZE, "The RAND of --vector (default: random), --auts or --autn.")
@_hex_option("auts", AUTS_SIZE, "Decode this AUTS; no card is needed.", has_mac=True)
@_hex_option("autn", AUTN_SIZE, "Put this challenge to the card, and print its answer.", has_mac=True)
@click.option(
    "--suci-key",
    metavar="FILE|HEX",
    callback=parsed_by(read_private_key),
    help="Open the card's SUCI with this private key of the core's.",
)
@click.option("--suci-key-id", metavar="N", help="The identifier that the core gives that key.")
@click.option("--suci-scheme", metavar="NAME", help="The core's scheme: null, A or B. Default: the key's.")
@click.option("--routing-indicator", metavar="DIGITS", help="The one that the core expects.")
@click.option(
    "--suci", metavar="SUCI", callback=parsed_by(parse_suci), help="Open this SUCI; no card is needed."
)
@json_option
@click.pass_context
def command(ctx: click.Context, /, **given: Any) -> None:
    """Try a card with the network's values, and say what is wrong. Or make vectors, or decode an AUTS.

    \b
    Examples:
      usimemu auth --card pcsc:0 --ki 465B5CE8B199B49FAA5F0A2EE238A6BC \\
                   --opc CD63CB71954A9F4E48A5994E37A02BAF --sqn 96
      usimemu auth --vector --ki ... --opc ... --sqn 32
      usimemu auth --auts 451E8BECA43BC1611F30A9EFD73C --rand ... --ki ... --opc ...
      usimemu auth --card pcsc:0 --suci-key /etc/open5gs/hnet/curve25519-1.key --suci-key-id 1
    """
    values = Subscriber.from_text({name: given[name] for name in _VALUES})
    _check_usage(given)
    given["amf"] = given["amf"] or EPS_AMF
    if given["vector"]:
        made = vectors(_credentials(values), given["count"] or 1, given["sqn"], given["amf"], given["rand"])
        _say_vectors(list(made), given["as_json"])
    elif given["auts"]:
        ctx.exit(_report(decode_auts(_credentials(values), given["rand"], given["auts"]), given["as_json"]))
    elif given["suci"]:
        ctx.exit(_report(open_suci(given["suci"], _core(values, given)), given["as_json"]))
    else:
        ctx.exit(_with_card(values, given))


def _check_usage(given: dict[str, Any]) -> None:
    def among(*names: str) -> list[str]:
        return [
            f"--{name.replace('_', '-')}"
            for name in names
            if given[name] is not None and given[name] is not False
        ]

    modes = among("vector", "auts", "autn", "gsm", "suci")
    if len(modes) > 1 or len(among("gsm", "isim")) > 1:
        raise click.UsageError(f"give only one of {' and '.join(modes + among('isim'))}")
    if among("auts", "autn") and not given["rand"]:
        raise click.UsageError(f"{modes[0]} needs the --rand of its challenge")
    if given["rand"] and not among("vector", "auts", "autn"):
        raise click.UsageError("--rand needs --vector, --auts or --autn")
    if given["count"] and not given["vector"]:
        raise click.UsageError("--count needs --vector")
    if among("suci_key") and among("vector", "auts", "autn"):
        raise click.UsageError(f"give only one of {modes[0]} and --suci-key")
    if (of_suci := among("suci_key_id", "suci_scheme", "routing_indicator")) and not among(
        "suci_key", "suci"
    ):
        raise click.UsageError(f"{of_suci[0]} needs --suci-key or --suci")
    if among("vector", "auts", "suci") and given["csv"]:
        raise click.UsageError(f"--csv finds a row by the card's ICCID, and {modes[0]} uses no card")


def _credentials(values: Subscriber) -> Credentials:
    if values.k is None:
        raise click.UsageError("give the network's K with --ki, and for Milenage --opc or --op")
    return values.credentials()


def _core(values: Subscriber, given: dict[str, Any]) -> Core:
    scheme = SCHEMES.get(values.suci_scheme or "")
    return Core(given["suci_key"], values.suci_key_id, scheme, values.routing_indicator)


def _with_card(values: Subscriber, given: dict[str, Any]) -> int:
    key_file = load_key_file(given["csv"], given["csv_encoding"], given["ignore_column"])
    if not (key_file or given["autn"] or given["suci_key"]):
        _credentials(values)
    address = choose_card(card_named(given["card"], given["pcsc_device"]), writing=False)
    application = DF_GSM if given["gsm"] else ISIM if given["isim"] else USIM
    with closing(address.open(writing=False, owner=False)) as link:
        trial = Trial(link, values, key_file, given["pin"])
        if given["autn"]:
            return _say_answer(trial.answer(application, given["rand"], given["autn"]), given["as_json"])
        suci = diagnose_suci(trial.files, _core(trial.values, given)) if given["suci_key"] else None
        if suci and (suci.cause != OK or trial.values.k is None):
            return _report(suci, given["as_json"])
        _credentials(trial.values)
        found = trial.diagnose(
            application, given["sqn"], given["amf"], given["adm"], force_adm=given["force_adm"]
        )
    if suci:
        found = replace(found, supi=suci.supi, notes=[*found.notes, suci.message])
    if address.image:  # only a copy of it was tried
        found = replace(found, used_sqn=None)
    return _report(found, given["as_json"])


def _report(found: Diagnosis, as_json: bool) -> int:
    notes = list(found.notes)
    if found.used_sqn:
        notes.append(f"the card has now used SQN {spelt(found.used_sqn)}; the network must go on above it")
    if as_json:
        verdict = {"verdict": "pass" if found.cause == OK else "fail", "cause": found.cause}
        numbers = {"card_sqn": found.card_sqn, "next_sqn": found.next_sqn}
        say_json({**verdict, "message": found.message, **numbers, "supi": found.supi, "notes": notes})
    else:
        say(("pass: ", "green") if found.cause == OK else ("fail: ", "red"), found.message)
        sqns = (
            ("the card's highest SQN (SQN_MS)", found.card_sqn),
            ("an SQN that it accepts", found.next_sqn),
        )
        say_table([[name, spelt(sqn)] for name, sqn in sqns if sqn is not None], "  ")
        for note in notes:
            say("  ", note)
    return 0 if found.cause == OK else FAILED


def _say_answer(facts: dict[str, Any], as_json: bool) -> int:
    if as_json:
        say_json(facts)
    else:
        say_table(_rows(facts))
    return 0 if facts["answer"] == "accepted" else FAILED


def _say_vectors(made: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        say_json({"vectors": made})
        return
    for number, facts in enumerate(made):
        if number:
            say()
        say_table(_rows(facts))


def _rows(facts: dict[str, Any]) -> list[list[Part]]:
    names = {"kc": "Kc", "card_sqn": "SQN_MS", "answer": "answer"}
    return [
        [names.get(name, name.upper()), spelt(value) if isinstance(value, int) else value]
        for name, value in facts.items()
        if value is not None
    ]
