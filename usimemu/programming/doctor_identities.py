"""The doctor's look at the identities of 5G and IMS: the SUCI's files, and the ISIM's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.path import ISIM, FilePath
from usimemu.coding.text import quoted
from usimemu.errors import CardError, InputError, LinkError
from usimemu.files.catalogue.index import EFS
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.layout import EMPTY
from usimemu.files.ims import network_domain
from usimemu.files.lookup import codec_of, full_name, path_of
from usimemu.programming import suci_files
from usimemu.programming.card_files import CardFiles
from usimemu.programming.finding import Finding, replaced_by, switch_off
from usimemu.programming.suci_files import ON_CARD, PRIVACY, ROUTING, SETTINGS, UST, settings_name
from usimemu.programming.suci_keys import NULL, PROFILE_B, check_public_key

_HOST = r"[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*"
_FORMS = {  # TS 23.003 13.2 to 13.4
    "EF_IMPI": (rf"[^@:\s]+@{_HOST}", "user@realm"),
    "EF_IMPU": (rf"sips?:[^@\s]+@{_HOST}([:;]\S+)?|tel:\+?[0-9][0-9.()-]*(;\S+)?", "a SIP or tel URI"),
    "EF_DOMAIN": (_HOST, "a domain name"),
}


def suci_findings(files: CardFiles) -> Iterator[Finding]:
    on = files.services(UST)
    service = ON_CARD if ON_CARD in on else PRIVACY
    if service == ON_CARD and suci_files.can_compute(files) is False:
        message = "service 125 is on, but this card cannot compute a SUCI, so a phone gets none for 5G"
        yield Finding("suci-on-card", message, "switch service 125 off", mends=switch_off(UST, ON_CARD))
        service = PRIVACY
    if PRIVACY not in on:
        return
    faults = {
        settings_name(service): _settings_fault(files, service),
        full_name(ROUTING): _routing_fault(files),
    }
    settings, routing = faults.values()
    if settings or routing:
        found = " and ".join(f"{name} {fault}" for name, fault in faults.items() if fault)
        message = f"service 124 is on, but {found}; some modems then turn 5G off"
        if not settings and files.has(ROUTING):
            zero = replaced_by(EFS[ROUTING].initial.ljust(files.size(ROUTING), b"\xff"))
            yield Finding("suci-empty", message, "set the routing indicator to 0", mends={ROUTING: zero})
        elif not routing and service == ON_CARD and not _settings_fault(files, PRIVACY):
            remedy = f"switch service 125 off, so that the phone uses {full_name(SETTINGS[PRIVACY])}"
            yield Finding("suci-empty", message, remedy, mends=switch_off(UST, ON_CARD))
        else:
            remedy = "switch service 124 off, so that the phone uses the null scheme"
            yield Finding("suci-empty", message, remedy, mends=switch_off(UST, PRIVACY, ON_CARD))
    elif service == ON_CARD:
        with suppress(LinkError):  # a modem may have no way to ask
            try:
                suci_files.get_identity(files.client)
            except CardError as error:
                yield Finding("suci-on-card", f"service 125 is on, but {error}")


def _settings_fault(files: CardFiles, service: int) -> str | None:
    path = SETTINGS[service]
    contents = files.peek(path)
    if contents is None:  # where a card keeps its own is its secret
        return None if service == ON_CARD else "may not be read" if files.has(path) else "is missing"
    if not contents.data.strip(b"\xff"):
        return "is empty"
    if problems := codec_of(path).decode(contents.data).problems:
        return f"is invalid ({problems[0]})"
    info = SuciCalcInfo.from_bytes(contents.data)
    for scheme, index in info.schemes:
        try:
            if NULL < scheme <= PROFILE_B and (key := info.key_at(index)):
                check_public_key(key[1])
        except InputError:
            return f"is invalid (key {index} is no point of its curve)"
    return None if info.schemes else "is empty"


def _routing_fault(files: CardFiles) -> str | None:
    contents = files.peek(ROUTING)
    if contents is None:
        return None if files.has(ROUTING) else "is missing"
    if suci_files.routing_indicator(files):
        return None
    return "is empty" if contents.data[:1] == b"\xff" else "is not 1 to 4 digits"


def isim_findings(files: CardFiles, imsi: Imsi, home: Plmn) -> Iterator[Finding]:
    """A phone that finds an ISIM takes its identities from there, and derives none from the IMSI."""
    if not files.has(ISIM):
        return
    faults = {name: _identity_fault(files, path_of(f"ADF_ISIM/{name}"), name, imsi, home) for name in _FORMS}
    if found := ", ".join(f"{name} {fault}" for name, fault in faults.items() if fault):
        advice = "'usimemu program --volte' derives them from the IMSI"
        yield Finding(
            "isim-identity", f"IMS and VoLTE may fail: the ISIM's {found}; {advice}", is_fault=False
        )


def _identity_fault(files: CardFiles, path: FilePath, name: str, imsi: Imsi, home: Plmn) -> str | None:
    contents = files.peek(path)
    if contents is None:
        return None if files.has(path) else "is missing"
    for number, decoded in enumerate(map(codec_of(path).decode, contents.units())):
        text, (form, expected) = decoded.summary.lower(), _FORMS[name]
        if decoded.problems:
            return f"is malformed ({decoded.problems[0]})"
        if decoded.summary == EMPTY:
            if not number:  # an ME registers with the first IMPU
                return "is empty"
        elif not re.fullmatch(form, text):
            return f"is malformed ({quoted(decoded.summary)} is not {expected})"
        elif "3gppnetwork" in text and not re.search(rf"\b{re.escape(network_domain(home))}($|[:;])", text):
            return f"is of another network than {home} ({quoted(decoded.summary)})"
        elif (user := re.match(r"(?:sips?:)?([0-9]{15})@", text)) and user[1] != imsi.digits:
            return f"is of another IMSI ({user[1]})"
    return None
