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
