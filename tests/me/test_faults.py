"""Every fault fails a case, and every case is failed by a fault."""

import pytest
from bench import test_cases
from conformance import test_31121

from usimemu.bench.runner import run_case
from usimemu.conformance.library import built_in_ids, find_case, load_case
from usimemu.me.faults import FAULTS

# Beside the two tables that also say where a fault must show. A colon adds a variant.
CAUGHT = {
    "ignore-equivalent-plmns": "equivalent-plmns",
    "lose-equivalent-plmns": "equivalent-plmns",
    "cause-11-keeps-equivalents": "equivalent-plmns",
    "cause-13-no-selection": "cause-13",
    "cause-14-area-only": "cause-14",
    "cause-14-keeps-gprs-key": "9.2.1.2.12",
    "cause-14-no-gu3": "9.2.1.2.12",
    "cause-25-retry-at-once": "9.2.1.2.14",
    "guti-deleted-early": "early-attempts",
    "fplmn-cleared": "one-ban-lifted",
    "imsi-padded": "5.1.1 5.1.2",
    "tmsi-zeros-dropped": "5.1.3",
    "ignore-paged-tmsi": "5.1.4",
    "keep-other-subscriber": "5.1.8 5.3.10 10.1.6 11.3 15.1.4 15.2.4",
    "memory-not-stored": "5.3.9 10.1.5 15.1.2 15.2.2",
    "suci-worst-scheme": "5.3.1 5.3.2 5.6.5",
    "suci-in-clear": "5.3.11 5.3.17 5.6.6",
    "suci-mislabelled": "5.3.7 5.3.13 5.3.14 5.3.15",
    "suci-no-fallback": "5.3.16",
    "ignore-routing-indicator": "5.6.1",
    "no-get-identity": "5.3.3 5.3.12 5.6.2 5.6.3 5.6.4",
    "suci-never-reused": "5.3.4",
    "long-t3519": "5.3.5",
    "suci-never-fresh": "5.3.6",
    "keep-5g-guti": "5.3.8",
    "ignore-5g-location": "5.3.8",
    "5g-location-not-stored": "7.3.10",
    "pin-miscoded": "6.1.1",
    "pins-swapped": "6.1.2 6.1.3 6.1.5 6.1.6",
    "pin2-as-on-sim": "6.1.4",
    "pin-not-replaced": "6.1.7",
    "fixed-key-references": "6.1.8 6.1.9 6.1.10 6.1.11 6.1.12 6.1.13 6.1.14 6.1.15 6.1.16",
    "short-t3247": "7.1.7:cs-counters 7.1.8:counters",
    "fplmn-no-shift": "7.1.9 7.1.12 7.1.15",
    "fplmn-always-shift": "7.1.10 7.1.13 7.1.16",
    "fplmn-not-removed": "7.1.11 7.1.14 7.1.17",
    "selector-not-stored": "7.2.10",
    "ignore-ng-ran": "7.2.11 7.2.12 7.2.13",
    "ignore-selectors": "7.2.14 7.2.20 7.2.25",
    "ignore-operator-list": "7.3.10 7.3.12",
    "operator-list-first": "7.3.11 7.3.13",
    "ignore-search-period": "7.4.1 7.4.2 7.4.7",
    "ignore-search-multiplier": "7.4.6",
    "slow-polling": "8.4 8.5",
    "ignore-wrong-status": "8.4 8.5",
    "card-always-off": "13.1 14.1",
    "always-suspend": "13.1",
    "sleep-ungranted": "13.2 14.2",
    "card-never-off": "13.3 14.3",
    "card-not-rechecked": "13.3 14.3",
    "ignore-umpc": "13.4 14.4",
    "no-resume": "13.4 14.4",
    "cut-res": "15.1.1",
    "res-for-res-star": "15.2.1",
    "5g-keys-not-stored": "15.1A.1 15.2A.1",
    "5g-context-not-stored": "15.2.5",
    "5g-kc-stored": "15.2A.2",
    "no-auts": "15.1.3 15.2.3",
}
PAIRS = [(fault, name) for fault, names in CAUGHT.items() for name in names.split()]


@pytest.mark.parametrize(("fault", "name"), PAIRS)
def test_a_fault_fails_its_case(fault, name):
    assert run_case(load_case(*name.split(":")), fault=fault).result.verdict == "fail"


def test_no_fault_and_no_case_is_left_out():
    pairs = PAIRS + [(fault, f"31.121/{name}") for name, fault, _ in test_31121.FAULTY]
    pairs += [(fault, name) for name, faults in test_cases.CAUGHT.items() for fault in faults]
    assert {fault for fault, _ in pairs} == set(FAULTS)
    assert {find_case(name.partition(":")[0]).id for _, name in pairs} == set(built_in_ids())
