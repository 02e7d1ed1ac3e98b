"""The ME's side of the card application toolkit: REFRESH, and no other command (TS 102 223 6.4.7)."""

from __future__ import annotations

from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.proactive import PLMN_LIST, REFRESH, Proactive, RefreshMode
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.plmn_lists import Selector as SelectorFile
from usimemu.me.station import Station

_PERFORMED, _BEYOND_CAPABILITIES, _NOT_UNDERSTOOD = 0x00, 0x30, 0x32  # 8.12
_RESETS = RefreshMode.RESET, RefreshMode.APPLICATION_RESET, RefreshMode.SESSION_RESET


class Toolkit:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.subscriber = station.subscriber
        self.sim = station.subscriber.sim
        self.restart_due = False

    def serve(self) -> None:
        """Fetch and answer whatever the card has announced."""
        while self.sim.announced is not None and not (self.restart_due or self.sim.is_lost):
            data = self.sim.client.send(Ins.FETCH, le=self.sim.announced, cla=CLASS_UICC).data
            try:
                command = Proactive.from_bytes(data)
            except InputError as error:
                raise CardError(f"the card's proactive command is malformed: {error}") from None
            self.station.air.timeline.note(f"fetches {command}")
            result = self.refresh(command) if command.kind == REFRESH else _BEYOND_CAPABILITIES
            if (command.kind, command.qualifier) != (REFRESH, RefreshMode.RESET):  # the reset answers that
                self.sim.client.send(Ins.TERMINAL_RESPONSE, data=command.response(result), cla=CLASS_UICC)

    def refresh(self, command: Proactive) -> int:
        if command.qualifier > max(RefreshMode):
            return _BEYOND_CAPABILITIES
        if command.qualifier == RefreshMode.STEERING:
            return self._steer(command.objects.get(PLMN_LIST, b""))
        if command.qualifier in _RESETS:
            self.restart_due = True
            return _PERFORMED
        self.sim.reread(command.files if command.qualifier == RefreshMode.FILE_CHANGE else None)
        self.restart_due = type(self.subscriber.privacy)(self.sim).supi != self.subscriber.supi
        self.subscriber.load()
        return _PERFORMED

    def _steer(self, plmns: bytes) -> int:
        """TS 23.122 4.4.6."""
        try:
            self.subscriber.steer(SelectorFile.from_bytes(plmns).entries)
        except InputError:
            return _NOT_UNDERSTOOD
        if self.station.cell is not None:
            self.station.selector.look_for_better(self.station.air.levels, self.station.cell)
        return _PERFORMED
