"""The sheets of an xlsx, xls or ods workbook, each as the CSV that keeps all its digits."""

from __future__ import annotations

import csv
import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from usimemu.errors import InputError

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how a workbook starts
_EXACT = 10**15  # a spreadsheet keeps 15 digits of a number


def sheets(data: bytes, source: str, limit: int) -> Iterator[tuple[str, bytes]]:
    """Each sheet's name and text, in which a line is a row."""
    from python_calamine import CalamineError, CalamineWorkbook

    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(io.BytesIO(data)) as parts,
    ):
        limit -= sum(part.file_size for part in parts.infolist())
    if limit < 0:
        raise InputError(f"{source} is too large a workbook once it is unpacked; save it as CSV")
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            sheet, text = workbook.get_sheet_by_name(name), io.StringIO()
            if sheet.start:
                left = [""] * sheet.start[1]
                rows = ([*left, *map(_text, row)] for row in sheet.iter_rows())
                csv.writer(text, lineterminator="\n").writerows(rows)
                yield name, text.getvalue().encode()
    except BaseException as error:
        # The library reports some damage as a panic, which is no Exception.
        if (
            not isinstance(error, CalamineError | OSError | ValueError)
            and "Panic" not in type(error).__name__
        ):
            raise
        raise InputError(
            f"{source} cannot be read as a workbook: it is damaged, has a password, has a cell far from "
            "the others, or is another kind of archive"
        ) from None


def _text(cell: object) -> str:
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return " ".join(str(cell).splitlines())
    if not abs(cell) < _EXACT:
        return f"{cell:.5E}"  # as the spreadsheet shows it; a field that is used then refuses it
    return str(int(cell)) if cell == int(cell) else str(cell)
