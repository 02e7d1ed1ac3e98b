"""Putting the network's challenge to a card (TS 31.102 7.1.2, TS 51.011 9.2.16)."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.auth.aka import OutOfStep, WrongMac
from usimemu.coding.apdu import Ins, Response
from usimemu.coding.path import DF_GSM, USIM, FilePath
from usimemu.coding.status import Status, describe_status, is_done
from usimemu.coding.tlv import length_values
from usimemu.errors import CardError
from usimemu.terminal.client import CardClient


class Answer(NamedTuple):
    """What a card gives for a challenge that it accepts. Kc comes only with GSM access."""

    res: bytes
    ck: bytes
    ik: bytes
    kc: bytes | None = None


def authenticate(
    client: CardClient, rand: bytes, autn: bytes, application: FilePath = USIM
) -> Answer | OutOfStep | WrongMac:
    """AUTHENTICATE in 3G context, or on the ISIM in IMS context."""
    client.select_raw(application)
    response = client.send(Ins.AUTHENTICATE, 0, 0x81, bytes([len(rand)]) + rand + bytes([len(autn)]) + autn)
    if response.status == Status.WRONG_MAC:
        return WrongMac()
    data = _done(response)
    values = length_values(data[1:])
    if data[:1] == b"\xdc" and len(values) == 1:
        return OutOfStep(values[0])
    if data[:1] == b"\xdb" and len(values) in (3, 4):
        return Answer(*values)
    raise CardError("the card's answer to AUTHENTICATE is malformed")


def authenticate_gsm(client: CardClient, rand: bytes) -> tuple[bytes, bytes]:
    """SRES and Kc: from RUN GSM ALGORITHM on a SIM, and in GSM context on a USIM."""
    client.select_raw(DF_GSM if client.gsm else USIM)
    if client.gsm:
        data = _done(client.send(Ins.AUTHENTICATE, data=rand))
        values = [data[:4], data[4:]]
    else:
        values = length_values(_done(client.send(Ins.AUTHENTICATE, 0, 0x80, bytes([len(rand)]) + rand)))
    if [len(value) for value in values] != [4, 8]:
        raise CardError("the card's answer to a GSM challenge is malformed")
    return values[0], values[1]


def _done(response: Response) -> bytes:
    data, status = response
    if not is_done(status):
        raise CardError(f"the card refused to authenticate: {describe_status(status)} ({status:04X})", status)
    return data
