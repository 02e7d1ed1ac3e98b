"""The ME's behaviour beyond the twenty cases. Each expectation is that of the clause named."""

import hmac

import pytest

from usimemu.bench.runner import run_case
from usimemu.conformance.library import load_case
from usimemu.nas.messages import Name
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.timeline import CardExchange, CardWrite, Transmission

ATTACH = "receive: ATTACH REQUEST"
TAU = "TRACKING AREA UPDATE REQUEST"
LU = "LOCATION UPDATING REQUEST"
REGISTERED = f"cells: A, power: on, {ATTACH}, register: {{guti: $guti1, tmsi: $tmsi1}}"
OFF = "power: off"
EPS_ONLY = "rats: eutran, mode: ps"


def attach_on(cell):
    return f"receive: {{message: ATTACH REQUEST, cell: {cell}}}"


def messages(run, name):
    return [e.message for e in run.events if isinstance(e, Transmission) and e.message.name is name]


def writes(run):
    return [(e.at.step, e.file) for e in run.events if isinstance(e, CardWrite)]


# PLMN selection: TS 23.122 4.4.3


@pytest.mark.parametrize(
    ("files", "chosen"),
    [
        ("", "J"),  # by strength
        ("EF_OPLMNwAcT: [$plmn3]", "I"),
        ("EF_OPLMNwAcT: [$plmn3], EF_PLMNwAcT: [$plmn2]", "G"),
        ("EF_PLMNwAcT: [$plmn3, $plmn2]", "I"),
        ("EF_PLMNwAcT: ['$plmn3:UTRAN', '$plmn2:E-UTRAN']", "G"),
        ("EF_PLMNwAcT: ['$plmn3:E-UTRAN+NB-S1', $plmn2]", "G"),
        ("EF_PLMNwAcT: [$plmn3, $plmn2], EF_FPLMN: [$plmn3]", "G"),
        ("EF_PLMNwAcT: [$plmn2], EF_EHPLMN: [$plmn3], EF_UST: {on: 71}", "I"),
        ("EF_PLMNwAcT: [$plmn2], EF_EPSLOCI: {tai: $tai9, status: updated}", "I"),  # the registered PLMN
        ("EF_PLMNwAcT: [$plmn2], EF_UST: {off: 20}", "J"),
    ],
)
def test_automatic_selection(play, files, chosen):
    play("cells: {J: serving, G: suitable, I: suitable}, power: on", attach_on(chosen), files=files)


def test_a_sim_is_steered_by_plmnsel(play):
    play(
        f"cells: {{X: serving, Y: suitable}}, power: on, receive: {{message: {LU}, cell: Y}}",
        cells="X: {rat: geran, lai: 234-01/0001}, Y: {rat: geran, lai: 234-02/0001}",
        card="base: gsm-sim",
        files="EF_PLMNsel: [234-02]",
    )


def test_the_periodic_search_stays_in_the_country_and_goes_home(play):
    play(
        f"cells: G, power: on, {ATTACH}, register: {{guti: $guti7}}",
        "cells: {G: suitable, I: serving}, silence: 400",
        "cells: {G: serving, A: suitable}, silence: 300",
        f"receive: {{message: {TAU}, cell: A, after: 720}}",
        files="EF_HPPLMN: 6, EF_PLMNwAcT: [$plmn3]",
    )


def test_manual_mode_survives_switch_off_and_takes_no_other_plmn(play):
    play(
        "cells: {I: serving, G: suitable}, power: on, silence: 60",
        f"select: {{plmn: $plmn2}}, {attach_on('G')}, register: {{guti: $guti7}}",
        "power: off, cells: A",
        "power: on, silence: 60",
        f"select: automatic, {attach_on('A')}",
        me="selection: manual",
    )


def test_a_forbidden_plmn_chosen_by_hand_is_tried_once_and_stays_forbidden(play):
    play(
        f"cells: G, power: on, select: {{plmn: $plmn2}}, {ATTACH}, reject: 11, release: yes, silence: 60",
        OFF,
        files="EF_FPLMN: [$plmn2]",
        expect=["file: EF_FPLMN, entries: [$plmn2]"],
    )


def test_the_home_plmn_is_never_forbidden(play):  # 3.1
    play(f"cells: A, power: on, {ATTACH}, reject: 11, release: yes, silence: 60", OFF,
         expect=["file: EF_FPLMN, entries: []"])  # fmt: skip


def test_a_gap_in_the_forbidden_list_is_filled_first(write_case):  # TS 31.102 4.2.16
    steps = f"cells: G, power: on, {ATTACH}, reject: 11", OFF
    path = write_case(
        *steps,
        files="EF_FPLMN: [234-01, none, 234-03, 234-04]",
        expect=["file: EF_FPLMN, bytes: 32F410 00F120 32F430 32F440"],
    )
    assert run_case(load_case(path)).result.verdict == "pass"
    assert run_case(load_case(path), fault="fplmn-always-shift").result.verdict == "fail"


def test_ignoring_the_selectors_is_caught(write_case):
    path = write_case(
        "cells: {J: serving, I: suitable}, power: on", attach_on("I"), files="EF_PLMNwAcT: [$plmn3]"
    )
    assert run_case(load_case(path), fault="ignore-selectors").result.verdict == "fail"


# CSGs: TS 23.122 3.1A, TS 24.301 5.5.3.2.4

CSG = "X: {rat: eutran, tai: $tai2, csg: 4}"
CHOOSE_CSG = (
    f"cells: {{A: suitable, X: serving}}, silence: 30, select: {{plmn: $home, csg: 4}}, receive: {TAU}"
)


def test_a_csg_chosen_by_hand_joins_the_list_of_its_plmn(write_case):
    path = write_case(
        REGISTERED, CHOOSE_CSG, "register: {guti: $guti2}", OFF,
        cells=CSG,
        files="EF_ACSGL: ['$home:2, $plmn2:8']",
        expect=["file: EF_ACSGL, entries: ['$home:2', '$home:4', '$plmn2:8']"],
    )  # fmt: skip
    assert run_case(load_case(path)).result.verdict == "pass"
    assert run_case(load_case(path), fault="csg-not-added").result.verdict == "fail"


def test_a_csg_chosen_by_hand_and_refused_changes_only_the_status(play):
    play(
        REGISTERED, CHOOSE_CSG, "reject: 25", OFF,
        cells=CSG,
        expect=[
            "file: EF_ACSGL, written: no",
            "file: EF_EPSLOCI, fields: {guti: $guti1, tai: $tai1, status: roaming-not-allowed}",
        ],
    )  # fmt: skip


def test_a_refused_csg_of_the_operator_is_shunned_until_switch_off(play):
    play(
        f"cells: X, power: on, {ATTACH}, authenticate: yes, reject: 25, release: yes, silence: 600", OFF,
        f"power: on, {ATTACH}",
        cells=CSG,
        files="EF_OCSGL: ['$home:4']",
        expect=["file: EF_OCSGL, written: no"],
    )  # fmt: skip


def test_cause_25_outside_a_csg_is_an_abnormal_case(play):  # 5.5.1.2.5
    play(
        f"cells: A, power: on, {ATTACH}, authenticate: yes, reject: 25, release: yes",
        "receive: {message: ATTACH REQUEST, after: 10}",
    )


# Tracking area updating: TS 24.301 5.5.3


@pytest.mark.parametrize(
    ("cause", "guti", "forbidden"),
    [(3, "none", ""), (7, "none", ""), (11, "none", "$plmn2"), (12, "none", ""), (13, "$guti1", ""),
     (14, "none", ""), (15, "$guti1", "")],
)  # fmt: skip
def test_update_rejected(play, cause, guti, forbidden):
    play(
        REGISTERED, f"cells: G, receive: {TAU}, reject: {cause}, release: yes, silence: 800", OFF,
        expect=[
            f"file: EF_EPSLOCI, fields: {{guti: {guti}, status: roaming-not-allowed}}",
            f"file: EF_FPLMN, entries: [{forbidden}]",
        ],
    )  # fmt: skip


@pytest.mark.parametrize(("cause", "identity"), [(9, "imsi: $imsi"), (10, "guti: $guti1")])
def test_an_unknown_or_detached_me_attaches_again(play, cause, identity):
    play(
        REGISTERED,
        f"cells: B, receive: {TAU}, reject: {cause}, release: yes",
        f"receive: {{message: ATTACH REQUEST, {identity}}}",
    )


def test_an_unanswered_update_takes_t3430_and_t3411_four_times_and_then_t3402(play):
    again = [f"receive: {{message: {TAU}, guti: $guti1, after: {gap}}}" for gap in (25, 25, 25, 25, 735)]
    play(
        REGISTERED, f"cells: B, receive: {TAU}", *again, OFF,
        expect=["file: EF_EPSLOCI, fields: {guti: $guti1, status: not-updated}"],
    )  # fmt: skip


def test_congestion_backs_off_for_t3346(play):
    play(
        f"cells: A, power: on, {ATTACH}, authenticate: yes, reject: {{cause: 22, t3346: 120}}, release: yes",
        "receive: {message: ATTACH REQUEST, after: 120}",
    )


def test_a_voice_centric_me_leaves_eutran_without_a_cs_domain(play):  # 5.5.1.3.4.3
    play(
        f"cells: {{A: serving, 5/24: suitable}}, power: on, {attach_on('A')}",
        "register: {result: eps, guti: $guti1, cause: 18}",
        attach_on("5/24"),
        me="usage: voice",
    )


# Detach, paging and service request: TS 24.301 5.5.2, 5.6


def test_t3442_holds_back_a_call(play):
    call = "user: call, receive: {message: EXTENDED SERVICE REQUEST, type: originating-csfb}"
    play(REGISTERED, call, "reject: {cause: 39, t3442: 60}, release: yes", "user: call, silence: 60", call)


def test_the_user_detaches_and_attaches(play):
    play(
        REGISTERED,
        "user: detach, receive: {message: DETACH REQUEST, type: combined, switch_off: no}",
        "send: DETACH ACCEPT, release: yes, silence: 100",
        "user: attach, receive: {message: ATTACH REQUEST, guti: $guti1, ksi: 0, protected: yes}",
    )


def test_the_network_detaches_from_cs_alone(play):
    play(
        REGISTERED,
        "page: {cell: A, domain: ps, guti: $guti1, answer: yes}",
        "send: {message: DETACH REQUEST, type: imsi-detach}, receive: DETACH ACCEPT, release: yes",
        f"receive: {{message: {TAU}, type: combined-imsi-attach}}",
    )


def test_paging_for_another_is_ignored_and_paging_by_imsi_restarts(play):
    play(
        REGISTERED,
        "page: {cell: A, domain: ps, guti: $guti2, answer: no}",
        "page: {cell: A, domain: ps, imsi: $imsi}, receive: {message: ATTACH REQUEST, imsi: $imsi, ksi: 7}",
    )


# GERAN and UTRAN


def test_cs_keys_and_tmsi_are_on_the_card_before_any_switch_off(play):  # as TS 31.121 5.1.5 demands
    play(
        "cells: X, power: on, page: {cell: X, domain: cs, imsi: $imsi, answer: yes}, authenticate: {ksi: 2}",
        "send: {message: TMSI REALLOCATION COMMAND, tmsi: '32547698'}, receive: TMSI REALLOCATION COMPLETE",
        "release: yes, power: cut",
        cells="X: {rat: geran, lai: $lai1, attach: no}",
        files="EF_LOCI: {lai: $lai1, status: updated}",
        expect=[
            "file: EF_LOCI, bytes: 32547698 00F110 0001 xx 00",
            "file: EF_Keys, fields: {ksi: 2}",
            "file: EF_Kc, fields: {sequence: 2}",
        ],
    )


def test_a_sim_runs_the_gsm_algorithm_and_detaches(play):
    play(
        f"cells: X, power: on, receive: {{message: {LU}, type: imsi-attach}}, authenticate: {{ksi: 4}}",
        "accept: yes, release: yes, power: off, receive: IMSI DETACH INDICATION",
        cells="X: {rat: geran, lai: 246-81/0001}",
        card="base: gsm-sim",
        expect=["file: EF_Kc, fields: {sequence: 4, kc: {not: 0123456789ABCDEF}}"],
    )


def test_a_new_routing_area_is_updated(play):
    play(
        f"cells: 5/24, power: on, {ATTACH}, register: {{ptmsi: $ptmsi1, signature: $signature1}}",
        "cells: X, receive: {message: ROUTING AREA UPDATE REQUEST, rai: $rai1, signature: $signature1}",
        "register: {ptmsi: $ptmsi2}, page: {cell: X, domain: ps, ptmsi: $ptmsi2, answer: yes}", OFF,
        cells="X: {rat: utran, rai: $lai1/02}",
        me="mode: ps",
        expect=["file: EF_PSLOCI, bytes: D1000002 FFFFFF 00F110 0001 02 00"],
    )  # fmt: skip


# Security and the card interface


def test_resynchronisation_and_the_stored_context(write_case):
    """K, OPc and the algorithm are those of TS 35.208 set 1; K_ASME is worked out here by TS 33.401 A.2."""
    keys = "algorithm: milenage, ki: 465b5ce8b199b49faa5f0a2ee238a6bc, opc: cd63cb71954a9f4e48a5994e37a02baf"
    case = load_case(write_case(REGISTERED, OFF, card=f"base: default, auth: {{{keys}}}", me=EPS_ONLY))
    link = VirtualLink.in_memory(case.card.copy())
    assert messages(run_case(case, link), Name.AUTH_FAILURE) == []
    run = run_case(case, link)  # a new network, whose SQN is now behind the card's

    assert [failure.cause for failure in messages(run, Name.AUTH_FAILURE)] == [21]
    assert run.result.verdict == "pass"
    answer = [e.response for e in run.events if isinstance(e, CardExchange) and e.response[0] == 0xDB][-1]
    ck, ik, autn = answer[11:27], answer[28:44], messages(run, Name.AUTH_REQUEST)[-1].autn
    kasme = hmac.digest(ck + ik, bytes.fromhex("10 00f110 0003") + autn[:6] + b"\x00\x06", "sha256")
    # Up went SECURITY MODE COMPLETE, ATTACH COMPLETE and DETACH REQUEST; down, the command and the accept.
    stored = f"a034 800101 8120{kasme.hex()} 820400000003 830400000002 840102"
    assert [e.data for e in run.events if isinstance(e, CardWrite)][-1] == bytes.fromhex(stored)
    protection = messages(run, Name.ATTACH_ACCEPT)[0].protection
    assert protection.key == hmac.digest(kasme, bytes.fromhex("15 020001 020001"), "sha256")[16:]
    assert (protection.header, protection.count, protection.algorithm) == (2, 1, 2)


def test_the_context_is_stored_only_at_switch_off(play):  # TS 24.301 4.4.2.1
    assert writes(play(REGISTERED, OFF, me=EPS_ONLY)) == [("1", "EF_EPSLOCI"), ("2", "EF_EPSNSC")]


def test_a_power_cut_loses_the_context_but_not_the_guti(play):
    play(REGISTERED, "power: cut", "power: on, receive: {message: ATTACH REQUEST, guti: $guti1, ksi: 7}")


def test_without_service_85_the_me_keeps_the_emm_parameters_itself(play):  # TS 24.301 annex C
    run = play(
        REGISTERED, OFF, "power: on, receive: {message: ATTACH REQUEST, guti: $guti1, tai: $tai1, ksi: 0}",
        me=EPS_ONLY,
        files="EF_UST: {off: 85}, EF_EPSLOCI: {guti: $guti3}",
        expect=["file: EF_UST, read: yes", "file: EF_EPSLOCI, read: no"],
    )  # fmt: skip
    assert writes(run) == []


def test_a_plain_accept_is_discarded(play):  # 4.4.4.2
    play(
        f"cells: A, power: on, {ATTACH}, send: {{message: ATTACH ACCEPT, guti: $guti1, protected: no}}",
        "receive: {message: ATTACH REQUEST, imsi: $imsi, after: 25}",
    )


def test_a_plain_reject_is_discarded_once_security_has_started(play):
    play(
        f"cells: G, power: on, {ATTACH}, authenticate: yes, reject: {{cause: 11, protected: no}}", OFF,
        expect=["file: EF_FPLMN, written: no"],
    )  # fmt: skip


def test_the_session_is_framed_by_status_and_the_pin_comes_first(play):  # TS 31.102 5.1.1.2, 5.1.2.1
    run = play(REGISTERED, OFF, card="base: test-usim, pins: {PIN1: {enabled: yes}}")
    commands = [e.command.hex() for e in run.events if isinstance(e, CardExchange)]
    wanted = ["002000010831323334ffffffff", "80f2010c00", "80f2020c00"]
    assert [command for command in commands if command in wanted] == wanted
