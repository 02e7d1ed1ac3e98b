"""The command on a real kernel's SCTP."""

import json
from pathlib import Path

from support.uml import run_in_guest


def test_on_the_sctp_of_linux(need, write_case, tmp_path):
    need("ip")
    case = write_case(
        "cells: {A: serving, B: suitable}, power: on, receive: {message: ATTACH REQUEST, cell: A}",
        "register: {guti: $guti2}, check: yes",
        "page: {cell: A, domain: ps, guti: $guti2, answer: yes}, check: yes",
        "cells: B, receive: {message: TRACKING AREA UPDATE REQUEST, cell: B}, accept: yes, check: yes",
    )
    output = run_in_guest(need("linux.uml"), tmp_path, Path(__file__).with_name("guest.py"), case)
    assert "FOUND" in output, output
    found = json.loads(output.partition("FOUND")[2].splitlines()[0])
    assert (found["whole"]["status"], found["whole"]["reason"]) == (0, []), output
    # TS 36.412 7: protocol 18, and stream 0 only for what concerns no one ME.
    assert found["whole"]["carried"] == [
        ["DownlinkNASTransport", 1, 18],
        ["InitialContextSetupRequest", 1, 18],
        ["Paging", 0, 18],
        ["S1SetupResponse", 0, 18],
        ["UEContextReleaseCommand", 1, 18],
    ]
    assert found["lost"]["status"] == 3
    assert "has lost its association" in found["lost"]["reason"][0]
    assert found["another address"] == "Connection refused"
