"""One card's programming as a person sees it: the plan, the question and the result."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import click

from usimemu.coding.text import MASK
from usimemu.errors import CardError, InputError, LinkError
from usimemu.files.history import Contents
from usimemu.files.lookup import full_name, name_of
from usimemu.programming.batch import Batch
from usimemu.programming.card_files import Edit
from usimemu.programming.card_keys import label, sqn_paths
from usimemu.programming.job import Job, Outcome
from usimemu.programming.plan import Plan
from usimemu.programming.request import Mode, Request
from usimemu.programming.suci_files import SETTINGS
from usimemu.terminal.address import CardAddress
from usimemu.terminal.keys import FULL_TRIES

from .file_output import change_of, summary_of
from .output import Part, progress, say, say_table, tell, warn

_QUESTION = "Write this to the card?"
_UNREAD = "not readable"
_WIDEST = 44  # of an old value


def can_ask() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def check_consent(mode: Mode) -> None:
    if mode.writes and not mode.yes and not can_ask():
        raise InputError(
            "there is no terminal to ask on; give --yes to write, or --dry-run for the plan. No key was sent"
        )


def run_batch(address: CardAddress, request: Request, mode: Mode, log: Path, count: int | None) -> bool:
    """Whether every card that was inserted ended well."""
    check_consent(mode)
    batch = Batch(request, mode, log, lambda job: run_job(job, mode), tell)

    def state() -> str:
        words = f"{len(batch.done)} of {batch.total} cards {'done' if mode.writes else 'checked'}"
        return words + f", {len(batch.failed)} failed" * bool(batch.failed)

    if batch.done:
        tell(f"resuming: {state()}")
    if unknown := batch.export_done():
        warn(f"{unknown} cards done earlier are not exported again: no file holds their keys or constants")
    try:
        for iccid, passed, error in batch.turns(address, count):
            if error:
                tell(("error: ", "red"), str(error))
            result = ("ok", "green") if passed else ("FAILED", "red")
            say((f"[{len(batch.done)}/{batch.total}] ", "bold"), f"{iccid or 'this card'}: ", result)
            say()
    finally:
        say(state(), f"; the log is {log}")
    return not batch.failed


def run_job(job: Job, mode: Mode) -> bool:
    """Whether the card holds what was asked for; of a dry run, whether it could."""
    _say_card(job)
    check_consent(mode)
    job.unlock(comparing=mode.check)
    if mode.check:
        plan, outcome = job.check(is_copy=mode.is_copy)
        _say_outcome(job, plan, outcome, mode)
        for warning in dict.fromkeys(plan.warnings):
            warn(warning)
        say(("the card matches", "green") if outcome.passed else ("the card does not match", "red"))
        return outcome.passed
    plan = job.plan()
    _say_plan(job, plan, mode)
    if mode.dry_run:
        say("dry run: every check passed; nothing was written")
        return True
    if plan.edits and not mode.yes and not job.confirm(plan, lambda: click.confirm(_QUESTION, err=True)):
        tell("nothing was written")
        return False
    try:
        with progress("writing") as advance:
            outcome = job.carry_out(plan, advance)
    except LinkError as error:
        raise LinkError(f"{error}. The card may be half written; run the command again to finish") from None
    finally:
        if job.has_new_keys and job.backup_path:
            tell(f"the new keys are in {job.request.generated_keys}")
        if job.backup_path:
            tell(f"the old contents are in {job.backup_path}")
    _say_outcome(job, plan, outcome, mode)
    if not outcome.passed:
        say(("the card failed its check", "red"))
    elif plan.edits:
        read = sum(edit.old is not None for edit in plan.edits)
        done = "restored" if job.restored else "programmed"
        say(
            (
                f"{done}: files written {len(plan.edits)}, read back {read}",
                "green",
            )
        )
    if outcome.passed and not job.restored:
        _warn_of_faults(job)
    return outcome.passed


def _warn_of_faults(job: Job) -> None:
    """The card has passed, and nothing here changes that."""
    try:
        faults = job.faults()
    except (CardError, LinkError) as error:
        warn(f"the card was not examined for faults ({error}); 'usimemu doctor' does that")
        return
    for fault in faults:
        warn(
            f"the card may not attach: {fault.message}"
            + "; 'usimemu doctor --fix' mends that" * bool(fault.mends)
        )


def _say_card(job: Job) -> None:
    tries = f"{job.adm_tries} of {FULL_TRIES} tries left"
    rows: list[list[Part]] = [
        ["card", f"{job.card.model.name} in {job.card.files.client.link.name}"],
        ["ICCID", job.card.iccid.digits or "none"],
        ["ADM1", "its counter is not shown" if job.adm_tries is None else tries],
    ]
    if job.row and job.request.key_file:
        rows.append(["values", f"row {job.row.number} of {job.request.key_file.source}"])
    if job.restored:
        rows.append(["backup", str(job.restored.path)])
    say_table(rows)
    if job.unfinished:
        warn(f"the last run on this card did not finish; its backup is {job.unfinished.path}")
    if (
        job.wanted.iccid not in (None, job.card.iccid)
        and job.wanted.iccid
        and not job.wanted.iccid.has_check_digit
    ):
        warn(f"the ICCID {job.wanted.iccid} does not end in its check digit")


def _say_plan(job: Job, plan: Plan, mode: Mode) -> None:
    if plan.home and plan.home.basis:
        length = len(plan.home.plmn.mnc)
        say(
            f"MNC length {length} (home network {plan.home.plmn}) is inferred: "
            f"{plan.home.basis}; --mnc-length overrides that"
        )
    asked = [edit for edit in plan.edits if edit.path not in plan.stale]
    stale = [edit for edit in plan.edits if edit.path in plan.stale]
    say()
    if plan.edits:
        rows = [*_file_rows(job, plan, asked, mode), *_key_rows(job, plan, mode)]
        rows += [[*row[:-1], (f"{row[-1]}", "dim")] for row in _file_rows(job, plan, stale, mode)]
        say_table([[("", "bold"), ("old", "bold"), ("new", "bold")], *rows])
        say()
    elif job.wanted.has_values or job.restored or job.request.reset_sqn:
        say("nothing to write: the card holds these values already")
    else:
        say("nothing to write: no value is given for this card")
    if stale and plan.new_identity:
        say("the identity is new, so the old location, session keys, forbidden networks and SQN are cleared")
    for warning in dict.fromkeys(plan.warnings):
        warn(warning)


def _say_outcome(job: Job, plan: Plan, outcome: Outcome, mode: Mode) -> None:
    if outcome.differences:
        rows = list(_file_rows(job, plan if mode.check else Plan(), outcome.differences, mode))
        if mode.check and any(edit.path in plan.key_files for edit in outcome.differences):
            rows += _key_rows(job, plan, mode)
        say_table([[("differs", "red"), ("on the card", "bold"), ("wanted", "bold")], *rows])
    elif mode.check:
        say(f"files compared: {plan.compared}; none differs")
    words: dict[bool | None, Part] = {
        True: ("proved", "green"),
        False: ("FAILED", "red"),
        None: ("not tried", "dim"),
    }
    say_table([[f"{proof.key_set} key", words[proof.passed], proof.detail] for proof in outcome.proofs])


def _file_rows(job: Job, plan: Plan, edits: list[Edit], mode: Mode) -> Iterator[list[Part]]:
    """Copies that change alike share a row."""
    sqn_files = sqn_paths(job.card.files, job.card.model)
    alike: dict[tuple[str, Contents | None, Contents], list[Edit]] = {}
    for edit in edits:
        if edit.path not in plan.key_files:
            alike.setdefault((name_of(edit.path), edit.old, edit.new), []).append(edit)
    names = [name for name, _, _ in alike]
    for (name, old, new), (first, *_) in alike.items():
        if old is None:
            was, will = _UNREAD, summary_of(first.path, new, mode.show_secrets)
        else:
            was, will = change_of(first.path, old, new, mode.show_secrets)
        if first.path in sqn_files:
            was, will = (
                ("used", "as on a new card") if first.path in plan.stale else ("as it is now", "as it was")
            )
        elif first.path in plan.stale and len(was) > _WIDEST:
            was = was[: _WIDEST - 3] + "..."
        yield [
            name if names.count(name) == 1 and first.path not in SETTINGS.values() else full_name(first.path),
            was,
            will,
        ]


def _key_rows(job: Job, plan: Plan, mode: Mode) -> Iterator[list[Part]]:
    def shown(key: bytes | None) -> str:
        return _UNREAD if key is None else key.hex() if mode.show_secrets else MASK

    alike: dict[tuple[str, str, str], list[str]] = {}
    generated = " (generated)" * bool(job.request.generated_keys)
    for keys, old, new in plan.keys:
        changes = []
        if new.algorithm != old.algorithm:
            changes.append(("algorithm", old.algorithm or _UNREAD, new.algorithm or ""))
        if new.k != old.k:
            changes.append(("K", shown(old.k), shown(new.k) + generated))
        if (new.operator_key, new.is_opc) != (old.operator_key, old.is_opc):
            origin = " (from OP)" if job.wanted.op else generated * (job.request.given.opc is None)
            was = shown(old.operator_key) + " (OP)" * (not old.is_opc)
            changes.append(("TOPc" if new.tuak else "OPc", was, shown(new.opc) + origin))
        if new.tuak and new.tuak != old.tuak:
            changes.append(("TUAK", str(old.tuak or "none"), str(new.tuak)))
        for change in changes:
            alike.setdefault(change, []).append(label(keys))
    for (name, was, will), places in alike.items():
        yield [f"{name} ({', '.join(places)})", was, will]
