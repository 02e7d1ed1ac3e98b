"""A faulty ME does not pass, and a slip of the operator or the network is not held against a good one."""

import json

import pytest

import usimemu as package
from support.cli import usimemu
from support.sessions import (
    AUTHENTICATE,
    EPS_DELETED,
    HOME,
    NO_CONTEXT,
    OFF,
    PLMN2,
    PLMN3,
    RUNS,
    START,
    context,
    forbidden,
    judged,
    located,
    play,
    registered,
    session,
    whole,
    write,
)
from support.vpcd import Vpcd
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.errors import InputError
from usimemu.terminal.client import CardClient
from usimemu.terminal.virtual import VirtualLink

NINE, THIRTEEN = RUNS["9.2.1.2.9"], RUNS["9.2.1.1.13"]
SIM_START = ["reset", "a0a40000027f20", "a0a40000026f07", "a0b0000009"]
KC, LOCI = ["a0a40000026f20", "a0d600080107"], ["a0a40000026f7e", "a0d600000b4365870932f4600001ff00"]
FPLMN = ["a0a40000026f7b", "a0d600000c32f43032f44032f45032f410"]


def says(result, verdict, words):
    assert result.verdict == verdict and words in " ".join([result.cause, *result.doubts, *result.notes])


def in_a_reader(case, commands, **options):
    loaded = load_case(case)
    link = VirtualLink.in_memory(loaded.card.copy())
    play(link, commands)
    return judge(loaded, evidence.of_card(CardClient(link), loaded), **options)


def test_a_later_session_does_not_meet_an_earlier_checkpoint(tmp_path):
    late = whole([NINE[0][:1], NINE[0] + NINE[1]])
    says(judged(tmp_path, "9.2.1.2.9", late), "fail", "at the switch-off of step 7")
    silent = [command for command in late if command != OFF]
    says(judged(tmp_path, "9.2.1.2.9", silent), "inconclusive", "flight mode")


def test_nor_does_it_where_the_me_stored_nothing_at_all_before_its_switch_off(tmp_path):
    late = whole([[], NINE[0] + NINE[1]])
    says(judged(tmp_path, "9.2.1.2.9", late), "fail", "at the switch-off of step 7")
    assert judged(tmp_path, "9.2.1.2.9", whole([[], NINE[0]])).verdict == "inconclusive"


@pytest.mark.parametrize("off", [[OFF], []])
def test_a_run_in_which_the_me_was_authenticated_counts_though_it_stored_nothing(tmp_path, off):
    idle, good = [*START, AUTHENTICATE, *off], [*session([context("11")], off=False), *off]
    says(judged(tmp_path, "9.2.1.2.3", good + idle), "inconclusive", "second run")
    assert judged(tmp_path, "9.2.1.2.3", idle + good).verdict == ("inconclusive" if off else "pass")


def test_a_second_run_counts_though_the_card_need_not_change_in_it(tmp_path):
    third = [registered(HOME, "8001", "c0000003", "0003"), located("1a000003", HOME, "0003"), context("11")]
    first, later = session(third, off=False), [*START, AUTHENTICATE]
    assert judged(tmp_path, "9.2.1.2.1", first + later).verdict == "pass"
    says(judged(tmp_path, "9.2.1.2.1", first + later * 3), "inconclusive", "second run")


def test_an_me_may_read_its_files_again_in_mid_session(tmp_path):
    again = [*SIM_START[2:], LOCI[0], "a0b000000b"]
    assert judged(tmp_path, "27.5", SIM_START + FPLMN + again + KC + LOCI).verdict == "pass"
    says(judged(tmp_path, "27.5", SIM_START + FPLMN + KC + LOCI + again + LOCI), "inconclusive", "second run")


def test_a_start_is_told_by_what_the_me_reads_where_no_reset_shows(tmp_path):
    for off in (True, False):
        commands = ["reset", *(command for command in whole(NINE, off=off) if command != "reset")]
        assert judged(tmp_path, "9.2.1.2.9", commands).verdict == "pass"


def test_the_end_of_another_application_is_no_switch_off(tmp_path):
    (tmp_path / "trace").write_text(
        play(package.VirtualCard.from_case("9.2.1.2.9"), whole(NINE)).replace(
            "\n00dc", "\n01a4040c07a0000000871004 9000\n81f2020c00 9000\n0188008001ff 6110\n00dc"
        )
    )
    assert package.verify_trace(tmp_path / "trace", "9.2.1.2.9").verdict == "pass"


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        (whole(NINE + NINE), "second run"),
        (whole([*NINE, [], []]), "second run"),
        (whole(NINE[:1]), "stopped early"),
        (whole([[NO_CONTEXT]]), "stopped early"),
        (whole([NINE[0], []]), "stopped early"),
        (START + whole(NINE[:1]), "stopped early"),
        (session(NINE[0]) + session(NINE[1][:2], off=False), "still on"),
        (whole([NINE[0] + NINE[1]]), "flight mode"),
        ([], "No ME has"),
    ],
)
def test_sessions_that_do_not_match_the_case(tmp_path, commands, words):
    says(judged(tmp_path, "9.2.1.2.9", ["reset", START[1], *commands]), "inconclusive", words)


def test_a_start_alone_is_no_last_session_even_where_the_card_need_not_change(tmp_path):
    first = session([NO_CONTEXT, EPS_DELETED])
    says(judged(tmp_path, "9.2.1.2.5", first + START, variant="eutran"), "inconclusive", "only started")
    assert judged(tmp_path, "9.2.1.2.5", first + session([]), variant="eutran").verdict == "pass"


def test_a_power_cycle_before_the_run_does_no_harm(tmp_path):
    assert judged(tmp_path, "9.2.1.2.9", whole([[], *NINE])).verdict == "pass"


def test_a_card_that_starts_as_its_checkpoint_demands_proves_nothing(tmp_path):
    card = package.VirtualCard.from_case("9.2.1.2.9")
    play(card, session(NINE[0]))
    (tmp_path / "trace").write_text(play(card, whole([[], NINE[1]])))
    says(package.verify_trace(tmp_path / "trace", "9.2.1.2.9"), "inconclusive", "from the start")


def test_a_second_run_on_a_sim(tmp_path):
    assert judged(tmp_path, "27.5", SIM_START * 2 + KC + LOCI + FPLMN + SIM_START).verdict == "pass"
    says(
        judged(tmp_path, "27.5", SIM_START + KC + LOCI + FPLMN + SIM_START + LOCI),
        "inconclusive",
        "second run",
    )


@pytest.mark.parametrize("commands", [START, [*START, OFF], whole([[], []])])
def test_an_me_that_reads_and_never_writes_fails(tmp_path, commands):
    says(judged(tmp_path, "9.2.1.2.9", commands), "fail", "the ME wrote nothing to this card")


def test_an_me_that_never_announces_its_end_is_blamed_only_on_the_operator_s_word(tmp_path):
    commands = session([NO_CONTEXT], off=False)
    says(judged(tmp_path, "9.2.1.2.3", commands), "inconclusive", "--at end")
    assert judged(tmp_path, "9.2.1.2.3", commands, at="end").verdict == "fail"


def test_the_operator_s_word_also_holds_for_a_served_card_that_still_has_power():
    card = package.VirtualCard.from_case("27.5")
    with Vpcd() as vpcd, card.serve(vpcd.address):
        vpcd.accept().post("01")
        for command in SIM_START[1:] + LOCI + FPLMN:
            vpcd.send(command)
        says(card.verify(), "inconclusive", "--at end")
        assert card.verify(at="end").verdict == "fail"


def test_a_card_that_was_only_written_to_has_no_me_that_could_be_still_on(tmp_path):
    assert judged(tmp_path, "9.2.1.2.3", [*START[:2], write(*NO_CONTEXT)]).verdict == "fail"


@pytest.mark.parametrize(
    ("held", "verdict"),
    [
        ("321400322400323400324400325400326400", "inconclusive"),
        ("321400322400323400324400325400327400", "fail"),  # the last entry was overwritten
    ],
)
def test_a_lost_ban_is_not_explained_by_an_me_that_is_still_on(tmp_path, held, verdict):
    assert judged(tmp_path, "7.1.4", [*START[:3], write("FPLMN", held)]).verdict == verdict


@pytest.mark.parametrize(
    ("sessions", "at", "verdict"),
    [
        (THIRTEEN, "7", "pass"),
        (THIRTEEN, "20", "pass"),
        (THIRTEEN[:1], "7", "pass"),
        (THIRTEEN[:2], "7", "pass"),
        (THIRTEEN[:1], "end", "inconclusive"),
        ([THIRTEEN[0][:2]], "7", "fail"),
        ([THIRTEEN[0][:2], *THIRTEEN[1:]], "7", "fail"),
        ([THIRTEEN[0][:2], *THIRTEEN[1:]], "end", "pass"),
        ([sum(THIRTEEN, [])], "7", "inconclusive"),  # noqa: RUF017
        (THIRTEEN * 2, "7", "inconclusive"),
    ],
)
def test_one_moment_of_a_history(tmp_path, sessions, at, verdict):
    assert judged(tmp_path, "9.2.1.1.13", whole(sessions), at=at).verdict == verdict


def test_a_card_in_a_reader_is_judged_a_moment_at_a_time():
    says(in_a_reader("9.2.1.1.13", whole(THIRTEEN)), "inconclusive", "--at 7, --at 20 and --at end")
    says(in_a_reader("9.2.1.1.13", whole(THIRTEEN[:1])), "inconclusive", "--at 7")
    says(in_a_reader("9.2.1.1.13", []), "inconclusive", "put it into the ME")
    for count, at in enumerate(("7", "20", "end"), 1):
        assert in_a_reader("9.2.1.1.13", whole(THIRTEEN[:count]), at=at).verdict == "pass"
    assert in_a_reader("9.2.1.1.13", whole([THIRTEEN[0][:2]]), at="7").verdict == "fail"
    with pytest.raises(InputError, match="--at takes 7, 20, end"):
        in_a_reader("9.2.1.1.13", [], at="8")


def test_a_card_for_another_case_or_variant(tmp_path):
    card = package.VirtualCard.from_case("9.2.1.2.6")
    play(card, whole(RUNS["9.2.1.2.5"]))
    says(card.verify("9.2.1.2.5"), "inconclusive", "--expect 36.523-1/9.2.1.2.6")
    result = judged(tmp_path, "27.5", SIM_START + KC + LOCI + FPLMN, variant="mnc3")
    says(result, "inconclusive", "--variant mnc2")


@pytest.mark.parametrize("key", ["ff", "00"])
def test_a_blank_key_is_no_key(tmp_path, key):
    assert judged(tmp_path, "9.2.1.2.3", session([context(key)])).verdict == "fail"


def test_a_key_without_an_authentication_is_listed_as_not_observed(tmp_path):
    for extra, listed in (([], True), ([AUTHENTICATE], False)):
        result = judged(tmp_path, "9.2.1.2.3", [*START, *extra, *session([context("11")])[len(START) :]])
        assert any("no AUTHENTICATE" in text for text in result.not_observed) == listed


def test_a_network_that_authenticates_where_it_must_not(tmp_path):
    keyed = [*SIM_START, *LOCI, *FPLMN, "a0a40000026f20", "a0d6000009112233445566778800"]
    says(judged(tmp_path, "27.5", [*keyed, "a088000010" + "5a" * 16]), "inconclusive", "authenticated")
    says(in_a_reader("27.5", keyed), "inconclusive", "authenticated")
    assert judged(tmp_path, "27.5", keyed).verdict == "fail"


OWN = [
    NINE[0],
    [registered(PLMN2, "0002", "c00003e1", "0007"), located("5b8e11f0", PLMN2, "0007"), context("11")],
]


def test_the_options_that_would_pass_are_named(tmp_path):
    own = "--set guti7=001-02/0002/01/C00003E1 --set tmsi2=5B8E11F0"
    assert judged(tmp_path, "9.2.1.2.9", whole(OWN)).options == (own,)
    lte_only = [[NO_CONTEXT, EPS_DELETED, forbidden(PLMN3)], OWN[1]]
    assert judged(tmp_path, "9.2.1.2.9", whole(lte_only)).options == (f"--variant eutran {own}",)
    assert judged(tmp_path, "27.5", SIM_START + KC + FPLMN + LOCI + ["a0d600000432547698"]).options == ()


def test_each_allocation_has_its_own_value(tmp_path):
    third = [registered(HOME, "8001", "c0000003", "0003"), located("1a000003", HOME, "0003"), context("11")]
    commands = whole([third, [registered(HOME, "8001", "c0000044", "0003")]])
    assert judged(tmp_path, "9.2.1.2.1", commands).options == ("--set guti3b=001-01/8001/01/C0000044",)


@pytest.mark.parametrize("word", ["any", "*", "xxxxxxxx"])
def test_a_wildcard_takes_any_new_value_but_not_the_old_one_or_none(tmp_path, word):
    values = {"guti7": word, "tmsi2": word}
    assert judged(tmp_path, "9.2.1.2.9", whole(OWN), values=values).verdict == "pass"
    for tmsi in ("1a000001", "ffffffff"):
        stale = [NINE[0], [*OWN[1], located(tmsi, PLMN2, "0007")]]
        assert judged(tmp_path, "9.2.1.2.9", whole(stale), values=values).verdict == "fail"
    for tmsi, verdict in (("01020304", "pass"), ("32547698", "fail"), ("ffffffff", "fail")):
        commands = [*SIM_START, *KC, *FPLMN, *LOCI, "a0d6000004" + tmsi]
        assert judged(tmp_path, "27.5", commands, values={"tmsi": word}).verdict == verdict


@pytest.mark.parametrize(
    ("held", "verdict"),
    [
        ("32f42032f43032f44032f45032f410", "inconclusive"),  # there was room, so nothing was shifted
        ("32f42032f43032f44032f45032f41042f618", "fail"),  # the home PLMN, 246-81
        ("", "fail"),
        ("32f410", "fail"),
    ],
)
def test_what_is_wrong_with_a_list_at_any_size(tmp_path, held, verdict):
    profile = tmp_path / "long.yaml"
    profile.write_text(
        "base: gsm-sim\nfiles:\n  EF_IMSI: '246811111111111'\n"
        f"  EF_FPLMN: {{size: 30, hex: '{'32f42032f43032f44032f450'.ljust(60, 'f')}'}}"
    )
    card = package.VirtualCard.from_profile(profile)
    play(card, [*SIM_START, *KC, *LOCI, FPLMN[0], "a0d600001e" + held.ljust(60, "f")])
    assert card.verify("27.5").verdict == verdict


def test_the_home_plmn_is_wrong_however_the_run_went(tmp_path):
    assert judged(tmp_path, "9.2.1.2.9", session([forbidden(HOME)], off=False)).verdict == "fail"


@pytest.mark.parametrize("demand", ["entries: ['244-83:E-UTRAN']", "bytes: 42F438 4000"])
@pytest.mark.parametrize(("coding", "verdict"), [("4000", "pass"), ("7000", "pass"), ("6000", "fail")])
def test_equivalent_codings_of_a_technology(tmp_path, demand, coding, verdict):
    case = tmp_path / "case.yaml"
    case.write_text(
        f"card: {{base: default, files: {{EF_PLMNwAcT: []}}}}\nexpect:\n- {{file: EF_PLMNwAcT, {demand}}}"
    )
    card = package.VirtualCard.from_case(case)
    play(card, [START[1], "00d68a000542f438" + coding])
    assert card.verify().verdict == verdict


def test_a_pass_says_what_it_covers_and_strict_wants_it_all(tmp_path):
    judged(tmp_path, "9.2.1.2.9", whole(NINE))
    verify = ["verify", "--expect", "9.2.1.2.9", "--trace", tmp_path / "trace"]
    assert usimemu(*verify).stdout.endswith("PASS: the card's files; 1 of 3 test purposes observed\n")
    purposes = json.loads(usimemu(*verify, "--json").stdout)["purposes"]
    assert [each["verdict"] for each in purposes] == ["pass", "not-observed", "not-observed"]
    assert "--strict" in usimemu(*verify, "--strict", status=3).stdout


def test_a_failure_leads_with_its_cause_and_shows_only_what_differs(tmp_path):
    judged(tmp_path, "9.2.1.2.9", whole([NINE[0][1:], NINE[1][:2]]))
    lines = usimemu(
        "verify", "--expect", "9.2.1.2.9", "--trace", tmp_path / "trace", status=1
    ).stdout.splitlines()
    assert lines[1] == "Cause: the ME never wrote EF_EPSNSC."
    assert any(line.endswith("state: expected invalid, found valid") for line in lines)
    assert max(map(len, lines)) <= 110 and "--variant utran-protected" in "\n".join(lines)


def test_a_failure_of_commands_leads_with_what_went_wrong_and_repeats_no_step(tmp_path):
    (tmp_path / "trace").write_text("002c008110" + "31" * 16 + " 63c9\n")
    text = usimemu("verify", "--expect", "6.1.3", "--trace", tmp_path / "trace", status=1).stdout
    assert text.splitlines()[1].startswith("Cause: expected UNBLOCK PIN") and text.count("step f:") == 1


def test_a_run_that_a_lenient_me_stops_names_the_protected_variant():
    text = usimemu("run", "9.2.1.2.9", "--me", "lenient=yes", status=1).stdout
    assert "The run stopped" in text and "--variant utran-protected" in text
