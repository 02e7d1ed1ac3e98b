"""A refused command loses nothing, shows no secret, and never looks like a failure of the ME."""

import os
import signal
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from support.cli import USIMEMU, usimemu
from support.dumps import SMALL, block, tlv
from support.programming import SJA2, VALUES, contents, make, program
from usimemu.coding.path import MF
from usimemu.conformance.library import find_case
from usimemu.storage.dumps.clone import read_dump

K = "8f3a61c9d04e7b25a1c6e9027d5b48f3"


@pytest.fixture(autouse=True)
def _keep_the_signal_handler():
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def files():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "new profile.yaml --profile profile.yaml --force",
        "new case.yaml --case case.yaml --force",
        "serve --case case.yaml --trace case.yaml --sap socket",
        "serve card.usim --trace card.usim-wal --sap socket",
        "serve card.usim --case 27.5 --trace missing/trace.txt --sap socket",
        "serve card.usim --case 27.5 --trace trace.txt --sap missing/socket",
        "serve missing.usim --trace new.txt --sap socket",
        "serve card.usim --trace loop --sap socket",
        "run 27.5 --card profile.yaml --trace trace.txt",
        "export / --card card.usim",
    ],
)
def test_a_refused_command_changes_no_file(command):
    usimemu("run", "27.5", "--card", "card.usim", "--trace", "trace.txt")
    Path("profile.yaml").write_text("base: default")
    Path("case.yaml").write_text(find_case("27.5").path.read_text())
    Path("loop").symlink_to("loop")
    before = files()
    usimemu(*command.split(), status=2)
    assert files() == before


def test_a_new_trace_replaces_all_of_a_longer_file():
    Path("trace.txt").write_text("older\n" * 10_000)
    usimemu("run", "27.5", "--trace", "trace.txt")
    assert "older" not in Path("trace.txt").read_text()


def test_a_card_is_not_programmed_if_its_export_has_no_folder():
    card = make(SJA2)
    before = contents(card)
    Path("file").touch()
    program(card, *VALUES, "--yes", "--export-srsepc", "file/db.csv", status=2)
    assert contents(card) == before


def test_what_the_owner_reads_was_not_read_by_the_me():
    Path("case.yaml").write_text("expect: [{file: EF_FPLMN, read: yes}]")
    usimemu("new", "card.usim", "--case", "case.yaml")
    usimemu("write", "EF_FPLMN", "nonsense", status=2)
    usimemu("apdu", "a0a40000027f20", "a0a40000026f7e", "a0d600000100")
    usimemu("verify", "--expect", "case.yaml", status=1)


@pytest.mark.parametrize(
    "command",
    [
        f"new other.usim --ki {K[:16]} {K[16:]}",
        f"new other.usim --imsi {K}",
        f"write EF_USIM_AUTH_KEY k={K[:8]}z{K[9:]}",
        f"write EF_USIM_AUTH_KEY {K[2:]}",
        "new other.usim --profile joined.yaml",
        "new other.usim --profile short.yaml",
    ],
)
def test_a_mistyped_key_is_not_repeated(command):
    make(SJA2, name="card.usim")
    Path("joined.yaml").write_text(f"base: default\nauth: {{ki:{K[2:]}}}")
    Path("short.yaml").write_text(f"base: {SJA2}\nfiles:\n  EF_USIM_AUTH_KEY: {{k: {K[2:]}}}")
    assert K[20:] not in usimemu(*command.split(), status=2).output


@pytest.mark.parametrize(("command", "status"), [("--help", 141), ("show --card none", 2), ("nonsense", 2)])
def test_a_closed_pipe(command, status):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        assert subprocess.run([*USIMEMU, *command.split()], stdout=pipe, stderr=pipe).returncode == status


def test_text_that_the_locale_lacks():
    usimemu("new", "card.usim")
    usimemu("write", "EF_SPN", "Привет")
    environment = os.environ | {"PYTHONIOENCODING": "latin-1"}
    assert rb"\u041f" in subprocess.check_output([*USIMEMU, "read", "EF_SPN"], env=environment)


OTHER_AID = block("MF/ADF.X", "3f00/a0000000871004", tlv("62", "82027821" + tlv("84", "a0000000871002")))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SMALL.replace("83026f01", "83026f05"), "has the identifier 6F05"),
        (SMALL.replace("83023f00", "99023f00"), "has no file identifier"),
        (OTHER_AID + SMALL, "with the AID A0000000871004"),
    ],
    ids=["other", "missing", "aid"],
)
def test_a_dump_with_another_files_header_is_refused(text, words):
    Path("dump").write_text(text)
    assert words in usimemu("import", "dump", "card.usim", status=2).stderr


@pytest.mark.parametrize(("size", "room"), [("80020003", 0x37 + 3), ("99020009", 0x37)])
def test_a_ber_tlv_header_that_miscounts_is_mended(size, room):
    Path("dump").write_text(SMALL.replace("80020009", size))
    assert "counts its 9 bytes; it is mended" in usimemu("import", "dump", "card.usim").stdout
    usimemu("export", "again.script")
    file = read_dump(Path("again.script")).data.files[MF.child(0x7F66, 0x6F02)]
    assert file.header.size == room


@pytest.mark.parametrize("start", ["0x7f66", "a0" * 17])
def test_a_dump_whose_path_has_no_aid_is_refused(start):
    Path("dump").write_text(SMALL.replace("3f00/7f66/6f01", f"3f00/{start}/6f01"))
    assert "an AID of 5 to 16 bytes" in usimemu("import", "dump", "card.usim", status=2).stderr


def test_a_sim_with_a_file_that_only_a_uicc_can_describe_is_exported():
    Path("sim.yaml").write_text("base: gsm-sim\nfiles: {3F00/7F20/6F03: {structure: ber-tlv, hex: 8001aa}}")
    usimemu("new", "card.usim", "--profile", "sim.yaml")
    assert "set_data 0x80 aa" in usimemu("export", "--format", "pysim").stdout


@pytest.mark.parametrize("damage", ["fid = -2", "record_length = 'x'", "security = 'x'", "sfi = 200"])
def test_an_image_with_an_impossible_value_is_refused(damage):
    usimemu("new", "card.usim")
    with closing(sqlite3.connect("card.usim")) as db, db:
        db.execute(f"UPDATE files SET {damage} WHERE path = '3F00/2FE2'")
    assert "card.usim is a damaged card image" in usimemu("export", "--format", "pysim", status=2).stderr
