"""`usimemu run`: play cases with the reference ME."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import click

from usimemu.auth.credentials import Credentials
from usimemu.bench.hands import require_virtual_card
from usimemu.bench.runner import Run, run_case
from usimemu.card.key_store import credentials_of
from usimemu.card.model import CardData
from usimemu.conformance.library import every_case, load_case
from usimemu.conformance.prepare import prepare_card, prepare_image
from usimemu.conformance.steps.me_settings import changed_settings
from usimemu.conformance.steps.script import Script, playable_script
from usimemu.conformance.verdict import Verdict
from usimemu.errors import CardError, InputError, LinkError, MissingFileError, StorageError
from usimemu.me.faults import FAULTS, parts_for
from usimemu.reports.report import Report
from usimemu.storage.disk import is_there
from usimemu.storage.images.image import create_image, is_part_of_image, read_image
from usimemu.storage.personalise import personalise
from usimemu.terminal.address import CardAddress
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.recorder import open_recorder

from .common import (
    CARD,
    PATH,
    adm_options,
    case_options,
    complete_case,
    completing,
    json_option,
    open_card,
    pin_option,
    show_secrets_option,
)
from .output import say_json, say_table, warn
from .reports import finish, refuse_clashes, report_options, write_reports
from .run_output import chart_of, say_run, say_summary
from .verdict_output import EXIT_STATUS


class _Access(NamedTuple):
    """What the user knows of the card."""

    keys: dict[str, Any]  # as `personalise` takes them
    pin: bytes | None
    adm: bytes | None
    force_adm: bool

    def with_keys(self, data: CardData) -> CardData:
        data = data.copy()
        personalise(data, **self.keys)
        return data

    def credentials(self, data: CardData) -> Credentials | None:
        return credentials_of(self.with_keys(data))


@click.command("run")
@click.argument("case_ids", metavar="[ID]...", nargs=-1, shell_complete=complete_case)
@click.option("--all", "everything", is_flag=True, help="Every built-in case, in every variant.")
@click.option(
    "--card",
    metavar="CARD",
    type=CARD,
    help="An image, pcsc:INDEX, pcsc:NAME or at:DEVICE. It is prepared for each case first, and an image "
    "that does not exist is made. Default: a card in memory.",
)
@case_options
@click.option(
    "--fault",
    metavar="NAME",
    shell_complete=completing(lambda: list(FAULTS)),
    help="Break the ME in one way.",
)
@click.option(
    "--me",
    "me_settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="Change a setting of the reference ME, as in a case's 'me', such as --me lenient=yes.",
)
@click.option("--list-faults", is_flag=True, help="List the faults, and do nothing else.")
@click.option("--ki", metavar="HEX", help="The card's K. Default: an image's own, else the case's.")
@click.option("--opc", metavar="HEX", help="The card's OPc, for Milenage.")
@click.option("--op", metavar="HEX", help="OP, in place of OPc.")
@click.option("--algorithm", metavar="NAME", help="milenage, xor or xor-2g.")
@pin_option
@adm_options
@click.option(
    "--trace",
    metavar="FILE",
    type=PATH,
    help="Record the ME's APDUs: as a capture if FILE ends in .pcap or .pcapng, else as text.",
)
@click.option(
    "--nas-pcap",
    metavar="FILE",
    type=PATH,
    help="Capture the messages on the air and the APDUs for Wireshark, in a .pcap or .pcapng file. "
    "It needs the extra 'nas'.",
)
@show_secrets_option
@json_option
@report_options
def command(
    case_ids: tuple[str, ...],
    everything: bool,
    card: str | None,
    variant: str | None,
    settings: dict[str, str],
    fault: str | None,
    me_settings: tuple[str, ...],
    list_faults: bool,
    pin: bytes | None,
    adm: bytes | None,
    force_adm: bool,
    trace: Path | None,
    nas_pcap: Path | None,
    show_secrets: bool,
    as_json: bool,
    junit: Path | None,
    html: Path | None,
    **keys: str | None,
) -> None:
    """Play cases with the reference ME and a scripted network, and judge messages and card.

    One case shows its timeline; several show a table.

    \b
    Examples:
      usimemu run 27.5 --card card.usim
      usimemu run 9.2.1.2.9 --variant geran --fault keep-guti
      usimemu run 9.2.1.2.9 --nas-pcap attach.pcapng
      usimemu run --all --junit results.xml --html report.html
    """
    if list_faults:
        say_table([[name, found.summary] for name, found in FAULTS.items()])
        return
    if bool(case_ids) == everything:
        raise click.UsageError("give the IDs of cases, or --all; 'usimemu cases' lists them")
    # All that can be refused is refused before a card or a trace is touched.
    parts_for(fault)
    cases = (
        every_case(variant, settings) if everything else [load_case(i, variant, settings) for i in case_ids]
    )
    scripts = [playable_script(case) for case in cases]
    if me_settings:
        pairs = {name.strip(): value.strip() for name, _, value in (t.partition("=") for t in me_settings)}
        scripts = [script._replace(settings=changed_settings(script.settings, pairs)) for script in scripts]
    access = _Access(keys, pin, adm, force_adm)
    access.credentials(cases[0].card)
    address = None if card is None else CardAddress.parse(card)
    for script in scripts if address and not address.image else ():
        require_virtual_card(script)
    if trace and address and address.image and is_part_of_image(trace, address.image):
        raise InputError(f"{trace} is the card's image; give the trace another name")
    sources = [address.image if address else None, *(case.file.path for case in cases)]
    refuse_clashes((trace, nas_pcap, junit, html), sources)
    if nas_pcap:
        from usimemu.bench.capture import check_capture, write_capture

        check_capture(nas_pcap)

    runs: list[Run] = []
    with open_recorder(trace, show_secrets=show_secrets, warn=warn) as recorder:
        start = began = time.time()
        for run in _play(scripts, address, fault, access):
            runs.append(run)
            for record in run.card_records(start) if trace else ():
                recorder.record(record)
            start += run.seconds

    reports = [Report(run.result, chart_of(run) if html else (), simulated=True) for run in runs]
    problems = write_reports(reports, junit, html)
    if nas_pcap:
        try:
            write_capture(nas_pcap, runs, began, show_secrets=show_secrets, warn=warn)
        except (InputError, StorageError) as error:
            problems.append(str(error))

    verdict = Verdict.worst(run.result.verdict for run in runs)
    if as_json:
        results = [run.result.to_json() | {"fault": run.fault} for run in runs]
        say_json({"verdict": verdict.value, "results": results})
    elif len(runs) == 1:
        say_run(runs[0])
    else:
        say_summary(runs, verdict)
    raise finish(EXIT_STATUS[verdict], problems)


def _play(
    scripts: list[Script], address: CardAddress | None, fault: str | None, access: _Access
) -> Iterator[Run]:
    if address is None:
        for script in scripts:
            yield run_case(script, VirtualLink.in_memory(access.with_keys(script.case.card)), fault=fault)
    elif address.image:
        yield from _on_image(scripts, address.image, fault, access)
    else:
        yield from _on_card(scripts, address, fault, access)


def _on_image(scripts: list[Script], path: Path, fault: str | None, access: _Access) -> Iterator[Run]:
    """An image that is there is prepared and keeps its keys. One that is not is made anew for each case."""
    existed = is_there(path)
    for number, script in enumerate(scripts):
        case = script.case
        if existed:
            credentials = access.credentials(read_image(path).data)
            for warning in prepare_image(path, case).warnings:
                warn(warning)
        else:
            credentials = None
            create_image(path, access.with_keys(case.card), case.preparation, overwrite=number > 0)
        with closing(VirtualLink.to_image(path)) as link:
            yield run_case(script, link, fault=fault, credentials=credentials)


def _on_card(
    scripts: list[Script], address: CardAddress, fault: str | None, access: _Access
) -> Iterator[Run]:
    for script in scripts:
        try:
            with open_card(address, writing=True, pin=access.pin) as client:
                for warning in prepare_card(
                    client, script.case, adm=access.adm, force_adm=access.force_adm
                ).warnings:
                    warn(warning)
                credentials = access.credentials(script.case.card)
                yield run_case(script, client.link, fault=fault, credentials=credentials, pin=access.pin)
        except MissingFileError:
            raise
        except CardError as error:  # such as a wrong key, which is no failure of the ME
            raise LinkError(str(error)) from None
