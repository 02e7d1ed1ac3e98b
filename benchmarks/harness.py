"""What the benchmarks share: the work, cards on sockets, and a row of the report."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from statistics import median
from typing import NamedTuple

from usimemu.auth.aka import make_vector
from usimemu.auth.registry import algorithm_for
from usimemu.storage.profiles.loader import load_profile

USIMEMU = [str(Path(sys.executable).with_name("usimemu"))]
ECHO_CARD = [sys.executable, str(Path(__file__).with_name("echo_card.py"))]
# An installed package has its bytecode; a checkout must be allowed to write it.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
SELECT_USIM = bytes.fromhex("00A4040C07A0000000871002")
ROUNDS = 15

Transmit = Callable[[bytes], bytes]
Work = Callable[[int], list[bytes]]


class Figure(NamedTuple):
    name: str
    value: float
    target: float
    at_least: bool  # else at most
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target


def reads(size: int) -> list[bytes]:
    files = [("6F07", 9), ("6F7E", 11), ("6F7B", 12), ("6FAD", 4), ("6FE3", 18)]
    commands = [text for fid, length in files for text in (f"00A4000C02{fid}", f"00B00000{length:02X}")]
    return [bytes.fromhex(text) for text in commands] * (size // len(commands))


_numbers = count(1)


def updates(size: int) -> list[bytes]:
    """Each gives EF_LOCI a TMSI that it has not held before."""
    tail = bytes.fromhex("32F4600001FF00")
    writes = [bytes.fromhex("00D600000B") + next(_numbers).to_bytes(4, "big") + tail for _ in range(size - 1)]
    return [bytes.fromhex("00A4000C026F7E"), *writes]


def authentications(size: int) -> list[bytes]:
    """Each has a fresh RAND and SQN, so the card accepts it and stores the SQN."""
    credentials = load_profile().data.credentials
    assert credentials
    algorithm, commands = algorithm_for(credentials), []
    for _ in range(size // 2):
        vector = make_vector(algorithm, os.urandom(16), next(_numbers) << 5, b"\x80\x00")
        commands += [
            b"\x00\x88\x00\x81\x22\x10" + vector.rand + b"\x10" + vector.autn,
            b"\x00\xc0\x00\x00\x35",
        ]
    return commands


def rate(transmit: Transmit, commands: list[bytes]) -> float:
    """Commands a second. A card that refuses one has not done the work."""
    start = time.perf_counter()
    responses = [transmit(command) for command in commands]
    seconds = time.perf_counter() - start
    assert {response[-2:] for response in responses} <= {b"\x90\x00", b"\x61\x35"}
    return len(commands) / seconds


def share(name: str, target: float, ours: Transmit, echo: Transmit, work: Work, size: int) -> Figure:
    """The median, over interleaved rounds, of our rate as a share of the echo card's."""
    ours(SELECT_USIM)
    pairs = [(rate(ours, commands), rate(echo, commands)) for commands in map(work, [size] * ROUNDS)]
    detail = (
        f"{median(own for own, _ in pairs):,.0f} and {median(other for _, other in pairs):,.0f} commands/s"
    )
    return Figure(name, median(own / other for own, other in pairs), target, True, detail)


@contextmanager
def running(command: list[str]) -> Iterator[subprocess.Popen[bytes]]:
    """`serve` still decodes and prints every write; the lines go to the null device."""
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=ENVIRONMENT
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def on_socket(command: Callable[[int], list[str]]) -> Iterator[tuple[Transmit, int]]:
    """Play vpcd to the card that `command(port)` starts. Gives the way to it, and its process ID."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        running(command(listener.getsockname()[1])) as process,
    ):
        listener.settimeout(30)
        with listener.accept()[0] as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

            def transmit(command: bytes) -> bytes:
                connection.sendall(len(command).to_bytes(2, "big") + command)
                return connection.recv(4096)[2:]

            yield transmit, process.pid


def serve(image: Path, port: int) -> list[str]:
    if not image.exists():
        subprocess.run([*USIMEMU, "new", str(image)], check=True, capture_output=True, env=ENVIRONMENT)
    return [*USIMEMU, "serve", str(image), "--vpcd", f"127.0.0.1:{port}"]


def cost(command: list[str], status: int = 0) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole process."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=ENVIRONMENT)
    _, result, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(result)
    assert process.returncode == status, f"{command} ended with {process.returncode}"
    return seconds, usage.ru_maxrss / 1024
