"""Presenting a PIN or an ADM key without ever locking the card."""

from __future__ import annotations

from collections.abc import Iterable

from usimemu.coding.access import NEVER, Operation
from usimemu.coding.apdu import PIN_COMMANDS, Ins
from usimemu.coding.gsm_header import chv_tries
from usimemu.coding.keys import ADM1, PIN1, PIN2, is_adm, key_name
from usimemu.coding.path import DF_GSM, MF, FilePath
from usimemu.coding.status import BLOCKED, DENIED, Status, describe_status, is_done
from usimemu.coding.text import counted
from usimemu.errors import CardError
from usimemu.files.history import Contents
from usimemu.files.lookup import full_name
from usimemu.terminal.client import CardClient
from usimemu.terminal.link import Link
from usimemu.terminal.write_guard import SelectionGuard, check_harmless

FULL_TRIES = 3


class KeyRefusedError(CardError):
    """A key was wrong, or it was not sent because that could have locked the card."""


class WrongKeyError(KeyRefusedError):
    """The key with this `reference` was sent, and the card did not accept it."""

    def __init__(self, message: str, status: int, reference: int) -> None:
        super().__init__(message, status)
        self.reference = reference


def tries_left(client: CardClient, reference: int, *, unblock: bool = False) -> int | None:
    """The counter of a key or of its unblock code, which costs no try. None if the card does not tell."""
    if client.gsm:
        client.select_raw(MF)
        return chv_tries(client.select_raw(DF_GSM), reference, unblock=unblock)
    status = client.send(Ins.UNBLOCK_PIN if unblock else Ins.VERIFY_PIN, 0, reference).status
    if status & 0xFFF0 == Status.TRIES_LEFT:
        return status & 0x0F
    if status in BLOCKED:
        return 0
    # Some cards answer 9000 while the key is verified, and being verified filled its counter.
    return FULL_TRIES if status == Status.OK else None


def key_states(client: CardClient) -> dict[int, bool]:
    """The keys that the card lists, and whether each is enabled."""
    return dict(client.select(DF_GSM if client.gsm else MF).keys)


def pin_is_enabled(client: CardClient) -> bool:
    return key_states(client).get(PIN1, False)


def check_adm_counter(client: CardClient, *, force: bool = False, reference: int = ADM1) -> int | None:
    """The tries left for an ADM key; an error where sending one would be too risky."""
    tries, name = tries_left(client, reference), key_name(reference)
    if tries == 0:
        raise KeyRefusedError(
            f"{name} is blocked for good: no try is left, and it has no unblock code. No key was sent"
        )
    if not force and (tries is None or tries < FULL_TRIES):
        found = (
            f"the card does not tell how many {name} tries are left"
            if tries is None
            else f"{name} has only {_tries(tries)} left"
        )
        raise KeyRefusedError(
            f"{found}, and at 0 the card is locked for good. No key was sent. "
            "If you are sure that the key is this card's, give --force-adm"
        )
    return tries


def present_adm(client: CardClient, key: bytes, *, force: bool = False) -> None:
    check_adm_counter(client, force=force)
    _present(client, ADM1, key)


class GuardedLink:
    """Puts the same guard before commands that the user wrote out, if they carry an ADM key.

    Without `force_write` it also stops those that would change access rules, PINs or ADM keys.
    """

    def __init__(self, link: Link, *, force: bool = False, force_write: bool = False) -> None:
        self._link, self._force = link, force
        self._writes = None if force_write else SelectionGuard()
        self._has_failed = False
        self.name = link.name

    @property
    def atr(self) -> bytes:
        return self._link.atr

    def transmit(self, command: bytes) -> bytes:
        if not (len(command) > 5 and command[1] in PIN_COMMANDS and is_adm(command[3])):
            if self._writes:
                self._writes.check(command)
            answer = self._link.transmit(command)
            if self._writes:
                self._writes.note(command, answer)
            return answer
        if self._has_failed:
            raise KeyRefusedError(
                "the card did not accept the last ADM key, so no other is sent in this run, "
                "even with --force-adm. Check that it is this card's key"
            )
        check_adm_counter(CardClient(self._link, gsm=False), force=self._force, reference=command[3])
        self._has_failed = True  # and so it stays, should the answer be lost
        answer = self._link.transmit(command)
        self._has_failed = not is_done(int.from_bytes(answer[-2:], "big"))
        return answer

    def reset(self) -> bytes:
        self._writes = self._writes and SelectionGuard()
        return self._link.reset()

    def close(self) -> None:
        self._link.close()


def read_before_adm(client: CardClient, path: FilePath) -> tuple[Contents, bool]:
    """The file and True; or, if ADM1 would open it, a blank of its shape to check input with, and False."""
    try:
        return client.read(path), True
    except CardError as error:
        if error.status not in DENIED:
            raise
        if rule := client.rule(path):
            is_met, free = rule.condition(Operation.READ).met_by, _disabled_keys(client)
            if not any(is_met(keys | {ADM1}) and not is_met(keys) for keys in (free, free | {PIN1})):
                raise
    header = client.select(path)
    return Contents(b"\xff" * header.size, header.record_length), False


def _disabled_keys(client: CardClient) -> set[int]:
    return {key for key, enabled in client.select(MF).keys if not enabled}


def unlock_for_update(
    client: CardClient,
    paths: Iterable[FilePath],
    adm: bytes | None,
    *,
    force: bool = False,
    force_write: bool = False,
) -> None:
    """Make sure, before the first write, that all of `paths` can be updated.

    The ADM key is sent only if a file needs it, or if the card does not say what a file needs.
    Access rules, PINs and ADM keys need `force_write`.
    """
    user = {PIN1} | _disabled_keys(client)
    needs_adm = False
    for path in paths:
        if not force_write:
            check_harmless(client, path)
        rule = client.rule(path)
        condition = rule.condition(Operation.UPDATE) if rule else None
        if client.is_owner or (condition and condition.met_by(user)):
            continue
        if condition and not condition.met_by(user | {ADM1}):
            needs = "the card never allows that" if condition == NEVER else f"that needs {condition}"
            raise CardError(f"{full_name(path)} would have to be updated, but {needs}; nothing was written")
        if condition and adm is None:
            raise CardError(f"updating {full_name(path)} needs ADM1; give it with --adm. Nothing was written")
        needs_adm = True
    if needs_adm and adm is not None:
        present_adm(client, adm, force=force)


def present_pin(client: CardClient, pin: bytes) -> None:
    """Verify PIN1 if the card asks for it. Its last try is left to the card's owner."""
    if not pin_is_enabled(client):
        return
    tries = tries_left(client, PIN1)
    if tries is not None and tries < 2:
        advice = "enter it in a phone, which fills the counter" if tries else "unblock it with the PUK"
        raise KeyRefusedError(f"PIN1 has {_tries(tries)} left, so it was not sent; {advice}")
    _present(client, PIN1, pin)


def unblock_pin(client: CardClient, reference: int, puk: bytes, pin: bytes) -> None:
    """Give a blocked PIN a new value. The last tries of its unblock code are left to the card's owner."""
    tries = tries_left(client, reference, unblock=True)
    if tries is None or tries < FULL_TRIES:
        found = "an unknown number of tries" if tries is None else _tries(tries)
        raise KeyRefusedError(f"the PUK of {key_name(reference)} has {found} left, so it was not sent")
    _present(client, reference, pin, puk)


def _present(client: CardClient, reference: int, value: bytes, puk: bytes | None = None) -> None:
    """Send one VERIFY or UNBLOCK. After one that failed, or whose answer was lost, no other is sent."""
    name = key_name(reference) if puk is None else f"the PUK of {key_name(reference)}"
    for code in (value,) if puk is None else (value, puk):
        if len(code) != 8:
            raise KeyRefusedError(f"{name} has 8 bytes, not {len(code)}; it was not sent")
    if reference in client.presented:
        raise KeyRefusedError(f"{name} was sent to this card without success, and is not sent again")
    client.presented.add(reference)
    if puk is None:
        status = client.send(Ins.VERIFY_PIN, 0, reference, value).status
    else:  # a SIM has numbers of its own for the two (TS 51.011 9.2.13)
        number = {PIN1: 0x00, PIN2: 0x02}[reference] if client.gsm else reference
        status = client.send(Ins.UNBLOCK_PIN, 0, number, puk + value).status
    if is_done(status):
        client.presented.discard(reference)
        return
    words = f"the card refused {name}: {describe_status(status)} ({status:04X})"
    if status & 0xFFF0 == Status.TRIES_LEFT:
        words = f"{name} is wrong; {_tries(status & 0x0F)} left. Check that it is this card's key"
    raise WrongKeyError(words, status, reference)


def _tries(count: int) -> str:
    return counted(count, "try", "tries")
