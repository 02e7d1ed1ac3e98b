"""`diff`, and the snapshot of a card that is reached by APDUs alone."""

import json

import pytest

from support.cli import usimemu
from usimemu.coding.keys import ADM1
from usimemu.coding.path import MF, USIM
from usimemu.storage.dumps.clone import read_dump
from usimemu.storage.personalise import personalise
from usimemu.storage.profiles.loader import load_profile
from usimemu.terminal.client import CardClient
from usimemu.terminal.diff import compare_cards
from usimemu.terminal.keys import present_adm
from usimemu.terminal.snapshot import CardSnapshot, take_snapshot
from usimemu.terminal.virtual import VirtualLink


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Plastic:
    """A link that does not show that its card is virtual."""

    name = "plastic"

    def __init__(self, data):
        link = VirtualLink.in_memory(data.copy())
        self.atr, self.reset, self._link, self.instructions = link.atr, link.reset, link, set()

    def transmit(self, command):
        self.instructions.add(command[1])
        return self._link.transmit(command)


def differences(*options, b="b.usim"):
    found = json.loads(usimemu("diff", "a.usim", b, "--json", *options, status=1).stdout)
    assert found["same"] is False
    return {(each["path"], each["field"]): (each["a"], each["b"]) for each in found["differences"]}


def test_only_the_changed_field_shows():
    usimemu("new", "a.usim")
    usimemu("new", "b.usim")
    assert usimemu("diff", "a.usim", "b.usim").stdout == ""
    usimemu("write", "ADF_USIM/EF_LOCI", "tmsi=32547698", "--card", "b.usim")
    found = differences()
    assert set(found) == {("DF_GSM/EF_LOCI", "tmsi"), ("ADF_USIM/EF_LOCI", "tmsi")}
    assert "32547698" in found["DF_GSM/EF_LOCI", "tmsi"][1]


@pytest.mark.parametrize("profile", ["default", "sysmoISIM-SJA2"])
def test_secrets_are_masked(profile):
    usimemu("new", "a.usim", "--profile", profile)
    usimemu("new", "b.usim", "--profile", profile, "--ki", "77" * 16, "--adm", "77777777")
    assert set(differences().values()) == {("********", "********")}
    assert "7777" not in usimemu("diff", "a.usim", "b.usim", status=1).output
    assert differences("--show-secrets")["card", "pins ADM1 value"] == ("88888888", "77777777")


def test_headers_and_missing_files_show(tmp_path):
    changes = "{EF_FPLMN: {size: 15}, EF_SPN: {absent: yes}, EF_Keys: {active: no}, MF/2F99: {hex: 01}}"
    (tmp_path / "b.yaml").write_text(f"base: default\nfiles: {changes}")
    usimemu("new", "a.usim")
    usimemu("new", "b.usim", "--profile", "b.yaml")
    found = differences()
    assert found["ADF_USIM/EF_FPLMN", "size"] == ("12", "15")
    assert found["ADF_USIM/EF_SPN", "file"] == ("present", None)
    assert found["ADF_USIM/EF_Keys", "active"] == ("yes", "no")
    assert found["MF/2F99", "file"] == (None, "present")


def test_any_changed_byte_shows():
    data = load_profile("lab").data
    files = [path for path, contents in data.contents.items() if contents]
    for place in (0, -1):
        other = data.copy()
        for path in files:
            contents = bytearray(data.contents[path])
            contents[place] ^= 0x80
            other.contents[path] = bytes(contents)
        found = compare_cards(CardSnapshot(data), CardSnapshot(other)).differences
        assert len({each.where for each in found}) == sum(data.holder(path) in files for path in data.files)


def test_one_key_never_goes_to_two_physical_cards():
    assert "a try" in usimemu("diff", "pcsc:0", "pcsc:1", "--adm", "88888888", status=2).stderr


@pytest.mark.parametrize("profile", ["lab", "gsm-sim", "sysmoISIM-SJA5"])
def test_a_snapshot_only_reads_and_equals_the_card(tmp_path, profile):
    data = load_profile(profile).data
    link = Plastic(data)
    snapshot = take_snapshot(CardClient(link))
    assert link.instructions <= {0xA4, 0xC0, 0xB0, 0xB2, 0xCA, 0xCB}
    assert compare_cards(snapshot, CardSnapshot(data)).differences == []
    for form in ("profile", "pysim", "fsdump"):
        (tmp_path / "out.yaml").write_text(snapshot.export(form))
        again = (load_profile if form == "profile" else read_dump)(tmp_path / "out.yaml").data
        assert compare_cards(snapshot, CardSnapshot(again)).differences == []


def test_what_a_physical_card_hides_is_marked_and_not_compared():
    data = load_profile().data
    personalise(data, pin="1111", adm="11112222")
    client = CardClient(Plastic(data))
    present_adm(client, b"11112222")
    snapshot = take_snapshot(client)
    assert USIM.child(0x6F07) in snapshot.unread and MF.child(0x2FE2) not in snapshot.unread
    assert "ADF_USIM/EF_IMSI" in compare_cards(snapshot, CardSnapshot(data)).not_compared
    assert (
        json.loads(snapshot.export("fsdump"))["files"]["MF/ADF.USIM/EF.IMSI"]["error"]["sw_actual"] == "6982"
    )
    profile = snapshot.export("profile", {ADM1: b"11112222"})
    assert "value: 11112222" in profile and "not that card's: PIN1, PIN2" in profile


def test_export_and_diff_through_a_real_pcscd(pcscd, tmp_path):
    usimemu("new", "a.usim", "--profile", "sysmoISIM-SJA2", "--ki", "77" * 16)
    with pcscd.serving(tmp_path / "a.usim"):
        pcscd.usimemu("export", "--card", "pcsc:0", "--adm", "88888888", "out.json")
        assert "77" * 16 in (tmp_path / "out.json").read_text()
        usimemu("import", "out.json", "b.usim")
        pcscd.usimemu("diff", "b.usim", "pcsc:0")
        assert "2 tries" in pcscd.usimemu("export", "--card", "pcsc:0", "--adm", "00000000", status=1).stderr
        assert (
            "No key was sent"
            in pcscd.usimemu("export", "--card", "pcsc:0", "--adm", "0" * 8, status=1).stderr
        )
