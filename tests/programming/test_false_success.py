"""`ok` and `matches` mean that the card and the network's files agree."""

from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, IMSI, OPC, SJA2, SJA5, SJS1, VALUES, K, contents, held, make, program

ICCIDS = {SJA2: "8999970000000000027", SJA5: "8999970000000000050"}
BATCH = ("--csv", "cards.csv", "--batch", "--yes")
OTHER_IMSI = "001010000000103"


def key_file(columns, *rows):
    lines = [f"{iccid},{ADM},{row}\n" for iccid, row in zip(ICCIDS.values(), rows, strict=False)]
    Path("cards.csv").write_text(f"ICCID,ADM1,{columns}\n" + "".join(lines))


@pytest.mark.parametrize("change", [("--restore",), ("-k", K, "-o", OPC)], ids=["restored", "other keys"])
def test_a_done_card_that_lost_its_keys_gets_them_again(reader, change):
    key_file("IMSI", "999700000000002")  # the twin's own, so only the keys tell
    card, flags = make(SJA2), (*BATCH, "--generate-keys", "--export-srsepc", "db.csv")
    program(reader(card), *flags)
    program(card, "-a", ADM, *change, "--yes")
    # A complete batch asks a reader for no card, unless the backups show that one was restored.
    program(reader(card) if "--restore" in change else card, *flags)
    assert held(card, "ADF_USIM/AF20")[2:34] in Path("db.csv").read_text()


def test_an_export_never_silently_takes_another_cards_imsi():
    flags = ("-a", ADM, "-i", IMSI, "--yes", "--export-srsepc", "db.csv", "--generate-keys")
    first, second = (make(model, name=model) for model in ICCIDS)
    for _ in range(2):
        assert "other keys" not in program(first, *flags).output
    exported, before = Path("db.csv").read_text(), contents(second)
    assert f"to the card {ICCIDS[SJA2]}" in program(second, *flags, status=2).output
    assert "db.csv has other keys" in program(second, *flags, "more.csv", "--dry-run").stderr
    assert (Path("db.csv").read_text(), contents(second)) == (exported, before)


@pytest.mark.parametrize("network", ["srsepc", "open5gs", "osmo-hlr"])
def test_each_export_tells_when_its_keys_are_replaced(network):
    key_file("IMSI,Ki,OP", f"{IMSI},{K},{OPC}")
    card, export = make(SJA2), (f"--export-{network}", "out")
    for _ in range(2):  # resuming writes the OP, and programming the OPc that follows from it
        assert "other keys" not in program(card, *BATCH, *export).output
    assert "out has other keys" in program(card, *VALUES, *export, "--dry-run").stderr


@pytest.mark.parametrize(("imsi", "msisdn", "what"), [(IMSI, "2", "IMSI"), (OTHER_IMSI, "+1", "MSISDN")])
def test_rows_that_a_network_cannot_tell_apart_are_refused_before_any_card(sent, imsi, msisdn, what):
    key_file("Ki,OPC,IMSI,MSISDN", f"{K},{OPC},{IMSI},1", f"{OPC},{K},{imsi},{msisdn}")
    card, export = make(SJA2), ("--export-osmo-hlr", "hlr.sql")
    assert f"rows 2 and 3 both have the {what}" in program(card, *BATCH, *export, status=2).output
    assert not sent
    assert "row 3" in program(card, "--csv", "cards.csv", "--yes", *export, status=2).output
    program(card, *BATCH, "--export-srsepc", "db.csv", status=2 if what == "IMSI" else 0)


def test_a_merge_keeps_each_msisdn_to_one_subscriber():
    flags = (*VALUES, "--msisdn", "1234", "--yes", "--export-osmo-hlr", "hlr.sql")
    for _ in range(2):
        program(make(SJA2), *flags)
    assert f"to the IMSI {IMSI}" in program(make(SJA5), *flags, "-i", OTHER_IMSI, status=2).output


def test_check_does_not_pass_what_it_did_not_compare():
    card = make(SJA2)
    key_file("Key", K)
    assert "looks like a key" in program(card, "--csv", "cards.csv", "--check", status=2).output
    key_file("Colour", "red")
    assert "nothing to compare" in program(card, "--csv", "cards.csv", "--check", status=2).output
    program(card, "-a", ADM, "-k", K, "-o", OPC, "--yes")
    assert "not compared; give --adm" in program(card, "--restore", "--check", status=1).output
    assert "does not match" in program(card, "-a", ADM, "--restore", "--check", status=1).output
    program(card, "-a", ADM, "--restore", "--yes")
    program(card, "-a", ADM, "--restore", "--check")


@pytest.mark.parametrize(
    ("model", "files"),
    [(SJA5, {"ADF_USIM/AF20": "11"}), (SJA2, {"3F00/A515/6F20": "10"}), (SJS1, {"3F00/7FCC/6F00": "0103"})],
)
def test_an_algorithm_that_cannot_serve_fails(model, files):
    card = make(model, files, ki=K)
    for mode in ("--yes", "--check"):
        assert "cannot serve" in program(card, "-a", ADM, "-k", K, mode, status=1).output
    assert "not tried" not in program(card, *VALUES, "--yes").output


@pytest.mark.parametrize(("model", "name"), [(SJA5, "3F00/A515/6F21"), (SJS1, "3F00/7FCC/6F01")])
def test_unusual_constants_are_told_everywhere_and_mended(model, name):
    usual = held(make(model), name)
    card, export = make(model, {name: "41"}), ("--export-srsepc", "db.csv", "--yes")
    assert "no export can carry" in program(card, *VALUES, *export, status=1).output
    assert "card's own Milenage constants" in program(card, *VALUES, "--yes").stdout
    assert "constants of its own" in program(card, *VALUES, "--check").stderr
    auth = ("auth", "--card", card, "-k", K, "-o", OPC)
    for adm in ((), ("--adm", ADM)):
        assert "doctor --fix" in usimemu(*auth, *adm, status=1).stdout
    assert "constants" in usimemu("doctor", "--card", card, status=1).stdout
    Path("cards.csv").write_text(f"ICCID,ADM1,IMSI,Ki,OPC\n{_iccid(card)},{ADM},{IMSI},{K},{OPC}\n")
    program(card, *BATCH)
    program(card, *BATCH, *export, status=1)
    assert not Path("db.csv").exists()
    usimemu("doctor", "--card", card, "--fix")
    assert held(card, name) == usual
    usimemu(*auth)


def _iccid(card):
    return bytes.fromhex(held(card, "EF_ICCID"))[::-1].hex()[::-1].rstrip("f")


def test_an_operators_key_without_k():
    key_file("Ki,OPC", f"{K},{OPC}", f",{OPC}")
    card = make(SJA2)
    assert "row 3, column 3 (Ki): K is empty" in program(card, *BATCH, status=2).output
    assert "without K" in program(card, "-a", ADM, "-o", OPC, "--dry-run").stderr


@pytest.mark.parametrize(
    ("model", "files", "flags", "words"),
    [
        (SJA5, {}, ("-f", "001-01"), "001-01 is in EF_FPLMN"),
        (SJA2, {}, (), "service 124"),
        (SJS1, {"EF_DIR": "ff" * 38}, (), "EF_DIR does not list"),
    ],
)
def test_programming_warns_of_what_stops_an_attach(model, files, flags, words):
    warnings = program(make(model, files), *VALUES, *flags, "--yes").stderr
    assert words in warnings and "doctor --fix" in warnings


def test_a_short_imsi_is_legal_but_suspect():
    card = make(SJA5)
    assert "warning" not in program(card, *VALUES, "--yes").stderr
    assert "13 digits" in program(card, "-a", ADM, "-i", IMSI[2:], "--dry-run").stderr
    assert "13 digits" not in program(card, "-a", ADM, "-i", IMSI[2:], "-x", "101", "--dry-run").stderr
