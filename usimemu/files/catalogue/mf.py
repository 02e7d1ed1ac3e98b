"""The MF (TS 102 221 13, and annex H for the SFIs)."""

from usimemu.coding.path import MF
from usimemu.files.catalogue.listing import ALW, NEV, PIN, Listing
from usimemu.files.codecs import configuration
from usimemu.files.codecs.directory import ARR, DIR
from usimemu.files.codecs.identity import ICCID
from usimemu.files.codecs.settings import LANGUAGES

FILES = Listing()

mf = FILES.directory("MF", MF, "TS 102 221", "13")
mf.ef(0x2F00, "EF_DIR", "Applications", "13.1", 38, DIR, records=2, sfi=0x1E, read=ALW, mandatory=True)
mf.ef(0x2FE2, "EF_ICCID", "Card number", "13.2", 10, ICCID, sfi=0x02, read=ALW, update=NEV, mandatory=True)
mf.ef(0x2F05, "EF_PL", "Languages", "13.3", 10, LANGUAGES, sfi=0x05, read=ALW, update=PIN, mandatory=True)
mf.ef(0x2F06, "EF_ARR", "Access rules", "13.4", 64, ARR, records=1, sfi=0x06, read=ALW, mandatory=True)
# 60 mA at most, a time-out of 60 s, and no suspension.
mf.ef(
    0x2F08,
    "EF_UMPC",
    "Power needs",
    "13.6",
    5,
    configuration.UMPC,
    sfi=0x08,
    read=ALW,
    initial="3C3C000000",
    mandatory=True,
)
