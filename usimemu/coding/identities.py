"""The identities of TS 23.003, coded as in TS 24.008 10.5.1 and TS 24.301 9.9.3.

`parse` reads what a person typed and refuses anything invalid. `from_bytes` keeps whatever digits
it finds, and `problem` then says what is wrong: judging a faulty ME depends on that.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from usimemu.coding.bcd import is_decimal, luhn_digit, pack_digits, unpack_digits
from usimemu.coding.text import parse_hex, quoted, spaced
from usimemu.errors import InputError

DELETED_AREA_CODES = (0xFFFE, 0x0000)  # TS 23.003 4.1 and 19.4.2.3
# No standard says which countries use three digits. In these, all or most networks do, by the public table
# of github.com/pbakondy/mcc-mnc-list (April 2023). In India's 405, only half of those in use do.
_THREE_DIGIT_MCCS = {
    *(302, *range(310, 317), 330, 334, 338, 342, 344, 346, 348, 352, 354, 356, 358, 360, 365, 366, 376),
    *(708, 722, 732, 750),
}


@dataclass(frozen=True, order=True)
class Plmn:
    """A network. The MNC is a string, because 01 and 001 are different networks."""

    mcc: str
    mnc: str

    @classmethod
    def parse(cls, text: str) -> Plmn:
        match = re.fullmatch(r"([0-9]{3})[-/ ]?([0-9]{2,3})", text.strip())
        if not match:
            raise InputError(f"{quoted(text)} is not a PLMN; write MCC and MNC as 234-01, 234/01 or 23401")
        return cls(match[1], match[2])

    @classmethod
    @lru_cache(maxsize=256)
    def from_bytes(cls, data: bytes) -> Plmn:
        digits = unpack_digits(_sized(data, 3, "a PLMN"))
        return cls(digits[:3], digits[4:] + digits[3].replace("F", ""))

    def to_bytes(self) -> bytes:
        return pack_digits(self.mcc + (self.mnc[2:] or "F") + self.mnc[:2])

    @property
    def is_empty(self) -> bool:
        return self == NO_PLMN

    @property
    def is_network(self) -> bool:
        return is_decimal(self.mcc + self.mnc)

    @property
    def problem(self) -> str | None:
        if self.is_empty or self.is_network:
            return None
        return f"{spaced(self.to_bytes())} is not a PLMN: its digits must be 0 to 9"

    def __str__(self) -> str:
        return "none" if self.is_empty else f"{self.mcc}-{self.mnc}"


NO_PLMN = Plmn("FFF", "FF")


@dataclass(frozen=True)
class Lai:
    """A location area, written `234-01/0001` with the code in hex."""

    plmn: Plmn
    lac: int

    @classmethod
    def parse(cls, text: str) -> Lai:
        return cls.from_bytes(_parse_area(text, "a LAI", "234-01/0001", 2))

    @classmethod
    def from_bytes(cls, data: bytes) -> Lai:
        return cls(Plmn.from_bytes(_sized(data, 5, "a LAI")[:3]), int.from_bytes(data[3:], "big"))

    def to_bytes(self) -> bytes:
        return self.plmn.to_bytes() + self.lac.to_bytes(2, "big")

    @property
    def is_deleted(self) -> bool:
        return not self.plmn.is_network or self.lac in DELETED_AREA_CODES

    def __str__(self) -> str:
        return f"{self.plmn}/{self.lac:04X}"


@dataclass(frozen=True)
class Rai:
    """A routing area, written `234-01/0001/05`."""

    lai: Lai
    rac: int

    @classmethod
    def parse(cls, text: str) -> Rai:
        return cls.from_bytes(_parse_area(text, "a RAI", "234-01/0001/05", 2, 1))

    @classmethod
    def from_bytes(cls, data: bytes) -> Rai:
        return cls(Lai.from_bytes(_sized(data, 6, "a RAI")[:5]), data[5])

    def to_bytes(self) -> bytes:
        return self.lai.to_bytes() + bytes([self.rac])

    @property
    def plmn(self) -> Plmn:
        return self.lai.plmn

    @property
    def is_deleted(self) -> bool:
        return self.lai.is_deleted

    def __str__(self) -> str:
        return f"{self.lai}/{self.rac:02X}"


@dataclass(frozen=True)
class Tai:
    """An EPS tracking area, written `234-01/0001`."""

    plmn: Plmn
    tac: int

    @classmethod
    def parse(cls, text: str) -> Tai:
        return cls.from_bytes(_parse_area(text, "a TAI", "234-01/0001", 2))

    @classmethod
    def from_bytes(cls, data: bytes) -> Tai:
        return cls(Plmn.from_bytes(_sized(data, 5, "a TAI")[:3]), int.from_bytes(data[3:], "big"))

    def to_bytes(self) -> bytes:
        return self.plmn.to_bytes() + self.tac.to_bytes(2, "big")

    @property
    def is_deleted(self) -> bool:
        return not self.plmn.is_network or self.tac in DELETED_AREA_CODES

    def __str__(self) -> str:
        return f"{self.plmn}/{self.tac:04X}"


@dataclass(frozen=True)
class Guti:
    """A GUTI, written `246-081/0001/02/66431122`: PLMN, MME group, MME code and M-TMSI.

    Its 12 bytes are the EPS mobile identity from the length on, as EF_EPSLOCI holds it.
    """

    plmn: Plmn
    mme_group: int
    mme_code: int
    m_tmsi: int
    header: bytes = b"\x0b\xf6"

    @classmethod
    def parse(cls, text: str) -> Guti:
        return cls.from_bytes(cls.header + _parse_area(text, "a GUTI", "234-01/0001/02/66431122", 2, 1, 4))

    @classmethod
    def from_bytes(cls, data: bytes) -> Guti:
        _sized(data, 12, "a GUTI")
        group, m_tmsi = int.from_bytes(data[5:7], "big"), int.from_bytes(data[8:], "big")
        return cls(Plmn.from_bytes(data[2:5]), group, data[7], m_tmsi, data[:2])

    def to_bytes(self) -> bytes:
        codes = self.mme_group.to_bytes(2, "big") + bytes([self.mme_code]) + self.m_tmsi.to_bytes(4, "big")
        return self.header + self.plmn.to_bytes() + codes

    @property
    def is_deleted(self) -> bool:
        """No standard says how a deleted GUTI is stored, so all that is no GUTI counts as deleted."""
        return self.header != Guti.header or self.plmn.is_empty or self.m_tmsi == 0xFFFFFFFF

    @property
    def problem(self) -> str | None:
        if self.header not in (Guti.header, b"\xff\xff") and self.header[0] != 0:
            return f"a GUTI starts with 0B F6, not {spaced(self.header)}"
        return self.plmn.problem

    def __str__(self) -> str:
        if self.is_deleted:
            return "none"
        return f"{self.plmn}/{self.mme_group:04X}/{self.mme_code:02X}/{self.m_tmsi:08X}"


NO_GUTI = Guti(NO_PLMN, 0xFFFF, 0xFF, 0xFFFFFFFF, header=b"\xff\xff")


@dataclass(frozen=True)
class Imsi:
    """A subscriber identity. Its bytes are the nine of EF_IMSI (TS 31.102 4.2.2)."""

    digits: str

    @classmethod
    def parse(cls, text: str) -> Imsi:
        imsi = cls(re.sub(r"[\s-]", "", text))
        if imsi.problem:
            raise InputError(f"{quoted(text)} is not an IMSI: expected 6 to 15 decimal digits")
        return imsi

    @classmethod
    def from_bytes(cls, data: bytes) -> Imsi:
        length = data[0] if data else 0
        return cls(unpack_digits(data[1 : 1 + min(length, 8)])[1:].rstrip("F"))

    def to_bytes(self) -> bytes:
        packed = pack_digits(("9" if len(self.digits) % 2 else "1") + self.digits)
        return (bytes([len(packed)]) + packed).ljust(9, b"\xff")

    def home(self, mnc_length: int) -> Plmn:
        """The home network. Only EF_AD knows how long the MNC is."""
        return Plmn(self.digits[:3], self.digits[3 : 3 + mnc_length])

    @property
    def usual_mnc_length(self) -> int:
        """A guess from the country, for when nobody says."""
        return 3 if int(self.digits[:3]) in _THREE_DIGIT_MCCS else 2

    @property
    def problem(self) -> str | None:
        if is_decimal(self.digits) and 6 <= len(self.digits) <= 15:
            return None
        return f"an IMSI has 6 to 15 decimal digits, not '{self.digits}'"

    def __str__(self) -> str:
        return self.digits


@dataclass(frozen=True)
class Iccid:
    """A card's number. Its bytes are the ten of EF_ICCID (TS 102 221 13.2)."""

    digits: str

    @classmethod
    def parse(cls, text: str) -> Iccid:
        iccid = cls(re.sub(r"[\s-]", "", text).rstrip("Ff"))
        if iccid.problem:
            raise InputError(f"{quoted(text)} is not an ICCID: expected 18 to 20 decimal digits")
        return iccid

    @classmethod
    def from_bytes(cls, data: bytes) -> Iccid:
        return cls(unpack_digits(data).rstrip("F"))

    def to_bytes(self) -> bytes:
        return pack_digits(self.digits, 10)

    @property
    def has_check_digit(self) -> bool:
        """Whether the last digit is the Luhn digit. Many real cards have none, so that is no fault."""
        return is_decimal(self.digits) and luhn_digit(self.digits[:-1]) == self.digits[-1]

    @property
    def problem(self) -> str | None:
        if is_decimal(self.digits) and 18 <= len(self.digits) <= 20:
            return None
        return f"an ICCID has 18 to 20 decimal digits, not '{self.digits}'"

    def __str__(self) -> str:
        return self.digits


def _sized(data: bytes, size: int, what: str) -> bytes:
    if len(data) != size:
        raise InputError(f"{what} has {size} bytes, not {len(data)}")
    return data


def _parse_area(text: str, what: str, example: str, *sizes: int) -> bytes:
    """The bytes of a PLMN and the hex codes that follow it."""
    plmn, *codes = text.strip().rsplit("/", len(sizes))
    try:
        parts = [parse_hex(code, size=size) for code, size in zip(codes, sizes, strict=True)]
        return Plmn.parse(plmn).to_bytes() + b"".join(parts)
    except ValueError:
        raise InputError(f"{quoted(text)} is not {what}; write it like {example}") from None
