"""A card's files, and any other command, through AT+CSIM (TS 27.007 8.17), where we do the selecting."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from usimemu.coding.apdu import CLASS_GSM, CLASS_ISO, PIN_COMMANDS, Command, Ins, Response
from usimemu.coding.chaining import follow
from usimemu.coding.gsm_header import parse_header
from usimemu.coding.path import CURRENT_ADF_ID, MF_ID, USIM, FilePath
from usimemu.coding.status import NOT_FOUND, Status, is_done
from usimemu.errors import InputError, LinkError
from usimemu.terminal.at.modem import Modem, ModemRefusalError

_ANSWER = re.compile(r'([0-9]{1,4}) *, *"?((?:[0-9A-Fa-f]{2}){2,})"?')
_UICC_STATUS, _SIM_STATUS = bytes.fromhex("80F2000C00"), bytes.fromhex("A0F200000D")
_OPEN_CHANNEL = bytes.fromhex("0070000001")
_ATTEMPTS = 5


class CsimFiles:
    """A ModemRefusalError or a ModemSilentError from the constructor means that the modem has no +CSIM.

    The modem's own traffic moves the selection. So this uses a logical channel of its own where it gets
    one; elsewhere it selects anew for each command, and reads until two answers agree.
    """

    def __init__(self, modem: Modem) -> None:
        self._modem = modem
        self._channel: int | None = None  # 0 once the modem or the card has refused us one
        self._selected: tuple[FilePath, Response] | None = None  # on our own channel
        self._application = b""
        self._power_saving = ""
        try:  # Telit wants the card reserved
            modem.tell("+CSIM=1")
            modem.tell("+CSIM=0")
            self._reserves = True
        except ModemRefusalError:
            self._reserves = False
        with suppress(ModemRefusalError):  # u-blox wants power saving off
            if not (setting := modem.ask("+UPSV?")).startswith("0"):
                modem.tell("+UPSV=0")
                self._power_saving = setting
        try:
            self.uicc = self._is_uicc()
        except LinkError:
            self.close()
            raise

    def close(self) -> None:
        with suppress(LinkError):
            if self._channel:
                self.send(Command(CLASS_ISO, Ins.MANAGE_CHANNEL, 0x80, self._channel, le=0))
        with suppress(LinkError):
            if self._power_saving:
                self._modem.tell(f"+UPSV={self._power_saving}")

    def send(self, command: Command) -> Response:
        """A command that needs no selection."""
        with self._reserved():
            return self._follow(command, 0)

    def reaches(self, path: FilePath) -> bool:
        """On the basic channel another application would take the place of the modem's USIM."""
        return not path.aid or (self.uicc and (path.aid == USIM.aid or bool(self._own_channel())))

    def header(self, path: FilePath) -> Response:
        self._own_channel()
        with self._reserved():
            return self._select(path)

    def access(self, path: FilePath, command: Command) -> Response:
        channel = self._own_channel()
        checked = not (channel or self._reserves) and command.ins in (Ins.READ_BINARY, Ins.READ_RECORD)
        earlier = None
        for _ in range(_ATTEMPTS):
            with self._reserved():
                selected = self._select(path)
                if not (selected.data or is_applet(path, selected)):
                    return selected
                response = self._follow(command, channel)
            if command.ins in (Ins.ACTIVATE_FILE, Ins.DEACTIVATE_FILE):
                self._selected = None  # its header has changed
            if not checked or response == earlier:
                return response
            earlier = response
        raise self._disturbed()

    def _is_uicc(self) -> bool:
        with self._reserved():
            with suppress(ModemRefusalError):
                if self._transmit(_UICC_STATUS)[-2] not in (0x6B, 0x6D, 0x6E):
                    return True
            self._transmit(_SIM_STATUS)
            return False

    def _own_channel(self) -> int:
        if self._channel is None:
            self._channel = 0
            with suppress(ModemRefusalError):
                data = self.send(Command.from_bytes(_OPEN_CHANNEL)).data if self.uicc else b""
                self._channel = data[0] if len(data) == 1 and data[0] <= 19 else 0
        return self._channel

    def _select(self, path: FilePath) -> Response:
        if self._channel and self._selected and self._selected[0] == path:
            return self._selected[1]
        self._selected = None
        for _ in range(_ATTEMPTS):
            response = self._walk(path)
            if _describes(response.data, path) or is_applet(path, response):
                self._selected = path, response
                return response
            # On the basic channel a step may have started from where the modem left off.
            if self._channel or (response.status in NOT_FOUND and self._walk(path) == response):
                return response
        raise self._disturbed()

    def _walk(self, path: FilePath) -> Response:
        steps = [(0x00, 0x00, fid.to_bytes(2, "big")) for fid in (MF_ID, *path.ids)]
        if self.uicc:
            ids = (CURRENT_ADF_ID, *path.ids) if path.aid else path.ids
            data = b"".join(fid.to_bytes(2, "big") for fid in ids or (MF_ID,))
            steps = [(0x08 if path.ids else 0x00, 0x04, data)]
            if path.aid and self._channel and (self._application != path.aid or not path.ids):
                steps = [(0x04, 0x04, path.aid), *steps[: len(path.ids)]]
        for p1, p2, data in steps:
            response = self._follow(Command(CLASS_ISO, Ins.SELECT, p1, p2, data), self._channel or 0)
            if not is_done(response.status) and response.status != Status.FILE_DEACTIVATED:
                break
            if p1 == 0x04:
                self._application = path.aid
        return response

    def _follow(self, command: Command, channel: int) -> Response:
        """In the class of the card and of the channel (TS 102 221 10.1.1)."""
        family = command.cla & 0x80 if command.cla != CLASS_GSM else CLASS_ISO
        cla = family | (channel if channel < 4 else 0x40 | channel - 4) if self.uicc else CLASS_GSM
        return follow(self._transmit, command._replace(cla=cla).to_bytes())

    def _transmit(self, command: bytes) -> bytes:
        line = f'+CSIM={2 * len(command)},"{command.hex().upper()}"'
        found = _ANSWER.fullmatch(self._modem.ask(line, once=command[1] in PIN_COMMANDS))
        if not found or int(found[1]) != len(found[2]):
            raise LinkError(f"the modem on {self._modem.device} gave a garbled answer to AT+CSIM")
        return bytes.fromhex(found[2])

    @contextmanager
    def _reserved(self) -> Iterator[None]:
        if self._reserves:
            self._modem.tell("+CSIM=1")
        try:
            yield
        finally:
            if self._reserves:
                with suppress(LinkError):
                    self._modem.tell("+CSIM=0")

    def _disturbed(self) -> LinkError:
        return LinkError(
            f"the modem on {self._modem.device} keeps selecting other files; quieten it with AT+CFUN=4, "
            "or on an nRF91, where that switches the card off, with AT+CFUN=44"
        )


def is_applet(path: FilePath, selected: Response) -> bool:
    """An applet may answer SELECT with nothing."""
    return bool(path.aid) and not path.ids and is_done(selected.status)


def _describes(header: bytes, path: FilePath) -> bool:
    try:
        return bool(header) and (not path.ids or parse_header(header).fid == path.ids[-1])
    except InputError:
        return False
