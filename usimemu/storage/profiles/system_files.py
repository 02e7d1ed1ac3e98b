"""The files that describe a card to a terminal: EF_DIR and each EF_ARR."""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import replace

from usimemu.card.model import CardData
from usimemu.coding.access import AccessRule
from usimemu.coding.fcp import EXPANDED, REFERENCED
from usimemu.coding.path import MF, FilePath
from usimemu.coding.tlv import encode_tlv
from usimemu.files.codecs.directory import Application
from usimemu.files.lookup import name_of, path_of

_DIR, _MF_RULES = path_of("EF_DIR"), path_of("MF/EF_ARR")
_RULES_ID = path_of("ADF_USIM/EF_ARR").fid  # the same in any application, and in DF_TELECOM


def list_applications(data: CardData, given: Set[FilePath]) -> None:
    """Enter each application in EF_DIR, unless its contents are `given`."""
    if _DIR in data.contents and _DIR not in given:
        applications = [
            (path, file.header.aid)
            for path, file in data.files.items()
            if file.header.aid and not file.header.is_applet
        ]
        _fill(
            data,
            _DIR,
            [Application(aid, name_of(path).removeprefix("ADF_")).to_bytes() for path, aid in applications],
        )


def announce_rules(data: CardData, rules: Mapping[FilePath, AccessRule], given: Set[FilePath]) -> None:
    """Give each header that has no security attributes its rule, through the nearest EF_ARR.

    Where there is none, or its contents are `given`, the header spells the rule out.
    """
    tables: dict[FilePath, dict[AccessRule, int]] = {}
    for path, file in data.files.items():
        if file.header.security or file.recorded or file.header.is_applet:
            continue
        table = _nearest_rules(data, path)
        if table is None or table in given:
            security = encode_tlv(EXPANDED, rules[path].to_bytes())
        else:
            records = tables.setdefault(table, {})
            record = records.setdefault(rules[path], len(records) + 1)
            security = encode_tlv(REFERENCED, table.ids[-1].to_bytes(2, "big") + bytes([record]))
        data.files[path] = file._replace(header=replace(file.header, security=security))
    for table, records in tables.items():
        _fill(data, table, [rule.to_bytes() for rule in records])


def _nearest_rules(data: CardData, path: FilePath) -> FilePath | None:
    while path != MF:
        path = path.parent
        if path.child(_RULES_ID) in data.contents:
            return path.child(_RULES_ID)
    return _MF_RULES if _MF_RULES in data.contents else None


def _fill(data: CardData, path: FilePath, records: list[bytes]) -> None:
    header = data.files[path].header
    length = max([header.record_length, *map(len, records)])
    records += [b""] * (header.records - len(records))
    data.put(path, b"".join(record.ljust(length, b"\xff") for record in records), length)
