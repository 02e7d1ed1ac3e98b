"""The public API and the pytest plugin, used as their manual page shows."""

import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import usimemu
from support.cli import usimemu as command
from support.vpcd import Vpcd
from usimemu.storage.images import memory_journal

WRITES = [
    "a0a40000027f20",
    "a0a40000026f7e",
    "a0d600000b4365870932f4600001ff00",
    "a0a40000026f20",
    "a0d600080107",
]
WRITES += ["a0a40000026f7b", "a0d600000c32f43032f44032f45032f410"]


def test_the_manuals_examples_run(tmp_path):
    page = (Path(__file__).parents[1] / "docs" / "python-api.md").read_text()
    first = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0]
    assert "assert" in first
    subprocess.run([sys.executable, "-c", first], cwd=tmp_path, check=True)


@pytest.mark.parametrize("kept", [False, True])
def test_a_served_card_is_judged(kept, tmp_path):
    image = tmp_path / "card.usim" if kept else None
    with usimemu.VirtualCard.from_case("27.5", image=image) as card, Vpcd() as vpcd:
        with card.serve(vpcd.address):
            vpcd.accept()
            for apdu in WRITES[:-1]:
                vpcd.send(apdu)
            with pytest.raises(AssertionError, match=r"EF_FPLMN.*plmn4, bytes 10-12: expected 234-01"):
                card.assert_verdict("pass")
            vpcd.send(WRITES[-1])
        assert card.assert_verdict().to_json()["checks"][0]["written"] is True
    if kept:
        command("verify", "--expect", "27.5.5", "--card", image)


def test_a_card_in_memory_has_a_bounded_journal(monkeypatch):
    monkeypatch.setattr(memory_journal, "JOURNAL_WRITES", 2)
    card = usimemu.VirtualCard.from_case("27.5")
    for apdu in WRITES + WRITES[-1:] * 5:
        card.transmit(bytes.fromhex(apdu))
    assert [(check.verdict, check.written) for check in card.verify().checks] == [("pass", True)] * 3
    assert len(card._store.snapshot().writes) == 2


def test_sap_and_a_missing_vpcd(tmp_path_factory):
    card, path = usimemu.VirtualCard.from_profile(), tmp_path_factory.mktemp("s") / "sap"
    with card.serve_sap(path), socket.socket(socket.AF_UNIX) as client:
        client.connect(str(path))
        client.sendall(bytes.fromhex("00010000 00000002 012c0000"))
        assert client.recv(12) == bytes.fromhex("01010000 01000001 00000000")
    with (
        Vpcd(listening=False) as vpcd,
        pytest.raises(usimemu.LinkError),
        card.serve(vpcd.address, timeout=0.05),
    ):
        pass


def test_cards_share_nothing_and_bad_input_is_an_input_error():
    first, second = usimemu.VirtualCard.from_profile(), usimemu.VirtualCard.from_profile()
    first.write("EF_MSISDN", "+123", record=2)
    assert (first.fields("EF_MSISDN", record=2)["number"], set(second.read("EF_MSISDN"))) == ("+123", {0xFF})
    for mistake in (lambda: first.read("EF_IMPI"), lambda: first.write("EF_IMSI", b"\x08"), first.verify):
        with pytest.raises(usimemu.InputError):
            mistake()


@pytest.mark.parametrize(("options", "words"), [({"pin": 1234}, "as text"), ({"imis": "1"}, "mean 'imsi'")])
def test_a_slip_in_the_options_is_named(options, words):
    with pytest.raises(usimemu.InputError, match=words):
        usimemu.VirtualCard.from_profile(**options)


def test_run_and_verify_trace(shared):
    assert usimemu.run("27.5", variant="mnc3").verdict is usimemu.Verdict.PASS
    assert usimemu.run("27.5", fault="fplmn-no-shift").verdict == "fail"
    result = usimemu.verify_trace(shared / "data/traces/osmocombb-27.5.apdu", "27.5.5")
    assert [check.file for check in result.checks if check.verdict == "fail"] == ["EF_Kc"]


USERS_TESTS = """
import sys
import pytest

def test_unused():
    assert [name for name in sys.modules if name.startswith("usimemu.")] == ["usimemu.pytest_plugin"]

@pytest.mark.usimemu(imsi="001010000000007")
def test_personal(virtual_card):
    assert virtual_card.fields("EF_IMSI") == {"imsi": "001010000000007"}

@pytest.mark.usimemu(case="27.5", variant="mnc3")
def test_untouched(virtual_card):
    virtual_card.assert_verdict("pass")
"""


def test_the_plugin_costs_nothing_until_used_and_explains_a_failure(tmp_path):
    (tmp_path / "test_mine.py").write_text(USERS_TESTS)
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "--strict-markers"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 failed, 2 passed" in run.stdout
    assert "51.010-1/27.5 (mnc3)" in run.stdout and "No ME has read or written" in run.stdout


def test_a_capture_is_judged_with_its_cards_traffic(shared, need_module):
    need_module("pycrate_mobile")
    capture = shared / "data/nas/osmocombb-27.5.pcapng.gz"
    result = usimemu.verify_capture(capture, "27.5.5", trace=capture)
    assert [step.verdict for step in result.steps] == ["pass"] * 7
    assert [check.file for check in result.checks if check.verdict != "pass"] == ["EF_Kc"]
