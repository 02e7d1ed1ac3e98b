"""Everything that a card holds while it has no power."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.auth.sqn import SqnPolicy
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.gsm_header import is_gsm_header, parse_header
from usimemu.coding.keys import Pin
from usimemu.coding.path import MF, FilePath
from usimemu.coding.tlv import iter_tlv
from usimemu.errors import InputError
from usimemu.files.history import Contents
from usimemu.files.lookup import find, full_name

MAX_FILE_SIZE = 0xFFFF
MAX_RECORDS = 254


class CardFile(NamedTuple):
    """A directory or a file, without its contents."""

    header: FileHeader
    link: FilePath | None = None  # the file whose contents it shares
    recorded: bytes = b""  # a real card's answer to SELECT, which a clone repeats


# Each file's new header with its whole contents (None for a directory or a link), or None if it is gone.
FileChanges = Mapping[FilePath, tuple[CardFile, bytes | None] | None]


@dataclass
class CardData:
    atr: bytes
    uicc: bool  # answers the classes of TS 102 221
    gsm: bool  # answers class A0
    files: dict[FilePath, CardFile] = field(default_factory=dict)
    contents: dict[FilePath, bytes] = field(default_factory=dict, repr=False)  # of each EF that is no link
    pins: dict[int, Pin] = field(default_factory=dict)
    credentials: Credentials | None = None
    sqn_policy: SqnPolicy = field(default_factory=SqnPolicy)
    sqn: dict[FilePath, bytes] = field(default_factory=dict)  # the slots of each application that has any
    model: str = ""  # the vendor's model whose own behaviour it has
    # Of a clone: what stands in for the contents that its dump lacked, and pySim's names where ours differ.
    stand_ins: dict[FilePath, bytes] = field(default_factory=dict, repr=False)
    names: dict[FilePath, str] = field(default_factory=dict, repr=False)

    def copy(self) -> CardData:
        """A card of its own. The values are immutable, so many cards can share them."""
        return replace(
            self,
            files=dict(self.files),
            contents=dict(self.contents),
            pins=dict(self.pins),
            sqn=dict(self.sqn),
            stand_ins=dict(self.stand_ins),
            names=dict(self.names),
        )

    def is_known(self, path: FilePath) -> bool:
        """False while an EF holds what stands in for contents that a dump lacked."""
        holder = self.holder(path)
        return holder not in self.stand_ins or self.stand_ins[holder] != self.contents.get(holder)

    def holder(self, path: FilePath) -> FilePath:
        """The file that holds the contents of `path`: itself, unless it is a link."""
        file = self.files.get(path)
        return file.link if file and file.link else path

    def read(self, path: FilePath) -> Contents | None:
        """The contents of an EF; None if there is no such EF."""
        data = self.contents.get(self.holder(path))
        return None if data is None else Contents(data, self.files[path].header.record_length)

    def find(self, name: str) -> tuple[FilePath, Contents]:
        """The EF that a person means by `name`, and its contents."""
        candidates = find(name)
        for path in candidates:
            if (contents := self.read(path)) is not None:
                return path, contents
        raise InputError(f"the card has no file {full_name(candidates[0])}")

    def put(self, path: FilePath, data: bytes, record_length: int | None = None) -> None:
        """Give an EF new contents. It takes their size, and so do the files linked with it."""
        holder = self.holder(path)
        self.contents[holder] = data
        header = self.files[holder].header
        length = header.record_length if record_length is None else record_length
        size = max(header.size, len(data)) if header.structure is Structure.BER_TLV else len(data)
        if (header.size, header.record_length) == (size, length):
            return
        for other, file in self.files.items():
            if holder in (other, file.link):
                # A recorded header would now announce the wrong size.
                self.files[other] = CardFile(replace(file.header, size=size, record_length=length), file.link)

    def change(self, changes: FileChanges) -> None:
        for path, change in changes.items():
            self.contents.pop(path, None)
            if change is None:
                self.files.pop(path, None)
                continue
            self.files[path], contents = change
            if contents is not None:
                self.contents[path] = contents

    def check(self) -> None:
        """Refuse what no card could be, so that the commands need not."""
        if not 2 <= len(self.atr) <= 33 or self.atr[0] not in (0x3B, 0x3F):
            raise InputError(f"an ATR has 2 to 33 bytes and starts with 3B or 3F; found '{self.atr.hex()}'")
        if MF not in self.files or not (self.uicc or self.gsm):
            raise InputError("a card needs an MF, and must answer at least one class of commands")
        for pin in self.pins.values():
            counters = (pin.tries, pin.max_tries, pin.puk_tries, pin.max_puk_tries)
            if len(pin.value) != 8 or not all(0 <= counter <= 15 for counter in counters):
                raise InputError("a PIN has 8 bytes, and at most 15 tries")
        for path, file in self.files.items():
            try:
                self._check_file(path, file)
            except InputError as error:
                raise InputError(f"{full_name(path)}: {error}") from None

    def _check_file(self, path: FilePath, file: CardFile) -> None:
        header = file.header
        parent = self.files.get(path.parent)
        if parent is None or parent.header.structure is not Structure.DIRECTORY:
            raise InputError(f"the card has no directory {full_name(path.parent)} to hold it")
        if file.recorded[:1] == b"\x62" or is_gsm_header(file.recorded):
            parse_header(file.recorded)
        if len(file.recorded) > 256 or len(header.security) > 200:
            raise InputError("its header is too long for a response")
        if header.structure is Structure.DIRECTORY:
            return
        if not path.ids:
            raise InputError("the MF and an application are directories")
        holder = self.files.get(self.holder(path))
        data = self.contents.get(self.holder(path))
        if holder is None or holder.link or data is None:
            raise InputError("it has no contents, and is not linked to a file that has")
        if (holder.header.structure, holder.header.record_length) != (header.structure, header.record_length):
            raise InputError("it is linked to a file of another structure")
        if header.size > MAX_FILE_SIZE:
            raise InputError(f"it has {header.size} bytes; the limit is {MAX_FILE_SIZE}")
        if header.structure is Structure.BER_TLV:
            if sum(item.end - item.start for item in iter_tlv(data)) > header.size:
                raise InputError(f"its objects do not fit its {header.size} bytes")
        elif len(data) != header.size:
            raise InputError(f"it has {header.size} bytes, but its contents have {len(data)}")
        if header.structure.has_records and not (
            1 <= header.record_length <= 255
            and 1 <= header.records <= MAX_RECORDS
            and header.size % header.record_length == 0
        ):
            raise InputError(f"a file has 1 to {MAX_RECORDS} whole records of 1 to 255 bytes")
