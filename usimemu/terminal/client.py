"""A terminal's view of a card: it selects, reads and updates files by path, on any link."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from usimemu.coding.access import AccessRule, Operation
from usimemu.coding.apdu import (
    CLASS_GSM,
    CLASS_ISO,
    CLASS_UICC,
    Command,
    Ins,
    Response,
)
from usimemu.coding.chaining import follow
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.gsm_header import parse_header
from usimemu.coding.path import CURRENT_ADF_ID, MF, MF_ID, FilePath
from usimemu.coding.status import DENIED, NOT_FOUND, Status, describe_status, is_done
from usimemu.coding.tlv import encode_tlv, iter_tlv, read_tag, tlv_values
from usimemu.errors import CardError, InputError, LinkError, MissingFileError
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.history import Contents
from usimemu.files.lookup import find, full_name, name_of, path_of
from usimemu.terminal.link import Link
from usimemu.terminal.virtual import VirtualLink

_BLOCK = 255


def exchange(link: Link, command: bytes) -> Response:
    """Send `command`, and follow 6Cxx, 61xx and 9Fxx to the whole answer."""
    return follow(link.transmit, command)


class CardClient:
    """Speaks class A0 if `gsm` is true and the UICC's classes if it is false; None asks the card.

    A refusal is a CardError that names the file, and a missing file a MissingFileError.
    """

    def __init__(self, link: Link, *, gsm: bool | None = None) -> None:
        self.link = link
        self.presented: set[int] = set()  # the keys that were sent and not accepted; see terminal.keys
        self._gsm = gsm
        self._aids: list[bytes] | None = None
        self._application: bytes | None = None
        self._directory: FilePath | None = None
        self._selected: tuple[FilePath, bytes] | None = None

    @property
    def gsm(self) -> bool:
        if self._gsm is None:
            status = exchange(self.link, bytes.fromhex("00A4000C023F00")).status
            self._gsm = status >> 8 in (0x6E, 0x6D, 0x6B)
        return self._gsm

    @property
    def is_owner(self) -> bool:
        """Whether this is a virtual card that skips its access rules."""
        return isinstance(self.link, VirtualLink) and self.link.card.owner

    def reset(self) -> bytes:
        self._application = self._directory = self._selected = None
        return self.link.reset()

    def send(
        self, ins: int, p1: int = 0, p2: int = 0, data: bytes = b"", le: int = 0, *, cla: int = CLASS_ISO
    ) -> Response:
        """One command as T=0 has it, in class A0 on a SIM. It must not change the selection."""
        command = Command(CLASS_GSM if self.gsm else cla, ins, p1, p2, data, None if data else le & 0xFF)
        return exchange(self.link, command.to_bytes())

    def select(self, path: FilePath) -> FileHeader:
        answer = self.select_raw(path)
        if not path.ids and path.aid and answer[:1] != b"\x62":  # an applet, which has no FCP
            return FileHeader(Structure.DIRECTORY, aid=path.aid)
        try:
            return parse_header(answer)
        except InputError as error:
            raise CardError(f"{full_name(path)}: {error}") from None

    def select_raw(self, path: FilePath) -> bytes:
        """Select a file, and return the card's own answer."""
        if self._selected and self._selected[0] == path:
            return self._selected[1]
        self._selected = None
        answer = self._select_gsm(path) if self.gsm else self._select_uicc(path)
        self._selected = path, answer
        return answer

    def exists(self, path: FilePath) -> bool:
        try:
            self.select_raw(path)
        except MissingFileError:
            return False
        return True

    def find(self, name: str) -> FilePath:
        """The file on this card that the user means by `name`."""
        candidates = find(name)
        for path in candidates:
            if self.exists(path):
                return path
        wanted = full_name(candidates[0]) if len(candidates) == 1 else name_of(candidates[0])
        raise MissingFileError(f"the card has no {wanted}; 'usimemu tree' lists its files")

    def applications(self) -> list[bytes]:
        """The AIDs in EF_DIR."""
        if self._aids is None:
            aids = []
            with suppress(CardError):
                for record in [] if self.gsm else self.read(path_of("EF_DIR")).units():
                    with suppress(InputError, KeyError):
                        aids.append(tlv_values(tlv_values(record)[0x61])[0x4F])
            self._aids = aids
        return self._aids

    def candidates(self) -> list[FilePath]:
        """No command lists a directory, so on a physical card we look for the files of the catalogue."""
        if isinstance(self.link, VirtualLink):
            return sorted(self.link.card.data.files)
        return sorted({*DFS, *EFS, *map(FilePath.of_application, self.applications())})

    def walk(self) -> Iterator[tuple[FilePath, FileHeader]]:
        """Every file, each directory before its contents."""
        absent: set[FilePath] = set()
        for path in self.candidates():
            if path.parent in absent or not self.exists(path):
                absent.add(path)
            else:
                yield path, self.select(path)

    def rule(self, path: FilePath) -> AccessRule | None:
        """The access rule that the card announces for a file; None if that cannot be read."""
        header = self.select(path)
        with suppress(InputError, CardError, IndexError):
            if header.rule_reference is None:
                return header.rule
            fid, record = header.rule_reference
            directory = path.parent
            while directory != MF and not self.exists(directory.child(fid)):
                directory = directory.parent
            length = self.select(directory.child(fid)).record_length
            response = self.send(Ins.READ_RECORD, record, 0x04, le=length)
            return AccessRule.from_bytes(response.data) if is_done(response.status) else None
        return None

    def read(self, path: FilePath) -> Contents:
        """The whole file. Of a BER-TLV file, its objects end to end."""
        header = self._select_file(path)
        if header.structure is Structure.BER_TLV:
            return Contents(b"".join(self._retrieve(path, tag) for tag in self._tags(path)))
        if header.structure.has_records:
            requests = [
                (Ins.READ_RECORD, n, 0x04, header.record_length) for n in range(1, header.records + 1)
            ]
        else:
            starts = range(0, header.size, _BLOCK)
            requests = [(Ins.READ_BINARY, s >> 8, s & 0xFF, min(_BLOCK, header.size - s)) for s in starts]
        data = b"".join(
            self._done(self.send(*request[:3], le=request[3]), path, Operation.READ) for request in requests
        )
        if len(data) != header.size:
            raise CardError(f"{full_name(path)} has {header.size} bytes, but the card gave {len(data)}")
        return Contents(data, header.record_length)

    def write(self, path: FilePath, data: bytes) -> None:
        """Replace the whole file, records end to end."""
        header = self._select_file(path)
        if header.structure is Structure.BER_TLV:
            self._replace_objects(path, data)
        elif len(data) != header.size:
            raise InputError(f"{full_name(path)} has {header.size} bytes, but {len(data)} are given")
        elif header.structure is Structure.CYCLIC:  # each update becomes the first record
            for record in reversed(header.split(data)):
                self._done(self.send(Ins.UPDATE_RECORD, 0, 0x03, record), path, Operation.UPDATE)
        elif header.structure is Structure.LINEAR:
            for number, record in enumerate(header.split(data), 1):
                self.update_record(path, number, record)
        else:
            self.update_binary(path, data)

    def update(self, path: FilePath, old: Contents, data: bytes) -> None:
        """As `write`, but of a linear file only the records that differ from `old` are sent."""
        header = self._select_file(path)
        if header.structure is not Structure.LINEAR or len(data) != header.size:
            self.write(path, data)
            return
        written: list[str] = []
        for number, (was, record) in enumerate(zip(old.units(), header.split(data), strict=True), 1):
            if record == was:
                continue
            try:
                self.update_record(path, number, record)
            except CardError as error:
                done = f". Before that, records were written: {', '.join(written)}" if written else ""
                raise CardError(f"{error}{done}", error.status) from None
            written.append(str(number))

    def confirm(self, path: FilePath, data: bytes) -> None:
        """Read back a file that was just written."""
        try:
            held = self.read(path).data
        except (CardError, LinkError) as error:
            raise type(error)(f"{full_name(path)} was written, but cannot be read back: {error}") from None
        if held != data:
            raise CardError(f"the card accepted the new {full_name(path)}, but does not hold it")

    def update_binary(self, path: FilePath, data: bytes, offset: int = 0) -> None:
        self.select_raw(path)
        for start in range(0, len(data), _BLOCK):
            high, low = divmod(offset + start, 256)
            if high > 0x7F:  # P1 would name an SFI, and so another file
                raise InputError(f"UPDATE BINARY cannot reach past byte 32768 of {full_name(path)}")
            self._done(
                self.send(Ins.UPDATE_BINARY, high, low, data[start : start + _BLOCK]), path, Operation.UPDATE
            )

    def update_record(self, path: FilePath, number: int, data: bytes) -> None:
        self.select_raw(path)
        self._done(self.send(Ins.UPDATE_RECORD, number, 0x04, data), path, Operation.UPDATE)

    def _select_file(self, path: FilePath) -> FileHeader:
        header = self.select(path)
        if header.structure is Structure.DIRECTORY:
            raise InputError(f"{full_name(path)} is a directory; 'usimemu tree' lists its files")
        if header.structure is Structure.TRANSPARENT and header.size > 0x8000:
            raise CardError(f"{full_name(path)} has {header.size} bytes, more than an offset can reach")
        return header

    def _select_uicc(self, path: FilePath) -> bytes:
        if path.aid and (self._application != path.aid or not path.ids):
            aid = next((aid for aid in self.applications() if _is_of(path, aid)), path.aid)
            answer = self._selected_by(self.send(Ins.SELECT, 0x04, 0x04, aid), path)
            self._application = path.aid
            if not path.ids:
                return answer
        ids = (CURRENT_ADF_ID, *path.ids) if path.aid else path.ids
        data = b"".join(fid.to_bytes(2, "big") for fid in ids or (MF_ID,))
        return self._selected_by(self.send(Ins.SELECT, 0x08 if ids else 0x00, 0x04, data), path)

    def _select_gsm(self, path: FilePath) -> bytes:
        """A SIM is walked one identifier at a time, from the MF unless it is in the right directory."""
        if path.aid:
            raise MissingFileError(f"a SIM has no {full_name(path)}")
        steps = path.ids[-1:] if path.ids and self._directory == path.parent else (MF_ID, *path.ids)
        if len(steps) > 1:
            self._directory = None
        for fid in steps:
            answer = self._selected_by(self.send(Ins.SELECT, data=fid.to_bytes(2, "big")), path)
        self._directory = path.parent if answer[6:7] == b"\x04" else path
        return answer

    def _selected_by(self, response: Response, path: FilePath) -> bytes:
        if response.status in NOT_FOUND:
            raise MissingFileError(f"the card has no {full_name(path)}", response.status)
        if not is_done(response.status) and response.status != Status.FILE_DEACTIVATED:
            raise _refusal("select", path, response.status)
        return response.data

    def _done(self, response: Response, path: FilePath, operation: Operation) -> bytes:
        if is_done(response.status):
            return response.data
        rule = self.rule(path) if response.status in DENIED else None
        needs = str(rule.condition(operation)) if rule else ""
        advice = (
            "; the card never allows that" if needs == "NEV" else f"; that needs {needs}" if needs else ""
        )
        raise _refusal(operation.name.lower(), path, response.status, advice)

    def _tags(self, path: FilePath) -> list[bytes]:
        listing, tags = tlv_values(self._retrieve(path, b"\x5c")).get(0x5C, b""), []
        while listing:
            end = read_tag(listing)[1]
            tags.append(listing[:end])
            listing = listing[end:]
        return tags

    def _retrieve(self, path: FilePath, tag: bytes) -> bytes:
        response, data = self.send(Ins.RETRIEVE_DATA, 0, 0x80, tag, cla=CLASS_UICC), b""
        while (
            response.status == Status.MORE_DATA_AVAILABLE and len(response.data) > 0 and len(data) < 0x10000
        ):
            data += response.data
            response = self.send(Ins.RETRIEVE_DATA, cla=CLASS_UICC)
        return data + self._done(response, path, Operation.READ)

    def _replace_objects(self, path: FilePath, data: bytes) -> None:
        objects = [encode_tlv(item.tag, item.value) for item in iter_tlv(data)]
        size = self.select(path).size
        if sum(map(len, objects)) > size:
            raise InputError(f"{full_name(path)} holds at most {size} bytes, but {len(data)} are given")
        for item in (*self._tags(path), *objects):  # a tag alone deletes its object
            for start in range(0, len(item), _BLOCK):
                response = self.send(
                    Ins.SET_DATA, 0, 0x00 if start else 0x80, item[start : start + _BLOCK], cla=CLASS_UICC
                )
                if response.status != Status.MORE_DATA_EXPECTED:
                    self._done(response, path, Operation.UPDATE)
        self._selected = None  # the size in its header has changed


def _refusal(verb: str, path: FilePath, status: int, advice: str = "") -> CardError:
    reason = describe_status(status)
    if status in (Status.DATA_INVALIDATED, Status.GSM_FILE_INVALIDATED):
        reason = "the file is deactivated"
    return CardError(f"the card refused to {verb} {full_name(path)}: {reason} ({status:04X}){advice}", status)


def _is_of(path: FilePath, aid: bytes) -> bool:
    return aid.startswith(path.aid) or FilePath.of_application(aid).aid == path.aid
