"""Where two cards differ: in their settings, in their files' headers, and field by field."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from usimemu.card.memory import Memory
from usimemu.card.store import Store
from usimemu.coding.fcp import Structure
from usimemu.coding.keys import PIN1
from usimemu.coding.path import MF, FilePath
from usimemu.coding.text import MASK
from usimemu.coding.tlv import iter_tlv
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.lookup import codec_of, full_name, is_secret
from usimemu.storage.dumps.writer import answer_of
from usimemu.storage.profiles.writer import settings_of
from usimemu.terminal.snapshot import CardSnapshot

_CARD = "card"
_SECRET_SETTINGS = ("value", "puk", "ki", "opc", "op", "c")


class Difference(NamedTuple):
    where: str  # a file's full name, or "card"
    field: str
    a: str | None  # None: that card does not have it
    b: str | None
    secret: bool = False

    def masked(self) -> Difference:
        return self._replace(a=self.a and MASK, b=self.b and MASK) if self.secret else self


@dataclass
class Comparison:
    differences: list[Difference] = field(default_factory=list)
    not_compared: list[str] = field(default_factory=list)  # what a physical card or a dump did not show


def compare_cards(a: CardSnapshot, b: CardSnapshot) -> Comparison:
    result, cards = Comparison(), (a, b)
    virtual = not (a.physical or b.physical)
    if a.data.atr and b.data.atr:
        result.differences += _changed(_CARD, *({"atr": card.data.atr.hex()} for card in cards))
    else:
        result.not_compared.append("the ATR")
    settings = list(_changed(_CARD, *(_settings(card, virtual) for card in cards)))
    result.differences += [d._replace(secret=d.field.split()[-1] in _SECRET_SETTINGS) for d in settings]
    if not virtual:
        result.not_compared.append("PINs, keys and links")
    pins_differ = any(difference.field.startswith("pins") for difference in settings)
    memories = [Memory(card.data, Store()) for card in cards]
    for path in sorted({*a.data.files, *b.data.files}):
        name, has = full_name(path), [path in card.data.files for card in cards]
        if not all(has):
            if cards[has.index(False)].physical and path not in EFS and path not in DFS:
                result.not_compared.append(name)  # nobody asked the physical card for it
            elif all(path.parent in card.data.files for card in cards):
                result.differences.append(Difference(name, "file", *_presence(has)))
            continue
        found = list(_header_differences(memories, path, virtual))
        is_directory = [card.data.files[path].header.structure is Structure.DIRECTORY for card in cards]
        if not found and not (pins_differ and all(is_directory)):  # a directory's header shows the PINs
            found += _changed(name, *({"header": answer_of(memory, path).hex()} for memory in memories))
        result.differences += found
        if any(is_directory):
            continue
        known = [card.data.is_known(path) for card in cards]
        if all(known):
            result.differences += _content_differences(memories, path)
        elif any(known) and virtual:
            result.differences += _changed(
                name, *({"contents": "known" if k else "not known"} for k in known)
            )
        else:
            result.not_compared.append(name)
    return result


def _presence(has: list[bool]) -> tuple[str | None, str | None]:
    return ("present", None) if has[0] else (None, "present")


def _changed(where: str, a: Mapping[str, str], b: Mapping[str, str]) -> Iterator[Difference]:
    return (Difference(where, key, a.get(key), b.get(key)) for key in {**a, **b} if a.get(key) != b.get(key))


def _settings(card: CardSnapshot, virtual: bool) -> dict[str, str]:
    if virtual:
        return dict(_flat(settings_of(card.data)))
    data = card.data
    enabled = data.pins[PIN1].enabled if PIN1 in data.pins else dict(data.files[MF].header.keys).get(PIN1)
    return {"uicc": _yes(data.uicc), "pins PIN1 enabled": _yes(enabled)}


def _flat(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key} ")
        else:
            yield prefix + key, ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _yes(flag: bool | None) -> str:
    return "yes" if flag else "no"


def _header_differences(memories: list[Memory], path: FilePath, virtual: bool) -> Iterator[Difference]:
    rules_known = not any(memory.rule_is_assumed(memory.nodes[path]) for memory in memories)

    def facts(memory: Memory) -> dict[str, str]:
        header, link, _ = memory.data.files[path]
        found = {"structure": header.structure.value, "active": _yes(header.active)}
        if header.structure is Structure.DIRECTORY:
            return found | {"aid": header.aid.hex()}
        found["size"] = f"{header.records} x {header.record_length}" if header.records else str(header.size)
        if all(each.data.uicc for each in memories):  # a SIM has no short identifiers
            found["sfi"] = f"{header.sfi:02X}" if header.sfi else "none"
        if rules_known:
            found["access"] = str(memory.rule(memory.nodes[path]))
        if virtual:
            found["link"] = full_name(link) if link else "none"
        return found

    return _changed(full_name(path), *map(facts, memories))


def _content_differences(memories: list[Memory], path: FilePath) -> Iterator[Difference]:
    contents = [memory.peek(path) or b"" for memory in memories]
    if contents[0] == contents[1]:
        return
    name, headers = full_name(path), [memory.data.files[path].header for memory in memories]
    found: list[Difference] = []
    if all(header.structure is Structure.BER_TLV for header in headers):
        tags = (
            {f"tag {item.tag:02X}": item.value.hex() or "empty" for item in iter_tlv(raw)} for raw in contents
        )
        found += _changed(name, *tags)
    elif headers[0].structure.has_records == headers[1].structure.has_records:
        units = (header.split(raw) for header, raw in zip(headers, contents, strict=True))
        for number, pair in enumerate(zip_longest(*units, fillvalue=b""), 1):
            found += _field_differences(path, f"record {number} " if headers[0].records else "", *pair)
    if (
        not found
        and contents[0].strip(b"\xff") + contents[1].strip(b"\xff")
        and len(set(map(len, contents))) == 1
    ):
        found.append(Difference(name, "contents", contents[0].hex(), contents[1].hex()))
    yield from (difference._replace(secret=is_secret(path)) for difference in found)


def _field_differences(path: FilePath, prefix: str, a: bytes, b: bytes) -> list[Difference]:
    """Of a transparent file or a record. More or less padding alone shows in the header's size."""
    if a.rstrip(b"\xff") == b.rstrip(b"\xff"):
        return []
    fields = [{f.name: f for f in codec_of(path).decode(unit).fields} if unit else {} for unit in (a, b)]
    found = []
    for name in {**fields[0], **fields[1]}:
        one, other = fields[0].get(name), fields[1].get(name)
        if not (one and other) or one.text != other.text:
            found.append(Difference(full_name(path), prefix + name, one and one.text, other and other.text))
    # Bytes may differ where no field does: in padding, or in two spellings of one value.
    return found or [Difference(full_name(path), prefix + "bytes", a.hex() or None, b.hex() or None)]
