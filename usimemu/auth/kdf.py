"""The keys of EPS and 5GS that follow from CK and IK (annex A of TS 33.401 and of TS 33.501).

`sqn_xor_ak` is always the first six bytes of AUTN.
"""

from __future__ import annotations

import hmac
from typing import NamedTuple

from usimemu.coding.identities import Plmn

_ENCRYPTION, _INTEGRITY = b"\x01", b"\x02"


class EapKeys(NamedTuple):
    k_aut: bytes  # for AT_MAC
    kausf: bytes


def derive_kasme(ck: bytes, ik: bytes, serving_network: Plmn, sqn_xor_ak: bytes) -> bytes:
    """K_ASME (TS 33.401 A.2)."""
    return _derive(ck + ik, 0x10, serving_network.to_bytes(), sqn_xor_ak)


def derive_kenb(kasme: bytes, uplink_count: int) -> bytes:
    """K_eNB (TS 33.401 A.3)."""
    return _derive(kasme, 0x11, uplink_count.to_bytes(4, "big"))


def derive_nas_encryption_key(key: bytes, algorithm_id: int, *, five_g: bool = False) -> bytes:
    """K_NASenc from K_ASME (TS 33.401 A.7) or K_AMF (TS 33.501 A.8); `algorithm_id` is 2 for 128-EEA2."""
    return _algorithm_key(key, _ENCRYPTION, algorithm_id, five_g)


def derive_nas_integrity_key(key: bytes, algorithm_id: int, *, five_g: bool = False) -> bytes:
    """K_NASint, in the same way."""
    return _algorithm_key(key, _INTEGRITY, algorithm_id, five_g)


def network_name(serving_network: Plmn) -> bytes:
    """The serving network name of 5GS, whose MNC always has three digits (TS 24.501 9.12.1)."""
    return f"5G:mnc{serving_network.mnc:0>3}.mcc{serving_network.mcc}.3gppnetwork.org".encode()


def derive_res_star(ck: bytes, ik: bytes, name: bytes, rand: bytes, res: bytes) -> bytes:
    """RES* or XRES* (TS 33.501 A.4). `name` is a `network_name`, here and below."""
    return _derive(ck + ik, 0x6B, name, rand, res)[16:]


def derive_kausf(ck: bytes, ik: bytes, name: bytes, sqn_xor_ak: bytes) -> bytes:
    """K_AUSF in 5G AKA (TS 33.501 A.2)."""
    return _derive(ck + ik, 0x6A, name, sqn_xor_ak)


def derive_eap_keys(ck: bytes, ik: bytes, name: bytes, sqn_xor_ak: bytes, supi: str) -> EapKeys:
    """The keys of EAP-AKA' (TS 33.501 A.3 and 6.1.3.1, RFC 5448 3.3). K_AUSF is the first half of EMSK."""
    primes = _derive(ck + ik, 0x20, name, sqn_xor_ak)
    key, block, material = primes[16:] + primes[:16], b"", b""
    for number in range(1, 7):
        block = hmac.digest(key, block + b"EAP-AKA'" + supi.encode() + bytes([number]), "sha256")
        material += block
    return EapKeys(material[16:48], material[144:176])


def derive_kseaf(kausf: bytes, name: bytes) -> bytes:
    """K_SEAF (TS 33.501 A.6)."""
    return _derive(kausf, 0x6C, name)


def derive_kamf(kseaf: bytes, supi: str, abba: bytes) -> bytes:
    """K_AMF (TS 33.501 A.7). `supi` is the IMSI's digits, or the NAI."""
    return _derive(kseaf, 0x6D, supi.encode(), abba)


def _algorithm_key(key: bytes, distinguisher: bytes, algorithm_id: int, five_g: bool) -> bytes:
    return _derive(key, 0x69 if five_g else 0x15, distinguisher, bytes([algorithm_id]))[16:]


def _derive(key: bytes, function_code: int, *parameters: bytes) -> bytes:
    """The generic function of TS 33.220 B.2: each parameter is followed by its length."""
    fields = b"".join(parameter + len(parameter).to_bytes(2, "big") for parameter in parameters)
    return hmac.digest(key, bytes([function_code]) + fields, "sha256")
