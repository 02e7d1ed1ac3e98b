"""Status words (TS 102 221 10.2.1, TS 31.102 7.3, TS 51.011 9.4)."""

from __future__ import annotations

from enum import IntEnum

from usimemu.coding.text import counted


class Status(IntEnum):
    """Where the low byte carries a number, the member has it zero."""

    OK = 0x9000
    RESPONSE_WAITING = 0x6100
    END_REACHED = 0x6282
    FILE_DEACTIVATED = 0x6283
    MORE_DATA_AVAILABLE = 0x62F1
    TRIES_LEFT = 0x63C0
    MORE_DATA_EXPECTED = 0x63F1
    MEMORY_PROBLEM = 0x6581
    WRONG_LENGTH = 0x6700
    CHANNEL_NOT_SUPPORTED = 0x6881
    SECURE_MESSAGING_NOT_SUPPORTED = 0x6882
    WRONG_FILE_STRUCTURE = 0x6981
    ACCESS_DENIED = 0x6982
    KEY_BLOCKED = 0x6983
    DATA_INVALIDATED = 0x6984
    CONDITIONS_NOT_SATISFIED = 0x6985
    NO_FILE_SELECTED = 0x6986
    WRONG_DATA = 0x6A80
    FUNCTION_NOT_SUPPORTED = 0x6A81
    FILE_NOT_FOUND = 0x6A82
    RECORD_NOT_FOUND = 0x6A83
    NOT_ENOUGH_MEMORY = 0x6A84
    INCORRECT_P1_P2 = 0x6A86
    LENGTH_INCONSISTENT_WITH_P1_P2 = 0x6A87
    DATA_NOT_FOUND = 0x6A88
    FILE_EXISTS = 0x6A89
    APPLICATION_EXISTS = 0x6A8A
    WRONG_P1_P2 = 0x6B00
    WRONG_LE = 0x6C00
    INSTRUCTION_NOT_SUPPORTED = 0x6D00
    CLASS_NOT_SUPPORTED = 0x6E00
    TECHNICAL_PROBLEM = 0x6F00
    TOOLKIT_BUSY = 0x9300
    MAXIMUM_REACHED = 0x9850
    WRONG_MAC = 0x9862
    CONTEXT_NOT_SUPPORTED = 0x9864

    GSM_MEMORY_PROBLEM = 0x9240
    GSM_NO_FILE_SELECTED = 0x9400
    GSM_OUT_OF_RANGE = 0x9402
    GSM_NOT_FOUND = 0x9404
    GSM_WRONG_FILE_STRUCTURE = 0x9408
    GSM_NO_SUCH_CHV = 0x9802
    GSM_ACCESS_DENIED = 0x9804
    GSM_CONTRADICTS_CHV_STATUS = 0x9808
    GSM_FILE_INVALIDATED = 0x9810
    GSM_KEY_BLOCKED = 0x9840
    GSM_RESPONSE_WAITING = 0x9F00


NOT_FOUND = (Status.FILE_NOT_FOUND, Status.GSM_NOT_FOUND)
DENIED = (Status.ACCESS_DENIED, Status.GSM_ACCESS_DENIED)
BLOCKED = (Status.KEY_BLOCKED, Status.GSM_KEY_BLOCKED)

_WITH_NUMBER = {
    0x61: "{} bytes of response waiting",
    0x67: "wrong length; expected {}",
    0x6C: "wrong length; expected {}",
    0x91: "ok, and a proactive command of {} bytes is waiting",
    0x9F: "{} bytes of response waiting",
}


def is_done(status: int) -> bool:
    """Whether the command was carried out and nothing remains to be fetched."""
    return status == Status.OK or status >> 8 == 0x91 or status & 0xFFF0 == 0x9200


def has_response_waiting(status: int) -> bool:
    """Whether the command was carried out and GET RESPONSE will fetch its result."""
    return status >> 8 in (0x61, 0x9F)


def describe_status(status: int) -> str:
    """A status word in words."""
    if status & 0xFFF0 == Status.TRIES_LEFT:
        return f"{counted(status & 0x0F, 'try', 'tries')} left"
    if status >> 8 in _WITH_NUMBER and status != Status.WRONG_LENGTH:
        return _WITH_NUMBER[status >> 8].format(status & 0xFF or 256)
    try:
        return Status(status).name.removeprefix("GSM_").replace("_", " ").lower()
    except ValueError:
        return "unknown status"
