"""The network's checks can fail, and a faulty script is refused with its place."""

import json
import re

import pytest

from support.cli import usimemu
from usimemu.bench.runner import run_case
from usimemu.conformance.library import load_case
from usimemu.errors import InputError

ON = "cells: A, power: on"
ATTACH = "receive: ATTACH REQUEST"
REGISTERED = f"{ON}, {ATTACH}, register: {{guti: $guti1}}"


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        (
            [ON, "receive: DETACH REQUEST"],
            "expected DETACH REQUEST, but the ME sent ATTACH REQUEST on cell A",
        ),
        ([ON, "receive: {message: ATTACH REQUEST, cell: [B, C]}"], "expected ATTACH REQUEST on cell B or C"),
        ([ON, "receive: {message: ATTACH REQUEST, type: eps}"], "type is combined, expected eps"),
        ([ON, "receive: {message: ATTACH REQUEST, imsi: none}"], "imsi is 001010123456789, expected none"),
        ([ON, "receive: {message: ATTACH REQUEST, lai: deleted}"], "lai is none, expected deleted"),
        ([ON, "receive: {message: ATTACH REQUEST, protected: yes}"], "it is not integrity protected"),
        ([ON, ATTACH, "receive: {message: ATTACH REQUEST, after: 30}"], "it came after 25 s, expected 30 s"),
        ([ON, ATTACH, "receive: {message: ATTACH REQUEST, within: 24}"], "the ME sent nothing for 24 s"),
        ([ON, ATTACH, "silence: 30"], "expected silence for 30 s, but the ME sent ATTACH REQUEST"),
        ([ON, "wait: 1"], "ATTACH REQUEST on cell A in step 1, which no step expects"),
        ([ON, ATTACH, "accept: yes"], "cannot protect ATTACH ACCEPT"),
        ([REGISTERED, "page: {cell: A, domain: ps, guti: $guti2, answer: yes}"], "expected SERVICE REQUEST"),
        ([REGISTERED, "page: {cell: A, domain: ps, guti: $guti1, answer: no}"], "sent SERVICE REQUEST"),
    ],
)
def test_a_deviation_fails_its_step(write_case, steps, reason):
    result = run_case(load_case(write_case(*steps))).result
    assert (result.verdict, result.steps[-1].step) == ("fail", str(len(steps)))
    assert reason in result.steps[-1].reason


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([ON, ATTACH, "send: LOCATION UPDATING ACCEPT"], "the ME is connected on cell A"),
        ([REGISTERED, "reject: 11"], "the ME has no connection"),
        (["cells: A, inject: 'command=read,mute', power: on"], "after an injected fault"),
    ],
)
def test_a_step_that_cannot_be_played_blames_no_me(write_case, steps, reason):
    result = run_case(load_case(write_case(*steps))).result
    assert (result.verdict, result.steps[-1].step) == ("inconclusive", str(len(steps)))
    assert reason in result.steps[-1].reason


def test_an_injected_fault_is_in_the_timeline_the_trace_and_the_verdict(write_case, tmp_path):
    path = write_case("cells: A, inject: 'command=read,file=EF_IMSI,delay=2', power: on", ATTACH)
    output = usimemu("run", path, "--trace", tmp_path / "t.apdu", "--json").stdout
    assert json.loads(output)["results"][0]["injections"] == [
        "READ BINARY on ADF_USIM/EF_IMSI: answered, 2 s late"
    ]
    assert "2 s late" in (tmp_path / "t.apdu").read_text()
    assert re.search(r"0:02 +ME -> A +ATTACH REQUEST", usimemu("run", path).stdout)


def test_what_was_not_reached_or_cannot_be_seen_is_not_passed(write_case):
    path = write_case(f"{ON}, check: yes", "silence: 1", f"{ATTACH}, check: yes")
    result = run_case(load_case(path)).result
    assert ([step.verdict for step in result.steps], result.checks) == (["fail"], ())
    assert result.not_observed == ("step 1: -", "step 3: -", "EF_IMSI at the end: is read")


@pytest.mark.parametrize(
    ("step", "parts", "error"),
    [
        ("recieve: ATTACH REQUEST", {}, "did you mean 'receive'"),
        ("chek: yes", {}, "did you mean 'check'"),
        ("receive: ATACH REQUEST", {}, "did you mean 'ATTACH REQUEST'"),
        ("receive: {cell: A}", {}, "'message' is missing"),
        ("receive: {message: ATTACH REQUEST, gutti: none}", {}, "did you mean 'guti'"),
        ("receive: {message: ATTACH COMPLETE, guti: none}", {}, "unknown key 'guti'"),
        ("receive: {message: ATTACH REQUEST, type: normal}", {}, "eps, gprs, combined"),
        ("receive: {message: ATTACH REQUEST, ksi: 8}", {}, "from 0 to 7"),
        ("accept: {guti: $tai1}", {}, "is not a GUTI"),
        ("accept: {tai_list: none}", {}, "cannot be absent"),
        ("reject: {protected: no}", {}, "needs a 'cause'"),
        ("cells: Z", {}, "there is no cell 'Z'"),
        ("cells: {A: servng}", {}, "did you mean 'serving'"),
        ("page: {cell: A, domain: ps, tmsi: $tmsi1}", {}, "either 'guti' or 'imsi'"),
        ("power: on", {}, "on already"),
        ("power: off, release: yes", {}, "the ME is off here"),
        ("wait: soon", {}, "expected a number"),
        ("wait: [1]", {}, "expected a single value"),
        ("", {"me": "rats: lte"}, "eutran"),
        ("", {"me": "rats: []"}, "could register nowhere"),
        ("", {"me": "rats: eutran, mode: cs"}, "could register nowhere"),
        ("", {"cells": "X: {rat: utran, tai: $tai1}"}, "unknown key 'tai'"),
        ("", {"cells": "X: {rat: geran}"}, "give this cell a 'rai'"),
        ("", {"cells": "X: {rat: eutran, tai: $home/FFFE}"}, "marks a deleted area"),
    ],
)
def test_a_faulty_script_is_refused_with_its_line(write_case, step, parts, error):
    with pytest.raises(InputError, match=r"own\.yaml, line \d+: .*" + re.escape(error)):
        run_case(load_case(write_case(ON, step, **parts)))


def test_a_case_without_actions_is_refused(write_case):
    with pytest.raises(InputError, match="switches the ME on"):
        run_case(load_case(write_case("check: yes")))
