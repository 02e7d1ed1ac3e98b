"""The steps of 5GS on scripted timelines."""

from dataclasses import replace

import pytest

from support.lab import Lab
from usimemu.coding.identities import Plmn
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.coding.suci import Suci
from usimemu.conformance.steps.demands import mismatch
from usimemu.conformance.steps.patterns import SuciPattern
from usimemu.conformance.steps.traffic import Heard
from usimemu.nas.eap import Eap
from usimemu.nas.messages import Layer, Message, Name, Type
from usimemu.trace.timeline import AirMessage, Moment

# TS 33.501 C.4.3: profile A for the IMSI 274012001002086.
PRIVATE_KEY = bytes.fromhex("c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d")
OUTPUT = bytes.fromhex(
    "b2e92f836055a255837debf850b528997ce0201cb82adfe4be1f587d07d8457dcb02352410cddd9e730ef3fa87"
)
SUCI = Suci(Plmn("274", "012"), "0", 1, 27, OUTPUT)
PATTERN = SuciPattern("274012001002086", SUCI.home, "0", 1, 27, PRIVATE_KEY)
GUTI = Guti5g.parse("244-083/00/0102/66436587")


@pytest.mark.parametrize(
    ("suci", "pattern", "words"),
    [
        (SUCI, PATTERN, None),
        (SUCI, replace(PATTERN, supi="274012001002087"), "holds 274012001002086"),
        (replace(SUCI, key_id=30), PATTERN, "key identifier is 30"),
        (replace(SUCI, scheme=0), PATTERN, "scheme is null, expected A"),
        (replace(SUCI, output=OUTPUT[:-1] + b"\x00"), PATTERN, "does not open"),
        (None, PATTERN, "suci is none"),
    ],
)
def test_the_suci_is_opened_with_the_private_key(suci, pattern, words):
    message = Message(Layer.FGMM, Name.REGISTRATION_REQUEST, suci=suci)
    found = mismatch("suci", pattern, Heard(AirMessage(Moment(0), message, None, True)))
    assert found is None if words is None else words in found


@pytest.mark.parametrize(
    ("pause", "same", "verdict"), [(5, True, "pass"), (5, False, "fail"), (70, False, "inconclusive")]
)
def test_a_suci_is_kept_while_t3519_runs(pause, same, verdict, monkeypatch):
    lab = Lab("31.121/5.3.4")
    monkeypatch.setattr("usimemu.auth.suci.reveal", lambda *_: bytes.fromhex("53975397f3"))
    suci = replace(SUCI, home=Plmn("246", "081"))
    lab.up(Name.REGISTRATION_REQUEST, "A", type=Type.INITIAL, guti=GUTI)
    lab.down(Name.IDENTITY_REQUEST).up(Name.IDENTITY_RESPONSE, suci=suci).wait(pause)
    lab.down(Name.IDENTITY_REQUEST).up(
        Name.IDENTITY_RESPONSE, suci=suci if same else replace(suci, output=b"new")
    )
    assert (lab.verdicts()["c-d"], lab.verdicts()["e-f"]) == ("pass", verdict)


@pytest.mark.parametrize(
    ("tai", "verdict"), [("own", "pass"), ("244-083/000099", "fail"), (None, "inconclusive")]
)
def test_what_may_not_go_in_clear_is_judged_once_security_has_started(tai, verdict):
    lab, new = Lab("31.121/5.3.8"), Guti5g.parse("244-083/02/0040/00000001")
    lab.up(Name.REGISTRATION_REQUEST, "A", type=Type.INITIAL, guti=GUTI).authenticate()
    lab.down(Name.REGISTRATION_ACCEPT, guti=new, protected=True).up(
        Name.REGISTRATION_COMPLETE, protected=True
    )
    lab.wait(20).up(Name.REGISTRATION_REQUEST, type=Type.INITIAL, guti=new, partial=True)
    if tai:
        inner = Message(
            Layer.FGMM, Name.REGISTRATION_REQUEST, tai=lab.cell.tai if tai == "own" else Tai5g.parse(tai)
        )
        lab.down(Name.SECURITY_MODE_COMMAND).up(Name.SECURITY_MODE_COMPLETE, inner=inner)
    assert lab.verdicts()["e"] == verdict


@pytest.mark.parametrize(
    ("challenge", "answer", "verdict"),
    [
        ({}, {"name": Name.AUTH_FAILURE, "cause": 21, "auts": bytes(14)}, "pass"),
        ({}, {"name": Name.AUTH_RESPONSE, "res": bytes(16)}, "inconclusive"),
        ({"eap": Eap(b"\x01")}, {"name": Name.AUTH_RESPONSE, "auts": bytes(14)}, "inconclusive"),
    ],
)
def test_a_stale_challenge_by_the_steps_method(challenge, answer, verdict):
    lab = Lab("31.121/15.2.3").up(Name.REGISTRATION_REQUEST, "A")
    lab.down(Name.AUTH_REQUEST, ksi=0, rand=bytes(16), autn=bytes(16), **challenge).up(**answer)
    assert lab.verdicts()["c-f"] == verdict
