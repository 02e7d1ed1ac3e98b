"""Commands and responses (TS 102 221 10, ISO/IEC 7816-4 5)."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from usimemu.errors import InputError

CLASS_ISO = 0x00
CLASS_UICC = 0x80
CLASS_GSM = 0xA0


class Ins(IntEnum):
    """The instructions of TS 102 221 table 10.5, TS 102 222 and the ARA-M, and SLEEP of TS 51.011."""

    DEACTIVATE_FILE = 0x04
    TERMINAL_PROFILE = 0x10
    FETCH = 0x12
    TERMINAL_RESPONSE = 0x14
    VERIFY_PIN = 0x20
    CHANGE_PIN = 0x24
    DISABLE_PIN = 0x26
    ENABLE_PIN = 0x28
    UNBLOCK_PIN = 0x2C
    INCREASE = 0x32
    ACTIVATE_FILE = 0x44
    MANAGE_CHANNEL = 0x70
    SUSPEND_UICC = 0x76
    GET_IDENTITY = 0x78
    GET_CHALLENGE = 0x84
    AUTHENTICATE = 0x88
    SEARCH_RECORD = 0xA2
    SELECT = 0xA4
    TERMINAL_CAPABILITY = 0xAA
    READ_BINARY = 0xB0
    READ_RECORD = 0xB2
    GET_RESPONSE = 0xC0
    ENVELOPE = 0xC2
    GET_DATA = 0xCA
    RETRIEVE_DATA = 0xCB
    RESIZE_FILE = 0xD4
    UPDATE_BINARY = 0xD6
    SET_DATA = 0xDB
    UPDATE_RECORD = 0xDC
    CREATE_FILE = 0xE0
    STORE_DATA = 0xE2
    DELETE_FILE = 0xE4
    STATUS = 0xF2
    SLEEP = 0xFA


PIN_COMMANDS = frozenset({Ins.VERIFY_PIN, Ins.CHANGE_PIN, Ins.DISABLE_PIN, Ins.ENABLE_PIN, Ins.UNBLOCK_PIN})


class Command(NamedTuple):
    """A command APDU, or the TPDU that carries it under T=0.

    `le` is as it was sent: None if absent, and 0 for "all there is". A T=0 terminal sends a command
    without any data with P3 = 00, which reads as `le` 0.
    """

    cla: int
    ins: int
    p1: int = 0
    p2: int = 0
    data: bytes = b""
    le: int | None = None
    extended: bool = False

    @classmethod
    def from_bytes(cls, raw: bytes) -> Command:
        size = len(raw)
        if size < 4:
            raise InputError(f"a command has at least 4 bytes (CLA INS P1 P2), not {size}")
        # The forms of T=0 bypass the constructor, which takes as long as all the rest.
        if size <= 5:
            return tuple.__new__(
                cls, (raw[0], raw[1], raw[2], raw[3], b"", raw[4] if size == 5 else None, False)
            )
        length = raw[4]
        if size == 5 + length:
            return tuple.__new__(cls, (raw[0], raw[1], raw[2], raw[3], raw[5:], None, False))
        if length and size == 6 + length:
            return cls(raw[0], raw[1], raw[2], raw[3], raw[5:-1], raw[-1])
        if not length and size >= 7:
            length = raw[5] << 8 | raw[6]
            if size == 7:
                return cls(raw[0], raw[1], raw[2], raw[3], b"", length, True)
            if length and size - length in (7, 9):
                le = int.from_bytes(raw[-2:], "big") if size - length == 9 else None
                return cls(raw[0], raw[1], raw[2], raw[3], raw[7 : 7 + length], le, True)
        raise InputError(f"the command announces {length} bytes of data, but {size - 5} follow its header")

    def to_bytes(self) -> bytes:
        width = 2 if self.extended else 1
        body = len(self.data).to_bytes(width, "big") + self.data if self.data else b""
        if self.le is not None:
            body += self.le.to_bytes(width, "big")
        return bytes(self[:4]) + (b"\x00" + body if self.extended else body)

    @property
    def channel(self) -> int:
        """The logical channel (10.1.1)."""
        return 4 + (self.cla & 0x0F) if self.cla & 0x40 else self.cla & 0x03


class Response(NamedTuple):
    data: bytes
    status: int

    @classmethod
    def from_bytes(cls, raw: bytes) -> Response:
        if len(raw) < 2:
            raise InputError(f"a response ends in a status word of 2 bytes, but this one has {len(raw)}")
        return cls(raw[:-2], raw[-2] << 8 | raw[-1])

    def to_bytes(self) -> bytes:
        return self.data + self.status.to_bytes(2, "big")


def get_response_class(cla: int) -> int:
    """The class of the GET RESPONSE that follows a command of class `cla`, on the same channel."""
    return cla if cla == CLASS_GSM else cla & 0x4F
