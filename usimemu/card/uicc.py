"""The card as a terminal meets it: classes, channels and the rules of T=0 (TS 102 221 7.3.1)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from usimemu.card.commands import COMMANDS, Data
from usimemu.card.key_store import KeyStore
from usimemu.card.memory import Memory
from usimemu.card.model import CardData
from usimemu.card.session import Channel, RefusalError, Session, Warned, require_parameters, wrong_length
from usimemu.card.store import Store, Write, Writer
from usimemu.card.suspension import keeps_suspension
from usimemu.card.sysmocom import SysmocomKeyStore
from usimemu.coding.apdu import CLASS_GSM, CLASS_ISO, CLASS_UICC, Command, Ins
from usimemu.coding.path import FilePath
from usimemu.coding.status import Status
from usimemu.errors import InputError, StorageError
from usimemu.files.history import Event

if TYPE_CHECKING:
    from usimemu.card.injector import Injector

_OK = b"\x90\x00"
# Every command meets these, and Python 3.11 takes as long to find an enum's member as to call a function.
_GET_RESPONSE, _DONE, _NO_DATA, _DATA = Ins.GET_RESPONSE.value, Status.OK.value, Data.NONE, Data.NEEDED

# What a SIM answers where a UICC gives the word on the left (TS 51.011 9.4).
_GSM_STATUS: dict[int, int] = {
    Status.MEMORY_PROBLEM: Status.GSM_MEMORY_PROBLEM,
    Status.NO_FILE_SELECTED: Status.GSM_NO_FILE_SELECTED,
    Status.RECORD_NOT_FOUND: Status.GSM_OUT_OF_RANGE,
    Status.FILE_NOT_FOUND: Status.GSM_NOT_FOUND,
    Status.WRONG_FILE_STRUCTURE: Status.GSM_WRONG_FILE_STRUCTURE,
    Status.DATA_NOT_FOUND: Status.GSM_NO_SUCH_CHV,
    Status.ACCESS_DENIED: Status.GSM_ACCESS_DENIED,
    Status.DATA_INVALIDATED: Status.GSM_FILE_INVALIDATED,
    Status.KEY_BLOCKED: Status.GSM_KEY_BLOCKED,
    Status.INCORRECT_P1_P2: Status.WRONG_P1_P2,
    Status.WRONG_DATA: Status.WRONG_LENGTH,
}


class Card:
    """A SIM or a UICC. It changes `data` in place, each time after `store` has kept the change.

    For its `owner` it skips every access rule, since whoever holds the data holds its secrets.
    """

    def __init__(self, data: CardData, store: Store | None = None, *, owner: bool = False) -> None:
        self.data = data
        self.owner = owner
        self.memory = Memory(data, store or Store(), owner=owner)
        keys = (SysmocomKeyStore if data.model else KeyStore)(self.memory)
        self.session = Session(self.memory, keys, owner)
        self.proactive = self.session.proactive
        self.injector: Injector | None = None  # it stands between `transmit` and `answer`
        self._t1 = _first_protocol(data.atr) == 1
        self._just_reset = True
        self._waiting = b""  # for GET RESPONSE
        self._waiting_on: Channel | None = None
        self._final_status = _DONE
        self._usual_fetch: bytes | None = None  # a GET RESPONSE that is known to give all of it, and 9000

    @property
    def atr(self) -> bytes:
        return self.data.atr

    def reset(self, event: Event = Event.RESET) -> bytes:
        """Forget the selection and the verified PINs, as a reset or a loss of power does."""
        self.session.reset()
        self._usual_fetch = None
        self.memory.journal.save_power(event)
        if self.injector:
            self.injector.note_reset()
        self._just_reset = True
        return self.data.atr

    def watch(self, watcher: Callable[[FilePath, Write], None]) -> None:
        """Have `watcher` called after each write, with the file as the terminal addressed it."""
        self.memory.watchers.append(watcher)

    def edit(self, path: FilePath, contents: bytes) -> None:
        """Give an EF new contents of the same size, as its owner and outside any command."""
        self.memory.write(self.memory.nodes[path], None, contents, Writer.OWNER)

    def transmit(self, command: bytes) -> bytes:
        """The response data and status word for any bytes at all. An injected fault may give nothing."""
        response = self.injector.transmit(command) if self.injector else self.answer(command)
        self.memory.journal.save_exchange(command, response)
        return response

    def with_faults(self, now: Callable[[], float], pause: Callable[[float], object]) -> Injector:
        """What takes the rules by which this card misbehaves. The first call gives it its clock."""
        from usimemu.card.injector import Injector

        self.injector = self.injector or Injector(self, now, pause)
        return self.injector

    def answer(self, command: bytes) -> bytes:
        """As `transmit`, past any injected fault."""
        try:
            if self._waiting and command == self._usual_fetch:
                response, self._waiting = self._waiting + _OK, b""
            else:
                self._usual_fetch = None
                response = self._execute(Command.from_bytes(command))
            if self.proactive.queue and response.endswith(_OK) and (waiting := self.proactive.waiting):
                return response[:-2] + bytes((0x91, len(waiting)))
            return response
        except RefusalError as refusal:
            return _refused(command, refusal.status, refusal.gsm)
        except InputError:
            return _refused(command, Status.WRONG_LENGTH)
        except StorageError:
            return _refused(command, Status.MEMORY_PROBLEM)
        finally:
            self._just_reset = False

    def _execute(self, command: Command) -> bytes:
        session, ins = self.session, command.ins
        if command.cla == CLASS_ISO and self.data.uicc:  # as nearly all commands have it
            family, channel = CLASS_ISO, session.channels[0]
        else:
            family, channel = self.route(command)
        if self._t1 and family != CLASS_GSM and not command.extended:
            le = command.le or (256 if ins == Ins.READ_BINARY else 0)
            command = command._replace(le=le, extended=True)
        if ins == _GET_RESPONSE:
            return self._get_response(channel, command)
        self._waiting = b""  # on whichever channel (12.1.1.1)
        if session.suspended and not keeps_suspension(command):
            session.suspended = None
        entry = COMMANDS.get((family, ins))
        if entry is None:
            other = family != CLASS_GSM and (family ^ CLASS_UICC, ins) in COMMANDS
            raise RefusalError(Status.CLASS_NOT_SUPPORTED if other else Status.INSTRUCTION_NOT_SUPPORTED)
        if entry.data is (_NO_DATA if command.data else _DATA):
            raise RefusalError(Status.WRONG_LENGTH)
        result = entry.handler(session, channel, command)
        if isinstance(result, Warned):
            return self._answer(channel, command, *result)
        return self._answer(channel, command, result, _DONE, False) if result else _OK

    def route(self, command: Command) -> tuple[int, Channel]:
        """The class without its channel, and the channel (10.1.1)."""
        cla = command.cla
        if cla == CLASS_GSM and self.data.gsm:
            return CLASS_GSM, self.session.channels[0]
        if not self.data.uicc or cla & 0x10 or cla & 0x60 == 0x20:
            raise RefusalError(Status.CLASS_NOT_SUPPORTED)
        if cla & (0x20 if cla & 0x40 else 0x0C):
            raise RefusalError(Status.SECURE_MESSAGING_NOT_SUPPORTED)
        channel = self.session.channels.get(command.channel)
        if channel is None:
            raise RefusalError(Status.CHANNEL_NOT_SUPPORTED)
        return CLASS_UICC if cla & 0x80 else CLASS_ISO, channel

    def _answer(self, channel: Channel, command: Command, data: bytes, status: int, at_once: bool) -> bytes:
        """Under T=0 data goes only one way, so the result of a command that brought some must wait.

        An extended length cannot have come over T=0; such a terminal gets its data at once, as under T=1.
        """
        le = command.le
        if command.extended:
            direct = le is not None and (le or 0x10000) >= len(data)
        else:
            direct = not command.data and le == len(data) & 0xFF
        if direct or not data:
            return data + status.to_bytes(2, "big")
        if le and le < len(data) and (command.extended or not command.data):
            self._waiting, self._waiting_on, self._final_status = data[le:], channel, status
            return data[:le] + bytes((0x61, len(self._waiting) & 0xFF))
        self._waiting, self._waiting_on, self._final_status = data, channel, _DONE if at_once else status
        if at_once:
            return status.to_bytes(2, "big")
        if command.cla == CLASS_ISO and status == _DONE and len(data) < 256:
            self._usual_fetch = b"\x00\xc0\x00\x00%c" % len(data)
        return (b"\x9f%c" if command.cla == CLASS_GSM else b"\x61%c") % (len(data) & 0xFF)

    def _get_response(self, channel: Channel, command: Command) -> bytes:
        require_parameters(command)
        gsm = command.cla == CLASS_GSM
        if command.data:
            raise RefusalError(Status.WRONG_LENGTH)
        if gsm and self._just_reset:  # the reset selected the MF (TS 51.011 9.2.18)
            self._waiting, self._waiting_on = self.memory.gsm_response(self.memory.mf), channel
            self._final_status = _DONE
        waiting = self._waiting
        if not waiting or channel is not self._waiting_on:
            raise RefusalError(Status.TECHNICAL_PROBLEM)  # 12.1.1.1
        size = min(command.le or 256, len(waiting)) if command.extended else command.le or 256
        if size > len(waiting):
            raise wrong_length(len(waiting))
        # A SIM has no status word for "there is more" after GET RESPONSE (TS 51.011 9.4.7).
        self._waiting = b"" if gsm else waiting[size:]
        if self._waiting:
            return waiting[:size] + bytes((0x61, len(self._waiting)))
        return waiting[:size] + self._final_status.to_bytes(2, "big")


def _refused(command: bytes, status: int, for_gsm: int | None = None) -> bytes:
    if command[:1] == b"\xa0":
        status = for_gsm or status
        status = _GSM_STATUS.get(status, status)
    return status.to_bytes(2, "big")


def _first_protocol(atr: bytes) -> int:
    """The protocol that TD1 offers, or 0 without one (ISO/IEC 7816-3 8.2.3)."""
    place = 2 + (atr[1] & 0x70).bit_count()
    return atr[place] & 0x0F if atr[1] & 0x80 and place < len(atr) else 0
