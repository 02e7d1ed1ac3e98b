"""Which cell to camp on: PLMN and CSG selection, and the forbidden lists (TS 23.122 3.1, 3.1A, 4.4.3)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from usimemu.coding.identities import Lai, Plmn, Tai
from usimemu.me.causes import Forbids
from usimemu.me.memory import Memory
from usimemu.me.subscriber import Preference, Subscriber
from usimemu.nas.cells import ANY_TECHNOLOGY, Cell, Level, Rat
from usimemu.nas.messages import Domain
from usimemu.nas.settings import Settings


class Selector:
    """It lasts from switch-on to switch-off, and so do its lists. What survives is in `memory`."""

    def __init__(self, settings: Settings, subscriber: Subscriber, memory: Memory) -> None:
        self.settings = settings
        self.subscriber = subscriber
        self.memory = memory
        self.selected = memory.manual_plmn or subscriber.registered_plmn(settings.domains)
        self.entry: Preference | None = None  # the one that led to the selected PLMN
        self.no_plmn: set[Plmn] = set()
        self.no_gprs: set[Plmn] = set()
        self.no_combined: set[Plmn] = set()
        self.no_roaming: set[Tai | Lai] = set()
        self.no_regional_service: set[Tai | Lai] = set()
        self.barred_csgs: set[tuple[Plmn, int]] = set()
        self.eutran_disabled = False  # TS 24.301 4.5
        # What the user has just chosen is tried, forbidden or not, until the network has answered.
        self.chosen_plmn: Plmn | None = None
        self.chosen_csg: int | None = None

    def choose(self, levels: Mapping[Cell, Level], current: Cell | None) -> Cell | None:
        """The selected PLMN or an equivalent one if it can be had, else the best in automatic mode."""
        cells = self._by_strength(levels, current)
        if self.chosen_csg is not None:
            if wanted := next(filter(self.is_chosen_csg, cells), None):
                return wanted
            self.answered()  # 4.4.3.1.3.2: out of its coverage, CSG selection is automatic again
            cells = self._by_strength(levels, current)
        cell = next((cell for cell in cells if cell.plmn in self._staying_within()), None)
        if cell is None and not self.memory.manual:
            cell = min(cells, key=self.priority, default=None)
            self.entry = self._entry_for(cell) if cell else None
        if cell is not None and not self.memory.manual:
            self.selected = cell.plmn
        return cell

    def look_for_better(self, levels: Mapping[Cell, Level], current: Cell) -> None:
        """The periodic search for a PLMN of higher priority in the same country (4.4.3.3.1)."""
        cells = [cell for cell in self._by_strength(levels, current) if cell.plmn.mcc == current.plmn.mcc]
        best = min(cells, key=self.priority, default=current)
        known = [cell for cell in cells if cell.plmn in self._staying_within()]
        if not self.memory.manual and all(self.priority(best) < self.priority(cell) for cell in known):
            self.selected, self.entry = best.plmn, self._entry_for(best)

    def priority(self, cell: Cell) -> int:
        """The place in the order of 4.4.3.1.1: home, the user's list, the operator's, the rest."""
        order, entry = self._order(), self._entry_for(cell)
        return order.index(entry) if entry else len(order)

    def is_suitable(self, cell: Cell) -> bool:
        """A cell that is forbidden for regional provision of service is still camped on (3.3)."""
        if not self.domains(cell) or not self.csg_allowed(cell):
            return False
        return cell.plmn == self.chosen_plmn or (self.plmn_allowed(cell.plmn) and self.area_allowed(cell))

    def plmn_allowed(self, plmn: Plmn) -> bool:
        return plmn in self.subscriber.homes or plmn not in {*self.subscriber.forbidden_plmns, *self.no_plmn}

    def area_allowed(self, cell: Cell) -> bool:
        return cell.area not in self.no_roaming

    def csg_allowed(self, cell: Cell) -> bool:
        if cell.csg is None or self.is_chosen_csg(cell):
            return True
        return (cell.plmn, cell.csg) in self.subscriber.permitted_csgs - self.barred_csgs

    def is_chosen_csg(self, cell: Cell) -> bool:
        return cell.csg is not None and (cell.plmn, cell.csg) == (self.chosen_plmn, self.chosen_csg)

    def may_register(self, cell: Cell) -> bool:
        return cell.plmn == self.chosen_plmn or cell.area not in self.no_regional_service

    def domains(self, cell: Cell) -> frozenset[Domain]:
        """The domains that the ME could register for on `cell`. E-UTRAN gives CS only along with EPS."""
        if cell.rat not in self.settings.rats:
            return frozenset()
        usable = self.settings.domains - self.subscriber.invalid
        if cell.plmn in self.no_gprs and cell.plmn != self.chosen_plmn:
            usable -= {Domain.PS, Domain.EPS}
        if cell.rat is Rat.NR:
            return usable & {Domain.FGS}
        if cell.rat is not Rat.EUTRAN:
            return usable & ({Domain.CS, Domain.PS} if cell.rai else {Domain.CS})
        if Domain.EPS not in usable:
            return frozenset()
        return usable & ({Domain.EPS} if cell.plmn in self.no_combined else {Domain.EPS, Domain.CS})

    def select_automatically(self) -> None:
        """Also the user's reselection of 4.4.3.2.1."""
        self.memory.manual, self.memory.manual_plmn = False, None
        self.selected = self.chosen_plmn = self.chosen_csg = None

    def select_manually(self, plmn: Plmn | None) -> None:
        """Without a PLMN, the ME stays with the one that it had selected (4.4.3.1.2)."""
        self.memory.manual = True
        self.memory.manual_plmn = self.selected = plmn or self.selected
        self.chosen_plmn, self.chosen_csg, self.entry = plmn, None, None

    def select_csg(self, plmn: Plmn, csg: int) -> None:
        self.chosen_plmn, self.chosen_csg = plmn, csg

    def start_afresh(self) -> None:
        """A PLMN selection that gives the present PLMN no head start."""
        if not self.memory.manual:
            self.selected = None

    def registered(self, cell: Cell, domain: Domain, equivalents: Iterable[Plmn] | None) -> None:
        """A success lifts whatever forbade the cell (3.1; TS 24.301 5.5.1.2.4)."""
        self.subscriber.allow_plmn(cell.plmn)
        self.no_plmn.discard(cell.plmn)
        if domain is not Domain.CS:
            self.no_gprs.discard(cell.plmn)
        self.no_roaming.discard(cell.area)
        self.no_regional_service.discard(cell.area)
        if cell.csg is not None and self.is_chosen_csg(cell):
            self.barred_csgs.discard((cell.plmn, cell.csg))
            self.subscriber.allow_csg(cell.plmn, cell.csg)
        self.selected = cell.plmn
        if self.memory.manual:
            self.memory.manual_plmn = cell.plmn
        self.answered()
        self.set_equivalents(cell.plmn, equivalents)

    def answered(self) -> None:
        self.chosen_plmn = self.chosen_csg = None

    def set_equivalents(self, registered: Plmn, plmns: Iterable[Plmn] | None) -> None:
        allowed = [plmn for plmn in plmns or () if self.plmn_allowed(plmn) and plmn not in self.no_gprs]
        self.memory.equivalents = (registered, *allowed) if allowed else ()

    def forbid(self, what: Forbids, cell: Cell) -> None:
        # A home PLMN goes on no list (3.1). Its area is shunned instead, as in TS 24.301 5.3.7b.
        if what in (Forbids.PLMN, Forbids.PLMN_FOR_GPRS) and cell.plmn in self.subscriber.homes:
            what = Forbids.AREA_FOR_ROAMING
        if what is Forbids.PLMN:
            self.subscriber.forbid_plmn(cell.plmn)
        elif what is not Forbids.CSG:
            entries, entry = self._list(what, cell)
            entries.add(entry)
        elif cell.csg is not None:
            self.subscriber.forbid_csg(cell.plmn, cell.csg)
            if (cell.plmn, cell.csg) in self.subscriber.operator_csgs:
                self.barred_csgs.add((cell.plmn, cell.csg))  # 3.1A: that list is not the ME's to change

    def lift(self, what: Forbids, cell: Cell) -> None:
        entries, entry = self._list(what, cell)
        entries.discard(entry)

    def _list(self, what: Forbids, cell: Cell) -> tuple[set[Any], object]:
        """One of the ME's own lists, and what stands for `cell` in it."""
        lists: dict[Forbids, tuple[set[Any], object]] = {
            Forbids.PLMN_FOR_NOW: (self.no_plmn, cell.plmn),
            Forbids.PLMN_FOR_GPRS: (self.no_gprs, cell.plmn),
            Forbids.COMBINED_IN_PLMN: (self.no_combined, cell.plmn),
            Forbids.AREA_FOR_ROAMING: (self.no_roaming, cell.area),
            Forbids.AREA_FOR_REGIONAL_SERVICE: (self.no_regional_service, cell.area),
        }
        return lists[what]

    def _order(self) -> list[Preference]:
        return [*((plmn, ANY_TECHNOLOGY) for plmn in self.subscriber.homes), *self.subscriber.preferred]

    def _entry_for(self, cell: Cell) -> Preference | None:
        return next((e for e in self._order() if e[0] == cell.plmn and cell.technology in e[1]), None)

    def _in_other_technology(self, cell: Cell) -> bool:
        """No cell asks for a reselection between technologies, so the ME keeps to those that it selected."""
        return self.entry is not None and cell.plmn == self.entry[0] and cell.technology not in self.entry[1]

    def _staying_within(self) -> tuple[Plmn | None, ...]:
        if self.chosen_plmn is None and self.selected in self.memory.equivalents:
            return self.memory.equivalents
        return (self.selected,)

    def _by_strength(self, levels: Mapping[Cell, Level], current: Cell | None) -> list[Cell]:
        """The suitable cells, best first. A disabled E-UTRAN is used again when nothing else is left."""
        rats = list(Rat)
        return sorted(
            filter(self.is_suitable, levels),
            key=lambda cell: (
                self.eutran_disabled and cell.rat is Rat.EUTRAN,
                self._in_other_technology(cell),
                -levels[cell],
                cell != current,
                rats.index(cell.rat),
            ),
        )
