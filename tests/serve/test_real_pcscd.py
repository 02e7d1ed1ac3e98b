"""Our card behind real pcscd and vpcd, used by Debian's eapol_test and by our own reader link."""

import json
import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager

import pytest

from support.cli import usimemu

K, OPC = "90dca4eda45b53cf0f12d7c9c3bc6a89", "cb9cccc4b9258e6dca4760379fb82581"
INCONCLUSIVE = 3


class Hlr:
    """hostapd's source of vectors. osmo-auc-gen makes them, so none of our code is on the network's side."""

    def __init__(self, program):
        self.program, self.sqn, self.resynchronisations = program, 0, 0

    def vector(self, *options, rand=None):
        command = [self.program, "-3", "-a", "MILENAGE", "-k", K, "-o", OPC, "-f", "8000"]
        output = subprocess.run(
            [*command, "-r", rand or os.urandom(16).hex(), *options],
            capture_output=True,
            text=True,
            check=True,
        )
        return dict(line.split(":\t") for line in output.stdout.splitlines() if ":\t" in line)

    def answer(self, request, imsi, *rest):
        if request == "SIM-REQ-AUTH":
            return f"SIM-RESP-AUTH {imsi} " + " ".join(
                "{Kc}:{SRES}:{RAND}".format(**self.vector()) for _ in range(3)
            )
        if request == "AKA-AUTS":
            self.sqn = int(self.vector("-A", rest[0], rand=rest[1])["SQN.MS"])
            self.resynchronisations += 1
            return None
        self.sqn += 32
        return f"AKA-RESP-AUTH {imsi} " + "{RAND} {AUTN} {IK} {CK} {RES}".format(
            **self.vector("-s", str(self.sqn))
        )

    @contextmanager
    def listening(self, path):
        def serve():
            while True:
                request, sender = listener.recvfrom(1024)
                if not request:
                    return
                if answer := self.answer(*request.decode().split()):
                    listener.sendto(answer.encode(), sender)

        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
            listener.bind(str(path))
            thread = threading.Thread(target=serve, daemon=True)
            thread.start()
            try:
                yield self
            finally:
                listener.sendto(b"", str(path))
                thread.join()


@pytest.fixture(scope="module")
def network(pcscd, need, tmp_path_factory):
    """hostapd as a RADIUS server, inside pcscd's private network."""
    folder = tmp_path_factory.mktemp("eap")
    (folder / "clients").write_text("127.0.0.1/32 secret\n")
    (folder / "users").write_text('"0"* AKA\n"1"* SIM\n"6"* AKA\'\n')
    (folder / "hostapd.conf").write_text(
        f"driver=none\ninterface=as\neap_server=1\neap_user_file={folder}/users\n"
        f"radius_server_clients={folder}/clients\neap_sim_db=unix:{folder}/hlr\n"
    )
    with (
        Hlr(need("osmo-auc-gen")).listening(folder / "hlr") as hlr,
        pcscd.background(need("hostapd"), folder / "hostapd.conf"),
    ):
        while ":0714 " not in pcscd.run("cat", "/proc/net/udp").stdout:  # port 1812
            time.sleep(0.05)

        def authenticate(method, pin=""):
            (folder / "peer.conf").write_text(
                f'network={{\nkey_mgmt=WPA-EAP\neap={method}\npcsc=""\npin="{pin or "0000"}"\n}}\n'
            )
            result = pcscd.run(
                need("eapol_test"), "-c", folder / "peer.conf", "-a", "127.0.0.1", "-s", "secret", "-t", "20"
            )
            assert result.returncode == 0, result.stdout[-3000:]
            assert "MPPE keys OK: 1  mismatch: 0" in result.stdout

        hlr.authenticate = authenticate
        yield hlr


def test_eap_aka_aka_prime_and_sim_on_the_usim(pcscd, network, tmp_path):
    usimemu("new", tmp_path / "card.usim", "--ki", K, "--opc", OPC, "--pin", "2468")
    with pcscd.serving(tmp_path / "card.usim"):
        for method in ("AKA", "AKA'", "SIM"):
            network.authenticate(method, "2468")
        assert network.resynchronisations == 0
        network.sqn = 0
        network.authenticate("AKA", "2468")
        assert network.resynchronisations == 1
        assert "needs PIN1" in pcscd.usimemu("read", "EF_IMSI", "--card", "pcsc:0", status=1).stderr
        assert (
            pcscd.usimemu("read", "EF_IMSI", "--hex", "--pin", "2468", cwd="/").stdout
            == "080910101032547698\n"
        )


def test_the_card_of_27_5_authenticates_and_is_judged_in_the_reader(pcscd, network, tmp_path):
    usimemu("new", tmp_path / "card.usim", "--case", "27.5", "--ki", K, "--opc", OPC)
    reader = ["--card", "pcsc:0"]
    with pcscd.serving(tmp_path / "card.usim"):
        network.authenticate("SIM")
        pcscd.usimemu("verify", "--expect", "27.5.5", *reader, status=INCONCLUSIVE)
        writes = ["a0a40000026f7e", "a0d600000b4365870932f4600001ff00", "a0a40000026f20", "a0d600080107"]
        pcscd.usimemu("apdu", *reader, "a0a40000023f00", "a0a40000027f20", *writes)
        pcscd.usimemu("verify", "--expect", "27.5.5", *reader, status=1)
        assert "never picks a reader" in pcscd.usimemu("fplmn", "add", "234-01", cwd="/", status=2).stderr
        pcscd.usimemu("fplmn", "add", "234-01", *reader)
        report = json.loads(pcscd.usimemu("verify", "--expect", "27.5.5", *reader, "--json").stdout)
        assert [(check["verdict"], check["written"]) for check in report["checks"]] == [("pass", None)] * 3
        pcscd.usimemu("prepare", "27.5", *reader)
        pcscd.usimemu("verify", "--expect", "27.5.5", *reader, status=INCONCLUSIVE)


@pytest.mark.parametrize("case", ["27.5", "9.2.1.2.9"])
def test_the_reference_me_runs_on_a_card_in_a_reader(pcscd, tmp_path, case):
    usimemu("new", tmp_path / "card.usim", "--case", case)
    with pcscd.serving(tmp_path / "card.usim"):
        assert (
            json.loads(pcscd.usimemu("run", case, "--card", "pcsc:0", "--json").stdout)["verdict"] == "pass"
        )
        whole = 0 if case == "27.5" else INCONCLUSIVE  # a card in a reader shows no earlier checkpoint
        pcscd.usimemu("verify", "--expect", case, "--card", "pcsc:0", status=whole)
        pcscd.usimemu("verify", "--expect", case, "--card", "pcsc:0", "--at", "end")
    usimemu("verify", "--expect", case, "--card", tmp_path / "card.usim")
