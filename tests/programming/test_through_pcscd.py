"""The twins in a reader of a real pcscd, judged by osmo-auc-gen."""

import json
import subprocess
import sys
import time
from pathlib import Path

from support.cli import USIMEMU
from support.programming import ADM, MODELS, OPC, SJA2, K, adm_tries, held, make


def await_event(log, count):
    """Wait until `count` cards have come to an end."""
    for _ in range(1200):
        text = log.read_text() if log.exists() else ""
        if sum(text.count(f'"event": "{event}"') for event in ("done", "failed", "key-refused")) >= count:
            return
        time.sleep(0.05)
    raise AssertionError(text)


def test_a_batch_programs_each_twin_and_osmo_auc_gen_agrees(pcscd, need):
    cards = [make(model, name=f"{model}.usim") for model in MODELS]
    odd = make(SJA2, name="odd.usim", iccid="8988211320300000028", adm="12121212")
    iccids = ("8999970000000000019", "8999970000000000027", "8999970000000000050", "8988211320300000028")
    keys = [f"{n}{n}{K[2:]}" for n in range(4)]
    rows = [f"{iccid},00101000000000{n},{keys[n]},{OPC},{ADM}\n" for n, iccid in enumerate(iccids)]
    Path("cards.csv").write_text("ICCID,IMSI,Ki,OPC,ADM1\n" + "".join(rows))
    batch = ("program", "-p", 0, "--read-csv", "cards.csv", "--batch", "--yes", "--force-adm", "--count", 5)

    with pcscd.background(*USIMEMU, *batch) as process:
        for count, card in enumerate([odd, odd, *cards], 1):
            with pcscd.serving(card, "--quiet"):
                await_event(Path("usimemu-batch.jsonl"), count)
                assert count < 5 or process.wait(30) == 1  # for the card that refused its key
    assert adm_tries(odd) == 2

    for card, k in zip(cards, keys, strict=False):
        command = [need("osmo-auc-gen"), "-3", "-a", "milenage", "-k", k, "-o", OPC, "-s", "32", "-f", "8000"]
        lines = subprocess.check_output(command, text=True).splitlines()
        vector = dict(line.lower().split(":\t") for line in lines if ":\t" in line)
        challenge = ("--rand", vector["rand"], "--autn", vector["autn"], "--json")
        with pcscd.serving(card, "--quiet"):
            answer = json.loads(pcscd.usimemu("auth", "--card", "pcsc:0", *challenge).stdout)
        assert answer == {"answer": "accepted"} | {name: vector[name] for name in ("res", "ck", "ik", "kc")}


def test_doctor_check_and_auth_in_a_reader(pcscd):
    card, keys = make(SJA2, ki=K, opc=OPC), ("-k", K, "-o", OPC)
    fresh = held(card, "ADF_USIM/AF30")
    with pcscd.serving(card, "--quiet"):
        assert "virtual reader" in pcscd.usimemu("doctor", "--computer").stdout
        assert "mended" in pcscd.usimemu("doctor", "--card", "pcsc:0", "--fix", "--adm", ADM).stdout
        pcscd.usimemu("program", "-p", 0, "-a", ADM, *keys, "--check")
        assert held(card, "ADF_USIM/AF30") == fresh
        assert "has now used SQN 64" in pcscd.usimemu("auth", *keys, "--sqn", 64).stdout
        assert "out of step" in pcscd.usimemu("auth", *keys, "--sqn", 64, status=1).stdout


_WITH_A_NEIGHBOUR = """
import sys, click
from smartcard import scard
from usimemu.cli import main, program_card
from usimemu.terminal.pcsc import find_reader

calls = []
for name in ("SCardBeginTransaction", "SCardEndTransaction"):
    setattr(scard, name, lambda *args, own=getattr(scard, name), name=name: calls.append(name) or own(*args))
if sys.argv[1] == "shared":
    context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)[1]
    other = scard.SCardConnect(context, find_reader("0"), scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T0)

def confirm(*args, **options):
    print("at the question:", calls[-1:])
    return True

click.confirm, program_card.can_ask = confirm, lambda: True
main.main(sys.argv[2:])
"""


def test_no_transaction_is_held_across_the_question(pcscd):
    card = make(SJA2)
    with pcscd.serving(card, "--quiet"):
        for sharing, k, last in (("alone", K, "[]"), ("shared", OPC, "['SCardEndTransaction']")):
            flags = ("program", "-p", 0, "-a", ADM, "-k", k, "-o", OPC)
            result = pcscd.run(sys.executable, "-c", _WITH_A_NEIGHBOUR, sharing, *flags)
            assert result.returncode == 0 and f"at the question: {last}" in result.stdout, result.stderr
            assert held(card, "ADF_USIM/AF20")[2:34] == k
