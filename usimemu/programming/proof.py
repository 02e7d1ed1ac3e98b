"""Proving with AUTHENTICATE that a card holds the keys.

The challenge has SQN 0, which moves no sequence number. A card either answers it, or asks to
resynchronise; it does neither unless the MAC fits its keys (TS 33.102 6.3.3).
"""

from __future__ import annotations

import os
from dataclasses import replace
from typing import NamedTuple

from usimemu.auth.aka import EPS_AMF, RAND_SIZE, OutOfStep, WrongMac, make_vector, open_auts
from usimemu.auth.credentials import Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.auth.sqn import SQN_SIZE
from usimemu.coding.path import USIM, FilePath
from usimemu.coding.status import NOT_FOUND, Status
from usimemu.errors import CardError, InputError
from usimemu.files.card_models import CardModel
from usimemu.programming.card_files import CardFiles
from usimemu.programming.card_keys import label, takes_any_sqn_once
from usimemu.programming.plan import KeyChange
from usimemu.terminal.challenge import authenticate, authenticate_gsm
from usimemu.terminal.client import CardClient

ACCEPTED, OUT_OF_STEP, WRONG_MAC = "accepted", "out-of-step", "wrong-mac"
WRONG_ANSWER, WRONG_AUTS = "wrong-answer", "wrong-auts"


class Attempt(NamedTuple):
    outcome: str
    card_sqn: int | None = None  # SQN_MS, from an AUTS
    res_length: int | None = None


class Proof(NamedTuple):
    key_set: str  # 2G, USIM or ISIM
    passed: bool | None  # None if no challenge could tell
    detail: str


def challenge(
    client: CardClient, keys: Credentials, application: FilePath = USIM, sqn: int = 0, amf: bytes = EPS_AMF
) -> Attempt:
    algorithm = algorithm_for(keys)
    vector = make_vector(algorithm, os.urandom(RAND_SIZE), sqn, amf)
    answer = authenticate(client, vector.rand, vector.autn, application)
    if isinstance(answer, WrongMac):
        return Attempt(WRONG_MAC)
    if isinstance(answer, OutOfStep):
        is_whole = len(answer.auts) == SQN_SIZE + algorithm.mac_length
        card_sqn = open_auts(algorithm, vector.rand, answer.auts) if is_whole else None
        return Attempt(WRONG_AUTS if card_sqn is None else OUT_OF_STEP, card_sqn)
    is_right = (
        len(answer.res) >= 4 and vector.xres.startswith(answer.res) and answer[1:3] == (vector.ck, vector.ik)
    )
    return Attempt(ACCEPTED if is_right else WRONG_ANSWER, res_length=len(answer.res))


def fitting_gsm(client: CardClient, candidates: list[Credentials]) -> Credentials | None:
    """The first of them that gives the card's Kc and SRES, with any way to make SRES. No SQN is involved."""
    rand = os.urandom(RAND_SIZE)
    answer = authenticate_gsm(client, rand)
    for keys in candidates:
        for way in (keys, replace(keys, sres_function=2), replace(keys, res_length=8)):
            if algorithm_for(way).gsm(rand) == answer:
                return way
    return None


def prove(
    files: CardFiles, model: CardModel, changes: list[KeyChange], *, will_restore: bool, is_copy: bool = False
) -> list[Proof]:
    """Try each key set. Unless the caller `will_restore` the SQN files, a real free first SQN is spared."""
    proofs: list[Proof] = []
    spare = None
    for keys, old, new in changes:
        credentials = new.credentials()
        if new.algorithm and not model.can_serve(keys, new.algorithm):
            detail = f"its algorithm is {new.algorithm}, which cannot serve here; --algorithm sets another"
            proofs.append(Proof(label(keys), False, detail))
        elif new.is_damaged:
            proofs.append(Proof(label(keys), False, "it has settings that TUAK does not allow"))
        elif credentials is None:
            if new.k or new.algorithm:
                proofs.append(
                    Proof(label(keys), None, f"usimemu cannot compute {new.algorithm or 'its algorithm'}")
                )
        elif keys.gsm:
            others = [found for change in changes if (found := change.new.credentials())]
            proofs.append(_prove_gsm(files.client, others, is_certain=will_restore or bool(old.algorithm)))
            spare = credentials if proofs[-1].passed and not (will_restore or is_copy) else None
        elif credentials == spare and old == new and takes_any_sqn_once(files, model, keys):
            detail = "the same keys were read back; a challenge would spend the card's free first SQN"
            proofs.append(Proof(label(keys), None, detail))
        else:
            passed, detail = _prove(files.client, credentials, keys.application)
            own = ", with the card's own Milenage constants" * (passed and new.has_own_constants)
            proofs.append(Proof(label(keys), passed, detail + own))
    return proofs


def _prove_gsm(client: CardClient, candidates: list[Credentials], *, is_certain: bool) -> Proof:
    # A USIM may answer in GSM context with its 3G algorithm, so any of the card's will do.
    try:
        if fitting_gsm(client, candidates):
            return Proof("2G", True, "AUTHENTICATE in GSM context gave the right SRES and Kc")
    except CardError as error:
        return Proof(
            "2G", None if error.status in (Status.CONTEXT_NOT_SUPPORTED, *NOT_FOUND) else False, str(error)
        )
    if is_certain:
        return Proof("2G", False, "AUTHENTICATE in GSM context gave another SRES or Kc")
    return Proof("2G", None, "another SRES or Kc; without ADM1 it is not known whether 2G uses COMP128")


def _prove(client: CardClient, keys: Credentials, application: FilePath) -> tuple[bool, str]:
    try:
        attempt = challenge(client, keys, application)
    except (CardError, InputError) as error:  # the second: a 2G algorithm in a 3G file
        return False, str(error)
    return {
        ACCEPTED: (True, "AUTHENTICATE gave the right RES, CK and IK"),
        OUT_OF_STEP: (True, f"AUTHENTICATE gave a right AUTS; the highest SQN is {attempt.card_sqn}"),
        WRONG_AUTS: (False, "AUTHENTICATE took the keys, but gave an AUTS that no network can use"),
        WRONG_ANSWER: (False, "AUTHENTICATE took the keys, but gave another RES, CK or IK"),
        WRONG_MAC: (False, "AUTHENTICATE refused the keys; 'usimemu auth' looks for the reason"),
    }[attempt.outcome]
