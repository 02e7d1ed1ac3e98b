"""The reference ME on a card, with nobody playing the network."""

from usimemu.bench.tap import Tap
from usimemu.me.air import Air
from usimemu.me.equipment import Equipment
from usimemu.me.faults import parts_for
from usimemu.nas.cells import Level
from usimemu.nas.settings import Settings
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.clock import Clock
from usimemu.trace.timeline import CardExchange, Timeline, Transmission


def switched_on(data, *cells, fault=None, **settings):
    """The ME, and its card."""
    link, air = VirtualLink.in_memory(data.copy()), Air(Timeline(Clock()))
    air.levels = dict.fromkeys(cells, Level.SERVING)
    me = Equipment(Tap(link, air.timeline), air, Settings(**settings), parts_for(fault))
    me.switch_on()
    return me, link.card


def sent(me):
    return [event.message for event in me.air.timeline.events if isinstance(event, Transmission)]


def commands(events):
    return [event.command.hex() for event in events if isinstance(event, CardExchange)]
