"""`usimemu trace`: look at recorded traffic, or send it to a card again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

import click

from usimemu.terminal.replay import Comparison, Consent, Outcome, replay
from usimemu.trace.exchange import Logged
from usimemu.trace.reader import read_trace

from .common import PATH, card_option, choose_card, force_adm_option, json_option, show_secrets_option
from .output import FAILED, UNDECIDED, progress, say, warn
from .trace_keys import slot_option
from .trace_output import comparison_json, end_json, say_comparison, say_json_list
from .trace_show import show


@click.group("trace")
def command() -> None:
    """Look at recorded traffic, or send its commands to a card.

    \b
    Examples:
      usimemu trace show phone.pcapng --writes
      usimemu trace replay phone.pcapng --card card.usim
    """


command.add_command(show)


@command.command("replay")
@click.argument("trace", metavar="FILE", type=PATH)
@card_option
@click.option("--status-only", is_flag=True, help="Compare status words, and not data.")
@click.option("--in-place", is_flag=True, help="Change the image itself, not a copy.")
@click.option("--send-writes", is_flag=True, help="Send writes to a physical card.")
@click.option("--send-pins", is_flag=True, help="Send the trace's PINs and ADM key to a physical card.")
@click.option("--send-authenticate", is_flag=True, help="Send AUTHENTICATE to a physical card.")
@force_adm_option
@slot_option
@json_option
@show_secrets_option
def replay_command(
    trace: Path,
    card: str | None,
    status_only: bool,
    in_place: bool,
    send_writes: bool,
    send_pins: bool,
    send_authenticate: bool,
    force_adm: bool,
    slot: int | None,
    as_json: bool,
    show_secrets: bool,
) -> None:
    """Send a trace's commands to a card, and compare the answers.

    Exit status 1 if any differs. Of an image it uses a copy. A physical card gets only commands that read,
    unless you allow more.

    \b
    Example:
      usimemu trace replay phone.pcapng --card clone.usim --status-only
    """
    writing = in_place or send_writes or send_pins or send_authenticate
    address = choose_card(card, writing=writing)
    if in_place and not address.image:
        raise click.UsageError("--in-place is for an image; a physical card takes --send-writes")
    consent = Consent(send_writes, send_pins, send_authenticate, force_adm)
    counts: Counter[str] = Counter(dict.fromkeys(("same", "different", "skipped"), 0))

    def notable(comparisons: Iterable[Comparison]) -> Iterator[Comparison]:
        for comparison in comparisons:
            same = comparison.outcome is Outcome.SAME or (status_only and comparison.outcome is Outcome.DATA)
            counts["same" if same else "different" if comparison.actual else "skipped"] += 1
            if not same:
                yield comparison

    with progress(f"replaying {trace}") as advance:
        records: Iterable[Logged] = read_trace(trace, warn=warn, progress=advance, slot=slot)
        if writing:
            records = list(records)  # a fault in the trace must not leave the card half changed
        with closing(address.open(writing=in_place)) as link:
            found = notable(replay(records, link, consent, show_secrets=show_secrets))
            if as_json:
                say_json_list("commands", map(comparison_json, found), first=True)
                end_json(counts)
            else:
                for comparison in found:
                    say_comparison(comparison)
                say("{same} the same, {different} different, {skipped} not sent".format_map(counts))
    if counts["different"] or not counts["same"]:
        raise click.exceptions.Exit(FAILED if counts["different"] else UNDECIDED)
