"""Naming a case among those of several standards, and the manual's table of them."""

import json
import shutil
from pathlib import Path

import pytest

from support.cli import usimemu
from usimemu.conformance import library
from usimemu.conformance.contents import left_out
from usimemu.conformance.library import built_in_ids, find_case
from usimemu.errors import InputError

FIRST_TWENTY = [
    *("51.010-1/27.5", "51.010-1/27.5a", "34.123-1/12.2.1.5d", "36.523-1/9.2.1.1.7", "36.523-1/9.2.1.1.13"),
    *(f"36.523-1/9.2.1.2.{n}" for n in range(1, 16)),
]


def test_every_bare_clause_names_its_own_case():
    """This fails if a new case takes the clause of an old one, whose bare ID would then be refused."""
    assert set(FIRST_TWENTY) < set(built_in_ids())
    assert [find_case(name.partition("/")[2]).id for name in built_in_ids()] == built_in_ids()


@pytest.mark.parametrize(
    ("reference", "name"),
    [
        ("31.121/7.1.4", "31.121/7.1.4"),
        ("31.121/7.1.4.5", "31.121/7.1.4"),
        ("3GPP TS 31.121 7.1.4.4.2", "31.121/7.1.4"),
        ("11.1.5", "31.121/11.1"),
        ("5.1.10.5", "31.121/5.1.10"),
        ("7.2.1.5", "31.121/7.2.1"),
        ("7.2.15", "31.121/7.2.15"),
        ("15.2a.1.5", "31.121/15.2A.1"),
        ("27.5.5", "51.010-1/27.5"),
        ("27.5A.4.1", "51.010-1/27.5a"),
        ("9.2.1.2.1.3.2", "36.523-1/9.2.1.2.1"),
        ("9.2.1.2.13.2", "36.523-1/9.2.1.2.13"),
    ],
)
def test_a_clause_inside_a_case_names_that_case(reference, name):
    assert find_case(reference).id == name


@pytest.mark.parametrize(
    "reference",
    [
        *("5.2.1", "31.121/5.2.1", "5.2.1.5", "5.1.11", "7.1.18", "7.2.4", "7.2.30", "10.1.7"),
        *("11.5", "9.2.1.1.1", "9.2.1.1.7a", "12.2.1.5", "27.55"),  # not among ours
        *("7.1.4.9", "11.1.4.2.1", "7.1.4.", "36.523-1/7.1.4", "31.121/27.5", "", "/"),
    ],
)
def test_what_is_not_ours_does_not_become_its_neighbour(reference):
    with pytest.raises(InputError, match="there is no case"):
        find_case(reference)


@pytest.mark.parametrize(
    ("reference", "candidates"),
    [
        ("7.1", [f"31.121/7.1.{n}" for n in range(1, 18)]),
        ("31.121/11", ["31.121/11.1", "31.121/11.2", "31.121/11.3", "31.121/11.4"]),
        ("9.2.1.1", ["36.523-1/9.2.1.1.7", "36.523-1/9.2.1.1.13"]),
        ("51.010-1", ["51.010-1/27.5", "51.010-1/27.5a"]),
    ],
)
def test_a_group_is_refused_with_its_cases(reference, candidates):
    assert f"ambiguous; give one of {', '.join(candidates)}\n" in usimemu("run", reference, status=2).output


def test_a_clause_that_two_standards_have_is_refused_with_both(tmp_path, monkeypatch):
    for standard in ("31.121", "36.523-1"):
        (tmp_path / standard).mkdir()
        shutil.copy(find_case("7.1.4").path, tmp_path / standard)
    monkeypatch.setattr(library, "BUILT_IN", tmp_path)
    for reference in ("7.1.4", "7.1.4.5"):
        with pytest.raises(InputError, match=r"ambiguous; give one of 31\.121/7\.1\.4, 36\.523-1/7\.1\.4$"):
            find_case(reference)
    assert find_case("36.523-1/7.1.4").path.parent.name == "36.523-1"


def test_each_case_of_the_standard_is_built_in_or_has_a_reason(shared):
    rows = (shared / "facts" / "31121-cases.tsv").read_text(encoding="utf-8").splitlines()[1:]
    built_in = [name.removeprefix("31.121/") for name in built_in_ids() if name.startswith("31.121/")]
    missing = [clause for gap in left_out() for clause in gap.clauses]
    assert sorted(built_in + missing) == sorted(row.partition("\t")[0] for row in rows)


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("6.2.1", "TS 31.121 has 6.2.1, on fixed dialling numbers. It takes calls"),
        ("TS 31.121 5.4.1a.5", "has 5.4.1A, on"),
        ("31.121/9.2", "has 9.2, on service dialling"),
        ("6.4", "has 6.4.1, 6.4.2, 6.4.3, 6.4.4, on"),
    ],
)
def test_a_case_that_is_left_out_says_why(reference, words):
    assert words in usimemu("cases", reference, status=2).stderr


@pytest.mark.parametrize(
    ("options", "clauses"),
    [
        ("11", "11.1 11.2 11.3 11.4"),
        ("--group search --technology 5G", "7.4.6 7.4.7"),
        ("7.1 --technology nb-iot --technology satellite", "7.1.12 7.1.13 7.1.14"),
        ("--technology geran --word POLLS", "8.4"),
        ("--word suspend --word umpc", "13.4 14.4"),
        ("--word nothing-has-this", ""),
    ],
)
def test_the_list_is_narrowed(options, clauses):
    found = json.loads(usimemu("cases", *options.split(), "--json").stdout)
    assert [item["source"]["clause"] for item in found] == clauses.split()


def test_the_list_has_each_case_once_under_its_group():
    lines = usimemu("cases").stdout.splitlines()
    assert sorted(line.split()[0] for line in lines if line.startswith(" ")) == sorted(built_in_ids())
    assert lines[lines.index("PINs (--group pin)") + 1].split()[0] == "31.121/6.1.1"
    assert "did you mean 'suci'" in usimemu("cases", "--group", "sucy", status=2).stderr
    assert "no technology 'wifi'" in usimemu("cases", "--technology", "wifi", status=2).stderr


def test_the_checklist_has_the_variants_steps_and_the_users_values():
    words = "cases", "9.2.1.2.9", "--variant", "eutran", "--set", "plmn3=262-02"
    lines = [" ".join(line.split()) for line in usimemu(*words).stdout.splitlines()]
    assert "I E-UTRAN TAI 262-02/0009" in lines
    assert "[ ] 6 Check: The ME sends no ATTACH REQUEST on cell I for 30 seconds. (purpose 1)" in lines
    assert any(line.startswith("step 7 EF_FPLMN holds 262-02 (derived: TS 24.301") for line in lines)
    assert any("take the card out" in line and "--at 7" in line for line in lines)
    assert not [line for line in lines if line.startswith("[ ] 9a")]
    assert list(json.loads(usimemu(*words, "--json").stdout)["cells"]) == ["G", "I"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("11.3", "usimemu prepare 11.3 --variant default --insert second"),
        ("8.5", "serve --inject command=STATUS,wrong-directory"),
        ("6.1.16", "DISABLE PIN"),
        ("5.1.3", "--nas CAPTURE"),
        ("7.1.9", "Take the card out after step l."),
    ],
)
def test_the_checklist_says_what_the_operator_must_do(name, words):
    assert words in usimemu("cases", name).stdout


def test_the_table_in_the_manual_is_current():
    page = (Path(__file__).parents[2] / "docs" / "cases.md").read_text(encoding="utf-8")
    table = usimemu("cases", "--markdown").output
    assert table.count("\n| `") == len(built_in_ids())
    assert page.endswith("\n\n" + table), "remake it as docs/cases.md says"


def test_a_row_says_what_the_file_does(tmp_path):
    path = tmp_path / "own.yaml"
    path.write_text(
        """
        title: In | out
        source: {standard: Our plan, version: "3"}
        variants: {one: {}, two: {}}
        steps:
          - {step: a, text: "-", check: yes, power: on, receive: {message: ATTACH REQUEST}}
          - {step: b, text: "-", silence: 5}
          - {step: c, text: "-", check: yes, only: [two], power: off}
        expect:
          - {file: EF_FPLMN, only: [two], at: c, entries: [234-01], basis: stated}
          - {file: EF_LOCI, fields: {tmsi: none}, read: yes}
          - {file: EF_IMSI, written: no}
        """
    )
    assert usimemu("cases", path, "--markdown").output.splitlines()[2].split(" | ") == [
        "| `own`",
        "In \\| out",
        "Our plan, V3",
        "`one`, `two`",
        "at the end: EF_LOCI; read: EF_LOCI; not written: EF_IMSI; at step c: EF_FPLMN",
        "ATTACH REQUEST (a); what the ME shows or does (c)",
        "derived: EF_LOCI; stated: EF_FPLMN |",
    ]
    assert "every variant" in usimemu("cases", "--markdown", "--json", status=2).output
