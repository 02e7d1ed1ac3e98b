"""`usimemu program` on the twins. The layouts expected are those of physical cards."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import (
    ADM,
    IMSI,
    MODELS,
    OPC,
    SJA2,
    SJA5,
    SJS1,
    USED,
    VALUES,
    K,
    adm_tries,
    contents,
    held,
    make,
    program,
)
from usimemu.card.model import CardFile
from usimemu.coding.access import AccessRule, Condition, Operation
from usimemu.coding.fcp import EXPANDED
from usimemu.coding.keys import ADM1
from usimemu.coding.tlv import encode_tlv
from usimemu.files.lookup import full_name, path_of
from usimemu.programming.keyfile import read_key_file
from usimemu.terminal.virtual import VirtualLink

SJA_KEYS = ("3F00/A515/6F20", "ADF_USIM/AF20", "ADF_ISIM/AF20")
FRESH_SQN = "d503" + "000200000000" * 2 + "00" * 192


def tries(count):
    return lambda data: data.pins.update({ADM1: replace(data.pins[ADM1], tries=count)})


def keys_sent(commands):
    return [command[5:].decode() for command in commands if command[1] == 0x20 and command[5:]]


def writes(commands):
    return [command for command in commands if command[1] in (0xD6, 0xDC)]


@pytest.mark.parametrize("model", MODELS)
def test_pysims_inputs_give_the_bytes_that_physical_cards_held(shared, model):
    folder = shared / "data" / "pysim-read"
    given = dict(line.split("=") for line in (folder / f"{model}.data").read_text().split())
    recorded = (folder / f"{model}.ok").read_text()
    card = make(model, adm=given["ADM"])
    flags = {"MCC": "-x", "MNC": "-y", "KI": "-k", "OPC": "-o", "IMSI": "-i", "ADM": "-a", "ICCID": "-s"}
    arguments = [word for name, value in given.items() for word in (flags.get(name, "--msisdn"), value)]
    program(card, *arguments, "-n", "Magic", "--smsc", "0015555", "--yes")  # two of pySim-prog's defaults

    def line(label):
        return re.search(f"^{label}: (.*)$", recorded, re.M)[1]

    def listed(label):
        return "".join(re.findall(r"\t(\w+) #", re.search(f"^{label}:\n((\t.*\n)+)", recorded, re.M)[1]))

    assert held(card, "DF_TELECOM/EF_SMSP").startswith(line("SMSP"))
    assert held(card, "EF_PLMNsel") == line("PLMNsel")
    assert held(card, "DF_GSM/EF_AD") == line("Administrative data")
    for label, name in (("PLMNwAcT",) * 2, ("OPLMNwAcT",) * 2, ("HPLMNAcT", "HPLMNwAcT")):
        assert held(card, f"DF_GSM/EF_{name}") == listed(label)
        assert held(card, f"ADF_USIM/EF_{name}").startswith("00f110ffff")
    assert (line("IMSI"), held(card, "EF_IMSI")) == (IMSI, "080910100000001020")
    assert held(card, "EF_SPN") == "034d61676963".ljust(34, "f")
    if model == SJS1:
        assert held(card, "EF_ICCID") == "988812310203000020f8"
        assert held(card, "EF_MSISDN")[40:56] == "07917777366341f3"
    if model == SJA2:
        assert held(card, "EF_EHPLMN").startswith(listed("EHPLMN"))


def test_the_sja5_twin_gives_a_physical_cards_answer():
    card = make(SJA5)
    keys = ("-k", "56c3a6da347ae7e43c69d37576725d81", "--op", "e0012b514f84eca9bfd6182bee345e2c")
    program(card, "-a", ADM, *keys, "--yes")
    assert held(card, "ADF_USIM/AF20")[34:66] == "b54aa2ed5fb981dd3d544c1fe3e36b6f"
    challenge = ("--rand", "e85b2b7fe58f0e6239b32543d3e3259a", "--autn", "7928ea47ae090000ca8ab1f93c7cb03a")
    assert json.loads(usimemu("auth", "--card", card, *challenge, "--json").stdout) == {
        "answer": "accepted",
        "res": "13484811d553ab35",
        "ck": "0f93c4807f4ff57c6cd348fea590c06d",
        "ik": "608e7bff4856c73e363e795b165a4158",
        "kc": "35f08eda84d3b377",
    }


@pytest.mark.parametrize("configuration", ["04", "16", "0f"], ids=["op", "tuak", "xor"])
def test_every_copy_of_the_key_gets_milenage_and_the_opc_flag(configuration):
    card = make(SJA5, {"ADF_USIM/AF20": configuration + "ab" * 66, "ADF_ISIM/AF20": "04"})
    result = program(card, *VALUES, "--yes")
    assert [held(card, name)[:66] for name in SJA_KEYS] == ["14" + K + OPC] * 3
    assert configuration == "04" or held(card, "ADF_USIM/AF20")[66:] == "ff" * 34
    assert not {K, OPC, ADM} & set(result.output.split())
    assert result.output.count("proved") == 3


def test_a_tuak_key_with_impossible_settings_is_neither_written_nor_passed():
    card = make(SJA5, {"ADF_USIM/AF20": "16"})  # its lengths are then the first byte of the old K
    before = contents(card)
    assert "TUAK does not allow" in program(card, "-a", ADM, "-k", K, "--yes", status=2).output
    assert "TUAK does not allow" in program(card, "-a", ADM, "-k", K, "--check", status=1).output
    assert contents(card) == before
    keys = ("-k", K, "--algorithm", "tuak", "--topc", "22" * 32, "--tuak-settings", "res=64")
    program(card, "-a", ADM, *keys, "--yes")


def test_k_alone_keeps_the_operators_key():
    card = make(SJA5, algorithm="tuak", opc="22" * 32)
    program(card, "-a", ADM, "-k", K, "--yes")
    assert held(card, "ADF_USIM/AF20") == "160101" + "22" * 32 + K + "ff" * 16
    card = make(SJS1, opc=OPC)
    assert "keeps its own" in program(card, "-a", ADM, "-k", K, "--yes").output
    assert (held(card, "3F00/7F20/00FF"), held(card, "3F00/7F20/00F7")) == (K, "01" + OPC)


@pytest.mark.parametrize(
    ("model", "name", "code"),
    [(SJS1, "3F00/7FCC/6F00", "0408"), (SJA2, SJA_KEYS[1], "9f"), (SJA5, SJA_KEYS[0], "1e")],
)
def test_xor_has_each_models_own_code(model, name, code):
    card = make(model)
    program(card, "-a", ADM, "-k", K, "--algorithm", "xor", "--yes")
    assert held(card, name).startswith(code)


def test_only_what_is_asked_for_changes():
    card = make(SJA2, USED)
    before = contents(card)
    program(card, "-a", ADM, "-n", "Lab", "--yes")
    assert [full_name(path) for path, data in contents(card).items() if data != before[path]] == [
        "DF_GSM/EF_SPN"
    ]


def test_a_new_identity_clears_stale_state_and_leaves_a_fresh_sqn():
    card = make(SJA2, USED | {"ADF_USIM/AF30": "5503" + "000200000000" * 2 + "000000ffff00"})
    program(card, *VALUES, "--yes")
    assert held(card, "EF_FPLMN") == "ff" * 12
    assert held(card, "EF_LOCI").startswith("ffffffff") and held(card, "EF_LOCI").endswith("01")
    assert (held(card, "EF_Keys"), held(card, "EF_Kc")) == ("07" + "ff" * 32, "ff" * 8 + "07")
    assert held(card, "ADF_USIM/AF30") == held(card, "ADF_ISIM/AF30") == FRESH_SQN


def test_the_same_identity_keeps_its_state_unless_the_sqn_is_reset(sent):
    used = "5503" + "000200000000" * 2 + "000000ffff00"
    card = make(SJA2, USED | {"ADF_USIM/AF30": used}, imsi=IMSI, ki=K, opc=OPC)
    assert "the highest SQN is 16776960" in program(card, *VALUES, "--yes").output
    assert not writes(sent) and not Path("usimemu-backups").exists()
    program(card, "-a", ADM, "--reset-sqn", "--yes")
    assert (held(card, "ADF_USIM/AF30"), held(card, "EF_FPLMN")[:6]) == (FRESH_SQN, "00f110")


@pytest.mark.parametrize(
    ("flags", "length", "is_inferred"),
    [
        (["-i", "310410123456789"], 3, True),
        (["-i", "262036013160000"], 2, True),
        (["-i", "234015555020000", "-y", "015"], 3, False),
    ],
)
def test_the_mnc_length_reaches_both_copies_and_an_inferred_one_is_shown(flags, length, is_inferred):
    card = make(SJA5, {"DF_GSM/EF_AD": "00000003", "ADF_USIM/EF_AD": "01000802ff"})
    output = program(card, "-a", ADM, *flags, "--yes").output
    assert (held(card, "DF_GSM/EF_AD"), held(card, "ADF_USIM/EF_AD")) == (
        f"0000000{length}",
        f"0100080{length}ff",
    )
    assert bool(re.search(f"MNC length {length} .* inferred", output)) == is_inferred
    assert is_inferred or held(card, "EF_PLMNsel").startswith("325410")


def test_isim_identities_and_lists():
    card = make(SJA2)
    identities = (
        "--impi",
        "a@b",
        "--impu",
        "sip:a@b",
        "--impu",
        "tel:1",
        "--ims-hdomain",
        "b",
        "--pcscf",
        "10.0.0.1",
    )
    program(
        card,
        "-a",
        ADM,
        *identities,
        "--acc",
        "0004",
        "--oplmnwact",
        "313-410:E-UTRAN",
        "-f",
        "23401",
        "--yes",
    )
    assert held(card, "EF_IMPI").startswith("8003614062ff") and held(card, "EF_DOMAIN").startswith("800162ff")
    assert re.match("80077369703a614062f+800574656c3a31f+", held(card, "EF_IMPU"))
    assert held(card, "EF_P-CSCF").startswith("8005010a000001ff")
    assert held(card, "EF_OPLMNwAcT").startswith("1303144000ffffff0000")
    assert (held(card, "EF_ACC"), held(card, "EF_FPLMN")[:8]) == ("0004", "32f410ff")


@pytest.mark.parametrize(
    ("profile", "flags", "status", "words"),
    [
        ("default", ["-t", "sysmoUSIM-SJS1"], 1, "unknown ATR"),
        (SJA2, ["-t", "sysmoISIM-SJA5-9FV"], 1, "is a sysmoISIM-SJA2"),
        (SJA2, ["-s", "8988211320300000028"], 2, "never lets it be changed"),
        (SJA2, ["-n", "seventeen letters"], 2, "holds 16 characters"),
        (SJA2, ["--algorithm", "xor-2g"], 2, "no 2G algorithm"),
        (SJA2, ["-a", "8888888"], 2, "leading zero"),
        (SJA2, ["-k", ""], 2, "--ki is empty"),
        (SJA2, ["--op", OPC], 2, "disagree"),
        (SJA5, ["--ehplmn", "001-01"], 2, "deactivated"),
        (SJS1, ["--impi", "a@b"], 2, "no EF_IMPI"),
    ],
)
def test_bad_input_is_refused_before_any_key_is_sent(sent, profile, flags, status, words):
    assert words in program(make(profile), *VALUES, *flags, "--yes", status=status).output
    assert not keys_sent(sent) and not writes(sent)


def test_a_wrong_key_costs_one_try_and_then_the_guard_holds(sent):
    card = make(SJA5)
    assert "ADM1 is wrong; 2 tries left" in program(card, *VALUES, "-a", "11111111", "--yes", status=1).output
    assert "--force-adm" in program(card, *VALUES, "--yes", status=1).output
    assert (keys_sent(sent), adm_tries(card), writes(sent)) == (["11111111"], 2, [])
    program(card, *VALUES[2:], "-A", "3838383838383838", "-t", "sysmoISIM-SJA5-9FV", "--force-adm", "--yes")
    assert (keys_sent(sent), adm_tries(card)) == (["11111111", ADM], 3)
    assert (
        "for good" in program(make(SJA5, change=tries(0)), *VALUES, "--force-adm", "--yes", status=1).output
    )


def test_an_image_has_a_cards_access_rules():
    card = make(SJA2, pin="4321")
    assert "--pin" in program(card, *VALUES, "--yes", status=2).output
    assert "needs ADM1" in program(card, "-i", IMSI, "--pin", "4321", "--yes", status=1).output
    program(card, *VALUES, "--pin", "4321", "--yes")


def test_nothing_is_written_in_a_dry_run_or_without_consent(sent, monkeypatch):
    card = make(SJS1, USED)
    outputs = ("--generate-keys", "keys.csv", "--export-srsepc", "db.csv")
    output = program(card, "-a", ADM, "-i", IMSI, *outputs, "--dry-run").output
    assert re.search(f"EF_IMSI +999700000000001 +{IMSI}", output) and "nothing was written" in output
    assert "wrong" in program(card, *VALUES, "-a", "11111111", "--dry-run", status=1).output
    assert "--yes" in program(card, *VALUES, input="y\n", status=2).output
    monkeypatch.setattr("usimemu.cli.program_card.can_ask", lambda: True)
    program(card, *VALUES, input="n\n", status=1)
    assert not writes(sent) and [path.name for path in Path().iterdir()] == [card.name]
    program(card, *VALUES, input="y\n")
    assert held(card, "3F00/7F20/00FF") == K


@pytest.mark.parametrize("model", MODELS)
def test_check_compares_and_writes_nothing(sent, model):
    card = make(model)
    program(card, *VALUES, "--yes")
    sent.clear()
    for start in (0, 2):  # with ADM1 and without
        program(card, *VALUES[start:], "--check")
        assert "FAILED" in program(card, *VALUES[start:], "-o", K, "--check", status=1).output
        assert (
            "EF_IMSI" in program(card, *VALUES[start:], "-i", "001010000000103", "--check", status=1).output
        )
    assert not writes(sent)


def test_check_never_passes_keys_that_it_could_not_try():
    card = make(SJA2, ki=K, algorithm="xor")
    assert "neither read nor tried" in program(card, "-k", K, "--check", status=1).output
    program(card, "-k", K, "--algorithm", "xor", "--check")
    program(card, "-k", OPC, "--algorithm", "xor", "--check", status=1)


def test_a_backup_that_cannot_be_kept_stops_a_dry_run_too():
    card = make(SJA2)
    assert "--backup-dir" in program(card, *VALUES, "--backup-dir", card, "--dry-run", status=2).output


def test_a_card_that_drops_a_write_fails(monkeypatch):
    transmit = VirtualLink.transmit
    dropping = lambda link, c: b"\x90\x00" if c[1] == 0xD6 and c[4] == 17 else transmit(link, c)  # noqa: E731
    monkeypatch.setattr(VirtualLink, "transmit", dropping)
    assert re.search(
        "EF_SPN +empty +Lab", program(make(SJA2), "-a", ADM, "-n", "Lab", "--yes", status=1).output
    )


def test_a_card_that_hides_its_keys_is_proved_by_authenticate():
    def hide(data):
        rule = encode_tlv(EXPANDED, AccessRule.of({Operation.UPDATE: Condition.of_key(ADM1)}).to_bytes())
        for path in map(path_of, (*SJA_KEYS, "ADF_USIM/AF30")):
            data.files[path] = CardFile(replace(data.files[path].header, security=rule))

    card = make(SJA2, change=hide)
    assert "both K and OPc" in program(card, "-a", ADM, "-k", K, "--yes", status=1).output
    output = program(card, *VALUES, "--yes").output
    assert "cannot undo" in output and output.count("proved") == 3
    assert (held(card, "ADF_USIM/AF20"), held(card, "ADF_USIM/AF30")) == ("14" + K + OPC, FRESH_SQN)
    program(card, *VALUES, "--check")
    program(card, *VALUES, "-k", OPC, "--check", status=1)


@pytest.mark.parametrize("model", MODELS)
def test_restore_puts_every_byte_back(model):
    card = make(model, USED)
    before = contents(card)
    program(
        card, *VALUES, "-x", "001", "-y", "010", *["-s", "89010020000005348007"] * (model == SJS1), "--yes"
    )
    (backup,) = Path("usimemu-backups").iterdir()
    assert backup.stat().st_mode & 0o777 == 0o600 and json.loads(backup.read_text())["format"] == 1
    other = make(model, name="other.usim", iccid="8988211320300000028")
    assert "another card" in program(other, "-a", ADM, "--restore", backup, "--yes", status=2).output
    program(card, "-a", ADM, "--restore", "--yes")
    assert contents(card) == before
    assert "nothing to write" in program(card, "-a", ADM, "--restore", backup, "--yes").output


@pytest.mark.parametrize(
    "text", ["", "[]", '{"kind": "usimemu backup", "format": 1}', '{"kind": "usimemu backup", "format": 2}']
)
def test_a_bad_backup_is_refused(text):
    Path("bad.json").write_text(text)
    assert "bad.json is" in program(make(SJS1), "-a", ADM, "--restore", "bad.json", "--yes", status=2).output


def test_generated_keys_are_stored_before_they_are_written_and_made_once(sent):
    card, flags = make(SJA2), ("-a", ADM, "-i", IMSI, "--yes", "--generate-keys")
    Path("foreign.csv").write_text("iccid,ki\n")
    for target in ("missing/keys.csv", "foreign.csv"):
        program(card, *flags, target, status=2)
    assert not writes(sent)
    program(card, *flags, "keys.csv")
    assert "nothing to write" in program(card, *flags, "keys.csv").output
    (row,) = read_key_file(Path("keys.csv")).rows
    assert held(card, "ADF_USIM/AF20") == "14" + row.subscriber.k.hex() + row.subscriber.opc.hex()
    program(card, "--csv", "keys.csv", "--check")


def test_the_row_is_found_by_iccid_even_once_that_has_changed(sent):
    card = make(SJS1, adm="01234567")
    rows = "ICCID;ADM1;IMSI;KIC1\n8988211320300000028;11111111;001010000000001;0\n"
    rows += f"8999970000000000019;01234567;{IMSI};0\n"
    Path("cards.csv").write_text(rows)
    flags = ("--read-csv", "cards.csv", "--yes")
    assert "no row" in program(make(SJA2, name="other.usim"), *flags, status=1).output
    assert "another card" in program(card, *flags, "-s", "8988211320300000028", status=2).output
    assert not keys_sent(sent)
    assert "KIC1" in program(card, *flags, "-s", "89010020000005348007").output
    assert "row 3" in program(card, *flags, "-s", "89010020000005348007").output
    program(card, *flags, "--restore")
    assert keys_sent(sent) == ["01234567"] * 3


def test_another_cards_row_never_lends_its_adm_key(sent):
    Path("cards.csv").write_text("iccid,adm1\n8988211320300000028,11111111\n")
    flags = ("--csv", "cards.csv", "-s", "8988211320300000028", "--yes")
    assert "--adm" in program(make(SJS1), *flags, status=1).output
    program(make(SJS1), *flags, "-a", ADM)
    assert keys_sent(sent) == [ADM]


def test_a_profile_gives_its_own_values_and_not_its_built_in_base():
    Path("site.yaml").write_text("format: 1\nbase: default\nfiles:\n  EF_SPN: Site\n  EF_HPPLMN: 6 minutes\n")
    Path("one.yaml").write_text(
        f"format: 1\nbase: site.yaml\nfiles:\n  EF_IMSI: {IMSI}\n  EF_OPLMNwAcT: [001-01:E-UTRAN]\n"
    )
    card = make(SJA2, ki=K, opc=OPC)
    assert "EF_HPPLMN cannot" in program(card, "-a", ADM, "--profile", "one.yaml", "--yes").output
    assert held(card, "EF_SPN")[2:10] == b"Site".hex() and held(card, "EF_OPLMNwAcT")[:10] == "00f1104000"
    assert (held(card, "EF_IMSI"), held(card, "ADF_USIM/AF20")) == ("080910100000001020", "14" + K + OPC)
    assert "public" in program(card, "-a", ADM, "--profile", "lab", "--yes").output
    assert held(card, "ADF_USIM/AF20")[2:34] == "465b5ce8b199b49faa5f0a2ee238a6bc"


def test_an_export_keeps_the_subscribers_that_it_holds():
    old = f"# mine\nue1,xor,001010123456789,{K},opc,{K},9001,000000001234,7,dynamic\n"
    Path("db.csv").write_text(old + f"lab,xor,{IMSI},{OPC},op,{K},8000,000000000400,9,172.16.0.9\n")
    program(make(SJA2), *VALUES, "--export-srsepc", "db.csv", "--yes")
    assert (
        Path("db.csv").read_text() == old + f"lab,mil,{IMSI},{K},opc,{OPC},8000,000000000400,9,172.16.0.9\n"
    )
    card = make(SJA2)
    before = contents(card)
    assert "not an export" in program(card, *VALUES, "--export-open5gs", "db.csv", "--yes", status=2).output
    assert contents(card) == before
