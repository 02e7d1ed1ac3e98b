"""Cases 27.5 and 27.5a against every byte string that TS 51.010-1 prints for them."""

import json

import pytest

from support.cli import usimemu
from usimemu.conformance.evidence import Evidence, History
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.files.history import Contents, Event, Observation
from usimemu.files.lookup import path_of

IMSI = {"mnc2": "082964181111111111", "mnc3": "082964181311111111"}
FPLMN_BEFORE = {"mnc2": "32f42032f43032f44032f450", "mnc3": "323420324430325440326450"}
FPLMN_AFTER = {"mnc2": "32f43032f44032f45032f410", "mnc3": "324430325440326450322410"}
BEFORE = {
    ("27.5", "mnc2"): {"EF_LOCI": "3254769832f4100000ff00", "EF_Kc": "xxxxxxxxxxxxxxxx02"},
    ("27.5", "mnc3"): {"EF_LOCI": "325476983224100000ff00", "EF_Kc": "xxxxxxxxxxxxxxxx02"},
    ("27.5a", "mnc2"): {"EF_LOCIGPRS": "d765432144332232f41000000100", "EF_KcGPRS": "xxxxxxxxxxxxxxxx04"},
    ("27.5a", "mnc3"): {"EF_LOCIGPRS": "d765432144332232241000000100", "EF_KcGPRS": "xxxxxxxxxxxxxxxx04"},
}
AFTER = {
    ("27.5", "mnc2"): {"EF_LOCI": "4365870932f460xxxxxx00", "EF_Kc": "xxxxxxxxxxxxxxxx07"},
    ("27.5", "mnc3"): {"EF_LOCI": "43658709327460xxxxxx00", "EF_Kc": "xxxxxxxxxxxxxxxx07"},
    ("27.5a", "mnc2"): {"EF_LOCIGPRS": "d876543255443332f46000010500", "EF_KcGPRS": "xxxxxxxxxxxxxxxx07"},
    ("27.5a", "mnc3"): {"EF_LOCIGPRS": "d876543255443332746000010500", "EF_KcGPRS": "xxxxxxxxxxxxxxxx07"},
}
each_case = pytest.mark.parametrize(("clause", "variant"), list(AFTER))


def verdicts(case, files):
    written = [
        Observation(Event.WRITTEN, path_of(f"DF_GSM/{name}"), Contents(data)) for name, data in files.items()
    ]
    result = judge(case, Evidence("test", written, History.WHOLE, lambda path: path, str))
    return result.verdict, {check.file: check.verdict for check in result.checks}


@each_case
def test_the_card_starts_with_the_printed_bytes(clause, variant, tmp_path):
    image = tmp_path / "card.usim"
    usimemu("new", image, "--case", clause, "--variant", variant)
    for name, pattern in {
        **BEFORE[clause, variant],
        "EF_IMSI": IMSI[variant],
        "EF_FPLMN": FPLMN_BEFORE[variant],
    }.items():
        found = usimemu("read", name, "--hex", "--card", image).stdout.strip()
        assert (
            "".join("x" if wanted == "x" else digit for digit, wanted in zip(found, pattern, strict=True))
            == pattern
        )
    assert usimemu("apdu", "--card", image, "00a40004023f00").stdout == "6e00\n"
    report = json.loads(usimemu("verify", "--expect", clause, "--card", image, "--json", status=3).stdout)
    assert report["variant"] == variant
    assert {c["file"]: c["expected"] for c in report["checks"]} == {
        **AFTER[clause, variant],
        "EF_FPLMN": FPLMN_AFTER[variant],
    }


@each_case
def test_every_fixed_bit_counts_and_no_free_one_does(clause, variant):
    case, patterns = load_case(clause, variant), {**AFTER[clause, variant], "EF_FPLMN": FPLMN_AFTER[variant]}
    right = {name: bytes.fromhex(pattern.replace("x", "0")) for name, pattern in patterns.items()}
    assert verdicts(case, right)[0] == "pass"
    for name, data in right.items():
        for offset in range(len(data)):
            wanted = "pass" if patterns[name][2 * offset] == "x" else "fail"
            for bit in range(8):
                changed = data[:offset] + bytes([data[offset] ^ 1 << bit]) + data[offset + 1 :]
                assert verdicts(case, {**right, name: changed}) == (
                    wanted,
                    {**dict.fromkeys(right, "pass"), name: wanted},
                )


def test_osmocombb_fails_on_the_key_that_it_never_wrote(shared):
    command = ["verify", "--expect", "27.5.5", "--trace", shared / "data/traces/osmocombb-27.5.apdu"]
    report = json.loads(usimemu(*command, "--json", status=1).stdout)
    assert (report["case"], report["variant"], report["verdict"]) == ("51.010-1/27.5", "mnc2", "fail")
    assert [(c["file"], c["verdict"], c["written"]) for c in report["checks"]] == [
        ("EF_LOCI", "pass", True),
        ("EF_Kc", "fail", False),
        ("EF_FPLMN", "pass", True),
    ]
    assert report["checks"][1]["actual"] == "0123456789abcdef02"
    assert len(report["not_observed"]) >= 4
    text = usimemu(*command, status=1).stdout
    assert (
        "byte 9" in text and "sequence: expected 07 (none), found 02 (2)" in text and "never written" in text
    )


def test_a_network_with_its_own_tmsi(tmp_path):
    card = ["--card", tmp_path / "card.usim"]
    usimemu("new", card[1], "--case", "27.5", "--set", "tmsi=1A2B3C4D")
    usimemu("write", *card, "EF_LOCI", "--hex", "1a2b3c4d32f4600001ff00")
    usimemu("write", *card, "EF_Kc", "sequence=7")
    usimemu("fplmn", "add", "234-01", *card)
    assert "Edited with usimemu" in usimemu("verify", "--expect", "27.5.5", *card).stdout
    usimemu("verify", "--expect", "27.5.5", *card, "--set", "tmsi=43658709", status=1)


@pytest.mark.parametrize(
    "setting", ["tmsi=1A2B3C", "tmsi=1A2B3C4D5E", "tmsi=zz", "accepting=2340", "tmis=1A2B3C4D", "tmsi"]
)
def test_a_bad_setting_is_refused_and_not_judged(setting, tmp_path):
    usimemu("new", tmp_path / "card.usim", "--case", "27.5")
    usimemu("verify", "--expect", "27.5", "--card", tmp_path / "card.usim", "--set", setting, status=2)
