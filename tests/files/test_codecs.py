"""Values and their bytes, as the standards print them or real cards hold them."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from usimemu.coding.identities import Lai, Plmn, Rai, Tai
from usimemu.errors import InputError
from usimemu.files.codecs.csg import Csg, CsgList
from usimemu.files.codecs.directory import Application
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.keys import Kc, Keys
from usimemu.files.codecs.location import EpsLoci, Loci, PsLoci, UpdateStatus
from usimemu.files.codecs.plmn_lists import ForbiddenList, Selector
from usimemu.files.codecs.services import services_on, with_service
from usimemu.files.lookup import codec_of, path_of

h = bytes.fromhex
KEY = "AB" * 32
COUNTS = "8204 00000000 8304 00000001 840101"
CONTEXT = f"A034 800102 8120 {KEY} {COUNTS}"
INVALID_CONTEXTS = ["FF" * 54, f"A034 800107 8120 {KEY} {COUNTS}", f"A014 800102 8100 {COUNTS}" + "FF" * 32]
# TS 31.121 4.6
OCSGL = "A018 8003421680 810601010000003F 81060505000000BF 820100 A010 8003421480 81060707000000FF 820100"


def encode(name, value, current):
    return codec_of(path_of(name)).encode(value, h(current))


def decode(name, data):
    return codec_of(path_of(name)).decode(h(data))


@pytest.mark.parametrize(
    ("name", "value", "before", "after"),
    [
        ("IMSI", "246813579", "", "052964185397FFFFFF"),
        ("IMSI", "2460813579", "", "06216480 3175F9FFFF"),
        ("ICCID", "8988211320300000028", "", "988812310203000020F8"),
        ("LOCI", "lai=246-813/0001,status=updated", "", "FFFFFFFF 423618 0001 FF 00"),
        ("LOCI", "status=PLMN not allowed", "00" * 10 + "F0", "00" * 10 + "F2"),
        ("LOCI", "tmsi=none,lai=none", "32547698 32F410 0001 FF 00", "FFFFFFFF 32F410 FFFE FF 00"),
        ("PSLOCI", "rai=246/081/0001/05,status=0", "", "FFFFFFFF FFFFFF 421680 0001 05 00"),
        ("EPSLOCI", "guti=none", "0BF6421680000102 66431122 4216800001 01", "FF" * 12 + "4216800001 01"),
        ("Kc", "sequence=none", "0123456789ABCDEF 02", "0123456789ABCDEF 07"),
        ("Kc", "sequence=none", "FF" * 9, "FF" * 8 + "07"),
        ("EPSNSC", "invalid", CONTEXT, f"A034 800107 8120 {'FF' * 32} {COUNTS}"),
        ("FPLMN", "234-02,none,23404,234/05", "FF" * 12, "32F420 FFFFFF 32F440 32F450"),
        ("FPLMN", "plmn3=246-81", "FF" * 12, "FFFFFF FFFFFF 42F618 FFFFFF"),
        ("FPLMN", "none", "32F420" * 4, "FF" * 12),
        ("EHPLMN", ["310-410", "234-015"], "FFFFFF", "130014 325410"),
        ("PLMNwAcT", "244-081:utran+E-UTRAN", "00F110FFFF" * 2, "421480C000 FFFFFF0000"),
        ("PLMNwAcT", "001-01:all", "", "00F110FFFF"),
        ("OCSGL", "246-081:1,246-081:5", OCSGL, OCSGL[: OCSGL.index("A010")] + "FF" * 18),
        ("ACC", "7", "", "0080"),
        ("ACC", "classes=0,15", "", "8001"),
        ("AD", "mnc_length=3", "000000", "00000003"),
        ("AD", "mnc_length=3", "01000802FF", "01000803FF"),
        ("SPN", "name=Magic,display=3", "00", "034D61676963" + "FF" * 11),
        ("UST", "1,2,9", "FFFF", "0301"),
        ("UST", "on=17,18,off=1", "03", "020003"),
        ("SST", {"on": ["2", "5"]}, "01", "0D03"),
        ("HPPLMN", "30 minutes", "FF", "05"),
        ("LI", "en,DE", "FF" * 6, "656E6465FFFF"),
        ("ECC", "number=122,name=TEST,category=10", "FF" * 8, "21F2FF 54455354 10"),
        ("MSISDN", "+77776336143", "FF" * 34, "FF" * 20 + "07917777366341F3" + "FF" * 6),
        ("FDN", "name=A,number=*#06#", "FF" * 16, "41FF 0481BA60FB" + "FF" * 9),
        ("SMSP", "0015555", "FF" * 52, "FF" * 24 + "FD" + "FF" * 12 + "0581005155F5" + "FF" * 9),
        ("DIR", "application=A0000000871002,label=U", "", "610C 4F07A0000000871002 500155"),
        ("ARR", "read=ALW", "FF" * 6, "800101 9000 FF"),
        ("IMPU", "sip:a;b=c", "", "8009" + b"sip:a;b=c".hex()),
        ("P-CSCF", "192.0.2.1", "FF" * 8, "8005 01C0000201 FF"),
        ("Routing_Indicator", "17", "F0FF0000", "71FF0000"),
        ("5GS3GPPLOCI", "tai=246-081/000000,status=not-updated", "", "FF" * 13 + "421680 000000 01"),
    ],
)
def test_encoding(name, value, before, after):
    assert encode(name, value, before) == h(after)
    assert decode(name, after).problems == []


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("IMSI", "12AB", "not an IMSI"),
        ("LOCI", "staus=updated", "did you mean 'status'"),
        ("LOCI", "status=updatd", "did you mean 'updated'"),
        ("LOCI", "tmsi=1234", "expected 8"),
        ("LOCI", "lai=234-01", "like 234-01/0001"),
        ("Kc", "sequence=8", "0 to 7"),
        ("FPLMN", "234-01,23401", "234-01 stands twice"),
        ("PLMNwAcT", "234-01:UTRAM", "did you mean 'UTRAN'"),
        ("ACSGL", "234-01:134217728", "0 to 134217727"),
        ("SPN", "seventeen letters", "needs 17 bytes"),
        ("ACC", "10", "class 10"),
        ("AD", "mnc_length=4", "2 or 3"),
        ("UST", "on=5,off=5", "both on and off"),
        ("HPPLMN", "5", "steps of 6"),
    ],
)
def test_refusals(name, value, message):
    with pytest.raises(InputError, match=message):
        encode(name, value, "")


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [
        ("IMSI", "080110101032547698", "parity"),
        ("IMSI", "082964185397FFFFFF", "length byte"),
        ("IMSI", "05296418539700FFFF", "unused bytes"),
        ("IMSI", "0809101010325476A8", "decimal digits"),
        ("LOCI", "FFFFFFFF 32F410 0001 FF 05", "reserved"),
        ("LOCI", "FFFFFFFF 3AF410 0001 FF 00", "not a PLMN"),
        ("LOCI", "FFFFFFFF 32F410", "expected 11"),
        ("Kc", "FF" * 9, "bits 4 to 8"),
        ("FPLMN", "32F410 FFFFFF 32F410 FFFFFF", "twice"),
        ("FPLMN", "32F410", "4 or more"),
        ("EPSNSC", "A003 800102", "k_asme"),
        ("EPSNSC", "00" * 54, "tag A0"),
        ("ACSGL", "A005 8003421680", "no CSG"),
        ("ACSGL", "A00D 8003421680 8106000000000040", "must be 1"),
        ("SUCI_Calc_Info", "A002 0101", "points to key 1"),
    ],
)
def test_faults_are_named(name, data, reason):
    assert reason in " ".join(decode(name, data).problems)


@pytest.mark.parametrize("area", ["32F410 FFFE", "32F410 0000", "FFFFFF 0001", "FFFFFF FFFF", "32F410 0001"])
def test_none_changes_an_area_only_if_it_is_not_yet_deleted(area):
    for name, fields, data in [
        ("LOCI", ("lai", "lac"), f"FFFFFFFF {area} FF 01"),
        ("PSLOCI", ("rai", "lac"), f"FFFFFFFF FFFFFF {area} 05 01"),
        ("EPSLOCI", ("tai", "tac"), f"{'FF' * 12} {area} 01"),
    ]:
        for field in fields:
            assert encode(name, {field: "none"}, data) == h(data.replace("32F410 0001", "32F410 FFFE"))


def test_a_code_given_in_hex_is_exact():
    assert encode("LOCI", "lac=FFFE", "00" * 11)[7:9] == h("FFFE")


@pytest.mark.parametrize("guti", ["FF" * 12, "00" * 12, "0BF6" + "FF" * 10, "0BF6 421680 000102 FFFFFFFF"])
def test_none_leaves_a_deleted_guti(guti):
    assert encode("EPSLOCI", "guti=none", guti + "421680000101") == h(guti + "421680000101")


@pytest.mark.parametrize("data", INVALID_CONTEXTS)
def test_each_way_to_mark_a_security_context_invalid(data):
    assert decode("EPSNSC", data).summary == "invalid (no key)"
    assert decode("EPSNSC", data).valid
    assert encode("EPSNSC", "state=invalid", data) == encode("EPSNSC", "ksi=7", data) == h(data)
    assert h(data) not in (encode("EPSNSC", "state=valid", data), encode("EPSNSC", "ksi=2", data))


@pytest.mark.parametrize("data", ["00" * 54, "A003 800102", "A0FF"])
def test_a_malformed_security_context_is_neither_valid_nor_properly_invalid(data):
    assert decode("EPSNSC", data).summary == "invalid (no key)"
    assert h(data) not in (encode("EPSNSC", "valid", data), encode("EPSNSC", "invalid", data))


def test_a_security_context_keeps_the_length_of_its_record():
    assert encode("EPSNSC", "ksi=3", CONTEXT + "FFFF") == h(CONTEXT.replace("800102", "800103") + "FFFF")


@pytest.mark.parametrize(
    ("kind", "size"),
    [(Loci, 11), (PsLoci, 14), (EpsLoci, 18), (Kc, 9), (Keys, 33), (ForbiddenList, 12), (Selector, 10)],
)
@given(data=st.data())
def test_typed_values_give_back_their_bytes(kind, size, data):
    raw = data.draw(st.binary(min_size=size, max_size=size))
    assert kind.from_bytes(raw).to_bytes() == raw
    with pytest.raises(InputError):
        kind.from_bytes(raw[1:])


def test_locations():
    loci = Loci.from_bytes(h("32547698 42F618 0001 FF F9"))
    assert (loci.tmsi, loci.lai) == (h("32547698"), Lai.parse("246-81/0001"))
    assert loci.status == UpdateStatus.NOT_UPDATED
    assert PsLoci.from_bytes(h("FF" * 7 + "421680 0001 05 00")).rai == Rai.parse("246-081/0001/05")
    assert EpsLoci.from_bytes(h("FF" * 12 + "421680 0002 01")).tai == Tai.parse("246-081/0002")


@pytest.mark.parametrize(
    ("before", "plmn", "after"),
    [
        ("32F420 32F430 32F440 32F450", "234-01", "32F430 32F440 32F450 32F410"),  # TS 51.010-1 27.5
        ("32F420 FFFFFF 32F440 32F450", "234-03", "32F420 32F430 32F440 32F450"),  # 27.6
        ("32F420 32F430 32F440 32F450", "234-02", "32F420 32F430 32F440 32F450"),
        ("32F410 32F420 32F430 32F440 FFFFFF", "234-001", "32F410 32F420 32F430 32F440 321400"),
    ],
)
def test_forbidding_a_network(before, plmn, after):
    assert ForbiddenList.from_bytes(h(before)).add(Plmn.parse(plmn)).to_bytes() == h(after)


def test_allowing_a_network_again():
    forbidden = ForbiddenList.from_bytes(h("FFFFFF 32F420 32F410 FFFFFF"))
    assert forbidden.plmns == (Plmn("234", "02"), Plmn("234", "01"))
    assert forbidden.remove(Plmn("234", "02")).to_bytes() == h("FFFFFF FFFFFF 32F410 FFFFFF")
    assert forbidden.clear().to_bytes() == b"\xff" * 12


def test_selector_technologies():
    entries = Selector.from_bytes(h("421480C000 4214800880")).entries
    assert [entry.technologies for entry in entries] == [{"UTRAN", "E-UTRAN"}, {"NG-RAN", "GERAN"}]


def test_csg_lists():
    home, other = Plmn("246", "081"), Plmn("244", "081")
    record = CsgList.from_bytes(h(OCSGL + "FF"))
    assert record.entries == (Csg(home, 1, 1, 1), Csg(home, 5, 5, 5), Csg(other, 7, 7, 7))
    assert CsgList(record.entries, record.display).to_bytes() == h(OCSGL)
    assert replace(record, entries=()).to_bytes() == b"\xff" * 45


def test_service_tables():
    assert services_on(path_of("SST"), h("DB")) == {1, 4}  # 2 is not allocated, 3 not activated
    assert services_on(path_of("UST"), h("DB")) == {1, 2, 4, 5, 7, 8}
    assert with_service(path_of("UST"), h("01"), 17, True) == h("010001")
    assert with_service(path_of("UST"), h("01"), 17, False) == h("01")


def test_mnc_length():
    contents = ["00000002", "000000F3FF", "000000", "000000FF"]
    assert [mnc_length(h(data)) for data in contents] == [2, 3, None, None]


def test_an_application_keeps_the_objects_that_we_do_not_read():
    record = Application.from_bytes(h("6110 4F07A0000000871002 500155 7302A000 FF"))
    assert record == Application(h("A0000000871002"), "U")
    assert replace(record, label="V").to_bytes() == h("6110 4F07A0000000871002 500156 7302A000 FF")


def test_suci_schemes_point_to_their_keys():
    data = h(f"A004 0101 0000 A125 80011E 8120 {KEY}")
    info = SuciCalcInfo.from_bytes(data + b"\xff")
    assert (info.schemes, info.key_at(1), info.key_at(0)) == (((1, 1), (0, 0)), (30, h(KEY)), None)
    assert SuciCalcInfo(info.schemes, info.keys).to_bytes() == data
    assert encode("SUCI_Calc_Info", f"schemes=A:1,null,keys=30:{KEY}", "") == data


@pytest.mark.parametrize(
    ("name", "data"),
    [("5GS3GPPLOCI", "FF" * 13 + "FEFEFE FEFEFE 01"), ("EPSLOCI", "FF" * 12 + "0AF110 0001 01")],
)
def test_a_tai_whose_mcc_is_not_decimal_is_deleted(name, data):
    found = decode(name, data)
    assert found.valid and found.summary == "guti none, tai deleted, status not-updated"
    assert encode(name, "tai=none", data) == h(data)
