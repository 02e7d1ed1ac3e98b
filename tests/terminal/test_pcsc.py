"""The PC/SC link through a real pcscd, with cards and neighbours that a served image cannot play."""

import sys
from pathlib import Path

import pytest

from support.cli import usimemu
from usimemu.terminal.pcsc import as_t1_apdu

CARD = [sys.executable, Path(__file__).parents[1] / "support" / "odd_card.py"]
PRELUDE = """
import subprocess, sys
from smartcard import scard
from usimemu.errors import LinkError
from usimemu.files.lookup import path_of
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import present_adm, tries_left
from usimemu.terminal.pcsc import PcscLink, find_reader
reader = find_reader("0")
def attempt(action):
    try:
        print(action())
    except LinkError as error:
        print(type(error).__name__, error)
def imsi(link):
    return CardClient(link).read(path_of("EF_IMSI")).data.hex()
"""
IMSI = "080910101032547698"


def python(pcscd, program):
    result = pcscd.run(sys.executable, "-c", PRELUDE + program, timeout=30)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


@pytest.mark.parametrize(
    ("tpdu", "apdu"),
    [
        ("00A40004023F00", "00A40004023F0000"),
        ("00A4000C023F00", "00A4000C023F00"),
        ("0020000A00", "0020000A"),
        ("00B0000000", "00B0000000"),
        ("00D6000001FF", "00D6000001FF"),
    ],
)
def test_t1_has_le_only_where_an_answer_is_due(tpdu, apdu):
    assert as_t1_apdu(bytes.fromhex(tpdu)) == bytes.fromhex(apdu)


@pytest.mark.parametrize("kind", ["t1", "at-once"])
def test_a_card_that_gives_its_data_at_once(pcscd, kind):
    program = """
from usimemu.terminal.challenge import authenticate_gsm
link = PcscLink(reader)
client = CardClient(link)
print(link._protocol == scard.SCARD_PROTOCOL_T1, imsi(link), tries_left(client, 0x0A))
print(authenticate_gsm(client, bytes.fromhex("23553CBE9637A89D218AE64DAE47BF35"))[0].hex())
present_adm(client, b"88888888")
client.update_binary(path_of("EF_ACC"), bytes(2))
link.close()
link = PcscLink(reader)
CardClient(link).select(path_of("EF_ACC"))
print(link.transmit(bytes.fromhex("00D60000020000")).hex())
"""
    with pcscd.inserted(*CARD, kind):
        # The SRES of TS 35.208's first test set; and the next program does not find ADM1 verified.
        assert python(pcscd, program) == [f"{kind == 't1'} {IMSI} 3", "46f8416a", "6982"]


def test_a_busy_reader_is_given_up_and_a_shared_one_is_used(pcscd):
    program = """
_, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
_, other, _ = scard.SCardConnect(context, reader, scard.SCARD_SHARE_EXCLUSIVE, scard.SCARD_PROTOCOL_T0)
attempt(lambda: PcscLink(reader, patience=0.3))
scard.SCardDisconnect(other, scard.SCARD_LEAVE_CARD)
_, other, _ = scard.SCardConnect(context, reader, scard.SCARD_SHARE_SHARED, scard.SCARD_PROTOCOL_T0)
scard.SCardBeginTransaction(other)
attempt(lambda: PcscLink(reader, patience=0.3))
scard.SCardEndTransaction(other, scard.SCARD_RESET_CARD)
attempt(lambda: imsi(PcscLink(reader)))
"""
    with pcscd.inserted(*CARD, "at-once"):
        exclusive, in_transaction, shared = python(pcscd, program)
    assert exclusive == in_transaction
    assert exclusive.startswith("BusyError")
    assert shared == IMSI


def test_a_card_that_is_pulled(pcscd):
    with pcscd.inserted(*CARD, "pulled"):
        assert "removed" in pcscd.usimemu("read", "EF_IMSI", "--card", "pcsc:0", status=3).stderr
    assert "cannot use the reader" in pcscd.usimemu("show", "--card", "pcsc:0", status=3).stderr


def test_a_mute_card_is_given_up_and_gets_no_further_command(pcscd):
    program = """
link = PcscLink(reader, timeout=0.5)
attempt(lambda: imsi(link))
attempt(lambda: imsi(link))
link.close()
"""
    with pcscd.inserted(*CARD, "mute"):
        first, second = python(pcscd, program)
    assert "did not answer within 0.5 s" in first
    assert "nothing more is sent" in second


@pytest.mark.parametrize("call", ["SCardEstablishContext", "SCardListReaders", "SCardConnect"])
def test_denied_access_names_polkit(need_module, monkeypatch, call):
    need_module("smartcard")
    from smartcard import scard

    answers = {"SCardEstablishContext": [0, 1], "SCardListReaders": [0, ["R"]], "SCardConnect": [0, 1, 1]}
    answers |= {"SCardGetStatusChange": [0, []]}
    answers[call][0] = scard.SCARD_W_SECURITY_VIOLATION
    for name, answer in answers.items():
        monkeypatch.setattr(scard, name, lambda *_, answer=answer: answer)
    monkeypatch.setattr(scard, "SCardReleaseContext", lambda _: 0)
    assert "polkit" in usimemu("show", "--card", "pcsc:0", status=3).stderr
