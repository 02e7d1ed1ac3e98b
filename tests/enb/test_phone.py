"""What a phone needs of the MME besides the case, and what any other ME gets."""

from dataclasses import replace

import pytest

from support.enb import Rig
from usimemu.coding.identities import Guti, Imsi
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.actions import User
from usimemu.files.lookup import path_of
from usimemu.nas.decoder import decode
from usimemu.nas.encoder import encode
from usimemu.nas.messages import Header, Layer, Message, Name, Type
from usimemu.storage.personalise import personalise
from usimemu.trace.timeline import Transmission

ON = "cells: A, power: on, receive: ATTACH REQUEST"
REGISTER = "register: {guti: $guti2}"
QUIET = "silence: 30, check: yes"
STRANGER = Imsi("262011234567890")
FOREIGN_GUTI = Guti.parse("262-01/1234/56/DEADBEEF")


def sent(rig, *, uplink=False):
    return [e.message for e in rig.run.events if isinstance(e, Transmission) and e.uplink == uplink]


def labels(rig):
    return [message.label for message in sent(rig)]


def pdus(rig, name):
    return [elements for own, elements in rig.enb.heard if own == name]


def change_attach(rig, **elements):
    uplink = rig.radio.uplink
    rig.radio.uplink = lambda m, cell: uplink(
        replace(m, **elements) if m.name is Name.ATTACH_REQUEST else m, cell
    )


def send_esm(rig, text):
    rig.radio.me.session.emm.send(decode(bytes.fromhex(text), uplink=True))


def test_the_apn_is_asked_for_and_granted_and_a_further_pdn_is_refused(rig_of):
    rig = rig_of(ON, "authenticate: yes, accept: {guti: $guti2}", QUIET)
    change_attach(rig, container=bytes.fromhex("0207d031d1"))  # transaction 7, IPv4v6, more to be asked for
    downlink = rig.radio.downlink

    def answer(message):
        downlink(message)
        if message.container == bytes.fromhex("0207d9"):
            send_esm(rig, "0207da 2804 036c6162")

    rig.radio.downlink = answer
    rig.at(5, lambda: send_esm(rig, "0208d011 2804 03696d73"))
    assert rig.play().verdict == "pass"
    *_, asked, accept, refusal = sent(rig)
    assert asked.protection.header is Header.CIPHERED
    # TS 24.301 8.3.6: bearer 5, transaction 7, QCI 9, the APN "lab", and both kinds of address.
    assert accept.container == bytes.fromhex("5207c1 0109 04036c6162 0d03 0000000000000002 c0000202")
    assert (refusal.label, refusal.pti, refusal.cause) == ("PDN CONNECTIVITY REJECT", 8, 32)


def test_requests_straight_after_the_attach_are_answered_before_the_release(rig_of):
    rig = rig_of(ON, REGISTER, QUIET)
    requests = "0208d031 2804 03696d73", "0209d205", "020ad206"  # IMS; the end of bearer 5, and of bearer 6
    rig.at(0.4, lambda: [send_esm(rig, text) for text in requests])
    assert rig.play().verdict == "pass"
    assert [(m.pti, m.cause) for m in sent(rig)[-3:]] == [(8, 32), (9, 49), (10, 43)]


@pytest.mark.parametrize(
    ("capabilities", "algorithms", "for_enb"),
    [
        ("e060c040", 0x02, (0xC000, 0xC000)),
        ("4040", 0x11, (0x8000, 0x8000)),
        ("1010", 0x33, (0x2000, 0x2000)),
    ],
)
def test_algorithms_come_from_the_capabilities(rig_of, capabilities, algorithms, for_enb):
    rig = rig_of(
        ON, REGISTER, "page: {cell: A, domain: ps, guti: $guti2, answer: yes}, release: yes, check: yes"
    )
    change_attach(rig, capabilities=bytes.fromhex(capabilities))
    assert rig.play().verdict == "pass"
    command = next(message for message in sent(rig) if message.name is Name.SECURITY_MODE_COMMAND)
    assert (command.algorithms, command.capabilities.hex()) == (algorithms, capabilities)
    at_attach, at_service = pdus(rig, "InitialContextSetupRequest")
    assert tuple(bits for bits, _ in at_service["UESecurityCapabilities"].values()) == for_enb
    assert at_attach["SecurityKey"] != at_service["SecurityKey"]


def test_the_context_on_the_card_protects_a_reject(rig_of):
    rig = rig_of(ON, "reject: 11, release: yes", QUIET)
    assert rig.play().verdict == "pass"
    assert [(m.name, m.protection.count) for m in sent(rig)] == [(Name.ATTACH_REJECT, 5)]


def test_an_me_with_identities_of_its_own_is_asked_who_it_is_and_authenticated(write_case):
    case = load_case(write_case(ON, "accept: {guti: $guti2}, check: yes"))
    other = load_case(case.file.path.as_posix(), None, {"guti1": str(FOREIGN_GUTI), "old_kasme": "11" * 32})
    rig = Rig(case, card=other.card.copy())
    assert rig.play().verdict == "pass"
    assert labels(rig) == [
        "IDENTITY REQUEST",
        "AUTHENTICATION REQUEST",
        "SECURITY MODE COMMAND",
        "ATTACH ACCEPT",
    ]


def test_a_card_that_was_used_before_is_resynchronised(write_case):
    case = load_case(write_case(ON, f"{REGISTER}, check: yes"))
    card = case.card.copy()
    personalise(card, algorithm="milenage", ki="22" * 16, opc="33" * 16)
    for failures in (0, 1):
        for name in ("EF_EPSLOCI", "EF_EPSNSC"):
            card.put(
                path_of(name), case.card.read(path_of(name)).data, case.card.read(path_of(name)).record_length
            )
        rig = Rig(case, card=card)
        assert rig.play().verdict == "pass"
        assert sum(message.auts is not None for message in sent(rig, uplink=True)) == failures


def test_periodic_updates_and_data_are_served_during_a_silence(rig_of):
    rig = rig_of(ON, REGISTER, "silence: 4000, check: yes")
    rig.at(10, lambda: rig.radio.hands.operate(User.CONNECT))
    rig.at(
        20,
        lambda: rig.enb.send(
            "UEContextReleaseRequest", rig.enb.ids | {"Cause": ("radioNetwork", "user-inactivity")}
        ),
    )
    assert rig.play().verdict == "pass"
    assert [m.type for m in sent(rig, uplink=True) if m.name is Name.TAU_REQUEST] == [Type.PERIODIC]
    assert labels(rig)[-1] == "TRACKING AREA UPDATE ACCEPT"
    assert len(pdus(rig, "InitialContextSetupRequest")) == 2


def test_the_user_detaches_and_attaches(rig_of):
    detach = "user: detach, receive: DETACH REQUEST, send: DETACH ACCEPT, release: yes"
    rig = rig_of(ON, REGISTER, detach, "user: attach, receive: ATTACH REQUEST, check: yes")
    assert rig.play().verdict == "pass"
    assert [task.kind.value for task in rig.wire.tasks] == ["cell-on", "power-on", "detach", "attach"]


def test_a_release_leaves_the_enb_time_to_deliver_the_reject(rig_of):
    rig = rig_of(ON, "reject: 11, release: yes", QUIET)
    times, take = {}, rig.radio.take
    rig.radio.take = lambda enb, data: (take(enb, data), times.setdefault(enb.heard[-1][0], rig.wire.time()))
    rig.play()
    assert times["UEContextReleaseCommand"] - times["DownlinkNASTransport"] >= 0.5


@pytest.mark.parametrize(
    "request_",
    [
        Message(Layer.EMM, Name.ATTACH_REQUEST, type=Type.EPS, imsi=STRANGER, ksi=7),
        Message(Layer.EMM, Name.ATTACH_REQUEST, type=Type.EPS, guti=FOREIGN_GUTI, ksi=7),
        Message(Layer.EMM, Name.TAU_REQUEST, type=Type.NORMAL, guti=FOREIGN_GUTI, ksi=7),
        Message(Layer.EMM, Name.DETACH_REQUEST, type=Type.EPS, switch_off=True, guti=FOREIGN_GUTI, ksi=7),
        bytes.fromhex("c7201234"),
    ],
)
@pytest.mark.parametrize("answers", [True, False])
def test_another_me_is_released_with_no_reject_and_leaves_no_trace(rig_of, tmp_path, request_, answers):
    rig = rig_of(ON, "reject: 11, release: yes", QUIET)
    data = request_ if isinstance(request_, bytes) else encode(request_, uplink=True)
    ids = {}

    def to_stranger():
        names = ("DownlinkNASTransport", "UEContextReleaseCommand")
        return [(n, e) for n, e in rig.enb.heard if n in names and str(ids["ENB-UE-S1AP-ID"]) in str(e)]

    def answer():
        name, elements = to_stranger()[0]
        if answers and name == "DownlinkNASTransport":
            response = encode(Message(Layer.EMM, Name.IDENTITY_RESPONSE, imsi=STRANGER), uplink=True)
            rig.enb.send("UplinkNASTransport", elements | {"NAS-PDU": response} | rig.enb.where())

    def arrive():
        rig.enb.numbers = iter([54321])
        ids.update(rig.enb.open(data, FOREIGN_GUTI))

    rig.at(5, arrive)
    rig.at(6, answer)
    result = rig.play()
    assert result.verdict == "pass"
    *asked, last = to_stranger()
    assert last[0] == "UEContextReleaseCommand"
    assert [elements["NAS-PDU"].hex() for _, elements in asked] in ([], ["075501"])
    shown = repr((rig.console.told, rig.run.events, result.to_json())).lower()
    assert "another me" in shown and STRANGER.digits not in shown and "deadbeef" not in shown
    saved = rig.capture(tmp_path / "run.pcapng").read_bytes()
    assert STRANGER.to_bytes()[2:] not in saved and bytes.fromhex("deadbeef") not in saved
