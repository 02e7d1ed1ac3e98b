"""The sheets of an xlsx, xls or ods workbook, each as the CSV that keeps all its digits."""

from __future__ import annotations

import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from usimemu.errors import InputError

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how a workbook starts
_EXACT = 10**15  # a spreadsheet keeps 15 digits of a number
_MOST_CELLS = 10**7  # of a sheet, empty ones included
# The library reads a formula that failed, or was never worked out, as an empty cell, and so as no key.
_FORMULA, _FAILED = rb"<f[^<>]*>(?:[^<>]*</f>)?", rb'<c\1 t="str"><v>#VALUE!</v></c>'
_FAILED_FORMULAS = {
    rb'<c( r="\w+")?[^<>]* t="e"[^<>]*>(?:%s)?<v>[^<>]*</v></c>' % _FORMULA: _FAILED,
    rb'<c( r="\w+")?(?![^<>]* t="str")[^<>]*>%s(?:<v ?/>|<v></v>)?</c>' % _FORMULA: _FAILED,
    rb'string-value="" calcext:value-type="error"': rb'string-value="#VALUE!"',
}


def sheets(data: bytes, source: str, limit: int) -> dict[str, bytes]:
    """Each sheet's text, in which a line is a row.

    A process of its own reads them: the library ends the process if it runs out of memory, and one stray
    cell far from the others can make it.
    """
    if find_spec("python_calamine") is None:
        raise InputError(f"{source} is a workbook; pip install python-calamine to read it, or save it as CSV")
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(io.BytesIO(data)) as parts,
    ):
        limit -= sum(part.file_size for part in parts.infolist())
    if limit < 0:
        raise InputError(f"{source} is too large a workbook once it is unpacked; save it as CSV")
    command, above_package = [sys.executable, "-m", __name__], Path(__file__).parents[2]
    result = subprocess.run(command, input=data, capture_output=True, cwd=above_package)
    if result.returncode:
        raise InputError(
            f"{source} cannot be read as a workbook: it is damaged, has a password, has a cell far from "
            "the others, or is another kind of archive"
        )
    return {name: text.encode() for name, text in json.loads(result.stdout).items()}


def _convert(data: bytes) -> dict[str, str]:
    from python_calamine import CalamineWorkbook

    workbook, texts = CalamineWorkbook.from_filelike(_with_failures_shown(data)), {}
    for name in workbook.sheet_names:
        sheet, text = workbook.get_sheet_by_name(name), io.StringIO()
        if sheet.total_height * sheet.total_width > _MOST_CELLS:
            raise InputError(f"{name} has too many cells")
        if sheet.start:
            left = [""] * sheet.start[1]
            rows = ([*left, *map(_text, row)] for row in sheet.iter_rows())
            csv.writer(text, lineterminator="\n").writerows(rows)
            texts[name] = text.getvalue()
    return texts


def _with_failures_shown(data: bytes) -> io.BytesIO:
    if not data.startswith(MARKS[0]):
        return io.BytesIO(data)
    shown = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(shown, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for pattern, cell in _FAILED_FORMULAS.items() if re.search(rb'<f[ >]|"e(rror)?"', part) else ():
                part = re.sub(pattern, cell, part)
            new.writestr(name, part)
    shown.seek(0)
    return shown


def _text(cell: object) -> str:
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return " ".join(str(cell).splitlines())
    if not abs(cell) < _EXACT:
        return f"{cell:.5E}"  # as the spreadsheet shows it; a field that is used then refuses it
    return str(int(cell)) if cell == int(cell) else str(cell)


if __name__ == "__main__":
    json.dump(_convert(sys.stdin.buffer.read()), sys.stdout)
