"""One message that was recorded twice: by the ME and by the network, or by a modem both plain and in RRC."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from usimemu.trace.air.sightings import Noted, Sighting
from usimemu.trace.recent import Recent
from usimemu.trace.timeline import AirMessage

_SECONDS = 10  # the longest that a request takes from the ME's log to the network's
_PAGING_SECONDS = 1  # within which two files have the same paging
_MOST_HELD = 2000
_EPS, _FIVE_G = 0x07, 0x7E
_PADDING = bytes(6)  # after a Qualcomm modem's plain copy of what it sends: room for the header
_SERVICE_REQUEST = b"\xc7"
_UNSIGNED_REQUEST = _SERVICE_REQUEST + bytes(3)
_CIPHERED = (2, 4)  # security header types

Timed = TypeVar("Timed", bound=tuple[float, Any])


def join_copies(items: Iterable[Timed]) -> Iterator[Timed]:
    """A later copy of a sighting is not given itself, but is among the `copies` of the first."""
    held: deque[Timed] = deque()
    waiting: dict[tuple[str, str], dict[int, deque[Sighting]]] = {}  # by carrier, then length
    paged: Recent[object, tuple[str, float]] = Recent(256)
    for item in items:
        time, new = item
        while held and (time - held[0][0] > _SECONDS or len(held) > _MOST_HELD):
            if isinstance(old := held[0][1], Sighting):
                waiting[old.carrier][_length(old)].popleft()
            yield held.popleft()
        if isinstance(new, Noted) and isinstance(paging := new.event, AirMessage):
            source, then = paged.get((paging.message, paging.cell), (paging.source, time))
            if source != paging.source and time - then < _PAGING_SECONDS:
                continue
            paged[paging.message, paging.cell] = paging.source, time
        elif isinstance(new, Sighting):
            length = _length(new)
            others = (lengths.get(length, ()) for its, lengths in waiting.items() if its != new.carrier)
            firsts = [next((s for s in reversed(each) if _is_copy(new, s)), None) for each in others]
            if first := max(filter(None, firsts), key=lambda sighting: sighting.time, default=None):
                first.copies.append(new)
                continue
            waiting.setdefault(new.carrier, {}).setdefault(length, deque()).append(new)
        if held or isinstance(new, Sighting):
            held.append(item)
        else:
            yield item
    yield from held


def split_header(data: bytes) -> tuple[bytes, bytes]:
    """The security header of EMM or 5GMM, if there is one, and the rest."""
    if data[0] == _FIVE_G:
        size = 7 if data[1:2] and data[1] & 0x0F else 0
    else:
        size = 6 if data[0] & 0x0F == _EPS and 0 < data[0] >> 4 < 6 else 0
    return data[:size], data[size:]


def _length(sighting: Sighting) -> int:
    return len(split_header(sighting.data)[1].removesuffix(_PADDING))


def _is_copy(new: Sighting, first: Sighting) -> bool:
    known = [first, *first.copies]
    return all(_may_be_one(new, old) for old in known) and any(_reads_as(new, old) for old in known)


def _may_be_one(one: Sighting, other: Sighting) -> bool:
    directions = {one.uplink, other.uplink}
    elsewhere = one.cell and other.cell and one.vantage is other.vantage and one.cell.area != other.cell.area
    return one.carrier != other.carrier and directions != {True, False} and not elsewhere


def _reads_as(one: Sighting, other: Sighting) -> bool:
    """Without keys, a ciphered message and its plain copy share only their length and sequence number."""
    (header, text), (other_header, other_text) = split_header(one.data), split_header(other.data)
    if header and other_header:
        macs = {header[-5:-1], other_header[-5:-1]} - {bytes(4)}  # srsUE logs its own before it signs them
        if header[:-5] != other_header[:-5] or header[-1] != other_header[-1] or len(macs) > 1:
            return False
    if text.removesuffix(_PADDING) == other_text.removesuffix(_PADDING):
        return True
    if text[:1] == other_text[:1] == _SERVICE_REQUEST:
        return _UNSIGNED_REQUEST in (text, other_text)
    if one.plain == other.plain:
        return False
    sent, copy = (other_header, one.data) if one.plain else (header, other.data)
    if len(sent) == 7:
        return sent[1] & 0x0F in _CIPHERED and copy[0] & 0x0F == _FIVE_G & 0x0F
    return len(sent) == 6 and sent[0] >> 4 in _CIPHERED and copy[0] & 0x0F != _FIVE_G & 0x0F
