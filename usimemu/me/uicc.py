"""The ME's hold on the card as a whole: its power, its presence and its suspension (TS 102 221)."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil

from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.gsm_header import parse_header
from usimemu.coding.path import DF_GSM, USIM, FilePath
from usimemu.coding.proactive import CALL_CONTROL, CAN_REFRESH, CAN_STEER, PROFILE_DOWNLOAD, profile_of
from usimemu.coding.status import describe_status, is_done
from usimemu.errors import CardError, InputError, LinkError
from usimemu.terminal.client import CardClient
from usimemu.terminal.link import Link
from usimemu.terminal.recording import RecordingLink
from usimemu.trace.exchange import Exchange, Record
from usimemu.trace.timeline import CardOff, Timeline

_INITIALISED, _TERMINATING, _NO_DATA = 0x01, 0x02, 0x0C  # P1 and P2 of STATUS (11.1.2)
_SUSPEND, _RESUME = 0x00, 0x01
_TIME_UNITS = 1, 60, 3600, 86400, 864000  # 11.1.22.2.3
_PROACTIVE = b"\x91"
# A SIM with BDN needs to hear of call control. This ME dials no number, so it has none to submit.
_PROFILE = profile_of(PROFILE_DOWNLOAD, CALL_CONTROL, CAN_REFRESH, CAN_STEER)
_SIM_STATUS_SIZE = 22  # the mandatory bytes (TS 51.011 9.2.1)


class Uicc:
    def __init__(self, link: Link, timeline: Timeline) -> None:
        self.timeline = timeline
        self.is_usim = True
        self.is_lost = False
        self.announced: int | None = None  # the length of a proactive command that waits
        self._client = CardClient(RecordingLink(link, self._heed))
        self._on_waking: Callable[[], None] | None = None

    @property
    def client(self) -> CardClient:
        """A card that is off is woken first."""
        self.wake()
        return self._client

    @property
    def application(self) -> FilePath:
        return USIM if self.is_usim else DF_GSM

    @property
    def is_off(self) -> bool:
        return self._on_waking is not None

    def activate(self, *, sim_only: bool) -> None:
        self.client.reset()
        self.is_usim = not sim_only and not self.client.gsm and self.client.exists(USIM)
        if not self.is_usim:
            self._client = CardClient(self.client.link, gsm=True)
        else:
            self.download_profile()

    def download_profile(self) -> None:
        self.client.send(Ins.TERMINAL_PROFILE, data=_PROFILE, cla=CLASS_UICC)

    def ready(self) -> None:
        self._indicate(_INITIALISED)

    def terminate(self) -> None:
        self._indicate(_TERMINATING)

    def is_present(self) -> bool:
        """Whether STATUS names the directory that is selected (14.5.2)."""
        try:
            expected = self.client.select(self.application)
            answer = self.client.send(Ins.STATUS, le=0 if self.is_usim else _SIM_STATUS_SIZE, cla=CLASS_UICC)
            found = parse_header(answer.data)
        except (InputError, LinkError):
            return False
        return (found.fid, found.aid) == (expected.fid, expected.aid)

    def power_off(self, on_waking: Callable[[], None]) -> None:
        self._on_waking = on_waking
        self.timeline.add(CardOff(self.timeline.now))

    def wake(self) -> None:
        on_waking, self._on_waking = self._on_waking, None
        if on_waking is not None:
            on_waking()

    def suspend(self, seconds: float) -> None:
        """A card that will not rest for so long stays on."""
        unit = next((n for n, size in enumerate(_TIME_UNITS) if seconds <= 255 * size), len(_TIME_UNITS) - 1)
        duration = bytes([unit, min(255, ceil(seconds / _TIME_UNITS[unit]))])
        answer = self.client.send(Ins.SUSPEND_UICC, _SUSPEND, data=2 * duration, cla=CLASS_UICC)
        if is_done(answer.status):
            self.power_off(lambda: self.resume(answer.data[2:]))

    def resume(self, token: bytes) -> None:
        self.client.link.reset()  # past the client, since the selection will be as it was
        status = self.client.send(Ins.SUSPEND_UICC, _RESUME, data=token, cla=CLASS_UICC).status
        if not is_done(status):
            raise CardError(f"the card refused to resume: {describe_status(status)} ({status:04X})", status)

    def _heed(self, record: Record) -> None:
        status = record.response[-2:] if isinstance(record, Exchange) else b""
        if status[:1] == _PROACTIVE:
            self.announced = status[1]
        elif not isinstance(record, Exchange) or record.command[1] == Ins.FETCH:
            self.announced = None

    def _indicate(self, indication: int) -> None:
        if self.is_usim and not self.is_lost:
            self.client.send(Ins.STATUS, indication, _NO_DATA, cla=CLASS_UICC)
