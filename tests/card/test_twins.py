"""The twins against the dumps of physical cards, and their own files as the source of every answer."""

import json
import re
from functools import cache

import pytest

from support.cards import profile
from support.cli import usimemu
from usimemu.auth.aka import OutOfStep, WrongMac, make_vector, open_auts
from usimemu.auth.credentials import Credentials, MilenageConstants
from usimemu.auth.registry import algorithm_for
from usimemu.card.key_store import credentials_of, sequence_numbers_of
from usimemu.card.store import Writer
from usimemu.card.sysmocom import recognise
from usimemu.card.uicc import Card
from usimemu.coding.apdu import Ins
from usimemu.coding.fcp import Structure
from usimemu.coding.keys import ADM1
from usimemu.coding.path import DF_GSM, DF_TELECOM, ISIM, MF, USIM
from usimemu.coding.tlv import tlv_values
from usimemu.errors import CardError, InputError
from usimemu.files.card_models import MODELS, SJA2, SJA5, SJS1, model_named, model_of_atr
from usimemu.files.catalogue.index import DFS, EFS, SERVICE_TABLES
from usimemu.files.codecs.services import services_on
from usimemu.files.codecs.sysmocom import AuthKey, SqnFile, SqnSettings
from usimemu.files.lookup import codec_of, full_name, is_secret, path_of
from usimemu.storage.dumps.clone import read_dump
from usimemu.storage.images.image import read_image
from usimemu.storage.personalise import personalise
from usimemu.terminal.challenge import authenticate, authenticate_gsm
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import present_adm
from usimemu.terminal.virtual import VirtualLink

h = bytes.fromhex
DUMPS = {SJS1: "sysmoUSIM-SJS1", SJA2: "sysmoISIM-SJA2", SJA5: "sysmoISIM-SJA5-S17"}
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
# Test set 1 of TS 35.208, whose keys a new twin has; SRES and Kc follow by TS 55.205 4.
K, OPC = h("465B5CE8B199B49FAA5F0A2EE238A6BC"), h("CD63CB71954A9F4E48A5994E37A02BAF")
OP, RAND = h("CDC202D5123E20F62B6D676AC72CB318"), h("23553CBE9637A89D218AE64DAE47BF35")
RES, SRES, KC = h("A54211D5E3BA50BF"), h("46F8416A"), h("EAE4BE823AF9A08B")
NETWORK = Credentials("milenage", K, OPC)


@cache
def dump(shared, name):
    return read_dump(shared / "data" / "card-dumps" / name)


def clone(shared, model):
    return dump(shared, f"{DUMPS[model]}.export.txt").data.copy()


def client_of(data, adm=True):
    client = CardClient(VirtualLink.in_memory(data))
    if adm:
        present_adm(client, b"88888888")
    return client


def twin(model, adm=True):
    return client_of(profile(model.name).copy(), adm)


def put(client, name, text, offset=0):
    client.update_binary(path_of(name), h(text), offset)


def challenge(client, sqn, credentials=NETWORK, application=USIM):
    autn = make_vector(algorithm_for(credentials), RAND, sqn, h("8000")).autn
    return authenticate(client, RAND, autn, application)


def test_models_are_known_by_name_and_by_their_whole_atr(shared):
    sheet = (shared / "facts" / "sysmocom-cards.md").read_text()
    listed = re.findall(r"^\| (SJ..) \|.*`(3B[0-9A-F]{42})`", sheet, re.MULTILINE)
    assert len(listed) == 7
    assert all(model_of_atr(h(atr)) is model_named(name) for name, atr in listed)
    assert model_of_atr(SJS1.atrs[0][:14] + bytes(8)) is None
    assert model_named("sysmoISIM-SJA5-9FV") is model_named("SYSMOISIM-SJA5") is SJA5
    with pytest.raises(InputError, match="no 3G algorithm 'comp128v1'"):
        SJA2.algorithm_code("comp128v1", gsm=False)


@each_model
def test_sizes_rules_and_services_are_those_of_the_physical_card(shared, model):
    real, ours = dump(shared, f"{DUMPS[model]}.export.txt"), twin(model, adm=False)
    theirs, compared = client_of(real.data.copy(), adm=False), 0
    recorded = [
        path for path, file in real.data.files.items() if file.recorded and (path in EFS or path in DFS)
    ]
    for path in recorded:
        facts = [
            (x.structure, x.size, x.record_length, x.sfi, x.active, x.aid)
            for x in (ours.select(path), real.data.files[path].header)
        ]
        assert facts[0] == facts[1], full_name(path)
        if facts[0][0] is not Structure.DIRECTORY and path not in real.assumed_rules:
            assert ours.rule(path) == theirs.rule(path), full_name(path)
            compared += 1
    assert compared > 50
    unlisted = {DF_GSM.child(0x6F06), DF_TELECOM.child(0x6F06)}  # EF_ARR, which the headers refer to
    assert set(ours.link.card.data.files) - set(real.data.files) <= unlisted
    assert ours.select(MF).keys == real.data.files[MF].header.keys
    for table in set(SERVICE_TABLES.values()) & set(recorded):
        assert ours.read(table) == real.data.read(table)


def test_the_sjs1_has_the_links_that_its_headers_name(shared):
    real, ours = clone(shared, SJS1), profile(SJS1.name)
    for path, file in real.files.items():
        if file.recorded[:1] == b"\x62" and path.aid and path in EFS:
            target = tlv_values(tlv_values(tlv_values(file.recorded)[0x62]).get(0xA5, b"")).get(0x9B, b"")
            link = ours.files[path].link
            assert (str(link).replace("/", "") if link else "") == target.hex().upper(), full_name(path)


def test_the_shipped_oddities():
    sja2, sja5 = twin(SJA2), twin(SJA5)
    table = SERVICE_TABLES[USIM]
    assert 124 in services_on(table, sja2.read(table).data)
    assert sja2.read(path_of("DF_5GS/EF_SUCI_Calc_Info")).data == b"\xff" * 100
    assert sja2.read(path_of("EF_Routing_Indicator")).data == b"\xff" * 4
    assert sum(not file.header.active for file in profile(SJA5.name).files.values()) == 18
    sja5.select(USIM)
    assert sja5.link.transmit(h("00A40004026FD9"))[0] == 0x61
    assert sja5.link.transmit(h("00B0000003")) == h("6984")
    for client in (sja2, sja5):
        put(client, "DF_GSM/EF_AD", "03", 3)
        assert client.read(path_of("ADF_USIM/EF_AD")).data[3] == 2


@each_model
def test_adm1_has_three_tries_and_guards_the_keys(model):
    client = twin(model, adm=False)
    with pytest.raises(CardError, match="6982"):
        client.read(model.key_sets[0].key)

    def verify(key=b""):
        return client.send(Ins.VERIFY_PIN, 0, ADM1, key).status

    assert [verify(b"11111111"), verify(b"88888888"), verify()] == [0x63C2, 0x9000, 0x63C3]
    assert K in client.read(model.key_sets[0].key).data
    client.select(path_of("EF_ICCID"))
    assert client.send(Ins.UPDATE_BINARY, data=b"\x98").status == (0x9000 if model.iccid_writable else 0x6982)
    assert [verify(b"11111111") for _ in range(3)] == [0x63C2, 0x63C1, 0x63C0]
    assert [verify(), verify(b"88888888")] == [0x63C0, 0x6983]


def test_vendor_files_are_secret_and_on_no_other_card():
    assert all(is_secret(p) for m in MODELS for keys in m.key_sets for p in (keys.key, keys.operator_key))
    assert all(is_secret(path_of(f"3F00/A515/{fid}")) for fid in ("6F01", "6F81", "6F0A", "6F0B", "6F22"))
    assert not [path for path in profile("lab").files if path in EFS and EFS[path].clause.startswith("sysmo")]


@pytest.mark.parametrize("kind", ["twin", "export.txt", "no-adm.fsdump.json"])
def test_the_answer_of_a_physical_sja5(shared, kind):
    data = profile(SJA5.name) if kind == "twin" else dump(shared, f"{DUMPS[SJA5]}.{kind}").data
    client = client_of(data.copy())
    put(client, "7FFF/AF20", "04 56c3a6da347ae7e43c69d37576725d81 e0012b514f84eca9bfd6182bee345e2c")
    put(client, "7FFF/AF30", "D5 03 000200000000 000200000000" + "00" * 192)
    rand, autn = h("e85b2b7fe58f0e6239b32543d3e3259a"), h("7928ea47ae090000ca8ab1f93c7cb03a")
    assert [value.hex() for value in authenticate(client, rand, autn)] == [
        "13484811d553ab35",
        "0f93c4807f4ff57c6cd348fea590c06d",
        "608e7bff4856c73e363e795b165a4158",
        "35f08eda84d3b377",
    ]
    assert isinstance(authenticate(client, rand, autn), OutOfStep)
    put(client, "7FFF/AF20", "14")  # the same value, now taken for OPc
    assert authenticate(client, rand, autn) == WrongMac()


@each_model
def test_a_clone_is_recognised_and_answers_in_every_context(shared, model):
    data = clone(shared, model)
    assert (data.model, data.atr) == (model.name, model.atrs[0])
    personalise(data, ki=K.hex(), op=OP.hex())
    for client in (client_of(data), twin(model)):
        assert challenge(client, 32).res == RES
        assert authenticate_gsm(client, RAND) == (SRES, KC)
        assert authenticate_gsm(CardClient(client.link, gsm=True), RAND) == (SRES, KC)
        assert model is SJS1 or challenge(client_of(client.link.card.data), 32, application=ISIM).res == RES


def test_other_cards_are_not_recognised(shared):
    assert dump(shared, "sysmoSIM-GR1.export.txt").data.model == ""
    for data, atr in ((profile("lab").copy(), b""), (profile(SJA5.name).copy(), h("3B00"))):
        data.model, data.atr = "", atr
        recognise(data)
        assert (data.model, data.atr) == ("", atr)


def test_each_key_file_serves_its_own_challenges():
    client = twin(SJA2)
    put(client, "ADF_ISIM/AF20", "00", 1)
    assert (challenge(client, 32, application=ISIM), challenge(client, 32).res) == (WrongMac(), RES)
    put(client, "ADF_USIM/AF22", "34")  # a link to DF_SYSTEM's file; SRES function 2
    assert authenticate_gsm(CardClient(client.link, gsm=True), RAND) == (RES[:4], KC)
    put(client, "ADF_USIM/AF20", "54")
    assert challenge(client, 64).res == RES[:4]


@pytest.mark.parametrize(
    ("model", "name", "value", "length"),
    [(SJA5, "7FFF/AF20", flags, n) for flags, n in (("0F", 8), ("4F", 4), ("8F", 16), ("CF", 16))]
    + [(SJS1, "EF_AUTH", "0108", 16)],
)
def test_xor(model, name, value, length):
    client = twin(model)
    put(client, name, value)
    assert (
        challenge(client, 32, Credentials("xor", K)).res
        == bytes(a ^ b for a, b in zip(K, RAND, strict=True))[:length]
    )


@pytest.mark.parametrize(
    ("model", "name", "r2", "c2"), [(SJS1, "EF_MLNGC", 81, 16), (SJA5, "A515/6F21", 1, 21)]
)
def test_the_constants_lie_where_the_model_has_them(model, name, r2, c2):
    client, usual = twin(model), MilenageConstants()
    put(client, name, "08", r2)
    put(client, name, "AA", c2)
    changed = MilenageConstants((64, 8, 32, 64, 96), (usual.c[0], b"\xaa" + usual.c[1][1:], *usual.c[2:]))
    assert challenge(client, 32) == WrongMac()
    assert challenge(client, 32, Credentials("milenage", K, OPC, constants=changed)).res != RES


@pytest.mark.parametrize(
    ("model", "files"),
    [
        (SJS1, {"EF_AUTH": "0905"}),
        (SJA2, {"7FFF/AF20": "16", "A515/6F20": "1E"}),  # the SJA5's codes
        (SJA5, {"7FFF/AF20": "15", "A515/6F20": "16"}),
        (SJA5, {"7FFF/AF20": "1E", "A515/6F20": "1F"}),  # each in the other's file
        (SJA5, {"A515/6F21": "FF"}),
    ],
)
def test_an_algorithm_that_we_lack_or_that_is_misplaced_gives_a_status_word(model, files):
    client = twin(model)
    for name, value in files.items():
        put(client, name, value)
    with pytest.raises(CardError, match="6985"):
        challenge(client, 32)
    with pytest.raises(CardError, match="9804"):
        authenticate_gsm(CardClient(client.link, gsm=True), RAND)
    assert credentials_of(client.link.card.data) is None


def test_the_sqn_file_sets_the_rules_and_holds_the_slots():
    client, far, writers = twin(SJA5), 1 << 40, set()
    client.link.card.watch(lambda _, write: writers.add(write.writer))
    assert challenge(client, far + 3).res == RES  # the first is taken whatever it is
    stored = client.read(path_of("7FFF/AF30")).data
    assert (stored[0], stored[14 + 18 : 14 + 24], writers) == (0x55, h("010000000003"), {Writer.CARD})
    assert list(sequence_numbers_of(client.link.card.data)) == [USIM]
    for refused in (far + 3, far + (1 << 33) + 32):
        assert open_auts(algorithm_for(NETWORK), RAND, challenge(client, refused).auts) == far + 3
    assert challenge(client, 32).res == RES  # old, but in another slot
    put(client, "7FFF/AF30", "75 01")  # an age limit, and an AUTS in the clear
    assert challenge(client, 64).auts[:6] == h("010000000003")
    put(client, "7FFF/AF30", "05")
    assert challenge(client, 32).res == RES


def test_the_sjs1_keeps_slots_and_counts_its_authentications():
    client = twin(SJS1)
    put(client, "EF_AC", "00000003")
    assert challenge(client, 34).res == RES
    assert client.read(path_of("EF_SQNA")).data[12:18] == h("000000000022")
    assert client.read(path_of("EF_SQNC")).data == h("55 000C 000200000000 000200000000")
    assert isinstance(challenge(client, 34), OutOfStep)
    assert authenticate_gsm(client, RAND) == (SRES, KC)
    with pytest.raises(CardError, match="6985"):
        challenge(client, 66)
    assert client.read(path_of("EF_AC")).data == bytes(4)


def test_the_codecs_keep_every_bit():
    for flags in range(256):
        for codec, size in ((AuthKey, 67), (SqnFile, 206), (SqnSettings, 15)):
            data = bytes([flags, 255 - flags, *range(size - 2)])
            assert codec.from_bytes(data).to_bytes() == data
    with pytest.raises(InputError, match="at least 33 bytes"):
        AuthKey.from_bytes(bytes(32))


@each_model
def test_new_puts_the_keys_into_the_files(model, tmp_path):
    image = tmp_path / "twin.usim"
    usimemu("new", image, "--profile", model.name, "--ki", "11" * 16, "--op", "22" * 16, "--adm", "55538407")
    data = read_image(image).data
    assert (data.credentials, data.pins[ADM1].value) == (None, b"55538407")
    expected = {"DF_GSM/00FF": "11" * 16, "7FFF/00F7": "00" + "22" * 16}
    if model is not SJS1:
        expected = dict.fromkeys(("A515/6F20", "7FFF/AF20", "ADF_ISIM/AF20"), "04" + "11" * 16 + "22" * 16)
    assert {name: data.read(path_of(name)).data.hex().rstrip("f") for name in expected} == expected
    assert (
        credentials_of(data)
        == credentials_of(data, DF_GSM)
        == Credentials("milenage", h("11" * 16), op=h("22" * 16))
    )
    assert json.loads(usimemu("show", "--card", image, "--json").stdout)["model"] == model.name


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        (SJA2, {"algorithm": "xor-2g"}, "no 2G algorithm 'xor-2g'"),
        (SJA5, {"algorithm": "tuak"}, "TUAK needs TOP or TOPc"),
        (SJA2, {"algorithm": "tuak"}, "no 3G algorithm 'tuak'"),
        (SJA5, {"algorithm": "sha1-aka"}, "no algorithm 'sha1-aka'"),
        (SJS1, {"ki": "11" * 15}, "K has 15 bytes"),
        (SJA5, {"op": OPC.hex(), "opc": OP.hex()}, "swapped"),
    ],
)
def test_bad_keys_change_nothing(model, given, message):
    data = profile(model.name).copy()
    with pytest.raises(InputError, match=message):
        personalise(data, **given)
    assert data == profile(model.name)


def test_a_profile_may_build_on_a_twin_but_not_name_an_unknown_model(tmp_path):
    own, image = tmp_path / "own.yaml", tmp_path / "own.usim"
    own.write_text(
        f"format: 1\nbase: {SJA5.name}\nauth: {{algorithm: xor, ki: {'11' * 16}, res_length: 4}}\n"
    )
    usimemu("new", image, "--profile", own)
    assert read_image(image).data.read(path_of("7FFF/AF20")).data[:17] == h("5F" + "11" * 16)
    own.write_text("format: 1\nbase: default\nmodel: sysmoISIM-SJA9\n")
    assert "no card model" in usimemu("new", image, "--force", "--profile", own, status=2).stderr
    data = profile("default").copy()
    data.model = "other"
    with pytest.raises(InputError, match="no card model"):
        Card(data)


def test_isim_identities_that_derive_from_the_imsi_follow_it():
    data = profile("lab").copy()
    proxy = path_of("EF_P-CSCF")
    data.put(proxy, codec_of(proxy).encode("proxy.example.org", b"\xff" * 128) * 2)
    # The example of TS 23.003 13.3, and then the same digits with an MNC of three.
    for given, domain in (
        ({"imsi": "234150999999999"}, "mnc015.mcc234"),
        ({"mnc_length": 3}, "mnc150.mcc234"),
    ):
        personalise(data, **given)
        paths = map(path_of, ("EF_DOMAIN", "EF_IMPI", "EF_IMPU", "EF_P-CSCF"))
        assert [codec_of(path).decode(data.read(path).units()[0]).summary for path in paths] == [
            f"ims.{domain}.3gppnetwork.org",
            f"234150999999999@ims.{domain}.3gppnetwork.org",
            f"sip:234150999999999@ims.{domain}.3gppnetwork.org",
            "proxy.example.org",
        ]
