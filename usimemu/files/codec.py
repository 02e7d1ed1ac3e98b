"""What every codec is: bytes to labelled fields, and typed text back to bytes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from usimemu.coding.text import parse_hex, quoted, spaced
from usimemu.errors import InputError
from usimemu.files.history import Contents

# A value as a profile, a case or the command line gives it.
Typed: TypeAlias = "str | Sequence[Typed] | Mapping[str, Typed]"


class Field(NamedTuple):
    """A named run of bytes and what it says. `problem` tells how it breaks the standard."""

    name: str
    offset: int
    raw: bytes
    text: str
    problem: str | None = None


class Decoded(NamedTuple):
    """A transparent file or one record. `problem` is a fault of the whole, such as its size."""

    raw: bytes
    fields: tuple[Field, ...]
    summary: str  # one line for a person
    problem: str | None = None

    @property
    def problems(self) -> list[str]:
        found = [f"{field.name}: {field.problem}" for field in self.fields if field.problem]
        return [self.problem, *found] if self.problem else found

    @property
    def valid(self) -> bool:
        return not self.problems

    @property
    def line(self) -> str:
        """The summary, with whatever is invalid."""
        problems = self.problems
        return f"{self.summary} (invalid: {'; '.join(problems)})" if problems else self.summary


class Codec(ABC):
    """The coding of a transparent file, or of one record."""

    @abstractmethod
    def decode(self, data: bytes) -> Decoded:
        """Never raises: whatever breaks the standard is decoded as far as it goes, and marked."""

    def line(self, data: bytes) -> str:
        """As `decode` gives it. A codec may know a quicker way."""
        return self.decode(data).line

    @abstractmethod
    def encode(self, value: Typed, current: bytes) -> bytes:
        """`current` changed to say `value`; InputError if the value is bad.

        A mapping names fields, and leaves the others as they are. A field set to what it already
        means changes no byte: verdicts compare fields that way. The result is as long as `current`,
        or longer where the value needs more room.
        """


class ListCodec(Codec):
    """A file whose meaning is a list, such as of PLMNs or services. `encode` takes all its entries."""

    @abstractmethod
    def entries(self, data: bytes) -> list[str]:
        """The entries in their order and their one spelling, without the unused ones."""

    @abstractmethod
    def entry(self, text: str) -> str:
        """The spelling that `entries` has for what the user typed."""

    def all_entries(self, contents: Contents) -> list[str]:
        """Those of every record."""
        return [entry for unit in contents.units() for entry in self.entries(unit)]


class RawCodec(Codec):
    """For a file whose coding we do not know: hex in, hex out."""

    def decode(self, data: bytes) -> Decoded:
        text = spaced(data) if data.strip(b"\xff") else "empty"
        return Decoded(data, (Field("data", 0, data, text),), text)

    def encode(self, value: Typed, current: bytes) -> bytes:
        if isinstance(value, Mapping) and set(value) == {"data"}:
            value = value["data"]
        return parse_hex(single(value)).ljust(len(current), b"\xff")


RAW = RawCodec()


def single(value: Typed) -> str:
    """`value`, which must be one piece of text."""
    if not isinstance(value, str):
        raise InputError("found a list or named fields; expected a single value")
    return value.strip()


def listed(value: Typed) -> list[str]:
    """`value` as a list. On the command line commas part the entries."""
    if isinstance(value, Mapping):
        raise InputError("found named fields; expected a list")
    items = value.split(",") if isinstance(value, str) else value
    return [text for item in items if (text := single(item))]


def named(value: Typed, default: str | None = None) -> dict[str, Typed]:
    """`value` as fields. On the command line they are `name=value,name=value`.

    Text that names no field is the value of the field `default`.
    """
    if isinstance(value, Mapping):
        return {name.lower().replace("-", "_"): item for name, item in value.items()}
    if isinstance(value, str) and value and all("=" in part for part in value.split(",")):
        return named({name.strip(): text for name, _, text in (p.partition("=") for p in value.split(","))})
    if default is None:
        found = quoted(value) if isinstance(value, str) else "a list"
        raise InputError(f"found {found}; expected named fields, as in name=value,name=value")
    return {default: value}
