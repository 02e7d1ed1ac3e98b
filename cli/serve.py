"""`usimemu serve`: offer a virtual card to a terminal."""

from __future__ import annotations

import gc
import signal
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from threading import Thread

import click

from usimemu.card.fault_rules import FaultRule
from usimemu.card.uicc import Card
from usimemu.coding.text import MASK, printable
from usimemu.conformance import evidence
from usimemu.conformance.case import Case
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.conformance.prepare import prepare_image
from usimemu.files.lookup import codec_of, full_name, is_secret, path_of
from usimemu.serve.sap import SapServer, try_socket
from usimemu.serve.sap_messages import Dialect
from usimemu.serve.served import ServedCard, Server, Written
from usimemu.serve.vpcd import DEFAULT_ADDRESS, VpcdServer
from usimemu.storage.disk import is_there
from usimemu.storage.images.edits import taking_edits
from usimemu.storage.images.image import Image, create_image, is_part_of_image, read_image

from .common import (
    PATH,
    check_case_is_named,
    choose_card,
    ending_signals,
    parse_host_port,
    parsed_by,
    show_secrets_option,
    starting_case_options,
)
from .file_output import summary_of
from .output import tell, warn
from .reports import refuse_clashes
from .verdict_output import EXIT_STATUS, say_result


@click.command("serve")
@click.argument("image", type=PATH, required=False)
@starting_case_options("Start from this case's card, and print its verdict when stopped.")
@click.option(
    "--vpcd",
    metavar="HOST:PORT",
    callback=parsed_by(parse_host_port),
    help="Where vpcd listens. Default: 127.0.0.1:35963.",
)
@click.option(
    "--sap",
    metavar="SOCKET",
    type=PATH,
    help="Be a SIM Access Profile server on this Unix socket, in place of vpcd.",
)
@click.option(
    "--sap-dialect",
    type=click.Choice([dialect.value for dialect in Dialect]),
    help="osmocom pads and paces messages as OsmocomBB needs.",
)
@click.option(
    "--trace",
    metavar="FILE",
    type=PATH,
    help="Record every exchange: as a capture if FILE ends in .pcap or .pcapng, else as text.",
)
@click.option(
    "--gsmtap",
    metavar="HOST:PORT",
    callback=parsed_by(parse_host_port),
    help="Send every exchange as GSMTAP, such as to 127.0.0.1:4729.",
)
@click.option(
    "--inject",
    "rules",
    metavar="RULE",
    multiple=True,
    help="Misbehave: what to match (command=, file=, occurrence=, after=) and what to do (status=, delay=, "
    "mute, tear, remove, wrong-directory), with commas between. It may be repeated.",
)
@click.option("--quiet", is_flag=True, help="Do not print the writes.")
@show_secrets_option
def command(
    image: Path | None,
    case_id: str | None,
    variant: str | None,
    settings: dict[str, str],
    vpcd: tuple[str, int] | None,
    sap: Path | None,
    sap_dialect: str | None,
    trace: Path | None,
    gsmtap: tuple[str, int] | None,
    rules: tuple[str, ...],
    quiet: bool,
    show_secrets: bool,
) -> None:
    """Offer a virtual card to a terminal, until Ctrl-C. Each write is printed as it happens.

    With --case, IMAGE is made or prepared first; without IMAGE, the card is not kept.
    Meanwhile 'write' and 'fplmn' can change the image, and the card tells the ME with REFRESH.

    \b
    Examples:
      usimemu serve card.usim --trace modem.pcap
      usimemu serve --case 27.5
      usimemu serve card.usim --inject command=update,file=EF_LOCI,occurrence=2,status=6581
      usimemu serve --case 27.5 --sap /tmp/osmocom_sap --sap-dialect osmocom
    """
    check_case_is_named(case_id, variant, settings)
    if sap and vpcd:
        raise click.UsageError("give --vpcd or --sap, not both: a card has one terminal")
    if sap_dialect and not sap:
        raise click.UsageError("--sap-dialect needs --sap")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # until it serves: as Ctrl-C, which tidies up
    preparation = read_image(image).preparation if case_id and image and is_there(image) else None
    case = None if case_id is None else load_case(case_id, variant, settings, preparation)
    faults = [*map(FaultRule.parse, rules), *(case.injections if case else ())]
    with ExitStack() as stack:
        if image is None and case:
            image = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="usimemu-"))) / "card.usim"
        image = image or choose_card(None, writing=True).image
        if image is None:
            raise click.UsageError("only an image can be served, and the default card is a physical one")
        # All that can be refused is refused before the image or an older trace is touched.
        if faults:
            _try_rules(faults, image, case)
        recorder = None
        if trace:
            _check_trace(trace, image, sap, case)
        if trace or gsmtap:
            from usimemu.trace.recorder import open_recorder

            recorder = stack.enter_context(open_recorder(trace, gsmtap, show_secrets=show_secrets, warn=warn))
        if case:
            if sap:
                try_socket(sap)
            _start_from(case, image)
        with Image(image) as store:
            on_record = recorder.record if recorder else None
            on_writes = None if quiet or not sys.stdout else partial(_say_writes, show_secrets=show_secrets)
            served = ServedCard(Card(store.data, store), on_writes=on_writes, on_record=on_record, log=tell)
            for rule in faults:
                served.inject(rule)
            if sap:
                server = _sap_server(served, sap, Dialect(sap_dialect or "standard"))
            else:
                server = VpcdServer(served, vpcd or DEFAULT_ADDRESS, tell)
            if recorder:
                recorder.begin()
            with taking_edits(image, served.edit):
                _run(server, image)
        if case:
            result = judge(case, evidence.of_image(read_image(image), str(image)))
            say_result(result)
            raise click.exceptions.Exit(EXIT_STATUS[result.verdict])


def _check_trace(trace: Path, image: Path, sap: Path | None, case: Case | None) -> None:
    if is_part_of_image(trace, image):
        raise click.UsageError(f"{trace} is the card's image; give the trace another name")
    refuse_clashes([trace], [sap, case.file.path if case else None])


def _try_rules(rules: list[FaultRule], image: Path, case: Case | None) -> None:
    served = ServedCard(Card(case.card.copy() if case else read_image(image).data))
    for rule in rules:
        served.inject(rule)


def _start_from(case: Case, image: Path) -> None:
    if is_there(image):
        changes, warnings = prepare_image(image, case)
        for path, old, new in changes:
            tell(f"{full_name(path)} is now {summary_of(path, new)}; it was {summary_of(path, old)}")
        for warning in warnings:
            warn(warning)
    else:
        create_image(image, case.card, case.preparation)
    tell(f"{image} is ready for {case.id} ({case.variant}); 'usimemu cases {case.id}' lists the steps")


def _sap_server(served: ServedCard, path: Path, dialect: Dialect) -> Server:
    imsi = served.card.data.read(path_of("DF_GSM/EF_IMSI"))
    if dialect is Dialect.OSMOCOM and not (imsi and served.card.data.gsm):
        warn("OsmocomBB speaks only to a GSM SIM, and this card is none; try the profile 'default'")
    elif dialect is Dialect.OSMOCOM and imsi and len(imsi.data) > 1 + imsi.data[0]:
        warn("OsmocomBB refuses an IMSI that does not fill EF_IMSI; give the card one of 15 digits")
    return SapServer(served, path, dialect, tell)


def _run(server: Server, image: Path) -> None:
    for number in ending_signals():
        signal.signal(number, lambda *_: server.stop())
    gc.freeze()  # all that was loaded stays, so no collection need go through it while a terminal waits
    tell(f"serving {image}; Ctrl-C stops")
    if sys.platform == "win32":  # there a signal's handler must wait until a socket's call has returned
        worker = Thread(target=server.run, daemon=True)
        worker.start()
        while worker.is_alive():
            worker.join(0.2)
    else:
        server.run()
    tell(f"stopped after {server.served.commands} commands")


def _say_writes(writes: list[Written], show_secrets: bool) -> None:
    now, lines = time.strftime("%H:%M:%S"), []
    for (path, record), alike in groupby(writes, itemgetter(0, 1)):
        name = f"{full_name(path)} record {record}" if record else full_name(path)
        line, is_masked = codec_of(path).line, is_secret(path) and not show_secrets
        for _, _, data in alike:
            text = MASK if is_masked else f"{line(data)}  [{data.hex()}]"
            lines.append(printable(f"{now} {name}: {text}"))
    with suppress(OSError, UnicodeError):  # the card goes on when nobody reads this
        sys.stdout.write("\n".join(lines) + "\n")
        sys.stdout.flush()
