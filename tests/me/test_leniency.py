"""Rejects without integrity protection (TS 24.301 5.3.7b). T3247 runs for 30 to 60 minutes."""

from dataclasses import replace

import pytest

from support.cli import usimemu
from usimemu.bench.runner import run_case
from usimemu.conformance.library import cases_under, find_case, load_case
from usimemu.conformance.steps.script import playable_script

ON_G = "cells: G, power: on, receive: ATTACH REQUEST"
AGAIN = "silence: 1800, receive: {message: ATTACH REQUEST, within: 1800}"
NEVER = "silence: 7200"
ME = "rats: eutran, mode: ps, lenient: yes"


def reject(cause):
    return f"reject: {cause}, release: yes"


@pytest.mark.parametrize(("cause", "rejects"), [(3, 4), (7, 4), (11, 3), (14, 3)])
def test_a_plain_reject_holds_only_when_the_counter_is_full(play, cause, rejects):
    play(ON_G, *[reject(cause), AGAIN] * (rejects - 1), reject(cause), NEVER, me=ME)


@pytest.mark.parametrize("cause", [12, 13, 15])
def test_an_area_is_forbidden_until_t3247_expires(play, cause):
    play(ON_G, *[reject(cause), AGAIN] * 5, me=ME)


@pytest.mark.parametrize("cause", [3, 11, 13, 14])
def test_a_protected_reject_holds_at_once(play, cause):
    play(ON_G, "authenticate: yes", reject(cause), NEVER, me=ME)


@pytest.mark.parametrize(("limit", "entries"), [(0, "$plmn2"), (1, "$plmn2"), (2, "")])
def test_the_plmn_reaches_the_card_with_the_last_reject(play, limit, entries):
    expect = [
        f"file: EF_FPLMN, entries: [{entries}]",
        "file: EF_EPSLOCI, fields: {status: roaming-not-allowed}",
    ]
    play(ON_G, reject(11), "power: off", me=f"{ME}, reject_limit: {limit}", expect=expect)


def test_an_illegal_me_tries_another_area_at_once(play):
    play(ON_G, reject(3), "cells: H, receive: {message: ATTACH REQUEST, cell: H, imsi: $imsi}", me=ME)


def test_without_counters_the_card_is_invalid_until_t3247_expires(play):
    play(ON_G, reject(3), "cells: H", AGAIN, reject(3), AGAIN, me=f"{ME}, reject_limit: 0")


def test_the_home_plmn_is_never_forbidden(play):
    play("cells: A, power: on, receive: ATTACH REQUEST", *[reject(11), AGAIN] * 5, me=ME)


@pytest.mark.parametrize("group", ["51.010-1", "34.123-1", "36.523-1", "31.121/7.1", "usimemu"])
def test_a_lenient_me_passes_a_case_or_at_least_its_protected_variants(group):
    for name in cases_under(group):
        variants = list(find_case(name).variants) or [None]
        for variant in [v for v in variants if v and "protected" in v] or variants:
            script = playable_script(load_case(name, variant))
            lenient = script._replace(settings=replace(script.settings, lenient=True))
            assert run_case(lenient).result.verdict == "pass", (name, variant)


def test_the_user_chooses_the_setting():
    usimemu("run", "9.2.1.1.13", "--me", "lenient=yes", status=1)
    usimemu("run", "9.2.1.1.13", "--me", "lenient=yes", "--variant", "protected")
    assert "lenient" in usimemu("run", "9.2.1.1.13", "--me", "lenint=yes", status=2).output
