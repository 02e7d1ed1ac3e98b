"""Codings that the standards give the same meaning, where a file's codec still shows them apart."""

from __future__ import annotations

from collections.abc import Callable

from usimemu.files.codec import Codec
from usimemu.files.codecs.layout import Slots
from usimemu.files.codecs.plmn_lists import SELECTOR

# TS 31.102 4.2.5: two bits narrow a technology down. Both are as neither, and without it they mean nothing.
_NARROWED = {"E-UTRAN": {"WB-S1", "NB-S1"}, "GERAN": {"EC-GSM-IOT", "GSM-NO-EC"}}


def _selector_entry(entry: str) -> str:
    plmn, _, listed = entry.partition(":")
    names = set(listed.split("+")) - {"none"}
    for technology, modes in _NARROWED.items():
        if modes <= names or technology not in names:
            names -= modes
    return f"{plmn}:{'+'.join(sorted(names))}"


_MEANINGS: dict[Codec, Callable[[str], str]] = {SELECTOR: _selector_entry}


def meaning(codec: Codec, entry: str) -> str:
    """One spelling for all the equivalent entries of a list."""
    return _MEANINGS[codec](entry) if codec in _MEANINGS else entry


def coded_like(codec: Codec, data: bytes, model: bytes) -> bytes:
    """`data`, with each entry that means the same as that of `model` coded as it is there."""
    if codec not in _MEANINGS or not isinstance(codec, Slots):
        return data
    size = len(codec.unused)
    pairs = [(data[n : n + size], model[n : n + size]) for n in range(0, len(data), size)]

    def said(slot: bytes) -> list[str]:
        return [meaning(codec, entry) for entry in codec.entries(slot)]

    return b"".join(
        other if len(own) == len(other) and said(own) == said(other) else own for own, other in pairs
    )
