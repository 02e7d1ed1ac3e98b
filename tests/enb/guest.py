"""For test_sockets.py: the command as a user runs it, with eNBs on SCTP, the card on vpcd, and a hook."""

import gc
import json
import os
import select
import socket
import struct
import sys
from pathlib import Path

from support.enb import Radio
from support.uml import load_sctp
from support.vpcd import Vpcd
from usimemu.bench.enb.mme import load_codecs
from usimemu.cli import run as _run  # noqa: F401  (once, not after each fork)
from usimemu.cli.main import main
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.script import playable_script

SCTP, PORT, HOST = 132, 36412, "127.0.1.100"
NAMES = "ACTION", "CELL", "LEVEL", "MORE"
HOOK = f"echo {','.join('$USIMEMU_' + name for name in NAMES)} > tasks; read line < finished"


class VpcdLink:
    name, atr = "vpcd", b""

    def __init__(self, reader):
        self.reader = reader

    def reset(self):
        if self.reader.connection is None:
            self.reader.accept()
        self.reader.post("01")
        self.atr = bytes.fromhex(self.reader.send("04"))
        return self.atr

    def transmit(self, command):
        return bytes.fromhex(self.reader.send(command.hex()))


class Line:
    def __init__(self, lines, enb):
        self.lines, self.enb = lines, enb
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_STREAM, SCTP)
        self.socket.setsockopt(SCTP, 11, b"\1")  # tell each message's stream and protocol
        self.socket.connect((HOST, PORT))
        self.send = self.socket.send
        lines[self.socket] = self

    def close(self):
        del self.lines[self.socket]
        self.socket.close()


def start(*words):
    if process := os.fork():
        return process
    with Path("result").open("w") as sys.stdout:
        try:
            main(["run", *words], prog_name="usimemu")
        except SystemExit as end:
            sys.stdout.flush()
            os._exit(end.code)


def run(path, mishap=lambda radio: None):
    """`mishap` is called after each of the MME's messages."""
    lines, carried, status = {}, set(), (0, 0)
    tasks, finished = (os.open(name, os.O_RDWR) for name in ("tasks", "finished"))
    with Vpcd() as reader:
        radio = Radio(playable_script(load_case(path)), VpcdLink(reader), lambda enb: Line(lines, enb))
        vpcd = "{}:{}".format(*reader.address)
        process = start(path, "--s1ap", HOST, "--card", "card.usim", "--vpcd", vpcd, "--hook", HOOK, "--json")
        while not status[0]:
            for ready in select.select([tasks, *lines], [], [], 0.1)[0]:
                if ready == tasks:
                    variables = dict(zip(NAMES, os.read(tasks, 999).decode().strip().split(","), strict=True))
                    if variables["ACTION"] != "cell-off" or radio.cells[variables["CELL"]] in radio.enbs:
                        radio.do(variables)
                    os.write(finished, b"\n")
                elif ready in lines:
                    data, ancillary, _, _ = ready.recvmsg(9999, 99)
                    if not data:
                        lines[ready].close()
                        continue
                    enb, (stream, ppid) = lines[ready].enb, struct.unpack_from("=H6x4s", ancillary[0][2])
                    radio.take(enb, data)
                    carried.add((enb.heard[-1][0], stream, int.from_bytes(ppid, "big")))
                    mishap(radio)
            status = os.waitpid(process, os.WNOHANG)
    result = json.loads(Path("result").read_text())["results"][0]
    reasons = [step["reason"] for step in result["steps"] if step["reason"]]
    return {"status": os.waitstatus_to_exitcode(status[1]), "reason": reasons[:1], "carried": sorted(carried)}


def abort(radio):
    """With no orderly shutdown, once the ME is attached."""
    if not (radio.me.session and radio.me.session.emm.attached):
        return
    with socket.socket(socket.AF_INET, socket.SOCK_STREAM, SCTP) as other:
        found["another address"] = os.strerror(other.connect_ex(("127.0.0.1", PORT)))
    for enb in list(radio.enbs.values()):
        enb.stalled = True
        enb.line.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        enb.line.close()
    radio.enbs.clear()
    radio.me.cut_power()


load_sctp()
load_codecs()
gc.disable()  # page faults are dear here, and after a fork it would touch every page
os.mkfifo("tasks")
os.mkfifo("finished")
found = {}
found["whole"] = run(sys.argv[1])
found["lost"] = run(sys.argv[1], abort)
print("FOUND", json.dumps(found))
