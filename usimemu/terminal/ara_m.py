"""Reading and changing the rules of a card's ARA-M applet."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from usimemu.coding import ara_m
from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.ara_m import ARA_M, Rule, rules_in
from usimemu.coding.path import USIM
from usimemu.coding.status import Status, describe_status, is_done
from usimemu.coding.tlv import encode_tlv, read_header
from usimemu.errors import CardError, InputError, MissingFileError
from usimemu.terminal.client import CardClient

_ADVICE: dict[int, str] = {
    Status.ACCESS_DENIED: "the applet is locked, and takes changes only through its security domain",
    Status.DATA_INVALIDATED: "some versions of the applet take only a SHA-1 hash, and no package",
    Status.NOT_ENOUGH_MEMORY: "delete a rule to make room",
}


def read_rules(client: CardClient) -> list[Rule]:
    with _applet(client):
        return _rules(client)


def change_rules(client: CardClient, *, add: list[Rule], delete: list[Rule]) -> list[Rule]:
    """Returns the rules that the card lists afterwards, which are checked."""
    with _applet(client):
        old = _rules(client)
        orders = [(ara_m.DELETE, rule) for rule in dict.fromkeys(delete)]
        for order, rule in orders + [(ara_m.STORE, rule) for rule in add if rule not in old]:
            data = encode_tlv(order, rule.to_bytes())
            _send(client, "change its rules", Ins.STORE_DATA, ara_m.LAST_BLOCK << 8, data)
        # A phone reads the rules anew only once this tag has changed. Some applets see to that themselves.
        client.send(Ins.STORE_DATA, ara_m.LAST_BLOCK, 0, encode_tlv(ara_m.REFRESH, b""), cla=CLASS_UICC)
        try:
            new = _rules(client)
        except CardError as error:
            raise CardError(f"the rules were changed, but cannot be read back: {error}") from None
    if set(new) != set(old).difference(delete).union(add):
        raise CardError(
            "the ARA-M accepted the change, but lists other rules; 'usimemu aram list' shows them"
        )
    return new


@contextmanager
def _applet(client: CardClient) -> Iterator[None]:
    if not client.exists(ARA_M):
        raise MissingFileError("the card has no ARA-M applet; the sysmoISIM-SJA2 and SJA5 have one")
    try:
        yield
    finally:
        with suppress(CardError):  # an applet gets every command, SELECT of the MF too, until it is left
            client.select_raw(USIM)


def _rules(client: CardClient) -> list[Rule]:
    data = _send(client, "list its rules", Ins.GET_DATA, ara_m.ALL)
    try:
        _, length, start = read_header(data)
        while len(data) < start + length:
            if not (block := _send(client, "list the rest of its rules", Ins.GET_DATA, ara_m.NEXT)):
                raise InputError("the list is cut off")
            data += block
        return rules_in(data[start : start + length])
    except InputError as error:
        raise CardError(f"the ARA-M's list of rules is malformed: {error}") from None


def _send(client: CardClient, verb: str, ins: int, parameters: int, data: bytes = b"") -> bytes:
    answer, status = client.send(ins, *divmod(parameters, 256), data, cla=CLASS_UICC)
    if is_done(status):
        return answer
    if (
        parameters == ara_m.ALL and status == Status.DATA_NOT_FOUND
    ):  # how some applets say that they have none
        return encode_tlv(ara_m.ALL, b"")
    reason = _ADVICE.get(status) or describe_status(status)
    raise CardError(f"the ARA-M refused to {verb} ({status:04X}): {reason}", status)
