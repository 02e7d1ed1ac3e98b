"""The files in which a wrong write can lock a card for good."""

from __future__ import annotations

from collections.abc import Iterable

from usimemu.coding.fcp import FileHeader
from usimemu.coding.path import FilePath
from usimemu.files.catalogue.index import EFS
from usimemu.files.catalogue.sysmocom import DF_SYSTEM
from usimemu.files.lookup import name_of

RULES = (
    "holds access rules: a wrong record can make files unreadable or unwritable for good, this one among "
    "them, and no key undoes that"
)
CODES = (
    "holds a PIN or an ADM key with its counter: wrong contents can block or replace that key for good, "
    "and with ADM1 goes every way to change the card"
)
_RULE_IDS = (0x2F06, 0x6F06)  # in whichever directory (TS 102 221 13.4)
_SYSMOCOM_CODES = {DF_SYSTEM.child(fid) for fid in (0x6F01, 0x6F81, 0x6F0A, 0x6F0B, 0x6F0C, 0x6F0D)}
_EARLY_CODES = (0x0000, 0x0100, 0x0001, 0x0011)  # where cards of the first generations keep CHVs and keys


def hazard_of(path: FilePath, headers: Iterable[FileHeader] = ()) -> str | None:
    """What a write to this file risks, as the end of a sentence about it.

    A vendor may give its EF_ARR any identifier; the `headers` of other files then show which it is.
    """
    if path in _SYSMOCOM_CODES or path.fid in _EARLY_CODES:
        return CODES
    if path in EFS:
        return RULES if name_of(path) == "EF_ARR" else None
    referenced = (header.rule_reference[0] for header in headers if header.rule_reference)
    return RULES if path.fid in _RULE_IDS or path.fid in referenced else None
