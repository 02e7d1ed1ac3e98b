"""Short messages, mailboxes, cell broadcasts and MMS (TS 31.102 4.2)."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from usimemu.coding.sms import ShortMessage
from usimemu.coding.text import printable
from usimemu.errors import InputError
from usimemu.files.codec import Decoded, Field, Typed, named, single
from usimemu.files.codecs.compound import OPTIONAL_NUMBER, Flags, Joined, Setting
from usimemu.files.codecs.dialling import ADDRESS
from usimemu.files.codecs.kinds import ALPHA, NUMBER, OPTIONAL_HEX, Choice, filled, is_blank
from usimemu.files.codecs.layout import EMPTY, REST, Layout, Part, Slots
from usimemu.files.codecs.or_hex import or_hex
from usimemu.files.codecs.tagged import Tagged

_STATES = {0x00: "free", 0x01: "read", 0x03: "unread", 0x07: "to-send", 0x05: "sent"}
_STATES |= {0x0D: "sent-awaiting-report", 0x15: "sent-report-not-stored", 0x1D: "sent-report-stored"}
_UNREAD = b"\x03"
_BOXES = ("voicemail", "fax", "email", "other", "videomail")
_PER_BOX = [Part(box, 1, OPTIONAL_NUMBER) for box in _BOXES]


class _Stored(Layout):
    """A record of EF_SMS. `number` and `text` are read from its TPDU, and a change makes a new one."""

    def __init__(self) -> None:
        super().__init__(Part("status", 1, Setting(_STATES, 0x1F)), Part("pdu", 175, OPTIONAL_HEX))

    def decode(self, data: bytes) -> Decoded:
        decoded = super().decode(data)
        if not data or not data[0] & 1 or is_blank(data):
            return decoded._replace(summary=EMPTY)
        with suppress(InputError):
            message = ShortMessage.from_bytes(data[1:])
            texts = {"number": printable(message.number).strip(), "text": printable(message.text).strip()}
            fields = (Field(name, 1, data[1:], text) for name, text in texts.items())
            summary = f"{decoded.fields[0].text}, {texts['number']}: {texts['text']}"
            return decoded._replace(fields=(*decoded.fields, *fields), summary=summary)
        return decoded

    def encode(self, value: Typed, current: bytes) -> bytes:
        if isinstance(value, str) and value.strip().lower() == EMPTY:
            return filled(b"\x00", current)
        given = named(value, "text")
        old = {field.name: field.text for field in self.decode(current).fields}
        new = {name: single(given.pop(name)) for name in ("number", "text") if name in given}
        if old | new != old:
            both: Mapping[str, str] = {"number": "", "text": ""} | old | new
            current = filled(_UNREAD + ShortMessage(both["number"], both["text"]).to_bytes(), current)
        return super().encode(given, current)


SMS = or_hex(_Stored())
SMSS = or_hex(
    Layout(
        Part("last_reference", 1, NUMBER),
        Part("memory", 1, Choice({0: "full", 1: "available"}, 0x01)),
        Part("rfu", REST),
        brief=("last_reference", "memory"),
    )
)
SMSR = or_hex(Layout(Part("sms_record", 1, OPTIONAL_NUMBER), Part("report", 29, OPTIONAL_HEX)))
MBI = or_hex(Layout(*_PER_BOX, shortest=4))
MWIS = or_hex(Layout(Part("waiting", 1, Flags(*_BOXES)), *_PER_BOX, optional=True, shortest=5))
CFIS = or_hex(
    Layout(
        Part("profile", 1, OPTIONAL_NUMBER),
        Part("forwarded", 1, Flags("voice", "fax", "data", "sms", "bearers")),
        Part("number", 12, ADDRESS),
        Part("capability", 1, OPTIONAL_HEX),
        Part("extension", 1, OPTIONAL_HEX),
        default="number",
        brief=("forwarded", "number"),
        optional=True,
    )
)
CBMI = or_hex(Slots("message", OPTIONAL_NUMBER, b"\xff" * 2))
CBMIR = or_hex(Slots("range", Joined("-", "4370-4399", (2, OPTIONAL_NUMBER), (2, NUMBER)), b"\xff" * 4))
MMSN = or_hex(
    Layout(
        Part("status", 2, Flags("used", "read", "retrieved", "rejected")),
        Part("implementation", 1, Flags("wap", "m-imap", "sip")),
        Part("notification", REST, OPTIONAL_HEX),
        Part("extension", 1, OPTIONAL_HEX),
        brief=("status", "notification"),
        optional=True,
    )
)
MMSUP = or_hex(
    Tagged(
        {
            0x80: Part("implementation", 1, Flags("wap", "m-imap", "sip")),
            0x81: Part("name", REST, ALPHA),
            0x82: Part("preferences", REST),
        }
    )
)
WARNINGS = or_hex(
    Layout(Part("ignored", 1, Flags("at-home", "roaming")), Part("rfu", REST), brief=("ignored",))
)
