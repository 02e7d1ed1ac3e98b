"""Proactive commands, their responses and the terminal's profile (TS 102 223, TS 31.111)."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from usimemu.coding.path import CURRENT_ADF_ID, MF_ID, USIM, FilePath
from usimemu.coding.tlv import encode_tlv, read_header
from usimemu.errors import InputError

_COMMAND = 0xD0
DETAILS, DEVICES, RESULT, FILE_LIST, AID, PLMN_LIST = 0x01, 0x02, 0x03, 0x12, 0x2F, 0x72
_REQUIRED = 0x80  # the tag's bit that demands comprehension
_UICC, _TERMINAL = b"\x81", b"\x82"
REFRESH = 0x01

# Facilities of the terminal's profile, each as its byte and its bit, counted from 1 (5.2).
PROFILE_DOWNLOAD, CALL_CONTROL, CAN_REFRESH, CAN_STEER = (1, 1), (2, 2), (3, 8), (30, 4)

_TYPES = {
    0x01: "REFRESH", 0x02: "MORE TIME", 0x03: "POLL INTERVAL", 0x04: "POLLING OFF", 0x05: "SET UP EVENT LIST",
    0x10: "SET UP CALL", 0x11: "SEND SS", 0x12: "SEND USSD", 0x13: "SEND SHORT MESSAGE", 0x14: "SEND DTMF",
    0x15: "LAUNCH BROWSER", 0x16: "GEOGRAPHICAL LOCATION REQUEST", 0x20: "PLAY TONE", 0x21: "DISPLAY TEXT",
    0x22: "GET INKEY", 0x23: "GET INPUT", 0x24: "SELECT ITEM", 0x25: "SET UP MENU",
    0x26: "PROVIDE LOCAL INFORMATION", 0x27: "TIMER MANAGEMENT", 0x28: "SET UP IDLE MODE TEXT",
    0x30: "PERFORM CARD APDU", 0x31: "POWER ON CARD", 0x32: "POWER OFF CARD", 0x33: "GET READER STATUS",
    0x34: "RUN AT COMMAND", 0x35: "LANGUAGE NOTIFICATION", 0x40: "OPEN CHANNEL", 0x41: "CLOSE CHANNEL",
    0x42: "RECEIVE DATA", 0x43: "SEND DATA", 0x44: "GET CHANNEL STATUS", 0x45: "SERVICE SEARCH",
    0x46: "GET SERVICE INFORMATION", 0x47: "DECLARE SERVICE", 0x50: "SET FRAMES", 0x51: "GET FRAMES STATUS",
    0x60: "RETRIEVE MULTIMEDIA MESSAGE", 0x61: "SUBMIT MULTIMEDIA MESSAGE",
    0x62: "DISPLAY MULTIMEDIA MESSAGE", 0x70: "ACTIVATE", 0x71: "CONTACTLESS STATE CHANGED",
    0x72: "COMMAND CONTAINER", 0x73: "ENCAPSULATED SESSION CONTROL", 0x79: "LSI COMMAND",
}  # fmt: skip
# By the high half of the general result (8.12).
_OUTCOMES = ("performed", "ended by the user", "not possible now", "not possible")


class RefreshMode(IntEnum):
    """The qualifier of REFRESH (8.6)."""

    INIT_FULL = 0
    FILE_CHANGE = 1
    INIT_FILE_CHANGE = 2
    INIT = 3
    RESET = 4
    APPLICATION_RESET = 5
    SESSION_RESET = 6
    STEERING = 7

    def __str__(self) -> str:
        return self.name.lower().replace("_", "-")


class Proactive(NamedTuple):
    """A proactive command, or the TERMINAL RESPONSE to one. `objects` has each value by its bare tag."""

    number: int
    kind: int
    qualifier: int
    objects: dict[int, bytes]

    @classmethod
    def from_bytes(cls, data: bytes) -> Proactive:
        """A command starts with the tag D0, and a response with its first object."""
        if data[:1] == bytes([_COMMAND]):
            _, length, start = read_header(data)
            if start + length != len(data):
                raise InputError(
                    f"the proactive command announces {length} bytes, and has {len(data) - start}"
                )
            data = data[start:]
        objects: dict[int, bytes] = {}
        while data:
            width = 3 if data[0] == 0x7F else 1  # TS 101 220 7.1.1
            _, length, start = read_header(b"\x01" + data[width:])
            start += width - 1
            if start + length > len(data):
                raise InputError(f"the object {data[0]:02X} of the proactive command is cut off")
            objects.setdefault(data[0] & ~_REQUIRED, data[start : start + length])
            data = data[start + length :]
        if len(details := objects.get(DETAILS, b"")) != 3:
            raise InputError("a proactive command needs its details: the tag 81 with three bytes")
        return cls(details[0], details[1], details[2], objects)

    @property
    def result(self) -> int | None:
        """The general result of a response."""
        return next(iter(self.objects.get(RESULT, b"")), None)

    @property
    def files(self) -> list[FilePath]:
        """Those that a REFRESH names. 7FFF is the application that it names, or else the USIM."""
        raw, paths = self.objects.get(FILE_LIST, b"")[1:], list[FilePath]()
        application = FilePath.of_application(self.objects[AID]) if AID in self.objects else USIM
        for fid in (int.from_bytes(raw[n : n + 2], "big") for n in range(0, len(raw) - 1, 2)):
            if fid == MF_ID or not paths:
                paths.append(FilePath())
            else:
                paths[-1] = application if fid == CURRENT_ADF_ID else paths[-1].child(fid)
        return paths

    def response(self, result: int = 0) -> bytes:
        """The data of a TERMINAL RESPONSE to this command."""
        return _head(self.objects[DETAILS], _TERMINAL + _UICC) + _required(RESULT, bytes([result]))

    def __str__(self) -> str:
        text = _TYPES.get(self.kind, f"command {self.kind:02X}")
        if self.kind == REFRESH and self.qualifier <= max(RefreshMode):
            text += f" ({RefreshMode(self.qualifier)!s})"
        if self.result is None:
            return text
        return f"{text}: {_OUTCOMES[min(self.result >> 4, 3)]}, result {self.result:02X}"


def refresh(
    mode: RefreshMode, files: Iterable[FilePath] = (), *, aid: bytes = b"", plmns: bytes = b""
) -> bytes:
    """REFRESH, with `files` in the modes that name them (6.6.13). `plmns` are the entries for steering."""
    body = _head(bytes([1, REFRESH, mode]), _UICC + _TERMINAL)
    if mode in (RefreshMode.FILE_CHANGE, RefreshMode.INIT_FILE_CHANGE, RefreshMode.SESSION_RESET):
        paths = [(MF_ID, *[CURRENT_ADF_ID] * bool(path.aid), *path.ids) for path in files]
        ids = b"".join(fid.to_bytes(2, "big") for path in paths for fid in path)
        body += _required(FILE_LIST, bytes([len(paths)]) + ids)
    if mode is RefreshMode.STEERING:
        body += encode_tlv(PLMN_LIST, plmns)
    elif aid and mode is not RefreshMode.RESET:
        body += encode_tlv(AID, aid)
    return encode_tlv(_COMMAND, body)


def offers(profile: bytes, facility: tuple[int, int]) -> bool:
    byte, bit = facility
    return len(profile) >= byte and bool(profile[byte - 1] >> bit - 1 & 1)


def profile_of(*facilities: tuple[int, int]) -> bytes:
    """The profile of a terminal that offers just these."""
    size = max(byte for byte, _ in facilities)
    return sum({1 << 8 * byte + bit - 9 for byte, bit in facilities}).to_bytes(size, "little")


def _head(details: bytes, devices: bytes) -> bytes:
    return _required(DETAILS, details) + _required(DEVICES, devices)


def _required(tag: int, value: bytes) -> bytes:
    return encode_tlv(_REQUIRED | tag, value)
