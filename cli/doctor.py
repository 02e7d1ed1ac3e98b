"""`usimemu doctor`: find what stops a card from attaching, and mend it."""

from __future__ import annotations

from contextlib import closing

import click

from usimemu.coding.keys import PIN1, PIN2, parse_pin, parse_puk
from usimemu.errors import LinkError
from usimemu.files.lookup import full_name
from usimemu.programming.computer import check_computer
from usimemu.programming.finding import Finding
from usimemu.programming.treatment import Keys, Report, treat, treat_image
from usimemu.terminal.address import CardAddress

from .common import adm_options, card_option, choose_card, json_option, parsed_by, pin_option
from .file_output import say_change
from .output import FAILED, Part, say, say_json, say_table, tell


@click.command("doctor")
@card_option
@click.option("--fix", is_flag=True, help="Mend what can be mended.")
@click.option("--mnc-length", type=click.IntRange(2, 3), metavar="2|3", help="What EF_AD should say.")
@pin_option
@click.option(
    "--puk", metavar="DIGITS", callback=parsed_by(parse_puk), help="Unblock PIN1, and make it --pin."
)
@click.option("--pin2", metavar="DIGITS", callback=parsed_by(parse_pin), help="The new PIN2, for --puk2.")
@click.option(
    "--puk2", metavar="DIGITS", callback=parsed_by(parse_puk), help="Unblock PIN2, and make it --pin2."
)
@adm_options
@click.option("--computer", is_flag=True, help="Check pyscard, pcscd and vpcd, though there is a card.")
@json_option
@click.pass_context
def command(
    ctx: click.Context,
    card: str | None,
    fix: bool,
    mnc_length: int | None,
    pin: bytes | None,
    puk: bytes | None,
    pin2: bytes | None,
    puk2: bytes | None,
    adm: bytes | None,
    force_adm: bool,
    computer: bool,
    as_json: bool,
) -> None:
    """Find what stops a card from attaching. With no card, check pyscard, pcscd and vpcd.

    Exit status: 0 if the card is healthy or was mended, else 1.

    \b
    Examples:
      usimemu doctor --card pcsc:0
      usimemu doctor --card pcsc:0 --fix --adm 55538407
    """
    if (puk and not (pin and fix)) or (puk2 and not (pin2 and fix)):
        raise click.UsageError("--puk needs --fix and the new --pin; --puk2 needs --fix and --pin2")
    if computer or not _has_card(card):
        ctx.exit(0 if _say_computer(as_json) else FAILED)
    address = choose_card(card, writing=fix, keys=(pin, pin2, adm))
    if address.image:
        report = treat_image(address.image, fix=fix, mnc_length=mnc_length)
    else:
        pins, puks = (
            {key: code for key, code in zip((PIN1, PIN2), codes, strict=True) if code}
            for codes in ((pin, pin2), (puk, puk2))
        )
        with closing(address.open(writing=fix)) as link:
            report = treat(link, Keys(pins, puks, adm, force_adm), fix=fix, mnc_length=mnc_length)
    if as_json:
        findings = [_json(finding, True) for finding in report.mended] + [
            _json(f, False) for f in report.remaining
        ]
        changed = [full_name(edit.path) for edit in report.edits]
        say_json(
            {"card": str(address), "healthy": report.is_healthy, "findings": findings, "changed": changed}
        )
    else:
        _say_report(report, fix)
    ctx.exit(0 if report.is_healthy else FAILED)


def _has_card(card: str | None) -> bool:
    try:
        CardAddress.choose(card, writing=False)
    except LinkError:
        return False
    return True


def _json(finding: Finding, is_mended: bool) -> dict[str, object]:
    return {
        "code": finding.code,
        "severity": "fault" if finding.is_fault else "warning",
        "message": finding.message,
        "remedy": finding.remedy or None,
        "mended": is_mended,
    }


def _say_report(report: Report, fix: bool) -> None:
    for finding in report.mended:
        say(("mended: ", "green"), finding.message)
        say(f"  done: {finding.remedy}")
    for path, old, new in report.edits:
        say_change(path, old or new, new)
    for finding in report.remaining:
        say(("fault: ", "red") if finding.is_fault else ("warning: ", "yellow"), finding.message)
        if finding.remedy:
            say(f"  {'to do' if fix else '--fix will'}: {finding.remedy}")
    if report.is_healthy:
        say(("the card is healthy: nothing was found that stops it from attaching", "green"))


def _say_computer(as_json: bool) -> bool:
    checks = check_computer()
    is_healthy = all(check.passed is not False for check in checks)
    if as_json:
        say_json({"card": None, "healthy": is_healthy, "checks": [check._asdict() for check in checks]})
        return is_healthy
    tell(("checking this computer; --card names a card to examine", "dim"))
    words: dict[bool | None, Part] = {
        True: ("ok", "green"),
        False: ("fault", "red"),
        None: ("warning", "yellow"),
    }
    say_table([[check.part, words[check.passed], check.message] for check in checks])
    return is_healthy
