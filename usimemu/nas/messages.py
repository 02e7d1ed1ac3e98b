"""The messages of MM, GMM and EMM as typed values (TS 24.008 9, TS 24.301 8.2).

A message carries the elements that bear on the card or on a case's checks. Capabilities, session
management and all of RRC are left out.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import Enum, IntEnum

from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai


class Layer(Enum):
    MM = "MM"
    GMM = "GMM"
    EMM = "EMM"
    RR = "RR"  # paging in any technology, and PAGING RESPONSE


class Domain(Enum):
    CS = "cs"
    PS = "ps"
    EPS = "eps"


class Name(Enum):
    """Layers share a name where the standards do; the layer then tells the messages apart."""

    ATTACH_ACCEPT = "ATTACH ACCEPT"
    ATTACH_COMPLETE = "ATTACH COMPLETE"
    ATTACH_REJECT = "ATTACH REJECT"
    ATTACH_REQUEST = "ATTACH REQUEST"
    AUTH_CIPHERING_FAILURE = "AUTHENTICATION AND CIPHERING FAILURE"
    AUTH_CIPHERING_REQUEST = "AUTHENTICATION AND CIPHERING REQUEST"
    AUTH_CIPHERING_RESPONSE = "AUTHENTICATION AND CIPHERING RESPONSE"
    AUTH_FAILURE = "AUTHENTICATION FAILURE"
    AUTH_REQUEST = "AUTHENTICATION REQUEST"
    AUTH_RESPONSE = "AUTHENTICATION RESPONSE"
    DETACH_ACCEPT = "DETACH ACCEPT"
    DETACH_REQUEST = "DETACH REQUEST"
    EXTENDED_SERVICE_REQUEST = "EXTENDED SERVICE REQUEST"
    IDENTITY_REQUEST = "IDENTITY REQUEST"  # always for the IMSI
    IDENTITY_RESPONSE = "IDENTITY RESPONSE"
    IMSI_DETACH = "IMSI DETACH INDICATION"
    LU_ACCEPT = "LOCATION UPDATING ACCEPT"
    LU_REJECT = "LOCATION UPDATING REJECT"
    LU_REQUEST = "LOCATION UPDATING REQUEST"
    PAGING = "PAGING"
    PAGING_RESPONSE = "PAGING RESPONSE"
    RAU_ACCEPT = "ROUTING AREA UPDATE ACCEPT"
    RAU_COMPLETE = "ROUTING AREA UPDATE COMPLETE"
    RAU_REJECT = "ROUTING AREA UPDATE REJECT"
    RAU_REQUEST = "ROUTING AREA UPDATE REQUEST"
    SECURITY_MODE_COMMAND = "SECURITY MODE COMMAND"
    SECURITY_MODE_COMPLETE = "SECURITY MODE COMPLETE"
    SECURITY_MODE_REJECT = "SECURITY MODE REJECT"
    SERVICE_REJECT = "SERVICE REJECT"
    SERVICE_REQUEST = "SERVICE REQUEST"
    TAU_ACCEPT = "TRACKING AREA UPDATE ACCEPT"
    TAU_COMPLETE = "TRACKING AREA UPDATE COMPLETE"
    TAU_REJECT = "TRACKING AREA UPDATE REJECT"
    TAU_REQUEST = "TRACKING AREA UPDATE REQUEST"
    TMSI_REALLOCATION_COMMAND = "TMSI REALLOCATION COMMAND"
    TMSI_REALLOCATION_COMPLETE = "TMSI REALLOCATION COMPLETE"


class Type(Enum):
    """The type of an attach, update, detach or service request, or the result of one."""

    EPS = "eps"
    GPRS = "gprs"
    COMBINED = "combined"
    NORMAL = "normal"
    IMSI_ATTACH = "imsi-attach"
    COMBINED_IMSI_ATTACH = "combined-imsi-attach"
    IMSI_DETACH = "imsi-detach"
    REATTACH_REQUIRED = "re-attach-required"
    REATTACH_NOT_REQUIRED = "re-attach-not-required"
    PAGING_RESPONSE = "paging-response"
    ORIGINATING_CSFB = "originating-csfb"
    TERMINATING_CSFB = "terminating-csfb"


class TmsiStatus(Enum):
    NO_VALID_TMSI = "no-valid-tmsi"


class Cause(IntEnum):
    """The causes that code names. The reject causes are rows of a table in `me.causes`."""

    MAC_FAILURE = 20
    SYNCH_FAILURE = 21
    CONGESTION = 22
    SECURITY_MODE_REJECTED = 24
    CSG_NOT_AUTHORIZED = 25
    NON_EPS_AUTHENTICATION = 26


class Header(IntEnum):
    """The security header type (TS 24.301 9.3.1)."""

    INTEGRITY = 1
    CIPHERED = 2
    INTEGRITY_NEW_CONTEXT = 3
    CIPHERED_NEW_CONTEXT = 4
    SERVICE_REQUEST = 12


@dataclass(frozen=True)
class Protection:
    """All that the MAC of an EMM message is made from, but the message's own bytes."""

    header: Header
    count: int  # the NAS COUNT; its low byte is the sequence number
    algorithm: int  # 2 is 128-EIA2
    key: bytes = field(repr=False)  # K_NASint


@dataclass(frozen=True)
class Message:
    """An element that is None is not present. In a request, areas and identities are the old ones."""

    layer: Layer
    name: Name
    type: Type | None = None
    result: Type | None = None
    domain: Domain | None = None
    switch_off: bool | None = None
    cause: int | None = None
    imsi: Imsi | None = None
    guti: Guti | None = None
    m_tmsi: int | None = None
    ptmsi: bytes | None = None
    signature: bytes | None = None
    tmsi: bytes | None = None
    tmsi_status: TmsiStatus | None = None
    ksi: int | None = None
    tai: Tai | None = None
    tai_list: tuple[Tai, ...] | None = None
    rai: Rai | None = None
    lai: Lai | None = None
    equivalent_plmns: tuple[Plmn, ...] | None = None
    csfb_accepted: bool | None = None
    t3346: int | None = None  # seconds, as are the next two
    t3402: int | None = None
    t3442: int | None = None
    rand: bytes | None = None
    autn: bytes | None = None
    res: bytes | None = None
    auts: bytes | None = None
    algorithms: int | None = None  # the byte of TS 24.301 9.9.3.23
    protection: Protection | None = None

    def elements(self) -> dict[str, str]:
        """The elements that are present, spelt as a case file spells them."""
        values = {f.name: getattr(self, f.name) for f in fields(self)[2:-1]}
        return {name: spell(name, value) for name, value in values.items() if value is not None}

    @property
    def is_combined(self) -> bool:
        return self.type in (Type.COMBINED, Type.COMBINED_IMSI_ATTACH)


def spell(element: str, value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, bytes):
        return value.hex().upper()
    if isinstance(value, tuple):
        return "[" + ", ".join(map(str, value)) + "]"
    if isinstance(value, int):
        return format(int(value), {"m_tmsi": "08X", "algorithms": "02X"}.get(element, "d"))
    return str(value.value if isinstance(value, Enum) else value)


@dataclass(frozen=True)
class Procedure:
    """The messages that can follow a request."""

    accept: Name | None
    reject: Name
    complete: Name | None = None


PROCEDURES = {
    Name.LU_REQUEST: Procedure(Name.LU_ACCEPT, Name.LU_REJECT, Name.TMSI_REALLOCATION_COMPLETE),
    Name.ATTACH_REQUEST: Procedure(Name.ATTACH_ACCEPT, Name.ATTACH_REJECT, Name.ATTACH_COMPLETE),
    Name.RAU_REQUEST: Procedure(Name.RAU_ACCEPT, Name.RAU_REJECT, Name.RAU_COMPLETE),
    Name.TAU_REQUEST: Procedure(Name.TAU_ACCEPT, Name.TAU_REJECT, Name.TAU_COMPLETE),
    Name.SERVICE_REQUEST: Procedure(None, Name.SERVICE_REJECT),
    Name.EXTENDED_SERVICE_REQUEST: Procedure(None, Name.SERVICE_REJECT),
}

# The request, the response and the failure of an authentication.
AUTHENTICATION = {
    Layer.MM: (Name.AUTH_REQUEST, Name.AUTH_RESPONSE, Name.AUTH_FAILURE),
    Layer.GMM: (Name.AUTH_CIPHERING_REQUEST, Name.AUTH_CIPHERING_RESPONSE, Name.AUTH_CIPHERING_FAILURE),
    Layer.EMM: (Name.AUTH_REQUEST, Name.AUTH_RESPONSE, Name.AUTH_FAILURE),
}
