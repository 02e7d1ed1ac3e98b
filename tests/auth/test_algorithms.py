import json
import random
import subprocess
import sys

import pytest
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from usimemu import VirtualCard
from usimemu.auth.algorithm import c2, xor
from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.auth.opc import derive_opc
from usimemu.auth.registry import algorithm_for
from usimemu.errors import InputError

# TS 35.208, set 1
K = bytes.fromhex("465b5ce8b199b49faa5f0a2ee238a6bc")
OP = bytes.fromhex("cdc202d5123e20f62b6d676ac72cb318")
OPC = bytes.fromhex("cd63cb71954a9f4e48a5994e37a02baf")
RAND = bytes.fromhex("23553cbe9637a89d218ae64dae47bf35")


@pytest.mark.parametrize("name", ["milenage-35207", "milenage-35208"])
@pytest.mark.parametrize("kind", ["op", "opc"])
def test_milenage_sets(vectors, name, kind):
    for s in vectors(name):
        milenage = algorithm_for(Credentials("milenage", s["k"], **{kind: s[kind]}))
        assert derive_opc(s["k"], s["op"]) == s["opc"]
        milenage.f2345(bytes(16))  # nothing of an earlier RAND may linger
        assert milenage.f1(s["rand"], s["sqn"], s["amf"]) == s["f1"]
        assert milenage.f1_star(s["rand"], s["sqn"], s["amf"]) == s["f1_star"]
        assert milenage.f2345(s["rand"]) == (s["f2"], s["f3"], s["f4"], s["f5"])
        assert milenage.f5_star(s["rand"]) == s["f5_star"]


@pytest.mark.parametrize("function", [1, 2])
def test_gsm_milenage_sets(vectors, function):
    for s in vectors("gsm-milenage-55205"):
        milenage = algorithm_for(Credentials("milenage", s["ki"], s["opc"], sres_function=function))
        assert milenage.gsm(s["rand"]) == (s[f"sres{function}"], s["kc"])


def test_xor_sets(vectors):
    for s in vectors("xor-34108"):
        algorithm = algorithm_for(Credentials("xor", s["k"]))
        assert algorithm.f1(s["rand"], s["sqn"], s["amf"]) == s["mac"]
        assert algorithm.f2345(s["rand"]) == (s["res"], s["ck"], s["ik"], s["ak"])
        assert algorithm.gsm(s["rand"]) == (s["sres"], s["kc"])


@pytest.mark.parametrize("seed", range(10))
def test_other_constants_follow_the_formulas_of_ts_35_206(seed):
    draw = random.Random(seed)
    r = tuple(draw.randrange(128) for _ in range(5))
    c = tuple(draw.randbytes(16) for _ in range(5))
    sqn, amf = draw.randbytes(6), draw.randbytes(2)
    encrypt = Cipher(algorithms.AES(K), modes.ECB()).encryptor().update

    def rot(block, count):
        bits = "".join(f"{byte:08b}" for byte in block)
        return int(bits[count:] + bits[:count], 2).to_bytes(16, "big")

    temp = encrypt(xor(RAND, OPC))
    out1 = xor(encrypt(xor(xor(temp, rot(xor((sqn + amf) * 2, OPC), r[0])), c[0])), OPC)
    out2, out3, out4, out5 = (xor(encrypt(xor(rot(xor(temp, OPC), r[i]), c[i])), OPC) for i in range(1, 5))
    milenage = algorithm_for(Credentials("milenage", K, OPC, constants=MilenageConstants(r, c)))
    assert milenage.f1(RAND, sqn, amf) + milenage.f1_star(RAND, sqn, amf) == out1
    assert milenage.f2345(RAND) == (out2[8:], out3, out4, out2[:6])
    assert milenage.f5_star(RAND) == out5[:6]


def test_a_short_res_is_the_start_of_the_whole():
    assert algorithm_for(Credentials("milenage", K, OPC, res_length=4)).f2345(RAND)[0].hex() == "a54211d5"
    assert algorithm_for(Credentials("xor", bytes(16), res_length=8)).f2345(RAND)[0] == RAND[:8]


def test_c2_pads_res_with_zeros():
    assert c2(bytes.fromhex("01020304ff")).hex() == "fe020304"


def test_xor_2g_is_for_gsm_alone():
    algorithm = algorithm_for(Credentials("xor-2g", b"\xff" * 16))
    assert algorithm.gsm(bytes(range(16))) == (bytes.fromhex("fffefdfc"), bytes.fromhex("fbfaf9f8f7f6f5f4"))
    assert not algorithm.supports_3g
    with pytest.raises(InputError, match="GSM only"):
        algorithm.f2345(RAND)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"algorithm": "milenge"}, "did you mean 'milenage'"),
        ({"k": K[1:]}, "K has 15 bytes"),
        ({"opc": b""}, "OPc has 0 bytes"),
        ({"opc": None}, "needs OP or OPc"),
        ({"op": K}, "disagree: K and OP give another"),
        ({"op": OPC, "opc": OP}, "swapped"),
        ({"res_length": 9}, "4 to 8 bytes"),
        ({"sres_function": 3}, "1 or 2"),
    ],
)
def test_unusable_credentials_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Credentials(**{"algorithm": "milenage", "k": K, "opc": OPC} | changes)


@pytest.mark.parametrize("changes", [{"r": (0, 0, 0, 0, 128)}, {"r": (0,)}, {"c": (b"",) * 5}])
def test_unusable_constants_are_refused(changes):
    with pytest.raises(InputError, match="needs five"):
        MilenageConstants(**changes)


def test_repr_shows_no_key():
    shown = repr(Credentials("milenage", K, OPC, OP))
    assert shown == "Credentials(algorithm='milenage', res_length=None, sres_function=1)"


def test_holding_credentials_does_not_load_cryptography():
    script = (
        "import sys, usimemu.auth.aka; from usimemu.auth.credentials import Credentials;"
        "Credentials('milenage', bytes(16), bytes(16)); sys.exit('cryptography' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("version", ["comp128v1", "comp128v2", "comp128v3"])
def test_comp128_agrees_with_osmo_auc_gen(shared, version):
    sets = json.loads((shared / "data/vectors/comp128.json").read_text())[version]
    assert len(sets) == 20
    for s in sets:
        answer = algorithm_for(Credentials(version, bytes.fromhex(s["ki"]))).gsm(bytes.fromhex(s["rand"]))
        assert [part.hex() for part in answer] == [s["sres"], s["kc"]]


@pytest.mark.parametrize("number", range(6))
def test_tuak_gives_the_sets_of_ts_35_232_and_so_does_a_card(shared, tmp_path, number):
    text = json.loads((shared / "data/vectors/tuak-35232.json").read_text())["sets"][number]
    s = {key: bytes.fromhex(value) if isinstance(value, str) else value for key, value in text.items()}
    sizes = {f"{name}_length": s[f"{name}_bits"] // 8 for name in ("mac", "res", "ck", "ik")}
    sizes["iterations"] = s["keccak_iterations"]
    tuak = algorithm_for(Credentials("tuak", s["k"], op=s["top"], **sizes))
    assert derive_opc(s["k"], s["top"], s["keccak_iterations"]) == s["topc"]
    assert tuak.f1_star(s["rand"], s["sqn"], s["amf"]) == s["f1_star"]
    assert tuak.f5_star(s["rand"]) == s["f5_star"]

    auth = {"algorithm": "tuak", "ki": text["k"], "opc": text["topc"], **sizes}
    profile = {"format": 1, "base": "default", "auth": auth, "sqn": {"max_delta": "none"}}
    (tmp_path / "p.yaml").write_text(json.dumps(profile))
    autn = xor(s["sqn"], s["f5"]) + s["amf"] + s["f1"]
    data = b"\x10" + s["rand"] + bytes([len(autn)]) + autn
    with VirtualCard.from_profile(tmp_path / "p.yaml", image=tmp_path / "c.usim") as card:
        card.transmit(bytes.fromhex("00a4040c07a0000000871002"))
        size = card.transmit(bytes([0, 0x88, 0, 0x81, len(data)]) + data)[1]
        answer = card.transmit(bytes([0, 0xC0, 0, 0, size]))
    assert answer.startswith(b"\xdb" + b"".join(bytes([len(s[f])]) + s[f] for f in ("f2", "f3", "f4")))
