"""DF_GSM (TS 51.011 10.3 and 10.4). The services are those of EF_SST."""

from usimemu.coding.path import DF_GSM
from usimemu.files.catalogue.listing import ADM, ALW, CYCLIC, PIN, PIN2, Listing
from usimemu.files.codecs import configuration, messages, network_names, phone_book
from usimemu.files.codecs.dialling import DIALLING
from usimemu.files.codecs.identity import ACC, AD, IMSI, SPN
from usimemu.files.codecs.keys import KC
from usimemu.files.codecs.location import LOCI, PSLOCI
from usimemu.files.codecs.plmn_lists import FPLMN, PLMNS, SELECTOR, UNUSED_SELECTOR_ENTRY
from usimemu.files.codecs.services import SST
from usimemu.files.codecs.settings import COUNTER, HPPLMN, PHASE, SIM_ECC

FILES = Listing()
_NO_KC = "FFFFFFFFFFFFFFFF 07"
_NO_PLMNS = UNUSED_SELECTOR_ENTRY.hex() * 12

gsm = FILES.directory("DF_GSM", DF_GSM, "TS 51.011", "10.3")
ef = gsm.ef
ef(
    0x6F05,
    "EF_LP",
    "Languages",
    "10.3.1",
    4,
    configuration.SIM_LANGUAGES,
    read=ALW,
    update=PIN,
    mandatory=True,
)
ef(0x6F07, "EF_IMSI", "Subscriber identity", "10.3.2", 9, IMSI, activate=PIN, mandatory=True)
ef(0x6F20, "EF_Kc", "GSM cipher key", "10.3.3", 9, KC, update=PIN, initial=_NO_KC, mandatory=True)
ef(0x6F30, "EF_PLMNsel", "Preferred networks", "10.3.4", 24, PLMNS, update=PIN, on=7)
ef(0x6F31, "EF_HPPLMN", "Search period", "10.3.5", 1, HPPLMN, mandatory=True)
ef(0x6F37, "EF_ACMmax", "Call meter limit", "10.3.6", 3, COUNTER, update=PIN2, initial="000000", on=5)
ef(0x6F38, "EF_SST", "SIM service table", "10.3.7", 15, SST, initial="00" * 15, mandatory=True)
ef(
    0x6F39,
    "EF_ACM",
    "Call meter",
    "10.3.8",
    3,
    COUNTER,
    structure=CYCLIC,
    records=5,
    update=PIN2,
    increase=PIN,
    initial="000000",
    on=5,
)
ef(0x6F3E, "EF_GID1", "Group identifier 1", "10.3.9", 8, configuration.GID, on=15)
ef(0x6F3F, "EF_GID2", "Group identifier 2", "10.3.10", 8, configuration.GID, on=16)
ef(0x6F46, "EF_SPN", "Provider name", "10.3.11", 17, SPN, read=ALW, initial="00", on=17)
ef(
    0x6F41,
    "EF_PUCT",
    "Price of a unit",
    "10.3.12",
    5,
    configuration.PUCT,
    update=PIN2,
    initial="FFFFFF0000",
    on=5,
)
ef(0x6F45, "EF_CBMI", "Broadcast identifiers", "10.3.13", 20, messages.CBMI, update=PIN, on=14)
ef(0x6F74, "EF_BCCH", "Last broadcast carriers", "10.3.14", 16, update=PIN, mandatory=True)
ef(0x6F78, "EF_ACC", "Access classes", "10.3.15", 2, ACC, initial="0001", mandatory=True)
ef(0x6F7B, "EF_FPLMN", "Forbidden networks", "10.3.16", 12, FPLMN, update=PIN, mandatory=True)
ef(
    0x6F7E,
    "EF_LOCI",
    "Location",
    "10.3.17",
    11,
    LOCI,
    update=PIN,
    activate=PIN,
    initial="FFFFFFFF FFFFFF 0000 FF 01",
    mandatory=True,
)
ef(0x6FAD, "EF_AD", "Administrative data", "10.3.18", 4, AD, read=ALW, initial="00000002", mandatory=True)
ef(0x6FAE, "EF_Phase", "Phase", "10.3.19", 1, PHASE, read=ALW, initial="02", mandatory=True)
ef(0x6FB1, "EF_VGCS", "Group call groups", "10.3.20", 40, configuration.GROUPS, on=21)
ef(0x6FB2, "EF_VGCSS", "Group call status", "10.3.21", 7, configuration.ACTIVE_GROUPS, on=21)
ef(0x6FB3, "EF_VBS", "Voice broadcast groups", "10.3.22", 40, configuration.GROUPS, on=22)
ef(0x6FB4, "EF_VBSS", "Voice broadcast status", "10.3.23", 7, configuration.ACTIVE_GROUPS, on=22)
ef(0x6FB5, "EF_eMLPP", "Call priorities", "10.3.24", 2, configuration.EMLPP, on=23)
ef(
    0x6FB6,
    "EF_AAeM",
    "Automatic answer",
    "10.3.25",
    1,
    configuration.AUTOMATIC_ANSWER,
    update=PIN,
    initial="00",
    on=24,
)
ef(0x6F48, "EF_CBMID", "Broadcasts for download", "10.3.26", 20, messages.CBMI, on=25)
ef(0x6FB7, "EF_ECC", "Emergency numbers", "10.3.27", 15, SIM_ECC, read=ALW)
ef(0x6F50, "EF_CBMIR", "Broadcast ranges", "10.3.28", 20, messages.CBMIR, update=PIN, on=30)
ef(
    0x6F2C,
    "EF_DCK",
    "Depersonalisation keys",
    "10.3.29",
    16,
    configuration.DCK,
    update=PIN,
    secret=True,
    on=33,
)
ef(0x6F32, "EF_CNL", "Co-operative networks", "10.3.30", 24, configuration.CNL, on=34)
ef(0x6F51, "EF_NIA", "Alerting categories", "10.3.31", 21, configuration.NIA, records=1, on=36)
ef(0x6F52, "EF_KcGPRS", "GPRS cipher key", "10.3.32", 9, KC, update=PIN, initial=_NO_KC, on=38)
ef(
    0x6F53,
    "EF_LOCIGPRS",
    "Packet location",
    "10.3.33",
    14,
    PSLOCI,
    update=PIN,
    initial="FFFFFFFF FFFFFF FFFFFF 0000 FF 01",
    on=38,
)
ef(0x6F54, "EF_SUME", "Toolkit menu title", "10.3.34", 21, configuration.MENU_TITLE, read=ADM)
ef(0x6F60, "EF_PLMNwAcT", "User's networks", "10.3.35", 60, SELECTOR, update=PIN, initial=_NO_PLMNS, on=43)
ef(0x6F61, "EF_OPLMNwAcT", "Operator's networks", "10.3.36", 60, SELECTOR, initial=_NO_PLMNS, on=44)
ef(0x6F62, "EF_HPLMNwAcT", "Home technologies", "10.3.37", 60, SELECTOR, initial=_NO_PLMNS, on=45)
ef(0x6F63, "EF_CPBCCH", "COMPACT carriers", "10.3.38", 16, update=PIN, on=46)
ef(0x6F64, "EF_InvScan", "Investigation scan", "10.3.39", 1, configuration.INVESTIGATION, initial="00", on=47)
ef(0x6FC5, "EF_PNN", "Network names", "10.3.41", 24, network_names.PNN, records=4, read=ALW, on=51)
ef(0x6FC6, "EF_OPL", "Where each name applies", "10.3.42", 8, network_names.OPL, records=4, read=ALW, on=52)
ef(0x6FC7, "EF_MBDN", "Mailbox numbers", "10.3.43", 30, DIALLING, records=4, update=PIN, on=53)
ef(
    0x6FC9,
    "EF_MBI",
    "Mailbox identifiers",
    "10.3.44",
    4,
    messages.MBI,
    records=1,
    update=PIN,
    initial="00" * 4,
    on=53,
)
ef(
    0x6FCA,
    "EF_MWIS",
    "Messages waiting",
    "10.3.45",
    5,
    messages.MWIS,
    records=1,
    update=PIN,
    initial="00" * 5,
    on=54,
)
ef(
    0x6FCB,
    "EF_CFIS",
    "Call forwarding",
    "10.3.46",
    16,
    messages.CFIS,
    records=1,
    update=PIN,
    initial="0100",
    on=55,
)
ef(0x6FC8, "EF_EXT6", "Extension 6", "10.3.48", 13, phone_book.EXTENSION, records=2, update=PIN, initial="00")
ef(0x6FCC, "EF_EXT7", "Extension 7", "10.3.49", 13, phone_book.EXTENSION, records=2, update=PIN, initial="00")
ef(0x6FCD, "EF_SPDI", "Provider's networks", "10.3.50", 33, network_names.SPDI, on=56)
ef(
    0x6FCE,
    "EF_MMSN",
    "MMS notifications",
    "10.3.51",
    24,
    messages.MMSN,
    records=2,
    update=PIN,
    initial="000000",
    on=57,
)
ef(
    0x6FCF,
    "EF_EXT8",
    "Extension 8",
    "10.3.52",
    64,
    phone_book.EXTENSION,
    records=2,
    update=PIN,
    initial="00",
    on=58,
)
ef(0x6FD0, "EF_MMSICP", "MMS issuer's settings", "10.3.53", 32, on=57)
ef(0x6FD1, "EF_MMSUP", "MMS preferences", "10.3.54", 64, messages.MMSUP, records=1, update=PIN, on=57)
ef(0x6FD2, "EF_MMSUCP", "MMS user's settings", "10.3.55", 64, update=PIN, on=59)

# Other standards say what is in these.
gsm.sub(0x5F30, "DF_IRIDIUM", "10.2")
gsm.sub(0x5F31, "DF_GLOBALSTAR", "10.2")
gsm.sub(0x5F32, "DF_ICO", "10.2")
gsm.sub(0x5F33, "DF_ACeS", "10.2")
gsm.sub(0x5F40, "DF_TIA-553", "10.2")
gsm.sub(0x5F60, "DF_CTS", "10.2")

solsa = gsm.sub(0x5F70, "DF_SoLSA", "10.4.1")
solsa.ef(0x4F30, "EF_SAI", "SoLSA access", "10.4.1.1", 17, configuration.SOLSA_ACCESS, initial="00", on=40)
solsa.ef(0x4F31, "EF_SLL", "Local service areas", "10.4.1.2", 26, records=2, update=PIN, on=40)

mexe = gsm.sub(0x5F3C, "DF_MExE", "10.4.2")
mexe.ef(
    0x4F40, "EF_MExE-ST", "MExE service table", "10.4.2.1", 1, configuration.SERVICES, initial="00", on=49
)
mexe.ef(0x4F41, "EF_ORPK", "Operator's root keys", "10.4.2.2", 30, configuration.ROOT_KEY, records=1, on=49)
mexe.ef(
    0x4F42, "EF_ARPK", "Administrator's root keys", "10.4.2.3", 30, configuration.ROOT_KEY, records=1, on=49
)
mexe.ef(0x4F43, "EF_TPRPK", "Third parties' root keys", "10.4.2.4", 40, records=1, on=49)
