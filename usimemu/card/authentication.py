"""AUTHENTICATE (TS 31.102 7.1), RUN GSM ALGORITHM (TS 51.011 9.2.16) and GET CHALLENGE."""

from __future__ import annotations

import os
from functools import lru_cache, partial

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

_UST = SERVICE_TABLES[USIM]
_services_on = lru_cache(maxsize=32)(partial(services_on, _UST))


def authenticate(session: Session, channel: Channel, command: Command) -> bytes:
    context, data, keys = command.p2, command.data, session.keys
    if command.p1 or context & 0xF8 != 0x80:
        raise RefusalError(Status.INCORRECT_P1_P2)
    application = require_application(session, channel, USIM, ISIM)
    services = usim_services(session) if application == USIM else frozenset()
    gsm = context == _GSM_CONTEXT
    if context != _AKA_CONTEXT and not (gsm and _GSM_SECURITY_CONTEXT in services):
        raise RefusalError(Status.CONTEXT_NOT_SUPPORTED)
    if len(data) not in ((17,) if gsm else _CHALLENGE_SIZES):
        raise RefusalError(Status.WRONG_LENGTH)
    if data[0] != 16 or (not gsm and data[17] != len(data) - 18):
        raise RefusalError(Status.WRONG_DATA)
    algorithm = keys.algorithm(application, gsm=gsm)
    if algorithm is None:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    if gsm:
        return b"\x04%b\x08%b" % algorithm.gsm(data[1:])  # SRES and Kc
    if not algorithm.supports_3g:
        raise RefusalError(Status.CONTEXT_NOT_SUPPORTED)
    if data[17] != 8 + algorithm.mac_length:
        raise RefusalError(Status.WRONG_LENGTH)
    policy, slots = keys.sequence_numbers(application)
    answer = answer_challenge(algorithm, policy, slots, data[1:17], data[18:])
    if isinstance(answer, Accepted):
        res, ck, ik, kc, slots = answer
        keys.save_sequence_numbers(application, slots)
        result = b"\xdb%c%b%c%b%c%b" % (len(res), res, len(ck), ck, len(ik), ik)
        return result + b"\x08" + kc if _GSM_ACCESS in services else result
    if isinstance(answer, OutOfStep):
        return b"\xdc%c%b" % (len(answer.auts), answer.auts)
    raise RefusalError(Status.WRONG_MAC)


def run_gsm_algorithm(session: Session, channel: Channel, command: Command) -> bytes:
    require_parameters(command)
    if len(command.data) != 16:
        raise RefusalError(Status.WRONG_LENGTH, Status.WRONG_LENGTH | 16)
    if all(node.path != DF_GSM for node in channel.directory.upwards()):
        raise RefusalError(Status.WRONG_FILE_STRUCTURE)
    algorithm = session.keys.algorithm(DF_GSM, gsm=True) if session.pin_is_met else None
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
    if not session.pin_is_met:
        raise RefusalError(Status.ACCESS_DENIED)
    return application.path


def usim_services(session: Session) -> frozenset[int]:
    return _services_on(session.memory.peek(_UST) or b"")
