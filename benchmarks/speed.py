"""How fast a served card answers, and how fast commands start."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from statistics import median

from harness import (
    ECHO_CARD,
    ROUNDS,
    USIMEMU,
    Figure,
    authentications,
    cost,
    on_socket,
    reads,
    running,
    serve,
    share,
    updates,
)

from usimemu.conformance.library import built_in_ids
from usimemu.errors import LinkError
from usimemu.terminal.pcsc import PcscLink, find_reader

_PRIVATE_NETWORK = 'ip link set lo up && mkdir -p /run/pcscd && mount -t tmpfs none /run/pcscd && exec "$@"'


def socket(folder: Path, update: float = 0.3, authenticate: float = 0.25) -> Iterator[Figure]:
    with (
        on_socket(lambda port: serve(folder / "socket.usim", port)) as (ours, _),
        on_socket(lambda port: [*ECHO_CARD, str(port)]) as (echo, _),
    ):
        yield share("SELECT and READ BINARY, share of echo", 0.5, ours, echo, reads, 5000)
        yield share("UPDATE BINARY, share of echo", update, ours, echo, updates, 5000)
        yield share(
            "AUTHENTICATE and GET RESPONSE, share of echo", authenticate, ours, echo, authentications, 5000
        )


def one_core(folder: Path) -> Iterator[Figure]:
    """Nothing overlaps and no core has to wake up, so all of the card's own time counts: the worst case."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield from (figure._replace(name=f"{figure.name}, one core") for figure in socket(folder, 0.4, 0.5))
    finally:
        os.sched_setaffinity(0, cores)


def pcscd(folder: Path) -> Iterator[Figure]:
    """vpcd listens on every interface, so pcscd and both cards run in a network of their own."""
    if os.geteuid() or not shutil.which("pcscd"):
        print("pcscd: skipped; it needs root, pcscd, vpcd and pyscard", file=sys.stderr)
        return
    command = [
        "unshare",
        "-m",
        "-n",
        "sh",
        "-c",
        _PRIVATE_NETWORK,
        "sh",
        sys.executable,
        __file__,
        str(folder),
    ]
    yield Figure(*json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))


def _through_pcscd(folder: Path) -> Figure:
    def link(slot: int) -> PcscLink:
        for _ in range(200):
            with suppress(LinkError):
                return PcscLink(find_reader(str(slot)))
            time.sleep(0.1)
        raise SystemExit(f"no card came into slot {slot}")

    with (
        running(["pcscd", "--foreground"]),
        running(serve(folder / "pcscd.usim", 35963)),
        closing(link(0)) as ours,
        running([*ECHO_CARD, "35964"]),
        closing(link(1)) as echo,
    ):
        return share("reads through pcscd, share of echo", 0.7, ours.transmit, echo.transmit, reads, 2000)


def start(folder: Path) -> Iterator[Figure]:
    image = str(folder / "start.usim")
    cost([*USIMEMU, "run", "27.5", "--card", image])
    verify = [*USIMEMU, "verify", "--expect", "27.5.5", "--card", image]
    pairs = [(cost(verify)[0], cost([sys.executable, "-c", "pass"])[0]) for _ in range(ROUNDS)]
    ours, python = (median(times) for times in zip(*pairs, strict=True))
    yield Figure(
        "verify, times python -c pass",
        ours / python,
        15,
        False,
        f"{ours * 1000:.0f} and {python * 1000:.0f} ms",
    )
    twenty = [name for name in built_in_ids() if not name.startswith("31.121/")]
    seconds = median(cost([*USIMEMU, "run", *twenty])[0] for _ in range(5))
    yield Figure(
        f"run of the {len(twenty)} cases outside TS 31.121, seconds",
        seconds,
        3,
        False,
        f"{seconds / python:.0f} times python -c pass",
    )


if __name__ == "__main__":
    print(json.dumps(_through_pcscd(Path(sys.argv[1]))))
