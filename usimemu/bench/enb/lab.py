"""A real ME as the far end of a run: eNBs carry its messages, and an operator has the hands."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.bench.core import StuckError
from usimemu.bench.enb.core import PhoneCore
from usimemu.bench.enb.mme import Mme
from usimemu.bench.enb.needs import Kind, Task, audible, cell_tasks, cells_of, gutis_of, name_of, task_for
from usimemu.bench.enb.operator import Console, Operator
from usimemu.bench.enb.sctp import Transport
from usimemu.bench.enb.stations import Stations
from usimemu.coding.apdu import Ins
from usimemu.coding.identities import Guti, Imsi
from usimemu.conformance.steps.actions import Action, Power, Receive, SetCells, Silence, Wait
from usimemu.conformance.steps.script import Script
from usimemu.me.air import Air
from usimemu.nas.cells import Cell, Level
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import Layer, Message
from usimemu.trace.clock import RealClock
from usimemu.trace.timeline import CardExchange, CellsSet, Event, Moment, Timeline, Transmission

# In seconds of the radio.
_TO_IDLE = 1  # from a release until the ME listens for paging
_PROBE_REPEAT = 2
# How long the card must have been left alone for the ME to count as off.
_AFTER_TERMINATION, _AFTER_DETACH = 3, 15
_TERMINATING = 2  # P1 of STATUS
_BY_REQUEST = (Kind.SELECT_PLMN, Kind.ATTACH, Kind.DETACH, Kind.CALL, Kind.CONNECT)

CardEvents = Callable[[Moment], Iterator[Event]]  # what has passed on a served card since the last call


class Subscription(NamedTuple):
    """What the network knows of its one subscriber."""

    imsi: Imsi
    credentials: Credentials | None
    guti: Guti | None = None
    context: SecurityContext | None = None


class Bench(NamedTuple):
    """What is there. `timeout` is the longest wait for an eNB, a hook, or a person who may not be there."""

    transport: Transport
    console: Console
    operator: Operator
    time_scale: float | None
    timeout: float


class Lab:
    def __init__(
        self, script: Script, bench: Bench, subscription: Subscription, card: CardEvents | None
    ) -> None:
        self._scale = bench.time_scale or 1
        self.clock = RealClock(bench.transport.time, self._attend)
        self.timeline = Timeline(self.clock)
        self.air = Air(self.timeline)
        imsi, credentials, guti, context = subscription
        gutis = gutis_of(script) | ({guti} if guti else set())
        self.stations = Stations(bench.transport, cells_of(script), gutis, bench.console.tell)
        self.mme = Mme(bench.transport, self.stations, self.air, (imsi, guti), self._scale)
        self.core = PhoneCore(self.mme, credentials, context)
        self.interruption = ""  # a reason to end the run; it may be set by a signal handler or a thread
        self._script, self._bench, self._operator, self._card = script, bench, bench.operator, card
        self._me_is_on = False
        self._chores: list[tuple[int, Message]] = []  # each with its connection
        self._spare = 0  # the last connection that no step asked for
        self._card_used = -math.inf

    def hear(self, event: Event, *, is_spare: bool) -> None:
        """Note what is to be answered besides the case. `is_spare`: it is a request that no step wants."""
        if not (isinstance(event, Transmission) and event.uplink):
            return
        if is_spare:
            self._spare = self.air.connections
        if is_spare or event.message.layer is Layer.ESM or event.message.switch_off:
            self._chores.append((self.air.connections, event.message))

    def release(self) -> None:
        air, number = self.air, self.air.connections
        self._idle(self.mme.lingering, lambda: air.connection is None or air.connections != number)
        if air.connections == number:
            self._do_chores()
            self.mme.release()
        self._idle(_TO_IDLE * self._scale, bool)

    def page(self, message: Message, cell: Cell) -> None:
        self._end_spare_connection()
        self.mme.page(message, cell)

    def wait(self, action: Action, seconds: float, until: Callable[[], bool]) -> None:
        """Nothing heard means nothing sent only if the eNBs still listen."""
        if self._idle(seconds, until, _awaited(action)):
            return
        for cell in self.air.levels if self._me_is_on else ():
            self._confirm(cell, self.stations.arrivals, self.mme.patience)
        if isinstance(action, Receive) and not (action.optional or self.air.connections or until()):
            others = " (another ME has, and was released)" if self.mme.strangers else ""
            raise StuckError(
                f"no ME with the IMSI {self.mme.imsi} has reached an eNB{others}; "
                "check the card, the ME's bands and the cable"
            )

    def operate(self, action: Action) -> None:
        self._end_spare_connection()
        self.mme.steady = False
        asked = self.stations.arrivals
        if isinstance(action, SetCells):
            self._set_cells(audible(self._script, action.levels))
            self.timeline.add(CellsSet(self.timeline.now, action.levels))
        elif task := task_for(action):
            self._work_me(task)
            if isinstance(action, Power):
                self._me_is_on = action is Power.ON
        done = self.stations.arrivals
        # The operator may have restarted an eNB, as some MEs need.
        for cell in self.air.levels if self._me_is_on else ():
            enb = self.stations.serving.get(cell)
            is_fresh = enb and (enb.set_up > asked or self.air.connection == cell)
            self._confirm(cell, asked if is_fresh else done, self._bench.timeout)
        self.mme.steady = self._me_is_on

    def leftovers(self) -> Iterator[Task]:
        """What would bring the lab back to rest."""
        if self._me_is_on and (task := task_for(Power.OFF)):
            yield task
        yield from cell_tasks(dict.fromkeys(self.mme.on, Level.SERVING), {})

    def _perform(self, task: Task, shown: Callable[[], object] = bool) -> None:
        operator, timeout = self._operator, self._bench.timeout
        if not self._idle(timeout, lambda: not operator.is_busy()):
            raise StuckError(
                f"the hook has not ended after {timeout:g} s; it must not wait for what it starts"
            )
        operator.ask(task, self.timeline.step)
        while not self._idle(timeout, lambda: operator.is_done() or shown()):
            if not operator.patient:
                raise StuckError(self._with_refusal(f"'{task.text[:-1]}' was not done within {timeout:g} s"))

    def _set_cells(self, levels: Mapping[Cell, Level]) -> None:
        """An ME that is on must find them changed at one stroke, or it would choose among too few."""
        tasks = list(cell_tasks(self.air.levels, levels))
        if self.air.connection and self.air.connection not in levels:  # or the ME's link would fail
            self.mme.release()
        for together in [tasks] if self._me_is_on and tasks else ([task] for task in tasks):
            self._change_cells(together)
        self.air.levels = dict(levels)

    def _change_cells(self, tasks: list[Task]) -> None:
        stations, asked = self.stations, self.stations.arrivals
        on, off = (
            [t.cell for t in tasks if t.cell and t.kind is kind] for kind in (Kind.CELL_ON, Kind.CELL_OFF)
        )
        raised = [task.cell for task in tasks if task.kind is Kind.CELL_ON or task.level is Level.SERVING]
        leaving = {cell: stations.serving.pop(cell) for cell in off}

        def is_shown() -> bool:
            """How strong a cell is shows only when the ME comes to it."""
            if (
                self.mme.opened > asked
                and self.air.connection in raised
                and self._spare != self.air.connections
            ):
                return True
            are_new = all((enb := stations.find(cell, asked)) and enb.set_up > asked for cell in on)
            are_gone = not any(stations.could_be(enb, cell) for cell, enb in leaving.items())
            return are_new and are_gone and len(on) + len(off) == len(tasks)

        self.mme.on.update(on)
        stations.refusal = ""
        for task in tasks[:-1]:
            self._perform(task._replace(more=True))
        self._perform(tasks[-1], is_shown)
        self.mme.on.difference_update(off)
        for cell in on:
            self._confirm(cell, asked, self._bench.timeout)
            if asked < self.mme.opened < stations.serving[cell].set_up and len(on) > 1:
                raise StuckError(
                    f"the ME chose a cell before cell {cell.name} was on the air; bring the cells of a step "
                    "up together"
                )

    def _confirm(self, cell: Cell, since: int, seconds: float) -> None:
        """Wait until an eNB for `cell` has spoken after that arrival."""
        stations, end = self.stations, self.clock.now + seconds
        while not (enb := stations.find(cell, since)):
            if stations.refusal and not self._operator.patient:
                raise StuckError(stations.refusal)
            if self.clock.now >= end:
                known = stations.find(cell)
                raise StuckError(
                    f"{known.name} has stalled: it has not answered for {seconds:g} s"
                    if known
                    else self._with_refusal(f"no eNB has set up {name_of(cell)} within {seconds:g} s")
                )
            stations.probe(cell)
            pause = min(_PROBE_REPEAT * self._scale, end - self.clock.now)
            self._idle(pause, lambda: stations.find(cell, since), f"the eNB of cell {cell.name}", end)
        stations.serving[cell] = enb

    def _with_refusal(self, reason: str) -> str:
        return "; ".join(filter(None, (reason, self.stations.refusal)))

    def _work_me(self, task: Task) -> None:
        heard: list[Event] = []

        def requests() -> list[Transmission]:
            return [event for event in heard if isinstance(event, Transmission) and event.uplink]

        def commands() -> list[bytes]:
            return [event.command for event in heard if isinstance(event, CardExchange)]

        def is_on() -> bool:
            return bool(commands() or requests())

        def is_quiet(seconds: float) -> bool:
            return self.clock.now - self._card_used >= seconds * self._scale

        def is_off() -> bool:
            if any(command[1:3] == bytes([Ins.STATUS, _TERMINATING]) for command in commands()):
                return is_quiet(_AFTER_TERMINATION)
            detached = [sent.at.time for sent in requests() if sent.message.switch_off]
            if detached and self._card:
                self._card_used = max(self._card_used, detached[0])
            return bool(detached) and is_quiet(_AFTER_DETACH)

        def has_asked() -> bool:
            return task.kind in _BY_REQUEST and any(task.plmn in (None, r.cell.plmn) for r in requests())

        self.timeline.listeners.append(heard.append)
        self._me_is_on |= task.kind is Kind.POWER_ON
        self._perform(task, {Kind.POWER_ON: is_on, Kind.POWER_OFF: is_off}.get(task.kind, has_asked))
        timeout = self._bench.timeout
        if (
            self._card
            and task.kind is Kind.POWER_ON
            and not self._idle(timeout, is_on, "the ME to use the card")
        ):
            raise StuckError(f"the ME has not used the card within {timeout:g} s; check its way to the card")
        if task.kind is Kind.POWER_OFF:  # its last messages and writes may be on their way
            self._idle(_TO_IDLE * self._scale, bool)
            self._idle(timeout, lambda: is_quiet(_AFTER_TERMINATION))
        self.timeline.listeners.remove(heard.append)

    def _idle(self, seconds: float, until: Callable[[], object], what: str = "", end: float = 0) -> bool:
        """Let time pass as an ordinary network. Whether `until` came true."""
        stop = self.clock.now + seconds

        def is_due() -> bool:
            if what:
                self._bench.console.count_down(what, (end or stop) - self.clock.now)
            return bool(until() or self._chores or self.core.owes_service)

        while not until():
            if self.clock.now >= stop:
                return False
            self._do_chores()
            self.clock.advance(stop - self.clock.now, is_due)
        return True

    def _do_chores(self) -> None:
        self.core.grant_service()
        while self._chores:
            connection, message = self._chores.pop(0)
            if connection == self.air.connections and self.air.connection is not None:
                self.core.serve(message)

    def _end_spare_connection(self) -> None:
        self._do_chores()
        if self.air.connection is not None and self._spare == self.air.connections:
            self.release()

    def _attend(self, seconds: float) -> None:
        arrival = self._bench.transport.receive(seconds)
        self.clock.catch_up()
        for event in self._card(self.timeline.now) if self._card else ():
            if isinstance(event, CardExchange):
                self._card_used = self.clock.now
            self.timeline.add(event)
        if arrival:
            self.mme.take(arrival)
        if self.interruption:
            raise StuckError(self.interruption)
        self._operator.is_busy()  # for a hook that fails late


def _awaited(action: Action) -> str:
    match action:
        case Receive():
            return action.name.value
        case Silence():
            return "the end of the silence"
        case Wait():
            return "the end of the pause"
    return "the ME's answer"
