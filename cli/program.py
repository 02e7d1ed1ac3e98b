"""`usimemu program`: give a sysmocom card a subscriber's values, and prove that it holds them."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Any

import click

from usimemu.auth.credentials import ALGORITHMS
from usimemu.errors import InputError
from usimemu.files.card_models import MODELS, model_named
from usimemu.programming import backup, exports, sources
from usimemu.programming.batch_log import DEFAULT_LOG
from usimemu.programming.job import Card, Job
from usimemu.programming.request import Mode, Request
from usimemu.programming.subscriber import Subscriber

from .common import PATH, choose_card, force_adm_option, options, show_secrets_option
from .output import FAILED, say, tell, warn
from .program_card import run_batch, run_job
from .program_options import PysimCommand, card_named, csv_options, load_key_file, reader_options, tuak_option

_LATEST = "latest"
_LISTS = {
    "plmnsel": "EF_PLMNsel, such as '001-01,234-15'; 'none' empties a list.",
    "plmnwact": "EF_PLMNwAcT. An entry may name its technologies: 001-01:E-UTRAN+NG-RAN.",
    "oplmnwact": "EF_OPLMNwAcT.",
    "hplmnwact": "EF_HPLMNwAcT.",
    "ehplmn": "EF_EHPLMN.",
}
# pySim-prog's options that have no like here, each with what to do instead.
_NOT_OURS = {
    "--write-csv": "--generate-keys FILE stores new keys as CSV, and --export-srsepc FILE any subscriber",
    "--write-hlr": "--export-osmo-hlr FILE writes SQL for OsmoHLR",
    "--read-imsi": "--csv finds the row by the card's ICCID; for a row that has only an IMSI, give -i and -a",
    "--batch-state": "a batch resumes from --batch-log FILE",
}


def _point_to_ours(ctx: click.Context, option: click.Parameter, value: str | None) -> None:
    if value is not None and not ctx.resilient_parsing:
        raise click.UsageError(f"{option.opts[0]} is pySim-prog's; here {_NOT_OURS[option.opts[0]]}")


_pysim_options = options(
    click.option("--read-iccid", is_flag=True, expose_value=False, hidden=True),  # we always do
    click.option("-S", "--source", type=click.Choice(["cmdline", "csv"]), expose_value=False, hidden=True),
    *(
        click.option(
            name, is_flag=False, flag_value="", callback=_point_to_ours, expose_value=False, hidden=True
        )
        for name in _NOT_OURS
    ),
)


@click.command("program", cls=PysimCommand)
@reader_options
@click.option("-t", "--type", "model", metavar="MODEL", help="Refuse a card whose ATR is not this model's.")
@click.option("-a", "--adm", "--pin-adm", "adm", metavar="KEY", help="ADM1: 8 characters, or 16 hex digits.")
@click.option("-A", "--pin-adm-hex", "adm_hex", metavar="HEX", help="ADM1 as 16 hex digits.")
@force_adm_option
@click.option("--pin", metavar="DIGITS", help="PIN1, if the card asks for it.")
@csv_options
@_pysim_options
@click.option("--profile", metavar="NAME|FILE", help="Take values from a card profile.")
@click.option("-i", "--imsi", metavar="DIGITS", help="The subscriber's identity.")
@click.option("-s", "--iccid", metavar="DIGITS", help="The card's number; only an SJS1 lets it change.")
@click.option("-k", "--ki", "k", metavar="HEX", help="The subscriber key K.")
@click.option("-o", "--opc", "--topc", "opc", metavar="HEX", help="Milenage's OPc, or TUAK's TOPc.")
@click.option(
    "--op", "--top", "op", metavar="HEX", help="OP or TOP; the card gets the OPc that follows from it."
)
@click.option("--algorithm", metavar="NAME", help=f"{', '.join(ALGORITHMS)}.")
@click.option(
    "--algorithm-2g", metavar="NAME", help="Another algorithm for 2G challenges, such as comp128v3."
)
@tuak_option
@click.option(
    "--generate-keys",
    type=PATH,
    metavar="[FILE]",
    is_flag=False,
    flag_value=str(sources.DEFAULT_KEY_FILE),
    help=f"Invent K and OPc, and store them in FILE first. Default: {sources.DEFAULT_KEY_FILE}.",
)
@click.option("-x", "--mcc", metavar="DIGITS", help="The home MCC. With --mnc it sets the network lists.")
@click.option("-y", "--mnc", metavar="DIGITS", help="The home MNC, with all its digits.")
@click.option("--mnc-length", "--mnclen", "mnc_length", metavar="2|3", help="Default: inferred, and shown.")
@click.option("--acc", metavar="HEX", help="The access classes: 4 hex digits.")
@click.option("--opmode", metavar="HEX", help="EF_AD's operation mode: 00, 80, 01, 81, 02 or 04.")
@click.option("-n", "--spn", "--name", "spn", metavar="TEXT", help="The service provider's name.")
@click.option("--msisdn", metavar="NUMBER", help="The subscriber's number; + makes it international.")
@click.option("-m", "--smsc", metavar="NUMBER", help="The SMS centre's number.")
@click.option("-M", "--smsp", metavar="HEX", help="The whole first record of EF_SMSP.")
@options(*(click.option(f"--{name}", metavar="PLMNS", help=words) for name, words in _LISTS.items()))
@click.option("-f", "--fplmn", metavar="PLMNS", multiple=True, help="EF_FPLMN.")
@click.option("--impi", metavar="NAME", help="The ISIM's private identity.")
@click.option("--impu", metavar="URI", multiple=True, help="A public identity of the ISIM; may be repeated.")
@click.option("--ims-domain", "--ims-hdomain", "ims_domain", metavar="NAME", help="The ISIM's home domain.")
@click.option("--pcscf", metavar="HOST", help="The ISIM's P-CSCF.")
@click.option("--volte", flag_value="yes", default=None, help="Derive the ISIM's identities from the IMSI.")
@click.option("--suci-key", metavar="FILE|HEX", help="The home network's public key, or the core's key file.")
@click.option("--suci-key-id", metavar="N", help="The identifier that the core gives that key.")
@click.option("--suci-scheme", metavar="NAME", help="A, B, null or off. Default: the key's.")
@click.option(
    "--suci-by", metavar="phone|card", help="What computes the SUCI; of the cards, an SJA5-S17 can."
)
@click.option("--routing-indicator", metavar="DIGITS", help="Default: the card's if it is valid, else 0.")
@click.option("--reset-sqn", is_flag=True, help="Renew the sequence numbers, as a new identity does.")
@click.option("--dry-run", is_flag=True, help="Make every check, ADM1 included, and write nothing.")
@click.option("--check", is_flag=True, help="Only compare the card with the values: exit 0 or 1.")
@click.option("--yes", is_flag=True, help="Write without asking.")
@click.option(
    "--restore",
    metavar="[FILE]",
    type=click.Path(readable=False),
    is_flag=False,
    flag_value=_LATEST,
    help="Put a backup's contents back. Default: those from before the card's last programming.",
)
@click.option(
    "--backup-dir",
    type=PATH,
    metavar="FOLDER",
    default=backup.DEFAULT_FOLDER,
    help=f"Default: {backup.DEFAULT_FOLDER}.",
)
@click.option("--batch", "is_batch", is_flag=True, help="Program card after card from --csv.")
@click.option(
    "--batch-log", type=PATH, metavar="FILE", help=f"The log to resume from. Default: {DEFAULT_LOG}."
)
@click.option("--count", type=click.IntRange(1), metavar="N", help="End the batch after N insertions.")
@options(
    *(
        click.option(
            f"--export-{network}",
            type=PATH,
            metavar="FILE",
            help=f"Add each subscriber to this file for {network}.",
        )
        for network in exports.NETWORKS
    )
)
@show_secrets_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    card: str | None,
    pcsc_device: int | None,
    dry_run: bool,
    check: bool,
    yes: bool,
    is_batch: bool,
    batch_log: Path | None,
    count: int | None,
    show_secrets: bool,
    **asked: Any,
) -> None:
    """Program a sysmoUSIM-SJS1, sysmoISIM-SJA2 or sysmoISIM-SJA5, or a twin of one.

    It shows the plan, asks, saves the old contents, writes, reads back, and proves the keys.
    Flags override the key file's row, and that overrides the profile.

    \b
    Examples:
      usimemu program -p 0 -a 55538407 -i 001010000000001 -x 001 -y 01 --generate-keys keys.csv
      usimemu program -p 0 --csv cards.csv --batch --yes --export-srsepc user_db.csv
      usimemu program -p 0 --csv cards.csv --check
    """
    if asked["model"] == "list":
        for model in MODELS:
            say(" ".join((model.name, *model.variants)))
        return
    if dry_run and check:
        raise click.UsageError("give --dry-run or --check, not both")
    if not is_batch and (batch_log or count):
        raise click.UsageError("--batch-log and --count need --batch")
    mode = Mode(dry_run, check, yes, show_secrets)
    request = _request(**asked)
    log = (batch_log or DEFAULT_LOG) if is_batch else None
    request.check(comparing=check, key_path=asked["csv"], batch_log=log)
    for network, path in request.exports:
        tell(exports.NETWORKS[network].advice.format(path))
    imsi = request.given.imsi
    if imsi and len(imsi.digits) < 15 and request.given.mcc is None:
        warn(
            f"the IMSI has {len(imsi.digits)} digits, not 15; "
            "check for a lost leading zero, or confirm it with -x"
        )
    address = choose_card(card_named(card, pcsc_device), writing=mode.writes)
    mode = mode._replace(is_copy=address.image is not None and not mode.writes)
    if log:
        passed = run_batch(address, request, mode, log, count)
    else:
        with closing(address.open(writing=mode.writes, owner=False)) as link:
            passed = run_job(Job(Card.at(link, request.model), request), mode)
    ctx.exit(0 if passed else FAILED)


def _request(
    *,
    model: str | None,
    force_adm: bool,
    csv: Path | None,
    csv_encoding: str | None,
    ignore_column: tuple[str, ...],
    profile: str | None,
    generate_keys: Path | None,
    reset_sqn: bool,
    restore: str | None,
    backup_dir: Path,
    **values: Any,
) -> Request:
    targets = [(network, values.pop(f"export_{network.replace('-', '_')}")) for network in exports.NETWORKS]
    texts = {
        name: " ".join(text) or None if isinstance(text, tuple) else text for name, text in values.items()
    }
    for name, text in texts.items():
        if text is not None and not text.strip():  # as from a shell variable that is not set
            raise InputError(f"the value of --{_flag(name)} is empty")
    from_profile, notes = (
        sources.subscriber_of_profile(profile) if profile is not None else (Subscriber(), [])
    )
    for note in notes:
        warn(note)
    return Request(
        given=Subscriber.from_text(texts),
        model=None if model in (None, "auto") else model_named(model or ""),
        key_file=load_key_file(csv, csv_encoding, ignore_column),
        profile=from_profile,
        force_adm=force_adm,
        generated_keys=generate_keys,
        reset_sqn=reset_sqn,
        restore=False if restore is None else True if restore == _LATEST else Path(restore),
        backups=backup_dir,
        exports=tuple((network, path) for network, path in targets if path),
    )


def _flag(name: str) -> str:
    return {"k": "ki", "adm_hex": "pin-adm-hex", "tuak": "tuak-settings"}.get(name, name.replace("_", "-"))
