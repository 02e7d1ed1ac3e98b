"""Where a file is on a card."""

from __future__ import annotations

from typing import NamedTuple

MF_ID = 0x3F00
CURRENT_ADF_ID = 0x7FFF  # TS 102 221 8.3
_RID_3GPP = bytes.fromhex("A000000087")
_NON_IMSI_USIM = _RID_3GPP + b"\x10\x0b"  # a USIM whose SUPI is a NAI (TS 31.101 annex O)


class FilePath(NamedTuple):
    """File identifiers below the MF (no `aid`) or below an application."""

    aid: bytes = b""
    ids: tuple[int, ...] = ()

    @classmethod
    def of_application(cls, aid: bytes) -> FilePath:
        """A 3GPP application is known by its provider and code; the rest differs from card to card."""
        if aid.startswith(_NON_IMSI_USIM):
            return USIM
        return cls(aid[:7] if aid.startswith(_RID_3GPP) else aid)

    @classmethod
    def from_key(cls, key: str) -> FilePath:
        """The reverse of `str`. What people type is read by `usimemu.files.lookup`."""
        root, *ids = key.split("/")
        return cls(b"" if root == "3F00" else bytes.fromhex(root), tuple(int(fid, 16) for fid in ids))

    def child(self, *ids: int) -> FilePath:
        return FilePath(self.aid, self.ids + ids)

    @property
    def fid(self) -> int:
        """The identifier that selects it. An application has one only while it is the current one."""
        return self.ids[-1] if self.ids else CURRENT_ADF_ID if self.aid else MF_ID

    @property
    def parent(self) -> FilePath:
        """The directory above. That of an application is the MF, and so is the MF's."""
        return FilePath(self.aid, self.ids[:-1]) if self.ids else MF

    def __str__(self) -> str:
        return "/".join([self.aid.hex().upper() or "3F00", *(f"{fid:04X}" for fid in self.ids)])


MF = FilePath()
USIM = FilePath(_RID_3GPP + b"\x10\x02")
ISIM = FilePath(_RID_3GPP + b"\x10\x04")
DF_GSM = MF.child(0x7F20)
DF_TELECOM = MF.child(0x7F10)
