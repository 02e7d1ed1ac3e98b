"""Exports in the real OsmoHLR, whose vectors go to the cards that were programmed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.cli import usimemu
from support.programming import ADM, MODELS, OPC, SJA2, SJA5, SJS1, VALUES, K, adm_tries, make, program

CLIENT = Path(__file__).parents[1] / "support" / "gsup.py"
EXPORT = ("--yes", "--export-osmo-hlr", "hlr.sql")


@pytest.fixture
def hlr(need):
    """Loads the export as the manual says, and gives vectors for each IMSI."""
    path = os.pathsep.join(
        [os.environ["PATH"], *(str(Path(need(name)).parent) for name in ("osmo-hlr", "ip"))]
    )
    if subprocess.run([need("unshare"), "-n", "true"], capture_output=True).returncode:
        (pytest.fail if os.environ.get("USIMEMU_REQUIRE_ALL") else pytest.skip)(
            "a network namespace needs root"
        )
    subprocess.run([need("osmo-hlr-db-tool"), "-l", "hlr.db", "create"], check=True, capture_output=True)

    def vectors(*imsis):
        subprocess.run([need("sqlite3"), "-bail", "hlr.db"], input=Path("hlr.sql").read_bytes(), check=True)
        command = [need("unshare"), "-n", sys.executable, CLIENT, *imsis]
        result = subprocess.run(command, capture_output=True, timeout=60, env={**os.environ, "PATH": path})
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return vectors


def test_each_card_answers_the_hlr_in_3g_and_2g_before_and_after_a_reload(hlr):
    cards = {}
    for number, (model, flags) in enumerate(
        [
            (SJS1, ()),
            (SJS1, ("--algorithm", "comp128v1")),
            (SJA2, ("--algorithm-2g", "comp128v2")),
            (SJA5, ()),
        ]
    ):
        kept = {"algorithm": "comp128v3"} if model == SJA5 else {}
        card = cards[f"00101000000000{number}"] = make(model, name=f"{number}.usim", **kept)
        program(card, "-a", ADM, "-i", f"00101000000000{number}", "-k", K, "-o", OPC, *flags, *EXPORT)
    for _ in range(2):  # a reset SQN would make the second round's vectors stale
        for card, vectors in zip(cards.values(), hlr(*cards), strict=True):
            assert len(vectors) == 2
            for v in vectors:
                commands = ("00A4040C07A0000000871002", f"008800812210{v['rand']}10{v['autn']}")
                commands += ("00A4080C027F20", f"A088000010{v['rand']}")
                answers = usimemu("apdu", "--card", card, "--follow", *commands).stdout.split()
                assert answers[1].startswith(f"db08{v['res']}10{v['ck']}10{v['ik']}")
                assert answers[3] == v["sres"] + v["kc"] + "9000"


@pytest.mark.parametrize("model", MODELS)
def test_an_xor_card_is_refused_whether_it_is_asked_for_or_kept(sent, model):
    card = make(model)
    assert "never advances" in program(card, *VALUES, "--algorithm", "xor", *EXPORT, status=2).stderr
    assert not any(command[1] == 0x20 and command[5:] for command in sent)
    card = make(model, algorithm="xor")
    assert "--algorithm" in program(card, "-a", ADM, "-k", K, *EXPORT, status=None).stderr
    assert adm_tries(card) == 3 and not Path("hlr.sql").exists()
