"""Where each element of a message goes, to write and to read it (TS 24.008 9, 24.301 and 24.501 8.2)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from usimemu.nas import elements as ie
from usimemu.nas.messages import Layer, Name, Type

Codes = Mapping[Type, int | tuple[int, ...]]


class Layout(NamedTuple):
    kind: str  # pycrate's class, without the layer's name
    places: Mapping[str, str]  # pycrate's name for each element; "" where the real message has no such part
    codes: Mapping[Type, tuple[int, ...]]  # of `type` or `result`; the first is the one that is written
    supplied: Mapping[str, bytes]  # the parts that a `Message` need not give


# By layer, name, and whether the ME sends it.
LAYOUTS: dict[tuple[Layer, Name, bool], Layout] = {}
_UP, _DOWN = True, False
_MM, _GMM, _EMM, _5GMM = Layer.MM, Layer.GMM, Layer.EMM, Layer.FGMM


def _add(
    layer: Layer, name: Name, uplink: bool, places: str = "", codes: Codes | None = None, **supplied: bytes
) -> None:
    """`places` has a word `element=Part` for each element. A word with no `=` names pycrate's class.

    That is needed only where the class is not called as the message is.
    """
    kind = next((word for word in places.split() if "=" not in word), name.value.title().replace(" ", ""))
    found = dict(word.split("=") for word in places.split() if "=" in word)
    listed = {key: code if isinstance(code, tuple) else (code,) for key, code in (codes or {}).items()}
    LAYOUTS[layer, name, uplink] = Layout(kind, found, listed, supplied)


_ID = "imsi=ID tmsi=ID"
_ONE = b"\x01"
_UPDATE: Codes = {Type.NORMAL: 0, Type.COMBINED: 1, Type.COMBINED_IMSI_ATTACH: 2, Type.PERIODIC: 3}
_UPDATED: Codes = {Type.GPRS: (0, 4), Type.EPS: (0, 4), Type.COMBINED: (1, 5)}  # the second with ISR
_DETACH: Codes = {Type.GPRS: 1, Type.EPS: 1, Type.IMSI_DETACH: 2, Type.COMBINED: (3, 0, 4, 5)}
_DETACHED: Codes = {Type.REATTACH_REQUIRED: 1, Type.REATTACH_NOT_REQUIRED: (2, 0, 4, 5), Type.IMSI_DETACH: 3}

_add(Layer.RR, Name.PAGING_RESPONSE, _UP, f"ksi=CKSN {_ID}", MSCm2=ie.CLASSMARK_2)

_add(
    _MM,
    Name.LU_REQUEST,
    _UP,
    f"type=LocUpdateType active=LocUpdateType ksi=CKSN lai=LAI {_ID}",
    {Type.NORMAL: 0, Type.PERIODIC: 1, Type.IMSI_ATTACH: 2},
    MSCm1=ie.CLASSMARK_1,
)
_add(_MM, Name.LU_ACCEPT, _DOWN, f"lai=LAI equivalent_plmns=EquivPLMNList {_ID}")
_add(_MM, Name.LU_REJECT, _DOWN, "cause=RejectCause t3346=T3246")
_add(_MM, Name.IMSI_DETACH, _UP, f"IMSIDetachIndication {_ID}", MSCm1=ie.CLASSMARK_1)
_add(_MM, Name.TMSI_REALLOCATION_COMMAND, _DOWN, f"TMSIReallocationCommand lai=LAI {_ID}")
_add(_MM, Name.TMSI_REALLOCATION_COMPLETE, _UP, "TMSIReallocationComplete")
_add(_MM, Name.AUTH_REQUEST, _DOWN, "ksi=CKSN rand=RAND autn=AUTN")
_add(_MM, Name.AUTH_RESPONSE, _UP, "res=RES")
_add(_MM, Name.AUTH_FAILURE, _UP, "cause=RejectCause auts=AUTS")
_add(_MM, Name.AUTH_REJECT, _DOWN)
_add(
    _MM,
    Name.CM_SERVICE_REQUEST,
    _UP,
    f"CMServiceRequest type=Service ksi=CKSN imei=ID {_ID}",
    {Type.CALL: 1, Type.EMERGENCY: 2, Type.SIGNALLING: (4, 8, 11)},  # short messages, SS and location
    MSCm2=ie.CLASSMARK_2,
    Service=_ONE,
)
_add(_MM, Name.CM_SERVICE_ACCEPT, _DOWN, "CMServiceAccept")
_add(_MM, Name.CM_SERVICE_REJECT, _DOWN, "CMServiceReject cause=RejectCause t3346=T3246")
for _layer, _own in ((_MM, "tmsi"), (_GMM, "ptmsi"), (_EMM, "tmsi")):
    _add(_layer, Name.IDENTITY_REQUEST, _DOWN, "identity_type=IDType", IDType=_ONE)
    _add(_layer, Name.IDENTITY_RESPONSE, _UP, f"imsi=ID imei=ID imeisv=ID {_own}=ID")

_SAVING = "t3324=T3324 edrx=ExtDRXParam"
# A case may give one accept the elements of GPRS, EPS and 5GS, for whichever the ME uses.
_GPRS_ACCEPT = (
    "rai=RAI ptmsi=AllocPTMSI signature=PTMSISign imsi=MSIdent tmsi=MSIdent cause=GMMCause t3402=T3302 "
    f"equivalent_plmns=EquivPLMNList t3412=PeriodicRAUpdateTimer t3412_extended=T3312Ext {_SAVING} "
    "guti= tai_list= lai="
)
_GPRS_REQUEST = (
    "ksi=CKSN rai=OldRAI signature=OldPTMSISign tmsi_status=TMSIStatus ms_capabilities=MSNetCap "
    f"t3412_extended=T3312Ext {_SAVING}"
)
_GPRS_REJECT = "cause=GMMCause t3346=T3346"
_GPRS_ATTACH: Codes = {Type.GPRS: (1, 2), Type.COMBINED: 3}
_add(
    _GMM,
    Name.ATTACH_REQUEST,
    _UP,
    f"type=AttachType active=AttachType imsi=ID ptmsi=ID imei=ID {_GPRS_REQUEST}",
    {**_GPRS_ATTACH, Type.EMERGENCY: 4},
    MSNetCap=ie.MS_NETWORK_CAPABILITY,
    DRXParam=ie.NO_DRX,
    MSRACap=ie.RADIO_ACCESS_CAPABILITY,
)
_add(
    _GMM,
    Name.ATTACH_ACCEPT,
    _DOWN,
    f"result=AttachResult {_GPRS_ACCEPT}",
    _GPRS_ATTACH,
    PeriodicRAUpdateTimer=ie.PERIODIC_TIMER,
    RadioPriorityTOM8=b"\x04",
    RadioPrioritySMS=b"\x04",
)
_add(_GMM, Name.ATTACH_COMPLETE, _UP)
_add(_GMM, Name.ATTACH_REJECT, _DOWN, f"{_GPRS_REJECT} t3402=T3302")
_add(
    _GMM,
    Name.RAU_REQUEST,
    _UP,
    f"type=UpdateType active=UpdateType ptmsi=PTMSI imsi= {_GPRS_REQUEST}",
    _UPDATE,
    MSRACap=ie.RADIO_ACCESS_CAPABILITY,
)
_add(
    _GMM,
    Name.RAU_ACCEPT,
    _DOWN,
    f"result=UpdateResult {_GPRS_ACCEPT}",
    _UPDATED,
    PeriodicRAUpdateTimer=ie.PERIODIC_TIMER,
)
_add(_GMM, Name.RAU_COMPLETE, _UP)
_add(_GMM, Name.RAU_REJECT, _DOWN, f"{_GPRS_REJECT} t3402=T3302")
_add(
    _GMM,
    Name.DETACH_REQUEST,
    _UP,
    "DetachRequestMO type=DetachType switch_off=DetachType ptmsi=AllocPTMSI imsi= ksi=",
    _DETACH,
)
_add(_GMM, Name.DETACH_REQUEST, _DOWN, "DetachRequestMT type=DetachType cause=GMMCause", _DETACHED)
_add(_GMM, Name.DETACH_ACCEPT, _UP, "DetachAcceptMO")
_add(_GMM, Name.DETACH_ACCEPT, _DOWN, "DetachAcceptMT")
_add(
    _GMM,
    Name.SERVICE_REQUEST,
    _UP,
    "type=ServiceType ksi=CKSN ptmsi=PTMSI",
    {Type.SIGNALLING: 0, Type.DATA: 1, Type.PAGING_RESPONSE: 2},
)
_add(_GMM, Name.SERVICE_ACCEPT, _DOWN)
_add(_GMM, Name.SERVICE_REJECT, _DOWN, f"{_GPRS_REJECT} t3442=")
_add(
    _GMM,
    Name.PTMSI_REALLOCATION_COMMAND,
    _DOWN,
    "PTMSIReallocationCommand ptmsi=AllocPTMSI rai=RAI signature=PTMSISign",
)
_add(_GMM, Name.PTMSI_REALLOCATION_COMPLETE, _UP, "PTMSIReallocationComplete")
_add(_GMM, Name.AUTH_CIPHERING_REQUEST, _DOWN, "AuthenticationCipheringRequest ksi=CKSN rand=RAND autn=AUTN")
_add(_GMM, Name.AUTH_CIPHERING_RESPONSE, _UP, "AuthenticationCipheringResponse res=RES imeisv=IMEISV")
_add(_GMM, Name.AUTH_CIPHERING_FAILURE, _UP, "AuthenticationCipheringFailure cause=GMMCause auts=AUTS")
_add(_GMM, Name.AUTH_CIPHERING_REJECT, _DOWN, "AuthenticationCipheringReject")

_KSI = "ksi=NAS_KSI mapped=NAS_KSI"
_EPS_ACCEPT = (
    f"guti=GUTI tai_list=TAIList lai=LAI {_ID} cause=EMMCause t3402=T3402 equivalent_plmns=EquivPLMNList "
    f"t3412=T3412 t3412_extended=T3412Ext {_SAVING} ptmsi= signature= rai="
)
_EPS_REQUEST = (
    f"{_KSI} tai=OldTAI lai=OldLAI signature=OldPTMSISign tmsi_status=TMSIStatus capabilities=UENetCap "
    f"ms_capabilities=MSNetCap t3412_extended=T3412Ext {_SAVING}"
)
_EPS_REJECT = "cause=EMMCause t3346=T3346"
_EPS_ATTACH: Codes = {Type.EPS: 1, Type.COMBINED: 2}
_EPS_ID, _ESM = "imsi=EPSID guti=EPSID imei=EPSID", "container=ESMContainer"
_add(
    _EMM,
    Name.ATTACH_REQUEST,
    _UP,
    f"type=EPSAttachType {_EPS_ID} {_EPS_REQUEST} {_ESM}",
    {**_EPS_ATTACH, Type.EMERGENCY: 6},
    UENetCap=ie.UE_SECURITY_CAPABILITY,
    ESMContainer=ie.PDN_CONNECTIVITY_REQUEST,
)
_add(
    _EMM,
    Name.ATTACH_ACCEPT,
    _DOWN,
    f"result=EPSAttachResult {_EPS_ACCEPT} {_ESM}",
    _EPS_ATTACH,
    T3412=ie.PERIODIC_TIMER,
    ESMContainer=ie.DEFAULT_BEARER_REQUEST,
)
_add(_EMM, Name.ATTACH_COMPLETE, _UP, _ESM, ESMContainer=ie.DEFAULT_BEARER_ACCEPT)
_add(_EMM, Name.ATTACH_REJECT, _DOWN, f"{_EPS_REJECT} t3402=T3402 {_ESM}")
_add(
    _EMM,
    Name.TAU_REQUEST,
    _UP,
    f"type=EPSUpdateType active=EPSUpdateType guti=OldGUTI imsi=OldGUTI {_EPS_REQUEST}",
    _UPDATE,
    UENetCap=ie.UE_SECURITY_CAPABILITY,
)
_add(_EMM, Name.TAU_ACCEPT, _DOWN, f"result=EPSUpdateResult {_EPS_ACCEPT}", _UPDATED)
_add(_EMM, Name.TAU_COMPLETE, _UP)
_add(_EMM, Name.TAU_REJECT, _DOWN, _EPS_REJECT)
_add(
    _EMM,
    Name.DETACH_REQUEST,
    _UP,
    f"DetachRequestMO type=EPSDetachType switch_off=EPSDetachType {_KSI} {_EPS_ID}",
    _DETACH,
)
_add(_EMM, Name.DETACH_REQUEST, _DOWN, "DetachRequestMT type=EPSDetachType cause=EMMCause", _DETACHED)
_add(_EMM, Name.DETACH_ACCEPT, _UP)
_add(_EMM, Name.DETACH_ACCEPT, _DOWN)
_add(
    _EMM,
    Name.EXTENDED_SERVICE_REQUEST,
    _UP,
    f"ExtServiceRequest type=ServiceType {_KSI} m_tmsi=MTMSI csfb_accepted=CSFBResponse",
    {
        Type.ORIGINATING_CSFB: (0, 3, 4),
        Type.TERMINATING_CSFB: 1,
        Type.EMERGENCY: 2,
        Type.DATA: (8, 9, 10, 11),
    },
)
_CONTROL_PLANE: Codes = {Type.DATA: 0, Type.PAGING_RESPONSE: 1}
_add(
    _EMM,
    Name.CONTROL_PLANE_SERVICE_REQUEST,
    _UP,
    f"CPServiceRequest type=CPServiceType active=CPServiceType {_KSI}",
    _CONTROL_PLANE,
)
_add(_EMM, Name.SERVICE_ACCEPT, _DOWN)
_add(_EMM, Name.SERVICE_REJECT, _DOWN, f"{_EPS_REJECT} t3442=T3442")
_add(_EMM, Name.GUTI_REALLOCATION_COMMAND, _DOWN, "GUTIReallocCommand guti=GUTI tai_list=TAIList")
_add(_EMM, Name.GUTI_REALLOCATION_COMPLETE, _UP, "GUTIReallocComplete")
_add(_EMM, Name.EMM_INFORMATION, _DOWN, "Information")
_add(_EMM, Name.AUTH_REQUEST, _DOWN, "ksi=NAS_KSI rand=RAND autn=AUTN")
_add(_EMM, Name.AUTH_RESPONSE, _UP, "res=RES")
_add(_EMM, Name.AUTH_FAILURE, _UP, "cause=EMMCause auts=AUTS")
_add(_EMM, Name.AUTH_REJECT, _DOWN)
_SECURITY_MODE = f"{_KSI} algorithms=NASSecAlgo capabilities=UESecCap"
_add(_EMM, Name.SECURITY_MODE_COMMAND, _DOWN, _SECURITY_MODE, UESecCap=ie.UE_SECURITY_CAPABILITY)
_add(_EMM, Name.SECURITY_MODE_COMPLETE, _UP, "imeisv=IMEISV")
_add(_EMM, Name.SECURITY_MODE_REJECT, _UP, "cause=EMMCause")

_5G_ID, _5G_CAUSE, _EAP = "suci=5GSID guti=5GSID imei=5GSID imeisv=5GSID", "cause=5GMMCause", "eap=EAPMsg"
_5G_ALLOCATED, _ABBA = "guti=GUTI tai_list=5GSTAIList", "abba=ABBA"
_add(
    _5GMM,
    Name.REGISTRATION_REQUEST,
    _UP,
    f"type=5GSRegType active=5GSRegType {_KSI} {_5G_ID} tai=TAI capabilities=UESecCap {_SAVING}",
    {Type.INITIAL: 1, Type.MOBILITY: 2, Type.PERIODIC: 3, Type.EMERGENCY: 4},
    UESecCap=ie.UE_SECURITY_CAPABILITY,
    **{"5GSRegType": _ONE},
)
_add(
    _5GMM,
    Name.REGISTRATION_ACCEPT,
    _DOWN,
    f"result=5GSRegResult {_5G_ALLOCATED} equivalent_plmns=EquivPLMNList t3402=T3502 t3412=T3512 {_SAVING} "
    f"{_EAP} ptmsi= signature= rai= lai=",
    {Type.ACCESS_3GPP: 1, Type.ACCESS_NON_3GPP: 2, Type.ACCESS_BOTH: 3},
    **{"5GSRegResult": _ONE},
)
_add(_5GMM, Name.REGISTRATION_COMPLETE, _UP)
_add(_5GMM, Name.REGISTRATION_REJECT, _DOWN, f"{_5G_CAUSE} t3346=T3346 t3402=T3502 {_EAP}")
# The low bits of a de-registration's type are the access, and 1 is 3GPP access.
_add(
    _5GMM,
    Name.DEREGISTRATION_REQUEST,
    _UP,
    f"MODeregistrationRequest switch_off=DeregistrationType {_KSI} {_5G_ID}",
    DeregistrationType=_ONE,
)
_add(
    _5GMM,
    Name.DEREGISTRATION_REQUEST,
    _DOWN,
    f"MTDeregistrationRequest type=DeregistrationType {_5G_CAUSE} t3346=T3346",
    {Type.REATTACH_REQUIRED: (5, 7), Type.REATTACH_NOT_REQUIRED: (1, 3)},
    DeregistrationType=_ONE,
)
_add(_5GMM, Name.DEREGISTRATION_ACCEPT, _DOWN, "MODeregistrationAccept")
_add(_5GMM, Name.DEREGISTRATION_ACCEPT, _UP, "MTDeregistrationAccept")
_add(
    _5GMM,
    Name.SERVICE_REQUEST,
    _UP,
    f"type=ServiceType {_KSI} s_tmsi=5GSID",
    {Type.SIGNALLING: (0, 6), Type.DATA: (1, 5), Type.PAGING_RESPONSE: 2, Type.EMERGENCY: (3, 4)},
)
_add(_5GMM, Name.CONTROL_PLANE_SERVICE_REQUEST, _UP, f"type=CtrlPlaneServiceType {_KSI}", _CONTROL_PLANE)
_add(_5GMM, Name.SERVICE_ACCEPT, _DOWN, _EAP)
_add(_5GMM, Name.SERVICE_REJECT, _DOWN, f"{_5G_CAUSE} t3346=T3346 {_EAP} t3442=")
_add(_5GMM, Name.CONFIGURATION_UPDATE_COMMAND, _DOWN, _5G_ALLOCATED)
_add(_5GMM, Name.CONFIGURATION_UPDATE_COMPLETE, _UP)
_add(_5GMM, Name.AUTH_REQUEST, _DOWN, f"ksi=NAS_KSI {_ABBA} rand=RAND autn=AUTN {_EAP}", ABBA=bytes(2))
_add(_5GMM, Name.AUTH_RESPONSE, _UP, f"res=RES {_EAP}")
_add(_5GMM, Name.AUTH_FAILURE, _UP, f"{_5G_CAUSE} auts=AUTS")
_add(_5GMM, Name.AUTH_REJECT, _DOWN, _EAP)
_add(_5GMM, Name.AUTH_RESULT, _DOWN, f"ksi=NAS_KSI {_EAP} {_ABBA}")
_add(_5GMM, Name.IDENTITY_REQUEST, _DOWN, "identity_type=5GSIDType", None, **{"5GSIDType": _ONE})
_add(_5GMM, Name.IDENTITY_RESPONSE, _UP, f"{_5G_ID} s_tmsi=5GSID")
_add(
    _5GMM,
    Name.SECURITY_MODE_COMMAND,
    _DOWN,
    f"{_SECURITY_MODE} {_EAP} {_ABBA}",
    UESecCap=ie.UE_SECURITY_CAPABILITY,
)
_add(_5GMM, Name.SECURITY_MODE_COMPLETE, _UP, "imeisv=IMEISV")
_add(_5GMM, Name.SECURITY_MODE_REJECT, _UP, _5G_CAUSE)

# The types of the other messages that only the ME sends, and that either side sends. The rest go down.
OTHER_DIRECTIONS: dict[Layer, tuple[bytes, bytes]] = {
    _MM: (bytes.fromhex("23 28 30"), b"\x31"),
    _GMM: (b"", b"\x20"),
    _EMM: (bytes.fromhex("63 69"), b"\x60"),
    Layer.ESM: (bytes.fromhex("c2 c3 c6 c7 ca cb ce d0 d2 d4 d6 da e9"), bytes.fromhex("dc e8 eb")),
    _5GMM: (bytes.fromhex("51 66 67 69 6d"), b"\x64"),
    Layer.FGSM: (bytes.fromhex("c1 c6 c9 cc cd d1 d4 d9 da"), b"\xd6"),
}
