"""The reference ME as the outside sees it: a power button, a keypad, and a radio."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from usimemu.me.air import Air
from usimemu.me.emm import Emm
from usimemu.me.fgmm import Fgmm
from usimemu.me.keypad import Keypad
from usimemu.me.memory import Memory
from usimemu.me.mm import Mm
from usimemu.me.privacy import Privacy
from usimemu.me.selection import Selector
from usimemu.me.session import Session
from usimemu.me.sim import Sim
from usimemu.me.sleep import Sleep
from usimemu.me.station import Station
from usimemu.me.subscriber import Subscriber
from usimemu.nas.settings import TIMERS, Settings
from usimemu.terminal.link import Link


@dataclass(frozen=True)
class Parts:
    """What the ME is built from."""

    memory: type[Memory] = Memory
    sim: type[Sim] = Sim
    keypad: type[Keypad] = Keypad
    privacy: type[Privacy] = Privacy
    subscriber: type[Subscriber] = Subscriber
    selector: type[Selector] = Selector
    station: type[Station] = Station
    sleep: type[Sleep] = Sleep
    mm: type[Mm] = Mm
    emm: type[Emm] = Emm
    fgmm: type[Fgmm] = Fgmm
    session: type[Session] = Session
    timers: Mapping[str, int] = field(default_factory=lambda: TIMERS)


class Equipment:
    """An ME with a card in it. `keypad` is there while it is on, and `session` once it has the PIN too."""

    def __init__(
        self, link: Link, air: Air, settings: Settings, parts: Parts, pin: bytes | None = None
    ) -> None:
        self.link = link
        self.air = air
        self.settings = settings
        self.parts = parts
        self.memory = parts.memory(manual=settings.manual)
        self.waits_for_pin = False  # else it enters `pin` itself
        self.keypad: Keypad | None = None
        self.session: Session | None = None
        self._pin = pin

    def switch_on(self) -> None:
        self._sim = self.parts.sim(self.link, self.air.timeline, self.memory, self._pin)
        self._sim.start(sim_only=self.settings.sim_only)
        self.keypad = self.parts.keypad(self._sim)
        if not self.waits_for_pin:
            self._sim.present_pin()
        elif self.keypad.is_needed:
            self.air.timeline.note("asks for the PIN")
            return
        self.unlocked()

    def unlocked(self) -> None:
        """The card has its PIN."""
        if self.session is not None:
            return
        parts, sim = self.parts, self._sim
        sim.open()
        subscriber = parts.subscriber(sim, self.settings.domains, parts.privacy)
        sim.ready()
        selector = parts.selector(self.settings, subscriber, self.memory)
        station = parts.station(self.air, selector, parts.timers, self._settle, parts.sleep)
        self.session = parts.session(station, parts, self._restart)
        self.session.settle()

    def switch_off(self) -> None:
        if self.session is not None:
            self.session.end()
        self.cut_power()

    def cut_power(self) -> None:
        self.keypad = self.session = None
        self.air.timeline.clock.stop_all()
        self.air.release(by_network=False)

    def _restart(self) -> None:
        self.switch_off()
        self.switch_on()

    def _settle(self) -> None:
        if self.session is not None:
            self.session.settle()
