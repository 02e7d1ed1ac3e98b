"""The protection schemes that conceal a subscriber's identity in 5G (TS 33.501 annex C)."""

from __future__ import annotations

import hmac

from cryptography.hazmat.primitives.asymmetric import ec, x25519
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.x963kdf import X963KDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from usimemu.coding.bcd import pack_digits
from usimemu.coding.identities import Plmn
from usimemu.coding.suci import Suci
from usimemu.errors import InputError

NULL_SCHEME = 0
PROFILE_A = 1  # X25519
PROFILE_B = 2  # P-256

_PUBLIC_KEY_SIZES = {PROFILE_A: 32, PROFILE_B: 33}  # as sent: profile B compresses the point
_TAG_SIZE = 8
_NEVER_CONCEALED = (2, 3)  # the SUPI types GLI and GCI (TS 23.003 28.15.5 and 28.16.5)


def make_suci(
    home: Plmn | str, user: str, routing: str, protection: tuple[int, int, bytes], supi_type: int = 0
) -> Suci:
    """Of an MSIN in its PLMN, or a user's name in its realm. See `SuciCalcInfo.protection`."""
    scheme, key_id, key = (NULL_SCHEME, 0, b"") if supi_type in _NEVER_CONCEALED else protection
    plaintext = user.encode() if isinstance(home, str) else pack_digits(user)
    return Suci(home, routing, scheme, key_id, conceal(scheme, key, plaintext), supi_type)


def conceal(
    scheme_id: int, home_public_key: bytes, plaintext: bytes, ephemeral_private_key: bytes | None = None
) -> bytes:
    """The scheme output for an MSIN in BCD or a user name (C.3.2). Only a test gives the ephemeral key."""
    if scheme_id == NULL_SCHEME:
        return plaintext
    public_key, secret = _agree(scheme_id, ephemeral_private_key, home_public_key)
    cipher, mac_key = _keys(secret, public_key)
    ciphertext = cipher.encryptor().update(plaintext)
    return public_key + ciphertext + _tag(mac_key, ciphertext)


def reveal(scheme_id: int, home_private_key: bytes, scheme_output: bytes) -> bytes:
    """The plaintext, as the home network recovers it (C.3.3)."""
    if scheme_id == NULL_SCHEME:
        return scheme_output
    size = _PUBLIC_KEY_SIZES.get(scheme_id, 0)
    if len(scheme_output) < size + _TAG_SIZE:
        raise InputError(
            f"the scheme output has {len(scheme_output)} bytes; expected over {size + _TAG_SIZE}"
        )
    public_key, ciphertext = scheme_output[:size], scheme_output[size:-_TAG_SIZE]
    _, secret = _agree(scheme_id, home_private_key, public_key)
    cipher, mac_key = _keys(secret, public_key)
    if not hmac.compare_digest(_tag(mac_key, ciphertext), scheme_output[-_TAG_SIZE:]):
        raise InputError("the SUCI's MAC is wrong: it is damaged, or was made for another home network key")
    return cipher.decryptor().update(ciphertext)


def _agree(scheme_id: int, private_key: bytes | None, other_public_key: bytes) -> tuple[bytes, bytes]:
    """Our public key as it is sent, and the shared secret. Without a private key, a new one is drawn."""
    if scheme_id not in _PUBLIC_KEY_SIZES:
        raise InputError(f"there is no protection scheme {scheme_id}; expected 0 (null), 1 (A) or 2 (B)")
    try:
        return (_agree_a if scheme_id == PROFILE_A else _agree_b)(private_key, other_public_key)
    except ValueError:
        expected = "32 bytes on X25519" if scheme_id == PROFILE_A else "a P-256 point of 33 or 65 bytes"
        raise InputError(f"a key does not suit protection scheme {scheme_id}; expected {expected}") from None


def _agree_a(private_key: bytes | None, other_public_key: bytes) -> tuple[bytes, bytes]:
    if private_key is None:
        own = x25519.X25519PrivateKey.generate()
    else:
        own = x25519.X25519PrivateKey.from_private_bytes(private_key)
    secret = own.exchange(x25519.X25519PublicKey.from_public_bytes(other_public_key))
    return own.public_key().public_bytes_raw(), secret


def _agree_b(private_key: bytes | None, other_public_key: bytes) -> tuple[bytes, bytes]:
    curve = ec.SECP256R1()
    if private_key is None:
        own = ec.generate_private_key(curve)
    else:
        own = ec.derive_private_key(int.from_bytes(private_key, "big"), curve)
    secret = own.exchange(ec.ECDH(), ec.EllipticCurvePublicKey.from_encoded_point(curve, other_public_key))
    return own.public_key().public_bytes(Encoding.X962, PublicFormat.CompressedPoint), secret


def _keys(secret: bytes, ephemeral_public_key: bytes) -> tuple[Cipher[modes.CTR], bytes]:
    """The cipher and the MAC key (C.3.4)."""
    material = X963KDF(SHA256(), 64, ephemeral_public_key).derive(secret)
    return Cipher(algorithms.AES(material[:16]), modes.CTR(material[16:32])), material[32:]


def _tag(mac_key: bytes, ciphertext: bytes) -> bytes:
    return hmac.digest(mac_key, ciphertext, "sha256")[:_TAG_SIZE]
