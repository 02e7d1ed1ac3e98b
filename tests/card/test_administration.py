"""CREATE, RESIZE and DELETE FILE. Commands and status words are from TS 102 222 6.3, 6.4 and 6.10."""

import pytest

from support.cards import SELECT_USIM, VERIFY_ADM, Terminal
from support.cli import usimemu

OPEN = "8c03030000"  # compact security attributes: read and update always


def tlv(tag, value):
    return f"{tag}{len(value) // 2:02x}{value}"


def create(descriptor, fid, *more):
    return tlv(
        "00e00000", tlv("62", tlv("82", descriptor) + tlv("83", fid) + "8a0105" + OPEN + "".join(more))
    )


def resize(fid, size, *more):
    return tlv("80d40000", tlv("62", tlv("83", fid) + tlv("80", f"{size:04x}") + "".join(more)))


@pytest.fixture
def terminal():
    return Terminal().do(VERIFY_ADM, SELECT_USIM)


def test_a_new_file_is_selected_and_filled_as_asked(terminal):
    assert terminal.do(create("4121", "6e01", "80020003", "8800")).fetch("00b0000000") == "ffffff9000"
    terminal.do(create("42210004", "6e02", "80020008", "8800", tlv("a5", "c1020102")))
    assert terminal.fetch("00b2020404") == "010202029000"
    terminal.do(create("46210003", "6e03", "80020006", "8800", tlv("a5", "c2020102")))
    assert terminal.fetch("00b2000403") == "0102019000"
    terminal.do(create("7821", "5e00"), create("4121", "4e01", "80020001"), "00a4080c067fff5e004e01")


def test_resizing_keeps_the_contents_of_a_file_and_of_its_links(terminal):
    terminal.do("00d68d000332f410", resize("6f7b", 15, tlv("a5", "c10100")))
    assert terminal.do("00a4080c047f206f7b").fetch("00b0000000") == "32f410" + "ff" * 9 + "0000009000"
    assert terminal.do(resize("6f7b", 3), SELECT_USIM).fetch("00b08d0000") == "32f4109000"


def test_deleting_a_directory_leaves_the_files_that_were_linked_into_it(terminal):
    terminal.do("00a4000c023f00", "00e40000027f20")
    assert terminal.send("00a4000c027f20") == "6a82"
    assert terminal.do(SELECT_USIM).fetch("00b0870009") == "080910101032547698" + "9000"
    terminal.card.data.check()


def test_another_channel_loses_the_deleted_file(terminal):
    terminal.do("0070000001", "01a4080c047f206f7e", "00a4080c027f20", "00e40000026f7e")
    assert terminal.send("01b0000001") == "6986"


@pytest.mark.parametrize(
    ("command", "status"),
    [
        (create("4121", "6f07", "80020001", "8800"), "6a89"),
        (create("4121", "6e07", "80020001"), "6a89"),  # its implied SFI is that of EF_IMSI
        (create("4121", "3f00", "80020001"), "6a80"),
        (create("4121", "6e00"), "6a80"),
        (create("42210004", "6e00", "80020007"), "6a80"),
        (create("42210001", "6e00", "80020100"), "6a80"),
        (create("4121", "6e00", "8003010000"), "6a84"),
        (create("7821", "7ff1", tlv("84", "a0000000871002")), "6a8a"),
        ("00e00100026200", "6b00"),
        (resize("6e00", 1), "6a82"),
        (resize("6f3c", 100), "6a80"),
        (resize("7fff", 100), "6985"),
        ("00e40000026e00", "6a82"),
        ("00e40000016f", "6700"),
    ],
)
def test_what_is_refused_changes_nothing(terminal, command, status):
    before = terminal.card.data.copy()
    assert terminal.send(command) == status and terminal.card.data == before


@pytest.mark.parametrize("command", [create("4121", "6e00", "80020001"), resize("6f7b", 3), "00e40000026f7b"])
def test_each_needs_the_administrators_key(command):
    assert Terminal().do(SELECT_USIM).send(command) == "6982"


def test_the_changes_last_in_the_image(tmp_path):
    image = tmp_path / "card.usim"
    usimemu("new", image)
    commands = [
        VERIFY_ADM,
        SELECT_USIM,
        "00d68d000332f410",
        resize("6f7b", 6),
        "00d68b0001aa",
        "00e40000026f7e",
    ]
    usimemu("apdu", "--card", image, *commands, create("4121", "6e00", "80020002"), "00d600000155")
    assert usimemu("read", "ADF_USIM/6E00", "--hex", "--card", image).stdout == "55ff\n"
    assert usimemu("read", "DF_GSM/EF_FPLMN", "--hex", "--card", image).stdout == "32f410ffffff\n"
    usimemu("read", "ADF_USIM/EF_LOCI", "--card", image, status=2)
