import csv
import json
import os
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from support.programming import SJA2, VALUES, make, program
from usimemu.coding.identities import Imsi
from usimemu.errors import InputError, StorageError
from usimemu.programming.exports import NETWORKS, add_to_export, append_keys, export_text
from usimemu.programming.keyfile import read_key_file
from usimemu.programming.subscriber import Subscriber

K = "465b5ce8b199b49faa5f0a2ee238a6bc"
OP = "cdc202d5123e20f62b6d676ac72cb318"
OPC = "cd63cb71954a9f4e48a5994e37a02baf"
ONE = Subscriber.from_text(
    {
        "iccid": "8988211000000467343",
        "imsi": "001010000000101",
        "k": K,
        "opc": OPC,
        "msisdn": "+4912345",
        "adm": "05538407",
    }
)
TWO = Subscriber.from_text({"iccid": "8988211320300000028", "imsi": "001010000000102", "k": K, "op": OP})
XOR = Subscriber.from_text({"imsi": "24608135793", "k": K, "algorithm": "xor"})


def test_srsepc():
    assert export_text("srsepc", [ONE, TWO, XOR]).splitlines()[1:] == [
        f"ue001010000000101,mil,001010000000101,{K},opc,{OPC},8000,000000000020,9,dynamic",
        f"ue001010000000102,mil,001010000000102,{K},op,{OP},8000,000000000020,9,dynamic",
        f"ue24608135793,xor,24608135793,{K},opc,{'0' * 32},8000,000000000020,9,dynamic",
    ]


def test_open5gs():
    one, two = map(json.loads, export_text("open5gs", [ONE, TWO]).splitlines())
    assert (one["imsi"], one["msisdn"], two["msisdn"]) == ("001010000000101", ["4912345"], [])
    assert one["security"] == {"k": K, "op": None, "opc": OPC, "amf": "8000", "sqn": {"$numberLong": "32"}}
    assert (two["security"]["op"], two["security"]["opc"]) == (OP, None)
    assert one["slice"][0]["session"][0]["name"] == "internet"


def test_osmo_hlr_gives_a_known_subscriber_the_new_keys():
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(
            "CREATE TABLE subscriber (id INTEGER PRIMARY KEY, imsi TEXT UNIQUE, msisdn TEXT UNIQUE);"
            "CREATE TABLE auc_2g (subscriber_id INTEGER PRIMARY KEY);"
            "CREATE TABLE auc_3g (subscriber_id INTEGER PRIMARY KEY, algo_id_3g, k, op, opc);"
            "INSERT INTO subscriber VALUES (7, '001010000000102', '99');"
            "INSERT INTO auc_2g VALUES (7); INSERT INTO auc_3g VALUES (7, 4, 'old', NULL, 'old');"
        )
        db.executescript(export_text("osmo-hlr", [ONE, TWO]))
        assert db.execute("SELECT * FROM auc_2g").fetchall() == []
        query = (
            "SELECT imsi, msisdn, algo_id_3g, k, op, opc FROM subscriber JOIN auc_3g ON id = subscriber_id"
        )
        assert sorted(db.execute(query)) == [
            ("001010000000101", "4912345", 5, K, None, OPC),
            ("001010000000102", "99", 5, K, OP, None),
        ]


@pytest.mark.parametrize(
    ("network", "subscribers", "message"),
    [
        ("open5g", [], "did you mean 'open5gs'"),
        ("open5gs", [XOR], "takes milenage"),
        ("osmo-hlr", [XOR], "never advances"),
        ("osmo-hlr", [replace(ONE, algorithm="xor-2g")], "another SRES"),
        ("srsepc", [ONE, ONE], "two subscribers have the IMSI"),
        ("srsepc", [replace(ONE, imsi=None)], "no IMSI"),
        ("srsepc", [replace(ONE, k=None)], "K was not given"),
        ("srsepc", [replace(ONE, opc=None)], "OP or OPc"),
        ("osmo-hlr", [ONE, replace(TWO, msisdn="4912345")], "two subscribers have the MSISDN"),
        ("osmo-hlr", [replace(ONE, msisdn="1'; DROP TABLE subscriber; --")], "decimal digits"),
        ("srsepc", [replace(ONE, imsi=Imsi("=1+1"))], "decimal digits"),
    ],
)
def test_what_a_network_cannot_hold_is_refused_and_the_old_file_stays(
    tmp_path, network, subscribers, message
):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(InputError, match=message):
        add_to_export(path, network, subscribers)
    assert path.read_text() == "old"


@pytest.mark.parametrize("network", NETWORKS)
def test_exports_are_private(tmp_path, network):
    add_to_export(tmp_path / "out", network, [ONE])
    assert K in (tmp_path / "out").read_text()
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o600


def test_appended_keys_are_read_back_once_each(tmp_path):
    path = tmp_path / "keys.csv"
    for subscriber in (ONE, TWO, ONE, XOR):
        append_keys(path, subscriber)
    assert [row.subscriber for row in read_key_file(path).rows] == [ONE, TWO, replace(XOR, mcc="246")]
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("spn", ["=1+1", "+1", "-1", "@a", "'t Net", "'=a", 'a" ,"b', "a;=b", '="1"', "Сеть"])
def test_text_stays_text(tmp_path, spn):
    path = tmp_path / "keys.csv"
    append_keys(path, replace(ONE, spn=spn))
    assert read_key_file(path).rows[0].subscriber.spn == spn
    cells = list(csv.reader(path.read_text("utf-8").splitlines()))[1]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_stored_keys_are_never_contradicted(tmp_path):
    path = tmp_path / "keys.csv"
    append_keys(path, ONE)
    with pytest.raises(InputError, match="duplicate of row 2"):
        append_keys(path, replace(ONE, k=bytes(16)))
    assert [row.subscriber for row in read_key_file(path).rows] == [ONE]


def test_the_keys_of_the_first_release_are_added_to_in_their_own_columns(tmp_path):
    names = "iccid imsi ki op opc algorithm mcc mnc mnc_length acc opmode spn msisdn smsc smsp plmnsel"
    names += " plmnwact oplmnwact hplmnwact ehplmn fplmn impi impu ims_domain pcscf adm1 pin1"
    path = tmp_path / "keys.csv"
    path.write_text(",".join(f'"{name}"' for name in names.split()) + "\n")
    append_keys(path, ONE)
    with pytest.raises(InputError, match="no column for the 2G algorithm"):
        append_keys(path, replace(TWO, algorithm_2g="comp128v1"))
    assert [row.subscriber for row in read_key_file(path).rows] == [ONE]


def test_a_vendors_file_is_not_appended_to(tmp_path):
    (tmp_path / "keys.csv").write_text("ICCID,ADM1\n")
    with pytest.raises(InputError, match="other columns"):
        append_keys(tmp_path / "keys.csv", ONE)


def test_a_failed_append_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "keys.csv"
    append_keys(path, ONE)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match="No space"):
        append_keys(path, TWO)
    assert path.read_bytes() == before


def test_a_file_of_the_first_release_stops_resetting_sqns(tmp_path):
    row = "FROM subscriber WHERE imsi = '001010000000009'"
    (tmp_path / "out").write_text(
        "BEGIN;\nREPLACE INTO auc_3g (subscriber_id, algo_id_3g, k, opc) "
        f"SELECT id, 5, '{K}', '{OPC}' {row};\n"
    )
    add_to_export(tmp_path / "out", "osmo-hlr", [ONE])
    text = (tmp_path / "out").read_text()
    assert "REPLACE" not in text and text.count(f"k = '{K}', opc = '{OPC}'") == 2


def test_how_to_load_each_export_is_said():
    flags = ("--export-srsepc", "db.csv", "--export-open5gs", "5gs.json", "--dry-run")
    said = program(make(SJA2), *VALUES, *flags).stderr
    assert "rewrites its file when it stops" in said and "--mode=upsert --upsertFields=imsi 5gs.json" in said
