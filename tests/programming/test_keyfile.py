import tracemalloc
import zipfile
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

from usimemu.coding.identities import Iccid, Imsi
from usimemu.errors import InputError
from usimemu.programming import keyfile
from usimemu.programming.keyfile import parse_key_file, read_key_file
from usimemu.programming.subscriber import Subscriber

K = "465B5CE8B199B49FAA5F0A2EE238A6BC"
OPC = "CD63CB71954A9F4E48A5994E37A02BAF"
HEADER = "IMSI,ICCID,ACC,PUK1,Ki,OPC,ADM1,name\n"
FIRST = f"001010000000101,8988211000000467343,0002,11111111,{K},{OPC},05538407,Télécom\n"
SECOND = f"001010000000102,8988211320300000028,0004,22222222,{OPC},{K},67225880,Lab\n"
TEXT = HEADER + FIRST + SECOND
ROWS = [line.split(",") for line in TEXT.splitlines()]
h = bytes.fromhex
EXPECTED = [
    Subscriber(
        Iccid("8988211000000467343"),
        Imsi("001010000000101"),
        h(K),
        opc=h(OPC),
        acc=h("0002"),
        spn="Télécom",
        adm=b"05538407",
    ),
    Subscriber(
        Iccid("8988211320300000028"),
        Imsi("001010000000102"),
        h(OPC),
        opc=h(K),
        acc=h("0004"),
        spn="Lab",
        adm=b"67225880",
    ),
]


def parse(text, **options):
    return parse_key_file(text.encode() if isinstance(text, str) else text, "keys.csv", **options)


def joined(cell, separator=","):
    return "\n".join(separator.join(cell.format(value) for value in row) for row in ROWS)


FORMS = {
    "plain": TEXT,
    "lower case": HEADER.lower() + FIRST + SECOND,
    "pySim's names": "imsi,iccid,acc,puk1,ki,opc,pin_adm,name\n" + FIRST + SECOND,
    "another order": "\n".join(",".join(reversed(row)) for row in ROWS),
    "semicolons": TEXT.replace(",", ";"),
    "tabs": TEXT.replace(",", "\t"),
    "spaces": TEXT.replace(",", " "),
    "aligned": "The ICCID and IMSI of each card\n" + joined("{:34}", " \t").replace("Ki ", "Ki (hex)"),
    "headings with notes": "IMSI (15 digits),ICCID no.,ACC [hex],PUK1,Ki_128bit,OPc (hex),ADM1 key,name\n"
    + FIRST
    + SECOND,
    "quoted": joined('"{}"'),
    "padded": joined(" {}\u00a0 "),
    "quoted and padded": joined(' "{}" '),
    "trailing separators": TEXT.replace("\n", ",,\n"),
    "CR LF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "sep line": "sep=:\n" + TEXT.replace(",", ":"),
    "titles": 'Order 7; "rush\nICCID,list\n\n' + TEXT,
    "empty rows": HEADER + "\n,,,,,,,\n" + FIRST + " \n" + SECOND + "\n\n",
    "remarks": HEADER + FIRST + "# spare, do not use\n" + SECOND + "2 cards,,,,,,,\n",
    "two files joined": "\ufeff" + HEADER + FIRST + "\ufeff" + HEADER + SECOND,
    "spaced hex": TEXT.replace(K, h(K).hex(" ")),
    "kept as text": TEXT.replace("05538407", "'05538407").replace(",0002,", ',"=""0002""",'),
    "ICCID with F": TEXT.replace("467343", "467343F"),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_subscribers(form):
    assert [row.subscriber for row in parse(FORMS[form]).rows] == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8988211320300000028", "8.98821E+18", r"row 3, column 2 \(ICCID\).*spreadsheet"),
        ("8988211320300000028", "8988211320300000000", r"row 3, column 2 \(ICCID\).*rounded"),
        ("8988211320300000028", "8988211000000467343F", r"row 3, column 2 \(ICCID\).*duplicate of row 2"),
        ("001010000000102", "1010000000102", r"row 3, column 1 \(IMSI\).*leading zero"),
        ("05538407", "5538407", r"row 2, column 7 \(ADM1\).*leading zero"),
        (",0004,", ",4,", r"row 3, column 3 \(ACC\).*leading zero"),
        (f"{K},{OPC}", f"{K[:-1]},{OPC}", r"row 2, column 5 \(Ki\).*31 characters"),
        (",22222222", "", r"row 3, column 8 \(name\).*7 values"),
        (",Lab", ",Lab,two", "row 3, column 9.*9 values"),
        (",Lab", ',"Lab', "row 3.*quotation mark"),
        ("001010000000102,8988211320300000028", ",", "row 3.*neither an ICCID nor an IMSI"),
        ("PUK1", "pin_adm", r"row 1: column 4 \(pin_adm\) and column 7 \(ADM1\)"),
        ("OPC", "OP/OPc", "row 1, column 6.*OP or OPc"),
        (HEADER, "", "no header row"),
        ("Ki", "Ki (encrypted)", r"row 2, column 5 \(Ki \(encrypted\)\): this looks like a key"),
        ("OPC", "secret", "row 2, column 6.*looks like a key.*--ignore-column 6"),
        ("Ki", "", "row 2, column 5.*looks like a key"),
        ("ADM1", "ADM1 for tests", "row 2, column 7.*looks like a key"),
        ("8988211320300000028", "89882113203000000280001", "row 3.*23 characters; expected 18 to 20 digits$"),
    ],
)
def test_damage_is_refused_with_its_place_and_without_secrets(old, new, message):
    with pytest.raises(InputError, match="^keys.csv.*" + message) as caught:
        parse(TEXT.replace(old, new))
    assert not any(secret in str(caught.value).upper() for secret in (K[:8], OPC[:8], "5538407", "67225880"))


def test_op_and_opc_must_agree():
    text = f"Title\n\niccid,ki,op,opc\n8988211000000467343,{K},{{}},{OPC}\n"
    assert parse(text.format("cdc202d5123e20f62b6d676ac72cb318")).rows[0].number == 4
    with pytest.raises(InputError, match=r"row 4, column 4 \(opc\): OP and OPc disagree"):
        parse(text.format(K))


def test_a_short_imsi_needs_its_mcc():
    assert parse("imsi,mcc\n24608135793,246\n").by_imsi(Imsi("24608135793")).number == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no header"),
        (b"PK\x03\x04...", "workbook"),
        (b"abc\0", "not a text"),
        (b"\xff\xfea", "cut short"),
    ],
)
def test_other_files_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        parse(data)


def test_an_assumed_code_page_is_noted_and_can_be_named():
    assert "row 2 was read as Western European" in parse(TEXT.encode("cp1252")).notes[0]
    named = parse(TEXT.replace("Télécom", "Сеть").encode("cp1251"), encoding="cp1251")
    assert (named.rows[0].subscriber.spn, named.notes, named.ignored_columns) == ("Сеть", (), ("PUK1",))
    with pytest.raises(InputError, match="no encoding"):
        parse(TEXT, encoding="klingon")


@pytest.mark.parametrize(("name", "encoding"), [("Сеть", "cp1251"), ("网络", "gbk"), ("テスト", "cp932")])
def test_another_code_page_is_not_guessed_at(name, encoding):
    data = TEXT.replace("Télécom", name).encode(encoding)
    with pytest.raises(InputError, match=r"row 2, column 8 \(name\).*save the file as UTF-8"):
        parse(data)
    assert len(parse(data.replace(b"name", b"comment")).rows) == 2


def test_what_pysim_prog_writes_has_no_header():
    (row,) = parse(f"Magic,8988211000000467343,001,01,001010000000101,{'ff' * 28},{K},{OPC}\r\n").rows
    assert (row.number, row.subscriber.spn, row.subscriber.mnc, row.subscriber.k) == (1, "Magic", "01", h(K))


@pytest.mark.parametrize(
    ("in_file", "on_card", "found"),
    [
        ("8988211000000467343", "8988211000000467343", True),
        ("898821100000046734", "8988211000000467343", True),
        ("8988211000000467343", "898821100000046734", True),
        ("898821100000046734", "8988211000000467344", False),
        ("8988211000000467343", "8988211000000467344", False),
        ("8988211000000467343", "", False),
        ("8988211000000467343", "89882110000004673AB", False),
    ],
)
def test_a_card_is_found_with_or_without_its_check_digit(in_file, on_card, found):
    assert bool(parse(f"iccid,adm1\n{in_file},55538407").by_iccid(Iccid(on_card))) == found


def test_a_shared_imsi_finds_no_row():
    keys = parse(TEXT.replace("0000102", "0000101"))
    assert "rows 2 and 3 have the same IMSI" in keys.notes[0]
    assert keys.by_imsi(Imsi("001010000000102")) is None
    with pytest.raises(InputError, match="rows 2 and 3 both fit"):
        keys.by_imsi(Imsi("001010000000101"))


def test_pysims_own_files(shared):
    lab = read_key_file(shared / "data/key-csv/pysim-lab-adm.csv")
    assert len(lab.rows) == 6
    assert lab.by_iccid(Iccid("8988219000000117833")).subscriber.adm == h("CAE743DB9C5B5A58")
    provider = read_key_file(shared / "data/key-csv/pysim-card-key-provider.csv")
    assert provider.by_imsi(Imsi("901700000000003")).subscriber.k == b"\xaa" * 16


def test_progress_is_reported():
    calls = []
    text = "imsi\n" + "".join(f"00101{number:010}\n" for number in range(2500))
    parse(text, progress=lambda *counts: calls.append(counts))
    assert calls == [(1001, 2501), (2001, 2501), (2501, 2501)]


def test_a_file_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(keyfile, "MAX_SIZE", 100)
    (tmp_path / "keys.csv").write_bytes(TEXT.encode())
    with pytest.raises(InputError, match="limit"):
        read_key_file(tmp_path / "keys.csv")


@given(st.integers(0, len(TEXT)), st.binary(max_size=3))
def test_stray_bytes_never_give_a_card_another_adm_key(place, noise):
    data = TEXT.encode()
    try:
        keys = parse(data[:place] + noise + data[place:])
    except InputError as error:
        assert str(error).startswith("keys.csv")
    else:
        for expected in EXPECTED:
            row = keys.by_iccid(expected.iccid)
            assert row is None or row.subscriber.adm in (expected.adm, None)


def test_a_column_can_be_left_out_and_the_vendors_other_keys_need_not_be(tmp_path):
    (tmp_path / "keys.csv").write_text(
        f"ICCID,KIC1,KID_2,EID,ADM 2,spare\n8988211000000467343{f',{K}' * 5}\n"
    )
    assert read_key_file(tmp_path / "keys.csv", ignore=["Spare"]).ignored_columns[-1] == "spare"
    for ignore, words in (([], "column 6 .spare.: this looks"), (["spar"], "did you mean 'spare'")):
        with pytest.raises(InputError, match=words):
            read_key_file(tmp_path / "keys.csv", ignore=ignore)


def test_srsepcs_user_db():
    text = '# Kept as "Name,Auth,IMSI,Key,OP_Type,OP/OPc,AMF,SQN,QCI,IP_alloc"\n#\n' + "".join(
        f"{name},{auth},00101000000000{n},{K},{kind},{OPC},8000,000000001234,7,dynamic\n"
        for n, (name, auth, kind) in enumerate([("a", "mil", "op"), ("#b", "mil", "op"), ("c", "xor", "opc")])
    )
    assert [(row.number, row.subscriber) for row in parse(text).rows] == [
        (3, Subscriber(imsi=Imsi("001010000000000"), k=h(K), op=h(OPC), algorithm="milenage")),
        (5, Subscriber(imsi=Imsi("001010000000002"), k=h(K), opc=h(OPC), algorithm="xor")),
    ]


def zipped(parts):
    with zipfile.ZipFile(data := BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def xlsx(rows):
    """ECMA-376's least workbook. An int is a number cell."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        return (
            f"<c><v>{value}</v></c>"
            if isinstance(value, int)
            else f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        )

    sheet = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="a" Type="' + kind + '/{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook xmlns:r="{kind}">'
            '<sheets><sheet name="A" r:id="a"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": link.format("worksheet", "worksheets/a.xml"),
            "xl/worksheets/a.xml": f"<worksheet><sheetData>{sheet}</sheetData></worksheet>",
        }
    )


def ods(rows):
    def cell(value):
        kind = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    sheet = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:body><table:table table:name="A">{sheet}</table:table></office:body>',
        }
    )


@pytest.mark.parametrize("saved", [xlsx, ods])
def test_a_workbook_is_read_unless_a_number_has_lost_digits(saved):
    def with_number(row, column):
        rows = [["Order 7"], *map(list, ROWS)]
        rows[row][column] = int(rows[row][column])
        return parse(saved(rows))

    assert [row.subscriber for row in with_number(3, 6).rows] == EXPECTED
    for place, words in (
        ((3, 1), r"row 4, column 2 \(ICCID\).*loses digits"),
        ((2, 6), "row 3.*leading zero"),
    ):
        with pytest.raises(InputError, match=words):
            with_number(*place)


@pytest.mark.parametrize(
    "cell", [b'<c t="e"><f>B9</f><v>#N/A</v></c>', b"<c><f>B9</f><v></v></c>", b'<c s="0"><f>B9</f></c>']
)
def test_a_formula_without_a_result_is_not_taken_for_an_empty_cell(cell):
    def read(heading, cell):
        return parse(xlsx([["IMSI", heading], ["001010000000001", cell]])).rows[0].subscriber

    with pytest.raises(InputError, match=r"row 2, column 2 \(Ki\)"):
        read("Ki", cell)
    assert read("Remark", cell).k is read("Ki", b'<c t="str"><f>B9</f><v></v></c>').k is None


def test_memory_follows_the_files_size_and_not_its_rows():
    data = b"iccid,adm1\n" + b"".join(b"8988211%011d7,55538407\n" % number for number in range(10_000))
    tracemalloc.start()
    keys = parse(data)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(keys.rows) == 10_000 and held < 3 * len(data)
