"""The logs of other tools, untidy traffic, and the commands that concern no file."""

import bz2
import json
import lzma

import pytest

from support.captures import gsmtap, pcap
from support.cli import usimemu
from usimemu.errors import InputError
from usimemu.trace.exchange import Exchange, Injection, Reset
from usimemu.trace.reader import read_trace
from usimemu.trace.recorder import open_recorder

H = bytes.fromhex
ATR = "3B 02 14 50"
SESSION = [Reset(H(ATR)), Exchange(H("00a4000c022fe2"), H("9000")), Exchange(H("00b0000002"), H("98609000"))]


def qxdm(*items, slot=1):
    return "".join(
        f"[0x19B7]  07:18:{n:02}.5  UIM APDU  1  SLOT_{slot} Type = {item}\n" for n, item in enumerate(items)
    )


def qcat(*items):
    """Each item twice, as a modem with two subscriptions logs it."""
    return "%QCAT VERSION : 6\n" + "".join(
        f"2025 Jan 18  08:45:56.437  [8B]  0x19B7  UIM APDU\nSequence Number = {n}\nSlot Id = SLOT_1\n"
        f"Message Type = {item.split()[0]}\n{item}\nAPDU Parsing\n  0x00 0xA4\n\n" * 2
        for n, item in enumerate(items)
    )


T0 = (
    f"ATR RX DATA = {{ {ATR} }}",
    "PPS TX DATA = { FF 10 96 79 }",
    "TX Data = { 00 A4 00 0C 02  }",
    "RX Data = A4",
    "TX Data = { 2F E2  }",
    "RX Data = { 60 90 00  }",
    "TX Data = { 00 B0 00 00 02  }",
    "RX Data = { \n   B0 98\n   60 \n}",
    "RX Data = { 90 00  }",
)
LOGS = {
    "sniff": f"Entering main loop\nATR: {ATR} \nPPS: ff 10 96 79\n"
    "TPDU: 00 a4 00 0c 02 2f e2 90 00 \nTPDU: 00 b0 00 00 02 98 60 90 00 \n",
    "cardem": f"DLINP NOTICE [0] <= osmo_st2_cardem_request_set_atr({ATR} )\n"
    "DLGLOBAL NOTICE Cold Resetting card in reader...\n"
    "\x1b[1;32mDLGLOBAL INFO => DATA: flags=0x01 (HDR ), 00 a4 00 0c 02 \n"
    " DLINP DEBUG [0] <= osmo_st2_cardem_request_pb_and_rx(pb=a4, le=2)\n"
    "DLGLOBAL INFO => DATA: flags=0x02 (FINAL ), 2f e2 \n"
    " DLINP DEBUG [0] <= osmo_st2_cardem_request_sw_tx(sw=9000)\n"
    "=> DATA: flags=1, 00 b0 00 00 02 : CLA=00 INS=b0\n"
    "<= osmo_st2_cardem_request_pb_and_tx(b0, 98 60 , 2)\n<= osmo_st2_cardem_request_sw_tx(90, 00)\n",
    "pcscd": f"00000000 pcscdaemon.c:353:main() started\n00000020 Card ATR: {ATR} \n"
    "00000020 APDU: 00 A4 00 0C 02 2F E2 \n00000020 SW: 90 00 \n"
    "\x1b[36m00000020\x1b[0m [1402] \x1b[34mAPDU: 00 B0 00 00 02 \x1b[0m\n00000020 [1402] SW: 98 60 90 00 \n",
    "pysim": f"ATR {ATR}\nUsing reader PCSC\nINFO: -> 00a4000c02 2fe2\nINFO: <- 9000: \n"
    "-> 00b0000002 \n<- 9000: 9860",
    "qxdm": "[0x1544]  07:17:00.1  MCS  SLOT_1 TX Data = { 00 11 }\n" + qxdm(*T0),
    "qcat": qcat(*T0),
    "csim": f'ATR {ATR}\nAT+CSIM=?\nOK\nat+csim=14,"00A4000C022FE2"\rat+csim=14,"00A4000C022FE2"\n'
    '+CSIM: 4,"9000"\n'
    "--> 'AT+CSIM=10,00B0000002<CR>'\n<-- '<CR><LF>+CSIM: 8,\"98609000\"<CR><LF>OK'\n",
}


@pytest.fixture
def path(tmp_path):
    def save(data):
        (tmp_path / "log").write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / "log"

    return save


def shown(path, *options):
    return json.loads(usimemu("trace", "show", path, "--json", *options).stdout)["records"]


def verdicts(path, case="27.5.5"):
    result = usimemu("verify", "--expect", case, "--trace", path, "--json", status=None)
    return {check["file"]: check["verdict"] for check in json.loads(result.stdout)["checks"]}


@pytest.mark.parametrize("tool", LOGS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_log_is_known_by_its_contents(path, tool, encoding):
    warnings = []
    records = read_trace(path(LOGS[tool].encode(encoding)), warn=warnings.append)
    assert [record._replace(time=None) for record in records] == SESSION
    assert len(warnings) == 1
    assert "passed over" in warnings[0]


@pytest.mark.parametrize(
    ("name", "instruction", "file", "summary"),
    [
        ("at-log.txt", "READ BINARY", "EF_FPLMN", "262-01"),
        ("cardem-console.txt", "SELECT", "MF", None),
        ("pysim-apdu-trace.txt", "READ BINARY", "EF_ICCID", "8999970000000000019"),
        ("qxdm-log.txt", "STATUS", None, None),
        ("sniff-console.txt", "READ BINARY", "EF_ICCID", "8999970000000000019"),
        ("ksi-one-byte.trace", "UPDATE BINARY", "EF_KeysPS", "ksi none (part of the file)"),
    ],
)
def test_samples_from_the_field(shared, name, instruction, file, summary):
    last = shown(shared / "data/field-inputs" / name)[-1]
    assert (last["instruction"], last["file"], last["summary"]) == (instruction, file, summary)


def test_each_slot_is_a_card_of_its_own(path):
    other = qxdm("TX Data = { 80 F2 00 0C 00 }", "RX Data = { 91 0F }", slot=2).splitlines(keepends=True)
    first, second, third = qxdm(*T0).partition("RX Data = A4\n")
    log = path(other[0] + first + second + other[1] + third)
    assert "slot 2 has 1 exchange. Choose with --slot" in usimemu("trace", "show", log).stderr
    assert [record["response"] for record in shown(log)[1:]] == ["9000", "98609000"]
    assert [(r["response"], r["time"]) for r in shown(log, "--slot", 2)] == [
        ("910f", 7 * 3600 + 18 * 60 + 1.5)
    ]
    assert "only in 1, 2" in usimemu("trace", "show", log, "--slot", 3, status=2).stderr


CRSM = """AT+CRSM=214,28539,0,0,12,"32F43032F44032F45032F410"\n+CRSM: 144,0,""\nOK
AT+CRSM=214,28542,0,0,11,"4365870932F4600001FF00","3F007F20"\n+CRSM: 144,0\nOK
AT+CRSM=176,28423,0,0,9\n+CME ERROR: 13
AT+CRSM=214,28448,8,0,0\nERROR
AT+CRSM=176,28539,0,0,3\n+CRSM: 144,0,"32F430"\nOK
"""


def test_crsm_names_its_file_on_a_sim_too(path, tmp_path):
    log = path(CRSM)
    assert verdicts(log) == {"EF_FPLMN": "pass", "EF_LOCI": "pass", "EF_Kc": "inconclusive"}
    usimemu("new", tmp_path / "sim", "--case", "27.5.5")
    assert "3 the same, 0 different" in usimemu("trace", "replay", log, "--card", tmp_path / "sim").stdout


@pytest.mark.parametrize(
    ("untidy", "verdict"),
    [
        ("00", "pass"),
        ("a0f2000016", "pass"),
        ("a0d600000c32f4", "inconclusive"),
        ("a0d600000c32f49000", "inconclusive"),
    ],
)
@pytest.mark.parametrize("form", ["capture", "console"])
def test_a_cut_exchange_is_skipped_and_a_cut_write_leaves_its_file_unknown(path, untidy, verdict, form):
    tpdus = ["a0a40000027f209f16", "a0a40000026f7b9f0f", "a0d600000c32f43032f44032f45032f4109000", untidy]
    capture = pcap(
        101, [gsmtap(4, H("00"), 1), gsmtap(4, H(ATR), 1), *(gsmtap(4, H(tpdu)) for tpdu in tpdus)]
    )
    log = path(capture if form == "capture" else "".join(f"TPDU: {H(tpdu).hex(' ')}\n" for tpdu in tpdus))
    assert verdicts(log)["EF_FPLMN"] == verdict
    result = usimemu("trace", "show", log)
    assert result.stdout.count("UPDATE BINARY") == 1
    assert ("packet 6" if form == "capture" else "line 4") in result.stderr


@pytest.mark.parametrize(
    ("data", "form"),
    [
        (lzma.compress(b"x"), "compressed with xz"),
        (bz2.compress(b"x"), "compressed with bzip2"),
        (b"PK\x03\x04" + bytes(30), "a ZIP archive"),
        (bytes(range(1, 200)), "binary data"),
        (b'{"records": []}', "JSON"),
        (b"IMSI,Ki,OPC\n1,2,3", "a table"),
        (b"00000000 pcscdaemon.c:353:main() started", "pcscd's log.*--apdu"),
        (b"AT+CIMI\n001010\nOK", "an AT log"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_another_form_is_refused_with_what_it_seems_to_be(path, data, form):
    with pytest.raises(InputError, match=f"seems to be {form}"):
        list(read_trace(path(data), warn=pytest.fail))


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        (f"008800812210{'11' * 16}10{'22' * 16} dc0e{'33' * 14}9000", {"autn": "22" * 16, "auts": "33" * 14}),
        (
            f"a088000010{'11' * 16} 9f0c\na0c000000c 01020304{'44' * 8}9000",
            {"sres": "01020304", "kc": "44" * 8},
        ),
        ("807800010f a10d0100f110f0ff000010325476989000", {"imsi": "001010123456789", "scheme": "0"}),
        ("8010000003010080 9000", {"facilities": "profile download, REFRESH"}),
        ("8012000010 d00e8103012180820281028d030448699000", {"command": "DISPLAY TEXT", "text": "Hi"}),
        ("801400000c810301010482028281830120 9000", {"command": "REFRESH (reset)", "result": "20"}),
    ],
    ids=lambda value: str(value)[:4],
)
def test_commands_that_concern_no_file_are_decoded(path, line, fields):
    assert shown(path(line))[-1]["fields"].items() >= fields.items()


@pytest.mark.parametrize("name", ["t.txt", "t.pcap"])
def test_an_injected_fault_is_recorded_and_shown(tmp_path, name):
    with open_recorder(tmp_path / name) as recorder:
        for record in (SESSION[1], Injection("READ BINARY got no answer"), SESSION[2]):
            recorder.record(record)
    records = shown(tmp_path / name)
    assert [(record["number"], record.get("text")) for record in records] == [
        (1, None),
        (1, "READ BINARY got no answer"),
        (2, None),
    ]


def test_a_resumed_card_has_its_selection_again(path):
    lines = "reset\n00a4080c022fe2 9000\n807600000401010102 9000\nreset\n{}00b0000001 989000"
    assert shown(path(lines.format(f"8076010008{'00' * 8} 9000\n")))[-1]["file"] == "EF_ICCID"
    assert shown(path(lines.format("")))[-1]["file"] is None


def test_an_application_that_was_looked_for_in_vain_is_no_second_one(path):
    lines = "00a4040c07a000000087100b 6a82\n00a4040c07a0000000871002 9000\n00a4000c026f7b 9000"
    assert shown(path(lines))[-1]["file"] == "EF_FPLMN"


@pytest.mark.parametrize(("fid", "file"), [("0x6F07", "EF_IMSI"), ("", None)])
def test_crsm_never_takes_the_file_of_the_request_before(path, fid, file):
    log = path(f'{CRSM}AT+CRSM=176,{fid},0,0,9\n+CRSM: 144,0,"080910101032547698"\n')
    assert json.loads(usimemu("trace", "show", "--json", log).stdout)["records"][-1]["file"] == file
