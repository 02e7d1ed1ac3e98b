"""The messages of layer 3 in the frames of a GSM signalling channel (TS 44.006)."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

_SABM, _UA, _DISC, _UI = 0x2F, 0x63, 0x43, 0x03  # the control field, without its P/F bit
_POLL, _MORE = 0x10, 0x02
_LONGEST = 251  # of a message (5.8.5)
_REPEAT_SECONDS = 3  # T200 is a second at most, and a new attempt waits for longer than this


class Kind(Enum):
    FIRST = "first"  # the ME's message that opens a connection
    LATER = "later"
    END = "end"  # the link is disconnected


@dataclass
class Channel:
    """SAPI 0 of one dedicated channel. Its fields hold a value for each direction, True being up."""

    _opening: tuple[bytes, float] | None = None
    _latest: dict[bool, tuple[int, bytes]] = field(default_factory=dict)  # N(S) and bytes of an I frame
    _partial: dict[bool, bytes] = field(default_factory=dict)

    def read(self, frame: bytes, uplink: bool, time: float) -> tuple[Kind, bytes] | None:
        if len(frame) < 3 or frame[0] >> 2 & 0x07:
            return None
        control, data = frame[1] & ~_POLL, frame[3 : 3 + (frame[2] >> 2)]
        if not control & 1:
            return self._numbered(control >> 1 & 0x07, data, bool(frame[2] & _MORE), uplink)
        if control in (_SABM, _UA):
            return self._open(data, time) if data or control == _SABM else None
        if control == _DISC:
            self._opening = None
            return Kind.END, b""
        return (Kind.LATER, data) if control == _UI and data else None

    def _open(self, data: bytes, time: float) -> tuple[Kind, bytes] | None:
        """SABM is repeated until UA echoes it (5.4.1.4). A capture of the downlink has only that echo."""
        before, self._opening = self._opening, (data, time)
        if before and before[0] == data and time - before[1] < _REPEAT_SECONDS:
            return None
        self._latest.clear()
        self._partial.clear()
        return (Kind.FIRST, data) if data else None

    def _numbered(self, number: int, data: bytes, more: bool, uplink: bool) -> tuple[Kind, bytes] | None:
        if self._latest.get(uplink) == (number, data):
            return None
        self._latest[uplink], self._opening = (number, data), None
        data = self._partial.pop(uplink, b"") + data
        if more:
            self._partial[uplink] = data[:_LONGEST]
            return None
        return (Kind.LATER, data) if data else None
