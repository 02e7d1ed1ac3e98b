"""Key files: one subscriber a row, as a vendor delivers them or pySim keeps them.

Any damage refuses the whole file. A value that was repaired by a guess could be another card's ADM key,
and three of those lock a card for good.
"""

from __future__ import annotations

import re
import sqlite3
import weakref
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from usimemu.coding.bcd import luhn_digit
from usimemu.coding.identities import Iccid, Imsi
from usimemu.coding.text import printable, quoted
from usimemu.errors import InputError, StorageError, suggestion
from usimemu.programming.keyfile_columns import OP_OR_OPC, OP_TYPE, field_of, is_like_key, may_hold_key
from usimemu.programming.keyfile_table import CODE_PAGE, MAX_SIZE, Table, open_table, unguarded
from usimemu.programming.subscriber import FIELDS, FieldError, Subscriber
from usimemu.storage.disk import read_file

_INDEXED = ("iccid", "imsi", "msisdn")
_SPREADSHEET_DIGITS = 15  # a spreadsheet turns every later digit of a number into 0
_PROGRESS_STEP = 1000
# Western text has an accented letter here and there. Another code page shows as runs of them, or as signs.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7f\xa0À-ÿŠšŒœŽžŸ]")

Progress = Callable[[int, int], None]  # lines read, and lines in all


@dataclass(frozen=True)
class Row:
    """A subscriber, and its line in the file, counted from 1."""

    number: int
    subscriber: Subscriber


class _Rows(Sequence[Row]):
    def __init__(self, count: int, row_at: Callable[[int], Row]) -> None:
        self._indexes, self._row_at = range(count), row_at

    def __len__(self) -> int:
        return len(self._indexes)

    def __getitem__(self, index: Any) -> Any:
        return self._row_at(self._indexes[index])


class KeyFile:
    """The rows of a key file, all checked. `notes` says, for the user, what was assumed or is unusual.

    A million subscribers would not fit the memory, so a row is read anew whenever it is asked for.
    The index is a temporary database, and holds no key.
    """

    def __init__(self, table: Table, ignore: Collection[str], progress: Progress | None) -> None:
        self.source, self._table = table.source, table
        self._columns, self._doubtful = _columns(table, ignore)
        self.ignored_columns = tuple(
            printable(heading)
            for place, heading in enumerate(table.headings)
            if heading and place not in self._columns.values()
        )
        self.notes: tuple[str, ...] = ()
        self._counts: Counter[str] = Counter()  # of the rows, and of those with an ICCID or an ADM key
        self._index = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._index.close)
        try:
            self._index.execute(f"CREATE TABLE rows (number, offset, {', '.join(_INDEXED)})")
            self._index.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?)", self._checked(progress))
            for name in _INDEXED:
                self._index.execute(f"CREATE INDEX by_{name} ON rows ({name}) WHERE {name} IS NOT NULL")
        except sqlite3.Error as error:
            raise StorageError(
                f"cannot index {self.source} in the folder for temporary files: {error}"
            ) from None
        if rows := self.first_alike("iccid"):
            raise InputError(
                f"{self.source}, row {rows[1].number}, {_column(table, self._columns['iccid'])}: the ICCID "
                f"{rows[1].subscriber.iccid} is a duplicate of row {rows[0].number}; "
                "keep one row for each card"
            )
        if rows := self.first_alike("imsi"):
            numbers = f"rows {rows[0].number} and {rows[1].number}"
            self.notes += (f"{self.source}: {numbers} have the same IMSI, {rows[0].subscriber.imsi}",)

    @property
    def rows(self) -> Sequence[Row]:
        return _Rows(self._counts["rows"], lambda index: next(self._rows("rowid = ?", index + 1)))

    @property
    def has_iccids(self) -> bool:
        """Whether every row has one."""
        return self._counts["iccid"] == self._counts["rows"]

    @property
    def has_adm_keys(self) -> bool:
        """Whether any row has one."""
        return self._counts["adm"] > 0

    def rows_with(self, name: str, value: object) -> list[Row]:
        """The first few rows that have this ICCID, IMSI or MSISDN."""
        return list(self._rows(f"{name} = ? ORDER BY rowid LIMIT 8", _indexed(value)))

    def first_alike(self, name: str) -> list[Row]:
        """Rows that share an ICCID, an IMSI or an MSISDN; none if no two do."""
        query = (
            f"SELECT {name} FROM rows WHERE {name} IS NOT NULL GROUP BY {name} HAVING count(*) > 1 LIMIT 1"
        )
        return self.rows_with(name, (self._index.execute(query).fetchone() or [None])[0])

    def by_iccid(self, iccid: Iccid) -> Row | None:
        """The card's row. The card or the file may leave out the check digit, but no other digit."""
        rows = self.rows_with("iccid", iccid.digits)
        if not rows and not iccid.problem:
            rows = self.rows_with("iccid", iccid.digits[:-1]) if iccid.has_check_digit else []
            rows += self.rows_with("iccid", iccid.digits + luhn_digit(iccid.digits))
        return self._only(rows, f"the ICCID {iccid}")

    def by_imsi(self, imsi: Imsi) -> Row | None:
        """The IMSI's row. Test cards may share an IMSI, and then it cannot tell their keys apart."""
        return self._only(self.rows_with("imsi", imsi), f"the IMSI {imsi}")

    def _rows(self, condition: str, *values: object) -> Iterator[Row]:
        for start in self._index.execute(f"SELECT number, offset FROM rows WHERE {condition}", values):
            number, _, cells = next(self._table.rows(start))
            yield Row(number, _subscriber(cells, self._columns))

    def _checked(self, progress: Progress | None) -> Iterator[tuple[Any, ...]]:
        table, columns, counts = self._table, self._columns, self._counts
        lines = table.text.count(b"\n") + (not table.text.endswith(b"\n"))
        for number, offset, cells in table.rows():
            if _is_remark(cells, table):
                continue
            _check_width(table, number, cells)
            _check_unused(table, number, cells, self._doubtful)
            try:
                if table.encoding_is_assumed:
                    self._check_code_page(number, cells)
                subscriber = _subscriber(cells, columns)
            except FieldError as error:
                names = (error.field, OP_OR_OPC if error.field in ("op", "opc") else "", "iccid", "imsi")
                place = next((columns[name] for name in names if name in columns), 0)
                raise InputError(f"{table.source}, row {number}, {_column(table, place)}: {error}") from None
            yield number, offset, *(_indexed(getattr(subscriber, name)) for name in _INDEXED)
            counts["rows"] += 1
            counts["iccid"] += subscriber.iccid is not None
            counts["adm"] += subscriber.adm is not None
            if progress and counts["rows"] % _PROGRESS_STEP == 0:
                progress(number, lines)
        if progress:
            progress(lines, lines)

    def _check_code_page(self, number: int, cells: list[str]) -> None:
        for name, place in self._columns.items():
            if _NOT_WESTERN.search(cells[place]):
                raise FieldError(
                    name, "this text is neither Unicode nor Western European; save the file as UTF-8"
                )
            if not (self.notes or cells[place].isascii()):
                self.notes = (
                    f"{self.source} is not Unicode, so row {number} was read as Western European "
                    f"({CODE_PAGE}); if its text is wrong, save the file as UTF-8",
                )

    def _only(self, rows: list[Row], what: str) -> Row | None:
        if len(rows) > 1:
            raise InputError(
                f"{self.source}: rows {rows[0].number} and {rows[1].number} both fit {what}; "
                "give each row its card's whole ICCID"
            )
        return rows[0] if rows else None


def read_key_file(
    path: Path, *, encoding: str | None = None, progress: Progress | None = None, ignore: Collection[str] = ()
) -> KeyFile:
    """Read and check a whole key file of up to `MAX_SIZE` bytes, but for the columns to `ignore`."""
    data = read_file(path, "key file", MAX_SIZE)
    return parse_key_file(data, printable(str(path)), encoding=encoding, progress=progress, ignore=ignore)


def parse_key_file(
    data: bytes,
    source: str,
    *,
    encoding: str | None = None,
    progress: Progress | None = None,
    ignore: Collection[str] = (),
) -> KeyFile:
    return KeyFile(open_table(data, source, encoding), ignore, progress)


def _indexed(value: object) -> str | None:
    return None if value is None else str(value).removeprefix("+")


def _columns(table: Table, ignore: Collection[str]) -> tuple[dict[str, int], list[int]]:
    """The place of each field that the file has, and those of the other columns that might hold a key."""
    where = f"{table.source}, row {table.lines_above}"
    headings = dict(enumerate(table.headings))
    for word in ignore:
        named = [
            n for n, own in enumerate(table.headings) if word.strip().lower() in (own.lower(), str(n + 1))
        ]
        if not named:
            raise InputError(
                f"{where}: there is no column {quoted(word)}; {suggestion(word, table.headings)}"
            )
        headings = {place: heading for place, heading in headings.items() if place not in named}
    # pySim-prog's `name` is the SPN, but in a list of ADM keys it is only a label for the card.
    is_label = any(heading.lower() == "spn" for heading in table.headings) or not (
        {"imsi", "k"} & set(map(field_of, table.headings))
    )
    columns: dict[str, int] = {}
    doubtful = []
    for place, heading in headings.items():
        name = field_of(heading)
        if name is None or (is_label and heading.lower() == "name"):
            doubtful += [place] * may_hold_key(heading)
        elif columns.setdefault(name, place) != place:
            raise InputError(
                f"{where}: {_column(table, columns[name])} and {_column(table, place)} "
                f"both hold {FIELDS[name].label if name in FIELDS else 'the same'}; remove one"
            )
    if OP_OR_OPC not in columns:
        columns.pop(OP_TYPE, None)
    elif OP_TYPE not in columns:
        raise InputError(
            f"{where}, {_column(table, columns[OP_OR_OPC])}: name it OP or OPc, whichever it holds"
        )
    return columns, doubtful


def _column(table: Table, place: int) -> str:
    return f"column {place + 1} ({printable(table.headings[place][:40])})"


def _is_remark(cells: list[str], table: Table) -> bool:
    """Whether this is a comment, a closing line such as `20 cards`, or the header once more."""
    if cells[0].startswith("#") and len(cells) < len(table.headings):
        return True
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and len(table.headings) > 1 and not re.search("[0-9]{5}", filled[0]):
        return True
    return tuple(cells[: len(table.headings)]) == table.headings


def _check_width(table: Table, number: int, cells: list[str]) -> None:
    """With a cell too many or too few, a PUK could stand in the ADM key's column."""
    width = len(table.headings)
    if len(cells) < width or any(cells[width:]):
        place = _column(table, len(cells)) if len(cells) < width else f"column {width + 1}"
        raise InputError(
            f"{table.source}, row {number}, {place}: the row has {len(cells)} values and the header {width}; "
            f"look for a missing or an extra {quoted(table.separator)}"
        )


def _check_unused(table: Table, number: int, cells: list[str], places: list[int]) -> None:
    """Else the card would pass with its old keys, and the network would have those of this file."""
    for place in places:
        if is_like_key(table.headings[place], cells[place]):
            raise InputError(
                f"{table.source}, row {number}, {_column(table, place)}: this looks like a key, and would "
                "not be used. Name the column Ki, OPc, OP, ADM1 or SUCI_KEY, "
                f"or give --ignore-column {place + 1}"
            )


def _subscriber(cells: list[str], columns: dict[str, int]) -> Subscriber:
    values = {
        name: unguarded(cells[place], is_number=name not in FIELDS or FIELDS[name].is_number)
        for name, place in columns.items()
    }
    if OP_TYPE in values:
        kind, value = values.pop(OP_TYPE).lower(), values.pop(OP_OR_OPC)
        if value and kind not in ("op", "opc"):
            raise FieldError(OP_TYPE, "expected op or opc")
        values |= {kind: value} if value else {}
    subscriber = Subscriber.from_text(values)
    iccid, imsi = subscriber.iccid, subscriber.imsi
    if iccid is None and imsi is None:
        raise FieldError("iccid", "the row has neither an ICCID nor an IMSI, so it belongs to no card")
    if iccid and not iccid.digits[_SPREADSHEET_DIGITS:].strip("0") and not iccid.has_check_digit:
        raise FieldError(
            "iccid",
            f"the ICCID {iccid} ends in zeros and fails its check digit, as if a spreadsheet rounded it; "
            "use the file as it was delivered",
        )
    if "k" in columns and subscriber.k is None and (subscriber.op or subscriber.opc):
        raise FieldError(
            "k",
            f"K is empty, but the row has an {'OP' if subscriber.op else 'OPc'}; fill it in, or empty both",
        )
    if imsi and len(imsi.digits) < 15 and subscriber.mcc is None:
        raise FieldError(
            "imsi",
            f"the IMSI has {len(imsi.digits)} digits, not 15; check for a lost leading zero, "
            "or confirm a short IMSI with an MCC column",
        )
    return subscriber
