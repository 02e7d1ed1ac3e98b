"""`verify --nas` on what OsmocomBB and srsUE really sent. The right verdicts are in the data's READMEs."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.cli import usimemu
from usimemu import verify_capture

STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}


@pytest.fixture(autouse=True)
def pycrate(need_module):
    need_module("pycrate_mobile")


def verified(case, *options):
    run = usimemu("verify", "--expect", case, "--json", *options, status=None)
    result = json.loads(run.stdout)
    assert run.exit_code == STATUS[result["verdict"]]
    return result, {step["step"]: step["verdict"] for step in result["steps"]}


def srsue(shared, run, *patterns):
    folder = shared / "data/nas/srsue" / run
    return [part for pattern in patterns for path in sorted(folder.glob(pattern)) for part in ("--nas", path)]


def test_osmocombb_passes_every_step_and_fails_the_key_alone(shared):
    capture = shared / "data/nas/osmocombb-27.5.pcapng.gz"
    reports = ("--junit", "report.xml", "--html", "report.html")
    result, steps = verified("27.5.5", "--nas", capture, "--trace", capture, *reports)
    assert steps == dict.fromkeys("abcdfhi", "pass")
    assert [check["file"] for check in result["checks"] if check["verdict"] != "pass"] == ["EF_Kc"]
    assert (result["verdict"], result["not_observed"]) == ("fail", [])
    assert ElementTree.parse("report.xml").find(".//system-out").text.count("PASS step ") == 7
    assert "LOCATION UPDATING REJECT" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("run", "case", "files", "options", "expected"),
    [
        ("reject-03-plain", "9.2.1.2.5", "enb*", (), {"7": "fail"}),
        ("reject-03-protected", "9.2.1.2.5", "ue*", (), {"7": "fail"}),
        ("reject-07-protected", "9.2.1.2.8", "enb*", (), {"8": "pass"}),
        ("reject-07-plain", "9.2.1.2.8", "ue*", (), {"8": "pass"}),
        ("reject-11-plain", "9.2.1.1.13", "enb*", ("--ran-on", "60"), {"6": "pass"}),
        ("reject-11-protected", "9.2.1.1.13", "ue*", ("--ran-on", "60"), {"6": "pass"}),
        ("reject-15-protected", "9.2.1.2.13", "ue*", ("--ran-on", "60"), {"7": "pass"}),
        ("reject-13-plain", "9.2.1.2.11", "enb*", (), {"3": "inconclusive"}),
        ("reject-13-plain", "9.2.1.2.11", "enb*", ("--set", "plmn3=001-03"), {"6": "fail"}),
        ("reject-13-protected", "9.2.1.2.11", "ue*", (), {"6": "fail"}),
        ("reject-15-plain", "9.2.1.2.13", "ue*", (), {"7": "inconclusive"}),
        ("reject-15-plain", "9.2.1.2.13", "ue*", ("--ran-on", "60"), {"7": "pass"}),
        ("no-answer-early-release", "9.2.1.2.15", "enb*", (), {"5": "inconclusive"}),
        ("no-answer-early-release", "9.2.1.2.15", "enb*", ("--time-scale", "1.5"), {"5": "pass"}),
    ],
)
def test_srsue_on_the_air(shared, run, case, files, options, expected):
    variant = ("--variant", "eutran") if case != "9.2.1.1.13" else ()
    _, steps = verified(case, *variant, *srsue(shared, run, files), *options)
    assert expected.items() <= steps.items()
    assert ("fail" in steps.values()) == ("fail" in expected.values())


THIRD_PLMN, RAN_ON = ("--set", "plmn3=001-03"), ("--ran-on", "45")


@pytest.mark.parametrize(
    ("run", "case", "options", "failing", "passing"),
    [
        ("accept-paging", "9.2.1.2.1", (), "3", ""),
        ("cells-11", "9.2.1.1.13", THIRD_PLMN, "12", ""),
        ("cells-12", "9.2.1.2.10", RAN_ON, "", "6 11"),
        ("no-answer", "9.2.1.2.15", (), "5", ""),
        ("no-answer", "9.2.1.2.15", ("--time-scale", "1.45"), "5", ""),
        ("no-answer-early-release", "9.2.1.2.15", (), "", ""),
        ("no-answer-visited", "9.2.1.2.15", ("--set", "tai1=001-02/0007"), "12", ""),
        *(
            (f"reject-{cause:02}-{how}", *rest)
            for how in ("plain", "protected")
            for cause, *rest in (
                (3, "9.2.1.2.5", (), "7", ""),
                (7, "9.2.1.2.8", (), "", "8"),
                (11, "9.2.1.1.13", RAN_ON, "", "6"),
                (13, "9.2.1.2.11", THIRD_PLMN, "6", ""),
                (15, "9.2.1.2.13", (*THIRD_PLMN, *RAN_ON), "", "7"),
            )
        ),
    ],
)
def test_srsue_with_all_files_of_a_run(shared, run, case, options, failing, passing):
    variant = ("--variant", "eutran") if case not in ("9.2.1.1.13", "9.2.1.2.1", "9.2.1.2.10") else ()
    card = ("--trace", shared / "data/nas/srsue" / run / "card.pcap")
    result, steps = verified(case, *variant, *srsue(shared, run, "enb*", "ue*"), *card, *options)
    assert [step for step in steps if steps[step] == "fail"] == failing.split()
    assert all(steps[step] == "pass" for step in passing.split())
    assert result["verdict"] != "pass"
    if run == "cells-12":
        assert (result["verdict"], result["cause"]) == ("fail", "the ME wrote nothing to this card")


@pytest.mark.parametrize("files", ["enb*", "ue*"])
def test_one_side_alone_does_not_show_that_srsue_keeps_its_connection(shared, files):
    result, _ = verified("9.2.1.2.15", "--variant", "eutran", *srsue(shared, "no-answer", files))
    assert result["verdict"] == "inconclusive"


AS_PLAYED = """format: 2
values: {imsi: "001010123456789", guti: 001-01/0001/01/00000001}
card: {base: test-usim}
cells: {A: {rat: eutran, tai: 001-01/0001}, C: {rat: eutran, tai: 001-01/0003}}
steps:
  - {step: 1, text: Go., cells: A, power: on, receive: ATTACH REQUEST, register: {guti: $guti}, release: yes}
  - {step: ps, text: Page., check: yes, page: {cell: A, domain: ps, guti: $guti, answer: yes}, release: yes}
  - {step: cs, text: Page., %s, release: yes}
  - {step: tau, text: Move., check: yes, cells: C, receive: {message: TRACKING AREA UPDATE REQUEST, cell: C}}
"""


@pytest.mark.parametrize(
    ("paging", "expected"),
    [
        ("page: {cell: A, domain: cs, guti: $guti}", {"ps": "pass", "tau": "fail"}),
        (
            "check: yes, page: {cell: A, domain: cs, guti: $guti, answer: yes}",
            {"ps": "pass", "cs": "inconclusive", "tau": "inconclusive"},
        ),
    ],
)
def test_srsue_is_paged_and_then_moved_out_of_its_areas(shared, paging, expected):
    """The run's network left 9.2.1.2.1 at the accept, so this case has the steps that it did play."""
    Path("paging.yaml").write_text(AS_PLAYED % paging)
    assert verified("paging.yaml", *srsue(shared, "accept-paging", "enb*", "ue*"))[1] == expected


@pytest.mark.parametrize("run", ["attach-eea1-eia1", "attach-eea2-eia2", "attach-eea3-eia3"])
def test_ciphered_steps_need_the_keys_or_the_cards_trace(shared, run):
    Path("attach.yaml").write_text(
        "format: 1\ncard: {base: test-usim}\ncells: {A: {rat: eutran, tai: 001-01/0007}}\nsteps:\n"
        "  - {step: 1, text: Go., check: yes, cells: A, power: on, receive: ATTACH REQUEST, register: yes}\n"
    )
    folder = shared / "data/nas/srsue"
    row = next(line for line in (folder / "user_db.csv").read_text().splitlines() if line[0] != "#").split(
        ","
    )
    capture = srsue(shared, run, "epc*")
    for given in (("--ki", row[3], "--opc", row[5]), ("--trace", folder / run / "card.pcap")):
        assert verified("attach.yaml", *capture, *given)[1] == {"1": "pass"}
    result, steps = verified("attach.yaml", *capture)
    assert steps == {"1": "inconclusive"} and "could not be read" in result["steps"][0]["reason"]
    assert verify_capture(capture[1], "attach.yaml", ki=row[3], opc=row[5]).steps[0].verdict == "pass"
    with pytest.warns(UserWarning, match="keys at hand are not those"):
        assert verify_capture(capture[1], "attach.yaml", ki=row[3]).steps[0].verdict == "inconclusive"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--time-scale", "2"), "give one with --nas"),
        (("--nas", "missing.pcap"), "missing.pcap"),
        (("--nas", "x", "--time-scale", "nan"), "expected 1 to 100"),
        (("--nas", "x", "--ran-on", "-1"), "cannot run on"),
        (("--nas", "x", "--opc", "00"), "need --ki"),
    ],
)
def test_bad_options(options, words):
    assert words in usimemu("verify", "--expect", "27.5", *options, status=2).output
