"""Unmodified pySim-shell on twins and clones; see test_twins_with_peers.py for the settings."""

import json
import os
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, SJA5, K, contents, held, make
from usimemu.files.lookup import name_of

OURS, THEIRS = "e4" * 20, "aa" * 20


@pytest.fixture
def shell(request, tmp_path, monkeypatch):
    checkout, python = (os.environ.get(name) for name in ("USIMEMU_PYSIM", "USIMEMU_PYSIM_PYTHON"))
    if not (checkout and python):
        pytest.skip("USIMEMU_PYSIM and USIMEMU_PYSIM_PYTHON are not set")
    pcscd = request.getfixturevalue("pcscd")
    monkeypatch.chdir(tmp_path)

    def run(card, *commands):
        with pcscd.serving(card):
            result = pcscd.run(
                python, Path(checkout) / "pySim-shell.py", "-p", "0", input="\n".join(commands)
            )
        assert result.returncode == 0 and "EXCEPTION" not in result.stdout + result.stderr, result.stderr
        return result.stdout

    return run


def test_the_aram_commands_agree_with_ours(shell):
    card = make(SJA5)
    usimemu("aram", "add", OURS, "--package", "org.example", "--card", card)
    store = f"aram_store_ref_ar_do --aid ffffffffffff --device-app-id {THEIRS} --apdu-always"
    store += " --android-permissions 0000000000000001"
    printed = shell(card, "select ADF.ARA-M", "aram_get_config", store, "aram_get_all", "export > out.txt")
    assert printed.rindex(THEIRS) < printed.rindex(OURS) < printed.rindex("org.example")
    rules = json.loads(usimemu("aram", "list", "--card", card, "--json").stdout)["rules"]
    assert [(r["certificate"].lower(), r["carrier_privileges"]) for r in rules] == [
        (THEIRS, True),
        (OURS, True),
    ]
    usimemu("export", "--card", card, "ours.script")
    theirs, ours = (
        [sorted(line.split()) for line in Path(name).read_text().splitlines() if line.startswith("aram_")]
        for name in ("out.txt", "ours.script")
    )
    assert theirs == ours and len(ours) == 3
    shell(card, "select ADF.ARA-M", "aram_delete_all")
    assert "no rules" in usimemu("aram", "list", "--card", card).stdout


def test_a_twins_script_does_a_clone_no_harm(shell, shared):
    clone = Path("clone.usim")
    usimemu("import", shared / "data/card-dumps/sysmoISIM-SJA5-S17.export.txt", clone)
    usimemu("export", "--card", make(SJA5, imsi="001010000000077", ki=K), "twin.script")
    before = contents(clone)
    shell(clone, f"verify_adm {ADM}", "run_script twin.script")
    changed = {name_of(path) for path, data in contents(clone).items() if data != before[path]}
    assert not changed & {"EF_ARR", "EF_CHV1", "EF_CHV2", "EF_0348_KEY", "EF_DIR", "EF_ICCID", "EF_PBR"}
    assert (
        held(clone, "ADF_USIM/AF20")[2:34] == K
        and "001010000000077" in usimemu("show", "--card", clone).stdout
    )
    usimemu("doctor", "--card", clone)
