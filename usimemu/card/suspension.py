"""SUSPEND UICC (TS 102 221 11.1.22): the session outlasts a loss of power, though not the card's process."""

from __future__ import annotations

import os

from usimemu.card.session import Channel, RefusalError, Session, Suspended
from usimemu.coding.apdu import Command, Ins
from usimemu.coding.status import Status
from usimemu.files.lookup import path_of

_UNITS = (1, 60, 3600, 86400, 864000)  # in seconds
_TOKEN_SIZE = 8
_SUPPORTED = 0x02  # in the third byte of EF_UMPC
_BEFORE_RESUMING = (Ins.READ_BINARY, Ins.READ_RECORD, Ins.TERMINAL_CAPABILITY, Ins.SUSPEND_UICC)


def suspend_or_resume(session: Session, channel: Channel, command: Command) -> bytes:
    options = (session.memory.peek(path_of("EF_UMPC")) or b"")[2:3]
    if not int.from_bytes(options, "big") & _SUPPORTED:
        raise RefusalError(Status.INSTRUCTION_NOT_SUPPORTED)
    suspended, session.suspended = session.suspended, None
    if command.p1 > 1 or command.p2:
        raise RefusalError(Status.INCORRECT_P1_P2)
    if len(command.data) != (_TOKEN_SIZE if command.p1 else 4):
        raise RefusalError(Status.WRONG_LENGTH)
    return _resume(session, suspended, command.data) if command.p1 else _suspend(session, command.data)


def keeps_suspension(command: Command) -> bool:
    """Whether a terminal may send this before it resumes."""
    return command.ins in _BEFORE_RESUMING or (command.ins == Ins.SELECT and command.p1 != 0x04)


def _suspend(session: Session, durations: bytes) -> bytes:
    """The card grants the shortest time that the terminal proposes."""
    if max(durations[::2]) >= len(_UNITS):
        raise RefusalError(Status.WRONG_DATA)
    shortest, longest = (_UNITS[durations[n]] * durations[n + 1] for n in (0, 2))
    if shortest > longest:
        raise RefusalError(Status.WRONG_DATA)
    if session.proactive.fetched or session.proactive.waiting:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    token = os.urandom(_TOKEN_SIZE)
    session.suspended = Suspended(token, session.channels, session.verified, session.proactive.terminal)
    return durations[:2] + token


def _resume(session: Session, suspended: Suspended | None, token: bytes) -> bytes:
    if suspended is None:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    if token != suspended.token:
        raise RefusalError(Status.ACCESS_DENIED)
    _, session.channels, session.verified, session.proactive.terminal = suspended
    session.update_granted()
    return b""
