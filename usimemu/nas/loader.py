"""pycrate is optional, and each of its modules is slow to import. So each is loaded on its first use."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from usimemu.errors import InputError


class MissingPycrateError(InputError):
    """Says nothing about the message in hand, so it is never taken for one that does not decode."""


@cache
def pycrate(module: str) -> Any:
    # On import it warns that it has no ciphers, and none of its own is needed.
    silenced = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        return import_module(module)
    except ImportError:
        raise MissingPycrateError(
            "NAS messages as bytes need pycrate, which is not installed; "
            "in usimemu's folder, run: pip install '.[nas]'"
        ) from None
    finally:
        logging.disable(silenced)


@cache
def asn1(module: str, definitions: str, kind: str) -> Any:
    """The codec of one ASN.1 type."""
    pycrate("pycrate_asn1rt.asnobj").ASN1Obj._SILENT = True  # else it reports each unknown extension
    return getattr(getattr(pycrate(f"pycrate_asn1dir.{module}"), definitions), kind)


def read_per(decode: Callable[[bytes], None], pdu: bytes) -> None:
    """Call `from_aper` or `from_uper` without the second pass over bounds, which doubles its time."""
    base = pycrate("pycrate_asn1rt.asnobj").ASN1Obj
    base._SAFE_BND = False
    try:
        decode(pdu)
    finally:
        base._SAFE_BND = True
