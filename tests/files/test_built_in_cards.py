"""The built-in profiles hold the bytes that their standards print."""

import re
from functools import cache

import pytest

from usimemu.coding.identities import Iccid
from usimemu.coding.path import DF_GSM, ISIM, USIM
from usimemu.files.catalogue.index import SERVICE_TABLES
from usimemu.files.codecs.services import services_on
from usimemu.files.lookup import codec_of, find, full_name, path_of
from usimemu.storage.profiles.loader import load_profile

NAMES = ["default", "gsm-sim", "31.121-default", "31.121-eutran", "31.121-5g", "test-usim", "lab"]
ANY_KEY = "xx" * 32
COUNTS = "8204 00000000 8304 00000001 840101"
# The toolkit, downloads, call control, GBA and MBMS: a terminal would send commands that nothing serves.
UNSERVED = {
    DF_GSM: {25, 26, 27, 28, 29, 37, 41, 42},
    USIM: {28, 29, 30, 31, 32, 54, 68, 69, 87},
    ISIM: {2, 8, 9},
}


@cache
def card(name):
    return load_profile(name).data


def contents(name, file):
    path = next(path for path in find(file) if path in card(name).files)
    return card(name).contents[card(name).files[path].link or path]


@pytest.mark.parametrize(
    ("name", "file", "pattern"),
    [
        ("gsm-sim", "IMSI", "05 29 64 18 53 97 FF FF FF"),
        ("gsm-sim", "LOCI", "FFFFFFFF 42F618 0001 FF 00"),
        ("gsm-sim", "Kc", "xx" * 8 + "01"),
        ("gsm-sim", "FPLMN", "FF" * 12),
        ("default", "IMSI", "08 09 10 10 10 32 54 76 98"),
        ("default", "FPLMN", "FF" * 12),
        ("31.121-default", "IMSI", "06 21 64 80 31 75 F9 FF FF"),
        ("31.121-default", "AD", "00000003"),
        ("31.121-default", "LOCI", "FFFFFFFF 421680 0001 FF 00"),
        ("31.121-default", "PSLOCI", "FFFFFFFF FFFFFF 421680 0001 05 00"),
        ("31.121-default", "ACC", "0080"),
        ("31.121-default", "EST", "00"),
        ("31.121-default", "FPLMN", "321400 322400 323400 324400 325400 326400"),
        ("31.121-default", "ADN", "414243" + "xx" * 28 + "46 038121F3" + "FF" * (10 + 9 * 46)),
        ("31.121-eutran", "EPSLOCI", "0BF6 421680 0001 02 66431122 421680 0001 01"),
        ("31.121-eutran", "EPSNSC", f"A034 800107 8120 {ANY_KEY} {COUNTS}"),
        (
            "31.121-eutran",
            "ACSGL",
            "A015 8003421680 810602020000005F 810603030000007F A00D 8003421480 810608080000011F (FF)*",
        ),
        ("31.121-eutran", "CSGT", "8913 80 0047 0072 006F 0075 0070 0020 004F 004E 0045" + "FF" * 9 + "89.*"),
        ("31.121-eutran", "HNBN", "8011 80 0048 006F 006D 0065 0020 004F 004E 0045" + "FF" * 11 + "80.*"),
        ("31.121-5g", "IMSI", "08 29 64 80 31 75 39 75 39"),
        ("31.121-5g", "5GS3GPPLOCI", "FF" * 13 + "421680 000000 01"),
        ("31.121-5g", "Routing_Indicator", "71FF0000"),
        ("31.121-5g", "5GSN3GPPNSC", f"A037 800107 8120 {ANY_KEY} {COUNTS} 850101"),
        (
            "31.121-5g",
            "SUCI_Calc_Info",
            f"A006 020101020000 A16B 80011B 8141 04 {ANY_KEY * 2} 80011E 8120 {ANY_KEY}",
        ),
    ],
)
def test_printed_bytes(name, file, pattern):
    assert re.fullmatch(pattern.replace(" ", "").replace("x", "."), contents(name, file).hex().upper())


def test_the_selectors_and_public_keys_are_those_of_ts_31_121(shared):
    sheet = (shared / "facts" / "test-cards.md").read_text()
    printed = re.findall(r"^- (?:Default|E-UTRAN/EPC|5G-NR): `([0-9A-F ]+)`", sheet, re.MULTILINE)
    ours = [contents(name, file) for file in ("PLMNwAcT", "OPLMNwAcT") for name in NAMES[2:5]]
    assert ours == [bytes.fromhex(text) for text in printed]
    keys = [bytes.fromhex(key) for key in re.findall(r"Home network key \d+ .*`([0-9A-F ]+)`", sheet)]
    assert [key in contents("31.121-5g", "SUCI_Calc_Info") for key in keys] == [True, True]


@pytest.mark.parametrize("name", NAMES)
def test_every_file_is_valid_and_only_working_services_are_on(name):
    data = card(name)
    for path, held in data.contents.items():
        for record in data.files[path].header.split(held):
            assert codec_of(path).decode(record).problems == [], full_name(path)
    for top, unserved in UNSERVED.items():
        table = SERVICE_TABLES[top]
        assert not services_on(table, data.contents.get(table, b"")) & unserved
    iccid = Iccid.from_bytes(contents(name, "ICCID"))
    assert (len(iccid.digits), iccid.has_check_digit) == (19, True)
    assert not data.pins[0x01].enabled


def test_the_sim_has_no_application():
    assert not card("gsm-sim").uicc
    assert not [path for path in card("gsm-sim").files if path.aid or path == path_of("DIR")]


def test_the_lab_card_hides_its_suci_schemes_from_the_me():
    assert [path in card("lab").files for path in find("SUCI_Calc_Info")] == [False, True]
