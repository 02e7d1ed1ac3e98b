"""The history of a card that lives in memory, bounded as an image's journal is."""

from __future__ import annotations

from collections import deque

from usimemu.card.model import CardData, FileChanges
from usimemu.card.store import Write, Writer
from usimemu.coding.path import FilePath
from usimemu.storage.images.format import Placed, Preparation, Snapshot
from usimemu.storage.images.image import JOURNAL_WRITES
from usimemu.storage.images.traffic import TRAFFIC_BYTES, Chunk, Journal


class MemoryJournal(Journal):
    def __init__(self, data: CardData, preparation: Preparation | None) -> None:
        super().__init__()
        self.data = data
        self._preparation = preparation
        self._first = dict(data.contents)
        self._writes: deque[Placed] = deque()
        self._read: set[FilePath] = set()
        self._forgotten: dict[FilePath, Writer] = {}
        self._chunks: deque[Chunk] = deque()

    def save_write(self, write: Write) -> None:
        with self._lock:
            if write.writer is Writer.TERMINAL:
                self._note_write(write.path)
            if len(self._writes) >= JOURNAL_WRITES:
                oldest = self._writes.popleft().write
                self._first[oldest.path] = oldest.applied_to(self._first[oldest.path])
                if self._forgotten.get(oldest.path) is not Writer.TERMINAL:
                    self._forgotten[oldest.path] = oldest.writer
            self._writes.append(Placed(write, self._position))

    def save_files(self, changes: FileChanges) -> None:
        with self._lock:
            for path, change in changes.items():
                contents = change[1] if change else None
                if contents is None:
                    self._first.pop(path, None)
                    self._forgotten.pop(path, None)
                    self._writes = deque(each for each in self._writes if each.write.path != path)
                elif path in self._first:
                    self.save_write(Write(path, None, contents, Writer.CARD))
                else:
                    self._first[path] = contents

    def snapshot(self) -> Snapshot:
        with self._lock:
            self.flush()
            history = dict(self._first), list(self._writes), set(self._read), dict(self._forgotten)
            return Snapshot(self.data, self._preparation, *history, list(self._chunks))

    def _keep(self, chunk: Chunk) -> None:
        self._chunks.append(chunk)
        while self._chunks[0].position < chunk.position - TRAFFIC_BYTES:
            self._chunks.popleft()

    def _keep_first_read(self, path: FilePath) -> None:
        with self._lock:
            self._read.add(path)
