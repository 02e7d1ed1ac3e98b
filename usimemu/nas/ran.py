"""Reading S1AP and NGAP, between a base station and the core (TS 36.413 9, TS 38.413 9)."""

from __future__ import annotations

from typing import Any, NamedTuple

from usimemu.coding.bcd import pack_digits, unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.nas.carried import Carried, Tree
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.loader import asn1, read_per
from usimemu.nas.messages import Domain, Layer, Message, Name


class Interface(NamedTuple):
    name: str
    rat: Rat
    ran_id: tuple[str, str]  # as an element, and as a field
    core_id: tuple[str, str]

    def codec(self) -> Any:
        return asn1(self.name, f"{self.name}_PDU_Descriptions", f"{self.name}_PDU")


S1AP = Interface(
    "S1AP", Rat.EUTRAN, ("ENB-UE-S1AP-ID", "eNB-UE-S1AP-ID"), ("MME-UE-S1AP-ID", "mME-UE-S1AP-ID")
)
NGAP = Interface("NGAP", Rat.NR, ("RAN-UE-NGAP-ID", "rAN-UE-NGAP-ID"), ("AMF-UE-NGAP-ID", "aMF-UE-NGAP-ID"))
_UPLINK = ("InitialUEMessage", "UplinkNASTransport")
_ECHOES = ("NASNonDeliveryIndication", "RerouteNASRequest")  # of a message that was seen before


def plmn_from_bytes(data: bytes) -> Plmn:
    """Unlike NAS, they have the digits of a three-digit MNC in their order (TS 36.413 9.2.3.8)."""
    digits = unpack_digits(data)
    return Plmn(digits[:3], digits[3:].removeprefix("F"))


def plmn_to_bytes(plmn: Plmn) -> bytes:
    return pack_digits(plmn.mcc + plmn.mnc.rjust(3, "F"))


def read(interface: Interface, pdu: bytes) -> Carried:
    codec = interface.codec()
    read_per(codec.from_aper, pdu)
    procedure, contents = codec.get_val()[1]["value"]
    if not isinstance(contents, dict):  # of a later release than pycrate knows
        return Carried()
    tree = Tree([element["value"] for element in contents.get("protocolIEs", ())])
    if procedure == "Paging":
        areas = [_cell(interface, Tree(area)) for area in tree.all("tAI")]
        return Carried(False, cell=areas[0] if len(areas) == 1 else None, paged=(_paging(tree),))
    if supported := tree.first("SupportedTAs", "SupportedTAList"):
        return Carried(
            True, broadcast=tuple(cell for area in supported for cell in _announced(interface, area))
        )
    nas = [] if procedure in _ECHOES else tree.all("NAS-PDU", "nAS-PDU", "pDUSessionNAS-PDU")
    if "NAS-PDU" in tree and nas:  # the accept comes before what the sessions add to it
        nas.sort(key=lambda each: each is not tree.first("NAS-PDU"))
    is_located = "TAI" in tree or "UserLocationInformation" in tree
    return Carried(
        uplink=procedure in _UPLINK if nas else None,
        nas=tuple(nas),
        ran_id=tree.first(*interface.ran_id),
        core_id=tree.first(*interface.core_id),
        initial=procedure == "InitialUEMessage",
        s_tmsi=tree.number("m-TMSI", "fiveG-TMSI"),
        released=procedure == "UEContextReleaseCommand",
        cell=_cell(interface, Tree(tree.first("TAI", "tAI")), tree) if is_located else None,
    )


def _cell(interface: Interface, area: Tree, around: Tree | None = None) -> Cell | None:
    plmn, code = area.first("pLMNidentity", "pLMNIdentity"), area.number("tAC")
    if code is None:  # access that is not of 3GPP
        return None
    csg = around.number("CSG-Id") if around and "CellAccessMode" not in around else None
    return Cell("", interface.rat, plmn_from_bytes(plmn), code, csg=csg)


def _announced(interface: Interface, area: dict[str, Any]) -> list[Cell]:
    plmns = area.get("broadcastPLMNs") or [each["pLMNIdentity"] for each in area["broadcastPLMNList"]]
    code = int.from_bytes(area["tAC"], "big")
    return [Cell("", interface.rat, plmn_from_bytes(plmn), code) for plmn in plmns]


def _paging(tree: Tree) -> Message:
    domain = Domain(tree.first("CNDomain") or "ps")
    if "iMSI" in tree:
        imsi = Imsi(unpack_digits(tree.first("iMSI")).rstrip("F"))
        return Message(Layer.RR, Name.PAGING, domain=domain, imsi=imsi)
    if "mMEC" in tree:
        s_tmsi = tree.first("mMEC") + tree.first("m-TMSI")
    else:
        amf = tree.first("aMFSetID")[0] << 6 | tree.first("aMFPointer")[0]
        s_tmsi = amf.to_bytes(2, "big") + tree.first("fiveG-TMSI")
    return Message(Layer.RR, Name.PAGING, domain=domain, s_tmsi=s_tmsi)
