"""The system information by which a cell tells its PLMN and area. All else in it is fixed."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from usimemu.nas import ngap
from usimemu.nas.cells import Access, Cell, Rat
from usimemu.nas.rrc import CHANNELS


@lru_cache(maxsize=256)
def system_information(cell: Cell) -> tuple[tuple[str, bytes], ...]:
    """Each PDU after its protocol, as `carriers.unwrap` takes them. For NR, NG Setup stands in."""
    if cell.rat is Rat.NR:
        return (("ngap", ngap.setup_request(cell)),)
    if cell.rat is Rat.GERAN:
        return (("gsm_a_ccch", _geran(cell)),)
    blocks = _utran(cell) if cell.rat is Rat.UTRAN else _eutran(cell)
    return tuple((protocol, CHANNELS[protocol].codec().to_uper(value)) for protocol, value in blocks.items())


def _plmn(cell: Cell) -> dict[str, list[int]]:
    return {"mcc": list(map(int, cell.plmn.mcc)), "mnc": list(map(int, cell.plmn.mnc))}


def _geran(cell: Cell) -> bytes:
    """SYSTEM INFORMATION TYPE 3 (TS 44.018 9.1.35). Its rest octets say whether there is GPRS."""
    control = bytes([0x89 | cell.imsi_attach << 6]) + bytes.fromhex("03 00  07  4500  e50400")
    rest = b"\x2b" if cell.rac is None else b"\x2c"
    return bytes.fromhex("49 06 1b 0001") + cell.lai.to_bytes() + control + rest + b"\x2b" * 3


def _utran(cell: Cell) -> dict[str, Any]:
    """The master information block and SIB1 (TS 25.331 10.2.48.8, TS 24.008 10.5.1.12)."""
    domains = {"cs-domain": bytes([0, cell.imsi_attach])}
    if cell.rac is not None:
        domains["ps-domain"] = bytes([cell.rac, not cell.combined])
    scheduled = {"sibSb-Type": ("sysInfoType1", 1), "scheduling": {"scheduling": {"sib-Pos": ("rep32", 1)}}}
    return {
        "rrc.si.mib": {
            "mib-ValueTag": 1,
            "plmn-Type": ("gsm-MAP", {"plmn-Identity": _plmn(cell)}),
            "sibSb-ReferenceList": [scheduled],
        },
        "rrc.si.sib1": {
            "cn-CommonGSM-MAP-NAS-SysInfo": cell.code.to_bytes(2, "big"),
            "cn-DomainSysInfoList": [
                {"cn-DomainIdentity": domain, "cn-Type": ("gsm-MAP", own), "cn-DRX-CycleLengthCoeff": 7}
                for domain, own in domains.items()
            ],
        },
    }


def _eutran(cell: Cell) -> dict[str, Any]:
    """SIB1 (TS 36.331 6.2.2 and 6.7.2). That of NB-IoT has its release after each name."""
    is_narrow = cell.access in (Access.NB_S1, Access.SAT_NB_S1)

    def named(fields: dict[str, Any]) -> dict[str, Any]:
        return {name + "-r13" * is_narrow: value for name, value in fields.items()}

    network = {"plmn-Identity": _plmn(cell), "cellReservedForOperatorUse": "notReserved"}
    access: dict[str, Any] = {
        "plmn-IdentityList": [named(network)],
        "trackingAreaCode": (cell.code, 16),
        "cellIdentity": (1, 28),
        "cellBarred": "notBarred",
        "intraFreqReselection": "allowed",
    }
    own: dict[str, Any]
    selection, schedule = {"q-RxLevMin": -70}, {"si-Periodicity": "rf64", "sib-MappingInfo": []}
    if is_narrow:
        selection["q-QualMin"] = -20
        schedule |= {"si-RepetitionPattern": "every2ndRF", "si-TB": "b56"}
        own = {"hyperSFN-MSB": (0, 8), "si-WindowLength": "ms160"}
    else:
        access["csg-Indication"] = cell.csg is not None
        access |= {} if cell.csg is None else {"csg-Identity": (cell.csg, 27)}
        own = {"systemInfoValueTag": 0, "si-WindowLength": "ms20"}
    block = own | {
        "cellAccessRelatedInfo": named(access),
        "cellSelectionInfo": named(selection),
        "freqBandIndicator": 1,
        "schedulingInfoList": [named(schedule)],
    }
    (message,) = named({"systemInformationBlockType1": named(block)}).items()
    return {"lte-rrc.bcch.dl.sch" + ".nb" * is_narrow: {"message": ("c1", message)}}
