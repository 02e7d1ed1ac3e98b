"""All that can be programmed onto one card, read from text by one set of rules."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from usimemu.auth.credentials import ALGORITHMS, GSM_ONLY, KEY_SIZE, Credentials, check_op_and_opc
from usimemu.coding.identities import Iccid, Imsi, Plmn
from usimemu.coding.keys import parse_adm, parse_pin
from usimemu.coding.text import MASK, bare_hex, parse_hex, parse_integer, printable, quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.kinds import squeezed
from usimemu.files.codecs.plmn_lists import SELECTOR, SelectorEntry
from usimemu.files.codecs.sysmocom import TuakSettings
from usimemu.programming.suci_keys import NULL, PROFILE_A, PROFILE_B, read_public_key

SCHEMES = {"null": NULL, "a": PROFILE_A, "b": PROFILE_B}
OFF = "off"  # in place of a scheme: the card says nothing of a SUCI
BY_PHONE, BY_CARD = "phone", "card"
_SMSP_SIZE = 28  # without its alpha identifier (TS 31.102 4.2.27)
_OPERATION_MODES = (0x00, 0x80, 0x01, 0x81, 0x02, 0x04)  # TS 31.102 4.2.18
_NO_NETWORKS = "none"
# What a spreadsheet makes of a long number. Some of these have the eight characters of an ADM key.
_MANGLED_NUMBER = re.compile(r"[0-9]+[.,][0-9]+(e[+-]?[0-9]+)?|[0-9]+e[+-][0-9]+|#+", re.I)
_FAILED_FORMULA = re.compile(r"#[a-z/0]+[!?]|#N/A", re.I)


class FieldError(InputError):
    """A value cannot be used. `field` is its name in `FIELDS`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Subscriber:
    """What is asked of a card. None leaves a value as it is; an empty list of networks clears that list."""

    iccid: Iccid | None = None
    imsi: Imsi | None = None
    k: bytes | None = field(default=None, repr=False)
    op: bytes | None = field(default=None, repr=False)
    opc: bytes | None = field(default=None, repr=False)
    algorithm: str | None = None
    mcc: str | None = None
    mnc: str | None = None
    mnc_length: int | None = None  # follows from `mnc` where that is given
    acc: bytes | None = None
    opmode: int | None = None
    spn: str | None = None
    msisdn: str | None = None  # digits, after a + if the number is international
    smsc: str | None = None
    smsp: bytes | None = None
    plmnsel: tuple[Plmn, ...] | None = None
    plmnwact: tuple[SelectorEntry, ...] | None = None
    oplmnwact: tuple[SelectorEntry, ...] | None = None
    hplmnwact: tuple[SelectorEntry, ...] | None = None
    ehplmn: tuple[Plmn, ...] | None = None
    fplmn: tuple[Plmn, ...] | None = None
    impi: str | None = None
    impu: tuple[str, ...] | None = None
    ims_domain: str | None = None
    pcscf: str | None = None
    adm: bytes | None = field(default=None, repr=False)  # these two open the card, and are never written
    pin: bytes | None = field(default=None, repr=False)
    algorithm_2g: str | None = None  # where it is not the one that goes with `algorithm`
    tuak: TuakSettings | None = None
    volte: bool | None = None  # the ISIM's identities that are not given follow from the IMSI
    suci_scheme: str | None = None  # of `SCHEMES`, or OFF
    suci_key: bytes | None = None
    suci_key_id: int | None = None
    suci_by: str | None = None
    routing_indicator: str | None = None

    def __post_init__(self) -> None:
        if self.mnc is not None:
            if self.mnc_length not in (None, len(self.mnc)):
                raise FieldError("mnc", f"the MNC {self.mnc} disagrees with the MNC length {self.mnc_length}")
            object.__setattr__(self, "mnc_length", len(self.mnc))
        if self.imsi is not None:
            self._check_home(self.imsi)
        if self.op is not None and self.opc is not None:
            if self.k is None:
                raise FieldError("opc", "OP and OPc cannot be compared without K; give only one of them")
            try:
                check_op_and_opc(self.k, self.op, self.opc, (self.tuak or TuakSettings()).iterations)
            except InputError as error:
                raise FieldError("opc", str(error)) from None

    @classmethod
    def from_text(cls, values: Mapping[str, str | None]) -> Subscriber:
        """Read a key file's row, or flags, by the names in `FIELDS`. None and empty text are not given."""
        parsed = {name: _parse(name, text.strip()) for name, text in values.items() if text and text.strip()}
        if "adm_hex" in parsed:
            adm = parsed.pop("adm_hex")
            if parsed.setdefault("adm", adm) != adm:
                raise FieldError("adm_hex", "two different ADM keys were given; keep only the card's own")
        return cls(**parsed)

    @property
    def has_values(self) -> bool:
        """Whether anything is given besides the keys that open the card."""
        return bool(self._given().keys() - {"adm", "pin"})

    def to_text(self) -> dict[str, str]:
        """The given values as `from_text` reads them, secrets included."""
        return {name: FIELDS[name].write(value) for name, value in self._given().items()}

    def overridden_by(self, other: Subscriber) -> Subscriber:
        """These values, with those that `other` gives in their place: flags on top of a key file's row."""
        changes = other._given()
        # Values that say one thing in several ways give way together.
        for group in (("op", "opc"), ("mnc", "mnc_length"), ("smsc", "smsp")):
            if any(name in changes for name in group):
                changes = dict.fromkeys(group) | changes
        if (
            other.imsi
            and self.imsi
            and other.imsi.home(self.mnc_length or 2) != self.imsi.home(self.mnc_length or 2)
        ):
            changes = dict.fromkeys(("mcc", "mnc", "mnc_length")) | changes
        return replace(self, **changes)

    def credentials(self) -> Credentials:
        """The keys, for Milenage unless another algorithm is named."""
        if self.k is None:
            raise FieldError("k", "K was not given")
        self.check_keys()
        settings: dict[str, Any] = self.tuak._asdict() if self.tuak else {}
        return Credentials(self.algorithm or "milenage", self.k, self.opc, self.op, **settings)

    def check_keys(self) -> None:
        """The algorithm may come from elsewhere than the keys, so this waits until all values are joined."""
        is_tuak = self.algorithm == "tuak"
        for name in ("k", "op", "opc"):
            label, size = FIELDS[name].label, len(getattr(self, name) or b"")
            if size > KEY_SIZE and not is_tuak:
                raise FieldError(name, f"{label} has 64 hex digits; expected 32, or else --algorithm tuak")
            if size == KEY_SIZE and is_tuak and name != "k":
                raise FieldError(name, f"TUAK's T{label} has 64 hex digits, not 32")
        if self.tuak and not is_tuak:
            raise FieldError("tuak", "TUAK's settings need --algorithm tuak")

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def _check_home(self, imsi: Imsi) -> None:
        home = imsi.home(self.mnc_length or 2)
        for name, given, actual in (("mcc", self.mcc, home.mcc), ("mnc", self.mnc, home.mnc)):
            if given not in (None, actual):
                label = name.upper()
                raise FieldError(
                    name, f"the {label} is {given}, but the IMSI's {label} is {actual}; correct one"
                )


class Field(NamedTuple):
    """How one value is spelt as text."""

    label: str
    expected: str
    read: Callable[[str], Any]  # raises ValueError
    write: Callable[[Any], str] = str
    is_number: bool = False  # a spreadsheet may have taken it for one
    is_secret: bool = False


def _parse(name: str, text: str) -> Any:
    if name not in FIELDS:
        raise FieldError(name, f"a subscriber has no {quoted(name)}; {suggestion(name, FIELDS)}")
    spelling = FIELDS[name]
    if _FAILED_FORMULA.fullmatch(text) and name != "spn":
        raise FieldError(name, f"{spelling.label} is a spreadsheet's formula that has no result")
    if spelling.is_number and _MANGLED_NUMBER.fullmatch(text):
        shown = "" if spelling.is_secret else f" {quoted(text)}"
        raise FieldError(
            name,
            f"{spelling.label}{shown} was rewritten as a number by a spreadsheet, which loses digits; "
            "use the file as it was delivered",
        )
    if spelling.is_secret and text == MASK:
        raise FieldError(name, f"{spelling.label} is masked; give the real value")
    try:
        return spelling.read(text)
    except FieldError:
        raise
    except ValueError:
        # A key in the wrong column is still a key.
        hidden = spelling.is_secret or len(text) == 8 or re.search("[0-9a-f]{16}", bare_hex(text))
        found = f"has {len(text)} characters" if hidden else f"is {quoted(text)}"
        hint = "; check for a lost leading zero" * (name != "iccid" and _lacks_zeros(spelling, text))
        raise FieldError(name, f"{spelling.label} {found}; expected {spelling.expected}{hint}") from None


def _lacks_zeros(spelling: Field, text: str) -> bool:
    """Whether zeros before `text` would make it valid. An ICCID starts with 89, and so has none to lose."""
    for count in range(1, 4) if spelling.is_number else ():
        with suppress(ValueError):
            spelling.read("0" * count + text)
            return True
    return False


def _matching(pattern: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(pattern)
        return text

    return read


def _hex_field(label: str, size: int, *, is_secret: bool = False) -> Field:
    def read(text: str) -> bytes:
        is_bare = len(text) == 2 * size and text.isalnum() and text[1] not in "xX"  # as a vendor's rows are
        return bytes.fromhex(text) if is_bare else parse_hex(text, size=size, secret=True)

    return Field(label, f"{2 * size} hex digits", read, bytes.hex, True, is_secret)


def _key_field(label: str) -> Field:
    usual, long = (_hex_field(label, size, is_secret=True) for size in (KEY_SIZE, 2 * KEY_SIZE))

    def read(text: str) -> Any:
        return (long if len(text) >= 64 and len(bare_hex(text)) == 64 else usual).read(text)

    return usual._replace(expected="32 hex digits (TUAK takes 64)", read=read)


def _word_field(label: str, words: Iterable[str], others: Mapping[str, str]) -> Field:
    """One of `words`, or another spelling of one, in any letter case and with any punctuation."""
    spellings = {squeezed(word): word for word in words} | dict(others)

    def read(text: str) -> str:
        return spellings[_matching("|".join(spellings))(squeezed(text))]

    return Field(label, "one of " + ", ".join(words), read)


def _number_field(label: str) -> Field:
    digits = _matching(r"\+?[0-9]{1,20}")
    return Field(
        label,
        "up to 20 digits, after a + if international",
        lambda text: digits(re.sub(r"[\s()-]", "", text)),
        is_number=True,
    )


def _read_selector_entry(text: str) -> SelectorEntry:
    """A network that names no access technology has them all."""
    Plmn.parse(text.partition(":")[0])
    return SelectorEntry.from_bytes(SELECTOR.encode([text if ":" in text else f"{text}:all"], b""))


def _networks_field(label: str, read_entry: Callable[[str], object] = Plmn.parse) -> Field:
    def read(text: str) -> tuple[object, ...]:
        if text.lower() == _NO_NETWORKS:
            return ()
        return tuple(dict.fromkeys(read_entry(entry) for entry in re.split(r"[\s,;]+", text)))

    return Field(
        label,
        f"PLMNs such as '234-01 310-410', or '{_NO_NETWORKS}'",
        read,
        lambda plmns: " ".join(map(str, plmns)) or _NO_NETWORKS,
    )


def _read_text(text: str) -> str:
    if printable(text) != text or "\ufffd" in text:
        raise ValueError("unprintable")
    return text


def _read_name(text: str) -> str:
    return _matching(r"\S+")(_read_text(text))


def _read_suci_key(text: str) -> bytes:
    try:
        return read_public_key(text)
    except InputError as error:
        raise FieldError("suci_key", str(error)) from None


def _read_flag(text: str) -> bool | None:
    return _matching("yes|true|1|no|false|0")(text.lower()) in ("yes", "true", "1") or None


def _read_opmode(text: str) -> int:
    mode = parse_hex(text, size=1)[0]
    if mode not in _OPERATION_MODES:
        raise ValueError("no such mode")
    return mode


def _read_smsp(text: str) -> bytes:
    record = parse_hex(text)
    if not _SMSP_SIZE <= len(record) <= 255:
        raise ValueError("not a record")
    return record


def _write_adm(adm: bytes) -> str:
    return adm.decode() if adm.isalnum() else adm.hex()


FIELDS: dict[str, Field] = {
    "iccid": Field("the ICCID", "18 to 20 digits", Iccid.parse, is_number=True),
    "imsi": Field("the IMSI", "6 to 15 digits", Imsi.parse, is_number=True),
    "k": _key_field("K"),
    "op": _key_field("OP"),
    "opc": _key_field("OPc"),
    "algorithm": _word_field("the algorithm", ALGORITHMS, {"mil": "milenage", "xor3g": "xor"}),
    "mcc": Field("the MCC", "3 digits", _matching("[0-9]{3}"), is_number=True),
    "mnc": Field("the MNC", "2 or 3 digits", _matching("[0-9]{2,3}"), is_number=True),
    "mnc_length": Field(
        "the MNC length",
        "2, 3 or auto",
        lambda text: None if text == "auto" else int(_matching("[23]")(text)),
    ),
    "acc": _hex_field("the ACC", 2),
    "opmode": Field(
        "the operation mode",
        "one of " + ", ".join(f"{mode:02X}" for mode in _OPERATION_MODES),
        _read_opmode,
        "{:02x}".format,
        is_number=True,
    ),
    "spn": Field("the SPN", "printable text", _read_text),
    "msisdn": _number_field("the MSISDN"),
    "smsc": _number_field("the SMSC"),
    "smsp": Field("the SMSP", f"a record of at least {_SMSP_SIZE} bytes in hex", _read_smsp, bytes.hex),
    "plmnsel": _networks_field("the PLMN selector"),
    "plmnwact": _networks_field("the user's PLMN list", _read_selector_entry),
    "oplmnwact": _networks_field("the operator's PLMN list", _read_selector_entry),
    "hplmnwact": _networks_field("the home PLMN list", _read_selector_entry),
    "ehplmn": _networks_field("the equivalent home PLMN list"),
    "fplmn": _networks_field("the forbidden PLMN list"),
    "impi": Field("the IMPI", "an identity such as user@ims.example.org", _read_name),
    "impu": Field(
        "the IMPU",
        "URIs such as sip:user@ims.example.org, with spaces between them",
        lambda text: tuple(map(_read_name, text.split())),
        " ".join,
    ),
    "ims_domain": Field("the IMS domain", "a name such as ims.example.org", _read_name),
    "pcscf": Field("the P-CSCF", "a host's name or address", _read_name),
    "adm": Field("the ADM key", "8 ASCII characters or 16 hex digits", parse_adm, _write_adm, True, True),
    "adm_hex": _hex_field("the ADM key in hex", 8, is_secret=True),
    "pin": Field("PIN1", "4 to 8 digits", parse_pin, lambda pin: pin.rstrip(b"\xff").decode(), True, True),
    "algorithm_2g": _word_field("the 2G algorithm", ("milenage", *GSM_ONLY), {"xor": "xor-2g"}),
    "tuak": Field(
        "TUAK's settings",
        "lengths in bits and a count, as in res=64,mac=64,ck=128,iterations=1",
        TuakSettings.parse,
    ),
    "volte": Field("VoLTE", "yes or no", _read_flag),
    "suci_scheme": _word_field(
        "the SUCI's scheme",
        (*SCHEMES, OFF),
        {spelling: word for word, n in SCHEMES.items() for spelling in (f"{n}", f"0{n}", f"profile{word}")},
    ),
    "suci_key": Field("the SUCI key", "hex, or a key's file", _read_suci_key, bytes.hex),
    "suci_key_id": Field(
        "the SUCI key's identifier", "0 to 255", lambda text: parse_integer(text, "", 0, 255)
    ),
    "suci_by": _word_field("what computes the SUCI", (BY_PHONE, BY_CARD), {"me": BY_PHONE, "usim": BY_CARD}),
    "routing_indicator": Field(
        "the routing indicator", "1 to 4 digits", _matching("[0-9]{1,4}"), is_number=True
    ),
}
