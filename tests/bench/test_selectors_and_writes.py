"""Technologies in the selectors, the move into E-UTRAN, and the checks on writes and on a kept context."""

import pytest

from usimemu.bench.runner import run_case
from usimemu.conformance.library import load_case
from usimemu.conformance.steps.script import read_script
from usimemu.errors import InputError, LinkError

CELLS = (
    "W: {rat: eutran, tai: 002-01/0001}, N: {rat: eutran, tai: 002-01/0002, access: nb-s1}, "
    "S: {rat: eutran, tai: 002-01/0003, access: sat-nb-s1}, X: {rat: eutran, tai: 003-01/0001}, "
    "U: {rat: utran, rai: 001-01/1234/56}"
)
ATTACH = "cells: A, power: on, receive: ATTACH REQUEST"
CONTEXT = "EF_EPSNSC: {ksi: 1, k_asme: $old_kasme}"


@pytest.mark.parametrize(
    ("technologies", "cell"),
    [
        ("E-UTRAN", "W"),
        ("E-UTRAN+WB-S1+NB-S1", "W"),
        ("E-UTRAN+NB-S1", "N"),
        ("SAT-NB-S1", "S"),
        ("NB-S1", "X"),  # TS 31.102 4.2.5: without the bit for E-UTRAN it means nothing
    ],
)
def test_the_me_takes_the_technology_of_the_entry_and_stays_there(play, technologies, cell):
    play(
        "cells: {X: serving, W: serving, N: suitable, S: suitable}, power: on",
        f"receive: {{message: ATTACH REQUEST, cell: {cell}}}, register: {{guti: $guti9}}, silence: 60",
        files=f"EF_PLMNwAcT: ['002-01:{technologies}']",
        cells=CELLS,
    )


@pytest.mark.parametrize(
    ("context", "request_"),
    [
        ("no", "ATTACH REQUEST"),
        # TS 23.003 2.8.2.2.2: the LAC is the group, the second byte the code, and the RAC replaces it.
        ("yes", "{message: TRACKING AREA UPDATE REQUEST, guti: 001-01/1234/A2/C156A3A4}"),
    ],
)
def test_only_a_pdp_context_brings_an_update_in_eutran(play, context, request_):
    play(
        "cells: U, power: on, receive: ATTACH REQUEST, register: {ptmsi: C1A2A3A4}",
        f"cells: A, receive: {request_}, register: {{guti: $guti1}}, silence: 60",
        me=f"mode: ps, pdp_context: {context}",
        cells=CELLS,
    )


def test_an_edited_entry_counts_at_once(play):
    play(
        "power: on, prefer: {place: 1, entry: '002-01:E-UTRAN'}, cells: {X: serving, W: suitable}",
        "receive: {message: ATTACH REQUEST, cell: W}",
        files="EF_PLMNwAcT: ['003-01']",
        cells=CELLS,
    )


def test_an_entry_beyond_the_list_is_no_verdict(write_case):
    with pytest.raises(LinkError, match="no entry 200"):
        run_case(load_case(write_case("power: on, prefer: {place: 200, entry: 002-01}")))


@pytest.mark.parametrize(
    ("action", "verdict", "reason"),
    [
        ("unwritten: {file: EF_EPSNSC, since: 1}", "fail", "the ME wrote EF_EPSNSC"),
        ("unwritten: {file: EF_EPSNSC, since: 1, unless: {state: invalid}}", "pass", ""),
        ("unwritten: {file: EF_EPSNSC, since: 2}", "pass", ""),
        ("security_mode: yes", "inconclusive", "cannot start security"),
    ],
)
def test_a_step_that_goes_otherwise_says_why(write_case, action, verdict, reason):
    case = load_case(write_case(ATTACH, f"check: yes, {action}", files=CONTEXT))
    (step,) = run_case(case).result.steps
    assert (step.verdict, step.reason.partition(":")[0]) == (verdict, reason)


@pytest.mark.parametrize(
    ("action", "cells", "message"),
    [
        ("unwritten: {file: EF_EPSNSC, since: 3}", "", "'3'"),
        ("unwritten: {file: EF_EPSNSC, since: 1, unless: {stat: invalid}}", "", "'state'"),
        ("unwritten: {file: DF_GSM/EF_PLMNsel, since: 1}", "", "no such file"),
        ("prefer: {place: 1, entry: '002-01:WIFI'}", "", "no access technology"),
        ("wait: 1", "Z: {rat: geran, lai: 001-01/0001, packet: yes}", "needs a 'rai'"),
        ("wait: 1", "Z: {rat: geran, lai: 001-01/0001, access: nb-s1}", "unknown key 'access'"),
    ],
)
def test_a_faulty_case_is_refused(write_case, action, cells, message):
    with pytest.raises(InputError, match=message):
        read_script(load_case(write_case(ATTACH, action, "power: off", cells=cells)))
