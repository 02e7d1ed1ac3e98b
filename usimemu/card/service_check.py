"""What an edit of a service table promises that a virtual card would not keep."""

from __future__ import annotations

from usimemu.card.model import CardData
from usimemu.coding.path import FilePath
from usimemu.errors import InputError
from usimemu.files import promises
from usimemu.files.catalogue.index import EFS, SERVICE_TABLES
from usimemu.files.codecs.services import services_on
from usimemu.files.lookup import full_name, top_of


def check_services(data: CardData, table: FilePath, contents: bytes, *, force: bool) -> list[str]:
    """Warnings on the services that `contents` switch on. One that cannot be honoured needs `force`."""
    if table not in SERVICE_TABLES.values():
        return []
    after = data.copy()
    after.put(table, contents)
    (old_refusals, old_lacks), (refusals, lacks) = _unkept(data), _unkept(after)
    refusals = [words for words in refusals if words not in old_refusals]
    if refusals and not force:
        raise InputError(f"{refusals[0]}; --force switches it on all the same")
    advice = "a profile with that service gives a card that has all it needs"
    return refusals + [f"{words}; {advice}" for words in lacks if words not in old_lacks]


def _unkept(data: CardData) -> tuple[list[str], list[str]]:
    def on(table: FilePath) -> frozenset[int]:
        return services_on(table, data.contents.get(data.holder(table), b""))

    tables = {top: on(table) for top, table in SERVICE_TABLES.items() if top in data.files}
    hidden = promises.hidden(on)
    needed = [path for path, spec in EFS.items() if tables.get(top_of(path), frozenset()) & {*spec.services}]
    missing = [
        path for path in (*needed, *promises.brought(on)) if path not in data.files and path not in hidden
    ]
    lacks = [f"the services now promise {full_name(path)}, which the card lacks" for path in missing]
    lacks += [f"the services now forbid the ME {full_name(path)}" for path in hidden if path in data.files]
    for path in promises.doubled(on):
        if path in data.files and data.files[path].header.records < 2:
            lacks.append(f"the services now promise two records in {full_name(path)}")
    return list(promises.unhonoured(on).values()), lacks
