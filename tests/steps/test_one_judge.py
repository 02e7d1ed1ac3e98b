"""A run, its capture and a lab's recording of the same ME get the same verdict. These are seeded samples."""

import json
import random
from pathlib import Path

import pytest

from support.cli import usimemu
from support.lab import SLIPS, as_recorded, judged
from usimemu.bench.runner import run_case
from usimemu.conformance.library import built_in_ids, find_case, load_case
from usimemu.conformance.steps.script import playable_script
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.timeline import Vantage

SAMPLE = random.Random(10).sample(sorted(built_in_ids()), 12)
FAULTY = [
    ("27.5", "ignore-fplmn"),
    ("9.2.1.2.15", "short-t3402"),
    ("9.2.1.2.5", "keep-guti"),
    ("9.2.1.1.7", "keep-equivalent-plmns"),
    ("31.121/11.4", "context-stored-early"),
    ("31.121/7.4.3", "ignore-search-period"),
]


def as_json(*arguments):
    return json.loads(usimemu(*arguments, "--json", status=None).stdout)


def steps_of(result):
    return [(step["step"], step["verdict"]) for step in result["steps"]]


@pytest.mark.parametrize(("case", "fault"), [*((case, None) for case in SAMPLE[:6]), *FAULTY])
def test_the_capture_of_a_run_agrees_with_it(need_module, case, fault):
    need_module("pycrate_mobile")
    (run,) = as_json("run", case, "--nas-pcap", "run.pcapng", *["--fault", fault] * bool(fault))["results"]
    again = as_json("verify", "--expect", case, "--nas", "run.pcapng", "--trace", "run.pcapng")
    assert again["verdict"] == run["verdict"] == ("fail" if fault else "pass")
    assert steps_of(again)[: len(run["steps"])] == steps_of(run)


@pytest.mark.parametrize("evidence", [("--card", "card.usim"), ("--trace", "run.pcapng")])
def test_what_the_network_allocated_is_expected_on_the_card(need_module, evidence):
    need_module("pycrate_mobile")
    values = ("guti9=002-01/0002/01/00000009", "guti7=001-02/0002/01/00000007")
    settings = [part for value in values for part in ("--set", value)]

    def verdict(*fault):
        Path("card.usim").unlink(missing_ok=True)
        usimemu("new", "card.usim", "--case", "9.2.1.1.13")
        usimemu(
            "run",
            "9.2.1.1.13",
            "--card",
            "card.usim",
            "--nas-pcap",
            "run.pcapng",
            *settings,
            *fault,
            status=None,
        )
        defaults = [f"--set={name}={load_case('9.2.1.1.13').values[name]}" for name in ("guti7", "guti9")]
        return as_json("verify", "--expect", "9.2.1.1.13", "--nas", "run.pcapng", *evidence, *defaults)

    result = verdict()
    assert (result["verdict"], result["not_observed"]) == ("pass", [])
    assert all(value in " ".join(result["notes"]) for value in values)
    assert verdict("--fault", "location-not-stored")["verdict"] == "fail"


def test_at_judges_the_air_up_to_that_step(need_module):
    need_module("pycrate_mobile")
    usimemu("run", "9.2.1.1.13", "--nas-pcap", "run.pcapng")
    result = as_json(
        "verify", "--expect", "9.2.1.1.13", "--nas", "run.pcapng", "--trace", "run.pcapng", "--at", "7"
    )
    assert (result["verdict"], steps_of(result)) == ("pass", [("6", "pass")])


@pytest.mark.parametrize("name", [*SAMPLE[6:], "9.2.1.2.11", "9.2.1.2.15", "9.2.1.2.1", "9.2.1.1.7", "27.5"])
def test_no_slip_of_the_lab_fails_a_conformant_me(name):
    chance = random.Random(name)
    script = playable_script(load_case(name, chance.choice(list(find_case(name).variants))))
    run = run_case(script)
    for slip in SLIPS if script.cells else ():
        for vantage in (Vantage.NETWORK, Vantage.AIR, Vantage.ME):
            card = slip == "extra_reset" or chance.random() < 0.5
            if slip != "lost_detach" or vantage is Vantage.NETWORK:
                events, span = SLIPS[slip](*as_recorded(run, chance, card=card, vantage=vantage), chance)
                checks = judged(script, events, vantage=vantage, card=card, span=span).checks
                assert not [check for check in checks if check.verdict == "fail"], (slip, vantage, card)


def test_an_me_is_not_blamed_for_a_card_that_was_not_prepared():
    case = load_case("9.2.1.2.2")
    link = VirtualLink.in_memory(case.card.copy())
    assert run_case(case, link).result.verdict == "pass"
    again = run_case(case, link)
    assert again.result.steps[0].verdict == "fail"
    for card, words in ((True, "prepare it, since EF_"), (False, "guti is")):
        events, span = as_recorded(again, random.Random(0), card=card, vantage=Vantage.NETWORK)
        first = judged(playable_script(case), events, card=card, span=span).checks[0]
        assert first.verdict == "inconclusive" and words in first.reason
