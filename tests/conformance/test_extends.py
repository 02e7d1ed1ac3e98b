"""A case on top of another, a repeated step, and a second card."""

import pytest

from support.cli import usimemu
from usimemu.conformance.library import load_case
from usimemu.errors import InputError
from usimemu.files.lookup import name_of

BASE = """
id: lab/base
title: The base
source: {standard: Plan, clause: "1"}
values: {plmn: 234-01, other: 234-02}
card: {base: test-usim, files: {EF_FPLMN: [$plmn], EF_ACC: [3]}}
steps:
  - {step: a, text: one, power: on}
  - {step: b, text: two}
  - {step: b, text: three}
  - {step: c, text: four}
expect: [{file: EF_FPLMN, contains: [$other], clause: Plan $clause.5}]
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "base.yaml").write_text(BASE)

    def load(text):
        (tmp_path / "own.yaml").write_text(text)
        return load_case(str(tmp_path / "own.yaml"))

    return load


def test_a_case_changes_only_what_it_names(own):
    case = own(
        """
        extends: base
        source: {clause: "2"}
        values: {PLMN: 262-02}
        card: {files: {EF_ACC: [4]}}
        steps: [{step: d, text: last, repeat: 2}, {step: B, text: new}, {step: c, text: never, repeat: 0}]
        expect: [{file: EF_IMSI, read: yes}]
        """
    )
    assert (case.id, case.title, case.file.source) == ("own", "own", ("Plan", "", "2"))
    assert [step.text for step in case.steps] == ["one", "new", "last", "last"]
    assert [(name_of(e.path), e.clause) for e in case.expectations] == [
        ("EF_FPLMN", "Plan 2.5"),
        ("EF_IMSI", ""),
    ]
    assert case.card.find("EF_FPLMN")[1].hex().startswith("62f220ffffff")
    assert case.card.find("EF_ACC")[1].hex() == "0010"


@pytest.mark.parametrize("reference", ["7.1.5", "31.121/7.1.5"])
def test_a_built_in_case_is_extended_by_its_id_and_stays_as_it_is(own, reference):
    case = own(f"{{extends: {reference}, drop: [variants], values: {{rejecting: 262-02}}}}")
    assert (case.values["rejecting"], list(case.file.variants)) == ("262-02", ["default"])
    assert load_case("7.1.5").values["rejecting"] == "234-002"
    usimemu("run", case.file.path)


def test_a_file_that_is_reached_twice_counts_once(own, tmp_path):
    (tmp_path / "middle.yaml").write_text("{extends: base, values: {plmn: 262-02}}")
    case = own("extends: [middle, ./base.yaml]")
    assert (case.values["plmn"], len(case.expectations)) == ("262-02", 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("extends: own", "own.yaml, line 1: 'own' leads in a circle"),
        ("title: x\nextends: nowhere", "own.yaml, line 2: .*nowhere.yaml"),
        ("extends: {a: b}", "expected a single value"),
        ("extends: base\ndrop: [step]", "line 2: 'step' is not known here; did you mean 'steps'"),
        ("extends: base\ndrop: [values]", "base.yaml, line 6: there is no value 'plmn'"),
        ("extends: base\ndrop: [expect]", "expects nothing of the card, and none of its steps is a check"),
        ("extends: base\nsteps: [{step: a, text: x, repeat: 1000}]", "0 to 100"),
        ("extends: base\ncards: {First: {}}", "the case's own card"),
    ],
)
def test_a_fault_is_refused_where_it_stands(own, text, words):
    with pytest.raises(InputError, match=words):
        own(text)


def test_the_operator_puts_in_the_second_card_and_the_first_again(tmp_path):
    card = ["--card", tmp_path / "card.usim"]
    usimemu("new", card[1], "--case", "5.1.8", "--set", "second_imsi=246081999999999")
    for name, imsi in (("second", "246081999999999"), ("first", "2460813579")):
        usimemu("prepare", "5.1.8", "--insert", name, *card)
        assert imsi in usimemu("read", "EF_IMSI", *card).stdout
    assert "has no card 'third'" in usimemu("prepare", "5.1.8", "--insert", "third", *card, status=2).stderr
