"""AUTHENTICATE (TS 31.102 7.1), RUN GSM ALGORITHM (TS 51.011 9.2.16) and GET CHALLENGE."""

from __future__ import annotations

import os
from functools import lru_cache

from usimemu.auth.aka import Accepted, OutOfStep, answer_challenge
from usimemu.card.session import Channel, RefusalError, Session, require_parameters
from usimemu.coding.apdu import Command
from usimemu.coding.path import DF_GSM, ISIM, USIM, FilePath
from usimemu.coding.status import Status
from usimemu.files.catalogue.index import SERVICE_TABLES
from usimemu.files.codecs.services import services_on

_GSM_CONTEXT, _AKA_CONTEXT = 0x80, 0x81  # in the ISIM the second is the IMS context
_GSM_ACCESS, _GSM_SECURITY_CONTEXT = 27, 38  # services of EF_UST
_CHALLENGE_SIZES = (34, 42, 58)  # RAND and AUTN with their lengths; TUAK has MACs of 8, 16 and 32 bytes

_services_on = lru_cache(maxsize=32)(services_on)


def authenticate(session: Session, channel: Channel, command: Command) -> bytes:
    if command.p1 or command.p2 & 0xF8 != 0x80:
        raise RefusalError(Status.INCORRECT_P1_P2)
    application = require_application(session, channel, USIM, ISIM)
    services = usim_services(session) if application == USIM else frozenset()
    gsm = command.p2 == _GSM_CONTEXT
    if command.p2 != _AKA_CONTEXT and not (gsm and _GSM_SECURITY_CONTEXT in services):
        raise RefusalError(Status.CONTEXT_NOT_SUPPORTED)
    data = command.data
    if len(data) not in ((17,) if gsm else _CHALLENGE_SIZES):
        raise RefusalError(Status.WRONG_LENGTH)
    if data[0] != 16 or (not gsm and data[17] != len(data) - 18):
        raise RefusalError(Status.WRONG_DATA)
    algorithm = session.keys.algorithm(application, gsm=gsm)
    if algorithm is None:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    if gsm:
        return _with_lengths(*algorithm.gsm(data[1:]))
    if not algorithm.supports_3g:
        raise RefusalError(Status.CONTEXT_NOT_SUPPORTED)
    if data[17] != 8 + algorithm.mac_length:
        raise RefusalError(Status.WRONG_LENGTH)
    policy, slots = session.keys.sequence_numbers(application)
    answer = answer_challenge(algorithm, policy, slots, data[1:17], data[18:])
    if isinstance(answer, OutOfStep):
        return b"\xdc" + _with_lengths(answer.auts)
    if not isinstance(answer, Accepted):
        raise RefusalError(Status.WRONG_MAC)
    session.keys.save_sequence_numbers(application, answer.slots)
    return b"\xdb" + _with_lengths(*answer[: 4 if _GSM_ACCESS in services else 3])  # RES, CK, IK and Kc


def run_gsm_algorithm(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    if len(command.data) != 16:
        raise RefusalError(Status.WRONG_LENGTH, Status.WRONG_LENGTH | 16)
    if all(node.path != DF_GSM for node in channel.directory.upwards()):
        raise RefusalError(Status.WRONG_FILE_STRUCTURE)
    _require_pin(session)
    algorithm = session.keys.algorithm(DF_GSM, gsm=True)
    if algorithm is None:
        raise RefusalError(Status.ACCESS_DENIED)
    return b"".join(algorithm.gsm(command.data))


def get_challenge(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    return os.urandom(min(command.le or 256, 256))


def require_application(session: Session, channel: Channel, *allowed: FilePath) -> FilePath:
    """The active application. The current directory must be inside it, and its PIN met (7.1.1)."""
    application = channel.application
    if (
        application is None
        or application.path not in allowed
        or channel.directory.path.aid != application.path.aid
    ):
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    _require_pin(session)
    return application.path


def usim_services(session: Session) -> frozenset[int]:
    table = SERVICE_TABLES[USIM]
    return _services_on(table, session.memory.peek(table) or b"")


def _require_pin(session: Session) -> None:
    key = session.application_pin
    if key not in session.granted(b"") and key in session.memory.data.pins and not session.owner:
        raise RefusalError(Status.ACCESS_DENIED)


def _with_lengths(*values: bytes) -> bytes:
    return b"".join([b"%c%b" % (len(value), value) for value in values])
