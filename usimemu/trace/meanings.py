"""What the commands say that concern no file: authentication, the identity, and the toolkit."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from usimemu.coding import proactive
from usimemu.coding.apdu import Command, Ins
from usimemu.coding.proactive import Proactive
from usimemu.coding.suci import Suci
from usimemu.coding.tlv import tlv_values
from usimemu.errors import InputError
from usimemu.files.codec import Decoded, Field
from usimemu.files.lookup import full_name
from usimemu.trace.challenges import read_challenge

_Meaning = tuple[str, dict[str, str]]  # a summary, and the fields
_SUCI = 0xA1
_TEXT, _ALPHA = 0x0D, 0x05  # objects of a proactive command
_CONTEXTS = {2: "VGCS/VBS", 4: "GBA", 5: "MBMS", 6: "local key"}  # of TS 31.102 7.1.2
_ENVELOPES = {
    0xD1: "SMS-PP download", 0xD2: "cell broadcast download", 0xD3: "menu selection", 0xD4: "call control",
    0xD5: "MO short message control", 0xD6: "event download", 0xD7: "timer expiration", 0xD9: "USSD download",
}  # fmt: skip
# The facilities in bytes of the terminal's profile, from bit 1 on (TS 102 223 5.2, TS 31.111 5.2).
_PROFILE = {
    1: "profile download, SMS-PP download, cell broadcast download, menu selection, -, timer expiration",
    2: "command result, call control, -, MO short message control, -, UCS2 entry, UCS2 display",
    3: "DISPLAY TEXT, GET INKEY, GET INPUT, MORE TIME, PLAY TONE, POLL INTERVAL, POLLING OFF, REFRESH",
    4: "SELECT ITEM, SEND SHORT MESSAGE, SEND SS, SEND USSD, SET UP CALL, SET UP MENU, "
    "PROVIDE LOCAL INFORMATION",
    5: "SET UP EVENT LIST, MT call event, call connected event, call disconnected event, "
    "location status event, user activity event, idle screen event, card reader event",
    6: "language event, browser event, data available event, channel status event, access technology event, "
    "display event, local connection event, search mode event",
    7: "POWER ON CARD, POWER OFF CARD, PERFORM CARD APDU, GET READER STATUS",
    8: "TIMER MANAGEMENT, -, -, -, SET UP IDLE MODE TEXT, RUN AT COMMAND",
    9: "-, SEND DTMF, -, -, -, LANGUAGE NOTIFICATION, LAUNCH BROWSER",
    12: "OPEN CHANNEL, CLOSE CHANNEL, RECEIVE DATA, SEND DATA, GET CHANNEL STATUS",
    30: "-, -, -, steering of roaming",
}


@lru_cache(maxsize=256)
def meaning_of(command: Command, answer: bytes) -> Decoded | None:
    """`answer` is the data that the card gave, which is empty until GET RESPONSE has fetched it."""
    if (explain := _COMMANDS.get(command.ins)) is None:
        return None
    try:
        summary, fields = explain(command, answer)
    except InputError as error:
        return Decoded(answer, (), "malformed", str(error))
    named = tuple(Field(name, 0, b"", text) for name, text in fields.items())
    return Decoded(answer, named, summary) if summary else None


def _authenticate(command: Command, answer: bytes) -> _Meaning:
    if (challenge := read_challenge(command, answer)) is None:
        context = _CONTEXTS.get(command.p2 & 0x07)
        return (f"{context} context", {"context": context}) if context else ("", {})
    fields = {name: value.hex().upper() for name, value in challenge._asdict().items() if value}
    if not challenge.autn:
        fields = {"sres" if name == "res" else name: text for name, text in fields.items()}
    context = "3G" if challenge.autn else "GSM"
    outcome = "synchronisation failure" if challenge.auts else f"{context} context"
    values = ", ".join(f"{name} {text}" for name, text in fields.items())
    return f"{outcome}: {values}", {"context": context, **fields}


def _identity(command: Command, answer: bytes) -> _Meaning:
    if not answer:
        return "", {}
    suci = Suci.from_bytes(tlv_values(answer).get(_SUCI, b""))
    fields = {
        "suci": str(suci),
        "home": str(suci.home),
        "routing_indicator": suci.routing,
        "scheme": str(suci.scheme),
        "key_id": str(suci.key_id),
    }
    if suci.imsi:
        return f"SUCI {suci}, null scheme, IMSI {suci.imsi}", {**fields, "imsi": str(suci.imsi)}
    return f"SUCI {suci}", fields


def _profile(command: Command, answer: bytes) -> _Meaning:
    offered = [
        name
        for byte, names in _PROFILE.items()
        for bit, name in enumerate(names.split(", "), 1)
        if name != "-" and proactive.offers(command.data, (byte, bit))
    ]
    text = ", ".join(offered) or "none of the main facilities"
    return f"the terminal offers {text}", {"facilities": text}


def _proactive(command: Command, answer: bytes) -> _Meaning:
    data = answer if command.ins == Ins.FETCH else command.data
    if not data:
        return "", {}
    said = Proactive.from_bytes(data)
    details = {}
    if said.kind == proactive.REFRESH and said.files:
        details["files"] = " ".join(map(full_name, said.files))
    coded = said.objects.get(_TEXT, b"")
    if command.ins == Ins.FETCH and (
        text := _text(coded[:1], coded[1:]) or _text(b"", said.objects.get(_ALPHA, b""))
    ):
        details["text"] = text
    fields = {
        "command": str(said).partition(":")[0],
        "number": str(said.number),
        "qualifier": f"{said.qualifier:02X}",
    }
    if said.result is not None:
        fields["result"] = f"{said.result:02X}"
    return ", ".join([str(said), *(f"{name} {text}" for name, text in details.items())]), fields | details


def _text(scheme: bytes, data: bytes) -> str:
    """UCS2, or the part of the SMS alphabet that is ASCII. Packed text is left to the hex."""
    if scheme == b"\x08" or (not scheme and data[:1] == b"\x80"):
        return data[not scheme :].decode("utf-16-be", "replace").rstrip("\uffff")
    return "" if scheme == b"\x00" else data.rstrip(b"\xff").decode("ascii", "replace")


def _envelope(command: Command, answer: bytes) -> _Meaning:
    kind = _ENVELOPES.get(command.data[0], "") if command.data else ""
    return kind, {"envelope": kind}


_COMMANDS: dict[int, Callable[[Command, bytes], _Meaning]] = {
    Ins.AUTHENTICATE: _authenticate,
    Ins.GET_IDENTITY: _identity,
    Ins.TERMINAL_PROFILE: _profile,
    Ins.FETCH: _proactive,
    Ins.TERMINAL_RESPONSE: _proactive,
    Ins.ENVELOPE: _envelope,
}
