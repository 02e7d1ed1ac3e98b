"""One NAS message of every kind, with every element."""

from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.coding.suci import Suci
from usimemu.nas.cells import Rat
from usimemu.nas.eap import Eap
from usimemu.nas.elements import FLAGS
from usimemu.nas.layouts import LAYOUTS
from usimemu.nas.messages import Domain, IdentityType, Layer, Message, Name, TmsiStatus, Type

SAMPLES = {
    "cause": 22,
    "identity_type": IdentityType.IMEI,
    "imsi": Imsi("24608135790123"),
    "imei": "490154203237518",
    "imeisv": "4901542032375101",
    "guti": Guti.parse("246-081/8001/02/C1234567"),
    "m_tmsi": 0xC7654321,
    "ptmsi": bytes.fromhex("d0010203"),
    "tmsi": bytes.fromhex("1a0b0c0d"),
    "signature": bytes.fromhex("a1b2c3"),
    "tmsi_status": TmsiStatus.NO_VALID_TMSI,
    "ksi": 5,
    "tai": Tai.parse("234-01/0102"),
    "tai_list": (Tai.parse("234-02/0203"), Tai.parse("310-410/0304")),
    "rai": Rai.parse("234-03/0405/06"),
    "lai": Lai.parse("234-04/0708"),
    "equivalent_plmns": (Plmn("234", "05"), Plmn("310", "260")),
    "csfb_accepted": True,
    **dict.fromkeys(FLAGS, True),
    "t3324": 10,
    "t3346": 40,
    "t3402": 720,
    "t3412": 1800,
    "t3412_extended": 72000,
    "t3442": 7200,
    "edrx": 0x35,
    "rand": bytes(range(16)),
    "autn": bytes(range(16, 32)),
    "res": bytes(range(32, 40)),
    "auts": bytes(range(48, 62)),
    "algorithms": 2,
    "capabilities": b"\xe0\x60",
    "ms_capabilities": bytes.fromhex("e5e034"),
}
SAMPLES_5G = SAMPLES | {
    "suci": Suci(Plmn("246", "081"), "17", 1, 30, bytes(range(45))),
    "guti": Guti5g.parse("246-081/81/0102/C1234567"),
    "s_tmsi": bytes(range(1, 7)),
    "tai": Tai5g.parse("234-01/010203"),
    "tai_list": (Tai5g.parse("234-02/020304"), Tai5g.parse("310-410/030405")),
    "res": bytes(range(32, 48)),
    "abba": b"\x00\x01",
    "eap": Eap.challenge(7, SAMPLES["rand"], SAMPLES["autn"], b"5G:mnc001.mcc001.3gppnetwork.org", bytes(32)),
}


def every_message():
    """Each layout in each of its types and with each of its identities, with technology and direction."""
    for (layer, name, uplink), layout in LAYOUTS.items():
        samples, rat = (SAMPLES_5G, Rat.NR) if layer is Layer.FGMM else (SAMPLES, Rat.EUTRAN)
        typed = "type" if "type" in layout.places else "result"
        given = [element for element, place in layout.places.items() if place and element in samples]
        if "eap" in given and ({"rand", "res"} & set(given)):
            yield Message(layer, name, eap=samples["eap"]), rat, uplink
            given.remove("eap")
        kinds = [kind for kind in layout.codes if kind is not (Type.GPRS if layer is Layer.EMM else Type.EPS)]
        for turn in range(max(len(kinds), 4 if {"imsi", "suci"} & set(given) else 1)):
            rivals = {}
            for element in given:
                rivals.setdefault(element if element in FLAGS else layout.places[element], []).append(element)
            chosen = (each[turn % len(each)] for each in rivals.values())
            elements = {element: samples[element] for element in chosen}
            elements |= {typed: kinds[turn % len(kinds)]} if kinds else {}
            yield Message(layer, name, **elements), rat, uplink
    yield Message(Layer.RR, Name.PAGING, domain=Domain.PS, guti=SAMPLES_5G["guti"]), Rat.NR, False
    for rat in (Rat.EUTRAN, Rat.UTRAN, Rat.GERAN):
        for domain, own in ((Domain.CS, "tmsi"), (Domain.PS, "ptmsi")):
            for identity in ("imsi", "guti" if rat is Rat.EUTRAN else own):
                paging = Message(Layer.RR, Name.PAGING, domain=domain, **{identity: SAMPLES[identity]})
                yield paging, rat, False
