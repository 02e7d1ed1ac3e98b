"""What a UICC says of a file when it is selected: the FCP of TS 102 221 11.1.1.3."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from usimemu.coding.access import AccessRule
from usimemu.coding.keys import UNIVERSAL_PIN
from usimemu.coding.tlv import encode_tlv, iter_tlv, tlv_values
from usimemu.errors import InputError

REFERENCED, COMPACT, EXPANDED = 0x8B, 0x8C, 0xAB  # the tags of the security attributes


class Structure(Enum):
    DIRECTORY = "directory"
    TRANSPARENT = "transparent"
    LINEAR = "linear"
    CYCLIC = "cyclic"
    BER_TLV = "ber-tlv"

    @property
    def has_records(self) -> bool:
        return self in (Structure.LINEAR, Structure.CYCLIC)


# The file descriptor byte of table 11.5, without its "shareable" bit.
_DESCRIPTORS = {
    Structure.DIRECTORY: 0x38,
    Structure.TRANSPARENT: 0x01,
    Structure.LINEAR: 0x02,
    Structure.CYCLIC: 0x06,
    Structure.BER_TLV: 0x39,
}
_STRUCTURES = {descriptor: structure for structure, descriptor in _DESCRIPTORS.items()}
# Clock stop allowed, supply voltage classes A, B and C; phones refuse a card that wants 5 V alone.
_MF_CHARACTERISTICS = encode_tlv(0x80, b"\x71") + encode_tlv(0x87, b"\x01")


@dataclass(frozen=True)
class FileHeader:
    """The description of a file or a directory."""

    structure: Structure
    fid: int | None = None  # an application need have none
    size: int = 0  # of a BER-TLV file, the most that it may hold
    record_length: int = 0
    sfi: int | None = None
    active: bool = True
    usable_when_deactivated: bool = False
    aid: bytes = b""
    security: bytes = b""  # the security attributes object, with its tag
    keys: tuple[tuple[int, bool], ...] = ()  # of a directory: each key reference, and whether it is enabled
    uses_universal_pin: bool = False  # in place of the application's PIN, which is disabled

    @classmethod
    @lru_cache(maxsize=512)
    def from_bytes(cls, data: bytes) -> FileHeader:
        template = tlv_values(data).get(0x62)
        if template is None:
            raise InputError("the file's header has no FCP template (tag 62)")
        values = tlv_values(template)
        descriptor = values.get(0x82, b"\x00")[:1] or b"\x00"
        kind = descriptor[0] & 0x3F
        structure = _STRUCTURES.get(kind) or _STRUCTURES.get(kind & ~0x08)  # 08 marks an internal EF
        if structure is None:
            raise InputError(f"the FCP has no known file descriptor (found {descriptor.hex()})")
        fid = int.from_bytes(values[0x83], "big") if len(values.get(0x83, b"")) == 2 else None
        proprietary = _lenient_values(values.get(0xA5, b""))
        size = int.from_bytes(values.get(0x80, b""), "big")
        record_length = 0
        if structure.has_records:
            record_length = int.from_bytes(values[0x82][2:4], "big")
            size = record_length * int.from_bytes(values[0x82][4:5], "big")
        elif structure is Structure.BER_TLV:
            free, most = (int.from_bytes(proprietary.get(tag, b""), "big") for tag in (0x83, 0x86))
            size = most or size + free
        life_cycle = values.get(0x8A) or b"\x05"
        return cls(
            structure,
            fid,
            size,
            record_length,
            sfi=None if structure is Structure.DIRECTORY else _short_identifier(values.get(0x88), fid),
            active=life_cycle[0] & 0xFD != 0x04,
            usable_when_deactivated=bool((proprietary.get(0xC0) or b"\x00")[0] & 0x40),
            aid=values.get(0x84, b""),
            security=b"".join(
                encode_tlv(t, values[t]) for t in (REFERENCED, COMPACT, EXPANDED) if t in values
            ),
            keys=_key_states(values.get(0xC6, b"")),
            uses_universal_pin=_key_reference(UNIVERSAL_PIN, True) in values.get(0xC6, b""),
        )

    def to_bytes(self, used: int = 0) -> bytes:
        """The FCP. `used` is the number of bytes that a BER-TLV file holds."""
        directory = self.structure is Structure.DIRECTORY
        descriptor = bytes([0x40 | _DESCRIPTORS[self.structure], 0x21])
        if self.structure.has_records:
            descriptor += self.record_length.to_bytes(2, "big") + bytes([self.records])
        proprietary = _MF_CHARACTERISTICS if self.fid == 0x3F00 else b""
        size = self.size
        if self.structure is Structure.BER_TLV:
            size = used
            proprietary = encode_tlv(0x83, (self.size - used).to_bytes(2, "big")) + encode_tlv(0x84, b"\x01")
        if self.usable_when_deactivated:
            proprietary += encode_tlv(0xC0, b"\x40")
        objects = [
            encode_tlv(0x82, descriptor),
            encode_tlv(0x83, self.fid.to_bytes(2, "big")) if self.fid is not None else b"",
            encode_tlv(0x84, self.aid) if self.aid else b"",
            encode_tlv(0xA5, proprietary) if proprietary else b"",
            encode_tlv(0x8A, b"\x05" if self.active else b"\x04"),
            self.security,
        ]
        if directory:
            references = b"".join(_key_reference(key, self.uses_universal_pin) for key, _ in self.keys)
            objects.append(encode_tlv(0xC6, encode_tlv(0x90, _enabled_bits(self.keys)) + references))
        else:
            objects.append(encode_tlv(0x80, size.to_bytes(2, "big")))
            objects.append(encode_tlv(0x88, bytes([self.sfi << 3]) if self.sfi else b""))
        return encode_tlv(0x62, b"".join(objects))

    def refresh(self, recorded: bytes, used: int | None = None) -> bytes:
        """A real card's FCP, with the life cycle, the PIN status and the space used brought up to date."""
        was = FileHeader.from_bytes(recorded)
        template = next(item for item in iter_tlv(recorded) if item.tag == 0x62)
        fcp = bytearray(recorded)
        for item in iter_tlv(template.value):
            start = template.value_start + item.value_start
            if item.tag == 0x8A and item.value and was.active != self.active:
                fcp[start] = 0x05 if self.active else 0x04
            elif item.tag == 0xC6 and was.keys != self.keys and item.value[:2] == b"\x90\x01":
                fcp[start + 2 : start + 3] = _enabled_bits(self.keys)[:1]
            elif used is None or self.structure is not Structure.BER_TLV:
                continue
            elif item.tag == 0x80 and len(item.value) == 2:
                fcp[start : start + 2] = used.to_bytes(2, "big")
            elif item.tag == 0xA5 and _lenient_values(item.value):
                if int.from_bytes(tlv_values(template.value).get(0x80, b""), "big") == used:
                    continue
                for free in iter_tlv(item.value):
                    if free.tag == 0x83 and len(free.value) == 2:
                        fcp[start + free.value_start : start + free.end] = (self.size - used).to_bytes(
                            2, "big"
                        )
        uses = (_key_reference(UNIVERSAL_PIN, header.uses_universal_pin) for header in (was, self))
        return bytes(fcp).replace(next(uses), next(uses))

    @property
    def is_applet(self) -> bool:
        """An application that can be selected, but has no FCP and no files."""
        return bool(self.aid) and self.fid is None and not self.security

    @property
    def records(self) -> int:
        return self.size // self.record_length if self.record_length else 0

    def split(self, contents: bytes) -> list[bytes]:
        """The records in `contents`; for a file without records, the contents whole."""
        return split_records(contents, self.record_length)

    @property
    def rule(self) -> AccessRule | None:
        """The access rule, where the header itself spells it out."""
        values = _attributes(self.security)
        if COMPACT in values:
            return AccessRule.from_compact(values[COMPACT])
        return AccessRule.from_bytes(values[EXPANDED]) if EXPANDED in values else None

    @property
    def rule_reference(self) -> tuple[int, int] | None:
        """The identifier of the EF_ARR that holds the access rule, and its record (9.2.7)."""
        value = _attributes(self.security).get(REFERENCED, b"")
        if len(value) < 3:
            return None
        # Of several security environments, 01 is the one in which the application's own PIN counts.
        by_environment = dict(zip(value[2::2], value[3::2], strict=False))
        record = value[2] if len(value) == 3 else by_environment.get(0x01, value[3])
        return int.from_bytes(value[:2], "big"), record


_attributes = lru_cache(maxsize=256)(tlv_values)  # the files of a card share a few


def split_records(contents: bytes, record_length: int) -> list[bytes]:
    if not record_length:
        return [contents]
    return [contents[start : start + record_length] for start in range(0, len(contents), record_length)]


def _lenient_values(data: bytes) -> dict[int, bytes]:
    """Vendors put what they like into the proprietary template."""
    try:
        return tlv_values(data)
    except InputError:
        return {}


def _short_identifier(value: bytes | None, fid: int | None) -> int | None:
    """Without tag 88 the SFI is the low five bits of the identifier (8.4.3)."""
    sfi = (fid or 0) & 0x1F if value is None else value[0] >> 3 if value else 0
    return sfi if 1 <= sfi <= 30 else None


def _key_reference(key: int, used: bool) -> bytes:
    """The universal PIN needs a usage qualifier (9.5.2): 08 if it replaces another, else 00."""
    qualifier = encode_tlv(0x95, b"\x08" if used else b"\x00") if key == UNIVERSAL_PIN else b""
    return qualifier + encode_tlv(0x83, bytes([key]))


def _key_states(template: bytes) -> tuple[tuple[int, bool], ...]:
    items = list(iter_tlv(template))
    bits = "".join(f"{byte:08b}" for item in items if item.tag == 0x90 for byte in item.value)
    references = [item.value[0] for item in items if item.tag == 0x83 and item.value]
    return tuple((key, bit == "1") for key, bit in zip(references, bits, strict=False))


def _enabled_bits(keys: tuple[tuple[int, bool], ...]) -> bytes:
    size = max(1, (len(keys) + 7) // 8)
    return sum(enabled << 8 * size - 1 - n for n, (_, enabled) in enumerate(keys)).to_bytes(size, "big")
