"""The value parts of information elements (TS 24.008 10.5, TS 24.301 9.9). pycrate adds tags and lengths."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from usimemu.coding.identities import Guti, Imsi, Plmn, Tai
from usimemu.errors import InputError

Value = bytes | int  # an int is a half octet
Coder = Callable[[Any], Value]

_TIMER_UNITS = (2, 60, 360)  # seconds, by the unit's code (TS 24.008 10.5.7.3)
_MOST_TAIS, _MOST_PLMNS = 16, 15


def bits(text: str) -> bytes:
    """Binary digits, filled up with zeros to whole octets."""
    digits = text.replace(" ", "")
    size = -(-len(digits) // 8)
    return int(digits.ljust(8 * size, "0"), 2).to_bytes(size, "big")


def imsi(identity: Imsi) -> bytes:
    stored = identity.to_bytes()
    return stored[1 : 1 + stored[0]]


def tmsi(identity: bytes) -> bytes:
    return b"\xf4" + identity


def _guti(identity: Guti) -> bytes:
    return identity.to_bytes()[1:]


def _octet(number: int) -> bytes:
    return bytes([number])


def _area(area: Any) -> bytes:
    return bytes(area.to_bytes())


def _tai_list(areas: tuple[Tai, ...]) -> bytes:
    """A partial list of one element for each (TS 24.301 9.9.3.33)."""
    if not 1 <= len(areas) <= _MOST_TAIS:
        raise InputError(f"a TAI list has 1 to {_MOST_TAIS} entries, not {len(areas)}")
    return b"".join(b"\x00" + area.to_bytes() for area in areas)


def _plmn_list(plmns: tuple[Plmn, ...]) -> bytes:
    if len(plmns) > _MOST_PLMNS:
        raise InputError(f"a PLMN list has at most {_MOST_PLMNS} entries, not {len(plmns)}")
    return b"".join(plmn.to_bytes() for plmn in plmns)


def timer(seconds: int) -> bytes:
    for code, unit in enumerate(_TIMER_UNITS):
        if seconds % unit == 0 and seconds // unit < 32:
            return bytes([code << 5 | seconds // unit])
    raise InputError(f"a timer cannot say {seconds} s; it counts up to 31 times 2 s, 1 min or 6 min")


# By the element's name in `Message`. Types and results differ from message to message.
CODERS: dict[str, Coder] = {
    "cause": _octet,
    "imsi": imsi,
    "guti": _guti,
    "m_tmsi": lambda number: tmsi(number.to_bytes(4, "big")),
    "ptmsi": tmsi,
    "tmsi": tmsi,
    "signature": bytes,
    "tmsi_status": lambda _: 0,  # no valid TMSI, the only status that is ever sent
    "ksi": int,
    "tai": _area,
    "lai": _area,
    "rai": _area,
    "tai_list": _tai_list,
    "equivalent_plmns": _plmn_list,
    "csfb_accepted": int,
    "t3346": timer,
    "t3402": timer,
    "t3442": timer,
    "rand": bytes,
    "autn": bytes,
    "res": bytes,
    "auts": bytes,
    "algorithms": _octet,
}

# What a `Message` does not model, and a real message must have.
CLASSMARK_1 = bits("0 10 1 0 011")  # R99, early classmark sending, A5/1, power class 4
CLASSMARK_2 = CLASSMARK_1 + bits("0 0 01 1 000  0 0 0 0 0 0 1 0")  # SS phase 2, SMS, A5/3
MS_NETWORK_CAPABILITY = bits("0 1 1 0 01 0 1  0 010000 0  0 0 0 1 0 1 00")  # GEA3, combined EMM, EPC
# E-GSM in 34 bits: power class 4, A5/1 and A5/3, GPRS multislot class 10, R99, UMTS FDD.
RADIO_ACCESS_CAPABILITY = bits("0001 0100010  100 1 1010000 1 000  1 0 1 01010 0 0000  0 0 1 1 0 0  0")
UE_SECURITY_CAPABILITY = bits("11100000 01100000")  # EEA0 to EEA2, EIA1 and EIA2
NO_DRX = bytes(2)
PERIODIC_TIMER = timer(54 * 60)  # the default of T3312 and T3412
PDN_CONNECTIVITY_REQUEST = bytes.fromhex("02 01 d0 11")  # transaction 1, IPv4, initial request
# Bearer 5, QCI 9, the APN "internet", and an address of RFC 5737.
DEFAULT_BEARER_REQUEST = bytes.fromhex("52 01 c1 0109") + b"\x09\x08internet" + bytes([5, 1, 192, 0, 2, 2])
DEFAULT_BEARER_ACCEPT = bytes.fromhex("52 00 c2")
