"""Faults on demand."""

import signal
import time

import pytest

from support.cards import SELECT_USIM, card_data
from support.cli import usimemu
from support.vpcd import Vpcd
from usimemu import LinkError, VirtualCard
from usimemu.card.fault_rules import FaultRule
from usimemu.card.uicc import Card
from usimemu.serve.sap_messages import Kind, Message, Parameter
from usimemu.serve.sap_session import SapSession
from usimemu.serve.served import ServedCard

WRITE_FPLMN, READ_FPLMN, READ_IMSI = "00d68d000632f41032f420", "00b08d0006", "00b0870001"


class Bench:
    """A card on a clock of its own."""

    def __init__(self, *rules):
        self.card, self.time = Card(card_data()), 0
        self.send(SELECT_USIM)
        for rule in rules:
            self.card.with_faults(lambda: self.time, self.wait).add(FaultRule.parse(rule))

    def wait(self, seconds):
        self.time += seconds

    def send(self, *commands):
        return [self.card.transmit(bytes.fromhex(command)).hex() for command in commands]


def test_a_rule_matches_command_file_and_occurrence_and_the_command_is_not_carried_out():
    bench = Bench("command=update,file=DF_GSM/EF_FPLMN,occurrence=1-2,status=6581")
    found = bench.send("00d68b0001aa", WRITE_FPLMN, READ_FPLMN, "00d6000001aa", WRITE_FPLMN)
    assert found == ["9000", "6581", "ff" * 6 + "9000", "6581", "9000"]
    assert Bench("command=SELECT,file=EF_LOCI,status=6a82").send("00a4000c026f7e", "00a4000c026f07") == [
        "6a82",
        "9000",
    ]


def test_a_torn_write_leaves_its_first_bytes():
    assert Bench("tear=4").send(WRITE_FPLMN, READ_FPLMN) == ["6581", "32f41032ffff9000"]
    bench = Bench("tear,mute,file=EF_EPSNSC")
    assert bench.send("00dc01c436" + "11" * 54, "00b201c436") == ["", "11" * 27 + "ff" * 27 + "9000"]


def test_late_answers_and_rules_that_wait_for_their_time():
    bench = Bench("file=EF_IMSI,delay=2.5", "command=STATUS,after=5,wrong-directory")
    assert bench.send(READ_IMSI) == ["089000"] and bench.time == 2.5
    (right,) = bench.send("80f2000112")
    assert right.startswith("8410a000000087") and bench.send(READ_IMSI, "80f2000112")[1] != right


def test_a_removed_card_is_silent_and_comes_back_reset():
    bench = Bench("file=EF_FPLMN,remove=3")
    assert bench.send(WRITE_FPLMN, SELECT_USIM) == ["", ""]
    bench.wait(3)
    assert bench.send(READ_IMSI, SELECT_USIM) == ["6a82", "9000"]


def test_sap_reports_silence_removal_and_return():
    bench = Bench("file=EF_IMSI,mute", "file=EF_FPLMN,remove=3")
    session = SapSession(ServedCard(bench.card))
    session.answer(Message(Kind.CONNECT_REQ, {Parameter.MAX_MSG_SIZE: b"\x01\x2c"}))

    def codes(messages):
        return [(message.kind, next(iter(message.parameters.values()))[0]) for message in messages]

    def send(command):
        return codes(
            session.answer(Message(Kind.TRANSFER_APDU_REQ, {Parameter.COMMAND_APDU: bytes.fromhex(command)}))
        )

    assert [send(SELECT_USIM), send(READ_IMSI), send(READ_FPLMN)] == [[(6, 0)], [(6, 2)], [(6, 4), (17, 3)]]
    bench.wait(3)
    assert codes(session.indications()) == [(17, 4)]


def test_serve_shows_each_injection_in_its_output_its_trace_and_its_verdict(tmp_path):
    rules = ["--inject", "command=A4,occurrence=1,status=6F00", "--inject", "command=STATUS,mute"]
    rules += ["--inject", "command=verify,remove=0.2"]
    with Vpcd() as vpcd, vpcd.serving("--case", "9.2.1.2.9", "--trace", tmp_path / "t.txt", *rules) as server:
        assert [vpcd.accept().send(SELECT_USIM), vpcd.send(SELECT_USIM)] == ["6f00", "9000"]
        vpcd.post("80f2000c00")
        assert vpcd.send(READ_IMSI) == "089000"
        with pytest.raises(ConnectionError):
            vpcd.send("0020000100")
        assert vpcd.accept().send(READ_IMSI) == "6a82"
        server.send_signal(signal.SIGINT)
        verdict, log = server.communicate(timeout=10)
    shown = usimemu("trace", "show", tmp_path / "t.txt").stdout
    for words in ("SELECT on ADF_USIM: answered 6F00", "STATUS: no answer", "card removed for 0.2 s"):
        assert words in log and words in shown and words in verdict


def test_the_api_takes_rules():
    card = VirtualCard.from_profile()
    card.inject("command=select,mute,delay=10ms")
    start = time.monotonic()
    with pytest.raises(LinkError, match="no answer"):
        card.transmit(bytes.fromhex(SELECT_USIM))
    assert time.monotonic() - start >= 0.01


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("file=EF_LOCI", "does nothing"),
        ("comand=select,mute", "did you mean 'command'"),
        ("command=selct,mute", "did you mean 'SELECT'"),
        ("status=65", "status word"),
        ("status=6581,mute", "only one of"),
        ("command=read,tear", "UPDATE_BINARY and UPDATE_RECORD alone"),
        ("occurrence=0,mute", "occurrence"),
        ("delay=soon", "expected seconds"),
        ("file=EF_IMPI,mute", "which the card lacks"),
    ],
)
def test_a_bad_rule_is_refused_before_anything_is_made(tmp_path, rule, cause):
    result = usimemu("serve", tmp_path / "card.usim", "--case", "27.5", "--inject", rule, status=2)
    assert cause in result.stderr and not list(tmp_path.iterdir())
