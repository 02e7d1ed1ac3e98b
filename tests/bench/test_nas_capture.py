"""NAS as real bytes, as tshark reads them."""

import hmac
import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from cryptography.hazmat.primitives.ciphers.algorithms import AES
from cryptography.hazmat.primitives.cmac import CMAC

from support.cli import usimemu
from support.messages import every_message
from usimemu.bench.capture import write_capture
from usimemu.bench.runner import Run, run_case
from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import Guti5g
from usimemu.conformance.library import built_in_ids, find_case
from usimemu.conformance.steps.elements import DOWNLINK, UPLINK
from usimemu.errors import InputError
from usimemu.nas.cells import Access, Cell, Level, Rat
from usimemu.nas.encoder import encode
from usimemu.nas.layouts import LAYOUTS
from usimemu.nas.messages import Domain, Layer, Message, Name, Type
from usimemu.trace.timeline import CellsSet, Moment, Transmission

# The elements that are sought in what tshark decodes.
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
        self.is_5g = bool(self.fields["ngap"])
        self.uplink, self.data = self.numbers("gsmtap.uplink") == [1], b"".join(self.raw("udp.payload"))[16:]
        found = re.search(r"MESSAGE TYPE: ([A-Z -]+?) \((0X|UE)", self.text)
        self.name = found[1] if found else "SERVICE REQUEST" if self.data[:1] == b"\xc7" else "PAGING"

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
        if self.is_5g:
            return self.found_in_5g(element)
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

    def found_in_5g(self, element):
        def numbers(name):
            return self.numbers(f"nas_5gs.{name}")

        if element == "guti":
            amfs = [64 * a + b for a, b in zip(numbers("amf_set_id"), numbers("amf_pointer"), strict=True)]
            codes = numbers("amf_region_id"), amfs, numbers("5g_tmsi")
            return list(zip(self.plmns(".guami"), *codes, strict=True))
        if element == "s_tmsi":
            (amf_set,), (pointer,) = self.raw("ngap.aMFSetID"), self.raw("ngap.aMFPointer")
            amf = bytes([amf_set[0], amf_set[1] | pointer[0] >> 2])
            return [amf + self.numbers("ngap.fiveG_TMSI")[0].to_bytes(4, "big")]
        if element in ("tai", "tai_list"):
            return list(zip(self.plmns(".5gstai"), numbers("tac"), strict=False))
        return {
            "cause": numbers("mm.5gmm_cause"),
            "ksi": numbers("mm.nas_key_set_id") + numbers("mm.nas_key_set_id.h1"),
            "equivalent_plmns": self.plmns(""),
        }[element]

    def has(self, element, wanted):
        if self.name == "PAGING" and element == "guti":
            return self.found("s_tmsi") == [wanted.to_bytes()[-5 - self.is_5g :]]
        found = self.found(element)
        if getattr(wanted, "is_deleted", False):
            return bool(found) and (found[0][1] in (0, 0xFFFE, 0xFFFFFE) or found[0][0][0] > 999)
        return found == list(map(plain, wanted)) if isinstance(wanted, tuple) else plain(wanted) in found

    def says(self, message, uplink):
        """One accept in a case may serve several layers, and a GPRS detach names no IMSI and no key."""
        layout = LAYOUTS.get((message.layer, message.name, uplink))
        sought = [name for name in message.elements() if not layout or layout.places.get(name)]
        return all(self.has(name, getattr(message, name)) for name in sought if name in SOUGHT)


def plain(value):
    """An identity as the numbers that tshark shows of it."""
    if isinstance(value, Plmn):
        return int(value.mcc), int(value.mnc)
    if isinstance(value, Guti):
        return plain(value.plmn), value.mme_group, value.mme_code, value.m_tmsi
    if isinstance(value, Guti5g):
        return plain(value.plmn), value.region, value.set_and_pointer, value.tmsi
    if isinstance(value, Rai):
        return (*plain(value.lai), value.rac)
    if isinstance(value, Lai | Tai):
        return plain(value.plmn), value.lac if isinstance(value, Lai) else value.tac
    if isinstance(value, bytes):
        return int.from_bytes(value, "big")
    return value.digits if isinstance(value, Imsi) else value


MESSAGES = "gsm_a.dtap || nas-eps || nas-5gs || rrc.PCCH_Message_element || lte-rrc.pagingRecordList"
MESSAGES += " || ngap.procedureCode == 24 || gsm_a.dtap.msg_rr_type == 0x21"


@pytest.fixture
def decode(need, tmp_path):
    """The packets that are `shown`. No packet, the card's included, may draw a remark from tshark."""

    def run(capture, shown=MESSAGES):
        command = [need("tshark"), "-n", "-r", capture, "-o", "nas-5gs.null_decipher:TRUE", "-T", "pdml"]
        command += ["-Y", f"{shown} || _ws.malformed || (_ws.expert && !eap.retransmission)"]
        settings = {"HOME": str(tmp_path), "WIRESHARK_CONFIG_DIR": str(tmp_path)}
        output = subprocess.run(command, capture_output=True, check=True, env=settings).stdout
        packets = [Packet(element) for element in ElementTree.fromstring(output)]
        for p in packets:  # an EAP identifier that comes again is no fault of a packet
            assert not p.fields["_ws.malformed"], p.text
            assert len(p.fields["_ws.expert"]) == len(p.fields["eap.retransmission"]), p.text
        return packets

    return run


def capture_of(events, path):
    run = Run(run_case(find_case("27.5").case()).result, tuple(events))
    write_capture(path, [run], 0, show_secrets=False, warn=pytest.fail)
    return path


def test_tshark_reads_the_capture_of_every_case(decode, tmp_path):
    runs = [run_case(file.case(name)) for file in map(find_case, built_in_ids()) for name in file.variants]
    each_once = list({run.result.case.id: run for run in runs}.values())
    write_capture(tmp_path / "all.pcapng", each_once, 0, show_secrets=False, warn=pytest.fail)
    assert len(decode(tmp_path / "all.pcapng", 'gsmtap_log.string contains "ended"')) == len(each_once)

    sent = [event for run in runs for event in run.events if isinstance(event, Transmission)]
    bare = (replace(each, message=replace(each.message, protection=None, inner=None)) for each in sent)
    kinds = {(e.message.cause, e.message.layer, e.message.name, *e.message.elements()): e for e in bare}
    packets = decode(capture_of(kinds.values(), tmp_path / "kinds.pcap"))
    for each, packet in zip(kinds.values(), packets, strict=True):
        assert packet.says(each.message, each.uplink), (each, packet.text)
    assert {kind[0] for kind in kinds} >= {2, 3, 6, 7, 8, 11, 12, 13, 14, 15, 25}


def test_tshark_finds_each_cell_in_its_system_information(decode, tmp_path):
    plmn = Plmn("310", "260")
    cells = {
        Cell("A", Rat.GERAN, plmn, 0x1234, 5): r"\(LAC\): 0X1234(.|\n)*GPRS INDICATOR: PRESENT",
        Cell("B", Rat.UTRAN, plmn, 0x2345, 6): r"0X2345(.|\n)*\(RAC\): 0X06",
        Cell("C", Rat.EUTRAN, plmn, 0x3456, csg=9): "TRACKINGAREACODE: 3456(.|\n)*DECIMAL VALUE 9]",
        Cell("D", Rat.EUTRAN, plmn, 0x4567, access=Access.NB_S1): "TRACKINGAREACODE-R13: 4567",
        Cell("E", Rat.NR, plmn, 0x56789A): r"\(310\)\n.*\(260\)(.|\n)*0X56789A",
    }
    event = CellsSet(Moment(0, "1"), dict.fromkeys(cells, Level.SUITABLE))
    packets = decode(capture_of([event], tmp_path / "cells.pcap"), "!gsm_sim && !gsmtap_log")
    del packets[1]  # the master information block
    for words, packet in zip(cells.values(), packets, strict=False):
        assert re.search(words, packet.text), packet.text


# What tshark says of some of them, and of each type.
WORDS = {
    "t3346": "40 SEC",
    "t3402": "12 MIN",
    "t3442": "120 MIN",
    "t3324": "(GPRS TIMER|TIMER VALUE): 10 SEC",
    "t3412": "TIMER: 30 MIN",
    "t3412_extended": "TIMER: 20 HR",
    "edrx": r"\(0X0?5\)|\(5\)",
    "imei": "490154203237518",
    "imeisv": "4901542032375101",
    "suci": r"PROFILE A(.|\n)*PUBLIC KEY IDENTIFIER: 30",
    "s_tmsi": "AMF SET ID: 4(.|\n)*AMF POINTER: 2(.|\n)*0X03040506",
    "eap": r"AKA-CHALLENGE(.|\n)*AT_KDF_INPUT(.|\n)*AT_MAC",
    "abba": "ABBA CONTENTS: 0001",
    "mapped": "MAPPED SECURITY CONTEXT",
    "active": "FOLLOW.ON REQUEST PENDING|ESTABLISHMENT REQUESTED",
    "identity_type": r"IMEI \(",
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
    Type.REATTACH_REQUIRED: "RE-(ATTACH|REGISTRATION) REQUIRED",
    Type.REATTACH_NOT_REQUIRED: "RE-(ATTACH|REGISTRATION) NOT REQUIRED",
    Type.PAGING_RESPONSE: "PAGING RESPONSE|MOBILE TERMINAT",
    Type.PERIODIC: ": PERIODIC",
    Type.EMERGENCY: r": .*EMERGENCY|TYPE OF ATTACH: .*\(4\)",  # tshark 4.0 has no word for it in GMM
    Type.INITIAL: ": INITIAL REGISTRATION",
    Type.MOBILITY: ": MOBILITY REGISTRATION",
    Type.ACCESS_3GPP: r"RESULT: 3GPP ACCESS \(",
    Type.ORIGINATING_CSFB: "MOBILE ORIGINATING CS FALLBACK",
    Type.TERMINATING_CSFB: "MOBILE TERMINATING CS FALLBACK",
}


def test_tshark_reads_every_element_of_every_message(decode, tmp_path):
    sent = [
        Transmission(Moment(0, "1"), message, Cell("A", rat, Plmn("001", "01"), 1), uplink)
        for message, rat, uplink in every_message()
    ]
    for each, packet in zip(sent, decode(capture_of(sent, tmp_path / "each.pcap")), strict=True):
        message, elements = each.message, each.message.elements()
        assert packet.name.replace("CIPHER ", "CIPHERING ")[:20] == message.name.value[:20]
        assert packet.says(message, each.uplink), (message, packet.text)
        for key in (*elements, message.type, message.result):
            assert re.search(WORDS.get(key, ""), packet.text), (key, message, packet.text)
        if message.domain and not packet.is_5g:
            packet_page = "PS-DOMAIN|CN-DOMAIN: PS|PACKET PAGE INDICATION 1: (FOR GPRS|PACKET PAGING)"
            assert bool(re.search(packet_page, packet.text)) == (message.domain is Domain.PS), packet.text


def test_all_that_a_case_can_say_has_a_coding():
    for uplink, forms in ((True, UPLINK), (False, DOWNLINK)):
        for name, form in forms.items():
            layouts = [LAYOUTS[key] for layer in form.layers if (key := (layer, name, uplink)) in LAYOUTS]
            assert set(form.elements.split()) <= {place for each in layouts for place in each.places}, name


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
