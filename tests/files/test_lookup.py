import pytest
from hypothesis import given
from hypothesis import strategies as st

from usimemu.coding.path import DF_GSM, DF_TELECOM, ISIM, MF, USIM, FilePath
from usimemu.errors import InputError
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.codec import RAW
from usimemu.files.lookup import codec_of, find, full_name, is_secret, name_of, path_of


@pytest.mark.parametrize("text", ["EF_FPLMN", "EF.FPLMN", "EFFPLMN", "fplmn", " ef fplmn ", "6F7B", "0x6f7b"])
def test_every_spelling_gives_the_usim_first(text):
    assert find(text) == [USIM.child(0x6F7B), DF_GSM.child(0x6F7B)]


@pytest.mark.parametrize(
    ("text", "paths"),
    [
        ("DF_GSM/EF_Kc", [DF_GSM.child(0x6F20)]),
        ("3F00/7F20/6F20", [DF_GSM.child(0x6F20)]),
        ("/7f20/kc", [DF_GSM.child(0x6F20)]),
        ("kc", [USIM.child(0x5F3B, 0x4F20), DF_GSM.child(0x6F20)]),
        ("usim/kc", [USIM.child(0x5F3B, 0x4F20)]),
        ("usim/loci", [USIM.child(0x6F7E)]),
        ("MF/ADF.USIM/EF.IMSI", [USIM.child(0x6F07)]),
        ("7FFF/6F07", [USIM.child(0x6F07), ISIM.child(0x6F07)]),
        ("3F00/7FFF/6F7E", [USIM.child(0x6F7E)]),
        ("A0000000871002/6F07", [USIM.child(0x6F07)]),
        ("3f00/a0000000871002ffffffff8907090000/6f07", [USIM.child(0x6F07)]),
        ("EFAD", [USIM.child(0x6FAD), DF_GSM.child(0x6FAD), ISIM.child(0x6FAD)]),
        ("arr", [MF.child(0x2F06), USIM.child(0x6F06), DF_TELECOM.child(0x6F06), ISIM.child(0x6F06)]),
        ("telecom/adn", [DF_TELECOM.child(0x6F3A)]),
        ("DF.GSM-ACCESS", [USIM.child(0x5F3B)]),
        ("3F00", [MF]),
        ("3F00/A515/6F20", [MF.child(0xA515, 0x6F20)]),
        ("usim/6F99", [USIM.child(0x6F99)]),
    ],
)
def test_paths(text, paths):
    assert find(text) == paths


def test_an_unknown_identifier_is_sought_where_its_first_byte_suggests():
    assert path_of("6F99") == USIM.child(0x6F99)
    assert path_of("7F99/6F01") == MF.child(0x7F99, 0x6F01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("EF_FPLNM", "did you mean 'EF_FPLMN'"),
        ("usim/lcoi", "did you mean 'EF_LOCI'"),
        ("DF_GSM/EF_EPSLOCI", "did you mean 'ADF_USIM/EF_EPSLOCI'"),
        ("EF_qqqq", "no file is called 'EF_qqqq'"),
        ("3F00/A516/key", "four hex digits"),
        ("/", "no file is named"),
    ],
)
def test_an_unknown_name_is_refused_with_help(text, message):
    with pytest.raises(InputError, match=message):
        find(text)


def test_names():
    paths = [MF, MF.child(0x2FE2), DF_GSM.child(0x6F20), USIM.child(0x5F3B, 0x4F20), USIM.child(0x6F99)]
    assert [name_of(path) for path in paths] == ["MF", "EF_ICCID", "EF_Kc", "EF_Kc", "6F99"]
    assert [full_name(path) for path in paths] == [
        "MF",
        "MF/EF_ICCID",
        "DF_GSM/EF_Kc",
        "ADF_USIM/DF_GSM-ACCESS/EF_Kc",
        "ADF_USIM/6F99",
    ]
    assert codec_of(paths[-1]) is RAW
    assert is_secret(path_of("DCK"))
    assert not is_secret(paths[-1])


def test_the_full_name_of_a_known_file_finds_it_alone():
    assert [path for path in (*DFS, *EFS) if find(full_name(path)) != [path]] == []


@given(
    st.sampled_from([b"", USIM.aid, USIM.aid + b"\x01", b"\x7f\x20"]) | st.binary(max_size=16),
    st.lists(st.sampled_from([0x3F00, 0x7FFF, 0xEFAD, 0x7F20, 0x6F07]) | st.integers(0, 0xFFFF), max_size=3),
)
def test_the_full_name_of_any_path_finds_it_alone(aid, ids):
    path = FilePath(aid, tuple(ids))
    assert find(full_name(path)) == [path]


@pytest.mark.parametrize(
    ("text", "name"), [("EF_EXT1", "DF_TELECOM/EF_EXT1"), ("4F4A", "ADF_USIM/DF_WLAN/EF_WLRPLMN")]
)
def test_a_phone_books_own_files_are_the_last_choice(text, name):
    assert full_name(path_of(text)) == name
