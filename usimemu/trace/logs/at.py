"""The dialogue with a modem, of which +CSIM and +CRSM reach the card (TS 27.007 8.17, 8.18)."""

from __future__ import annotations

import re

from usimemu.coding.apdu import Ins
from usimemu.coding.path import CURRENT_ADF_ID, DF_GSM, DF_TELECOM, MF, MF_ID, USIM, FilePath
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.trace.exchange import Selection
from usimemu.trace.logs.log import Log

_TOKEN = re.compile(
    r"\+(CSIM|CRSM) ?([=:]) *((?:0x\w+|\d+)(?: *, *(?:\\?\"[0-9a-f ]*\\?\"|(?:0x)?[0-9a-f]*))*)"
    r"|\b(ERROR)\b",
    re.IGNORECASE,
)
_DEFAULTS = (USIM, MF, DF_GSM, DF_TELECOM)  # where a modem looks for a file that is given with no path
_IN_CLASS_80 = (Ins.STATUS, Ins.RETRIEVE_DATA, Ins.SET_DATA)
_READS = (Ins.READ_BINARY, Ins.READ_RECORD, Ins.SELECT, Ins.STATUS)


class AtLog(Log):
    name = "an AT log"

    def __init__(self) -> None:
        super().__init__()
        self._request = ""

    def read(self, line: str) -> bool:
        used = False
        for match in _TOKEN.finditer(line):
            self.stamp(line[: match.start()])
            try:
                used |= self._token(*match.groups())
            except (ValueError, OverflowError):  # what answers it is no answer to the request before
                self.end()
        return used

    def _token(self, name: str | None, sign: str | None, text: str | None, error: str | None) -> bool:
        if error or not (name and text):
            if self._asked and self._asked[1] in _READS:  # the modem's own refusal
                self._asked = None
            self.end()
            return False
        values = [value.strip(' "\\') for value in text.split(",")]
        if len(values) < 2 and (name.upper() == "CSIM" or sign == ":"):
            return False
        if sign == ":":
            status = b"" if name.upper() == "CSIM" else bytes(map(int, values[:2]))
            self.answer(bytes.fromhex("".join(values[2:3] if status else values[1:2])) + status)
        elif self._asked is None or text != self._request:  # else it is the echo
            self._request = text
            if name.upper() == "CRSM":
                self._restricted(values)
            elif len(command := bytes.fromhex(values[1])) >= 4:
                self.ask(command)
        return True

    def _restricted(self, values: list[str]) -> None:
        """Its GET RESPONSE gives a file's header, as SELECT does."""
        values += [""] * 7
        ins, fid, p1, p2, p3 = (int(value or "0", 16 if "x" in value.lower() else 10) for value in values[:5])
        data, path, name = bytes.fromhex(values[5]), bytes.fromhex(values[6]), fid.to_bytes(2, "big")
        command = bytes([0x80 if ins in _IN_CLASS_80 else 0, ins, p1, p2, len(data) or p3]) + data
        self.end()
        if ins != Ins.STATUS:
            self.add(Selection(_candidates(fid, path), self.time))
        self.ask(bytes([0, Ins.SELECT, 0, 4, 2]) + name if ins == Ins.GET_RESPONSE else command)


def _candidates(fid: int, path: bytes) -> tuple[FilePath, ...]:
    ids = [int.from_bytes(path[n : n + 2], "big") for n in range(0, len(path), 2)]
    ids = [each for each in ids if each not in (MF_ID, fid)]
    if fid in (MF_ID, CURRENT_ADF_ID):
        return (MF if fid == MF_ID else USIM,)
    if not fid:
        return ()
    if ids[:1] == [CURRENT_ADF_ID]:
        return (USIM.child(*ids[1:], fid),)
    if path and (not ids or ids[0] >> 8 == 0x7F):
        return (MF.child(*ids, fid),)
    known = [each for start in _DEFAULTS if (each := start.child(*ids, fid)) in EFS or each in DFS]
    deeper = [each for each in EFS if each.aid == USIM.aid and each.ids[-1] == fid]
    return tuple(known or (deeper if len(deeper) == 1 and not ids else ()))
