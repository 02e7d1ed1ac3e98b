"""The `directories` and `files` of a profile: the catalogue's files, with the profile's changes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from usimemu.card.model import MAX_FILE_SIZE, MAX_RECORDS, CardData, CardFile
from usimemu.coding.access import AccessRule, Condition, Operation
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.gsm_header import is_gsm_header, parse_header
from usimemu.coding.keys import PIN1, PIN2, application_pin
from usimemu.coding.path import DF_GSM, DF_TELECOM, MF, USIM, FilePath
from usimemu.coding.tlv import iter_tlv, tlv_values
from usimemu.errors import InputError
from usimemu.files import promises
from usimemu.files.catalogue.index import DFS, EFS, SERVICE_TABLES
from usimemu.files.codec import ListCodec
from usimemu.files.codecs.services import services_on
from usimemu.files.editing import encode_value
from usimemu.files.lookup import codec_of, find, full_name, is_secret, path_of, top_of
from usimemu.files.rules import standard_rule
from usimemu.storage.document import Node
from usimemu.storage.dumps.entry import checked_name
from usimemu.storage.profiles.system_files import announce_rules, list_applications

_LAYOUT = ("structure", "size", "record_length", "records")
_HEADER = ("fcp", "aid", "fid", "sfi", "access", "security", "active", "usable_when_deactivated")
_OF_CLONES = ("applet", "known", "pysim_name")
_DEFINITION = ("hex", "value", "link", "absent", *_LAYOUT, *_HEADER, *_OF_CLONES)
_NO_ACCESS = b"\x8c\x01\x00"
_SUCI_FOR_ME, _SUCI_FOR_CARD = path_of("DF_5GS/EF_SUCI_Calc_Info"), path_of("DF_SAIP/EF_SUCI_Calc_Info")
_PHONE_BOOKS, _ADN = find("EF_PBR"), path_of("DF_PHONEBOOK/EF_ADN").fid
_TYPE_1 = [path_of(name).fid for name in ("EF_IAP", "EF_PBC", "EF_UID")]
_AD = path_of("ADF_USIM/EF_AD")
_CONTEXT_WITH_PLMN = 62  # bytes; the second record names its PLMN


@dataclass
class _Draft:
    header: FileHeader
    rule: AccessRule
    link: FilePath | None = None
    contents: bytes = field(default=b"", repr=False)
    recorded: bytes = b""
    filled: bool = False  # the profile gave its contents
    known: bool = True
    pysim_name: str = ""


class FileTree:
    """Collects what each profile says, from the base upwards, and then fills a card."""

    def __init__(self, directories: list[Node], *, from_catalogue: bool) -> None:
        self._from_catalogue = from_catalogue
        self._drafts: dict[FilePath, _Draft] = {}
        self._present = dict.fromkeys([MF, *(node.parse(_directory) for node in directories)], True)

    def apply(self, files: Node) -> list[FilePath]:
        """Take in one profile's `files`, and return their paths."""
        entries = [(node._replace(value=name).parse(find), node) for name, node in files.entries().items()]
        # The service tables go first: they decide which files there are for a bare name to mean.
        entries.sort(key=lambda entry: entry[0][0] not in SERVICE_TABLES.values())
        named = []
        for candidates, node in entries:
            path = self._choose(candidates)
            with node.blame(full_name(path)):
                self._define(path, node)
            if not self._present[path]:  # absent under a bare name means from SIM and USIM alike
                self._present.update(dict.fromkeys(candidates, False))
            named.append(path)
        return named

    def unhonoured(self) -> dict[int, str]:
        return promises.unhonoured(self._services)

    def keep_promises(self) -> None:
        """Give the card the files that its services promise."""
        of_sim = self._services(SERVICE_TABLES[DF_GSM])
        if any(top_of(path) == DF_TELECOM and of_sim & {*spec.services} for path, spec in EFS.items()):
            self._present.setdefault(DF_TELECOM, True)
        for path in promises.brought(self._services):
            self._present.setdefault(path, True)
        for layout in _PHONE_BOOKS:
            if self._is_present(layout) and not self._draft(layout).filled:
                self._complete_phone_book(layout.parent)
        for path in promises.hidden(self._services):
            if path == _SUCI_FOR_ME and self._is_present(path) and self._draft(path).filled:
                self._hand_suci_to_card()
            else:
                self._present[path] = False
        for path in promises.doubled(self._services):
            draft = self._draft(path)
            length = max(draft.header.record_length, _CONTEXT_WITH_PLMN)
            records = [*draft.header.split(draft.contents), b""][: max(2, draft.header.records)]
            draft.contents = b"".join(record.ljust(length, b"\xff") for record in records)
            draft.header = replace(draft.header, size=len(draft.contents), record_length=length)
        if promises.SUPI_IS_NAI in self._services(SERVICE_TABLES[USIM]):  # no MNC length (TS 31.102 4.2.18)
            draft, held = self._draft(_AD), self._draft(self._holder(_AD))
            draft.contents = held.contents[:3] + b"\x00" + held.contents[4:]
            draft.header, draft.link = replace(draft.header, size=len(draft.contents)), None

    def _complete_phone_book(self, book: FilePath) -> None:
        """It has every file that our EF_PBR names, and those of type 1 have a record for each entry."""
        for path in EFS:
            if path.parent == book:
                self._present.setdefault(path, True)
        count = self._draft(self._holder(book.child(_ADN))).header.records
        for path in map(book.child, _TYPE_1):
            draft = self._draft(path)
            unused = EFS[path].initial_unit(draft.header.record_length)
            draft.contents = b"".join([*draft.header.split(draft.contents), *[unused] * count][:count])
            draft.header = replace(draft.header, size=len(draft.contents))

    def _hand_suci_to_card(self) -> None:
        """The ME may no longer read its schemes and keys, and the card uses them unless it has its own."""
        old, own = self._draft(_SUCI_FOR_ME), self._draft(_SUCI_FOR_CARD)
        old.rule, old.header = own.rule, replace(old.header, security=b"")
        if not own.filled:
            own.contents, own.header = old.contents, replace(own.header, size=len(old.contents))

    def _services(self, table: FilePath) -> frozenset[int]:
        is_there = self._present.get(top_of(table))
        return _services_on(table, self._draft(table).contents) if is_there else frozenset()

    def fill(self, data: CardData) -> None:
        wanted = [path for path in (*EFS, *self._present) if self._is_present(path)]
        paths = dict.fromkeys(above for path in wanted for above in _descent(path))
        keys = tuple((key, pin.enabled) for key, pin in data.pins.items())
        for path in paths:
            draft, holder = self._draft(path), self._holder(path)
            header = draft.header
            if draft.pysim_name:
                data.names[path] = draft.pysim_name
            if header.structure is Structure.DIRECTORY:
                if not (draft.recorded or header.is_applet):
                    header = replace(header, keys=keys)
                data.files[path] = CardFile(header, None, draft.recorded)
                continue
            held = self._draft(holder)
            if (header.size, header.record_length) != (held.header.size, held.header.record_length):
                header = replace(header, size=held.header.size, record_length=held.header.record_length)
            link = holder if holder != path and holder in paths else None
            # A recorded header stands only as long as it describes the file.
            recorded = draft.recorded if draft.recorded and _describes(draft.recorded, header) else b""
            data.files[path] = CardFile(header, link, recorded)
            if link is None:
                data.contents[path] = held.contents
                if not held.known:
                    data.stand_ins[path] = held.contents
        given = {path for path in paths if self._draft(self._holder(path)).filled or not self._from_catalogue}
        list_applications(data, given)
        own = application_pin(data.pins)  # a card may have another pair of keys where the standards say PIN
        renamed = {} if PIN1 in data.pins else {PIN1: own, PIN2: own | 0x80}
        announce_rules(data, {path: self._draft(path).rule.with_keys(renamed) for path in paths}, given)

    def _choose(self, candidates: list[FilePath]) -> FilePath:
        present = [path for path in candidates if self._is_present(path)]
        possible = [path for path in candidates if self._present.get(top_of(path))]
        return (present or possible or candidates)[0]

    def _is_present(self, path: FilePath) -> bool:
        if any(self._present.get(above) is False for above in _descent(path)):
            return False
        if path in self._present:
            return True
        spec = EFS.get(path)
        if spec is None or not self._from_catalogue or not self._present.get(top_of(path)):
            return False
        table = SERVICE_TABLES.get(top_of(path))
        if spec.mandatory and (path.parent == top_of(path) or self._present.get(path.parent)):
            return True
        if not spec.services or table is None:
            return False
        return not _services_on(table, self._draft(table).contents).isdisjoint(spec.services)

    def _holder(self, path: FilePath) -> FilePath:
        link = self._draft(path).link
        return link if link and self._present.get(top_of(link)) else path

    def _draft(self, path: FilePath) -> _Draft:
        if path not in self._drafts:
            draft = _standard(path)
            self._drafts[path] = replace(draft, link=draft.link if self._from_catalogue else None)
        return self._drafts[path]

    def _define(self, path: FilePath, node: Node) -> None:
        is_definition = isinstance(node.value, dict) and any(key.lower() in _DEFINITION for key in node.value)
        has_value = node.value or (node.value == [] and _is_list(path))
        given = node.fields(optional=_DEFINITION) if is_definition else {"value": node} if has_value else {}
        self._present[path] = not ("absent" in given and given["absent"].flag())
        if not self._present[path]:
            return
        self._present.update(dict.fromkeys(_descent(path)[:2], True))
        draft = self._draft(path)
        if "link" in given:
            draft.link = None if given["link"].text().lower() == "none" else given["link"].parse(path_of)
            if draft.link:
                self._present.setdefault(top_of(draft.link), True)
        _set_header(draft, given)
        if "pysim_name" in given:
            draft.pysim_name = given["pysim_name"].parse(checked_name)
        if draft.header.structure is Structure.DIRECTORY:
            if "hex" in given or "value" in given:
                raise InputError("it is a directory, and has no contents")
            return
        held = self._draft(self._holder(path))
        if held is not draft and "link" in given and not {"hex", "value", *_LAYOUT[1:]} & set(given):
            return  # the size and the contents are its target's
        if "known" in given or "hex" in given or "value" in given:
            held.known = "known" not in given or given["known"].flag()
        if "fcp" in given and held is not draft:
            held.header = replace(
                held.header, size=draft.header.size, record_length=draft.header.record_length
            )
        _set_contents(path, held, given)


_services_on = cache(services_on)


def _is_list(path: FilePath) -> bool:
    return isinstance(codec_of(path), ListCodec) or (path in EFS and EFS[path].structure.has_records)


def _directory(name: str) -> FilePath:
    path = path_of(name)
    if path in EFS:
        raise InputError(f"{full_name(path)} is a file; name it under 'files'")
    return path


@lru_cache(maxsize=1024)
def _descent(path: FilePath) -> tuple[FilePath, ...]:
    """The MF, each directory on the way down, and `path` itself."""
    below = [FilePath(path.aid, path.ids[:depth]) for depth in range(len(path.ids) + 1)]
    return (MF, *below) if path.aid else tuple(below)


@lru_cache(maxsize=1024)
def _standard(path: FilePath) -> _Draft:
    """A file as the catalogue has it, to be copied. One that it does not know is transparent, and empty."""
    fid = path.fid
    if spec := EFS.get(path):
        length = spec.size if spec.structure.has_records else 0
        header = FileHeader(spec.structure, fid, spec.size * spec.records, length, spec.sfi)
        return _Draft(header, standard_rule(path), spec.link, spec.initial_contents)
    # TS 102 221 8.6: the identifiers of directories start with 7F or 5F.
    if path in DFS or not path.ids or fid >> 8 in (0x7F, 0x5F):
        aid = b"" if path.ids else DFS[path].aid if path in DFS else path.aid
        return _Draft(FileHeader(Structure.DIRECTORY, fid, aid=aid), AccessRule())
    return _Draft(FileHeader(Structure.TRANSPARENT, fid), standard_rule(path))


def _set_header(draft: _Draft, given: dict[str, Node]) -> None:
    header = draft.header
    if "fcp" in given:
        draft.recorded = given["fcp"].hex()
        if _is_header(draft.recorded):
            parsed = parse_header(draft.recorded)
            header = replace(parsed, aid=parsed.aid or header.aid)
    if "structure" in given:
        header = replace(
            header, structure=given["structure"].choice({kind.value: kind for kind in Structure})
        )
    if "aid" in given:
        if (
            not header.aid
            or not given["aid"].hex().startswith(header.aid[:5])
            or len(given["aid"].hex()) > 16
        ):
            raise given["aid"].error(
                "an AID belongs to an application, keeps its provider, and has at most 16 bytes"
            )
        header = replace(header, aid=given["aid"].hex())
    if "fid" in given:
        if not header.aid:
            raise given["fid"].error("only an application is given a 'fid'; a file has the one in its path")
        none = given["fid"].text().lower() == "none"
        header = replace(header, fid=None if none else int.from_bytes(given["fid"].hex(2), "big"))
    if "applet" in given and given["applet"].flag():
        if not header.aid:
            raise given["applet"].error("an applet is named by its AID")
        header = FileHeader(Structure.DIRECTORY, aid=header.aid)
    elif "fid" in given and header.is_applet:  # it merely has no identifier
        header = replace(header, security=_NO_ACCESS)
    if "sfi" in given:
        sfi = None if given["sfi"].text().lower() == "none" else given["sfi"].hex(1)[0]
        if sfi is not None and not 1 <= sfi <= 30:
            raise given["sfi"].error("an SFI is 01 to 1E in hex, or 'none'")
        header = replace(header, sfi=sfi)
    if "security" in given:
        header = replace(header, security=given["security"].hex())
        tlv_values(header.security)
    if "access" in given:
        conditions = dict((header.rule or draft.rule).conditions)
        for name, node in given["access"].fields(optional=[op.name.lower() for op in Operation]).items():
            conditions[Operation[name.upper()]] = node.parse(Condition.parse)
        draft.rule, header = AccessRule.of(conditions), replace(header, security=b"")
    if "active" in given:
        header = replace(header, active=given["active"].flag())
    if "usable_when_deactivated" in given:
        header = replace(header, usable_when_deactivated=given["usable_when_deactivated"].flag())
    draft.header = header


def _set_contents(path: FilePath, draft: _Draft, given: dict[str, Node]) -> None:
    """Size the file and fill it. It grows with its contents unless its size is given."""
    if "hex" in given and "value" in given:
        raise InputError("give 'hex' or 'value', not both")
    header, node = draft.header, given.get("hex") or given.get("value")
    spec, has_records = EFS.get(path), header.structure.has_records
    unit_key = "record_length" if has_records else "size"
    if misplaced := {"size", "record_length", "records"} & set(given) - {
        unit_key,
        "records" if has_records else "",
    }:
        raise InputError(f"a {header.structure.value} file has no '{misplaced.pop()}'")
    unit = header.record_length if has_records else header.size
    if unit_key in given:
        unit = given[unit_key].integer(0, 255 if has_records else MAX_FILE_SIZE)
    if header.structure is Structure.BER_TLV:
        raw = b"".join(item.hex() for item in node.items()) if node else draft.contents
        draft.contents = b"".join(raw[item.start : item.end] for item in iter_tlv(raw))  # without padding
        draft.header = replace(header, size=max(unit, len(draft.contents)), record_length=0)
        return
    blank = spec.initial_unit(unit) if spec else b"\xff" * unit
    filler = b"\x00" if path in SERVICE_TABLES.values() else b"\xff"  # FF would switch services on
    units = [old[:unit].ljust(unit, filler) for old in header.split(draft.contents)]
    count = given["records"].integer(1, MAX_RECORDS) if "records" in given else max(header.records, 1)
    items = [] if node is None else node.items() if has_records else [node]
    if len(items) > count and "records" in given:
        raise InputError(f"{len(items)} records are given for a file of {count}")
    count = max(count, len(items))
    units = (units + [blank] * count)[:count]
    if has_records and node is not None and node.value == []:  # no record is left in use
        units = [blank] * count
    for number, item in enumerate(items):
        with item.blame(full_name(path)):
            new = (
                item.hex(secret=is_secret(path))
                if "hex" in given
                else encode_value(path, item.plain(), units[number])
            )
            if len(new) > unit and (unit_key in given or "fcp" in given):
                raise InputError(f"the contents need {len(new)} bytes, but its {unit_key} is {unit}")
        units[number] = new
    unit = max(unit, *map(len, units))
    draft.contents = b"".join(data.ljust(unit, filler) for data in units)
    draft.header = replace(header, size=len(draft.contents), record_length=unit if has_records else 0)
    draft.filled |= node is not None


def _is_header(recorded: bytes) -> bool:
    return recorded[:1] == b"\x62" or is_gsm_header(recorded)


def _describes(recorded: bytes, header: FileHeader) -> bool:
    """Whether `recorded` says what `header` does, apart from the life cycle, which a card refreshes."""
    return _is_header(recorded) and replace(parse_header(recorded), active=header.active) == header
