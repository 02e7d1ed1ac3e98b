"""Exchanges as T=0 puts them on the wire: five header bytes, data one way, a status word.

See TS 102 221 7.3.1.1.
"""

from __future__ import annotations

from collections.abc import Iterator

from usimemu.coding.apdu import CLASS_GSM, Command, Ins, get_response_class
from usimemu.coding.status import Status, is_done
from usimemu.errors import InputError
from usimemu.trace.exchange import Cut, Exchange, Reset

HEADER = 5
_MOST_IN, _MOST_OUT = 255, 256
CONVENTIONS = (b"\x3b", b"\x3f")  # an ATR starts with one of these
_GET_DATA = 0xCA  # of ISO/IEC 7816-4; phones send it to applets
_FROM_CARD = frozenset(
    {
        Ins.READ_BINARY,
        Ins.READ_RECORD,
        Ins.GET_RESPONSE,
        Ins.STATUS,
        Ins.FETCH,
        Ins.MANAGE_CHANNEL,
        Ins.GET_CHALLENGE,
        Ins.GET_IDENTITY,
        _GET_DATA,
    }
)


def comes_from_card(header: bytes) -> bool:
    """Which way the data after `header` goes. The wire does not say; the instruction does."""
    if header[1] == Ins.RETRIEVE_DATA:
        return not header[3] & 0x80  # only the request for the first block brings a tag
    if header[1] == Ins.SELECT:
        return header[2] == 0x03  # the parent directory needs no name
    return header[1] in _FROM_CARD


def from_tpdu(tpdu: bytes, time: float | None = None) -> Exchange:
    end = HEADER if comes_from_card(tpdu) else len(tpdu) - 2
    return Exchange(tpdu[:end], tpdu[end:], time)


def ends_in_status(response: bytes) -> bool:
    return len(response) >= 2 and response[-2] >> 4 in (0x6, 0x9)


def whole_exchange(command: bytes, response: bytes, time: float | None) -> Exchange | Cut:
    """What a log has of one exchange. A card can refuse a header, but accepts only all of its data."""
    if len(command) < 4 or not ends_in_status(response):
        return Cut(command, time)
    if HEADER <= len(command) < HEADER + command[4] and not comes_from_card(command):
        refused = response[-2] not in (0x90, 0x91, 0x9F, 0x61)
        if len(response) == 2 and (command[HEADER:] or not refused):
            return Cut(command, time)
    return Exchange(command, response, time)


def sniffed(tpdu: bytes, time: float | None) -> Exchange | Cut:
    """A sniffer also forwards what the power cut short, and noise."""
    return whole_exchange(*from_tpdu(tpdu, time)) if len(tpdu) >= HEADER + 2 else Cut(tpdu or b"\x00", time)


def sniffed_reset(atr: bytes, time: float | None) -> Reset | Cut:
    return (
        Reset(atr, time) if len(atr) >= 2 and atr.startswith(CONVENTIONS) else Cut(atr[:1] or b"\x00", time)
    )


def to_tpdus(exchange: Exchange) -> Iterator[bytes]:
    """What a T=0 terminal and card would have sent for the same effect."""
    raw, data, status = exchange.command, exchange.response[:-2], exchange.response[-2:]
    if len(raw) < 4 or len(status) < 2:
        return
    try:
        command = Command.from_bytes(raw)
    except InputError:  # its length byte is wrong, and T=0 has no way to send that
        command = Command(raw[0], raw[1], raw[2], raw[3], raw[HEADER:])
    head = raw[:4]
    if comes_from_card(raw) and not command.data and len(data) <= _MOST_OUT:
        length = len(data) or (0 if command.extended else command.le or 0)
        yield head + bytes([length & 0xFF]) + data + status
    elif not data:
        yield from _incoming(command, status)
    else:
        waiting = (Status.GSM_RESPONSE_WAITING if command.cla == CLASS_GSM else Status.RESPONSE_WAITING) >> 8

        def announce(rest: bytes) -> bytes:
            return bytes([waiting, min(len(rest), _MOST_OUT) & 0xFF]) if rest else status

        yield from _incoming(command, announce(data))
        fetch = bytes([get_response_class(command.cla), Ins.GET_RESPONSE, 0, 0])
        while data:
            block, data = data[:_MOST_OUT], data[_MOST_OUT:]
            yield fetch + bytes([len(block) & 0xFF]) + block + announce(data)


def _incoming(command: Command, status: bytes) -> Iterator[bytes]:
    """A long UPDATE BINARY becomes several. Of any other long command, 255 bytes are kept."""
    cla, ins, p1, p2, data = command[:5]
    offset = p2 if p1 & 0x80 else p1 << 8 | p2
    divisible = ins == Ins.UPDATE_BINARY and is_done(int.from_bytes(status, "big"))
    for start in range(0, max(len(data), 1) if divisible else 1, _MOST_IN):
        if start:
            p1, p2 = divmod(min(offset + start, 0x7FFF), 256)
        block = data[start : start + _MOST_IN]
        yield bytes([cla, ins, p1, p2, len(block)]) + block + status
