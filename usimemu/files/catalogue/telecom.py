"""DF_TELECOM (TS 51.011 10.5 and 10.6, TS 31.102 4.5 and 4.6). The services are those of EF_SST."""

from usimemu.coding.path import DF_TELECOM
from usimemu.files.catalogue.listing import ADM, ALW, BER_TLV, CYCLIC, PIN, PIN2, Listing
from usimemu.files.codecs import configuration, messages, phone_book
from usimemu.files.codecs.dialling import BARRED, DIALLING, SMSP
from usimemu.files.codecs.directory import ARR
from usimemu.files.codecs.names import URI

FILES = Listing()

telecom = FILES.directory("DF_TELECOM", DF_TELECOM, "TS 51.011", "10.5")
ef = telecom.ef
ef(
    0x6F3A,
    "EF_ADN",
    "Phone book",
    "10.5.1",
    30,
    DIALLING,
    records=10,
    update=PIN,
    deactivate=PIN2,
    activate=PIN2,
    on=2,
)
ef(0x6F3B, "EF_FDN", "Fixed numbers", "10.5.2", 30, DIALLING, records=5, update=PIN2, on=3)
ef(
    0x6F3C,
    "EF_SMS",
    "Short messages",
    "10.5.3",
    176,
    messages.SMS,
    records=10,
    update=PIN,
    initial="00",
    on=4,
)
ef(0x6F3D, "EF_CCP", "Bearer settings", "10.5.4.1", 14, phone_book.BEARER, records=2, update=PIN, on=6)
ef(
    0x6F4F,
    "EF_ECCP",
    "Extended bearer settings",
    "10.5.4.2",
    15,
    phone_book.BEARER,
    records=2,
    update=PIN,
    on=48,
)
ef(0x6F40, "EF_MSISDN", "Own numbers", "10.5.5", 34, DIALLING, records=2, update=PIN, on=9)
ef(0x6F42, "EF_SMSP", "SMS parameters", "10.5.6", 52, SMSP, records=2, update=PIN, on=12)
ef(0x6F43, "EF_SMSS", "SMS status", "10.5.7", 2, messages.SMSS, update=PIN, on=4)
ef(
    0x6F44,
    "EF_LND",
    "Last numbers dialled",
    "10.5.8",
    30,
    DIALLING,
    structure=CYCLIC,
    records=5,
    update=PIN,
    on=13,
)
ef(0x6F49, "EF_SDN", "Service numbers", "10.5.9", 30, DIALLING, records=5, on=18)
ef(
    0x6F4A,
    "EF_EXT1",
    "Extension 1",
    "10.5.10",
    13,
    phone_book.EXTENSION,
    records=2,
    update=PIN,
    initial="00",
    on=10,
)
ef(
    0x6F4B,
    "EF_EXT2",
    "Extension 2",
    "10.5.11",
    13,
    phone_book.EXTENSION,
    records=2,
    update=PIN2,
    initial="00",
    on=11,
)
ef(0x6F4C, "EF_EXT3", "Extension 3", "10.5.12", 13, phone_book.EXTENSION, records=2, initial="00", on=19)
ef(
    0x6F4D,
    "EF_BDN",
    "Barred numbers",
    "10.5.13",
    31,
    BARRED,
    records=5,
    update=PIN2,
    deactivate=PIN2,
    activate=PIN2,
    on=31,
)
ef(
    0x6F4E,
    "EF_EXT4",
    "Extension 4",
    "10.5.14",
    13,
    phone_book.EXTENSION,
    records=2,
    update=PIN2,
    initial="00",
    on=32,
)
ef(0x6F47, "EF_SMSR", "SMS reports", "10.5.15", 30, messages.SMSR, records=5, update=PIN, initial="00", on=35)
ef(0x6F58, "EF_CMI", "Comparison methods", "10.5.16", 11, phone_book.CMI, records=2, on=31)

graphics = telecom.sub(0x5F50, "DF_GRAPHICS", "10.6.1")
graphics.ef(0x4F20, "EF_IMG", "Images", "10.6.1.1", 10, records=1, initial="00", on=39)

# What TS 31.102 adds. EF_SST knows none of it, so a profile names the files that it wants.
uicc = FILES.within(DF_TELECOM, "TS 31.102")
_ICE = {"read": ALW, "update": PIN, "deactivate": PIN, "activate": PIN}
uicc.ef(0x6F54, "EF_SUME", "Toolkit menu title", "4.5.4", 21, configuration.MENU_TITLE, read=ADM)
uicc.ef(0x6F06, "EF_ARR", "Access rules", "4.5.5", 64, ARR, records=1, read=ALW, mandatory=True)
uicc.ef(0x6FE0, "EF_ICE_DN", "Emergency contacts", "4.5.6", 30, DIALLING, records=2, **_ICE)
uicc.ef(0x6FE1, "EF_ICE_FF", "Emergency notes", "4.5.7", 64, phone_book.ICE_NOTE, records=2, **_ICE)
uicc.ef(0x6FE5, "EF_PSISMSC", "SMS centre's URI", "4.5.9", 64, URI, records=1, update=PIN)
FILES.within(graphics.path, "TS 31.102").ef(
    0x4F21, "EF_ICE_graphics", "Emergency pictures", "4.6.1.3", 256, structure=BER_TLV, **_ICE
)

# EF_PBR gives the identifiers of a phone book's other files. Ours follow annex G, as most cards' do.
_LAYOUT = "A811 C0034F3A01 C1024F32 C5024F09 C9024F21 A908 C4024F11 CA024F50 AA04 C2024F4A"
_ENTRIES = {"records": 10, "update": PIN}
book = uicc.sub(0x5F3A, "DF_PHONEBOOK", "4.6.2")
book.ef(0x4F30, "EF_PBR", "Phone book layout", "4.4.2.1", 40, phone_book.PBR, records=1, initial=_LAYOUT)
book.link(telecom, 0x6F3A, "4.4.2.3", at=0x4F3A, sfi=0x01)
book.link(telecom, 0x6F4A, "4.4.2.4", at=0x4F4A)
book.ef(0x4F32, "EF_IAP", "Each entry's other records", "4.4.2.2", 2, phone_book.IAP, **_ENTRIES)
book.ef(0x4F09, "EF_PBC", "Entry control", "4.4.2.5", 2, phone_book.PBC, initial="0000", **_ENTRIES)
book.ef(0x4F11, "EF_ANR", "Additional numbers", "4.4.2.9", 17, phone_book.ANR, **_ENTRIES)
book.ef(0x4F21, "EF_UID", "Unique identifiers", "4.4.2.12.1", 2, phone_book.UID, initial="0000", **_ENTRIES)
book.ef(0x4F50, "EF_EMAIL", "E-mail addresses", "4.4.2.13", 42, phone_book.EMAIL, **_ENTRIES)
book.ef(
    0x4F22,
    "EF_PSC",
    "Synchronisation counter",
    "4.4.2.12.2",
    4,
    phone_book.PSC,
    update=PIN,
    initial="00000000",
)
book.ef(0x4F23, "EF_CC", "Change counter", "4.4.2.12.3", 2, phone_book.CC, update=PIN, initial="0000")
book.ef(
    0x4F24, "EF_PUID", "Last unique identifier", "4.4.2.12.4", 2, phone_book.UID, update=PIN, initial="0000"
)

multimedia = uicc.sub(0x5F3B, "DF_MULTIMEDIA", "4.6.3")
multimedia.ef(0x4F47, "EF_MML", "List of MMS", "4.6.3.1", 256, structure=BER_TLV, update=PIN)
multimedia.ef(0x4F48, "EF_MMDF", "MMS contents", "4.6.3.2", 1024, structure=BER_TLV, update=PIN)

uicc.sub(0x5F3C, "DF_MMSS", "4.6.0")

mcs = uicc.sub(0x5F3D, "DF_MCS", "4.6.4")
mcs.ef(
    0x4F01,
    "EF_MST",
    "MCS service table",
    "4.6.4.1",
    2,
    configuration.CODED_SERVICES,
    sfi=0x01,
    initial="0000",
)
mcs.ef(0x4F02, "EF_MCS_CONFIG", "MCS configuration", "4.6.4.2", 256, structure=BER_TLV, sfi=0x02)

v2x = uicc.sub(0x5F3E, "DF_V2X", "4.6.5")
v2x.ef(
    0x4F01,
    "EF_VST",
    "V2X service table",
    "4.6.5.2",
    2,
    configuration.CODED_SERVICES,
    sfi=0x01,
    initial="0000",
)
v2x.ef(0x4F02, "EF_V2X_CONFIG", "V2X configuration", "4.6.5.3", 256, structure=BER_TLV, sfi=0x02)
v2x.ef(0x4F03, "EF_V2XP_PC5", "V2X policy on PC5", "4.6.5.4", 64)
v2x.ef(0x4F04, "EF_V2XP_Uu", "V2X policy on Uu", "4.6.5.5", 64)
