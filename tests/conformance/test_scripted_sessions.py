"""Sessions that the reference ME did not make, with verdicts that were worked out apart from this program."""

import csv
import json
import shlex

import pytest

import usimemu as package
from support.cli import usimemu

ALLOWED = {"not pass": {"fail", "inconclusive"}, "not fail": {"pass", "inconclusive"}}


@pytest.fixture
def sessions(shared):
    return shared / "data/sessions"


def image_of(trace, case, image):
    """The one session that needs linked files is played on the twin of its card."""
    if "sja2" in trace.name:
        usimemu("new", image, "--profile", "sysmoISIM-SJA2", "--force")
        usimemu("prepare", case, "--card", image)
    else:
        usimemu("new", image, "--case", case, "--force")
    with package.VirtualCard.open(image) as card:
        for command, _ in map(str.split, trace.read_text().splitlines()):
            card.reset() if command == "ATR" else card.transmit(bytes.fromhex(command))
    return image


def report(case, *arguments):
    return json.loads(usimemu("verify", "--expect", case, *arguments, "--json", status=None).stdout)


def test_every_verdict_holds_as_a_trace_and_as_an_image(sessions, tmp_path):
    wrong = []
    with (sessions / "EXPECTED.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for row in rows:
        trace, case, options = sessions / row["file"], row["case"], shlex.split(row["options"])
        for source in (["--trace", trace], ["--card", image_of(trace, case, tmp_path / "card.usim")]):
            verdict = report(case, *source, *options)["verdict"]
            if verdict not in ALLOWED.get(row["right"], {row["right"]}):
                wrong.append((row["file"], source[0], verdict))
            text = usimemu("verify", "--expect", case, *source, status=None).stdout
            assert max(map(len, text.splitlines())) <= 110
            if "without the option" in row["what the ME did"]:
                assert row["options"] in text
            if "r13" in row["file"]:
                assert "--variant utran-protected" in text
    assert len(rows) > 20 and not wrong
