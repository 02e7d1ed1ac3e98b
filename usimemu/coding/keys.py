"""PINs, unblock codes and ADM keys: their references (TS 102 221 9.5.1) and their eight bytes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from usimemu.coding.bcd import is_decimal
from usimemu.coding.text import bare_hex, quoted
from usimemu.errors import InputError

PIN1 = 0x01
PIN2 = 0x81
UNIVERSAL_PIN = 0x11
ADM1 = 0x0A

_NAMES = {PIN1: "PIN1", PIN2: "PIN2", UNIVERSAL_PIN: "UPIN"}
_NAMES |= {ADM1 + n: f"ADM{1 + n}" for n in range(5)} | {0x8A + n: f"ADM{6 + n}" for n in range(5)}
_REFERENCES = {name: key for key, name in _NAMES.items()} | {"CHV1": PIN1, "CHV2": PIN2}


@dataclass(frozen=True)
class Pin:
    """A PIN or an ADM key with its counter, and its unblock code if it has one."""

    value: bytes = field(repr=False)
    enabled: bool = True
    tries: int = 3
    max_tries: int = 3
    puk: bytes | None = field(default=None, repr=False)
    puk_tries: int = 10
    max_puk_tries: int = 10
    replaced: bool = False  # while it is disabled, the universal PIN stands in for it


def key_name(reference: int) -> str:
    return _NAMES.get(reference, f"KEY{reference:02X}")


def parse_key_name(text: str) -> int:
    name = text.strip().upper()
    if re.fullmatch("KEY[0-9A-F]{2}", name):
        return int(name[3:], 16)
    if name not in _REFERENCES:
        raise InputError(f"{quoted(text)} names no key; expected PIN1, PIN2, UPIN, ADM1 to ADM10, or KEYxx")
    return _REFERENCES[name]


def is_adm(reference: int) -> bool:
    return 0x0A <= reference & 0x7F <= 0x0E


def application_pin(references: Iterable[int]) -> int:
    """The first of these keys that is an application's PIN: PIN1, but on some cards 02 to 08."""
    return next((key for key in references if PIN1 <= key <= 0x08), PIN1)


def is_local_pin(reference: int) -> bool:
    return PIN2 <= reference <= 0x88


def parse_pin(text: str, what: str = "a PIN") -> bytes:
    if not is_decimal(text) or not 4 <= len(text) <= 8:
        raise InputError(f"{what} has 4 to 8 decimal digits; the {len(text)} characters given are not that")
    return text.encode().ljust(8, b"\xff")


def parse_puk(text: str, what: str = "a PUK") -> bytes:
    if not is_decimal(text) or len(text) != 8:
        raise InputError(f"{what} has 8 decimal digits; the {len(text)} characters given are not that")
    return text.encode()


def parse_adm(text: str, what: str = "an ADM key") -> bytes:
    """Eight characters are sent as ASCII and 16 hex digits as they are.

    Nothing is padded: a key that lost a leading zero would cost one of the card's three tries.
    """
    if re.fullmatch("[!-~]{8}", text):
        return text.encode()
    if re.fullmatch("[0-9a-f]{16}", bare_hex(text)):
        return bytes.fromhex(bare_hex(text))
    raise InputError(
        f"{what} is 8 ASCII characters or 16 hex digits, and the {len(text)} characters given are neither; "
        "check for a lost leading zero"
    )
