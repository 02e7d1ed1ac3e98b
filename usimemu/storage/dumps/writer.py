"""A card in one of the formats that `export` offers."""

from __future__ import annotations

from usimemu.card.memory import Memory
from usimemu.card.model import CardData
from usimemu.card.store import Store
from usimemu.coding.ara_m import ARA_M, RULES_FILE
from usimemu.coding.fcp import Structure
from usimemu.coding.path import MF, FilePath
from usimemu.storage.dumps.entry import Entry, Listing, pysim_name
from usimemu.storage.dumps.extras import extras_of
from usimemu.storage.dumps.fsdump import write_json
from usimemu.storage.dumps.script import write_script
from usimemu.storage.dumps.withheld import invented_files
from usimemu.storage.profiles.writer import write_profile

PROFILE, SCRIPT, FSDUMP = FORMATS = ("profile", "pysim", "fsdump")
SUFFIXES = {
    ".yaml": PROFILE,
    ".yml": PROFILE,
    ".json": FSDUMP,
    ".txt": SCRIPT,
    ".script": SCRIPT,
    ".pysim": SCRIPT,
}


def write_card(data: CardData, form: str) -> str:
    """All of a virtual card, with its secrets."""
    if form == PROFILE:
        return write_profile(data)
    memory = Memory(data, Store())
    entries, names = [], dict(data.names)
    if not data.files[MF].recorded:  # a twin of release 0.1.0 gets its applet without a name
        names.setdefault(ARA_M, "ADF.ARA-M")
    for path, file in sorted(data.files.items()):
        contents = memory.peek(path) if data.is_known(path) else None
        name = names.get(path) or pysim_name(path, file.header)
        entries.append(Entry(path, file.header, answer_of(memory, path), contents, name=name))
    entries = [entry for entry in entries if entry.path != RULES_FILE]
    rules = data.contents.get(RULES_FILE)
    listing = Listing(entries, data.atr, extras_of(data), rules=rules, invented=invented_files(data))
    return write_listing(listing, form, set(names))


def write_listing(listing: Listing, form: str, own_names: set[FilePath] | None = None) -> str:
    return write_json(listing) if form == FSDUMP else write_script(listing, own_names or set())


def answer_of(memory: Memory, path: FilePath) -> bytes:
    """The answer to SELECT, in the newest class that the card speaks."""
    node = memory.nodes[path]
    beyond_gsm = path.aid or node.header.structure is Structure.BER_TLV
    return memory.fcp(node) if memory.data.uicc or beyond_gsm else memory.gsm_response(node)
