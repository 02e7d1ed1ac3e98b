"""`import` and `export` on small dumps, built-in cards and bad input."""

import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.cli import usimemu
from support.dumps import SMALL, block, ef, recorded_files
from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.auth.sqn import empty_slots
from usimemu.coding.keys import PIN1, Pin
from usimemu.coding.path import MF, USIM
from usimemu.errors import InputError
from usimemu.storage.dumps.clone import MAX_BYTES, clone, read_dump
from usimemu.storage.dumps.fsdump import read_json
from usimemu.storage.dumps.script import read_script
from usimemu.storage.dumps.writer import FORMATS, write_card
from usimemu.storage.images.image import read_image
from usimemu.storage.profiles.loader import built_in_profiles, load_profile

VERIFY = "002000010831323334ffffffff"
SMALL_CARD = clone(read_script(SMALL, "small")).data
FSDUMP = write_card(SMALL_CARD, "fsdump")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dump").write_text(SMALL)


def answers(*commands):
    return usimemu("apdu", "--card", "card.usim", *commands).stdout.lower().split()


def test_another_vendors_card_keeps_its_files_and_its_pin_state():
    usimemu("import", "dump", "card.usim")
    assert answers(
        "00a4080c047f666f01", "00b2010402", VERIFY, "00dc000302aaaa", "00b2010402", "00b2030402"
    ) == [*("9000", "6982", "9000", "9000", "aaaa9000", "02029000")]
    assert answers(
        "00a4080c047f666f02", "80cb0080029f20", "00c0000004", "80db008003810107", "80cb0080015c", "00c0000006"
    ) == [*("9000", "6104", "9f2001ff9000", "9000", "6106", "5c04809f20819000")]
    # The new object has 3 bytes: 12 are in use, and 52 are free.
    assert answers("00a40804047f666f02", "00c0000021")[1:] == [
        ef("6f02", "7921", 12, "8c03030000", "a50783020034840101") + "9000"
    ]


def test_the_summary_says_what_was_lacking_and_options_supply_it(tmp_path):
    text = usimemu("import", "dump", "card.usim").stdout
    assert all(word in text for word in ("ATR", "--ki", "--opc", "--pin", "--adm", "6982", "MF/EF_PL"))
    assert "88888888" not in text
    usimemu("import", "dump", "card.usim", status=2)
    assert "88888888" in usimemu("import", "dump", "card.usim", "--force", "--show-secrets").stdout
    options = ["--ki", "11" * 16, "--opc", "22" * 16, "--pin", "0000", "--puk", "0" * 8, "--adm", "0" * 8]
    text = usimemu("import", "dump", "card.usim", "--force", "--atr", "3B 00", *options).stdout
    assert "ATR" not in text and "(--" not in text
    data = read_image(tmp_path / "card.usim").data
    assert (data.atr, data.credentials.k, data.pins[PIN1].value[:4]) == (b"\x3b\x00", b"\x11" * 16, b"0000")


def test_lacking_contents_stay_lacking_until_they_are_written():
    def exported():
        return recorded_files(usimemu("export", "--format", "fsdump").stdout)["MF/EF.PL"].body

    usimemu("import", "dump", "card.usim")
    assert exported() is None
    assert "known: no" in usimemu("export").stdout
    usimemu("write", "MF/EF_PL", "--hex", "656effff")
    assert exported() == "656effff"


def test_lacking_contents_get_no_verdict(tmp_path):
    usimemu("new", "case.usim", "--case", "27.5")
    dump = json.loads(usimemu("export", "--card", "case.usim", "--format", "fsdump").stdout)
    for entry in dump["files"].values():
        if entry.pop("body", None):
            entry["error"] = {"sw_actual": "6982"}
    (tmp_path / "dump").write_text(json.dumps(dump))
    usimemu("import", "dump", "card.usim")
    usimemu("verify", "--expect", "27.5", status=3)


@pytest.mark.parametrize("text", [SMALL, FSDUMP], ids=["script", "fsdump"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings_line_ends_and_the_shells_banner(tmp_path, text, encoding):
    (tmp_path / "dump").write_bytes(("Welcome!\n" + text).replace("\n", "\r\n").encode(encoding))
    assert read_dump(tmp_path / "dump").data.contents == SMALL_CARD.contents


def test_a_dump_of_one_directory_gets_those_above(tmp_path):
    (tmp_path / "dump").write_text(
        SMALL[SMALL.index("# directory: MF/DF.ACME/EF.LOG") : SMALL.index("# Export")]
    )
    dump = read_dump(tmp_path / "dump")
    assert MF in dump.data.files
    assert [remark.split()[1] for remark in dump.remarks] == ["end:", "header", "header"]


def test_an_fsdump_that_stopped_early_is_reported(tmp_path):
    (tmp_path / "dump").write_text("# Stopping early here due to exception: ...\n#\n" + FSDUMP)
    assert "files may be missing" in usimemu("import", "dump", "card.usim").stdout


def test_a_ber_tlv_file_that_was_not_read_keeps_its_recorded_size(tmp_path):
    (tmp_path / "dump").write_text(SMALL[: SMALL.index("delete_all")] + "# bad file: got 6982\n")
    usimemu("import", "dump", "card.usim")
    header = recorded_files(SMALL)["MF/DF.ACME/EF.OBJECTS"].header
    assert answers("00a40804047f666f02", "00c0000021") == ["6121", header + "9000"]


def test_a_deactivated_file_without_a_header_carries_over(tmp_path):
    bad = "# directory: MF/EF.UMPC (3f00/2f08)\n# bad file: Expected 9000 and got 6283\n"
    (tmp_path / "dump").write_text(SMALL + bad)
    usimemu("import", "dump", "card.usim")
    assert answers("00a4000c022f08") == ["6283"]


def _with_file(entry):
    return json.dumps({"files": {"MF/EF.ICCID": entry}})


BAD = {
    "empty": ("", "neither"),
    "profile": ("format: 1\nbase: default\n", "new --profile"),
    "decoded script": (SMALL.replace("update_binary 9", "update_binary_decoded '{}' 9"), "without --json"),
    "decoded json": (
        _with_file({"fcp_raw": ef("2fe2", "4121", 1), "body": {"iccid": "1"}}),
        "without --json",
    ),
    "short file": (SMALL.replace("98001032", ""), "line 5: EF.ICCID: its header announces 10 bytes, but 6"),
    "lost record": (SMALL.replace("update_record 2 0202\n", ""), "3 records, but 2"),
    "no hex": (SMALL.replace("98001032", "9800103g"), "line 9: EF.ICCID: the data is not hex"),
    "wrong command": (SMALL.replace("update_binary", "update_record"), "expected update_binary"),
    "cut script": (SMALL[: SMALL.index("# RAW", 200)], "cut off"),
    "cut json": (FSDUMP[:400], "not valid JSON"),
    "other json": ('{"a": 1}', "no fsdump"),
    "wrong type": (_with_file({"fcp_raw": 5}), "MF/EF.ICCID"),
    "nested": ('{"a":' + "[" * 200_000, "nested too deeply"),
    "deep path": (block("MF/X", "3f00" + "/7f10" * 20, "6200"), "8 levels"),
    "many files": (json.dumps({"files": dict.fromkeys(range(5000))}), "limit is 4096"),
    "large files": (
        "".join(block("MF/X", f"3f00/{n:04x}", ef(f"{n:04x}", "4121", 65535)) for n in range(60)),
        "3 MB",
    ),
    "name with a command": (FSDUMP.replace("EF.LOG", "EF.LOG\\nreset"), "not the name"),
    "newer": (FSDUMP.replace('"format": 1', '"format": 2'), "upgrade"),
}


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_dump_is_refused_with_its_cause(tmp_path, kind):
    (tmp_path / "dump").write_text(BAD[kind][0])
    message = usimemu("import", "dump", "card.usim", status=2).stderr
    assert BAD[kind][1] in message and "dump" in message
    assert not (tmp_path / "card.usim").exists()


def test_a_huge_dump_is_refused(tmp_path):
    with (tmp_path / "dump").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "16 MB" in usimemu("import", "dump", "card.usim", status=2).stderr


@given(
    st.booleans(),
    st.lists(st.tuples(st.floats(0, 1), st.text('0123456789af/"{}[]: \n', max_size=3)), max_size=3),
)
def test_a_damaged_dump_is_refused_or_gives_a_card_that_can_be_exported(script, edits):
    text = SMALL if script else FSDUMP
    for share, new in edits:
        at = int(share * len(text))
        text = text[:at] + new + text[at + len(new) :]
    with suppress(InputError):
        data = clone((read_script if script else read_json)(text, "dump")).data
        assert all(write_card(data, form) for form in FORMATS)


@pytest.mark.parametrize("name", built_in_profiles())
def test_a_built_in_card_comes_back_from_its_profile(tmp_path, name):
    data = load_profile(name).data
    (tmp_path / "card.yaml").write_text(write_card(data, "profile"))
    assert load_profile(tmp_path / "card.yaml").data == data


@pytest.mark.parametrize("form", FORMATS)
def test_unusual_secrets_and_texts_survive(tmp_path, form):
    data = load_profile().data
    constants = MilenageConstants(r=(1, 2, 3, 4, 5))
    data.credentials = Credentials(
        "milenage", bytes(16), op=bytes(range(16)), constants=constants, res_length=4
    )
    data.pins[PIN1] = replace(data.pins[PIN1], tries=1, puk_tries=4)
    data.pins[0x0B] = Pin(b"\x00: #\"'\n\xff")
    data.sqn[USIM] = b"\x01" * len(empty_slots(data.sqn_policy))
    data.put(MF.child(0x7F20, 0x6F46), b"\x00a\nb: #\r".ljust(17, b"\xff"))  # EF_SPN
    (tmp_path / "card.yaml").write_text(write_card(data, form))
    again = (load_profile if form == "profile" else read_dump)(tmp_path / "card.yaml").data
    for part in ("credentials", "pins", "sqn", "sqn_policy", "contents", "atr"):
        assert getattr(again, part) == getattr(data, part)


@pytest.mark.parametrize("profile", ["lab", "gsm-sim"])
@pytest.mark.parametrize(("file", "start"), [("a.yaml", "format: 2"), ("a.script", "# A"), ("a.JSON", "{")])
def test_export_goes_by_the_suffix_and_gives_the_same_card(tmp_path, profile, file, start):
    usimemu("new", "card.usim", "--profile", profile, "--pin", "4321")
    usimemu("export", "-o", file)
    assert (tmp_path / file).read_text().startswith(start)
    assert (tmp_path / file).stat().st_mode & 0o777 == 0o600
    usimemu(*(("new", "b.usim", "--profile", file) if file == "a.yaml" else ("import", file, "b.usim")))
    usimemu("diff", "card.usim", "b.usim")


def test_neither_command_overwrites_its_source(tmp_path):
    usimemu("import", "dump", "dump", "--force", status=2)
    usimemu("import", "dump", "card.usim")
    assert "--card card.usim" in usimemu("export", "card.usim", status=2).stderr
    assert read_image(tmp_path / "card.usim").data == read_dump(tmp_path / "dump").data
