"""Reading and recording text traces and captures."""

import gzip
import random
import resource
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest

from support.captures import ipv4, ipv6, pcap, section, udp
from usimemu.errors import InputError, StorageError
from usimemu.trace.exchange import Exchange, Reset
from usimemu.trace.listing import Lister
from usimemu.trace.reader import read_trace
from usimemu.trace.recorder import open_recorder
from usimemu.trace.tracker import observe

H = bytes.fromhex
RECORDS = [
    Reset(H("3b9794801fc77573696d656d7524")),
    Exchange(H("00a4000c022fe2"), H("9000")),
    Exchange(H("00b0000002"), H("98109000")),
]
VERSION_1 = (
    "# usimemu trace, version 1\nATR 3b9794801fc77573696d656d7524\n00a4000c022fe2 9000\n00b0000002 98109000\n"
)
SIM_HEADER = H("02040400" + "00" * 12)
READ = SIM_HEADER + H("00b000000298109000")


@pytest.fixture
def read(tmp_path):
    def run(data, warn=pytest.fail):
        path = tmp_path / "trace"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return [record._replace(time=None) for record in read_trace(path, warn=warn)]

    return run


def recorded(path, records, **options):
    with open_recorder(path, **options) as recorder:
        for record in records:
            recorder.record(record)
    return [record._replace(time=None) for record in read_trace(path, warn=pytest.fail)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_version_1_in_any_encoding(read, encoding, end):
    data = VERSION_1.upper().replace("\n", end).encode(encoding)
    assert read(data) == read(gzip.compress(data)) == RECORDS


@pytest.mark.parametrize(
    "text",
    [
        "00 A4 00 0C 02 2F E2 90 00\n00 B0 00 00 02 98 10 90 00",
        "00 a4 00 0c 02 2f e2  90 00 # EF_ICCID\n\n00 b0 00 00 02\t98 10  90 00",
        "00:a4:00:0c:02:2f:e2 90:00\n00:b0:00:00:02:98:10:90:00",
        "0x00a4000c022fe2 0x9000\n0x00, 0xB0, 0x00, 0x00, 0x02 -> 0x98, 0x10, 0x90, 0x00",
        "00a4000c022fe2,9000\n00b0000002 9810 9000",
        "00a4000c02 2fe29000\n00b000000298109000",
        "\n\r\r\n00a4000c022fe2 9000\n00b0000002 98109000",
        ">>> Card APDU request 00a4000c022fe2 >>>\n<<< Card APDU response 9000 <<<\n00b0000002 98109000",
    ],
)
def test_hex_in_any_spelling(read, text):
    assert read(text) == RECORDS[1:]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no exchange: it is empty"),
        ("reset\nATR 3b00", "holds no exchange: it has resets"),
        ("# usimemu trace, version 2\n", "line 1: the trace has format version 2"),
        ("#\n00 a4 00 04 02 3f 00 00 62 00 90 00", "line 2: cannot tell where the command ends"),
        ("a0a40000026f7e", "line 1: cannot tell"),
        ("00b0000002 0102", "line 1: the response does not end in a status word"),
        ("00b000002 9000", "line 1: the command has an odd number"),
        ("00b0 9000", "line 1: a command has at least 4 bytes"),
        ("hello \x1b[2J", "line 1: this is no exchange, and the file seems to be text in no known form"),
        ("00b0000002 98109000\nhello", "line 2: the line is not hex"),
        (">>> Card APDU request 00b0000002 >>>\n#\n", "line 1: this request has no response"),
        ("<<< Card APDU response 9000 <<<", "line 1: this response follows no request"),
        ("0" * 1_000_001, "line 1: the line has more than 1,000,000"),
        ("SQLite format 3\0", "is a card image"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_text_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=f"trace.*{message}"):
        read(text)


LINKS = [
    (0, H("02000000") + ipv4(udp(READ))),
    (0, H("1e000000") + ipv6(udp(READ))),
    (1, bytes(12) + H("0800") + ipv4(udp(READ)) + bytes(6)),
    (1, bytes(12) + H("86dd") + ipv6(udp(READ))),
    (1, bytes(12) + H("810000050800") + ipv4(udp(READ))),
    (101, ipv4(udp(READ))),
    (113, H("000003040006") + bytes(8) + H("0800") + ipv4(udp(READ))),
    (276, H("86dd0000000000010304") + bytes(10) + ipv6(udp(READ))),
]


@pytest.mark.parametrize(("link", "frame"), LINKS, ids=lambda value: str(value)[:3])
@pytest.mark.parametrize("order", "<>")
def test_link_types(read, link, frame, order):
    files = [pcap(link, [frame], order), pcap(link, [frame], order, 0xA1B23C4D)]
    files += [section([link], [(0, 0, frame)], order), gzip.compress(files[0])]
    assert [read(data) for data in files] == [RECORDS[2:]] * 4


def test_several_interfaces_and_sections(read):
    packets = [(index, index * 10**6, frame) for index, (_, frame) in enumerate(LINKS)]
    data = section([link for link, _ in LINKS], packets) + section([101], [(0, 0, LINKS[5][1])], ">")
    assert read(data) == RECORDS[2:] * 9


def test_a_packet_seen_on_two_interfaces_counts_once(read):
    frame = LINKS[5][1]
    assert len(read(section([101, 101], [(0, 0, frame), (1, 5, frame), (0, 90, frame), (1, 95, frame)]))) == 2


def test_other_traffic_is_passed_over(read):
    others = [
        ipv4(H("0303000000000000") + ipv4(udp(READ)), protocol=1),
        ipv4(udp(H("02040100") + READ[4:])),
        ipv4(udp(READ, port=53)),
        ipv4(udp(SIM_HEADER[:12] + H("02000000ff1096"))),
        b"\x45",
    ]
    assert read(pcap(101, [*others, LINKS[5][1]])) == RECORDS[2:]
    with pytest.raises(InputError, match="none of its 5 packets is GSMTAP"):
        read(pcap(101, others))
    with pytest.raises(InputError, match="Link type 105 is not read"):
        read(pcap(105, others))


def test_a_short_snapshot_is_refused(read):
    with pytest.raises(InputError, match="packet 2: only 23 of its 25"):
        read(pcap(101, [LINKS[5][1], LINKS[5][1][:-2]]))


@pytest.mark.parametrize("name", ["t.pcap", "t.pcapng"])
def test_a_capture_cut_off_in_its_last_packet(read, tmp_path, name):
    assert recorded(tmp_path / name, RECORDS) == RECORDS
    for lost in range(1, 80):
        warnings = []
        assert read((tmp_path / name).read_bytes()[:-lost], warnings.append) == RECORDS[:2]
        assert len(warnings) == 1
        assert "cut off in packet 3" in warnings[0]


@pytest.mark.parametrize("name", ["t.pcap", "t.pcapng", "t.txt"])
def test_damage_gives_nothing_worse_than_an_input_error(read, tmp_path, name):
    recorded(tmp_path / name, RECORDS)
    rng, whole, readable = random.Random(1), (tmp_path / name).read_bytes(), 0
    for _ in range(400):
        data = bytearray(whole)
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.choice([0, 255, rng.randrange(256), *b"0123456789"])
        with suppress(InputError):
            list(map(Lister().entry, read(data, warn=len)))
            readable += 1
    assert 0 < readable < 400


def test_the_phones_capture(shared):
    calls = []
    path = shared / "data/traces/phone_sysmoISIM-SJA2.pcapng"
    kinds = [type(r) for r in read_trace(path, warn=pytest.fail, progress=lambda *at: calls.append(at))]
    assert (kinds.count(Exchange), kinds.count(Reset), calls[-1]) == (932, 25, (116540, 116540))


def test_our_text_is_version_1(tmp_path):
    recorded(tmp_path / "t", RECORDS)
    assert (tmp_path / "t").read_text() == VERSION_1


@pytest.mark.parametrize(
    ("exchange", "tpdus"),
    [
        ("3b00000000 6e00", ["3b00000000 6e00"]),  # starts as an ATR does
        ("00200001 63c3", ["0020000100 63c3"]),
        ("00a4000c023f0000 9000", ["00a4000c023f00 9000"]),
        ("01a40004023f0000 62009000", ["01a40004023f00 6102", "01c0000002 62009000"]),
        ("00a408040000022fe20168 62009000", ["00a40804022fe2 6102", "00c0000002 62009000"]),
        ("80f20000000168 62009000", ["80f2000002 62009000"]),
        (f"00d60001000100{'ab' * 256} 9000", [f"00d60001ff{'ab' * 255} 9000", "00d6010001ab 9000"]),
        (
            f"00b00000000101 {'ab' * 257}9000",
            ["00b0000000 6100", f"00c0000000 {'ab' * 256}6101", "00c0000001 ab9000"],
        ),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_capture_holds_tpdus(tmp_path, exchange, tpdus):
    found = recorded(tmp_path / "t.pcap", [Exchange(*map(H, exchange.split()))], show_secrets=True)
    assert [f"{command.hex()} {response.hex()}" for command, response, _ in found] == tpdus


@pytest.mark.parametrize("name", ["t.pcap", "t.pcapng", "t.txt"])
def test_secrets_are_masked(tmp_path, name):
    secret, path = b"31415926", tmp_path / name
    lines = ["00b0000008 {}9000", "0020000a08{} 9000", "002c000110{0}{0} 63c9", "0020000109{} 6700"]
    lines += ["00a4080c047f206f2c 9000", "00d6000008{} 9000", "00b0000000 6108", "00c0000008 {}9000"]
    traffic = [Exchange(*map(H, line.format(secret.hex()).split())) for line in lines]
    masked = recorded(path, traffic)
    assert not any(secret in command + response for command, response, _ in masked)
    assert [its.hex().strip("?") for _, _, its in observe(masked)] == [""]
    shown = recorded(path, traffic, show_secrets=True)
    assert sum(secret in command + response for command, response, _ in shown) == 6
    assert path.stat().st_mode & 0o777 == 0o600


def test_gsmtap_goes_over_udp_whether_or_not_anybody_listens():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(5)
        with open_recorder(gsmtap=listener.getsockname(), show_secrets=True) as recorder:
            recorder.record(RECORDS[2])
            assert listener.recv(100) == READ
            listener.close()
            recorder.record(RECORDS[2])
            recorder.record(RECORDS[2])


def test_a_trace_is_readable_while_it_is_recorded(tmp_path):
    with open_recorder(tmp_path / "t.pcapng") as recorder:
        recorder.record(RECORDS[1]._replace(time=1700000000.25))
        assert list(read_trace(tmp_path / "t.pcapng", warn=pytest.fail)) == [(*RECORDS[1][:2], 1700000000.25)]


def test_a_full_disk_ends_the_trace_and_not_the_card(tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    script = f"""
from pathlib import Path
from usimemu.trace.exchange import Exchange
from usimemu.trace.recorder import open_recorder
with open_recorder(Path("t")) as recorder:
    for _ in range(9):
        recorder.record({RECORDS[1]})
"""
    command = [sys.executable, "-B", "-c", script]
    run = subprocess.run(command, cwd=tmp_path, preexec_fn=limit, capture_output=True, text=True, check=True)
    assert run.stderr.count("cannot write the trace") == 1
    assert list(read_trace(tmp_path / "t", warn=pytest.fail)) == [RECORDS[1]] * 3


def test_a_trace_never_replaces_an_image(tmp_path):
    (tmp_path / "card").write_bytes(b"SQLite format 3\0")
    with pytest.raises(InputError, match="is a card image"):
        recorded(tmp_path / "card", RECORDS)
    with pytest.raises(StorageError, match="cannot write the trace"):
        recorded(tmp_path / "no" / "folder", RECORDS)


@pytest.mark.parametrize("name", ["t.pcap", "t.pcapng"])
def test_tshark_decodes_our_captures(shared, need, tmp_path, name):
    traces = sorted((shared / "data/traces").iterdir())
    ours = recorded(
        tmp_path / name, [Reset(b""), *(r for t in traces for r in read_trace(t, warn=pytest.fail))]
    )
    fields = ["-T", "fields", "-e", "frame.protocols", "-e", "gsm_sim.apdu.ins"]
    run = subprocess.run(
        [need("tshark"), "-r", tmp_path / name, "-Y", "!_ws.malformed", *fields],
        capture_output=True,
        text=True,
        check=True,
    )
    rows = [line.split("\t") for line in run.stdout.splitlines()]
    assert len(rows) == len(ours) > 1000
    for record, (protocols, ins) in zip(ours, rows, strict=True):
        assert "gsm_sim" in protocols
        assert isinstance(record, Reset) or int(ins, 16) == record.command[1]
