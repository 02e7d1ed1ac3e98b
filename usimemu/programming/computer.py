"""Whether this computer can reach cards: pyscard, pcscd and vpcd.

vpcd's port is left alone, because connecting to it inserts a card.
"""

from __future__ import annotations

import os
import re
import shutil
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from usimemu.errors import LinkError
from usimemu.terminal.pcsc import Reader, list_readers, service, starting_advice

_SOCKET = "/run/pcscd/pcscd.comm"
_CONFIGURATION = (Path("/etc/reader.conf.d"), Path("/usr/local/etc/reader.conf.d"))
_VIRTUAL = re.compile("Virtual PCD|Virtual Smart Card Architecture")  # the second on Windows


class Check(NamedTuple):
    part: str
    passed: bool | None  # None: it is missing or unknown, but cards can be reached without it
    message: str


def check_computer() -> list[Check]:
    readers: list[Reader] | None = None
    has_pyscard = find_spec("smartcard") is not None
    try:
        readers, trouble = list_readers(), ""
    except LinkError as error:
        trouble = str(error)
        has_pyscard = has_pyscard and "pyscard" not in trouble
    return [
        Check("pyscard", has_pyscard, "installed" if has_pyscard else trouble),
        _pcscd(readers, trouble if has_pyscard else None),
        _vpcd(readers),
        *(
            Check(f"pcsc:{n}", True, f"{name}: {'holds a card' if full else 'empty'}")
            for n, (name, full) in enumerate(readers or [])
        ),
    ]


def _pcscd(readers: list[Reader] | None, trouble: str | None) -> Check:
    if readers is not None:
        return Check("pcscd", True, "running")
    if service() != "pcscd" or "polkit" in (trouble or ""):  # Windows and macOS have one of their own
        return Check("pcscd", False if trouble else None, trouble or "it cannot be asked without pyscard")
    if not shutil.which("pcscd", path=os.environ.get("PATH", "") + ":/usr/sbin:/sbin"):
        return Check("pcscd", False, "not installed; its package is called pcscd or pcsc-lite")
    if trouble is None and Path(os.environ.get("PCSCLITE_CSOCK_NAME", _SOCKET)).exists():
        return Check("pcscd", None, "its socket is there, but it cannot be asked without pyscard")
    return Check("pcscd", False, trouble or f"not running; {starting_advice()}")


def _vpcd(readers: list[Reader] | None) -> Check:
    names = [reader.name for reader in readers or []]
    if any(_VIRTUAL.search(name) for name in names):
        return Check("vpcd", True, "pcscd has its virtual reader")
    without = None if names else False
    if not _is_vpcd_installed():
        return Check(
            "vpcd",
            without,
            "not found; 'usimemu serve' needs it. It is part of vsmartcard, and packaged as vsmartcard-vpcd",
        )
    if readers is None:
        return Check("vpcd", None, "installed; whether it works shows only once pcscd can be asked")
    return Check(
        "vpcd",
        without,
        "installed, but pcscd has no virtual reader; restart pcscd, and see that port 35963 is free",
    )


def _is_vpcd_installed() -> bool:
    for path in (path for folder in _CONFIGURATION for path in folder.glob("*")):
        with suppress(OSError):
            if b"ifdvpcd" in path.read_bytes():
                return True
    return False
