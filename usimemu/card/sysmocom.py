"""What makes a card one of sysmocom's: its own files answer for its keys and its sequence numbers."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from usimemu.auth.registry import algorithm_for
from usimemu.auth.sqn import SqnPolicy
from usimemu.card.key_store import KeyStore
from usimemu.card.memory import Memory
from usimemu.card.model import CardData, CardFile
from usimemu.card.store import Writer
from usimemu.card.sysmocom_files import files_after_accepting, held, read_credentials, read_sequence_numbers
from usimemu.coding.access import AccessRule, Condition, Operation
from usimemu.coding.fcp import EXPANDED, FileHeader, Structure
from usimemu.coding.keys import ADM1, PIN1, PIN2
from usimemu.coding.path import DF_GSM, ISIM, MF, USIM, FilePath
from usimemu.coding.tlv import encode_tlv, tlv_values
from usimemu.errors import InputError
from usimemu.files.card_models import SJA2, SJA5, SJS1, USIM_AID, CardModel, model_named, model_of_atr
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.codecs.sysmocom import KEY_FILE_SIZE, AuthCounter
from usimemu.files.lookup import path_of

if TYPE_CHECKING:
    from usimemu.auth.algorithm import Algorithm


class SysmocomKeyStore(KeyStore):
    """Reads the files at each challenge, so a key counts from the moment that it is written."""

    def __init__(self, memory: Memory) -> None:
        super().__init__(memory)
        self._model = model_named(memory.data.model)
        # For each application: the contents of its files, and the algorithm that they gave.
        self._latest: dict[FilePath, tuple[list[bytes], Algorithm | None]] = {}

    def algorithm(self, application: FilePath, *, gsm: bool) -> Algorithm | None:
        data, keys = self.memory.data, self._model.key_set(DF_GSM if gsm else application)
        if keys is None:
            return None
        contents = [
            held(data, path) for path in (keys.key, keys.operator_key, keys.algorithm, keys.constants)
        ]
        known, algorithm = self._latest.get(keys.application, ([], None))
        if contents != known:
            credentials = read_credentials(data, self._model, keys.application)
            algorithm = algorithm_for(credentials) if credentials else None
            self._latest[keys.application] = contents, algorithm
        return algorithm if algorithm and self._count() else None

    def sequence_numbers(self, application: FilePath) -> tuple[SqnPolicy, bytes]:
        keys = self._model.key_set(application)
        found = keys and read_sequence_numbers(self.memory.data, self._model, keys)
        return found or (SqnPolicy(), b"")  # without slots no SQN is fresh

    def save_sequence_numbers(self, application: FilePath, slots: bytes) -> None:
        if keys := self._model.key_set(application):
            for path, contents in files_after_accepting(self.memory.data, self._model, keys, slots).items():
                self._write(path, contents)

    def _count(self) -> bool:
        """Take one from the SJS1's counter of authentications; False if none is left."""
        path = self._model.counter
        stored = held(self.memory.data, path)
        left = AuthCounter.from_bytes(stored).left if len(stored) == 4 else None
        if path and left:
            self._write(path, AuthCounter(left - 1).to_bytes())
        return left != 0

    def _write(self, path: FilePath, contents: bytes) -> None:
        if contents != self.memory.peek(path):
            self.memory.write(self.memory.nodes[path], 0, contents, Writer.CARD)


def recognise(data: CardData) -> None:
    """Make a card that was just imported behave as its twin, if it is a sysmocom card.

    It is known by its ATR, or by its files where `atr` is empty. Key files that the dump leaves out,
    or could not read, get the contents that they have on the twin.
    """
    model = model_of_atr(data.atr) if data.atr else _model_by_files(data)
    if model is None:
        return
    data.model, data.atr = model.name, data.atr or model.atrs[0]
    wanted = {path for keys in model.key_sets for path in keys[1:] if isinstance(path, FilePath)}
    wanted |= {model.counter} if model.counter else set()
    links = [path for path, spec in EFS.items() if spec.link in wanted]
    for path in [*sorted(wanted.difference(links)), *links]:
        if not path.aid or FilePath(path.aid) in data.files:
            _provide(data, model, path)


def _model_by_files(data: CardData) -> CardModel | None:
    keys = [data.files.get(application.child(0xAF20)) for application in (USIM, ISIM)]
    sizes = [file.header.size for file in keys if file]
    if sizes and SJA2.key_sets[0].key in data.files:
        return SJA5 if sizes[0] > KEY_FILE_SIZE else SJA2
    # No dump has the SJS1's key files. It shows in its AID, its order of keys, and links named in tag 9B.
    usim, imsi, mf = (data.files.get(path) for path in (USIM, path_of("ADF_USIM/EF_IMSI"), MF))
    if not (usim and imsi and mf) or [key for key, _ in mf.header.keys] != [PIN1, ADM1, ADM1 + 1, PIN2]:
        return None
    try:
        names_link = 0x9B in tlv_values(tlv_values(tlv_values(imsi.recorded)[0x62])[0xA5])
    except (InputError, KeyError):
        return None
    return SJS1 if names_link and usim.header.aid == USIM_AID else None


def _provide(data: CardData, model: CardModel, path: FilePath) -> None:
    spec = EFS[path]
    if path.parent not in data.files and path.parent in DFS:
        header = FileHeader(Structure.DIRECTORY, path.ids[-2], keys=data.files[MF].header.keys)
        data.files[path.parent] = CardFile(replace(header, security=_security(AccessRule())))
    if path not in data.files:
        administer = (Operation.READ, Operation.UPDATE, Operation.DEACTIVATE, Operation.ACTIVATE)
        rule = AccessRule.of(dict.fromkeys(administer, Condition.of_key(ADM1)))
        data.files[path] = CardFile(
            FileHeader(spec.structure, path.ids[-1], spec.size, security=_security(rule))
        )
    file, own = data.files[path], held(data, path)
    if file.link:
        return
    unknown = not own.strip(b"\xff") or own == spec.initial.ljust(len(own), b"\xff")
    if (
        spec.link
        and file.header.size == len(held(data, spec.link))
        and (unknown or own == held(data, spec.link))
    ):
        data.files[path] = file._replace(link=data.holder(spec.link))
        data.contents.pop(path, None)
    elif not own or (unknown and not _may_be_blank(model, path)):
        data.contents[path] = spec.initial_unit(file.header.size)


def _may_be_blank(model: CardModel, path: FilePath) -> bool:
    """All FF is a K like any other, where no configuration byte stands before it."""
    return not model.combined_files and path == model.key_sets[0].key


def _security(rule: AccessRule) -> bytes:
    return encode_tlv(EXPANDED, rule.to_bytes())
