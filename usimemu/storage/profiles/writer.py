"""A card as a profile that stands on nothing else, and gives that card again."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.card.memory import Memory
from usimemu.card.model import CardData
from usimemu.card.store import Store
from usimemu.coding.fcp import Structure
from usimemu.coding.gsm_header import parse_header
from usimemu.coding.keys import Pin, is_adm, key_name
from usimemu.coding.path import FilePath
from usimemu.coding.tlv import iter_tlv
from usimemu.files.catalogue.index import EFS
from usimemu.files.codec import RAW
from usimemu.files.lookup import codec_of, full_name, is_secret
from usimemu.storage.profiles.loader import FORMAT


def write_profile(data: CardData, remarks: Iterable[str] = ()) -> str:
    """Contents are hex, which is exact; a comment says what they mean."""
    lines = [_comment(remark).strip() for remark in remarks]
    lines += _mapping({"format": FORMAT, "atr": data.atr.hex(), **settings_of(data)})
    lines += ["", "catalogue: no  # the card has these files and no others", "files:"]
    memory = Memory(data, Store())
    for path in sorted(data.files):
        spec = EFS.get(path)
        lines.append(f"  {_scalar(full_name(path))}:{_comment(spec.title if spec else '')}")
        lines += [f"    {line}" for line in (*_header(memory, path), *_contents(data, path))]
    return "\n".join(lines) + "\n"


def settings_of(data: CardData) -> dict[str, Any]:
    """All of a profile but the ATR and the files."""
    policy = data.sqn_policy
    sqn: dict[str, Any] = {
        "ind_bits": policy.ind_bits,
        "check": _flag(policy.check),
        "max_delta": "none" if policy.max_delta is None else policy.max_delta,
        "age_limit": "none" if policy.age_limit is None else policy.age_limit,
        "resync_amf": "none" if policy.resync_amf is None else policy.resync_amf.hex(),
    }
    if data.sqn:
        sqn["slots"] = {full_name(path): slots.hex() for path, slots in sorted(data.sqn.items())}
    return {
        "classes": ["uicc"] * data.uicc + ["gsm"] * data.gsm,
        **({"model": data.model} if data.model else {}),
        "pins": {key_name(reference): _pin(reference, pin) for reference, pin in data.pins.items()},
        "auth": _auth(data.credentials) if data.credentials else "none",
        "sqn": sqn,
    }


def code_text(value: bytes, pattern: bytes = b"[0-9]{4,8}\xff*") -> str:
    """A PIN as it is typed, or else its bytes in hex."""
    return value.rstrip(b"\xff").decode() if re.fullmatch(pattern, value) else value.hex()


def _pin(reference: int, pin: Pin) -> dict[str, Any]:
    value = code_text(pin.value, b"[0-9A-Za-z]{8}") if is_adm(reference) else code_text(pin.value)
    fields = {"value": value, "enabled": _flag(pin.enabled), "tries": pin.tries, "max_tries": pin.max_tries}
    if pin.replaced:
        fields["replaced"] = _flag(True)
    if pin.puk is not None:
        fields["puk"] = code_text(pin.puk, b"[0-9]{8}")
    if pin.puk is not None or (pin.puk_tries, pin.max_puk_tries) != (Pin.puk_tries, Pin.max_puk_tries):
        fields |= {"puk_tries": pin.puk_tries, "max_puk_tries": pin.max_puk_tries}
    return fields


def _auth(keys: Credentials) -> dict[str, Any]:
    fields: dict[str, Any] = {"algorithm": keys.algorithm, "ki": keys.k.hex()}
    fields |= {name: key.hex() for name, key in (("opc", keys.opc), ("op", keys.op)) if key}
    if keys.res_length is not None:
        fields["res_length"] = keys.res_length
    if keys.constants != MilenageConstants():
        fields |= {"r": list(keys.constants.r), "c": [constant.hex() for constant in keys.constants.c]}
    if keys.algorithm == "tuak":
        fields |= {
            name: getattr(keys, name) for name in ("mac_length", "ck_length", "ik_length", "iterations")
        }
    return fields | {"sres_function": keys.sres_function}


def _header(memory: Memory, path: FilePath) -> Iterator[str]:
    header, link, recorded = memory.data.files[path]
    is_file = header.structure is not Structure.DIRECTORY
    rule = _comment(str(memory.rule(memory.nodes[path])) if is_file else "")
    if header.is_applet:
        yield "applet: yes"
    if not recorded and header.keys and [key for key, _ in header.keys] != list(memory.data.pins):
        recorded = header.to_bytes()  # CREATE FILE gave the directory a list of keys of its own
    if recorded:
        yield f"fcp: {recorded.hex()}{rule}"
    elif not header.is_applet:
        yield f"structure: {header.structure.value}"
        if is_file and not link and header.structure.has_records:
            yield from (f"record_length: {header.record_length}", f"records: {header.records}")
        elif is_file and not link:
            yield f"size: {header.size}"
        if is_file:
            yield f"sfi: {header.sfi:02x}" if header.sfi else "sfi: none"
        elif header.aid and not path.ids:
            yield "fid: none" if header.fid is None else f"fid: {header.fid:04x}"
        yield f"security: {_scalar(header.security.hex())}{rule}"
        if header.usable_when_deactivated:
            yield "usable_when_deactivated: yes"
    if header.aid and not path.ids:
        yield f"aid: {header.aid.hex()}"
    if not header.active or (recorded and is_file and not parse_header(recorded).active):
        yield f"active: {_flag(header.active)}"
    if path in memory.data.names:
        yield f"pysim_name: {_scalar(memory.data.names[path])}"
    if link:
        yield f"link: {_scalar(full_name(link))}"


def _contents(data: CardData, path: FilePath) -> Iterator[str]:
    if path not in data.contents:
        return
    header, contents, known = data.files[path].header, data.contents[path], data.is_known(path)
    if not known:
        yield "known: no  # the card's own contents were never read; these stand in for them"
    codec = codec_of(path) if known and not is_secret(path) else RAW

    def line(unit: bytes) -> str:
        plain = codec is RAW or not unit.strip(b"\xff")
        return _scalar(unit.hex()) + ("" if plain else _comment(codec.decode(unit).summary))

    if header.structure is Structure.TRANSPARENT:
        yield f"hex: {line(contents)}"
        return
    if header.structure is Structure.BER_TLV:
        items = [contents[item.start : item.end].hex() for item in iter_tlv(contents)]
    else:
        records = header.split(contents)
        fills_with_ff = path not in EFS or not EFS[path].initial.strip(b"\xff")
        while fills_with_ff and records and not records[-1].strip(b"\xff"):
            records.pop()
        items = [line(record) for record in records]
    yield "hex:" if items else "hex: []"
    yield from (f"  - {item}" for item in items)


def _mapping(fields: dict[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield f"{indent}{_scalar(key)}:"
            yield from _mapping(value, indent + "  ")
        elif isinstance(value, list):
            yield f"{indent}{key}: [{', '.join(map(_scalar, value))}]"
        else:
            yield f"{indent}{_scalar(key)}: {_scalar(value)}"


def _scalar(value: object) -> str:
    return str(value) if re.fullmatch(r"\w[\w./-]*", str(value), re.ASCII) else json.dumps(value)


def _flag(value: bool) -> str:
    return "yes" if value else "no"


def _comment(text: str) -> str:
    """A card's text must not end the comment, nor hold what YAML forbids."""
    safe = "".join(character if character.isprintable() else "?" for character in text)
    return f"  # {safe if len(safe) <= 160 else safe[:157] + '...'}" if text else ""
