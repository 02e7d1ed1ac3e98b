"""The S1AP procedures of an MME (TS 36.413): what it sends as bytes, and what it hears as values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import ip_address
from typing import Any, NamedTuple

from usimemu.coding.bcd import pack_digits
from usimemu.coding.identities import Guti, Imsi, Plmn, Tai
from usimemu.errors import InputError
from usimemu.nas.loader import asn1
from usimemu.nas.messages import Domain, Message
from usimemu.nas.ran import plmn_from_bytes, plmn_to_bytes

Cause = tuple[str, str]
NORMAL_RELEASE, DETACH = ("nas", "normal-release"), ("nas", "detach")
UNKNOWN_PLMN = "misc", "unknown-PLMN"
UNKNOWN_IDS = "radioNetwork", "unknown-pair-ue-s1ap-id"
BAD_SYNTAX, NOT_UNDERSTOOD = (
    ("protocol", "transfer-syntax-error"),
    ("protocol", "abstract-syntax-error-reject"),
)
OUT_OF_TURN = "protocol", "message-not-compatible-with-receiver-state"

DEFAULT_BEARER, QCI = 5, 9
_START, _SUCCESS, _FAILURE = "initiatingMessage", "successfulOutcome", "unsuccessfulOutcome"
_REJECT, _IGNORE = "reject", "ignore"
_BIT_RATE = 10**7
_MOST_PLMNS = 32


class Ids(NamedTuple):
    """The two names of one ME's connection."""

    mme: int
    enb: int


@dataclass(frozen=True)
class Pdu:
    """`elements` has pycrate's values by the names of their types. One that is missing is an InputError."""

    name: str
    elements: dict[str, Any]
    needs_answer: bool  # if its procedure is not known (10.3.4.1)

    def __getitem__(self, name: str) -> Any:
        if name not in self.elements:
            raise InputError(f"{self.name} without its {name}")
        return self.elements[name]

    @property
    def tai(self) -> Tai:
        return _tai(self["TAI"]["pLMNidentity"], self["TAI"]["tAC"])

    @property
    def areas(self) -> tuple[Tai, ...]:
        return tuple(_tai(plmn, ta["tAC"]) for ta in self["SupportedTAs"] for plmn in ta["broadcastPLMNs"])

    @property
    def m_tmsi(self) -> int | None:
        s_tmsi = self.elements.get("S-TMSI")
        return int.from_bytes(s_tmsi["m-TMSI"], "big") if s_tmsi else None

    @property
    def cause(self) -> str:
        return str(self.elements.get("Cause", ("", "no cause given"))[1])

    @property
    def disowns(self) -> bool:
        """Whether its cause says that the sender has no such connection."""
        return self.cause.startswith("unknown-") and self.cause.endswith("-ue-s1ap-id")

    @property
    def reset_items(self) -> list[dict[str, int]] | None:
        """The connections that a RESET names; None if it is for all."""
        kind, items = self["ResetType"]
        if kind != "partOfS1-Interface":
            return None
        return [item["value"][1] for item in items if isinstance(item["value"][1], dict)]


def codec() -> Any:
    return asn1("S1AP", "S1AP_PDU_Descriptions", "S1AP_PDU")


def read(data: bytes) -> Pdu:
    pdu = codec()
    try:
        pdu.from_aper(data)
        kind, body = pdu.get_val()
        name, contents = body["value"]
        listed = contents.get("protocolIEs", ()) if isinstance(contents, dict) else ()
        needs_answer = kind == _START and body["criticality"] != _IGNORE
        return Pdu(name, dict(element["value"] for element in listed), needs_answer)
    except Exception:  # pycrate raises many kinds on bytes that are not its own
        raise InputError(f"{len(data)} bytes that are not S1AP") from None


def setup_response(plmns: Iterable[Plmn], gutis: Iterable[Guti]) -> bytes:
    """An MME that is every MME which `gutis` name, so that an eNB sends all requests its way."""
    names = {(guti.mme_group, guti.mme_code) for guti in gutis} or {(0x8001, 1)}
    served = {
        "servedPLMNs": list(dict.fromkeys(map(plmn_to_bytes, plmns)))[:_MOST_PLMNS],
        "servedGroupIDs": sorted({group.to_bytes(2, "big") for group, _ in names}),
        "servedMMECs": sorted({bytes([code]) for _, code in names}),
    }
    return _pdu(
        (_SUCCESS, 17, _REJECT, "S1SetupResponse"),
        (61, _IGNORE, "MMEname", "usimemu"),
        (105, _REJECT, "ServedGUMMEIs", [served]),
        (87, _IGNORE, "RelativeMMECapacity", 255),
    )


def setup_failure(cause: Cause) -> bytes:
    return _pdu((_FAILURE, 17, _REJECT, "S1SetupFailure"), _cause(cause))


def configuration_acknowledge() -> bytes:
    return _pdu((_SUCCESS, 29, _REJECT, "ENBConfigurationUpdateAcknowledge"))


def configuration_update() -> bytes:
    """One that changes nothing."""
    return _pdu((_START, 30, _REJECT, "MMEConfigurationUpdate"))


def reset(ids: Ids) -> bytes:
    """Of that connection alone."""
    listed = [_element(91, _REJECT, "UE-associatedLogicalS1-ConnectionItem", _pair(ids))]
    return _pdu(
        (_START, 14, _REJECT, "Reset"),
        _cause(NORMAL_RELEASE),
        (92, _REJECT, "ResetType", ("partOfS1-Interface", listed)),
    )


def reset_acknowledge(items: list[dict[str, int]] | None) -> bytes:
    listed = [_element(91, _IGNORE, "UE-associatedLogicalS1-ConnectionItem", item) for item in items or ()]
    named = [(93, _IGNORE, "UE-associatedLogicalS1-ConnectionListResAck", listed)] if listed else []
    return _pdu((_SUCCESS, 14, _REJECT, "ResetAcknowledge"), *named)


def error_indication(cause: Cause, ids: Ids | None = None) -> bytes:
    return _pdu((_START, 15, _IGNORE, "ErrorIndication"), *(_ids(ids, _IGNORE) if ids else ()), _cause(cause))


def downlink_nas(ids: Ids, nas: bytes) -> bytes:
    return _pdu((_START, 11, _IGNORE, "DownlinkNASTransport"), *_ids(ids), (26, _REJECT, "NAS-PDU", nas))


def context_setup(ids: Ids, nas: bytes | None, capabilities: bytes, kenb: bytes, gateway: str) -> bytes:
    """One default bearer, whose tunnel leads to `gateway`, where nothing listens."""
    address = ip_address(gateway.partition("%")[0])
    address = ip_address("127.0.0.1") if address.is_unspecified else address
    priority = {
        "priorityLevel": 15,
        "pre-emptionCapability": "shall-not-trigger-pre-emption",
        "pre-emptionVulnerability": "not-pre-emptable",
    }
    bearer = {
        "e-RAB-ID": DEFAULT_BEARER,
        "e-RABlevelQoSParameters": {"qCI": QCI, "allocationRetentionPriority": priority},
        "transportLayerAddress": (int(address), address.max_prefixlen),
        "gTP-TEID": ids.mme.to_bytes(4, "big"),
    } | ({"nAS-PDU": nas} if nas else {})
    rates = {"uEaggregateMaximumBitRateDL": _BIT_RATE, "uEaggregateMaximumBitRateUL": _BIT_RATE}
    # NAS starts each byte with algorithm 0, and S1AP with algorithm 1 (9.2.1.40).
    ciphers, macs = (((byte << 9) & 0xE000, 16) for byte in capabilities[:2])
    security = {"encryptionAlgorithms": ciphers, "integrityProtectionAlgorithms": macs}
    bearers = [_element(52, _REJECT, "E-RABToBeSetupItemCtxtSUReq", bearer)]
    return _pdu(
        (_START, 9, _REJECT, "InitialContextSetupRequest"),
        *_ids(ids),
        (66, _REJECT, "UEAggregateMaximumBitrate", rates),
        (24, _REJECT, "E-RABToBeSetupListCtxtSUReq", bearers),
        (107, _REJECT, "UESecurityCapabilities", security),
        (73, _REJECT, "SecurityKey", (int.from_bytes(kenb, "big"), 256)),
    )


def release_command(ids: Ids, cause: Cause = NORMAL_RELEASE) -> bytes:
    pair = "uE-S1AP-ID-pair", _pair(ids)
    return _pdu(
        (_START, 23, _REJECT, "UEContextReleaseCommand"), (99, _REJECT, "UE-S1AP-IDs", pair), _cause(cause)
    )


def paging(message: Message, own: Imsi, tai: Tai) -> bytes:
    """The ME listens at the moments that its `own` IMSI gives (TS 36.304 7.1), whoever is paged."""
    if guti := message.guti:
        identity: Any = "s-TMSI", {"mMEC": bytes([guti.mme_code]), "m-TMSI": guti.m_tmsi.to_bytes(4, "big")}
    else:
        identity = "iMSI", pack_digits((message.imsi or own).digits)
    area = {"tAI": {"pLMNidentity": plmn_to_bytes(tai.plmn), "tAC": tai.tac.to_bytes(2, "big")}}
    return _pdu(
        (_START, 10, _IGNORE, "Paging"),
        (80, _IGNORE, "UEIdentityIndexValue", (int(own.digits) % 1024, 10)),
        (43, _IGNORE, "UEPagingID", identity),
        (109, _IGNORE, "CNDomain", "cs" if message.domain is Domain.CS else "ps"),
        (46, _IGNORE, "TAIList", [_element(47, _IGNORE, "TAIItem", area)]),
    )


def _tai(plmn: bytes, tac: bytes) -> Tai:
    return Tai(plmn_from_bytes(plmn), int.from_bytes(tac, "big"))


def _ids(ids: Ids, criticality: str = _REJECT) -> list[tuple[int, str, str, Any]]:
    return [(0, criticality, "MME-UE-S1AP-ID", ids.mme), (8, criticality, "ENB-UE-S1AP-ID", ids.enb)]


def _pair(ids: Ids) -> dict[str, int]:
    return {"mME-UE-S1AP-ID": ids.mme, "eNB-UE-S1AP-ID": ids.enb}


def _cause(cause: Cause) -> tuple[int, str, str, Any]:
    return 2, _IGNORE, "Cause", cause


def _element(number: int, criticality: str, kind: str, value: Any) -> dict[str, Any]:
    return {"id": number, "criticality": criticality, "value": (kind, value)}


def _pdu(head: tuple[str, int, str, str], *elements: tuple[int, str, str, Any]) -> bytes:
    kind, procedure, criticality, name = head
    value = name, {"protocolIEs": [_element(*element) for element in elements]}
    pdu = codec()
    pdu.set_val((kind, {"procedureCode": procedure, "criticality": criticality, "value": value}))
    data: bytes = pdu.to_aper()
    return data
