"""What a terminal tells a card about itself, and the commands of a proactive session (TS 102 221 11.2)."""

from __future__ import annotations

from usimemu.card.proactive import Terminal
from usimemu.card.session import Channel, RefusalError, Session, require_length, require_parameters
from usimemu.coding.apdu import CLASS_GSM, Command
from usimemu.coding.status import Status
from usimemu.coding.tlv import tlv_values
from usimemu.errors import InputError


def acknowledge(session: Session, channel: Channel, command: Command) -> bytes:
    """ENVELOPE and SLEEP. To an ENVELOPE, a plain 9000 means "go ahead"."""
    require_parameters(command)
    return b""


def terminal_profile(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    session.proactive.terminal = Terminal(command.data, command.cla == CLASS_GSM)
    return b""


def fetch(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    waiting = session.proactive.waiting
    if waiting is None:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED, Status.WRONG_LENGTH)
    require_length(command, len(waiting))
    session.proactive.fetch()
    return waiting


def terminal_response(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    if session.proactive.fetched is None:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED, Status.WRONG_LENGTH)
    session.proactive.conclude(command.data)
    return b""


def terminal_capability(session: Session, channel: Channel, command: Command) -> bytes:
    """Only a terminal that announces them gets the channels 4 to 19 (TS 102 221 11.1.17.1)."""
    require_parameters(command)
    try:
        capabilities = tlv_values(tlv_values(command.data)[0xA9])
    except (InputError, KeyError):
        raise RefusalError(Status.WRONG_DATA) from None
    if 0x81 in capabilities:
        session.highest_channel = 19
    return b""
