"""The cases of TS 31.121 V18.2.0 against the bytes that it prints. No ME takes part."""

from functools import cache

import pytest

from usimemu.conformance.compare import compare
from usimemu.conformance.library import built_in_ids, find_case
from usimemu.conformance.pattern import Pattern
from usimemu.files.history import Contents
from usimemu.files.lookup import find, name_of

U, O, F = "EF_PLMNwAcT", "EF_OPLMNwAcT", "EF_FPLMN"  # noqa: E741
LONG_IMSI = "08 29 64 80 11 11 11 11 11"
KEY = " xx" * 32
FULL = "321400 322400 323400 324400 325400 326400"
GAP = "321400 FFFFFF 323400 324400 325400 326400"
CLOSED_UP = "321400 323400 324400 325400 326400 322400"
SHIFTED = "322400 323400 324400 325400 326400 327400"
FIFTH = "FFFFFF FFFFFF FFFFFF FFFFFF 325400 FFFFFF"
EMPTY = "FF" * 18
CSG_2, CSG_3 = "8106 0202 0000005F", "8106 0303 0000007F"
CSG_4, CSG_8 = "8106 0000 0000009F", "A00D 8003 421480 8106 0808 0000011F"
CSGS = f"A015 8003 421680 {CSG_2} {CSG_3} {CSG_8}"
EPSLOCI = "0BF6 421680 0001 02 66431122 421680 0001 01"


def user(first="4214804000 4214800080", third="4234804000", fourth="4224800080", fifth="4000", last="4000"):
    """The user's selector of 4.4.3, with the entries that the cases change."""
    return (
        f"{first} {third} {fourth} 423400{fifth} 4244008000 4254008000 4214808000 4274008000 4284004000 "
        f"4294008000 420410{last}"
    )


def operator(start):
    return f"{start} 5254008000 5264008000 5274008000"


def satellite(bits, first="4214804000 4214800080"):
    return user(first, third=f"423480{bits}", fifth=bits)


def over(bits):
    return {U: user(last=bits), O: operator(f"521400{bits} 5214000080 5224004000 5234004000 5244008000")}


def ranked(start):
    return {O: operator(f"{start} 5224100080 5214100080")}


def before_geran(bits):
    return {U: user(), O: operator(f"5214004000 5214000080 423480{bits} 4234800080 5244008000")}


def eps(plmn, m_tmsi="66436587", tac="0001"):
    return {"EF_EPSLOCI": f"0BF6 {plmn} 0001 02 {m_tmsi} {plmn} {tac} 00"}


def legacy(plmn, tmsi="34567890"):
    return {"EF_LOCI": f"{tmsi} {plmn} xxxx xx 00", "EF_PSLOCI": f"{tmsi} xxxxxx {plmn} xxxx xx 00"}


def five_g(plmn):
    return {"EF_5GS3GPPLOCI": f"000BF2 {plmn} 00 0102 66436587 {plmn} 000001 00"}


def user_5g(second="4214800080", third="4234800400"):
    """The user's selector of 4.9.8."""
    return user(f"4214804000 {second}", third, fifth="0400").replace("4254008000", "4254000800")


def each(names, files):
    return dict.fromkeys(names.split(), files)


KEY_A = "8120 5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650"
X_OF_B = "72DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD1"
KEY_B = f"8141 04 {X_OF_B} 5A7DED52FCBB097A4ED250E036C7B9C8C7004C4EEDC4F068CD7BF8D3F900E3B4"
UNKNOWN_KEY = "8120 2E85DAEC6AC9B52B5D2D58023329577549445A393D2A68E61214273495ADBE65"
CALC, OWN_CALC = "DF_5GS/EF_SUCI_Calc_Info", "DF_SAIP/EF_SUCI_Calc_Info"
NULL_FIRST = {CALC: f"A006 0000 0201 0102 A16B 80011B {KEY_B} 80011E {KEY_A}"}
B_FIRST = {CALC: f"A006 0201 0102 0000 A16B 80011B {KEY_B} 80011E {KEY_A}"}
A_FIRST = {CALC: f"A006 0101 0202 0000 A16B 80011E {KEY_A} 80011B {KEY_B}"}
ONLY_A, ONLY_B = {OWN_CALC: f"A002 0101 A125 80011E {KEY_A}"}, {OWN_CALC: f"A002 0201 A146 80011B {KEY_B}"}
NSI = {"EF_SUPI_NAI": "801A 766572796C6F6E67757365726E616D653140336770702E636F6D", "EF_AD": "00000000"}
GCI = {"EF_SUPI_NAI": "8233" + b"00-00-5E-00-53-00@5gc.mnc012.mcc345.3gppnetwork.org".hex()}
OPERATOR_5G = "5214000400 5214000800 5214004000 5224000400 5224000800 5214008000 5234000400 5224008000"
NO_CONTEXT = f"800107 8120{KEY} 820400000000 830400000001 840101 850101"
KEYS_16 = f"8020{KEY} 8120{KEY} 8220 {'FF' * 32} 8302 xxxx 8402 xxxx"
RELEASE_16 = {
    "EF_5GS3GPPNSC": f"A037 {NO_CONTEXT} FFFFFFFFFF A0xx {NO_CONTEXT} 8603000000",
    "EF_5GAUTHKEYS": KEYS_16.replace("xx", "FF"),
}
SEARCH = {"EF_HPPLMN": "01", U: user()}
START = {
    "5.1.5": {"EF_IMSI": LONG_IMSI, "EF_Kc": "xxxxxxxxxxxxxxxx 01"},
    "5.1.7": {"EF_IMSI": "05 29 64 18 53 97 FF FF FF", "EF_AD": "00 00 00 02"},
    "5.1.10": {"EF_EPSLOCI": EPSLOCI, "EF_EPSNSC": f"A034 800101 8120{KEY} 820400000000 830400000001 840101"},
    "7.1.1": {
        "EF_IMSI": LONG_IMSI,
        "EF_LOCI": "32547698 327400 0000 FF 00",
        "EF_PSLOCI": "32547698 112233 327400 0000 05 00",
        "EF_Keys": "02" + KEY,
        "EF_KeysPS": "02" + KEY,
        F: FULL,
    },
    **{name: {F: GAP} for name in ("7.1.2", "7.1.5")},
    **{name: {F: FIFTH} for name in ("7.1.3", "7.1.6")},
    "7.1.4": {F: FULL, "EF_EPSLOCI": EPSLOCI},
    "7.2.2": {
        U: f"4214808000 4214800080 4224808000 4224800080 {'xx' * 15} "
        "4244300080 4234300080 4284008000 4244308000 4234308000"
    },
    **{name: {U: user()} for name in ("7.2.5", "7.2.6", "7.2.7")},
    "7.2.8": {U: user("4234805000 4214805000")},
    "7.2.9": {U: user(third="4234805000", fourth="4234806000")},
    **{f"7.2.{n}": {U: satellite("0100")} for n in (15, 16, 17, 18)},
    **{f"7.2.{n}": {U: satellite("0200")} for n in (21, 22, 23, 24)},
    "7.3.1": ranked("5224108000 5214108000 5224008000"),
    "7.3.2": {
        U: "4214808000 4214800080 4224808000 4224800080 4224008000 4244008000 "
        "4254008000 4264008000 4274008000 4284008000 4204108000 4204100080"
    },
    "7.3.3": ranked("5224104000 5214104000 5224004000"),
    "7.3.4": over("4000"),
    "7.3.5": ranked("5224105000 5214105000 5224004000"),
    "7.3.6": over("5000"),
    "7.3.7": ranked("5224105000 5224106000 5224004000"),
    "7.3.8": before_geran("5000"),
    "7.3.9": before_geran("6000"),
    "7.3.14": ranked("5224100100 5214104000 5224105000"),
    "7.3.15": over("0100"),
    "7.3.16": ranked("5224100200 5214104000 5224106000"),
    "7.3.17": over("0200"),
    "7.4.3": SEARCH,
    **{name: SEARCH | {"EF_HPLMNwAcT": "4214804000"} for name in ("7.4.4", "7.4.5")},
    **{f"10.1.{n}": {"EF_ACSGL": CSGS, "EF_EPSLOCI": EPSLOCI} for n in (1, 2, 3, 4)},
    **{n: {"EF_EPSNSC": f"A034 800107 8120{KEY} 820400000000 830400000001 840101"} for n in ("11.1", "11.4")},
    "5.1.2": {
        "EF_IMSI": "05 29 64 18 53 97 FF FF FF",
        "EF_AD": "00 00 00 02",
        "EF_LOCI": "FFFFFFFF 42F618 0001 FF 00",
    },
    "5.1.3": {"EF_LOCI": "00002143 421680 0001 FF 00"},
    "5.1.4": {"EF_LOCI": "21430000 421680 0001 FF 00"},
    "5.3.1": NULL_FIRST,
    "5.3.2": B_FIRST,
    "5.3.3": ONLY_B,
    **each("5.3.4 5.3.5 5.3.6 5.3.8", {"EF_5GS3GPPLOCI": "000BF2 423480 00 0102 66436587 423480 000001 01"}),
    "5.3.7": {CALC: "A002 0101 A100"},
    "5.3.11": A_FIRST,
    "5.3.12": ONLY_A,
    "5.3.13": {CALC: "A000"},
    "5.3.14": {CALC: "A002 0200"},
    "5.3.15": {"EF_IMSI": "08 29 64 80 31 75 39 75 39"},
    "5.3.16": {CALC: f"A006 0B01 0102 0000 A14A 800110 {UNKNOWN_KEY} 80011E {KEY_A}"},
    "5.3.17": {CALC: f"A006 0201 0102 0000 A14B 80011B 8121 02 {X_OF_B} 80011E {KEY_A}"},
    "5.6.1": GCI | NULL_FIRST,
    "5.6.2": NSI | ONLY_A,
    "5.6.3": NSI | ONLY_B,
    "5.6.4": GCI | {OWN_CALC: "A002 0000"},
    "5.6.5": NSI | A_FIRST,
    "5.6.6": NSI | B_FIRST,
    **each("7.1.7 7.1.8 7.1.10 7.1.13 7.1.16", {F: GAP}),
    **each("7.1.9 7.1.12 7.1.15", {F: FULL}),
    **each("7.1.11 7.1.14 7.1.17", {F: FIFTH}),
    **each("7.2.10 7.2.11 7.2.12 7.2.13 7.2.14 7.3.10 7.3.11 7.3.12 7.3.13", {U: user_5g(), O: OPERATOR_5G}),
    "7.2.20": {U: satellite("0100").replace("4254008000", "4254000800")},
    "7.2.25": {U: satellite("0200").replace("4254008000", "4254000800")},
    "7.4.1": {"EF_HPPLMN": "01"},
    "7.4.2": {"EF_HPPLMN": "01", "EF_HPLMNwAcT": "4214808000"},
    "7.4.6": {"EF_HPPLMN": "01", "EF_HPLMNwAcT": "4234800400", "EF_MCHPPLMN": "02", U: user_5g()},
    "7.4.7": {"EF_HPPLMN": "01", "EF_HPLMNwAcT": "4234800800", U: user_5g(third="4234800800")},
    **each("13.1 14.1", {"EF_UMPC": "3C05000000", "EF_AD": "00000003"}),
    "13.4": {"EF_UMPC": "3C05020000"},
    **each("14.2 14.3", {"EF_AD": "01000803"}),
    "14.4": {"EF_UMPC": "3C05020000", "EF_AD": "01000803"},
    **each("15.1.1 15.2.1", {"EF_5GS3GPPNSC": f"A037 {NO_CONTEXT}"}),
    **each("15.1A.1 15.2A.1 15.2.5", RELEASE_16),
}

# Over all the variants of a case. A tuple holds alternatives.
RESULT = {
    "5.1.5": {"EF_LOCI": "32547698 421680 xxxx xx 00", "EF_Keys": "02" + KEY, "EF_Kc": "xx" * 8 + "02"},
    "5.1.10": eps("421680", tac="0002"),
    "7.1.1": {F: SHIFTED, "EF_Keys": "07" + KEY, "EF_KeysPS": "07" + KEY} | legacy("328400", "43658709"),
    **{name: {F: (FULL, CLOSED_UP)} for name in ("7.1.2", "7.1.5")},
    "7.1.3": {F: EMPTY} | legacy("325400", "12345678"),
    "7.1.4": {F: SHIFTED} | eps("328400"),
    "7.1.6": {F: EMPTY} | eps("325400"),
    "7.2.1": {
        U: "4214808000 65F7208000 4224808000 4224800080 4234008000 4244008000 "
        "4254008000 4264008000 4274008000 4284008000 4294008000 4204108000"
    },
    "7.2.2": legacy("424430"),
    "7.2.3": legacy("421480"),
    "7.2.5": {U: user("4214804000 65F7404000")},
    "7.2.15": {U: satellite("0100", "4214804000 65F7400100")},
    "7.2.21": {U: satellite("0200", "4214804000 65F7400200")},
    **{f"7.2.{n}": eps("423400") for n in (6, 17, 23)},
    **{f"7.2.{n}": eps("423480") for n in (7, 8, 9, 16, 18, 19, 22, 24)},
    "7.3.1": legacy("522410"),
    "7.3.2": legacy("420410"),
    **{f"7.3.{n}": eps("522410") for n in (3, 5, 7, 14, 16)},
    **{f"7.3.{n}": eps("420410") for n in (4, 6, 15, 17)},
    **{name: eps("423480") for name in ("7.3.8", "7.3.9", "7.4.3")},
    **{name: eps("421480") for name in ("7.4.4", "7.4.5")},
    "10.1.1": eps("421680"),
    "10.1.2": {"EF_EPSLOCI": "xx" * 12 + " 421680 xxxx 02"},
    "10.1.3": eps("421680", "66436599", "0002"),
    "10.1.4": {"EF_EPSLOCI": "xx" * 12 + " 421680 0001 02", "EF_ACSGL": CSGS},
    "11.1": {"EF_EPSNSC": "A0 xx 80 01 00 81" + " xx" * 48},
    "7.1.9": {F: SHIFTED} | five_g("328400"),
    **each("7.1.12 7.1.15", {F: SHIFTED} | eps("328400")),
    **each("7.1.7 7.1.8 7.1.10 7.1.13 7.1.16", {F: (FULL, CLOSED_UP)}),
    **each("7.1.14 7.1.17", {F: EMPTY} | eps("325400")),
    "7.2.10": {U: user_5g("6547000400")},
    **each("7.2.20 7.2.25", eps("423480")),
    **each("7.3.10 7.3.12", five_g("521400")),
    "7.3.11": five_g("425400"),
    **each("7.3.13 7.4.6", five_g("423480")),
    **each("7.4.1 7.4.2", legacy("421480", "12345678")),
    **each("15.1A.1 15.2A.1 15.2.5", {"EF_5GAUTHKEYS": KEYS_16}),
    # These print the TAI of 7.1.9 again, and name their own in words.
    "7.1.11": {F: EMPTY} | five_g("325400"),
    **each("7.2.11 7.2.12 7.2.13 7.2.14 7.4.7", five_g("423480")),
}
FOR_SUCI = {"EF_Routing_Indicator", "EF_SUCI_Calc_Info"}
# The reads that the acceptance criteria demand, where their order does not matter.
READ = {
    **each("5.1.8 5.1.9 11.2 11.3", {"EF_UST"}),
    **each("5.3.1 5.3.2 5.3.13 5.3.14 5.3.17", {"EF_IMSI", *FOR_SUCI}),
    **each("5.3.7 5.3.11 5.3.16", {"EF_IMSI", "EF_UST", *FOR_SUCI}),
    **each("5.3.9 5.3.10", {"EF_IMSI"}),
    "5.6.1": {"EF_SUPI_NAI", *FOR_SUCI},
    **each("5.6.5 5.6.6", {"EF_SUPI_NAI", "EF_UST", *FOR_SUCI}),
    "13.4": {"EF_UMPC"},
    **each("15.1.1 15.1A.1 15.2.1 15.2A.1 15.2.5", {"EF_UST", "EF_5GS3GPPNSC", "EF_5GAUTHKEYS"}),
    "5.1.10": {"EF_UST", "EF_EPSLOCI"},
    **{name: {"EF_UST", "EF_EPSNSC"} for name in ("11.1", "11.4")},
}
NAMES = [name.removeprefix("31.121/") for name in built_in_ids() if name.startswith("31.121/")]


@cache
def variants(name):
    file = find_case(f"31.121/{name}")
    return [file.case(variant) for variant in file.variants]


def nibbles(text):
    return text.replace(" ", "").lower()


def start_of(case, file):
    return next(filter(None, map(case.card.read, find(file))))


def verdict_on(name, file, *records):
    (expectation,) = [
        e for e in variants(name)[0].expectations if name_of(e.path) == file and e.on_contents and not e.until
    ]
    initial = expectation.initial
    data = b"".join(bytes.fromhex(record).ljust(initial.record_length, b"\xff") for record in records)
    contents = Contents(data.ljust(len(initial.data), b"\xff"), initial.record_length)
    return compare(expectation, contents).verdict


@pytest.mark.parametrize("name", START)
def test_the_card_starts_with_the_printed_bytes(name):
    for case in variants(name):
        for file, printed in START[name].items():
            data = start_of(case, file).data
            pattern = Pattern(nibbles(printed)).filled(len(data), "f")
            assert pattern.mismatches(data.hex()) == [], file


@pytest.mark.parametrize(
    ("name", "service", "on"),
    [
        *((name, 85, False) for name in ("5.1.7", "5.1.9", "11.2")),
        *((f"7.3.{n}", 86, False) for n in range(3, 8)),
        *((f"7.4.{n}", 43, True) for n in (3, 4, 5)),
        *((f"7.4.{n}", 86, n == 3) for n in (3, 4, 5)),
        *((name, 42, True) for name in ("7.3.1", "7.3.2")),
        *((name, 125, name in ("5.3.3", "5.6.2")) for name in ("5.3.2", "5.3.3", "5.6.2", "5.6.6")),
        *(("15.2.4", service, service == 124) for service in (122, 123, 124)),
        *(("15.2.5", service, True) for service in (133, 136)),
        ("5.6.1", 130, True),
        ("7.4.6", 144, True),
    ],
)
def test_the_service_table_has_the_printed_bit(name, service, on):
    table = int.from_bytes(start_of(variants(name)[0], "EF_UST").data, "little")
    assert table >> (service - 1) & 1 == on


@pytest.mark.parametrize("name", NAMES)
def test_the_case_expects_the_printed_bytes_and_the_stated_reads(name):
    expectations = [e for case in variants(name) for e in case.expectations]
    found = {(name_of(e.path), *(p.nibbles for p in e.patterns)) for e in expectations if e.patterns}
    assert found == {
        (file, *map(nibbles, [printed] if isinstance(printed, str) else printed))
        for file, printed in RESULT.get(name, {}).items()
    }
    assert all(e.basis == "stated" for e in expectations if e.patterns)
    assert {name_of(e.path) for e in expectations if e.read and e.basis == "stated"} == READ.get(name, set())


@pytest.mark.parametrize(
    ("variant", "files"),
    [
        ("utran", "EF_Keys@g EF_KeysPS@g EF_FPLMN EF_LOCI EF_PSLOCI"),
        ("utran-cs", "EF_Keys@g EF_FPLMN EF_LOCI"),
        ("utran-ps", "EF_KeysPS@g EF_FPLMN EF_PSLOCI"),
        ("geran", "EF_FPLMN EF_LOCI EF_Keys"),
    ],
)
def test_a_variant_is_judged_only_by_the_files_of_its_own_domains(variant, files):
    (case,) = [case for case in variants("7.1.1") if case.variant == variant]
    found = [name_of(e.path) + (f"@{e.at}" if e.at else "") for e in case.expectations]
    assert sorted(found) == sorted(files.split())


@pytest.mark.parametrize(
    ("name", "records", "verdict"),
    [
        ("10.1.2", [f"A00D 8003 421680 {CSG_2} {CSG_8}"], "pass"),
        ("10.1.2", [CSG_8, f"A00D 8003 421680 {CSG_2}"], "pass"),
        ("10.1.2", [CSGS], "fail"),
        ("10.1.2", [CSG_8], "fail"),
        ("10.1.2", [f"A00D 8003 421680 {CSG_2}"], "fail"),
        ("10.1.3", [f"A01D 8003 421680 {CSG_2} {CSG_3} {CSG_4} {CSG_8}"], "pass"),
        ("10.1.3", [CSG_8, f"A01D 8003 421680 8106 0404 0000009F {CSG_3} {CSG_2}"], "pass"),
        ("10.1.3", [CSGS], "fail"),
        ("10.1.3", [f"A015 8003 421680 {CSG_2} {CSG_4} {CSG_8}"], "fail"),
        ("10.1.4", [CSGS], "pass"),
        ("10.1.4", [CSGS, f"A00D 8003 421680 {CSG_4}"], "fail"),
    ],
)
def test_the_csg_lists_may_stand_in_any_record_and_order(name, records, verdict):
    assert verdict_on(name, "EF_ACSGL", *records) == verdict


@pytest.mark.parametrize(("ksi", "verdict"), [("00", "pass"), ("01", "fail"), ("07", "fail")])
def test_the_5g_context_has_the_printed_key_set_identifier(ksi, verdict):
    record = f"A037 8001{ksi} 8120 {'5A' * 32} 820400000003 830400000002 840122 850122"
    assert verdict_on("15.2.1", "EF_5GS3GPPNSC", record) == verdict


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [(f"8020{'5A' * 32} 8120{'A5' * 32}", "pass"), (f"8020{'5A' * 32}", "fail"), ("FF", "fail")],
)
def test_both_5g_keys_must_be_stored(keys, verdict):
    assert verdict_on("15.1.1", "EF_5GAUTHKEYS", keys) == verdict


@pytest.mark.parametrize(
    ("name", "reference", "pin", "puk"),
    [
        ("6.1.1", 0x01, "32343638FFFFFFFF", "3133323433353436"),
        ("6.1.4", 0x81, "33353739FFFFFFFF", "3038393738363735"),
        ("6.1.8", 0x11, "32383339FFFFFFFF", "3032303330343035"),
        ("6.1.10", 0x07, "38363432FFFFFFFF", "3634353334323331"),
        ("6.1.13", 0x87, "39373533FFFFFFFF", "3537363837393830"),
    ],
)
def test_the_pins_are_the_printed_ones(name, reference, pin, puk):
    found = variants(name)[0].card.pins[reference]
    assert (found.value, found.puk, found.enabled) == (bytes.fromhex(pin), bytes.fromhex(puk), True)


COUNTS = "820400000003 830400000002 840122"
VALID, NO_KEY = f"A034 800100 8120 {'5A' * 32} {COUNTS}", f"A014 800100 8100 {COUNTS}"


@pytest.mark.parametrize("invalid", ["FF", VALID.replace("800100", "800107"), NO_KEY])
def test_each_way_to_invalidate_the_context_is_known(invalid):
    assert [verdict_on(name, "EF_EPSNSC", invalid) for name in ("11.1", "11.4")] == ["fail", "pass"]
    assert [verdict_on(name, "EF_EPSNSC", VALID) for name in ("11.1", "11.4")] == ["pass", "fail"]
