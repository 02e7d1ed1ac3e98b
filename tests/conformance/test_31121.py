"""The cases of TS 31.121 against the reference ME: sound, absent, and broken."""

import re
from contextlib import closing
from functools import cache

import pytest

from usimemu.bench.runner import run_case
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import built_in_ids, find_case
from usimemu.storage.images.image import create_image, read_image
from usimemu.terminal.virtual import VirtualLink

# A fault in what the cases are about, and the step or file that must show it in every variant.
CAUGHT = [
    ("5.1.5 7.2.3", "location-not-stored", "EF_LOCI EF_PSLOCI"),
    ("5.1.5", "keys-not-stored", "EF_Keys EF_Kc"),
    ("5.1.6 5.1.7", "ignore-paged-imsi", "b"),
    ("5.1.9 11.2", "memory-not-stored", "h i"),
    ("5.1.9 5.1.10 11.1 11.2 11.4", "ignore-service-table", "EF_UST"),
    ("5.1.6 5.1.10 7.2.6 7.3.3 10.1.1", "location-not-stored", "EF_EPSLOCI"),
    ("7.1.1", "keep-key-sequence", "EF_Keys EF_KeysPS"),
    ("7.1.1 7.1.4", "fplmn-no-shift", "EF_FPLMN"),
    ("7.1.4", "ignore-fplmn", "a"),
    ("7.1.2 7.1.5", "fplmn-always-shift", "EF_FPLMN"),
    ("7.1.3 7.1.6", "fplmn-not-removed", "EF_FPLMN"),
    ("7.2.1 7.2.5 7.2.15 7.2.21", "selector-not-stored", "EF_PLMNwAcT"),
    ("7.2.2 7.2.3 7.2.6 7.2.7 7.2.8", "ignore-selectors", "b"),
    ("7.2.16 7.2.17 7.2.18 7.2.19 7.2.22 7.2.23 7.2.24", "ignore-selectors", "b"),
    ("7.2.9 7.3.7 7.3.8 7.3.9 7.3.14 7.3.16", "ignore-technologies", "b"),
    ("7.3.1 7.3.3 7.3.5", "ignore-operator-list", "b"),
    ("7.3.2 7.3.4 7.3.6 7.3.15 7.3.17", "operator-list-first", "b"),
    ("7.4.3 7.4.4 7.4.5", "ignore-search-period", "f"),
    ("7.4.4 7.4.5", "ignore-technologies", "f"),
    ("10.1.1", "ignore-csg-list", "a"),
    ("10.1.2", "keep-csg", "d"),
    ("10.1.2 10.1.4", "rejected-csg-added", "EF_ACSGL"),
    ("10.1.3", "csg-not-added", "i"),
    ("11.1", "context-not-stored", "EF_EPSNSC"),
    ("11.1 11.4", "context-stored-early", "e j"),
]
ON_AN_IMAGE = (
    "5.1.3 5.1.5 5.1.8 5.3.8 5.6.4 6.1.3 6.1.16 7.1.1 7.1.9 7.2.5 8.5 10.1.3 11.1 11.4 13.1 13.4 15.2.5"
)
NAMES = [name.removeprefix("31.121/") for name in built_in_ids() if name.startswith("31.121/")]
FAULTY = [(name, fault, places.split()) for names, fault, places in CAUGHT for name in names.split()]


@cache
def variants(name):
    file = find_case(f"31.121/{name}")
    return [file.case(variant) for variant in file.variants]


def verify(case, image):
    return judge(case, evidence.of_image(read_image(image), "the image"))


def new_image(case, folder):
    image = folder / f"{case.variant}.usim"
    create_image(image, case.card.copy(), case.preparation)
    return image


def run_on(image, case, fault=None):
    with closing(VirtualLink.to_image(image)) as link:
        return run_case(case, link, fault=fault)


def from_the_card(case):
    """What the card alone can say of an ME that has done all as it should."""
    return "pass" if case.expectations or case.commands else "inconclusive"


@pytest.mark.parametrize("name", NAMES)
def test_the_sound_me_passes_and_no_me_does_not(name):
    for case in variants(name):
        run = run_case(case)
        assert run.result.verdict == "pass"
        assert (len(run.result.checks), len(run.result.commands)) == (
            len(case.expectations),
            len(case.commands),
        )
        shown = [step for step in case.steps if step.check and re.search("ME (shows|offers)", step.text)]
        assert set(run.result.not_observed) == {f"step {step.number}: {step.text}" for step in shown}
    assert judge(case, evidence.of_trace([], case, "no trace")).verdict == "inconclusive"
    assert judge(case, evidence.of_trace(run.card_records(0), case, "the trace")).verdict == from_the_card(
        case
    )


@pytest.mark.parametrize("name", ON_AN_IMAGE.split())
def test_only_an_image_that_the_me_worked_on_passes(name, tmp_path):
    case = variants(name)[0]
    image = new_image(case, tmp_path)
    assert verify(case, image).verdict == "inconclusive"
    assert run_on(image, case).result.verdict == "pass"
    assert verify(case, image).verdict == from_the_card(case)


@pytest.mark.parametrize(("name", "fault", "places"), FAULTY)
def test_a_fault_is_caught_where_it_should_be(name, fault, places):
    for case in variants(name):
        result = run_case(case, fault=fault).result
        failed = {check.step for check in result.steps if check.verdict == "fail"}
        failed |= {check.file for check in result.checks if check.verdict == "fail"}
        assert result.verdict == "fail"
        assert failed & set(places)


@pytest.mark.parametrize(
    ("name", "fault", "file"),
    [
        ("5.1.10", "ignore-service-table", "EF_UST"),
        ("7.1.1", "keep-key-sequence", "EF_KeysPS"),  # though new keys have covered it up
        ("10.1.2", "keep-csg", "EF_ACSGL"),
        ("10.1.3", "csg-not-added", "EF_ACSGL"),
        ("11.1", "context-stored-early", "EF_EPSNSC"),
        ("11.4", "context-stored-early", "EF_EPSNSC"),
    ],
)
def test_the_image_alone_shows_the_fault(name, fault, file, tmp_path):
    case = variants(name)[0]
    image = new_image(case, tmp_path)
    run_on(image, case, fault)
    assert file in [check.file for check in verify(case, image).checks if check.verdict == "fail"]


@pytest.mark.parametrize(
    ("name", "values", "epsloci"),
    [
        ("7.1.4", {"rejecting": "262-02", "accepting": "001-01"}, "0bf600f1100001026643658700f110000100"),
        ("7.3.4", {"preferred": "001-01", "other": "001-02"}, "0bf600f1100001026643658700f110000100"),
        ("10.1.3", {"plmn": "001-01", "tai2": "001-01/00AB"}, "0bf600f1100001026643659900f11000ab00"),
    ],
)
def test_a_users_own_values_reach_cells_card_and_verdict(name, values, epsloci):
    result = run_case(find_case(f"31.121/{name}").case(None, values)).result
    assert result.verdict == "pass"
    assert [check.contents.hex() for check in result.checks if check.file == "EF_EPSLOCI"] == [epsloci]
