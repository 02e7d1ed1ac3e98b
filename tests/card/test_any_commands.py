"""Seeded sequences of nearly valid commands in both classes, held against what must always be true."""

import random

import pytest

from support.cards import SELECT_USIM, card_data
from usimemu.card.uicc import Card
from usimemu.coding.apdu import Ins
from usimemu.files.lookup import path_of

K, OPC = "8f3a61c9d04e7b25a1c6e9027d5b48f3", "5d20e7b14c9a86f30b7e2c58d1a4963f"
MARK = bytes.fromhex("c7e19a4db2")  # the contents of a file that only ADM1 may read
FILES = """
files:
  3F00/7F20/6F01: {hex: c7e19a4db2, sfi: 01, access: {read: ADM1}}
  3F00/7F20/6F02: {structure: cyclic, hex: [000001, 000002], access: {update: ALW, increase: ALW}}
  3F00/7F20/6F03: {structure: ber-tlv, size: 40, sfi: 03, access: {update: ALW}}
"""
# Right for some file, so that mutants of them get deep into the handlers.
VALID = ["b0000005", "b0810005", "d600000100", "b2010403", "b2000203", "b2050403", "dc000303000007"]
VALID += ["32000003000001", "a201040100", "a200100100", "db0080038001aa", "db00800180", "cb0080015c"]
GUARDED = (
    "EF_ICCID",
    "EF_IMSI",
    "EF_AD",
    "EF_UST",
    "EF_SST",
    "MF/EF_ARR",
    "ADF_USIM/EF_ARR",
    "3F00/7F20/6F01",
)


def commands(generator, data):
    ids = [path.ids for path in data.files if path.ids]
    ids += [(0x7F20, fid) for fid in (0x6F01, 0x6F02, 0x6F03)] * 15
    small = [0, 0, 0, 0, 1, 2, 3, 4, 4, 6, 8, 0x0C, 0x80, 0x81, 0x0A, 0x40]
    while True:
        cla = generator.choice([0x00] * 6 + [0x80] * 3 + [0xA0] * 4 + [0x01, 0x81, generator.randrange(256)])
        roll = generator.random()
        if roll < 0.03:
            yield bytes.fromhex(SELECT_USIM)
        elif roll < 0.25:
            for fid in (generator.choice([0x3F00, 0x7FFF]), *generator.choice(ids)):
                yield bytes(
                    [cla & 0xA1 if cla == 0xA0 else 0, 0xA4, 0, 0 if cla == 0xA0 else 4, 2]
                ) + fid.to_bytes(2, "big")
        elif roll < 0.28:
            yield generator.randbytes(generator.randrange(12))
        elif roll < 0.7:
            command = bytearray([cla, *bytes.fromhex(generator.choice(VALID))])
            if roll < 0.45:
                command[generator.randrange(2, len(command))] = generator.choice(small)
            yield bytes(command)
        else:
            p1, p2 = (generator.choice([*small, generator.randrange(256)]) for _ in range(2))
            size = generator.choice([1, 2, 3, 3, 5, 8, 9, 16, 17, 34, generator.randrange(256)])
            body = bytes(generator.choice([0, 1, 2, 0x10, 0x5C, 0x80, 0x9F, 0xFF]) for _ in range(size))
            tail = generator.choice(
                [
                    b"",
                    bytes([size]),
                    bytes([size]),
                    bytes([size]) + body,
                    bytes([size]) + body,
                    bytes([0, 0, size]) + body,
                ]
            )
            yield bytes([cla, generator.choice(list(Ins)), p1, p2]) + tail


@pytest.mark.parametrize("base", ["lab", "sysmoISIM-SJA5", "sysmoUSIM-SJS1"])
@pytest.mark.parametrize("seed", range(3))
def test_no_sequence_breaks_the_card_or_gets_past_a_rule(base, seed):
    data = card_data(f"base: {base}{FILES}", ki=K, opc=OPC)
    guarded = {path: data.read(path) for path in map(path_of, GUARDED)}
    card, writes, statuses = Card(data), [], set()
    card.watch(lambda path, write: writes.append(write))
    source = commands(random.Random(seed), data)
    for _ in range(15_000):
        command, before = next(source), len(writes)
        response = card.transmit(command)
        statuses.add(response[-2:].hex())
        assert response != b"\x6f\x00" or command[1] == Ins.GET_RESPONSE, command.hex()
        assert 2 <= len(response) <= 258 or command[4] == 0, command.hex()
        assert not any(
            secret in response for secret in (bytes.fromhex(K)[:5], bytes.fromhex(OPC)[:5], MARK[:4])
        )
        if response[-2] not in (0x90, 0x61, 0x9F) and command[1:2] != b"\x88":
            assert len(writes) == before, command.hex()
    assert {path: data.read(path) for path in guarded} == guarded
    assert {"9000", "6982", "9804", "6a83", "6981"} <= statuses and writes  # the sequence did reach the files
    data.check()
