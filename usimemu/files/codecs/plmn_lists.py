"""Lists of networks: the forbidden list, and the selectors with and without access technologies."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from usimemu.coding.identities import NO_PLMN, Plmn
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.kinds import NETWORK, NONE, Kind, is_none, squeezed
from usimemu.files.codecs.layout import Slots

# TS 31.102 4.2.5. WB-S1 and NB-S1 narrow E-UTRAN down; EC-GSM-IoT and GSM-NO-EC do so for GERAN.
TECHNOLOGIES = {
    "GERAN": 0x0080,
    "E-UTRAN": 0x4000,
    "UTRAN": 0x8000,
    "NG-RAN": 0x0800,
    "WB-S1": 0x2000,
    "NB-S1": 0x1000,
    "SAT-NG-RAN": 0x0400,
    "SAT-WB-S1": 0x0200,
    "SAT-NB-S1": 0x0100,
    "GSM-COMPACT": 0x0040,
    "CDMA-HRPD": 0x0020,
    "CDMA-1XRTT": 0x0010,
    "EC-GSM-IOT": 0x0008,
    "GSM-NO-EC": 0x0004,
    "RFU2": 0x0002,
    "RFU1": 0x0001,
}
_USUAL = "GERAN+E-UTRAN+UTRAN+NG-RAN"  # for an entry that names none
_SPELLINGS = {squeezed(name): bit for name, bit in TECHNOLOGIES.items()}
_SPELLINGS |= {"gsm": TECHNOLOGIES["GERAN"], "lte": TECHNOLOGIES["E-UTRAN"], "all": 0xFFFF, NONE: 0}
UNUSED_SELECTOR_ENTRY = NO_PLMN.to_bytes() + bytes(2)


@dataclass(frozen=True)
class ForbiddenList:
    """EF_FPLMN, and how an ME must keep it (TS 51.011 10.3.16, TS 31.102 4.2.16)."""

    slots: tuple[Plmn, ...]

    @classmethod
    def from_bytes(cls, data: bytes) -> ForbiddenList:
        return cls(tuple(map(Plmn.from_bytes, _whole_entries(FPLMN, data))))

    def to_bytes(self) -> bytes:
        return b"".join(plmn.to_bytes() for plmn in self.slots)

    @property
    def plmns(self) -> tuple[Plmn, ...]:
        return tuple(plmn for plmn in self.slots if not plmn.is_empty)

    def add(self, plmn: Plmn) -> ForbiddenList:
        """Into the first gap; with no gap, into the last place, and the first entry is lost."""
        if plmn in self.slots or plmn.is_empty or not self.slots:
            return self
        if NO_PLMN not in self.slots:
            return ForbiddenList((*self.slots[1:], plmn))
        gap = self.slots.index(NO_PLMN)
        return ForbiddenList((*self.slots[:gap], plmn, *self.slots[gap + 1 :]))

    def remove(self, plmn: Plmn) -> ForbiddenList:
        return ForbiddenList(tuple(NO_PLMN if slot == plmn else slot for slot in self.slots))

    def clear(self) -> ForbiddenList:
        return ForbiddenList((NO_PLMN,) * len(self.slots))


@dataclass(frozen=True)
class SelectorEntry:
    plmn: Plmn
    technologies: frozenset[str]

    @classmethod
    @lru_cache(maxsize=256)
    def from_bytes(cls, data: bytes) -> SelectorEntry:
        bits = int.from_bytes(data[3:], "big")
        return cls(Plmn.from_bytes(data[:3]), frozenset(n for n, bit in TECHNOLOGIES.items() if bits & bit))

    def to_bytes(self) -> bytes:
        return self.plmn.to_bytes() + sum(TECHNOLOGIES[name] for name in self.technologies).to_bytes(2, "big")

    def __str__(self) -> str:
        if self.plmn.is_empty:
            return NONE
        names = [name for name in TECHNOLOGIES if name in self.technologies]
        return f"{self.plmn}:{'all' if len(names) == len(TECHNOLOGIES) else '+'.join(names) or NONE}"


@dataclass(frozen=True)
class Selector:
    """EF_PLMNwAcT, EF_OPLMNwAcT or EF_HPLMNwAcT, best first. An unused entry has an empty PLMN."""

    entries: tuple[SelectorEntry, ...]

    @classmethod
    def from_bytes(cls, data: bytes) -> Selector:
        return cls(tuple(map(SelectorEntry.from_bytes, _whole_entries(SELECTOR, data))))

    def to_bytes(self) -> bytes:
        return b"".join(entry.to_bytes() for entry in self.entries)


class _WithTechnologies(Kind):
    def show(self, raw: bytes) -> str:
        return str(SelectorEntry.from_bytes(raw))

    def problem(self, raw: bytes) -> str | None:
        return NETWORK.problem(raw[:3])

    def write(self, text: str, raw: bytes) -> bytes:
        if is_none(text):
            return UNUSED_SELECTOR_ENTRY
        plmn, colon, names = text.partition(":")
        bits = 0
        for name in (names if colon else _USUAL).split("+"):
            if squeezed(name) not in _SPELLINGS:
                raise InputError(f"{quoted(name)} is no access technology; {suggestion(name, TECHNOLOGIES)}")
            bits |= _SPELLINGS[squeezed(name)]
        return Plmn.parse(plmn).to_bytes() + bits.to_bytes(2, "big")


def _whole_entries(codec: Slots, data: bytes) -> list[bytes]:
    if len(data) % len(codec.unused):
        raise InputError(f"the list has {len(data)} bytes; expected entries of {len(codec.unused)} bytes")
    return codec.split(data)


FPLMN = Slots("plmn", NETWORK, NO_PLMN.to_bytes(), fewest=4, unique=True)
PLMNS = Slots("plmn", NETWORK, NO_PLMN.to_bytes())
SELECTOR = Slots("plmn", _WithTechnologies(), UNUSED_SELECTOR_ENTRY)
