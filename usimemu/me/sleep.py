"""What a registered ME does while it is idle: periodic updating, PSM and eDRX, and the card's rest in them.

TS 24.301 5.3.5, 5.3.11 and 5.3.12; TS 31.102 5.1.10 and 5.1.11.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from usimemu.me.causes import PACKET
from usimemu.me.keypad import Keypad
from usimemu.me.subscriber import LOCATION_FILES
from usimemu.nas.messages import DEACTIVATED, Message

if TYPE_CHECKING:
    from usimemu.me.station import Station

_HYPERFRAME = 10.24  # seconds
_HYPERFRAMES = 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16, 32, 64, 128, 256, 512, 1024  # in each eDRX cycle
_UNPLANNED = 30 * 86400  # how long a suspension may have to last if no update is planned


class Sleep:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.sim = station.subscriber.sim
        self.in_psm = False
        self.update_due = False
        self.active_time: int | None = None
        self.period: int | None = None
        self.cycle: float | None = None

    def granted(self, request: Message, accept: Message) -> None:
        """Each accept settles PSM and eDRX anew; the period stays until another is given."""
        self.update_due = False
        asked = request.t3324 is not None
        self.active_time = accept.t3324 if asked and accept.t3324 != DEACTIVATED else None
        self.cycle = None
        if request.edrx is not None and accept.edrx is not None:
            self.cycle = _HYPERFRAME * _HYPERFRAMES[accept.edrx & 0x0F]
        period = accept.t3412 if accept.t3412_extended is None else accept.t3412_extended
        if period is not None:
            self.period = None if period == DEACTIVATED else period

    def rest(self) -> None:
        """The ME has nothing to do."""
        station, running = self.station, self.station.clock.running
        if station.air.connection is not None or self.update_due or not station.attached & PACKET:
            return
        if self.period and not running("T3412"):
            station.start_timer("T3412", self._period_over, self.period)
        if self.in_psm:
            self.rest_card(self.period or _UNPLANNED, may_power_off=True)
            return
        if self.active_time is not None and not running("T3324"):
            station.start_timer("T3324", self._enter_psm, self.active_time)
        if self.cycle:
            if not running("eDRX cycle"):
                station.start_timer("eDRX cycle", self.sim.wake, self.cycle)
            self.rest_card(self.cycle, may_power_off=self.sim.may_be_off_in_edrx)

    def rest_card(self, seconds: float, *, may_power_off: bool) -> None:
        if self.sim.is_off:
            return
        if self.sim.can_suspend:
            self.sim.suspend(seconds)
        elif may_power_off and not Keypad(self.sim).is_needed:
            self.deactivate_card()

    def deactivate_card(self) -> None:
        used = [name for domain, name in LOCATION_FILES.items() if domain in self.station.attached]
        self.sim.deactivate(("EF_ICCID", self.station.subscriber.privacy.file, *used))

    def wake(self) -> None:
        self.in_psm = False
        self.sim.wake()

    def connect(self) -> None:
        self.wake()
        self.station.clock.stop("T3412", "T3324", "eDRX cycle")

    def _enter_psm(self) -> None:
        self.in_psm = True
        self.station.clock.stop("eDRX cycle")
        self.station.air.timeline.note("enters power saving mode")

    def _period_over(self) -> None:
        self.update_due = True
        self.wake()
