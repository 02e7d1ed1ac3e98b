"""A link to the card inside a modem.

The modem uses the card too, so the selection is kept here and not on the card: SELECT fetches a file's
header, and each later command goes to the modem together with that file's path.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from usimemu.coding.apdu import CLASS_GSM, PIN_COMMANDS, Command, Ins, Response
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.gsm_header import encode_directory
from usimemu.coding.keys import PIN1, Pin, is_adm
from usimemu.coding.path import CURRENT_ADF_ID, MF, MF_ID, USIM, FilePath
from usimemu.coding.status import NOT_FOUND, Status, is_done
from usimemu.coding.text import parse_integer, quoted
from usimemu.errors import InputError, LinkError
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.terminal.at import crsm
from usimemu.terminal.at.crsm import CrsmFiles
from usimemu.terminal.at.csim import CsimFiles, is_applet
from usimemu.terminal.at.modem import DEFAULT_BAUD, TIMEOUT, Modem, ModemRefusalError, ModemSilentError

_WANTS_PIN = "SIM PIN"
_USABLE = ("READY", "SIM PIN2", "SIM PUK2")  # the last two follow a command that wanted PIN2
_MISSING = Response(b"", Status.FILE_NOT_FOUND)
_BEFORE_COUNTERS = 18  # bytes of a SIM's directory header (TS 51.011 9.2.1)


def open_modem(target: str) -> AtLink:
    """`target` is DEVICE or DEVICE,BAUD."""
    device, comma, baud = target.partition(",")
    if not device:
        raise InputError(f"{quoted('at:' + target)} names no device; expected at:DEVICE or at:DEVICE,BAUD")
    return AtLink(device, parse_integer(baud, "the baud rate", 300, 4_000_000) if comma else DEFAULT_BAUD)


class AtLink:
    """Prefers AT+CRSM, and turns to AT+CSIM for whatever that cannot do. Data comes at once, without 61xx."""

    atr = b""

    def __init__(self, device: str, baud: int = DEFAULT_BAUD, timeout: float = TIMEOUT) -> None:
        self.name = device
        self._modem = Modem(device, baud, timeout)
        self._csim: CsimFiles | None = None
        try:
            self._start()
        except BaseException:
            self.close()
            raise

    def transmit(self, command: bytes) -> bytes:
        return self._execute(Command.from_bytes(command)).to_bytes()

    def reset(self) -> bytes:
        """The modem switches its card off and on, and leaves the network meanwhile."""
        self._release_csim()
        self._modem.tell("+CFUN=0")
        self._modem.tell("+CFUN=1")
        self._start()
        return self.atr

    def close(self) -> None:
        self._release_csim()
        self._modem.close()

    def _start(self) -> None:
        self._current = self._directory = MF
        self._application = USIM
        self._directories: dict[FilePath, bool] = {MF: True}
        self._crsm: CrsmFiles | None = None
        self._csim_tried = False
        # A locked modem does not tell whether it holds a SIM, so then the terminal may choose its class.
        self._any_class = self._locked = self._is_locked()
        if not self._locked:
            self._explore()

    def _is_locked(self) -> bool:
        state = self._modem.card_state()
        if state != _WANTS_PIN and state not in _USABLE:
            raise LinkError(f"the modem on {self.name} cannot use its card: AT+CPIN? says {quoted(state)}")
        return state == _WANTS_PIN

    def _explore(self) -> None:
        try:
            self._crsm = CrsmFiles(self._modem)
        except (ModemRefusalError, ModemSilentError) as error:
            if self._raw() is None:
                raise LinkError(f"{error}, and takes no AT+CSIM; put the card into a reader") from None

    def _raw(self) -> CsimFiles | None:
        """AT+CSIM, if the modem has it. Some drop the command, so it is tried only once it is needed."""
        if not self._csim_tried:
            self._csim_tried = True
            with suppress(ModemRefusalError, ModemSilentError):
                self._csim = CsimFiles(self._modem)
        return self._csim

    def _release_csim(self) -> None:
        if self._csim:
            self._csim.close()
        self._csim, self._csim_tried = None, False

    def _execute(self, command: Command) -> Response:
        files = self._crsm or self._csim
        if files and not self._any_class and files.uicc == (command.cla == CLASS_GSM):
            return Response(b"", Status.CLASS_NOT_SUPPORTED)
        if command.cla != CLASS_GSM and command.cla & 0x7F:
            return Response(b"", Status.CHANNEL_NOT_SUPPORTED)
        if command.ins in PIN_COMMANDS:
            return self._key_command(command)
        if self._locked and (command.ins, command.data) != (Ins.SELECT, MF_ID.to_bytes(2, "big")):
            raise LinkError(f"the modem on {self.name} waits for PIN1; give it with --pin")
        if command.ins == Ins.SELECT:
            return self._select(command)
        if _moves_selection(command):
            return Response(b"", Status.FUNCTION_NOT_SUPPORTED)
        if command.ins in crsm.COMMANDS and self._current == self._directory:
            return Response(b"", Status.NO_FILE_SELECTED)
        path, restricted = self._current, command.ins in crsm.COMMANDS
        response = self._reach(path, lambda files: files.access(path, command), restricted=restricted)
        if response is None:
            raise LinkError(
                f"instruction {command.ins:02X} needs AT+CSIM, which the modem on {self.name} lacks"
            )
        return response

    def _reach(
        self, path: FilePath, action: Callable[[CrsmFiles | CsimFiles], Response], *, restricted: bool = True
    ) -> Response | None:
        """None if neither command leads to the file."""
        if restricted and self._crsm and self._crsm.reaches(path):
            try:
                return action(self._crsm)
            except ModemRefusalError as refusal:
                if refusal.about_card or self._raw() is None:
                    raise
        raw = self._raw()
        return action(raw) if raw and raw.reaches(path) else None

    def _select(self, command: Command) -> Response:
        path = self._named_by(command)
        if path is None:
            return Response(b"", Status.INCORRECT_P1_P2)
        gsm = command.cla == CLASS_GSM
        response = self._directory_header(path, gsm) if _is_directory(path) else self._header(path)
        if not (response.data or is_applet(path, response)):
            if is_done(response.status):
                raise LinkError(f"the modem on {self.name} gave no header for the file {path}")
            return response
        self._current, self._directory = path, path if _is_directory(path) else path.parent
        self._application = FilePath(path.aid) if path.aid else self._application
        return response._replace(data=b"") if not gsm and command.p2 & 0x0C == 0x0C else response

    def _named_by(self, command: Command) -> FilePath | None:
        data, here = command.data, self._directory
        if command.p1 == 0x04 and data:
            return FilePath.of_application(data)
        ids = [int.from_bytes(data[start : start + 2], "big") for start in range(0, len(data), 2)]
        if (
            not ids
            or len(data) % 2
            or command.p1 not in ((0x00, 0x08, 0x09) if len(ids) == 1 else (0x08, 0x09))
        ):
            return None
        if ids[0] in (MF_ID, CURRENT_ADF_ID):
            return (MF if ids[0] == MF_ID else self._application).child(*ids[1:])
        # The identifier's first byte tells a directory's level (TS 102 221 8.6).
        if command.p1 == 0x08 or (command.p1 == 0x00 and ids[0] >> 8 == 0x7F):
            return MF.child(*ids)
        beside = command.p1 == 0x00 and ids[0] >> 8 == 0x5F and bool(here.ids) and here.ids[-1] >> 8 == 0x5F
        return (here.parent if beside else here).child(*ids)

    def _header(self, path: FilePath) -> Response:
        return self._reach(path, lambda files: files.header(path)) or _MISSING

    def _directory_header(self, path: FilePath, gsm: bool) -> Response:
        """The card's own where AT+CSIM is in use. AT+CRSM shows only files, so there it is made up."""
        if self._csim and not self._crsm and not self._locked:
            return self._header(path)
        if not self._exists(path):
            return _MISSING
        enabled = self._locked
        with suppress(ModemRefusalError):
            enabled = enabled or self._modem.ask('+CLCK="SC",2').startswith("1")
        fid = path.fid
        if not gsm:
            header = FileHeader(
                Structure.DIRECTORY, fid, aid=b"" if path.ids else path.aid, keys=((PIN1, enabled),)
            )
            return Response(header.to_bytes(), Status.OK)
        tries = self._modem.pin_tries() if enabled else None
        made = encode_directory(fid, 0, 0, {PIN1: Pin(b"", enabled, min(tries or 0, 15))})
        return Response(made[:_BEFORE_COUNTERS] if tries is None else made, Status.OK)

    def _exists(self, directory: FilePath) -> bool:
        """A directory counts as there if one of its known files is."""
        if directory not in self._directories:
            below = [path for path in EFS if path.parent == directory]
            below.sort(key=lambda path: not EFS[path].mandatory)
            self._directories[directory] = directory not in DFS or any(
                self._header(path).status not in NOT_FOUND for path in below
            )
        return self._directories[directory]

    def _key_command(self, command: Command) -> Response:
        """Whatever carries a key goes out once, by one route, and is not tried on another if that fails."""
        is_pin1 = command.ins == Ins.VERIFY_PIN and command.p2 == PIN1
        if is_pin1 and command.data and self._locked:
            return self._unlock(command.data)
        if is_pin1 and not command.data and (tries := self._modem.pin_tries()) is not None:
            return Response(b"", Status.TRIES_LEFT | min(tries, 15))
        if raw := self._raw():
            try:
                return raw.send(command)
            except ModemRefusalError:
                if command.data:
                    raise
        elif is_pin1 and command.data:
            return Response(b"", Status.OK)  # the modem has had the PIN, and takes it only once
        elif command.data or is_adm(command.p2):
            raise LinkError(
                f"a key other than PIN1 needs AT+CSIM, which the modem on {self.name} lacks; "
                "put the card into a reader. No key was sent"
            )
        return Response(b"", Status.INSTRUCTION_NOT_SUPPORTED)

    def _unlock(self, pin: bytes) -> Response:
        """By AT+CPIN, since the modem would not notice a VERIFY of ours."""
        digits = pin.rstrip(b"\xff")
        if not digits.isdigit():
            return Response(b"", Status.WRONG_DATA)
        try:
            self._modem.tell(f'+CPIN="{digits.decode()}"', once=True)
        except ModemRefusalError as refusal:
            wrong = refusal.cause.lower() in ("", "incorrect password")
            if not wrong or (tries := self._modem.pin_tries()) is None:
                raise
            return Response(b"", Status.TRIES_LEFT | min(tries, 15))
        self._locked = False
        self._modem.card_state()  # waits until the card is ready
        self._release_csim()
        self._explore()
        return Response(b"", Status.OK)


def _is_directory(path: FilePath) -> bool:
    return path in DFS or not path.ids or (path not in EFS and path.ids[-1] >> 8 in (0x7F, 0x5F))


def _moves_selection(command: Command) -> bool:
    """A short file identifier selects a file whose path we would not know."""
    if command.ins in (Ins.READ_BINARY, Ins.UPDATE_BINARY):
        return bool(command.p1 & 0x80)
    if command.ins in (Ins.READ_RECORD, Ins.UPDATE_RECORD, Ins.SEARCH_RECORD):
        return command.cla != CLASS_GSM and command.p2 > 0x07
    return command.ins == Ins.MANAGE_CHANNEL
