"""The twenty cases against the reference ME: sound, absent, and broken."""

import re
from contextlib import closing
from functools import cache
from pathlib import Path

import pytest

from usimemu.bench.runner import run_case
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import find_case, load_case
from usimemu.me.faults import FAULTS
from usimemu.storage.images.image import create_image, read_image
from usimemu.terminal.virtual import VirtualLink

# For each case, faults in what it is about, and the step or file that must show each.
CAUGHT = {
    "27.5": {
        "keep-key-sequence": "EF_Kc",
        "fplmn-no-shift": "EF_FPLMN",
        "fplmn-not-stored": "EF_FPLMN",
        "location-not-stored": "EF_LOCI",
        "ignore-fplmn": "a",
    },
    "27.5a": {"keys-not-stored": "EF_KcGPRS", "fplmn-no-shift": "EF_FPLMN", "ignore-fplmn": "a"},
    "12.2.1.5d": {"keep-ptmsi": "13", "ignore-gprs-forbidden": "B12a"},
    "9.2.1.1.7": {"keep-equivalent-plmns": "15Bp", "ignore-fplmn": "13p"},
    "9.2.1.1.13": {"fplmn-not-removed": "EF_FPLMN", "fplmn-not-stored": "9", "keep-guti": "12"},
    "9.2.1.2.1": {"ignore-tai-list": "17", "context-not-stored": "EF_EPSNSC"},
    "9.2.1.2.2": {"keep-key-sequence": "EF_Keys", "keep-tmsi": "21"},
    "9.2.1.2.3": {"short-t3402": "18", "no-attempt-limit": "18"},
    "9.2.1.2.4": {"keep-tmsi": "18", "keep-key-sequence": "EF_Keys"},
    "9.2.1.2.5": {"keep-card-valid": "7", "keep-ptmsi": "15a5"},
    "9.2.1.2.6": {"keep-guti": "14", "keep-ptmsi": "17a5"},
    "9.2.1.2.7": {"keep-key-sequence": "12", "keep-tmsi": "12"},
    "9.2.1.2.8": {"keep-card-valid": "6a2", "keep-ptmsi": "EF_PSLOCI"},
    "9.2.1.2.9": {"fplmn-not-stored": "8A", "keep-guti": "11", "keep-tmsi": "EF_LOCI"},
    "9.2.1.2.10": {"ignore-forbidden-areas": "6"},
    "9.2.1.2.11": {"ignore-forbidden-areas": "6", "keep-ptmsi": "16a2"},
    "9.2.1.2.12": {"ignore-gprs-forbidden": "6p1", "keep-guti": "9"},
    "9.2.1.2.13": {"ignore-forbidden-areas": "7", "keep-tmsi": "9"},
    "9.2.1.2.14": {"keep-csg": "EF_ACSGL", "trust-plain-reject": "6", "ignore-csg-list": "9A"},
    "9.2.1.2.15": {"short-t3402": "27", "no-attempt-limit": "13a2", "keep-ptmsi": "13a2"},
}
VARIANTS = [(name, variant) for name in CAUGHT for variant in find_case(name).variants]
cached_case = cache(load_case)


def verify(case, image):
    return judge(case, evidence.of_image(read_image(image), "the image"))


def run_on_image(case, image, fault=None):
    create_image(image, case.card.copy(), case.preparation, overwrite=True)
    with closing(VirtualLink.to_image(image)) as link:
        return run_case(case, link, fault=fault).result


@pytest.mark.parametrize(("name", "variant"), VARIANTS)
def test_only_a_card_that_the_me_worked_on_passes(name, variant, tmp_path):
    case, image = load_case(name, variant), tmp_path / "card.usim"
    create_image(image, case.card.copy(), case.preparation)
    assert verify(case, image).verdict == "inconclusive"

    result = run_on_image(case, image)
    assert result.verdict == "pass"
    assert [check.step for check in result.steps] == [step.number for step in case.steps if step.check]
    assert (len(result.checks), result.not_observed) == (len(case.expectations), ())
    assert verify(case, image).verdict == "pass"


@pytest.mark.parametrize(
    ("name", "fault", "place"), [(name, *item) for name, faults in CAUGHT.items() for item in faults.items()]
)
def test_a_fault_is_caught_where_it_should_be(name, fault, place):
    assert fault in FAULTS
    result = run_case(cached_case(name), fault=fault).result
    failed = [check.step for check in result.steps if check.verdict == "fail"]
    failed += [check.file for check in result.checks if check.verdict == "fail"]
    assert result.verdict == "fail"
    assert place in failed


@pytest.mark.parametrize("fault", ["keep-tmsi", "keep-ptmsi", "keys-not-stored"])
def test_verify_sees_a_fault_at_a_checkpoint_that_the_end_has_covered_up(fault, tmp_path):
    case, image = cached_case("9.2.1.2.9"), tmp_path / "card.usim"
    run_on_image(case, image, fault)
    checks = verify(case, image).checks
    assert {check.expectation.at for check in checks if check.verdict == "fail"} == {"7"}


def test_a_users_own_values_reach_cells_card_and_verdict():
    case = load_case("9.2.1.2.9", overrides={"plmn3": "310-410", "guti7": "001-02/0001/02/12345678"})
    result = run_case(case).result
    final = {check.file: check.contents.hex() for check in result.checks if check.expectation.at is None}
    assert result.verdict == "pass"
    assert final["EF_FPLMN"].startswith("130014")
    assert final["EF_EPSLOCI"].startswith("0bf600f12000010212345678")


def test_every_check_row_of_the_text_is_a_check_under_its_own_number(shared):
    rows = 0
    for path in (shared / "cases").glob("36.523-1_*.txt"):
        pieces = re.split(r"^(9\.2\.1\.[12]\.\d+)\.3\.2\s*$", path.read_text(), flags=re.MULTILINE)
        for name, text in zip(pieces[1::2], pieces[2::2], strict=True):
            main = re.split(
                r"^Table.*Parallel behaviour|^Specific message contents", text, flags=re.MULTILINE
            )[0]
            numbers = set(re.findall(r"^\t(\w+)\s*\n\tCheck", main, flags=re.MULTILINE))
            assert numbers <= {step.number for step in cached_case(name).steps if step.check}, name
            rows += len(numbers)
    assert rows > 70


@pytest.mark.parametrize("variant", ["plain", "protected"])
def test_the_example_in_the_manual(variant, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "writing-cases.md").read_text()
    path = tmp_path / "barred.yaml"
    path.write_text(page.split("```yaml\n")[1].split("```")[0])
    case = load_case(str(path), variant)
    assert run_case(case).result.verdict == "pass"
    assert run_case(case, fault="fplmn-not-stored").result.verdict == "fail"
