"""The records of DF_5GS and the NAS security contexts, between the card's bytes and the ME's values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from usimemu.coding.identities import Plmn
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.coding.tlv import encode_tlv
from usimemu.files.codecs.five_g import NSC_5GS
from usimemu.files.codecs.keys import EPSNSC, NO_KEY
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import Domain

CONTEXT_FILES = {Domain.EPS: "EF_EPSNSC", Domain.FGS: "EF_5GS3GPPNSC"}
_CODECS = {Domain.EPS: EPSNSC, Domain.FGS: NSC_5GS}
_KSI, _KEY, _UPLINK, _DOWNLINK, _ALGORITHMS = range(0x80, 0x85)
_NO_KEY = b"\xff" * 32


@dataclass(frozen=True)
class Loci5g:
    """TS 31.102 4.4.11.2."""

    guti: Guti5g
    plmn: Plmn
    tac: int
    status: int

    @classmethod
    def from_bytes(cls, data: bytes) -> Loci5g:
        tai = Tai5g.from_bytes(data[13:19])
        return cls(Guti5g.from_bytes(data[:13]), tai.plmn, tai.tac, int.from_bytes(data[19:20], "big"))

    def to_bytes(self) -> bytes:
        return self.guti.to_bytes() + self.tai.to_bytes() + bytes([self.status])

    @property
    def tai(self) -> Tai5g:
        return Tai5g(self.plmn, self.tac)


@lru_cache(maxsize=8)
def _values(domain: Domain, record: bytes) -> dict[int, bytes]:
    """The ME compares with the same record after each event."""
    return _CODECS[domain].values(record)


def context_in(domain: Domain, record: bytes) -> SecurityContext | None:
    return SecurityContext.from_tags(_values(domain, record), five_g=domain is Domain.FGS)


def context_record(domain: Domain, context: SecurityContext | None, old: bytes) -> bytes:
    """Without a context, `old` marked as invalid."""
    values = _values(domain, old)
    if context is not None:
        new = {
            _KSI: bytes([context.ksi]),
            _KEY: context.kasme,
            _UPLINK: context.uplink_count.to_bytes(4, "big"),
            _DOWNLINK: context.downlink_count.to_bytes(4, "big"),
            _ALGORITHMS: bytes([context.algorithms]),
        }
    elif values[_KSI][0] != NO_KEY:
        new = {_KSI: bytes([NO_KEY]), _KEY: _NO_KEY}
    else:
        return old
    return old if values | new == values else _CODECS[domain].pack(values | new, old)


def auth_keys(kausf: bytes, kseaf: bytes, *, extended: bool) -> bytes:
    """TS 31.102 4.4.11.6. A new K_AUSF sets both its counters to 0 (TS 33.501 6.14.2.3, 6.15.2.2)."""
    values = (kausf, kseaf, _NO_KEY, bytes(2), bytes(2)) if extended else (kausf, kseaf)
    return b"".join(encode_tlv(tag, value) for tag, value in enumerate(values, 0x80))
