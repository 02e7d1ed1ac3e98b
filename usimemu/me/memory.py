"""The ME's own non-volatile memory: all that survives switch-off without being on the card."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from usimemu.coding.identities import Plmn


@dataclass
class Memory:
    manual: bool = False
    manual_plmn: Plmn | None = None
    # The rest belongs to one subscriber.
    supi: str | None = None
    equivalents: tuple[Plmn, ...] = ()
    plain_rejects: Counter[object] = field(default_factory=Counter)
    # Stand-ins for files that the card lacks, by name: a list of records each.
    files: dict[str, list[bytes]] = field(default_factory=dict, repr=False)

    def claim(self, supi: str) -> None:
        """What was stored for another subscriber is deleted (annex C of TS 24.301 and of TS 24.501)."""
        if supi != self.supi:
            self.supi, self.equivalents, self.plain_rejects, self.files = supi, (), Counter(), {}
