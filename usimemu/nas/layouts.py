"""Where each element of a message goes in pycrate's layout of it (TS 24.008 9, TS 24.301 8.2)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from usimemu.nas import elements as ie
from usimemu.nas.messages import Layer, Name, Type


class Layout(NamedTuple):
    kind: str  # pycrate's class
    places: Mapping[str, str]  # pycrate's name for each element; "" where the real message has no such part
    codes: Mapping[Type, int]  # of `type` or `result`
    supplied: Mapping[str, ie.Value]  # the parts that `Message` leaves out


# By layer, name, and whether the ME sends it.
LAYOUTS: dict[tuple[Layer, Name, bool], Layout] = {}
_UP, _DOWN = True, False


def _add(
    layer: Layer,
    name: Name,
    uplink: bool,
    kind: str,
    places: str = "",
    codes: Mapping[Type, int] | None = None,
    **supplied: ie.Value,
) -> None:
    """`places` has a word `element=Part` for each element."""
    found = {element: part for element, _, part in (word.partition("=") for word in places.split())}
    LAYOUTS[layer, name, uplink] = Layout(layer.value + kind, found, codes or {}, supplied)


_MM, _GMM, _EMM = Layer.MM, Layer.GMM, Layer.EMM
_ID = "imsi=ID tmsi=ID"
_BY_IMSI = 1
_UPDATE = {Type.NORMAL: 0, Type.COMBINED: 1, Type.COMBINED_IMSI_ATTACH: 2}
_UPDATED = {Type.GPRS: 0, Type.EPS: 0, Type.COMBINED: 1}
_DETACH = {Type.GPRS: 1, Type.EPS: 1, Type.IMSI_DETACH: 2, Type.COMBINED: 3}
_DETACHED = {Type.REATTACH_REQUIRED: 1, Type.REATTACH_NOT_REQUIRED: 2, Type.IMSI_DETACH: 3}

_add(Layer.RR, Name.PAGING_RESPONSE, _UP, "PagingResponse", f"ksi=CKSN {_ID}", MSCm2=ie.CLASSMARK_2)

_add(
    _MM,
    Name.LU_REQUEST,
    _UP,
    "LocationUpdatingRequest",
    f"type=LocUpdateType ksi=CKSN lai=LAI {_ID}",
    {Type.NORMAL: 0, Type.IMSI_ATTACH: 2},
    MSCm1=ie.CLASSMARK_1,
)
_add(_MM, Name.LU_ACCEPT, _DOWN, "LocationUpdatingAccept", f"lai=LAI equivalent_plmns=EquivPLMNList {_ID}")
_add(_MM, Name.LU_REJECT, _DOWN, "LocationUpdatingReject", "cause=RejectCause t3346=T3246")
_add(_MM, Name.IMSI_DETACH, _UP, "IMSIDetachIndication", _ID, MSCm1=ie.CLASSMARK_1)
_add(_MM, Name.TMSI_REALLOCATION_COMMAND, _DOWN, "TMSIReallocationCommand", f"lai=LAI {_ID}")
_add(_MM, Name.TMSI_REALLOCATION_COMPLETE, _UP, "TMSIReallocationComplete")
_add(_MM, Name.AUTH_REQUEST, _DOWN, "AuthenticationRequest", "ksi=CKSN rand=RAND autn=AUTN")
_add(_MM, Name.AUTH_RESPONSE, _UP, "AuthenticationResponse", "res=RES")
_add(_MM, Name.AUTH_FAILURE, _UP, "AuthenticationFailure", "cause=RejectCause auts=AUTS")
for _layer in (_MM, _GMM, _EMM):
    _add(_layer, Name.IDENTITY_REQUEST, _DOWN, "IdentityRequest", IDType=_BY_IMSI)
    _add(_layer, Name.IDENTITY_RESPONSE, _UP, "IdentityResponse", "imsi=ID")

# A case may give one accept the elements of both GPRS and EPS, for whichever the ME uses.
_GPRS_ACCEPT = (
    "rai=RAI ptmsi=AllocPTMSI signature=PTMSISign imsi=MSIdent tmsi=MSIdent cause=GMMCause t3402=T3302 "
    "equivalent_plmns=EquivPLMNList guti= tai_list= lai="
)
_GPRS_REQUEST = "ksi=CKSN rai=OldRAI signature=OldPTMSISign tmsi_status=TMSIStatus"
_GPRS_REJECT = "cause=GMMCause t3346=T3346"
_GPRS_ATTACH = {Type.GPRS: 1, Type.COMBINED: 3}
_add(
    _GMM,
    Name.ATTACH_REQUEST,
    _UP,
    "AttachRequest",
    f"type=AttachType imsi=ID ptmsi=ID {_GPRS_REQUEST}",
    _GPRS_ATTACH,
    MSNetCap=ie.MS_NETWORK_CAPABILITY,
    DRXParam=ie.NO_DRX,
    MSRACap=ie.RADIO_ACCESS_CAPABILITY,
)
_add(
    _GMM,
    Name.ATTACH_ACCEPT,
    _DOWN,
    "AttachAccept",
    f"result=AttachResult {_GPRS_ACCEPT}",
    _GPRS_ATTACH,
    PeriodicRAUpdateTimer=ie.PERIODIC_TIMER,
    RadioPriorityTOM8=4,
    RadioPrioritySMS=4,
)
_add(_GMM, Name.ATTACH_COMPLETE, _UP, "AttachComplete")
_add(_GMM, Name.ATTACH_REJECT, _DOWN, "AttachReject", f"{_GPRS_REJECT} t3402=T3302")
_add(
    _GMM,
    Name.RAU_REQUEST,
    _UP,
    "RoutingAreaUpdateRequest",
    f"type=UpdateType ptmsi=PTMSI imsi= {_GPRS_REQUEST}",
    _UPDATE,
    MSRACap=ie.RADIO_ACCESS_CAPABILITY,
)
_add(
    _GMM,
    Name.RAU_ACCEPT,
    _DOWN,
    "RoutingAreaUpdateAccept",
    f"result=UpdateResult {_GPRS_ACCEPT}",
    _UPDATED,
    PeriodicRAUpdateTimer=ie.PERIODIC_TIMER,
)
_add(_GMM, Name.RAU_COMPLETE, _UP, "RoutingAreaUpdateComplete")
_add(_GMM, Name.RAU_REJECT, _DOWN, "RoutingAreaUpdateReject", _GPRS_REJECT)
_add(
    _GMM,
    Name.DETACH_REQUEST,
    _UP,
    "DetachRequestMO",
    "type=DetachType switch_off=DetachType ptmsi=AllocPTMSI imsi= ksi=",
    _DETACH,
)
_add(_GMM, Name.DETACH_REQUEST, _DOWN, "DetachRequestMT", "type=DetachType cause=GMMCause", _DETACHED)
_add(_GMM, Name.DETACH_ACCEPT, _UP, "DetachAcceptMO")
_add(_GMM, Name.DETACH_ACCEPT, _DOWN, "DetachAcceptMT")
_add(
    _GMM,
    Name.SERVICE_REQUEST,
    _UP,
    "ServiceRequest",
    "type=ServiceType ksi=CKSN ptmsi=PTMSI",
    {Type.PAGING_RESPONSE: 2},
)
_add(_GMM, Name.SERVICE_REJECT, _DOWN, "ServiceReject", f"{_GPRS_REJECT} t3442=")
_add(
    _GMM, Name.AUTH_CIPHERING_REQUEST, _DOWN, "AuthenticationCipheringRequest", "ksi=CKSN rand=RAND autn=AUTN"
)
_add(_GMM, Name.AUTH_CIPHERING_RESPONSE, _UP, "AuthenticationCipheringResponse", "res=RES")
_add(_GMM, Name.AUTH_CIPHERING_FAILURE, _UP, "AuthenticationCipheringFailure", "cause=GMMCause auts=AUTS")

_EPS_ACCEPT = (
    f"guti=GUTI tai_list=TAIList lai=LAI {_ID} cause=EMMCause t3402=T3402 equivalent_plmns=EquivPLMNList "
    "ptmsi= signature= rai="
)
_EPS_REQUEST = "ksi=NAS_KSI tai=OldTAI lai=OldLAI signature=OldPTMSISign tmsi_status=TMSIStatus"
_EPS_REJECT = "cause=EMMCause t3346=T3346"
_EPS_ATTACH = {Type.EPS: 1, Type.COMBINED: 2}
_add(
    _EMM,
    Name.ATTACH_REQUEST,
    _UP,
    "AttachRequest",
    f"type=EPSAttachType imsi=EPSID guti=EPSID {_EPS_REQUEST}",
    _EPS_ATTACH,
    UENetCap=ie.UE_SECURITY_CAPABILITY,
    ESMContainer=ie.PDN_CONNECTIVITY_REQUEST,
)
_add(
    _EMM,
    Name.ATTACH_ACCEPT,
    _DOWN,
    "AttachAccept",
    f"result=EPSAttachResult {_EPS_ACCEPT}",
    _EPS_ATTACH,
    T3412=ie.PERIODIC_TIMER,
    ESMContainer=ie.DEFAULT_BEARER_REQUEST,
)
_add(_EMM, Name.ATTACH_COMPLETE, _UP, "AttachComplete", ESMContainer=ie.DEFAULT_BEARER_ACCEPT)
_add(_EMM, Name.ATTACH_REJECT, _DOWN, "AttachReject", f"{_EPS_REJECT} t3402=T3402")
_add(
    _EMM,
    Name.TAU_REQUEST,
    _UP,
    "TrackingAreaUpdateRequest",
    f"type=EPSUpdateType guti=OldGUTI imsi=OldGUTI {_EPS_REQUEST}",
    _UPDATE,
    UENetCap=ie.UE_SECURITY_CAPABILITY,
)
_add(
    _EMM,
    Name.TAU_ACCEPT,
    _DOWN,
    "TrackingAreaUpdateAccept",
    f"result=EPSUpdateResult {_EPS_ACCEPT}",
    _UPDATED,
)
_add(_EMM, Name.TAU_COMPLETE, _UP, "TrackingAreaUpdateComplete")
_add(_EMM, Name.TAU_REJECT, _DOWN, "TrackingAreaUpdateReject", _EPS_REJECT)
_add(
    _EMM,
    Name.DETACH_REQUEST,
    _UP,
    "DetachRequestMO",
    "type=EPSDetachType switch_off=EPSDetachType ksi=NAS_KSI imsi=EPSID guti=EPSID",
    _DETACH,
)
_add(_EMM, Name.DETACH_REQUEST, _DOWN, "DetachRequestMT", "type=EPSDetachType cause=EMMCause", _DETACHED)
_add(_EMM, Name.DETACH_ACCEPT, _UP, "DetachAccept")
_add(_EMM, Name.DETACH_ACCEPT, _DOWN, "DetachAccept")
_add(_EMM, Name.SERVICE_REQUEST, _UP, "ServiceRequest", "ksi=KSI")
_add(
    _EMM,
    Name.EXTENDED_SERVICE_REQUEST,
    _UP,
    "ExtServiceRequest",
    "type=ServiceType ksi=NAS_KSI m_tmsi=MTMSI csfb_accepted=CSFBResponse",
    {Type.ORIGINATING_CSFB: 0, Type.TERMINATING_CSFB: 1},
)
_add(_EMM, Name.SERVICE_REJECT, _DOWN, "ServiceReject", f"{_EPS_REJECT} t3442=T3442")
_add(_EMM, Name.AUTH_REQUEST, _DOWN, "AuthenticationRequest", "ksi=NAS_KSI rand=RAND autn=AUTN")
_add(_EMM, Name.AUTH_RESPONSE, _UP, "AuthenticationResponse", "res=RES")
_add(_EMM, Name.AUTH_FAILURE, _UP, "AuthenticationFailure", "cause=EMMCause auts=AUTS")
_add(
    _EMM,
    Name.SECURITY_MODE_COMMAND,
    _DOWN,
    "SecurityModeCommand",
    "ksi=NAS_KSI algorithms=NASSecAlgo",
    UESecCap=ie.UE_SECURITY_CAPABILITY,
)
_add(_EMM, Name.SECURITY_MODE_COMPLETE, _UP, "SecurityModeComplete")
_add(_EMM, Name.SECURITY_MODE_REJECT, _UP, "SecurityModeReject", "cause=EMMCause")
