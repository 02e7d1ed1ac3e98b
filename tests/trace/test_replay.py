"""Replaying traces, and the `trace` commands."""

import json
from dataclasses import replace

import pytest

from support.cli import usimemu
from usimemu.coding.keys import ADM1, PIN1
from usimemu.storage.profiles.loader import load_profile
from usimemu.terminal.recording import RecordingLink
from usimemu.terminal.replay import Consent, Outcome, replay
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.exchange import Exchange, Reset
from usimemu.trace.reader import read_trace
from usimemu.trace.recorder import open_recorder

USIM, IMSI = "00a4040c07a0000000871002 9000", "00a4000c026f07 9000"
ADM, PIN = "0020000a083838383838383838", "002000010831323334ffffffff"
WRITE, AUTHENTICATE = "00d68b0001aa 9000", f"008800801110{'00' * 16} 610e"
EVERYTHING = Consent(writes=True, pins=True, authenticate=True)


@pytest.fixture(scope="module")
def default():
    return load_profile().data


def records(*lines):
    return [Reset(b""), *(Exchange(*map(bytes.fromhex, line.split())) for line in lines)]


def physical(data, lines, consent=None):
    """Replay on a card that is not known to be virtual. Gives the commands that reached it."""
    sent = []
    link = RecordingLink(VirtualLink.in_memory(data.copy()), sent.append)
    list(replay(records(*lines), link, consent))
    return [record.command.hex() for record in sent[1:] if record.command[1] != 0xC0]


@pytest.mark.parametrize(
    ("lines", "outcome"),
    [
        ([IMSI, "00b0000001 089000"], Outcome.SAME),
        ([IMSI, "00b0000001 099000"], Outcome.DATA),
        ([IMSI, "00b0000001 6982"], Outcome.STATUS),
        ([IMSI, "00b0000800 6c01", "00b0000801 989000"], Outcome.SAME),
        ([IMSI, "00b0000001 6101", "00c0000001 089000"], Outcome.SAME),
        ([IMSI, "00a40004026f07 6177"], Outcome.SAME),
        ([IMSI, "00a40004026f07 6102", "00c0000002 62009000"], Outcome.DATA),
        (["00a4000c026f00 9000", "00d6000001aa 9000"], Outcome.SKIPPED),
        ([IMSI, "0020000a082a2a2a2a2a2a2a2a 9000"], Outcome.SKIPPED),
    ],
)
def test_whole_answers_are_compared(default, lines, outcome):
    comparisons = list(replay(records(USIM, *lines), VirtualLink.in_memory(default.copy())))
    assert (len(comparisons), comparisons[-1].outcome) == (3, outcome)


def test_a_physical_card_gets_only_reads_by_default(default):
    harmless = [USIM, IMSI, "00b0000001 089000", "00200001 63c3", "801000000100 9000"]
    lines = [
        *harmless,
        f"{ADM} 9000",
        f"{PIN} 9000",
        WRITE,
        AUTHENTICATE,
        "00040000 9000",
        "80c2000001d1 9000",
    ]
    assert physical(default, lines) == [line.split()[0] for line in harmless]


def test_each_consent_allows_its_own_commands(default):
    lines = [USIM, f"{ADM} 9000", WRITE, AUTHENTICATE]
    assert physical(default, lines, Consent(writes=True))[1:] == [WRITE.split()[0]]
    assert physical(default, lines, Consent(authenticate=True))[1:] == [AUTHENTICATE.split()[0]]
    assert physical(default, lines, Consent(pins=True))[1:] == ["0020000a00", ADM]


@pytest.mark.parametrize(
    "line",
    [
        f"{ADM} 63c2",
        "0020000a082a2a2a2a2a2a2a2a 9000",
        "0020000a08 6700",
        f"0020000b08{'38' * 8} 9000",
        f"0024000110{'31' * 16} 9000",
        f"002c000110{'31' * 16} 9000",
        f"8482000010{'00' * 16} 9000",  # EXTERNAL AUTHENTICATE
        "00e40000026f07 9000",  # DELETE FILE
        "00fe000000 9000",  # TERMINATE CARD USAGE
    ],
)
def test_what_could_lock_a_physical_card_is_never_sent(default, line):
    assert physical(default, [line], EVERYTHING) == []


@pytest.mark.parametrize(
    ("key", "command", "tries", "sent"),
    [(ADM1, ADM, 2, False), (PIN1, PIN, 2, True), (PIN1, PIN, 1, False), (PIN1, "a0" + PIN[2:], 1, False)],
)
def test_a_key_needs_tries_to_spare(default, key, command, tries, sent):
    data = default.copy()
    data.pins[key] = replace(data.pins[key], tries=tries, enabled=True)
    assert (command in physical(data, [f"{command} 9000"], EVERYTHING)) == sent


def test_a_wrong_key_is_sent_once(default):
    wrong = ADM[:-2] + "39"
    assert physical(default, [f"{wrong} 9000"] * 3, EVERYTHING._replace(force_adm=True)).count(wrong) == 1


@pytest.mark.parametrize(
    ("name", "count"), [("modem-a_onomondo-init.txt", 28), ("modem-b_onomondo-extended-apdu.txt", 43)]
)
def test_the_default_card_understands_the_modems(shared, default, name, count):
    trace = read_trace(shared / "data/traces" / name, warn=pytest.fail)
    comparisons = list(replay(trace, VirtualLink.in_memory(default.copy())))
    assert len(comparisons) == count
    assert [c.actual.status for c in comparisons] == [c.recorded.status for c in comparisons]


@pytest.mark.parametrize("name", ["ours.pcap", "ours.pcapng", "ours.txt"])
def test_the_verdict_on_our_trace_is_that_on_the_image(shared, tmp_path, name):
    image, trace = tmp_path / "card.usim", tmp_path / name
    usimemu("new", image, "--case", "27.5")
    link = VirtualLink.to_image(image)
    with open_recorder(trace) as recorder:
        commands = read_trace(shared / "data/traces/osmocombb-27.5.apdu", warn=pytest.fail)
        list(replay(commands, RecordingLink(link, recorder.record), EVERYTHING))
    link.close()
    verdicts = []
    for source in (["--card", image], ["--trace", trace]):
        result = usimemu("verify", "--expect", "27.5.5", "--json", *source, status=1)
        checks = json.loads(result.stdout)["checks"]
        verdicts.append(
            (result.exit_code, [(c["file"], c["verdict"], c["actual"], c["written"]) for c in checks])
        )
    assert verdicts[0] == verdicts[1]
    assert {name: verdict for name, verdict, *_ in verdicts[0][1]} == {
        "EF_LOCI": "pass",
        "EF_FPLMN": "pass",
        "EF_Kc": "fail",
    }


def test_replay_changes_an_image_only_when_told(tmp_path):
    image, trace = tmp_path / "card.usim", tmp_path / "trace"
    usimemu("new", image)
    trace.write_text(f"{USIM}\n00b08b0001 aa9000\n{WRITE}\n")
    statuses = [
        usimemu("trace", "replay", trace, "--card", image, *more, status=None).exit_code
        for more in ([], ["--status-only"], ["--in-place"], [])
    ]
    assert statuses == [1, 0, 1, 0]
    report = json.loads(usimemu("trace", "replay", trace, "--card", image, "--json").stdout)
    assert report == {"commands": [], "same": 3, "different": 0, "skipped": 0}


def test_show_filters_and_decodes(shared):
    trace = shared / "data/traces/osmocombb-27.5.apdu"
    shown = json.loads(usimemu("trace", "show", trace, "--file", "loci", "--writes", "--json").stdout)[
        "records"
    ]
    assert [entry["fields"]["plmn"] for entry in shown] == ["234-01", "234-01", "234-06", "234-06"]
    text = usimemu("trace", "show", trace, "--file", "EF_IMSI").stdout
    assert "READ BINARY DF_GSM/EF_IMSI" in text
    assert "246811111111111" in text
    assert "EF_LOCI" not in text


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_show_hides_secrets_and_control_sequences(tmp_path, form):
    trace = tmp_path / "trace"
    name = "80" + "\x1b[2J\x9b".encode("utf-16-be").hex()
    trace.write_text(f"{USIM}\n{PIN} 9000\n00a4000c026f46 9000\n00b0000011 00{name:f<32}9000\n")
    text = usimemu("trace", "show", trace, *form).stdout
    assert "[2J" in text
    assert not any(piece in text for piece in ("\x1b", "\x9b", "31323334"))
    assert "31323334" in usimemu("trace", "show", trace, "--show-secrets", *form).stdout
