"""The sysmocom cards that usimemu programs and imitates: how to tell them, and where their keys are."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.coding.path import DF_GSM, ISIM, USIM, FilePath
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.catalogue.sysmocom import DF_AUTH, DF_SYSTEM

USIM_AID = USIM.aid + bytes.fromhex("FFFFFFFF8907090000")  # on every model


class AlgorithmCode(NamedTuple):
    """An algorithm that a model knows. The card stores a code in the wrong place without complaint."""

    name: str  # spelt as in `usimemu.auth`, if that has it
    code: int
    gsm: bool  # may answer 2G challenges
    umts: bool  # may answer those of 3G, 4G, 5G and IMS


class KeySet(NamedTuple):
    """The files behind one kind of challenge. Several of them may be one file."""

    application: FilePath  # DF_GSM for every 2G challenge, the USIM's GSM context among them
    key: FilePath
    operator_key: FilePath  # OP or OPc
    algorithm: FilePath
    constants: FilePath
    sqn_settings: FilePath | None = None
    sqn_slots: FilePath | None = None

    @property
    def gsm(self) -> bool:
        return self.application == DF_GSM


class CardModel(NamedTuple):
    name: str
    variants: tuple[str, ...]  # other names under which it is sold
    atrs: tuple[bytes, ...]  # the twin has the first
    # True: `AuthKey` and `SqnFile`, and the rotations before the constants.
    # False: a bare K, `OperatorKey`, `AlgorithmPair`, `SqnSettings` and bare slots, and the rotations last.
    combined_files: bool
    key_sets: tuple[KeySet, ...]  # a card may lack an application; EF_DIR tells
    algorithms: tuple[AlgorithmCode, ...]
    iccid_writable: bool
    counter: FilePath | None = None  # of the authentications left
    computes_suci: bool = False  # with GET IDENTITY, on the variants that have DF_SAIP

    def key_set(self, application: FilePath) -> KeySet | None:
        return next((keys for keys in self.key_sets if keys.application == application), None)

    def algorithm_name(self, code: int) -> str | None:
        return next((known.name for known in self.algorithms if known.code == code), None)

    def can_serve(self, keys: KeySet, name: str | None) -> bool:
        """Whether the algorithm is one for this kind of challenge."""
        return any(
            known.name == name and (known.gsm if keys.gsm else known.umts) for known in self.algorithms
        )

    def algorithm_code(self, name: str, *, gsm: bool) -> int:
        """The code to store for 2G challenges, or else for the others."""
        fitting = {known.name: known.code for known in self.algorithms if (known.gsm if gsm else known.umts)}
        if name.lower() not in fitting:
            raise InputError(
                f"the {self.name} has no {'2G' if gsm else '3G'} algorithm {quoted(name)}; "
                f"expected one of {', '.join(fitting)}"
            )
        return fitting[name.lower()]


def _atrs(start: str, *ends: str) -> tuple[bytes, ...]:
    return tuple(bytes.fromhex(start + end) for end in ends)


def _sja_keys(application: FilePath) -> KeySet:
    key, sqn = application.child(0xAF20), application.child(0xAF30)
    return KeySet(application, key, key, key, application.child(0xAF21), sqn, sqn)


_SJS1_FILES = (DF_GSM.child(0x00FF), DF_GSM.child(0x00F7), DF_AUTH.child(0x6F00), DF_AUTH.child(0x6F01))
_SJA_2G = DF_SYSTEM.child(0x6F20)
_SJA_KEYS = (
    KeySet(DF_GSM, _SJA_2G, _SJA_2G, _SJA_2G, DF_SYSTEM.child(0x6F21)),
    _sja_keys(USIM),
    _sja_keys(ISIM),
)
_SJA_ATR = "3B9F96801F878031E073FE211B674A"
_SJA_ALGORITHMS = (
    AlgorithmCode("comp128v1", 0x1, gsm=True, umts=False),
    AlgorithmCode("comp128v2", 0x2, gsm=True, umts=False),
    AlgorithmCode("comp128v3", 0x3, gsm=True, umts=False),
    AlgorithmCode("milenage", 0x4, gsm=True, umts=True),
    AlgorithmCode("sha1-aka", 0x5, gsm=False, umts=True),
    AlgorithmCode("xor", 0xF, gsm=False, umts=True),
)

SJS1 = CardModel(
    "sysmoUSIM-SJS1",
    variants=(),
    atrs=_atrs("3B9F96801FC78031A073BE21136743200718000001", "A5", "00"),
    combined_files=False,
    key_sets=(
        KeySet(DF_GSM, *_SJS1_FILES),
        KeySet(USIM, *_SJS1_FILES, USIM.child(0x00FB), USIM.child(0x00FA)),
    ),
    algorithms=(
        AlgorithmCode("milenage", 0x01, gsm=True, umts=True),
        AlgorithmCode("comp128v1", 0x03, gsm=True, umts=False),
        AlgorithmCode("xor-2g", 0x04, gsm=True, umts=False),
        AlgorithmCode("gba", 0x05, gsm=False, umts=True),
        AlgorithmCode("comp128v2", 0x06, gsm=True, umts=False),
        AlgorithmCode("comp128v3", 0x07, gsm=True, umts=False),
        AlgorithmCode("xor", 0x08, gsm=False, umts=True),
        AlgorithmCode("cis-b", 0x09, gsm=True, umts=False),
    ),
    iccid_writable=True,
    counter=USIM.child(0x00FE),
)
SJA2 = CardModel(
    "sysmoISIM-SJA2",
    variants=("sysmoTSIM",),
    atrs=_atrs(_SJA_ATR, "4C753034054BA9", "4C7531330251B2", "4C5275310451D5"),
    combined_files=True,
    key_sets=_SJA_KEYS,
    algorithms=_SJA_ALGORITHMS,
    iccid_writable=False,
)
SJA5 = CardModel(
    "sysmoISIM-SJA5",
    variants=tuple(f"sysmoISIM-SJA5-{chip}" for chip in ("S17", "SLM17", "9FV", "9FJ", "3FJ")),
    atrs=_atrs(_SJA_ATR, "357530350265F8", "357530350259C4", "357530350251CC"),
    combined_files=True,
    key_sets=_SJA_KEYS,
    algorithms=(
        *_SJA_ALGORITHMS,
        AlgorithmCode("tuak", 0x6, gsm=False, umts=True),
        AlgorithmCode("xor-2g", 0xE, gsm=True, umts=False),
    ),
    iccid_writable=False,
    computes_suci=True,
)
MODELS = (SJS1, SJA2, SJA5)


def model_of_atr(atr: bytes) -> CardModel | None:
    """Only a whole ATR counts: another vendor's card shares 14 bytes with the SJS1."""
    return next((model for model in MODELS if atr in model.atrs), None)


def model_named(text: str) -> CardModel:
    """The model with that name in any letter case, with or without its prefix, as in `sja5-9fv`."""
    wanted = text.strip().lower()
    for model in MODELS:
        for name in map(str.lower, (model.name, *model.variants)):
            if wanted in (name, name.split("-", 1)[-1]):
                return model
    names = [model.name for model in MODELS]
    raise InputError(f"there is no card model {quoted(text)}; {suggestion(text, names)}")
