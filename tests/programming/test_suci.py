"""Programming and opening SUCIs, with the keys and outputs of TS 33.501 C.4."""

import json
import subprocess
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, SJA2, SJA5, SJS1, contents, held, make, program

A_PRIVATE = "c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d"
A_PUBLIC = "5a8d38864820197c3394b92613b20b91633cbd897119273bf8e4a6f4eec0a650"
A_OUTPUT = "b2e92f836055a255837debf850b528997ce0201cb82adfe4be1f587d07d8457dcb02352410cddd9e730ef3fa87"
B_PRIVATE = "f1ab1074477ebcc7f554ea1c5fc368b1616730155e0041ac447d6301975fecda"
B_PUBLIC = "0272da71976234ce833a6907425867b82e074d44ef907dfb4b3e21c1c2256ebcd1"
PROFILE_A = ("--suci-key", A_PUBLIC, "--suci-key-id", 30)
FOR_PHONE, FOR_CARD = "DF_5GS/EF_SUCI_Calc_Info", "DF_SAIP/EF_SUCI_Calc_Info"


def services(card):
    """Whether 124 and 125 are on."""
    byte = bytes.fromhex(held(card, "EF_UST"))[15]
    return bool(byte & 0x08), bool(byte & 0x10)


def auth(*flags):
    return json.loads(usimemu("auth", *flags, "--json", status=None).stdout)


@pytest.mark.parametrize(
    ("model", "by", "name"),
    [(SJA2, (), FOR_PHONE), (SJA5, (), FOR_PHONE), (SJA5, ("--suci-by", "card"), FOR_CARD)],
)
def test_each_model_gets_its_files_and_services(model, by, name):
    card = make(model)
    flags = ("-a", ADM, *PROFILE_A, "--routing-indicator", "71", *by)
    assert "may not attach" not in program(card, *flags, "--yes").output
    assert held(card, name).rstrip("f") == "a0020101a12580011e8120" + A_PUBLIC  # TS 31.102 4.4.11.8
    assert held(card, "EF_Routing_Indicator") == "17ffffff" and services(card) == (True, bool(by))
    program(card, *flags, "--check")
    found = auth("--card", card, "--suci-key", A_PRIVATE, "--suci-key-id", 30, "--routing-indicator", 71)
    assert (found["cause"], found["supi"][:12]) == ("ok", "999700000000")
    program(card, "-a", ADM, "--suci-scheme", "off", "--yes")
    assert services(card) == (False, False)


def test_a_copy_that_cannot_be_read_is_not_passed():
    card = make(SJA5)
    program(card, "-a", ADM, *PROFILE_A, "--suci-by", "card", "--yes")
    assert "give --adm" in program(card, *PROFILE_A, "--check", status=1).output


@pytest.mark.parametrize(
    "command",
    ["genpkey -algorithm X25519 -out", "ecparam -name prime256v1 -genkey -conv_form compressed -out"],
)
def test_the_key_files_that_open5gs_keeps(need, command):
    subprocess.run([need("openssl"), *command.split(), "core.key"], check=True)
    subprocess.run([need("openssl"), "pkey", "-in", "core.key", "-pubout", "-out", "public.pem"], check=True)
    card = make(SJA2)
    program(card, "-a", ADM, "--suci-key", "core.key", "--suci-key-id", 1, "--yes")
    program(card, "--suci-key", "public.pem", "--suci-key-id", 1, "--check")
    assert auth("--card", card, "--suci-key", "core.key")["cause"] == "ok"
    assert "private key" in usimemu("auth", "--card", card, "--suci-key", "public.pem", status=2).stderr


def test_columns():
    row = f"8999970000000000027,{ADM},{B_PUBLIC},02,2,0012"
    Path("cards.csv").write_text(f"ICCID,ADM1,HNPUBKEY,HNKEY_ID,SUCI_SCHEME,Routing Indicator\n{row}\n")
    card = make(SJA2)
    program(card, "--csv", "cards.csv", "--yes")
    assert held(card, FOR_PHONE).startswith("a0020201a1268001028121" + B_PUBLIC)
    assert held(card, "EF_Routing_Indicator") == "0021ffff"
    assert auth("--card", card, "--csv", "cards.csv", "--suci-key", B_PRIVATE)["cause"] == "ok"


@pytest.mark.parametrize(
    ("model", "flags", "words"),
    [
        (SJS1, PROFILE_A, "no files for a SUCI"),
        (SJA2, (*PROFILE_A, "--suci-by", "card"), "cannot compute"),
        (SJA2, PROFILE_A[:2], "--suci-key-id"),
        (SJA2, ("--suci-scheme", "A"), "--suci-key"),
        (SJA2, ("--suci-key", B_PRIVATE, "--suci-key-id", 1, "--suci-scheme", "B"), "not the private key"),
        (SJA2, ("--suci-key", "04" + "11" * 64, "--suci-key-id", 1), "P-256 point"),
        (SJA2, ("--suci-key", "absent.key", "--suci-key-id", 1), "name of a file"),
        (SJA2, ("--routing-indicator", "12345"), "1 to 4 digits"),
    ],
)
def test_what_is_refused_before_any_key_is_sent(sent, model, flags, words):
    card = make(model)
    before = contents(card)
    assert words in program(card, "-a", ADM, *flags, "--yes", status=2).stderr
    assert contents(card) == before and not any(command[1] == 0x20 and command[5:] for command in sent)


@pytest.mark.parametrize(
    ("programmed", "core", "cause"),
    [
        (("--suci-scheme", "off"), (), "suci-null"),
        (("--suci-scheme", "null"), (), "suci-null"),
        (("--routing-indicator", 0), (), "suci-refused"),
        (PROFILE_A, ("--suci-key-id", 1), "suci-key-id"),
        (PROFILE_A, ("--suci-scheme", "B"), "suci-scheme"),
        (PROFILE_A, ("--routing-indicator", "0000"), "suci-routing"),
        (("--suci-key", A_PRIVATE, "--suci-key-id", 1), (), "suci-key"),
        (PROFILE_A, ("-k", "00" * 16, "-o", "11" * 16), "wrong-k"),
    ],
)
def test_why_card_and_core_disagree(programmed, core, cause):
    card = make(SJA2)
    program(card, "-a", ADM, *programmed, "--yes")
    assert auth("--card", card, "--suci-key", A_PRIVATE, *core)["cause"] == cause


@pytest.mark.parametrize(
    "suci",
    [f"suci-0-274-012-17-1-30-{A_OUTPUT}", f"0172241071ff011e{A_OUTPUT}", f"a1350172241071ff011e{A_OUTPUT}"],
)
def test_a_suci_from_a_log_needs_no_card(suci):
    assert auth("--suci", suci, "--suci-key", A_PRIVATE)["supi"] == "274012001002086"
    assert auth("--suci", suci, "--suci-key", B_PRIVATE)["cause"] == "suci-key"
    assert "--suci-key" in usimemu("auth", "--suci", suci, status=2).stderr


def test_the_null_schemes_key_identifier_gets_a_warning():
    flags = ("-a", ADM, "--suci-key", "09" + "00" * 31, "--dry-run", "--suci-key-id")
    card = make(SJA5)
    assert ["null scheme" in program(card, *flags, number).stderr for number in (0, 1)] == [True, False]
