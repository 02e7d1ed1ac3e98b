"""AUTHENTICATE as a trace shows it (TS 31.102 7.1.2, TS 51.011 9.2.16)."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.coding.apdu import CLASS_GSM, Command, Ins
from usimemu.coding.status import has_response_waiting
from usimemu.coding.tlv import length_values
from usimemu.trace.exchange import Exchange
from usimemu.trace.tpdu import HEADER

_GSM_CONTEXT, _3G_CONTEXT = 0, 1
_ACCEPTED, _OUT_OF_STEP = b"\xdb", b"\xdc"


class Challenge(NamedTuple):
    """What is not there, or has not been fetched yet, is empty."""

    rand: bytes
    autn: bytes = b""
    res: bytes = b""  # or SRES
    ck: bytes = b""
    ik: bytes = b""
    kc: bytes = b""
    auts: bytes = b""


def read_challenge(command: Command, answer: bytes) -> Challenge | None:
    """None for another context than those of GSM and 3G, and for a command that is malformed."""
    if command.cla == CLASS_GSM:
        return Challenge(command.data, res=answer[:4], kc=answer[4:]) if len(command.data) == 16 else None
    asked, context = length_values(command.data), command.p2 & 0x07
    if context == _GSM_CONTEXT and len(asked) == 1:
        return Challenge(asked[0])._replace(**dict(zip(("res", "kc"), length_values(answer), strict=False)))
    if context != _3G_CONTEXT or len(asked) != 2:
        return None
    names = {_ACCEPTED: ("res", "ck", "ik", "kc"), _OUT_OF_STEP: ("auts",)}.get(answer[:1], ())
    return Challenge(*asked)._replace(**dict(zip(names, length_values(answer[1:]), strict=False)))


def rand_of(exchange: Exchange) -> bytes | None:
    """The RAND that `exchange` puts to the card, if it is AUTHENTICATE."""
    challenge = exchange.command[1] == Ins.AUTHENTICATE and read_challenge(_command(exchange.command), b"")
    return challenge.rand if challenge else None


class ChallengeFinder:
    """It needs no selection, and so costs far less than a `Tracker`."""

    def __init__(self) -> None:
        self._asked: dict[int, tuple[Command, bytes]] = {}  # by channel, with the answer so far

    def see(self, exchange: Exchange) -> Challenge | None:
        """The challenge that `exchange` puts, or whose answer it fetches."""
        raw = exchange.command
        if raw[1] != Ins.AUTHENTICATE and not self._asked:
            return None
        command = _command(raw)
        asked = self._asked.pop(command.channel, None)
        if command.ins == Ins.AUTHENTICATE:
            asked = command, b""
        elif asked is None or command.ins != Ins.GET_RESPONSE:
            return None
        command, answer = asked[0], asked[1] + exchange.response[:-2]
        if not answer or (
            has_response_waiting(int.from_bytes(exchange.response[-2:], "big")) and not answer[256:]
        ):
            self._asked[command.channel] = command, answer
        return read_challenge(command, answer)


def _command(raw: bytes) -> Command:
    return Command(raw[0], raw[1], raw[2], raw[3], raw[HEADER:][: raw[4] if raw[4:] else 0])
