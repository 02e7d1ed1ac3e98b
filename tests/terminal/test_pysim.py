"""Unmodified pySim against our cards. USIMEMU_PYSIM is its checkout, USIMEMU_PYSIM_PYTHON its Python."""

import importlib.util
import os
import subprocess
from pathlib import Path

import pytest

from support.cli import usimemu
from support.dumps import recorded_files
from usimemu.errors import InputError
from usimemu.storage.dumps.clone import read_dump
from usimemu.storage.images.image import read_image
from usimemu.terminal.diff import compare_cards
from usimemu.terminal.pysim import pysim_transport
from usimemu.terminal.snapshot import CardSnapshot

# TS 35.208, test set 1.
KEYS = ("--ki", "465b5ce8b199b49faa5f0a2ee238a6bc", "--opc", "cd63cb71954a9f4e48a5994e37a02baf")
RAND, AUTN, RES = "23553cbe9637a89d218ae64dae47bf35", "55f328b43577b9b94a9ffac354dfafb3", "a54211d5e3ba50bf"
ADM = "verify_adm --adm-type ADM1 88888888"  # without the type, pySim has no key number for a SIM


@pytest.fixture(scope="module")
def pysim():
    checkout, python = (os.environ.get(name) for name in ("USIMEMU_PYSIM", "USIMEMU_PYSIM_PYTHON"))
    if not (checkout and python):
        pytest.skip("USIMEMU_PYSIM and USIMEMU_PYSIM_PYTHON are not set")
    return python, Path(checkout)


@pytest.fixture
def shell(pysim, pcscd, tmp_path, monkeypatch):
    """Runs commands on card.usim; gives what the shell printed, and its errors."""
    monkeypatch.chdir(tmp_path)

    def run(*commands):
        with pcscd.serving(tmp_path / "card.usim"):
            result = pcscd.run(
                pysim[0], pysim[1] / "pySim-shell.py", "-p", "0", input="\n".join(commands) + "\n"
            )
        assert result.returncode == 0, result.stderr
        # `export` ends in an error on every card that lacks a file that pySim knows.
        noise = ("unable to export", "full traceback")
        return result.stdout, [
            line for line in result.stderr.splitlines() if line and not any(n in line for n in noise)
        ]

    return run


@pytest.mark.parametrize(("profile", "kind"), [("default", "UICC"), ("lab", "UICC"), ("gsm-sim", "SIM")])
def test_the_shell_detects_lists_and_dumps_a_built_in_card(shell, tmp_path, profile, kind):
    usimemu("new", "card.usim", "--profile", profile)
    output, errors = shell(ADM, "tree", "fsdump > out.json", "export > out.txt")
    assert errors == [] and f"Card is of type: {kind}\n" in output
    assert "EF.LOCI" in output and ("EF.IMPI" in output) == (profile == "lab")
    card = CardSnapshot(read_image(tmp_path / "card.usim").data)
    for name in ("out.json", "out.txt"):
        dump = read_dump(tmp_path / name)
        assert not dump.unreadable and not dump.remarks
        found = compare_cards(card, CardSnapshot(dump.data)).differences
        # A dump has no links, keys or ATR, and pySim does not know these files of DF_TELECOM.
        left = {each.where for each in found if each.where != "card" and each.field != "link"}
        in_book = [name.removeprefix("DF_TELECOM/DF_PHONEBOOK/EF_") for name in left - {"DF_TELECOM/EF_ARR"}]
        assert {*in_book} <= {"ADN", "ANR", "EMAIL", "EXT1", "IAP", "PBC", "UID"}


@pytest.mark.parametrize("name", ["sysmoSIM-GR1", "sysmoUSIM-SJS1", "sysmoISIM-SJA2", "sysmoISIM-SJA5-S17"])
def test_the_shell_exports_from_a_clone_what_it_did_from_the_card(shell, shared, tmp_path, name):
    original = shared / "data" / "card-dumps" / f"{name}.export.txt"
    usimemu("import", original, "card.usim")
    usimemu("export", "ours.script")
    _, errors = shell(ADM, "export > out.txt", "run_script ours.script")
    assert errors == []
    was, now = (recorded_files(path.read_text()) for path in (original, tmp_path / "out.txt"))
    assert was.keys() == now.keys()
    # The GR1 refused EF_SUME, which ADM1 opens on the clone.
    expected = {"MF/DF.GSM/EF.SUME"} if name == "sysmoSIM-GR1" else set()
    assert {place for place in was if was[place] != now[place]} == expected


def test_the_shell_gives_the_recorded_fsdump_of_a_clone(shell, shared, tmp_path):
    original = shared / "data" / "card-dumps" / "sysmoISIM-SJA5-S17.no-adm.fsdump.json"
    usimemu("import", original, "card.usim")
    assert shell("fsdump > out.json")[1] == []
    was, now = (recorded_files(path.read_text()) for path in (original, tmp_path / "out.json"))
    assert was == now


def test_the_shell_authenticates(shell):
    usimemu("new", "card.usim", *KEYS)
    output, errors = shell("verify_adm 88888888", "select ADF.USIM", *[f"authenticate {RAND} {AUTN}"] * 2)
    assert errors == [] and f'"res": "{RES}"' in output and '"auts"' in output


def test_the_shell_opens_a_channel(shell):
    usimemu("new", "card.usim", *KEYS)
    output, errors = shell(
        *("open_channel 2", "switch_channel 2", "select ADF.USIM", f"authenticate {RAND} {AUTN}"),
        *("switch_channel 0", "close_channel 2"),
    )
    assert errors == [] and f'"res": "{RES}"' in output


def test_our_script_turns_one_card_into_another(shell):
    usimemu("new", "other.usim", "--profile", "lab", "--imsi", "262421234567890")
    usimemu("fplmn", "add", "234-01", "--card", "other.usim")
    usimemu("export", "--card", "other.usim", "other.script")
    usimemu("new", "card.usim", "--profile", "lab")
    usimemu("diff", "card.usim", "other.usim", status=1)
    assert shell(ADM, "run_script other.script")[1] == []
    usimemu("diff", "card.usim", "other.usim")


_SCRIPT = f"""
from pySim.app import init_card
from usimemu.terminal.pysim import pysim_transport

with pysim_transport("card.usim") as transport:
    state, card = init_card(transport)
    channel = state.lchan[0]
    channel.select("MF/ADF.USIM/EF.IMSI")
    print(channel.read_binary_dec()[0])
    channel.select("MF/ADF.USIM/EF.FPLMN")
    channel.update_binary("32f410")
    print(channel.scc.authenticate("{RAND}", "{AUTN}")[0])
"""


def test_a_pysim_script_drives_an_image_without_pcscd(pysim, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usimemu("new", "card.usim", "--imsi", "262421234567890", *KEYS)
    path = os.pathsep.join(map(str, (pysim[1], Path(__file__).resolve().parents[2])))
    result = subprocess.run(
        [pysim[0], "-c", _SCRIPT], env={**os.environ, "PYTHONPATH": path}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert "262421234567890" in result.stdout and RES in result.stdout
    assert usimemu("read", "EF_FPLMN", "--hex").stdout.startswith("32f410")


@pytest.mark.skipif(importlib.util.find_spec("pySim") is not None, reason="pySim is installed")
def test_without_pysim_the_transport_says_where_to_get_it():
    with pytest.raises(InputError, match="Osmocom"):
        pysim_transport("card.usim")


def test_the_shell_creates_resizes_and_deletes_files(shell):
    usimemu("new", "card.usim")
    create = "create_ef --ef-arr-file-id 6f06 --ef-arr-record-nr 2 --file-size 4 --structure transparent 6f3e"
    assert shell(ADM, "select ADF.USIM", create, "resize_ef --file-size 18 EF.FPLMN")[1] == []
    assert usimemu("read", "ADF_USIM/6F3E", "--hex").stdout == "ff" * 4 + "\n"
    assert usimemu("read", "EF_FPLMN", "--hex").stdout == "ff" * 18 + "\n"
    assert shell(ADM, "select ADF.USIM", "delete_file --force-delete EF.GID1")[1] == []
    usimemu("read", "ADF_USIM/6F3E", status=2)
