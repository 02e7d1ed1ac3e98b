"""A card's files, each read once, and the changes that are to be made to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from usimemu.coding.access import NEVER, AccessRule, Operation
from usimemu.coding.fcp import FileHeader
from usimemu.coding.keys import ADM1, PIN1
from usimemu.coding.path import MF, FilePath
from usimemu.coding.status import DENIED
from usimemu.errors import CardError, MissingFileError
from usimemu.files.codec import ListCodec
from usimemu.files.codecs.services import services_on
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, find, full_name
from usimemu.terminal.client import CardClient


class Edit(NamedTuple):
    """New contents for a file. `old` is None where the card lets the file be written but not read."""

    path: FilePath
    old: Contents | None
    new: Contents


class CardFiles:
    """What the card held when it was first asked. Every command takes a physical card some milliseconds."""

    def __init__(self, client: CardClient) -> None:
        self.client = client
        self._headers: dict[FilePath, FileHeader | None] = {}
        self._contents: dict[FilePath, Contents] = {}
        self._rules: dict[tuple[FilePath, bytes], AccessRule | None] = {}

    def header(self, path: FilePath) -> FileHeader | None:
        """None if the card has no such file."""
        if path not in self._headers:
            try:
                self._headers[path] = self.client.select(path)
            except MissingFileError:
                self._headers[path] = None
        return self._headers[path]

    def has(self, path: FilePath) -> bool:
        """Whether the file is there and can be used."""
        header = self.header(path)
        return header is not None and (header.active or header.usable_when_deactivated)

    def size(self, path: FilePath) -> int:
        header = self.header(path)
        return header.size if header else 0

    def read(self, path: FilePath) -> Contents:
        if path not in self._contents:
            self._contents[path] = self.client.read(path)
        return self._contents[path]

    def peek(self, path: FilePath | None) -> Contents | None:
        """The contents; None if the file is missing or the card will not show it."""
        try:
            return self.read(path) if path is not None and self.has(path) else None
        except CardError as error:
            if error.status not in DENIED:
                raise
            return None

    def copies(self, name: str) -> dict[FilePath, Contents]:
        """Every file of that name, the USIM's first. No card says reliably which of them are linked."""
        return {path: self.read(path) for path in find(name) if self.has(path)}

    def services(self, table: FilePath) -> frozenset[int]:
        """Those that are on."""
        contents = self.peek(table)
        return services_on(table, contents.data) if contents else frozenset()

    def rule(self, path: FilePath) -> AccessRule | None:
        """None if the card has no such file, or does not show its rule."""
        header = self.header(path)
        if header and (path.parent, header.security) not in self._rules:
            self._rules[path.parent, header.security] = self.client.rule(path)
        return self._rules[path.parent, header.security] if header else None

    def entries(self, path: FilePath) -> list[str]:
        """What a list, such as EF_FPLMN, holds."""
        codec = codec_of(path)
        return codec.entries(self.read(path).data) if isinstance(codec, ListCodec) else []

    def obstacle(self, path: FilePath, *, has_adm: bool) -> str | None:
        """Why the card would refuse to update a file; None if it would not, or does not say."""
        header, top = self.header(path), self.header(MF)
        if header is None or top is None:
            return f"the card has no {full_name(path)}"
        rule = self.rule(path)
        keys = {PIN1} | {key for key, enabled in top.keys if not enabled} | ({ADM1} if has_adm else set())
        if rule is None or (condition := rule.condition(Operation.UPDATE)).met_by(keys):
            return None
        if condition == NEVER:
            return f"the card never allows {full_name(path)} to be updated"
        advice = "; give it with --adm" if condition.met_by(keys | {ADM1}) else ""
        return f"updating {full_name(path)} needs {condition}{advice}"


def write_edits(
    client: CardClient, edits: Sequence[Edit], progress: Callable[[int, int], None] | None = None
) -> None:
    for done, (path, old, new) in enumerate(edits, 1):
        if old is None:
            client.write(path, new.data)
        else:
            client.update(path, old, new.data)
        if progress:
            progress(done, len(edits))


def not_held(client: CardClient, edits: Iterable[Edit]) -> list[Edit]:
    """Read the files back. Each that differs is returned with what it holds now as `old`."""
    try:
        found = [edit._replace(old=client.read(edit.path)) for edit in edits if edit.old is not None]
    except CardError as error:
        raise CardError(
            f"the files were written, but one cannot be read back: {error}", error.status
        ) from None
    return [edit for edit in found if edit.old != edit.new]
