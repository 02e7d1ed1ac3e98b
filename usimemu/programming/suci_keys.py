"""A home network's SUCI key, as hex or as the file that Open5GS and OpenSSL keep."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from usimemu.coding.text import bare_hex, quoted
from usimemu.errors import InputError
from usimemu.storage.disk import is_there, read_file

NULL, PROFILE_A, PROFILE_B = 0, 1, 2  # TS 33.501 annex C
SCHEME_NAMES = {NULL: "the null scheme", PROFILE_A: "profile A", PROFILE_B: "profile B"}
_SCHEME_OF_SIZE = {32: PROFILE_A, 33: PROFILE_B, 65: PROFILE_B}  # of a public key
_PRIVATE_SIZE = 32
_MAX_FILE_SIZE = 2**20


class PrivateKey(NamedTuple):
    value: bytes
    scheme: int | None  # bare hex does not tell


def scheme_name(scheme: int) -> str:
    return SCHEME_NAMES.get(scheme, f"scheme {scheme}")


def scheme_of(public_key: bytes) -> int:
    return _SCHEME_OF_SIZE[len(public_key)]


def check_public_key(key: bytes) -> None:
    from usimemu.auth.suci import conceal

    if len(key) not in _SCHEME_OF_SIZE:
        raise InputError(f"the SUCI key has {len(key)} bytes; expected 32 (profile A), or 33 or 65 (B)")
    conceal(scheme_of(key), key, b"")


def read_public_key(text: str) -> bytes:
    """A private key's file gives its public half. A point of P-256 is then not compressed."""
    key = _load(text)
    if not isinstance(key, bytes):
        from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

        key = key.public_key() if hasattr(key, "public_key") else key
        is_point = hasattr(key, "curve")
        key = (
            key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
            if is_point
            else key.public_bytes_raw()
        )
    check_public_key(key)
    return bytes(key)


def read_private_key(text: str) -> PrivateKey:
    key = _load(text)
    if isinstance(key, bytes) and len(key) == _PRIVATE_SIZE:
        return PrivateKey(key, None)
    if hasattr(key, "private_numbers"):
        return PrivateKey(key.private_numbers().private_value.to_bytes(_PRIVATE_SIZE, "big"), PROFILE_B)
    if hasattr(key, "private_bytes_raw"):
        return PrivateKey(key.private_bytes_raw(), PROFILE_A)
    raise InputError("only the core's private key opens a SUCI; give its file, or its 64 hex digits")


def _load(text: str) -> Any:
    """Bytes for hex; else a key of the cryptography library, on one of the two curves."""
    data = text.encode(errors="replace")
    if not _is_hex(data):
        if not (is_there(Path(text)) and Path(text).is_file()):
            shown = "" if re.search("[0-9a-f]{16}", bare_hex(text)) else f" {quoted(text)}"
            raise InputError(f"the SUCI key{shown} is neither whole bytes in hex nor the name of a file")
        data = read_file(Path(text), "SUCI key", _MAX_FILE_SIZE)
    if _is_hex(data):
        return bytes.fromhex(bare_hex(data.decode()))

    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives import serialization as forms
    from cryptography.hazmat.primitives.asymmetric import x25519

    loaders: tuple[Any, ...] = (
        lambda: forms.load_pem_private_key(data, None),
        lambda: forms.load_pem_public_key(data),
        lambda: forms.load_der_private_key(data, None),
        lambda: forms.load_der_public_key(data),
    )
    for load in loaders:
        with suppress(ValueError, TypeError, UnsupportedAlgorithm):
            key = load()
            curve = getattr(getattr(key, "curve", None), "name", None)
            if curve == "secp256r1" or isinstance(key, x25519.X25519PrivateKey | x25519.X25519PublicKey):
                return key
    raise InputError(f"{quoted(text)} holds no X25519 or P-256 key in PEM, DER or hex, or it has a password")


def _is_hex(data: bytes) -> bool:
    return re.fullmatch("([0-9a-f]{2})+", bare_hex(data.decode("ascii", "replace"))) is not None
