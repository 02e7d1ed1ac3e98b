"""Profiles: cards described in YAML, each perhaps built on another."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from usimemu.card.model import CardData
from usimemu.card.sysmocom_files import move_credentials_into_files
from usimemu.coding.path import FilePath
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.storage.disk import is_there
from usimemu.storage.document import Node, load_document
from usimemu.storage.profiles.files import FileTree
from usimemu.storage.profiles.secrets import read_credentials, read_pins, read_sequence_numbers

FORMAT = 2
DEFAULT = "default"
PROFILES = Path(import_module("usimemu.profiles").__path__[0])  # the package is installed from elsewhere
BUILT_IN = PROFILES / "cards"
_MOST_BASES = 16
_KEYS = ("format", "description", "base", "atr", "classes", "model", "catalogue", "directories")
_KEYS_OF_PARTS = ("files", "pins", "auth", "sqn", "unhonoured")

# T=0 only, for 5 V, 3 V and 1.8 V; the historical bytes end in "usimemu". The UICC's also announce
# selection by partial AID and logical channels.
UICC_ATR = bytes.fromhex("3B9F96801FC78031E073FE2117677573696D656D75A3")
SIM_ATR = bytes.fromhex("3B9794801FC77573696D656D7524")


class Profile(NamedTuple):
    data: CardData
    named: tuple[FilePath, ...]  # the files that it names itself, not through its base
    warnings: tuple[str, ...] = ()


@cache
def built_in_profiles() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in BUILT_IN.glob("*.yaml")))


def load_profile(reference: str | Path = DEFAULT) -> Profile:
    """The built-in profile of that name, or else the one in that file."""
    path = _locate(str(reference), Path())
    return build_profile(_document(path), path.parent)


def is_format_1(top: Mapping[str, Node]) -> bool:
    """That format may switch on services which the card cannot honour."""
    return any(key.lower() == "format" and node.integer(1, FORMAT) == 1 for key, node in top.items())


def build_profile(root: Node, folder: Path, *, format_1: bool = False) -> Profile:
    """The card that `root` describes. A base that is a file is sought from `folder`."""
    layers = [root.fields(optional=_KEYS + _KEYS_OF_PARTS)]
    while base := layers[0].get("base"):
        if len(layers) > _MOST_BASES:
            raise base.error(f"more than {_MOST_BASES} profiles stand on each other; do they form a circle?")
        with base.blame():
            path = _locate(base.text(), folder)
            layers.insert(0, _document(path).fields(optional=_KEYS + _KEYS_OF_PARTS))
        folder = path.parent

    def each(key: str) -> list[Node]:
        return [layer[key] for layer in layers if key in layer]

    latest = {key: node for layer in layers for key, node in layer.items()}
    classes = {"uicc", "gsm"}
    if "classes" in latest:
        classes = {item.choice({"uicc": "uicc", "gsm": "gsm"}) for item in latest["classes"].items()}
    data = CardData(
        atr=latest["atr"].hex() if "atr" in latest else UICC_ATR if "uicc" in classes else SIM_ATR,
        uicc="uicc" in classes,
        gsm="gsm" in classes,
        pins=read_pins(each("pins")),
        credentials=read_credentials(each("auth")),
        model=latest["model"].text() if "model" in latest else "",
    )
    read_sequence_numbers(each("sqn"), data)
    directories = [item for node in each("directories") for item in node.items()]
    from_catalogue = "catalogue" not in latest or latest["catalogue"].flag()
    tree = FileTree(directories, from_catalogue=from_catalogue)
    named: list[FilePath] = []
    for layer in layers:
        named = tree.apply(layer["files"]) if "files" in layer else []
    unkept: dict[int, str] = {}
    with root.blame():
        if from_catalogue and not data.model:  # a clone or a twin is as its original is
            excused = {item.integer(1, 2040) for node in each("unhonoured") for item in node.items()}
            unkept = {number: why for number, why in tree.unhonoured().items() if number not in excused}
            if unkept and not format_1 and not any(map(is_format_1, layers)):
                raise InputError(_refusal(*min(unkept.items())))
            tree.keep_promises()
        tree.fill(data)
        if data.model:
            move_credentials_into_files(data)
        data.check()
    if "description" in layers[-1]:
        layers[-1]["description"].text()  # it is for people, and only has to be text
    return Profile(data, tuple(named), tuple(_refusal(*service) for service in unkept.items()))


def _refusal(number: int, reason: str) -> str:
    return f"{reason}; switch it off, or keep it with 'unhonoured: [{number}]'"


def _document(path: Path) -> Node:
    return _built_in(path) if path.parent == BUILT_IN else load_document(path, "profile", FORMAT)


@cache
def _built_in(path: Path) -> Node:
    return load_document(path, "profile", FORMAT)


def _locate(reference: str, folder: Path) -> Path:
    names = built_in_profiles()
    for name in names:
        if name.lower() == reference.lower():
            return BUILT_IN / f"{name}.yaml"
    if (
        not reference.lower().endswith((".yaml", ".yml"))
        and "/" not in reference
        and not is_there(folder / reference)
    ):
        raise InputError(f"there is no profile {quoted(reference)}; {suggestion(reference, names)}")
    return folder / reference
