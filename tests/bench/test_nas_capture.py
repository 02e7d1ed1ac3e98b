"""NAS as real bytes, as tshark reads them."""

import hmac
import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import fields
from itertools import islice
from xml.etree import ElementTree

import pytest
from cryptography.hazmat.primitives.ciphers.algorithms import AES
from cryptography.hazmat.primitives.cmac import CMAC

from support.cli import usimemu
from usimemu.bench.capture import write_capture
from usimemu.bench.runner import Run, run_case
from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.conformance.library import built_in_ids, find_case
from usimemu.conformance.steps.actions import Answer, Page, Receive, Send
from usimemu.conformance.steps.elements import DELETED, DOWNLINK, UPLINK
from usimemu.conformance.steps.script import playable_script
from usimemu.errors import InputError
from usimemu.nas.cells import Cell, Rat
from usimemu.nas.elements import CODERS
from usimemu.nas.encoder import encode
from usimemu.nas.layouts import LAYOUTS
from usimemu.nas.messages import Domain, Layer, Message, Name, TmsiStatus, Type
from usimemu.trace.timeline import Moment, Transmission

# The elements of a case's steps that are sought in what tshark decodes.
SOUGHT = "cause imsi guti m_tmsi tmsi ptmsi signature ksi tai tai_list lai rai equivalent_plmns".split()  # noqa: SIM905


@pytest.fixture(autouse=True)
def pycrate(need_module):
    need_module("pycrate_mobile")


class Packet:
    """A packet's fields as tshark shows them. Its versions differ in writing nas-eps or nas_eps."""

    def __init__(self, element):
        self.fields, self.words = defaultdict(list), []
        for field in element.iter():
            self.fields[field.get("name", "").replace("-", "_")].append(field.get("show"))
            self.words.append((field.get("showname") or field.get("show") or "").upper())
        self.text = "\n".join(self.words)
        payload = bytes.fromhex(self.fields["udp.payload"][0].replace(":", ""))
        self.uplink, self.data = self.numbers("gsmtap.uplink") == [1], payload[16:]
        found = re.search(r"MESSAGE TYPE: ([A-Z ]+) \(0X", self.text)
        self.name = found[1] if found else "SERVICE REQUEST" if self.data[0] == 0xC7 else "PAGING"

    def numbers(self, *names):
        words = {"True": "1", "False": "0"}
        return [int(words.get(text, text), 0) for name in names for text in self.fields[name]]

    def raw(self, name):
        return [bytes.fromhex(text.replace(":", "")) for text in self.fields[name]]

    def plmns(self, kind):
        return list(zip(self.numbers(f"e212{kind}.mcc"), self.numbers(f"e212{kind}.mnc"), strict=True))

    def found(self, element):
        """Each value of an element, in the form that `plain` gives. Empty if it is absent."""
        numbers = self.numbers
        if element == "cause":
            return numbers("nas_eps.emm.cause", "gsm_a.gm.gmm.cause", "gsm_a.dtap.rej_cause")
        if element == "imsi":
            digits = "".join(self.fields["lte_rrc.IMSI_Digit"] + self.fields["rrc.Digit"])
            return [digits] if digits else self.fields["e212.imsi"][:1]
        if element == "guti":
            codes = [numbers(f"nas_eps.emm.{name}") for name in ("mme_grp_id", "mme_code", "m_tmsi")]
            return list(zip(self.plmns(".gummei"), *codes, strict=True))
        if element == "s_tmsi":
            return [b"".join(self.raw("lte_rrc.mmec") + self.raw("lte_rrc.m_TMSI"))]
        if element in ("tmsi", "ptmsi", "m_tmsi"):
            in_guti = len(self.fields["nas_eps.emm.m_tmsi"])  # which tshark shows as a TMSI too, and first
            paged = self.raw("rrc.tmsi_GSM_MAP" if element == "tmsi" else "rrc.p_TMSI_GSM_MAP")
            return numbers("3gpp.tmsi")[in_guti:] + [int.from_bytes(each, "big") for each in paged]
        if element == "signature":
            return numbers("gsm_a.gm.gmm.ptmsi_sig")
        if element == "ksi":
            mm = ("gsm_a.dtap.ciphering_key_sequence_number", "gsm_a.rr.ciphering_key_seq_num")
            return numbers("nas_eps.emm.nas_key_set_id", "gsm_a.key_seq", *mm)
        if element in ("tai", "tai_list"):
            return list(zip(self.plmns(".tai"), numbers("nas_eps.emm.tai_tac"), strict=True))
        if element == "lai":
            return list(zip(self.plmns(".lai"), numbers("gsm_a.lac"), strict=False))
        if element == "rai":
            codes = numbers("gsm_a.lac"), numbers("gsm_a.gm.gmm.rac")
            return list(zip(self.plmns(".rai"), *codes, strict=False))
        assert element == "equivalent_plmns"
        return self.plmns("")[len(self.fields["e212.imsi"]) :]

    def has(self, element, wanted):
        if self.name == "PAGING" and element == "guti":
            return self.found("s_tmsi") == [wanted.to_bytes()[-5:]]
        found = self.found(element)
        if wanted == DELETED:
            return bool(found) and (found[0][1] in (0, 0xFFFE) or found[0][0][0] > 999)
        if wanted is None:
            return not found
        return found == list(map(plain, wanted)) if isinstance(wanted, tuple) else plain(wanted) in found

    def lacks_by_nature(self, element):
        """One accept in a case may serve both GPRS and EPS; a GPRS detach names no IMSI and no key."""
        if self.name.endswith("ACCEPT") and self.fields["nas_eps.nas_msg_emm_type"]:
            return element in ("ptmsi", "signature", "rai")
        if not self.fields["gsm_a.dtap.msg_gmm_type"]:
            return False
        if self.name.endswith("ACCEPT"):
            return element in ("guti", "tai_list", "lai")
        return self.name == "DETACH REQUEST" and element in ("imsi", "ksi")

    def says(self, elements):
        sought = [name for name in elements if name in SOUGHT and not self.lacks_by_nature(name)]
        return all(self.has(name, elements[name]) for name in sought)


def plain(value):
    """An identity as the numbers that tshark shows of it."""
    if isinstance(value, Plmn):
        return int(value.mcc), int(value.mnc)
    if isinstance(value, Guti):
        return plain(value.plmn), value.mme_group, value.mme_code, value.m_tmsi
    if isinstance(value, Rai):
        return (*plain(value.lai), value.rac)
    if isinstance(value, Lai | Tai):
        return plain(value.plmn), value.lac if isinstance(value, Lai) else value.tac
    if isinstance(value, bytes):
        return int.from_bytes(value, "big")
    return value.digits if isinstance(value, Imsi) else value


@pytest.fixture
def decode(need, tmp_path):
    """The packets of the air. No packet, the card's included, may draw a remark from a stock tshark."""

    def run(capture):
        shown = "!gsm_sim || _ws.malformed || _ws.expert"
        command = [need("tshark"), "-n", "-r", capture, "-Y", shown, "-T", "pdml"]
        settings = {"HOME": str(tmp_path), "WIRESHARK_CONFIG_DIR": str(tmp_path)}
        output = subprocess.run(command, capture_output=True, check=True, env=settings).stdout
        packets = [Packet(element) for element in ElementTree.fromstring(output)]
        assert [p.text for p in packets if p.fields["_ws.malformed"] or p.fields["_ws.expert"]] == []
        return packets

    return run


def stated(script):
    """Each message that the steps of a case state: step, direction, the end of its name, and elements."""
    for step, actions in script.steps:
        for action in actions:
            if isinstance(action, Receive | Send):
                yield step.number, isinstance(action, Receive), action.name.value, action.elements
            elif isinstance(action, Answer):
                yield step.number, False, "ACCEPT" if action.accept else "REJECT", action.elements
            elif isinstance(action, Page):
                identities = {name: getattr(action.message, name) for name in action.message.elements()}
                yield step.number, False, "", identities


def test_tshark_finds_what_each_case_states(decode, tmp_path):
    files = map(find_case, built_in_ids())
    scripts = [playable_script(file.case(variant)) for file in files for variant in file.variants]
    runs, warnings = [run_case(script) for script in scripts], []
    write_capture(tmp_path / "all.pcapng", runs, 0, show_secrets=False, warn=warnings.append)
    assert all("only 128-EIA2" in warning for warning in warnings)

    packets, causes = iter(decode(tmp_path / "all.pcapng")), set()
    for script, run in zip(scripts, runs, strict=True):
        own = iter(list(islice(packets, sum(isinstance(event, Transmission) for event in run.events))))
        for step, uplink, name, elements in stated(script):  # in their order
            found = any(p.uplink == uplink and p.name.endswith(name) and p.says(elements) for p in own)
            assert found, f"{script.case.id} ({script.case.variant}), step {step}: {name} {elements}"
            causes.add(elements.get("cause"))
    assert next(packets, None) is None
    assert causes >= {2, 3, 6, 7, 8, 11, 12, 13, 14, 15, 25}


SAMPLES = {
    "cause": 17,
    "imsi": Imsi("24608135790123"),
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
    "switch_off": True,
    "t3346": 40,
    "t3402": 720,
    "t3442": 7200,
    "rand": bytes(range(16)),
    "autn": bytes(range(16, 32)),
    "res": bytes(range(32, 40)),
    "auts": bytes(range(48, 62)),
    "algorithms": 2,
}
# What tshark says of some of them, and of each type.
WORDS = {
    "t3346": "40 SEC",
    "t3402": "12 MIN",
    "t3442": "120 MIN",
    "tmsi_status": "NO VALID TMSI",
    "csfb_accepted": "CS FALLBACK ACCEPTED",
    "switch_off": "SWITCH OFF: SWITCH OFF|POWER SWITCHED OFF",
    "res": "20212223(24252627|(.|\n)*24252627)",
    "rand": "000102030405060708090A0B0C0D0E0F",
    "autn": "101112131415161718191A1B1C1D1E1F",
    "auts": "303132333435363738393A3B3C3D",
    Type.EPS: ": (EPS (ATTACH|ONLY|DETACH)|TA UPDATED|RA UPDATED)",
    Type.GPRS: ": (GPRS (ATTACH|ONLY|DETACH)|RA UPDATED|TA UPDATED|EPS DETACH)",
    Type.COMBINED: r": COMBINED [A-Z/ ]+(ATTACH|ATTACHED|DETACH|UPDATING|UPDATED|ISR ACTIVATED) \(",
    Type.COMBINED_IMSI_ATTACH: "UPDATING WITH IMSI ATTACH",
    Type.NORMAL: r": (NORMAL|[RT]A UPDATING) \(",
    Type.IMSI_ATTACH: ": IMSI ATTACH",
    Type.IMSI_DETACH: ": IMSI DETACH",
    Type.REATTACH_REQUIRED: "RE-ATTACH REQUIRED",
    Type.REATTACH_NOT_REQUIRED: "RE-ATTACH NOT REQUIRED",
    Type.PAGING_RESPONSE: "PAGING RESPONSE",
    Type.ORIGINATING_CSFB: "MOBILE ORIGINATING CS FALLBACK",
    Type.TERMINATING_CSFB: "MOBILE TERMINATING CS FALLBACK",
}


def every_message():
    """Each layout with all its elements, in each of its types and with each of its identities."""
    for (layer, name, uplink), layout in LAYOUTS.items():
        typed = "type" if "type" in layout.places else "result"
        others = [element for element, place in layout.places.items() if place and element != typed]
        for kind in layout.codes or [None]:
            if kind is (Type.GPRS if layer is Layer.EMM else Type.EPS):
                continue
            for order in (others, others[::-1]):
                chosen = {layout.places[element]: element for element in order}.values()
                elements = {element: SAMPLES[element] for element in chosen} | ({typed: kind} if kind else {})
                yield Message(layer, name, **elements), Rat.EUTRAN, uplink
    for rat in Rat:
        for domain, own in ((Domain.CS, "tmsi"), (Domain.PS, "ptmsi")):
            for identity in ("imsi", "guti" if rat is Rat.EUTRAN else own):
                yield (
                    Message(Layer.RR, Name.PAGING, domain=domain, **{identity: SAMPLES[identity]}),
                    rat,
                    False,
                )


def test_tshark_reads_every_element_of_every_message(decode, tmp_path):
    sent = [
        Transmission(Moment(0, "1"), message, Cell("A", rat, Plmn("001", "01"), 1), uplink)
        for message, rat, uplink in every_message()
    ]
    result = run_case(find_case("27.5").case()).result
    write_capture(tmp_path / "each.pcap", [Run(result, tuple(sent))], 0, show_secrets=False, warn=pytest.fail)
    for each, packet in zip(sent, decode(tmp_path / "each.pcap"), strict=True):
        message = each.message
        elements = {name: getattr(message, name) for name in message.elements()}
        if not (message.name is Name.SERVICE_REQUEST and message.layer is Layer.EMM):
            assert message.name.value.startswith(packet.name) or packet.name.startswith(message.name.value)
        assert packet.says(elements), (message, packet.text)
        for key in (*elements, message.type, message.result):
            assert re.search(WORDS.get(key, ""), packet.text), (key, message, packet.text)
        if message.domain:
            packet_page = "PS-DOMAIN|CN-DOMAIN: PS|PACKET PAGE INDICATION 1: (FOR GPRS|PACKET PAGING)"
            assert bool(re.search(packet_page, packet.text)) == (message.domain is Domain.PS), packet.text


def test_all_that_a_case_can_say_has_a_coding():
    typed = {"type", "result", "switch_off", "domain"}
    assert {field.name for field in fields(Message)[2:-1]} == CODERS.keys() | typed
    assert {name for _, name, _ in LAYOUTS} == set(Name) - {Name.PAGING}
    for uplink, forms in ((True, UPLINK), (False, DOWNLINK)):
        for name, form in forms.items():
            places = [set(LAYOUTS[layer, name, uplink].places) for layer in form.layers]
            known = set.union(*places) if uplink else set.intersection(*places)
            assert set(form.elements.split()) <= known, name


@pytest.mark.parametrize(
    ("elements", "complaint"),
    [
        ({"cause": 22, "ksi": 1}, "no coding of its element 'ksi'"),
        ({"cause": 22, "t3346": 101}, "cannot say 101 s"),
    ],
)
def test_nothing_is_left_out_in_silence(elements, complaint):
    with pytest.raises(InputError, match=complaint):
        encode(Message(Layer.EMM, Name.ATTACH_REJECT, **elements), uplink=False)


def kdf(key, code, *parameters):
    """TS 33.220 B.2."""
    return hmac.digest(key, bytes([code]) + b"".join(p + bytes([0, len(p)]) for p in parameters), "sha256")


def test_each_mac_follows_from_k_and_the_capture(decode, write_case, tmp_path):
    k, stored = bytes.fromhex("8baf473f2f8fd09487cccbd7097c6862"), bytes(range(100, 132))
    guti = "001-01/8001/01/C0000009"
    case = write_case(
        "cells: A, power: on, receive: ATTACH REQUEST",
        f"register: {{guti: {guti}}}",
        "wait: 90",
        f"page: {{cell: A, domain: ps, guti: {guti}, answer: yes}}, release: yes",
        "power: off",
        files=f"EF_EPSLOCI: {{guti: $guti1, tai: $tai1, status: updated}}, EF_EPSNSC: {{ksi: 1, "
        f"k_asme: {stored.hex()}, uplink_count: 511, downlink_count: 4, algorithms: '02'}}",
        me="rats: [eutran], mode: ps",
    )
    usimemu("run", case, "--ki", k.hex(), "--nas-pcap", tmp_path / "nas.pcap")
    packets = decode(tmp_path / "nas.pcap")

    kasme, counts, checked = stored, {True: 511, False: 4}, []
    for packet in packets:
        if packet.name == "AUTHENTICATION REQUEST":  # TS 34.108 8.1.2, then TS 33.401 A.2
            mixed = bytes(a ^ b for a, b in zip(k, packet.raw("gsm_a.dtap.rand")[0], strict=True))
            ck_ik = mixed[1:] + mixed[:1] + mixed[2:] + mixed[:2]
            fresh = kdf(ck_ik, 0x10, bytes.fromhex("00f110"), packet.raw("gsm_a.dtap.autn")[0][:6])
        if packet.name == "SECURITY MODE COMMAND":
            kasme, counts = fresh, {True: 0, False: 0}
        short, whole = packet.numbers("nas_eps.emm.short_mac"), packet.numbers("nas_eps.msg_auth_code")
        if short or whole:  # TS 33.401 A.7 and B.2.3
            count, counts[packet.uplink] = counts[packet.uplink], counts[packet.uplink] + 1
            assert packet.numbers("nas_eps.seq_no", "nas_eps.seq_no_short") == [
                count % (32 if short else 256)
            ]
            mac = CMAC(AES(kdf(kasme, 0x15, b"\x02", b"\x02")[16:]))
            mac.update(count.to_bytes(4, "big") + bytes([0 if packet.uplink else 4, 0, 0, 0]))
            mac.update(packet.data[:2] if short else packet.data[5:])
            assert short + whole == [int.from_bytes(mac.finalize()[2 if short else 0 : 4], "big")], (
                packet.name
            )
            checked.append(packet.name)
    assert checked == [
        *("ATTACH REQUEST", "AUTHENTICATION RESPONSE", "SECURITY MODE COMMAND", "SECURITY MODE COMPLETE"),
        *("ATTACH ACCEPT", "ATTACH COMPLETE", "SERVICE REQUEST", "DETACH REQUEST"),
    ]
    assert round(float(packets[-1].fields["frame.time_relative"][0])) == 90


@pytest.mark.parametrize(("fault", "status"), [((), 0), (("--fault", "fplmn-no-shift"), 1)])
def test_verify_judges_the_capture_as_the_run_did(fault, status, tmp_path):
    capture = tmp_path / "nas.pcapng"
    ran = usimemu("run", "27.5", *fault, "--nas-pcap", capture, "--json", status=status)
    judged = usimemu("verify", "--expect", "27.5", "--trace", capture, "--json", status=status)
    assert json.loads(judged.stdout)["checks"] == json.loads(ran.stdout)["results"][0]["checks"]


def test_a_pin_is_masked(write_case, tmp_path):
    card = "base: test-usim, pins: {PIN1: {value: '86420975', enabled: yes}}"
    case, capture = write_case("power: on", "power: off", card=card), tmp_path / "nas.pcap"
    usimemu("run", case, "--nas-pcap", capture, "--show-secrets")
    assert b"86420975" in capture.read_bytes()
    usimemu("run", case, "--nas-pcap", capture)
    assert b"86420975" not in capture.read_bytes()


def test_a_capture_that_cannot_be_made_still_gives_the_verdict(write_case, tmp_path):
    result = usimemu("run", "27.5", "--nas-pcap", tmp_path / "absent" / "nas.pcap", status=2)
    assert "Verdict: PASS" in result.stdout and "cannot write" in result.stderr
    steps = "cells: A, power: on, receive: ATTACH REQUEST", "reject: {cause: 22, t3346: 101}"
    result = usimemu("run", write_case(*steps), "--nas-pcap", tmp_path / "nas.pcap", status=2)
    assert "Verdict: PASS" in result.stdout and "step 2: cannot capture ATTACH REJECT" in result.stderr
    assert not (tmp_path / "nas.pcap").exists()
    assert "must end in .pcap" in usimemu("run", "27.5", "--nas-pcap", tmp_path / "nas.txt", status=2).stderr


def test_without_pycrate_only_the_capture_is_refused(tmp_path):
    program = "import sys; sys.modules['pycrate_mobile'] = None; from usimemu.cli.main import main; main()"
    command = [sys.executable, "-c", program, "run", "27.5"]
    assert subprocess.run(command, capture_output=True).returncode == 0
    refused = subprocess.run([*command, "--nas-pcap", tmp_path / "n.pcap"], capture_output=True, text=True)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "pip install '.[nas]'" in refused.stderr
