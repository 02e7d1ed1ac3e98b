"""Network names, messages, the phone book and the operator's settings.

The bytes are worked from TS 31.102 and TS 23.040, or stand on physical cards. pySim reads them too.
"""

import json
import os
import subprocess

import pytest

from support.cards import SELECT_USIM, Terminal, card_data
from support.cli import usimemu
from usimemu import VirtualCard
from usimemu.files.codec import RAW
from usimemu.files.codecs.or_hex import OrHex
from usimemu.files.lookup import codec_of, full_name, path_of
from usimemu.storage.dumps.clone import read_dump

h = bytes.fromhex
# Each file, a value, its bytes, and a part of what pySim makes of them.
VALUES = [
    ("PNN", "Test", "430584d4f29c0e", None),
    ("PNN", "PLMN 5G", "4308875066d309aa1d01", None),  # TS 31.121 5.5.1
    ("PNN", {"name": "Я", "short_name": "Lab"}, "430390042f 450483ccb018", None),
    ("OPL", "262-01", "62f210 0000 fffe 01", '"pnn_record_id": 1'),
    ("OPL", {"plmn": "2D4-DD", "first_area": "0003", "name_record": "2"}, "d2f4dd 0003 fffe 02", None),
    ("OPL5G", "244-010", "420410 000000 fffffe 01", '"pnn_record_id": 1'),
    ("SPDI", ["234-01", "310-410"], "a308 8006 32f410 130014", None),
    ("GID1", {"group": "BA01"}, "ba01", None),
    ("ACL", ["ims", "a.bc", "network-provided"], "03 dd0403696d73 dd050161026263 dd00", None),
    ("UAC_AIC", "mission-critical", "02", '"mission_critical_service": true'),
    ("START-HFN", {"start_cs": "000102", "start_ps": "000003"}, "000102000003", '"start_cs": 258'),
    ("NASCONFIG", {"t3245": "yes", "minimum_search_minutes": "30"}, "83011e 850101", "30"),
    ("MWIS", {"waiting": "voicemail+email", "voicemail": "3"}, "0503", '"email": true'),
    ("MBI", {"voicemail": "1", "fax": "2"}, "0102", '"mbi_fax": 2'),
    (
        "CFIS",
        {"profile": "1", "forwarded": "voice", "number": "+12"},
        "0101 029121",
        None,
    ),  # pySim counts bits down
    ("CBMI", ["4370", "50"], "1112 0032", "4370"),
    ("CBMIR", ["4370-4399"], "1112 112f", "4399"),
    ("SMSS", {"last_reference": "7", "memory": "full"}, "07", '"memory_capacity_exceeded": true'),
    ("ePDGSelection", ["001-01:160:location"], "8006 00f110 00a0 01", '"location_based"'),
    ("eMLPP", {"levels": "0+1+2", "fast_setup": "none"}, "1c00", '"two": true'),
    ("EHPLMNPI", "highest-priority", "01", "display_highest"),
    ("5GAUTHKEYS", {"k_seaf": "22" * 32, "k_ausf": "11" * 32}, f"8020{'11' * 32}8120{'22' * 32}", "2222"),
    ("SUPI_NAI", "gci:a@b", "8203614062", None),
    ("SMS", {"number": "+12", "text": "hi"}, "03 00 04 029121 0000 00101000000000 02 e834", "to_be_read"),
]


def written(name, value):
    size = {"UAC_AIC": 4, "START-HFN": 6, "MWIS": 5, "MBI": 4, "SMSS": 2, "eMLPP": 2, "EHPLMNPI": 1}.get(
        name, 0
    )
    return codec_of(path_of(name)).encode(value, b"\xff" * size)


@pytest.mark.parametrize(("name", "value", "data", "_"), VALUES, ids=[row[0] for row in VALUES])
def test_a_value_has_the_standards_bytes_and_reads_back(name, value, data, _):
    found, codec = written(name, value), codec_of(path_of(name))
    assert found.startswith(h(data)) and codec.decode(found).valid
    texts = [field.text for field in codec.decode(found).fields]
    assert set(
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
    ) <= set(texts)


def test_pysim_reads_the_same_meaning():
    checkout, python = (os.environ.get(name) for name in ("USIMEMU_PYSIM", "USIMEMU_PYSIM_PYTHON"))
    if not (checkout and python):
        pytest.skip("USIMEMU_PYSIM and USIMEMU_PYSIM_PYTHON are not set")
    script = """
import json, sys
from pySim.filesystem import LinFixedEF
from pySim.ts_31_102 import ADF_USIM
usim = ADF_USIM()
files = {f.name: f for d in (usim, usim.lookup_file_by_name("DF.5GS")) for f in d.children.values()}
for name, data in json.load(sys.stdin):
    file = files["EF." + name]
    found = file.decode_record_hex(data, 1) if isinstance(file, LinFixedEF) else file.decode_hex(data)
    print(json.dumps(found, default=lambda raw: raw.hex()))
"""
    rows = [row for row in VALUES if row[3]]
    given = json.dumps([(name, written(name, value).hex()) for name, value, _, _ in rows])
    run = subprocess.run([python, "-c", script], input=given, cwd=checkout, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert [
        (row[0], line) for row, line in zip(rows, run.stdout.splitlines(), strict=True) if row[3] not in line
    ] == []


@pytest.mark.parametrize(
    ("data", "summary"),
    [
        (
            "01 07917283010010f5 04 0bc87238880900f1 0000 99309251619580 0a e8329bfd4697d9ec37",
            "read, 27838890001: hellohello",
        ),
        ("07 00 11 00 0b916407281553f8 0008 aa 04 041f0440", "to-send, +46708251358: Пр"),
        ("03 00 44 06d0ccb018 0000 99309251619580 09 050003010201 d069", "unread, Lab: hi"),
    ],
)
def test_stored_messages_are_read(data, summary):
    assert codec_of(path_of("EF_SMS")).decode(h(data).ljust(176, b"\xff")).summary == summary


@pytest.mark.parametrize("card", ["sysmoISIM-SJA5-S17", "sysmoISIM-SJA2"])
def test_two_hundred_files_of_a_physical_card_decode_and_the_new_ones_are_valid(shared, card):
    data = read_dump(shared / f"data/card-dumps/{card}.export.txt").data
    decoded = [path for path in data.files if codec_of(path) is not RAW]
    assert len(decoded) >= 200
    for path in (path for path in decoded if isinstance(codec_of(path), OrHex) and data.is_known(path)):
        assert all(codec_of(path).decode(unit).valid for unit in data.read(path).units()), full_name(path)


def test_a_file_that_took_hex_still_takes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usimemu("new", "card.usim", "--profile", "lab")
    for value, start in (
        ("Lab", "430483ccb018ff"),
        ("430584d4f29c0e", "430584d4f29c0e"),
        ("name=CAFE", "430584"),
    ):
        usimemu("write", "EF_PNN", value)
        assert usimemu("read", "EF_PNN", "--hex").stdout.startswith(start)
    card = VirtualCard.from_profile()
    card.write("EF_SMSS", {"data": "07"})
    assert card.fields("EF_SMSS") == {"last_reference": "7", "memory": "available", "data": "07 FF"}


def test_every_file_that_the_phone_book_names_is_there_with_a_record_for_each_entry():
    data = card_data("base: default\nfiles: {EF_UST: {on: [1]}, DF_TELECOM/EF_ADN: {records: 40}}")
    for book, entries in (("DF_TELECOM/DF_PHONEBOOK", 40), ("ADF_USIM/DF_PHONEBOOK", 10)):
        layout = codec_of(path_of("EF_PBR")).decode(data.find(f"{book}/EF_PBR")[1].data)
        types = [[entry.split(":") for entry in field.text.split("+")] for field in layout.fields]
        assert [[entry[0] for entry in files] for files in types] == [
            ["ADN", "IAP", "PBC", "UID"],
            ["ANR", "EMAIL"],
            ["EXT1"],
        ]
        counts = [[len(data.find(f"{book}/{entry[1]}")[1].units()) for entry in files] for files in types]
        assert counts[0] == [entries] * 4 and data.find(f"{book}/EF_IAP")[1].record_length == len(types[1])


def test_an_entry_that_a_gsm_terminal_changes_is_marked():
    terminal = Terminal().do("a0a40000027f10", "a0a40000026f3a", "a0dc02041e" + "41" + "ff" * 29)
    terminal.do(SELECT_USIM, "00a4080c067f105f3a4f09")
    assert [terminal.send(f"00b2{record:02x}0402") for record in (1, 2)] == ["00009000", "01009000"]
