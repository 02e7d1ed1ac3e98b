"""Whatever an eNB or the operator does wrong, the ME is not blamed, and nothing passes unseen."""

import random

import pytest

from support.enb import Enb, Rig, build, parse
from usimemu.api import verify_capture
from usimemu.coding.identities import Tai
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.actions import SetCells
from usimemu.nas.cells import Level, Rat

ON = "cells: A, power: on, receive: ATTACH REQUEST"
REJECTED = (ON, "reject: 11, release: yes", "silence: 30, check: yes")
CAUSE = {"Cause": ("misc", "om-intervention")}


def stop_of(result):
    step = next(step for step in result.steps if step.verdict != "pass")
    assert result.verdict == step.verdict == "inconclusive"
    return step.step, step.reason


def verdict_of_capture(rig, folder):
    path = rig.capture(folder / "run.pcapng")
    return verify_capture(path, rig.run.result.case.file.path).verdict


def restart(rig, *, unnoticed=False):
    cell, enb = next(iter(rig.radio.enbs.items()))
    if unnoticed:
        enb.stalled = True
    else:
        enb.line.close()
    rig.radio.enbs[cell] = Enb(enb.number, enb.tai, rig.radio.connect)


def on_hearing(rig, name, happen):
    """In place of what the eNB would do with that PDU."""
    take = rig.radio.take
    code = {"InitialContextSetupRequest": 9, "DownlinkNASTransport": 11, "UEContextReleaseCommand": 23}[name]
    rig.radio.take = lambda enb, data: happen(enb) if data[1] == code else take(enb, data)


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        (lambda rig: rig.enb.line.send(b"GET / HTTP/1.0"), "sent 14 bytes that are not S1AP"),
        (lambda rig: rig.enb.line.send(b""), "sent 0 bytes that are not S1AP"),
        (lambda rig: rig.enb.send("InitialUEMessage", {}), "InitialUEMessage without its ENB-UE-S1AP-ID"),
        (lambda rig: rig.enb.open(b"\x07\x41"), "a first NAS message that does not decode"),
        (lambda rig: rig.enb.line.close(), "has lost its association, while the case needs cell A"),
        (lambda rig: restart(rig, unnoticed=True), "has restarted"),
        (lambda rig: setattr(rig.enb, "stalled", True), "has stalled"),
        (lambda rig: setattr(rig.live.lab, "interruption", "the run was interrupted"), "interrupted"),
    ],
)
def test_a_silence_does_not_pass_when_the_enb_fails(rig_of, mishap, reason, tmp_path):
    rig = rig_of(*REJECTED)
    rig.at(10, lambda: mishap(rig))
    step, found = stop_of(rig.play())
    assert step == "3" and reason in found
    assert verdict_of_capture(rig, tmp_path) == "inconclusive"


@pytest.mark.parametrize(
    ("name", "happen", "reason"),
    [
        ("InitialContextSetupRequest", lambda enb: None, "did not set up the ME's context"),
        ("UEContextReleaseCommand", lambda enb: None, "did not release the ME"),
        ("DownlinkNASTransport", lambda enb: setattr(enb, "stalled", True), "has stalled"),
        (
            "InitialContextSetupRequest",
            lambda enb: enb.send("InitialContextSetupFailure", enb.ids | CAUSE),
            "could not set up the ME's context: om-intervention",
        ),
        (
            "InitialContextSetupRequest",
            lambda enb: enb.send("UEContextReleaseRequest", enb.ids | CAUSE),
            "has ended the connection (om-intervention) before the ME answered ATTACH ACCEPT",
        ),
        (
            "DownlinkNASTransport",
            lambda enb: enb.send("Reset", CAUSE | {"ResetType": ("s1-Interface", "reset-all")}),
            "has reset the connection before the ME answered AUTHENTICATION REQUEST",
        ),
    ],
)
def test_an_answer_that_the_enb_lost_is_not_the_mes_fault(rig_of, name, happen, reason, tmp_path):
    rig = rig_of(ON, "register: {guti: $guti2}, check: yes")
    on_hearing(rig, name, happen)
    step, found = stop_of(rig.play())
    assert step == "2" and reason in found
    if name != "UEContextReleaseCommand":  # by then the capture shows all of the ME's part
        assert verdict_of_capture(rig, tmp_path) == "inconclusive"


@pytest.mark.parametrize(
    ("name", "elements"),
    [
        ("ErrorIndication", {"Cause": ("radioNetwork", "unknown-pair-ue-s1ap-id")}),
        ("ErrorIndication", {"Cause": ("protocol", "semantic-error")}),
        ("Reset", CAUSE | {"ResetType": ("s1-Interface", "reset-all")}),
    ],
)
def test_a_reject_that_the_enb_lost_is_not_the_mes_fault(rig_of, name, elements):
    rig = rig_of(*REJECTED)
    ids = {} if name == "Reset" else {"MME-UE-S1AP-ID": 1, "ENB-UE-S1AP-ID": 1}
    on_hearing(rig, "DownlinkNASTransport", lambda enb: enb.send(name, ids | elements))
    assert "while a message was on its way to the ME" in stop_of(rig.play())[1]


@pytest.mark.parametrize(
    ("asked", "answer"),
    [("MMEConfigurationUpdate", "MMEConfigurationUpdateAcknowledge"), ("Reset", "ResetAcknowledge")],
)
def test_an_enb_that_ignores_the_release_of_nobody_is_asked_otherwise(rig_of, asked, answer):
    rig = rig_of(*REJECTED, "silence: 30, check: yes")
    take, ignored = rig.radio.take, []

    def take_little(enb, data):
        name, elements = parse(data)
        if name == asked:
            enb.send(answer, {})
        elif name == "UEContextReleaseCommand" and elements["UE-S1AP-IDs"][1]["eNB-UE-S1AP-ID"] > 1:
            ignored.append(name)
        else:
            take(enb, data)

    rig.radio.take = take_little
    assert (rig.play().verdict, len(ignored)) == ("pass", 1)


def test_what_an_enb_says_besides_costs_neither_its_cell_nor_the_connection(rig_of):
    rig = rig_of(ON, "accept: {guti: $guti2}", "silence: 30, check: yes")
    areas = [{"tAC": b"\0\1", "broadcastPLMNs": [b"\x00\xf1\x10", b"\x99\xf9\x07"]}]
    stale = {"MME-UE-S1AP-ID": 77, "ENB-UE-S1AP-ID": 77}
    rig.at(5, lambda: rig.enb.send("ENBConfigurationUpdate", {"SupportedTAs": areas}))
    rig.at(6, lambda: rig.enb.send("ErrorIndication", rig.enb.ids | CAUSE))
    rig.at(7, lambda: rig.enb.send("UEContextReleaseRequest", stale | CAUSE))
    assert rig.play().verdict == "pass"
    assert rig.live.lab.air.connection is not None
    assert [e["MME-UE-S1AP-ID"] for name, e in rig.enb.heard if name == "ErrorIndication"] == [77]


def test_a_reset_that_loses_nothing_is_acknowledged(rig_of):
    rig = rig_of(*REJECTED)
    item = "UE-associatedLogicalS1-ConnectionItem", {"eNB-UE-S1AP-ID": 9}
    part = "partOfS1-Interface", [{"id": 91, "criticality": "reject", "value": item}]
    rig.at(10, lambda: rig.enb.send("Reset", CAUSE | {"ResetType": part}))
    assert rig.play().verdict == "pass"
    acknowledgement = next(elements for name, elements in rig.enb.heard if name == "ResetAcknowledge")
    assert [each["value"] for each in acknowledgement["UE-associatedLogicalS1-ConnectionListResAck"]] == [
        item
    ]


@pytest.mark.parametrize("unnoticed", [False, True])
def test_the_operator_may_restart_the_enb_with_the_me(unnoticed):
    rig = Rig(load_case("9.2.1.2.9", "eutran"))
    do = rig.radio.do

    def with_restart(variables):
        if variables["ACTION"] == "power-on":
            restart(rig, unnoticed=unnoticed)
        do(variables)

    rig.radio.do = with_restart
    assert rig.play().verdict == "pass"


def test_an_enb_may_become_another_cell_without_a_restart():
    rig = Rig(load_case("9.2.1.2.9", "eutran"))
    do = rig.radio.do

    def reconfigure(variables):
        if variables["CELL"] == "I" and variables["ACTION"] == "cell-off":
            return
        if variables["CELL"] != "G":
            do(variables)
            return
        old, new = rig.radio.cells["I"], rig.radio.cells["G"]
        enb = rig.radio.enbs[new] = rig.radio.enbs.pop(old)
        enb.tai = new.tai
        enb.send("ENBConfigurationUpdate", enb.areas())
        rig.radio.air.levels = {new: rig.radio.air.levels[old]}
        rig.radio.me.session.settle()

    rig.radio.do = reconfigure
    assert rig.play().verdict == "pass"


def test_cells_may_be_switched_by_attenuators_while_their_enbs_stay():
    rig = Rig(load_case("9.2.1.2.11", "eutran"))
    radio, levels = rig.radio, {}
    radio.enbs.update(
        {c: Enb(n, c.tai, radio.connect) for n, c in enumerate(radio.cells.values()) if c.rat is Rat.EUTRAN}
    )
    do = radio.do

    def attenuate(variables):
        if not variables["CELL"]:
            do(variables)
            return
        levels[radio.cells[variables["CELL"]]] = Level[variables["LEVEL"].upper()]
        if not variables["MORE"]:
            radio.hands.operate(SetCells({cell: level for cell, level in levels.items() if level}))

    radio.do = attenuate
    assert rig.play().verdict == "pass"


def test_an_enb_in_another_area_is_refused_with_what_the_case_needs(rig_of):
    rig, enbs = rig_of(*REJECTED), []
    rig.radio.do = lambda _: enbs.append(Enb(1, Tai.parse("001-01/0007"), rig.radio.connect))
    step, reason = stop_of(rig.play())
    assert "PLMN 001-01, TAC 0007, which is no cell of this case (cell A has PLMN 001-01, TAC 0001)" in reason
    assert (step, [name for name, _ in enbs[0].heard]) == ("1", ["S1SetupFailure"])


@pytest.mark.parametrize(
    ("skipped", "served", "reason"),
    [
        ("cell-on", True, "no eNB has set up cell A (PLMN 001-01, TAC 0001) within 120 s"),
        ("power-on", True, "the ME has not used the card within 120 s"),
        ("power-on", False, "no ME with the IMSI 001010123456789 has reached an eNB"),
    ],
)
def test_a_task_that_was_not_done(rig_of, skipped, served, reason, tmp_path):
    rig = rig_of(*REJECTED, served=served)
    do = rig.radio.do
    rig.radio.do = lambda variables: variables["ACTION"] == skipped or do(variables)
    assert reason in stop_of(rig.play())[1]
    if skipped != "cell-on":
        assert verdict_of_capture(rig, tmp_path) == "inconclusive"


def test_a_cell_that_was_left_on(rig_of):
    rig = rig_of("cells: A", "cells: B, power: on", "receive: {message: ATTACH REQUEST, cell: B}, check: yes")
    do = rig.radio.do
    rig.radio.do = lambda variables: variables["ACTION"] == "cell-off" or do(variables)
    assert "TAC 0001, which the case does not have on the air" in stop_of(rig.play())[1]


def test_cells_that_come_up_one_by_one_leave_the_me_no_choice():
    rig = Rig(load_case("9.2.1.2.13", "eutran"))
    do = rig.radio.do
    rig.radio.do = lambda variables: do(variables | {"MORE": ""})
    assert stop_of(rig.play()) == (
        "8",
        "the ME chose a cell before cell L was on the air; bring the cells of a step up together",
    )


def test_damaged_pdus_never_give_a_traceback(write_case):
    case, chance = load_case(write_case(ON, "register: {guti: $guti2}, check: yes")), random.Random(1)
    verdicts = set()
    for turn in range(28):
        rig = Rig(case)
        receive, left = rig.wire.receive, [turn % 7]

        def damaging(seconds, receive=receive, left=left):
            arrival = receive(seconds)
            left[0] -= arrival is not None
            if arrival is None or left[0] != -1:
                return arrival
            data = bytearray(arrival.data)
            data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
            return arrival._replace(data=bytes(data))

        rig.wire.receive = damaging
        verdicts.add(rig.play().verdict)
    assert {"pass", "inconclusive"} <= verdicts


def test_rubbish_from_elsewhere_does_not_end_a_run(rig_of):
    rig = rig_of(*REJECTED)

    class Bystander:
        stalled, heard = True, []

    rig.at(5, lambda: rig.radio.connect(Bystander).send(b"\xff" * 40))
    rig.at(6, lambda: rig.radio.connect(Bystander).send(build("UEContextReleaseRequest", CAUSE)))
    assert rig.play().verdict == "pass"
    assert [name for name, _ in Bystander.heard] == ["ErrorIndication"] * 2
