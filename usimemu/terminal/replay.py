"""Sending a trace's commands to a card, and comparing its answers with the recorded ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

from usimemu.coding.apdu import CLASS_GSM, PIN_COMMANDS, Command, Ins, Response
from usimemu.coding.gsm_header import chv_tries
from usimemu.coding.keys import ADM1, PIN1, PIN2, UNIVERSAL_PIN, key_name
from usimemu.coding.path import FilePath
from usimemu.coding.status import Status, has_response_waiting, is_done
from usimemu.files.hazards import hazard_of
from usimemu.terminal.client import CardClient, exchange
from usimemu.terminal.keys import KeyRefusedError, present_adm, tries_left
from usimemu.terminal.link import Link
from usimemu.terminal.recording import RecordingLink
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.exchange import Exchange, Logged, Record, Reset, Selection, is_masked, mask
from usimemu.trace.place import Place
from usimemu.trace.tracker import WRITES, Secret, Step, Tracker, is_plain

# These change nothing that outlasts a reset. Whatever is in neither list never reaches a physical card:
# a failed authentication to its card manager, for one, can lock it.
_NAVIGATION = frozenset({Ins.SELECT, Ins.MANAGE_CHANNEL, Ins.GET_RESPONSE, Ins.STATUS})
_HARMLESS = _NAVIGATION | {
    Ins.READ_BINARY,
    Ins.READ_RECORD,
    Ins.SEARCH_RECORD,
    Ins.RETRIEVE_DATA,
    Ins.GET_CHALLENGE,
    Ins.GET_IDENTITY,
    Ins.TERMINAL_PROFILE,
    Ins.TERMINAL_CAPABILITY,
    Ins.FETCH,
    Ins.SLEEP,
}
_TOOLKIT_INPUT = frozenset({Ins.ENVELOPE, Ins.TERMINAL_RESPONSE})  # an applet may write on receiving these
_TOOLKIT = _TOOLKIT_INPUT | {Ins.TERMINAL_PROFILE, Ins.TERMINAL_CAPABILITY, Ins.FETCH, Ins.GET_IDENTITY}
_CHVS = {0x01: PIN1, 0x02: PIN2}
_LONGEST_ANSWER = 0x10000


class Consent(NamedTuple):
    """What may be sent to a physical card, beyond commands that only read."""

    writes: bool = False
    pins: bool = False
    authenticate: bool = False
    force_adm: bool = False


class Outcome(Enum):
    SAME = "same"
    STATUS = "status"  # the final status words differ
    DATA = "data"  # they agree, and the data differs
    SKIPPED = "skipped"


class Comparison(NamedTuple):
    """One command, with its whole answer on each side."""

    number: int  # of the command in the trace, from 1, resets included
    step: Step
    command: bytes
    recorded: Response
    actual: Response | None  # None if the command was not sent
    outcome: Outcome
    note: str = ""


class _Dialogue(NamedTuple):
    """A command of the trace, with the GET RESPONSEs that followed it."""

    number: int
    exchange: Exchange
    before: Place
    step: Step
    answer: Response


class _NotSentError(Exception):
    pass


def replay(
    records: Iterable[Logged], link: Link, consent: Consent | None = None, *, show_secrets: bool = False
) -> Iterator[Comparison]:
    """A virtual card gets every command that is not masked; any other only what `consent` allows."""
    player = _Player(link, consent or Consent())
    for item in _dialogues(records):
        if isinstance(item, Reset):
            player.link.reset()
            continue
        if isinstance(item, Selection):
            player.select(item.paths)
            continue
        comparison = player.play(item)
        yield comparison if show_secrets else _masked(comparison, item, player.secret)


def _dialogues(records: Iterable[Logged]) -> Iterator[_Dialogue | Reset | Selection]:
    tracker = Tracker()
    held: _Dialogue | None = None
    number = 0
    for record in records:
        number += isinstance(record, Record)
        if not isinstance(record, Exchange):
            tracker.see(record)
            if isinstance(record, Reset | Selection):
                yield from filter(None, [held, record])
                held = None
            continue
        before = tracker.place(Command(record.command[0], 0).channel)
        step, answer = tracker.follow(record), Response.from_bytes(record.response)
        fetches = record.command[1] == Ins.GET_RESPONSE != step.command.ins
        if held and fetches and step.command == held.step.command:
            data, status = held.answer.data + answer.data, answer.status
            if held.answer.status == Status.FILE_DEACTIVATED:  # this warning comes before its data
                status = held.answer.status
            if answer.data and len(data) <= _LONGEST_ANSWER:
                held = held._replace(step=step, answer=Response(data, status))
            continue
        # After 6Cxx a terminal repeats its command with the right length; the two are one.
        if held and not (_wants_length(held.answer) and held.exchange.command[:4] == record.command[:4]):
            yield held
        held = _Dialogue(number, record, before, step, answer)
    if held:
        yield held


class _Player:
    def __init__(self, link: Link, consent: Consent) -> None:
        self.link = RecordingLink(link, self._follow)
        self.secret = False  # whether the card's latest answer is one
        self._consent = None if isinstance(link, VirtualLink) else consent
        self._tracker = Tracker()
        self._clients = {gsm: CardClient(self.link, gsm=gsm) for gsm in (False, True)}
        self._key_failed = False
        self._as_modem: CardClient | None = None  # while it does for +CRSM what the modem did
        self._asked_for: tuple[FilePath, ...] = ()

    def select(self, paths: tuple[FilePath, ...]) -> None:
        self._as_modem, self._asked_for = CardClient(self.link), paths
        any(map(self._as_modem.exists, paths))

    def _follow(self, record: Record) -> None:
        if isinstance(record, Reset):
            self._tracker.reset()
        elif self._tracker.follow(record).secret is Secret.RESPONSE:
            self.secret = True

    def play(self, item: _Dialogue) -> Comparison:
        command = item.step.command
        modem, self._as_modem = self._as_modem, None
        skipped = Comparison(
            item.number, item.step, item.exchange.command, item.answer, None, Outcome.SKIPPED
        )
        here = self._tracker.place(command.channel)
        astray = (here.directories, here.files) != (item.before.directories, item.before.files)
        if modem:
            astray = here.path not in self._asked_for
            if modem.gsm:
                raw = item.exchange.command
                raw = bytes([CLASS_GSM, raw[1], raw[2], 0 if command.ins == Ins.SELECT else raw[3]]) + raw[4:]
                item = item._replace(exchange=item.exchange._replace(command=raw))
        self.secret = False
        try:
            if item.step.secret is Secret.COMMAND and is_masked(command.data):
                raise _NotSentError("its value is masked in the trace")
            if command.ins in WRITES and astray:
                raise _NotSentError("the card has another file selected, which it would overwrite")
            if self._consent and _brings_key(item):
                actual = self._present(item, self._consent)
            else:
                if self._consent:
                    _check_consent(item, here, self._consent)
                actual = self._send(item)
        except _NotSentError as reason:
            return skipped._replace(note=str(reason))
        outcome = _compare(item, actual)
        explained = astray and outcome is not Outcome.SAME and command.ins != Ins.SELECT and item.step.place
        note = "the card has another file selected" if explained else ""
        return skipped._replace(actual=actual, outcome=outcome, note=note)

    def _send(self, item: _Dialogue) -> Response:
        raw = item.exchange.command
        if _wants_length(item.answer):  # the terminal left it at that, and so do we
            return Response.from_bytes(self.link.transmit(raw))
        return exchange(self.link, raw)

    def _present(self, item: _Dialogue, consent: Consent) -> Response:
        """Only a VERIFY that succeeded in the trace, with tries to spare, and none after one failed."""
        command = item.step.command
        gsm = command.cla == CLASS_GSM
        reference = _CHVS.get(command.p2, command.p2) if gsm else command.p2
        if not consent.pins:
            raise _NotSentError("a PIN or key is sent to a physical card only with --send-pins")
        if command.ins != Ins.VERIFY_PIN or command.p1 or len(command.data) != 8 or not is_plain(command):
            raise _NotSentError("of the PIN commands, only a plain VERIFY is sent to a physical card")
        if not is_done(item.answer.status):
            raise _NotSentError("the card in the trace refused this value")
        if self._key_failed:
            raise _NotSentError("the card refused an earlier PIN or key")
        client = self._clients[gsm]
        if reference == ADM1:
            try:
                present_adm(client, command.data, force=consent.force_adm)
            except KeyRefusedError as error:
                if error.status is None:
                    raise _NotSentError(str(error)) from None
                self._key_failed = True
                return Response(b"", error.status)
            return Response(b"", Status.OK)
        tries = None
        if gsm:  # `tries_left` would change the selection
            tries = chv_tries(client.send(Ins.STATUS, le=22).data, reference)
        elif reference in (PIN1, UNIVERSAL_PIN) or (reference == PIN2 and not command.channel):
            tries = tries_left(client, reference)
        if tries is None or tries < 2:
            raise _NotSentError(f"{key_name(reference)} is not known to have a try to spare")
        answer = exchange(self.link, item.exchange.command)
        self._key_failed = not is_done(answer.status)
        return answer


def _brings_key(item: _Dialogue) -> bool:
    """Any PIN command but the question for a counter (TS 102 221 11.1.9.1.2 and 11.1.13.1.2)."""
    command, raw = item.step.command, item.exchange.command
    asks = command.ins in (Ins.VERIFY_PIN, Ins.UNBLOCK_PIN) and raw[4:] in (b"", b"\x00") and not command.p1
    return command.ins in PIN_COMMANDS and not (asks and command.cla != CLASS_GSM)


def _check_consent(item: _Dialogue, here: Place, consent: Consent) -> None:
    command = item.step.command
    ins = command.ins
    standard = is_plain(command._replace(cla=command.cla & 0x7F) if ins in _TOOLKIT else command)
    if not (standard or command.cla == CLASS_GSM) or (here.in_applet and ins not in _NAVIGATION):
        raise _NotSentError("a command for an applet, or of another standard, is not sent to a physical card")
    if ins == Ins.AUTHENTICATE:
        if not consent.authenticate:
            raise _NotSentError("AUTHENTICATE is sent to a physical card only with --send-authenticate")
    elif ins in _TOOLKIT_INPUT or (ins in WRITES and standard):
        if not consent.writes:
            raise _NotSentError("a write is sent to a physical card only with --send-writes")
        if ins in WRITES and (item.step.path is None or (command.le and not command.data)):
            raise _NotSentError("the trace does not show what this would write, or where")
        if ins in WRITES and item.step.path and hazard_of(item.step.path):
            raise _NotSentError(
                "a write to access rules, PINs or ADM keys is never replayed to a physical card"
            )
    elif ins not in _HARMLESS and ins not in PIN_COMMANDS:
        raise _NotSentError("an instruction whose effect is not known is not sent to a physical card")


def _wants_length(response: Response) -> bool:
    return response.status & 0xFF00 == Status.WRONG_LE


def _compare(item: _Dialogue, actual: Response) -> Outcome:
    recorded, command = item.answer, item.step.command
    unfinished = has_response_waiting(recorded.status)  # the terminal never fetched the rest
    if not (is_done(actual.status) if unfinished else actual.status == recorded.status):
        return Outcome.STATUS
    if command.ins == Ins.GET_CHALLENGE or (item.step.secret and is_masked(recorded.data)):
        return Outcome.SAME
    # A terminal may fetch only the start of a SIM's answer, and nothing after a warning.
    fetched_in_part = (
        command.cla == CLASS_GSM and command.data
    ) or recorded.status == Status.FILE_DEACTIVATED
    data = actual.data[: len(recorded.data)] if unfinished or fetched_in_part else actual.data
    return Outcome.SAME if data == recorded.data else Outcome.DATA


def _masked(comparison: Comparison, item: _Dialogue, answer_is_secret: bool) -> Comparison:
    recorded, actual = comparison.recorded, comparison.actual
    if item.step.secret is Secret.RESPONSE:
        recorded = recorded._replace(data=mask(recorded.data))
    if actual and answer_is_secret:
        actual = actual._replace(data=mask(actual.data))
    return comparison._replace(
        command=item.step.masked(item.exchange).command, recorded=recorded, actual=actual
    )
