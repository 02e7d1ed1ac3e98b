"""Whether a sequence number is fresh (TS 33.102 annex C.2).

An SQN is SEQ followed by the index IND. The card's memory is one slot for each index, kept as plain
bytes: six for each slot, holding the whole SQN that was last accepted there.
"""

from __future__ import annotations

from dataclasses import dataclass

from usimemu.auth.algorithm import number
from usimemu.errors import InputError

SQN_SIZE = 6
MAX_SQN = (1 << 8 * SQN_SIZE) - 1


@dataclass(frozen=True)
class SqnPolicy:
    """How a card treats sequence numbers. Both limits count in SEQ, that is without the IND bits."""

    ind_bits: int = 5
    check: bool = True  # if not, every SQN is accepted
    max_delta: int | None = None  # C.2.1. Off, so that a new card takes up any network's counter.
    age_limit: int | None = None  # L of C.2.2
    concealed_in_autn: bool = True
    concealed_in_auts: bool = True
    amf_in_mac_s: bool = False  # 6.3.3 signs an AUTS with AMF 0000; some cards can keep the challenge's
    resync_amf: bytes | None = None  # a challenge with this AMF is answered with an AUTS for its own SQN

    def __post_init__(self) -> None:
        if not 0 <= self.ind_bits <= 15:
            raise InputError(f"the IND of an SQN has 0 to 15 bits, not {self.ind_bits}")
        for name, limit in (("maximum delta", self.max_delta), ("age limit", self.age_limit)):
            if limit is not None and not 0 <= limit <= MAX_SQN:
                raise InputError(f"the {name} of an SQN is from 0 to {MAX_SQN}, not {limit}")
        if self.resync_amf is not None and len(self.resync_amf) != 2:
            raise InputError(f"an AMF has 2 bytes, not {len(self.resync_amf)}")


def default_policy(algorithm_name: str) -> SqnPolicy:
    """A card with the test algorithm checks no SQN, as the test USIM does not.

    That USIM also answers AMF FFFF with an AUTS (TS 34.108 8.1.2.2). A profile asks for this with
    `resync_amf`, because to networks and vector generators FFFF is an AMF like any other.
    """
    return SqnPolicy(check=algorithm_name != "xor")


def empty_slots(policy: SqnPolicy) -> bytes:
    """The slots of a new card. They hold SEQ 0, so the first fresh SEQ is 1 (C.2.2)."""
    return bytes(SQN_SIZE << policy.ind_bits)


def highest(slots: bytes) -> int:
    """SQN_MS: the highest SQN in any slot."""
    values = [slots[start : start + SQN_SIZE] for start in range(0, len(slots), SQN_SIZE)]
    return number(max(values, default=b""), "big")


def accept(policy: SqnPolicy, slots: bytes, sqn: int) -> bytes | None:
    """The slots after taking `sqn`, or None if it is not fresh."""
    ind_bits = policy.ind_bits
    start = (sqn & (1 << ind_bits) - 1) * SQN_SIZE
    end = start + SQN_SIZE
    if end > len(slots):
        return None  # an IND length that does not suit the card's array
    if policy.check:
        seq = sqn >> ind_bits
        if seq <= number(slots[start:end], "big") >> ind_bits:
            return None
        has_limits = policy.max_delta is not None or policy.age_limit is not None
        if has_limits and not _within_limits(policy, slots, seq):
            return None
    return slots[:start] + sqn.to_bytes(SQN_SIZE, "big") + slots[end:]


def _within_limits(policy: SqnPolicy, slots: bytes, seq: int) -> bool:
    ahead = seq - (highest(slots) >> policy.ind_bits)
    if policy.max_delta is not None and ahead > policy.max_delta:
        return False
    return policy.age_limit is None or -ahead < policy.age_limit
