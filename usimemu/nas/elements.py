"""The value parts of information elements (TS 24.008 10.5, TS 24.301 9.9, TS 24.501 9.11)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from usimemu.coding.bcd import pack_digits, unpack_digits
from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.coding.suci import Suci
from usimemu.errors import InputError
from usimemu.nas.eap import Eap
from usimemu.nas.messages import DEACTIVATED, IdentityType, Layer, Message, TmsiStatus

# Seconds, by the unit's code (TS 24.008 10.5.7.3 and 10.5.7.4a). The first kind reads other codes as minutes.
_TIMER_UNITS = (2, 60, 360, 60, 60, 60, 60)
_TIMER_3_UNITS = (600, 3600, 36000, 2, 30, 60, 320 * 3600)
_MOST_TAIS, _MOST_PLMNS = 16, 15


class Coding(NamedTuple):
    """`read` gives None where the bytes hold something else, such as another type of identity."""

    write: Callable[[Any], bytes]
    read: Callable[[bytes], Any]


def bits(text: str) -> bytes:
    """Binary digits, filled up with zeros to whole octets."""
    digits = text.replace(" ", "")
    size = -(-len(digits) // 8)
    return int(digits.ljust(8 * size, "0"), 2).to_bytes(size, "big")


def first_octet(data: bytes) -> int:
    if not data:
        raise InputError("it is empty")
    return data[0]


def _number(mask: int) -> Coding:
    return Coding(lambda number: bytes([number]), lambda data: first_octet(data) & mask)


def _identity(kind: int, write: Callable[[Any], bytes], read: Callable[[bytes], Any]) -> Coding:
    return Coding(write, lambda data: read(data) if first_octet(data) & 7 == kind else None)


def _digits(kind: int, make: Callable[[str], object] = str) -> Coding:
    return _identity(
        kind,
        lambda digits: pack_digits(f"{len(str(digits)) % 2 << 3 | kind:X}{digits}"),
        lambda data: make(unpack_digits(data)[1:].rstrip("F")),
    )


def _temporary(size: int) -> Coding:
    def read(data: bytes) -> bytes:
        if len(data) != 1 + size:
            raise InputError(f"it has {len(data) - 1} bytes, not {size}")
        return data[1:]

    return _identity(4, lambda identity: b"\xf4" + identity, read)


def _guti(kind: type[Guti] | type[Guti5g]) -> Coding:
    header = kind.header
    return _identity(
        header[-1] & 7,
        lambda guti: bytes(guti.to_bytes()[len(header) - 1 :]),
        lambda data: kind.from_bytes(header + data[1:]),
    )


def _area(kind: type[Lai] | type[Rai] | type[Tai]) -> Coding:
    return Coding(lambda area: bytes(area.to_bytes()), kind.from_bytes)


def _tai_list(kind: type[Tai], size: int) -> Coding:
    """TS 24.301 9.9.3.33 and TS 24.501 9.11.3.9. Each area is written as a partial list of its own."""

    def write(areas: tuple[Tai, ...]) -> bytes:
        if not 1 <= len(areas) <= _MOST_TAIS:
            raise InputError(f"a TAI list has 1 to {_MOST_TAIS} entries, not {len(areas)}")
        return b"".join(b"\x00" + area.to_bytes() for area in areas)

    def read(data: bytes) -> Iterator[Tai]:
        while data:
            form, more = data[0] >> 5 & 3, min(data[0] & 0x1F, _MOST_TAIS - 1)
            first, data = kind.from_bytes(data[1 : 4 + size]), data[4 + size :]
            yield first
            if form == 1:
                yield from (kind(first.plmn, (first.tac + n + 1) % 256**size) for n in range(more))
                continue
            shared, step = (b"", 3 + size) if form else (first.plmn.to_bytes(), size)
            yield from (kind.from_bytes(shared + data[n * step : (n + 1) * step]) for n in range(more))
            data = data[more * step :]

    return Coding(write, lambda data: tuple(read(data)))


def _plmn_list(plmns: tuple[Plmn, ...]) -> bytes:
    if len(plmns) > _MOST_PLMNS:
        raise InputError(f"a PLMN list has at most {_MOST_PLMNS} entries, not {len(plmns)}")
    return b"".join(plmn.to_bytes() for plmn in plmns)


def _timer(units: tuple[int, ...]) -> Coding:
    def write(seconds: int) -> bytes:
        if seconds == DEACTIVATED:
            return bytes([len(units) << 5])
        for unit in sorted(units):
            if seconds % unit == 0 and seconds // unit < 32:
                return bytes([units.index(unit) << 5 | seconds // unit])
        steps = ", ".join(map(str, sorted(set(units))))
        raise InputError(f"a timer cannot say {seconds} s; it counts up to 31 times one of {steps} s")

    def read(data: bytes) -> int:
        unit, number = divmod(first_octet(data), 32)
        return units[unit] * number if unit < len(units) else DEACTIVATED

    return Coding(write, read)


def _identity_type(*kinds: IdentityType) -> Coding:
    codes = dict(enumerate(kinds, 1))

    def write(kind: IdentityType) -> bytes:
        if kind not in kinds:
            raise InputError(f"it cannot ask for the identity '{kind.value}'")
        return bytes([kinds.index(kind) + 1])

    return Coding(write, lambda data: codes.get(data[0] & 7, IdentityType.OTHER))


IMSI, TMSI, TIMER = _digits(1, Imsi), _temporary(4), _timer(_TIMER_UNITS)
_TIMER_3, _BYTES, _OCTET = _timer(_TIMER_3_UNITS), Coding(bytes, bytes), _number(0xFF)
_FOURTH_BIT = Coding(lambda is_set: bytes([8 * is_set]), lambda data: bool(data[0] & 8) or None)
_ID = IdentityType

# By the element's name in `Message`. Types and results differ from message to message.
_CODINGS: dict[str, Coding] = {
    "switch_off": _FOURTH_BIT._replace(read=lambda data: bool(data[0] & 8)),
    "active": _FOURTH_BIT,
    "mapped": _FOURTH_BIT,
    "cause": _OCTET,
    "identity_type": _identity_type(_ID.IMSI, _ID.IMEI, _ID.IMEISV, _ID.TMSI),
    "imsi": IMSI,
    "imei": _digits(2),
    "imeisv": _digits(3),
    "guti": _guti(Guti),
    "m_tmsi": _identity(
        4,
        lambda number: TMSI.write(number.to_bytes(4, "big")),
        lambda data: int.from_bytes(TMSI.read(data), "big"),
    ),
    "ptmsi": TMSI,
    "tmsi": TMSI,
    "signature": _BYTES,
    "tmsi_status": Coding(lambda _: b"\x00", lambda data: None if data[0] & 1 else TmsiStatus.NO_VALID_TMSI),
    "ksi": _number(7),
    "tai": _area(Tai),
    "lai": _area(Lai),
    "rai": _area(Rai),
    "tai_list": _tai_list(Tai, 2),
    "equivalent_plmns": Coding(
        _plmn_list, lambda data: tuple(Plmn.from_bytes(data[at : at + 3]) for at in range(0, len(data), 3))
    ),
    "csfb_accepted": Coding(lambda accepted: bytes([accepted]), lambda data: data[0] & 7 == 1),
    **dict.fromkeys(("t3324", "t3346", "t3402", "t3412", "t3442"), TIMER),
    "t3412_extended": _TIMER_3,
    "edrx": _OCTET,
    **dict.fromkeys(("rand", "autn", "res", "auts", "abba"), _BYTES),
    **dict.fromkeys(("capabilities", "ms_capabilities", "container"), _BYTES),
    "algorithms": _OCTET,
}
_CODINGS_5G = _CODINGS | {
    "identity_type": _identity_type(_ID.SUCI, _ID.GUTI, _ID.IMEI, _ID.TMSI, _ID.IMEISV),
    "suci": _identity(1, Suci.to_bytes, Suci.from_bytes),
    "guti": _guti(Guti5g),
    "imei": _digits(3),
    "s_tmsi": _temporary(6),
    "imeisv": _digits(5),
    "tai": _area(Tai5g),
    "tai_list": _tai_list(Tai5g, 3),
    "t3324": _TIMER_3,
    "t3412": _TIMER_3,
    "eap": Coding(lambda packet: bytes(packet.data), Eap),
}
FLAGS = ("switch_off", "active", "mapped")  # each shares its half octet with another element


def coding_of(layer: Layer, element: str, place: str) -> Coding:
    if element == "imei" and place == "EPSID":  # TS 24.301 9.9.3.12 numbers it as 5GS does
        return _CODINGS_5G[element]
    return (_CODINGS_5G if layer is Layer.FGMM else _CODINGS)[element]


def replayed_capabilities(request: Message) -> bytes:
    """The UE security capability that repeats what an EMM request said (TS 24.301 9.9.3.36)."""
    own = request.capabilities or UE_SECURITY_CAPABILITY
    umts = own[2:3] + bytes(octet & 0x7F for octet in own[3:4])
    if not request.ms_capabilities:
        return own[:2] + (umts.ljust(2, b"\x00") if umts else b"")
    first, second = request.ms_capabilities.ljust(2, b"\x00")[:2]  # GEA1, then GEA2 to GEA7
    return own[:2] + umts.ljust(2, b"\x00") + bytes([first >> 7 << 6 | second >> 1 & 0x3F])


# What a real message must have, and a `Message` need not say.
CLASSMARK_1 = bits("0 10 1 0 011")  # R99, early classmark sending, A5/1, power class 4
CLASSMARK_2 = CLASSMARK_1 + bits("0 0 01 1 000  0 0 0 0 0 0 1 0")  # SS phase 2, SMS, A5/3
MS_NETWORK_CAPABILITY = bits("0 1 1 0 01 0 1  0 010000 0  0 0 0 1 0 1 00")  # GEA3, combined EMM, EPC
# E-GSM in 34 bits: power class 4, A5/1 and A5/3, GPRS multislot class 10, R99, UMTS FDD.
RADIO_ACCESS_CAPABILITY = bits("0001 0100010  100 1 1010000 1 000  1 0 1 01010 0 0000  0 0 1 1 0 0  0")
UE_SECURITY_CAPABILITY = bits("11110000 01110000")  # ciphering 0 to 3, integrity 1 to 3
NO_DRX = bytes(2)
PERIODIC_TIMER = TIMER.write(54 * 60)  # the default of T3312 and T3412
PDN_CONNECTIVITY_REQUEST = bytes.fromhex("02 01 d0 11")  # transaction 1, IPv4, initial request
# Bearer 5, QCI 9, the APN "internet", and an address of RFC 5737.
DEFAULT_BEARER_REQUEST = bytes.fromhex("52 01 c1 0109") + b"\x09\x08internet" + bytes([5, 1, 192, 0, 2, 2])
DEFAULT_BEARER_ACCEPT = bytes.fromhex("52 00 c2")
