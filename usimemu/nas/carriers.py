"""The protocols that carry NAS, by Wireshark's names for them: one PDU in, and what it tells out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from usimemu.errors import InputError
from usimemu.nas import ran, remarks, rrc
from usimemu.nas.carried import Carried
from usimemu.nas.loader import MissingPycrateError

__all__ = ["PROTOCOLS", "Carried", "unwrap"]

PROTOCOLS: dict[str, Callable[[bytes], Carried]] = {
    "s1ap": partial(ran.read, ran.S1AP),
    "ngap": partial(ran.read, ran.NGAP),
    "gsm_a_ccch": rrc.read_geran,
    "gsmtap_log": remarks.read,
    **{name: partial(rrc.read, channel) for name, channel in rrc.CHANNELS.items()},
}


def unwrap(protocol: str, pdu: bytes) -> Carried:
    """An InputError says that the PDU does not decode."""
    read = PROTOCOLS[protocol]
    try:
        return read(pdu)
    except MissingPycrateError:
        raise
    except Exception:  # pycrate meets damage with errors of many kinds
        raise InputError(f"a PDU of {protocol.partition('.')[0].upper()} does not decode") from None
