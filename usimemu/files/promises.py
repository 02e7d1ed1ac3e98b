"""What a service that is switched on promises, beyond the files that the catalogue gives it.

Each row names a service table and the services that must all be on in it (TS 31.102).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from usimemu.coding.path import ISIM, USIM, FilePath
from usimemu.files.catalogue.index import SERVICE_TABLES
from usimemu.files.lookup import name_of, path_of

Rows = Mapping[tuple[FilePath, tuple[int, ...]], str]
ServicesOn = Callable[[FilePath], frozenset[int]]  # in the table at that path

_UST, _IST = SERVICE_TABLES[USIM], SERVICE_TABLES[ISIM]
SUCI_BY_USIM, SUPI_IS_NAI = frozenset({124, 125}), 130

# Files outside the application whose table promises them.
_BROUGHT: Rows = {
    (_UST, (12, 91)): "DF_TELECOM/EF_PSISMSC",
    (_UST, (22,)): "DF_TELECOM/EF_IMG",
    (_UST, (67,)): "DF_TELECOM/EF_MML DF_TELECOM/EF_MMDF",
    (_UST, (109,)): "DF_TELECOM/EF_MST DF_TELECOM/EF_MCS_CONFIG",
    (_IST, (15,)): "DF_TELECOM/EF_MST DF_TELECOM/EF_MCS_CONFIG",
    (_UST, (119,)): "DF_TELECOM/EF_VST DF_TELECOM/EF_V2X_CONFIG",
}
_HIDDEN: Rows = {
    (_UST, (125, 124)): "DF_5GS/EF_SUCI_Calc_Info",
    (_UST, (SUPI_IS_NAI,)): "ADF_USIM/EF_IMSI",
}
_DOUBLED: Rows = {(_UST, (136,)): "EF_5GS3GPPNSC EF_5GSN3GPPNSC"}
# What the virtual card would have to compute, and cannot.
_UNHONOURED: Rows = {
    (_UST, (64,)): "AUTHENTICATE in the VGCS context",
    (_UST, (65,)): "AUTHENTICATE in the VBS context",
    (_UST, (68,)): "AUTHENTICATE in the GBA context",
    (_UST, (69,)): "AUTHENTICATE in the MBMS context",
    (_UST, (75,)): "the OMA BCAST smart card profile",
    (_UST, (76,)): "AUTHENTICATE for local key establishment",
    (_UST, (77,)): "an application for the terminal",
    (_UST, (94,)): "an application for the terminal",
    (_UST, (102,)): "the pairing of card and terminal",
    (_UST, (142,)): "GET IDENTITY in the context of non-seamless WLAN offload",
    (_UST, (146, SUPI_IS_NAI, 125, 124)): "the network identifier in a SUCI",
    (_IST, (2,)): "AUTHENTICATE in the GBA context",
    (_IST, (3,)): "AUTHENTICATE in the HTTP digest context",
    (_IST, (4,)): "AUTHENTICATE for local key establishment",
}


def brought(services_on: ServicesOn) -> list[FilePath]:
    return _files(_BROUGHT, services_on)


def hidden(services_on: ServicesOn) -> list[FilePath]:
    """The files that the ME must not find."""
    return _files(_HIDDEN, services_on)


def doubled(services_on: ServicesOn) -> list[FilePath]:
    """The security contexts that need a second record."""
    return _files(_DOUBLED, services_on)


def unhonoured(services_on: ServicesOn) -> dict[int, str]:
    """Each service that is on and that a virtual card cannot honour, with the reason."""
    return {
        number: f"service {number} of {name_of(table)} promises {what}, which the virtual card does not have"
        for (table, number), what in _rows(_UNHONOURED, services_on).items()
    }


def _rows(rows: Rows, services_on: ServicesOn) -> dict[tuple[FilePath, int], str]:
    """Those that hold, each by its table and its first service."""
    return {(table, on[0]): row for (table, on), row in rows.items() if services_on(table).issuperset(on)}


def _files(rows: Rows, services_on: ServicesOn) -> list[FilePath]:
    return [path_of(name) for names in _rows(rows, services_on).values() for name in names.split()]
