"""The main jobs in a Python that lacks what Windows lacks. Neither Windows nor macOS itself is tried."""

import subprocess
import sys

import pytest

from support.cards import SELECT_USIM
from support.cli import usimemu
from support.vpcd import Vpcd
from usimemu.cli.main import COMMANDS

WITHOUT_POSIX = """
import os, select, signal, socket, sys
import multiprocessing.connection, selectors, subprocess  # these choose their ways by sys.platform
sys.modules.update(dict.fromkeys(["fcntl", "termios", "tty", "pty", "pwd", "grp", "resource"]))
for module, names in {
    os: "fchmod fchown chown fork geteuid getuid killpg mkfifo pread pwrite setsid O_CLOEXEC O_NOFOLLOW",
    select: "poll epoll POLLIN",
    signal: "SIGHUP SIGPIPE SIGKILL SIGALRM alarm",
    socket: "TCP_QUICKACK MSG_DONTWAIT",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
if "--sap" in sys.argv:
    del socket.AF_UNIX
from usimemu.__main__ import main
main()
"""
PROGRAM = [sys.executable, "-c", WITHOUT_POSIX]


def run(words, folder, status=0):
    result = subprocess.run([*PROGRAM, *words.split()], cwd=folder, capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result


def test_every_command_loads(tmp_path):
    script = WITHOUT_POSIX.replace("main()", "from usimemu.cli.main import main as m")
    script += f"[m.get_command(None, name) for name in {COMMANDS}]\nimport usimemu.api"
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)


def test_a_case_is_run_recorded_and_judged(tmp_path):
    run("run 27.5 --card card.usim --trace t.pcapng --html r.html --junit r.xml", tmp_path)
    assert run("verify --expect 27.5 --trace t.pcapng", tmp_path).stderr == ""
    assert sorted(path.name for path in tmp_path.iterdir()) == ["card.usim", "r.html", "r.xml", "t.pcapng"]


def test_a_twin_is_programmed(tmp_path):
    run("new card.usim --profile sysmoISIM-SJA5", tmp_path)
    keys = f"--ki {'12' * 16} --opc {'34' * 16}"
    run(f"program --card card.usim --adm 88888888 --imsi 001010000000001 {keys} --yes", tmp_path)
    assert run("read EF_IMSI --hex", tmp_path).stdout == "080910100000000010\n"


def test_a_card_is_served_and_has_one_writer(tmp_path, monkeypatch):
    usimemu("new", tmp_path / "card.usim")
    monkeypatch.setattr("support.vpcd.USIMEMU", PROGRAM)
    with Vpcd() as vpcd, vpcd.serving(tmp_path / "card.usim", "--trace", tmp_path / "t.txt") as server:
        vpcd.accept()
        assert {vpcd.send(command) for command in (SELECT_USIM, "00d68d000332f410", "00d68d030332f420")} == {
            "9000"
        }
        assert "in use by another writer" in run("apdu 80f2000c00", tmp_path, status=3).stderr
        server.terminate()
        assert server.wait(10) == 0
    assert run("fplmn add 234-03", tmp_path).stdout == "234-01\n234-02\n234-03\n"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["card.usim", "t.txt"]
    assert "SAP needs Unix sockets" in run("serve --sap s", tmp_path, status=2).stderr


@pytest.mark.parametrize("words", ["", "fplmn", "trace", "aram"])
def test_no_summary_in_the_help_is_cut_off(words):
    lines = usimemu(*words.split(), "--help").stdout.splitlines()
    assert not [line for line in lines if line.endswith("...") and not line.startswith("Usage")]
