"""What could lock a card, or replace its secrets with ours, is not written unasked."""

import os
import re
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, SJA2, SJA5, SJS1, VALUES, K, contents, held, make, program
from usimemu.errors import CardError
from usimemu.files.lookup import path_of
from usimemu.storage.dumps.clone import read_dump
from usimemu.storage.images.image import read_image
from usimemu.terminal.keys import GuardedLink
from usimemu.terminal.virtual import VirtualLink

VERIFY = "0020000A08" + ADM.encode().hex()
USIM = "00A4040C07A0000000871002"


def written_by(card, *flags):
    """The files that pySim would write, by their paths of identifiers."""
    script = usimemu("export", "--card", card, "--format", "pysim", *flags).stdout
    blocks = script.split("# directory: ")[1:]
    return {
        re.match(r"\S+ \(3f00/?(\S*)\)", block)[1].replace("a0000000871002", "usim")
        for block in blocks
        if re.search("^(update_|set_data|delete_all)", block, re.M)
    }


def test_a_twins_script_writes_no_rules_pins_or_filler():
    card = make(SJA5)
    kept = {
        "2f06",
        "7f20/6f06",
        "usim/6f06",
        "a0000000871004/6f06",
        "2fe2",
        "2f00",
        "7f10/5f3a/4f30",
        "7f10/6f3a",
    }
    kept |= {f"a515/{fid}" for fid in ("6f01", "6f81", "6f0a", "6f0b", "6f20", "6f22", "6f23")} | {
        "usim/af20"
    }
    kept |= {"7f10/5f3d/4f01", "7f10/5f3e/4f01", "usim/5f90/4f10", "usim/5f40/4f4b"}  # EF_MST and the like
    written = written_by(card)
    assert not written & kept and written >= {"usim/6f07", "usim/6f7b", "usim/6f38"}
    assert written_by(card, "--write-all") >= kept | written


def test_keys_that_the_user_gave_are_written_with_their_algorithm():
    assert written_by(make(SJS1, ki=K)) >= {"7f20/00ff", "7f20/00f7", "7fcc/6f00"}


def test_a_clones_script_keeps_its_rules_and_ota_keys_for_import_alone(shared):
    usimemu("import", shared / "data/card-dumps/sysmoISIM-SJA5-S17.export.txt", "card.usim")
    written = written_by("card.usim")
    assert not written & {"2f06", "usim/6f06", "a515/6f22", "a515/6f01"} and "usim/af20" in written
    assert "withheld" in usimemu("export", "card.script").stderr
    assert read_dump(Path("card.script")).data == read_image(Path("card.usim")).data


@pytest.mark.parametrize("name", ["ADF_USIM/EF_ARR", "MF/EF_ARR", "DF_GSM/6F06", "EF_CHV1", "EF_ADM1"])
def test_write_needs_force_on_a_physical_card(reader, sent, name):
    card = make(SJA2)
    before = contents(card)
    error = usimemu(
        "write", name, "--hex", "00", "--offset", 0, "--card", reader(card), "--adm", ADM, status=1
    )
    assert "for good" in error.stderr and "--force" in error.stderr
    assert contents(card) == before and bytes.fromhex(VERIFY) not in sent


def test_a_rule_file_of_any_name_is_known_by_its_use(reader):
    Path("own.yaml").write_text(
        "format: 1\nbase: default\nfiles:\n"
        "  ADF_USIM/6F99: {structure: linear, record_length: 5, hex: [8001039000]}\n"
        "  ADF_USIM/EF_SPN: {security: 8B036F9901}\n"
    )
    usimemu("new", "own.usim", "--profile", "own.yaml")
    write = ("write", "ADF_USIM/6F99", "--hex", "00" * 5, "--card", reader(Path("own.usim")), "--adm", ADM)
    assert "access rules" in usimemu(*write, status=1).stderr


def test_a_forced_write_that_cannot_be_read_back_says_that_it_happened(reader):
    card = make(SJA2)
    forced = ("--card", reader(card), "--adm", ADM, "--force")
    assert "was written" in usimemu("write", "EF_CHV1", "--hex", "00" * 21, *forced).stdout
    assert held(card, "EF_CHV1") == "00" * 21
    own = read_image(card).data.files[path_of("MF/EF_ARR")].header.rule_reference[1]
    lock = ("write", "MF/EF_ARR", "--record", own, "--hex", "ff" * 110, *forced[2:])
    error = usimemu("write", "MF/EF_ARR", "--hex", "00" * 550, *forced, status=1).stderr
    assert "refused to update" in error and "were written" in error
    assert (
        "was written, but cannot be read back"
        in usimemu(*lock, "--card", reader(make(SJA2)), status=1).stderr
    )


@pytest.mark.parametrize(
    ("commands", "is_stopped"),
    [
        ([USIM, "00A4000C026F06", "00DC010401FF"], True),
        ([USIM, "00A4080C047FFF6F06", "00A4000C026F99", "00DC010401FF"], True),
        ([USIM, "00DC01BC01FF"], True),  # by SFI 17
        (["00A4040C05A000000087", "00DC01BC01FF"], True),  # in an application named by a part of its AID
        (["00A4040C06A00000008710", "00B201BC6E", "00DC010401FF"], True),
        ([USIM, "00B201BC6E", "00DC010401FF"], True),
        (["00DC013401FF"], True),
        (["A0A4000002A515", "A0A40000026F01", "A0D6000001FF"], True),
        (["00040000022F06"], True),
        (["00E40000022F06"], True),
        (["80D400000A620883022F0680020010"], True),
        (["00FE000000"], True),
        ([USIM, "00A4000C026F06", "00A4000C026F7B", "00D6000001FF"], False),
        ([USIM, "00A4000C026F06", "00D6860001FF"], False),
        (["00A4000C02A515", "00A4000C027F20", "00A4000C026F20", "00D6000001FF"], False),
    ],
)
def test_commands_written_out_meet_the_same_guard(sent, commands, is_stopped):
    link = GuardedLink(VirtualLink.to_copy(make(SJA2)))
    *first, last = map(bytes.fromhex, commands)
    for command in first:
        link.transmit(command)
    if is_stopped:
        with pytest.raises(CardError, match="for good"):
            link.transmit(last)
    else:
        link.transmit(last)
    assert (last in sent) != is_stopped


def test_the_folders_of_a_backup_and_an_export_are_synced_too(monkeypatch):
    card, synced, fsync = make(SJA2), set(), os.fsync
    Path("out").mkdir()
    monkeypatch.setattr(os, "fsync", lambda file: synced.add(os.fstat(file).st_ino) or fsync(file))
    program(card, *VALUES, "--yes", "--backup-dir", "a/b", "--export-srsepc", "out/db.csv")
    assert {Path(name).stat().st_ino for name in (".", "a", "a/b", "out")} <= synced
