"""Why a 5G core cannot open a card's SUCI."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from usimemu.auth.suci import make_suci, reveal
from usimemu.coding.bcd import pack_digits
from usimemu.coding.identities import Plmn
from usimemu.coding.suci import Suci
from usimemu.coding.text import bare_hex, quoted
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.programming import suci_files
from usimemu.programming.card_files import CardFiles
from usimemu.programming.diagnosis import OK, Diagnosis
from usimemu.programming.suci_files import ON_CARD, PRIVACY, SETTINGS, UST, settings_name
from usimemu.programming.suci_keys import NULL, PROFILE_A, PROFILE_B, PrivateKey, scheme_name
from usimemu.programming.values import card_home, card_imsi

# TS 29.503 6.1.6.3, as the logs of a core have it.
_IN_LOG = re.compile(r"suci-0-(\d{3})-(\d{2,3})-(\d{1,4})-([0-9a-f])-(\d{1,3})-([0-9a-f]+)", re.I | re.A)
_PROGRAM = "'usimemu program --suci-key FILE --suci-key-id N' gives the card the core's key"


class Core(NamedTuple):
    """What the home network holds. None is not compared."""

    key: PrivateKey | None
    key_id: int | None = None
    scheme: int | None = None
    routing: str | None = None


def parse_suci(text: str) -> Suci:
    """As a core's log has it; as a NAI; or in hex, as the mobile identity or the answer to GET IDENTITY."""
    with suppress(ValueError):
        if match := _IN_LOG.fullmatch(text.strip()):
            mcc, mnc, routing, scheme, key_id, output = match.groups()
            hidden = pack_digits(output) if scheme == "0" else bytes.fromhex(output)
            return Suci(Plmn(mcc, mnc), routing, int(scheme, 16), int(key_id), hidden)
        if "@" in text:
            suci = Suci.from_bytes(b"\x11" + text.strip().encode())
            if not suci.supi_type:
                raise ValueError("a NAI does not tell the length of an IMSI's MNC")
            return suci
        data = bytes.fromhex(bare_hex(text))
        data = data[2:] if data[:2] == bytes([0xA1, (len(data) - 2) % 256]) else data
        if data and data[0] & 0x07 == 0x01:
            return Suci.from_bytes(data)
    raise InputError(
        f"{quoted(text)} is not a SUCI; expected one such as suci-0-001-01-0-1-1-B2E9..., or its bytes in hex"
    )


def open_suci(suci: Suci, core: Core) -> Diagnosis:
    if suci.scheme == NULL:
        supi = suci.supi(suci.output)
        if core.key and core.scheme != NULL:
            words = "the SUCI has the null scheme: the IMSI travels in clear, and the core's key is not used"
            return Diagnosis("suci-null", words, notes=[_PROGRAM], supi=supi)
        return Diagnosis(OK, f"the SUCI has the null scheme, and shows {supi}", supi=supi)
    made = f"{scheme_name(suci.scheme)} and key {suci.key_id}"
    if core.key is None:
        raise InputError(f"the SUCI is made with {made}; give that private key with --suci-key")
    schemes = {core.key.scheme, core.scheme} - {None} or {PROFILE_A, PROFILE_B}
    if suci.scheme not in schemes or {core.key.scheme, core.scheme} >= {PROFILE_A, PROFILE_B}:
        own = " and ".join(scheme_name(scheme or NULL) for scheme in sorted(schemes, key=str))
        return Diagnosis(
            "suci-scheme", f"the SUCI is made with {made}, but the core has {own}", notes=[_PROGRAM]
        )
    is_other_key = core.key_id not in (None, suci.key_id)
    try:
        supi = suci.supi(reveal(suci.scheme, core.key.value, suci.output))
    except InputError:
        cause = f"it is the core's key {core.key_id}" if is_other_key else "the card has another public key"
        words = f"the SUCI is made with {made}, and this private key does not open it: {cause}"
        return Diagnosis("suci-key", f"{words}, or the SUCI is damaged", notes=[_PROGRAM])
    if is_other_key:
        words = f"the key is right, but the card calls it {suci.key_id} and the core {core.key_id}"
        return Diagnosis("suci-key-id", words, notes=[_PROGRAM], supi=supi)
    if core.routing not in (None, suci.routing):
        words = f"the key is right, but the routing indicator is {suci.routing}, not {core.routing}"
        return Diagnosis("suci-routing", words, supi=supi)
    words = f"the core's key opens the SUCI of {supi}: {made}, routing indicator {suci.routing}"
    return Diagnosis(OK, words, supi=supi)


def diagnose_suci(files: CardFiles, core: Core) -> Diagnosis:
    """Have the card compute its SUCI, or else compute it from the card's files as a phone would."""
    on = files.services(UST)
    if PRIVACY not in on:
        words = "service 124 is off in EF_UST, so a phone sends the IMSI in clear, with the null scheme"
        return Diagnosis("suci-null", words, notes=[_PROGRAM])
    service = ON_CARD if ON_CARD in on else PRIVACY
    try:
        suci = suci_files.get_identity(files.client) if service == ON_CARD else _as_a_phone(files)
    except (CardError, InputError) as error:
        words = f"service {service} is on, but no SUCI can be made: {error}"
        return Diagnosis("suci-refused", words, notes=["'usimemu doctor' says more"])
    found = open_suci(suci, core)
    maker = "the card computes it" if service == ON_CARD else "a phone computes it"
    source = f", from {settings_name(service)}" if files.has(SETTINGS[service]) else ""
    return replace(found, notes=[maker + source, *found.notes])


def _as_a_phone(files: CardFiles) -> Suci:
    imsi, home, routing = card_imsi(files), card_home(files), suci_files.routing_indicator(files)
    if imsi is None or home is None or routing is None:
        raise InputError("the card lacks a valid IMSI or routing indicator")
    try:
        info = SuciCalcInfo.from_bytes(files.read(SETTINGS[PRIVACY]).data)
    except InputError as error:
        raise InputError(f"in {settings_name(PRIVACY)}, {error}") from None
    return make_suci(home, imsi.digits[3 + len(home.mnc) :], routing, info.protection())
