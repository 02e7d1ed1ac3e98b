"""NAS in captures: the containers, telling MEs apart, and merging files."""

import csv
import json
import re
import struct
import subprocess
import sys
from collections import Counter

import pytest

from support.captures import chunk, gsmtap, ipv4, ipv6, packets_of, pcap, sctp, timed, udp
from support.cli import usimemu
from usimemu.coding.identities import Imsi
from usimemu.errors import InputError
from usimemu.trace.air.subscriber import Subscriber
from usimemu.trace.merge import read_timeline
from usimemu.trace.reader import read_trace
from usimemu.trace.text import format_record
from usimemu.trace.timeline import AirMessage, CellSeen, RecordingBegan, RecordingEnded, Released, Vantage

H = bytes.fromhex
ATTACH = [
    "ATTACH REQUEST",
    "AUTHENTICATION REQUEST",
    "AUTHENTICATION RESPONSE",
    "SECURITY MODE COMMAND",
    "SECURITY MODE COMPLETE",
    "ATTACH ACCEPT",
    "ATTACH COMPLETE",
    "EMM INFORMATION",
    "DETACH REQUEST",
]


@pytest.fixture(autouse=True)
def _pycrate(need_module):
    need_module("pycrate_mobile")


@pytest.fixture
def save(tmp_path):
    def run(data, name="capture"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return run


@pytest.fixture(scope="module")
def attach(shared):
    return shared / "data/nas/srsue/attach-eea2-eia2"


def show(*arguments):
    return json.loads(usimemu("trace", "show", "--json", *arguments).stdout)


def names(*arguments):
    return [message["name"] for message in show(*arguments)["messages"]]


@pytest.mark.parametrize(
    ("name", "macs"),
    [
        ("oai-nea1.pcap", {"ok": 6}),
        ("oai-duplicates.pcap", {"ok": 6}),
        ("oai-many-ues.pcapng", {"ok": 64}),
        ("open5gs-attach.pcapng", {"ok": 75, "bad": 3, "unchecked": 1}),
        ("exported-pdu.pcapng", {"ok": 75, "bad": 3, "unchecked": 1}),
        ("open5gs-registration.pcapng.gz", {"ok": 1038}),
        ("amariue.pcap", {"ok": 7}),
        ("free5gc.pcap", {"ok": 6}),
        ("magma-32ue.pcapng", {"unchecked": 320}),
    ],
)
def test_a_public_capture_gives_the_messages_that_tshark_reads(shared, name, macs):
    folder = shared / "data/nas"
    row = next(line for line in (folder / "README.md").read_text().splitlines() if f"| `{name}`" in line)
    keys = zip(("--ki", "--opc"), re.findall("[0-9a-f]{32}", row), strict=False)
    messages = show(folder / name, *(word for pair in keys for word in pair))["messages"]
    with (folder / f"{name.partition('.')[0]}.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for message, row in zip(messages, rows, strict=True):
        assert (message["frame"], message["direction"][0]) == (int(row["frame"]), row["direction"][0].lower())
        assert message["time"] == pytest.approx(float(row["time"]), abs=1e-5)
        assert row["message"] == "(ciphered)" or row["message"].upper().startswith(message["name"])
    assert Counter(message["mac"] for message in messages if message["mac"]) == macs


@pytest.mark.parametrize("run", ["eea0", "eea1-eia1", "eea2-eia2", "eea3-eia3"])
def test_four_files_of_one_attach_are_one_timeline_and_the_card_gives_the_keys(shared, run):
    found = show(*sorted((shared / f"data/nas/srsue/attach-{run}").glob("*.pcap")))
    assert [message["name"] for message in found["messages"]] == ATTACH
    assert [message["mac"] for message in found["messages"]] == [None] * 3 + ["ok"] * 6
    assert all(message["seen_in"] == ["me", "network"] for message in found["messages"])
    assert found["messages"][2]["res"] == "ok"
    assert [event["text"] for event in found["events"]][1:] == ["connection released by the network"]


def test_without_keys_the_ues_own_log_stands_in_for_what_is_ciphered(attach):
    assert names(attach / "enb_s1ap.pcap")[4:8] == ["CIPHERED MESSAGE"] * 4
    assert names(attach / "enb_s1ap.pcap", attach / "ue_nas.pcap") == ATTACH


@pytest.mark.parametrize("shift", [-86400.5, 0.4, 3600])
@pytest.mark.parametrize(("moved", "link"), [("card", 1), ("ue_nas", 148), ("enb_s1ap", 150)])
def test_clocks_are_aligned_by_rand(attach, save, moved, link, shift):
    files = {name: attach / f"{name}.pcap" for name in ("card", "ue_nas", "enb_s1ap")}
    files[moved] = save(timed(link, [(time + shift, frame) for time, frame in packets_of(files[moved])]))
    found = show(*files.values())
    assert [message["name"] for message in found["messages"]] == ATTACH
    asked = next(record["time"] for record in found["records"] if record.get("instruction") == "AUTHENTICATE")
    assert found["messages"][1]["time"] - 0.03 < asked < found["messages"][2]["time"] + 0.03


def test_a_reject_aligns_two_files_that_have_no_challenge(shared, save):
    run = shared / "data/nas/srsue/reject-11-plain"
    late = save(timed(148, [(time + 77, frame) for time, frame in packets_of(run / "ue_nas.pcap")]))
    assert names(late, run / "enb_s1ap.pcap") == ["ATTACH REQUEST", "ATTACH REJECT"]


def test_a_trace_with_no_times_is_placed_by_its_challenge(attach, save):
    text = "".join(map(format_record, read_trace(attach / "card.pcap", warn=pytest.fail)))
    messages = show(attach / "enb_s1ap.pcap", save(text.encode()))["messages"]
    assert [(message["after"], message["mac"]) for message in messages[1:4]] == [
        (16, None),
        (18, None),
        (18, "ok"),
    ]


def test_the_timeline_tells_who_saw_what_and_for_how_long(shared):
    run = shared / "data/nas/srsue/reject-13-plain"
    paths = [run / "ue_nas.pcap", run / "enb_s1ap.pcap", run / "." / "ue_nas.pcap"]
    events = list(read_timeline(paths, Subscriber(), warn=pytest.fail))
    requests = [e for e in events if isinstance(e, AirMessage) and e.message.label == "ATTACH REQUEST"]
    assert [len(request.seen_in) for request in requests] == [2, 1, 2, 1]
    spans = [
        (type(e), e.vantage, e.at.time) for e in events if isinstance(e, RecordingBegan | RecordingEnded)
    ]
    ue, enb = (packets_of(path) for path in paths[:2])
    assert spans == [
        (RecordingBegan, Vantage.NETWORK, enb[0][0]),
        (RecordingBegan, Vantage.ME, ue[0][0]),
        (RecordingEnded, Vantage.NETWORK, enb[-1][0]),
        (RecordingEnded, Vantage.ME, ue[-1][0]),
    ]
    assert [event.at.time for event in events] == sorted(event.at.time for event in events)


def test_one_me_of_many_is_followed_from_before_it_gives_its_imsi(shared):
    path = shared / "data/nas/magma-32ue.pcapng"
    messages = show(path, "--imsi", "999991234567811")["messages"]
    assert [message["frame"] for message in messages[:3]] == [4, 5, 6]
    assert len(messages) == 448 // 32
    assert (
        "no ME in the capture gives the IMSI"
        in usimemu("trace", "show", path, "--imsi", "001010", status=2).stderr
    )
    with pytest.raises(InputError, match=r"32 MEs.*--imsi"):
        next(read_timeline([path], Subscriber(), warn=pytest.fail))


def test_the_me_is_followed_with_a_second_card(shared):
    first, second = (Imsi(f"99999123456781{n}") for n in (1, 7))
    path, subscriber = shared / "data/nas/magma-32ue.pcapng", Subscriber(imsi=first, later=(second,))
    messages = [
        e.message for e in read_timeline([path], subscriber, warn=pytest.fail) if isinstance(e, AirMessage)
    ]
    assert (len(messages), {message.imsi for message in messages}) == (28, {None, first, second})


def fragments(pdus):
    """Each PDU in three chunks, out of order and with one sent twice."""
    for n, pdu in enumerate(pdus):
        parts = chunk(3 * n, pdu[:5], 2), chunk(3 * n + 1, pdu[5:9], 0), chunk(3 * n + 2, pdu[9:], 1)
        yield from (ipv4(sctp(parts[index]), 132) for index in (0, 2, 0, 1))


def ip_fragments(pdus):
    for n, pdu in enumerate(pdus):
        whole = sctp(chunk(n, pdu))
        for flags, part in ((3, whole[24:]), (0x2000, whole[:24])):
            yield ipv4(part, 132)[:4] + struct.pack(">HH", n, flags) + ipv4(part, 132)[8:]


@pytest.mark.parametrize(
    "wrap",
    [
        fragments,
        ip_fragments,
        lambda pdus: [ipv6(sctp(H("03000010") + bytes(12), *map(chunk, range(99), pdus), port=9), 132)] * 2,
        lambda pdus: [ipv4(udp(sctp(chunk(n, pdu, ppid=0)), 9899)) for n, pdu in enumerate(pdus)],
    ],
)
def test_sctp_bundled_fragmented_and_doubled(attach, save, wrap):
    pdus = [pdu for _, pdu in packets_of(attach.with_name("attach-eea0") / "enb_s1ap.pcap")]
    assert names(save(pcap(101, wrap(pdus)))) == ATTACH


def test_what_does_not_decode_is_shown_and_stops_nothing(attach, save):
    pdus = [pdu for _, pdu in packets_of(attach / "enb_s1ap.pcap")]
    assert names(save(pcap(150, [pdus[2][:30], pdus[2]]))) == ["UNDECODABLE MESSAGE", "ATTACH REQUEST"]
    assert names(save(pcap(148, [H("0741"), H("07440b")]))) == ["UNDECODABLE MESSAGE", "ATTACH REJECT"]


@pytest.mark.parametrize(
    "data",
    [pcap(149, [bytes(30)]), pcap(147, [bytes(30)]), pcap(101, [ipv4(udp(b"mac-lte\x01", 9999))])],
    ids=["149", "147", "udp"],
)
def test_the_mac_layer_is_refused_with_what_to_record(save, data):
    assert re.search("MAC layer.*s1ap_enable", usimemu("trace", "show", save(data), status=2).stderr)


def test_um_gives_each_request_once_and_the_cells_in_turn(shared):
    events = list(
        read_timeline([shared / "data/nas/osmocombb-27.5.pcapng.gz"], Subscriber(), warn=pytest.fail)
    )
    messages = [e for e in events if isinstance(e, AirMessage)]
    assert [(e.frame, e.uplink, str(e.cell.plmn)) for e in messages] == [
        (3862, True, "234-01"),
        (4290, True, "234-01"),
        (4301, False, "234-01"),
        (5009, True, "234-06"),
        (5019, False, "234-06"),
        (5028, True, "234-06"),
    ]
    cells = dict.fromkeys(str(e.cell.plmn)[-1] for e in events if isinstance(e, CellSeen))
    assert "".join(cells) == "234516"
    assert [e.by_network for e in events if isinstance(e, Released)] == [True, True]


def test_lapdm_joins_segments_and_drops_their_repeats(save):
    request = H("0512" + "02" + "11" * 16 + "2010" + "22" * 16)  # AUTHENTICATION REQUEST with AUTN
    first, last = H("030053") + request[:20], bytes([3, 2, 17 << 2 | 1]) + request[20:] + b"+++"
    frames = [gsmtap(1, frame, 8, timeslot=1) for frame in (first, first, last, last)]
    (message,) = show(save(pcap(101, frames)))["messages"]
    assert (message["frame"], message["elements"]["autn"]) == (3, "22" * 16)


def test_a_modem_logs_a_message_plain_and_inside_rrc(save):
    """As QCSuper has SECURITY MODE COMPLETE: plain and padded, then ciphered in ULInformationTransfer."""
    sent = H("47" + "11223344" + "00" + "a1b2")
    rrc = (0b0_1001_0_00_0_00 << 77 | len(sent) << 69 | int.from_bytes(sent, "big") << 5).to_bytes(11, "big")
    frames = [gsmtap(18, H("075e") + bytes(6), uplink=True), gsmtap(13, rrc, 3, uplink=True)] * 2
    found = [
        (message["frame"], message["name"], message["mac"])
        for message in show(save(pcap(101, frames)))["messages"]
    ]
    assert found == [(frame, "SECURITY MODE COMPLETE", "unchecked") for frame in (1, 3)]


def test_version_3_has_tags_and_no_direction(save):
    def packet(kind, sub_type, body):
        return ipv4(udp(struct.pack(">BxHHH", 3, 5, kind, sub_type) + H("0002000400000000fffe") + H(body)))

    frames = [
        packet(0x0404, 1, "27112233440507440b"),
        packet(0x0404, 0, "07440b"),
        packet(0x0504, 0, "7e00440b"),
    ]
    found = [
        (m["direction"], m["name"], m["elements"]["cause"]) for m in show(save(pcap(101, frames)))["messages"]
    ]
    assert found == [("down", "ATTACH REJECT", "11"), ("down", "REGISTRATION REJECT", "11")]


def test_the_cards_traffic_is_read_without_pycrate(shared):
    code = "import sys; sys.modules['pycrate_core'] = None; from usimemu.cli.main import main; main()"
    command = [sys.executable, "-c", code, "trace", "show", shared / "data/nas/osmocombb-27.5.pcapng.gz"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "UPDATE BINARY DF_GSM/EF_FPLMN" in run.stdout
    assert "need pycrate" in run.stderr
