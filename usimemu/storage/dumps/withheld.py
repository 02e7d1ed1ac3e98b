"""What a script does not write to another card, unless the user insists."""

from __future__ import annotations

import re

from usimemu.card.model import CardData
from usimemu.coding.path import FilePath
from usimemu.files.card_models import model_named
from usimemu.files.catalogue.index import EFS
from usimemu.files.hazards import hazard_of
from usimemu.files.lookup import path_of
from usimemu.storage.dumps.entry import Listing

# Each card must keep its own: its number leads to its ADM key, and the rest to its applications.
_OF_ONE_CARD = {
    path_of(name)
    for name in ("EF_ICCID", "EF_DIR", "EF_0348_KEY", "EF_0348_COUNT", "EF_GP_COUNT", "EF_GP_DIV_DATA")
}
# Defaults that must go with an IMSI, or the other card would keep what belongs to its old one.
_OF_THE_SUBSCRIBER = re.compile(
    r"LOCI|Kc|Keys|NSC|AUTHKEYS|HFN|CSGL|SUCI|Routing|IMP[IU]|DOMAIN|PLMN(sel|wAcT)"
    r"|EF_(AD|ACC|FPLMN|EHPLMN|[SUIE]ST)$"
)


def withheld_files(listing: Listing) -> set[FilePath]:
    headers = [entry.header for entry in listing.entries if entry.header]
    return listing.invented | {
        entry.path
        for entry in listing.entries
        if entry.path in _OF_ONE_CARD or hazard_of(entry.path, headers)
    }


def invented_files(data: CardData) -> set[FilePath]:
    """Those that still hold the default that we gave them."""
    found = {path for path in data.files if _holds_filler(data, path)}
    key_sets = model_named(data.model).key_sets if data.model else ()
    keys = {data.holder(path) for own in key_sets for path in (own.key, own.operator_key, own.algorithm)}
    if keys & data.files.keys() <= found:
        return found
    return {path for path in found if data.holder(path) not in keys}  # a key is no use without the others


def _holds_filler(data: CardData, path: FilePath) -> bool:
    contents, spec = data.read(path), EFS.get(path)
    if contents is None or data.files[path].recorded:
        return False
    if spec is None:
        return not contents.data.strip(b"\xff")
    is_default = all(unit == spec.initial_unit(len(unit)) for unit in contents.units())
    return is_default and not _OF_THE_SUBSCRIBER.search(spec.name)
