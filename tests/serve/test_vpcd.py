"""`usimemu serve` in a process of its own, against the reader's end of vpcd."""

import json
import random
import signal
import threading

import pytest

from support.cards import SELECT_USIM, pin
from support.cli import usimemu
from support.vpcd import Vpcd
from usimemu.auth.aka import make_vector
from usimemu.auth.registry import algorithm_for
from usimemu.auth.sqn import highest
from usimemu.coding.keys import PIN2
from usimemu.coding.path import USIM
from usimemu.files.lookup import path_of
from usimemu.storage.images.image import read_image
from usimemu.storage.profiles.loader import UICC_ATR


@pytest.fixture
def image(tmp_path):
    usimemu("new", tmp_path / "card.usim")
    return tmp_path / "card.usim"


def test_it_waits_for_vpcd_survives_rubbish_and_reconnects(image):
    with Vpcd(listening=False) as vpcd, vpcd.serving(image) as server:
        assert "serving" in server.stderr.readline() and "waiting for vpcd" in server.stderr.readline()
        vpcd.listener.listen()
        vpcd.accept().connection.sendall(bytes.fromhex("000102 000104"))  # two messages in one segment
        assert vpcd.receive() == UICC_ATR.hex()
        size = vpcd.send("00a40004022fe2")[2:]
        assert vpcd.send("04") == UICC_ATR.hex()  # the presence check keeps the waiting response
        assert vpcd.send("00c00000" + size).endswith("9000")
        for byte in bytes.fromhex("000500b0000001"):
            vpcd.connection.sendall(bytes([byte]))
        assert vpcd.receive() == "989000"
        vpcd.post("")
        assert [vpcd.send(rubbish) for rubbish in ("07", "ffff", "ff" * 65535)] == ["6700"] * 3
        for control in ("00", "01", "02"):
            vpcd.send("00a4000c022fe2")
            vpcd.post(control)
            assert vpcd.send("00b0000001") == "6986"
        vpcd.send("00a4000c022fe2")
        vpcd.connection.sendall(b"\x00\x09\x00")  # and hang up in the middle of a command
        assert vpcd.accept().send("00b0000001") == "6986"
        vpcd.connection.sendall(b"\x00\x09\x00")  # or stall there
        server.send_signal(signal.SIGINT)
        assert server.wait(10) == 0
    assert list(image.parent.iterdir()) == [image]


def test_each_write_is_printed_and_can_be_read_while_served(image):
    with Vpcd() as vpcd, vpcd.serving(image) as server:
        assert vpcd.accept().send(SELECT_USIM) == vpcd.send("00d68d000332f410") == "9000"
        assert "ADF_USIM/EF_FPLMN: 234-01" in server.stdout.readline()
        for number in range(300):  # a burst loses no line, and its last is not held back
            vpcd.send(f"00d68b0004{number:08x}")
        assert [server.stdout.readline().split()[3] for _ in range(300)] == [f"{n:08X}," for n in range(300)]
        assert usimemu("fplmn", "list", "--card", image).stdout == "234-01\n"
        assert str(server.pid) in usimemu("serve", image, status=3).stderr
        server.stdout.close()  # nobody reads its output any more
        assert vpcd.send("00d68d030332f420") == vpcd.send("00d68d060332f430") == "9000"


def test_osmocombbs_commands_get_the_same_verdict_as_their_trace(shared, tmp_path):
    recorded, image, trace = (
        shared / "data/traces/osmocombb-27.5.apdu",
        tmp_path / "card.usim",
        tmp_path / "own.apdu",
    )
    with Vpcd() as vpcd, vpcd.serving(image, "--case", "27.5", "--trace", trace) as server:
        vpcd.accept()
        for command, response in map(str.split, recorded.read_text().splitlines()):
            answer = vpcd.send(command)
            assert answer == response or command[2:4] != "d6"
        server.terminate()
        output = server.communicate(timeout=10)[0]
    assert server.returncode == 1 and "FAIL  EF_Kc" in output and "Verdict: FAIL" in output
    reports = [
        json.loads(usimemu("verify", "--expect", "27.5.5", *source, "--json", status=1).stdout)["checks"]
        for source in (["--trace", recorded], ["--card", image], ["--trace", trace])
    ]
    assert reports[0] == reports[1] == reports[2]


def test_a_killed_server_loses_nothing_that_it_acknowledged(tmp_path):
    """Each kill strikes at a random moment in a stream of file writes, SQN updates and PIN tries."""
    image, generator = tmp_path / "card.usim", random.Random(5)
    usimemu("new", image)
    algorithm = algorithm_for(read_image(image).data.credentials)

    def state():
        data = read_image(image).data
        contents = data.read(path_of("EF_Keys")).data
        return {"file": contents, "sqn": highest(data.sqn.get(USIM, b"")), "tries": data.pins[PIN2].tries}

    def changes(number, tries):
        contents = (number.to_bytes(3, "big")) * 11
        yield "file", contents, "00d6880021" + contents.hex(), "9000"
        autn = make_vector(algorithm, bytes(16), number << 5, b"\x80\x00").autn
        yield "sqn", number << 5, f"008800812210{'00' * 16}10{autn.hex()}", "6135"
        yield (
            ("tries", 2, "0020008108" + pin("0000"), "63c2")
            if tries == 3
            else ("tries", 3, "0020008108" + pin("5678"), "9000")
        )

    number = 0
    for _ in range(12):
        acknowledged = in_flight = state()
        with Vpcd() as vpcd, vpcd.serving(image, "--quiet") as server:
            assert vpcd.accept().send(SELECT_USIM) == "9000"
            threading.Timer(generator.uniform(0.02, 0.1), server.kill).start()
            with pytest.raises(ConnectionError):
                while number := number + 1:
                    for part, value, command, answer in changes(number, acknowledged["tries"]):
                        in_flight = {**acknowledged, part: value}
                        assert vpcd.send(command) == answer
                        acknowledged = in_flight
            assert server.wait() == -signal.SIGKILL
        assert state() in (acknowledged, in_flight)
    assert number > 48
    usimemu("new", image, "--force")  # the last log is still there, and must not reach the new card
    assert state()["sqn"] == 0
