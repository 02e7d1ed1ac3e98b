"""Each parser takes damaged input or refuses it in words, and what it takes can be used."""

import random
from contextlib import closing
from pathlib import Path

import pytest

from support.cards import SELECT_USIM, VERIFY_ADM, card_data
from support.cli import usimemu
from support.damage import damaged_bytes, damaged_text, try_damaged
from support.dumps import SMALL
from support.modem import MockModem
from support.programming import ADM, OPC, SJA2, SJA5, SJS1, VALUES, K, make, program
from usimemu.bench.runner import run_case
from usimemu.card.memory import Memory
from usimemu.card.store import Store
from usimemu.card.uicc import Card
from usimemu.coding.apdu import Command
from usimemu.coding.chaining import follow
from usimemu.coding.gsm_header import parse_header
from usimemu.coding.identities import Iccid
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import find_case, load_case
from usimemu.errors import UsimemuError
from usimemu.files.lookup import full_name, is_secret, path_of
from usimemu.programming.backup import read_backup
from usimemu.programming.batch import DONE, KEY_SENT, BatchLog
from usimemu.programming.keyfile import parse_key_file
from usimemu.storage.dumps.clone import clone, read_dump
from usimemu.storage.dumps.script import read_script
from usimemu.storage.dumps.writer import answer_of, write_card
from usimemu.storage.profiles.loader import load_profile
from usimemu.terminal.address import CardAddress
from usimemu.terminal.at.link import AtLink
from usimemu.terminal.client import CardClient
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.listing import Lister, describe_header
from usimemu.trace.reader import read_trace

SMALL_CARD = clone(read_script(SMALL, "small")).data


def saved(text, name="input.yaml"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def answers(data):
    memory = Memory(data, Store())
    return {path: (answer_of(memory, path), memory.peek(path)) for path in data.files}


def test_commands():
    def use(raw):
        assert Command.from_bytes(raw).to_bytes() == raw

    try_damaged(use, [bytes.fromhex(text) for text in (SELECT_USIM + "00", "00d60000000002aabb0000")], 500)


def test_headers_and_their_rules():
    def use(raw):
        header = parse_header(raw)
        assert describe_header(header) and str(header.rule) and str(header.rule_reference)

    cards = (SMALL_CARD, card_data("base: gsm-sim"))
    try_damaged(use, [answer for data in cards for answer, _ in list(answers(data).values())[:6]], 2000)


def test_profiles():
    def use(text):
        data = load_profile(saved(text)).data
        assert answers(data) and write_card(data, "pysim")

    try_damaged(use, [write_card(SMALL_CARD, "profile")], 150)


@pytest.mark.parametrize("name", ["27.5", "9.2.1.2.10"])
def test_cases_with_their_steps(name):
    try_damaged(lambda text: run_case(load_case(str(saved(text)))), [find_case(name).path.read_text()], 30)


def test_a_dump_that_is_taken_gives_a_card_that_survives_an_export():
    def use(text):
        data = read_dump(saved(text)).data
        try:
            again = read_dump(saved(write_card(data, "fsdump"))).data
        except UsimemuError as error:
            pytest.fail(f"our own export is refused: {error}")
        assert answers(again) == answers(data)

    try_damaged(use, [SMALL], 80)


def test_text_traces():
    usimemu("run", "27.5", "--trace", "whole.txt")
    case = load_case("27.5")

    def use(text):
        records = list(read_trace(saved(text), warn=print))
        assert list(map(Lister().entry, records)) and judge(case, evidence.of_trace(records, case, "trace"))

    try_damaged(use, [Path("whole.txt").read_text()], 80)


def test_key_files():
    text = f"ICCID,IMSI,Ki,OPC,ADM1,SPN\n8988211000000000001,001010000000102,{K},{OPC},{ADM},Lab\n"

    def use(data):
        parse_key_file(data if isinstance(data, bytes) else data.encode(), "keys")

    try_damaged(use, [text, text.encode(), text.encode("utf-16")], 600)


def test_backups():
    program(make(SJA2), *VALUES, "--yes")
    (path,) = Path("usimemu-backups").glob("*.json")

    def use(text):
        assert read_backup(saved(text)).to_bytes()

    try_damaged(use, [path.read_text()], 300)


def test_batch_logs():
    log = BatchLog(Path("log"))
    for event in (KEY_SENT, DONE):
        log.record(Iccid("8988211000000000001"), event, digest="0123456789abcdef")
    try_damaged(lambda text: BatchLog(saved(text)), [Path("log").read_text()], 200)


@pytest.mark.parametrize("quirks", [{"csim": "error"}, {"crsm": False}], ids=["crsm", "csim"])
def test_the_answers_of_a_modem(quirks, need_module, monkeypatch):
    need_module("serial")
    monkeypatch.setattr("usimemu.terminal.at.modem._POLL", 0.002)
    rng, refusals = random.Random(1), 0
    with MockModem(Card(card_data()), **quirks) as modem, closing(AtLink(modem.device)) as link:
        honest = modem._answer

        def garbling(command):
            *lines, last = honest(command)
            return [*(damaged_text(rng, line) if rng.random() < 0.05 else line for line in lines), last]

        modem._answer = garbling
        for _ in range(60):
            try:
                CardClient(link, gsm=False).read(path_of("ADF_USIM/EF_IMSI"))
            except UsimemuError:
                refusals += 1
    assert 0 < refusals < 60


class GarblingLink:
    name = "a card that garbles"

    def __init__(self, data, rng):
        self.card, self.rng, self.atr = Card(data), rng, data.atr
        self.reset = self.card.reset

    def transmit(self, command):
        response = self.card.transmit(command)
        return damaged_bytes(self.rng, response) if self.rng.random() < 0.04 else response

    def close(self):
        pass


@pytest.mark.parametrize(
    "command", ["show", "read EF_ARR", "fplmn add 234-01", "doctor", "verify --expect 27.5"]
)
def test_a_card_that_answers_rubbish(command, monkeypatch):
    rng, data = random.Random(1), card_data()
    monkeypatch.setattr(CardAddress, "open", lambda *_, **__: GarblingLink(data.copy(), rng))
    for _ in range(10):
        assert usimemu(*command.split(), "--card", "pcsc:mock", status=None).exit_code in (0, 1, 2, 3)


@pytest.mark.parametrize("base", ["lab", SJS1, SJA5])
def test_rubbish_in_the_files_that_the_card_itself_reads(base):
    rng, data = random.Random(1), card_data(f"base: {base}")
    names = ("EF_ARR", "EF_UST", "EF_SST", "SUCI", "Routing", "SQN", "AUTH", "MILENAGE", "EF_IMSI", "EF_AD")
    paths = [p for p in data.contents if is_secret(p) or any(name in full_name(p) for name in names)]
    commands = [SELECT_USIM, VERIFY_ADM, "00a40004026f07", "00b0000009", "8078000100", "a0a40000026f07"]
    commands += ["008800812210" + "5a" * 16 + "10" + "a5" * 16, "008800801110" + "5a" * 16]
    statuses = set()
    for _ in range(60):
        link = VirtualLink.in_memory(data.copy())
        for path in rng.sample(paths, 4):
            old = data.contents[path]
            new = rng.choice([damaged_bytes(rng, old), rng.randbytes(len(old))])
            link.card.edit(path, new.ljust(len(old), b"\xff")[: len(old)])
        statuses |= {follow(link.transmit, bytes.fromhex(command)).status for command in commands}
    assert 0x6F00 not in statuses and {0x9000, 0x9862} <= statuses
