"""A link to a card in a PC/SC reader, through pyscard."""

from __future__ import annotations

import platform
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, TypeVar

from usimemu.coding.apdu import PIN_COMMANDS, Ins
from usimemu.coding.bcd import is_decimal
from usimemu.coding.text import quoted
from usimemu.errors import BusyError, InputError, LinkError

T = TypeVar("T")

_DENIED = 0x8010006A  # SCARD_W_SECURITY_VIOLATION, which pyscard may give with a sign
_POLKIT = (
    "pcscd denies this user access, as its polkit rules do by default outside a local desktop session. "
    "Add a polkit rule that allows org.debian.pcsc-lite.access_pcsc and access_card"
)
_RETURNING_DATA = {Ins.SELECT, Ins.AUTHENTICATE, Ins.SEARCH_RECORD, Ins.INCREASE, Ins.RETRIEVE_DATA}
_WITHOUT_DATA = PIN_COMMANDS | {Ins.ACTIVATE_FILE, Ins.DEACTIVATE_FILE}


class Reader(NamedTuple):
    name: str
    has_card: bool


def list_readers() -> list[Reader]:
    """The readers, in the order of their indexes."""
    scard = _library()
    context = _context(scard)
    try:
        result, names = scard.SCardListReaders(context, [])
        _check_allowed(result)
        if result != scard.SCARD_S_SUCCESS or not names:
            return []
        _, states = scard.SCardGetStatusChange(
            context, 0, [(name, scard.SCARD_STATE_UNAWARE) for name in names]
        )
        present = {name for name, state, _ in states if state & scard.SCARD_STATE_PRESENT}
        return [Reader(name, name in present) for name in names]
    finally:
        scard.SCardReleaseContext(context)


def find_reader(wanted: str) -> str:
    """The name of the reader with that index or name, or with that text in its name."""
    names = [reader.name for reader in list_readers()]
    if not names:
        raise LinkError("PC/SC has no reader; plug one in, or install vpcd for a virtual one")
    if is_decimal(wanted):
        found = names[int(wanted) :][:1]
    else:
        found = [wanted] if wanted in names else [name for name in names if wanted.lower() in name.lower()]
    choices = ", ".join(f"pcsc:{index} ({name})" for index, name in enumerate(names))
    if not found:
        raise LinkError(f"there is no reader {quoted(wanted)}; the readers are {choices}")
    if len(found) > 1:
        raise InputError(f"{quoted(wanted)} fits several readers; choose one of {choices}")
    return found[0]


class PcscLink:
    """Holds the card for itself, so that no other program moves the selection between two commands.

    PC/SC waits without limit for another program's transaction and for a mute card. This gives up
    after `patience` seconds on the one, and after `timeout` seconds on the other.

    Windows resets a card whose transaction has been idle for 5 seconds. So there is a transaction only
    while the reader is shared with another program, and `let_go` ends it before a wait.
    """

    def __init__(self, reader: str, patience: float = 5, timeout: float = 30) -> None:
        self._scard = scard = _library()
        self.name = reader
        self._timeout = timeout
        self._protocols = scard.SCARD_PROTOCOL_T0 | scard.SCARD_PROTOCOL_T1
        self._verified = self._closed = self._in_transaction = False
        self._card: Any = None
        self._context = _context(scard)
        self._calls: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._stuck = False
        threading.Thread(target=self._work, daemon=True).start()
        try:
            self.atr = self._in_time(self._connect, patience, self._busy)
        except BaseException:
            self.close()
            raise

    def transmit(self, command: bytes) -> bytes:
        if len(command) < 4:  # vpcd would take it for one of its control messages
            raise InputError(f"a command has at least 4 bytes (CLA INS P1 P2), not {len(command)}")
        self._verified |= command[1] in PIN_COMMANDS and len(command) > 5
        if self._protocol == self._scard.SCARD_PROTOCOL_T1:
            command = as_t1_apdu(command)
        result, response = self._in_time(
            lambda: self._scard.SCardTransmit(self._card, self._protocol, list(command)),
            self._timeout,
            self._mute,
        )
        self._check(result)
        if len(response) < 2:
            raise LinkError(f"the card in {self.name} gave no status word; was it removed?")
        return bytes(response)

    def reset(self) -> bytes:
        self._in_time(self._take_turn, self._timeout, self._busy)
        self.atr = self._in_time(
            lambda: self._reconnect(self._scard.SCARD_RESET_CARD), self._timeout, self._mute
        )
        return self.atr

    def let_go(self) -> bool:
        """End the transaction, if there is one. Others may then use the card, so `reset` must come next."""
        return self._in_transaction and self._in_time(self._end_turn, self._timeout, self._mute)

    def close(self) -> None:
        """A card that was given a key is reset, so that the next program does not find it open."""
        if self._closed:
            return
        if self._stuck:
            self._calls.put(self._disconnect)  # for when the call that hangs comes back
        else:
            with suppress(LinkError):
                self._in_time(self._disconnect, self._timeout, self._mute)
        self._closed = True
        self._calls.put(None)

    def _work(self) -> None:
        while call := self._calls.get():
            call()

    def _in_time(self, action: Callable[[], T], seconds: float, late: Callable[[], LinkError]) -> T:
        """A call into PC/SC cannot be interrupted, not even by Ctrl-C, so a thread of its own makes it."""
        if self._stuck or self._closed:
            raise LinkError(f"the link to {self.name} has ended; nothing more is sent on it")
        outcome: SimpleQueue[T | Exception] = SimpleQueue()

        def call() -> None:
            try:
                outcome.put(action())
            except Exception as error:
                outcome.put(error)

        self._stuck = True
        self._calls.put(call)
        try:
            result = outcome.get(timeout=seconds)
        except Empty:
            raise late() from None
        self._stuck = False
        if isinstance(result, Exception):
            raise result
        return result

    def _connect(self) -> bytes:
        scard = self._scard
        # If another program is connected, we take turns with it.
        for self._sharing in (scard.SCARD_SHARE_EXCLUSIVE, scard.SCARD_SHARE_SHARED):
            result, card, self._protocol = scard.SCardConnect(
                self._context, self.name, self._sharing, self._protocols
            )
            if result != scard.SCARD_E_SHARING_VIOLATION:
                break
        self._check(result)
        self._card = card
        self._take_turn()
        return self._read_atr()

    def _take_turn(self) -> None:
        scard = self._scard
        if self._in_transaction or self._sharing == scard.SCARD_SHARE_EXCLUSIVE:
            return
        result = scard.SCardBeginTransaction(self._card)
        if result == scard.SCARD_W_RESET_CARD:  # by the program whose turn it was
            self._reconnect(scard.SCARD_LEAVE_CARD)
            result = scard.SCardBeginTransaction(self._card)
        self._check(result)
        self._in_transaction = True

    def _end_turn(self) -> bool:
        """The reset ends the transaction, so that no other program gets in before it."""
        self._check(self._scard.SCardEndTransaction(self._card, self._disposition()))
        self._in_transaction = self._verified = False
        return True

    def _disposition(self) -> int:
        return int(self._scard.SCARD_RESET_CARD if self._verified else self._scard.SCARD_LEAVE_CARD)

    def _reconnect(self, disposition: int) -> bytes:
        result, self._protocol = self._scard.SCardReconnect(
            self._card, self._sharing, self._protocols, disposition
        )
        self._check(result)
        return self._read_atr()

    def _disconnect(self) -> None:
        scard = self._scard
        if self._card is not None:
            with suppress(LinkError):
                if self._in_transaction:
                    self._end_turn()
            scard.SCardDisconnect(self._card, self._disposition())
        scard.SCardReleaseContext(self._context)

    def _busy(self) -> LinkError:
        return BusyError(
            f"the reader {self.name} is busy: another program holds its card; close that program"
        )

    def _mute(self) -> LinkError:
        return LinkError(f"the card in {self.name} did not answer within {self._timeout:g} s")

    def _read_atr(self) -> bytes:
        result, _, _, _, atr = self._scard.SCardStatus(self._card)
        self._check(result)
        return bytes(atr)

    def _check(self, result: int) -> None:
        scard = self._scard
        if result == scard.SCARD_S_SUCCESS:
            return
        if result == scard.SCARD_E_SHARING_VIOLATION:
            raise self._busy()
        _check_allowed(result)
        cause = {
            scard.SCARD_E_NO_SMARTCARD: "it holds no card",
            scard.SCARD_W_REMOVED_CARD: "the card was removed",
            scard.SCARD_W_RESET_CARD: "another program reset the card",
            scard.SCARD_W_UNRESPONSIVE_CARD: "the card does not answer; is it the right way round?",
            scard.SCARD_E_NOT_TRANSACTED: "the card stopped answering; was it removed?",
        }.get(result) or scard.SCardGetErrorMessage(result)
        raise LinkError(f"cannot use the reader {self.name}: {cause}")


def as_t1_apdu(tpdu: bytes) -> bytes:
    """A T=0 command as T=1 wants it: Le where an answer is due, and no P3 where no data goes."""
    if len(tpdu) == 5 and tpdu[4] == 0 and tpdu[1] in _WITHOUT_DATA:
        return tpdu[:4]
    no_answer = tpdu[1] == Ins.SELECT and tpdu[3] & 0x0C == 0x0C
    if len(tpdu) > 5 and len(tpdu) == 5 + tpdu[4] and tpdu[1] in _RETURNING_DATA and not no_answer:
        return tpdu + b"\x00"
    return tpdu


def _library() -> Any:
    try:
        from smartcard import scard
    except ImportError:
        raise LinkError(
            "readers need pyscard: install usimemu's extra 'pcsc' (pip install pyscard)"
            + ". On Linux that takes gcc, swig, pcscd and its headers (libpcsclite-dev or pcsc-lite-devel)"
            * (platform.system() == "Linux")
        ) from None
    return scard


def _context(scard: Any) -> Any:
    result, context = scard.SCardEstablishContext(scard.SCARD_SCOPE_USER)
    _check_allowed(result)
    if result != scard.SCARD_S_SUCCESS:
        reason = scard.SCardGetErrorMessage(result).rstrip(".")
        raise LinkError(f"cannot reach {service()} ({reason}); {starting_advice()}")
    return context


def _check_allowed(result: int) -> None:
    if result & 0xFFFFFFFF == _DENIED:
        raise LinkError(_POLKIT if service() == "pcscd" else f"{service()} denies this user access")


def service() -> str:
    return "the smart card service" if platform.system() in ("Windows", "Darwin") else "pcscd"


def starting_advice() -> str:
    if service() == "pcscd":
        return "start it, under systemd with 'sudo systemctl start pcscd'"
    return "plug a reader in, which starts it"
