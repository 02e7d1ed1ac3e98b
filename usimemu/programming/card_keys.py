"""The keys and sequence numbers in a sysmocom card's own files, in one form for every model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from usimemu.auth.credentials import ALGORITHMS, GSM_ONLY, KEY_SIZE, Credentials, MilenageConstants
from usimemu.auth.opc import derive_opc
from usimemu.auth.sqn import SQN_SIZE
from usimemu.coding.path import FilePath
from usimemu.errors import CardError, InputError
from usimemu.files.card_models import CardModel, KeySet
from usimemu.files.codecs.sysmocom import (
    AlgorithmPair,
    AuthCounter,
    AuthKey,
    Constants,
    OperatorKey,
    SqnFile,
    SqnSettings,
    TuakSettings,
)
from usimemu.files.lookup import full_name, name_of
from usimemu.programming.card_files import CardFiles
from usimemu.programming.subscriber import Subscriber

STANDARD_CONSTANTS = MilenageConstants()
WITH_OPERATOR_KEY = ("milenage", "tuak")


@dataclass(frozen=True)
class StoredKeys:
    """What answers one kind of challenge. None is what the card does not show."""

    algorithm: str | None = None
    k: bytes | None = field(default=None, repr=False)
    operator_key: bytes | None = field(default=None, repr=False)
    is_opc: bool = True
    constants: MilenageConstants = field(default=STANDARD_CONSTANTS, repr=False)
    tuak: TuakSettings | None = None

    @property
    def opc(self) -> bytes | None:
        """The OPc in effect."""
        if self.is_opc or self.operator_key is None:
            return self.operator_key
        return self.opc_of(self.operator_key) if self.k else None

    def opc_of(self, op: bytes) -> bytes:
        return derive_opc(self.k or b"", op, self.tuak.iterations if self.tuak else 1)

    @property
    def has_own_constants(self) -> bool:
        return self.algorithm == "milenage" and self.constants != STANDARD_CONSTANTS

    @property
    def is_damaged(self) -> bool:
        """Whether it has settings that TUAK does not allow."""
        return bool(self.tuak and self.k and self.operator_key) and self.credentials() is None

    def credentials(self) -> Credentials | None:
        """None where a key is not known, or the algorithm is not one that usimemu computes."""
        if self.algorithm not in ALGORITHMS or self.k is None:
            return None
        if self.algorithm not in WITH_OPERATOR_KEY:
            return Credentials(self.algorithm, self.k)
        settings: dict[str, Any] = self.tuak._asdict() if self.tuak else {"constants": self.constants}
        with suppress(InputError):  # no OPc is known, or the file holds settings that TUAK does not have
            return Credentials(self.algorithm, self.k, self.opc, **settings)
        return None


def label(keys: KeySet) -> str:
    return "2G" if keys.gsm else name_of(keys.application).removeprefix("ADF_")


def key_sets(files: CardFiles, model: CardModel) -> list[KeySet]:
    """Those of the applications that this card has."""
    return [keys for keys in model.key_sets if files.has(keys.application) and files.has(keys.key)]


def read_keys(files: CardFiles, model: CardModel, keys: KeySet) -> StoredKeys:
    def name(code: int) -> str:
        return model.algorithm_name(code) or f"code {code:02X}"

    key, operator, algorithms = map(files.peek, (keys.key, keys.operator_key, keys.algorithm))
    stored = StoredKeys()
    if model.combined_files and key:
        whole = AuthKey.from_bytes(key.data)
        stored = StoredKeys(name(whole.algorithm), whole.k, whole.operator_key, whole.is_opc, tuak=whole.tuak)
    elif not model.combined_files:
        stored = StoredKeys(k=key.data if key else None)
        if operator:
            value = OperatorKey.from_bytes(operator.data)
            stored = replace(stored, operator_key=value.value, is_opc=value.is_opc)
        if algorithms:
            pair = AlgorithmPair.from_bytes(algorithms.data)
            stored = replace(stored, algorithm=name(pair.gsm if keys.gsm else pair.umts))
    if constants := files.peek(keys.constants):
        own = Constants.from_bytes(constants.data, rotations_first=model.combined_files)
        stored = replace(stored, constants=MilenageConstants(tuple(r % 128 for r in own.r), own.c))
    return stored


def asks_for_keys(wanted: Subscriber) -> bool:
    return any((wanted.k, wanted.op, wanted.opc, wanted.algorithm, wanted.algorithm_2g))


def check_keys(model: CardModel, wanted: Subscriber) -> None:
    wanted.check_keys()
    if wanted.algorithm:
        model.algorithm_code(wanted.algorithm, gsm=wanted.algorithm in GSM_ONLY)
    if wanted.algorithm_2g:
        model.algorithm_code(wanted.algorithm_2g, gsm=True)
    if wanted.algorithm == "tuak":
        (wanted.tuak or TuakSettings()).to_bytes()
        if wanted.algorithm_2g and (wanted.algorithm_2g not in GSM_ONLY or len(wanted.k or b"") > KEY_SIZE):
            raise InputError(f"{wanted.algorithm_2g} cannot use these TUAK keys; leave the 2G algorithm out")


def wanted_keys(model: CardModel, keys: KeySet, old: StoredKeys, wanted: Subscriber) -> StoredKeys:
    """`old` with what is asked for. An OP becomes OPc, so that the operator's key never reaches a card."""
    if keys.gsm and wanted.algorithm == "tuak":  # which has no place in that file
        wanted = (
            Subscriber(k=wanted.k, algorithm_2g=wanted.algorithm_2g) if wanted.algorithm_2g else Subscriber()
        )
    new = replace(old, k=wanted.k or old.k, algorithm=_algorithm(model, keys, old, wanted))
    is_tuak = new.algorithm == "tuak" and model.can_serve(keys, "tuak")
    new = replace(new, tuak=(wanted.tuak or old.tuak or TuakSettings()) if is_tuak else None)
    if is_tuak != bool(old.tuak):  # the old operator's key has the wrong length, and K may have
        new = replace(new, operator_key=None, k=new.k if is_tuak or len(new.k or b"") == KEY_SIZE else None)
    opc = wanted.opc
    if wanted.op and not opc:
        if new.k is None:
            raise InputError("OP cannot be used without K, and the card does not show its own; give --ki too")
        opc = new.opc_of(wanted.op)
    if opc and opc != new.opc:
        if is_tuak and len(opc) == KEY_SIZE:
            raise InputError(
                f"{full_name(keys.key)} is set to TUAK; give --algorithm milenage to change that"
            )
        new = replace(new, operator_key=opc, is_opc=True)
    return new


def _algorithm(model: CardModel, keys: KeySet, old: StoredKeys, wanted: Subscriber) -> str | None:
    name = wanted.algorithm
    if keys.gsm:
        name = wanted.algorithm_2g or ("xor-2g" if name == "xor" else name)
    if name is None:
        # OP and OPc mean Milenage. Only COMP128 and its like live on beside it, for 2G.
        is_kept = keys.gsm and old.algorithm != "xor-2g" and model.can_serve(keys, old.algorithm)
        return "milenage" if (wanted.op or wanted.opc) and not is_kept else old.algorithm
    return name if model.can_serve(keys, name) else old.algorithm


def put_keys(
    draft: dict[FilePath, bytes],
    files: CardFiles,
    model: CardModel,
    keys: KeySet,
    old: StoredKeys,
    new: StoredKeys,
) -> None:
    """Enter the files that turn `old` into `new`."""
    if new == old:
        return

    def current(path: FilePath) -> bytes | None:
        contents = files.peek(path)
        return draft.get(path) or (contents.data if contents else None)

    code = None
    if new.algorithm != old.algorithm and new.algorithm:
        code = model.algorithm_code(new.algorithm, gsm=keys.gsm)
    if model.combined_files:
        draft[keys.key] = _whole_key(keys, current(keys.key), code, new).to_bytes(files.size(keys.key))
        return
    if new.k and new.k != old.k:
        draft[keys.key] = new.k
    if new.operator_key and (new.operator_key, new.is_opc) != (old.operator_key, old.is_opc):
        draft[keys.operator_key] = OperatorKey(new.operator_key, new.is_opc).to_bytes()
    if code is not None:
        pair = AlgorithmPair.from_bytes(current(keys.algorithm) or bytes([code, code]))
        draft[keys.algorithm] = (replace(pair, gsm=code) if keys.gsm else replace(pair, umts=code)).to_bytes()


def _whole_key(keys: KeySet, data: bytes | None, code: int | None, new: StoredKeys) -> AuthKey:
    operator_key = new.operator_key or (None if new.algorithm in WITH_OPERATOR_KEY else bytes(KEY_SIZE))
    if new.k and operator_key:
        if code is not None:  # the other bits of the first byte mean something else to each algorithm
            return AuthKey(
                code, new.k, operator_key, new.is_opc, long_res=new.algorithm == "xor", tuak=new.tuak
            )
        if data:
            old = AuthKey.from_bytes(data)
            return replace(old, k=new.k, operator_key=operator_key, is_opc=new.is_opc, tuak=new.tuak)
    state = f"do not suit {new.algorithm}" if data else "cannot be read"
    raise CardError(
        f"the keys in {full_name(keys.key)} {state}, so the file must be written whole; "
        f"give both K and {'TOPc' if new.tuak else 'OPc'}. Nothing was written"
    )


def sqn_paths(files: CardFiles, model: CardModel) -> list[FilePath]:
    """The files that a challenge may change."""
    paths = [path for keys in model.key_sets for path in (keys.sqn_settings, keys.sqn_slots)]
    return [path for path in dict.fromkeys([*paths, model.counter]) if path and files.has(path)]


def fresh_sqn(files: CardFiles, model: CardModel) -> Iterator[tuple[FilePath, bytes]]:
    """The sequence numbers of a card that has met no network. Which checks are on stays as it is."""
    settings = {keys.sqn_settings for keys in model.key_sets}
    for path in sqn_paths(files, model):
        old = files.peek(path)
        if path == model.counter:
            yield path, AuthCounter().to_bytes()
        elif model.combined_files:
            was = SqnFile.from_bytes(
                old.data if old else SqnFile().to_bytes()[:14].ljust(files.size(path), b"\0")
            )
            ind_bits = min(was.ind_bits, max(0, (len(was.slots) // SQN_SIZE).bit_length() - 1))
            yield (
                path,
                replace(was, ind_bits=ind_bits, accept_next=True, slots=bytes(len(was.slots))).to_bytes(),
            )
        elif path in settings:
            yield (
                path,
                replace(SqnSettings.from_bytes(old.data) if old else SqnSettings(), highest_at=0).to_bytes(),
            )
        else:
            yield path, bytes(files.size(path))


def takes_any_sqn_once(files: CardFiles, model: CardModel, keys: KeySet) -> bool:
    """Whether the card is waiting to adopt the first network's SQN, which any 3G challenge would spend."""
    contents = files.peek(keys.sqn_settings) if model.combined_files else None
    return contents is not None and SqnFile.from_bytes(contents.data).accept_next
