"""The five PIN commands (TS 102 221 11.1.9 to 11.1.13, TS 51.011 9.2.9 to 9.2.13)."""

from __future__ import annotations

import re
from dataclasses import replace

from usimemu.card.session import Channel, RefusalError, Session
from usimemu.coding.apdu import CLASS_GSM, Command, Ins
from usimemu.coding.keys import PIN1, PIN2, UNIVERSAL_PIN, Pin, application_pin, is_adm
from usimemu.coding.status import Status


def verify(session: Session, channel: Channel, command: Command) -> bytes:
    reference, pin = _addressed(session, command, 8)
    if not command.data:
        raise RefusalError(Status.TRIES_LEFT | pin.tries)
    _require_state(pin, enabled=True)
    return _present(session, channel, reference, command.data, pin)


def change(session: Session, channel: Channel, command: Command) -> bytes:
    reference, pin = _addressed(session, command, 16)
    _require_state(pin, enabled=True)
    return _present(
        session, channel, reference, command.data[:8], replace(pin, value=_new_value(reference, command))
    )


def switch(session: Session, channel: Channel, command: Command) -> bytes:
    """ENABLE PIN and DISABLE PIN, whose P1 may put the universal PIN in its place."""
    reference, pin = _addressed(session, command, 8)
    if is_adm(reference) or (command.cla == CLASS_GSM and reference != PIN1):
        raise RefusalError(Status.INCORRECT_P1_P2)
    enable = command.ins == Ins.ENABLE_PIN
    if reference == PIN2 and not enable and session.memory.data.gsm:  # it is CHV2 too (TS 31.102 6.4)
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    _require_state(pin, enabled=not enable)
    if command.p1:
        if UNIVERSAL_PIN not in session.memory.data.pins:
            raise RefusalError(Status.DATA_NOT_FOUND)
        if reference != application_pin([reference]):
            raise RefusalError(Status.INCORRECT_P1_P2)
    changed = replace(pin, enabled=enable, replaced=bool(command.p1))
    return _present(session, channel, reference, command.data, changed)


def unblock(session: Session, channel: Channel, command: Command) -> bytes:
    reference, pin = _addressed(session, command, 16)
    if pin.puk is None:
        raise RefusalError(Status.DATA_NOT_FOUND)
    if not command.data:
        raise RefusalError(Status.TRIES_LEFT | pin.puk_tries)
    if not pin.puk_tries:
        raise RefusalError(Status.KEY_BLOCKED)
    value = _new_value(reference, command)
    if command.data[:8] != pin.puk:
        session.memory.set_pin(reference, replace(pin, puk_tries=pin.puk_tries - 1))
        raise _wrong(pin.puk_tries - 1)
    fresh = replace(
        pin, value=value, enabled=True, replaced=False, tries=pin.max_tries, puk_tries=pin.max_puk_tries
    )
    session.memory.set_pin(reference, fresh)
    session.set_verified(channel, reference, True)
    return b""


def _addressed(session: Session, command: Command, length: int) -> tuple[int, Pin]:
    """The key that P2 names. In the UICC's classes a command without data asks for a counter."""
    reference, gsm = command.p2, command.cla == CLASS_GSM
    if gsm:
        reference = _chv(command)
    replaces = command.ins == Ins.DISABLE_PIN and command.p1 == 0x80 | UNIVERSAL_PIN and not gsm
    if (command.p1 and not replaces) or not reference or reference & 0x60:
        raise RefusalError(Status.INCORRECT_P1_P2)
    if len(command.data) != length and (command.data or command.le or gsm):
        raise RefusalError(Status.WRONG_LENGTH, Status.WRONG_LENGTH | length)
    pin = session.memory.data.pins.get(reference)
    if pin is None:
        raise RefusalError(Status.DATA_NOT_FOUND)
    return reference, pin


def _chv(command: Command) -> int:
    """A SIM has CHV 1 and 2, and UNBLOCK calls the first 00. The ADM keys are the issuer's own matter."""
    if command.p2 == 0x01 or (command.p2 == 0x00 and command.ins == Ins.UNBLOCK_PIN):
        return PIN1
    if is_adm(command.p2) and command.ins in (Ins.VERIFY_PIN, Ins.CHANGE_PIN):
        return command.p2
    return PIN2 if command.p2 == 0x02 else 0


def _require_state(pin: Pin, *, enabled: bool) -> None:
    if not pin.tries:
        raise RefusalError(Status.KEY_BLOCKED)
    if pin.enabled != enabled:
        status = Status.CONDITIONS_NOT_SATISFIED if pin.enabled else Status.DATA_INVALIDATED
        raise RefusalError(status, Status.GSM_CONTRADICTS_CHV_STATUS)


def _new_value(reference: int, command: Command) -> bytes:
    """A PIN is 4 to 8 digits; one that a keypad cannot enter would lock its owner out."""
    value = command.data[8:]
    if not is_adm(reference) and not re.fullmatch(b"[0-9]{4,8}\xff*", value):
        raise RefusalError(Status.WRONG_DATA)
    return value


def _present(session: Session, channel: Channel, reference: int, given: bytes, changed: Pin) -> bytes:
    """Count a try. If `given` is right, the key becomes `changed`.

    Both outcomes are stored, so a store that fails gives nobody a free guess.
    """
    pin = session.memory.data.pins[reference]
    right = given == pin.value
    after = replace(changed, tries=pin.max_tries) if right else replace(pin, tries=pin.tries - 1)
    session.memory.set_pin(reference, after)
    if right or not after.tries:  # a level once met lasts until its key is blocked (TS 51.011 7.3)
        session.set_verified(channel, reference, right)
    if not right:
        raise _wrong(after.tries)
    return b""


def _wrong(left: int) -> RefusalError:
    return RefusalError(
        Status.TRIES_LEFT | left, Status.GSM_ACCESS_DENIED if left else Status.GSM_KEY_BLOCKED
    )
