"""Authentication and key agreement (TS 33.102 6.3), on the card's side and on the network's."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from usimemu.auth.algorithm import Algorithm, c3, number, xor
from usimemu.auth.sqn import MAX_SQN, SQN_SIZE, SqnPolicy, accept, highest
from usimemu.errors import InputError

RAND_SIZE = 16
AUTN_SIZE = 16
AUTS_SIZE = 14
EPS_AMF = b"\x80\x00"  # the separation bit, without which an ME refuses a challenge in EPS (TS 33.401 6.1.1)
_DUMMY_AMF = bytes(2)  # 6.3.3


class Accepted(NamedTuple):
    """The network is genuine. The card must store `slots` before it answers."""

    # A tuple, made without its constructor, because a card is timed on a challenge.
    res: bytes
    ck: bytes
    ik: bytes
    kc: bytes
    slots: bytes


@dataclass(frozen=True)
class OutOfStep:
    """The keys are right, but the SQN is not fresh."""

    auts: bytes


@dataclass(frozen=True)
class WrongMac:
    """The challenge was made with other keys or another algorithm."""


@dataclass(frozen=True)
class Vector:
    """A challenge and all that follows from it (6.3.2), with its GSM triplet."""

    rand: bytes
    autn: bytes
    xres: bytes
    ck: bytes = field(repr=False)
    ik: bytes = field(repr=False)
    ak: bytes
    sres: bytes
    kc: bytes = field(repr=False)


def answer_challenge(
    algorithm: Algorithm, policy: SqnPolicy, slots: bytes, rand: bytes, autn: bytes
) -> Accepted | OutOfStep | WrongMac:
    """What a USIM makes of a RAND and an AUTN of 16 bytes each (6.3.3)."""
    res, ck, ik, ak = algorithm.f2345(rand)
    sqn = number(autn[:6], "big")
    if policy.concealed_in_autn:
        sqn ^= number(ak, "big")
    amf = autn[6:8]
    if algorithm.f1(rand, sqn.to_bytes(SQN_SIZE, "big"), amf) != autn[8:]:
        return WrongMac()
    if amf == policy.resync_amf:
        return _out_of_step(algorithm, policy, rand, sqn, amf)
    new_slots = accept(policy, slots, sqn)
    if new_slots is None:
        return _out_of_step(algorithm, policy, rand, highest(slots), amf)
    return tuple.__new__(Accepted, (res, ck, ik, c3(ck, ik), new_slots))


def make_vector(algorithm: Algorithm, rand: bytes, sqn: int, amf: bytes) -> Vector:
    """The network's challenge for `sqn`."""
    _check_size("RAND", rand, RAND_SIZE)
    _check_size("AMF", amf, 2)
    if not 0 <= sqn <= MAX_SQN:
        raise InputError(f"an SQN is from 0 to {MAX_SQN}, not {sqn}")
    sqn_bytes = sqn.to_bytes(SQN_SIZE, "big")
    xres, ck, ik, ak = algorithm.f2345(rand)
    autn = xor(sqn_bytes, ak) + amf + algorithm.f1(rand, sqn_bytes, amf)
    return Vector(rand, autn, xres, ck, ik, ak, *algorithm.gsm(rand))


def open_auts(algorithm: Algorithm, rand: bytes, auts: bytes) -> int | None:
    """The card's highest SQN, or None if the AUTS was not made with these keys and this RAND (6.3.5)."""
    _check_size("RAND", rand, RAND_SIZE)
    _check_size("AUTS", auts, SQN_SIZE + algorithm.mac_length)
    sqn = xor(auts[:6], algorithm.f5_star(rand))
    return number(sqn, "big") if algorithm.f1_star(rand, sqn, _DUMMY_AMF) == auts[6:] else None


def next_sqn(sqn: int) -> int:
    """The SQN with the next SEQ and the same IND (C.1.1.2). A card whose highest is `sqn` accepts it."""
    following = sqn + (1 << SqnPolicy.ind_bits)
    if following > MAX_SQN:
        raise InputError(f"no SQN follows {sqn:012x}; reset the card's sequence numbers")
    return following


def _out_of_step(algorithm: Algorithm, policy: SqnPolicy, rand: bytes, sqn: int, amf: bytes) -> OutOfStep:
    sqn_ms = sqn.to_bytes(SQN_SIZE, "big")
    mac_s = algorithm.f1_star(rand, sqn_ms, amf if policy.amf_in_mac_s else _DUMMY_AMF)
    shown = xor(sqn_ms, algorithm.f5_star(rand)) if policy.concealed_in_auts else sqn_ms
    return OutOfStep(shown + mac_s)


def _check_size(name: str, value: bytes, size: int) -> None:
    if len(value) != size:
        raise InputError(f"{name} has {len(value)} bytes; expected {size}")
