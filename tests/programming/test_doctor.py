import json
from dataclasses import replace
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, SJA2, SJA5, SJS1, card_data, contents, held, make
from usimemu.coding.keys import ADM1, PIN1
from usimemu.errors import LinkError
from usimemu.files.lookup import path_of
from usimemu.programming import computer
from usimemu.programming.treatment import Keys, treat
from usimemu.storage.profiles.loader import built_in_profiles
from usimemu.terminal.pcsc import Reader
from usimemu.terminal.virtual import VirtualLink


def faults(card, *flags, status):
    report = json.loads(usimemu("doctor", "--card", card, "--json", *flags, status=status).stdout)
    return [finding["code"] for finding in report["findings"] if finding["severity"] == "fault"]


def block(data, **more):
    data.pins[PIN1] = replace(data.pins[PIN1], tries=0, **more)


@pytest.mark.parametrize("profile", sorted(set(built_in_profiles()) - {SJA2}))
def test_a_healthy_card_is_left_alone(profile):
    card = make(profile)
    before = contents(card)
    assert faults(card, "--fix", status=0) == [] and contents(card) == before


def test_the_sja2_clones_service_124_is_found_and_mended(shared):
    usimemu("import", shared / "data/card-dumps/sysmoISIM-SJA2.export.txt", "card.usim")
    card = Path("card.usim")
    before = bytes.fromhex(held(card, "EF_UST"))
    assert "service 124" in usimemu("doctor", status=1).output
    assert "mended" in usimemu("doctor", "--fix").output
    assert before[15] & 0x08
    assert bytes.fromhex(held(card, "EF_UST")) == before[:15] + bytes([before[15] & ~0x08]) + before[16:]
    assert faults(card, status=0) == []


@pytest.mark.parametrize(
    ("profile", "files", "code", "name", "mended"),
    [
        ("default", {"EF_FPLMN": "32f41000f110"}, "home-forbidden", "EF_FPLMN", "32f410ffffff"),
        (SJA5, {"DF_GSM/EF_AD": "00000003"}, "ad-differs", "DF_GSM/EF_AD", "00000002"),
        (
            SJA5,
            {"DF_GSM/EF_AD": "00000003", "EF_PLMNsel": "990907"},
            "ad-differs",
            "ADF_USIM/EF_AD",
            "01000803",
        ),
        ("default", {"EF_AD": "000000ff"}, "mnc-length", "EF_AD", "00000002"),
        ("default", {"EF_UST": "02"}, "service-without-files", "EF_UST", "00"),
        ("lab", {"EF_Routing_Indicator": "ffff"}, "suci-empty", "EF_Routing_Indicator", "f0ff"),
        (SJS1, {"ADF_USIM/00FE": "00000000"}, "no-authentications", "ADF_USIM/00FE", "ffffffff"),
        (SJS1, {"EF_DIR": "ff" * 38}, "usim-not-listed", "EF_DIR", "61184f10a0000000871002"),
    ],
)
def test_a_fault_is_found_and_mended(profile, files, code, name, mended):
    card = make(profile, files)
    before = contents(card)
    assert faults(card, status=1) == [code] and contents(card) == before
    assert faults(card, "--fix", status=0) == [code]
    assert held(card, name).startswith(mended) and faults(card, status=0) == []


def test_what_cannot_be_mended_stays_a_fault():
    assert faults(make("default", {"EF_IMSI": "ff" * 9}), "--fix", status=1) == ["no-imsi"]
    assert faults(make(SJA5, {"ADF_USIM/AF20": "11"}), "--fix", status=1) == ["algorithm"]


def test_an_images_blocked_pin_needs_no_key():
    card = make("default", pin="4321", change=lambda data: block(data, puk_tries=0))
    assert faults(card, status=1) == faults(card, "--fix", status=0) == ["pin-blocked"]
    assert usimemu("apdu", "--card", card, "002000010834333231ffffffff").stdout.strip().lower() == "9000"


@pytest.mark.parametrize("profile", [SJA5, "gsm-sim"])
def test_a_physical_cards_blocked_pin_needs_its_puk(profile):
    data = card_data(profile, pin="4321", puk="12345678")
    block(data)
    report = treat(VirtualLink.in_memory(data), Keys({PIN1: b"4321\xff\xff\xff\xff"}), fix=True)
    assert [finding.code for finding in report.remaining] == ["pin-blocked", "unread"]
    keys = Keys({PIN1: b"1111\xff\xff\xff\xff"}, {PIN1: b"12345678"})
    assert treat(VirtualLink.in_memory(data), keys, fix=True).is_healthy
    assert (data.pins[PIN1].tries, data.pins[PIN1].value[:4]) == (3, b"1111")


def test_without_adm1_a_physical_card_gets_what_its_pin_allows():
    data = card_data(SJA2, {"EF_FPLMN": "99f907"})
    report = treat(VirtualLink.in_memory(data), Keys(), fix=True)
    assert [finding.code for finding in report.mended] == ["home-forbidden"]
    assert ["--adm" in finding.remedy for finding in report.remaining if finding.is_fault] == [True]
    assert data.read(path_of("EF_FPLMN")).data == b"\xff" * 12
    assert treat(VirtualLink.in_memory(data), Keys(adm=ADM.encode()), fix=True).is_healthy
    assert data.pins[ADM1].tries == 3


@pytest.mark.parametrize(
    ("readers", "status", "verdicts"),
    [
        ("readers need pyscard: install it", 1, {"pyscard": False}),
        ("cannot reach pcscd", 1, {"pcscd": False}),
        ([], 1, {"pcscd": True, "vpcd": False}),
        ([Reader("OMNIKEY 00 00", False)], 0, {"pcscd": True, "vpcd": None}),
    ],
)
def test_with_no_card_the_computer_is_checked(monkeypatch, readers, status, verdicts):
    def list_readers():
        if isinstance(readers, str):
            raise LinkError(readers)
        return readers

    monkeypatch.setattr(computer, "list_readers", list_readers)
    monkeypatch.setattr(computer, "find_spec", lambda name: object())
    monkeypatch.setattr("usimemu.terminal.pcsc.list_readers", list_readers)
    checks = json.loads(usimemu("doctor", "--json", status=status).stdout)["checks"]
    assert {check["part"]: check["passed"] for check in checks}.items() >= verdicts.items()


def findings(card, *flags):
    report = json.loads(usimemu("doctor", "--card", card, "--json", *flags, status=None).stdout)
    return {finding["code"]: finding for finding in report["findings"]}


@pytest.mark.parametrize("name", ["SIM-GR1", "USIM-SJS1", "ISIM-SJA5-S17"])
def test_the_clone_of_a_sound_card_has_none_of_these_faults(shared, name):
    usimemu("import", shared / f"data/card-dumps/sysmo{name}.export.txt", "card.usim")
    assert not {"no-access", "list-invalid", "location-barred", "suci-on-card"} & findings("card.usim").keys()


def test_an_sja2_cannot_compute_a_suci():
    card = make(SJA2, {"DF_5GS/EF_SUCI_Calc_Info": "a0020000", "EF_Routing_Indicator": "f0ff"})
    usimemu("write", "EF_UST", "on=125", "--card", card)
    assert (
        usimemu("apdu", "--card", card, "00A4040C07A0000000871002", "8078000100").stdout.split()[1] == "6d00"
    )
    assert faults(card, status=1) == faults(card, "--fix", status=0) == ["suci-on-card"]
    assert bytes.fromhex(held(card, "EF_UST"))[15] & 0x18 == 0x08


def test_the_empty_copy_is_named_with_the_service_that_selects_it():
    card = make(SJA5, {"DF_5GS/EF_SUCI_Calc_Info": "a0020000"})
    usimemu("write", "EF_UST", "{on: [124, 125]}", "--card", card)
    found = findings(card, "--fix")["suci-empty"]
    assert (
        "ADF_USIM/DF_SAIP/EF_SUCI_Calc_Info (the copy that service 125 selects) is empty" in found["message"]
    )
    assert bytes.fromhex(held(card, "EF_UST"))[15] & 0x18 == 0x08


@pytest.mark.parametrize(
    ("name", "access"),
    [
        ("ADF_USIM/EF_EPSLOCI", "update: ADM1"),
        ("ADF_USIM/EF_Keys", "update: NEV"),
        ("DF_GSM/EF_Kc", "update: PIN2"),
        ("DF_5GS/EF_5GS3GPPNSC", "update: ADM1"),
        ("ADF_USIM/EF_AD", "read: NEV"),
    ],
)
def test_a_file_that_the_me_may_not_use_is_a_fault(name, access):
    Path("own.yaml").write_text(f"format: 1\nbase: lab\nfiles:\n  {name}: {{access: {{{access}}}}}\n")
    card = "own.usim"
    usimemu("new", card, "--profile", "own.yaml")
    assert faults(card, "--fix", status=1) == ["no-access"] and name in findings(card)["no-access"]["message"]


@pytest.mark.parametrize(
    ("name", "text", "mended"),
    [
        ("EF_FPLMN", "fff11f32f410", "ffffff32f410"),
        ("EF_OPLMNwAcT", "32f410ffff0af1104000", "32f410ffffffffff0000"),
        ("EF_PLMNsel", "00ffff", "ffffff"),
    ],
)
def test_rubbish_in_a_network_list_is_taken_out(name, text, mended):
    card = make(SJA5, {name: text})
    assert set(faults(card, status=1)) == set(faults(card, "--fix", status=0)) == {"list-invalid"}
    assert held(card, name).startswith(mended)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("EF_IMPI", "none", "EF_IMPI is empty"),
        ("EF_IMPI", "001010123456789", "EF_IMPI is malformed"),
        ("EF_IMPI", "001010123456780@ims.mnc001.mcc001.3gppnetwork.org", "another IMSI"),
        ("EF_IMPU", "001010123456789@example.org", "EF_IMPU is malformed"),
        ("EF_IMPU", "sip:a@ims.mnc070.mcc999.3gppnetwork.org", "another network"),
        ("EF_DOMAIN", "ims.mnc01.mcc001.3gppnetwork.org", "another network"),
        ("EF_DOMAIN", "ims example", "EF_DOMAIN is malformed"),
        ("EF_DOMAIN", "ims.example.org", None),
        ("EF_IMPU", "tel:+15550100", None),
    ],
)
def test_a_bad_isim_identity_is_a_warning(name, text, words):
    card = make("lab")
    usimemu("write", name, text, "--card", card)
    found = findings(card).get("isim-identity")
    assert found is None if words is None else words in found["message"] and found["severity"] == "warning"


BARRED = {"EF_LOCI": "ff" * 9 + "ff02", "EF_EPSLOCI": "ff" * 17 + "02", "EF_5GS3GPPLOCI": "ff" * 19 + "02"}


def test_a_barred_location_is_cleared_with_the_forbidden_list():
    card = make("lab", BARRED | {"EF_FPLMN": "00f110"})
    assert set(faults(card, "--fix", status=0)) == {"home-forbidden", "location-barred"}
    assert [held(card, name)[-2:] for name in BARRED] == ["01"] * 3
    assert set(faults(make("lab", BARRED), status=1)) == {"location-barred"}
    assert (
        faults(make("lab", BARRED | {"EF_FPLMN": "32f410"}), status=0) == []
    )  # a foreign network refused it


def test_rubbish_in_a_list_of_names_is_a_warning():
    card = make("lab", {"ADF_USIM/EF_OPL": "fff11f0000fffe01"})
    assert "warning: ADF_USIM/EF_OPL is invalid" in usimemu("doctor", "--card", card).stdout
