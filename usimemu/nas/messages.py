"""NAS messages as typed values (TS 24.008 9, TS 24.301 8.2, TS 24.501 8.2).

A message carries the elements that bear on the card, on a case's checks or on the network's answer.
Messages of session management, calls and the like have only their title.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import Enum, IntEnum
from typing import Any

from usimemu.coding.identities import Imsi, Lai, Plmn, Rai, Tai
from usimemu.coding.suci import Suci
from usimemu.nas.eap import Eap

DEACTIVATED = -1  # as the value of a timer
IN_EAP = ("rand", "autn", "res", "auts")


class Layer(Enum):
    MM = "MM"
    GMM = "GMM"
    EMM = "EMM"
    FGMM = "5GMM"
    RR = "RR"  # paging in any technology, and PAGING RESPONSE
    ESM = "ESM"
    FGSM = "5GSM"
    SM = "SM"
    CC = "CC"
    SMS = "SMS"
    SS = "SS"
    UNKNOWN = "unknown"


class Domain(Enum):
    CS = "cs"
    PS = "ps"
    EPS = "eps"
    FGS = "5gs"


class Name(Enum):
    """Layers share a name where the standards do; the layer then tells the messages apart."""

    ATTACH_ACCEPT = "ATTACH ACCEPT"
    ATTACH_COMPLETE = "ATTACH COMPLETE"
    ATTACH_REJECT = "ATTACH REJECT"
    ATTACH_REQUEST = "ATTACH REQUEST"
    AUTH_CIPHERING_FAILURE = "AUTHENTICATION AND CIPHERING FAILURE"
    AUTH_CIPHERING_REJECT = "AUTHENTICATION AND CIPHERING REJECT"
    AUTH_CIPHERING_REQUEST = "AUTHENTICATION AND CIPHERING REQUEST"
    AUTH_CIPHERING_RESPONSE = "AUTHENTICATION AND CIPHERING RESPONSE"
    AUTH_FAILURE = "AUTHENTICATION FAILURE"
    AUTH_REJECT = "AUTHENTICATION REJECT"
    AUTH_REQUEST = "AUTHENTICATION REQUEST"
    AUTH_RESPONSE = "AUTHENTICATION RESPONSE"
    AUTH_RESULT = "AUTHENTICATION RESULT"
    CM_SERVICE_ACCEPT = "CM SERVICE ACCEPT"
    CM_SERVICE_REJECT = "CM SERVICE REJECT"
    CM_SERVICE_REQUEST = "CM SERVICE REQUEST"
    CONFIGURATION_UPDATE_COMMAND = "CONFIGURATION UPDATE COMMAND"
    CONFIGURATION_UPDATE_COMPLETE = "CONFIGURATION UPDATE COMPLETE"
    CONTROL_PLANE_SERVICE_REQUEST = "CONTROL PLANE SERVICE REQUEST"
    DEREGISTRATION_ACCEPT = "DEREGISTRATION ACCEPT"
    DEREGISTRATION_REQUEST = "DEREGISTRATION REQUEST"
    DETACH_ACCEPT = "DETACH ACCEPT"
    DETACH_REQUEST = "DETACH REQUEST"
    EMM_INFORMATION = "EMM INFORMATION"
    EXTENDED_SERVICE_REQUEST = "EXTENDED SERVICE REQUEST"
    GUTI_REALLOCATION_COMMAND = "GUTI REALLOCATION COMMAND"
    GUTI_REALLOCATION_COMPLETE = "GUTI REALLOCATION COMPLETE"
    IDENTITY_REQUEST = "IDENTITY REQUEST"
    IDENTITY_RESPONSE = "IDENTITY RESPONSE"
    IMSI_DETACH = "IMSI DETACH INDICATION"
    LU_ACCEPT = "LOCATION UPDATING ACCEPT"
    LU_REJECT = "LOCATION UPDATING REJECT"
    LU_REQUEST = "LOCATION UPDATING REQUEST"
    PAGING = "PAGING"
    PAGING_RESPONSE = "PAGING RESPONSE"
    PTMSI_REALLOCATION_COMMAND = "P-TMSI REALLOCATION COMMAND"
    PTMSI_REALLOCATION_COMPLETE = "P-TMSI REALLOCATION COMPLETE"
    RAU_ACCEPT = "ROUTING AREA UPDATE ACCEPT"
    RAU_COMPLETE = "ROUTING AREA UPDATE COMPLETE"
    RAU_REJECT = "ROUTING AREA UPDATE REJECT"
    RAU_REQUEST = "ROUTING AREA UPDATE REQUEST"
    REGISTRATION_ACCEPT = "REGISTRATION ACCEPT"
    REGISTRATION_COMPLETE = "REGISTRATION COMPLETE"
    REGISTRATION_REJECT = "REGISTRATION REJECT"
    REGISTRATION_REQUEST = "REGISTRATION REQUEST"
    SECURITY_MODE_COMMAND = "SECURITY MODE COMMAND"
    SECURITY_MODE_COMPLETE = "SECURITY MODE COMPLETE"
    SECURITY_MODE_REJECT = "SECURITY MODE REJECT"
    SERVICE_ACCEPT = "SERVICE ACCEPT"
    SERVICE_REJECT = "SERVICE REJECT"
    SERVICE_REQUEST = "SERVICE REQUEST"
    TAU_ACCEPT = "TRACKING AREA UPDATE ACCEPT"
    TAU_COMPLETE = "TRACKING AREA UPDATE COMPLETE"
    TAU_REJECT = "TRACKING AREA UPDATE REJECT"
    TAU_REQUEST = "TRACKING AREA UPDATE REQUEST"
    TMSI_REALLOCATION_COMMAND = "TMSI REALLOCATION COMMAND"
    TMSI_REALLOCATION_COMPLETE = "TMSI REALLOCATION COMPLETE"

    OTHER = "OTHER"  # a message that no case is about; its `title` names it
    CIPHERED = "CIPHERED MESSAGE"  # for which the key is not known
    UNDECODABLE = "UNDECODABLE MESSAGE"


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
    PERIODIC = "periodic"
    EMERGENCY = "emergency"
    INITIAL = "initial"
    MOBILITY = "mobility"
    SIGNALLING = "signalling"
    DATA = "data"
    CALL = "call"
    ACCESS_3GPP = "3gpp"
    ACCESS_NON_3GPP = "non-3gpp"
    ACCESS_BOTH = "3gpp-and-non-3gpp"
    OTHER = "other"


class IdentityType(Enum):
    IMSI = "imsi"
    IMEI = "imei"
    IMEISV = "imeisv"
    TMSI = "tmsi"
    SUCI = "suci"
    GUTI = "guti"
    OTHER = "other"


class TmsiStatus(Enum):
    NO_VALID_TMSI = "no-valid-tmsi"


class Cause(IntEnum):
    """The causes that code names. The reject causes are rows of a table in `me.causes`."""

    MAC_FAILURE = 20
    SYNCH_FAILURE = 21
    CONGESTION = 22
    CAPABILITIES_MISMATCH = 23
    SECURITY_MODE_REJECTED = 24
    CSG_NOT_AUTHORIZED = 25
    NON_EPS_AUTHENTICATION = 26  # and non-5G authentication, in 5GMM


class Header(IntEnum):
    """The security header type (TS 24.301 9.3.1, TS 24.501 9.3.1)."""

    INTEGRITY = 1
    CIPHERED = 2
    INTEGRITY_NEW_CONTEXT = 3
    CIPHERED_NEW_CONTEXT = 4
    PARTLY_CIPHERED = 5
    SERVICE_REQUEST = 12


class Check(Enum):
    """What became of checking a MAC or a RES."""

    OK = "ok"
    BAD = "bad"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Protection:
    """All that protects a message, but its own bytes. A decoded one has keys only if they made its MAC."""

    header: Header
    count: int  # the NAS COUNT; its low byte is the sequence number
    algorithm: int = 0  # 2 is 128-EIA2 or 128-NIA2
    key: bytes = field(default=b"", repr=False)  # K_NASint
    cipher: int = 0
    cipher_key: bytes = field(default=b"", repr=False)  # K_NASenc
    mac: Check = Check.OK


@dataclass(frozen=True)
class Message:
    """An element that is None is not present. In a request, areas and identities are the old ones.

    An element has its name of EPS in every layer: `t3402` is also T3302 and T3502, `t3412` is T3312 and
    T3512, and `res` is RES* in 5G AKA. In 5GMM, areas are `Tai5g`.
    """

    layer: Layer
    name: Name
    type: Type | None = None
    result: Type | None = None
    domain: Domain | None = None
    switch_off: bool | None = None
    active: bool | None = None  # the active flag or follow-on request; present only when set
    cause: int | None = None
    identity_type: IdentityType | None = None  # what is asked for; without it the IMSI, in 5GMM the SUCI
    imsi: Imsi | None = None
    suci: Suci | None = None
    imei: str | None = None
    imeisv: str | None = None
    guti: Any = None  # a `Guti`, or in 5GMM a `Guti5g`
    s_tmsi: bytes | None = None  # an S-TMSI of five bytes, or a 5G-S-TMSI of six
    m_tmsi: int | None = None
    ptmsi: bytes | None = None
    signature: bytes | None = None
    tmsi: bytes | None = None
    tmsi_status: TmsiStatus | None = None
    ksi: int | None = None
    mapped: bool | None = None  # `ksi` names a mapped context; present only when set
    tai: Tai | None = None
    tai_list: tuple[Tai, ...] | None = None
    rai: Rai | None = None
    lai: Lai | None = None
    equivalent_plmns: tuple[Plmn, ...] | None = None
    csfb_accepted: bool | None = None
    t3324: int | None = None  # seconds or DEACTIVATED, as are all timers
    t3346: int | None = None
    t3402: int | None = None
    t3412: int | None = None
    t3412_extended: int | None = None
    t3442: int | None = None
    edrx: int | None = None  # the byte of TS 24.008 10.5.5.32: paging time window, then cycle
    rand: bytes | None = None
    autn: bytes | None = None
    res: bytes | None = None
    auts: bytes | None = None
    abba: bytes | None = None
    eap: Eap | None = None  # the elements IN_EAP are then taken from it
    algorithms: int | None = None  # the byte of TS 24.301 9.9.3.23: ciphering, then integrity
    capabilities: bytes | None = None  # UE network capability in an EMM request, else UE security capability
    ms_capabilities: bytes | None = None  # MS network capability
    session: str | None = None  # the title of the session message inside
    pti: int | None = None  # the procedure transaction of an ESM message, alone or inside
    esm_info: bool | None = None  # its ESM information transfer flag; present only when set
    # What follows are no elements.
    title: str = ""  # of OTHER; for UNDECODABLE, what is wrong
    container: bytes | None = None  # the ESM message inside, or all the plain bytes of OTHER
    inner: Message | None = None  # the whole request inside SECURITY MODE COMPLETE of 5GMM
    partial: bool = False  # a REGISTRATION REQUEST of which the elements NOT_CLEARTEXT may be kept back
    protection: Protection | None = None

    def __post_init__(self) -> None:
        for element in IN_EAP if self.eap else ():
            object.__setattr__(self, element, getattr(self.eap, element))

    def elements(self) -> dict[str, str]:
        """The elements that are present, spelt as a case file spells them."""
        values = ((name, getattr(self, name)) for name in _ELEMENTS)
        return {name: spell(name, value) for name, value in values if value is not None}

    @property
    def label(self) -> str:
        """Its name, for a person."""
        return self.title if self.name is Name.OTHER else self.name.value

    @property
    def temporary(self) -> int | None:
        """The four bytes of its M-TMSI or 5G-TMSI, in whichever element they stand."""
        whole = self.guti.to_bytes() if self.guti else self.s_tmsi
        return int.from_bytes(whole[-4:], "big") if whole else self.m_tmsi

    @property
    def mac(self) -> Check | None:
        return self.protection.mac if self.protection else None

    @property
    def is_combined(self) -> bool:
        return self.type in (Type.COMBINED, Type.COMBINED_IMSI_ATTACH)


_ELEMENTS = tuple(f.name for f in fields(Message)[2:-5])
NOT_CLEARTEXT = ("tai", "t3324", "edrx")  # of REGISTRATION REQUEST (TS 24.501 4.4.6)
_IN_HEX = {"m_tmsi": "08X", "algorithms": "02X", "edrx": "02X"}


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
        return "deactivated" if value == DEACTIVATED else format(int(value), _IN_HEX.get(element, "d"))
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
    Name.REGISTRATION_REQUEST: Procedure(
        Name.REGISTRATION_ACCEPT, Name.REGISTRATION_REJECT, Name.REGISTRATION_COMPLETE
    ),
    Name.CONTROL_PLANE_SERVICE_REQUEST: Procedure(None, Name.SERVICE_REJECT),
    Name.SERVICE_REQUEST: Procedure(None, Name.SERVICE_REJECT),
    Name.EXTENDED_SERVICE_REQUEST: Procedure(None, Name.SERVICE_REJECT),
}

# The request, the response and the failure of an authentication.
AUTHENTICATION = {
    Layer.MM: (Name.AUTH_REQUEST, Name.AUTH_RESPONSE, Name.AUTH_FAILURE),
    Layer.GMM: (Name.AUTH_CIPHERING_REQUEST, Name.AUTH_CIPHERING_RESPONSE, Name.AUTH_CIPHERING_FAILURE),
    Layer.EMM: (Name.AUTH_REQUEST, Name.AUTH_RESPONSE, Name.AUTH_FAILURE),
    Layer.FGMM: (Name.AUTH_REQUEST, Name.AUTH_RESPONSE, Name.AUTH_FAILURE),
}
