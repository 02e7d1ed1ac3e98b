"""Text traces: a line for each exchange or reset."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import TextIO

from usimemu.coding.text import parse_hex, printable
from usimemu.errors import InputError
from usimemu.trace.exchange import Exchange, Injection, Logged, Record, Reset
from usimemu.trace.tpdu import HEADER, comes_from_card, ends_in_status, from_tpdu

VERSION = 1
FIRST_LINE = f"# usimemu trace, version {VERSION}\n"
LONGEST_LINE = 1_000_000  # room for an extended command and its response, in the widest spelling

_INJECTED = "# injected: "  # a comment to a reader that knows nothing of it
_NO_RESPONSE = "this request has no response; add it, or remove the line"
_VERSION = re.compile(r"#\s*usimemu trace,? version\s+([0-9]{1,9})", re.IGNORECASE)
_PLAIN = re.compile(r"((?:[0-9a-f]{2}){4,}) ((?:[0-9a-f]{2})*[69][0-9a-f]{3})\n?", re.IGNORECASE)
_RESET = re.compile(r"(?:atr|reset)\b[\s:=]*(.*)", re.IGNORECASE)
_HALF = re.compile(r"(?:>>>|<<<)\s*Card APDU (request|response)([^<>]*)(?:>>>|<<<)", re.IGNORECASE)
# What may stand between a command and its response, the plainest sign first.
_SEPARATORS = tuple(re.compile(pattern) for pattern in (r"->|=>|[|;]", r"\t+", r"\s{2,}", r"\s+", ","))


def format_record(record: Record | Injection) -> str:
    if isinstance(record, Injection):
        return f"{_INJECTED}{printable(record.text)}\n"
    if isinstance(record, Reset):
        return f"ATR {record.atr.hex()}\n" if record.atr else "reset\n"
    line = f"{record.command.hex()} {record.response.hex()}\n"
    return line if _PLAIN.fullmatch(line) else f"# not an APDU: {line}"


def read_text(stream: TextIO, source: str, warn: Callable[[str], None], slot: int | None) -> Iterator[Logged]:
    """Our own format; or, if a line of another kind comes before the first exchange, another tool's log."""
    lines, own = _numbered(stream, source), _OwnFormat()
    for number, line in lines:
        try:
            if record := own.read(line, number):
                yield record
        except InputError as error:
            problem = f"{source}, line {own.asked_at or number}: {error}"
            if own.is_sure:
                raise InputError(problem) from None
            yield from _other_format(
                [(number, line), *islice(lines, 200)], lines, source, problem, warn, slot
            )
    if own.asked_at:
        raise InputError(f"{source}, line {own.asked_at}: {_NO_RESPONSE}")


def _other_format(
    first: list[tuple[int, str]],
    rest: Iterator[tuple[int, str]],
    source: str,
    problem: str,
    warn: Callable[[str], None],
    slot: int | None,
) -> Iterator[Logged]:
    from usimemu.trace.forms import text_form
    from usimemu.trace.logs.reader import NoLogError, read_log

    try:
        yield from read_log(chain(first, rest), source, warn, slot)
    except NoLogError:
        form = text_form([line for _, line in first])
        seeming = f"{source}, line {first[0][0]}: this is no exchange, and the file {form}"
        raise InputError(seeming if form else problem) from None


def _numbered(stream: TextIO, source: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), ""), 1):
        if len(line) > LONGEST_LINE:
            raise InputError(
                f"{source}, line {number}: the line has more than {LONGEST_LINE:,} characters, "
                "the limit for a trace"
            )
        yield number, line


class _OwnFormat:
    def __init__(self) -> None:
        self.is_sure = False  # that the file is in this format
        self.asked_at = 0  # the line of a request whose response is yet to come
        self._request = b""

    def read(self, line: str, number: int) -> Logged | None:
        if not self.asked_at and (plain := _PLAIN.fullmatch(line)):
            self.is_sure = True
            return _exchange(bytes.fromhex(plain[1]), bytes.fromhex(plain[2]))
        if line.startswith(_INJECTED):
            return Injection(line[len(_INJECTED) :].strip())
        self.is_sure |= bool(_VERSION.search(line))
        if not (line := _without_comment(line)):
            return None
        half = _HALF.fullmatch(line)
        self.is_sure |= bool(half)
        if half and half[1].lower() == "response":
            if not self.asked_at:
                raise InputError("this response follows no request")
            self.asked_at = 0
            return _exchange(self._request, _hex(half[2], "the response"))
        if self.asked_at:
            raise InputError(_NO_RESPONSE)
        if half:
            self._request, self.asked_at = _hex(half[2], "the command"), number
            return None
        if reset := _RESET.fullmatch(line):
            return Reset(parse_hex(reset[1], "the ATR"))
        exchange = _split(line)
        self.is_sure = True
        return exchange


def _without_comment(line: str) -> str:
    line = line.lstrip("\ufeff").strip()  # traces that were joined have a mark each
    if (version := _VERSION.match(line)) and int(version[1]) > VERSION:
        raise InputError(
            f"the trace has format version {version[1]}, and this usimemu reads up to {VERSION}; upgrade it"
        )
    return line.partition("#")[0].strip()


def _hex(text: str, what: str) -> bytes:
    return parse_hex(text, what, secret=True)  # it may hold a PIN


def _split(line: str) -> Exchange:
    for separator in _SEPARATORS:
        parts = separator.split(line)
        if len(parts) == 2:
            try:
                command, response = _hex(parts[0], "the command"), _hex(parts[1], "the response")
            except InputError as error:
                raise InputError(f"{error}. A trace has a 'command response' pair on each line") from None
            return _exchange(command, response)
    try:
        whole = _hex(line, "the line")
    except InputError as error:
        raise InputError(f"{error}. A trace has a 'command response' pair on each line") from None
    size = len(whole) - HEADER - 2
    if size == -1 and whole[1] != 0xA4:  # four header bytes and a status word
        return _exchange(whole[:4], whole[4:])
    if size >= 0 and size in ((0, whole[4] or 256) if comes_from_card(whole) else (whole[4],)):
        return _exchange(*from_tpdu(whole)[:2])
    raise InputError(
        "cannot tell where the command ends and the response starts; "
        "give both, with a tab, two spaces or '->' between them"
    )


def _exchange(command: bytes, response: bytes) -> Exchange:
    if len(command) < 4:
        raise InputError(f"a command has at least 4 bytes (CLA INS P1 P2), not {len(command)}")
    if not ends_in_status(response):
        raise InputError("the response does not end in a status word (6xxx or 9xxx); is the line cut off?")
    if len(command) == HEADER and len(response) - 2 == command[4]:
        return from_tpdu(command + response)  # a sniffer's log puts the gap after the header
    return Exchange(command, response)
