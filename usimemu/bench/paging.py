"""Paging, which belongs to the radio layer of each technology, as a GSMTAP packet.

Each message has one fixed shape, so its bits are written out.
"""

from __future__ import annotations

from usimemu.coding.identities import Imsi
from usimemu.errors import InputError
from usimemu.nas import elements as ie
from usimemu.nas.cells import Rat
from usimemu.nas.messages import Domain, Message
from usimemu.trace import gsmtap

_BLOCK, _PADDING = 23, b"\x2b"  # of a GERAN paging channel
_FEWEST_DIGITS = 6


def paging_datagram(message: Message, rat: Rat) -> bytes:
    known = {"domain", "imsi", "guti", "s_tmsi"} if rat is Rat.EUTRAN else {"domain", "imsi", "tmsi", "ptmsi"}
    if unknown := message.elements().keys() - known:
        raise InputError(f"there is no coding of its element '{min(unknown)}'")
    if rat is Rat.EUTRAN:
        return gsmtap.datagram(gsmtap.TYPE_LTE_RRC, _eutran(message), sub_type=gsmtap.LTE_PCCH)
    if rat is Rat.UTRAN:
        return gsmtap.datagram(gsmtap.TYPE_UMTS_RRC, _utran(message), sub_type=gsmtap.UMTS_PCCH)
    return gsmtap.datagram(gsmtap.TYPE_UM, _geran(message), sub_type=gsmtap.UM_PCH)


def s_tmsi_of(paging: Message, *, size: int) -> bytes:
    """An S-TMSI or a 5G-S-TMSI is the end of its GUTI."""
    if not (paging.guti or paging.s_tmsi):
        raise InputError("it has no temporary identity")
    return paging.s_tmsi or paging.guti.to_bytes()[-size:]


def _eutran(message: Message) -> bytes:
    """Paging of TS 36.331 in unaligned PER: only a list, of one record."""
    if message.imsi:
        identity = f"1 {_digits(message.imsi)}"
    else:
        identity = f"0 {int.from_bytes(s_tmsi_of(message, size=5), 'big'):040b}"
    return ie.bits(f"0 1000 0000 0 0 {identity} {message.domain is Domain.CS:d}")


def _utran(message: Message) -> bytes:
    """PAGING TYPE 1 of TS 25.331 in unaligned PER: one record from the core network, cause unknown."""
    temporary = message.tmsi or message.ptmsi
    identity = (
        f"{'001' if message.tmsi else '010'} {int.from_bytes(temporary, 'big'):032b}"
        if temporary
        else f"000 {_digits(message.imsi)}"
    )
    return ie.bits(f"0 100 000 0 110 {message.domain is Domain.PS:d} {identity}")


def _geran(message: Message) -> bytes:
    """PAGING REQUEST TYPE 1 of TS 44.018. Its rest octets differ from the padding for a packet page."""
    identity = ie.IMSI.write(message.imsi) if message.imsi else ie.TMSI.write(message.tmsi or message.ptmsi)
    body = bytes([0x06, 0x21, 0x00, len(identity)]) + identity
    rest = bytes([_PADDING[0] ^ 0x08]) if message.domain is Domain.PS else b""
    return (bytes([len(body) << 2 | 1]) + body + rest).ljust(_BLOCK, _PADDING)


def _digits(imsi: Imsi | None) -> str:
    assert imsi is not None  # a case's paging has exactly one identity
    return "".join(f"{number:04b}" for number in (len(imsi.digits) - _FEWEST_DIGITS, *map(int, imsi.digits)))
