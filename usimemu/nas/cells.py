"""Cells: what they broadcast, and how well they are heard."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum

from usimemu.coding.identities import Lai, Plmn, Rai, Tai


class Rat(Enum):
    """The access technologies, in the order that the ME prefers among equally strong cells."""

    EUTRAN = "eutran"
    UTRAN = "utran"
    GERAN = "geran"


class Access(Enum):
    """The kinds of E-UTRAN cell that a PLMN selector tells apart (TS 31.102 4.2.5)."""

    WB_S1 = "wb-s1"
    NB_S1 = "nb-s1"
    SAT_WB_S1 = "sat-wb-s1"
    SAT_NB_S1 = "sat-nb-s1"


Technology = Rat | Access
ANY_TECHNOLOGY: frozenset[Technology] = frozenset({*Access, Rat.UTRAN, Rat.GERAN})


class Level(IntEnum):
    OFF = 0
    SUITABLE = 1
    SERVING = 2


@dataclass(frozen=True)
class Cell:
    """A GERAN or UTRAN cell with no `rac` offers no packet service."""

    name: str
    rat: Rat
    plmn: Plmn
    code: int  # the TAC or the LAC
    rac: int | None = None
    combined: bool = False  # network operation mode I: GMM registers for CS too
    imsi_attach: bool = True  # the ATT flag: the ME announces switch-on and switch-off
    csg: int | None = None
    access: Access = Access.WB_S1  # of an E-UTRAN cell

    @property
    def technology(self) -> Technology:
        return self.access if self.rat is Rat.EUTRAN else self.rat

    @property
    def tai(self) -> Tai:
        return Tai(self.plmn, self.code)

    @property
    def lai(self) -> Lai:
        return Lai(self.plmn, self.code)

    @property
    def rai(self) -> Rai | None:
        return None if self.rac is None else Rai(self.lai, self.rac)

    @property
    def area(self) -> Tai | Lai:
        """What a list of forbidden areas holds for this cell."""
        return self.tai if self.rat is Rat.EUTRAN else self.lai
