"""All that is known of a subscriber's keys, for checking a capture."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.auth.aka import AUTN_SIZE, RAND_SIZE
from usimemu.auth.algorithm import c2, xor
from usimemu.auth.credentials import Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.coding.identities import Plmn
from usimemu.nas.context import SecurityContext

_RES_SIZES = range(16, 3, -1)


class Agreed(NamedTuple):
    """What a card makes of one challenge. A GSM challenge gives no CK and IK."""

    answers: tuple[bytes, ...]  # each RES that is right: a card may be set to shorten it, or give SRES
    ck: bytes = b""
    ik: bytes = b""
    is_proven: bool = True  # that these are the network's keys; nothing in a GSM challenge shows it

    def __repr__(self) -> str:
        return "Agreed(...)"


class Keyring:
    """Of several credentials, each challenge takes those that made it."""

    def __init__(self, *credentials: Credentials) -> None:
        self.contexts: list[SecurityContext] = []  # from the card's files; they may be out of date
        self.plmns: list[Plmn] = []  # serving networks to try, where a capture names none
        self.supis: list[str] = []  # the IMSIs and NAIs to try, where a capture conceals them
        self.misfits = 0  # challenges that none of the credentials made
        self._algorithms = [algorithm_for(each) for each in credentials]
        self._learnt: dict[bytes, Agreed] = {}

    def learn(self, rand: bytes, res: bytes, ck: bytes = b"", ik: bytes = b"") -> None:
        """The card's own answer to AUTHENTICATE."""
        if ck or rand not in self._learnt:
            self._learnt[rand] = Agreed((res, c2(res)), ck, ik)

    def answer(self, rand: bytes, autn: bytes | None) -> Agreed | None:
        if rand in self._learnt or len(rand) != RAND_SIZE:
            return self._learnt.get(rand)
        if autn is None:
            return Agreed(tuple(each.gsm(rand)[0] for each in self._algorithms), is_proven=False)
        for algorithm in self._algorithms:
            if not algorithm.supports_3g or len(autn) != AUTN_SIZE:
                continue
            res, ck, ik, ak = algorithm.f2345(rand)
            if any(algorithm.f1(rand, sqn, autn[6:8]) == autn[8:] for sqn in (xor(autn[:6], ak), autn[:6])):
                answers = (*(res[:size] for size in _RES_SIZES), algorithm.gsm(rand)[0])
                return Agreed(tuple(dict.fromkeys(answers)), ck, ik)
        self.misfits += bool(self._algorithms)
        return None
