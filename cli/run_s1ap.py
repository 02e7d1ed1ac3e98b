"""`usimemu run --s1ap`: be the MME of real eNBs, for a real ME."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import click

from usimemu.bench.enb import sctp
from usimemu.bench.enb.lab import Bench
from usimemu.bench.enb.mme import load_codecs
from usimemu.bench.enb.needs import cells_of, enbs_needed, name_of, obstacle
from usimemu.bench.enb.operator import Hook, Person
from usimemu.bench.enb.run import LiveRun, WatchedCard, subscription_of
from usimemu.bench.runner import Run
from usimemu.card.uicc import Card
from usimemu.conformance.library import find_case
from usimemu.conformance.steps.script import Script, playable_script
from usimemu.errors import InputError, UsimemuError
from usimemu.serve.sap import SapServer, try_socket
from usimemu.serve.sap_messages import Dialect
from usimemu.serve.served import Server
from usimemu.serve.vpcd import DEFAULT_ADDRESS, VpcdServer
from usimemu.storage.disk import is_there
from usimemu.storage.images.image import Image
from usimemu.terminal.address import CardAddress
from usimemu.trace.recorder import Recorder

from .common import ending_signals, parse_host_port
from .output import tell
from .run_cards import Access
from .run_console import Terminal

_SLOWEST, _TIMEOUT, _LONGEST = 100, 120, 86400


class Options(NamedTuple):
    s1ap: str
    hook: str | None
    time_scale: float | None
    timeout: float | None
    vpcd: tuple[str, int] | None
    sap: Path | None

    def check(self, card: CardAddress | None) -> None:
        self.address()
        if self.time_scale is not None and not 1 <= self.time_scale <= _SLOWEST:
            raise InputError(f"the time scale is {self.time_scale:g}; expected 1 to {_SLOWEST}")
        if self.timeout is not None and not 0 < self.timeout <= _LONGEST:
            raise InputError(f"the timeout is {self.timeout:g}; expected up to {_LONGEST} seconds")
        if self.hook is not None and not self.hook.strip():
            raise click.UsageError("--hook needs a command")
        if self.vpcd and self.sap:
            raise click.UsageError("give --vpcd or --sap, not both: a card has one terminal")
        if (self.vpcd or self.sap) and not (card and card.image):
            raise click.UsageError("--vpcd and --sap serve an image; give one with --card")

    def address(self) -> tuple[str, int]:
        text = self.s1ap
        has_port = text.count(":") == 1 or "]:" in text
        if not (text.rpartition(":")[0] if has_port else text).strip("[] "):
            raise InputError(
                "--s1ap takes the address at which the eNBs reach this computer, such as 127.0.1.100"
            )
        return parse_host_port(text) if has_port else (text.strip("[]"), sctp.PORT)


def script_for(reference: str, variant: str | None, settings: dict[str, str]) -> Script:
    """Without a `variant`, the first that eNBs can serve."""
    file = find_case(reference)
    script = playable_script(file.case(variant, settings))
    if reason := obstacle(script):
        others = (playable_script(file.case(name, settings)) for name in file.variants)
        fitting = [other for other in others if not obstacle(other)]
        if fitting and variant is None:
            return fitting[0]
        names = " or ".join(other.case.variant for other in fitting)
        advice = (
            f"use --variant {names}" if names else "run it with the reference ME, or judge it with 'verify'"
        )
        raise InputError(
            f"{file.id} ({script.case.variant}) cannot be played through an eNB: {reason}; {advice}"
        )
    return script


def play(
    script: Script,
    options: Options,
    card: CardAddress | None,
    access: Access,
    capture: Recorder,
    *,
    quiet: bool,
) -> tuple[Run, float]:
    """The run, and when it began."""
    case, terminal = script.case, Terminal(quiet=quiet)
    subscription = subscription_of(case, access.credentials(case.card))
    load_codecs()
    _say_needs(script)
    with ExitStack() as stack:
        listener = stack.enter_context(closing(sctp.Listener(*options.address())))
        watched = server = None
        if card and card.image:
            if options.sap:  # a socket that cannot be had is refused before the image is touched
                try_socket(options.sap)
            credentials = access.ready_image(card.image, case, keep=is_there(card.image))
            subscription = subscription._replace(credentials=credentials)
            store = stack.enter_context(Image(card.image))
            watched = WatchedCard(Card(store.data, store), str(card.image))
            server = _server(watched, options, terminal.tell)
        elif card:
            with access.ready_card(card, case):
                tell(f"{card} is ready; put the card into the ME")
        else:
            tell(f"The ME needs a card with the IMSI {subscription.imsi}, made ready by 'usimemu prepare'.")
        hook = options.hook and Hook(options.hook, terminal, {"CASE": case.id, "VARIANT": case.variant})
        timeout = options.timeout or _TIMEOUT
        bench = Bench(listener, terminal, hook or Person(terminal), options.time_scale, timeout)
        live = LiveRun(script, bench, subscription, watched, terminal.show)
        tell("Listening for eNBs on {} port {}; Ctrl-C gives the verdict so far.".format(*options.address()))
        if server:
            stack.enter_context(server.in_background(lambda: _serve(server, live)))
        if hook:  # also when the capture cannot be written
            stack.callback(lambda: hook.tidy_up(live.lab.leftovers(), timeout))
        with _interruptible(live):
            run = live.play()
            terminal.erase()
            live.capture(run, capture)
    return run, live.start


def _say_needs(script: Script) -> None:
    count = enbs_needed(script)
    tell(
        (
            f"{script.case.id} ({script.case.variant}) needs these cells, {count} at a time, each an eNB:",
            "bold",
        )
    )
    for cell in cells_of(script):
        tell(f"  {name_of(cell)}")
    tell("Start with the ME and the cells off. Use a cable or a shielded box.")


def _server(card: WatchedCard, options: Options, log: Callable[[str], None]) -> Server:
    if options.sap:
        return SapServer(card.served, options.sap, Dialect.STANDARD, log)
    return VpcdServer(card.served, options.vpcd or DEFAULT_ADDRESS, log)


def _serve(server: Server, live: LiveRun) -> None:
    try:
        server.run()
    except (UsimemuError, OSError) as error:
        live.lab.interruption = f"the card cannot be served: {error}"


@contextmanager
def _interruptible(live: LiveRun) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        live.lab.interruption = "the run was interrupted"

    before = {number: signal.signal(number, interrupt) for number in ending_signals()}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
