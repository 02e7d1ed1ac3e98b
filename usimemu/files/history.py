"""What is known of a card's files over time. An image's journal and a trace both tell it this way."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from usimemu.coding.apdu import CLASS_GSM, Command, Ins
from usimemu.coding.fcp import split_records
from usimemu.coding.path import MF, USIM, FilePath


class Contents(NamedTuple):
    """A whole file, records end to end. A trace may show only some of its bytes."""

    data: bytes
    record_length: int = 0
    seen: bytes | None = None  # a byte for each of `data`: 1 where it is known, else 0. None: all are.
    sized: bool = True  # False where the file may go on after `data`

    @property
    def complete(self) -> bool:
        return self.seen is None or all(self.seen)

    @property
    def marks(self) -> bytes:
        """`seen`, spelt out also where all is known."""
        return b"\x01" * len(self.data) if self.seen is None else self.seen

    def units(self) -> list[bytes]:
        """What a codec takes: each record, or the transparent file whole."""
        return split_records(self.data, self.record_length)

    def hex(self) -> str:
        """Lower-case hex, with `??` for each byte that is not known."""
        if self.seen is None:
            return self.data.hex()
        return "".join(
            f"{byte:02x}" if seen else "??" for byte, seen in zip(self.data, self.seen, strict=True)
        )


class Event(Enum):
    FOUND = "found"  # the contents were simply there, as at the start of a journal
    READ = "read"  # by the terminal
    WRITTEN = "written"  # by the terminal
    EDITED = "edited"  # by the image's owner, with no terminal
    # These concern no file.
    RESET = "reset"  # of the card
    POWER_ON = "power on"  # a reset by a terminal that will also tell when it takes the power away
    POWER_OFF = "power off"
    USIM_SELECTED = "USIM selected"
    INITIALISED = "initialised"  # the terminal says that its session with the USIM has begun
    TERMINATING = "terminating"  # and that it is ending; its last writes may follow
    AUTHENTICATED = "authenticated"


class Observation(NamedTuple):
    """Something happened to a file; `contents` is all that is known of it afterwards."""

    event: Event
    path: FilePath = MF
    contents: Contents = Contents(b"")


class PowerOff(NamedTuple):
    """Among a card's commands and resets. Only a served card can tell it."""

    time: float | None = None


CARD_RESET = Observation(Event.RESET)
_BY_STATUS = {0x01: Observation(Event.INITIALISED), 0x02: Observation(Event.TERMINATING)}
_AUTHENTICATED, _USIM_SELECTED = Observation(Event.AUTHENTICATED), Observation(Event.USIM_SELECTED)
_TELLING = frozenset({Ins.STATUS, Ins.AUTHENTICATE, Ins.SELECT})
_BY_NAME, _SESSION_BITS, _TERMINATION = 0x04, 0x60, 0x40  # P1 and P2 of SELECT (TS 102 221 11.1.1.2)
_USIMS = (USIM.aid, USIM.aid[:-1] + b"\x0b")  # the second has no IMSI (TS 101 220 annex E)


class Signs:
    """What commands tell of an ME's session with its SIM or USIM (TS 31.102 5.1.1.2 and 5.1.2.1)."""

    def __init__(self) -> None:
        self._elsewhere: set[int] = set()  # the channels of other applications, such as the ISIM

    def reset(self) -> None:
        self._elsewhere.clear()

    def of(self, command: bytes, response: bytes) -> Observation | None:
        if len(command) < 4 or command[1] not in _TELLING:
            return None
        cla, ins, p1, p2 = command[:4]
        if ins == Ins.SELECT and p1 != _BY_NAME:
            return None
        channel = Command(cla, ins, p1, p2).channel
        if ins == Ins.SELECT:
            name = command[5:][: min(int.from_bytes(command[4:5], "big"), len(USIM.aid))]
            is_usim = any(aid.startswith(name) for aid in _USIMS)
            if p2 & _SESSION_BITS == _TERMINATION:
                return _BY_STATUS[0x02] if is_usim else None
            if response[-2:-1] not in (b"\x90", b"\x91", b"\x61"):
                return None
            (self._elsewhere.discard if is_usim else self._elsewhere.add)(channel)
            return _USIM_SELECTED if is_usim else None
        if channel in self._elsewhere and cla != CLASS_GSM:
            return None
        if ins == Ins.AUTHENTICATE:
            return _AUTHENTICATED
        return None if cla == CLASS_GSM else _BY_STATUS.get(p1)
