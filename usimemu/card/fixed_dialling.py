"""How a SIM keeps an ME that knows no fixed or barred numbers off the network (TS 51.011 11.2.1, 11.5.1)."""

from __future__ import annotations

from usimemu.card.memory import Memory, Node
from usimemu.card.proactive import Terminal
from usimemu.coding.path import DF_GSM
from usimemu.coding.proactive import CALL_CONTROL
from usimemu.files.catalogue.index import SERVICE_TABLES
from usimemu.files.codecs.services import SST
from usimemu.files.lookup import path_of

_ADN, _FDN, _BDN = 2, 3, 31  # services of EF_SST
_GUARDED = (path_of("DF_GSM/EF_IMSI"), path_of("DF_GSM/EF_LOCI"))


def restrict_dialling(memory: Memory) -> None:
    """At a reset: with FDN or BDN enabled, the ME must first rehabilitate EF_IMSI and EF_LOCI."""
    is_fixed = _is_on(memory, _FDN) and not _is_usable(memory, _ADN, "DF_TELECOM/EF_ADN")
    for path in _GUARDED:
        memory.withhold(path, is_fixed or _is_usable(memory, _BDN, "DF_TELECOM/EF_BDN"))


def is_barred(memory: Memory, node: Node, terminal: Terminal | None) -> bool:
    """With BDN enabled, only an ME that has announced call control may rehabilitate them (8.15)."""
    if node.path not in _GUARDED or (terminal and terminal.offers(CALL_CONTROL)):
        return False
    return _is_usable(memory, _BDN, "DF_TELECOM/EF_BDN")


def _is_on(memory: Memory, service: int) -> bool:
    return SST.is_on(memory.peek(SERVICE_TABLES[DF_GSM]) or b"", service)


def _is_usable(memory: Memory, service: int, name: str) -> bool:
    node = memory.nodes.get(path_of(name))
    return _is_on(memory, service) and node is not None and node.header.active
