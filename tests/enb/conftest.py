import pytest

from support.enb import Rig
from support.own_case import write_own_case
from usimemu.conformance.library import load_case

REGISTERED_BEFORE = {
    "EF_EPSLOCI": {"guti": "$guti1", "tai": "$tai1", "status": "updated"},
    "EF_EPSNSC": {
        "ksi": 1,
        "k_asme": "$old_kasme",
        "uplink_count": 5,
        "downlink_count": 4,
        "algorithms": "02",
    },
}


@pytest.fixture(autouse=True)
def needs_pycrate(need_module):
    need_module("pycrate_asn1dir")


@pytest.fixture
def write_case(tmp_path):
    """A case for an ME that was registered before, from one line of YAML for each step's actions."""
    card = {"base": "test-usim", "files": {"EF_IMSI": "$imsi", "EF_FPLMN": [], **REGISTERED_BEFORE}}
    return lambda *steps: write_own_case(tmp_path, steps, card=card, me={"rats": "eutran"})


@pytest.fixture
def rig_of(write_case):
    return lambda *steps, **options: Rig(load_case(write_case(*steps)), **options)
