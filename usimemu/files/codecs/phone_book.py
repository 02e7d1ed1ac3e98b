"""A phone book's layout and the files beside EF_ADN (TS 31.102 4.4.2), and the logs of calls."""

from __future__ import annotations

import re

from usimemu.coding.text import quoted
from usimemu.coding.tlv import encode_tlv, iter_tlv
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.compound import OPTIONAL_NUMBER, YES_OR_NO, Counted, Flags, Settled
from usimemu.files.codecs.dialling import ADDRESS, dialling_number
from usimemu.files.codecs.kinds import ALPHA, DIGITS, NONE, NUMBER, OPTIONAL_HEX, Choice
from usimemu.files.codecs.layout import REST, Layout, Part, Slots
from usimemu.files.codecs.or_hex import or_hex
from usimemu.files.codecs.tagged import Tagged

_FILES = dict(
    enumerate(
        ["ADN", "IAP", "EXT1", "SNE", "ANR", "PBC", "GRP", "AAS", "GAS", "UID", "EMAIL", "CCP1", "PURI"], 0xC0
    )
)
_TAGS = {name: tag for tag, name in _FILES.items()}


class _Files(Settled):
    """The files of one type, written `ADN:4F3A:01+IAP:4F32`: each with its identifier, and its SFI if any."""

    def show(self, raw: bytes) -> str:
        if self.problem(raw):
            return super().show(raw)
        files = [(_FILES[i.tag], i.value[:2].hex(), i.value[2:].hex()) for i in iter_tlv(raw)]
        return "+".join(":".join(filter(None, file)).upper() for file in files) or NONE

    def problem(self, raw: bytes) -> str | None:
        try:
            odd = [
                item.tag for item in iter_tlv(raw) if item.tag not in _FILES or len(item.value) not in (2, 3)
            ]
        except InputError as error:
            return str(error)
        return f"the object {odd[0]:02X} names no file of a phone book" if odd else None

    def pack(self, text: str, raw: bytes) -> bytes:
        data = b""
        for entry in text.upper().split("+"):
            match = re.fullmatch(r"(\w+):([0-9A-F]{4})(?::([0-9A-F]{2}))?", entry.strip())
            if not match or match[1] not in _TAGS:
                hint = suggestion(match[1], _TAGS) if match else "write it like ADN:4F3A:01"
                raise InputError(f"{quoted(entry)} names no file of a phone book; {hint}")
            data += encode_tlv(_TAGS[match[1]], bytes.fromhex(match[2] + (match[3] or "")))
        return data


_BACK_LINK = Part("adn_sfi", 1, OPTIONAL_HEX), Part("adn_record", 1, OPTIONAL_NUMBER)
_CALL = Part("time", 7, DIGITS), Part("duration", 3, NUMBER)
_ENTRY = Part("entry", 3, OPTIONAL_HEX)

PBR = or_hex(Tagged({0xA7 + number: Part(f"type{number}", REST, _Files()) for number in (1, 2, 3)}))
IAP = or_hex(Slots("record", OPTIONAL_NUMBER, b"\xff"))
PBC = or_hex(Layout(Part("modified", 1, YES_OR_NO), Part("hidden", 1, OPTIONAL_NUMBER), optional=True))
UID = or_hex(Layout(Part("uid", 2, OPTIONAL_NUMBER)))
PSC = or_hex(Layout(Part("count", 4, NUMBER)))
CC = or_hex(Layout(Part("count", 2, NUMBER)))
ANR = or_hex(
    Layout(
        Part("label_record", 1, OPTIONAL_NUMBER),
        Part("number", 12, ADDRESS),
        Part("capability", 1, OPTIONAL_HEX),
        Part("extension", 1, OPTIONAL_HEX),
        *_BACK_LINK,
        default="number",
        brief=("number",),
        optional=True,
        shortest=15,
    )
)
EMAIL = or_hex(
    Layout(Part("email", REST, ALPHA), *_BACK_LINK, default="email", brief=("email",), optional=True)
)
EXTENSION = or_hex(
    Layout(
        Part("type", 1, Flags("subaddress", "additional-data")),
        Part("contents", REST, OPTIONAL_HEX),
        Part("next", 1, OPTIONAL_NUMBER),
        optional=True,
    )
)
BEARER = or_hex(Layout(Part("bearer", REST, Counted(OPTIONAL_HEX))))
CMI = or_hex(Layout(Part("name", REST, ALPHA), Part("method", 1, OPTIONAL_NUMBER), optional=True))
ICI = or_hex(dialling_number(*_CALL, Part("status", 1, Choice({0: "answered", 1: "missed"}, 0x01)), _ENTRY))
OCI = or_hex(dialling_number(*_CALL, _ENTRY))
ICE_NOTE = or_hex(Tagged({0x80: Part("label", REST), 0x81: Part("note", REST)}))
