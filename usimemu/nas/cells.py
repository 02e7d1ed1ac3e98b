"""Cells: what they broadcast, and how well they are heard."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum

from usimemu.coding.identities import Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Tai5g


class Rat(Enum):
    """The access technologies, in the order that the ME prefers among equally strong cells."""

    NR = "nr"
    EUTRAN = "eutran"
    UTRAN = "utran"
    GERAN = "geran"

    @property
    def is_legacy(self) -> bool:
        """Whether it has location and routing areas, where the others have tracking areas."""
        return self in (Rat.UTRAN, Rat.GERAN)


class Access(Enum):
    """The kinds of E-UTRAN and NR cell that a PLMN selector tells apart (TS 31.102 4.2.5)."""

    WB_S1 = "wb-s1"
    NB_S1 = "nb-s1"
    SAT_WB_S1 = "sat-wb-s1"
    SAT_NB_S1 = "sat-nb-s1"
    NG_RAN = "ng-ran"
    SAT_NG_RAN = "sat-ng-ran"

    @property
    def rat(self) -> Rat:
        return Rat.NR if self in (Access.NG_RAN, Access.SAT_NG_RAN) else Rat.EUTRAN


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
    access: Access = Access.WB_S1  # of an E-UTRAN or NR cell

    def __post_init__(self) -> None:
        if self.rat is Rat.NR and self.access.rat is not Rat.NR:
            object.__setattr__(self, "access", Access.NG_RAN)

    @property
    def technology(self) -> Technology:
        return self.rat if self.rat.is_legacy else self.access

    @property
    def tai(self) -> Tai:
        return (Tai5g if self.rat is Rat.NR else Tai)(self.plmn, self.code)

    @property
    def lai(self) -> Lai:
        return Lai(self.plmn, self.code)

    @property
    def rai(self) -> Rai | None:
        return None if self.rac is None else Rai(self.lai, self.rac)

    @property
    def area(self) -> Tai | Lai:
        """What a list of forbidden areas holds for this cell."""
        return self.lai if self.rat.is_legacy else self.tai
