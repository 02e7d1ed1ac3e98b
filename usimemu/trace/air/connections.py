"""Which messages of a file belong together, and so are one ME's."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from usimemu.nas.carriers import Carried
from usimemu.nas.cells import Cell
from usimemu.trace.recent import Recent


@dataclass(eq=False)
class Connection:
    """A signalling connection, or all of an ME's own log."""

    own_log: bool = False
    cell: Cell | None = None
    s_tmsi: int | None = None  # by which the ME asked for it
    answered: bool = False
    ended: bool = False
    number: int | None = None  # given with its first message


class CoreConnections:
    """Those of S1AP and NGAP. Their numbers are used again, so an initial message always opens a new one."""

    def __init__(self) -> None:
        self._known: Recent[Hashable, Connection] = Recent(3 * 4096)

    def of(self, carried: Carried, peers: Hashable) -> Connection:
        if carried.ran_id is None and carried.core_id is None:
            return Connection(cell=carried.cell)
        connection = None if carried.initial else self._find(carried, peers)
        if connection is None:
            connection = self._known["new", carried.ran_id] = Connection(s_tmsi=carried.s_tmsi)
        if carried.ran_id is not None:
            self._known[peers, carried.ran_id] = connection
        if carried.core_id is not None:
            self._known["core", carried.core_id], connection.answered = connection, True
        connection.cell = carried.cell or connection.cell
        return connection

    def _find(self, carried: Carried, peers: Hashable) -> Connection | None:
        """A handover changes the base station's number for it, and a NAT the addresses of the answer."""
        by_ran, by_core = self._known.get((peers, carried.ran_id)), self._known.get(("core", carried.core_id))
        if by_ran and not by_ran.ended:
            return by_ran
        if by_core and not by_core.ended:
            return by_core
        new = self._known.get(("new", carried.ran_id))
        return new if new and not new.answered else by_ran or by_core
