"""What SIMtrace2's programs, pcscd and pySim print. Anything may stand before it on a line."""

from __future__ import annotations

import re

from usimemu.trace.exchange import Cut, Reset
from usimemu.trace.logs.log import HEX, Log
from usimemu.trace.tpdu import sniffed, sniffed_reset


class Sniff(Log):
    name = "simtrace2-sniff's console"
    _LINE = re.compile(rf"\b(ATR|TPDU)( \([a-z, ]+\))?:{HEX}(.?)")

    def read(self, line: str) -> bool:
        if not (match := self._LINE.search(line)):
            return False
        self.stamp(line[: match.start()])
        kind, error, data = match[1], match[2] or match[4], bytes.fromhex(match[3])
        if kind == "ATR":
            self.add(sniffed_reset(data, self.time))
        else:
            self.add(Cut(data, self.time) if error else sniffed(data, self.time))
        return True


class Cardem(Log):
    """Older releases print the values without their names."""

    name = "simtrace2-cardem-pcsc's console"
    _LINE = re.compile(
        rf"=> DATA: flags=(?:0x)?([0-9a-f]+)(?: \([A-Z_ ]*\))?,{HEX}"
        rf"|cardem_request_pb_and_tx\((?:pb=)?[0-9a-f]{{2}}, (?:tx=)?{HEX}"
        r"|cardem_request_sw_tx\((?:sw=)?([0-9a-f]{2}),? ?([0-9a-f]{2})\)"
        rf"|cardem_request_set_atr\({HEX}"
        r"|Resetting card in reader"
    )
    _HEADER_FLAG = 0x01

    def __init__(self) -> None:
        super().__init__()
        self._atr = self._data = b""

    def read(self, line: str) -> bool:
        if not (match := self._LINE.search(line)):
            return False
        self.stamp(line[: match.start()])
        flags, received, sent, sw1, sw2, atr = match.groups()
        if flags and int(flags, 16) & self._HEADER_FLAG:
            self.ask(bytes.fromhex(received))
            self._data = b""
        elif flags:
            self._asked = self._asked and self._asked + bytes.fromhex(received)
        elif sent is not None:
            self._data += bytes.fromhex(sent)
        elif sw1:
            self.answer(self._data + bytes.fromhex(sw1 + sw2))
        elif atr is not None:
            self._atr = bytes.fromhex(atr)
        else:
            self.end()
            self.add(Reset(self._atr, self.time))
        return True


class Pcscd(Log):
    """Its own numbers are the time since the line before, up to 100 s, and so make no clock."""

    name = "pcscd's log"
    _LINE = re.compile(rf"(?:^|\s)(APDU|SW|Card ATR):{HEX}$")

    def read(self, line: str) -> bool:
        if not (match := self._LINE.search(line)):
            return False
        self.stamp(line[: match.start()])
        data = bytes.fromhex(match[2])
        if match[1] == "APDU":
            self.ask(data)
        elif match[1] == "SW":
            self.answer(data)
        else:
            self.end()
            self.add(Reset(data, self.time))
        return True


class PySim(Log):
    name = "pySim's APDU trace"
    _LINE = re.compile(rf"(?:^|\s)(?:->{HEX}|<- ([0-9a-fA-F]{{4}}):{HEX}(?: None)?|-- RESET)$")

    def read(self, line: str) -> bool:
        if not (match := self._LINE.search(line)) or match[1] == "":
            return False
        self.stamp(line[: match.start()])
        command, status, data = match.groups()
        if command:
            self.ask(bytes.fromhex(command))
        elif status:
            self.answer(bytes.fromhex(data + status))
        else:
            self.end()
            self.add(Reset(b"", self.time))
        return True
