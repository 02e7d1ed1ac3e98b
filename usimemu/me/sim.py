"""The card's application as the ME uses it (TS 31.102 5.1, TS 51.011 11.2). All of it is APDUs on a link."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from usimemu.auth.aka import OutOfStep, WrongMac
from usimemu.coding.apdu import Ins
from usimemu.coding.path import DF_GSM, MF, USIM, FilePath
from usimemu.errors import CardError, InputError
from usimemu.files.catalogue.index import EFS
from usimemu.files.codecs.services import SST, UST
from usimemu.files.lookup import codec_of, find, name_of, path_of
from usimemu.me.memory import Memory
from usimemu.me.uicc import Uicc
from usimemu.nas.messages import Cause
from usimemu.terminal.challenge import authenticate, authenticate_gsm
from usimemu.terminal.keys import pin_is_enabled, present_pin
from usimemu.terminal.link import Link
from usimemu.trace.timeline import CardWrite, Timeline

T = TypeVar("T")

_PROFILE_REQUIRED = b"\x03"  # in EF_Phase
_SIM_NAMES = {"EF_PSLOCI": "EF_LOCIGPRS", "EF_UST": "EF_SST", "EF_LI": "EF_LP"}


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


class Sim(Uicc):
    """Files go by their USIM names, as lists of records; a transparent file is a list of one.

    A file that the card lacks, or whose service is off, is kept in the ME's memory instead.
    """

    def __init__(self, link: Link, timeline: Timeline, memory: Memory, pin: bytes | None) -> None:
        super().__init__(link, timeline)
        self._pin = pin
        self.memory = memory
        self._services: list[int] = []
        self._paths: dict[str, FilePath | None] = {}
        self._known: dict[str, list[bytes]] = {}

    def start(self, *, sim_only: bool) -> None:
        """All that comes before the PIN."""
        self.activate(sim_only=sim_only)
        self.read("EF_ECC")
        self.read("EF_LI")

    def present_pin(self) -> None:
        """The one that the ME was given, if the card wants it."""
        if self._pin is not None:
            present_pin(self.client, self._pin)
        elif pin_is_enabled(self.client):
            raise CardError("the card asks for PIN1, and the reference ME has none; give --pin")

    def open(self) -> None:
        """From the PIN to the service tables."""
        if not self.is_usim and self.read("EF_Phase")[0] >= _PROFILE_REQUIRED:
            self.download_profile()
        self._read_services()
        if not self.is_usim:
            self.rehabilitate()

    def reread(self, paths: Container[FilePath] | None) -> None:
        """The card says that these files have changed, or that any may have."""
        self.forget([name for name, path in self._paths.items() if paths is None or path in paths])
        self._read_services()
        if paths is None:
            self.ready()

    def _read_services(self) -> None:
        self.read("EF_AD")
        services = (UST if self.is_usim else SST).numbers(self.read("EF_UST")[0])
        if self._services and services != self._services:
            self._paths, self._known = {}, {}
        self._services = services
        self.read("EF_EST")

    def rehabilitate(self) -> None:
        """A SIM with FDN or BDN enabled hides two files from an ME that does not (TS 51.011 11.2.1)."""
        for name in ("EF_IMSI", "EF_LOCI"):
            path = self.path(name)
            if path is not None and not self.client.select(path).active:
                self.client.send(Ins.ACTIVATE_FILE)

    def offers(self, service: int) -> bool:
        """Of EF_UST."""
        return self.is_usim and service in self._services

    @property
    def can_suspend(self) -> bool:
        return self.has("EF_UMPC") and _bit(self.read("EF_UMPC")[0], 3, 2)

    @property
    def may_be_off_in_edrx(self) -> bool:
        return _bit(self.read("EF_AD")[0], 3, 4)

    def deactivate(self, marks: Iterable[str]) -> None:
        """`marks` are the files by which the ME will know the card again (TS 31.102 5.1.10)."""
        before = {name: self.read(name) for name in marks if self.has(name)}
        self.power_off(lambda: self.reactivate(before))

    def reactivate(self, before: Mapping[str, list[bytes]]) -> None:
        self.activate(sim_only=not self.is_usim)
        self.present_pin()
        self.forget(before)
        for name, contents in before.items():
            if self.read(name) != contents:
                raise CardError(f"the card's {name} changed while the card was off, so it is another card")
        self.ready()

    def forget(self, names: Iterable[str]) -> None:
        """So that they are read anew."""
        for name in names:
            self._known.pop(name, None)

    def has(self, name: str) -> bool:
        return self.path(name) is not None

    def read(self, name: str) -> list[bytes]:
        """From the card the first time; after that, as last stored."""
        if name not in self._known:
            path = self.path(name)
            if path is not None:
                self._known[name] = self.client.read(path).units()
            else:
                spec = EFS[path_of(name)]
                blank = [spec.initial_contents[: spec.size]] * spec.records
                self._known[name] = self.memory.files.setdefault(name, blank)
        return list(self._known[name])

    def decoded(self, name: str, decode: Callable[[bytes], T]) -> T:
        """The first record."""
        try:
            return decode(self.read(name)[0])
        except InputError as error:
            raise CardError(f"the card's {name} cannot be used: {error}") from None

    def store(self, name: str, records: list[bytes]) -> None:
        """Update whatever differs from what is there."""
        if self.is_lost:
            return
        path = self.path(name)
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

    def path(self, name: str) -> FilePath | None:
        if name not in self._paths:
            if self.is_usim:
                path = next((path for path in find(name) if path.aid == USIM.aid or path.parent == MF), None)
            else:
                path = next(
                    (path for path in find(_SIM_NAMES.get(name, name)) if path.parent in (DF_GSM, MF)), None
                )
            if path is not None:
                spec = EFS[path]
                offered = not spec.services or any(number in self._services for number in spec.services)
                # A mandatory file is never stood in for: reading it reports that it is missing.
                if not spec.mandatory and not (offered and self.client.exists(path)):
                    path = None
            self._paths[name] = path
        return self._paths[name]


def _bit(data: bytes, byte: int, bit: int) -> bool:
    """Both are counted from 1, as in the standards."""
    return len(data) >= byte and bool(data[byte - 1] >> (bit - 1) & 1)
