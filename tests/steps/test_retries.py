"""An ME must give up its connection when a request goes unanswered; a lab may lose a request all the same."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from support.captures import gsmtap, timed
from support.cli import usimemu
from support.lab import Lab
from usimemu.trace.timeline import Released, Vantage


def attempts(arrivals, pauses=(25, 25, 25, 25)):
    """All are in the ME's log. `+` reaches the core, `-` does not, and `r` does and is released."""
    lab = Lab("9.2.1.2.15", "eutran").show("A")
    for pause, arrival in zip((0, *pauses), arrivals, strict=True):
        lab.wait(pause).attach("A")
        seen_in = {Vantage.ME} if arrival == "-" else {Vantage.ME, Vantage.NETWORK}
        lab.events[-1] = replace(lab.events[-1], seen_in=frozenset(seen_in))
        if arrival == "r":
            lab.add(Released, lab.cell, True)
    return lab


@pytest.mark.parametrize(
    ("arrivals", "verdict"),
    [
        ("+++++", "pass"),
        ("-++++", "pass"),
        ("r-r-+", "pass"),
        ("+-+++", "inconclusive"),
        ("+--++", "inconclusive"),
        ("+-+--", "inconclusive"),
        ("+-++-", "inconclusive"),
        ("+-r-+", "inconclusive"),
        ("+-+-+", "fail"),
    ],
)
def test_only_two_retries_that_vanish_between_arrivals_blame_the_me(arrivals, verdict):
    verdicts = attempts(arrivals).verdicts()
    assert verdicts["5"] == verdict
    assert ("fail" in verdicts.values()) == (verdict == "fail")


@pytest.mark.parametrize("pauses", [(40, 25, 40, 40), (40, 40, 40, 25)])
def test_a_sooner_retry_shows_that_the_me_could_not_connect(pauses):
    assert "fail" not in attempts("+-+-+", pauses).verdicts().values()


ATTACH = bytes.fromhex("07417108091010103254769802f07000040201d011")
# UL-DCCH in unaligned PER, up to the length of the NAS message (TS 36.331 6.2.1 and 6.2.2).
SETUP_COMPLETE, TRANSFER = (
    "0" + "0100" + "00" + "0" + "00" + "00" + "000",
    "0" + "1001" + "0" + "00" + "0" + "00",
)


def in_rrc(start):
    bits = start + "".join(f"{byte:08b}" for byte in bytes([len(ATTACH)]) + ATTACH)
    bits += "0" * (-len(bits) % 8)
    return gsmtap(13, int(bits, 2).to_bytes(len(bits) // 8, "big"), 3, uplink=True)


@pytest.mark.parametrize(("retry", "verdict"), [(SETUP_COMPLETE, "pass"), (TRANSFER, "fail")])
def test_a_modems_rrc_shows_the_connection_of_a_retry(need_module, retry, verdict):
    need_module("pycrate_mobile")
    Path("modem.pcap").write_bytes(timed(101, [(100, in_rrc(SETUP_COMPLETE)), (125, in_rrc(retry))]))
    options = ("--variant", "eutran", "--nas", "modem.pcap", "--json")
    step = json.loads(usimemu("verify", "--expect", "9.2.1.2.15", *options, status=None).stdout)["steps"][0]
    assert (step["step"], step["verdict"]) == ("5", verdict)
    assert ("T3410" in step["reason"]) == (verdict == "fail")
