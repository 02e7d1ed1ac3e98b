"""The doctor's look at what an ME reads and keeps: access to it, the network lists and the locations."""

from __future__ import annotations

from collections.abc import Iterator

from usimemu.coding.access import NEVER, Operation
from usimemu.coding.identities import Plmn
from usimemu.coding.keys import UNIVERSAL_PIN
from usimemu.coding.path import FilePath
from usimemu.files.catalogue.index import EFS, SERVICE_TABLES
from usimemu.files.codecs.layout import Slots
from usimemu.files.codecs.location import LocationLayout
from usimemu.files.lookup import codec_of, find, full_name, top_of
from usimemu.programming.card_files import CardFiles
from usimemu.programming.finding import Finding, Mend, replaced_by
from usimemu.programming.values import LIST_FILES, STALE_FILES
from usimemu.terminal.keys import key_states

NEEDED_FILES = ("EF_IMSI", "EF_AD", "EF_UST", "EF_SST", "EF_ACC", *STALE_FILES)
_NAMING_LISTS = ("EF_OPL", "EF_OPL5G", "EF_SPDI")  # attaching does not depend on them
_USER_KEYS = {*range(0x01, 0x09), UNIVERSAL_PIN}  # an application's first PIN (TS 102 221 9.5.1)


def state_findings(files: CardFiles, home: Plmn | None) -> Iterator[Finding]:
    yield from _access(files)
    yield from _lists(files)
    yield from _locations(files, home)


def _in_use(files: CardFiles, name: str) -> list[FilePath]:
    """The copies that an ME has reason to touch."""

    def is_announced(path: FilePath) -> bool:
        table, services = SERVICE_TABLES.get(top_of(path)), EFS[path].services
        return not (table and services) or not files.services(table).isdisjoint(services)

    return [path for path in find(name) if files.has(path) and is_announced(path)]


def _access(files: CardFiles) -> Iterator[Finding]:
    keys = _USER_KEYS | {key for key, enabled in key_states(files.client).items() if not enabled}
    for name in NEEDED_FILES:
        operations = (Operation.UPDATE, Operation.READ) if name in STALE_FILES else (Operation.READ,)
        for path in _in_use(files, name):
            rule = files.rule(path)
            barred = next((op for op in operations if rule and not rule.condition(op).met_by(keys)), None)
            if rule and barred:
                condition = rule.condition(barred)
                reason = "the card never allows that" if condition == NEVER else f"that needs {condition}"
                yield Finding(
                    "no-access", f"an ME must {barred.name.lower()} {full_name(path)}, but {reason}"
                )


def _lists(files: CardFiles) -> Iterator[Finding]:
    for path in (path for name in LIST_FILES.values() for path in find(name)):
        codec, contents = codec_of(path), files.peek(path)
        if not (contents and isinstance(codec, Slots)):
            continue
        if rubbish := [raw[:3] for raw in codec.split(contents.data) if codec.kind.problem(raw)]:
            listed = ", ".join(raw.hex().upper() for raw in dict.fromkeys(rubbish))
            yield Finding(
                "list-invalid",
                f"{full_name(path)} holds {listed}, which is no network",
                "empty those entries",
                mends={path: _without_rubbish(codec)},
            )
    for path in (path for name in _NAMING_LISTS for path in _in_use(files, name)):
        units = contents.units() if (contents := files.peek(path)) else []
        if problems := [words for unit in units for words in codec_of(path).decode(unit).problems]:
            message = f"{full_name(path)} is invalid ({problems[0]}), so a phone may show a wrong name"
            yield Finding("list-invalid", message, is_fault=False)


def _without_rubbish(codec: Slots) -> Mend:
    def mend(data: bytes) -> bytes:
        slots = b"".join(codec.unused if codec.kind.problem(raw) else raw for raw in codec.split(data))
        return slots + data[len(slots) :]

    return mend


def _locations(files: CardFiles, home: Plmn | None) -> Iterator[Finding]:
    """A refusal by a foreign network that is still forbidden is as it should be, and only a warning."""
    forbidden = {text for path in files.copies("EF_FPLMN") for text in files.entries(path)}
    homes = {str(home), *(text for path in files.copies("EF_EHPLMN") for text in files.entries(path))}
    for path in (path for name in STALE_FILES for path in _in_use(files, name)):
        codec = codec_of(path)
        if not (isinstance(codec, LocationLayout) and (contents := files.peek(path))):
            continue
        fields = {field.name: field.text for field in codec.decode(contents.data).fields}
        status = fields.get("status", "").replace("-", " ").replace("_", " ")
        if not status.endswith("not allowed"):
            continue
        message = f"{full_name(path)} says '{status}', so an ME may take itself for barred"
        if forbidden and not homes & {*forbidden, fields.get("plmn")}:
            yield Finding("location-barred", message, is_fault=False)
        else:
            blank = replaced_by(EFS[path].initial_unit(len(contents.data)))
            yield Finding("location-barred", message, "clear the location", mends={path: blank})
