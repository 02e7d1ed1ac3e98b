"""What `import usimemu` offers: a virtual card, and verdicts."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import Any

from usimemu.auth.credentials import parse_credentials
from usimemu.card.fault_rules import FaultRule
from usimemu.card.model import CardData
from usimemu.card.uicc import Card
from usimemu.coding.identities import Imsi
from usimemu.coding.text import printable
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import for_subscriber, load_case
from usimemu.conformance.verdict import Result, Verdict
from usimemu.errors import InputError, LinkError, suggestion
from usimemu.files.codec import RAW, Typed
from usimemu.files.codecs.or_hex import OrHex
from usimemu.files.editing import unit_of, with_bytes, with_value
from usimemu.files.history import Event
from usimemu.files.lookup import codec_of
from usimemu.reports.report import explanation, name
from usimemu.serve.sap import SapServer
from usimemu.serve.sap_messages import Dialect
from usimemu.serve.served import ServedCard
from usimemu.serve.vpcd import DEFAULT_ADDRESS, VpcdServer
from usimemu.storage.images.format import Preparation, Snapshot
from usimemu.storage.images.image import Image, create_image, read_image
from usimemu.storage.images.memory_journal import MemoryJournal
from usimemu.storage.personalise import personalise
from usimemu.storage.profiles.loader import DEFAULT, load_profile
from usimemu.trace.reader import read_trace

__all__ = ["Result", "Verdict", "VirtualCard", "run", "verify_capture", "verify_trace"]

Name = str | PathLike[str]


class VirtualCard:
    """A virtual SIM or USIM. Get one from `from_profile`, `from_case` or `open`.

    `transmit` meets the card as a terminal does. `read`, `fields` and `write` are the owner's:
    they need no key.
    """

    def __init__(self, store: Image | MemoryJournal) -> None:
        self._store = store
        self._card = Card(store.data, store)
        self._served = ServedCard(self._card)  # it keeps a serving thread and the caller apart
        self._case: Path | None = None  # the file of a case whose ID alone would not find it

    @classmethod
    def from_profile(
        cls, profile: Name = DEFAULT, *, image: Name | None = None, **personal: Any
    ) -> VirtualCard:
        """A new card, in memory or in a new `image`. `personal` takes the options of `usimemu new`."""
        return cls._new(load_profile(str(profile)).data, None, image, personal)

    @classmethod
    def from_case(
        cls,
        case: Name,
        *,
        variant: str | None = None,
        values: Mapping[str, str] | None = None,
        image: Name | None = None,
        **personal: Any,
    ) -> VirtualCard:
        """A new card in a case's initial state."""
        loaded = load_case(str(case), variant, values)
        loaded = for_subscriber(loaded, personal.get("imsi"), personal.get("mnc_length"))
        card = cls._new(loaded.card.copy(), loaded.preparation, image, personal)
        card._case = loaded.file.path.resolve()
        for rule in loaded.injections:
            card._served.inject(rule)
        return card

    @classmethod
    def open(cls, image: Name) -> VirtualCard:
        """The card of an image, as its only writer until `close`."""
        return cls(Image(Path(image)))

    @classmethod
    def _new(
        cls, data: CardData, preparation: Preparation | None, image: Name | None, personal: dict[str, Any]
    ) -> VirtualCard:
        known = list(signature(personalise).parameters)[1:]
        for key, value in personal.items():
            if key not in known:
                raise InputError(f"a card has no option '{key}'; {suggestion(key, known)}")
            if key != "mnc_length" and not isinstance(value, str | None):
                raise InputError(f"give {key} as text; a number would lose its leading zeros")
        personalise(data, **personal)
        if image is None:
            return cls(MemoryJournal(data, preparation))
        create_image(Path(image), data, preparation)
        return cls.open(image)

    def __enter__(self) -> VirtualCard:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if isinstance(self._store, Image):
            self._store.close()

    @property
    def name(self) -> str:
        """The image's path, or words that say there is none."""
        return str(self._store.path) if isinstance(self._store, Image) else "a card in memory"

    @property
    def atr(self) -> bytes:
        return self._card.atr

    def transmit(self, command: bytes) -> bytes:
        """The response data and status word, under the rules of T=0. An injected silence is a LinkError."""
        if isinstance(command, str | int):
            raise InputError("a command is bytes; use bytes.fromhex")
        if response := self._served.transmit(bytes(command)):
            return response
        raise LinkError("the card gives no answer, as an injected fault has it")

    def reset(self) -> bytes:
        """Reset the card, and return its ATR."""
        return self._served.reset(Event.RESET)

    def inject(self, rule: str) -> None:
        """Misbehave from now on by a rule, written as for `usimemu serve --inject`."""
        if not isinstance(rule, str):
            raise InputError("a rule is text, such as 'file=EF_LOCI,status=6581'")
        self._served.inject(FaultRule.parse(rule))

    def queue_proactive(self, command: bytes) -> Future[bytes]:
        """Offer the terminal a proactive command, from its tag D0 on.

        The result is the data of the TERMINAL RESPONSE; no bytes if the terminal reset the card instead.
        """
        if not isinstance(command, bytes | bytearray):
            raise InputError("a proactive command is bytes; use bytes.fromhex")
        response: Future[bytes] = Future()
        response.set_running_or_notify_cancel()
        self._served.queue(bytes(command), response.set_result)
        return response

    def read(self, file: str, *, record: int | None = None) -> bytes:
        """A whole file, records end to end, or one record."""
        path, contents = self._card.data.find(file)
        return contents.data if record is None else unit_of(path, contents, record)[1]

    def fields(self, file: str, *, record: int | None = None) -> dict[str, str]:
        """A file's fields, or those of a record, as `usimemu read` names and shows them."""
        path, contents = self._card.data.find(file)
        codec, unit = codec_of(path), unit_of(path, contents, record)[1]
        codecs = (codec, RAW) if isinstance(codec, OrHex) else (codec,)  # these once had only `data`
        return {field.name: field.text for each in codecs for field in each.decode(unit).fields}

    def write(
        self, file: str, value: bytes | Typed, *, record: int | None = None, refresh: str = "none"
    ) -> None:
        """Set a file or a record to bytes, or to a value as a profile gives it.

        `refresh` says how a running ME is told: "auto", or a mode of `usimemu write --refresh`.
        """
        path, old = self._card.data.find(file)
        new = (
            with_bytes(path, old, value, record)
            if isinstance(value, bytes)
            else with_value(path, old, value, record)
        )
        self._served.edit([(path, old.data, new.data)], refresh)

    def verify(
        self,
        case: Name | None = None,
        *,
        variant: str | None = None,
        values: Mapping[str, str] | None = None,
        at: str | None = None,
        strict: bool = False,
    ) -> Result:
        """Judge what was written to the card; by default, against the case that it was made for."""
        snapshot = self._store.snapshot()
        if case is None:
            if snapshot.preparation is None:
                raise InputError("the card was not made for a case; name the case to judge it by")
            case = self._case or snapshot.preparation.case
        loaded = load_case(str(case), variant, values, snapshot.preparation)
        return judge(loaded, evidence.of_image(snapshot, self.name), at=at, strict=strict)

    def assert_verdict(self, verdict: str = "pass", case: Name | None = None, **options: Any) -> Result:
        """As `verify`; another verdict raises an AssertionError that explains it."""
        __tracebackhide__ = True
        result = self.verify(case, **options)
        if result.verdict is not Verdict(verdict):
            raise AssertionError(
                "\n".join(
                    [f"{name(result)}: expected the verdict {verdict}", *map(printable, explanation(result))]
                )
            )
        return result

    @contextmanager
    def serve(self, vpcd: tuple[str, int] = DEFAULT_ADDRESS, *, timeout: float = 10) -> Iterator[VirtualCard]:
        """Be in vpcd's reader for the `with` block, which starts once vpcd has taken the connection."""
        server = VpcdServer(self._served, vpcd, lambda _: None)
        with server.in_background():
            deadline = time.monotonic() + timeout
            while server.connection is None:
                if time.monotonic() > deadline:
                    raise LinkError(f"no vpcd at {vpcd[0]}:{vpcd[1]} after {timeout:g} s; is pcscd running?")
                time.sleep(0.01)
            yield self

    @contextmanager
    def serve_sap(self, socket: Name, *, dialect: str = "standard") -> Iterator[VirtualCard]:
        """Be a SIM Access Profile server for the `with` block."""
        with SapServer(self._served, Path(socket), Dialect(dialect), lambda _: None).in_background():
            yield self


def verify_trace(
    trace: Name,
    case: Name,
    *,
    variant: str | None = None,
    values: Mapping[str, str] | None = None,
    at: str | None = None,
    strict: bool = False,
) -> Result:
    """Judge a text trace or a capture. One that is cut off gives a UserWarning."""
    loaded = load_case(str(case), variant, values)
    return judge(
        loaded,
        evidence.of_trace(read_trace(Path(trace), warn=warnings.warn), loaded, str(trace)),
        at=at,
        strict=strict,
    )


def verify_capture(
    nas: Name | Sequence[Name],
    case: Name,
    *,
    card: Name | VirtualCard | None = None,
    trace: Name | None = None,
    variant: str | None = None,
    values: Mapping[str, str] | None = None,
    imsi: str | None = None,
    ki: str | None = None,
    opc: str | None = None,
    time_scale: float | None = None,
    ran_on: float = 0,
    at: str | None = None,
    strict: bool = False,
) -> Result:
    """Judge the steps from captures of the air; with a `card`, its image or its `trace`, the files too."""
    from usimemu.conformance.steps.joint import Captures, judge_captures

    if card is not None and trace is not None:
        raise InputError("give a card or its trace, not both")
    if opc and not ki:
        raise InputError("give ki with opc")
    paths = [Path(each) for each in ([nas] if isinstance(nas, str | PathLike) else nas)]
    snapshot: Snapshot | None
    if isinstance(card, VirtualCard):
        snapshot, source = card._store.snapshot(), card.name
    else:
        snapshot, source = None if card is None else read_image(Path(card)), str(card)
    loaded = load_case(str(case), variant, values, snapshot.preparation if snapshot else None)
    keys = [parse_credentials(ki, opc or None)] if ki else []
    return judge_captures(
        loaded,
        Captures(paths, keys, None if imsi is None else Imsi.parse(imsi), None, time_scale, ran_on),
        trace=None if trace is None else Path(trace),
        snapshot=snapshot,
        card=evidence.of_image(snapshot, source) if snapshot else None,
        at=at,
        strict=strict,
        warn=warnings.warn,
    )


def run(
    case: Name,
    *,
    variant: str | None = None,
    values: Mapping[str, str] | None = None,
    fault: str | None = None,
) -> Result:
    """Play a case with the reference ME, on the case's card in memory."""
    from usimemu.bench.runner import run_case

    return run_case(load_case(str(case), variant, values), fault=fault).result
