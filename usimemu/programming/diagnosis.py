"""Why a card and a network do not authenticate each other."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from usimemu.auth.aka import EPS_AMF, next_sqn, open_auts
from usimemu.auth.credentials import GSM_ONLY, KEY_SIZE, Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.auth.sqn import MAX_SQN
from usimemu.coding.path import USIM, FilePath
from usimemu.coding.status import Status
from usimemu.coding.text import quoted
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.sysmocom import TuakSettings
from usimemu.programming.card_keys import WITH_OPERATOR_KEY, StoredKeys
from usimemu.programming.proof import (
    ACCEPTED,
    OUT_OF_STEP,
    WRONG_AUTS,
    WRONG_MAC,
    Attempt,
    challenge,
    fitting_gsm,
)
from usimemu.terminal.client import CardClient

OK = "ok"
ReadKeys = Callable[[], StoredKeys]  # sends ADM1, and so is called only when no challenge can tell
_MEND_CONSTANTS = "on a sysmocom card, 'usimemu doctor --fix' with --adm writes the usual constants"


@dataclass
class Diagnosis:
    cause: str  # OK, or a name that docs/diagnosis.md lists
    message: str
    card_sqn: int | None = None  # the highest that the card has accepted, if it told
    used_sqn: int | None = None  # what the trial cost
    notes: list[str] = field(default_factory=list)
    supi: str | None = None  # what a SUCI concealed

    @property
    def next_sqn(self) -> int | None:
        """One that the card will accept."""
        with suppress(InputError):
            return None if self.card_sqn is None else next_sqn(self.card_sqn)
        return None


def parse_sqn(text: str) -> int:
    """Decimal as osmo-auc-gen and Open5GS have it; hex as srsEPC has it."""
    word = text.strip().lower()
    is_decimal = re.fullmatch("[0-9]{1,15}", word) and len(word) != 12
    if is_decimal or re.fullmatch("(0x)?[0-9a-f]{1,12}", word):
        sqn = int(word, 10 if is_decimal else 16)
        if sqn <= MAX_SQN:
            return sqn
    raise InputError(f"{quoted(text)} is not an SQN; give 48 bits in decimal, as 0x20, or as 12 hex digits")


def spelt(sqn: int) -> str:
    """Networks differ in whether they show an SQN in decimal or in hex."""
    return f"{sqn} (0x{sqn:012x})"


def mistakes(network: Credentials) -> Iterator[tuple[str, str, Credentials]]:
    """What the card may hold in place of the network's values: each cause, its words, and the keys."""
    k, value = network.k, network.opc or network.op
    kind, other = ("OPc", "OP") if network.opc else ("OP", "OPc")
    if value:
        like = network if network.algorithm == "tuak" else Credentials("milenage", k, value)
        as_opc, as_op = replace(like, opc=value, op=None), replace(like, opc=None, op=value)
        same, swapped = (as_opc, as_op) if network.opc else (as_op, as_opc)
        if network.algorithm not in WITH_OPERATOR_KEY:
            yield "algorithm", f"the algorithm differs: the card uses milenage, not {network.algorithm}", same
        yield (
            "op-opc-swapped",
            f"OP and OPc are swapped: K is right, but the card takes the value given as {kind} for {other}. "
            f"Enter it as {other} in the network, or program the card again",
            swapped,
        )
        if len(k) == len(value):
            exchanged = replace(as_opc, k=value, opc=k) if network.opc else replace(as_op, k=value, op=k)
            yield "k-opc-swapped", f"K and {kind} have changed places", exchanged
    if len(k) != KEY_SIZE:
        return
    for name in ("xor", *GSM_ONLY):
        if name != network.algorithm:
            words = f"the algorithm differs: K is right, but the card uses {name}, not {network.algorithm}"
            yield "algorithm", words, Credentials(name, k)
    for byte in (0x00, 0xFF):
        blank = bytes([byte]) * KEY_SIZE
        for name, keys in (
            ("OPc", Credentials("milenage", k, opc=blank)),
            ("OP", Credentials("milenage", k, op=blank)),
        ):
            yield (
                "wrong-opc",
                f"K is right, but the card uses milenage with an {name} of all {byte:02X}",
                keys,
            )


def diagnose(
    client: CardClient,
    network: Credentials,
    *,
    sqn: int | None = None,
    amf: bytes = EPS_AMF,
    application: FilePath = USIM,
    stored: ReadKeys | None = None,
) -> Diagnosis:
    """Try the card in 3G context. Every challenge has SQN 0, which moves nothing, but the one with `sqn`."""
    try:
        attempt = challenge(client, network, application, sqn or 0, amf)
    except CardError as error:
        if error.status == Status.WRONG_LENGTH:
            words = "the card wants a MAC of another length: one side uses TUAK with other settings"
            return _by_reading(network, stored) or Diagnosis("tuak-settings", words)
        if error.status != Status.CONTEXT_NOT_SUPPORTED:
            return Diagnosis("refused", f"{error}; 'usimemu doctor' looks for the reason")
        return Diagnosis("algorithm", "the algorithm differs: the card has none for 3G, 4G and 5G")
    if attempt.outcome != WRONG_MAC:
        return _with_right_keys(attempt, network, sqn)
    for cause, words, keys in mistakes(network):
        if _is_alike(keys, network) and (other := challenge(client, keys, application)).outcome != WRONG_MAC:
            return Diagnosis(cause, words, other.card_sqn)
    if found := _by_reading(network, stored):
        return found
    with suppress(CardError):
        if fitting_gsm(client, [network]):
            return Diagnosis(
                "key-copies-differ",
                "the values fit the card's 2G key, but this application has another key, algorithm or "
                "Milenage constants; --adm tells which",
                notes=["'usimemu program' writes every copy of the key", _MEND_CONSTANTS],
            )
    return _wrong_key(network)


def diagnose_gsm(client: CardClient, network: Credentials, stored: ReadKeys | None = None) -> Diagnosis:
    """Try the card with one 2G challenge."""
    others = list(mistakes(network))
    found = fitting_gsm(client, [network, *(keys for _, _, keys in others)])
    if found == network:
        return Diagnosis(OK, "the card gives the network's SRES and Kc")
    plain = found and replace(found, sres_function=1, res_length=None)
    if plain == network:
        return Diagnosis("sres-function", "the keys are right, but the card makes SRES from less of RES")
    for cause, words, keys in others:
        if keys == plain:
            return Diagnosis(cause, words)
    return _by_reading(network, stored) or _wrong_key(network)


def decode_auts(network: Credentials, rand: bytes, auts: bytes) -> Diagnosis:
    """The card's SQN from its AUTS, with no card."""
    for cause, words, keys in [(OK, "the AUTS is genuine", network), *mistakes(network)]:
        if (keys is network or _is_alike(keys, network)) and (
            sqn := open_auts(algorithm_for(keys), rand, auts)
        ) is not None:
            return Diagnosis(cause, words, sqn)
    return Diagnosis("wrong-k", "the AUTS was not made with these keys and this RAND")


def _is_alike(keys: Credentials, network: Credentials) -> bool:
    """Whether these keys make an AUTN and an AUTS of the same shape."""
    return keys.algorithm not in GSM_ONLY and keys.mac_length == network.mac_length


def _with_right_keys(attempt: Attempt, network: Credentials, sqn: int | None) -> Diagnosis:
    if attempt.outcome == ACCEPTED:
        found = Diagnosis(
            OK, "the card accepts the network's keys, and gives the right RES, CK and IK", used_sqn=sqn
        )
        if attempt.res_length != (
            network.res_length or (8 if network.algorithm in WITH_OPERATOR_KEY else 16)
        ):
            found.notes.append(
                f"the card's RES has only {attempt.res_length} bytes; the network must know that"
            )
        return found
    if attempt.outcome == OUT_OF_STEP and attempt.card_sqn is not None:
        if sqn is None:
            return Diagnosis(OK, "the card accepts the network's keys", attempt.card_sqn)
        side = "too far ahead of" if sqn >> 5 > attempt.card_sqn >> 5 else "not above"
        return Diagnosis(
            "sqn",
            f"the keys are right, but the SQN is out of step: {spelt(sqn)} is {side} the card's. Let the "
            "network resynchronise, set its SQN, or reset the card's with 'usimemu program --reset-sqn'",
            attempt.card_sqn,
        )
    if attempt.outcome == WRONG_AUTS:
        return Diagnosis(
            "wrong-auts",
            "the keys are right, but the card's AUTS is not made as TS 33.102 6.3.3 says, "
            "so no network can resynchronise with it",
        )
    if network.algorithm == "tuak":
        return Diagnosis("tuak-settings", "the card takes the keys, but its RES, CK or IK has another length")
    return Diagnosis(
        "constants",
        "the card takes the keys, but gives another RES, CK or IK: its Milenage constants differ",
        notes=[_MEND_CONSTANTS],
    )


def _by_reading(network: Credentials, read: ReadKeys | None) -> Diagnosis | None:
    """With ADM1 a sysmocom card shows its keys, and so which of them differs."""
    stored = read() if read else None
    if stored is None or stored.algorithm is None:
        return None
    if stored.algorithm != network.algorithm:
        also = ", and K is wrong too" if stored.k not in (None, network.k) else ""
        words = f"the algorithm differs: the card uses {stored.algorithm}, not {network.algorithm}{also}"
        return Diagnosis("algorithm", words)
    if stored.k is None:
        return None
    if stored.k != network.k:
        return Diagnosis("wrong-k", "K is wrong: the card holds another")
    if stored.tuak not in (None, TuakSettings.of(network)):
        return Diagnosis("tuak-settings", f"K is right, but the card's TUAK has the settings {stored.tuak}")
    own = replace(stored, operator_key=network.opc or network.op, is_opc=network.opc is not None)
    if network.algorithm in WITH_OPERATOR_KEY and stored.opc != own.opc:
        return Diagnosis("wrong-opc", f"K is right, but {'OPc' if network.opc else 'OP'} is wrong")
    if stored.has_own_constants:
        return Diagnosis(
            "constants",
            "the keys are right, but the card has Milenage constants of its own",
            notes=[_MEND_CONSTANTS],
        )
    return None


def _wrong_key(network: Credentials) -> Diagnosis:
    if network.algorithm not in WITH_OPERATOR_KEY:
        return Diagnosis("wrong-k", "K is wrong, or the card uses Milenage; --opc lets that be tried")
    return Diagnosis(
        "wrong-k",
        f"K is wrong, or {'OPc' if network.opc else 'OP'} is: no challenge can tell the two apart",
        notes=[
            "with --adm, the key files of a sysmocom card show which it is, or that its settings are unusual"
        ],
    )
