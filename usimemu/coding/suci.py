"""The SUCI as an identity (TS 23.003 2.2B, TS 24.501 9.11.3.4). `auth.suci` conceals and reveals."""

from __future__ import annotations

import re
from dataclasses import dataclass

from usimemu.coding.bcd import is_decimal, pack_digits, unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.errors import InputError

_MAC_SIZE, _KEY_SIZES = 8, {1: 32, 2: 33}  # in the output of profiles A and B (TS 33.501 C.3.4)
_HEX = "((?:[0-9A-Fa-f]{2})*)"
_NAI = re.compile(
    r"type([0-7])\.rid([0-9]{1,4})\.schid([0-9]{1,2})\."
    rf"(?:userid(.*)|hnkey([0-9]{{1,3}})\.(?:ecckey{_HEX}\.cip{_HEX}\.mac{_HEX}|out{_HEX}))@([^@]*)"
)


@dataclass(frozen=True)
class Suci:
    """A concealed subscriber identity, written as a NAI (TS 23.003 28.7.3).

    Its bytes are the 5GS mobile identity from the fourth octet on, as GET IDENTITY gives it.
    """

    home: Plmn | str  # of an IMSI; else the realm
    routing: str  # the routing indicator's digits
    scheme: int
    key_id: int
    output: bytes  # under the null scheme, the MSIN in BCD or the user name
    supi_type: int = 0  # as a NAI numbers it: 0 IMSI, 1 network specific, 2 GLI, 3 GCI

    @classmethod
    def from_bytes(cls, data: bytes) -> Suci:
        if len(data) < 8:
            raise InputError(f"a SUCI has at least 8 bytes, not {len(data)}")
        if not data[0] & 0x70:
            routing = unpack_digits(data[4:6]).rstrip("F")
            return cls(Plmn.from_bytes(data[1:4]), routing, data[6] & 0x0F, data[7], data[8:])
        match = _NAI.fullmatch(data[1:].decode(errors="replace"))
        if not match:
            raise InputError("the SUCI is not a NAI of the form of TS 23.003 28.7.3")
        supi_type, routing, scheme, user, key_id, *parts, realm = match.groups()
        output = bytes.fromhex("".join(filter(None, parts))) if user is None else user.encode()
        return cls(realm, routing, int(scheme), int(key_id or 0), output, int(supi_type))

    def to_bytes(self) -> bytes:
        if isinstance(self.home, str):
            supi_format = {2: 3, 3: 2}.get(self.supi_type, 1)  # TS 24.501 has GCI before GLI
            return bytes([supi_format << 4 | 1]) + str(self).encode()
        settings = pack_digits(self.routing, 2) + bytes([self.scheme, self.key_id])
        return b"\x01" + self.home.to_bytes() + settings + self.output

    def supi(self, plaintext: bytes) -> str:
        """The IMSI's digits or the NAI, given what the output conceals."""
        if isinstance(self.home, str):
            return f"{plaintext.decode(errors='replace')}@{self.home}"
        return self.home.mcc + self.home.mnc + unpack_digits(plaintext).rstrip("F")

    @property
    def imsi(self) -> Imsi | None:
        """The IMSI, if it is not concealed."""
        supi = "" if self.scheme else self.supi(self.output)
        return Imsi(supi) if is_decimal(supi) else None

    def __str__(self) -> str:
        home, output = self.home, self.output
        realm = home if isinstance(home, str) else f"5gc.mnc{home.mnc:0>3}.mcc{home.mcc}.3gppnetwork.org"
        if not self.scheme:
            user = output.decode(errors="replace") if realm is home else unpack_digits(output).rstrip("F")
            hidden = f"userid{user}"
        elif size := _KEY_SIZES.get(self.scheme):
            key, text, mac = (
                part.hex().upper() for part in (output[:size], output[size:-_MAC_SIZE], output[-_MAC_SIZE:])
            )
            hidden = f"hnkey{self.key_id}.ecckey{key}.cip{text}.mac{mac}"
        else:
            hidden = f"hnkey{self.key_id}.out{output.hex().upper()}"
        return f"type{self.supi_type}.rid{self.routing}.schid{self.scheme}.{hidden}@{realm}"
