import pytest
import yaml

from support.enb import Rig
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

    def write(*steps):
        document = {
            "include": ["cells"],
            "card": {"base": "test-usim", "files": {"EF_IMSI": "$imsi", "EF_FPLMN": [], **REGISTERED_BEFORE}},
            "me": {"rats": "eutran"},
            "steps": [
                {"step": str(n), "text": "-"} | yaml.load(f"{{{step}}}", yaml.BaseLoader)
                for n, step in enumerate(steps, 1)
            ],
            "expect": [{"file": "EF_IMSI", "read": "yes"}],
        }
        path = tmp_path / "own.yaml"
        path.write_text(yaml.safe_dump(document, sort_keys=False))
        return str(path)

    return write


@pytest.fixture
def rig_of(write_case):
    return lambda *steps, **options: Rig(load_case(write_case(*steps)), **options)
