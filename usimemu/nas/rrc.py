"""Reading the radio layers for NAS, paging, release and system information.

They are RRC of UTRAN, E-UTRAN and NR (TS 25.331 11, TS 36.331 6, TS 38.331 6), and RR of GERAN (TS 44.018 9).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from usimemu.coding.identities import Imsi, Lai, Plmn
from usimemu.nas import elements as ie
from usimemu.nas.carried import Carried, Tree
from usimemu.nas.cells import Access, Cell, Rat
from usimemu.nas.loader import asn1, read_per
from usimemu.nas.messages import Domain, Layer, Message, Name


class Channel(NamedTuple):
    rat: Rat
    module: str
    definitions: str
    kind: str

    def codec(self) -> Any:
        return asn1(self.module, self.definitions, self.kind)


def _channels(
    prefix: str, rat: Rat, module: str, definitions: str, more: str, suffix: str = ""
) -> dict[str, Channel]:
    return {
        f"{prefix}.{name}{suffix}": Channel(
            rat, module, definitions, f"{name.upper()}_Message{suffix.upper()}".replace(".", "_")
        )
        for name in ("dl.ccch", "dl.dcch", "ul.ccch", "ul.dcch", "pcch", more)
    }


CHANNELS = {
    **_channels("rrc", Rat.UTRAN, "RRC3G", "Class_definitions", "bcch.bch"),
    "rrc.si.mib": Channel(Rat.UTRAN, "RRC3G", "InformationElements", "MasterInformationBlock"),
    "rrc.si.sib1": Channel(Rat.UTRAN, "RRC3G", "InformationElements", "SysInfoType1"),
    **_channels("lte-rrc", Rat.EUTRAN, "RRCLTE", "EUTRA_RRC_Definitions", "bcch.dl.sch"),
    **_channels("lte-rrc", Rat.EUTRAN, "RRCLTE", "NBIOT_RRC_Definitions", "bcch.dl.sch", ".nb"),
    **_channels("nr-rrc", Rat.NR, "RRCNR", "NR_RRC_Definitions", "bcch.dl.sch"),
}
_NAS = ("nas-Message", "dedicatedInfoNAS", "dedicatedNAS-Message")
_NAS_LISTS = ("dedicatedInfoNASList", "dedicatedNAS-MessageList")
_TRANSFERS = ("ulInformationTransfer", "uplinkDirectTransfer")  # on a connection that is open
_RELEASES = ("rrcConnectionRelease", "rrcRelease")
_BLOCKS = {"masterInformationBlock": "rrc.si.mib", "systemInformationBlockType1": "rrc.si.sib1"}
_SYSTEM_INFORMATION_3, _SYSTEM_INFORMATION_4 = 0x1B, 0x1C
_TMSIS_IN_PAGING = {0x21: 0, 0x22: 2, 0x24: 4}  # that stand bare, by the type of PAGING REQUEST
_ANOTHER_IDENTITY, _PADDING = 0x17, 0x2B


def read(channel: Channel, pdu: bytes) -> Carried:
    codec = channel.codec()
    read_per(codec.from_uper, pdu)
    tree = Tree(codec.get_val())
    uplink = channel.kind.startswith("UL")
    if channel.kind.startswith("PCCH"):
        return Carried(False, paged=tuple(_paged(tree)))
    if "CCH_Message" in channel.kind:
        nas = (*tree.all(*_NAS), *(each for listed in tree.all(*_NAS_LISTS) for each in listed))
        initial = uplink and not any(name in tree for name in _TRANSFERS)
        return Carried(uplink, nas, initial=initial, released=any(name in tree for name in _RELEASES))
    if channel.rat is Rat.UTRAN:
        return _utran_information(tree)
    return Carried(False, broadcast=tuple(_announced(channel, tree)))


def _digits(digits: list[int]) -> str:
    return "".join(map(str, digits))


def _paged(tree: Tree) -> Iterator[Message]:
    for record in map(Tree, tree.first("pagingRecordList") or ()):
        domain = Domain((record.first("cn-Domain", "cn-DomainIdentity") or "ps")[:2])
        identity: dict[str, Any] = {}
        if imsi := record.first("imsi", "imsi-GSM-MAP"):
            identity["imsi"] = Imsi(_digits(imsi))
        for element, size, *names in (
            ("tmsi", 4, "tmsi-GSM-MAP"),
            ("ptmsi", 4, "p-TMSI-GSM-MAP"),
            ("s_tmsi", 5, "mmec", "m-TMSI"),
            ("s_tmsi", 6, "ng-5G-S-TMSI"),
        ):
            if strings := record.all(*names):
                number = int("".join(f"{value:0{length}b}" for value, length in strings), 2)
                identity[element] = number.to_bytes(size, "big")
        if identity:
            yield Message(Layer.RR, Name.PAGING, domain=domain, **identity)


def _announced(channel: Channel, tree: Tree) -> Iterator[Cell]:
    """SIB1 of E-UTRAN or NR. A PLMN with no MCC has that of the one before."""
    related = tree.first("cellAccessRelatedInfo")
    areas = (
        Tree(related).first("plmn-IdentityInfoList", "plmn-IdentityList") if channel.rat is Rat.NR else None
    )
    access, mcc = Access.NB_S1 if channel.kind.endswith("NB") else Access.WB_S1, ""
    for area in map(Tree, areas or [related]):
        code, csg = area.number("trackingAreaCode"), area.number("csg-Identity")
        for plmn in map(Tree, area.first("plmn-IdentityList") or ()):
            mcc = _digits(plmn.first("mcc") or []) or mcc
            if code is not None:
                network, closed = Plmn(mcc, _digits(plmn.first("mnc"))), area.first("csg-Indication")
                yield Cell("", channel.rat, network, code, csg=csg if closed else None, access=access)


def _utran_information(tree: Tree) -> Carried:
    """The master information block, SIB1, or a broadcast message that holds either of them whole."""
    if "plmn-Type" in tree:
        return Carried(False, plmn=Plmn(_digits(tree.first("mcc")), _digits(tree.first("mnc"))))
    if domains := tree.first("cn-DomainSysInfoList"):
        packet = [each["cn-Type"][1] for each in domains if each["cn-DomainIdentity"] == "ps-domain"]
        lac = tree.number("cn-CommonGSM-MAP-NAS-SysInfo")
        return Carried(False, lac=lac, rac=packet[0][0] if packet else None)
    found = Carried(False)
    for block in map(Tree, tree.first("completeSIB-List") or tree.all("completeSIB")):
        if name := _BLOCKS.get(block.first("sib-Type")):
            value, length = block.first("sib-Data-variable", "sib-Data-fixed")
            own = read(CHANNELS[name], ie.bits(f"{value:0{length}b}"))
            found = own._replace(plmn=found.plmn) if own.plmn is None else found._replace(plmn=own.plmn)
    return found


def read_geran(block: bytes) -> Carried:
    """A block of a broadcast or paging channel, from its pseudo length on."""
    kind, end = block[2], 1 + (block[0] >> 2)
    if kind in (_SYSTEM_INFORMATION_3, _SYSTEM_INFORMATION_4):
        lai = Lai.from_bytes(block[5:10] if kind == _SYSTEM_INFORMATION_3 else block[3:8])
        return Carried(False, broadcast=(Cell("", Rat.GERAN, lai.plmn, lai.lac),))
    if kind not in _TMSIS_IN_PAGING:
        return Carried(False)
    at = 4 + 4 * _TMSIS_IN_PAGING[kind]
    identities = [ie.TMSI.write(block[start : start + 4]) for start in range(4, at, 4)]
    while at < min(end, len(block)) and (not identities or block[at] == _ANOTHER_IDENTITY):
        at += bool(identities)
        identities.append(block[at + 1 : at + 1 + block[at]])
        at += 1 + block[at]
    for_packets = _packet_pages(kind, block[at:], len(identities))
    pages = (
        Message(
            Layer.RR,
            Name.PAGING,
            domain=Domain.PS if is_packet else Domain.CS,
            imsi=ie.IMSI.read(identity),
            tmsi=None if is_packet else ie.TMSI.read(identity),
            ptmsi=ie.TMSI.read(identity) if is_packet else None,
        )
        for identity, is_packet in zip(identities, for_packets, strict=True)
        if identity
    )
    return Carried(False, paged=tuple(page for page in pages if page.imsi or page.tmsi or page.ptmsi))


def _packet_pages(kind: int, rest: bytes, count: int) -> list[bool]:
    """Which are paged for packets. Type 1 says so in its rest octets, if they start bare (10.5.2.23)."""
    high = (rest[0] ^ _PADDING) if rest and not _TMSIS_IN_PAGING[kind] else 0
    return [not high & 0xF0 and bool(high & 8 >> number) for number in range(count)]
