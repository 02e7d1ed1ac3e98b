"""5GMM. Keys and identities are held to what real stacks sent each other."""

import subprocess

import pytest
from me.lab import sent, switched_on

from usimemu.coding.identities import Plmn
from usimemu.conformance.library import load_case
from usimemu.files.lookup import path_of
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import Name
from usimemu.storage.personalise import personalise

NR = "N: {rat: nr, tai: $plmn2/000001}, O: {rat: nr, tai: $plmn2/000002}, P: {rat: nr, tai: $plmn3/000001}"
PARTS = {"cells": NR, "me": "rats: 'nr, eutran'", "files": "EF_UST: {on: [122, 123]}"}
GUTI = "$plmn2/00/0102/66436587"
REQUEST = "REGISTRATION REQUEST"
REGISTERED = f"cells: N, power: on, receive: {REQUEST}, register: {{guti: {GUTI}}}"


@pytest.mark.parametrize(
    ("capture", "imsi", "ki", "opc"),
    [
        ("free5gc", "2089300007487", "5122250214c33e723a5dd523fc145fc0", "981d464c7c52eb6e5036234984ad0bcf"),
        (
            "oai-nea1",
            "208950000000031",
            "0c0a34601d4f07677303652c0462535b",
            "63bfa50ee6523365ff14c1f45f88737d",
        ),
    ],
)
def test_the_me_takes_the_place_of_a_real_one(capture, imsi, ki, opc, shared, need, need_module, write_case):
    need_module("pycrate_mobile")
    from usimemu.nas.decoder import decode

    fields = ["-Y", "ngap.NAS_PDU", "-T", "fields", "-E", "occurrence=f", "-e", "ngap.NAS_PDU"]
    command = [need("tshark"), "-r", shared / f"data/nas/{capture}.pcap", *fields]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    request, challenge, response, security = map(bytes.fromhex, lines[:4])
    data = load_case(
        write_case("power: on", files="EF_UST: {on: [122, 123]}", card="base: default")
    ).card.copy()
    personalise(data, imsi=imsi, ki=ki, opc=opc)
    me, card = switched_on(data, Cell("A", Rat.NR, Plmn(imsi[:3], imsi[3:5]), 1), rats=frozenset({Rat.NR}))

    suci = sent(me)[-1].suci
    assert suci.to_bytes()[:4] + suci.to_bytes()[6:] == request[6:10] + request[12 : 6 + request[5]]
    me.session.receive(decode(challenge, uplink=False))
    assert sent(me)[-1].res == response[-16:]
    # The network's MAC verifies only under the right K_AUSF, K_SEAF, K_AMF and K_NASint.
    context = me.session.fgmm.new_context
    context.algorithms = security[10]
    me.session.receive(decode(security, uplink=False, context=context))
    assert sent(me)[-1].name is Name.SECURITY_MODE_COMPLETE
    me.switch_off()
    stored = card.data.read(path_of("EF_5GS3GPPNSC")).data
    assert stored[2:39] == bytes([0x80, 1, challenge[3], 0x81, 32]) + context.kasme


@pytest.mark.parametrize(
    ("cause", "forbidden"), [(11, "$plmn2"), (73, "$plmn2"), (12, ""), (13, ""), (15, "")]
)
def test_a_reject_deletes_the_identities_of_5gs_and_eps(play, cause, forbidden):
    """TS 24.501 5.5.1.2.5."""
    gone = "fields: {guti: none, tai: none, status: roaming-not-allowed}"
    play(
        f"{REGISTERED}",
        "power: off",
        f"power: on, receive: {{message: {REQUEST}, guti: {GUTI}, protected: yes}}",
        f"reject: {cause}, release: yes, silence: 60, power: off",
        expect=[
            f"file: EF_5GS3GPPLOCI, {gone}",
            f"file: EF_EPSLOCI, {gone}",
            "file: EF_5GS3GPPNSC, fields: {state: invalid}",
            f"file: EF_FPLMN, entries: [{forbidden}]",
        ],
        **PARTS,
    )


def test_mobility_periodic_updating_paging_and_deregistration(play):
    play(
        REGISTERED,
        f"cells: O, receive: {{message: {REQUEST}, type: mobility, guti: {GUTI}, tai: $plmn2/000001}}",
        "accept: {t3412: 600}, release: yes",
        f"receive: {{message: {REQUEST}, type: periodic, after: 600}}, accept: yes, release: yes",
        f"page: {{cell: O, domain: ps, guti: {GUTI}, answer: yes}}",
        "send: {message: DEREGISTRATION REQUEST, type: re-attach-required}, receive: DEREGISTRATION ACCEPT",
        f"release: yes, receive: {{message: {REQUEST}, type: initial, guti: {GUTI}}}",
        **PARTS,
    )


def test_five_unanswered_requests_then_t3502(play):
    """TS 24.501 5.5.1.2.7: T3510 is 15 s, T3511 10 s and T3502 12 minutes."""
    again = f"receive: {{message: {REQUEST}, after: 25}}"
    last = f"receive: {{message: {REQUEST}, after: 735}}"
    play(f"cells: N, power: on, receive: {REQUEST}", *[again] * 4, last, **PARTS)


def test_the_me_moves_between_5gs_and_eps_with_the_identity_of_each(play):
    play(
        REGISTERED,
        "cells: G, receive: {message: ATTACH REQUEST, imsi: $imsi}, register: {guti: $guti7}",
        f"cells: N, receive: {{message: {REQUEST}, type: initial, guti: {GUTI}}}",
        **PARTS,
    )
