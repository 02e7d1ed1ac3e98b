"""Profiles, and the YAML beneath them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.cards import card_data
from usimemu.errors import InputError
from usimemu.files.catalogue.index import EFS, SERVICE_TABLES
from usimemu.files.codecs.services import services_on
from usimemu.files.lookup import full_name, path_of
from usimemu.storage.profiles.loader import load_profile

PROFILE = """format: 1
description: Café
base: default
auth: {ki: 00112233445566778899aabbccddeeff}
files:
  EF_IMSI: 001010000000007
  EF_FPLMN: {hex: 32f410, size: 15}
"""


def load(tmp_path, data):
    (tmp_path / "p.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_profile(tmp_path / "p.yaml").data


def test_a_profile_changes_its_base(tmp_path):
    data = load(tmp_path, PROFILE)
    assert (
        data.read(path_of("DF_GSM/EF_IMSI")).data.hex() == "080910100000000070"
    )  # the leading zeros survive
    assert data.read(path_of("ADF_USIM/EF_FPLMN")).data.hex() == "32f410" + "ff" * 12
    assert (data.credentials.k[:2], data.credentials.opc) == (b"\x00\x11", card_data().credentials.opc)


@pytest.mark.parametrize(
    "saved",
    [
        PROFILE.encode("utf-8-sig"),
        PROFILE.encode("utf-16"),
        PROFILE.encode("utf-16-be"),
        PROFILE.replace("\n", "\r\n").encode("utf-16"),
        PROFILE.upper(),
        PROFILE.lower(),
        PROFILE.replace("32f410", "32 F4 10"),
        PROFILE.replace("32f410", "32:f4:10"),
        PROFILE.replace("32f410", "0x32F410").replace("ki: ", "ki: 0x"),
        PROFILE.replace("32f410", "0x32 0xF4 0x10"),
    ],
)
def test_the_same_profile_however_it_was_saved(tmp_path, saved):
    assert load(tmp_path, saved) == load(tmp_path, PROFILE)


@pytest.mark.parametrize(
    "name", ["default", "gsm-sim", "test-usim", "31.121-default", "31.121-eutran", "31.121-5g"]
)
def test_a_built_in_card_has_its_mandatory_files_and_those_of_its_services(name):
    data = load_profile(name).data
    for path, spec in EFS.items():
        top = path._replace(ids=() if path.aid else path.ids[:1])
        table = data.read(SERVICE_TABLES[top]) if top in SERVICE_TABLES and top in data.files else None
        switched_on = table and services_on(SERVICE_TABLES[top], table.data) & set(spec.services)
        if switched_on or (spec.mandatory and path.parent in data.files and name != "gsm-sim"):
            assert path in data.files, full_name(path)


BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join(['*' + old] * 9)}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("base: default\nfils: {}", "line 2: unknown key 'fils'; did you mean 'files'"),
        ("base: defualt", "did you mean 'default'"),
        ("base: p.yaml", "circle"),
        ("format: 3", "upgrade usimemu"),
        ("base: default\nfiles:\n  EF_IMSII: 1", "line 3: .*EF_IMSI"),
        ("base: default\nfiles:\n  EF_IMSI: 12", "line 3: .*not an IMSI"),
        ("base: default\nfiles:\n  EF_FPLMN: {hex: 32f41032f420, size: 3}", "need 6 bytes"),
        ("base: default\nfiles:\n  EF_FPLMN: {hex: 32f410, sise: 3}", "did you mean 'size'"),
        ("base: default\nfiles:\n  EF_IMSI: 001010000000001\n  EF_IMSI: 001010000000002", "line 4: .*twice"),
        ("base: default\nauth: {ki: 0011}", "K has 2 bytes"),
        ("base: default\npins: {ADM1: 1234567}", "lost leading zero"),
        ("base: default\natr: 00", "an ATR has"),
        ("base: [default", "not valid YAML"),
        ("- a\n- b", "not a profile"),
        ("a: &a [*a]", "no finished anchor"),
        (BOMB, "limit"),
        ("a: " + "[" * 100_000, "limit|nesting"),
        ("#" * 9_000_000, "limit"),
        (b"base: d\xe9fault", "not UTF-8"),
    ],
    ids=range(19),
)
def test_a_bad_profile_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words) as caught:
        load(tmp_path, text)
    assert "p.yaml" in str(caught.value)


KEYS = [
    "hex",
    "value",
    "size",
    "records",
    "record_length",
    "structure",
    "link",
    "fcp",
    "aid",
    "sfi",
    "access",
    "absent",
    "security",
]
WORDS = [
    "0",
    "3",
    "300",
    "ff",
    "[]",
    "[00, 01]",
    "{read: ALW}",
    "linear",
    "ber-tlv",
    "directory",
    "EF_LOCI",
    "DF_GSM",
    "yes",
    "6200",
    "''",
]
FILES = [
    "EF_LOCI",
    "EF_ADN",
    "MF",
    "ADF_USIM",
    "3F00/7F20/6F01",
    "3F00/2FE2/0001",
    "EF_UST",
    "EF_ARR",
    "EF_DIR",
]


@given(
    st.dictionaries(
        st.sampled_from(FILES),
        st.dictionaries(st.sampled_from(KEYS), st.sampled_from(WORDS), max_size=3),
        max_size=2,
    )
)
def test_any_definition_gives_a_sound_card_or_an_input_error(files):
    text = ", ".join(
        f"{name}: {{{', '.join(f'{k}: {v}' for k, v in keys.items())}}}" for name, keys in files.items()
    )
    try:
        data = card_data(f"base: default\nfiles: {{{text}}}")
    except InputError as error:
        assert "line" in str(error)
    else:
        assert all(len(data.read(path).data) <= data.files[path].header.size for path in data.contents)
