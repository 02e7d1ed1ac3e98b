"""COMP128, TUAK and VoLTE in `program` and `auth`."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, IMSI, MODELS, OPC, SJA2, SJA5, SJS1, VALUES, K, held, make, program

RAND = "00112233445566778899aabbccddeeff"
TUAK = ("--algorithm", "tuak", "-k", K, "--top", "55" * 32)


def auth(*flags):
    return json.loads(usimemu("auth", *flags, "--json", status=None).stdout)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_comp128_agrees_with_osmo_auc_gen(need, version):
    name, card = f"comp128v{version}", make(MODELS[version - 1])
    assert "2G key    proved" in program(card, *VALUES, "--algorithm", name, "--yes").stdout
    command = [need("osmo-auc-gen"), "-2", "-a", name, "-k", K, "-r", RAND]
    lines = subprocess.check_output(command, text=True).lower().splitlines()
    v = dict(line.split(":\t") for line in lines if ":\t" in line)
    answer = usimemu(
        "apdu", "--card", card, "--follow", "A0A40000027F20", "A088000010" + RAND
    ).stdout.split()[1]
    assert answer == v["sres"] + v["kc"] + "9000"
    assert auth("--vector", "--algorithm", name, "-k", K, "--rand", RAND)["vectors"] == [v]
    assert auth("--card", card, "--algorithm", name, "-k", K)["cause"] == "ok"
    assert "the card uses comp128" in auth("--card", card, "--gsm", "-k", K, "-o", OPC)["message"]


@pytest.mark.parametrize("number", range(6))
def test_tuak_agrees_with_ts_35_232(shared, number):
    v = json.loads((shared / "data/vectors/tuak-35232.json").read_text())["sets"][number]
    lengths = ",".join(f"{name}={v[name + '_bits']}" for name in ("res", "mac", "ck", "ik"))
    keys = ("--algorithm", "tuak", "-k", v["k"], "--top", v["top"])
    keys += ("--tuak-settings", f"{lengths},iterations={v['keccak_iterations']}")
    (made,) = auth("--vector", *keys, "--rand", v["rand"], "--sqn", "0x" + v["sqn"], "--amf", v["amf"])[
        "vectors"
    ]
    assert [made["autn"][16:], made["xres"], made["ck"], made["ik"]] == [v[f"f{n}"] for n in (1, 2, 3, 4)]
    card = make(SJA5)
    if v["ck_bits"] != v["ik_bits"]:
        assert "one length" in program(card, "-a", ADM, *keys, "--yes", status=2).stderr
        return
    assert "USIM key  proved" in program(card, "-a", ADM, *keys, "--yes").stdout
    assert held(card, "ADF_USIM/AF20")[6:].startswith(v["topc"] + v["k"])
    assert auth("--card", card, "--rand", v["rand"], "--autn", made["autn"])["res"] == v["f2"]
    assert auth("--card", card, *keys)["cause"] == "ok"
    program(card, *VALUES, "--yes")
    assert held(card, "ADF_USIM/AF20") == "14" + K + OPC + "ff" * 34


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((*TUAK[:-2], "--topc", "55" * 32), "op-opc-swapped"),
        ((*TUAK, "--tuak-settings", "mac=128"), "tuak-settings"),
        ((*TUAK, "--tuak-settings", "iterations=2", "--adm", ADM), "tuak-settings"),
        ((*TUAK[:-1], "66" * 32, "--adm", ADM), "wrong-opc"),
        (("-k", K, "-o", OPC, "--adm", ADM), "algorithm"),
    ],
)
def test_why_tuak_fails(flags, cause):
    card = make(SJA5, algorithm="tuak", ki=K, op="55" * 32)
    assert auth("--card", card, *flags)["cause"] == cause


@pytest.mark.parametrize(
    ("model", "flags", "words"),
    [
        (SJA2, TUAK, "no 3G algorithm 'tuak'"),
        (SJA5, TUAK[2:], "--algorithm tuak"),
        (SJA5, (*TUAK[:4], "-o", OPC), "TOPc has 64 hex digits"),
        (SJA5, (*TUAK, "--tuak-settings", "res=48"), "res=64"),
        (SJA5, (*TUAK, "--export-osmo-hlr", "out"), "no TUAK"),
        (SJA5, (*TUAK, "--export-open5gs", "out"), "takes milenage"),
        (SJS1, ("--volte",), "no ISIM"),
    ],
)
def test_what_is_refused_before_any_key_is_sent(sent, model, flags, words):
    assert words in program(make(model), "-a", ADM, *flags, "--yes", status=2).stderr
    assert not any(command[1] == 0x20 and command[5:] for command in sent)


def test_generated_tuak_keys_are_stored_and_check_the_card():
    card = make(SJA5)
    program(card, "-a", ADM, "--algorithm", "tuak", "--generate-keys", "keys.csv", "--yes")
    assert auth("--card", card, "--csv", "keys.csv")["cause"] == "ok"
    assert "key-copies-differ" not in usimemu("doctor", "--card", card, "--json").stdout


@pytest.mark.parametrize(
    "flags",
    [
        ("--algorithm", "tuak", "--tuak-settings", "res=128,iterations=3", "--algorithm-2g", "comp128v3"),
        ("--algorithm-2g", "comp128v1"),
    ],
)
def test_generated_keys_are_stored_with_all_that_a_network_needs(flags):
    card = make(SJA5)
    program(card, "-a", ADM, *flags, "--generate-keys", "keys.csv", "--yes")
    program(card, "-a", ADM, "--restore", "--yes")
    program(card, "-a", ADM, "--generate-keys", "keys.csv", "--yes")
    for context in ((), ("--gsm",)):
        assert auth("--card", card, "--csv", "keys.csv", *context)["cause"] == "ok"


def identities(card):
    units = (bytes.fromhex(held(card, name)) for name in ("EF_IMPI", "EF_IMPU", "EF_DOMAIN"))
    return [unit[2 : 2 + unit[1]].decode() for unit in units]


def test_volte_derives_the_identities_as_in_ts_23_003():
    card, domain = make(SJA2), "ims.mnc015.mcc234.3gppnetwork.org"
    program(card, "-a", ADM, "-i", "234150999999999", "--volte", "--yes")  # the example of 13.2 and 13.3
    assert identities(card) == [f"234150999999999@{domain}", f"sip:234150999999999@{domain}", domain]
    assert "ISIM" not in usimemu("doctor", "--card", card, status=None).stdout
    program(card, "-a", ADM, "--mnc-length", 3, "--volte", "--impu", "tel:+1555", "--yes")
    assert identities(card)[1:] == ["tel:+1555", "ims.mnc150.mcc234.3gppnetwork.org"]


@pytest.mark.parametrize(
    "command", ["new c.usim --profile lab --imsi 24608135793", "prepare 27.5 --card c.usim"]
)
def test_derived_identities_follow_a_new_imsi(command):
    make("lab", name="c.usim")
    usimemu(*command.split(), *["--force"] * command.startswith("new"))
    assert "ISIM" not in usimemu("doctor", "--card", "c.usim", status=None).stdout
    assert re.fullmatch(r"246[0-9]+@ims.mnc0..\.mcc246.3gppnetwork.org", identities(Path("c.usim"))[0])


def test_a_short_option_may_have_an_equals_sign():
    card = make(SJA2)
    program(card, f"-a={ADM}", f"-k={K}", f"-o={OPC}", f"-i={IMSI}", "--yes")
    usimemu("auth", "--card", card, f"-k={K}", f"-o={OPC}")


def test_srsepcs_row_is_found_by_the_cards_imsi():
    card = make(SJA2)
    program(card, *VALUES, "--yes", "--export-srsepc", "user_db.csv")
    assert auth("--card", card, "--csv", "user_db.csv")["cause"] == "ok"
    Path("user_db.csv").write_text(Path("user_db.csv").read_text().replace(K, OPC))
    program(card, "--csv", "user_db.csv", "-a", ADM, "--check", status=1)


def test_the_lists_that_name_home_follow_a_new_imsi():
    card = make("lab", imsi="262011234567890")
    for name in ("EF_HPLMNwAcT", "EF_OPL", "EF_SPDI"):
        assert "62f210" in held(card, name) and "00f110" not in held(card, name)
