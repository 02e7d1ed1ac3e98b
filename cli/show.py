"""`usimemu show`: a card at a glance."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import click

from usimemu.auth.sqn import highest
from usimemu.card.key_store import credentials_of, sequence_numbers_of
from usimemu.card.model import CardData
from usimemu.coding.keys import is_adm, key_name
from usimemu.coding.text import MASK
from usimemu.errors import CardError, MissingFileError
from usimemu.files.lookup import full_name, name_of
from usimemu.storage.images.image import read_image
from usimemu.storage.profiles.writer import code_text
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import key_states, tries_left

from .common import card_option, choose_card, json_option, open_card, pin_option, show_secrets_option
from .file_output import file_json, summary_of, warn_of_stand_ins
from .output import Part, say, say_json, say_table

_FILES = (
    *("EF_ICCID", "EF_IMSI", "EF_AD", "EF_SPN", "EF_MSISDN", "EF_ACC", "EF_IMPI"),
    *("EF_LOCI", "EF_PSLOCI", "EF_LOCIGPRS", "EF_EPSLOCI", "EF_5GS3GPPLOCI"),
    *("EF_Kc", "EF_KcGPRS", "EF_FPLMN", "EF_EHPLMN", "EF_PLMNsel", "EF_PLMNwAcT", "EF_OPLMNwAcT", "EF_ACSGL"),
)


@click.command("show")
@card_option
@pin_option
@json_option
@show_secrets_option
def command(card: str | None, pin: bytes | None, as_json: bool, show_secrets: bool) -> None:
    """Show a card's identity, PIN counters, location and network lists.

    \b
    Example:
      usimemu show --card pcsc:0
    """
    address = choose_card(card, writing=False, keys=(pin,))
    files: list[dict[str, Any]] = []
    rows: list[list[Part]] = []
    with open_card(address, writing=False, pin=pin) as client:
        facts: dict[str, Any] = {"card": client.link.name, "atr": client.link.atr.hex()}
        facts["applications"] = [aid.hex() for aid in client.applications()]
        facts["pins"] = _counters(client)
        for name in _FILES:
            with suppress(MissingFileError):
                path = client.find(name)
                try:
                    contents = client.read(path)
                except CardError as error:
                    files.append({"file": name_of(path), "path": full_name(path), "error": str(error)})
                    rows.append([name, (str(error), "yellow")])
                else:
                    warn_of_stand_ins(client, [path])
                    files.append(file_json(path, contents))
                    rows.append([name, summary_of(path, contents)])
    if address.image:
        snapshot = read_image(address.image)
        facts |= _secrets(snapshot.data, show_secrets)
        facts["case"] = snapshot.preparation and snapshot.preparation._asdict()
    if as_json:
        say_json({**facts, "files": files})
        return
    say_table(_rows(facts))
    say()
    say_table(rows)


def _counters(client: CardClient) -> dict[str, dict[str, Any]]:
    return {
        key_name(key): {
            "enabled": enabled,
            "tries": tries,
            "puk_tries": None if is_adm(key) else tries_left(client, key, unblock=True),
        }
        for key, enabled in key_states(client).items()
        if (tries := tries_left(client, key)) is not None
    }


def _secrets(data: CardData, shown: bool) -> dict[str, Any]:
    """What only an image can tell."""
    pins = {
        key_name(key): {
            "enabled": pin.enabled,
            "tries": pin.tries,
            "puk_tries": pin.puk_tries if pin.puk else None,
            "value": _code(pin.value) if shown else MASK,
            "puk": pin.puk and (_code(pin.puk) if shown else MASK),
        }
        for key, pin in data.pins.items()
    }
    authentication = None
    if keys := credentials_of(data):
        given = {"ki": keys.k, "opc": keys.opc, "op": keys.op}
        authentication = {"algorithm": keys.algorithm}
        authentication |= {name: key.hex() if shown else MASK for name, key in given.items() if key}
    sqn = {name_of(path): f"{highest(slots):012x}" for path, slots in sequence_numbers_of(data).items()}
    return {"model": data.model or None, "pins": pins, "authentication": authentication, "sqn": sqn}


def _code(value: bytes) -> str:
    return code_text(value, b"[0-9A-Za-z]+\xff*")


def _rows(facts: dict[str, Any]) -> list[list[Part]]:
    rows: list[list[Part]] = [
        ["card", facts["card"]],
        ["ATR", facts["atr"].upper() or "not shown by this link"],
    ]
    rows += [["model", facts["model"]]] if facts.get("model") else []
    rows += [["application", aid.upper()] for aid in facts["applications"]]
    if case := facts.get("case"):
        rows.append(["prepared for", f"{case['case']} ({case['variant']})"])
    rows += [[name, value] for name, value in (facts.get("authentication") or {}).items()]
    rows += [["highest SQN", f"{sqn} ({name})"] for name, sqn in facts.get("sqn", {}).items()]
    for name, pin in facts["pins"].items():
        state = "blocked" if not pin["tries"] else "enabled" if pin["enabled"] else "disabled"
        text = f"{state}, tries left: {pin['tries']}" + (
            "" if pin["puk_tries"] is None else f", PUK tries left: {pin['puk_tries']}"
        )
        if pin.get("value", MASK) != MASK:
            text += f", value {pin['value']}" + (f", PUK {pin['puk']}" if pin["puk"] else "")
        rows.append([name, (text, "red") if state == "blocked" else text])
    return rows
