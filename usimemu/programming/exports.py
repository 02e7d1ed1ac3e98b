"""Subscribers written out: for a core network to load, and as a key file of our own."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from usimemu.auth.aka import EPS_AMF, next_sqn
from usimemu.auth.credentials import GSM_ONLY, KEY_SIZE
from usimemu.auth.opc import derive_opc
from usimemu.coding.bcd import is_decimal
from usimemu.coding.text import decode_text, quoted
from usimemu.errors import InputError, suggestion
from usimemu.programming.keyfile import parse_key_file
from usimemu.programming.keyfile_table import FORMULA_STARTS, MAX_SIZE
from usimemu.programming.subscriber import FIELDS, Subscriber
from usimemu.storage.disk import append_durably, read_file, write_file

OSMO_HLR = "osmo-hlr"
_AMF = EPS_AMF.hex()
_FIRST_SQN = next_sqn(0)  # the lowest that a card with empty slots accepts
_SRSEPC_ALGORITHMS = {"milenage": "mil", "xor": "xor"}
_OSMO_ALGORITHMS = {"comp128v1": 1, "comp128v2": 2, "comp128v3": 3, "milenage": 5}  # enum osmo_auth_algo
_OSMO_CANNOT = {
    "xor": "OsmoHLR never advances an XOR subscriber's SQN, so the card would refuse its challenges",
    "xor-2g": "OsmoHLR's XOR gives another SRES and Kc than the card's",
    "tuak": "OsmoHLR 1.5 has no TUAK",
}
_IMSI_IN_LINE = {
    "srsepc": re.compile(r"^[^,]*,[^,]*,([0-9]+)(,[^,]*){3,}$"),
    "open5gs": re.compile(r'^[{].*"imsi": ?"([0-9]+)"'),
    OSMO_HLR: re.compile(r"(?:imsi = |[(]imsi[)] VALUES [(])'([0-9]+)'"),
}
_MSISDN_IN_SQL = re.compile(r"SET msisdn = '([0-9]+)' WHERE imsi = '([0-9]+)'")
_REPLACING_SQL = re.compile(  # as the first release wrote it
    r"REPLACE INTO auc_3g [(]subscriber_id, algo_id_3g, k, (opc?)[)] "
    r"SELECT id, ([0-9]), '([0-9a-f]+)', '([0-9a-f]+)' FROM subscriber WHERE imsi = '([0-9]+)';"
)
_SQL_FRAME = ("BEGIN;", "COMMIT;")
# The columns of a file of generated keys: those of the first release, and those that a new file has.
_FIRST_KEY_COLUMNS = (
    *("iccid", "imsi", "k", "op", "opc", "algorithm", "mcc", "mnc", "mnc_length", "acc", "opmode", "spn"),
    *("msisdn", "smsc", "smsp", "plmnsel", "plmnwact", "oplmnwact", "hplmnwact", "ehplmn", "fplmn"),
    *("impi", "impu", "ims_domain", "pcscf", "adm", "pin"),
)
_KEY_COLUMNS = (*_FIRST_KEY_COLUMNS, "algorithm_2g", "tuak")
_HEADINGS = {"k": "ki", "adm": "adm1", "pin": "pin1", "tuak": "tuak_settings"}


class _Entry(NamedTuple):
    """What a network holds. All of it is digits or hex, so it cannot turn into SQL or a formula."""

    imsi: str
    msisdn: str
    algorithm: str
    k: str
    op_kind: str  # op or opc
    op_value: str
    algorithm_2g: str


class Network(NamedTuple):
    algorithms: tuple[str, ...]  # of the USIM
    render: Callable[[list[_Entry]], str]
    advice: str  # on loading the file, whose name takes the place of {}


def export_text(network: str, subscribers: Iterable[Subscriber]) -> str:
    """The subscribers in the format of one of `NETWORKS`, or an error if it cannot serve one of them."""
    if network not in NETWORKS:
        raise InputError(f"there is no export for {quoted(network)}; {suggestion(network, NETWORKS)}")
    algorithms, render, _ = NETWORKS[network]
    entries = [_entry(subscriber) for subscriber in subscribers]
    for entry in entries:
        reason = _OSMO_CANNOT.get(entry.algorithm) or _OSMO_CANNOT.get(entry.algorithm_2g)
        if network == OSMO_HLR and reason:
            raise InputError(
                f"IMSI {entry.imsi} cannot be exported: {reason}. Program it with --algorithm milenage"
            )
        if entry.algorithm not in algorithms:
            raise InputError(
                f"IMSI {entry.imsi} uses {entry.algorithm}; "
                f"the export for {network} takes {' or '.join(algorithms)}"
            )
    _check_unique("IMSI", (entry.imsi for entry in entries))
    return render(entries)


def merged_export(path: Path, network: str, subscribers: Iterable[Subscriber]) -> str:
    """The export in `path`, if there is one, with these subscribers added or brought up to date."""
    text = export_text(network, subscribers)
    old = _REPLACING_SQL.sub(lambda match: "\n".join(_auc_3g(*match.groups())), _old_export(path))
    if not old.strip():
        return text
    new: dict[str, list[str]] = {}
    for line in text.splitlines():
        if match := _IMSI_IN_LINE[network].search(line):
            new.setdefault(match[1], []).append(line)
    lines = []
    for number, line in enumerate(old.splitlines(), 1):
        if not line.strip() or (network == OSMO_HLR and line in _SQL_FRAME):
            continue
        match = None if line.startswith("#") else _IMSI_IN_LINE[network].search(line)
        if match is None and not (network == "srsepc" and line.startswith("#")):
            raise InputError(f"{path}, line {number}: this is not an export for {network}; give another file")
        if match is None or match[1] not in new:
            lines.append(line)
        elif network == "srsepc":  # the name, the SQN and the address are the network's own
            cells = line.split(",")
            cells[1:6] = new.pop(match[1])[0].split(",")[1:6]
            lines.append(",".join(cells))
    added = [line for own in new.values() for line in own]
    if network != OSMO_HLR:
        return "".join(line + "\n" for line in lines + added)
    owners = dict(_MSISDN_IN_SQL.findall("\n".join(lines)))
    for msisdn, _ in _MSISDN_IN_SQL.findall(text):
        if msisdn in owners:
            raise InputError(
                f"{path} gives the MSISDN {msisdn} to the IMSI {owners[msisdn]}, and the network can hold "
                "it only once; give another MSISDN or another file"
            )
    return "".join(line + "\n" for line in (_SQL_FRAME[0], *lines, *added, _SQL_FRAME[1]))


def has_other_keys(path: Path, network: str, subscriber: Subscriber) -> bool:
    """Whether the export in `path` has this subscriber's IMSI with another K, OP or OPc."""
    entry = _entry(subscriber)
    held = [
        key.lower()
        for line in _old_export(path).splitlines()
        if not line.startswith("#")
        and (match := _IMSI_IN_LINE[network].search(line))
        and match[1] == entry.imsi
        for key in re.findall(r"\b[0-9A-Fa-f]{32}\b", line)
    ]
    if entry.k not in held:
        return bool(held)
    held.remove(entry.k)
    as_op = [derive_opc(bytes.fromhex(entry.k), bytes.fromhex(key)).hex() for key in held]
    return entry.algorithm == "milenage" and entry.op_value not in held + as_op


def _old_export(path: Path) -> str:
    return decode_text(read_file(path, "export", MAX_SIZE), str(path)) if path.is_file() else ""


def add_to_export(path: Path, network: str, subscribers: Iterable[Subscriber]) -> None:
    """Store `merged_export` in `path`, whole or not at all, and readable by its owner alone."""
    write_file(path, merged_export(path, network, subscribers).encode(), private=True)


def append_keys(path: Path, subscriber: Subscriber) -> None:
    """Add a row to a key file, making the file if need be. The row is on the disk when this returns.

    A row that is there already is left alone, and other values for its ICCID are refused.
    """
    if addition := addition_to_keys(path, subscriber):
        append_durably(path, addition, "the keys")


def addition_to_keys(path: Path, subscriber: Subscriber) -> bytes:
    """What `append_keys` would add."""
    if subscriber.imsi and len(subscriber.imsi.digits) < 15:
        subscriber = replace(subscriber, mcc=subscriber.imsi.digits[:3])  # shows that no zero was lost
    values = subscriber.to_text()
    old = read_file(path, "key file", MAX_SIZE) if path.exists() else b""
    for columns in (_KEY_COLUMNS, _FIRST_KEY_COLUMNS):
        header = _csv_line(_HEADINGS.get(name, name) for name in columns)
        if not old or old.startswith(header.rstrip()):
            break
    else:
        raise InputError(f"{path} has other columns than usimemu writes; give a new file for the keys")
    if lacking := [name for name in _KEY_COLUMNS if name in values and name not in columns]:
        raise InputError(f"{path} has no column for {FIELDS[lacking[0]].label}; give a new file for the keys")
    row = _csv_line(values.get(name, "") for name in columns)
    parse_key_file(header + row, f"the new row for {path}")  # never store what cannot be read back
    if not old:
        return header + row
    if row in old:
        return b""
    addition = row if old.endswith(b"\n") else b"\n" + row
    parse_key_file(old + addition, str(path))
    return addition


def _csv_line(cells: Iterable[str]) -> bytes:
    line = io.StringIO()
    guarded = ["'" + cell if cell.startswith(FORMULA_STARTS) else cell for cell in cells]
    csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="\n").writerow(guarded)
    return line.getvalue().encode()


def _entry(subscriber: Subscriber) -> _Entry:
    if subscriber.imsi is None:
        raise InputError(f"the subscriber with ICCID {subscriber.iccid or 'none'} has no IMSI to export")
    imsi, msisdn = subscriber.imsi.digits, (subscriber.msisdn or "").removeprefix("+")
    if not is_decimal(imsi + msisdn):
        raise InputError(f"IMSI {quoted(imsi)} cannot be exported: an IMSI and an MSISDN are decimal digits")
    algorithm_2g = subscriber.algorithm_2g or subscriber.algorithm or ""
    if subscriber.algorithm in GSM_ONLY:  # it is for 2G alone, and leaves the USIM's algorithm as it is
        subscriber = replace(subscriber, algorithm=None)
    try:
        keys = subscriber.credentials()
    except InputError as error:
        raise InputError(f"IMSI {imsi} cannot be exported: {error}") from None
    # XOR has no OP, but the formats have no way to leave it out.
    kind, value = ("op", keys.op) if keys.op and not keys.opc else ("opc", keys.opc or bytes(KEY_SIZE))
    return _Entry(imsi, msisdn, keys.algorithm, keys.k.hex(), kind, value.hex(), algorithm_2g)


def _check_unique(what: str, values: Iterable[str]) -> None:
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"two subscribers have the {what} {value}, and the network can hold only one")
        seen.add(value)


def _srsepc(entries: list[_Entry]) -> str:
    """srsEPC's user_db.csv. Its reader splits at commas, and knows neither quotes nor empty lines."""
    return "# Name,Auth,IMSI,Key,OP_Type,OP/OPc,AMF,SQN,QCI,IP_alloc\n" + "".join(
        f"ue{entry.imsi},{_SRSEPC_ALGORITHMS[entry.algorithm]},{entry.imsi},{entry.k},"
        f"{entry.op_kind},{entry.op_value},{_AMF},{_FIRST_SQN:012x},9,dynamic\n"
        for entry in entries
    )


def _open5gs(entries: list[_Entry]) -> str:
    """One document a line, for mongoimport.

    Each subscriber gets what open5gs-dbctl gives: slice 1, the APN `internet` and 1 Gbit/s.
    """
    rate = {direction: {"value": 1, "unit": 3} for direction in ("downlink", "uplink")}
    priority = {"priority_level": 8, "pre_emption_capability": 1, "pre_emption_vulnerability": 2}
    session = {
        "name": "internet",
        "type": 3,
        "qos": {"index": 9, "arp": priority},
        "ambr": rate,
        "pcc_rule": [],
    }
    common = {
        "schema_version": 1,
        "ambr": rate,
        "slice": [{"sst": 1, "default_indicator": True, "session": [session]}],
        "access_restriction_data": 32,
        "network_access_mode": 0,
        "subscribed_rau_tau_timer": 12,
    }
    lines = []
    for entry in entries:
        security = {
            "k": entry.k,
            "op": None,
            "opc": None,
            "amf": _AMF,
            "sqn": {"$numberLong": str(_FIRST_SQN)},
        }
        security[entry.op_kind] = entry.op_value
        own = {"imsi": entry.imsi, "msisdn": [entry.msisdn] if entry.msisdn else [], "security": security}
        lines.append(json.dumps(own | common) + "\n")
    return "".join(lines)


def _osmo_hlr(entries: list[_Entry]) -> str:
    """SQL for `sqlite3 -bail hlr.db`. A known subscriber gets the new keys, and keeps its SQN."""
    _check_unique("MSISDN", (entry.msisdn for entry in entries if entry.msisdn))
    lines = ["BEGIN;"]
    for entry in entries:
        row = f"FROM subscriber WHERE imsi = '{entry.imsi}'"
        lines.append(f"INSERT OR IGNORE INTO subscriber (imsi) VALUES ('{entry.imsi}');")
        if entry.msisdn:
            lines.append(f"UPDATE subscriber SET msisdn = '{entry.msisdn}' WHERE imsi = '{entry.imsi}';")
        if entry.algorithm_2g in GSM_ONLY:
            lines.append(
                "REPLACE INTO auc_2g (subscriber_id, algo_id_2g, ki) "
                f"SELECT id, {_OSMO_ALGORITHMS[entry.algorithm_2g]}, '{entry.k}' {row};"
            )
        else:  # an old Ki would win in GSM
            lines.append(f"DELETE FROM auc_2g WHERE subscriber_id IN (SELECT id {row});")
        lines += _auc_3g(
            entry.op_kind, _OSMO_ALGORITHMS[entry.algorithm], entry.k, entry.op_value, entry.imsi
        )
    return "\n".join([*lines, "COMMIT;", ""])


def _auc_3g(op_kind: str, algorithm: object, k: str, op_value: str, imsi: str) -> list[str]:
    row, other = f"FROM subscriber WHERE imsi = '{imsi}'", "op" if op_kind == "opc" else "opc"
    return [
        f"INSERT OR IGNORE INTO auc_3g (subscriber_id, algo_id_3g, k) SELECT id, {algorithm}, '' {row};",
        f"UPDATE auc_3g SET algo_id_3g = {algorithm}, k = '{k}', {op_kind} = '{op_value}', {other} = NULL "
        f"WHERE subscriber_id IN (SELECT id {row});",
    ]


NETWORKS = {
    "srsepc": Network(
        tuple(_SRSEPC_ALGORITHMS),
        _srsepc,
        "srsEPC rewrites its file when it stops, and so erases what was added while it ran: "
        "if it is running with {}, stop it before you export",
    ),
    "open5gs": Network(
        ("milenage",),
        _open5gs,
        "load the export with: mongoimport --db open5gs --collection subscribers "
        "--mode=upsert --upsertFields=imsi {}",
    ),
    OSMO_HLR: Network(("milenage",), _osmo_hlr, "load the export with: sqlite3 -bail hlr.db < {}"),
}
