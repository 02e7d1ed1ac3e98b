"""The files directly in ADF_USIM (TS 31.102 4.2; annex E for initial values, annex H for SFIs)."""

from usimemu.coding.path import USIM
from usimemu.files.catalogue.gsm import gsm
from usimemu.files.catalogue.listing import ADM, ALW, BER_TLV, CYCLIC, PIN, PIN2, Listing
from usimemu.files.catalogue.telecom import telecom
from usimemu.files.codecs import access_points, configuration, messages, phone_book
from usimemu.files.codecs.directory import ARR
from usimemu.files.codecs.keys import EPSNSC, KEYS
from usimemu.files.codecs.location import EPSLOCI
from usimemu.files.codecs.names import ADDRESS
from usimemu.files.codecs.plmn_lists import PLMNS
from usimemu.files.codecs.services import EST, UST
from usimemu.files.codecs.settings import COUNTER, ECC, LANGUAGES

FILES = Listing()
AID_TAIL = bytes.fromhex("FFFFFFFF8907090000")  # no country or provider, then a version, as on sysmocom cards
_TIMER = {"structure": CYCLIC, "records": 1, "update": PIN2, "increase": PIN, "initial": "000000"}
_LOG = {"structure": CYCLIC, "records": 5, "update": PIN}

usim = FILES.directory("ADF_USIM", USIM, "TS 31.102", "4.2", USIM.aid + AID_TAIL)
ef, like, link = usim.ef, usim.like, usim.link
ef(0x6F05, "EF_LI", "Languages", "4.2.1", 10, LANGUAGES, sfi=0x02, read=ALW, update=PIN)
link(gsm, 0x6F07, "4.2.2", sfi=0x07, mandatory=True)  # EF_IMSI
ef(0x6F08, "EF_Keys", "CS keys", "4.2.3", 33, KEYS, sfi=0x08, update=PIN, initial="07", mandatory=True)
ef(0x6F09, "EF_KeysPS", "PS keys", "4.2.4", 33, KEYS, sfi=0x09, update=PIN, initial="07", mandatory=True)
link(gsm, 0x6F60, "4.2.5", sfi=0x0A, on=20)  # EF_PLMNwAcT
link(gsm, 0x6F31, "4.2.6", sfi=0x12, mandatory=True)  # EF_HPPLMN
link(gsm, 0x6F37, "4.2.7", on=13)  # EF_ACMmax
ef(0x6F38, "EF_UST", "USIM service table", "4.2.8", 19, UST, sfi=0x04, initial="00" * 19, mandatory=True)
link(gsm, 0x6F39, "4.2.9", sfi=0x1C, on=13)  # EF_ACM
link(gsm, 0x6F3E, "4.2.10", on=17)  # EF_GID1
link(gsm, 0x6F3F, "4.2.11", on=18)  # EF_GID2
link(gsm, 0x6F46, "4.2.12", on=19)  # EF_SPN
link(gsm, 0x6F41, "4.2.13", on=13)  # EF_PUCT
link(gsm, 0x6F45, "4.2.14", on=15)  # EF_CBMI
link(gsm, 0x6F78, "4.2.15", sfi=0x06, mandatory=True)  # EF_ACC
link(gsm, 0x6F7B, "4.2.16", sfi=0x0D, mandatory=True)  # EF_FPLMN
link(gsm, 0x6F7E, "4.2.17", sfi=0x0B, mandatory=True)  # EF_LOCI
link(gsm, 0x6FAD, "4.2.18", sfi=0x03, mandatory=True)  # EF_AD
like(gsm, 0x6F48, "4.2.20", sfi=0x0E, on=29)  # EF_CBMID
ef(
    0x6FB7,
    "EF_ECC",
    "Emergency numbers",
    "4.2.21",
    16,
    ECC,
    records=5,
    sfi=0x01,
    read=ALW,
    initial="FF" * 15 + "00",
    mandatory=True,
)
like(gsm, 0x6F50, "4.2.22", on=16)  # EF_CBMIR
link(gsm, 0x6F53, "4.2.23", at=0x6F73, name="EF_PSLOCI", sfi=0x0C, mandatory=True)
link(telecom, 0x6F3B, "4.2.24", on=(2, 89))  # EF_FDN
link(telecom, 0x6F3C, "4.2.25", on=10)  # EF_SMS
link(telecom, 0x6F40, "4.2.26", on=21)  # EF_MSISDN
link(telecom, 0x6F42, "4.2.27", on=12)  # EF_SMSP
link(telecom, 0x6F43, "4.2.28", on=10)  # EF_SMSS
link(telecom, 0x6F49, "4.2.29", on=(4, 89))  # EF_SDN
link(telecom, 0x6F4B, "4.2.30", on=3)  # EF_EXT2
link(telecom, 0x6F4C, "4.2.31", on=5)  # EF_EXT3
like(telecom, 0x6F47, "4.2.32", on=11)  # EF_SMSR
ef(
    0x6F80,
    "EF_ICI",
    "Incoming calls",
    "4.2.33",
    44,
    phone_book.ICI,
    sfi=0x14,
    initial="FF" * 37 + "0000000001",
    on=9,
    **_LOG,
)
ef(
    0x6F81,
    "EF_OCI",
    "Outgoing calls",
    "4.2.34",
    43,
    phone_book.OCI,
    sfi=0x15,
    initial="FF" * 37 + "00000001",
    on=8,
    **_LOG,
)
ef(0x6F82, "EF_ICT", "Incoming call time", "4.2.35", 3, COUNTER, on=9, **_TIMER)
ef(0x6F83, "EF_OCT", "Outgoing call time", "4.2.36", 3, COUNTER, on=8, **_TIMER)
ef(
    0x6F4E,
    "EF_EXT5",
    "Extension 5",
    "4.2.37",
    13,
    phone_book.EXTENSION,
    records=2,
    update=PIN,
    initial="00",
    on=44,
)
ef(
    0x6F4F,
    "EF_CCP2",
    "Bearer settings",
    "4.2.38",
    15,
    phone_book.BEARER,
    records=2,
    sfi=0x16,
    update=PIN,
    on=14,
)
like(gsm, 0x6FB5, "4.2.39", on=24)  # EF_eMLPP
like(gsm, 0x6FB6, "4.2.40", on=25)  # EF_AAeM
ef(0x6FC3, "EF_Hiddenkey", "Key to hidden entries", "4.2.42", 4, update=PIN, secret=True)
like(telecom, 0x6F4D, "4.2.44", on=6)  # EF_BDN
like(telecom, 0x6F4E, "4.2.45", at=0x6F55, on=7)  # EF_EXT4
like(telecom, 0x6F58, "4.2.46", on=6)  # EF_CMI
ef(
    0x6F56,
    "EF_EST",
    "Enabled services",
    "4.2.47",
    1,
    EST,
    sfi=0x05,
    update=PIN2,
    initial="00",
    on=(2, 6, 34, 35),
)
ef(0x6F57, "EF_ACL", "Allowed APNs", "4.2.48", 64, access_points.ACL, update=PIN2, initial="00", on=35)
like(gsm, 0x6F2C, "4.2.49", on=36)  # EF_DCK
like(gsm, 0x6F32, "4.2.50", on=37)  # EF_CNL
ef(
    0x6F5B,
    "EF_START-HFN",
    "START values",
    "4.2.51",
    6,
    configuration.START,
    sfi=0x0F,
    update=PIN,
    initial="F00000F00000",
    mandatory=True,
)
ef(0x6F5C, "EF_THRESHOLD", "Limit of START", "4.2.52", 3, configuration.THRESHOLD, sfi=0x10, mandatory=True)
link(gsm, 0x6F61, "4.2.53", sfi=0x11, on=42)  # EF_OPLMNwAcT
link(gsm, 0x6F62, "4.2.54", sfi=0x13, on=43)  # EF_HPLMNwAcT
ef(0x6F06, "EF_ARR", "Access rules", "4.2.55", 64, ARR, records=1, sfi=0x17, read=ALW, mandatory=True)
ef(0x6FC4, "EF_NETPAR", "Last cells", "4.2.57", 64, update=PIN, mandatory=True)
like(gsm, 0x6FC5, "4.2.58", sfi=0x19, on=45)  # EF_PNN
like(gsm, 0x6FC6, "4.2.59", sfi=0x1A, on=46)  # EF_OPL
like(gsm, 0x6FC7, "4.2.60", on=47)  # EF_MBDN
like(gsm, 0x6FC8, "4.2.61")  # EF_EXT6
like(gsm, 0x6FC9, "4.2.62", on=47)  # EF_MBI
like(gsm, 0x6FCA, "4.2.63", on=48)  # EF_MWIS
like(gsm, 0x6FCB, "4.2.64", on=49)  # EF_CFIS
like(gsm, 0x6FCC, "4.2.65")  # EF_EXT7
like(gsm, 0x6FCD, "4.2.66", sfi=0x1B, on=51)  # EF_SPDI
like(gsm, 0x6FCE, "4.2.67", on=52)  # EF_MMSN
like(gsm, 0x6FCF, "4.2.68", on=53)  # EF_EXT8
like(gsm, 0x6FD0, "4.2.69", on=52)  # EF_MMSICP
like(gsm, 0x6FD1, "4.2.70", on=52)  # EF_MMSUP
like(gsm, 0x6FD2, "4.2.71", on=55)  # EF_MMSUCP
like(gsm, 0x6F51, "4.2.72", at=0x6FD3, on=56)  # EF_NIA
link(gsm, 0x6FB1, "4.2.73", on=57)  # EF_VGCS
link(gsm, 0x6FB2, "4.2.74", on=57)  # EF_VGCSS
link(gsm, 0x6FB3, "4.2.75", on=58)  # EF_VBS
link(gsm, 0x6FB4, "4.2.76", on=58)  # EF_VBSS
ef(
    0x6FD4,
    "EF_VGCSCA",
    "Group call ciphers",
    "4.2.77",
    20,
    configuration.GROUP_CIPHERS,
    initial="00" * 20,
    on=64,
)
ef(
    0x6FD5,
    "EF_VBSCA",
    "Voice broadcast ciphers",
    "4.2.78",
    20,
    configuration.GROUP_CIPHERS,
    initial="00" * 20,
    on=65,
)
ef(0x6FD6, "EF_GBABP", "GBA bootstrapping", "4.2.79", 64, update=PIN, on=68)
ef(0x6FD7, "EF_MSK", "MBMS service key list", "4.2.80", 20, records=2, on=69)
ef(0x6FD8, "EF_MUK", "MBMS user key list", "4.2.81", 40, records=2, on=69)
ef(0x6FDA, "EF_GBANL", "GBA NAF list", "4.2.83", 128, configuration.NAF_KEY, records=2, on=68)
ef(0x6FD9, "EF_EHPLMN", "Equivalent home networks", "4.2.84", 12, PLMNS, sfi=0x1D, on=71)
ef(0x6FDB, "EF_EHPLMNPI", "EHPLMN presentation", "4.2.85", 1, configuration.PRESENTATION, initial="00", on=73)
ef(
    0x6FDC,
    "EF_LRPLMNSI",
    "Network at switch-on",
    "4.2.86",
    1,
    configuration.FIRST_CHOICE,
    initial="00",
    on=74,
)
ef(0x6FDD, "EF_NAFKCA", "NAF key centres", "4.2.87", 32, configuration.HOST, records=2, on=76)
ef(0x6FDE, "EF_SPNI", "Provider icon", "4.2.88", 30, configuration.ICON, read=ALW, initial="00", on=78)
ef(
    0x6FDF,
    "EF_PNNI",
    "Network icons",
    "4.2.89",
    30,
    configuration.ICON,
    records=2,
    read=ALW,
    initial="00",
    on=79,
)
ef(0x6FE2, "EF_NCP-IP", "IP connectivity", "4.2.90", 100, records=1, on=80)
ef(
    0x6FE3,
    "EF_EPSLOCI",
    "EPS location",
    "4.2.91",
    18,
    EPSLOCI,
    sfi=0x1E,
    update=PIN,
    initial="FF" * 15 + "0000 01",
    on=85,
)
ef(0x6FE4, "EF_EPSNSC", "EPS security context", "4.2.92", 54, EPSNSC, records=1, sfi=0x18, update=PIN, on=85)
ef(0x6FE6, "EF_UFC", "Toolkit facility control", "4.2.93", 32, read=ALW, initial="00" * 32)
ef(0x6FE8, "EF_NASCONFIG", "NAS configuration", "4.2.94", 64, configuration.NAS_CONFIG, on=96)
ef(
    0x6FE7,
    "EF_UICCIARI",
    "IMS application references",
    "4.2.95",
    64,
    configuration.NAMED_URI,
    records=1,
    on=95,
)
ef(0x6FEC, "EF_PWS", "Public warnings", "4.2.96", 1, messages.WARNINGS, read=ALW, initial="00", on=97)
# These three need service 99 together with 2, 6 or 4.
ef(0x6FED, "EF_FDNURI", "Fixed URIs", "4.2.97", 128, records=1, update=PIN2, on=99)
ef(0x6FEE, "EF_BDNURI", "Barred URIs", "4.2.98", 128, records=1, update=PIN2, on=99)
ef(0x6FEF, "EF_SDNURI", "Service URIs", "4.2.99", 128, records=1, on=(99, 112))
ef(0x6FF0, "EF_IAL", "Allowed IMEIs", "4.2.100", 18, configuration.DEVICE, records=1, read=ADM, on=102)
ef(
    0x6FF1,
    "EF_IPS",
    "Pairing status",
    "4.2.101",
    4,
    configuration.PAIRING,
    structure=CYCLIC,
    records=5,
    read=ALW,
    on=102,
)
ef(0x6FF2, "EF_IPD", "Paired devices", "4.2.102", 10, configuration.DEVICE, records=1, read=ADM, on=102)
ef(0x6FF3, "EF_ePDGId", "Home ePDG", "4.2.103", 60, ADDRESS, on=107)
ef(0x6FF4, "EF_ePDGSelection", "ePDG selection", "4.2.104", 21, access_points.EPDG_SELECTION, on=107)
ef(0x6FF5, "EF_ePDGIdEm", "Emergency ePDG", "4.2.104a", 60, ADDRESS, on=111)
ef(
    0x6FF6,
    "EF_ePDGSelectionEm",
    "Emergency ePDG selection",
    "4.2.105",
    21,
    access_points.EPDG_SELECTION,
    on=111,
)
ef(
    0x6FF7,
    "EF_FromPreferred",
    "Use of the From header",
    "4.2.106",
    1,
    configuration.SWITCH,
    initial="00",
    on=114,
)
ef(0x6FF8, "EF_IMSConfigData", "IMS configuration", "4.2.107", 300, structure=BER_TLV, on=115)
ef(0x6FFB, "EF_TVCONFIG", "TV configuration", "4.2.108", 64, records=1, read=ALW, on=116)
ef(
    0x6FF9,
    "EF_3GPPPSDATAOFF",
    "PS data off",
    "4.2.109",
    4,
    configuration.DATA_OFF,
    initial="00000000",
    on=117,
)
ef(
    0x6FFA,
    "EF_3GPPPSDATAOFFservicelist",
    "PS data off services",
    "4.2.110",
    64,
    configuration.NAMED_URI,
    records=1,
    on=118,
)
ef(0x6FFC, "EF_XCAPConfigData", "XCAP configuration", "4.2.111", 300, structure=BER_TLV, on=120)
ef(0x6FFD, "EF_EARFCNList", "Carriers for IoT", "4.2.112", 64, read=ALW, on=121)
ef(0x6FFE, "EF_MuDMiDConfigData", "MuD and MiD configuration", "4.2.113", 300, structure=BER_TLV, on=134)
ef(0x6F01, "EF_eAKA", "Enhanced AKA", "4.2.114", 1, configuration.SWITCH, read=ADM, initial="00")
