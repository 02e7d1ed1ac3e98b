"""A card's files through AT+CRSM (TS 27.007 8.18), where the modem does the selecting."""

from __future__ import annotations

import re
from contextlib import suppress

from usimemu.coding.apdu import Command, Ins, Response
from usimemu.coding.path import CURRENT_ADF_ID, DF_GSM, DF_TELECOM, MF, USIM, FilePath
from usimemu.coding.status import Status, has_response_waiting, is_done
from usimemu.errors import LinkError
from usimemu.terminal.at.modem import Modem, ModemRefusalError

COMMANDS = frozenset({Ins.READ_BINARY, Ins.READ_RECORD, Ins.UPDATE_BINARY, Ins.UPDATE_RECORD})
_ANSWER = re.compile(r'([0-9]{1,3}) *, *([0-9]{1,3})(?: *, *"?((?:[0-9A-Fa-f]{2})*)"?)?')
# P1 to P3 of GET RESPONSE. The standard lets them out; Sierra and SIMCom want the second.
_HEADER_PARAMETERS = (",,", "0,0,255", "0,0,0")
_PATH_STARTS = ("", "3F00")  # the standard leaves the MF out; u-blox wants it
_IMSI, _KEYS, _NO_FILE, _NO_DIRECTORY = 0x6F07, 0x6F08, 0x6F99, 0x5F99


class CrsmFiles:
    """Finds out how this modem wants to be asked. A ModemRefusalError means that it has no +CRSM."""

    def __init__(self, modem: Modem) -> None:
        self._modem = modem
        for self._parameters in _HEADER_PARAMETERS:
            if imsi := self._probe(_IMSI):
                break
        else:
            raise ModemRefusalError(f"the modem on {modem.device} shows no EF_IMSI through AT+CRSM", "")
        # Some modems turn a USIM's headers into a SIM's.
        self.uicc = imsi[0] == 0x62 or bool(self._probe(_KEYS))
        self._home = USIM if self.uicc else DF_GSM
        self._path_start = next((start for start in _PATH_STARTS if self._obeys_paths(start)), None)
        try:
            self._header(_NO_FILE, "")
            self._error_means_missing = False
        except ModemRefusalError:
            self._error_means_missing = True

    def reaches(self, path: FilePath) -> bool:
        """Without paths an identifier must not be sent for a directory in which the modem would not look."""
        if path.aid and path.aid != self._home.aid:
            return False
        places = (MF, USIM) if self.uicc else (MF, DF_GSM, DF_TELECOM)
        return self._path_start is not None or path.parent in places

    def header(self, path: FilePath) -> Response:
        try:
            return self._header(path.ids[-1], self._spelt(path.parent, self._path_start))
        except ModemRefusalError as refusal:
            if refusal.about_card or not self._error_means_missing:
                raise
            return Response(b"", Status.FILE_NOT_FOUND)

    def access(self, path: FilePath, command: Command) -> Response:
        parameters = f"{command.p1},{command.p2},{len(command.data) or command.le or 0}"
        directory = self._spelt(path.parent, self._path_start)
        return self._send(command.ins, path.ids[-1], parameters, command.data, directory)

    def _obeys_paths(self, start: str) -> bool:
        """A modem that ignores the path would pass one directory's file off as another's."""
        right, wrong = (self._spelt(path, start) for path in (self._home, self._home.child(_NO_DIRECTORY)))
        return bool(self._probe(_IMSI, right)) and not self._probe(_IMSI, wrong)

    def _probe(self, fid: int, directory: str = "") -> bytes:
        try:
            return self._header(fid, directory).data
        except ModemRefusalError as refusal:
            if refusal.about_card:
                raise
            return b""

    def _header(self, fid: int, directory: str) -> Response:
        data, status = self._send(Ins.GET_RESPONSE, fid, self._parameters, b"", directory)
        if not data and status >> 8 in (0x61, 0x67, 0x6C, 0x9F) and status & 0xFF:  # it tells the length
            data, status = self._send(Ins.GET_RESPONSE, fid, f"0,0,{status & 0xFF}", b"", directory)
        if data and (is_done(status) or has_response_waiting(status)):
            return Response(data, Status.OK)
        return Response(data if status == Status.FILE_DEACTIVATED else b"", status)

    @staticmethod
    def _spelt(directory: FilePath, start: str | None) -> str:
        ids = (CURRENT_ADF_ID, *directory.ids) if directory.aid else directory.ids
        return "" if start is None else start + "".join(f"{fid:04X}" for fid in ids)

    def _send(self, ins: int, fid: int, parameters: str, data: bytes, directory: str) -> Response:
        tail = ",".join(f'"{text}"' if text else "" for text in (data.hex().upper(), directory))
        found = _ANSWER.fullmatch(self._modem.ask(f"+CRSM={int(ins)},{fid},{parameters},{tail}".rstrip(",")))
        with suppress(ValueError):
            if found:
                return Response.from_bytes(bytes.fromhex(found[3] or "") + bytes(map(int, found.group(1, 2))))
        raise LinkError(f"the modem on {self._modem.device} gave a garbled answer to AT+CRSM")
