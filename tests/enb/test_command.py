"""`run --s1ap` at the command line, with the test eNBs in place of the socket."""

import errno
import json
import os
import signal
import socket
import sys
import time

import pytest

from support.cli import usimemu
from support.enb import Wire
from usimemu.bench.enb import sctp
from usimemu.bench.enb.needs import Kind, Task
from usimemu.bench.enb.operator import Hook, Person
from usimemu.cli import run_console
from usimemu.cli.run_console import Terminal
from usimemu.coding.identities import Plmn
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.script import playable_script
from usimemu.nas.cells import Cell, Level, Rat
from usimemu.terminal.virtual import VirtualLink

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="S1AP is for Linux")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def wire(monkeypatch):
    """A person who does each task, and never presses Enter. The ME has a card of its own."""
    case = load_case("9.2.1.2.9", "eutran")
    wire = Wire(playable_script(case), VirtualLink.in_memory(case.card.copy()))
    wire.close = lambda: None
    monkeypatch.setattr(sctp, "Listener", lambda host, port: wire)
    ask = Person.ask
    monkeypatch.setattr(Person, "ask", lambda *given: (ask(*given), wire.ask(*given[1:])))
    return wire


def test_the_evidence_or_enter_moves_the_run_on(wire, monkeypatch, tmp_path):
    due = [3, 4]  # the tasks, by number

    def entered(self):
        """Only where no message can show it: the ME that is switched off and on in a forbidden PLMN."""
        return bool(due and len(wire.tasks) == due[0] and due.pop(0))

    monkeypatch.setattr(Terminal, "entered", entered)
    outputs = "--nas-pcap", "run.pcapng", "--html", "run.html", "--junit", "run.xml"
    result = usimemu("run", "9.2.1.2.9", "--s1ap", "127.0.0.1", *outputs)
    assert "(eutran) needs these cells, 1 at a time" in result.stderr
    assert ">>> Switch on cell G (PLMN 001-02, TAC 0007).  [Enter]" in result.stderr
    assert "waiting for the end of the silence: 29 s" in result.stderr
    assert "ME <- I      ATTACH REJECT  cause 11" in result.stdout
    assert "Verdict: PASS: 3 steps on the air" in result.stdout
    assert all((tmp_path / name).stat().st_size for name in outputs[1::2])
    usimemu("verify", "--expect", "9.2.1.2.9", "--variant", "eutran", "--nas", "run.pcapng")


def test_with_nobody_there_the_run_ends_and_the_json_stands_alone(wire):
    result = usimemu("run", "9.2.1.2.9", "--s1ap", "127.0.0.1", "--timeout", "7", "--json", status=3)
    reasons = [step["reason"] for step in json.loads(result.stdout)["results"][0]["steps"]]
    assert "'Switch the ME off, and let it shut down' was not done within 7 s" in reasons


@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_ctrl_c_gives_the_verdict_so_far_and_the_capture(wire, name, request):
    number = getattr(signal, name)
    before = signal.signal(number, lambda *_: None)  # the tests may run under nohup
    request.addfinalizer(lambda: signal.signal(number, before))
    wire.timers.start("Ctrl-C", 20, lambda: signal.raise_signal(number))
    result = usimemu("run", "9.2.1.2.9", "--s1ap", "127.0.0.1", "--nas-pcap", "run.pcap", status=3)
    assert "step 6: the run was interrupted" in result.stdout
    usimemu("verify", "--expect", "9.2.1.2.9", "--variant", "eutran", "--nas", "run.pcap", status=3)


def test_a_hook_that_fails_ends_the_run(wire):
    wire.receive = time.sleep  # the hook runs in real time, so the virtual clock stands still
    result = usimemu("run", "9.2.1.2.9", "--s1ap", "127.0.0.1", "--hook", "exit 4", status=3)
    assert "the hook failed at cell-on, with exit status 4" in result.stdout


def test_a_hook_gets_its_values_in_variables_and_never_as_shell_words(tmp_path):
    cell = Cell("$(touch hit); A", Rat.EUTRAN, Plmn("310", "410"), 0x1A)
    hook = Hook("env > seen", Terminal(quiet=True), {"CASE": "`touch hit`"})
    hook.ask(Task(Kind.CELL_ON, "-", cell, Level.SERVING), "4")
    while not hook.is_done():
        pass
    seen = set((tmp_path / "seen").read_text().splitlines())
    wanted = "ACTION=cell-on", "PLMN=310-410", "MCC=310", "MNC=410", "TAC=001A", "LEVEL=serving", "STEP=4"
    assert {f"USIMEMU_{pair}" for pair in (*wanted, f"CELL={cell.name}")} <= seen
    assert not (tmp_path / "hit").exists()


def test_each_line_of_input_is_one_enter(monkeypatch):
    reading, writing = os.pipe()
    monkeypatch.setattr(run_console, "_descriptor", lambda: reading)
    terminal = Terminal(quiet=True)
    assert not terminal.entered()
    os.write(writing, b"\ndone\n")
    os.close(writing)
    assert [terminal.entered() for _ in range(3)] == [True, True, False]
    os.close(reading)


def test_a_kernel_without_sctp(monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.EPROTONOSUPPORT, "Protocol not supported")

    monkeypatch.setattr(socket, "socket", refuse)
    words = "run", "9.2.1.2.9", "--s1ap", "127.0.0.1", "--card", "card.usim", "--nas-pcap", "run.pcap"
    assert "sudo modprobe sctp" in usimemu(*words, status=3).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("9.2.1.2.9 --variant geran", "its cell 5/24 is GERAN; use --variant eutran"),
        ("9.2.1.2.9 --variant utran", "its cell 5/24 is UTRAN"),
        ("27.5", "is GERAN; run it with the reference ME"),
        ("--all", "plays one case"),
        ("9.2.1.2.9 --fault keep-guti", "plays one case"),
        ("9.2.1.2.9 --time-scale 0.5", "expected 1 to 100"),
        ("9.2.1.2.9 --time-scale nan", "expected 1 to 100"),
        ("9.2.1.2.9 --timeout 0", "the timeout is 0"),
        ("9.2.1.2.9 --s1ap :36412", "the address at which the eNBs reach this computer"),
        ("9.2.1.2.9 --s1ap 127.0.0.1:99999", "the port"),
        ("9.2.1.2.9 --sap card.usim", "already uses"),
        ("9.2.1.2.9 --card pcsc:0 --sap socket", "serve an image"),
    ],
)
def test_what_cannot_work_is_refused_at_once(tmp_path, words, error):
    result = usimemu("run", "--s1ap", "127.0.0.1", "--card", "card.usim", *words.split(), status=2)
    assert error in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_labs_options_need_s1ap():
    assert "need --s1ap" in usimemu("run", "9.2.1.2.9", "--hook", "true", status=2).stderr
