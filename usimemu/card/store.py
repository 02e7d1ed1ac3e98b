"""How a card makes its changes last."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from usimemu.card.model import FileChanges
from usimemu.coding.keys import Pin
from usimemu.coding.path import FilePath
from usimemu.files.history import Event


class Writer(Enum):
    TERMINAL = "terminal"
    OWNER = "owner"  # whoever holds the image, past the access rules
    CARD = "card"  # the card itself, keeping its own state in a file


class Write(NamedTuple):
    """New bytes in the file that holds the contents: at `offset`, or with None in place of all."""

    path: FilePath
    offset: int | None
    data: bytes
    writer: Writer

    def applied_to(self, contents: bytes) -> bytes:
        if self.offset is None:
            return self.data
        return contents[: self.offset] + self.data + contents[self.offset + len(self.data) :]


class Store:
    """Is told of each change before the card makes it; a StorageError stops the change.

    This one keeps nothing, which gives a card that lives in memory.
    """

    def save_write(self, write: Write) -> None:
        """A file's contents change."""

    def save_read(self, path: FilePath) -> None:
        """A terminal reads a file's contents. This never raises."""

    def save_activation(self, path: FilePath, active: bool) -> None:
        """A file is activated or deactivated."""

    def save_files(self, changes: FileChanges) -> None:
        """Files are created, resized or deleted, all or none."""

    def save_exchange(self, command: bytes, response: bytes) -> None:
        """A terminal's command was answered, or with no `response` was not. This never raises."""

    def save_power(self, event: Event) -> None:
        """The card is reset, or its power comes or goes. This never raises."""

    def save_injection(self, text: str) -> None:
        """A fault is injected on purpose. This never raises."""

    def save_pin(self, reference: int, pin: Pin) -> None:
        """A PIN or one of its counters changes."""

    def save_sqn(self, application: FilePath, slots: bytes) -> None:
        """An application accepts a sequence number."""
