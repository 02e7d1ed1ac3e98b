"""What an ME can do and how it is set: the `me` of a case."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from usimemu.nas.cells import Rat
from usimemu.nas.messages import Domain

# In seconds (TS 24.301 10.2, TS 24.008 11.2, TS 24.501 10.2). The network may set T3402, and sets those
# that are not here. T3247 is to be drawn from 30 to 60 minutes. It is fixed so that runs repeat.
TIMERS = {
    "T3210": 20, "T3211": 15, "T3240": 10, "T3247": 2700,
    "T3302": 720, "T3310": 15, "T3311": 15, "T3317": 15, "T3321": 15, "T3330": 15, "T3340": 10,
    "T3402": 720, "T3410": 15, "T3411": 10, "T3417": 5, "T3421": 15, "T3430": 15, "T3440": 10,
    "T3502": 720, "T3510": 15, "T3511": 10, "T3517": 15, "T3519": 60, "T3521": 15, "T3540": 10,
}  # fmt: skip


class Mode(Enum):
    CS = "cs"
    PS = "ps"  # operation mode C, or PS mode in EPS
    CS_PS = "cs-ps"  # operation mode A, or CS/PS mode in EPS


@dataclass(frozen=True)
class Settings:
    rats: frozenset[Rat] = frozenset(Rat) - {Rat.NR}
    mode: Mode = Mode.CS_PS
    voice_centric: bool = False  # CS/PS mode 1 rather than 2 (TS 24.301 4.3)
    manual: bool = False  # the PLMN selection mode at the first switch-on
    pdp_context: bool = False  # it keeps one while attached in GERAN or UTRAN
    sim_only: bool = False  # an ME from before the USIM, which speaks class A0 to any card
    lenient: bool = False  # towards a reject without integrity protection (TS 24.301 5.3.7b)
    reject_limit: int = 3  # the maximum of a lenient ME's counters; with 0 it keeps none
    active_time: int | None = None  # the T3324 with which it asks for PSM
    edrx: int | None = None  # the eDRX parameters that it asks for
    polling: int = 0  # the seconds between its STATUS commands when it is idle; 0 for none

    @property
    def has_legacy(self) -> bool:
        """Whether the ME supports A/Gb mode or Iu mode."""
        return any(rat.is_legacy for rat in self.rats)

    @cached_property
    def domains(self) -> frozenset[Domain]:
        used = {
            Domain.CS: self.mode is not Mode.PS,
            Domain.PS: self.mode is not Mode.CS and self.has_legacy,
            Domain.EPS: self.mode is not Mode.CS and Rat.EUTRAN in self.rats,
            Domain.FGS: self.mode is not Mode.CS and Rat.NR in self.rats,
        }
        return frozenset(domain for domain in used if used[domain])
