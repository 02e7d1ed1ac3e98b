"""Labs where more happens than a case says, or less is recorded: a conformant ME is not failed for it."""

import json
from pathlib import Path

import pytest

from support.captures import packets_of, timed
from support.cli import usimemu
from support.lab import LAB_GUTI, Lab, judged
from usimemu.coding.identities import Guti, Imsi, Lai, Tai
from usimemu.conformance.steps.judge import CaptureJudge
from usimemu.nas.messages import Domain, Name, Type
from usimemu.trace.timeline import CardExchange, Moment, RecordingBegan, RecordingEnded, Released, Vantage

OTHER_GUTI = Guti.parse("001-01/0002/01/00001234")
WRITE_EPSLOCI = bytes.fromhex("00d69e0012") + b"\xff" * 18


def registered(**options):
    """9.2.1.1.13 before the switch-off of its step 20."""
    lab = Lab("9.2.1.1.13", **options).on().attach("G").reject(11).wait(31).off().on().wait(31)
    return lab.attach("I").authenticate().accept()


@pytest.mark.parametrize("card", [False, True])
@pytest.mark.parametrize(
    "stray",
    [
        lambda lab: lab.up(Name.DETACH_REQUEST, switch_off=False).down(Name.DETACH_ACCEPT),
        lambda lab: lab.down(Name.DETACH_REQUEST, type=Type.REATTACH_REQUIRED).up(Name.DETACH_ACCEPT),
        lambda lab: lab.up(Name.SERVICE_REQUEST).down(Name.SERVICE_REJECT, cause=9),
    ],
)
def test_a_new_attach_before_a_switch_off_puts_its_checkpoint_in_doubt(stray, card):
    lab = stray(registered(card=card)).attach("I").authenticate().accept(OTHER_GUTI).off()
    assert lab.verdicts()["21"] == "inconclusive"
    assert "20" in [lab.case.steps[doubt.step].number for doubt in lab.judge().doubts if doubt.files is None]


def test_a_detach_for_the_switch_off_must_say_so():
    assert registered(card=True).off().up(Name.DETACH_REQUEST, switch_off=False).verdicts()["21"] == "fail"


@pytest.mark.parametrize(("acknowledged", "verdict"), [(True, "inconclusive"), (False, "fail")])
def test_an_acknowledgement_shows_that_the_capture_lost_an_allocation(acknowledged, verdict):
    lab = registered().up(Name.GUTI_REALLOCATION_COMPLETE) if acknowledged else registered()
    lab.up(Name.DETACH_REQUEST, switch_off=True).on()
    assert lab.attach("G", imsi=None, guti=OTHER_GUTI, tai=lab.cells["I"].tai).verdicts()["27"] == verdict


@pytest.mark.parametrize(("ran_on", "doubted"), [(0, True), (30, False)])
def test_what_the_card_gets_after_the_capture_may_have_been_allocated(ran_on, doubted):
    lab = registered(card=True)
    judge, end = CaptureJudge(lab.script, ran_on=ran_on), Moment(lab.time)
    began = [RecordingBegan(Moment(0), str(each), each) for each in (Vantage.NETWORK, Vantage.CARD)]
    write = CardExchange(Moment(lab.time + 20), WRITE_EPSLOCI, b"\x90\x00")
    for event in (*began, *lab.events, RecordingEnded(end, str(Vantage.NETWORK), Vantage.NETWORK), write):
        judge.feed(event)
    assert any("while the ME is registered" in doubt.reason for doubt in judge.finish().doubts) == doubted


def combined(**elements):
    lab = Lab("9.2.1.2.1")
    own = {"guti": Guti.parse(lab.case.values["guti1"]), "tai": lab.cells["A"].tai, "imsi": None}
    return lab.show("A").attach("A", type=Type.COMBINED, **own | {"lai": Lai.parse("001-01/0001")} | elements)


@pytest.mark.parametrize(
    ("elements", "verdict"),
    [
        ({}, "pass"),
        ({"tai": Tai.parse("001-01/0007")}, "fail"),
        ({"tai": Tai.parse("001-01/0007"), "guti": LAB_GUTI}, "inconclusive"),
        ({"tai": None, "guti": None, "imsi": Imsi("262010000000001")}, "inconclusive"),
    ],
)
def test_the_identity_of_another_card_excuses_all_that_comes_from_the_card(elements, verdict):
    assert combined(**elements).verdicts()["3"] == verdict


CASE = """format: 1
values: {imsi: "001010123456789", guti1: 001-01/0001/01/C0000001, lai1: 001-01/0001, tmsi1: 1A000001}
card: {base: test-usim}
cells: {A: {rat: eutran, tai: 001-01/0001}}
steps:
  - {step: 1, text: Go., cells: A, power: on, receive: ATTACH REQUEST, accept: {guti: $guti1, lai: $lai1}}
  - {step: 2, text: Again., power: off}
  - {step: 3, text: Go., check: yes, power: on, receive: {message: ATTACH REQUEST, lai: $lai1}}
  - {step: 4, text: Accept., check: yes, accept: {guti: $guti1}}
  - {step: 5, text: Wait., check: yes, unwritten: {file: EF_EPSLOCI, since: 4}, power: off}
"""


def twice_attached():
    """A periodic update changes the LAI, and the second accept lets the ME keep its GUTI."""
    Path("case.yaml").write_text(CASE)
    lab, first, second = Lab("case.yaml"), Lai.parse("001-01/0001"), Lai.parse("001-01/0002")
    lab.attach("A").accept(lai=first).add(Released, lab.cell, True).wait(60)
    lab.up(Name.TAU_REQUEST, type=Type.PERIODIC).down(Name.TAU_ACCEPT, lai=second)
    return lab.up(Name.DETACH_REQUEST, switch_off=True).on().attach("A", lai=second).accept(None)


def test_a_network_may_change_the_lai_in_passing_and_leave_the_guti_as_it_is():
    assert twice_attached().verdicts() == {"3": "pass", "4": "pass"}


@pytest.mark.parametrize(("has_times", "verdict"), [(True, "fail"), (False, "inconclusive")])
def test_a_write_that_has_no_time_is_not_held_against_a_step(has_times, verdict):
    lab = twice_attached()
    for command in (bytes.fromhex("00a4040c07a0000000871002"), WRITE_EPSLOCI):
        lab.add(CardExchange, command, b"\x90\x00")
    lab.wait(30).up(Name.DETACH_REQUEST, switch_off=True)
    assert judged(lab.script, lab.events, card=has_times).checks[-1].verdict.value == verdict


@pytest.fixture
def srsue(shared, need_module):
    need_module("pycrate_mobile")
    return shared / "data/nas/srsue"


def steps(case, *options):
    run = usimemu("verify", "--expect", case, "--json", *options, status=None)
    return {step["step"]: step["verdict"] for step in json.loads(run.stdout)["steps"]}, run.stderr


def with_guti(attach):
    """srsUE's InitialUEMessage, with a GUTI where its IMSI was. Three lengths grow by three bytes."""
    at = attach.index(b"\x07\x41")
    data = bytearray(attach[: at + 3] + b"\x0b" + LAB_GUTI.to_bytes()[1:] + attach[at + 12 :])
    for place in (3, at - 2, at - 1):
        data[place] += 3
    return bytes(data)


@pytest.mark.parametrize(
    ("kind", "after", "verdict"),
    [("service", -1, "pass"), ("service", 9, "pass"), ("attach", 9, "inconclusive")],
)
def test_a_second_me_that_never_gives_its_imsi(srsue, kind, after, verdict):
    ours = packets_of(srsue / "reject-11-plain/enb_s1ap.pcap")
    others = [pdu for _, pdu in packets_of(srsue / "accept-paging/enbA_s1ap.pcap") if pdu[:2] == b"\x00\x0c"]
    stray = with_guti(others[0]) if kind == "attach" else others[1]
    Path("two.pcap").write_bytes(timed(150, sorted([*ours, (ours[2][0] + after, stray)])))
    found, warning = steps("9.2.1.1.13", "--nas", "two.pcap", "--ran-on", 35)
    assert found["6"] == verdict and "left out 1 message" in warning


@pytest.mark.parametrize(("shift", "verdict"), [(0, "fail"), (-3600, None), (3600, None)])
def test_a_card_on_another_clock_with_no_rand_shows_nothing_of_restarts(srsue, shift, verdict):
    run = srsue / "no-answer-visited"
    link = int.from_bytes((run / "card.pcap").read_bytes()[20:24], "little")
    Path("card.pcap").write_bytes(
        timed(link, [(t + shift, each) for t, each in packets_of(run / "card.pcap")])
    )
    options = ("--variant", "eutran", "--set", "tai1=001-02/0007", "--trace", "card.pcap")
    found, warning = steps("9.2.1.2.15", "--nas", run / "enb_s1ap.pcap", *options)
    assert found.get("12") == verdict and ("on another clock" in warning) == bool(shift)


def test_later_sessions_of_a_trace_with_no_times_are_not_how_the_card_started():
    lab = Lab("9.2.1.1.13")
    empty, forbidding = b"\xff" * 12, bytes.fromhex("00f120") + b"\xff" * 9
    for held in (empty, forbidding):
        lab.add(CardExchange, bytes.fromhex("00a4040c07a0000000871002"), b"\x90\x00")
        lab.add(CardExchange, bytes.fromhex("00b08d000c"), held + b"\x90\x00")
        lab.add(CardExchange, bytes.fromhex("00d68d000c") + forbidding, b"\x90\x00")
        lab.add(CardExchange, bytes.fromhex("80f2020c00"), b"\x90\x00")
    assert lab.show("G").attach("G").reject(11).wait(3).attach("G").verdicts()["6"] == "fail"


@pytest.mark.parametrize(
    ("vantage", "then", "verdict"),
    [
        (Vantage.NETWORK, None, "inconclusive"),
        (Vantage.AIR, None, "fail"),
        (Vantage.NETWORK, Name.EXTENDED_SERVICE_REQUEST, "pass"),
    ],
)
def test_a_service_request_after_cs_paging_is_a_fault_only_if_the_air_shows_the_domain(
    vantage, then, verdict
):
    Path("case.yaml").write_text(
        CASE[: CASE.index("  - {step: 2")]
        + "  - {step: 2, text: Page., page: {cell: A, domain: cs, guti: $guti1}}\n"
        + "  - {step: 3, text: Answer., check: yes, receive: EXTENDED SERVICE REQUEST}\n"
    )
    lab = Lab("case.yaml", vantage=vantage).show("A").attach("A").accept(lai=Lai.parse("001-01/0001"))
    lab.add(Released, lab.cell, True).down(Name.PAGING, domain=Domain.CS, s_tmsi=LAB_GUTI.to_bytes()[-5:])
    lab.up(Name.SERVICE_REQUEST)
    assert (lab.up(then) if then else lab).wait(200).verdicts() == {"3": verdict}
