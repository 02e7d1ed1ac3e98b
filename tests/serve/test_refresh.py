"""Changing a card under a running ME. The bytes follow TS 102 223 6.6.13 and TS 31.111 6.6.13."""

import signal
import subprocess

import pytest

from support.cards import SELECT_USIM
from support.cli import usimemu
from support.vpcd import Vpcd
from usimemu import InputError, VirtualCard
from usimemu.errors import BusyError
from usimemu.files.lookup import path_of
from usimemu.storage.images.edits import Edit, send_edits

h = bytes.fromhex
POLL = "80f2000c00"
REFRESHES, STEERS, NO_REFRESH = "8010000003010080", "801000001e010080" + "00" * 26 + "08", "8010000003010000"
FPLMN_CHANGED = "d012 8103010101 82028182 9207013f007fff6f7b".replace(" ", "")
DISPLAY_TEXT = h("d00e 8103012180 82028102 8d03044869")


def fetched(card, cla="80"):
    status = card.transmit(h("a0f2000001" if cla == "a0" else POLL))[-2:]
    return card.transmit(h(f"{cla}120000") + status[1:])[:-2].hex() if status[0] == 0x91 else None


def test_write_and_fplmn_reach_a_served_card_which_tells_the_me(tmp_path, need):
    image, trace = tmp_path / "card.usim", tmp_path / "t.pcap"
    usimemu("new", image)
    with Vpcd() as vpcd, vpcd.serving(image, "--trace", trace) as server:
        assert vpcd.accept().send(SELECT_USIM) == "9000"
        assert "no TERMINAL PROFILE" in usimemu("write", "EF_SPN", "Lab", "--card", image).stderr
        assert [vpcd.send(command) for command in (REFRESHES, POLL)] == ["9000", "9000"]
        assert "REFRESH (file-change)" in usimemu("fplmn", "add", "234-01", "--card", image).stderr
        assert vpcd.send(POLL) == "9114" and vpcd.send("8012000014") == FPLMN_CHANGED + "9000"
        assert vpcd.send("00b08d0003") == "32f4109000"
        assert vpcd.send("801400000c810301010182028281830100") == vpcd.send(POLL) == "9000"
        refused = usimemu(
            "write", "EF_IMSI", "001010000000002", "--refresh", "init", "--card", image, status=2
        )
        assert "must be reset" in refused.stderr and vpcd.send("00b0870009") == "0809101010325476989000"
        with pytest.raises(Exception, match="the ME has just changed"):
            send_edits(image, [Edit(path_of("EF_FPLMN"), b"\xff" * 12, bytes(12))], "auto")
        usimemu("apdu", "--card", image, SELECT_USIM, status=3)
        server.send_signal(signal.SIGINT)
        assert "the ME answers REFRESH (file-change): performed" in server.communicate(timeout=10)[1]
    assert usimemu("fplmn", "list", "--card", image).stdout == "234-01\n"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["card.usim", "t.pcap"]
    decoded = subprocess.run([need("tshark"), "-r", trace, "-V"], capture_output=True, text=True).stdout
    assert "REFRESH" in decoded and "File Change Notification" in decoded and "Malformed" not in decoded


def test_a_notice_left_by_a_killed_server_misleads_nobody(tmp_path):
    image = tmp_path / "card.usim"
    usimemu("new", image)
    with Vpcd() as vpcd, vpcd.serving(image):
        vpcd.accept()
    usimemu("fplmn", "add", "234-01", "--card", image)
    assert "is not" in usimemu("fplmn", "clear", "--refresh", "init", "--card", image, status=2).stderr
    with pytest.raises(BusyError, match="takes no edits"):
        send_edits(image, [], "auto")


@pytest.mark.parametrize(
    ("profile", "file", "value", "mode", "command"),
    [
        (REFRESHES, "EF_FPLMN", "234-01", "none", None),
        (NO_REFRESH, "EF_FPLMN", "234-01", "auto", None),
        (REFRESHES, "EF_FPLMN", "234-01", "init-full", "d009 8103010100 82028182"),
        (REFRESHES, "EF_IMSI", "001010000000002", "auto", "d009 8103010104 82028182"),
        (REFRESHES, "EF_OPLMNwAcT", "254-002:E-UTRAN", "auto", "d012 8103010101 82028182 9207013f007fff6f61"),
        (STEERS, "EF_OPLMNwAcT", "254-002:UTRAN", "auto", "d010 8103010107 82028182 7205 5224008000"),
        ("a0" + REFRESHES[2:], "EF_FPLMN", "234-01", "auto", "d012 8103010101 82028182 9207013f007f206f7b"),
        (
            REFRESHES,
            "EF_DOMAIN",
            "a",
            "init",
            "d01b 8103010103 82028182 2f10a0000000871004ffffffff8907090000",
        ),
    ],
)
def test_the_mode_suits_the_file_and_the_terminal(profile, file, value, mode, command):
    card = VirtualCard.from_profile("lab")
    card.transmit(h(profile))
    card.write(file, value, refresh=mode)
    assert fetched(card, profile[:2]) == (command and command.replace(" ", ""))


def test_steering_needs_a_terminal_that_offers_it():
    card = VirtualCard.from_profile()
    card.transmit(h(REFRESHES))
    before = card.read("EF_OPLMNwAcT")
    with pytest.raises(InputError, match="steering"):
        card.write("EF_OPLMNwAcT", "254-002:UTRAN", refresh="steering")
    assert card.read("EF_OPLMNwAcT") == before


def test_any_command_can_be_queued_and_its_response_read():
    card = VirtualCard.from_profile()
    first, second = card.queue_proactive(DISPLAY_TEXT), card.queue_proactive(DISPLAY_TEXT)
    card.reset()
    assert fetched(card) is None  # until the terminal's profile
    assert card.transmit(h(NO_REFRESH)) == h("9110") and card.transmit(h("8012000001")) == h("6c10")
    assert fetched(card) == DISPLAY_TEXT.hex() and fetched(card) is None and not first.done()
    answer = h("810301218082028281830110")
    assert card.transmit(h("801400000c") + answer) == h("9110") and first.result(0) == answer
    assert fetched(card) and card.reset() and second.result(0) == b""
    with pytest.raises(InputError, match="details"):
        card.queue_proactive(h("d0028200"))
    with pytest.raises(InputError, match="a rule is text"):
        card.inject(None)
