"""The README's and the walk-throughs' commands run as written, and the manual's links hold."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from support.cli import USIMEMU, usimemu

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def page_text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def assert_shown(block, output):
    """A line of three dots stands for lines that the page leaves out."""
    for part in block.split("...\n"):
        assert part in output


def follow(text):
    """Run a page's `sh` blocks. A `text` block is printed by the `sh` block before it."""
    lines_run, output = 0, ""
    for language, block in re.findall(r"^```(sh|text)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "text":
            assert_shown(block, output)
            continue
        output = ""
        for line in block.replace("\\\n", "").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            if program == "usimemu":
                output += usimemu(*arguments, status=1 if line.endswith("# exits 1") else 0).output
            else:
                subprocess.run([program, *arguments], check=True)
            lines_run += 1
    return lines_run


def test_the_readmes_commands_run_and_print_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow(README) >= 9 and blocks(README, "text")


def test_the_walk_through_of_a_capture(tmp_path, monkeypatch, need_module):
    need_module("pycrate_mobile")
    monkeypatch.chdir(tmp_path)
    assert follow(page_text("judge-a-capture.md")) >= 4


def test_the_walk_through_of_a_batch(tmp_path, monkeypatch, need):
    need("openssl")
    monkeypatch.chdir(tmp_path)
    text = page_text("program-a-batch.md")
    Path("cards.csv").write_text(blocks(text, "csv")[0])
    assert follow(text) >= 6


def test_the_walk_through_of_ci_catches_a_faulty_me(tmp_path, pcscd):
    text = page_text("test-in-ci.md")
    (tmp_path / "test_modem.py").write_text(blocks(text, "python")[0])
    play, arguments, shown = re.search(
        r"^\$ PLAY='usimemu (.*)' pytest (.*)\n((?:E .*\n)+)", text, re.M
    ).groups()
    environment = {"PLAY": f"{shlex.join(USIMEMU)} {play}"}
    result = pcscd.run(sys.executable, "-m", "pytest", *arguments.split(), cwd=tmp_path, env=environment)
    assert result.returncode == 1
    assert_shown(shown, result.stdout)


def test_the_demo_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipe = re.search(r"^demo:.*\n((?:\t.*\n)+)", (ROOT / "Makefile").read_text(), re.MULTILINE)[1]
    outputs = [usimemu(*line.split()).stdout for line in re.findall(r"/usimemu (.*)", recipe)]
    assert len(outputs) == 2 and "Verdict: PASS" in outputs[1]


def test_the_example_profile_gives_its_card(tmp_path):
    (tmp_path / "p.yaml").write_text(blocks(page_text("profiles.md"), "yaml")[0])
    usimemu("new", tmp_path / "card.usim", "--profile", tmp_path / "p.yaml")
    assert (
        usimemu("read", "3F00/7F20/6F01", "--hex", "--card", tmp_path / "card.usim").stdout == "0102\n0304\n"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in README
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
