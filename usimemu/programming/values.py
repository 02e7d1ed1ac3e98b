"""The standard files that hold a subscriber's values, and those that an old identity leaves behind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.path import ISIM, FilePath
from usimemu.errors import InputError, MissingFileError
from usimemu.files.catalogue.index import EFS
from usimemu.files.codec import Typed
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.editing import with_bytes, with_value
from usimemu.files.history import Contents
from usimemu.files.ims import derived_identities
from usimemu.files.lookup import codec_of, find, full_name
from usimemu.programming.card_files import CardFiles
from usimemu.programming.subscriber import FIELDS, Subscriber
from usimemu.programming.suci_files import asked_suci_files

# Each field of a subscriber that is a file's whole meaning.
LIST_FILES = {
    "plmnsel": "EF_PLMNsel",
    "plmnwact": "EF_PLMNwAcT",
    "oplmnwact": "EF_OPLMNwAcT",
    "hplmnwact": "EF_HPLMNwAcT",
    "ehplmn": "EF_EHPLMN",
    "fplmn": "EF_FPLMN",
}
TEXT_FILES = {
    "msisdn": "EF_MSISDN",
    "impi": "EF_IMPI",
    "ims_domain": "EF_DOMAIN",
    "pcscf": "EF_P-CSCF",
    "imsi": "EF_IMSI",
    "iccid": "EF_ICCID",
}
STALE_FILES = (
    *("EF_LOCI", "EF_PSLOCI", "EF_LOCIGPRS", "EF_EPSLOCI", "EF_5GS3GPPLOCI", "EF_5GSN3GPPLOCI"),
    *("EF_Kc", "EF_KcGPRS", "EF_Keys", "EF_KeysPS", "EF_START-HFN"),
    *("EF_EPSNSC", "EF_5GS3GPPNSC", "EF_5GSN3GPPNSC", "EF_5GAUTHKEYS", "EF_FPLMN"),
)
_SPN_DISPLAY = b"\x03"  # of a new name, as pySim-prog's: shown at home, beside the network's own
_SMS_PARAMETERS = {"protocol": "00", "coding": "00", "validity": "00"}  # of a new record, as pySim-prog's


class Home(NamedTuple):
    """The home network. `basis` says how the length of its MNC was inferred, where it was not given."""

    plmn: Plmn
    basis: str | None = None


def card_imsi(files: CardFiles) -> Imsi | None:
    imsis = (Imsi.from_bytes(contents.data) for contents in files.copies("EF_IMSI").values())
    return next((imsi for imsi in imsis if not imsi.problem), None)


def shown_imsi(files: CardFiles) -> Imsi | None:
    """As `card_imsi`, before the card's PIN is known."""
    return card_imsi(files) if any(map(files.peek, find("EF_IMSI"))) else None


def card_home(files: CardFiles) -> Plmn | None:
    imsi, lengths = card_imsi(files), (mnc_length(contents.data) for contents in ad_copies(files).values())
    return imsi.home(next(filter(None, lengths), imsi.usual_mnc_length)) if imsi else None


def ad_copies(files: CardFiles) -> dict[FilePath, Contents]:
    """The ISIM's EF_AD, and that of an early SIM, have no place for the length of the MNC."""
    copies = files.copies("EF_AD").items()
    return {path: contents for path, contents in copies if path.aid != ISIM.aid and len(contents.data) > 3}


def home_of(files: CardFiles, wanted: Subscriber) -> Home | None:
    """The home network once `wanted` is written; None if nothing that bears on it is asked for."""
    if not any((wanted.imsi, wanted.mcc, wanted.mnc_length, wanted.volte)):
        return None
    old = card_imsi(files)
    imsi = wanted.imsi or old
    if imsi is None:
        raise InputError("the card has no IMSI to take the home network from; give --imsi too")
    if not imsi.digits.startswith((wanted.mcc or imsi.digits[:3]) + (wanted.mnc or "")):
        raise InputError(f"the card's IMSI {imsi} is not of the network given; give a new one with --imsi")
    if wanted.mnc_length:
        return Home(imsi.home(wanted.mnc_length))
    usual = imsi.usual_mnc_length
    lengths = {mnc_length(contents.data) for contents in ad_copies(files).values()}
    own = lengths.pop() if len(lengths) == 1 else None
    if old and own and own != usual and (old == imsi or (own == 3 and old.home(3) == imsi.home(3))):
        return Home(imsi.home(own), "the card has it for this network")
    return Home(imsi.home(usual), f"it is usual for MCC {imsi.digits[:3]}")


def asked_files(files: CardFiles, wanted: Subscriber, home: Home | None) -> dict[FilePath, Contents]:
    """Every copy of each file that `wanted` speaks of, as it should be. The IMSI and the ICCID come last."""
    draft = asked_suci_files(files, wanted)
    if wanted.volte and home and (imsi := wanted.imsi or card_imsi(files)):
        if not files.has(ISIM):
            raise MissingFileError(
                "the card has no ISIM; leave --volte out: a phone then derives the same itself"
            )
        impi, impu, domain = derived_identities(imsi, home.plmn)
        wanted = Subscriber(impi=impi, impu=(impu,), ims_domain=domain).overridden_by(wanted)

    def copies(field: str, name: str) -> dict[FilePath, Contents]:
        found = {path: draft.get(path, contents) for path, contents in files.copies(name).items()}
        if found:
            return found
        if any(files.header(path) for path in find(name)):
            raise MissingFileError(f"{name} is deactivated on this card; leave {FIELDS[field].label} out")
        raise MissingFileError(f"the card has no {name}; leave {FIELDS[field].label} out")

    def put(field: str, name: str, value: Typed) -> None:
        draft.update({path: with_value(path, old, value) for path, old in copies(field, name).items()})

    if home:
        for path, old in ad_copies(files).items():
            draft[path] = with_value(path, old, {"mnc_length": str(len(home.plmn.mnc))})
    if wanted.opmode is not None:
        for path, old in copies("opmode", "EF_AD").items():
            draft[path] = with_bytes(path, old, bytes([wanted.opmode]), offset=0)
    if wanted.acc is not None:
        draft.update(
            {path: with_bytes(path, old, wanted.acc) for path, old in copies("acc", "EF_ACC").items()}
        )
    if wanted.spn is not None:
        draft.update(
            {path: _with_spn(path, old, wanted.spn) for path, old in copies("spn", "EF_SPN").items()}
        )
    if wanted.smsp or wanted.smsc:
        draft.update({path: _with_sms(path, old, wanted) for path, old in copies("smsc", "EF_SMSP").items()})
    for field, name in LIST_FILES.items():
        if (entries := getattr(wanted, field)) is not None:
            put(field, name, [str(entry) for entry in entries])
        elif home and (wanted.mcc or wanted.mnc) and field != "fplmn" and files.copies(name):
            put(field, name, [f"{home.plmn}:all" if field.endswith("wact") else str(home.plmn)])
    if wanted.impu is not None:
        draft.update(
            {path: _with_impu(path, old, wanted.impu) for path, old in copies("impu", "EF_IMPU").items()}
        )
    for field, name in TEXT_FILES.items():
        if (value := getattr(wanted, field)) is not None:
            put(field, name, str(value))
    return draft


def _with_spn(path: FilePath, old: Contents, name: str) -> Contents:
    try:
        new = with_value(path, old, {"name": name})
    except InputError:
        raise InputError(
            f"the SPN '{name}' does not fit {full_name(path)}, which holds {len(old.data) - 1} characters of "
            "the GSM alphabet and fewer of any other; give a shorter one with --spn"
        ) from None
    return new if new == old else with_bytes(path, new, _SPN_DISPLAY, offset=0)


def _with_sms(path: FilePath, old: Contents, wanted: Subscriber) -> Contents:
    if wanted.smsp:  # what a record has more or less is its alpha identifier, at its start
        spare = len(wanted.smsp) - old.record_length
        record = wanted.smsp[spare:] if spare > 0 and not wanted.smsp[:spare].strip(b"\xff") else wanted.smsp
        old = with_bytes(path, old, record.rjust(old.record_length, b"\xff"), record=1)
    if wanted.smsc:
        is_new = not old.units()[0].strip(b"\xff")
        old = with_value(path, old, {"smsc": wanted.smsc, **(_SMS_PARAMETERS if is_new else {})})
    return old


def _with_impu(path: FilePath, old: Contents, identities: tuple[str, ...]) -> Contents:
    records = len(old.units())
    if len(identities) > records:
        raise InputError(f"{len(identities)} IMPUs are given, but {full_name(path)} has {records} records")
    for number, identity in enumerate([*identities, *[""] * (records - len(identities))], 1):
        old = with_value(path, old, identity, number)
    return old


def cleared_files(files: CardFiles) -> Iterator[tuple[FilePath, Contents]]:
    """The location, the session keys and the forbidden networks, as on a card that was never used."""
    for name in STALE_FILES:
        for path, old in files.copies(name).items():
            blanks = [EFS[path].initial_unit(len(unit)) for unit in old.units()]
            # Cards come with several spellings of "nothing here", and none of them needs a write.
            units = [
                unit if _same(path, unit, blank) else blank
                for unit, blank in zip(old.units(), blanks, strict=True)
            ]
            yield path, old._replace(data=b"".join(units))


def _same(path: FilePath, one: bytes, other: bytes) -> bool:
    first, second = ([field.text for field in codec_of(path).decode(data).fields] for data in (one, other))
    return first == second
