"""What an ME of Release 13 or later makes of a reject that anyone could have sent.

TS 24.301 5.3.7b and TS 24.501 5.3.20.2: such a reject holds only until T3247 expires, unless it has come as
often as the ME's counters allow.
"""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from typing import TYPE_CHECKING

from usimemu.me.causes import Forbids, Rule
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Domain

if TYPE_CHECKING:
    from usimemu.me.station import Station

_AREAS = Forbids.AREA_FOR_ROAMING, Forbids.AREA_FOR_REGIONAL_SERVICE
_NETWORKS = Forbids.PLMN, Forbids.PLMN_FOR_GPRS


class Leniency:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.limit = station.settings.reject_limit
        self.counters = station.selector.memory.plain_rejects
        self._forbidden: list[tuple[Forbids, Cell]] = []
        self._invalid: set[Domain] = set()

    def soften(self, rule: Rule, cell: Cell, scope: Set[Domain]) -> Rule:
        """The rule to follow in place of `rule`."""
        if not rule.invalidates and rule.forbids not in (*_AREAS, *_NETWORKS):
            return rule
        if not self.station.clock.running("T3247"):
            self.station.start_timer("T3247", self._expire)
        if rule.invalidates:
            if self._count("card") > self.limit:
                if not self.limit:
                    self._invalid |= rule.domains & scope
                return rule
            rule = replace(rule, invalidates=False, forbids=Forbids.AREA_FOR_ROAMING)
        elif rule.forbids in _NETWORKS and cell.plmn in self.station.subscriber.homes:
            rule = replace(rule, forbids=Forbids.AREA_FOR_ROAMING, drops_equivalents=True, selects_plmn=False)
        elif rule.forbids in _NETWORKS:
            if self._count((rule.forbids, cell.plmn)) >= self.limit:
                return rule
            if rule.forbids is Forbids.PLMN:
                rule = replace(rule, forbids=Forbids.PLMN_FOR_NOW)
        assert rule.forbids is not None
        self._forbidden.append((rule.forbids, cell))
        return rule

    def reset(self, cell: Cell) -> None:
        """After a registration there (TS 24.301 5.5.1.2.4)."""
        for counter in ("card", *((what, cell.plmn) for what in _NETWORKS)):
            del self.counters[counter]
        self._forbidden = [(what, where) for what, where in self._forbidden if where.area != cell.area]

    def _count(self, counter: object) -> int:
        self.counters[counter] += 1
        return self.counters[counter]

    def _expire(self) -> None:
        for what, cell in self._forbidden:
            self.station.selector.lift(what, cell)
        self.station.subscriber.invalid -= self._invalid
        self._forbidden, self._invalid = [], set()
