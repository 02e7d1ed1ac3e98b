"""`usimemu run`: play cases with the reference ME, or one with a real ME."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import click

from usimemu.bench.hands import require_virtual_card
from usimemu.bench.runner import Run, run_case
from usimemu.conformance.library import every_case, load_case
from usimemu.conformance.steps.me_settings import changed_settings
from usimemu.conformance.steps.script import Script, playable_script
from usimemu.conformance.verdict import Verdict
from usimemu.errors import InputError, StorageError
from usimemu.me.faults import FAULTS, parts_for
from usimemu.reports.report import Report
from usimemu.storage.disk import is_there
from usimemu.storage.images.image import is_part_of_image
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
    parse_host_port,
    parsed_by,
    pin_option,
    show_secrets_option,
)
from .output import say, say_json, say_table, warn
from .reports import finish, refuse_clashes, report_options, write_reports
from .run_cards import Access
from .run_output import chart_of, say_run, say_summary
from .verdict_output import EXIT_STATUS, say_result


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
@click.option(
    "--s1ap",
    metavar="ADDRESS[:PORT]",
    help="Play to a real ME: listen there for eNBs, as their MME. An image given as --card is served too.",
)
@click.option(
    "--hook",
    metavar="COMMAND",
    help="With --s1ap: run this for each task of the operator, which it finds in USIMEMU_ACTION, "
    "USIMEMU_CELL, USIMEMU_PLMN, USIMEMU_TAC and other variables.",
)
@click.option(
    "--time-scale",
    metavar="FACTOR",
    type=float,
    help="With --s1ap: how many times slower than the clock the radio runs.",
)
@click.option(
    "--timeout",
    metavar="SECONDS",
    type=float,
    help="With --s1ap: the longest wait for an eNB or for the hook. Default: 120.",
)
@click.option(
    "--vpcd",
    metavar="HOST:PORT",
    callback=parsed_by(parse_host_port),
    help="With --s1ap: where vpcd listens. Default: 127.0.0.1:35963.",
)
@click.option(
    "--sap", metavar="SOCKET", type=PATH, help="With --s1ap: serve the card over SAP, in place of vpcd."
)
@click.option("--ki", metavar="HEX", help="The card's K. Default: an image's own, else the case's.")
@click.option("--opc", metavar="HEX", help="The card's OPc, for Milenage.")
@click.option("--op", metavar="HEX", help="OP, in place of OPc.")
@click.option("--algorithm", metavar="NAME", help="milenage, tuak, xor, xor-2g, or comp128v1 to comp128v3.")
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
    s1ap: str | None,
    hook: str | None,
    time_scale: float | None,
    timeout: float | None,
    vpcd: tuple[str, int] | None,
    sap: Path | None,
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

    One case shows its timeline; several show a table. With --s1ap the ME is a real one, behind an eNB.

    \b
    Examples:
      usimemu run 27.5 --card card.usim
      usimemu run 9.2.1.2.9 --variant geran --fault keep-guti
      usimemu run 9.2.1.2.9 --nas-pcap attach.pcapng
      usimemu run --all --junit results.xml --html report.html
      usimemu run 9.2.1.2.9 --s1ap 127.0.1.100 --card card.usim --nas-pcap run.pcapng
    """
    if list_faults:
        say_table([[name, found.summary] for name, found in FAULTS.items()])
        return
    if bool(case_ids) == everything:
        raise click.UsageError("give the IDs of cases, or --all; 'usimemu cases' lists them")
    # All that can be refused is refused before a card or a trace is touched.
    parts_for(fault)
    address = None if card is None else CardAddress.parse(card)
    if s1ap is not None:
        from . import run_s1ap

        if len(case_ids) != 1 or fault or me_settings:
            raise click.UsageError(
                "--s1ap plays one case to a real ME, so it takes no --all, --fault or --me"
            )
        lab = run_s1ap.Options(s1ap, hook, time_scale, timeout, vpcd, sap)
        lab.check(address)
        scripts = [run_s1ap.script_for(case_ids[0], variant, settings)]
    elif any(option is not None for option in (hook, time_scale, timeout, vpcd, sap)):
        raise click.UsageError("--hook, --time-scale, --timeout, --vpcd and --sap need --s1ap")
    else:
        named = (load_case(name, variant, settings) for name in case_ids)
        scripts = [playable_script(case) for case in (every_case(variant, settings) if everything else named)]
    cases = [script.case for script in scripts]
    if me_settings:
        pairs = {name.strip(): value.strip() for name, _, value in (t.partition("=") for t in me_settings)}
        scripts = [script._replace(settings=changed_settings(script.settings, pairs)) for script in scripts]
    access = Access(keys, pin, adm, force_adm)
    access.credentials(cases[0].card)
    if address and not address.image:
        scripts = list(_for_physical_card(scripts, skipping=everything))
    if trace and address and address.image and is_part_of_image(trace, address.image):
        raise InputError(f"{trace} is the card's image; give the trace another name")
    sources = [address.image if address else None, *(case.file.path for case in cases)]
    refuse_clashes((trace, nas_pcap, junit, html, sap), sources)
    if nas_pcap:
        from usimemu.bench.capture import check_capture, write_capture

        check_capture(nas_pcap)

    runs: list[Run] = []
    with open_recorder(trace, show_secrets=show_secrets, warn=warn) as recorder:
        start = began = time.time()
        played = _play(scripts, address, fault, access)
        if s1ap is not None:
            with open_recorder(nas_pcap, show_secrets=show_secrets, warn=warn) as capture:
                run, start = run_s1ap.play(scripts[0], lab, address, access, capture, quiet=as_json)
            played = iter([run])
        for run in played:
            runs.append(run)
            for record in run.card_records(start) if trace else ():
                recorder.record(record)
            start += run.seconds

    reports = [Report(run.result, chart_of(run) if html else (), simulated=s1ap is None) for run in runs]
    problems = write_reports(reports, junit, html)
    if nas_pcap and s1ap is None:
        try:
            write_capture(nas_pcap, runs, began, show_secrets=show_secrets, warn=warn)
        except (InputError, StorageError) as error:
            problems.append(str(error))

    verdict = Verdict.worst(run.result.verdict for run in runs)
    if as_json:
        results = [run.result.to_json() | {"fault": run.fault} for run in runs]
        say_json({"verdict": verdict.value, "results": results})
    elif s1ap is not None:
        say()
        say_result(runs[0].result)
    elif len(runs) == 1:
        say_run(runs[0])
    else:
        say_summary(runs, verdict)
    raise finish(EXIT_STATUS[verdict], problems)


def _for_physical_card(scripts: list[Script], *, skipping: bool) -> Iterator[Script]:
    left_out = {}
    for script in scripts:
        try:
            require_virtual_card(script)
        except InputError as error:
            if not skipping:
                raise
            left_out[script.case.id] = error
        else:
            yield script
    if len(left_out) == len({script.case.id for script in scripts}):
        raise next(iter(left_out.values()))
    if left_out:
        warn(f"left out, since they run on a virtual card only: {', '.join(left_out)}")


def _play(
    scripts: list[Script], address: CardAddress | None, fault: str | None, access: Access
) -> Iterator[Run]:
    existed = bool(address and address.image and is_there(address.image))
    for number, script in enumerate(scripts):
        case = script.case
        if address is None:
            yield run_case(script, VirtualLink.in_memory(access.with_keys(case.card)), fault=fault)
        elif address.image:
            credentials = access.ready_image(address.image, case, keep=existed, overwrite=number > 0)
            with closing(VirtualLink.to_image(address.image)) as link:
                yield run_case(script, link, fault=fault, credentials=credentials)
        else:
            with access.ready_card(address, case) as card:
                credentials = access.credentials(case.card)
                yield run_case(script, card, fault=fault, credentials=credentials, pin=access.pin)
