"""The files and services that decide how a card's IMSI is concealed (TS 31.102 4.4.11.8 and 7.5)."""

from __future__ import annotations

from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.path import USIM, FilePath
from usimemu.coding.status import describe_status, is_done
from usimemu.coding.suci import Suci
from usimemu.coding.tlv import tlv_values
from usimemu.errors import CardError, InputError, MissingFileError
from usimemu.files.card_models import model_of_atr
from usimemu.files.catalogue.index import SERVICE_TABLES
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.services import with_service
from usimemu.files.editing import with_value
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, full_name, path_of
from usimemu.programming.card_files import CardFiles
from usimemu.programming.subscriber import BY_CARD, OFF, SCHEMES, Subscriber
from usimemu.programming.suci_keys import NULL, scheme_name, scheme_of
from usimemu.terminal.client import CardClient

PRIVACY, ON_CARD = 124, 125  # services of EF_UST
UST = SERVICE_TABLES[USIM]
ROUTING = path_of("EF_Routing_Indicator")
# EF_SUCI_Calc_Info, by the service that selects that copy.
SETTINGS = {PRIVACY: path_of("DF_5GS/EF_SUCI_Calc_Info"), ON_CARD: path_of("DF_SAIP/EF_SUCI_Calc_Info")}


def settings_name(service: int) -> str:
    return f"{full_name(SETTINGS[service])} (the copy that service {service} selects)"


def can_compute(files: CardFiles) -> bool | None:
    """Whether the card can compute a SUCI; None unless it is of a known model."""
    model = model_of_atr(files.client.link.atr)
    return model and model.computes_suci and files.has(SETTINGS[ON_CARD])


def routing_indicator(files: CardFiles) -> str | None:
    """None unless the card holds a valid one."""
    contents = files.peek(ROUTING)
    decoded = codec_of(ROUTING).decode(contents.data) if contents else None
    return decoded.fields[0].text if decoded and decoded.valid and decoded.fields[0].text.isdigit() else None


def get_identity(client: CardClient) -> Suci:
    """TS 31.102 7.5."""
    client.select_raw(USIM)
    data, status = client.send(Ins.GET_IDENTITY, 0, 0x01, cla=CLASS_UICC)
    if not is_done(status):
        raise CardError(f"the card refused GET IDENTITY: {describe_status(status)} ({status:04X})", status)
    try:
        return Suci.from_bytes(tlv_values(data).get(0xA1, b""))
    except InputError as error:
        raise CardError(f"the card's answer to GET IDENTITY is malformed: {error}") from None


def asked_suci_files(files: CardFiles, wanted: Subscriber) -> dict[FilePath, Contents]:
    """In the order of writing: the services come last, so that they never announce an empty file."""
    draft: dict[FilePath, Contents] = {}
    is_asked = any((wanted.suci_scheme, wanted.suci_key, wanted.suci_by)) or wanted.suci_key_id is not None
    is_on = is_asked and wanted.suci_scheme != OFF
    if (is_on or wanted.routing_indicator) and not (files.has(ROUTING) and files.has(SETTINGS[PRIVACY])):
        raise MissingFileError("the card has no files for a SUCI in DF_5GS; leave the SUCI's values out")
    if wanted.routing_indicator or (is_on and routing_indicator(files) is None):
        draft[ROUTING] = with_value(ROUTING, files.read(ROUTING), wanted.routing_indicator or "0")
    if not is_asked:
        return draft
    on_card = is_on and _is_by_card(files, wanted)
    if is_on:
        path = SETTINGS[ON_CARD if on_card else PRIVACY]
        draft[path] = Contents(_settings(wanted).to_bytes().ljust(files.size(path), b"\xff"))
    table = files.read(UST).data
    for service, state in ((PRIVACY, is_on), (ON_CARD, on_card)):
        if state or service in files.services(UST):
            table = with_service(UST, table, service, state)
    return draft | {UST: Contents(table)}


def _is_by_card(files: CardFiles, wanted: Subscriber) -> bool:
    """Unless it is asked for, it is so only on a card that computes its SUCI already."""
    if wanted.suci_by == BY_CARD and not can_compute(files):
        raise InputError("this card cannot compute a SUCI, as an SJA5-S17 can; give --suci-by phone")
    if wanted.suci_by:
        return wanted.suci_by == BY_CARD
    return files.services(UST) >= {PRIVACY, ON_CARD} and bool(can_compute(files))


def _settings(wanted: Subscriber) -> SuciCalcInfo:
    """One scheme alone: a phone that lacked it would else fall back to sending the IMSI in clear."""
    key, scheme = wanted.suci_key, SCHEMES.get(wanted.suci_scheme or "")
    if scheme == NULL:
        return SuciCalcInfo(((NULL, 0),))
    if key is None or wanted.suci_key_id is None:
        raise InputError(
            "a SUCI needs the home network's public key (--suci-key) and the identifier that the core gives "
            "it (--suci-key-id), unless --suci-scheme is null"
        )
    if scheme not in (None, scheme_of(key)):
        raise InputError(
            f"a public key of {len(key)} bytes is one of {scheme_name(scheme_of(key))}, not of "
            f"{scheme_name(scheme or NULL)}; check the scheme, and that this is not the private key"
        )
    return SuciCalcInfo(((scheme_of(key), 1),), ((wanted.suci_key_id, key),))
