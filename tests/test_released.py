"""The two promises: what a release stored still opens, and what it named still works.

The files in released/ are never changed. A new format version adds a file; the new names of a release go
into a new interface-N.txt, and `python tests/test_released.py` prints them.
"""

import inspect
import json
import shutil
from pathlib import Path

import click
import pytest

import usimemu as package
from support.cli import usimemu
from usimemu.cli.main import main

RELEASED = Path(__file__).with_name("released")
GUTI = "guti1=001-01/8001/01/C0001234"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def answers(image, *commands):
    return usimemu("apdu", "--card", image, "--follow", *commands).stdout.split()


def test_image_1_opens_with_its_files_counters_and_history(folder):
    report = json.loads(
        usimemu("verify", "--expect", "case-1.yaml", "--card", "image-1.usim", "--json").stdout
    )
    assert (report["variant"], len(report["checks"]), report["checks"][1]["actual"]) == (
        "other",
        5,
        "32f45162f230ffffffffffff",
    )
    facts = json.loads(usimemu("show", "--card", "image-1.usim", "--json", "--show-secrets").stdout)
    assert (facts["authentication"]["ki"], facts["sqn"]) == (
        bytes(range(16)).hex(),
        {"ADF_USIM": "000000000020"},
    )
    assert facts["case"]["values"] == dict([GUTI.split("=")])
    commands = ["0020008100", "00a4040c07a0000000871002", "00b0860002", "00d68d000332f410", "00b08d0003"]
    assert answers("image-1.usim", *commands) == ["63c2", "9000", "6984", "9000", "32f4109000"]


def test_image_2_opens_with_its_commands_and_switch_offs(folder):
    report = json.loads(usimemu("verify", "--expect", "9.2.1.2.9", "--card", "image-2.usim", "--json").stdout)
    assert report["verdict"] == "pass" and any(check["at"] for check in report["checks"])


def test_profile_1_gives_its_card(folder):
    usimemu("new", "card.usim", "--profile", "profile-1.yaml")
    for name, contents in {
        "EF_IMSI": ["052964185397ffffff"],
        "EF_FPLMN": ["32f410130014" + "ff" * 9],
        "EF_LOCI": ["4365870932f4600001ff00"],
        "3F00/7F20/6F01": ["0102", "0304"],
        "3F00/7F20/6F02": ["8001aa"],
    }.items():
        assert usimemu("read", name, "--hex").stdout.split() == contents
    usimemu("read", "EF_SPN", status=2)
    challenge = (
        "00880081221023553cbe9637a89d218ae64dae47bf351055f328b43577b9b94a9ffac354dfafb3"  # TS 35.208, set 1
    )
    found = answers(
        "card.usim", "0020000100", "002000010832343638ffffffff", "00a4040c07a0000000871004", challenge
    )
    assert found[:3] == ["63c2", "9000", "9000"] and found[3].startswith("db08a54211d5e3ba50bf")


def test_format_1_keeps_a_service_that_format_2_refuses(folder):
    card = "base: default\nfiles: {EF_UST: {on: [68]}}\n"
    Path("old.yaml").write_text(f"format: 1\n{card}")
    Path("new.yaml").write_text(f"format: 2\n{card}")
    assert "service 68" in usimemu("new", "card.usim", "--profile", "new.yaml", status=2).stderr
    assert "service 68" in usimemu("new", "card.usim", "--profile", "old.yaml").stderr
    assert bytes.fromhex(usimemu("read", "EF_UST", "--hex").stdout)[8] & 0x08  # TS 31.102 4.2.8
    for number, status in ((1, 0), (2, 2)):
        case = f"format: {number}\nextends: case-1.yaml\ncard: {{files: {{EF_UST: {{on: [68]}}}}}}\n"
        Path("gba.yaml").write_text(case)
        usimemu("new", f"{number}.usim", "--case", "gba.yaml", status=status)


@pytest.mark.parametrize("variant", ["plain", "other"])
def test_case_1_runs_and_can_fail(folder, variant):
    usimemu("run", "case-1.yaml", "--variant", variant)
    usimemu("run", "case-1.yaml", "--variant", variant, "--fault", "fplmn-not-stored", status=1)


def test_trace_1_is_judged(folder):
    verify = ["verify", "--expect", "case-1.yaml", "--trace", "trace-1.txt", "--variant"]
    usimemu(*verify, "other")
    usimemu(*verify, "plain", status=1)


def test_backup_1_restores(folder):
    twin = ["--profile", "sysmoISIM-SJA5", "--iccid", "8999970000000000050", "--imsi", "001010000000009"]
    usimemu("new", "card.usim", *twin)
    usimemu("program", "--card", "card.usim", "-a", "88888888", "--yes", "--restore", "backup-1.json")
    assert usimemu("read", "EF_IMSI", "--hex").stdout == "089999070000000050\n"


def test_batch_log_1_resumes_with_the_next_card(folder):
    rows = ["8999970000000000050,001010000000009,88888888", "8999970000000000068,001010000000010,88888888"]
    Path("cards.csv").write_text("\n".join(["ICCID,IMSI,ADM1", *rows]))
    usimemu("new", "card.usim", "--profile", "sysmoISIM-SJA5", "--iccid", "8999970000000000068")
    batch = ["--csv", "cards.csv", "--yes", "--batch", "--batch-log", "batch-log-1.jsonl"]
    assert "2 of 2 cards done" in usimemu("program", "--card", "card.usim", *batch).output


def flags(command, name="usimemu"):
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in parameter.opts if isinstance(parameter, click.Option))
    for word in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield f"{name} {word}"
        yield from flags(command.get_command(None, word), f"{name} {word}")


def python_names():
    def parameters(name, function):
        for place, parameter in enumerate(inspect.signature(function).parameters.values()):
            by_place = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}({f'{place}: ' if by_place else ''}{parameter.name}{default})"

    for name in package.__all__:
        yield f"usimemu.{name}"
        if inspect.isfunction(getattr(package, name)):
            yield from parameters(f"usimemu.{name}", getattr(package, name))
    for name, member in inspect.getmembers(package.VirtualCard):
        if not name.startswith("_"):
            yield f"usimemu.VirtualCard.{name}"
            yield from parameters(f"usimemu.VirtualCard.{name}", member) if callable(member) else ()


def keys(value, prefix):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix}.{key}"
            yield from keys(item, f"{prefix}.{key}")
    for item in value if isinstance(value, list) else ():
        yield from keys(item, f"{prefix}[]")


def json_keys():
    usimemu("new", "card.usim", "--case", "27.5")
    usimemu("new", "twin.usim", "--profile", "sysmoISIM-SJA2")
    commands = ["verify --expect 27.5", "run 27.5", "cases", "cases 27.5", "show", "tree", "fplmn list"]
    commands += ["read EF_LOCI", "read EF_MSISDN", "diff card.usim twin.usim", "trace show trace-1.txt"]
    commands += ["doctor --card twin.usim", f"auth --card twin.usim --ki {'11' * 16} --opc {'22' * 16}"]
    for words in commands:
        yield from keys(
            json.loads(usimemu(*words.split(), "--json", status=None).stdout), f"{words.split()[0]} --json "
        )


def interface():
    return sorted({*flags(main), *python_names(), *json_keys()})


def listed():
    return {line for path in Path().glob("interface*.txt") for line in path.read_text().splitlines()}


def test_every_released_name_is_still_there_and_every_name_is_listed(folder):
    released, present = listed(), set(interface())
    assert released - present == set(), "these were released, and must keep working"
    assert present - released == set(), "add these to a file tests/released/interface-N.txt"


if __name__ == "__main__":
    import os
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(RELEASED.resolve(), scratch, dirs_exist_ok=True))
        print("\n".join(sorted(set(interface()) - listed())))
