"""Ways to break the reference ME, to show that a case catches them. Each replaces one part."""

from __future__ import annotations

from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.me.equipment import Parts
from usimemu.me.faults import card, five_g, mobility

FAULTS = mobility.FAULTS | five_g.FAULTS | card.FAULTS


def parts_for(fault: str | None) -> Parts:
    if fault is None:
        return Parts()
    if fault not in FAULTS:
        raise InputError(f"there is no fault {quoted(fault)}; {suggestion(fault, FAULTS)}")
    return FAULTS[fault].parts
