"""What MM, GMM, EMM and 5GMM share while the ME is on: the card's data, the cell, the connection, timers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set

from usimemu.me.air import Air
from usimemu.me.causes import Forbids, Rule
from usimemu.me.leniency import Leniency
from usimemu.me.selection import Selector
from usimemu.me.sleep import Sleep
from usimemu.me.subscriber import Subscriber
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.messages import Domain, Message


class Station:
    """`settle` is called after each timer, for the ME to decide what to do next."""

    def __init__(
        self,
        air: Air,
        selector: Selector,
        timers: Mapping[str, int],
        settle: Callable[[], None],
        sleep: type[Sleep],
    ) -> None:
        self.air = air
        self.clock = air.timeline.clock
        self.selector = selector
        self.settings = selector.settings
        self.subscriber: Subscriber = selector.subscriber
        self.timers = dict(timers)
        self.settle = settle
        self.cell: Cell | None = None
        self.attached: set[Domain] = set()
        self.wants_packet_service = True  # false once detached for good, until the user asks again
        self.secure = False  # whether the network has started integrity protection on this connection
        self.leniency = Leniency(self)
        self.sleep = sleep(self)
        self.in_data_session = False  # the user's, on this connection

    def start_timer(
        self, name: str, expired: Callable[[], None] | None = None, seconds: float | None = None
    ) -> None:
        def expire() -> None:
            self.air.timeline.note(f"{name} expires")
            if expired is not None:
                expired()
            self.settle()

        self.clock.start(name, self.timers[name] if seconds is None else seconds, expire)

    def send(self, message: Message) -> None:
        assert self.cell is not None
        self.sleep.connect()
        self.air.send_up(message, self.cell)

    def release(self, *, by_network: bool = False) -> None:
        self.air.release(by_network=by_network)
        self.secure = self.in_data_session = False
        self.clock.stop("T3240", "T3340", "T3440", "T3540")

    def obey(self, rule: Rule, cell: Cell, scope: Set[Domain]) -> None:
        """Carry out a reject. In GERAN none is protected, and TS 31.121 7.1.1 has it obeyed."""
        doubted = self.settings.lenient and not self.secure and cell.rat is not Rat.GERAN
        self.apply(self.leniency.soften(rule, cell, scope) if doubted else rule, cell, scope)

    def apply(self, rule: Rule, cell: Cell, scope: Set[Domain]) -> None:
        """Carry out one row of `causes` for the domains in `scope`."""
        whole_plmn = rule.forbids in (Forbids.PLMN, Forbids.PLMN_FOR_NOW)
        for domain in Domain:
            if domain not in rule.domains & scope & self.settings.domains:
                continue
            if rule.status is not None:
                self.subscriber.set_status(domain, rule.status, plmn_forbidden=whole_plmn)
            if rule.deletes:
                self.subscriber.delete_identity(domain)
                self.subscriber.delete_key(domain)
            if rule.detaches:
                self.attached.discard(domain)
            if rule.invalidates:
                self.subscriber.invalidate(domain)
        if rule.forbids is not None:
            self.selector.forbid(rule.forbids, cell)
        if rule.drops_equivalents:
            self.selector.set_equivalents(cell.plmn, None)
        if rule.selects_plmn:
            self.selector.start_afresh()
