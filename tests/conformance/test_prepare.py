"""Putting an existing card into a case's initial state."""

import pytest

from support.cards import card_data
from support.cli import usimemu
from usimemu.coding.keys import ADM1
from usimemu.conformance.library import load_case
from usimemu.conformance.prepare import prepare_card
from usimemu.errors import CardError
from usimemu.files.lookup import path_of
from usimemu.storage.images.image import read_image
from usimemu.terminal.client import CardClient
from usimemu.terminal.virtual import VirtualLink


def hex_of(data, name):
    return data.read(path_of(name)).data.hex()


def test_an_image_takes_the_cases_sizes_and_keeps_its_keys(tmp_path):
    image, profile = tmp_path / "card.usim", tmp_path / "long.yaml"
    profile.write_text("base: default\nfiles: {EF_FPLMN: {size: 30}, EF_PLMNsel: [262-01]}")
    usimemu("new", image, "--profile", profile, "--ki", "11" * 16, "--pin", "4321")
    usimemu("write", "EF_SPN", "Mine", "--card", image)
    assert "has a USIM" in usimemu("prepare", "27.5", "--variant", "mnc3", "--card", image).stderr
    data, preparation, _, writes, *_ = read_image(image)
    assert hex_of(data, "EF_FPLMN") == "323420324430325440326450"
    assert (hex_of(data, "EF_AD")[-2:], hex_of(data, "EF_PLMNsel")[:6]) == ("03", "ffffff")
    assert b"Mine".hex() in hex_of(data, "EF_SPN")
    assert (data.credentials.k, preparation.variant, writes) == (b"\x11" * 16, "mnc3", [])


def test_a_card_without_the_files_is_refused(tmp_path):
    usimemu("new", tmp_path / "card.usim", "--profile", "test-usim")
    assert "has no DF_GSM/" in usimemu("prepare", "27.5", "--card", tmp_path / "card.usim", status=2).stderr


def test_a_physical_card_keeps_its_sizes_and_is_warned_of_them():
    data = card_data("base: default\nfiles: {EF_FPLMN: {size: 15}}")
    prepared = prepare_card(CardClient(VirtualLink.in_memory(data)), load_case("27.5"), adm=b"88888888")
    assert hex_of(data, "EF_FPLMN") == "32f42032f43032f44032f450ffffff"
    assert hex_of(data, "EF_IMSI") == "082964181111111111"
    assert any("EF_FPLMN has 15 bytes" in warning for warning in prepared.warnings)


@pytest.mark.parametrize(
    ("profile", "adm", "words", "tries"),
    [
        ("", None, "needs ADM1", 3),
        ("", b"00000000", "2 tries left", 2),
        ("pins: {ADM1: {tries: 2}}", b"88888888", "--force-adm", 2),
        ("files: {EF_FPLMN: {size: 9}}", b"00000000", "too few", 3),
        ("files: {DF_GSM/EF_Kc: {access: {update: NEV}}}", b"00000000", "never allows", 3),
    ],
)
def test_nothing_is_written_unless_everything_can_be(profile, adm, words, tries):
    data = card_data(f"base: default\n{profile}")
    before = dict(data.contents)
    with pytest.raises(CardError, match=words):
        prepare_card(CardClient(VirtualLink.in_memory(data)), load_case("27.5"), adm=adm)
    assert (data.contents, data.pins[ADM1].tries) == (before, tries)


def test_services_follow_the_case():
    data = card_data("base: 31.121-eutran")
    for case, eps in (("31.121/11.2", False), ("31.121/11.1", True)):
        prepare_card(CardClient(VirtualLink.in_memory(data)), load_case(case), adm=data.pins[ADM1].value)
        assert bool(data.read(path_of("EF_UST")).data[10] & 0x10) is eps  # service 85


def test_an_image_remembers_its_values_in_every_variant_until_it_is_prepared_anew(tmp_path):
    card = ["--card", tmp_path / "card.usim"]
    usimemu("run", "9.2.1.2.9", "--set", "plmn3=262-02", *card)
    usimemu("verify", "--expect", "9.2.1.2.9", "--variant", "eutran", *card)
    assert (
        "prepared for another case" in usimemu("verify", "--expect", "9.2.1.2.7", *card, status=None).stdout
    )
    assert "--set plmn3=262-02; that no longer holds" in usimemu("prepare", "9.2.1.2.9", *card).stderr


def test_a_home_network_with_a_three_digit_mnc():
    usimemu("run", "9.2.1.1.7", "--set", "home=310-410", "--set", "imsi=310410123456789")


def test_a_physical_card_keeps_the_rest_of_its_ef_ad():
    data = card_data("base: default\nfiles: {EF_AD: {hex: 01000802ff}}")
    prepare_card(CardClient(VirtualLink.in_memory(data)), load_case("27.5", "mnc3"), adm=b"88888888")
    assert hex_of(data, "EF_AD") == "01000803ff"


def test_derived_isim_identities_follow_the_cases_imsi(tmp_path):
    card = ["--card", tmp_path / "card.usim"]
    usimemu("new", card[1], "--profile", "lab")
    usimemu("prepare", "5.1.6", *card)
    assert "2460813579@ims.mnc081.mcc246.3gppnetwork.org" in usimemu("read", "EF_IMPI", *card).stdout


def test_one_5g_image_serves_cases_with_other_services_keys_and_pins(tmp_path):
    card = ["--card", tmp_path / "card.usim"]
    usimemu("new", card[1], "--case", "5.3.3")
    for name in ("5.3.2", "5.3.12", "15.2.2", "15.2.5", "15.2.3", "6.1.7"):
        usimemu("run", name, *card)
    assert "other key references" in usimemu("prepare", "6.1.10", *card, status=2).stderr
    assert "has no ADF_USIM/DF_5GS/EF_SUPI_NAI" in usimemu("prepare", "5.6.1", *card, status=2).stderr


def test_a_card_that_was_suspended_in_one_case_is_powered_off_in_the_next(tmp_path):
    usimemu("new", tmp_path / "card.usim", "--case", "13.4")
    usimemu("run", "14.3", "--card", tmp_path / "card.usim")


def test_the_pins_of_a_physical_card_are_never_touched():
    data = card_data("base: 31.121-default\npins: {PIN1: {value: 1111}}")
    before = dict(data.pins)
    prepared = prepare_card(CardClient(VirtualLink.in_memory(data)), load_case("6.1.3"), adm=b"88888888")
    assert data.pins == before
    assert "can block this one for good" in prepared.warnings[0]
