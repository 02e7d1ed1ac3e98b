"""`usimemu auth`: why does authentication fail?"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

import click

from usimemu.auth.aka import (
    AUTN_SIZE,
    AUTS_SIZE,
    EPS_AMF,
    RAND_SIZE,
    OutOfStep,
    WrongMac,
    make_vector,
    next_sqn,
    open_auts,
)
from usimemu.auth.credentials import Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.coding.identities import Iccid
from usimemu.coding.path import DF_GSM, ISIM, USIM, FilePath
from usimemu.coding.text import parse_hex
from usimemu.errors import InputError
from usimemu.files.card_models import model_of_atr
from usimemu.files.lookup import path_of
from usimemu.programming import diagnosis
from usimemu.programming.card_files import CardFiles
from usimemu.programming.card_keys import StoredKeys, read_keys
from usimemu.programming.diagnosis import OK, Diagnosis, ReadKeys, parse_sqn, spelt
from usimemu.programming.sources import row_of_card
from usimemu.programming.subscriber import Subscriber
from usimemu.terminal.challenge import authenticate
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import pin_is_enabled, present_adm, present_pin

from .common import F, adm_options, choose_card, json_option, parsed_by, pin_option
from .output import FAILED, Part, say, say_json, say_table
from .program import card_named, csv_options, reader_options
from .program_card import load_key_file


def _hex_option(name: str, size: int, words: str) -> Callable[[F], F]:
    callback = parsed_by(lambda text: parse_hex(text, name.upper(), size))
    return click.option(f"--{name}", metavar="HEX", callback=callback, help=words)


@click.command("auth")
@reader_options
@click.option("-k", "--ki", metavar="HEX", help="The network's K.")
@click.option("-o", "--opc", metavar="HEX", help="The network's OPc.")
@click.option("--op", metavar="HEX", help="The network's OP.")
@click.option(
    "--algorithm", metavar="NAME", help="The network's algorithm: milenage (default), xor or xor-2g."
)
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
@_hex_option("auts", AUTS_SIZE, "Decode this AUTS; no card is needed.")
@_hex_option("autn", AUTN_SIZE, "Put this challenge to the card, and print its answer.")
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
    """
    values = Subscriber.from_text({name: given[flag] for name, flag in _VALUES.items()})
    _check_usage(given)
    if given["vector"]:
        _say_vectors(_credentials(values), given)
    elif given["auts"]:
        ctx.exit(
            _report(
                diagnosis.decode_auts(_credentials(values), given["rand"], given["auts"]), given["as_json"]
            )
        )
    else:
        ctx.exit(_with_card(values, given))


_VALUES = {"k": "ki", "opc": "opc", "op": "op", "algorithm": "algorithm"}


def _check_usage(given: dict[str, Any]) -> None:
    def among(*names: str) -> list[str]:
        return [f"--{name}" for name in names if given[name] is not None and given[name] is not False]

    modes = among("vector", "auts", "autn", "gsm")
    if len(modes) > 1 or len(among("gsm", "isim")) > 1:
        raise click.UsageError(f"give only one of {' and '.join(modes + among('isim'))}")
    if among("auts", "autn") and not given["rand"]:
        raise click.UsageError(f"{modes[0]} needs the --rand of its challenge")
    if given["rand"] and not among("vector", "auts", "autn"):
        raise click.UsageError("--rand needs --vector, --auts or --autn")
    if given["count"] and not given["vector"]:
        raise click.UsageError("--count needs --vector")
    if among("vector", "auts") and given["csv"]:
        raise click.UsageError(f"--csv finds a row by the card's ICCID, and {modes[0]} uses no card")


def _credentials(values: Subscriber) -> Credentials:
    if values.k is None:
        raise click.UsageError("give the network's K with --ki, and for Milenage --opc or --op")
    return values.credentials()


def _with_card(values: Subscriber, given: dict[str, Any]) -> int:
    key_file = load_key_file(given["csv"], given["csv_encoding"]) if given["csv"] else None
    if not (key_file or given["autn"]):
        _credentials(values)
    address = choose_card(card_named(given["card"], given["pcsc_device"]), writing=False)
    with closing(address.open(writing=False, owner=False)) as link:
        client, pin = CardClient(link), given["pin"]
        if key_file:
            iccid = Iccid.from_bytes(client.read(path_of("EF_ICCID")).data)
            values = row_of_card(key_file, iccid, [], Subscriber()).subscriber.overridden_by(values)
        if pin_is_enabled(client):
            if not (pin := pin or values.pin):
                raise InputError("the card's PIN1 is enabled; give it with --pin")
            present_pin(client, pin)
        application = ISIM if given["isim"] else USIM
        if given["autn"]:
            return _say_answer(client, application, values, given)
        network = _credentials(values)
        is_gsm = given["gsm"] or network.algorithm == "xor-2g" or client.gsm
        stored = _stored_keys(client, DF_GSM if is_gsm else application, given)
        if is_gsm:
            found = diagnosis.diagnose_gsm(client, network, stored)
        else:
            amf = given["amf"] or EPS_AMF
            found = diagnosis.diagnose(
                client, network, sqn=given["sqn"], amf=amf, application=application, stored=stored
            )
    if address.image:  # only a copy of it was tried
        found = replace(found, used_sqn=None)
    return _report(found, given["as_json"])


def _stored_keys(client: CardClient, application: FilePath, given: dict[str, Any]) -> ReadKeys | None:
    if given["adm"] is None:
        return None
    model = model_of_atr(client.link.atr)
    keys = model.key_set(application) if model else None
    if model is None or keys is None:
        raise InputError(
            "usimemu does not know where this card keeps its keys, so leave --adm out. It was not sent"
        )

    def read() -> StoredKeys:
        present_adm(client, given["adm"], force=given["force_adm"])
        return read_keys(CardFiles(client), model, keys)

    return read


def _report(found: Diagnosis, as_json: bool) -> int:
    notes = list(found.notes)
    if found.used_sqn:
        notes.append(f"the card has now used SQN {spelt(found.used_sqn)}; the network must go on above it")
    if as_json:
        verdict = {"verdict": "pass" if found.cause == OK else "fail", "cause": found.cause}
        numbers = {"card_sqn": found.card_sqn, "next_sqn": found.next_sqn}
        say_json({**verdict, "message": found.message, **numbers, "notes": notes})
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


def _say_answer(client: CardClient, application: FilePath, values: Subscriber, given: dict[str, Any]) -> int:
    keys = algorithm_for(values.credentials()) if values.k else None
    answer = authenticate(client, given["rand"], given["autn"], application)
    facts: dict[str, Any]
    if isinstance(answer, WrongMac):
        facts = {"answer": "wrong-mac"}
    elif isinstance(answer, OutOfStep):
        facts = {"answer": "out-of-step", "auts": answer.auts.hex()}
        facts["card_sqn"] = open_auts(keys, given["rand"], answer.auts) if keys else None
    else:
        facts = {"answer": "accepted"} | {
            name: value and value.hex() for name, value in answer._asdict().items()
        }
    if given["as_json"]:
        say_json(facts)
    else:
        say_table(_rows(facts))
    return 0 if facts["answer"] == "accepted" else FAILED


def _say_vectors(keys: Credentials, given: dict[str, Any]) -> None:
    algorithm, vectors = algorithm_for(keys), []
    sqn, amf = next_sqn(0) if given["sqn"] is None else given["sqn"], given["amf"] or EPS_AMF
    for number in range(given["count"] or 1):
        rand = given["rand"] or os.urandom(RAND_SIZE)
        facts: dict[str, Any]
        if algorithm.supports_3g:
            sqn = next_sqn(sqn) if number else sqn
            made = vars(make_vector(algorithm, rand, sqn, amf))
            facts = {"sqn": sqn, "amf": amf.hex()} | {name: value.hex() for name, value in made.items()}
        else:
            facts = dict(
                zip(("rand", "sres", "kc"), map(bytes.hex, (rand, *algorithm.gsm(rand))), strict=True)
            )
        vectors.append(facts)
    if given["as_json"]:
        say_json({"vectors": vectors})
        return
    for number, facts in enumerate(vectors):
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
