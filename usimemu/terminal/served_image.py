"""A link to an image that a server is writing. It works on a copy, and `commit` sends the changes."""

from __future__ import annotations

from pathlib import Path

from usimemu.card.uicc import Card
from usimemu.storage.images.edits import Edit, send_edits
from usimemu.storage.images.image import read_image
from usimemu.terminal.virtual import VirtualLink


class ServedImageLink(VirtualLink):
    def __init__(self, path: Path) -> None:
        super().__init__(Card(read_image(path).data, owner=True), str(path))
        self._path = path
        self._old = dict(self.card.data.contents)

    def commit(self, mode: str) -> str:
        """What the terminal will hear of it, in words."""
        contents = self.card.data.contents
        edits = [Edit(path, old, contents[path]) for path, old in self._old.items() if contents[path] != old]
        return send_edits(self._path, edits, mode) if edits else ""
