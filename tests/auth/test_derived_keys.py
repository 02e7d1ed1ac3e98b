from types import SimpleNamespace

import pytest

from usimemu.auth import kdf
from usimemu.auth.ciphers import Inputs, mac
from usimemu.auth.kdf import derive_kasme, derive_nas_encryption_key, derive_nas_integrity_key
from usimemu.auth.suci import NULL_SCHEME, PROFILE_A, PROFILE_B, conceal, reveal
from usimemu.coding.identities import Plmn
from usimemu.errors import InputError
from usimemu.nas.eap import Eap


def test_kasme(vectors):
    for s in vectors("kdf-33401-33501", "k_asme"):
        assert derive_kasme(s["ck"], s["ik"], Plmn(s["mcc"], s["mnc"]), s["sqn_xor_ak"]) == s["k_asme"]


def test_nas_keys(vectors):
    for s in vectors("kdf-33401-33501", "k_nas"):
        assert derive_nas_encryption_key(s["k_asme"], s["enc_alg"]) == s["k_nas_enc"]
        assert derive_nas_integrity_key(s["k_asme"], s["int_alg"]) == s["k_nas_int"]


def test_the_keys_of_5gs_and_of_the_enb(vectors):
    def each(key):
        return [SimpleNamespace(**s) for s in vectors("kdf-33401-33501", key)]

    for s in each("k_enb"):
        assert kdf.derive_kenb(s.k_asme, s.ul_nas_count) == s.k_enb
    for s in each("res_star"):
        assert kdf.derive_res_star(s.ck, s.ik, s.snn.encode(), s.rand, s.res) == s.res_star
    for s in each("k_ausf"):
        assert kdf.derive_kausf(s.ck, s.ik, s.snn.encode(), s.sqn_xor_ak) == s.k_ausf
    for s in each("k_seaf"):
        assert kdf.derive_kseaf(s.k_ausf, s.snn.encode()) == s.k_seaf
    for s in each("k_amf"):
        assert kdf.derive_kamf(s.k_seaf, s.supi, s.abba) == s.k_amf
    for s in each("k_nas_5g"):
        assert derive_nas_encryption_key(s.k_amf, s.enc_alg, five_g=True) == s.k_nas_enc
        assert derive_nas_integrity_key(s.k_amf, s.int_alg, five_g=True) == s.k_nas_int
    assert kdf.network_name(Plmn("901", "70")).decode() == each("k_ausf")[0].snn


def test_the_keys_of_eap_aka_prime():
    """Case 1 of RFC 5448 appendix C. The packet's MAC is another implementation's."""
    ck, ik = map(bytes.fromhex, ("5349fbe098649f948f5d2e973a81c00f", "9744871ad32bf9bbd1dd5ce54e3e2e5a"))
    keys = kdf.derive_eap_keys(ck, ik, b"WLAN", bytes.fromhex("bb52e91c747a"), "0555444333222111")
    assert keys.k_aut.hex() == "0842ea722ff6835bfa2032499fc3ec23c2f0e388b4f07543ffc677f1696d71ea"
    assert keys.kausf.hex() == "f861703cd775590e16c7679ea3874ada866311de290764d760cf76df647ea01c"
    packet = Eap(bytes.fromhex("0107001c 32010000 0b050000 b97e71d83feb98764385f6fb57fed122"))
    assert packet.is_signed_with(keys.k_aut) and not packet.is_signed_with(keys.kausf)
    assert Eap.response(7, bytes(8), keys.k_aut).is_signed_with(keys.k_aut)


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
