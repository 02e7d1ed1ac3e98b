"""The commands on a card inside a modem, which is a mock on a pseudo-terminal."""

import json
from contextlib import closing

import pytest

from support.cards import profile
from support.cli import usimemu
from support.modem import MockModem
from usimemu.card.uicc import Card
from usimemu.coding.keys import ADM1, PIN1
from usimemu.coding.path import DF_GSM, ISIM, USIM
from usimemu.errors import BusyError, LinkError, MissingFileError
from usimemu.files.lookup import path_of
from usimemu.storage.personalise import personalise
from usimemu.terminal.at.link import AtLink
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import present_adm

ADM = "88888888"
MODEMS = {
    "both": {},
    "crsm-only": {"csim": "error"},
    "csim-only": {"crsm": False},
    "untidy": {"untidy": True, "header_length": "exact", "busy": 1},
    "sierra": {"header_length": "255", "paths": "refused", "missing_is_error": True, "csim": "error"},
    "ublox": {"paths": "from-mf", "power_saving": "4", "updates": ("+CSIM",)},
    "telit": {"crsm": False, "reserve": True, "channels": False, "untidy": True},
    "ignores-paths": {"paths": "ignored", "sim_headers": True, "csim": "error"},
}
each_modem = pytest.mark.parametrize("quirks", MODEMS.values(), ids=MODEMS)


@pytest.fixture(autouse=True)
def _pyserial(need_module, monkeypatch):
    need_module("serial")
    monkeypatch.setattr("usimemu.terminal.at.modem._POLL", 0.005)


def card(name="default", **personal):
    data = profile(name).copy()
    personalise(data, **personal)
    return Card(data)


def held(modem, name):
    return modem.card.data.read(path_of(name)).data.hex().upper()


def sent_keys(modem):
    return [line for line in modem.heard if "+CPIN=" in line or "000A08" in line or "000108" in line]


@each_modem
@pytest.mark.parametrize("name", ["default", "gsm-sim"])
def test_show_and_fplmn(name, quirks):
    with MockModem(card(name, imsi="001010000000077"), **quirks) as modem:
        assert "001010000000077" in usimemu("show", "--card", modem.address).stdout
        usimemu("fplmn", "add", "234-02", "234-03", "--card", modem.address)
        assert held(modem, "DF_GSM/EF_FPLMN") == "32F42032F430" + "FF" * 6
        assert "234-03" in usimemu("fplmn", "list", "--card", f"{modem.address},9600").stdout
        assert modem.power_saving == quirks.get("power_saving")


@each_modem
def test_a_sim_is_prepared_and_judged(quirks):
    # Without +CSIM there is no ADM key, so the IMSI must already be the case's.
    adm = [] if "csim" in quirks else ["--adm", ADM, "--force-adm"]  # a SIM shows no ADM counter
    sim = card("gsm-sim", imsi="001010000000077" if adm else "246811111111111", mnc_length=2)
    with MockModem(sim, **quirks) as modem:
        usimemu("prepare", "27.5", "--card", modem.address, *adm)
        assert held(modem, "DF_GSM/EF_FPLMN") == "32F42032F43032F44032F450"
        assert held(modem, "DF_GSM/EF_IMSI") == "082964181111111111"
        assert len(sent_keys(modem)) == bool(adm)
        usimemu("verify", "--expect", "27.5", "--card", modem.address, status=3)
        # What TS 51.010-1 27.5.5 expects of the ME.
        sim.data.put(DF_GSM.child(0x6F7E), bytes.fromhex("4365870932F4600001FF00"))
        sim.data.put(DF_GSM.child(0x6F20), bytes.fromhex("0123456789ABCDEF07"))
        sim.data.put(DF_GSM.child(0x6F7B), bytes.fromhex("32F43032F44032F45032F410"))
        usimemu("verify", "--expect", "27.5", "--card", modem.address)


@pytest.mark.parametrize("mode", ["both", "csim-only", "ublox", "telit"])
def test_a_usim_is_prepared_and_judged_as_it_would_be_as_an_image(mode, tmp_path):
    def checks(address):
        usimemu("prepare", "9.2.1.2.11", "--card", address, "--adm", ADM)
        result = usimemu("verify", "--expect", "9.2.1.2.11", "--card", address, "--json", status=None)
        return {(check["file"], check["actual"]) for check in json.loads(result.stdout)["checks"]}

    usimemu("new", tmp_path / "card.usim")
    with MockModem(card(), **MODEMS[mode]) as modem:
        found = checks(modem.address)
    assert len(found) > 2
    assert found <= checks(tmp_path / "card.usim")


@pytest.mark.parametrize("paths", ["refused", "ignored"])
def test_without_paths_one_directory_s_file_is_never_given_as_another_s(paths):
    sja5 = card("sysmoISIM-SJA5")
    with MockModem(sja5, paths=paths, csim="error") as modem, closing(AtLink(modem.device)) as link:
        client = CardClient(link)
        assert client.read(USIM.child(0x6FAD)).data.hex() == "01000802ff"
        for path in (DF_GSM.child(0x6FAD), ISIM.child(0x6FAD)):
            with pytest.raises(MissingFileError):
                client.read(path)


@pytest.mark.parametrize("quirks", [{}, {"crsm": False}, {"paths": "ignored"}])
def test_every_file_reads_as_on_the_card_and_the_modem_keeps_its_usim(quirks):
    data = card("lab").data
    with MockModem(Card(data), **quirks) as modem:
        with closing(AtLink(modem.device)) as link:
            client = CardClient(link)
            present_adm(client, ADM.encode())
            assert {path: client.read(path).data for path in data.contents} == data.contents
            assert not client.exists(path_of("DF_SYSTEM"))
        assert USIM.aid.hex() in modem.card.transmit(bytes.fromhex("80F2000112")).hex()
        assert modem.card.transmit(bytes.fromhex("81F2000C00")).hex() == "6881"  # our channel is closed


@pytest.mark.parametrize("name", ["default", "gsm-sim"])
def test_a_selection_by_the_modem_at_any_moment_does_not_change_what_is_read(name):
    path = path_of("DF_GSM/EF_FPLMN")
    with MockModem(card(name), crsm=False, channels=False) as modem, closing(AtLink(modem.device)) as link:
        for moment in range(1, 30):
            modem.meddle = [len(modem.heard) + moment]
            assert CardClient(link).read(path).data == b"\xff" * 12
        modem.meddle = range(10**6)
        with pytest.raises(LinkError, match="keeps selecting other files"):
            CardClient(link).read(path)


@pytest.mark.parametrize("counter", ["+CPINR", "+QPINC", "+CPINC", "+UPINCNT", "+SPIC"])
def test_a_pin_is_sent_once_and_never_for_the_last_try(counter):
    with MockModem(card(pin="4711"), csim="error", counter=counter) as modem:
        listing = ("fplmn", "list", "--card", modem.address)
        assert "--pin" in usimemu(*listing, status=3).stderr
        for left in ("2 tries left", "1 try left", "not sent"):
            assert left in usimemu(*listing, "--pin", "0000", status=None).stderr
        assert (len(sent_keys(modem)), modem.card.data.pins[PIN1].tries) == (2, 1)


@pytest.mark.parametrize("name", ["default", "gsm-sim"])
@pytest.mark.parametrize("mode", ["both", "crsm-only", "csim-only"])
def test_the_right_pin_unlocks_the_modem(name, mode):
    with MockModem(card(name, pin="4711"), **MODEMS[mode]) as modem:
        for _ in range(2):
            usimemu("fplmn", "add", "234-02", "--pin", "4711", "--card", modem.address)
        assert not modem.locked
        assert held(modem, "DF_GSM/EF_FPLMN").startswith("32F420")


@pytest.mark.parametrize("answer", [[], ["ERROR"], ["+CME ERROR: 14"], ["OK"], ['+CSIM: 4,"90"', "OK"]])
def test_a_key_whose_answer_is_lost_is_not_sent_again_nor_shown(answer):
    script = {'+CSIM=26,"0020000A08': answer}
    with MockModem(card(), script=script) as modem, closing(AtLink(modem.device, timeout=0.4)) as link:
        client = CardClient(link)
        with pytest.raises(LinkError) as raised:
            present_adm(client, ADM.encode())
        assert "3838" not in str(raised.value)
        assert len(sent_keys(modem)) == 1
        assert client.read(path_of("EF_IMSI")).data.hex().upper() == held(modem, "EF_IMSI")


def test_a_wrong_adm_key_costs_one_try_and_then_the_guard_holds():
    with MockModem(card()) as modem:
        for message in ("2 tries left", "--force-adm"):
            result = usimemu("prepare", "27.5", "--card", modem.address, "--adm", "11111111", status=None)
            assert message in result.stderr
        assert modem.card.data.pins[ADM1].tries == 2


def test_a_modem_that_drops_csim_still_reads_and_says_why_it_takes_no_adm_key():
    with MockModem(card(), csim="dropped") as modem, closing(AtLink(modem.device, timeout=0.4)) as link:
        client = CardClient(link)
        with pytest.raises(LinkError, match="No key was sent"):
            present_adm(client, ADM.encode())
        assert client.read(path_of("EF_IMSI")).data.hex().upper() == held(modem, "EF_IMSI")


@pytest.mark.parametrize(
    ("quirks", "message"),
    [
        ({"crsm": False, "csim": "error"}, "put the card into a reader"),
        ({"script": {"+CPIN?": ["+CME ERROR: 10"]}}, "SIM not inserted"),
        ({"script": {"+CPIN?": ["+CPIN: SIM PUK", "OK"]}}, "SIM PUK"),
        ({"script": {"+CRSM=176": ["+CME ERROR: SIM failure"]}}, "SIM failure"),
        ({"script": {"+CRSM=176": ['+CRSM: 144,0,"123"', "OK"]}}, "garbled"),
        ({"script": {"+CRSM=176": ["+CRSM: 999,0", "OK"]}}, "garbled"),
        ({"updates": ()}, "refused AT+CSIM"),
    ],
)
def test_a_modem_s_failure_is_told_with_exit_status_3(quirks, message):
    with MockModem(card(), **quirks) as modem:
        assert message in usimemu("fplmn", "add", "234-02", "--card", modem.address, status=3).stderr


def test_a_port_that_is_mute_busy_or_unplugged():
    with MockModem(card(), script={"": []}) as modem, pytest.raises(LinkError, match="AT port"):
        AtLink(modem.device, timeout=0.1)
    with MockModem(card()) as modem, closing(AtLink(modem.device)) as link:
        with pytest.raises(BusyError):
            AtLink(modem.device)
        assert link.reset() == b""
        assert "AT+CFUN=1" in modem.heard
        modem.unplug()
        with pytest.raises(LinkError, match="unplugged"):
            CardClient(link).read(path_of("EF_IMSI"))


def test_a_bad_address(tmp_path):
    (tmp_path / "file").touch()
    for target, status, message in [
        (tmp_path / "none", 3, "No such file"),
        (tmp_path / "file", 3, "no serial port"),
        (f"{tmp_path}/file,fast", 2, "baud rate"),
        (",9600", 2, "names no device"),
    ]:
        assert message in usimemu("show", "--card", f"at:{target}", status=status).stderr


def test_a_modem_that_wants_cr_lf_is_reached():
    with MockModem(card(), line_end=b"\r\n") as modem, closing(AtLink(modem.device, timeout=2)) as link:
        assert CardClient(link).read(path_of("EF_IMSI")).data.hex().upper() == held(modem, "EF_IMSI")


def test_a_card_that_is_off_gets_the_advice_for_an_nrf91():
    with MockModem(card(), script={"+CPIN?": ["ERROR"]}) as modem, pytest.raises(LinkError, match="41 or 44"):
        AtLink(modem.device, timeout=0.4)


@pytest.mark.parametrize("quirks", [MODEMS["both"], MODEMS["csim-only"]], ids=["both", "csim-only"])
def test_the_ara_m_is_reached_on_a_logical_channel(quirks):
    with MockModem(card("sysmoISIM-SJA5"), **quirks) as modem:
        for number in range(5):  # more than one block of rules
            usimemu("aram", "add", f"{number}" * 64, "--card", modem.address)
        assert usimemu("aram", "list", "--card", modem.address).stdout.count("carrier privileges") == 5
