"""One file of a dump, whichever format it stands in, and pySim's names for files."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from usimemu.card.model import MAX_FILE_SIZE, MAX_RECORDS
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.gsm_header import parse_header
from usimemu.coding.path import FilePath
from usimemu.coding.text import quoted
from usimemu.coding.tlv import encode_tlv, read_tag, tlv_values
from usimemu.errors import InputError
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.lookup import full_name, name_of

MAX_FILES = 4096
MAX_DEPTH = 8

DECODED = (
    "it holds decoded values, which do not give the card's bytes exactly; dump the card again without --json"
)
INCOMPLETE = "its end: it is cut off, or pySim stopped early, so files may be missing"
_OTHER_NAMES = {"EF_PROSE_UIRC": "EF.UIRC"}


class Entry(NamedTuple):
    path: FilePath
    header: FileHeader | None  # None: the file is there, but the card did not describe it
    answer: bytes = b""  # to SELECT
    contents: bytes | None = None  # None: a directory, or a file that was not read
    status: int | None = None  # with which the card refused it
    name: str = ""


@dataclass
class Listing:
    """What was seen of a card."""

    entries: list[Entry] = field(default_factory=list)
    atr: bytes = b""
    extras: str = ""  # what only our own exports have; see extras.py
    rules: bytes | None = None  # of the ARA-M applet, if they were seen
    invented: set[FilePath] = field(default_factory=set)  # files whose contents are filler of ours
    remarks: list[str] = field(default_factory=list)  # of what the dump shows, but a clone cannot have


def pysim_name(path: FilePath, header: FileHeader | None) -> str:
    """Our name as pySim writes it; for a file without one, the name that pySim makes up."""
    if path in EFS or path in DFS:
        return _OTHER_NAMES.get(name_of(path)) or name_of(path).replace("_", ".", 1)
    is_directory = header is not None and header.structure is Structure.DIRECTORY
    return f"{'ADF' if not path.ids else 'DF' if is_directory else 'EF'}.{name_of(path)}"


def checked_name(name: str) -> str:
    """A name goes back into a script, so it must not be able to pass for anything else."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,79}", name):
        raise InputError(f"{quoted(name)} is not the name of a file; expected one such as EF.IMSI")
    return name


def application_header(answer: bytes, aid: bytes) -> FileHeader:
    """An applet answers SELECT with an FCI, or with nothing. `aid` may be the start of the whole one."""
    if answer[:1] == b"\x62":
        header = FileHeader.from_bytes(answer)
    else:
        header = FileHeader(Structure.DIRECTORY)
        with suppress(InputError):
            header = FileHeader(
                Structure.DIRECTORY, aid=tlv_values(tlv_values(answer).get(0x6F, b"")).get(0x84, b"")
            )
    whole = header.aid if header.aid.startswith(aid) else aid
    if not 5 <= len(whole) <= 16:
        raise InputError(f"an AID has 5 to 16 bytes, not {len(whole)}")
    return replace(header, aid=whole)


def file_header(answer: bytes) -> FileHeader:
    header = parse_header(answer)
    if header.size > MAX_FILE_SIZE or header.records > MAX_RECORDS:
        raise InputError(f"a file has at most {MAX_FILE_SIZE} bytes and {MAX_RECORDS} records")
    return header


def check_place(entry: Entry) -> None:
    """Refuse a header that is another file's: a script goes by the path, and an fsdump by the header."""
    path, header = entry.path, entry.header
    if path.aid and not 5 <= len(path.aid) <= 16:
        raise InputError(f"the path {path} starts with neither a file identifier nor an AID of 5 to 16 bytes")
    if header is None:
        return
    if path.aid and not path.ids:
        named = FileHeader.from_bytes(entry.answer).aid if entry.answer[:1] == b"\x62" else header.aid
        if named == header.aid and header.structure is Structure.DIRECTORY:
            return
        found = f"is not that of an application with the AID {header.aid.hex().upper()}"
    elif header.fid != path.fid:
        found = "has no file identifier" if header.fid is None else f"has the identifier {header.fid:04X}"
    elif header.aid:
        found = "has an AID, which only an application has"
    else:
        return
    raise InputError(f"the header of {full_name(path)} ({path}) {found}; correct it, or dump the card again")


def joined(header: FileHeader, units: list[bytes]) -> bytes:
    """The records, or the one body of a transparent file, which must be all that `header` announces."""
    count, size = (header.records, header.record_length) if header.record_length else (1, header.size)
    if len(units) != count:
        raise InputError(
            f"its header announces {count} records, but {len(units)} are given; is the dump cut off?"
        )
    for unit in units:
        if len(unit) != size:
            raise InputError(
                f"its header announces {size} bytes, but {len(unit)} are given; is the dump cut off?"
            )
    return b"".join(units)


def tagged(tag: int, value: bytes) -> bytes:
    """An object of a BER-TLV file."""
    item = encode_tlv(tag, value)
    if item[0] in (0x00, 0xFF) or read_tag(item)[0] != tag:
        raise InputError(f"{tag:02X} is not the tag of a BER-TLV object")
    return item
