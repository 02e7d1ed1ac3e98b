"""What must be written to a card, and in which order, so that it holds what is asked for.

Stale state is cleared first, and the keys, the IMSI and the ICCID are written last. So a card that was
pulled halfway either still differs in its identity, or has nothing stale left.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from usimemu.coding.identities import Imsi
from usimemu.coding.path import USIM, FilePath
from usimemu.errors import CardError, InputError
from usimemu.files.card_models import CardModel, KeySet
from usimemu.files.catalogue.index import EFS, SERVICE_TABLES
from usimemu.files.codecs.services import services_on
from usimemu.files.history import Contents
from usimemu.files.lookup import full_name, name_of
from usimemu.programming import card_keys
from usimemu.programming.card_files import CardFiles, Edit
from usimemu.programming.card_keys import StoredKeys
from usimemu.programming.subscriber import Subscriber
from usimemu.programming.values import Home, asked_files, card_imsi, cleared_files, home_of
from usimemu.terminal.write_guard import check_harmless

_IDENTITY_FILES = ("EF_IMSI", "EF_ICCID")


class KeyChange(NamedTuple):
    keys: KeySet
    old: StoredKeys
    new: StoredKeys


@dataclass
class Plan:
    edits: list[Edit] = field(default_factory=list)  # in the order of writing
    stale: set[FilePath] = field(default_factory=set)  # the edits that nobody asked for by name
    keys: list[KeyChange] = field(default_factory=list)  # of every key set, changed or not
    compared: int = 0  # how many files hold something that was asked for
    new_identity: bool = False
    home: Home | None = None
    imsi: Imsi | None = None  # afterwards
    warnings: list[str] = field(default_factory=list)

    @property
    def key_files(self) -> set[FilePath]:
        return {path for keys, _, _ in self.keys for path in (keys.key, keys.operator_key, keys.algorithm)}

    @property
    def has_own_constants(self) -> bool:
        return any(new.has_own_constants for _, _, new in self.keys)


def validate(files: CardFiles, model: CardModel, wanted: Subscriber, *, writing: bool) -> None:
    """Refuse all that can be refused before a key is sent."""
    card_keys.check_keys(model, wanted)
    asked = asked_files(files, wanted, home_of(files, wanted))
    if writing:
        check_access(files, _edits(files, asked), has_adm=wanted.adm is not None)


def plan_comparison(files: CardFiles, model: CardModel, wanted: Subscriber, *, writing: bool = False) -> Plan:
    """Only what is asked for: each edit is a way in which the card differs from it."""
    plan = Plan(home=home_of(files, wanted), imsi=wanted.imsi or card_imsi(files))
    asked = asked_files(files, wanted, plan.home)
    key_files: dict[FilePath, bytes] = {}
    for keys in card_keys.key_sets(files, model):
        old = card_keys.read_keys(files, model, keys)
        plan.keys.append(KeyChange(keys, old, card_keys.wanted_keys(model, keys, old, wanted)))
    if card_keys.asks_for_keys(wanted) and not plan.keys:
        raise CardError(f"the card lacks the key files of a {model.name}; nothing was written")
    for change in plan.keys:
        if writing or change.old.k or change.old.algorithm:  # else only a challenge can compare them
            card_keys.put_keys(key_files, files, model, *change)
    identity = {path: new for path, new in asked.items() if name_of(path) in _IDENTITY_FILES}
    others = {path: new for path, new in asked.items() if path not in identity}
    plan.edits = _edits(files, others | {path: Contents(data) for path, data in key_files.items()} | identity)
    readable = [path for path in plan.key_files if card_keys.asks_for_keys(wanted) and files.peek(path)]
    plan.compared = len(asked) + len(readable)
    plan.new_identity = bool(key_files) or any(name_of(edit.path) == "EF_IMSI" for edit in plan.edits)
    plan.warnings += _key_warnings(plan, wanted)
    plan.warnings += _file_warnings(files, plan, asked)
    return plan


def plan_programming(
    files: CardFiles,
    model: CardModel,
    wanted: Subscriber,
    *,
    unfinished: bool,
    reset_sqn: bool,
    has_adm: bool,
) -> Plan:
    """`unfinished` says that an earlier run began to give the card a new identity."""
    plan = plan_comparison(files, model, wanted, writing=True)
    for keys, _, new in plan.keys if card_keys.asks_for_keys(wanted) else ():
        if new.algorithm and not model.can_serve(keys, new.algorithm):
            raise CardError(
                f"the {card_keys.label(keys)} key's algorithm is {new.algorithm}, which cannot serve there; "
                "give --algorithm too. Nothing was written"
            )
        if new.is_damaged:
            raise InputError(
                f"the {card_keys.label(keys)} key has settings that TUAK does not allow; give its TOPc and "
                "--tuak-settings too, or another --algorithm. Nothing was written"
            )
    plan.new_identity |= unfinished
    sqn = {}
    if plan.new_identity or reset_sqn:
        sqn = {path: Contents(data) for path, data in card_keys.fresh_sqn(files, model)}
    check_access(files, plan.edits + (_edits(files, sqn) if reset_sqn else []), has_adm=has_adm)
    stale = dict(cleared_files(files)) if plan.new_identity else {}
    if wanted.fplmn is not None:
        stale = {path: new for path, new in stale.items() if name_of(path) != "EF_FPLMN"}
    first = []
    for edit in _edits(files, stale | sqn):
        if obstacle := files.obstacle(edit.path, has_adm=has_adm):
            plan.warnings.append(f"{name_of(edit.path)} is not cleared: {obstacle}")
        else:
            first.append(edit)
    plan.stale = {edit.path for edit in first}
    plan.edits = first + plan.edits
    return plan


def check_fit(files: CardFiles, saved: dict[FilePath, Contents]) -> None:
    for path, contents in saved.items():
        header = files.header(path)
        if header is None or (header.size, header.record_length) != (
            len(contents.data),
            contents.record_length,
        ):
            raise InputError(f"the backup's {full_name(path)} does not fit this card; nothing was written")
        check_harmless(files.client, path)  # no run saves such a file, but a backup may have been edited


def plan_restoration(files: CardFiles, saved: dict[FilePath, Contents], *, has_adm: bool) -> Plan:
    check_fit(files, saved)
    plan = Plan(_edits(files, saved), compared=len(saved))
    plan.edits.sort(key=lambda edit: name_of(edit.path) == "EF_ICCID")
    check_access(files, plan.edits, has_adm=has_adm)
    return plan


def check_access(files: CardFiles, edits: list[Edit], *, has_adm: bool) -> None:
    for edit in edits:
        if obstacle := files.obstacle(edit.path, has_adm=has_adm):
            raise CardError(f"{obstacle}. Nothing was written")
        if len(edit.new.data) != files.size(edit.path):
            raise CardError(
                f"{full_name(edit.path)} has {files.size(edit.path)} bytes on this card, "
                f"not {len(edit.new.data)}. Nothing was written"
            )


def _edits(files: CardFiles, wanted: dict[FilePath, Contents]) -> list[Edit]:
    return [Edit(path, old, new) for path, new in wanted.items() if (old := files.peek(path)) != new]


def _key_warnings(plan: Plan, wanted: Subscriber) -> Iterator[str]:
    if plan.has_own_constants:
        yield (
            "the card has Milenage constants of its own, so a network with the usual ones will fail; "
            "'usimemu doctor --fix' writes those"
        )
    if wanted.suci_key and wanted.suci_key_id == 0:
        yield "the key identifier 0 stands for the null scheme (TS 23.003 2.2B), so a core may refuse it"
    if not card_keys.asks_for_keys(wanted):
        return
    milenage = [new for _, _, new in plan.keys if new.algorithm == "milenage"]
    if milenage and wanted.k and not (wanted.op or wanted.opc):
        yield "no OP or OPc is given, so the card keeps its own; the network needs that too"
    if (wanted.op or wanted.opc) and not wanted.k:
        yield "OP or OPc is given without K, so the card keeps its own K; the network needs that too"
    for keys, _, new in plan.keys:
        if keys.gsm and new.algorithm == "milenage" and wanted.algorithm == "xor":
            yield "this model has no XOR for 2G, so 2G challenges are still answered with Milenage"
        elif keys.gsm and wanted.algorithm == "tuak" and not wanted.algorithm_2g:
            yield "the 2G key file has no place for TUAK, so it keeps its old key and algorithm"
        elif keys.gsm and new.algorithm not in (
            None,
            "milenage",
            "xor-2g",
            wanted.algorithm,
            wanted.algorithm_2g,
        ):
            yield f"2G challenges are answered with {new.algorithm}; --algorithm milenage changes that"


def _file_warnings(files: CardFiles, plan: Plan, asked: dict[FilePath, Contents]) -> Iterator[str]:
    """What was not asked for, and so stays, though it may not suit the rest."""
    table = asked.get(SERVICE_TABLES[USIM]) or files.peek(SERVICE_TABLES[USIM])
    on = services_on(SERVICE_TABLES[USIM], table.data) if table else frozenset()
    changed = {edit.path for edit in plan.edits}
    for path in sorted(changed & set(asked)):
        if path.aid == USIM.aid and EFS[path].services and not on.intersection(EFS[path].services):
            yield f"service {EFS[path].services[0]} is off in EF_UST, so a phone will ignore {name_of(path)}"
    if plan.home is None:
        return
    for path in files.copies("EF_EHPLMN").keys() - asked.keys():
        if (entries := files.entries(path)) and str(plan.home.plmn) not in entries:
            yield (
                f"EF_EHPLMN keeps {', '.join(entries)}, so {plan.home.plmn} will not count as home; "
                "--mcc and --mnc set the network lists"
            )
    old = card_imsi(files)
    for path, contents in files.copies("EF_IMPI").items():
        if old and old != plan.imsi and path not in asked and old.digits.encode() in contents.data:
            yield "the ISIM's identities keep the old IMSI; --volte derives them from the new one"
