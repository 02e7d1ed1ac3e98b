"""The history of a card that lives in memory, bounded as an image's journal is."""

from __future__ import annotations

from collections import deque
from threading import Lock

from usimemu.card.model import CardData
from usimemu.card.store import Store, Write, Writer
from usimemu.coding.path import FilePath
from usimemu.storage.images.format import Preparation, Snapshot
from usimemu.storage.images.image import JOURNAL_WRITES


class MemoryJournal(Store):
    def __init__(self, data: CardData, preparation: Preparation | None) -> None:
        self.data = data
        self._preparation = preparation
        self._first = dict(data.contents)
        self._writes: deque[Write] = deque()
        self._read: set[FilePath] = set()
        self._forgotten: dict[FilePath, Writer] = {}
        self._lock = Lock()  # a card may be judged while another thread serves it

    def save_write(self, write: Write) -> None:
        with self._lock:
            if len(self._writes) >= JOURNAL_WRITES:
                oldest = self._writes.popleft()
                self._first[oldest.path] = oldest.applied_to(self._first[oldest.path])
                if self._forgotten.get(oldest.path) is not Writer.TERMINAL:
                    self._forgotten[oldest.path] = oldest.writer
            self._writes.append(write)

    def save_read(self, path: FilePath) -> None:
        with self._lock:
            self._read.add(path)

    def snapshot(self) -> Snapshot:
        with self._lock:
            history = dict(self._first), list(self._writes), set(self._read), dict(self._forgotten)
        return Snapshot(self.data, self._preparation, *history)
