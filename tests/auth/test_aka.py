import random
import subprocess

import pytest

from usimemu.auth.aka import Accepted, OutOfStep, WrongMac, answer_challenge, make_vector, next_sqn, open_auts
from usimemu.auth.credentials import Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.auth.sqn import MAX_SQN, SqnPolicy, accept, default_policy, empty_slots, highest
from usimemu.errors import InputError

h = bytes.fromhex
POLICY = default_policy("milenage")
EMPTY = empty_slots(POLICY)
# TS 35.208, set 1
SET_1 = algorithm_for(
    Credentials("milenage", h("465b5ce8b199b49faa5f0a2ee238a6bc"), h("cd63cb71954a9f4e48a5994e37a02baf"))
)
RAND = h("23553cbe9637a89d218ae64dae47bf35")
AUTN = h("55f328b43577b9b94a9ffac354dfafb3")
SQN = 0xFF9BB4D0B607


def sqn(seq, ind=0):
    return seq << 5 | ind


@pytest.mark.parametrize("name", ["milenage-35207", "milenage-35208"])
def test_a_new_card_accepts_each_milenage_set_once(vectors, name):
    for s in vectors(name):
        algorithm, derived = algorithm_for(Credentials("milenage", s["k"], s["opc"])), s["derived"]
        number = int.from_bytes(s["sqn"], "big")
        assert make_vector(algorithm, s["rand"], number, s["amf"]).autn == derived["autn"]
        answer = answer_challenge(algorithm, POLICY, EMPTY, s["rand"], derived["autn"])
        assert (answer.res, answer.ck, answer.ik, answer.kc) == (s["f2"], s["f3"], s["f4"], derived["kc"])
        replayed = answer_challenge(algorithm, POLICY, answer.slots, s["rand"], derived["autn"])
        assert replayed == OutOfStep(derived["auts"])
        assert open_auts(algorithm, s["rand"], derived["auts"]) == number


def test_a_new_xor_card_accepts_each_set_again_and_again(vectors):
    for s in vectors("xor-34108"):
        algorithm, slots = algorithm_for(Credentials("xor", s["k"])), EMPTY
        for _ in range(2):
            answer = answer_challenge(algorithm, default_policy("xor"), slots, s["rand"], s["autn"])
            assert (answer.res, answer.ck, answer.ik, answer.kc) == (s["res"], s["ck"], s["ik"], s["kc"])
            slots = answer.slots


def test_a_test_usim_resynchronises_on_its_amf_alone(vectors):
    policy = SqnPolicy(check=False, resync_amf=h("ffff"))
    sets = vectors("xor-34108")
    answers = [
        answer_challenge(algorithm_for(Credentials("xor", s["k"])), policy, EMPTY, s["rand"], s["autn"])
        for s in sets
    ]
    refused = [answer for answer in answers if not isinstance(answer, Accepted)]
    assert refused == [OutOfStep(s["auts"]) for s in sets if s["amf"] == h("ffff")] != []


def test_the_answer_of_a_physical_sja5():
    keys = Credentials(
        "milenage", h("56c3a6da347ae7e43c69d37576725d81"), op=h("e0012b514f84eca9bfd6182bee345e2c")
    )
    rand, autn = h("e85b2b7fe58f0e6239b32543d3e3259a"), h("7928ea47ae090000ca8ab1f93c7cb03a")
    answer = answer_challenge(algorithm_for(keys), POLICY, EMPTY, rand, autn)
    assert (answer.res.hex(), answer.kc.hex()) == ("13484811d553ab35", "35f08eda84d3b377")
    assert highest(answer.slots) == 0x20


@pytest.mark.parametrize("place", range(16))
def test_any_changed_byte_of_autn_fails_the_mac(place):
    changed = AUTN[:place] + bytes([AUTN[place] ^ 1]) + AUTN[place + 1 :]
    assert answer_challenge(SET_1, POLICY, EMPTY, RAND, changed) == WrongMac()


def test_a_forged_auts_gives_no_sqn():
    assert open_auts(SET_1, RAND, bytes(14)) is None


def test_an_sqn_in_the_clear_and_an_amf_kept_in_mac_s():
    policy = SqnPolicy(concealed_in_autn=False, concealed_in_auts=False, amf_in_mac_s=True)
    autn = h("ff9bb4d0b607") + AUTN[6:]
    slots = answer_challenge(SET_1, policy, EMPTY, RAND, autn).slots
    assert answer_challenge(SET_1, policy, slots, RAND, autn) == OutOfStep(h("ff9bb4d0b607 01cfaf9ec4e871e9"))


def test_each_index_has_its_own_slot():
    slots = accept(POLICY, EMPTY, sqn(10, 3))
    assert slots == bytes(18) + h("000000000143") + bytes(168)
    assert accept(POLICY, slots, sqn(10, 3)) is None
    assert accept(POLICY, slots, sqn(9, 3)) is None
    assert highest(accept(POLICY, slots, sqn(9, 4))) == sqn(10, 3)
    assert accept(POLICY, slots, next_sqn(sqn(10, 3))) is not None


def test_a_new_card_takes_any_seq_but_zero():
    assert accept(POLICY, EMPTY, sqn(0, 7)) is None
    assert highest(accept(POLICY, EMPTY, 0xF1E8A523A36D)) == 0xF1E8A523A36D


def test_the_limits_at_their_edges():
    policy = SqnPolicy(max_delta=100, age_limit=10)
    slots = accept(policy, EMPTY, sqn(100))
    fresh = [seq for seq in range(300) if accept(policy, slots, sqn(seq, 1))]
    assert fresh == list(range(91, 201))


def test_other_index_lengths():
    policy = SqnPolicy(ind_bits=0)
    assert accept(policy, empty_slots(policy), 1) == h("000000000001")
    assert accept(SqnPolicy(ind_bits=6), EMPTY, 0x7F) is None


@pytest.mark.parametrize(
    "call",
    [
        lambda: make_vector(SET_1, RAND[1:], 0, bytes(2)),
        lambda: make_vector(SET_1, RAND, MAX_SQN + 1, bytes(2)),
        lambda: make_vector(SET_1, RAND, 0, bytes(3)),
        lambda: open_auts(SET_1, RAND, bytes(13)),
        lambda: next_sqn(MAX_SQN - 31),
        lambda: SqnPolicy(ind_bits=16),
        lambda: SqnPolicy(max_delta=-1),
    ],
)
def test_values_out_of_range_are_refused(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("name", "flag"), [("milenage", "-o"), ("milenage", "-O"), ("xor", "-o")])
def test_random_keys_agree_with_osmo_auc_gen(need, seed, name, flag):
    draw = random.Random(seed)
    k, op, rand, amf = draw.randbytes(16), draw.randbytes(16), draw.randbytes(16), draw.randbytes(2)
    algorithm = algorithm_for(Credentials(name, k, **{"opc" if flag == "-o" else "op": op}))

    def osmo(*options):
        keys = ["-3", "-a", name, "-k", k.hex(), flag, op.hex(), "-r", rand.hex(), "-f", amf.hex()]
        output = subprocess.run(
            [need("osmo-auc-gen"), *keys, *options], check=True, capture_output=True, text=True
        )
        return dict(line.split(":\t") for line in output.stdout.splitlines() if ":\t" in line)

    theirs = osmo("-s", str(sqn(draw.randrange(2, 2**42))))
    answer = answer_challenge(algorithm, POLICY, EMPTY, rand, h(theirs["AUTN"]))
    assert answer.res == h(theirs["RES"])
    ours = make_vector(algorithm, rand, highest(answer.slots), amf)
    assert [ours.autn, ours.xres, ours.ck, ours.ik, ours.sres, ours.kc] == [
        h(theirs[key]) for key in ("AUTN", "RES", "CK", "IK", "SRES", "Kc")
    ]
    auts = answer_challenge(algorithm, POLICY, answer.slots, rand, ours.autn).auts
    assert int(osmo("-A", auts.hex())["SQN.MS"]) == highest(answer.slots)
