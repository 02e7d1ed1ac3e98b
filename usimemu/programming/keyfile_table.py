"""The rows of a key file, whatever saved it: its encoding, its separator and where its header is."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, product

from usimemu.coding.text import printable, quoted, sniff_encoding
from usimemu.errors import InputError
from usimemu.programming import workbook
from usimemu.programming.keyfile_columns import field_of

MAX_SIZE = 128 * 2**20  # about 280,000 rows of a sysmocom delivery
CODE_PAGE = "cp1252"  # for a file that is not Unicode and names no encoding
FORMULA_STARTS = ("=", "+", "-", "@", "'")  # text that starts so is written after an apostrophe

_TITLE_ROWS = 100
_LONGEST_LINE = 2**17
_COMMENT = ("#", '"#')
_SEPARATORS = ",;\t| "
_PADDING = re.compile(r'(?<=[^",;\t|\n ])" +(?=[,;\t|]|$)')  # it would count as text after a quotation mark
# The files that have no header, by their first row: that of pySim-prog --write-csv, and srsEPC's user_db.csv.
_HEADERLESS = {
    r".*,\d{18,20},\d{3},\d{2,3},\d{6,15},[0-9a-f]*,[0-9a-f]{32},[0-9a-f]{32}\s*": (
        "name,iccid,mcc,mnc,imsi,smsp,ki,opc"
    ),
    r"[^,]*,(mil|xor),[^,]*,[^,]*,opc?,.*": "UE,Auth,IMSI,Ki,OP_Type,OP/OPc,AMF,SQN,QCI,IP_alloc",
}


@dataclass(frozen=True)
class Table:
    """A key file's text, and the place of its header."""

    source: str
    text: bytes = field(repr=False)  # UTF-8: one rare letter would make a str four times as large
    separator: str = ","
    headings: tuple[str, ...] = ()
    lines_above: int = 0  # title rows and the header; with none, any line may be a comment
    encoding_is_assumed: bool = False

    def rows(self, start: tuple[int, int] | None = None) -> Iterator[tuple[int, int, list[str]]]:
        """Each row that is not empty, after its line's number and its offset. Those two can be a `start`."""
        stream, first = io.BytesIO(self.text), self.lines_above + 1
        if start:
            first = start[0]
            stream.seek(start[1])
        lines = islice(self._lines(stream), 0 if start else self.lines_above, None)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        number, offset = start or (first, sum(map(len, islice(io.BytesIO(self.text), self.lines_above))))
        try:
            for cells in reader:
                stripped = [cell.strip() for cell in cells]
                if any(stripped):
                    yield number, offset, stripped
                number, offset = first + reader.line_num, stream.tell()
        except csv.Error:
            raise InputError(
                f"{self.source}, row {number}: a quotation mark is not closed, or stands inside a value"
            ) from None

    def first_lines(self) -> list[str]:
        return [line.rstrip("\n") for line in islice(self._lines(io.BytesIO(self.text)), _TITLE_ROWS)]

    def _lines(self, stream: io.BytesIO) -> Iterator[str]:
        while raw := stream.readline(_LONGEST_LINE):
            if len(raw) == _LONGEST_LINE:
                raise InputError(
                    f"{self.source} has a line of over {_LONGEST_LINE} bytes, and so is no key file"
                )
            line = raw.decode()
            if self.separator == " ":
                line = line.replace("\t", " ").replace("\xa0", " ")
            if self.headings and not self.lines_above and line.startswith(_COMMENT):
                line = "\n"
            yield _PADDING.sub('"', line) if '" ' in line else line


def unguarded(cell: str, *, is_number: bool) -> str:
    """A cell without what keeps it text in a spreadsheet: `="0012"` and `'0012`."""
    if is_number and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and (is_number or cell[1:].startswith(FORMULA_STARTS)):
        return cell[1:]
    return cell


def open_table(data: bytes, source: str, encoding: str | None) -> Table:
    if data.startswith(workbook.MARKS):
        found = {
            name: _with_header(Table(source, text))
            for name, text in workbook.sheets(data, source, MAX_SIZE).items()
        }
    else:
        text, is_assumed = _as_utf8(data, source, encoding)
        found = {"": _with_header(Table(source, text, encoding_is_assumed=is_assumed))}
    tables = {printable(name): table for name, table in found.items() if table}
    if len(tables) > 1:
        raise InputError(
            f"{source} has cards on several sheets ({', '.join(tables)}); save the one to use alone"
        )
    if not tables:
        raise InputError(
            f"{source} has no header row that names an ICCID or IMSI column; "
            "its first row should be like ICCID,IMSI,Ki,OPC,ADM1"
        )
    return tables.popitem()[1]


def _with_header(table: Table) -> Table | None:
    """The header is the row that names the most columns; a title may mention the ICCID too."""
    lines = table.first_lines() or [""]
    first = next((line for line in lines if line.strip() and not line.startswith(_COMMENT)), "")
    for (pattern, headings), separator in product(_HEADERLESS.items(), _SEPARATORS.strip(" ")):
        cells = _cells(first[:1000], separator)
        if len(cells) > 1 and re.fullmatch(pattern, ",".join(cells), re.IGNORECASE):
            return replace(table, separator=separator, headings=tuple(headings.split(",")))
    declared = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)
    separators = dict.fromkeys((declared[1] if declared and declared[1] != '"' else "") + _SEPARATORS)
    best, found = (0, 0), None
    for number, line in enumerate(lines, 1):
        for separator in separators:
            cells = _cells(line, separator)
            fields = {field_of(heading) for heading in cells} - {None}
            # Any sentence has spaces, so they separate only where nothing else does.
            rank = (0 if len(fields) < 2 else 1 if separator == " " else 2), len(fields)
            if rank > best and fields & {"iccid", "imsi"} and (rank[0] or separator != " "):
                best, found = rank, replace(table, separator=separator, headings=cells, lines_above=number)
    return found


def _cells(line: str, separator: str) -> tuple[str, ...]:
    if separator == " ":  # `Ki (hex)` is one heading
        return tuple(cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^()\[\]]*[)\]])?', line))
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return ()
    headings = [cell.strip() for cell in cells]
    while headings and not headings[-1]:
        headings.pop()
    return tuple(headings)


def _as_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, bool]:
    """The text with newlines for line ends, and whether its encoding had to be assumed."""
    sniffed, is_assumed = sniff_encoding(data), False
    try:
        text = _recoded(data, encoding or sniffed, "strict")
    except LookupError:
        raise InputError(f"there is no encoding {quoted(encoding or '')}; name one such as cp1251") from None
    except UnicodeError:
        if encoding or sniffed != "utf-8-sig":
            raise InputError(f"{source} is cut short, or is not {encoding or sniffed} text") from None
        text, is_assumed = _recoded(data.removeprefix(b"\xef\xbb\xbf"), CODE_PAGE, "replace"), True
    if b"\0" in text:
        raise InputError(f"{source} is not a text file; a key file is CSV in UTF-8, UTF-16 or a code page")
    return text.rstrip(b"\x1a"), is_assumed  # old Windows tools end a file with Ctrl-Z


def _recoded(data: bytes, encoding: str, errors: str) -> bytes:
    reader, text = io.TextIOWrapper(io.BytesIO(data), encoding, errors), io.BytesIO()
    while piece := reader.read(2**20):
        # Files that were joined have a byte-order mark in the middle.
        text.write(piece.replace("\ufeff", "").replace("\u200b", "").encode())
    return text.getvalue()
