"""What an image keeps of commands and power, its migration, and whose log lies beside it."""

import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from support.cards import SELECT_USIM, card_data, pin
from support.cli import usimemu
from usimemu.card.uicc import Card
from usimemu.conformance.evidence import of_image, records_of
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.files.history import Event
from usimemu.storage.images import image as image_module
from usimemu.storage.images.image import Image, create_image, read_image
from usimemu.storage.images.traffic import TRAFFIC_BYTES

RELEASED = Path(__file__).parent.parent / "released"
FORBID = "00d68d000332f410"


@pytest.fixture
def image(tmp_path):
    create_image(tmp_path / "card.usim", card_data())
    return tmp_path / "card.usim"


def send(store, *commands):
    card = Card(store.data, store)
    return [card.transmit(bytes.fromhex(command)).hex() for command in commands]


def killed(image, target, *commands):
    """`target` and its log become what a server that is killed after `commands` leaves."""
    with Image(image) as store:
        send(store, SELECT_USIM, FORBID, *commands)
        store.flush()
        for suffix in ("", "-wal"):
            shutil.copy(f"{image}{suffix}", f"{target}{suffix}")
    return Path(f"{target}-wal")


def test_commands_power_and_times_are_kept_with_pins_masked(image):
    began = time.time()
    with Image(image) as store:
        card = Card(store.data, store)
        card.reset(Event.POWER_ON)
        answers = [
            card.transmit(bytes.fromhex(each)) for each in (SELECT_USIM, "0020008108" + pin("97531"), FORBID)
        ]
        card.reset(Event.POWER_OFF)
    records = list(records_of(read_image(image)))
    assert [type(record).__name__ for record in records] == ["Reset", *["Exchange"] * 3, "PowerOff"]
    assert [record.response for record in records[1:4]] == answers
    assert records[2].command.hex() == "0020008108" + "2a" * 8 and b"97531" not in image.read_bytes()
    assert began <= records[0].time <= records[-1].time <= time.time()


def test_a_command_that_writes_nothing_reaches_a_reader_without_a_commit_of_its_own(image):
    with Image(image) as store:
        send(store, SELECT_USIM)
        commits = store._db.total_changes
        send(store, *["80f2000c00"] * 500)
        deadline = time.monotonic() + 10
        while len(list(records_of(read_image(image)))) < 502 and time.monotonic() < deadline:
            time.sleep(0.05)
        assert read_image(image).has_every_command and time.monotonic() < deadline
        assert store._db.total_changes - commits < 50


def test_the_commands_are_bounded(image):
    with Image(image) as store:
        send(store, SELECT_USIM, *["00aa0000ff" + "00" * 255] * (2 * TRAFFIC_BYTES // 260))
    snapshot = read_image(image)
    assert snapshot.has_dropped and not snapshot.has_every_command
    assert image.stat().st_size < 1.3 * TRAFFIC_BYTES


def test_format_1_is_read_as_it_is_and_migrated_by_a_writer(tmp_path):
    image = Path(shutil.copy(RELEASED / "image-1.usim", tmp_path))
    verify = ["verify", "--expect", RELEASED / "case-1.yaml", "--card", image]
    before = read_image(image)
    usimemu(*verify)
    assert image.read_bytes() == (RELEASED / "image-1.usim").read_bytes()
    Image(image).close()
    with closing(sqlite3.connect(image)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (2,)
    assert read_image(image) == before and not before.has_commands
    usimemu(*verify)


def test_a_second_run_shows_in_format_1_by_its_resets(tmp_path):
    image = Path(shutil.copy(RELEASED / "image-1.usim", tmp_path))
    with closing(sqlite3.connect(image)) as db, db:
        db.execute("INSERT INTO journal SELECT NULL, path, start, data, writer, after_reset FROM journal")
    verify = usimemu("verify", "--expect", RELEASED / "case-1.yaml", "--card", image, status=3)
    assert "second run" in verify.stdout


@pytest.mark.parametrize("folds", [False, True])
def test_a_killed_server_s_log_opens_its_own_image_and_no_other(image, tmp_path, monkeypatch, folds):
    monkeypatch.setattr(image_module, "_LOG_BYTES", 3000 if folds else 2**30)
    fresh, target, other = (
        Path(shutil.copy(image, tmp_path / "fresh")),
        tmp_path / "killed",
        tmp_path / "other",
    )
    log = killed(image, target, *[FORBID] * 20)
    killed(image, other)
    own, logged = target.read_bytes(), log.read_bytes()
    for stranger in (fresh, other):
        shutil.copy(stranger, target)
        for command in (["verify", "--expect", "27.5"], ["fplmn", "clear"]):
            assert "does not belong" in usimemu(*command, "--card", target, status=2).stderr
        assert (target.read_bytes(), log.read_bytes()) == (stranger.read_bytes(), logged)
    target.write_bytes(own)
    assert len(read_image(target).writes) == 21
    usimemu("apdu", "--card", target, SELECT_USIM)
    assert len(read_image(target).writes) == 21 and not log.exists()


def test_an_image_without_its_log_is_refused_until_its_owner_gives_the_log_up(image, tmp_path):
    log = killed(image, target := tmp_path / "copy")
    log.unlink()
    before = target.read_bytes()
    assert "without its log" in usimemu("show", "--card", target, status=2).stderr
    assert target.read_bytes() == before and not log.exists()
    log.touch()
    assert read_image(target).writes == []


def test_a_new_image_keeps_the_log_that_a_moved_one_left_behind(image, tmp_path):
    log = killed(image, target := tmp_path / "card")
    moved = target.rename(tmp_path / "moved")
    usimemu("new", target)
    assert read_image(target).writes == []
    Path(f"{log}.1").rename(f"{moved}-wal")
    assert len(read_image(moved).writes) == 1


def test_format_1_has_no_mark_of_a_session_without_writes(tmp_path):
    def verdict(case):
        usimemu("new", image := tmp_path / case, "--case", case)
        usimemu("run", case, "--card", image)
        snapshot = read_image(image)
        writes = [each._replace(position=None) for each in snapshot.writes]
        return judge(load_case(case), of_image(snapshot._replace(traffic=[], writes=writes), case))

    assert verdict("11.2").verdict == "pass"
    assert "format 1" in verdict("9.2.1.2.5").doubts[0]


def test_a_log_that_another_program_folded_in_is_not_missed(image, tmp_path):
    log = killed(image, target := tmp_path / "copy")
    with closing(sqlite3.connect(target)) as db:
        db.execute("PRAGMA integrity_check").fetchall()
    assert not log.exists() and len(read_image(target).writes) == 1
