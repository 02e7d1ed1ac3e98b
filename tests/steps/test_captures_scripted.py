"""The judge of steps on scripted timelines, of MEs and labs that behave otherwise than the reference ME."""

from dataclasses import replace

import pytest

from support.lab import LAB_GUTI, Lab
from usimemu.coding.identities import Guti, Imsi, Plmn, Tai
from usimemu.nas.messages import IdentityType, Layer, Name, TmsiStatus, Type
from usimemu.trace.timeline import Released, Unreadable, Vantage

COMBINED = {"type": Type.COMBINED, "tmsi_status": TmsiStatus.NO_VALID_TMSI}
OTHER_GUTI = Guti.parse("001-01/0002/01/00001234")


def rejected(case, cell, cause, variant=None, **options):
    lab = Lab(case, variant, **options)
    old = Guti.parse(lab.case.values["guti1"])
    return lab.on().attach(cell, imsi=None, guti=old, type=Type.COMBINED).reject(cause)


def forbidden_plmn(**options):
    """9.2.1.1.13 up to its step 12."""
    return rejected("9.2.1.1.13", "G", 11, **options).wait(31).off().on().wait(31)


def to_the_end(lab, guti=LAB_GUTI):
    lab.up(Name.DETACH_REQUEST, switch_off=True).off().on()
    lab.attach("G", imsi=None, guti=guti, tai=lab.cells["I"].tai, ksi=0)
    return lab.authenticate(ksi=1).accept(OTHER_GUTI).up(Name.DETACH_REQUEST, switch_off=True).off()


ALL_PASS = {"6": "pass", "9": "pass", "12": "pass", "27": "pass"}


@pytest.mark.parametrize("card", [False, True])
def test_a_phone_on_an_ordinary_network_passes_with_all_that_the_case_does_not_mention(card):
    lab = forbidden_plmn(card=card).attach("I").wait(25).attach("I")
    lab.down(Name.IDENTITY_REQUEST, identity_type=IdentityType.IMEI).up(Name.IDENTITY_RESPONSE, imei="1" * 15)
    lab.down(Name.AUTH_REQUEST, ksi=0, rand=bytes(16), autn=bytes(16)).up(
        Name.AUTH_FAILURE, cause=21, auts=bytes(14)
    )
    lab.authenticate().down(Name.OTHER, layer=Layer.ESM).up(Name.OTHER, layer=Layer.ESM)
    lab.down(Name.ATTACH_ACCEPT, guti=OTHER_GUTI, protected=True).wait(6).accept(OTHER_GUTI, t3402=720)
    lab.down(Name.EMM_INFORMATION).add(Released, lab.cell, True).wait(20).up(Name.SERVICE_REQUEST).wait(60)
    lab.up(Name.TAU_REQUEST, type=Type.PERIODIC).down(Name.TAU_ACCEPT, guti=LAB_GUTI).up(Name.TAU_COMPLETE)
    outcome = to_the_end(lab).judge()
    assert {check.step: check.verdict for check in outcome.checks} == ALL_PASS
    assert outcome.finished and outcome.switched_off and not outcome.doubts
    allocated = {name: text for each in outcome.allocated.values() for name, text in each.items()}
    assert (allocated["guti9"], allocated["guti7"]) == (str(LAB_GUTI), str(OTHER_GUTI))
    notes = " ".join(outcome.notes)
    assert "Steps 6, 9: the silence rests on S1AP" in notes
    assert ("nothing shows that the ME was restarted" in notes) != card


def test_the_me_must_come_back_with_what_the_network_allocated():
    lab = forbidden_plmn().attach("I").authenticate().accept()
    to_the_end(lab, Guti.parse(lab.case.values["guti9"]))
    assert lab.verdicts() == ALL_PASS | {"27": "fail"}
    assert f"expected {LAB_GUTI}" in lab.reason("27")


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda lab: lab.reject(12), "should have sent ATTACH REJECT with cause 11"),
        (lambda lab: lab.authenticate().accept(), "but it sent ATTACH ACCEPT"),
        (lambda lab: lab.wait(25).attach("G"), "should have sent ATTACH REJECT"),
        (lambda lab: lab.down(Name.AUTH_REJECT), "but it sent AUTHENTICATION REJECT"),
    ],
)
def test_a_network_that_leaves_the_case_makes_the_rest_inconclusive(answer, words):
    lab = answer(Lab("9.2.1.1.13").show("G").attach("G")).wait(10).attach("G").wait(100)
    assert set(lab.verdicts().values()) == {"inconclusive"}
    assert set(lab.verdicts()) == {"4-5", *ALL_PASS}
    assert words in lab.reason("4-5")
    assert [doubt.files for doubt in lab.judge().doubts if doubt.files is None] == [None]


@pytest.mark.parametrize(
    ("change", "option"),
    [({"plmn": Plmn("262", "02")}, "--set plmn2=262-02"), ({"code": 0x99}, "--set tai7=001-02/0099")],
)
def test_another_area_is_the_networks_slip_and_names_the_option(change, option):
    lab = Lab("9.2.1.1.13")
    lab.attach(replace(lab.cells["G"], **change)).reject(11).wait(5).attach(None)
    assert lab.verdicts()["3"] == "inconclusive" and option in lab.reason("3")


@pytest.mark.parametrize(
    ("after", "cell", "step"), [(1, "G", "6"), (20, "H", "6"), (45, "G", "9"), (200, "G", "9")]
)
def test_a_request_in_a_forbidden_network_fails_whenever_it_comes(after, cell, step):
    lab = rejected("9.2.1.1.13", "G", 11).wait(after).attach(cell)
    assert lab.verdicts()[step] == "fail"


def test_a_silence_passes_only_as_far_as_the_evidence_reaches():
    lab = rejected("9.2.1.1.13", "G", 11).wait(20)
    assert lab.verdicts()["6"] == "inconclusive" and "covers 20 s" in lab.reason("6")
    assert lab.verdicts(ran_on=15)["6"] == "pass"
    assert lab.verdicts(ran_on=15, time_scale=1.5)["6"] == "inconclusive"


def test_an_operator_who_goes_on_too_soon_is_no_fault_of_the_me():
    lab = rejected("9.2.1.1.13", "G", 11, card=True).wait(10).off().on().wait(31).attach("I")
    assert [lab.verdicts()[step] for step in ("6", "9", "12")] == ["inconclusive", "pass", "pass"]
    assert "after 10 s the ME was switched off" in lab.reason("6")


@pytest.mark.parametrize(
    ("after", "card", "verdict"), [(2, False, "fail"), (20, False, "inconclusive"), (20, True, "fail")]
)
def test_a_request_that_an_unseen_restart_would_explain(after, card, verdict):
    lab = rejected("9.2.1.2.5", "A", 3, "eutran", card=card).wait(after).attach("A", **COMBINED)
    assert lab.verdicts()["7"] == verdict


def test_a_restart_that_the_case_does_not_have_clears_forbidden_areas():
    lab = rejected("9.2.1.2.11", "I", 13, "eutran", card=True).wait(5).on().attach("I", **COMBINED)
    assert lab.verdicts()["6"] == "inconclusive" and "restarted at step 6" in lab.reason("6")


def test_the_me_may_be_switched_on_again_after_the_case():
    lab = rejected("9.2.1.2.5", "A", 3, "eutran").wait(60).attach("A", **COMBINED).reject(3)
    assert lab.wait(40).attach("A", **COMBINED).verdicts() == {"7": "pass", "12": "pass"}


@pytest.mark.parametrize(
    ("shown", "waited", "verdict"),
    [(True, 45, "fail"), (True, 20, "inconclusive"), (False, 300, "inconclusive")],
)
def test_a_missing_request_fails_only_if_the_me_had_its_cell_and_its_time(shown, waited, verdict):
    lab = forbidden_plmn(card=True)
    assert (lab.show("I") if shown else lab).wait(waited).off().verdicts()["12"] == verdict


def test_a_slow_search_is_no_fault_where_the_case_sets_no_limit():
    assert forbidden_plmn(card=True).show("I").wait(200).attach("I").verdicts()["12"] == "pass"


@pytest.mark.parametrize(
    ("pause", "scale", "vantage", "verdict"),
    [
        (26, None, Vantage.NETWORK, "pass"),
        (15, None, Vantage.NETWORK, "fail"),
        (15, 2, Vantage.NETWORK, "fail"),
        (38, None, Vantage.AIR, "inconclusive"),
        (38, 1.5, Vantage.AIR, "pass"),
        (25, 1.5, Vantage.AIR, "inconclusive"),
        (38, 1, Vantage.AIR, "fail"),
        (75, None, Vantage.AIR, "fail"),
        (75, None, Vantage.NETWORK, "inconclusive"),
    ],
)
def test_early_is_wrong_and_late_may_be_a_slow_radio(pause, scale, vantage, verdict):
    lab = Lab("9.2.1.2.15", "eutran", vantage, card=True).on().attach("A").wait(pause).attach("A")
    assert lab.verdicts(time_scale=scale)["5"] == verdict


def test_a_sixth_attempt_at_the_same_pace_fails_once_the_card_shows_no_restart():
    lab = Lab("9.2.1.2.15", "eutran", card=True).on()
    for _ in range(6):
        lab.attach("A", **COMBINED).wait(25)
    assert "after 5 attempts" in lab.reason("12") and lab.verdicts()["12"] == "fail"


@pytest.mark.parametrize(("shown", "verdict"), [("AB", "fail"), ("B", "inconclusive")])
def test_the_wrong_cell_fails_only_if_the_right_one_was_on_the_air(shown, verdict):
    lab = Lab("31.121/7.2.18")
    for cell in shown:
        lab.show(cell)
    assert lab.attach("B").verdicts()["b"] == verdict


def test_an_mes_own_log_cannot_show_which_of_two_cells_it_chose():
    assert Lab("31.121/7.2.18", vantage=Vantage.ME).attach("A").verdicts()["b"] == "inconclusive"


@pytest.mark.parametrize(
    ("ending", "verdict"),
    [
        (lambda lab: lab.up(Name.ATTACH_COMPLETE, protected=True, mac="unchecked"), "pass"),
        (lambda lab: lab.up(Name.ATTACH_COMPLETE, protected=False), "fail"),
        (lambda lab: lab.up(Name.ATTACH_COMPLETE, protected=True, mac="bad"), "fail"),
        (lambda lab: lab.wait(40), "fail"),
        (lambda lab: lab.wait(3), "inconclusive"),
        (lambda lab: lab.add(Released, lab.cell, True).wait(40), "inconclusive"),
        (lambda lab: lab.add(Unreadable, True, "it stays ciphered").wait(40), "inconclusive"),
    ],
)
def test_the_acknowledgement_of_an_accept(ending, verdict):
    lab = Lab("31.121/7.2.18").show("A").attach("A").authenticate()
    assert (
        ending(lab.down(Name.ATTACH_ACCEPT, guti=LAB_GUTI, protected=True, mac="ok")).verdicts()["c"]
        == verdict
    )


def test_a_wrong_res_fails_and_a_refused_challenge_does_not():
    assert Lab("31.121/7.2.18").attach("A").authenticate(res_ok=False).verdicts()["c"] == "fail"
    lab = Lab("31.121/7.2.18").attach("A").down(Name.AUTH_REQUEST, rand=bytes(16), autn=bytes(16))
    assert "the card's keys" in lab.up(Name.AUTH_FAILURE, cause=20).reason("c")


def test_an_imsi_of_the_labs_own_asks_for_the_option():
    lab = forbidden_plmn().attach("I", imsi=Imsi("901700000000001"))
    assert lab.verdicts()["12"] == "inconclusive" and "--imsi" in lab.reason("12")


def test_a_tai_list_that_covers_another_cell_excuses_the_missing_update():
    def without_update(tai_list):
        lab = Lab("31.121/7.4.3", card=True, vantage=Vantage.AIR).on().attach("A").authenticate()
        tais = tuple(lab.cells[name].tai for name in tai_list)
        lab.accept(tai_list=(*tais, Tai.parse("999-99/0001")))
        return lab.show("B").wait(1000).off().verdicts()["f"]

    assert (without_update("A"), without_update("AB")) == ("fail", "inconclusive")


def test_a_phone_also_attaches_for_gprs_in_a_case_about_location_updating():
    def lab_with(gprs_on):
        lab = Lab("27.5", vantage=Vantage.AIR, card=True).on()
        for cell in "ABCDE":
            lab.show(cell).wait(31)
            if cell == gprs_on:
                lab.up(Name.ATTACH_REQUEST, cell, layer=Layer.GMM).down(
                    Name.ATTACH_REJECT, layer=Layer.GMM, cause=7
                )
        return lab.up(Name.LU_REQUEST, "E").verdicts()

    assert [lab_with("E")[step] for step in "abcdf"] == ["pass"] * 5
    assert lab_with("B")["b"] == "fail"


def test_a_network_that_was_never_broadcast_is_not_kept_away_from():
    lab = Lab("27.5", vantage=Vantage.AIR, card=True).on()
    for cell in "AACDE":
        lab.show(cell).wait(15).show(cell).wait(16)
    assert [lab.up(Name.LU_REQUEST, "E").verdicts()[step] for step in "abc"] == [
        "pass",
        "inconclusive",
        "pass",
    ]


def test_a_silence_of_an_me_that_is_off_shows_nothing():
    lab = Lab("27.5", vantage=Vantage.AIR, card=True)
    for cell in "ABCDE":
        lab.show(cell).wait(31)
    assert [lab.on().up(Name.LU_REQUEST, "E").verdicts()[step] for step in "adf"] == ["inconclusive"] * 2 + [
        "pass"
    ]


@pytest.mark.parametrize("first", [Layer.MM, Layer.GMM])
def test_mm_and_gmm_may_run_side_by_side(first):
    lab = Lab("12.2.1.5d", "mode-a", Vantage.AIR)
    tmsi, ptmsi = (bytes.fromhex(lab.case.values[name]) for name in ("tmsi1", "ptmsi1"))
    requests = {
        Layer.MM: lambda: lab.up(Name.LU_REQUEST, "A", tmsi=tmsi),
        Layer.GMM: lambda: lab.up(Name.ATTACH_REQUEST, "A", layer=Layer.GMM, type=Type.GPRS, ptmsi=ptmsi),
    }
    requests.pop(first)()
    requests.popitem()[1]()
    lab.down(Name.AUTH_CIPHERING_REQUEST, layer=Layer.GMM, rand=bytes(16)).down(
        Name.AUTH_REQUEST, rand=bytes(16)
    )
    lab.up(Name.AUTH_CIPHERING_RESPONSE, layer=Layer.GMM, res=bytes(4)).up(Name.AUTH_RESPONSE, res=bytes(4))
    outcome = lab.down(Name.LU_ACCEPT).judge()
    assert (outcome.checks[0].step, outcome.checks[0].verdict, outcome.stopped_at) == ("5", "pass", "6-6a")


@pytest.mark.parametrize(("switch_off", "verdict"), [(False, "pass"), (True, None)])
def test_the_detach_at_switch_off_is_not_the_one_that_a_step_waits_for(switch_off, verdict):
    lab = Lab("31.121/8.5").attach("A").authenticate().accept().wait(260)
    assert lab.up(Name.DETACH_REQUEST, switch_off=switch_off).verdicts().get("d") == verdict
