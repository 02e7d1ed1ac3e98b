"""What a virtual card has and pySim's formats cannot say: its links, PINs, keys and sequence numbers.

Our exports carry it as one JSON object, in a profile's terms, where pySim does not look.
"""

from __future__ import annotations

import json

from usimemu.card.model import CardData
from usimemu.coding.ara_m import RULES_FILE
from usimemu.coding.path import MF, FilePath
from usimemu.files.lookup import full_name, path_of
from usimemu.storage.document import parse_document
from usimemu.storage.dumps.ara_m import keep_rules
from usimemu.storage.dumps.entry import checked_name
from usimemu.storage.profiles.secrets import read_credentials, read_pins, read_sequence_numbers
from usimemu.storage.profiles.writer import settings_of

FORMAT = 1
_KEYS = ("classes", "model", "pins", "auth", "sqn", "links", "stand_ins", "names", "ara_m")


def extras_of(data: CardData) -> str:
    links = {full_name(path): full_name(file.link) for path, file in sorted(data.files.items()) if file.link}
    stand_ins = {full_name(p): raw.hex() for p, raw in sorted(data.stand_ins.items()) if not data.is_known(p)}
    # An fsdump has no entry, and so no name, for an applet that answers with nothing.
    names = {full_name(path): name for path, name in sorted(data.names.items()) if not path.ids}
    parts = {"format": FORMAT, **settings_of(data), "links": links, "stand_ins": stand_ins, "names": names}
    return json.dumps(parts | ({"ara_m": rules.hex()} if (rules := data.contents.get(RULES_FILE)) else {}))


def apply_extras(text: str, data: CardData) -> None:
    root = parse_document(text, "its usimemu part")
    version = root.entries().get("format")
    if version and version.integer(1, 10**6) > FORMAT:
        raise version.error(f"it has format {version.value}, newer than {FORMAT}; upgrade usimemu")
    given = root.fields(["format"], _KEYS)
    parts = {key: [given[key]] if key in given else [] for key in _KEYS}
    if "classes" in given:
        classes = [item.text() for item in given["classes"].items()]
        data.uicc, data.gsm = "uicc" in classes, "gsm" in classes
    data.model = given["model"].text() if "model" in given else ""
    data.pins, data.credentials = read_pins(parts["pins"]), read_credentials(parts["auth"])
    read_sequence_numbers(parts["sqn"], data)
    for key in ("stand_ins", "links", "names"):
        for name, node in given[key].entries().items() if key in given else ():
            path = node._replace(value=name).parse(path_of)
            if key == "links":
                link(data, path, node.parse(path_of))
            elif key == "names" and path in data.files:
                data.names[path] = node.parse(checked_name)
            elif key == "stand_ins" and path in data.stand_ins:
                data.contents[path] = data.stand_ins[path] = node.hex(secret=True)
    if "ara_m" in given:
        keep_rules(data, given["ara_m"].hex())
    _forget_own_headers(data)


def link(data: CardData, path: FilePath, target: FilePath) -> None:
    """Let `path` share the contents of `target`, unless the dump shows that they are two files."""
    if path == target or path not in data.contents or target not in data.contents:
        return
    one, other = data.files[path].header, data.files[target].header
    if (one.structure, one.size, one.record_length) != (other.structure, other.size, other.record_length):
        return
    if any(file.link == path for file in data.files.values()):
        return
    if data.is_known(path) and not data.is_known(target):
        data.contents[target] = data.contents[path]
        del data.stand_ins[target]
    if not data.is_known(path) or data.contents[path] == data.contents[target]:
        data.files[path] = data.files[path]._replace(link=target)
        del data.contents[path]
        data.stand_ins.pop(path, None)


def _forget_own_headers(data: CardData) -> None:
    """A header that we made is no real card's answer. The MF's stays, and marks the card as a clone."""
    for path, file in data.files.items():
        used = len(data.contents.get(data.holder(path), b""))
        if path != MF and used <= file.header.size and file.recorded == file.header.to_bytes(used):
            data.files[path] = file._replace(recorded=b"")
