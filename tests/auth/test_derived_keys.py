import pytest

from usimemu.auth.ciphers import Inputs, mac
from usimemu.auth.kdf import derive_kasme, derive_nas_encryption_key, derive_nas_integrity_key
from usimemu.auth.suci import NULL_SCHEME, PROFILE_A, PROFILE_B, conceal, reveal
from usimemu.coding.identities import Plmn
from usimemu.errors import InputError


def test_kasme(vectors):
    for s in vectors("kdf-33401-33501", "k_asme"):
        assert derive_kasme(s["ck"], s["ik"], Plmn(s["mcc"], s["mnc"]), s["sqn_xor_ak"]) == s["k_asme"]


def test_nas_keys(vectors):
    for s in vectors("kdf-33401-33501", "k_nas"):
        assert derive_nas_encryption_key(s["k_asme"], s["enc_alg"]) == s["k_nas_enc"]
        assert derive_nas_integrity_key(s["k_asme"], s["int_alg"]) == s["k_nas_int"]


def test_eia2_sets_of_whole_bytes(vectors):
    sets = [s for s in vectors("eea2-eia2-33401", "eia2") if s["length_bits"] % 8 == 0]
    assert len(sets) == 3
    for s in sets:
        count = int.from_bytes(s["count"], "big")
        assert mac(2, Inputs(s["key"], count, s["bearer"], s["direction"]), s["message"]) == s["mac"]


def test_suci_sets(vectors):
    for s in vectors("suci-33501"):
        output = s["eph_public_key"] + s["ciphertext"] + s["mac_tag"]
        for key in (s["hn_public_key"], s["derived"].get("hn_public_key_uncompressed", s["hn_public_key"])):
            assert conceal(s["scheme_id"], key, s["plaintext"], s["eph_private_key"]) == output
        assert reveal(s["scheme_id"], s["hn_private_key"], output) == s["plaintext"]


def test_each_suci_is_new_and_sealed(vectors):
    for s in vectors("suci-33501"):
        first, second = (conceal(s["scheme_id"], s["hn_public_key"], s["plaintext"]) for _ in range(2))
        assert first != second
        assert reveal(s["scheme_id"], s["hn_private_key"], second) == s["plaintext"]
        with pytest.raises(InputError, match="MAC is wrong"):
            reveal(s["scheme_id"], s["hn_private_key"], first[:-1] + bytes([first[-1] ^ 1]))


def test_the_null_scheme_conceals_nothing():
    assert conceal(NULL_SCHEME, b"", b"\x21\x43") == reveal(NULL_SCHEME, b"", b"\x21\x43") == b"\x21\x43"


@pytest.mark.parametrize(
    ("scheme", "key"),
    [
        (PROFILE_A, bytes(31)),
        (PROFILE_A, bytes(32)),
        (PROFILE_B, b""),
        (PROFILE_B, b"\xff" * 33),
        (3, bytes(32)),
    ],
)
def test_unusable_home_keys_are_refused(scheme, key):
    with pytest.raises(InputError, match="scheme"):
        conceal(scheme, key, b"\x21")
