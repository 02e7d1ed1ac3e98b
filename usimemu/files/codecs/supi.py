"""EF_SUPI_NAI (TS 31.102 4.4.11.10): a subscriber identity that is no IMSI."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from usimemu.coding.text import printable, quoted
from usimemu.coding.tlv import encode_tlv, iter_tlv
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Decoded, Field, Typed, named, single
from usimemu.files.codecs.directory import unreadable
from usimemu.files.codecs.kinds import NONE, blank, filled, is_blank, is_none, unknown_field
from usimemu.files.codecs.layout import EMPTY
from usimemu.files.codecs.or_hex import or_hex

NSI, GLI, GCI = 1, 2, 3  # the SUPI types of TS 23.003 2.2B; their tags are 80, 81 and 82
_TYPES = {"nsi": NSI, "gli": GLI, "gci": GCI}
_BEFORE_FIRST_TAG = 0x7F


@dataclass(frozen=True)
class SupiNai:
    """Written `user@realm`, after `gli:` or `gci:` unless it is a network specific identifier."""

    supi_type: int
    user: str
    realm: str

    @classmethod
    def parse(cls, text: str) -> SupiNai:
        prefix, _, rest = text.partition(":")
        return cls._of(_TYPES[prefix.lower()], rest) if prefix.lower() in _TYPES else cls._of(NSI, text)

    @classmethod
    def from_bytes(cls, data: bytes) -> SupiNai:
        item = next(iter_tlv(data), None)
        if item is None or item.tag - _BEFORE_FIRST_TAG not in _TYPES.values():
            raise InputError("there is no NAI with the tag 80, 81 or 82")
        return cls._of(item.tag - _BEFORE_FIRST_TAG, item.value.decode(errors="replace"))

    @classmethod
    def _of(cls, supi_type: int, nai: str) -> SupiNai:
        user, at, realm = nai.rpartition("@")
        if not (at and realm) or printable(nai) != nai or "\ufffd" in nai:
            raise InputError(f"{quoted(nai)} is not a NAI; expected user@realm")
        return cls(supi_type, user, realm)

    def to_bytes(self) -> bytes:
        return encode_tlv(_BEFORE_FIRST_TAG + self.supi_type, self.nai.encode())

    @property
    def nai(self) -> str:
        return f"{self.user}@{self.realm}"

    def __str__(self) -> str:
        return {GLI: "gli:", GCI: "gci:"}.get(self.supi_type, "") + self.nai


class _SupiCodec(Codec):
    def decode(self, data: bytes) -> Decoded:
        if is_blank(data):
            return Decoded(data, (Field("nai", 0, data, NONE),), EMPTY)
        try:
            text, item = str(SupiNai.from_bytes(data)), next(iter_tlv(data))
        except InputError as error:
            return unreadable(data, error)
        return Decoded(data, (Field("nai", 0, data[: item.end], text),), text)

    def encode(self, value: Typed, current: bytes) -> bytes:
        for name, item in (named(value) if isinstance(value, Mapping) else {"nai": value}).items():
            if name != "nai":
                raise unknown_field(name, ["nai"])
            text = single(item).removeprefix("nai=")
            if is_none(text):
                current = blank(current)
            elif str(supi := SupiNai.parse(text)) != self.decode(current).summary:
                current = filled(supi.to_bytes(), current)
        return current


SUPI_NAI = or_hex(_SupiCodec())
