"""The identities that a network allocates in place of the case's own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from usimemu.coding.identities import Guti, Imsi, Lai, Rai
from usimemu.coding.identities_5g import Guti5g
from usimemu.conformance.case import Case
from usimemu.conformance.steps.patterns import OneOf
from usimemu.errors import InputError
from usimemu.files.lookup import find
from usimemu.nas.messages import Layer, Message, spell

# Each element that the network chooses, and the files that store it.
FILES = {
    "guti": ("EF_EPSLOCI", "EF_5GS3GPPLOCI"),
    "tmsi": ("EF_LOCI",),
    "lai": ("EF_LOCI",),
    "ptmsi": ("EF_PSLOCI",),
    "signature": ("EF_PSLOCI",),
    "rai": ("EF_PSLOCI",),
}
LOCATION_FILES = tuple(dict.fromkeys(file for files in FILES.values() for file in files))
_AREAS = ("lai", "rai")
_NO_SIGNATURE = b"\xff" * 3


class Allocations:
    def __init__(self, case: Case) -> None:
        self._values = case.values
        self._held = dict(_on_card(case))  # what the ME would hold by now, had the network kept to the case
        self._imsis = {Imsi.from_bytes(own.data) for path in find("EF_IMSI") if (own := case.card.read(path))}
        self._actual: dict[tuple[str, object], object] = {}
        self.by_step: dict[int, dict[str, str]] = {}

    def follow(self, step: int, message: Message, planned: Mapping[str, Any] | None) -> list[str]:
        """Take note of what `message` allocates. It gives the elements that no named value stands for.

        `planned` is None where no step takes the message, so that the case's ME stays in its area.
        """
        nameless = []
        for element in FILES:
            actual = getattr(message, element)
            key = (element, message.layer is Layer.FGMM)
            if actual is None and not (element == "signature" and message.ptmsi):
                continue
            moves = planned is not None and element in _AREAS
            own = (planned or {}).get(element) or (None if moves else self._held.get(key))
            if own is None:
                nameless += [element] if element not in (*_AREAS, "signature") else []
                continue
            self._held[key] = own
            if actual == self.actual(element, own):
                continue
            self._actual[element, own] = actual
            names = self._names(element, own)
            text = spell(element, actual or _NO_SIGNATURE)
            self.by_step.setdefault(step, {}).update(dict.fromkeys(names, text))
            nameless += [] if names else [element]
        return nameless

    def is_of_card(self, request: Message) -> bool:
        """Whether a first request carries an identity that the case's card starts with."""
        return any(getattr(request, element) == own for (element, _), own in self._held.items())

    def is_alien(self, request: Message) -> bool:
        """Whether it carries one that the case's card does not start with, as another card would."""
        if request.imsi:
            return request.imsi not in self._imsis
        found = ((element, getattr(request, element)) for element in ("guti", "tmsi", "ptmsi"))
        is_5g = request.layer is Layer.FGMM
        return any(value and value != self._held.get((element, is_5g)) for element, value in found)

    def is_kept(self, message: Message, element: str, own: object) -> bool:
        """A network may leave out an identity that the ME has already."""
        held = self._held.get((element, message.layer is Layer.FGMM))
        return element not in _AREAS and own is not None and own == held and not getattr(message, element)

    def actual(self, element: str, own: object) -> object:
        """What stands on this network for a value of the case."""
        if isinstance(own, OneOf):
            return OneOf(tuple(self.actual(element, each) for each in own.values))
        if element == "m_tmsi":
            for (_, guti), actual in self._actual.items():
                if isinstance(guti, Guti) and isinstance(actual, Guti) and guti.m_tmsi == own:
                    return actual.m_tmsi
        return self._actual.get((element, own), own)

    def _names(self, element: str, own: object) -> list[str]:
        """A LAI is written as a TAI is, so an area is also told by its name."""
        parse = bytes.fromhex if isinstance(own, bytes) else getattr(type(own), "parse", str)
        names = []
        for name, text in self._values.items():
            with suppress(InputError, ValueError):
                if parse(text) == own and (element in name or not isinstance(own, Lai | Rai)):
                    names.append(name)
        return names


def _on_card(case: Case) -> Iterator[tuple[tuple[str, bool], object]]:
    """The identities that the case's card starts with; each stands first in its file."""

    def start(file: str, size: int) -> bytes:
        data = next((found.data for path in find(file) if (found := case.card.read(path))), b"")[:size]
        return data if len(data) == size and not data.endswith(b"\xff" * 3) else b""

    if data := start("EF_EPSLOCI", 12):
        yield ("guti", False), Guti.from_bytes(data)
    if data := start("EF_5GS3GPPLOCI", 13):
        yield ("guti", True), Guti5g.from_bytes(data)
    for element, file in (("tmsi", "EF_LOCI"), ("ptmsi", "EF_PSLOCI")):
        if data := start(file, 4):
            yield (element, False), data
    if data := start("EF_PSLOCI", 7):
        yield ("signature", False), data[4:]
