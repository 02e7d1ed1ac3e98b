"""Keeping a long stream for later, in flat memory."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

from usimemu.errors import StorageError

T = TypeVar("T")
_BATCH, _IN_MEMORY = 256, 2**20


class Spool(Generic[T]):
    """Items in a temporary file that only its owner can read, and that is gone once closed."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 (see `close`)
        self._batch: list[T] = []
        self._batches = 0

    def add(self, item: T) -> None:
        self._batch.append(item)
        if len(self._batch) == _BATCH:
            try:
                pickle.dump(self._batch, self._file)
                self._file.flush()
            except OSError as error:
                raise StorageError(f"cannot write a temporary file: {error.strerror}; see TMPDIR") from None
            self._batch, self._batches = [], self._batches + 1

    def extend(self, items: Iterable[T]) -> None:
        for item in items:
            self.add(item)

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        for _ in range(self._batches):
            yield from pickle.load(self._file)
        yield from self._batch

    def close(self) -> None:
        self._file.close()
