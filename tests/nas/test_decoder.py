"""tshark holds the encoder to the standards, and the encoder holds the decoder. Other bytes are by hand."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.messages import SAMPLES, SAMPLES_5G, every_message
from usimemu.bench.paging import paging_datagram
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.suci import Suci
from usimemu.errors import InputError
from usimemu.nas import ngap
from usimemu.nas.broadcast import system_information
from usimemu.nas.carriers import PROTOCOLS, Carried, unwrap
from usimemu.nas.cells import Access, Cell, Rat
from usimemu.nas.decoder import decode, direction_of
from usimemu.nas.elements import replayed_capabilities
from usimemu.nas.encoder import encode
from usimemu.nas.follower import Follower, Keyring
from usimemu.nas.messages import Layer, Message, Name

h = bytes.fromhex
NAS = [(message, uplink) for message, _, uplink in every_message() if message.name is not Name.PAGING]


def test_each_message_is_read_as_it_was_written():
    for message, uplink in NAS:
        read = decode(encode(message, uplink=uplink), uplink=uplink)
        assert (read.layer, read.name) == (message.layer, message.name)
        assert message.elements().items() <= read.elements().items()
        assert encode(read, uplink=uplink) == encode(message, uplink=uplink)


def test_the_direction_follows_from_the_message():
    for message, uplink in NAS:
        if message.layer is not Layer.GMM and not message.name.value.startswith(
            ("DETACH A", "DEREGISTRATION A")
        ):
            assert direction_of(decode(encode(message, uplink=uplink))) == uplink, message
    others = {"0201d9": False, "0201da": True, "076061": None, "076302aabb": True, "7e0066": True}
    assert {data: direction_of(decode(h(data))) for data in others} == others


@pytest.mark.parametrize(
    ("data", "label", "elements"),
    [
        # The three forms of a partial TAI list, and an element of a later release before and after it.
        (
            "0749 00 1d02aaaa 5419 0100f11000010005 2100f12000ff 4100f130000100f1400002 7d0001bb",
            "TRACKING AREA UPDATE ACCEPT",
            "result=eps tai_list=[001-01/0001, 001-01/0005, 001-02/00FF, "
            "001-02/0100, 001-03/0001, 001-04/0002]",
        ),
        ("0749 05 5ae0 6a0121", "TRACKING AREA UPDATE ACCEPT", "result=combined t3324=60 t3412=deactivated"),
        (
            "0548 71 00f110fffe 53 05f411223344",
            "LOCATION UPDATING REQUEST",
            "type=periodic tmsi=11223344 ksi=7 lai=001-01/FFFE",
        ),
        ("0201d011 d1", "PDN CONNECTIVITY REQUEST", "pti=1 esm_info=yes"),
        ("7e0067 01 0006 2e0101c1ffff", "UL NAS TRANSPORT", "session=PDU SESSION ESTABLISHMENT REQUEST"),
        ("0345 0401a0", "SETUP", ""),
        ("c7a31234", "SERVICE REQUEST", "ksi=5"),
        ("27 11223344 05 9a7fe103", "CIPHERED MESSAGE", ""),
    ],
)
def test_what_only_others_send(data, label, elements):
    message = decode(h(data))
    assert (message.label, " ".join(map("=".join, message.elements().items()))) == (label, elements)


@pytest.mark.parametrize(
    ("data", "why"),
    [
        ("", "it is empty"),
        ("07", "ends before its message type"),
        ("07ff", "EMM has no message type FF"),
        ("0744", "ATTACH REJECT: it ends inside its element EMMCause"),
        ("0749 00 500bf600f110", "ends inside its element GUTI"),
        ("0756 01f4", "it has 0 bytes, not 4"),
        ("271122", "ends inside its security header"),
        ("ff00", "no NAS message starts with FF"),
    ],
)
def test_what_does_not_decode_says_why(data, why):
    message = decode(h(data))
    assert message.name is Name.UNDECODABLE and why in message.title


def damaged(data, draw):
    at = draw(st.integers(0, len(data)))
    return data[:at] + draw(st.binary(max_size=2)) + data[at + draw(st.sampled_from([0, 1, 2, 300])) :]


@settings(max_examples=400)
@given(st.data())
def test_no_damage_raises(data):
    message, uplink = data.draw(st.sampled_from(NAS))
    header = data.draw(st.sampled_from(["", "170000000001", "270000000001", "7e030000000000"]))
    pdu = damaged(h(header) + encode(message, uplink=uplink), data.draw)
    read = Follower(Keyring()).read(pdu, uplink=None).message
    assert read.label and all(isinstance(spelt, str) for spelt in read.elements().values())


@given(st.sampled_from(sorted(PROTOCOLS)), st.binary(max_size=30))
def test_a_carrier_of_rubbish_gives_at_most_an_input_error(protocol, pdu):
    with suppress(InputError):
        assert all(isinstance(nas, bytes) for nas in unwrap(protocol, pdu).nas)


def test_a_suci_in_both_its_forms():
    """TS 23.003 28.7.3."""
    suci = Suci.from_bytes(h("01 32f451 76f8 00 00 9099999999"))
    assert str(suci) == "type0.rid678.schid0.userid0999999999@5gc.mnc015.mcc234.3gppnetwork.org"
    assert suci.imsi == Imsi("234150999999999")
    nai = b"\x11type1.rid678.schid0.useriduser17@example.com"
    suci = Suci.from_bytes(nai)
    assert (suci.supi(suci.output), suci.imsi, suci.to_bytes()) == ("user17@example.com", None, nai)
    nai = f"\x11type1.rid17.schid1.hnkey30.ecckey{'AB' * 32}.cip0102.mac{'CD' * 8}@example.com".encode()
    suci = Suci.from_bytes(nai)
    assert (suci.key_id, suci.output, suci.to_bytes()) == (30, h("ab" * 32 + "0102" + "cd" * 8), nai)


@pytest.mark.parametrize(
    ("own", "gprs", "replayed"),
    [("e060", None, "e060"), ("f070c0c019", None, "f070c040"), ("f070", "e5e034", "f070000070")],
)
def test_capabilities_are_replayed_without_what_is_no_algorithm(own, gprs, replayed):
    request = Message(Layer.EMM, Name.ATTACH_REQUEST, capabilities=h(own), ms_capabilities=gprs and h(gprs))
    assert replayed_capabilities(request) == h(replayed)


def test_paging_is_read_in_each_technology():
    protocols = {Rat.EUTRAN: "lte-rrc.pcch", Rat.UTRAN: "rrc.pcch", Rat.GERAN: "gsm_a_ccch"}
    for message, rat, _ in every_message():
        if message.name is Name.PAGING and rat in protocols:
            expected = replace(message, guti=None, s_tmsi=message.guti and h("02c1234567"))
            assert unwrap(protocols[rat], paging_datagram(message, rat)[16:]).paged == (expected,)
    cell = Cell("", Rat.NR, Plmn("310", "260"), 0x10203)
    carried = unwrap("ngap", ngap.paging(SAMPLES_5G["s_tmsi"], cell))
    assert (carried.cell, carried.paged[0].s_tmsi) == (cell, SAMPLES_5G["s_tmsi"])
    # PAGING REQUEST TYPE 2: two TMSIs and an IMSI.
    paged = unwrap("gsm_a_ccch", h("55 0622 00 11111111 22222222 1708 21648031750921f3 2b")).paged
    assert [page.tmsi or page.imsi for page in paged] == [h("11111111"), h("22222222"), SAMPLES["imsi"]]


def test_system_information_is_read_in_each_technology():
    plmn = Plmn("310", "260")
    for cell in (
        Cell("", Rat.GERAN, plmn, 1),
        Cell("", Rat.EUTRAN, plmn, 2, csg=9),
        Cell("", Rat.EUTRAN, plmn, 3, access=Access.NB_S1),
        Cell("", Rat.NR, plmn, 0x40404),
    ):
        assert [unwrap(*block).broadcast for block in system_information(cell)] == [(cell,)]
    master, first = (unwrap(*block) for block in system_information(Cell("", Rat.UTRAN, plmn, 5, 6)))
    assert (master.plmn, first.lac, first.rac) == (plmn, 5, 6)


@pytest.mark.parametrize(
    ("protocol", "pdu", "said"),
    [
        # As tshark reads them: ULInformationTransfer, and RRCRelease or its like.
        ("lte-rrc.ul.dcch", "480040e940", {"uplink": True, "nas": (h("074a"),)}),
        ("lte-rrc.dl.dcch", "2802", {"uplink": False, "released": True}),
        ("nr-rrc.ul.dcch", "3a01bf002180", {"uplink": True, "nas": (h("7e0043"),)}),
        ("nr-rrc.dl.dcch", "1000", {"uplink": False, "released": True}),
        ("rrc.ul.dcch", "6c000828d8", {"uplink": True, "nas": (h("051b"),)}),
    ],
)
def test_rrc_carries_nas_and_releases(protocol, pdu, said):
    assert unwrap(protocol, h(pdu)) == Carried(**said)
