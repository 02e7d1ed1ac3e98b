"""The script of pySim-shell's `export`. All but the contents stands in its comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from usimemu.coding.ara_m import ARA_M
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.path import MF, FilePath
from usimemu.coding.status import NOT_FOUND, describe_status
from usimemu.coding.text import parse_hex, parse_integer, quoted
from usimemu.coding.tlv import iter_tlv
from usimemu.errors import InputError
from usimemu.files.card_models import model_of_atr
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.lookup import full_name
from usimemu.storage.dumps import ara_m
from usimemu.storage.dumps.entry import (
    DECODED,
    INCOMPLETE,
    MAX_DEPTH,
    MAX_FILES,
    Entry,
    Listing,
    application_header,
    checked_name,
    file_header,
    joined,
    tagged,
)
from usimemu.storage.dumps.withheld import withheld_files

_BLOCK = re.compile(r"^[ \t]*# directory: ", re.MULTILINE | re.IGNORECASE)
_PLACE = re.compile(r"(\S+) \((\S+)\)")
_SUMMARY = "export summary"
_WITHHELD = "# withheld: "  # before a command that pySim must not run, and that we still read
_STRUCTURES = {Structure.LINEAR: "linear_fixed", Structure.BER_TLV: "ber_tlv"}
_COMMANDS = {
    Structure.TRANSPARENT: ("update_binary",),
    Structure.LINEAR: ("update_record",),
    Structure.CYCLIC: ("update_record",),
    Structure.BER_TLV: ("delete_all", "set_data"),
}
# The standard files that pySim cannot select by name; it can by identifier.
_UNNAMED_IN_PYSIM = re.compile(
    r"DF_TELECOM/EF_(ARR|SUME|ICE_..|PSISMSC)$|DF_PHONEBOOK/EF_ADN$|DF_GSM/DF_|/EF_V2XP_|IM/EF_MILENAGE_CFG"
    r"|/DF_(GRAPHICS|MMSS|SoLSA|MExE|BCAST|ACDC|TV)\b"
    r"|ADF_USIM/EF_(Hiddenkey|LRPLMNSI|UICCIARI|IAL|IPD|TVCONFIG|3GPPPSDATAOFF\w*)$"
)


def is_script(text: str) -> bool:
    return _BLOCK.search(text) is not None


def read_script(text: str, source: str) -> Listing:
    reader = _Reader()
    try:
        for number, line in enumerate(text.split("\n"), 1):
            reader.line = number
            reader.take(line.strip())
        reader.finish()
    except InputError as error:
        name = f"{reader.block.name}: " if reader.block else ""
        raise InputError(f"{source}, line {reader.line}: {name}{error}") from None
    if not reader.whole:
        reader.listing.remarks.append(INCOMPLETE)
    return reader.listing


@dataclass
class _Block:
    line: int
    name: str
    ids: list[str]
    answer: bytes | None = None
    header: FileHeader | None = None
    units: dict[int, bytes] | None = field(default=None, repr=False)  # by record number or by tag
    failed: bool = False
    status: int | None = None

    @property
    def aid(self) -> bytes:
        return parse_hex(self.ids[0], "the AID") if self.ids and len(self.ids[0]) > 4 else b""


class _Reader:
    def __init__(self) -> None:
        self.listing = Listing()
        self.line = 0
        self.block: _Block | None = None
        self.whole = False
        self._stopped = False
        self._applications: dict[bytes, FilePath] = {}

    def take(self, line: str) -> None:
        line = line.removeprefix(_WITHHELD)
        if line.startswith("#"):
            key, _, value = line.strip("# ").partition(":")
            self._comment(key.lower(), value.strip())
        # The shell's own messages may stand around the blocks, and an error may have several lines.
        elif line and self.block and not self.block.failed:
            command, *rest = line.split(None, 1)
            self._command(self.block, command.lower(), "".join(rest))

    def finish(self) -> None:
        """End the open block."""
        block, line = self.block, self.line
        if block is None:
            return
        self.line = block.line
        if block.header or block.status not in NOT_FOUND:
            if not block.header and not block.failed:
                raise InputError("it has no 'RAW FCP Template'; the dump is cut off, or from too old a pySim")
            entry = Entry(
                self._path(block),
                block.header,
                block.answer or b"",
                _contents(block),
                block.status,
                block.name,
            )
            self.listing.entries.append(entry)
        self.block, self.line = None, line

    def _comment(self, key: str, value: str) -> None:
        block = self.block
        if key == "directory":
            self.finish()
            names, ids = _place(value)
            if len(self.listing.entries) >= MAX_FILES or ids.count("/") > MAX_DEPTH:
                raise InputError(f"the limit is {MAX_FILES} files, {MAX_DEPTH} levels deep")
            root, *below = ids.lower().split("/")
            if root != "3f00":
                raise InputError(f"the path {quoted(ids)} does not start at the MF, 3f00")
            self.block = _Block(self.line, checked_name(names.rpartition("/")[2]), below)
        elif key == _SUMMARY:
            self.finish()
            self.whole = not self._stopped
        elif key.startswith("stopping early"):
            self._stopped = True
        elif key == "atr":
            self.listing.atr = parse_hex(value, "the ATR")
        elif key == "usimemu":
            self.listing.extras = value
        elif block is None:
            return
        elif key == "file":
            name, fid = _place(value)
            if name.lower() != block.name.lower():  # an older pySim names the directory, then the file
                block.name, block.ids = checked_name(name), [*block.ids, fid]
        elif key == "raw fcp template":
            block.answer = b"" if value.lower() == "none" else parse_hex(value, "the header")
            if block.aid and len(block.ids) == 1:
                block.header = application_header(block.answer, block.aid)
                self._applications[block.aid] = FilePath.of_application(block.header.aid)
            else:
                block.header = file_header(block.answer)
        elif key == "bad file":
            status = re.search(r"got ([0-9a-f]{4})\b", value.lower())
            block.failed, block.status = True, int(status[1], 16) if status else None
        elif key == "empty file, no tags":
            block.units = {}

    def _command(self, block: _Block, command: str, rest: str) -> None:
        if command.endswith("_decoded"):
            raise InputError(DECODED)
        if command == "select" or block.header is None:
            return
        if command in (ara_m.DELETE_ALL, ara_m.STORE):
            rules = self.listing.rules or b""
            self.listing.rules = rules + ara_m.rule_of_arguments(rest).to_bytes() if rest else b""
            return
        if block.header.structure is Structure.DIRECTORY:
            remark = f"a way to keep what {block.name} holds outside files; it can only be selected"
            if remark not in self.listing.remarks:
                self.listing.remarks.append(remark)
            return
        expected = _COMMANDS[block.header.structure]
        if command not in expected:  # the rest of the line may be a key
            raise InputError(f"found {quoted(command[:15])}; expected {' or '.join(expected)}")
        units = block.units = {} if block.units is None or command == "delete_all" else block.units
        first, _, data = rest.partition(" ")
        if command == "update_binary":
            units[1] = _data(rest)
        elif command == "update_record":
            units[parse_integer(first, "the record's number", 1, block.header.records)] = _data(data)
        elif command == "set_data":
            tag = int.from_bytes(parse_hex(first, "the tag")[:4], "big")
            units[tag] = tagged(tag, _data(data))

    def _path(self, block: _Block) -> FilePath:
        root = self._applications.get(block.aid) or FilePath.of_application(block.aid)
        fids = block.ids[1:] if block.aid else block.ids
        return root.child(*(int.from_bytes(parse_hex(fid, "the identifier", 2), "big") for fid in fids))


def _place(text: str) -> tuple[str, str]:
    match = _PLACE.fullmatch(text)
    if not match:
        raise InputError(f"found {quoted(text)}; expected a name and its identifier, as in EF.IMSI (6f07)")
    return match[1], match[2]


def _data(text: str) -> bytes:
    return parse_hex(text.strip('"'), "the data", secret=True)


def _contents(block: _Block) -> bytes | None:
    if block.units is None or block.header is None or block.failed:
        return None
    if block.header.structure is Structure.DIRECTORY:
        raise InputError("it is a directory, but has contents")
    if block.header.structure is Structure.BER_TLV:
        return b"".join(block.units.values())
    return joined(block.header, [unit for _, unit in sorted(block.units.items())])


def write_script(listing: Listing, own_names: set[FilePath]) -> str:
    """`own_names` are the files whose names came from pySim."""
    lines = ["# A card's files, as a script for pySim-shell and for 'usimemu import'."]
    lines += [f"# ATR: {listing.atr.hex()}"] * bool(listing.atr)
    lines += [f"# usimemu: {listing.extras}"] * bool(listing.extras)
    places: dict[FilePath, tuple[str, str, str]] = {}
    withheld = withheld_files(listing)
    for entry in listing.entries:
        path = entry.path
        identifier = f"{path.ids[-1]:04x}" if path.ids else path.aid.hex() or "3f00"
        steps = (
            entry.name,
            identifier,
            entry.name if path in own_names or _pysim_knows(path, listing.atr) else identifier,
        )
        if path != MF:
            above = places[path.parent]
            steps = (f"{above[0]}/{steps[0]}", f"{above[1]}/{steps[1]}", f"{above[2]}/{steps[2]}")
        places[path] = steps
        lines += ["#", f"# directory: {steps[0]} ({steps[1]})", f"# file: {entry.name} ({identifier})"]
        lines += _block(entry, steps[0], steps[2], _WITHHELD * (path in withheld))
        if path == ARA_M:
            lines += ara_m.commands_for(listing.rules or b"")
    return "\n".join([*lines, "#", f"# {_SUMMARY.capitalize()}", f"# total files visited: {len(places)}", ""])


def withholds(script: str) -> bool:
    return f"\n{_WITHHELD}" in script


def writing_all(script: str) -> str:
    """The script with the commands that it withholds."""
    return script.replace(f"\n{_WITHHELD}", "\n")


def _pysim_knows(path: FilePath, atr: bytes) -> bool:
    spec = EFS.get(path) or DFS.get(path)
    sources = ("TS ", "sysmoISIM") if model_of_atr(atr) else ("TS ",)  # pySim tells a model by its ATR
    return (
        spec is not None and spec.clause.startswith(sources) and not _UNNAMED_IN_PYSIM.search(full_name(path))
    )


def _block(entry: Entry, name: str, selector: str, prefix: str) -> Iterator[str]:
    header = entry.header
    if header and header.structure is not Structure.DIRECTORY:
        yield f"# structure: {_STRUCTURES.get(header.structure, header.structure.value)}"
    if header:
        yield f"# RAW FCP Template: {entry.answer.hex() or None}"
    if header and header.structure is Structure.DIRECTORY:
        yield f"select {selector}"
    elif header is None or entry.contents is None:
        refusal = f"got {entry.status:04x}: {describe_status(entry.status)}" if entry.status else "not known"
        yield f"# bad file: {name}, {refusal}"
    else:
        yield from (prefix + line for line in (f"select {selector}", *_updates(header, entry.contents)))


def _updates(header: FileHeader, contents: bytes) -> list[str]:
    if header.structure is Structure.BER_TLV:
        objects = [f"set_data 0x{item.tag:02x} " + (item.value.hex() or '""') for item in iter_tlv(contents)]
        return ["delete_all", *objects] if objects else ["# empty file, no tags"]
    if header.structure is Structure.TRANSPARENT:
        return [f"update_binary {contents.hex()}"]
    return [f"update_record {n} {record.hex()}" for n, record in enumerate(header.split(contents), 1)]
