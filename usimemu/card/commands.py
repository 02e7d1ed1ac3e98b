"""The command table: TS 102 221 table 10.5, TS 102 222 6.1 and TS 51.011 9.2."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from usimemu.card import (
    administration,
    ara_m,
    authentication,
    binary,
    identity,
    objects,
    pins,
    records,
    selection,
    suspension,
    toolkit,
)
from usimemu.card.session import Channel, Session, Warned
from usimemu.coding.apdu import CLASS_GSM as GSM
from usimemu.coding.apdu import CLASS_ISO as ISO
from usimemu.coding.apdu import CLASS_UICC as UICC
from usimemu.coding.apdu import Command, Ins

Handler = Callable[[Session, Channel, Command], bytes | Warned]


class Data(Enum):
    """Whether a command brings data."""

    NONE = 0
    NEEDED = 1
    OPTIONAL = 2


class Entry(NamedTuple):
    data: Data
    handler: Handler


_TABLE: tuple[tuple[Ins, tuple[int, ...], Data, Handler], ...] = (
    (Ins.SELECT, (ISO,), Data.OPTIONAL, selection.select),
    (Ins.SELECT, (GSM,), Data.OPTIONAL, selection.select_gsm),
    (Ins.STATUS, (UICC,), Data.NONE, selection.status),
    (Ins.STATUS, (GSM,), Data.NONE, selection.status_gsm),
    (Ins.MANAGE_CHANNEL, (ISO,), Data.NONE, selection.manage_channel),
    (Ins.DEACTIVATE_FILE, (ISO,), Data.OPTIONAL, selection.set_life_cycle),
    (Ins.DEACTIVATE_FILE, (GSM,), Data.NONE, selection.set_life_cycle),
    (Ins.ACTIVATE_FILE, (ISO,), Data.OPTIONAL, selection.set_life_cycle),
    (Ins.ACTIVATE_FILE, (GSM,), Data.NONE, selection.set_life_cycle),
    (Ins.READ_BINARY, (ISO, GSM), Data.NONE, binary.read_binary),
    (Ins.UPDATE_BINARY, (ISO, GSM), Data.NEEDED, binary.update_binary),
    (Ins.READ_RECORD, (ISO, GSM), Data.NONE, records.read_record),
    (Ins.UPDATE_RECORD, (ISO, GSM), Data.NEEDED, records.update_record),
    (Ins.SEARCH_RECORD, (ISO,), Data.NEEDED, records.search_record),
    (Ins.SEARCH_RECORD, (GSM,), Data.NEEDED, records.seek),
    (Ins.INCREASE, (UICC, GSM), Data.NEEDED, records.increase),
    (Ins.RETRIEVE_DATA, (UICC,), Data.OPTIONAL, objects.retrieve_data),
    (Ins.SET_DATA, (UICC,), Data.NEEDED, objects.set_data),
    (Ins.VERIFY_PIN, (ISO, GSM), Data.OPTIONAL, pins.verify),
    (Ins.CHANGE_PIN, (ISO, GSM), Data.NEEDED, pins.change),
    (Ins.DISABLE_PIN, (ISO, GSM), Data.NEEDED, pins.switch),
    (Ins.ENABLE_PIN, (ISO, GSM), Data.NEEDED, pins.switch),
    (Ins.UNBLOCK_PIN, (ISO, GSM), Data.OPTIONAL, pins.unblock),
    (Ins.AUTHENTICATE, (ISO,), Data.NEEDED, authentication.authenticate),
    (Ins.AUTHENTICATE, (GSM,), Data.NEEDED, authentication.run_gsm_algorithm),
    (Ins.GET_CHALLENGE, (ISO,), Data.NONE, authentication.get_challenge),
    (Ins.GET_IDENTITY, (UICC,), Data.NONE, identity.get_identity),
    (Ins.GET_DATA, (UICC,), Data.OPTIONAL, ara_m.get_data),
    (Ins.STORE_DATA, (UICC,), Data.NEEDED, ara_m.store_data),
    (Ins.TERMINAL_CAPABILITY, (UICC,), Data.NEEDED, toolkit.terminal_capability),
    (Ins.TERMINAL_PROFILE, (UICC, GSM), Data.NEEDED, toolkit.terminal_profile),
    (Ins.ENVELOPE, (UICC, GSM), Data.NEEDED, toolkit.acknowledge),
    (Ins.FETCH, (UICC, GSM), Data.NONE, toolkit.fetch),
    (Ins.TERMINAL_RESPONSE, (UICC, GSM), Data.NEEDED, toolkit.terminal_response),
    (Ins.SUSPEND_UICC, (UICC,), Data.NEEDED, suspension.suspend_or_resume),
    (Ins.CREATE_FILE, (ISO,), Data.NEEDED, administration.create_file),
    (Ins.RESIZE_FILE, (UICC,), Data.NEEDED, administration.resize_file),
    (Ins.DELETE_FILE, (ISO,), Data.NEEDED, administration.delete_file),
    (Ins.SLEEP, (GSM,), Data.NONE, toolkit.acknowledge),
)

# By class, without its channel, and instruction. GET RESPONSE belongs to the transport, in uicc.py.
COMMANDS = {
    (cla, ins.value): Entry(data, handler) for ins, classes, data, handler in _TABLE for cla in classes
}
