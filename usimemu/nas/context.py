"""A NAS security context, as the ME and the network each hold it (TS 24.301 4.4, TS 24.501 4.4).

A message as a value carries its keys and COUNT where a MAC would stand. The receiver accepts it if it
derived the same key and has not seen the COUNT.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from usimemu.auth.kdf import derive_nas_encryption_key, derive_nas_integrity_key
from usimemu.nas.messages import Header, Message, Protection

NO_KSI = 7
EEA0_EIA2 = 0x02  # null ciphering, so that a capture can be read


@dataclass
class SecurityContext:
    """Each count is the next to be used in its direction."""

    ksi: int
    kasme: bytes = field(repr=False)  # in 5GS, K_AMF
    uplink_count: int = 0
    downlink_count: int = 0
    algorithms: int = EEA0_EIA2
    five_g: bool = False

    @classmethod
    def from_tags(cls, values: Mapping[int, bytes], *, five_g: bool) -> SecurityContext | None:
        """As a card stores it (TS 31.102 4.2.92, 4.4.11.4). None if it is marked as invalid."""
        ksi, up, down, algorithms = (int.from_bytes(values[tag], "big") for tag in (0x80, 0x82, 0x83, 0x84))
        return None if ksi == NO_KSI else cls(ksi, values[0x81], up, down, algorithms, five_g)

    def protect(self, message: Message, header: Header, *, uplink: bool) -> Message:
        count = self.next_count(uplink)
        self.used(count, uplink)
        return replace(message, protection=self.protection(header, count))

    def verify(self, message: Message, *, uplink: bool) -> bool:
        found = message.protection
        if found is None or found.count < self.next_count(uplink):
            return False
        if found.key != self.protection(found.header, found.count).key:
            return False
        self.used(found.count, uplink)
        return True

    def protection(self, header: Header, count: int) -> Protection:
        return Protection(header, count, *_keys(self.kasme, self.algorithms, self.five_g))

    def next_count(self, uplink: bool) -> int:
        return self.uplink_count if uplink else self.downlink_count

    def used(self, count: int, uplink: bool) -> None:
        following = (count + 1) % 2**24  # a NAS COUNT has 24 bits (4.4.3.1)
        if uplink:
            self.uplink_count = following
        else:
            self.downlink_count = following


@lru_cache(maxsize=256)
def _keys(root: bytes, algorithms: int, five_g: bool) -> tuple[int, bytes, int, bytes]:
    integrity, cipher = algorithms & 7, algorithms >> 4 & 7
    key = derive_nas_integrity_key(root, integrity, five_g=five_g)
    return integrity, key, cipher, derive_nas_encryption_key(root, cipher, five_g=five_g)
