"""The logical tests of TS 51.017 V4.2.0, clauses 6.3 to 6.8, on a pure SIM and on a UICC's SIM."""

import re

import pytest

from support.sim_steps import PATHS, Sim

pytestmark = pytest.mark.parametrize("base", ["gsm-sim", "default"])

ADN = "  DF_TELECOM/EF_ADN: {records: 4, hex: [10, 20, E0, F0]}\n"
ACM = "  DF_GSM/EF_ACM: {records: 3, hex: ['010101', '020202', '030303']}\n"
SOUGHT = "a0a1a21112131415161718191a1b1c1d"
KC = "a1a2a3a4a5a6a7a8a9"
RUN = "a088000010 000102030405060708090a0b0c0d0e0f"
CLOSED = "verify; IMSI; byte 12 >00; rehabilitate; LOCI; byte 12 >00; rehabilitate"
OPEN = "LOCI; byte 12 >01; IMSI; byte 12 >01"

# By clause: the files that it starts with, and its procedure.
PROCEDURES = {
    "6.3.2": ("", "a0a40000027f20 >9f..; reset; a0a40000027f10 >9f.."),
    "6.3.4": (
        "",
        "GSM; a0f2000006 >.{8}7f20 9000; a0b0000001 >9400; LP; byte 6 >05; a0f2000006 >.{8}7f20 9000",
    ),
    "6.4.2": (
        "",
        """ICCID; a0b0000001 >98 9000; ADN; read 1 >9804; verify; read 1; invalidate >9804; verify 2
        invalidate; ICCID; a0d600000198 >9804""",
    ),
    "6.6.1": (
        "",
        """adm; GSM; verify; a0a40000026f7e >9f0f; a0c000000f >.{30}9000; a0b0000002 >....9000
        invalidate; rehabilitate""",
    ),
    "6.6.2.1": (
        ACM,
        """GSM; byte 5 >7f; byte 6 >20; byte 7 >02; byte 13 >09; byte 14 >[0-7].; byte 19 >83; byte 20 >8a
        byte 21 >83; byte 22 >8a; MF; byte 7 >01; verify wrong >9804; GSM; byte 19 >82; disable; GSM
        byte 14 >[89a-f].; byte 19 >83; TELECOM; enable; ADN; byte 6 >3a; byte 9 >11; byte 11 >22; byte 12 >01
        byte 14 >01; byte 15 >1e; verify 2; invalidate; ADN; byte 12 >00; rehabilitate
        ACM; byte 14 >03; read current >010101 9000""",
    ),
    "6.6.2.2": (
        "",
        """GSM; a0f2000016 >.{8}7f2002.{10}09[0-7].{9}838a838a 9000; MF; a0f2000007 >.{8}3f0001 9000
        verify wrong >9804; GSM; chv >on2/10; disable; GSM; chv >off3/10""",
    ),
    "6.6.2.3": (
        f"  DF_GSM/EF_Kc: {{hex: {KC}}}",
        f"""KC; a0b0000009 >9804; verify; a0b0000009 >{KC}9000; a0b0000001 >a1 9000; a0b0000108 >{KC[2:]}9000
        a0b000000a >670[09]; a0b0000a01 >6b..; a0b0000505 >6[7b]..""",
    ),
    "6.6.2.4": (
        "  DF_GSM/EF_Kc: {hex: FFFFFFFFFFFFFFFFFF}",
        f"""KC; a0d6000009{KC} >9804; verify; a0b0000009 >f{{18}}9000; a0d6000009{KC}; a0b0000009 >{KC}9000
        a0d6000001e4; a0b0000009 >e4{KC[2:]}9000; a0d6000101e5; a0b0000009 >e4e5{KC[4:]}9000""",
    ),
    "6.6.2.5 absolute": (
        ADN + ACM,
        """ADN; read 1 >9804; verify; read 1 >10.*; ADN; read next; read 2 >20.*; read current >10.*
        read next >20.*; read last >f0.*; read last+1 >9402; read current >20.*
        ACM; read current >01.*; read 3 >03.*; read last+1 >9402; read current >01.*""",
    ),
    "6.6.2.5 relative": (
        ADN + ACM,
        """verify; ADN; read next >10.*; read current >10.*; read =ff02 >20.*9000; read current >20.*
        ADN; read previous >f0.*; read next >9402; read current >f0.*; read =ff03 >e0.*9000
        ADN; read next; read previous >9402; read current >10.*
        ACM; read previous >03.*; read current >03.*; read next >01.*; read current >01.*""",
    ),
    "6.6.2.6 absolute": (
        ADN + ACM,
        """ADN; update 1 c1 >9804; verify; verify 2; update 1 c2; read 1 >(c2)+9000; ADN
        update next d0; update 2 c3
        read 2 >(c3)+9000; update current c4; read 1 >(c4)+9000; update next c5; read 2 >(c5)+9000
        update last c7; read last >(c7)+9000; update last+1 c8 >9402; update current c9; read 2 >(c9)+9000
        ACM; update current ca >6b..; update 3 cb >6b..""",
    ),
    "6.6.2.6 relative": (
        ADN + ACM,
        """verify; verify 2; ADN; update next c2; read 1 >(c2)+9000; update current c3; read 1 >(c3)+9000
        update =ff02 c4; read 2 >(c4)+9000; update current c5; read 2 >(c5)+9000
        ADN; update previous c6; read last >(c6)+9000; update next c7 >9402; update current c8
        read last >(c8)+9000; update =ff03 c9; read last-1 >(c9)+9000
        ADN; update next ca; update previous cb >9402; update current cc; read 1 >(cc)+9000
        ACM; update previous cd; read 1 >(cd)+9000; update next c2 >6b..""",
    ),
    "6.6.2.7": (
        f"  DF_TELECOM/EF_ADN: {{hex: [{SOUGHT}, a0a1a221]}}",
        f"""ADN; seek 00 a0 >9804; verify; seek 00 a0 >9000; ADN; seek 10 a0 >01 9000; seek 10 a0a1a2 >01 9000
        seek 11 a0a1a2 >02 9000; seek 13 {SOUGHT} >01 9000; seek 12 a0a1a2 >02 9000
        ADN; seek 12 a0a1a2 >01 9000; ADN; seek 13 a0a1a2 >02 9000; read current >a0a1a221.*
        seek 10 a1a2111213 >9404; read current >a0a1a221.*; ADN; seek 10 {"ff" * 31} >67..""",
    ),
    "6.6.2.8": (
        "  DF_GSM/EF_ACM: {records: 2, hex: ['000001', '000001']}",
        """ACM; a032000003000002 >9804; verify; a032000003000003 >9f06; a0c0000006 >000004000003 9000
        a032000003010200; a0c0000006 >010204010200 9000; read 1 >010204 9000; a032000003ff0000 >9850
        a03200000300fffd; a0c0000006 >02020100fffd 9000""",
    ),
    "6.6.2.9": (
        "",
        """KC; a0b0000002 >9804; verify; a0b0000002; verify wrong >9804; chv >on2/10; verify; chv >on3/10
        verify wrong >9804; verify wrong >9804; reset; verify wrong >9840; reset; verify >9840
        KC; a0b0000002 >9804; unblock; disable; reset; KC; a0b0000002; verify >9808""",
    ),
    "6.6.2.10": (
        "",
        """change wrong 33333333 >9804; chv >on2/10; change 00000000 33333333; chv >on3/10
        change 00000000 55555555 >9804; change 55555555 33333333 >9804; reset; change 00000000 55555555 >9840
        reset; change 33333333 55555555 >9840; unblock 13243546 55555555; disable 55555555; reset
        change 55555555 77777777 >9808; enable 55555555""",
    ),
    "6.6.2.11": (
        "",
        """LOCI; a0b0000002 >9804; disable wrong >9804; a0b0000002 >9804; chv >on2/10; disable; chv >off3/10
        enable; a0b0000002; disable wrong >9804; disable wrong >9804; reset; disable wrong >9840; reset
        disable >9840; unblock; disable; disable >9808""",
    ),
    "6.6.2.12": (
        "",
        """disable; reset; LOCI; a0b0000002; enable wrong >9804; a0b0000002; chv >off2/10; enable; chv >on3/10
        reset; LOCI; a0b0000002 >9804; disable; enable wrong >9804; enable wrong >9804; reset
        enable wrong >9840; reset; enable >98(40|08); unblock; enable >9808""",
    ),
    "6.6.2.13": (
        "",
        """KC; verify; unblock wrong 00000000 >9804; chv >on3/9; disable; unblock wrong 00000000 >9804
        chv >off3/8; unblock; chv >on3/10; verify wrong >9804; reset; unblock; chv >on3/10; KC; a0b0000002""",
    ),
    "6.6.2.13 blocking": (
        "",
        "unblock wrong 00000000 >9804;" * 9 + "reset; unblock wrong 00000000 >9840; unblock >9840",
    ),
    "6.6.2.14": (
        "",
        """LOCI; invalidate >9804; adm; verify; LOCI; byte 12 >01; invalidate; LOCI; byte 12 >00; verify
        a0d6000001c1 >9810; a0b0000001 >9810; rehabilitate""",
    ),
    "6.6.2.15": (
        "  DF_GSM/EF_LOCI: {active: no}",
        """LOCI; rehabilitate >9804; adm; verify; LOCI; byte 12 >00; rehabilitate; LOCI; byte 12 >01
        a0d6000001d1""",
    ),
    "6.6.2.16": (
        "",
        f"GSM; {RUN} >9804; reset; verify; {RUN} >9408; GSM; {RUN} >9f0c; a0c000000c >.{{24}}9000",
    ),
    "6.6.2.17": ("", "sleep >9000"),
    "6.6.2.18": ("", "a0c0000008 >.{8}3f00.{4}9000; a0f2000016; a0c0000005 >6f.."),
    "6.6.4.1": (
        "",
        """verify; a0a40000027f20 >9f16; a0c0000016 >.*9000; a0b0000001 >9400; ADN; update previous e1
        update next e2 >9402; a0b0000001 >9408; verify wrong >9804; enable >9808; verify wrong >9804
        verify wrong >9840; a0dc010401e3 >67..|9804; update =0044 e4 >6b00|9804; a01e000000 >6d00
        a0c0000001 >6f..""",
    ),
    "6.8.1": (
        "  DF_TELECOM/EF_ADN: {active: no}",
        f"""{CLOSED}; ADN; verify 2; rehabilitate; SST; adm; a0d6000001f7; reset; {CLOSED}
        SST; adm; a0d6000001f3; reset; {CLOSED}; SST; adm; a0d6000001ff; reset; {OPEN}
        SST; adm; a0d6000001df; ADN; verify 2; invalidate; reset; {OPEN}""",
    ),
}

# TS 51.011 10. Each file's identifier, structure (T, L or C), least size or record length (= if fixed),
# and the levels for READ, UPDATE, REHABILITATE and INVALIDATE: 0 always, 1 and 2 the CHVs, 4 ADM, F never.
FILES = {
    "3f00": "2fe2 T=10 0f44, 2f05 T2 0144",
    "3f00 7f20": """
        6f05 T1 0144, 6f07 T=9 1414, 6f20 T=9 1144, 6f30 T24 1144, 6f31 T=1 1444, 6f37 T=3 1[12]44,
        6f38 T2 1444, 6f39 C=3 1[12]44, 6f3e T1 1444, 6f3f T1 1444, 6f46 T=17 0444, 6f41 T=5 1[12]44,
        6f45 T2 1144, 6f74 T=16 1144, 6f78 T=2 1444, 6f7b T=12 1144, 6f7e T=11 1114, 6fad T3 0444,
        6fae T=1 0444, 6fb1 T4 1444, 6fb2 T=7 1444, 6fb3 T4 1444, 6fb4 T=7 1444, 6fb5 T=2 1444,
        6fb6 T=1 1144, 6f48 T2 1444, 6fb7 T3 0444, 6f50 T4 1144, 6f2c T=16 1144, 6f32 T6 1444, 6f51 L1 1444,
        6f52 T=9 1144, 6f53 T=14 1144, 6f54 T1 4444, 6f60 T40 1144, 6f61 T40 1444, 6f62 T5 1444,
        6f63 T2 1144, 6f64 T=1 1444, 6fc5 L3 0444, 6fc6 L8 0444, 6fc7 L14 1[14]44, 6fc9 L4 1[14]44,
        6fca L5 1144, 6fcb L=16 1144, 6fc8 L=13 1[14]44, 6fcc L=13 1144, 6fcd T1 1444, 6fce L4 1144,
        6fcf L2 1144, 6fd0 T1 1444, 6fd1 L1 1144, 6fd2 T1 1[12]44""",
    "3f00 7f20 5f70": "4f30 T1 1444, 4f31 L10 1144",
    "3f00 7f20 5f3c": "4f40 T1 1444, 4f41 L11 1444, 4f42 L11 1444, 4f43 L13 1444",
    "3f00 7f10": """
        6f3a L14 1122, 6f3b L14 1244, 6f3c L=176 1144, 6f3d L=14 1144, 6f4f L15 1144, 6f40 L14 1144,
        6f42 L28 1144, 6f43 T2 1144, 6f44 C14 1144, 6f49 L14 1444, 6f4a L=13 1144, 6f4b L=13 1244,
        6f4c L=13 1444, 6f4d L15 1222, 6f4e L=13 1244, 6f47 L=30 1144, 6f58 L1 1444""",
    "3f00 7f10 5f50": "4f20 L10 1444",
}
WITH_BARRING = "  DF_TELECOM/EF_BDN:\n  DF_TELECOM/EF_CMI:\n"


@pytest.mark.parametrize("clause", PROCEDURES)
def test_procedure(base, clause):
    files, script = PROCEDURES[clause]
    Sim(base, files).run(script)


def test_each_file_has_its_type_structure_size_and_access(base):
    """6.3.1.1, 6.3.3, 6.6.3 and 6.7."""
    sim = Sim(base, WITH_BARRING).run("verify; adm")
    for directory, rows in FILES.items():
        for fid, shape, levels in map(str.split, rows.split(",")):
            sim.select(*directory.split())
            assert sim.header[6] == (1 if directory == "3f00" else 2)
            assert sim.select(fid).startswith("9f"), fid
            header, size, unit = sim.header, int.from_bytes(sim.header[2:4], "big"), sim.header[14]
            assert (header[4:6].hex(), header[6], header[13]) == (fid, 4, {"T": 0, "L": 1, "C": 3}[shape[0]])
            assert re.fullmatch(levels, bytes([header[8], header[10]]).hex()), fid
            least = int(shape.lstrip("TLC="))
            assert (unit or size) == least if "=" in shape else (unit or size) >= least, fid
            if shape[0] == "T":
                assert unit == 0
                sim.run(f"a0b00000{size:02x} >.{{{2 * size}}}9000; a0b00001{size:02x} >6[7b]..")
            else:
                assert size % unit == 0
                sim.run("read 1; read last; read last+1 >9402")


def test_each_valid_selection_of_ts_51_011_table_6(base):
    """6.3.4, steps h to l."""
    valid = {
        "MF": "TELECOM GSM ICCID",
        "TELECOM": "MF GSM ADN",
        "GSM": "MF TELECOM LP IMSI",
        "ICCID": "MF TELECOM GSM",
        "ADN": "MF TELECOM GSM",
        "LP": "MF TELECOM GSM IMSI",
        "IMSI": "MF TELECOM GSM LP",
    }
    sim = Sim(base)
    for last, others in valid.items():
        for other in others.split():
            assert sim.run(last).select(PATHS[other][-4:]).startswith("9f"), (last, other)


def test_a_directory_counts_its_children_and_a_sim_uses_no_reserved_identifier(base):
    """6.3.5, and bytes 15 and 16 in 6.6.2.1 and 6.6.2.2."""
    sim = Sim(base, WITH_BARRING)
    for directory, high in (("3f00", "2f"), ("3f00 7f20", "6f"), ("3f00 7f10", "6f")):
        found = {2: set(), 4: set()}
        for fid in (
            f"{first}{n:02x}" for first in (high, "7f" if high == "2f" else "5f") for n in range(256)
        ):
            if sim.select(*directory.split(), fid).startswith("9f"):
                found[sim.header[6]].add(fid)
        sim.select(*directory.split())
        assert (sim.header[14], sim.header[15]) == (len(found[2]), len(found[4]))
        if base == "gsm-sim":  # a UICC has the further files of TS 102 221 and TS 31.102
            assert found[4] == {row.split()[0] for row in FILES[directory].split(",")}
