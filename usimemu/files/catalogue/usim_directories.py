"""The directories below ADF_USIM (TS 31.102 4.3 and 4.4). The services are those of EF_UST."""

from usimemu.coding.path import USIM
from usimemu.files.catalogue import gsm as sim
from usimemu.files.catalogue import telecom
from usimemu.files.catalogue.listing import ADM, ALW, BER_TLV, PIN, Listing
from usimemu.files.codecs import access_points, configuration, messages, network_names
from usimemu.files.codecs.csg import CSG_LIST
from usimemu.files.codecs.five_g import (
    AUTH_KEYS,
    LOCI_5GS,
    NSC_5GS,
    ROUTING_INDICATOR,
    SUCI_CALC_INFO,
)
from usimemu.files.codecs.names import CSG_TYPE, HNB_NAME
from usimemu.files.codecs.plmn_lists import PLMNS
from usimemu.files.codecs.supi import SUPI_NAI

FILES = Listing()
usim = FILES.within(USIM, "TS 31.102")

solsa = usim.sub(0x5F70, "DF_SoLSA", "4.4.1")
solsa.like(sim.solsa, 0x4F30, "4.4.1.1", on=23)  # EF_SAI
solsa.like(sim.solsa, 0x4F31, "4.4.1.2", on=23)  # EF_SLL

book = usim.sub(0x5F3A, "DF_PHONEBOOK", "4.4.2")
for shared in [spec for path, spec in telecom.FILES.efs.items() if path.parent == telecom.book.path]:
    book.like(telecom.book, shared.path.fid, shared.clause.split()[-1], sfi=shared.sfi, on=1)

access = usim.sub(0x5F3B, "DF_GSM-ACCESS", "4.4.3")
access.link(sim.gsm, 0x6F20, "4.4.3.1", at=0x4F20, sfi=0x01, on=27)  # EF_Kc
access.link(sim.gsm, 0x6F52, "4.4.3.2", at=0x4F52, sfi=0x02, on=27)  # EF_KcGPRS
access.like(sim.gsm, 0x6F63, "4.4.3.4", at=0x4F63, on=39)  # EF_CPBCCH
access.like(sim.gsm, 0x6F64, "4.4.3.5", at=0x4F64, on=40)  # EF_InvScan

mexe = usim.sub(0x5F3C, "DF_MExE", "4.4.4")
mexe.like(sim.mexe, 0x4F40, "4.4.4.1", on=41)  # EF_MExE-ST
mexe.like(sim.mexe, 0x4F41, "4.4.4.2", on=41)  # EF_ORPK
mexe.like(sim.mexe, 0x4F42, "4.4.4.3", on=41)  # EF_ARPK
mexe.like(sim.mexe, 0x4F43, "4.4.4.4", on=41)  # EF_TPRPK

ef = usim.sub(0x5F40, "DF_WLAN", "4.4.5").ef
ef(
    0x4F41,
    "EF_Pseudo",
    "Pseudonym",
    "4.4.5.1",
    20,
    configuration.PSEUDONYM,
    sfi=0x01,
    update=PIN,
    initial="0000",
    on=59,
)
ef(0x4F42, "EF_UPLMNWLAN", "User's networks", "4.4.5.2", 30, PLMNS, sfi=0x02, update=PIN, on=60)
ef(0x4F43, "EF_OPLMNWLAN", "Operator's networks", "4.4.5.3", 30, PLMNS, sfi=0x03, on=61)
ef(
    0x4F44,
    "EF_UWSIDL",
    "User's WLANs",
    "4.4.5.4",
    33,
    configuration.WLAN_NAME,
    records=2,
    sfi=0x04,
    update=PIN,
    initial="00",
    on=62,
)
ef(
    0x4F45,
    "EF_OWSIDL",
    "Operator's WLANs",
    "4.4.5.5",
    33,
    configuration.WLAN_NAME,
    records=2,
    sfi=0x05,
    on=63,
)
ef(0x4F46, "EF_WRI", "Reauthentication identity", "4.4.5.6", 100, sfi=0x06, update=PIN, on=66)
ef(0x4F47, "EF_HWSIDL", "Home WLANs", "4.4.5.7", 33, configuration.WLAN_NAME, records=2, sfi=0x07, on=81)
ef(0x4F48, "EF_WEHPLMNPI", "EHPLMN presentation", "4.4.5.8", 1, configuration.PRESENTATION, sfi=0x08, on=82)
ef(0x4F49, "EF_WHPI", "HPLMN priority", "4.4.5.9", 1, configuration.FIRST_CHOICE, sfi=0x09, on=83)
ef(0x4F4A, "EF_WLRPLMN", "Last network", "4.4.5.10", 3, PLMNS, sfi=0x0A, update=PIN, on=84)
ef(0x4F4B, "EF_HPLMNDAI", "HPLMN direct access", "4.4.5.11", 1, configuration.SWITCH, sfi=0x0B, on=88)

ef = usim.sub(0x5F50, "DF_HNB", "4.4.6").ef
ef(0x4F81, "EF_ACSGL", "Allowed CSGs", "4.4.6.2", 64, CSG_LIST, records=4, sfi=0x01, update=PIN, on=86)
ef(0x4F82, "EF_CSGT", "CSG types", "4.4.6.3", 30, CSG_TYPE, records=8, sfi=0x02, update=PIN, on=86)
ef(0x4F83, "EF_HNBN", "Home cells' names", "4.4.6.4", 30, HNB_NAME, records=8, sfi=0x03, update=PIN, on=86)
ef(0x4F84, "EF_OCSGL", "Operator's CSGs", "4.4.6.5", 64, CSG_LIST, records=4, sfi=0x04, on=90)
ef(0x4F85, "EF_OCSGT", "Operator's CSG types", "4.4.6.6", 30, CSG_TYPE, records=8, sfi=0x05, on=90)
ef(0x4F86, "EF_OHNBN", "Operator's home cells", "4.4.6.7", 30, HNB_NAME, records=8, sfi=0x06, on=90)

usim.sub(0x5F80, "DF_BCAST", "4.3")

# EF_PST says which of the others a card has, so a profile names those that it wants.
ef = usim.sub(0x5F90, "DF_ProSe", "4.4.8").ef
ef(0x4F01, "EF_PROSE_MON", "Monitoring", "4.4.8.2", 50, records=1, sfi=0x01)
ef(0x4F02, "EF_PROSE_ANN", "Announcing", "4.4.8.3", 50, records=1, sfi=0x02)
ef(0x4F03, "EF_PROSEFUNC", "Home ProSe function", "4.4.8.4", 25, configuration.SERVER, records=1, sfi=0x03)
ef(0x4F04, "EF_PROSE_RADIO_COM", "Radio for communication", "4.4.8.5", 50, sfi=0x04)
ef(0x4F05, "EF_PROSE_RADIO_MON", "Radio for monitoring", "4.4.8.6", 50, sfi=0x05)
ef(0x4F06, "EF_PROSE_RADIO_ANN", "Radio for announcing", "4.4.8.7", 50, sfi=0x06)
ef(0x4F07, "EF_PROSE_POLICY", "ProSe policy", "4.4.8.8", 50, records=1, sfi=0x07)
ef(0x4F08, "EF_PROSE_PLMN", "ProSe networks", "4.4.8.9", 25, records=1, sfi=0x08)
ef(0x4F09, "EF_PROSE_GC", "Group counters", "4.4.8.10", 50, sfi=0x09, update=PIN)
ef(
    0x4F10,
    "EF_PST",
    "ProSe service table",
    "4.4.8.11",
    2,
    configuration.SERVICES,
    sfi=0x10,
    initial="0000",
    on=101,
)
ef(0x4F11, "EF_PROSE_UIRC", "Usage reporting", "4.4.8.12", 50, sfi=0x11)
ef(0x4F12, "EF_PROSE_GM_DISCOVERY", "Group member discovery", "4.4.8.12", 50, records=1, sfi=0x12)
ef(0x4F13, "EF_PROSE_RELAY", "Relay", "4.4.8.13", 50, records=1, sfi=0x13)
ef(0x4F14, "EF_PROSE_RELAY_DISCOVERY", "Relay discovery", "4.4.8.14", 50, sfi=0x14)

ef = usim.sub(0x5FA0, "DF_ACDC", "4.4.9").ef
ef(0x4F01, "EF_ACDC_LIST", "ACDC files", "4.4.9.2", 32, sfi=0x01, on=108)

usim.sub(0x5FB0, "DF_TV", "4.4.10")

_LOCATION = {"update": PIN, "initial": "FF" * 16 + "000000 01", "on": 122}
_NAI = b"\x80\x10user@example.com".hex()
_CONTEXT = {"records": 1, "update": PIN, "on": 122}
ef = usim.sub(0x5FC0, "DF_5GS", "4.4.11").ef
ef(0x4F01, "EF_5GS3GPPLOCI", "5GS location", "4.4.11.2", 20, LOCI_5GS, sfi=0x01, **_LOCATION)
ef(0x4F02, "EF_5GSN3GPPLOCI", "Non-3GPP location", "4.4.11.3", 20, LOCI_5GS, sfi=0x02, **_LOCATION)
ef(0x4F03, "EF_5GS3GPPNSC", "5GS security context", "4.4.11.4", 57, NSC_5GS, sfi=0x03, **_CONTEXT)
ef(0x4F04, "EF_5GSN3GPPNSC", "Non-3GPP security context", "4.4.11.5", 57, NSC_5GS, sfi=0x04, **_CONTEXT)
ef(
    0x4F05,
    "EF_5GAUTHKEYS",
    "K_AUSF and K_SEAF",
    "4.4.11.6",
    110,
    AUTH_KEYS,
    sfi=0x05,
    update=PIN,
    on=(123, 133),
)
ef(
    0x4F06,
    "EF_UAC_AIC",
    "Access identities",
    "4.4.11.7",
    4,
    configuration.ACCESS_IDENTITIES,
    sfi=0x06,
    initial="00000000",
    on=126,
)
ef(
    0x4F07,
    "EF_SUCI_Calc_Info",
    "SUCI schemes and keys",
    "4.4.11.8",
    200,
    SUCI_CALC_INFO,
    sfi=0x07,
    initial="A000",
    on=124,
)
ef(
    0x4F08,
    "EF_OPL5G",
    "Where each name applies",
    "4.4.11.9",
    10,
    network_names.OPL_5G,
    records=4,
    sfi=0x08,
    read=ALW,
    on=129,
)
ef(0x4F09, "EF_SUPI_NAI", "SUPI that is no IMSI", "4.4.11.10", 128, SUPI_NAI, sfi=0x09, initial=_NAI, on=130)
ef(
    0x4F0A,
    "EF_Routing_Indicator",
    "Routing indicator",
    "4.4.11.11",
    4,
    ROUTING_INDICATOR,
    sfi=0x0A,
    initial="F0FF0000",
    on=124,
)
ef(0x4F0B, "EF_URSP", "Route selection policy", "4.4.11.12", 256, structure=BER_TLV, on=132)
ef(
    0x4F0C,
    "EF_TN3GPPSNN",
    "Trusted non-3GPP networks",
    "4.4.11.13",
    64,
    access_points.TRUSTED_NETWORKS,
    sfi=0x0C,
    initial="00",
    on=135,
)
ef(0x4F0D, "EF_CAG", "Closed access groups", "4.4.11.14", 64, sfi=0x0D, initial="0000", on=137)
ef(0x4F0E, "EF_SOR-CMCI", "Steering in connected mode", "4.4.11.15", 64, sfi=0x0E, on=138)
ef(0x4F0F, "EF_DRI", "Disaster roaming", "4.4.11.17", 7, configuration.DISASTER_ROAMING, sfi=0x0F, on=140)
ef(0x4F10, "EF_5GSEDRX", "5GS eDRX", "4.4.11.18", 2, configuration.EDRX, sfi=0x10, on=141)
ef(
    0x4F11,
    "EF_5GNSWO_CONF",
    "WLAN offload",
    "4.4.11.19",
    1,
    configuration.SWITCH,
    sfi=0x11,
    initial="00",
    on=142,
)
ef(
    0x4F15,
    "EF_MCHPPLMN",
    "Search period multiplier",
    "4.4.11.20",
    1,
    configuration.MULTIPLIER,
    sfi=0x15,
    on=144,
)
ef(
    0x4F16,
    "EF_KAUSF_DERIVATION",
    "K_AUSF derivation",
    "4.4.11.21",
    1,
    configuration.KAUSF_SOURCE,
    sfi=0x16,
    initial="00",
    on=145,
)

# TS 31.102 only reserves this directory. The file in it is where the sysmoISIM-SJA5 has it.
ef = usim.sub(0x5FD0, "DF_SAIP", "4.3").ef
ef(
    0x4F01,
    "EF_SUCI_Calc_Info",
    "The card's own SUCI schemes",
    "4.4.11.8",
    200,
    SUCI_CALC_INFO,
    read=ADM,
    initial="A000",
    on=125,
)

ef = usim.sub(0x5FE0, "DF_SNPN", "4.4.12").ef
ef(
    0x4F01,
    "EF_PWS_SNPN",
    "Public warnings in SNPNs",
    "4.4.12.2",
    1,
    messages.WARNINGS,
    sfi=0x01,
    read=ALW,
    initial="00",
    on=143,
)
ef(
    0x4F02,
    "EF_NID",
    "Network identifiers",
    "4.4.12.3",
    6,
    configuration.NID,
    records=1,
    sfi=0x02,
    read=ALW,
    on=146,
)

ef = usim.sub(0x5FF0, "DF_5G_ProSe", "4.4.13").ef
ef(
    0x4F01,
    "EF_5G_PROSE_ST",
    "5G ProSe service table",
    "4.4.13.2",
    1,
    configuration.SERVICES,
    sfi=0x01,
    initial="00",
    on=139,
)
ef(0x4F02, "EF_5G_PROSE_DD", "Direct discovery", "4.4.13.3", 32, sfi=0x02)
ef(0x4F03, "EF_5G_PROSE_DC", "Direct communication", "4.4.13.4", 12, sfi=0x03)
ef(0x4F04, "EF_5G_PROSE_U2NRU", "Relay UE", "4.4.13.5", 40, sfi=0x04)
ef(0x4F05, "EF_5G_PROSE_RU", "Remote UE", "4.4.13.6", 36, sfi=0x05)
ef(0x4F06, "EF_5G_PROSE_UIR", "Usage reporting", "4.4.13.7", 40, sfi=0x06)
