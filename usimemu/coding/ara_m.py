"""The rules of an ARA-M applet (GlobalPlatform's Secure Element Access Control, with Android's additions)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from usimemu.coding.path import FilePath
from usimemu.coding.tlv import encode_tlv, iter_tlv, tlv_values
from usimemu.errors import InputError

ARA_M = FilePath(bytes.fromhex("A00000015141434C00"))
RULES_FILE = ARA_M.child(0x4F00)  # a virtual card keeps the rules here; a real applet has no file
ALL, SPECIFIC, NEXT, REFRESH_TAG, CONFIG = 0xFF40, 0xFF50, 0xFF60, 0xDF20, 0xDF21  # P1 and P2 of GET DATA
STORE, DELETE, REFRESH, LOCK = 0xF0, 0xF1, 0xF2, 0xA1  # what STORE DATA carries; LOCK is sysmocom's
LAST_BLOCK = 0x90  # P1 of STORE DATA
RULE, REFERENCE, ACCESS = 0xE2, 0xE1, 0xE3
AID, IMPLICIT, CERTIFICATE, PACKAGE = 0x4F, 0xC0, 0xC1, 0xCA  # in a REFERENCE
APDU, NFC, PERMISSIONS = 0xD0, 0xD1, 0xDB  # in an ACCESS
NEVER, ALWAYS = b"\x00", b"\x01"
_FOR_ANDROID = b"\xff" * 6  # in place of an AID: the rule is about no applet


class Rule(NamedTuple):
    """A REF-AR-DO: whom it is for, and what they may do. Each half is its objects, end to end."""

    reference: bytes
    access: bytes

    @classmethod
    def of(cls, objects: dict[int, bytes]) -> Rule:
        def half(*tags: int) -> bytes:
            return b"".join(encode_tlv(tag, objects[tag]) for tag in tags if tag in objects)

        return cls(half(AID, IMPLICIT, CERTIFICATE, PACKAGE), half(APDU, NFC, PERMISSIONS))

    @classmethod
    def for_carrier_app(cls, certificate: bytes, package: str | None = None) -> Rule:
        """Android's carrier privileges, for the apps whose signing certificate has this hash."""
        if len(certificate) not in (20, 32):
            raise InputError(
                f"the certificate's hash has {len(certificate)} bytes; expected 20 (SHA-1) or 32 (SHA-256)"
            )
        objects = {AID: _FOR_ANDROID, CERTIFICATE: certificate, APDU: ALWAYS, PERMISSIONS: bytes(7) + b"\x01"}
        if package is not None:
            if not (0 < len(package) <= 127 and all("!" <= letter <= "~" for letter in package)):
                raise InputError("a package's name has 1 to 127 ASCII characters, such as org.example.app")
            objects[PACKAGE] = package.encode()
        return cls.of(objects)

    @property
    def objects(self) -> dict[int, bytes]:
        return tlv_values(self.reference) | tlv_values(self.access)

    @property
    def gives_carrier_privileges(self) -> bool:
        objects = self.objects
        is_for_android = objects.get(AID, _FOR_ANDROID) == _FOR_ANDROID and IMPLICIT not in objects
        return is_for_android and bool(objects.get(CERTIFICATE)) and PERMISSIONS in objects

    def to_bytes(self) -> bytes:
        return encode_tlv(RULE, encode_tlv(REFERENCE, self.reference) + encode_tlv(ACCESS, self.access))


def rules_in(data: bytes) -> list[Rule]:
    """The rules among the objects of `data`."""
    rules = []
    for halves in (tlv_values(item.value) for item in iter_tlv(data) if item.tag == RULE):
        if halves.keys() != {REFERENCE, ACCESS}:
            raise InputError("an ARA-M rule has a REF-DO (E1) and an AR-DO (E3)")
        rules.append(Rule(halves[REFERENCE], halves[ACCESS]))
        _ = rules[-1].objects  # refuses what is malformed within
    return rules


def rules_to_bytes(rules: Iterable[Rule]) -> bytes:
    return b"".join(rule.to_bytes() for rule in rules)
