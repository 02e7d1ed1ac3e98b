"""The eNBs: their setup, which cell of the case each one is, and whether they still answer."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass

from usimemu.bench.core import StuckError
from usimemu.bench.enb.sctp import Arrival, Transport
from usimemu.coding.identities import Guti, Tai
from usimemu.nas import s1ap
from usimemu.nas.cells import Cell
from usimemu.nas.s1ap import Ids, Pdu

_NOBODY = Ids(0x500000, 0x500000)  # srsENB garbles IDs that are just under a large power of two
# Each changes nothing and demands an answer (TS 36.413 10.6, 8.7.5, 8.7.1), but not every eNB gives all
# three. The flag says whether it concerns one ME.
_PROBES: tuple[tuple[Callable[[], bytes], bool], ...] = (
    (lambda: s1ap.release_command(_NOBODY), True),
    (s1ap.configuration_update, False),
    (lambda: s1ap.reset(_NOBODY), False),
)


@dataclass(eq=False)
class Enb:
    association: Hashable
    name: str
    identity: object  # its Global eNB ID
    areas: tuple[Tai, ...]
    set_up: int  # when it was, and last spoke, counted in arrivals
    heard: int
    probed: int = 0
    ignored: int = 0  # how many probes it has left unanswered


def describe(area: Tai) -> str:
    return f"PLMN {area.plmn}, TAC {area.tac:04X}"


class Stations:
    """`gone` hears of an eNB whose connections have ended, and why."""

    def __init__(
        self,
        transport: Transport,
        cells: Collection[Cell],
        gutis: Collection[Guti],
        tell: Callable[[str], None],
    ) -> None:
        self.enbs: dict[Hashable, Enb] = {}
        self.serving: dict[Cell, Enb] = {}  # for the cells that are on
        self.arrivals = 0
        self.refusal = ""  # why the last eNB was refused
        self.gone: Callable[[Enb, str], None] = lambda enb, why: None
        self._transport, self._cells, self._gutis, self.tell = transport, cells, gutis, tell

    def hear(self, association: Hashable) -> Enb | None:
        self.arrivals += 1
        if enb := self.enbs.get(association):
            enb.heard = self.arrivals
        return enb

    def set_up(self, arrival: Arrival, request: Pdu) -> bytes:
        """The answer to an S1 SETUP REQUEST. An eNB that we know has started afresh (8.7.3.1)."""
        identity, areas = request["Global-ENB-ID"], request.areas
        for old in list(self.enbs.values()):
            # Two eNBs of a lab often have the same ID, but then not the same host and areas too.
            same = (old.identity, old.areas) == (identity, areas) and old.name.endswith(f" {arrival.host}")
            if old.association == arrival.association or same:
                self.drop(old, "has restarted")
        name = f"the eNB {request.elements.get('ENBname', '')}".strip() + f" at {arrival.host}"
        if not self._fits(name, areas):
            return s1ap.setup_failure(s1ap.UNKNOWN_PLMN)
        enb = Enb(arrival.association, name, identity, areas, self.arrivals, self.arrivals)
        self.enbs[arrival.association] = enb
        return s1ap.setup_response([*(a.plmn for a in areas), *(c.plmn for c in self._cells)], self._gutis)

    def reconfigure(self, enb: Enb, update: Pdu) -> None:
        if "SupportedTAs" in update.elements and update.areas != enb.areas:
            if any(cell.tai in enb.areas and cell.tai not in update.areas for cell in self._cells):
                self.drop(enb, "has changed its areas")
            enb.areas, enb.set_up = update.areas, self.arrivals
            self.enbs[enb.association] = enb
            self._fits(enb.name, enb.areas)

    def drop(self, enb: Enb, why: str) -> None:
        self.enbs.pop(enb.association, None)
        self.gone(enb, why)

    def could_be(self, enb: Enb, cell: Cell) -> bool:
        return self.enbs.get(enb.association) is enb and cell.tai in enb.areas

    def candidates(self, cell: Cell) -> list[Enb]:
        """S1AP does not tell two cells of one area apart, but one eNB is not both."""
        taken = [enb for other, enb in self.serving.items() if other != cell and other.tai == cell.tai]
        return [enb for enb in self.enbs.values() if cell.tai in enb.areas and enb not in taken]

    def find(self, cell: Cell, heard_after: int = 0) -> Enb | None:
        """The eNB that is `cell`; if that has gone, the newest one that could be."""
        fitting = self.candidates(cell)
        if self.serving.get(cell) in fitting:
            fitting = [self.serving[cell]]
        return max((e for e in fitting if e.heard > heard_after), key=lambda e: e.set_up, default=None)

    def cell_of(self, enb: Enb, area: Tai, on: Collection[Cell]) -> Cell | None:
        fitting = [cell for cell in on if cell.tai == area]
        own = [cell for cell in fitting if self.serving.get(cell) is enb]
        return next(iter(own or [cell for cell in fitting if cell not in self.serving] or fitting), None)

    def probe(self, cell: Cell) -> None:
        """Make every eNB that could be `cell` say something. One that ignores a probe gets the next kind."""
        for enb in self.candidates(cell):
            enb.ignored += enb.heard <= enb.probed
            enb.probed = self.arrivals
            probe, of_me = _PROBES[enb.ignored % len(_PROBES)]
            try:
                self._transport.send(enb.association, probe(), of_me=of_me)
            except OSError:
                self.drop(enb, "takes no more messages")

    def send(self, enb: Enb, data: bytes, *, of_me: bool) -> None:
        try:
            self._transport.send(enb.association, data, of_me=of_me)
        except OSError as error:
            raise StuckError(f"cannot send to {enb.name}: {error.strerror}") from None

    def _fits(self, name: str, areas: tuple[Tai, ...]) -> bool:
        found = "; ".join(map(describe, areas))
        if names := [cell.name for cell in self._cells if cell.tai in areas]:
            self.tell(f"{name} has {found}: cell {' or '.join(names)}")
            return True
        wanted = "; ".join(f"cell {cell.name} has {describe(cell.tai)}" for cell in self._cells)
        self.refusal = (
            f"{name} has {found}, which is no cell of this case ({wanted}). "
            "Change the eNB, or the case's values with --set"
        )
        self.tell(self.refusal)
        return False
