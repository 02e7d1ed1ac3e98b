"""The tracker against written-out traffic, and against the virtual card's own state."""

import random

import pytest

from support.cards import profile
from usimemu.card.uicc import Card
from usimemu.coding.fcp import Structure
from usimemu.files.history import Contents, Event
from usimemu.files.lookup import full_name, path_of
from usimemu.trace.exchange import Exchange, Reset
from usimemu.trace.gsmtap import from_datagram, to_datagrams
from usimemu.trace.reader import read_trace
from usimemu.trace.tracker import observe

USIM = "00a4040c07a0000000871002 9000"
ISIM = "00a4040c07a0000000871004 9000"
LOCI = "62178202412183026f7e8a01058b036f0604800200048801{}"  # of 4 bytes, with the SFI to fill in
ACM = "62118205462100030383026f398a01058801e0"  # cyclic, 3 records of 3 bytes


def records(*lines):
    return [Reset(b"") if line == "reset" else Exchange(*map(bytes.fromhex, line.split())) for line in lines]


def final(*lines, **options):
    """The files of which any byte is known at the end."""
    found = {path: contents for _, path, contents in observe(records(*lines), **options)}
    return {full_name(path): its.hex() for path, its in found.items() if its.hex().strip("?")}


@pytest.mark.parametrize(
    ("lines", "name"),
    [
        (["reset", "00a4000c022fe2 9000"], "MF/EF_ICCID"),
        (["00a4080c047f206f7e 9000"], "DF_GSM/EF_LOCI"),
        (["00a4080c063f007f206f7e 9000"], "DF_GSM/EF_LOCI"),
        ([USIM, "00a4000c023f00 9000", "00a4080c047fff6f7e 9000"], "ADF_USIM/EF_LOCI"),
        ([USIM, "00a4000c023f00 9000", "00a4000c027fff 9000", "00a4000c026f7e 9000"], "ADF_USIM/EF_LOCI"),
        ([USIM, "00a4000c027f20 9000", "00a4000c026f7e 9000"], "DF_GSM/EF_LOCI"),
        ([USIM, "00a4090c045f3b4f20 9000"], "ADF_USIM/DF_GSM-ACCESS/EF_Kc"),
        ([USIM, "00a4010c025f3b 9000", "00a4030c 9000", "00a4000c026f07 9000"], "ADF_USIM/EF_IMSI"),
        ([USIM, "00a4000c026f07 9000", "00a4000c026f7e 6a82"], "ADF_USIM/EF_IMSI"),
        ([USIM, "00a4000c026f07 9000", "00a4000c026f7e 6283"], "ADF_USIM/EF_LOCI"),
        ([USIM, "00a4000c026f07 9000", "0070000001 019000", "01" + ISIM[2:]], "ADF_USIM/EF_IMSI"),
        (["a0a40000027f10 9f16", "a0a40000027f20 9f16", "a0a40000026f7e 9f0f"], "DF_GSM/EF_LOCI"),
        (["00a4000c026f7e 9000", "80f200000a 62088202782183027f209000"], "DF_GSM/EF_LOCI"),
        (["80f2000109 8407a00000008710029000", "00a4080c047fff6f07 9000"], "ADF_USIM/EF_IMSI"),
    ],
)
def test_a_write_goes_to_the_selected_file(lines, name):
    assert final(*lines, "00d6000001aa 9000") == {name: "aa"}


@pytest.mark.parametrize(
    "lines",
    [
        [],
        ["00a4000c026f7e 9000"],
        ["00a4080c047fff6f7e 9000"],
        ["00a4040c05a000000087 9000", "00a4000c026f7e 9000"],
        [USIM, "00a4000c026f7e 9000", "reset"],
        [USIM, "00a4000c026f7e 9000", "00b0870001 6982"],  # the SFI may or may not have selected EF_IMSI
        [USIM, "00a40004026f07 6119", f"00c0000019 {LOCI.format(58)}9000"],  # a SELECT was not captured
        [USIM, "00a4000c026f7e 9000", "0ca4000c04aabbccdd 9000"],  # secure messaging
        ["00a4040c08a000000087100201 9000", "00a4040c08a000000087100202 9000", "00a4000c026f7e 9000"],
    ],
)
def test_an_uncertain_write_is_given_to_no_file_and_spoils_those_it_may_have_hit(lines):
    known = {path_of("ADF_USIM/EF_LOCI"): Contents(b"\x01\x02")}
    observed = list(observe(records(*lines, "00d6000001aa 9000"), known=known))
    assert not any(contents.hex().strip("?") for _, _, contents in observed)
    assert (Event.WRITTEN, *known, Contents(bytes(2), 0, bytes(2))) in observed


def test_an_uncertain_write_spares_files_with_another_identifier():
    observed = observe(records("00a4000c026f7b 9000", "00d6000001aa 9000"))
    assert {full_name(path) for _, path, _ in observed} == {"DF_GSM/EF_FPLMN", "ADF_USIM/EF_FPLMN"}


@pytest.mark.parametrize("status", ["9000", "9110", "9202", "63c1", "6982", "6581", "9804", "9240", "6700"])
def test_only_accepted_writes_count(status):
    accepted = status in ("9000", "9110", "9202", "63c1")
    assert bool(final(USIM, f"00d68b0001aa {status}")) == accepted


def test_an_announced_sfi_beats_the_catalogue():
    assert final(USIM, "00d68b0001aa 9000") == {"ADF_USIM/EF_LOCI": "aa"}
    select = f"00a40004026f7e {LOCI.format('e8')}9000"
    assert final(USIM, select, "00a4000c026f07 9000", "00d69d0101aa 9000") == {"ADF_USIM/EF_LOCI": "??aa????"}
    assert final(USIM, select, "00d68b0001aa 9000") == {}


def test_only_a_header_tells_the_size():
    fetch = ["00a40004026f7e 6119", "00c0000000 6c19", f"00c0000019 {LOCI.format(58)}9000"]
    sized = [
        next(observe(records(USIM, *lines, "00b08b0001 aa9000"))).contents.sized for lines in ([], fetch)
    ]
    assert sized == [False, True]


def test_cyclic_files_shift():
    lines = [USIM, f"00a40004026f39 {ACM}9000", "00dc000303000001 9000", "00dc000303000005 9000"]
    assert final(*lines) == {"ADF_USIM/EF_ACM": "000005000001??????"}
    lines += ["8032000003000002 6106"]
    assert final(*lines) == {"ADF_USIM/EF_ACM": "??????000005000001"}
    assert final(*lines, "00c0000006 0000070000029000") == {"ADF_USIM/EF_ACM": "000007000005000001"}


def test_only_a_header_tells_that_a_file_is_cyclic():
    assert final(USIM, "00a4000c026f39 9000", "00dc000303000001 9000") == {}


def test_linked_files_are_one_and_only_filters():
    gsm, usim = path_of("DF_GSM/EF_LOCI"), path_of("ADF_USIM/EF_LOCI")
    lines = [USIM, "00d68b0001aa 9000", "00b0870001 089000", "00a4080c047f206f7e 9000", "00d6000101bb 9000"]
    found = final(*lines, holder=lambda path: usim if path == gsm else path, only={usim})
    assert found == {"ADF_USIM/EF_LOCI": "aabb"}


def test_the_me_of_osmocombb(shared):
    trace = read_trace(shared / "data/traces/osmocombb-27.5.apdu", warn=pytest.fail)
    written = {full_name(path): its.hex() for event, path, its in observe(trace) if event is Event.WRITTEN}
    assert written == {
        "DF_GSM/EF_LOCI": "4365870932f4600001ff00",
        "DF_GSM/EF_FPLMN": "32f43032f44032f45032f410",
    }


def test_every_read_and_write_of_the_phone_has_its_file(shared):
    trace = read_trace(shared / "data/traces/phone_sysmoISIM-SJA2.pcapng", warn=pytest.fail)
    events = [event for event, _, contents in observe(trace) if contents.sized and contents.hex().strip("?")]
    assert (events.count(Event.READ), events.count(Event.WRITTEN)) == (66 + 95, 3 + 2)  # by instruction


def random_commands(rng, data):
    """Commands in both classes, most of which a card accepts, on few enough files that they meet."""
    by_structure = {}
    for path, file in sorted(data.files.items()):
        by_structure.setdefault(file.header.structure, []).append(path)
    paths = [path for group in by_structure.values() for path in rng.sample(group, min(4, len(group)))]
    while True:
        path = rng.choice(paths)
        header = data.files[path].header
        gsm = not data.uicc or (data.gsm and not path.aid and rng.random() < 0.4)
        cla = 0xA0 if gsm else rng.choice([0, 0, 0, 1, 2])
        p2 = 0 if gsm else rng.choice([4, 4, 12])
        ids = [fid.to_bytes(2, "big") for fid in (0x7FFF if path.aid else 0x3F00, *path.ids)]

        def command(ins, p1, p2, body, cla=cla):
            return bytes([cla, ins, p1, p2, len(body)]) + body

        if path.aid and rng.random() < 0.6:
            aid = data.files[path._replace(ids=())].header.aid
            yield command(
                0xA4, 4, p2 | rng.choice([0] * 8 + [1, 2, 3, 0x40]), aid[: rng.choice([5, 7, 16, 16])]
            )
        way = rng.choice(
            ["ids", "last"] if gsm else ["ids", "last", "path", "path", "here", "parent", "child"]
        )
        if way in ("ids", "last"):
            yield from (
                command(0xA4, 0, p2, fid) for fid in ids[-rng.choice([1, 2]) if way == "last" else 0 :]
            )
        elif way in ("path", "here"):
            yield command(0xA4, 8 if way == "path" else 9, p2, b"".join(ids[not path.aid :]))
        else:
            yield command(0xA4, 3, p2, b"") if way == "parent" else command(0xA4, 1, p2, ids[-1])
        for _ in range(rng.randrange(6)):
            sfi = rng.choice([0, 0, 0, header.sfi or 0, rng.randrange(31)]) * (not gsm)
            mode, length = sfi << 3 | rng.choice([2, 3, 3, 4, 4]), header.record_length or 3
            number = rng.randrange(4) if mode & 7 == 4 else 0
            offset, size = rng.randrange(3), rng.randint(1, 4)
            binary = [
                bytes([cla, 0xB0, sfi and 0x80 | sfi, offset, rng.choice([0, size])]),
                command(0xD6, sfi and 0x80 | sfi, offset, rng.randbytes(size)),
            ]
            in_records = [
                bytes([cla, 0xB2, number, mode, rng.choice([0, length, length])]),
                *[command(0xDC, number, mode, rng.randbytes(length))] * 2,
                command(0x32, sfi and 0x80 | sfi, 0, bytes([0, 0, size]), cla | 0x80),
                command(0xA2, *((0, rng.choice([0, 2, 0x11, 0x13])) if gsm else (1, sfi << 3 | 4)), b"\xff"),
            ]
            others = [
                bytes([cla | 0x80, 0xF2, 0, rng.choice([0, 0, 1]), 22]),
                bytes([cla, 0x70, *rng.choice([(0, 0, 1)] * 3 + [(0x80, 1, 0)])]),
                command(rng.choice([0x04, 0x44, 0x44, 0x44]), 0, 0, rng.choice([b"", ids[-1]])),
                rng.randbytes(5),
            ]
            own = binary if header.structure is Structure.TRANSPARENT else in_records
            yield rng.choice(own if rng.random() < 0.7 else others)


def converse(rng, card, count):
    """The traffic of a terminal that mostly follows 61xx, 9Fxx and 6Cxx."""
    for _, command in zip(range(count), random_commands(rng, card.data), strict=False):
        if rng.random() < 0.005:
            yield Reset(card.reset())
        while True:
            response = card.transmit(command)
            yield Exchange(command, response)
            if response[-2] not in (0x61, 0x9F, 0x6C) or rng.random() < 0.1:
                break
            fetch = bytes([command[0] if command[0] == 0xA0 else command[0] & 3, 0xC0, 0, 0])
            command = (command[:4] if response[-2] == 0x6C else fetch) + response[-1:]


def follow_a_card(data, seed, count):
    """Compare after every exchange. Gives the number of writes, and how many left their file whole."""
    rng, card = random.Random(seed), Card(data.copy(), owner=True)
    real, idea, writes = card.data.contents, {}, []
    if seed % 2:  # the capture starts late
        list(converse(rng, card, 50))
    else:
        idea = {path: card.data.read(path) for path in real}
    card.watch(lambda path, write: writes.append(card.data.holder(path)))
    whole = []

    def traffic():
        if not seed % 2:
            yield Reset(card.reset())
        for record in converse(rng, card, count):
            yield from (from_datagram(packet, None) for packet in to_datagrams(record))
            for path in writes[len(whole) :]:
                whole.append(check(path).complete)

    def check(path):
        contents = idea[path]
        if path in real:
            shown = zip(contents.hex(), real[path].hex(), strict=False)
            assert all(ours in ("?", its) for ours, its in shown), (seed, full_name(path))
            assert len(contents.data) <= len(real[path])
            assert not contents.sized or len(contents.data) == len(real[path])
        else:
            assert not contents.hex().strip("?"), (seed, full_name(path))
        return contents

    for _, path, contents in observe(traffic(), holder=card.data.holder, known=dict(idea)):
        idea[path] = contents
        check(path)
    return len(whole), sum(whole)


@pytest.mark.parametrize("name", ["default", "lab", "gsm-sim"])
def test_what_the_tracker_knows_is_what_the_card_holds(name):
    counts = [follow_a_card(profile(name), seed, 600) for seed in range(16)]
    writes, whole = map(sum, zip(*counts[::2], strict=True))
    assert writes > 100
    assert whole > writes / 2  # saying "unknown" of everything must not pass
