"""The keys and sequence numbers that a sysmocom card's own files hold, in the terms of `usimemu.auth`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from usimemu.auth.credentials import GSM_ONLY, KEY_SIZE, Credentials, MilenageConstants
from usimemu.auth.sqn import SQN_SIZE, SqnPolicy, highest
from usimemu.card.model import CardData
from usimemu.coding.path import FilePath
from usimemu.errors import InputError
from usimemu.files.card_models import CardModel, KeySet, model_named
from usimemu.files.codecs.sysmocom import (
    AlgorithmPair,
    AuthKey,
    Constants,
    OperatorKey,
    SqnFile,
    SqnSettings,
    TuakSettings,
)


def held(data: CardData, path: FilePath | None) -> bytes:
    """A file's contents; nothing if the card lacks it."""
    return data.contents.get(data.holder(path), b"") if path else b""


def read_credentials(data: CardData, model: CardModel, application: FilePath) -> Credentials | None:
    """None where the files are missing or damaged, or name an algorithm that is misplaced or that we lack."""
    keys = model.key_set(application)
    if keys is None:
        return None
    try:
        stored = _read_key(data, model, keys)
        name = model.algorithm_name(stored.algorithm) or ""
        model.algorithm_code(name, gsm=keys.gsm)
        opc, op = (stored.operator_key, None) if stored.is_opc else (None, stored.operator_key)
        if stored.tuak:
            return replace(Credentials(name, stored.k, opc, op), **stored.tuak._asdict())
        res_length = 4 if stored.short_res else 8
        if name != "milenage":
            res_length = 16 if stored.long_res else res_length
            return Credentials(name, stored.k, res_length=res_length, sres_function=stored.sres_function)
        constants = Constants.from_bytes(held(data, keys.constants), rotations_first=model.combined_files)
        return Credentials(
            name,
            stored.k,
            opc,
            op,
            constants=MilenageConstants(constants.r, constants.c),
            # GSM-Milenage starts from all 8 bytes of RES (TS 55.205 4).
            res_length=4 if stored.short_res and not keys.gsm else None,
            sres_function=stored.sres_function,
        )
    except InputError:
        return None


def write_keys(
    data: CardData,
    algorithm: str | None,
    k: bytes | None,
    opc: bytes | None,
    op: bytes | None,
    tuak: TuakSettings | None = None,
) -> None:
    """Put what is given into every key file. An algorithm goes only where the model has a place for it.

    TUAK's keys do not fit the 2G key file, which then stays as it is.
    """
    model = model_named(data.model)
    old = {keys: _read_key(data, model, keys) for keys in _present(data, model)}
    operator_key = op if opc is None else opc
    name = algorithm.lower() if algorithm else None
    if name is None and any(key.tuak for key in old.values()) and len(operator_key or b"") != KEY_SIZE:
        name = "tuak"
    elif name is None and operator_key is not None:
        name = "milenage"
    code = model.algorithm_code(name, gsm=name in GSM_ONLY) if name else None
    changed = []
    for keys, key in old.items():
        if keys.gsm and name == "tuak":
            continue
        if code is not None and code != key.algorithm and model.can_serve(keys, name):
            if key.tuak or name == "tuak":  # the old operator's key has the wrong length
                key = replace(key, operator_key=bytes(KEY_SIZE * (name == "xor")))
            key = replace(key, algorithm=code, short_res=False, long_res=name == "xor", rest=b"", tuak=None)
        key = replace(key, k=key.k if k is None else k)
        if operator_key is not None:
            key = replace(key, operator_key=operator_key, is_opc=opc is not None)
        if name == "tuak":
            key = replace(key, tuak=tuak or key.tuak or TuakSettings())
        # This refuses wrong sizes, an OPc that is not that of OP, and algorithms that we lack.
        settings: dict[str, Any] = key.tuak._asdict() if key.tuak else {}
        own = "tuak" if key.tuak else name or "milenage"
        Credentials(own, key.k, (key.operator_key or None) if op is None else opc, op, **settings)
        changed.append((keys, key))
    for keys, key in changed:
        _write_key(data, model, keys, key)


def move_credentials_into_files(data: CardData) -> None:
    """A profile that builds on a twin may have an `auth` part; the twin wants that in its files."""
    model, given = model_named(data.model), data.credentials
    if given is None:
        return
    data.credentials = None
    if given.algorithm == "tuak":
        write_keys(data, given.algorithm, given.k, given.opc, given.op, TuakSettings.of(given))
        return
    lengths = (None, 4, 8, 16) if model.combined_files else (None,)
    if given.res_length not in lengths or (given.sres_function != 1 and not model.combined_files):
        raise InputError(f"the {model.name} cannot store this 'res_length' or 'sres_function'; leave it out")
    write_keys(data, given.algorithm, given.k, given.opc, given.op)
    constants = Constants(given.constants.r, given.constants.c)
    length = given.res_length or (16 if given.algorithm == "xor" else 8)
    for keys in _present(data, model):
        data.put(keys.constants, constants.to_bytes(rotations_first=model.combined_files))
        key = _read_key(data, model, keys)
        if model.algorithm_name(key.algorithm) == given.algorithm:
            key = replace(key, sres_function=given.sres_function)
            key = key if keys.gsm else replace(key, short_res=length == 4, long_res=length == 16)
            _write_key(data, model, keys, key)


def read_sequence_numbers(data: CardData, model: CardModel, keys: KeySet) -> tuple[SqnPolicy, bytes] | None:
    """The policy and the slots; None where the files are missing or damaged."""
    try:
        if not model.combined_files:
            return _policy(SqnSettings.from_bytes(held(data, keys.sqn_settings))), held(data, keys.sqn_slots)
        stored = SqnFile.from_bytes(held(data, keys.sqn_settings))
    except InputError:
        return None
    policy = replace(
        _policy(stored),
        check=stored.check and not stored.accept_next,
        concealed_in_autn=stored.concealed_in_autn,
        concealed_in_auts=stored.concealed_in_auts,
        amf_in_mac_s=stored.amf_in_mac_s,
    )
    return policy, stored.slots


def files_after_accepting(
    data: CardData, model: CardModel, keys: KeySet, slots: bytes
) -> dict[FilePath, bytes]:
    """The new contents of the SQN files, once a challenge has left these `slots`."""
    assert keys.sqn_settings and keys.sqn_slots
    settings = held(data, keys.sqn_settings)
    if model.combined_files:
        return {
            keys.sqn_slots: replace(SqnFile.from_bytes(settings), accept_next=False, slots=slots).to_bytes()
        }
    top = highest(slots).to_bytes(SQN_SIZE, "big")
    place = next(at for at in range(0, len(slots), SQN_SIZE) if slots.startswith(top, at))
    return {
        keys.sqn_slots: slots,
        keys.sqn_settings: replace(SqnSettings.from_bytes(settings), highest_at=place).to_bytes(),
    }


def _policy(stored: SqnFile | SqnSettings) -> SqnPolicy:
    return SqnPolicy(
        stored.ind_bits,
        stored.check,
        max_delta=stored.max_delta >> stored.ind_bits if stored.check_delta else None,
        age_limit=stored.age_limit >> stored.ind_bits if stored.check_age else None,
    )


def _present(data: CardData, model: CardModel) -> list[KeySet]:
    found = [keys for keys in model.key_sets if keys.key in data.files]
    if not found:
        raise InputError(f"the card's model is {model.name}, but it has none of that model's key files")
    return found


def _read_key(data: CardData, model: CardModel, keys: KeySet) -> AuthKey:
    """The SJS1's three files are read into the one value of the later models."""
    if model.combined_files:
        return AuthKey.from_bytes(held(data, keys.key))
    pair = AlgorithmPair.from_bytes(held(data, keys.algorithm))
    operator_key = OperatorKey.from_bytes(held(data, keys.operator_key))
    code = pair.gsm if keys.gsm else pair.umts
    return AuthKey(code, held(data, keys.key), operator_key.value, operator_key.is_opc, long_res=True)


def _write_key(data: CardData, model: CardModel, keys: KeySet, key: AuthKey) -> None:
    if model.combined_files:
        data.put(keys.key, key.to_bytes(len(held(data, keys.key))))
        return
    pair = AlgorithmPair.from_bytes(held(data, keys.algorithm))
    pair = replace(pair, gsm=key.algorithm) if keys.gsm else replace(pair, umts=key.algorithm)
    data.put(keys.algorithm, pair.to_bytes())
    data.put(keys.key, key.k)
    data.put(keys.operator_key, OperatorKey(key.operator_key, key.is_opc).to_bytes())
