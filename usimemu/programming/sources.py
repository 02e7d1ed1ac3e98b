"""Where a card's values come from besides the flags: its row in a key file, a profile, new random keys."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from usimemu.auth.credentials import KEY_SIZE
from usimemu.auth.opc import TOP_SIZE
from usimemu.coding.identities import Iccid, Imsi
from usimemu.coding.path import FilePath
from usimemu.errors import CardError, InputError
from usimemu.files.codec import ListCodec
from usimemu.files.codecs.kinds import NONE
from usimemu.files.codecs.sysmocom import TuakSettings
from usimemu.files.history import Contents
from usimemu.files.lookup import codec_of, find, name_of
from usimemu.programming.keyfile import KeyFile, Row, read_key_file
from usimemu.programming.subscriber import Subscriber
from usimemu.programming.values import LIST_FILES, TEXT_FILES
from usimemu.storage.document import load_document
from usimemu.storage.profiles.loader import FORMAT, built_in_profiles, load_profile

DEFAULT_KEY_FILE = Path("usimemu-keys.csv")
# Each field of a subscriber, with its file and its field in that.
_PLACES = {
    **{field: (name, None) for field, name in (TEXT_FILES | LIST_FILES).items()},
    "mnc_length": ("EF_AD", "mnc_length"),
    "opmode": ("EF_AD", "mode"),
    "acc": ("EF_ACC", None),
    "spn": ("EF_SPN", "name"),
    "msisdn": ("EF_MSISDN", "number"),
    "smsc": ("EF_SMSP", "smsc"),
    "impu": ("EF_IMPU", None),
}


class NoRowError(CardError):
    """The key file does not have this card."""


def row_of_card(
    key_file: KeyFile,
    iccid: Iccid,
    earlier: list[str],
    given: Subscriber,
    own_imsi: Callable[[], Imsi | None],
) -> Row:
    """The card's row. A row's ADM key is used only on the card whose ICCID it names."""
    rows = [row for digits in (iccid.digits, *earlier) if (row := key_file.by_iccid(Iccid(digits)))]
    other = key_file.by_iccid(given.iccid) if given.iccid else None
    if given.adm is None and len({row.subscriber.adm for row in rows}) > 1:
        raise InputError(
            f"this card may be that of row {rows[0].number} of {key_file.source}, or that of row "
            f"{rows[1].number}, which was given its ICCID; give the ADM key with --adm. No key was sent"
        )
    if rows and other and other not in rows:
        raise InputError(
            f"the ICCID {given.iccid} belongs to another card, in row {other.number} of {key_file.source}"
        )
    if rows:
        return rows[0]
    imsi = None if other or key_file.has_iccids else given.imsi or own_imsi()
    if imsi and (row := key_file.by_imsi(imsi)) and row.subscriber.iccid is None:
        other = row
    if other and (given.adm or not other.subscriber.adm):
        return other
    advice = f"; to write row {other.number} to it, give its own key with --adm" if other else ""
    advice = advice or "; choose a row that has only an IMSI with --imsi" * (not key_file.has_iccids)
    raise NoRowError(f"{key_file.source} has no row for the ICCID {iccid}{advice}. No key was sent")


def generated_keys(path: Path) -> KeyFile | None:
    """The file of generated keys, unless none has been stored in it yet."""
    return read_key_file(path) if path.is_file() and path.stat().st_size else None


def stored_keys(path: Path, iccid: Iccid) -> Subscriber | None:
    """The keys that were generated for a card before."""
    stored = generated_keys(path)
    row = stored.by_iccid(iccid) if stored else None
    return row.subscriber if row else None


def with_generated_keys(wanted: Subscriber, stored: Subscriber | None, *, keep_opc: bool) -> Subscriber:
    """A new K, and a new OPc unless an operator's key is given; or those of an earlier run."""
    if stored:
        if stored.k is None:
            raise InputError(
                f"the row of {stored.iccid} among the generated keys has no K; give another file"
            )
        for name, was, now in (("IMSI", stored.imsi, wanted.imsi), ("OP", stored.op, wanted.op)):
            if now and was != now:
                raise InputError(
                    f"the keys that were generated for {stored.iccid} go with another {name}; "
                    "give --generate-keys a new file"
                )
        opc = wanted.opc if keep_opc else None
        if opc and opc != stored.opc:
            raise InputError(f"the keys that were generated for {stored.iccid} go with another OPc")
        if wanted.algorithm in (None, stored.algorithm):
            settings = Subscriber(
                algorithm=stored.algorithm, algorithm_2g=stored.algorithm_2g, tuak=stored.tuak
            )
            wanted = settings.overridden_by(wanted)
        return replace(wanted, k=stored.k, op=stored.op, opc=stored.opc)
    size = TOP_SIZE if wanted.algorithm == "tuak" else KEY_SIZE
    opc = None if wanted.op else wanted.opc if keep_opc else secrets.token_bytes(size)
    return replace(wanted, k=secrets.token_bytes(KEY_SIZE), opc=opc)


def subscriber_of_profile(reference: str) -> tuple[Subscriber, list[str]]:
    """What a profile asks for, and notes on what of it is not programmed.

    A file's own values count, and those of the files it stands on; a built-in base does not, or its public
    keys would reach a card unasked. A profile's PINs and ADM key are never used.
    """
    card = load_profile(reference).data
    is_built_in = reference.lower() in map(str.lower, built_in_profiles())
    named, auth = (
        _stated(Path(reference)) if not is_built_in else (set(card.files), {"ki", "op", "opc", "algorithm"})
    )
    values: dict[str, str | None] = {}
    for field, (name, part) in _PLACES.items():
        path = next((path for path in find(name) if path in named), None)
        if path and (contents := card.read(path)) and not (is_built_in and field == "iccid"):
            values[field] = _text(field, path, contents, part)
    if keys := card.credentials:
        given = {"k": keys.k} if "ki" in auth else {}
        given |= {name: key for name, key in (("op", keys.op), ("opc", keys.opc)) if key and name in auth}
        values |= {name: key.hex() for name, key in given.items()}
        values["algorithm"] = keys.algorithm if "algorithm" in auth else None
        if keys.algorithm == "tuak":
            values |= {"algorithm": "tuak", "tuak": str(TuakSettings.of(keys))}
            auth -= set(TuakSettings._fields)
    left = sorted({name_of(path) for path in named} - {name for name, _ in _PLACES.values()})
    left += [f"auth's {name}" for name in sorted(auth - {"ki", "op", "opc", "algorithm"})]
    notes = [f"the profile's {', '.join(left)} cannot be programmed; 'usimemu write' changes any file"]
    if is_built_in:
        notes = [f"the keys of the built-in profile {reference} are public"]
    try:
        return Subscriber.from_text(values), notes if left else []
    except InputError as error:
        raise InputError(f"the profile {reference}: {error}") from None


def _stated(path: Path) -> tuple[set[FilePath], set[str]]:
    """The files and the authentication settings that a profile's file and the files below it name."""
    parts = {key.lower(): node for key, node in load_document(path, "profile", FORMAT).entries().items()}
    named, auth = set(load_profile(path).named), set()
    if "auth" in parts and not isinstance(parts["auth"].value, str):
        auth = {key.lower() for key in parts["auth"].entries()}
    if "base" in parts and parts["base"].text().lower() not in map(str.lower, built_in_profiles()):
        below = _stated(path.parent / parts["base"].text())
        return named | below[0], auth | below[1]
    return named, auth


def _text(field: str, path: FilePath, contents: Contents, part: str | None) -> str | None:
    codec = codec_of(path)
    if field in ("acc", "opmode"):
        return contents.data[: 2 if field == "acc" else 1].hex()
    if isinstance(codec, ListCodec):
        return " ".join(codec.entries(contents.data)) or NONE
    units = contents.units() if field == "impu" else contents.units()[:1]
    fields = [item for unit in units for item in codec.decode(unit).fields if part in (None, item.name)]
    return " ".join(item.text for item in fields if item.text != NONE and item.raw.strip(b"\xff"))
