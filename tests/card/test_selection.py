"""Selection, channels and the rules of T=0. Expected values are those of TS 102 221 and TS 51.011."""

from functools import reduce

import pytest

from support.cards import SELECT_USIM, VERIFY_ADM, Terminal
from usimemu.coding.tlv import tlv_values
from usimemu.storage.profiles.loader import SIM_ATR, UICC_ATR


def fcp(terminal, command):
    answer = bytes.fromhex(terminal.fetch(command))
    assert answer[-2:] == b"\x90\x00"
    return {tag: value.hex() for tag, value in tlv_values(tlv_values(answer[:-2])[0x62]).items()}


@pytest.mark.parametrize("atr", [UICC_ATR, SIM_ATR])
def test_atr_is_well_formed_and_offers_t0_alone(atr):
    assert reduce(int.__xor__, atr[1:]) == 0
    assert atr[3:6] == bytes.fromhex("801fc7")  # T=0; then T=15 with all three voltages
    assert len(atr) == 6 + (atr[1] & 0x0F) + 1


def test_fcp_of_a_file_has_the_standards_objects_in_order():
    found = fcp(Terminal().do(SELECT_USIM), "00a40004026f07")
    assert list(found) == [0x82, 0x83, 0x8A, 0x8B, 0x80, 0x88]
    assert (found[0x82], found[0x83], found[0x8A], found[0x80], found[0x88]) == (
        "4121",
        "6f07",
        "05",
        "0009",
        "38",
    )


def test_fcp_of_the_mf_tells_voltages_and_pin_state():
    found = fcp(Terminal(), "00a40004023f00")
    assert list(found) == [0x82, 0x83, 0xA5, 0x8A, 0x8B, 0xC6]
    assert found[0xA5].startswith("800171")
    assert found[0xC6].startswith("900160830101")
    assert fcp(Terminal(pin="2468"), "00a40004023f00")[0xC6].startswith("9001e0830101")


@pytest.mark.parametrize(
    ("before", "command", "status"),
    [
        ([], "00a4000c027f20", "9000"),
        ([], "00a4000c026f07", "6a82"),  # a grandchild
        (["00a4000c027f20"], "00a4000c027f10", "9000"),  # a DF beside this one
        (["00a4000c027f20"], "00a4000c022fe2", "6a82"),  # an EF of the parent
        (["00a4080c047f105f3a"], "00a4000c027f10", "9000"),
        (["00a4080c047f105f3a"], "00a4000c027f20", "6a82"),
        (["00a4000c027f10"], "00a4090c045f3a4f30", "9000"),
        ([], "00a4010c022fe2", "6a82"),  # not a DF
        ([], "00a4030c00", "6a82"),
        (["00a4000c027f20"], "00a4030c00", "9000"),
        (["00a4000c027f20"], "00a4000c00", "9000"),
        ([], "00a40004027fff", "6a82"),
        ([], "80f2000112", "6a86"),
        ([SELECT_USIM, "00a4000c023f00"], "00a4080c067fff5f3b4f20", "9000"),
        ([], "00a4040c05a000000087", "9000"),
        ([], "00a4040c05a000000088", "6a82"),
        ([], "00a4020c022fe2", "6a86"),
        ([], "00a40008023f00", "6a86"),
        ([], "00a4000c033f0000", "6a87"),
        ([], "00a4000c033f00", "6700"),
        ([], "00a4", "6700"),
        ([], "00ee000000", "6d00"),
        ([], "b0a4000c023f00", "6e00"),
        ([], "00f2000c00", "6e00"),
        ([], "0ca4000c023f00", "6882"),
        ([], "01a4000c023f00", "6881"),
        ([], "00b0000001", "6986"),
        ([], "8010000003ffffff", "9000"),
        ([], "80c2000003d60100", "9000"),
        ([], "8012000010", "6985"),
        ([], "80aa000004a9028100", "9000"),
        ([], "a0a40000026f07", "9404"),
        ([], "a0a40004023f00", "6b00"),
        ([], "a0a40000013f", "6702"),
        ([], "a0b0000001", "9400"),
        ([], "a070000001", "6d00"),
        ([], "a0fa000000", "9000"),
        ([SELECT_USIM], "a0a40000027fff", "9404"),
    ],
)
def test_status_words(before, command, status):
    assert Terminal().do(*before).send(command) == status


def test_a_failed_select_keeps_the_selection():
    terminal = Terminal().do("00a4080c047f206f07")
    assert terminal.send("00a4080c047f10ffff") == "6a82"
    assert terminal.send("00b0000009") == "0809101010325476989000"


def test_partial_aid_walks_through_the_applications():
    terminal = Terminal("base: lab")
    assert fcp(terminal, "00a4040405a000000087")[0x84].startswith("a0000000871002")
    assert fcp(terminal, "00a4040605a000000087")[0x84].startswith("a0000000871004")
    assert terminal.send("00a4040605a000000087") == "6a82"
    assert terminal.fetch("80f2000100").startswith("8410a0000000871004")
    terminal.do("00a4044c07a0000000871004")
    assert terminal.send("00a4000c027fff") == "6a82"


def test_a_sim_refuses_the_uicc_classes_and_a_usim_class_a0():
    assert Terminal("base: gsm-sim").send("00a40004023f00") == "6e00"
    assert Terminal("base: test-usim").send("a0a40000023f00") == "6e00"


@pytest.mark.parametrize("le", ["", "00"])
def test_a_command_with_data_gets_a_bare_61(le):
    terminal = Terminal()
    status = terminal.send("00a40004022fe2" + le)
    size = int(status[2:], 16)
    assert (status[:2], len(status)) == ("61", 4)
    assert terminal.send("00c0000000") == f"6c{size:02x}"
    assert terminal.send("00c0000002") == f"62{size - 2:02x}61{size - 2:02x}"
    assert len(terminal.send(f"00c00000{size - 2:02x}")) == 2 * size
    assert terminal.send("00c0000001") == "6f00"


def test_another_command_drops_the_waiting_response():
    terminal = Terminal()
    terminal.send("00a40004022fe2")
    terminal.do("80f2000c00")
    assert terminal.send("00c0000002") == "6f00"


def test_extended_lengths_are_answered_at_once():
    answer = Terminal().send("00a408040000022fe20168")
    assert answer.startswith("62") and answer.endswith("9000")


def test_gsm_headers():
    terminal = Terminal("base: gsm-sim")
    assert terminal.send("a0c0000007") == "000000003f00019000"  # the reset selected the MF
    assert terminal.send("a0a40000027f20") == "9f16"
    assert terminal.send("a0c0000017") == "6716"
    header = bytes.fromhex(terminal.send("a0c0000016"))
    assert (header[4:7].hex(), header[12], header[13], header[18:22].hex()) == ("7f2002", 9, 0xB3, "838a838a")
    assert terminal.send("a0f2000016") == header.hex()
    assert terminal.send("a0a40000026f7b") == "9f0f"
    assert terminal.send("a0c000000f") == "0000000c6f7b040011f04401020000" + "9000"


def test_each_channel_has_its_own_selection():
    terminal = Terminal().do("00a4000c022fe2")
    assert [terminal.send("0070000001") for _ in range(4)] == ["019000", "029000", "039000", "6a81"]
    terminal.do("01" + SELECT_USIM[2:], "01a4000c026f07")
    assert terminal.send("01b0000002") == "08099000"
    assert terminal.send("00b0000001") == "989000"
    assert terminal.send("02b0000001") == "6986"
    terminal.do("0070800200")
    assert terminal.send("02b0000001") == "6881"
    assert terminal.send("0170000001") == "029000"
    assert terminal.send("02b0870002") == "08099000"  # it inherits the application
    terminal.card.reset()
    assert terminal.send("01b0000001") == "6881"


def test_channels_from_4_on_need_the_terminal_capability():
    terminal = Terminal().do("80aa000004a9028100", *["0070000001"] * 3)
    assert terminal.send("0070000001") == "049000"
    assert terminal.send("40a4000c022fe2") == "9000"


def test_a_deactivated_file_can_only_be_selected_and_activated():
    terminal = Terminal().do("00a4080c047f206f7b")
    assert terminal.send("0004000000") == "6982"
    terminal.do(VERIFY_ADM, "0004000000")
    assert terminal.send("00b0000001") == terminal.send("00d600000100") == "6984"
    assert terminal.send("00a4000c026f7b") == terminal.send("00a40004026f7b") == "6283"
    assert "8a0104" in terminal.fetch("00c0000000")
    assert terminal.fetch("a0a40000026f7b")[22:24] == "00"
    assert terminal.send("a0b0000001") == "9810"
    terminal.do("00a4000c023f00", "00440800047f206f7b")
    assert terminal.send("00b0000001") == "ff9000"


def test_a_waiting_response_belongs_to_its_channel_and_is_lost_to_any_command():
    terminal = Terminal().do("0070000001")
    terminal.send("00a40004023f00")
    assert terminal.send("01c0000002") == "6f00"
    terminal.do("01a4000c023f00")
    assert terminal.send("00c0000002") == "6f00"
    terminal.send("00a40004023f00")
    terminal.card.reset()
    assert terminal.send("00c0000002") == "6f00"


def test_the_universal_pin_has_its_usage_qualifier():
    assert "950100830111" in fcp(Terminal("base: 31.121-default"), "00a4040407a0000000871002")[0xC6]
