"""COMP128 and TUAK in the twins' key files, against published vectors."""

import json

import pytest

from support.cli import usimemu
from support.programming import MODELS, SJA5, held, make

SELECT_USIM = "00A4040C07A0000000871002"


def vectors(shared, name):
    return json.loads((shared / "data" / "vectors" / name).read_text())


def answer(card, *commands):
    return usimemu("apdu", "--card", card, "--follow", *commands).stdout.split()[-1]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("version", ["comp128v1", "comp128v2", "comp128v3"])
def test_comp128(shared, tmp_path, model, version):
    v = vectors(shared, "comp128.json")[version][-1]
    card = make(model, name=tmp_path / "twin.usim", algorithm=version, ki=v["ki"])
    assert answer(card, "A0A40000027F20", "A088000010" + v["rand"]) == v["sres"] + v["kc"] + "9000"


@pytest.mark.parametrize("number", range(6))
def test_a_tuak_file_in_the_vendors_layout_is_shown_and_used(shared, tmp_path, number):
    v = vectors(shared, "tuak-35232.json")["sets"][number]
    lengths = [32, 64, 128, 256].index(v["res_bits"]) | [64, 128, 256].index(v["mac_bits"]) << 3
    first = bytes([0x06 | (len(v["k"]) == 64) << 6, lengths | (v["ck_bits"] == 256) << 6])
    contents = f"{first.hex()}{v['keccak_iterations']:02x}{v['top']}{v['k']}"
    card = make(SJA5, {"ADF_USIM/AF20": contents}, tmp_path / "twin.usim")
    shown = usimemu("read", "ADF_USIM/AF20", "--card", card, "--show-secrets").stdout.lower()
    assert v["k"] in shown.replace(" ", "") and v["top"] in shown.replace(" ", "")
    if v["ck_bits"] == v["ik_bits"]:  # the card has one length for both
        autn = f"{int(v['sqn'], 16) ^ int(v['f5'], 16):012x}{v['amf']}{v['f1']}"
        data = f"10{v['rand']}{len(autn) // 2:02x}{autn}"
        expected = "db" + "".join(f"{len(v[name]) // 2:02x}{v[name]}" for name in ("f2", "f3", "f4"))
        assert answer(card, SELECT_USIM, f"00880081{len(data) // 2:02x}{data}").startswith(expected)


def test_new_gives_a_twin_tuak_and_write_finds_its_k(tmp_path):
    card = make(SJA5, name=tmp_path / "twin.usim", algorithm="tuak", ki="11" * 32, opc="22" * 32)
    assert held(card, "ADF_ISIM/AF20") == "560101" + "22" * 32 + "11" * 32
    assert held(card, "A515/6F20").startswith("14465b")
    usimemu("write", "ADF_USIM/AF20", "configuration=16", "k=" + "33" * 16, "--card", card)
    assert held(card, "ADF_USIM/AF20").startswith("160101" + "22" * 32 + "33" * 16)


def test_new_gives_a_plain_card_any_algorithm(tmp_path):
    card = tmp_path / "card.usim"
    assert "TUAK needs TOP" in usimemu("new", card, "--algorithm", "tuak", status=2).stderr
    for flags in (("--algorithm", "tuak", "--op", "55" * 32), ("--algorithm", "comp128v3")):
        usimemu("new", card, "--force", "--ki", "ab" * 16, *flags)
        usimemu("auth", "--card", card, "--ki", "ab" * 16, *flags)
