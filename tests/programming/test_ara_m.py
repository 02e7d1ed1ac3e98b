import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import SJA2, SJA5, SJS1, make
from usimemu.coding.ara_m import RULES_FILE

SHA1 = "E46872F28B350B7E1F140DE535C2A8D5804F0BE3"
SELECT = "00A4040009A00000015141434C00"
# A rule as Android's page on carrier privileges lays it out, with the AID that stands for none.
RULE = f"e22fe11e4f06ffffffffffffc114{SHA1}e30dd00101db080000000000000001".lower()


def rules(card):
    return json.loads(usimemu("aram", "list", "--card", card, "--json").stdout)["rules"]


def answers(card, *commands):
    return usimemu("apdu", "--card", card, "--follow", SELECT, *commands).stdout.split()[1:]


@pytest.mark.parametrize("model", [SJA2, SJA5])
def test_a_rule_is_added_once_listed_and_deleted(reader, model):
    card = make(model)
    empty, tag = answers(card, "80CAFF4000", "80CADF2000")
    for _ in range(2):
        assert "carrier privileges" in usimemu("aram", "add", SHA1, "--card", reader(card)).stdout
    listed, new_tag = answers(card, "80CAFF4000", "80CADF2000")
    assert (empty, listed) == ("ff40009000", f"ff4031{RULE}9000") and tag != new_tag
    assert "no rule '2'" in usimemu("aram", "delete", 2, "--card", card, status=2).stderr
    usimemu("aram", "delete", SHA1, "--card", reader(card))
    assert rules(card) == []


@pytest.mark.parametrize("form", ["profile", "pysim", "fsdump"])
def test_many_rules_come_in_blocks_and_outlast_an_export(form):
    card = make(SJA5)
    for number in range(8):
        usimemu("aram", "add", f"{number}" * 64, "--package", f"org.example.app{number}", "--card", card)
    usimemu("aram", "delete", 1, 8, "--card", card)
    usimemu("export", "--card", card, "--format", form, "out.yaml")
    usimemu(
        *(
            ("new", "b.usim", "--profile", "out.yaml")
            if form == "profile"
            else ("import", "out.yaml", "b.usim")
        )
    )
    assert [rule["package"][-1] for rule in rules("b.usim")] == list("654321")


def test_a_clone_has_the_rules_of_its_dump(shared):
    text = (shared / "data/card-dumps/sysmoISIM-SJA2.export.txt").read_text()
    store = f'aram_store_ref_ar_do --aid "" --device-app-id {SHA1} --apdu-filter aabbccdd01020304 --nfc-never'
    Path("dump.txt").write_text(text.replace("aram_delete_all", "aram_delete_all\n" + store))
    usimemu("import", "dump.txt", "card.usim")
    usimemu("aram", "add", SHA1, "--card", "card.usim")
    new, old = rules("card.usim")
    assert new["carrier_privileges"]
    assert old == {"certificate": SHA1, "aid": "any", "apdu": "AABBCCDD01020304", "nfc": "never"} | {
        "carrier_privileges": False
    }


def test_an_applet_without_a_file_for_its_rules_makes_one():
    card = make(SJA2, change=lambda data: data.change({RULES_FILE: None}))
    usimemu("aram", "add", SHA1, "--card", card)
    assert answers(card, "80CAFF4000") == [f"ff4031{RULE}9000"]


def test_what_is_refused(reader):
    assert "has no ARA-M" in usimemu("aram", "list", "--card", make(SJS1), status=2).stderr
    card = make(SJA2)
    assert "SHA-1" in usimemu("aram", "add", SHA1[2:], "--card", card, status=2).stderr
    assert usimemu("apdu", "--card", card, "80CAFF4000").stdout.strip() == "6d00"
    assert answers(card, "80E2900004F002E200", "80E2900004F1024F00", "80CAFF6000", "80E2900001A1") == [
        *("6a80", "6a88", "6a88", "9000")
    ]
    assert "locked" in usimemu("aram", "add", SHA1, "--card", reader(card), status=1).stderr


def test_a_twin_in_an_image_of_format_1_has_the_applet():
    shutil.copy(Path(__file__).parents[1] / "released/image-1.usim", "old.usim")
    with closing(sqlite3.connect("old.usim")) as db, db:
        db.execute("UPDATE card SET json = ? WHERE name = 'model'", (json.dumps(SJA2),))
    assert rules("old.usim") == []
    usimemu("aram", "add", SHA1, "--card", "old.usim")
    assert answers("old.usim", "80CAFF4000") == [f"ff4031{RULE}9000"]
    assert "select MF/ADF.ARA-M" in usimemu("export", "--card", "old.usim", "--format", "pysim").stdout
