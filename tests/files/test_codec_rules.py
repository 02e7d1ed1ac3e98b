"""What every codec promises, on bytes and text of any kind."""

import random
from contextlib import suppress

import pytest

from usimemu.coding.text import printable
from usimemu.errors import InputError
from usimemu.files.catalogue.index import EFS
from usimemu.files.codec import RAW, ListCodec
from usimemu.files.codecs.layout import Layout
from usimemu.files.lookup import codec_of, path_of

SPECS = {spec.codec: spec for spec in EFS.values() if spec.codec is not RAW}
RESERVED = {"hex", "value", "size", "record_length", "records", "sfi", "access", "link", "active", "absent"}
RESERVED |= {"structure", "fcp", "aid", "fid", "security"}
# Values with which to fill a file before its bytes are damaged.
SAMPLES = {
    "EPSNSC": "valid",
    "5GS3GPPNSC": {"state": "valid", "plmn": "001-01"},
    "ACSGL": "246-081:2,244-081:8",
    "SUCI_Calc_Info": {"schemes": "A:1,null", "keys": "30:" + "5A" * 32},
    "DIR": {"application": "A0000000871002", "label": "USIM"},
    "ARR": {"read": "ALW", "update": "PIN1 or ADM1"},
    "IMPI": "user@example.org",
    "P-CSCF": "192.0.2.1",
    "HNBN": "Home",
    "SMSP": {"name": "Привет", "smsc": "+4917", "destination": "123"},
    "MSISDN": {"name": "Me", "number": "+4917"},
    "PNN": {"name": "Lab", "short_name": "Лаб", "note": "x"},
    "OPL": {"plmn": "2D4-01"},
    "SPDI": ["234-01", "310-410"],
    "SMS": {"number": "+4917", "text": "Hello"},
    "ACL": ["ims", "a.b", "network-provided"],
    "ePDGSelection": ["DDD-DDD:1:location"],
    "NASCONFIG": {"t3245": "yes", "sm_retry_wait": "3", "rlos_allowed_mccs": "32F4"},
    "UWSIDL": {"wsid": "Home"},
    "IMSI": "001010123456789",
    "EPSLOCI": {"guti": "246-081/0001/02/66431122"},
}
SEEDS = {codec_of(path_of(name)): value for name, value in SAMPLES.items()}
TEXTS = [
    "",
    "none",
    "0",
    "7",
    "999",
    "-1",
    "²",
    "x=y",
    "234-01",
    "234-01:",
    "1:2:3:4",
    "a/b/c",
    "\udc80",
    "😀",
]

each_codec = pytest.mark.parametrize("spec", SPECS.values(), ids=lambda spec: spec.name)


def damaged(spec, count):
    """The file's contents with some bytes changed, cut short, or all random."""
    rng = random.Random(spec.name)
    start = spec.initial.ljust(spec.size, b"\xff")
    start = spec.codec.encode(SEEDS[spec.codec], start) if spec.codec in SEEDS else start
    yield from (b"", b"\x00", start, start + b"\xff", bytes(len(start)), b"\xff" * len(start))
    for _ in range(count):
        data = bytearray(start)
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(min(len(data), rng.choice([4, 20, 255])))
            data[place] = rng.choice([0, 1, 7, 0x1B, 0x80, 0x81, 0x82, 0xFF, rng.randrange(256)])
        yield bytes(data)
        yield bytes(data[: rng.randrange(len(data))])
        yield rng.randbytes(len(start))


@each_codec
def test_any_bytes_decode_to_printable_fields_that_lie_where_they_say(spec):
    for data in damaged(spec, 100):
        decoded = spec.codec.decode(data)
        assert decoded.raw == data
        assert decoded.summary == printable(decoded.summary)
        assert spec.codec.line(data) == decoded.line
        for field in decoded.fields:
            assert data[field.offset : field.offset + len(field.raw)] == field.raw
            assert field.text == printable(field.text)
            assert field.name not in RESERVED


@each_codec
def test_a_value_that_valid_contents_already_have_changes_no_byte(spec):
    for data in damaged(spec, 40):
        decoded = spec.codec.decode(data)
        for field in decoded.fields if decoded.valid else ():
            assert spec.codec.encode({field.name: field.text}, data) == data, (data.hex(), field)
        if decoded.valid and isinstance(spec.codec, ListCodec):
            entries = spec.codec.entries(data)
            assert [spec.codec.entry(text) for text in entries] == entries
            assert spec.codec.encode(entries, data) == data


@each_codec
def test_any_text_is_written_or_refused_in_words(spec):
    contents = list(damaged(spec, 1))
    names = list({field.name: 0 for field in spec.codec.decode(contents[2]).fields})[:7]
    names = spec.codec.names() if isinstance(spec.codec, Layout) else names
    values = [
        *TEXTS,
        [],
        [["1"]],
        {"nonsense": "1"},
        *({name: text} for name in names for text in [*TEXTS, []]),
    ]
    for data in contents:
        for value in values:
            with suppress(InputError):
                assert len(spec.codec.encode(value, data)) >= len(data)
