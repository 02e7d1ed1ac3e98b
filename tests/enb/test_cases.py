"""The LTE cases over S1AP as bytes, with test eNBs in front of the reference ME."""

import json
import subprocess
from functools import cache

import pytest

from support.cli import usimemu
from support.enb import Rig
from usimemu.bench.enb.needs import enbs_needed, obstacle
from usimemu.bench.runner import run_case
from usimemu.conformance.library import built_in_ids, find_case, load_case
from usimemu.conformance.steps.script import playable_script
from usimemu.trace.recorder import open_recorder

NAMES = [name.partition("/")[2] for name in built_in_ids() if name.startswith("36.523-1/")]


@cache
def variants(name):
    cases = (load_case(name, variant) for variant in find_case(name).variants)
    return [case for case in cases if not obstacle(playable_script(case))]


@cache
def played(name):
    rigs = [Rig(case) for case in variants(name)]
    for rig in rigs:
        rig.play()
    return rigs


def failures(result):
    steps = [check.step for check in result.steps if check.verdict == "fail"]
    return result.verdict, steps, [check.file for check in result.checks if check.verdict == "fail"]


def verified(rig, path):
    case = rig.run.result.case
    words = "verify", "--expect", case.id, "--variant", case.variant, "--json"
    found = json.loads(usimemu(*words, "--nas", rig.capture(path), "--trace", path, status=None).stdout)
    return found["verdict"], [step["step"] for step in found["steps"] if step["verdict"] == "fail"][:1]


@pytest.mark.parametrize("name", NAMES)
def test_every_variant_for_eutran_alone_passes_and_so_does_its_capture(name, tmp_path):
    own = {variant for variant in find_case(name).variants if variant.startswith("eutran")}
    assert len(NAMES) == 17
    assert variants(name) and own <= {case.variant for case in variants(name)}
    for rig in played(name):
        result = rig.run.result
        assert (result.verdict, result.not_observed) == ("pass", ()), result.case.variant
    assert verified(played(name)[0], tmp_path / "run.pcapng") == ("pass", [])


def test_tshark_finds_nothing_malformed(need, tmp_path):
    path = tmp_path / "all.pcapng"
    with open_recorder(path) as recorder:
        for rig in (rig for name in NAMES for rig in played(name)):
            rig.live.capture(rig.run, recorder)
    fields = "-Tfields", "-e", "_ws.col.Info", "-e", "_ws.expert.message", "-e", "_ws.malformed"
    output = subprocess.run(
        [need("tshark"), "-r", path, "-Y", "sctp", *fields], capture_output=True, text=True
    )
    rows = [line.split("\t") for line in output.stdout.splitlines()]
    assert [row for row in rows if any(row[1:])] == []
    for words in (
        "S1SetupResponse",
        "InitialContextSetupRequest, Attach accept, Activate default EPS bearer context request",
        "Attach reject (PLMN not allowed)",
        "Tracking area update accept",
        "DownlinkNASTransport, Detach request",
        "Paging",
        "UEContextReleaseCommand",
    ):
        assert any(words in row[0] for row in rows), words


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("9.2.1.1.7", "keep-equivalent-plmns"),
        ("9.2.1.1.7", "ignore-fplmn"),
        ("9.2.1.1.13", "fplmn-not-removed"),
        ("9.2.1.2.1", "ignore-tai-list"),
        ("9.2.1.2.2", "keep-tmsi"),
        ("9.2.1.2.3", "short-t3402"),
        ("9.2.1.2.4", "keep-tmsi"),
        ("9.2.1.2.5", "keep-card-valid"),
        ("9.2.1.2.6", "keep-guti"),
        ("9.2.1.2.7", "keep-key-sequence"),
        ("9.2.1.2.8", "keep-card-valid"),
        ("9.2.1.2.9", "fplmn-not-stored"),
        ("9.2.1.2.10", "ignore-forbidden-areas"),
        ("9.2.1.2.11", "ignore-forbidden-areas"),
        ("9.2.1.2.12", "ignore-gprs-forbidden"),
        ("9.2.1.2.13", "keep-tmsi"),
        ("9.2.1.2.14", "trust-plain-reject"),
        ("9.2.1.2.15", "short-t3402"),
    ],
)
def test_a_fault_fails_as_it_does_in_process_and_in_the_capture(name, fault, tmp_path):
    case = variants(name)[0]
    rig = Rig(case, fault)
    found = failures(rig.play())
    assert found[0] == "fail"
    assert found == failures(run_case(case, fault=fault).result)
    assert verified(rig, tmp_path / "run.pcap") == ("fail", found[1][:1])


def test_with_a_physical_card_the_air_is_judged_and_the_user_is_told_when_to_verify():
    rig = Rig(load_case("9.2.1.2.9", "eutran", {"plmn3": "310-410"}), served=False)
    result = rig.play()
    command = "usimemu verify --expect 36.523-1/9.2.1.2.9 --variant eutran --set plmn3=310-410 --at"
    assert ([step.verdict for step in result.steps], result.checks) == (["pass"] * 3, ())
    assert any(text.endswith(f"{command} 7") for text in rig.console.told)
    assert result.notes[-1].endswith(f"{command} end")


def test_the_manual_says_how_many_enbs_each_case_needs(request):
    page = (request.config.rootpath / "docs" / "run-with-an-enb.md").read_text(encoding="utf-8")
    rows = {line.split("|")[1].strip(): line for line in page.splitlines() if line.startswith("| ")}
    for name in NAMES:
        row = rows[("One", "Two", "Three")[enbs_needed(playable_script(variants(name)[0])) - 1]]
        assert name in row.replace(",", " ").split()
