"""Clones of physical cards, against what those cards answered."""

from functools import cache

import pytest

from support.dumps import DUMPS, recorded_files
from usimemu.coding.path import DF_GSM, USIM
from usimemu.storage.dumps.clone import read_dump
from usimemu.storage.dumps.writer import FORMATS, write_card
from usimemu.storage.images.image import create_image, read_image
from usimemu.storage.profiles.loader import load_profile
from usimemu.terminal.client import exchange
from usimemu.terminal.virtual import VirtualLink

GR1, SJS1, SJA2, SJA5, SJA5_NO_ADM = DUMPS
ADM = "3838383838383838"
_read = cache(read_dump)


@pytest.fixture
def dumps(shared):
    return shared / "data" / "card-dumps"


class Terminal:
    def __init__(self, data, *, adm=False):
        self.link = VirtualLink.in_memory(data.copy())
        self.cla = "00" if data.uicc else "a0"
        if adm:
            assert self.send(f"20000a08{ADM}") == ("", "9000")

    def send(self, command, cla=None):
        data, status = exchange(self.link, bytes.fromhex((cla or self.cla) + command))
        return data.hex(), f"{status:04x}"

    def select(self, ids):
        for step in ["3f00", *ids]:
            parameters = "0404" if len(step) > 4 else "0004" if self.cla == "00" else "0000"
            answer = self.send(f"a4{parameters}{len(step) // 2:02x}{step}")
        return answer

    def read(self, body):
        """What the selected file holds, in the shape of `body`."""
        if isinstance(body, list):
            return [self.send(f"b2{n + 1:02x}04{len(record) // 2:02x}")[0] for n, record in enumerate(body)]
        if isinstance(body, dict):
            return {} if self.send("cb0080015c", "80") == ("5c00", "9000") else None
        size = len(body) // 2
        return "".join(self.send(f"b0{at:04x}{min(255, size - at):02x}")[0] for at in range(0, size, 255))


@pytest.mark.parametrize(
    (
        "name",
        "headers",
        "bodies",
    ),  # the counts of the dumps' own list of sources, with applets and empty files
    [(GR1, 32, 28), (SJS1, 115, 108), (SJA2, 255, 226), (SJA5, 323, 277), (SJA5_NO_ADM, 323, 262)],
)
def test_every_recorded_answer_comes_back_from_the_image(dumps, tmp_path, name, headers, bodies):
    create_image(tmp_path / "clone.usim", _read(dumps / name).data)
    data = read_image(tmp_path / "clone.usim").data
    assert data == _read(dumps / name).data
    terminal, files = Terminal(data, adm=name != SJA5_NO_ADM), recorded_files((dumps / name).read_text())
    assert (len(files), sum(file.body is not None for file in files.values())) == (headers, bodies)
    for place, file in files.items():
        assert terminal.select(file.ids) == (file.header, "9000"), place
        if file.body is not None:
            assert terminal.read(file.body) == file.body, place


@pytest.mark.parametrize("name", [SJA2, SJA5, SJA5_NO_ADM])
def test_the_clone_refuses_what_the_card_refused(dumps, name):
    terminal = Terminal(_read(dumps / name).data, adm=name != SJA5_NO_ADM)
    refused = {
        place: file for place, file in recorded_files((dumps / name).read_text()).items() if file.status
    }
    assert len(refused) >= 8
    answers = {}
    for place, file in refused.items():
        terminal.select(file.ids)
        statuses = {terminal.send(command)[1] for command in ("b0000001", "b2010400")}
        answers[place] = (statuses - {"6981"} or {terminal.send("cb0080015c", "80")[1]}).pop()
    assert answers == {place: file.status for place, file in refused.items()}


@pytest.mark.parametrize("name", DUMPS)
def test_an_me_writes_its_location_but_not_the_imsi(dumps, name):
    terminal = Terminal(_read(dumps / name).data)
    terminal.cla = "a0"
    terminal.select(["7f20", "6f7e"])
    assert terminal.send("d600000412345678") == ("", "9000")
    terminal.select(["7f20", "6f07"])
    assert terminal.send("d600000108") == ("", "9804")
    if name != GR1:
        terminal.cla = "00"
        terminal.select(["a0000000871002", "6f7e"])
        assert terminal.send("b0000004") == ("12345678", "9000")


def test_a_key_file_wants_adm_for_an_update(dumps):
    terminal = Terminal(_read(dumps / SJA2).data)
    terminal.select(["a515", "6f01"])  # EF_CHV1, with the compact condition 1A
    assert terminal.send("d600000100") == ("", "6982")


def test_files_that_the_cards_keep_apart_are_not_linked(dumps):
    sjs1, sja5 = _read(dumps / SJS1).data, _read(dumps / SJA5).data
    assert sjs1.holder(USIM.child(0x6F73)) == DF_GSM.child(0x6F53)
    assert sjs1.files[USIM.child(0x6F62)].link is None  # EF_HPLMNwAcT
    assert sja5.files[USIM.child(0x6FAD)].link is None


def test_differing_contents_are_never_linked(dumps, tmp_path):
    for name in (SJS1, SJA2):
        text = (dumps / name).read_text()
        imsi = recorded_files(text)["MF/DF.GSM/EF.IMSI"].body
        (tmp_path / name).write_text(text.replace(imsi, "080910101032547698", 1))
        data = read_dump(tmp_path / name).data
        assert data.read(USIM.child(0x6F07)).data.hex() == imsi
        assert data.read(DF_GSM.child(0x6F07)).data.hex() == "080910101032547698"


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("name", DUMPS)
def test_export_and_import_change_nothing(dumps, tmp_path, name, form):
    data, file = _read(dumps / name).data, tmp_path / "export.yaml"
    file.write_text(write_card(data, form))
    assert (load_profile(file) if form == "profile" else read_dump(file)).data == data
    if form != "profile":  # pySim's names are kept, and what the dump lacked is still lacking
        exported = recorded_files(file.read_text().replace("# withheld: ", ""))
        for place, was in recorded_files((dumps / name).read_text()).items():
            if was.header:
                assert (exported[place].header, exported[place].body) == (was.header, was.body), place
