"""A NAS security context, as the ME and the network each hold it (TS 24.301 4.4, TS 24.501 4.4).

Messages are values, not bytes, so a message carries its key and COUNT where a MAC would stand. The
receiver accepts it if it derived the same key and has not seen the COUNT.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from usimemu.auth.kdf import derive_nas_encryption_key, derive_nas_integrity_key
from usimemu.nas.messages import Header, Message, Protection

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

    def protect(self, message: Message, header: Header, *, uplink: bool) -> Message:
        count = self.uplink_count if uplink else self.downlink_count
        self._used(count, uplink)
        cipher = self.algorithms >> 4 & 7
        cipher_key = derive_nas_encryption_key(self.kasme, cipher, five_g=self.five_g)
        protection = Protection(header, count, self.algorithms & 7, self._key(), cipher, cipher_key)
        return replace(message, protection=protection)

    def verify(self, message: Message, *, uplink: bool) -> bool:
        protection = message.protection
        fresh = self.uplink_count if uplink else self.downlink_count
        if protection is None or protection.key != self._key() or protection.count < fresh:
            return False
        self._used(protection.count, uplink)
        return True

    def _key(self) -> bytes:
        return derive_nas_integrity_key(self.kasme, self.algorithms & 7, five_g=self.five_g)

    def _used(self, count: int, uplink: bool) -> None:
        following = (count + 1) % 2**24  # a NAS COUNT has 24 bits (4.4.3.1)
        if uplink:
            self.uplink_count = following
        else:
            self.downlink_count = following
