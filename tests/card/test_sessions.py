"""What outlasts or shapes a card session: suspension, the universal and the local PIN, FDN, and T=1."""

import pytest

from support.cards import SELECT_USIM, Terminal, card_data, pin
from support.cli import usimemu
from usimemu.errors import InputError

WITH_UPIN = "base: test-usim\npins: {PIN1: {enabled: yes}, UPIN: {value: 2839}}"
SUSPENDS = "base: test-usim\npins: {PIN1: {enabled: yes}}\nfiles: {EF_UMPC: {hex: 3C05020000}}"
READ_IMSI, SUSPEND = "00b0870001", "80760000040105020a"


def suspended():
    terminal = Terminal(SUSPENDS).do(SELECT_USIM, "0020000108" + pin("1234"), "00a4000c026f07")
    answer = terminal.fetch(SUSPEND)
    assert (answer[:4], len(answer)) == ("0105", 24)
    terminal.card.reset()
    return terminal, "8076010008" + answer[4:20]


def test_resuming_restores_the_selection_and_the_pin_once():
    terminal, resume = suspended()
    assert terminal.do("00a4000c022fe2", "00b0000001", resume).send("00b0000001") == "089000"
    assert terminal.send(resume) == "6985"


def test_a_wrong_token_or_another_command_ends_the_suspension():
    terminal, resume = suspended()
    assert [terminal.send(command) for command in ("8076010008" + "00" * 8, resume)] == ["6982", "6985"]
    terminal, resume = suspended()
    assert terminal.do(SELECT_USIM).send(resume) == "6985"
    assert Terminal().send(SUSPEND) == "6d00"  # EF_UMPC does not offer it


def test_the_universal_pin_replaces_a_disabled_pin_until_that_is_enabled():
    terminal = Terminal(WITH_UPIN).do(SELECT_USIM, "0020001108" + pin("2839"))
    assert terminal.send(READ_IMSI) == "6982" and "950100830111" in terminal.fetch("80f2000000")
    terminal.do("0026910108" + pin("1234")).card.reset()
    assert terminal.do(SELECT_USIM).send(READ_IMSI) == "6982" and "950108830111" in terminal.fetch(
        "80f2000000"
    )
    terminal.do("0020001108" + pin("2839"), READ_IMSI, "0028000108" + pin("1234")).card.reset()
    assert terminal.do(SELECT_USIM, "0020001108" + pin("2839")).send(READ_IMSI) == "6982"
    assert Terminal(pin="1234").send("0026910108" + pin("1234")) == "6a88"


def test_a_card_may_have_other_key_references():
    terminal = Terminal("base: test-usim\npins: {PIN1: none, PIN2: none, KEY07: 8642, KEY87: 9753}").do(
        SELECT_USIM
    )
    assert [terminal.send(command) for command in (READ_IMSI, "0020000108" + pin("8642"))] == ["6982", "6a88"]
    terminal.do("0020000708" + pin("8642"), READ_IMSI, "0020008708" + pin("9753"), "00d685000100")


def test_pin2_opens_only_the_application_in_which_it_was_given():
    files = "{EF_SST: {on: [3]}, ADF_ISIM/6E01: {size: 1, access: {update: PIN2}}}"
    terminal = Terminal(f"base: lab\nfiles: {files}").do(SELECT_USIM, "0020008108" + pin("5678"))
    update_fdn = "00dc01041e" + "ff" * 30
    assert terminal.do("00a4080c047f106f3b").send(update_fdn) == "6982"
    assert terminal.do("00a4040c07a0000000871004", "00a4000c026e01").send("00d600000100") == "6982"
    terminal.do(SELECT_USIM, "00d685000100", "00a4080c047f106f3b", "0020008108" + pin("5678"), update_fdn)


@pytest.mark.parametrize("reference", ["81", "11", "03", "00"])
def test_class_a0_has_only_two_chvs(reference):
    assert Terminal().send(f"a02000{reference}08" + pin("5678")) == "6b00"


@pytest.mark.parametrize(
    "files", ["EF_SST: {on: [3], off: [2]}", "EF_SST: {on: [3]}, DF_TELECOM/EF_ADN: {active: no}"]
)
def test_with_fixed_dialling_each_session_must_rehabilitate_the_imsi(files):
    terminal = Terminal(f"base: gsm-sim\nfiles: {{{files}}}")
    for _ in range(2):
        terminal.do("a0a40000027f20")
        for fid in ("6f07", "6f7e"):
            assert terminal.do("a0a4000002" + fid).send("a0b0000001") == "9810"
            terminal.do("a044000000", "a0b0000001")
        terminal.card.reset()


def test_with_barred_dialling_only_a_terminal_with_call_control_may():
    terminal = Terminal("base: gsm-sim\nfiles: {EF_SST: {on: [31]}}").do("a0a40000027f20", "a0a40000026f07")
    assert terminal.do("a0100000020100").send("a044000000") == "9810"
    terminal.do("a0100000020102", "a044000000", "a0b0000001")


def test_status_with_a_short_length_leaves_the_rest_waiting():
    terminal = Terminal()
    whole, start = terminal.fetch("80f2000000"), terminal.send("80f2000004")
    rest = f"{len(whole) // 2 - 6:02x}"
    assert start == whole[:8] + "61" + rest and terminal.send("00c00000" + rest) == whole[8:]


@pytest.mark.parametrize("between", ["the same fetch", "another command", "a reset"])
def test_a_response_waits_for_the_next_command_only(between):
    """TS 102 221 12.1.1.1"""
    terminal = Terminal()
    fetch = "00c00000" + terminal.send("00a40004022fe2").removeprefix("61")
    if between == "a reset":
        terminal.card.reset()
    else:
        assert terminal.send(fetch if between == "the same fetch" else "00b0000001").endswith("9000")
    assert terminal.send(fetch) == "6f00"


def test_under_t1_data_comes_at_once():
    terminal = Terminal("base: default\natr: 3B800181")
    assert terminal.send("00a40004022fe200") == Terminal().fetch("00a40004022fe2")
    assert terminal.send("00b0000000") == terminal.send("00b00000ff") == "980001010000000010f99000"
    assert terminal.send("0020008100") == "63c3"


def test_a_supi_that_is_a_nai_takes_the_place_of_the_imsi():
    files = "EF_UST: {on: [130]}, EF_SUPI_NAI: user17@example.com, EF_Routing_Indicator: 678"
    terminal = Terminal(f"base: lab\nfiles: {{{files}, DF_SAIP/EF_SUCI_Calc_Info: {{schemes: ['null']}}}}")
    nai = b"type1.rid678.schid0.useriduser17@example.com"  # TS 23.003 28.7.3
    assert terminal.do(SELECT_USIM).fetch("8078000100") == f"a1{len(nai) + 1:02x}11{nai.hex()}9000"
    assert (terminal.send("00a4000c026f07"), terminal.fetch("00b0830004")) == ("6a82", "000000009000")


def test_services_bring_what_they_promise():
    terminal = Terminal("base: 31.121-5g\nfiles: {EF_UST: {on: [12, 91, 125, 136]}}")
    data = terminal.card.data
    assert [len(data.find(name)[1].units()) for name in ("EF_5GS3GPPNSC", "EF_5GSN3GPPNSC")] == [2, 2]
    terminal.do("00a4080c047f106fe5", SELECT_USIM, "00a4000c025fc0")
    assert terminal.send("00b0870001") == "6982"
    assert terminal.fetch("8078000100")[16:20] == "021b"  # profile B with key 27, as the ME's copy had it


@pytest.mark.parametrize("service", [68, 142])
def test_a_service_that_the_card_cannot_honour_is_refused_unless_it_is_wanted_so(service):
    profile = f"base: default\nfiles: {{EF_UST: {{on: [{service}]}}}}"
    with pytest.raises(InputError, match=f"service {service} of EF_UST promises"):
        card_data(profile)
    card_data(f"{profile}\nunhonoured: [{service}]")


def test_each_service_of_a_sim_brings_its_files_in_df_telecom():
    for service, name in ((2, "EF_ADN"), (4, "EF_SMS"), (12, "EF_SMSP"), (39, "EF_IMG")):  # TS 51.011 10.5
        card_data(f"directories: [DF_GSM]\nfiles: {{EF_SST: [{service}]}}").find(f"DF_TELECOM/{name}")


def test_a_created_directory_keeps_its_own_keys_in_an_exported_profile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usimemu("new", "a.usim")
    create = "00E000001C621A8202782183027F778A01058B032F06018100C60690010083010A"
    assert usimemu("apdu", "--card", "a.usim", "0020000A08" + "38" * 8, create).stdout.split() == ["9000"] * 2
    usimemu("export", "--card", "a.usim", "a.yaml")
    usimemu("new", "b.usim", "--profile", "a.yaml")
    usimemu("diff", "a.usim", "b.usim")


def test_switching_a_service_on_in_an_image_says_what_the_card_lacks(tmp_path):
    usimemu("new", tmp_path / "card.usim")
    write = ["write", "EF_UST", "--card", tmp_path / "card.usim"]
    assert "GBA context" in usimemu(*write, "on=68", status=2).stderr
    assert "EF_PSISMSC, which the card lacks" in usimemu(*write, "on=91").stderr
    assert usimemu(*write, "off=91").stderr == ""
