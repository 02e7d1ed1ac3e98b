"""The rules by which a card misbehaves on demand, as people write them: `file=EF_LOCI,status=6581`."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from usimemu.coding.apdu import Ins
from usimemu.coding.path import FilePath
from usimemu.coding.text import parse_hex, parse_integer, quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.kinds import squeezed
from usimemu.files.lookup import find

_WRITES = frozenset({Ins.UPDATE_BINARY, Ins.UPDATE_RECORD})
_OTHER_NAMES = {
    "RUN_GSM_ALGORITHM": Ins.AUTHENTICATE,
    "INVALIDATE": Ins.DEACTIVATE_FILE,
    "SEEK": Ins.SEARCH_RECORD,
}
_FOREVER = 2**31
_FAULTS = ("status", "delay", "mute", "tear", "remove", "wrong_directory")
_BARE = {"mute": "10", "remove": "2", "tear": "half", "wrong_directory": "yes"}  # what a key alone means
HALF = -1


@dataclass(frozen=True)
class FaultRule:
    """What it matches, and then what it does. Times are in seconds."""

    text: str
    command: frozenset[int] = frozenset()  # any, if there are none; so too of the files
    file: tuple[FilePath, ...] = ()
    occurrence: range = range(1, _FOREVER)  # of the commands that match otherwise
    after: float = 0  # from the card's last reset
    status: int | None = None
    delay: float | None = None
    mute: float | None = None  # how long a transport that cannot say "no answer" waits, before it hangs up
    tear: int | None = None  # the bytes that arrive, or HALF
    remove: float | None = None
    wrong_directory: bool = False  # STATUS describes another directory than the current one

    @classmethod
    def parse(cls, text: str) -> FaultRule:
        try:
            return cls(text.strip(), **_fields(text))
        except InputError as error:
            raise InputError(f"the rule {quoted(text)}: {error}") from None

    @property
    def is_silent(self) -> bool:
        return self.mute is not None or self.remove is not None


def _fields(text: str) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for part in filter(str.strip, text.split(",")):
        name, _, value = (word.strip() for word in part.partition("="))
        name = name.lower().replace("-", "_")
        if name not in _READERS:
            raise InputError(f"there is no key {quoted(name)}; {suggestion(name, _READERS)}")
        if name in given or not (value or name in _BARE):
            raise InputError(f"give '{name}' once, as {name}=VALUE")
        given[name] = _READERS[name](value or _BARE[name])
    if not given.keys() & _FAULTS:
        raise InputError(f"it does nothing; add one of {', '.join(_FAULTS)}")
    if len(clash := sorted(given.keys() & {"status", "mute", "remove", "wrong_directory"})) > 1:
        raise InputError(f"a command has one answer, so give only one of {' and '.join(clash)}")
    for name, commands in (("tear", _WRITES), ("wrong_directory", frozenset({Ins.STATUS}))):
        if name in given and not given.setdefault("command", commands) <= commands:
            raise InputError(f"'{name}' is for {' and '.join(sorted(ins.name for ins in commands))} alone")
    return given


def _commands(text: str) -> frozenset[int]:
    """A name, its first word alone (UPDATE is both kinds), or the instruction in hex."""
    names = {ins.name: ins for ins in Ins} | _OTHER_NAMES
    found = {
        ins for name, ins in names.items() if squeezed(text) in (squeezed(name), squeezed(name.split("_")[0]))
    }
    if found:
        return frozenset(found)
    if re.fullmatch("(0x)?[0-9a-f]{2}", text.lower()):
        return frozenset({int(text, 16)})
    raise InputError(f"there is no command {quoted(text)}; {suggestion(text, names)}")


def _occurrence(text: str) -> range:
    """`2`, `2-4`, `2-` or `all`."""
    first, dash, last = ("1-" if text.lower() in ("all", "every") else text).partition("-")
    start = parse_integer(first, "an occurrence", 1, _FOREVER - 1)
    if not dash:
        return range(start, start + 1)
    return range(start, parse_integer(last, "the last occurrence", start, _FOREVER) + 1 if last else _FOREVER)


def _seconds(text: str) -> float:
    match = re.fullmatch(r"([0-9]{1,5}(?:\.[0-9]+)?) *(s|ms)?", text.lower())
    if not match:
        raise InputError(f"found {quoted(text)}; expected seconds, such as 2.5 or 300ms")
    return float(match[1]) / (1000 if match[2] == "ms" else 1)


def _yes(text: str) -> bool:
    if text.lower() != "yes":
        raise InputError("'wrong-directory' takes no value")
    return True


_READERS: dict[str, Callable[[str], Any]] = {
    "command": _commands,
    "file": lambda text: tuple(find(text)),
    "occurrence": _occurrence,
    "after": _seconds,
    "status": lambda text: int.from_bytes(parse_hex(text, "the status word", size=2), "big"),
    "delay": _seconds,
    "mute": _seconds,
    "tear": lambda text: (
        HALF if text.lower() == "half" else parse_integer(text, "the bytes that arrive", 0, 255)
    ),
    "remove": _seconds,
    "wrong_directory": _yes,
}
