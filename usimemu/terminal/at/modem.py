"""A modem's AT port: one command, its answer, and nothing that the modem says in between (TS 27.007)."""

from __future__ import annotations

import errno
import os
import re
import time
from contextlib import suppress

from usimemu.coding.text import quoted
from usimemu.errors import BusyError, LinkError

DEFAULT_BAUD = 115200
TIMEOUT = 12.0  # seconds; u-blox allows itself 10 for one +CRSM
_POLL = 0.05
_LINE_ENDS = ("\r", "\r\n", "\r\n", "\r", "\r\n")  # the standard's, and that of Nordic's serial modem
_SWITCH_ON = "AT+CFUN=1 switches it on. On an nRF91, AT+CFUN=4 switches the card off; use 41 or 44 there"
_FINAL_ERROR = re.compile(r"ERROR|COMMAND NOT SUPPORT|\+CM[ES] ERROR: *(.*)", re.IGNORECASE)
# TS 27.007 9.2.1. A modem gives the number or the words, as AT+CMEE has set it.
_CAUSES = {
    "3": "operation not allowed",
    "4": "operation not supported",
    "10": "SIM not inserted",
    "11": "SIM PIN required",
    "12": "SIM PUK required",
    "13": "SIM failure",
    "14": "SIM busy",
    "15": "SIM wrong",
    "16": "incorrect password",
}
# The standard's command, then those of Quectel, Sierra, u-blox and SIMCom. Each gives PIN1's tries first.
_COUNTERS = ('+CPINR="SIM PIN"', "+QPINC?", "+CPINC?", "+UPINCNT", "+SPIC")


class ModemRefusalError(LinkError):
    """The modem itself said ERROR. `cause` is empty if it gave none."""

    def __init__(self, message: str, cause: str) -> None:
        super().__init__(message)
        self.cause = cause

    @property
    def about_card(self) -> bool:
        """Whether no command could have worked: the card is missing, broken, busy or locked."""
        return self.cause.upper().startswith("SIM ")


class ModemSilentError(LinkError):
    """No whole answer came in time. The command may have been carried out."""


class Modem:
    def __init__(self, device: str, baud: int = DEFAULT_BAUD, timeout: float = TIMEOUT) -> None:
        try:
            import serial
        except ImportError:
            raise LinkError("modems need usimemu's extra 'modem' (pip install pyserial)") from None
        self.device = device
        self._timeout = timeout
        self._received = b""
        self._in_step = False
        self._line_end = ""  # until the modem has answered
        try:
            self._port = serial.Serial(device, baud, timeout=_POLL, write_timeout=timeout, exclusive=True)
        except (OSError, ValueError) as error:
            number = getattr(error, "errno", None)
            if number in (errno.EAGAIN, errno.EBUSY):
                raise BusyError(
                    f"{device} is busy: another program has it open; stop ModemManager or use another AT port"
                ) from None
            reason = os.strerror(number) if number else f"it is no serial port that takes {baud} baud"
            raise LinkError(f"cannot open the modem {quoted(device)}: {reason}") from None

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def ask(self, command: str, *, once: bool = False) -> str:
        """What follows the command's name in its answer. It waits while the card is busy, unless `once`."""
        lines = self.tell(command, once=once)
        if not lines:
            self._in_step = False  # that OK may have been another command's
            raise ModemRefusalError(f"the modem on {self.device} left AT{_name(command)} unanswered", "")
        return lines[0]

    def tell(self, command: str, *, once: bool = False) -> list[str]:
        """As `ask`, for a command that may answer with OK alone."""
        deadline = time.monotonic() + self._timeout
        while True:
            if not self._in_step:
                self._synchronise()
            try:
                return self._exchange(command, self._timeout, self._line_end)
            except ModemRefusalError as refusal:
                if once or refusal.cause.lower() != "sim busy" or time.monotonic() > deadline:
                    raise
            time.sleep(4 * _POLL)

    def card_state(self) -> str:
        """READY, SIM PIN, SIM PUK and so on. A modem that has just started needs some seconds to know."""
        deadline = time.monotonic() + self._timeout / 2
        while True:
            try:
                state = self.ask("+CPIN?").strip('" ').upper()
            except ModemRefusalError as refusal:
                if refusal.about_card or time.monotonic() > deadline:
                    raise LinkError(f"{refusal}; does it hold a card, and is it on? {_SWITCH_ON}") from None
            else:
                if state != "NOT READY" or time.monotonic() > deadline:
                    return state
            time.sleep(4 * _POLL)

    def pin_tries(self) -> int | None:
        for command in _COUNTERS:
            with suppress(ModemRefusalError):
                if found := re.search(r"(?:^|,) *([0-9]{1,2}) *(?:,|$)", self.ask(command)):
                    return int(found[1])
        return None

    def _synchronise(self) -> None:
        """Get an OK that is our own, and drop what is left of earlier answers."""
        for attempt, usual in enumerate(_LINE_ENDS):
            with suppress(ModemSilentError, ModemRefusalError):  # half a line may have been waiting
                end = self._line_end or usual
                self._exchange("", self._timeout / (4 if attempt else 12), end)
                deadline = time.monotonic() + self._timeout / 4
                while self._read() and time.monotonic() < deadline:
                    pass
                self._received, self._in_step = b"", True
                if not self._line_end:
                    self._line_end = end
                    with suppress(ModemRefusalError):  # without it "SIM busy" is a bare ERROR
                        self._exchange("+CMEE=1", self._timeout / 4, end)
                return
        raise LinkError(f"nothing on {self.device} answers AT; is it the modem's AT port, at this speed?")

    def _exchange(self, command: str, timeout: float, end: str) -> list[str]:
        """Messages name the command and never quote it, since it may hold a key."""
        name = _name(command)
        lines: list[str] = []
        was_in_step, self._in_step = self._in_step, False
        try:
            self._port.write(f"AT{command}{end}".encode())
        except OSError:
            raise self._lost() from None
        deadline = time.monotonic() + timeout
        while (line := self._line(deadline)) is not None:
            if line == "OK":
                self._in_step = was_in_step
                return lines
            if error := _FINAL_ERROR.fullmatch(line):
                self._in_step = was_in_step
                cause = _CAUSES.get(error[1], error[1]) if error[1] else ""
                reason = f": {quoted(cause)}" if cause else ""
                raise ModemRefusalError(f"the modem on {self.device} refused AT{name}{reason}", cause)
            if name and line.upper().startswith(f"{name}:"):  # any other is an echo, or unsolicited
                lines.append(line[len(name) + 1 :].strip())
        raise ModemSilentError(f"the modem on {self.device} did not answer AT{name} within {timeout:g} s")

    def _line(self, deadline: float) -> str | None:
        while not (end := re.search(b"[\r\n]", self._received)):
            if time.monotonic() > deadline:
                return None
            self._received = self._received[-4096:] + self._read()
        line, self._received = self._received[: end.start()], self._received[end.end() :]
        return line.decode("ascii", "replace").strip(" \0")

    def _read(self) -> bytes:
        try:
            return self._port.read(self._port.in_waiting or 1)
        except OSError:
            raise self._lost() from None

    def _lost(self) -> LinkError:
        return LinkError(f"lost the modem on {self.device}; was it unplugged or restarted?")


def _name(command: str) -> str:
    return re.split("[=?]", command)[0]
