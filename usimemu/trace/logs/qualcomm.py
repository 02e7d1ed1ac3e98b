"""Qualcomm's log item 0x19B7 as QXDM and QCAT write it out: the bytes of T=0 as they pass, for each slot."""

from __future__ import annotations

import re
from collections.abc import Iterator

from usimemu.trace.exchange import Cut, Logged, Reset
from usimemu.trace.logs.log import HEX, Log
from usimemu.trace.tpdu import HEADER, whole_exchange

_ITEM = re.compile(r"\[0x([0-9A-F]{4})\]|\d\d:\d\d:\d\d\S*\s+(?:\[\w+\]\s+)?0x([0-9A-F]{4})\b", re.IGNORECASE)
_FIELD = re.compile(
    r"Sequence Number\s*=\s*(?P<number>\d{1,9})|SLOT_(?P<slot>\d{1,2})|(?P<reset>Type\s*=\s*(?:$|\w*RESET))"
    r"|\b(?P<kind>ATR RX|PPS [RT]X|[RT]X) Data\s*=\s*(?P<brace>\{?)",
    re.IGNORECASE,
)
_BYTES = re.compile(rf"\s*{HEX}\s*(\}}?)")
_UIM_APDU, _NULL = "19B7", 0x60


class _Wire:
    """T=0 (ISO/IEC 7816-3 10.3): a header, then procedure bytes that let data pass, then the status."""

    def __init__(self) -> None:
        self._command = self._data = self._status = b""
        self._passing = 0  # bytes of data that the card's procedure byte has let through

    def sent(self, data: bytes, time: float | None) -> Iterator[Logged]:
        if self._passing and not self._data:
            self._passing = max(self._passing - len(data), 0)
        elif len(self._command) >= HEADER:
            yield from self.end(time)
        self._command += data

    def received(self, data: bytes, time: float | None) -> Iterator[Logged]:
        if len(self._command) < 4:  # the log starts inside an exchange
            self._command = b""
            yield Cut(b"", time)
            return
        while data:
            if self._passing:
                part, data = data[: self._passing], data[self._passing :]
                self._data, self._passing = self._data + part, self._passing - len(part)
            elif not self._status and data[0] in (_NULL, self._command[1], self._command[1] ^ 0xFF):
                self._passing, data = self._lets_pass(data[0]), data[1:]
            else:
                self._status, data = self._status + data, b""
        if len(self._status) >= 2:
            yield from self.end(time)

    def end(self, time: float | None) -> Iterator[Logged]:
        command, response = self._command, self._data + self._status
        if command:
            unfinished = self._passing and any(command[4:5])
            yield Cut(command, time) if unfinished else whole_exchange(command, response, time)
        self._command = self._data = self._status = b""
        self._passing = 0

    def _lets_pass(self, procedure: int) -> int:
        if procedure != self._command[1]:
            return procedure != _NULL
        length = self._command[4] if self._command[4:] else 0
        return max((length or 256) - len(self._command[HEADER:]) - len(self._data), 0)


class Qualcomm(Log):
    """QXDM gives an item one line, and QCAT a line for each field. Long data goes on over several."""

    name = "a Qualcomm log"

    def __init__(self) -> None:
        super().__init__()
        self._wires: dict[int, _Wire] = {}
        self._latest: dict[int, tuple[object, ...]] = {}
        self._inside = False
        self._slot, self._number = 1, ""
        self._kind, self._data = "", b""  # of data whose closing brace is yet to come
        self._unanswered: set[int] = set()  # the slots that were reset, and have given no ATR

    def read(self, line: str) -> bool:
        if self._kind and (more := _BYTES.fullmatch(line)):
            self._more(more, is_open=True)
            return True
        if item := _ITEM.search(line):
            self._inside, self._kind, self._number = (item[1] or item[2]).upper() == _UIM_APDU, "", ""
            self.stamp(line)
        fields = list(_FIELD.finditer(line)) if self._inside else []
        for field in fields:
            self._number, self._slot = field["number"] or self._number, int(field["slot"] or self._slot)
            if field["reset"]:
                self._take("RESET", b"")
            elif field["kind"] and (start := _BYTES.match(line, field.end())):
                self._kind, self._data = field["kind"].upper(), b""
                self._more(start, is_open=bool(field["brace"]))
        return bool(fields) or bool(item and self._inside)

    def end(self) -> None:
        for slot, wire in self._wires.items():
            self.found += ((slot, record) for record in wire.end(self.time))

    def _more(self, match: re.Match[str], *, is_open: bool) -> None:
        self._data += bytes.fromhex(match[1])
        if match[2] or not is_open:
            kind, self._kind = self._kind, ""
            self._take(kind, self._data)

    def _take(self, kind: str, data: bytes) -> None:
        """A modem with two subscriptions may log each item twice."""
        slot, item = self._slot, (self._number or self.time, kind, data)
        if item == self._latest.get(slot) and item[0] is not None:
            return
        self._latest[slot] = item
        wire, records = self._wires.setdefault(slot, _Wire()), list[Logged]()
        if kind in ("RESET", "ATR RX"):
            records += wire.end(self.time)
            if kind == "RESET":
                self._unanswered.add(slot)
            else:
                self._unanswered.discard(slot)
                records.append(Reset(data, self.time))
        elif kind == "TX":
            if slot in self._unanswered:
                self._unanswered.remove(slot)
                records.append(Reset(b"", self.time))
            records += wire.sent(data, self.time)
        elif kind == "RX":
            records += wire.received(data, self.time)
        self.found += ((slot, record) for record in records)
