"""The image: what lasts, who may write, and what is refused."""

import sqlite3
from contextlib import closing

import pytest

from support.cards import SELECT_USIM, VERIFY_ADM, card_data, pin
from support.cli import usimemu
from usimemu.card.uicc import Card
from usimemu.storage.images.image import JOURNAL_WRITES, Image, create_image, read_image
from usimemu.storage.profiles.loader import built_in_profiles, load_profile

CHALLENGE = (
    "00880081221023553cbe9637a89d218ae64dae47bf351055f328b43577b9b94a9ffac354dfafb3"  # TS 35.208, set 1
)


@pytest.fixture
def image(tmp_path):
    create_image(tmp_path / "card.usim", card_data(pin="2468"))
    return tmp_path / "card.usim"


def session(image, *commands):
    return usimemu("apdu", "--card", image, *commands).stdout.split()


@pytest.mark.parametrize("profile", built_in_profiles())
def test_a_card_comes_back_whole(profile, tmp_path):
    data = load_profile(profile).data
    create_image(tmp_path / "card.usim", data)
    assert read_image(tmp_path / "card.usim").data == data


def test_counters_sequence_numbers_and_files_outlast_the_session(image):
    verify = "0020000108" + pin("2468")
    first = [
        verify,
        SELECT_USIM,
        CHALLENGE,
        "00d68d000332f410",
        VERIFY_ADM,
        "00040000026f7e",
        "0020008108" + pin("0000"),
    ]
    assert session(image, *first) == ["9000", "9000", "6135", "9000", "9000", "9000", "63c2"]
    second = [verify, SELECT_USIM, CHALLENGE, "00b08d0003", "00b08b0001", "0020008100"]
    assert session(image, *second) == ["9000", "9000", "6110", "32f4109000", "6984", "63c2"]


def test_at_rest_it_is_one_private_file(image):
    session(image, SELECT_USIM)
    usimemu("show", "--card", image)
    assert list(image.parent.iterdir()) == [image]
    assert image.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("command", [["fplmn", "clear"], ["apdu", SELECT_USIM], ["prepare", "27.5"]])
def test_a_second_writer_is_refused_in_words_and_readers_are_not(image, command):
    with Image(image):
        assert "in use by another writer" in usimemu(*command, "--card", image, status=3).stderr
        usimemu("new", image, "--force", status=3)
        assert usimemu("read", "imsi", "--hex", "--card", image).stdout == "080910101032547698\n"
    usimemu(*command, "--card", image)


def test_the_journal_is_bounded_and_loses_no_contents(tmp_path):
    create_image(image := tmp_path / "card.usim", card_data())
    sizes = []
    for _ in range(3):
        with Image(image) as store:
            card = Card(store.data, store)
            card.transmit(bytes.fromhex(SELECT_USIM))
            for number in range(JOURNAL_WRITES + 7):
                assert card.transmit(bytes([0, 0xD6, 0x8D, number % 12, 1, number % 251])) == b"\x90\x00"
        snapshot = read_image(image)
        assert snapshot.data == store.data and len(snapshot.writes) <= JOURNAL_WRITES
        sizes.append(image.stat().st_size - sum(len(chunk.data) for chunk in snapshot.traffic))
    assert sizes[2] < sizes[0] * 1.5  # free pages vary; keeping every write would give nearly 3


def test_a_full_disk_gives_6581_and_keeps_the_old_contents(tmp_path):
    create_image(image := tmp_path / "card.usim", card_data())
    with Image(image) as store:
        card = Card(store.data, store)
        store._db.execute("PRAGMA max_page_count = 1")  # SQLite's own way to say that the disk is full
        card.transmit(bytes.fromhex("00a4080c047f206f7b"))
        answers = [card.transmit(bytes([0, 0xD6, 0, 0, 1, number])).hex() for number in range(200)]
        last = answers.index("6581") - 1
        assert card.transmit(bytes.fromhex("a0d6000001ff")).hex() == "9240"
        assert card.transmit(bytes.fromhex("00b0000001")) == bytes([last, 0x90, 0])
    assert usimemu("read", "fplmn", "--hex", "--card", image).stdout.startswith(f"{last:02x}ff")


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:8192]), "truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:50]), "truncated"),
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: path.write_text("imsi: 001010123456789\n" * 40), "no SQLite file"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "another program's"),
        (lambda path: run_sql(path, "PRAGMA user_version = 3"), "upgrade usimemu"),
        (lambda path: run_sql(path, "DROP TABLE pins"), "damaged"),
        (lambda path: run_sql(path, "UPDATE files SET contents = x'00' WHERE contents NOT NULL"), "damaged"),
    ],
)
def test_a_bad_image_is_named_with_its_cause_and_left_alone(image, damage, words):
    damage(image)
    before = image.read_bytes()
    for command in (
        ["show", "--card"],
        ["fplmn", "clear", "--card"],
        ["serve"],
        ["verify", "--expect", "27.5", "--card"],
    ):
        message = usimemu(*command, image, status=2).stderr
        assert str(image) in message and words in message
    assert image.read_bytes() == before and list(image.parent.iterdir()) == [image]


def test_new_never_overwrites_by_itself(image):
    before = image.read_bytes()
    assert "--force" in usimemu("new", image, status=2).stderr
    usimemu("new", image, "--force", "--imsi", "12", status=2)
    assert image.read_bytes() == before
