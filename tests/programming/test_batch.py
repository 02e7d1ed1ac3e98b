import json
import sqlite3
from pathlib import Path

import pytest

from support.programming import ADM, MODELS, OPC, SJA2, K, adm_tries, contents, held, make, program
from usimemu.errors import LinkError
from usimemu.terminal.virtual import VirtualLink

ICCIDS = ("8999970000000000019", "8999970000000000027", "8999970000000000050")
BATCH = ("--csv", "cards.csv", "--batch", "--yes")
LOG = Path("usimemu-batch.jsonl")


def key_file(adm=ADM, k=K):
    rows = [f"{iccid},00101000000000{n},{k},{OPC},{adm}\n" for n, iccid in enumerate(ICCIDS)]
    Path("cards.csv").write_text("ICCID,IMSI,Ki,OPC,ADM1\n" + "".join(rows))


def test_a_batch_resumes_and_exports_every_card_without_logging_secrets():
    key_file()
    cards = [make(model, name=f"{model}.usim") for model in MODELS]
    assert "1 of 3 cards done" in program(cards[2], *BATCH, "--export-osmo-hlr", "hlr.sql").output
    LOG.write_bytes(LOG.read_bytes() + b'{"iccid": "89')  # the power failed
    exports = ("--export-osmo-hlr", "hlr.sql", "--export-srsepc", "db.csv", "--export-open5gs", "5gs.json")
    assert "done already" in program(cards[2], *BATCH).output
    program(cards[0], *BATCH, *exports)
    assert "3 of 3 cards done" in program(cards[1], *BATCH, *exports).output

    imsis = [f"00101000000000{n}" for n in range(3)]
    assert sorted(line.split(",")[2] for line in Path("db.csv").read_text().splitlines()[1:]) == imsis
    assert sorted(json.loads(line)["imsi"] for line in Path("5gs.json").read_text().splitlines()) == imsis
    db = sqlite3.connect(":memory:")
    db.executescript(
        "CREATE TABLE subscriber (id INTEGER PRIMARY KEY, imsi UNIQUE); CREATE TABLE auc_2g (subscriber_id);"
        "CREATE TABLE auc_3g (subscriber_id PRIMARY KEY, algo_id_3g, k, op, opc);"
        + Path("hlr.sql").read_text()
    )
    assert db.execute("SELECT k, opc FROM auc_3g").fetchall() == [(K, OPC)] * 3
    db.close()
    assert json.loads(LOG.read_text().splitlines()[0])["format"] == 1
    assert not any(secret in LOG.read_text().lower() for secret in (K, OPC, ADM))


def test_a_done_card_is_programmed_again_once_its_row_changes():
    card = make(SJA2)
    for k in (K, OPC):
        key_file(k=k)
        program(card, *BATCH)
        assert held(card, "ADF_USIM/AF20")[2:34] == k
    assert "programmed" in program(make(SJA2), *BATCH).output  # the log has it done, but it is not


def test_a_card_that_refused_its_key_gets_no_other():
    card = make(SJA2)
    for adm in ("11111111", "22222222", ADM):
        key_file(adm)
        output = program(card, *BATCH, "--force-adm", status=1).output
        assert adm_tries(card) == 2
    assert "is sent no other" in output


def test_a_refusal_that_was_never_heard_cannot_be_forced(monkeypatch):
    card, transmit = make(SJA2), VirtualLink.transmit

    def losing(link, command):
        answer = transmit(link, command)
        if command[1] == 0x20 and command[5:]:
            raise LinkError("the card was removed")
        return answer

    monkeypatch.setattr(VirtualLink, "transmit", losing)
    key_file("11111111")
    for _ in range(2):
        program(card, *BATCH, "--force-adm", status=1)
    assert adm_tries(card) == 2


def test_a_dry_run_leaves_the_card_to_be_done():
    key_file()
    card = make(SJA2)
    before = contents(card)
    program(card, *BATCH, "--dry-run")
    program(card, *BATCH, "--check", status=1)
    assert contents(card) == before
    assert "programmed" in program(card, *BATCH).output


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((*BATCH, "-a", ADM), "would cost each a try"),
        ((*BATCH, "-i", "001010000000009"), "its own IMSI"),
        ((*BATCH, "--export-srsepc", "cards.csv"), "file of their own"),
        ((*BATCH, "--batch-log", "twin.usim"), "no batch log"),
        (BATCH[:-1], "--yes"),
        (("--batch", "-n", "Lab"), "needs --csv"),
    ],
)
def test_what_a_batch_refuses(flags, words):
    key_file()
    card = make(SJA2)
    before = contents(card)
    assert words in program(card, *flags, status=2).output
    assert contents(card) == before


def test_a_refused_key_for_all_cards_is_remembered_until_it_is_corrected(reader):
    key_file(adm="")
    first, second = (make(model, name=f"{model}.usim") for model in MODELS[:2])
    for card in (first, second):
        assert "given for all cards" in program(reader(card), *BATCH, "-a", "11111111", status=1).output
    assert (adm_tries(first), adm_tries(second)) == (2, 3) and "11111111" not in LOG.read_text()
    assert "1 of 3 cards done" in program(reader(second), *BATCH, "-a", ADM).output


def test_refusals_in_a_row_count_across_resumes(reader):
    key_file("11111111")
    cards = [make(model, name=f"{model}.usim") for model in MODELS]
    outputs = [program(reader(card), *BATCH, status=1).output for card in cards]
    assert ["2 cards in a row" in output for output in outputs] == [False, True, True]
    assert [adm_tries(card) for card in cards] == [2, 2, 3]
    key_file()
    program(reader(cards[2]), *BATCH)


def test_a_resumed_export_has_the_algorithm_that_the_card_kept():
    key_file()
    card = make(SJA2, algorithm="comp128v2")
    program(card, *BATCH)
    program(make(MODELS[0], name="other.usim"), *BATCH, "--export-osmo-hlr", "hlr.sql")
    assert (
        f"SELECT id, 2, '{K}' FROM subscriber WHERE imsi = '001010000000001'" in Path("hlr.sql").read_text()
    )
