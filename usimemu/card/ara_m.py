"""The ARA-M applet: GET DATA and STORE DATA. Like sysmocom's, it needs no key and lists the newest first."""

from __future__ import annotations

import hashlib

from usimemu.card.model import CardData, CardFile, FileChanges
from usimemu.card.session import Channel, RefusalError, Session, Transfer, require_length
from usimemu.coding import ara_m
from usimemu.coding.access import AccessRule
from usimemu.coding.apdu import Command
from usimemu.coding.ara_m import ARA_M, RULES_FILE, Rule, rules_in, rules_to_bytes
from usimemu.coding.fcp import EXPANDED, FileHeader, Structure
from usimemu.coding.path import MF
from usimemu.coding.status import Status
from usimemu.coding.tlv import encode_tlv, tlv_values
from usimemu.errors import InputError
from usimemu.files.card_models import SJA2, SJA5

_BLOCK = 255
_VERSION = encode_tlv(0xE5, encode_tlv(0xE6, bytes([1, 1, 0])))
_LOCKED = encode_tlv(ara_m.LOCK, b"")  # stands after the rules
_ROOM = 4096


def rules_file(size: int = 0) -> CardFile:
    """The file for the rules, with room for at least so many bytes. No terminal can read or write it."""
    security = encode_tlv(EXPANDED, AccessRule().to_bytes())
    return CardFile(FileHeader(Structure.BER_TLV, RULES_FILE.fid, max(_ROOM, size), security=security))


def lacking_applet(data: CardData) -> FileChanges:
    """The twins of release 0.1.0 were made without the applet. It makes its file when it gets a rule."""
    is_twin = data.model in (SJA2.name, SJA5.name) and MF in data.files and not data.files[MF].recorded
    applet = CardFile(FileHeader(Structure.DIRECTORY, aid=ARA_M.aid))
    return {ARA_M: (applet, None)} if is_twin and ARA_M not in data.files else {}


def get_data(session: Session, channel: Channel, command: Command) -> bytes:
    rules, _ = _state(session, channel)
    tag = command.p1 << 8 | command.p2
    start = 0
    if tag == ara_m.NEXT:
        if channel.transfer is None or channel.transfer.block + _BLOCK >= len(channel.transfer.data):
            raise RefusalError(Status.DATA_NOT_FOUND)
        whole, start = channel.transfer.data, channel.transfer.block + _BLOCK
    else:
        whole = encode_tlv(tag, _value(tag, rules, command.data))
    block = whole[start : start + _BLOCK]
    if not command.data:
        require_length(command, len(block))
    channel.transfer = Transfer(False, whole, start)
    return block


def store_data(session: Session, channel: Channel, command: Command) -> bytes:
    rules, is_locked = _state(session, channel)
    if (command.p1, command.p2) != (ara_m.LAST_BLOCK, 0):
        raise RefusalError(Status.INCORRECT_P1_P2)
    if is_locked and not session.owner:
        raise RefusalError(Status.ACCESS_DENIED)
    if command.data[0] == ara_m.LOCK:
        is_locked = True
    else:
        try:
            rules = _changed(rules, tlv_values(command.data))
        except InputError:
            raise RefusalError(Status.WRONG_DATA) from None
    contents = rules_to_bytes(rules) + _LOCKED * is_locked
    if contents != (session.memory.peek(RULES_FILE) or b""):
        if RULES_FILE not in session.memory.nodes:
            session.memory.change_files({RULES_FILE: (rules_file(), b"")})
        node = session.memory.nodes[RULES_FILE]
        if len(contents) > node.header.size:
            raise RefusalError(Status.NOT_ENOUGH_MEMORY)
        session.memory.write(node, None, contents, session.writer)
    channel.transfer = None
    return b""


def _state(session: Session, channel: Channel) -> tuple[list[Rule], bool]:
    if channel.directory.path != ARA_M:
        raise RefusalError(Status.INSTRUCTION_NOT_SUPPORTED)
    stored = session.memory.peek(RULES_FILE) or b""
    return rules_in(stored), ara_m.LOCK in tlv_values(stored)


def _value(tag: int, rules: list[Rule], data: bytes) -> bytes:
    if tag == ara_m.ALL:
        return rules_to_bytes(rules)
    if tag == ara_m.REFRESH_TAG:  # it only has to change with the rules
        return hashlib.sha256(rules_to_bytes(rules)).digest()[:8]
    if tag == ara_m.CONFIG:
        return _VERSION
    if tag != ara_m.SPECIFIC:
        raise RefusalError(Status.INCORRECT_P1_P2)
    for rule in rules:
        if rule.reference == tlv_values(data).get(ara_m.REFERENCE):
            return encode_tlv(ara_m.ACCESS, rule.access)
    raise RefusalError(Status.DATA_NOT_FOUND)


def _changed(rules: list[Rule], order: dict[int, bytes]) -> list[Rule]:
    if order.keys() == {ara_m.REFRESH}:
        return rules
    if order.keys() == {ara_m.STORE} and (new := rules_in(order[ara_m.STORE])):
        return new + rules
    if order.keys() != {ara_m.DELETE}:
        raise RefusalError(Status.WRONG_DATA)
    named = order[ara_m.DELETE]  # nothing for all rules; else a rule, its reference, or its AID
    kept = [
        rule
        for rule in rules
        if named not in (rule.to_bytes(), encode_tlv(ara_m.REFERENCE, rule.reference))
        and not rule.reference.startswith(named)
    ]
    if named and kept == rules:
        raise RefusalError(Status.DATA_NOT_FOUND)
    return kept
