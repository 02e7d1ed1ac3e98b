"""The ME's side of the card interface (TS 31.102 5.1, TS 51.011 11.2). All of it is APDUs on a link."""

from __future__ import annotations

from dataclasses import dataclass, field

from usimemu.auth.aka import OutOfStep, WrongMac
from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.path import DF_GSM, USIM, FilePath
from usimemu.errors import CardError
from usimemu.files.catalogue.index import EFS
from usimemu.files.codecs.services import SST, UST
from usimemu.files.lookup import codec_of, find, name_of, path_of
from usimemu.me.memory import Memory
from usimemu.nas.messages import Cause
from usimemu.terminal.challenge import authenticate, authenticate_gsm
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import pin_is_enabled, present_pin
from usimemu.terminal.link import Link
from usimemu.trace.timeline import CardWrite, Timeline

_SIM_NAMES = {"EF_PSLOCI": "EF_LOCIGPRS", "EF_UST": "EF_SST", "EF_LI": "EF_LP"}
_INITIALISED, _TERMINATING, _NO_DATA = 0x01, 0x02, 0x0C  # P1 and P2 of STATUS (TS 102 221 11.1.2)


@dataclass(frozen=True)
class Agreed:
    """The card's answer to a challenge. A GSM one gives no CK or IK, and Kc needs GSM access."""

    res: bytes
    ck: bytes = field(default=b"", repr=False)
    ik: bytes = field(default=b"", repr=False)
    kc: bytes | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Refused:
    cause: Cause
    auts: bytes | None = None


class Sim:
    """Files go by their USIM names, as lists of records; a transparent file is a list of one.

    A file that the card lacks, or whose service is off, is kept in the ME's memory instead.
    """

    def __init__(self, link: Link, timeline: Timeline, memory: Memory) -> None:
        self.client = CardClient(link)
        self.timeline = timeline
        self.memory = memory
        self.is_usim = True
        self._services: list[int] = []
        self._paths: dict[str, FilePath | None] = {}
        self._known: dict[str, list[bytes]] = {}

    def start(self, pin: bytes | None, *, sim_only: bool) -> None:
        """Up to the service table: choose the application, and verify the PIN if the card wants it."""
        self.client.reset()
        self.is_usim = not sim_only and not self.client.gsm and self.client.exists(USIM)
        if not self.is_usim:
            self.client = CardClient(self.client.link, gsm=True)
        self.read("EF_ECC")
        self.read("EF_LI")
        if pin is not None:
            present_pin(self.client, pin)
        elif pin_is_enabled(self.client):
            raise CardError("the card asks for PIN1, and the reference ME has none; give --pin")
        self.read("EF_Phase")
        self.read("EF_AD")
        self._services = (UST if self.is_usim else SST).numbers(self.read("EF_UST")[0])
        self.read("EF_EST")

    def ready(self) -> None:
        self._status(_INITIALISED)

    def terminate(self) -> None:
        self._status(_TERMINATING)

    def has(self, name: str) -> bool:
        return self._path(name) is not None

    def read(self, name: str) -> list[bytes]:
        """From the card the first time; after that, as last stored."""
        if name not in self._known:
            path = self._path(name)
            if path is not None:
                self._known[name] = self.client.read(path).units()
            else:
                spec = EFS[path_of(name)]
                blank = [spec.initial_contents[: spec.size]] * spec.records
                self._known[name] = self.memory.files.setdefault(name, blank)
        return list(self._known[name])

    def store(self, name: str, records: list[bytes]) -> None:
        """Update whatever differs from what is there."""
        path = self._path(name)
        for number, (old, new) in enumerate(zip(self.read(name), records, strict=False), 1):
            if new == old:
                continue
            if path is not None:
                self._update(path, number, new)
            self._known[name][number - 1] = new

    def authenticate(self, rand: bytes, autn: bytes | None) -> Agreed | Refused:
        """A SIM ignores an AUTN (TS 33.102 6.8.2)."""
        if autn is None or not self.is_usim:
            sres, kc = authenticate_gsm(self.client, rand)
            return Agreed(sres, kc=kc)
        answer = authenticate(self.client, rand, autn)
        if isinstance(answer, WrongMac):
            return Refused(Cause.MAC_FAILURE)
        if isinstance(answer, OutOfStep):
            return Refused(Cause.SYNCH_FAILURE, answer.auts)
        return Agreed(*answer)

    def _update(self, path: FilePath, number: int, data: bytes) -> None:
        record = number if self.client.select(path).structure.has_records else None
        if record is None:
            self.client.update_binary(path, data)
        else:
            self.client.update_record(path, record, data)
        summary = codec_of(path).decode(data).summary
        self.timeline.add(CardWrite(self.timeline.now, name_of(path), record, data, summary))

    def _path(self, name: str) -> FilePath | None:
        if name not in self._paths:
            if self.is_usim:
                path = next((path for path in find(name) if path.aid == USIM.aid), None)
            else:
                path = next(
                    (path for path in find(_SIM_NAMES.get(name, name)) if path.parent == DF_GSM), None
                )
            if path is not None:
                spec = EFS[path]
                offered = not spec.services or any(number in self._services for number in spec.services)
                # A mandatory file is never stood in for: reading it reports that it is missing.
                if not spec.mandatory and not (offered and self.client.exists(path)):
                    path = None
            self._paths[name] = path
        return self._paths[name]

    def _status(self, indication: int) -> None:
        if self.is_usim:
            self.client.send(Ins.STATUS, indication, _NO_DATA, cla=CLASS_UICC)
