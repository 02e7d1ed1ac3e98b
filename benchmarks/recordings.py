"""Reading recordings: a card's trace beside tshark, and captures of NAS as they grow.

The inputs are real captures from ../shared, repeated. Times are those of the processor, for a whole process.
"""

import os
import shutil
import struct
import subprocess
import sys
from collections.abc import Iterable, Iterator
from itertools import chain, cycle, islice
from pathlib import Path

import dpkt
from harness import ENVIRONMENT, USIMEMU, Figure

_DATA = Path(__file__).resolve().parents[2] / "shared/data"
_HANDSET = _DATA / "traces/phone_sysmoISIM-SJA2.pcapng"
_ATTACH = _DATA / "nas/srsue/attach-eea2-eia2"  # an attach and a detach, ciphered
_MESSAGES_IN_IT = 9
_ROUNDS = 5


def traces(folder: Path) -> Iterator[Figure]:
    if not (_HANDSET.exists() and shutil.which("tshark")):
        print(f"skipped: it needs tshark and {_HANDSET}", file=sys.stderr)
        return
    with _HANDSET.open("rb") as file:
        frames = [frame for _, frame in dpkt.pcapng.Reader(file)]
    path = str(_capture(folder / "handset.pcapng", frames * 100))
    commands = {
        "tshark": ["tshark", "-r", path],
        "verify --trace": [*USIMEMU, "verify", "--expect", "27.5.5", "--trace", path],
        "trace show": [*USIMEMU, "trace", "show", path],
    }
    rounds = [{name: _cost(command)[0] for name, command in commands.items()} for _ in range(_ROUNDS)]
    best = {name: min(each[name] for each in rounds) for name in commands}
    for name, target in (("verify --trace", 1.5), ("trace show", 3)):
        detail = f"{best[name]:.2f} and {best['tshark']:.2f} s for {100 * len(frames):,} packets"
        yield Figure(f"{name} against tshark -r", best[name] / best["tshark"], target, False, detail)


def nas(folder: Path) -> Iterator[Figure]:
    if not _ATTACH.exists():
        print(f"skipped: it needs {_ATTACH}", file=sys.stderr)
        return
    with (_ATTACH / "enb_s1ap.pcap").open("rb") as file:
        pdus = [pdu for _, pdu in dpkt.pcap.Reader(file)]
    _, _, _, ki, _, opc, *_ = (_ATTACH.parent / "user_db.csv").read_text().splitlines()[-1].split(",")
    keys = ["--ki", ki, "--opc", opc]

    def signalling(messages: int) -> Iterator[bytes]:
        count = messages * len(pdus) // _MESSAGES_IN_IT
        return (_s1ap_frame(tsn, pdu) for tsn, pdu in enumerate(islice(cycle(pdus), count)))

    verify = [*USIMEMU, "verify", "--expect", "9.2.1.1.13", *keys, "--nas"]
    small, large = (
        _cost([*verify, str(_capture(folder / "nas.pcapng", signalling(size)))]) for size in (10_000, 100_000)
    )
    detail = f"{large[0]:.1f} s for 100,000"
    yield Figure("time for 10 times the NAS messages", large[0] / small[0], 12, False, detail)
    yield Figure(
        "memory for 10 times the NAS messages", large[1] / small[1], 1.1, False, f"{large[1]:.0f} MB"
    )
    user, count = _frame(dpkt.ip.IP_PROTO_UDP, struct.pack(">HHHH", 2152, 2152, 508, 0) + bytes(500)), 500_000
    bare, busy = (
        _cost([*verify, str(_capture(folder / "user.pcapng", chain(signalling(9), [user] * size)))])[0]
        for size in (0, count)
    )
    yield Figure("user traffic skipped, thousand packets a second", count / (busy - bare) / 1000, 100, True)


def _frame(protocol: int, data: bytes) -> bytes:
    ip = struct.pack(">BxH4xBB2x8s", 0x45, 20 + len(data), 64, protocol, bytes([127, 0, 0, 1] * 2))
    return bytes(12) + b"\x08\x00" + ip + data


def _s1ap_frame(tsn: int, pdu: bytes) -> bytes:
    chunk = struct.pack(">BBHI4xI", 0, 3, 16 + len(pdu), tsn, 18) + pdu + bytes(-len(pdu) % 4)
    return _frame(dpkt.ip.IP_PROTO_SCTP, struct.pack(">HHI4x", 36412, 36412, 1) + chunk)


def _capture(path: Path, frames: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        dpkt.pcapng.Writer(file, snaplen=0x40000).writepkts(
            (n / 100, frame) for n, frame in enumerate(frames)
        )
    return path


def _cost(command: list[str]) -> tuple[float, float]:
    """Its seconds and its peak megabytes. Any verdict will do, but not an error."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=ENVIRONMENT)
    _, result, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(result)
    assert process.returncode in ((0, 1, 3) if "verify" in command else (0,)), f"{command} failed"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
