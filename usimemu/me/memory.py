"""The ME's own non-volatile memory: all that survives switch-off without being on the card."""

from __future__ import annotations

from dataclasses import dataclass, field

from usimemu.coding.identities import Plmn


@dataclass
class Memory:
    manual: bool = False
    manual_plmn: Plmn | None = None
    equivalents: tuple[Plmn, ...] = ()
    # Stand-ins for files that the card lacks (TS 24.301 annex C), by name: a list of records each.
    files: dict[str, list[bytes]] = field(default_factory=dict, repr=False)
