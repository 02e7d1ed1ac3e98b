"""The PDUs of NGAP in which a run's capture has its 5GMM (TS 38.413 9.2). GSMTAP has no type for that."""

from __future__ import annotations

from typing import Any

from usimemu.nas.cells import Cell
from usimemu.nas.ran import NGAP, plmn_to_bytes

PORT, PPID = 38412, 60
_REJECT, _IGNORE = "reject", "ignore"
Element = tuple[int, str, str, Any]  # identifier, criticality, type and value


def setup_request(cell: Cell) -> bytes:
    plmn = plmn_to_bytes(cell.plmn)
    network = {"pLMNIdentity": plmn, "tAISliceSupportList": [{"s-NSSAI": {"sST": b"\x01"}}]}
    return _pdu(
        (21, _REJECT, "NGSetupRequest"),
        (
            27,
            _REJECT,
            "GlobalRANNodeID",
            ("globalGNB-ID", {"pLMNIdentity": plmn, "gNB-ID": ("gNB-ID", (0, 22))}),
        ),
        (102, _REJECT, "SupportedTAList", [{"tAC": _tai(cell)["tAC"], "broadcastPLMNList": [network]}]),
        (21, _IGNORE, "PagingDRX", "v128"),
    )


def initial_message(connection: int, nas: bytes, cell: Cell) -> bytes:
    cause = 90, _IGNORE, "RRCEstablishmentCause", "mo-Signalling"
    head = 15, _IGNORE, "InitialUEMessage"
    return _pdu(head, _ids(connection)[1], _nas(nas), _location(cell, _REJECT), cause)


def uplink_nas(connection: int, nas: bytes, cell: Cell) -> bytes:
    return _pdu((46, _IGNORE, "UplinkNASTransport"), *_ids(connection), _nas(nas), _location(cell, _IGNORE))


def downlink_nas(connection: int, nas: bytes) -> bytes:
    return _pdu((4, _IGNORE, "DownlinkNASTransport"), *_ids(connection), _nas(nas))


def release_command(connection: int) -> bytes:
    pair = "uE-NGAP-ID-pair", {"aMF-UE-NGAP-ID": connection, "rAN-UE-NGAP-ID": connection}
    cause = 15, _IGNORE, "Cause", ("nas", "normal-release")
    return _pdu((41, _REJECT, "UEContextReleaseCommand"), (114, _REJECT, "UE-NGAP-IDs", pair), cause)


def paging(s_tmsi: bytes, cell: Cell) -> bytes:
    amf_set, pointer = divmod(int.from_bytes(s_tmsi[:2], "big"), 64)
    identity = {"aMFSetID": (amf_set, 10), "aMFPointer": (pointer, 6), "fiveG-TMSI": s_tmsi[2:]}
    return _pdu(
        (24, _IGNORE, "Paging"),
        (115, _IGNORE, "UEPagingIdentity", ("fiveG-S-TMSI", identity)),
        (103, _IGNORE, "TAIListForPaging", [{"tAI": _tai(cell)}]),
    )


def _ids(connection: int) -> tuple[Element, Element]:
    return (10, _REJECT, "AMF-UE-NGAP-ID", connection), (85, _REJECT, "RAN-UE-NGAP-ID", connection)


def _nas(nas: bytes) -> Element:
    return 38, _REJECT, "NAS-PDU", nas


def _tai(cell: Cell) -> dict[str, bytes]:
    return {"pLMNIdentity": plmn_to_bytes(cell.plmn), "tAC": cell.code.to_bytes(3, "big")}


def _location(cell: Cell, criticality: str) -> Element:
    where = {
        "nR-CGI": {"pLMNIdentity": plmn_to_bytes(cell.plmn), "nRCellIdentity": (1, 36)},
        "tAI": _tai(cell),
    }
    return 121, criticality, "UserLocationInformation", ("userLocationInformationNR", where)


def _pdu(head: tuple[int, str, str], *elements: Element) -> bytes:
    code, criticality, kind = head
    listed = [
        {"id": number, "criticality": own, "value": (name, value)} for number, own, name, value in elements
    ]
    message = {"procedureCode": code, "criticality": criticality, "value": (kind, {"protocolIEs": listed})}
    return bytes(NGAP.codec().to_aper(("initiatingMessage", message)))
