"""The areas and temporary identities of 5GS (TS 23.003 2.10 and 19.4.2.3, TS 24.501 9.11.3)."""

from __future__ import annotations

from dataclasses import dataclass

from usimemu.coding.identities import NO_PLMN, Plmn, Tai, _parse_area, _sized

DELETED_TAC_5G = 0xFFFFFE


@dataclass(frozen=True)
class Tai5g(Tai):
    """A 5GS tracking area, written `234-01/000001`. It never equals an EPS one."""

    @classmethod
    def parse(cls, text: str) -> Tai5g:
        return cls.from_bytes(_parse_area(text, "a 5GS TAI", "234-01/000001", 3))

    @classmethod
    def from_bytes(cls, data: bytes) -> Tai5g:
        return cls(Plmn.from_bytes(_sized(data, 6, "a 5GS TAI")[:3]), int.from_bytes(data[3:], "big"))

    def to_bytes(self) -> bytes:
        return self.plmn.to_bytes() + self.tac.to_bytes(3, "big")

    @property
    def is_deleted(self) -> bool:
        return not self.plmn.is_network or self.tac in (DELETED_TAC_5G, 0)

    def __str__(self) -> str:
        return f"{self.plmn}/{self.tac:06X}"


@dataclass(frozen=True)
class Guti5g:
    """A 5G-GUTI, written `246-081/01/0041/66431122`: PLMN, AMF region, AMF set and pointer, 5G-TMSI.

    Its 13 bytes are the 5GS mobile identity from the length on, as EF_5GS3GPPLOCI holds it.
    """

    plmn: Plmn
    region: int
    set_and_pointer: int
    tmsi: int
    header: bytes = b"\x00\x0b\xf2"

    @classmethod
    def parse(cls, text: str) -> Guti5g:
        body = _parse_area(text, "a 5G-GUTI", "246-081/01/0041/66431122", 1, 2, 4)
        return cls.from_bytes(cls.header + body)

    @classmethod
    def from_bytes(cls, data: bytes) -> Guti5g:
        _sized(data, 13, "a 5G-GUTI")
        amf, tmsi = int.from_bytes(data[7:9], "big"), int.from_bytes(data[9:], "big")
        return cls(Plmn.from_bytes(data[3:6]), data[6], amf, tmsi, data[:3])

    def to_bytes(self) -> bytes:
        return self.header + self.plmn.to_bytes() + bytes([self.region]) + self.s_tmsi

    @property
    def s_tmsi(self) -> bytes:
        """The 5G-S-TMSI, by which the ME is paged and asks for service."""
        return self.set_and_pointer.to_bytes(2, "big") + self.tmsi.to_bytes(4, "big")

    @property
    def is_deleted(self) -> bool:
        return self.header != Guti5g.header or self.plmn.is_empty or self.tmsi == 0xFFFFFFFF

    def __str__(self) -> str:
        if self.is_deleted:
            return "none"
        return f"{self.plmn}/{self.region:02X}/{self.set_and_pointer:04X}/{self.tmsi:08X}"


NO_GUTI_5G = Guti5g(NO_PLMN, 0xFF, 0xFFFF, 0xFFFFFFFF, header=b"\xff" * 3)
