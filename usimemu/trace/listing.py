"""A trace for people: each exchange with its file and the meaning of its bytes."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from usimemu.coding.apdu import CLASS_GSM, PIN_COMMANDS, Command, Ins
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.keys import key_name
from usimemu.coding.path import FilePath
from usimemu.coding.text import counted
from usimemu.files.catalogue.index import EFS
from usimemu.files.codec import RAW, Codec, Decoded
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, full_name
from usimemu.trace.contents import Access, Action, Knowledge
from usimemu.trace.exchange import Exchange, Injection, Logged, Record, Reset, is_masked
from usimemu.trace.meanings import meaning_of
from usimemu.trace.tracker import WRITES, Secret, Step, Tracker

# Where TS 51.011 has a name of its own.
_GSM_NAMES: dict[int, str] = {
    Ins.SEARCH_RECORD: "SEEK",
    Ins.AUTHENTICATE: "RUN GSM ALGORITHM",
    Ins.DEACTIVATE_FILE: "INVALIDATE",
    Ins.ACTIVATE_FILE: "REHABILITATE",
}


class Entry(NamedTuple):
    number: int  # from 1, resets included; an injection has that of the record before it
    record: Record | Injection  # masked, unless secrets were asked for
    step: Step | None = None  # of an exchange
    decoded: Decoded | None = None  # the file or record afterwards, once all is known; or what a command says
    masked: bool = False  # here, or already in the trace


class Lister:
    """`files` keeps what concerns those files or directories; `writes` keeps the attempts to write."""

    def __init__(self, *, files: Collection[FilePath] = (), writes: bool = False, show_secrets: bool = False):
        self.number = 0  # of the latest exchange or reset
        self.is_filtered = bool(files or writes)
        self._files, self._writes, self._show_secrets = files, writes, show_secrets
        self._tracker = Tracker()
        self._knowledge = Knowledge(self._tracker.survey, lambda path: path, {}, None)

    def entry(self, record: Logged) -> Entry | None:
        """It must get every record. None for one that is not to be shown."""
        step, seen = self._tracker.see(record), []
        if step and step.access and step.place:
            seen = list(self._knowledge.apply(step.place, step.access))
        if step is None or not isinstance(record, Exchange):
            self.number += isinstance(record, Reset)
            is_shown = not self.is_filtered
            return Entry(self.number, record) if isinstance(record, Reset | Injection) and is_shown else None
        self.number += 1
        if (self._writes and step.command.ins not in WRITES) or (
            self._files and not _concerns(step, self._files)
        ):
            return None
        answer = record.response[:-2]
        secret = step.command.data if step.secret is Secret.COMMAND else answer
        if step.secret and secret and (is_masked(secret) or not self._show_secrets):
            return Entry(self.number, step.masked(record), step, masked=True)
        if seen and step.path and step.access:
            return Entry(self.number, record, step, _decode(step.path, step.access, seen[0].contents))
        if step.place or ((channel := step.command.channel) and self._tracker.place(channel).in_applet):
            return Entry(self.number, record, step)
        return Entry(self.number, record, step, meaning_of(step.command, answer))


def instruction_name(command: Command) -> str:
    if command.cla == CLASS_GSM and command.ins in _GSM_NAMES:
        return _GSM_NAMES[command.ins]
    with suppress(ValueError):
        return Ins(command.ins).name.replace("_", " ")
    return f"INS {command.ins:02X}"


def subject(step: Step) -> str:
    """What a command concerns, in words; empty if it concerns neither a file nor a key."""
    command, place, access = step.command, step.place, step.access
    if command.ins in PIN_COMMANDS:
        return (
            f"CHV{command.p2 or 1}" if command.cla == CLASS_GSM and command.p2 <= 2 else key_name(command.p2)
        )
    if place is None:
        return ""
    if step.path is None:
        return "(file unknown)" if place.fid is None else f"{place.fid:04X} (directory unknown)"
    if access and access.record:
        return f"{full_name(step.path)}, record {access.record}"
    return full_name(step.path) + (f", offset {access.offset}" if access and access.offset else "")


def describe_header(header: FileHeader) -> str:
    if header.structure is Structure.DIRECTORY:
        text = f"application {header.aid.hex().upper()}" if header.aid else "directory"
    elif header.structure.has_records:
        text = f"{header.structure.value}, {header.records} x {header.record_length} bytes"
    else:
        text = f"{header.structure.value}, {counted(header.size, 'byte')}"
    return (
        text + (f", SFI {header.sfi:02X}" if header.sfi else "") + ("" if header.active else ", deactivated")
    )


def _concerns(step: Step, files: Collection[FilePath]) -> bool:
    """A write whose file is uncertain concerns each that it may have hit."""
    if path := step.path:
        return any(path.aid == its.aid and path.ids[: len(its.ids)] == its.ids for its in files)
    return step.place is not None and step.command.ins in WRITES and any(map(step.place.may_be, files))


def _decode(path: FilePath, access: Access, contents: Contents) -> Decoded | None:
    codec = codec_of(path)
    if access.action is Action.SPOIL or not access.data or codec is RAW:
        return None
    if contents.record_length:
        return _decoded(codec, access.data) if len(access.data) == contents.record_length else None
    whole = _decoded(codec, contents.data) if contents.complete else None
    if whole and (contents.sized or not whole.problem):
        return whole
    return (
        _decode_part(codec, contents, EFS[path].size if path in EFS else 0)
        if whole or access.action is Action.WRITE
        else None
    )


@lru_cache(maxsize=512)
def _decoded(codec: Codec, data: bytes) -> Decoded:
    return codec.decode(data)


def _decode_part(codec: Codec, contents: Contents, usual_size: int) -> Decoded | None:
    """The fields whose bytes are known. A terminal may update just one, such as the KSI."""
    size = len(contents.data) if contents.sized else usual_size
    marks = contents.marks.ljust(size, b"\x00")
    data = bytes(byte if seen else 0xFF for byte, seen in zip(contents.data.ljust(size), marks, strict=True))
    fields = [
        f for f in codec.decode(data).fields if f.raw and 0 not in marks[f.offset : f.offset + len(f.raw)]
    ]
    summary = ", ".join(f"{field.name} {field.text}" for field in fields)
    return Decoded(contents.data, tuple(fields), f"{summary} (part of the file)") if fields else None
