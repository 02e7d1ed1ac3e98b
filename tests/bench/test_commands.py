"""`usimemu run` and `usimemu cases`."""

import json

import pytest

from support import cli
from usimemu.coding.keys import ADM1, PIN1
from usimemu.storage.personalise import personalise
from usimemu.storage.profiles.loader import load_profile
from usimemu.terminal.address import CardAddress
from usimemu.terminal.virtual import VirtualLink

KEYS = ["--ki", "465B5CE8B199B49FAA5F0A2EE238A6BC", "--opc", "CD63CB71954A9F4E48A5994E37A02BAF"]


@pytest.fixture
def usimemu(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words, status=0: cli.usimemu(*words, status=status).output


@pytest.fixture
def plastic(monkeypatch):
    """In place of a reader: a card that can be reached only by APDUs, with keys and a PIN of its own."""
    data = load_profile("default").data
    personalise(data, ki=KEYS[1], opc=KEYS[3], pin="4711", adm="55538407")
    inner = VirtualLink.in_memory(data)

    class Reader:
        name, atr = "0", inner.atr
        transmit, reset, close = inner.transmit, inner.reset, inner.close

    monkeypatch.setattr(CardAddress, "open", lambda *_, **__: Reader())
    return data


def test_the_demo_can_be_repeated(usimemu):
    for _ in range(2):
        output = usimemu("run", "27.5", "--card", "card.usim")
        assert "PASS" in usimemu("verify", "--expect", "27.5.5")
    lines = [" ".join(line.split()) for line in output.splitlines()]
    reject = lines.index("2:00 ME <- E LOCATION UPDATING REJECT cause 11")
    assert "2:00 ME -> card EF_FPLMN 234-03, 234-04, 234-05, 234-01" in lines[reject:]
    assert lines[-2] == "Judged: card.usim"
    assert lines[-1].startswith("Verdict: PASS")


def test_a_fault_fails_the_run_and_the_image(usimemu):
    output = usimemu("run", "27.5", "--card", "card.usim", "--fault", "keep-key-sequence", "--json", status=1)
    found = json.loads(output)
    assert (found["verdict"], found["results"][0]["fault"]) == ("fail", "keep-key-sequence")
    assert [c["file"] for c in found["results"][0]["checks"] if c["verdict"] == "fail"] == ["EF_Kc"]
    usimemu("verify", "--expect", "27.5.5", status=1)


def test_several_cases_give_a_table_and_a_new_image_suits_each(usimemu):
    lines = usimemu("run", "27.5", "9.2.1.2.4", "--card", "new.usim").splitlines()
    assert lines[1].split() == ["51.010-1/27.5", "mnc2", "7/7", "3/3", "PASS"]
    assert lines[-1] == "Verdict: PASS (2 runs of 2 cases: 2 pass)"


def test_all_with_a_variant_plays_the_cases_that_have_it(usimemu):
    results = json.loads(usimemu("run", "--all", "--variant", "mnc3", "--set", "tmsi=11223344", "--json"))[
        "results"
    ]
    assert [result["case"] for result in results] == ["51.010-1/27.5", "51.010-1/27.5a"]
    assert results[0]["checks"][0]["actual"].startswith("11223344327460")


@pytest.mark.parametrize("name", ["run.apdu", "run.pcap"])
def test_the_trace_of_a_run_is_judged_alike_and_hides_the_pin(usimemu, tmp_path, name):
    usimemu("new", "card.usim", "--pin", "97531864")
    usimemu("run", "9.2.1.1.13", "--card", "card.usim", "--trace", name)
    usimemu("verify", "--expect", "9.2.1.1.13", "--trace", name)
    saved = (tmp_path / name).read_bytes()
    assert b"97531864" not in saved
    assert b"97531864".hex().encode() not in saved.replace(b" ", b"")


def test_an_image_keeps_its_own_keys_and_wrong_ones_are_no_failure_of_the_me(usimemu):
    usimemu("new", "card.usim", *KEYS)
    usimemu("run", "9.2.1.2.1", "--card", "card.usim")
    output = usimemu("run", "9.2.1.2.1", "--card", "card.usim", "--ki", "11" * 16, status=3)
    assert "Give the card's keys with --ki" in output


@pytest.mark.parametrize("name", ["27.5", "9.2.1.2.9"])
def test_a_card_behind_a_reader(usimemu, plastic, name):
    usimemu("run", name, "--card", "pcsc:0", "--pin", "4711", "--adm", "55538407", *KEYS)
    usimemu("verify", "--expect", name, "--card", "pcsc:0", "--pin", "4711", "--at", "end")


def test_cases_that_could_lock_a_card_never_reach_a_physical_one(usimemu, plastic):
    assert "virtual card only" in usimemu("run", "27.5", "6.1.1", "--card", "pcsc:0", status=2)
    warning = usimemu("run", "--all", "--card", "pcsc:0", status=3).splitlines()[0]
    assert "left out" in warning and "31.121/6.1.1," in warning
    assert (plastic.pins[PIN1].tries, plastic.pins[ADM1].tries) == (3, 3)


def test_no_pin_or_adm_key_is_guessed_or_sent_twice(usimemu, plastic):
    both = "run", "27.5", "9.2.1.2.9", "--card", "pcsc:0"
    usimemu(*both, status=3)
    assert (plastic.pins[PIN1].tries, plastic.pins[ADM1].tries) == (3, 3)
    usimemu(*both, "--pin", "0000", status=3)
    assert plastic.pins[PIN1].tries == 2
    usimemu(*both, "--pin", "4711", "--adm", "00000000", status=3)
    assert plastic.pins[ADM1].tries == 2


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ([], "or --all"),
        (["27.5", "--all"], "or --all"),
        (["27.5", "--fault", "keep-gutti"], "did you mean 'keep-guti'"),
        (["27.5", "9.2.1.2"], "ambiguous"),
        (["27.5", "--ki", "12"], "expected 16"),
        (["27.5", "--trace", "card.usim"], "another name"),
        (["9.2.1.2.9", "--set", "tai8=nowhere"], "is not a TAI"),
    ],
)
def test_bad_input_touches_nothing(usimemu, tmp_path, words, error):
    assert error in usimemu("run", "--card", "card.usim", *words, status=2)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("twin", ["sysmoISIM-SJA2", "sysmoISIM-SJA5"])
def test_the_network_takes_a_twins_keys_from_its_key_files(usimemu, twin, tmp_path):
    usimemu("new", tmp_path / "twin.usim", "--profile", twin)
    usimemu("run", "9.2.1.2.1", "--card", tmp_path / "twin.usim")
