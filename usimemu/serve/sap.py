"""A SIM Access Profile server on a Unix socket, which is how OsmocomBB reaches a card."""

from __future__ import annotations

import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from usimemu.errors import BusyError, InputError
from usimemu.serve.sap_messages import Dialect, Kind, Message, Parameter, take_message
from usimemu.serve.sap_session import SapSession
from usimemu.serve.served import ServedCard, Server

_POLL_SECONDS = 0.1
_SEND_SECONDS = 2
_MOST_CLIENTS = 8
# OsmocomBB takes one message from each read, and loses a second that arrives with it.
_OSMOCOM_PAUSE_SECONDS = 0.2
# Nothing else tells OsmocomBB from a standard client, and in the wrong dialect it stalls without a word.
_OSMOCOM_CONNECT = Message(Kind.CONNECT_REQ, {Parameter.MAX_MSG_SIZE: (300).to_bytes(2, "big")})
_LEFT = "the SAP client has left"


class _Client:
    def __init__(self, served: ServedCard) -> None:
        self.session = SapSession(served)
        self.pending = b""


class SapServer(Server):
    """The card belongs to the client that connected last, so one that stalls cannot keep it."""

    def __init__(self, served: ServedCard, path: Path, dialect: Dialect, log: Callable[[str], None]) -> None:
        super().__init__(served, log)
        self._path = path
        self._dialect = dialect
        self._clients: dict[socket.socket, _Client] = {}
        self._listener = _listen(path)

    def run(self) -> None:
        self.log(f"waiting for a SAP client on {self._path}")
        try:
            while not self.stopped:
                for ready in select.select([self._listener, *self._clients], [], [], _POLL_SECONDS)[0]:
                    if ready is self._listener:
                        self._accept()
                    elif ready in self._clients:
                        self._attend(ready)
                for connection, client in self._clients.items():
                    for indication in client.session.indications():
                        with suppress(OSError):
                            connection.sendall(indication.to_bytes(self._dialect))
        finally:
            for connection in list(self._clients):
                self._drop(connection)
            self._listener.close()
            self._path.unlink(missing_ok=True)

    def _accept(self) -> None:
        with suppress(OSError):
            connection, _ = self._listener.accept()
            connection.settimeout(_SEND_SECONDS)
            if len(self._clients) >= _MOST_CLIENTS:
                self._drop(
                    next(other for other, client in self._clients.items() if not client.session.connected)
                )
            self._clients[connection] = _Client(self.served)

    def _attend(self, connection: socket.socket) -> None:
        client = self._clients[connection]
        try:
            received = connection.recv(65536)
            client.pending += received
            while received and not self.stopped:
                request, client.pending = take_message(client.pending)
                if request is None:
                    return
                self._reply(connection, client, request)
        except InputError as error:  # the framing is lost, so nothing more can be understood
            self.log(f"closing a SAP connection: {error}")
            with suppress(OSError):
                connection.sendall(Message(Kind.ERROR_RESP, {}).to_bytes())
        except OSError:
            self.served.report()
        self._drop(connection)

    def _reply(self, connection: socket.socket, client: _Client, request: Message) -> None:
        was_connected = client.session.connected
        answers = client.session.answer(request)
        if client.session.connected and not was_connected:
            for other in [
                c for c, state in self._clients.items() if state.session.connected and c is not connection
            ]:
                self._drop(other)
            self.log("a SAP client has connected")
            if request == _OSMOCOM_CONNECT and self._dialect is not Dialect.OSMOCOM:
                self.log("it connects as OsmocomBB does, which stalls without --sap-dialect osmocom")
        elif was_connected and not client.session.connected:
            self.log(_LEFT)
        for number, answer in enumerate(answers):
            if number and self._dialect is Dialect.OSMOCOM:
                time.sleep(_OSMOCOM_PAUSE_SECONDS)
            connection.sendall(answer.to_bytes(self._dialect))
        self.served.report()

    def _drop(self, connection: socket.socket) -> None:
        connection.close()
        if self._clients.pop(connection).session.connected:
            self.served.power_off()
            self.log(_LEFT)


def try_socket(path: Path) -> None:
    """Refuse a socket that cannot be had."""
    _listen(path).close()
    path.unlink(missing_ok=True)


def _listen(path: Path) -> socket.socket:
    """Only this user may connect, since PINs and session keys cross the socket."""
    family = getattr(socket, "AF_UNIX", None)
    if family is None:
        raise InputError("SAP needs Unix sockets, which this system lacks; serve the card through vpcd")
    listener = socket.socket(family)
    try:
        if path.is_socket():
            with socket.socket(family) as probe:
                probe.settimeout(_SEND_SECONDS)
                if probe.connect_ex(str(path)) == 0:
                    raise BusyError(f"another program listens on {path}; stop it, or give another socket")
            path.unlink()  # left behind by a server that was killed
        elif path.exists():
            raise InputError(f"{path} exists and is not a socket; give another name")
        listener.bind(str(path))
        path.chmod(0o600)
        listener.listen()
    except BaseException as error:
        listener.close()
        if isinstance(error, OSError):
            raise InputError(f"cannot listen on {path}: {error.strerror or error}") from None
        raise
    return listener
