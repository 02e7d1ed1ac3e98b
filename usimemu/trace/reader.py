"""Reading a trace in any of its formats, a record at a time."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import cast

from usimemu.coding.text import sniff_encoding
from usimemu.errors import InputError
from usimemu.trace.captures.frames import MAGICS
from usimemu.trace.captures.payloads import Capture, Payload
from usimemu.trace.exchange import Cut, Exchange, Logged, Reset
from usimemu.trace.forms import binary_form
from usimemu.trace.text import read_text
from usimemu.trace.tracker import WRITES

_IMAGE_MAGIC = b"SQLite format 3"
_GZIP_MAGIC = b"\x1f\x8b"
_PROGRESS_EVERY, _MOST_WARNINGS = 2048, 10
_CUTS = {0: "answers a command that is missing", 1: "is noise"}  # by how much there is of the command
_START = 512  # bytes by which a format is told

Warn = Callable[[str], None]
Progress = Callable[[int, int], None]  # gets the number of bytes read, and the size of the file


class TraceFile:
    """One walk through a text or a capture, gzipped or not; the contents tell which it is."""

    def __init__(
        self, path: Path, warn: Warn, progress: Progress | None = None, *, air: bool, slot: int | None = None
    ) -> None:
        self.path = path
        self.capture: Capture | None = None
        self._warn, self._progress, self._air, self._slot = warn, progress, air, slot
        self.kinds: set[type] = set()  # of what it has given so far
        self._cuts = 0

    def __iter__(self) -> Iterator[Logged | Payload]:
        """The card's records and, with `air`, the payloads of a capture that are not the card's."""
        path, progress, kinds = self.path, self._progress, self.kinds
        try:
            with path.open("rb") as file:
                size = os.fstat(file.fileno()).st_size if file.seekable() else 0
                for number, item in enumerate(self._items(file), 1):
                    if not number % _PROGRESS_EVERY and progress and size:
                        progress(file.tell(), size)
                    kinds.add(type(item))
                    if type(item) is Cut:
                        self._warn_of(item)
                    yield item
                if progress and size:
                    progress(size, size)
        except InputError:
            raise
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise InputError(f"{path} is compressed with gzip, and damaged or cut off") from None
        except OSError as error:
            raise InputError(f"cannot read the trace {path}: {error.strerror}") from None
        except UnicodeError:
            raise InputError(f"{path} is neither a capture nor UTF-8 or UTF-16 text") from None
        except ValueError:
            raise InputError("the name of the trace holds a zero byte") from None
        if not self._air and Exchange not in kinds:
            raise self.without_exchange()

    def without_exchange(self) -> InputError:
        """The error for a file in which the walk found no exchange, nor any message that it looked for."""
        wanted = "exchange and no NAS message" if self._air and self.capture else "exchange"
        if Reset in self.kinds:
            why = "it has resets, but no command. Did the terminal reach the card?"
        elif self.capture:
            kinds = (
                "S1AP, NGAP or GSMTAP that holds one" if self._air else "GSMTAP for a SIM on UDP port 4729"
            )
            why = f"none of its {self.capture.packets} packets is {kinds}{self.capture.advice()}"
        else:
            why = "it is empty, or has only comments. Did the terminal reach the card?"
        return InputError(f"{self.path} holds no {wanted}: {why}")

    def _warn_of(self, cut: Cut) -> None:
        self._cuts += 1
        if self._cuts <= _MOST_WARNINGS:
            what = _CUTS.get(len(cut.command), "ends an exchange that is cut off")
            effect = "; what it wrote is unknown" if cut.command[1:] and cut.command[1] in WRITES else ""
            more = ". Further ones are skipped in silence" if self._cuts == _MOST_WARNINGS else ""
            self._warn(f"{self.path}, {cut.where} {what}, and is skipped{effect}{more}")

    def _items(self, file: io.BufferedReader) -> Iterator[Logged | Payload]:
        source = str(self.path)
        if file.peek(2).startswith(_GZIP_MAGIC):
            file = cast("io.BufferedReader", gzip.GzipFile(fileobj=file))
        start = file.peek(_START)[:_START]
        if start.startswith(MAGICS) and not _is_text(start[:64]):
            self.capture = Capture(source, self._warn, air=self._air)
            return self.capture.items(file, start)
        if start.startswith(_IMAGE_MAGIC):
            raise InputError(f"{source} is a card image, not a trace; give it with --card")
        if form := binary_form(start):
            raise InputError(f"{source} {form}")
        return self._lines(file, sniff_encoding(start))

    def _lines(self, file: io.BufferedReader, encoding: str) -> Iterator[Logged]:
        # A comment may be in any encoding; elsewhere, what is not hex is refused with its line.
        text = io.TextIOWrapper(file, encoding, errors="replace")
        yield from read_text(text, str(self.path), self._warn, self._slot)
        text.detach()


def read_trace(
    path: Path, *, warn: Warn, progress: Progress | None = None, slot: int | None = None
) -> Iterator[Logged]:
    """The card's traffic in a file. `slot` chooses among the cards of a modem's log."""
    return cast("Iterator[Logged]", iter(TraceFile(path, warn, progress, air=False, slot=slot)))


def is_image(path: Path) -> bool:
    """Whether `path` starts as a card image does, so that no output may take its place."""
    if not os.path.isfile(path):  # noqa: PTH113 (it copes with any name)
        return False
    with path.open("rb") as file:
        return file.read(len(_IMAGE_MAGIC)) == _IMAGE_MAGIC


def _is_text(start: bytes) -> bool:
    """The magic number of pcapng is four line ends, with which a text may start too."""
    return start.isascii() and 0 not in start
