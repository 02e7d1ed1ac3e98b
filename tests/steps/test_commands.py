"""Expectations on commands, on scripted sessions."""

from pathlib import Path

import pytest

from support.cli import usimemu
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.commands import CommandJudge
from usimemu.files.history import PowerOff
from usimemu.trace.exchange import Exchange, Reset

PIN = "08 2a2a2a2a2a2a2a2a"
SENT = {
    "usim": ("00a4040c07a0000000871002", "9000"),
    "imsi": ("00b0870009", "0809101010325476989000"),
    "right": (f"00200001 {PIN}", "9000"),
    "wrong": (f"00200001 {PIN}", "63c2"),
    "tries": ("0020000100", "63c3"),
    "other-key": (f"00200007 {PIN}", "6a88"),
    "auth": ("0088008122" + "00" * 34, "6135"),
    "status": ("80f2000c00", "9000"),
    "bye": ("80f2020c00", "9000"),
    "suspend": ("80760000040001 0002", "610a"),
}


def case_with(commands):
    Path("case.yaml").write_text(
        "format: 1\ncard: {base: test-usim}\nsteps:\n  - {step: a, text: Wait., power: on, wait: 100}\n"
        f"expect:\n  - {{commands: {commands}, basis: stated, clause: here}}\n"
    )
    return "case.yaml"


def verdict(commands, session, *, whole=True, played=False):
    """A number in `session` lets that many seconds pass."""
    judge, time = CommandJudge(load_case(case_with(commands))), 0.0
    for word in f"reset {session}".split():
        if word.isdigit():
            time += int(word)
        elif word in SENT:
            judge.feed(Exchange(*map(bytes.fromhex, SENT[word]), time))
        else:
            judge.feed({"reset": Reset(b"", time), "off": PowerOff(time)}[word])
    return judge.results(whole, played=played)[0].verdict.value


PINS = (
    "[{command: VERIFY PIN, p2: '01', status: wrong, times: 2}, power on, {command: VERIFY PIN, status: ok}]"
)
READ = "[{command: READ, file: [EF_IMSI]}]"
STAYS_ON = "[AUTHENTICATE, {never: [power off, SUSPEND UICC], for: 100}]"
POLLS = "[AUTHENTICATE, {longest_pause: 30, for: 80}]"
SOON = "[AUTHENTICATE, {command: STATUS, within: 10}]"


@pytest.mark.parametrize(
    ("commands", "session", "expected"),
    [
        (PINS, "tries wrong status wrong reset reset usim right", "pass"),
        (PINS, "tries wrong tries reset right", "inconclusive"),
        (PINS, "wrong wrong right", "inconclusive"),
        (PINS, "other-key other-key reset right", "fail"),
        (PINS, "reset reset", "inconclusive"),
        (READ, "usim imsi", "pass"),
        (READ, "usim", "inconclusive"),
        (READ, "usim auth", "fail"),
        (STAYS_ON, "auth 120 status bye off", "pass"),
        (STAYS_ON, "auth 120 status reset usim", "pass"),
        (STAYS_ON, "auth 20 off 100 reset usim", "fail"),
        (STAYS_ON, "auth 20 suspend", "fail"),
        (STAYS_ON, "auth 20 bye off", "inconclusive"),
        (STAYS_ON, "auth 120 reset usim", "inconclusive"),
        (POLLS, "auth 30 status 28 imsi 30 status 500 bye", "pass"),
        (POLLS, "auth 30 status 40 status 30 status", "fail"),
        (POLLS, "auth 200 bye", "fail"),
        (POLLS, "auth 30 status 10 bye", "inconclusive"),
        (POLLS, "auth 30 status", "inconclusive"),
        (SOON, "auth 5 status", "pass"),
        (SOON, "auth 20 status", "fail"),
        ("[AUTHENTICATE, SUSPEND UICC]", "auth 150 bye", "fail"),
        ("[AUTHENTICATE, SUSPEND UICC]", "auth 15 bye", "inconclusive"),
        ("[{never: [AUTHENTICATE]}, READ]", "usim auth imsi", "fail"),
        ("[{never: [AUTHENTICATE]}, READ]", "usim imsi auth", "pass"),
    ],
)
def test_sessions(commands, session, expected):
    assert verdict(commands, session) == expected


def test_in_a_run_the_steps_are_known_to_have_been_taken():
    assert verdict(PINS, "wrong wrong right", played=True) == "fail"
    assert verdict(STAYS_ON, "auth 20 off", played=True) == "fail"


def test_a_journal_that_dropped_commands_proves_only_what_it_holds():
    assert verdict(READ, "usim imsi", whole=False) == "pass"
    assert verdict(READ, "usim auth", whole=False) == "inconclusive"
    assert verdict(STAYS_ON, "auth 120 status", whole=False) == "inconclusive"


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        ("[VERIFY PINN]", "VERIFY PIN"),
        ("[{command: READ, status: fine}]", "four hex digits"),
        ("[{command: READ, file: EF_NOTHING}]", "EF_NOTHING"),
        ("[{never: [READ], during: 5}]", "during"),
        ("[]", "at least one"),
    ],
)
def test_a_faulty_expectation_is_refused_with_its_line(commands, words):
    output = usimemu("run", case_with(commands), status=2).output
    assert words in output and "line 6" in output
