"""Where the ME was last registered: EF_LOCI, EF_LOCIGPRS, EF_PSLOCI and EF_EPSLOCI."""

# ruff: noqa: RUF009  (`part` makes a dataclass field, not a default value)

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from usimemu.coding.identities import Guti, Lai, Plmn, Rai, Tai
from usimemu.coding.text import quoted
from usimemu.errors import InputError
from usimemu.files.codec import Decoded, Field
from usimemu.files.codecs.kinds import (
    CODE,
    NETWORK,
    NONE,
    OPTIONAL_HEX,
    Choice,
    Code,
    Identity,
    is_none,
)
from usimemu.files.codecs.layout import Layout, Packed, Part, part, spare_bits

_STATUS_BITS = 0x07
_PROBLEM = attrgetter("problem")


class UpdateStatus(IntEnum):
    UPDATED = 0
    NOT_UPDATED = 1
    PLMN_NOT_ALLOWED = 2
    AREA_NOT_ALLOWED = 3


class EpsUpdateStatus(IntEnum):
    UPDATED = 0
    NOT_UPDATED = 1
    ROAMING_NOT_ALLOWED = 2


class _AreaCode(Code):
    """A LAC or a TAC. Two values are reserved for an area that is not valid (TS 23.003 4.1, 19.4.2.3)."""

    def deleted(self, raw: bytes) -> tuple[bytes, bytes]:
        return b"\xfe".rjust(len(raw), b"\xff"), bytes(len(raw))

    def show(self, raw: bytes) -> str:
        return "deleted" if raw in self.deleted(raw) else super().show(raw)


class _Guti(Identity):
    def write(self, text: str, raw: bytes) -> bytes:
        """One that is deleted already stays, in whichever way it was deleted."""
        return raw if is_none(text) and Guti.from_bytes(raw).is_deleted else super().write(text, raw)


AREA_CODE = _AreaCode()
EPS_STATUS = Choice.of(EpsUpdateStatus, _STATUS_BITS)
_STATUS = Choice.of(UpdateStatus, _STATUS_BITS)


@dataclass(frozen=True)
class Loci(Packed):
    """TS 51.011 10.3.17 and TS 31.102 4.2.17. `time` is the TMSI TIME of early GSM, now RFU."""

    tmsi: bytes = part(4, OPTIONAL_HEX)
    plmn: Plmn = part(3, NETWORK)
    lac: int = part(2, AREA_CODE)
    time: int = part(1, CODE)
    status: int = part(1, _STATUS)
    spare: int = spare_bits(0xFF ^ _STATUS_BITS)

    @property
    def lai(self) -> Lai:
        return Lai(self.plmn, self.lac)


@dataclass(frozen=True)
class PsLoci(Packed):
    """TS 51.011 10.3.33 and TS 31.102 4.2.23."""

    p_tmsi: bytes = part(4, OPTIONAL_HEX)
    signature: bytes = part(3, OPTIONAL_HEX)
    plmn: Plmn = part(3, NETWORK)
    lac: int = part(2, AREA_CODE)
    rac: int = part(1, CODE)
    status: int = part(1, _STATUS)
    spare: int = spare_bits(0xFF ^ _STATUS_BITS)

    @property
    def rai(self) -> Rai:
        return Rai(Lai(self.plmn, self.lac), self.rac)


@dataclass(frozen=True)
class EpsLoci(Packed):
    """TS 31.102 4.2.91."""

    guti: Guti = part(12, _Guti(Guti))
    plmn: Plmn = part(3, NETWORK)
    tac: int = part(2, AREA_CODE)
    status: int = part(1, EPS_STATUS)
    spare: int = spare_bits(0xFF ^ _STATUS_BITS)

    @property
    def tai(self) -> Tai:
        return Tai(self.plmn, self.tac)


class _Place(NamedTuple):
    """What follows the identity. It changes far less often than that does."""

    fields: tuple[Field, ...]
    summary: str
    valid: bool


class LocationLayout(Layout):
    """A layout in which `plmn` and the `codes` after it can also be written as one field, `area`."""

    def __init__(self, parts: list[Part], area: str, *codes: str) -> None:
        super().__init__(*parts)
        self.area = area
        self.codes = codes
        self._identity = parts[0]
        self._place = lru_cache(maxsize=64)(self._decode_place)

    def names(self) -> list[str]:
        return [*self.parts, self.area]

    def fields(self, data: bytes) -> list[Field]:
        fields = super().fields(data)
        if not any(map(_PROBLEM, fields)) or not self._has_no_plmn(data):
            return fields
        if fields[-1].text == "updated" and "deleted" not in (field.text for field in fields):
            return fields  # nobody is registered in a deleted area, so these digits are a fault
        return [f._replace(text=NONE, problem=None) if f.name == "plmn" else f for f in fields]

    def decode(self, data: bytes) -> Decoded:
        if len(data) != self.size:
            return super().decode(data)
        name, size, kind = self._identity
        raw = data[:size]
        identity, place = Field(name, 0, raw, kind.show(raw), kind.problem(raw)), self._place(data[size:])
        return Decoded(data, (identity, *place.fields), f"{name} {identity.text}, {place.summary}")

    def line(self, data: bytes) -> str:
        name, size, kind = self._identity
        raw = data[:size]
        if len(data) == self.size and not kind.problem(raw) and (place := self._place(data[size:])).valid:
            return f"{name} {kind.show(raw)}, {place.summary}"
        return super().line(data)

    def _decode_place(self, tail: bytes) -> _Place:
        data = tail.rjust(self.size, b"\xff")
        _, *fields = self.fields(data)
        plmn, *codes = [field for field in fields if field.name == "plmn" or field.name in self.codes]
        area = "/".join([plmn.text, *[code.raw.hex().upper() for code in codes]])
        if self._is_deleted(data):
            area = "deleted" if plmn.text == NONE else f"deleted ({area})"
        summary = f"{self.area} {area}, status {fields[-1].text}"
        return _Place(tuple(fields), summary, not any(map(_PROBLEM, fields)))

    def write(self, name: str, text: str, data: bytes) -> bytes:
        code = self.codes[0]
        if name in (self.area, code) and is_none(text):
            if self._is_deleted(data):
                return data
            deleted = AREA_CODE.deleted(data[self.spans(len(data))[code]])[0]
            return super().write(code, deleted.hex(), data)
        if name == "plmn" and is_none(text) and self._has_no_plmn(data):
            return data
        if name != self.area:
            return super().write(name, text, data)
        pieces = text.rsplit("/", len(self.codes))
        if len(pieces) <= len(self.codes):
            example = "/".join("1".zfill(2 * self.parts[code].size) for code in self.codes)
            raise InputError(f"{quoted(text)} is not an area; write it like 234-01/{example}, or none")
        for field, piece in zip(("plmn", *self.codes), pieces, strict=True):
            data = self.write(field, piece, data)
        return data

    def _has_no_plmn(self, data: bytes) -> bool:
        """An area with other digits than 0 to 9 is deleted (TS 24.301 9.9.3.32)."""
        return len(data) >= self.size and not Plmn.from_bytes(data[self.spans(len(data))["plmn"]]).is_network

    def _is_deleted(self, data: bytes) -> bool:
        code = data[self.spans(len(data))[self.codes[0]]]
        return self._has_no_plmn(data) or code in AREA_CODE.deleted(code)


LOCI = LocationLayout(Loci.parts(), "lai", "lac")
PSLOCI = LocationLayout(PsLoci.parts(), "rai", "lac", "rac")
EPSLOCI = LocationLayout(EpsLoci.parts(), "tai", "tac")
