"""The IMS identities that TS 23.003 13 derives from an IMSI."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.path import FilePath
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, path_of

Read = Callable[[FilePath], Contents | None]  # a card's file; None if it has none, or does not show it
_NAMED = ("EF_IMPI", "EF_DOMAIN", "EF_IMPU", "EF_P-CSCF")


class ImsIdentities(NamedTuple):
    impi: str
    impu: str
    domain: str


def network_domain(home: Plmn) -> str:
    return f"mnc{home.mnc:0>3}.mcc{home.mcc}.3gppnetwork.org"


def derived_identities(imsi: Imsi, home: Plmn) -> ImsIdentities:
    """13.2, 13.3 and 13.4B."""
    domain = f"ims.{network_domain(home)}"
    return ImsIdentities(f"{imsi}@{domain}", f"sip:{imsi}@{domain}", domain)


def following_imsi(before: Read, after: Read) -> dict[FilePath, Contents]:
    """The ISIM's files that must change with the IMSI or the MNC's length, as they should be.

    Only what was derived from the old IMSI follows. A file grows if the new identity needs it.
    """
    paths = [_telling_copy(name, before, after) for name in ("EF_IMSI", "EF_AD")]
    old, new = _subscriber(*map(before, paths)), _subscriber(*map(after, paths))
    if old is None or new is None or old == new:
        return {}
    changed = {}
    for path in (path_of(f"ADF_ISIM/{name}") for name in _NAMED):
        contents, codec = after(path), codec_of(path)
        if contents is None:
            continue
        units = []
        for unit in contents.units():
            decoded = codec.decode(unit)
            text = decoded.summary.replace(f"{old[0]}@", f"{new[0]}@")
            for length in (2, 3):  # whoever derived them may have taken the MNC for longer or shorter
                text = text.replace(network_domain(old[0].home(length)), network_domain(new[1]))
            units.append(unit if text == decoded.summary or not decoded.valid else codec.encode(text, unit))
        size = max(map(len, units))
        if units != contents.units():
            data = b"".join(unit.ljust(size, b"\xff") for unit in units)
            changed[path] = Contents(data, contents.record_length and size)
    return changed


def _telling_copy(name: str, before: Read, after: Read) -> FilePath:
    """The USIM's, unless only the SIM's is seen to change: the two may be one file."""
    usim, sim = path_of(f"ADF_USIM/{name}"), path_of(f"DF_GSM/{name}")
    old = before(usim)
    return sim if old is None or old == after(usim) == before(sim) else usim


def _subscriber(imsi_file: Contents | None, settings: Contents | None) -> tuple[Imsi, Plmn] | None:
    imsi = Imsi.from_bytes(imsi_file.data) if imsi_file else None
    if imsi is None or imsi.problem:
        return None
    return imsi, imsi.home((settings and mnc_length(settings.data)) or imsi.usual_mnc_length)
