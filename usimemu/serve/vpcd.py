"""The card's end of vpcd, the virtual reader in pcscd.

vpcd listens and speaks first. Each message, either way, is a 16-bit length and a payload; a payload
of one byte is a control code.
"""

from __future__ import annotations

import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from usimemu.serve.served import BURST_SECONDS, ServedCard, Server

DEFAULT_ADDRESS = ("127.0.0.1", 35963)
_POWER_OFF, _POWER_ON, _RESET, _GET_ATR = b"\x00", b"\x01", b"\x02", b"\x04"
_RETRY_SECONDS = 0.1
_CONNECT_SECONDS = 2
_MOST = 400  # bytes at a time: any short APDU, in a buffer that Python allocates quickly
_DONTWAIT = getattr(socket, "MSG_DONTWAIT", 0)  # not on Windows
_QUICKACK = getattr(socket, "TCP_QUICKACK", None)  # Linux only


class VpcdServer(Server):
    def __init__(self, served: ServedCard, address: tuple[str, int], log: Callable[[str], None]) -> None:
        super().__init__(served, log)
        self._address = address
        self._place = f"{address[0]}:{address[1]}"

    def run(self) -> None:
        waiting = False
        while not self.stopped:
            try:
                connection = socket.create_connection(self._address, _CONNECT_SECONDS)
            except OSError as error:
                if not waiting:
                    self.log(
                        f"waiting for vpcd at {self._place} ({error.strerror or error}); is pcscd running?"
                    )
                waiting = True
            else:
                waiting = False
                with connection, suppress(OSError):
                    self.connection = connection
                    self._converse(connection)
                self.served.report()
                self.served.power_off()
                if absence := self.served.absence:
                    self.served.stopping.wait(absence)
                elif not self.stopped:
                    self.log("the connection to vpcd ended; connecting again")
            if not self.stopped:
                time.sleep(_RETRY_SECONDS)

    def _converse(self, connection: socket.socket) -> None:
        # Dialling a free local port again and again can end in a socket that is connected to itself.
        if connection.getsockname() == connection.getpeername():
            return
        connection.settimeout(None)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.log(f"connected to vpcd at {self._place}")
        served, pending = self.served, b""
        while not self.stopped:
            end = 2 + (pending[0] << 8 | pending[1]) if len(pending) >= 2 else 3
            if len(pending) < end:
                # Debian's vpcd sends length and payload apart, and holds the payload until the length
                # is acknowledged. Left to the delayed ACK, that costs 44 ms for each command.
                if pending and _QUICKACK is not None:
                    connection.setsockopt(socket.IPPROTO_TCP, _QUICKACK, 1)
                received = self._rest_of_burst(connection) if served.unreported else connection.recv(_MOST)
                if not received:
                    return
                pending += received
                continue
            payload, pending = pending[2:end], pending[end:]
            answer = served.transmit(payload) if end > 3 else self._control(payload)
            if answer:
                connection.sendall(len(answer).to_bytes(2, "big") + answer)
            elif end > 3 and not self._stay_silent(connection, bool(pending)):
                return
            if served.unreported or served.unrecorded:
                served.report(more_to_come=True)

    def _rest_of_burst(self, connection: socket.socket) -> bytes:
        """The next bytes. If they are slow to come, the writes so far are reported first."""
        try:
            if _DONTWAIT:
                return connection.recv(_MOST, _DONTWAIT)
        except BlockingIOError:
            pass
        if not _arrives(connection, BURST_SECONDS):
            self.served.report()
        return connection.recv(_MOST)

    def _stay_silent(self, connection: socket.socket, has_more: bool) -> bool:
        """False once it is time to hang up: vpcd has no time-out, and knows a removal in no other way."""
        self.served.report()
        injector = self.served.card.injector
        patience = injector.acted.mute if injector and injector.acted else None
        return patience is not None and (has_more or _arrives(connection, patience))

    def _control(self, code: bytes) -> bytes:
        if code == _GET_ATR:  # also the presence check, every 0.4 s, so it changes nothing
            return self.served.card.atr
        if code == _POWER_OFF:
            self.served.power_off()
        elif code in (_POWER_ON, _RESET):
            self.served.reset()
        elif code:  # an application's one-byte command; the reader waits for an answer
            return self.served.transmit(code)
        return b""


def _arrives(connection: socket.socket, seconds: float) -> bool:
    return bool(select.select([connection], [], [], seconds)[0])
