"""Changing an image while it is served. Its server is the only writer, so the edits go to the server.

The server names a local socket (on Windows a pipe) and its key in a private file beside the image.
"""

from __future__ import annotations

import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Listener
from pathlib import Path
from threading import Thread
from typing import NamedTuple

from usimemu.coding.path import FilePath
from usimemu.errors import BusyError, StorageError, UsimemuError
from usimemu.storage.disk import SERVER_SUFFIX, write_file

_WAIT_SECONDS = 30
_LONGEST = 2**22


class Edit(NamedTuple):
    path: FilePath
    old: bytes  # what the editor saw; if the ME has written since, the edit is refused
    new: bytes


# Makes the edits, tells the terminal in the named mode of REFRESH, and says in words what it will hear.
Editor = Callable[[list[Edit], str], str]


def is_served(image: Path) -> bool:
    return _notice(image).exists()


def send_edits(image: Path, edits: list[Edit], mode: str) -> str:
    request = {"mode": mode, "edits": [(str(path), old.hex(), new.hex()) for path, old, new in edits]}
    try:
        address, key = json.loads(_notice(image).read_bytes())
        with Client(address, authkey=bytes.fromhex(key)) as server:
            server.send_bytes(json.dumps(request).encode())
            if not server.poll(_WAIT_SECONDS):
                raise BusyError(
                    f"the server of {image} does not answer; see with 'read' if it made the change"
                )
            done, words = json.loads(server.recv_bytes(_LONGEST))
    except (OSError, EOFError, ValueError, AuthenticationError):
        raise BusyError(f"{image} is in use by a writer that takes no edits; stop that first") from None
    if not done:
        raise StorageError(words)
    return str(words)


@contextmanager
def taking_edits(image: Path, editor: Editor) -> Iterator[None]:
    """Hand each request to `editor`, on a thread of its own."""
    key, stopped = os.urandom(16), False

    def attend() -> None:
        while not stopped:
            with suppress(OSError, EOFError, ValueError, AuthenticationError), listener.accept() as client:
                if client.poll(_WAIT_SECONDS):
                    client.send_bytes(json.dumps(_outcome(editor, client.recv_bytes(_LONGEST))).encode())

    with tempfile.TemporaryDirectory(prefix="usimemu-") as folder:
        address = None if sys.platform == "win32" else str(Path(folder) / "edits")
        with Listener(address, authkey=key) as listener:
            write_file(_notice(image), json.dumps([listener.address, key.hex()]).encode(), private=True)
            thread = Thread(target=attend, name="usimemu edits", daemon=True)
            thread.start()
            try:
                yield
            finally:
                stopped = True
                _notice(image).unlink(missing_ok=True)
                with suppress(OSError):
                    Client(listener.address).close()  # which wakes the thread
                thread.join(1)


def _outcome(editor: Editor, raw: bytes) -> tuple[bool, str]:
    request = json.loads(raw)
    edits = [Edit(FilePath.from_key(key), *map(bytes.fromhex, both)) for key, *both in request["edits"]]
    try:
        return True, editor(edits, request["mode"])
    except UsimemuError as error:
        return False, str(error)


def _notice(image: Path) -> Path:
    return Path(f"{os.path.realpath(image)}{SERVER_SUFFIX}")
