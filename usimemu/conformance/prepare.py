"""Putting a card that exists into a case's initial state. Its keys and its other files stay."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from usimemu.card.model import CardData, CardFile
from usimemu.card.uicc import Card
from usimemu.coding.fcp import EXPANDED
from usimemu.coding.keys import application_pin, is_adm
from usimemu.coding.path import DF_GSM, ISIM, USIM, FilePath
from usimemu.coding.tlv import encode_tlv
from usimemu.conformance.case import Case
from usimemu.errors import CardError, InputError, MissingFileError
from usimemu.files.catalogue.index import EFS, SERVICE_TABLES
from usimemu.files.codec import ListCodec
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.services import services_on, with_service
from usimemu.files.history import Contents
from usimemu.files.ims import following_imsi
from usimemu.files.lookup import codec_of, find, full_name, path_of
from usimemu.files.rules import standard_rule
from usimemu.storage.images.image import Image
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import unlock_for_update
from usimemu.terminal.virtual import VirtualLink

# What steers an ME's registration. These are set as on the case's card even where it does not name them.
_REGISTRATION_FILES = (
    *("EF_IMSI", "EF_LOCI", "EF_LOCIGPRS", "EF_PSLOCI", "EF_EPSLOCI", "EF_5GS3GPPLOCI"),
    *("EF_Kc", "EF_KcGPRS", "EF_Keys", "EF_KeysPS", "EF_EPSNSC", "EF_5GS3GPPNSC"),
    *("EF_FPLMN", "EF_PLMNsel", "EF_PLMNwAcT", "EF_OPLMNwAcT", "EF_HPLMNwAcT", "EF_EHPLMN"),
    *("EF_ACSGL", "EF_OCSGL", "EF_5GAUTHKEYS"),
)
# These are set only where the case's card has them, so that no other case wipes a network's SUCI keys.
_SUCI_FILES = ("EF_Routing_Indicator", "DF_5GS/EF_SUCI_Calc_Info")
# The services of EF_UST for 5GS that bring no file, but change how an ME uses one.
_MODES_OF_5GS, _PRIVACY = (125, 133, 136), 124
_IMSI = path_of("ADF_USIM/EF_IMSI")


class Change(NamedTuple):
    path: FilePath
    old: Contents
    new: Contents


class Prepared(NamedTuple):
    changes: list[Change]
    warnings: list[str]


def prepare_data(data: CardData, case: Case) -> Prepared:
    """A virtual card's files take the case's sizes too."""
    plan = _plan(CardClient(VirtualLink.in_memory(data, owner=True)), case, resizable=True)
    for change in plan.changes:
        data.put(change.path, change.new.data, change.new.record_length)
    if case.card.sqn_policy.resync_amf:
        data.sqn_policy = replace(data.sqn_policy, resync_amf=case.card.sqn_policy.resync_amf)
    if not data.model:
        _show_suci_settings(data, case)
    if case.sets_pins:
        plan.warnings.extend(_take_pins(data, case))
    return plan


def _show_suci_settings(data: CardData, case: Case) -> None:
    """A card that was made to compute the SUCI hides from the ME what this case has the ME read."""
    path = path_of(_SUCI_FILES[-1])
    if path in data.files and any(e.path == path and e.read for e in case.expectations):
        security = encode_tlv(EXPANDED, standard_rule(path).to_bytes())
        data.files[path] = CardFile(replace(data.files[path].header, security=security))


def _take_pins(data: CardData, case: Case) -> list[str]:
    if application_pin(data.pins) != application_pin(case.card.pins):
        raise InputError(f"the card's PINs have other key references than {case.id} needs; {_advice(case)}")
    pins = {key: pin for key, pin in case.card.pins.items() if not is_adm(key) and data.pins.get(key) != pin}
    data.pins.update(pins)
    return [f"{case.id} depends on the PINs, so the card now has the case's"] if pins else []


def _advice(case: Case) -> str:
    return f"'usimemu new IMAGE --case {case.id}' makes a card that suits it"


def prepare_image(path: Path, case: Case) -> Prepared:
    """Its journal starts anew."""
    with Image(path) as image:
        data = image.data.copy()
        plan = prepare_data(data, case)
        image.restart(data, case.preparation)
    old = image.preparation
    if old and old.case == case.id and (old.variant != case.variant or set(old.values) - set(case.overrides)):
        options = "".join(f" --set {name}={text}" for name, text in old.values.items())
        plan.warnings.append(
            f"the image was prepared with --variant {old.variant}{options}; that no longer holds"
        )
    return plan


def prepare_card(
    client: CardClient, case: Case, *, adm: bytes | None = None, force_adm: bool = False
) -> Prepared:
    """Nothing is written, and no key is sent, unless every change can be made."""
    plan = _plan(client, case, resizable=False)
    if case.sets_pins:
        plan.warnings.append(
            f"{case.id} depends on the PINs, and those of a physical card are never changed. Make them as "
            "the case has them, or use a virtual card: a wrong PIN or PUK can block this one for good"
        )
    unlock_for_update(client, [change.path for change in plan.changes], adm, force=force_adm)
    for path, old, new in plan.changes:
        client.update(path, old, new.data)
    for path, _, new in plan.changes:
        client.confirm(path, new.data)
    return plan


def insert_card(link: VirtualLink, case: Case, name: str) -> Prepared:
    """A virtual card becomes another of the case's `cards`. Its keys stay, and its journal goes on."""
    client = CardClient(VirtualLink(Card(link.card.data, link.image, owner=True)))
    plan = _plan(client, case.with_card(name), resizable=False)
    for path, old, new in plan.changes:
        client.update(path, old, new.data)
    return plan


def _plan(client: CardClient, case: Case, *, resizable: bool) -> Prepared:
    judged = {expectation.path for expectation in case.expectations}
    named = {path for path in case.named_files if case.card.read(path)}
    if not resizable:  # of a physical card's EF_AD only the MNC length is set, unless the case sets a flag
        named -= {path for path in find("EF_AD") if (ad := case.card.read(path)) and not any(ad.data[1:3])}
    needed = (judged | named) - set(SERVICE_TABLES.values())
    plan = Prepared([], [])
    if not case.card.uicc and not client.gsm and client.exists(USIM):
        plan.warnings.append(
            "the case is for a GSM SIM, but this card has a USIM, which most MEs will use instead"
        )
    usual = (
        path for name in _REGISTRATION_FILES for path in find(name) if _application(path) in case.card.files
    )
    of_suci = [path for name in _SUCI_FILES for path in find(name) if _application(path) in case.card.files]
    if case.card.read(_IMSI) and client.exists(USIM):  # a USIM whose SUPI is a NAI has none
        needed.add(_IMSI)
    present = [path for path in of_suci if client.exists(path)]
    of_sleep = find("EF_UMPC") if resizable and case.commands else []  # it says whether to suspend the card
    for path in dict.fromkeys([*sorted(needed), *usual, *filter(case.card.read, [*of_suci, *of_sleep])]):
        try:
            old = client.read(path)
        except MissingFileError:
            if path in needed:
                raise MissingFileError(
                    f"the card has no {full_name(path)}, which {case.id} needs; {_advice(case)}"
                ) from None
            continue
        except CardError:
            if path in needed or client.select(path).active:
                raise
            continue
        present.append(path)
        spec, wanted = EFS.get(path), case.card.read(path)
        if wanted is None and spec:
            new = Contents(b"".join(spec.initial_unit(len(u)) for u in old.units()), old.record_length)
        elif wanted is not None:
            new = wanted if resizable else _fitted(path, wanted, old)
            if path in judged and len(new.data) != len(wanted.data) and isinstance(codec_of(path), ListCodec):
                plan.warnings.append(
                    f"{full_name(path)} has {len(old.data)} bytes here and {len(wanted.data)} in the case, "
                    "so its check may be inconclusive"
                )
        if new != old:
            plan.changes.append(Change(path, old, new))
    plan.changes.extend(_mnc_lengths(client, case, needed))
    plan.changes.extend(_services(client, case, present, resizable=resizable))
    plan.changes.extend(_identities(client, list(plan.changes), resizable=resizable))
    return plan


def _identities(client: CardClient, changes: list[Change], *, resizable: bool) -> Iterator[Change]:
    """The ISIM's identities that were derived from the old IMSI follow the new one."""
    planned = {change.path: change.new for change in changes}

    def before(path: FilePath) -> Contents | None:
        try:
            return client.read(path)
        except CardError:
            return None

    for path, new in following_imsi(before, lambda path: planned.get(path) or before(path)).items():
        old = client.read(path)
        if path not in planned and (resizable or len(new.data) == len(old.data)):
            yield Change(path, old, new)


def _application(path: FilePath) -> FilePath:
    """The one whose service table speaks for the file."""
    return FilePath(path.aid) if path.aid else DF_GSM


def _fitted(path: FilePath, wanted: Contents, old: Contents) -> Contents:
    """`wanted` in the sizes of a physical card's file. Only what is unused may be cut off."""
    units = old.units()
    given = (wanted.units() + [b""] * len(units))[: len(units)]
    new = Contents(
        b"".join(
            data[: len(unit)].ljust(len(unit), b"\xff") for data, unit in zip(given, units, strict=True)
        ),
        old.record_length,
    )
    codec = codec_of(path)

    def meaning(contents: Contents) -> list[str] | list[bytes]:
        if isinstance(codec, ListCodec):
            return codec.all_entries(contents)
        return [unit.rstrip(b"\xff") for unit in contents.units() if unit.strip(b"\xff")]

    if meaning(new) != meaning(wanted):
        raise CardError(
            f"{full_name(path)} has {len(old.data)} bytes on this card, too few for the case's contents"
        )
    return new


def _mnc_lengths(client: CardClient, case: Case, done: set[FilePath]) -> Iterator[Change]:
    """The rest of EF_AD is the card's own, but the MNC's length belongs to the IMSI."""
    for path in find("EF_AD"):
        wanted = case.card.read(path)
        length = mnc_length(wanted.data) if wanted and path not in done and path.aid != ISIM.aid else None
        if length and client.exists(path):
            old = client.read(path)
            if len(old.data) >= 4 and mnc_length(old.data) != length:
                yield Change(
                    path, old, Contents(codec_of(path).encode({"mnc_length": str(length)}, old.data))
                )


def _services(client: CardClient, case: Case, files: list[FilePath], *, resizable: bool) -> Iterator[Change]:
    """Switch on the services without which an ME would ignore those of `files` that the case's card has.

    A case that is about its service table also gets the services of the other files switched off.
    """
    about = {*case.named_files, *(expectation.path for expectation in case.expectations)}
    for table in dict.fromkeys(SERVICE_TABLES.values()):
        wanted = case.card.read(table)
        if wanted is None or not client.exists(table):
            continue
        old = client.read(table)
        data, on = old.data, services_on(table, wanted.data)
        for path in files:
            for service in (
                EFS[path].services if path in EFS and SERVICE_TABLES.get(_application(path)) == table else ()
            ):
                if service in on or table in about:
                    data = with_service(table, data, service, service in on)
        if table == SERVICE_TABLES[USIM] and _PRIVACY in on:
            for service in on.symmetric_difference(services_on(table, data)).intersection(_MODES_OF_5GS):
                data = with_service(table, data, service, service in on)
        if len(data) > len(old.data) and not resizable:
            raise CardError(f"{full_name(table)} is too short for the services that {case.id} needs")
        if data != old.data:
            yield Change(table, old, Contents(data))
