"""eNBs in front of the reference ME, speaking S1AP as bytes. They share no S1AP code with the MME."""

from collections import deque
from itertools import count

from usimemu.bench.enb.lab import Bench
from usimemu.bench.enb.run import LiveRun, WatchedCard, subscription_of
from usimemu.bench.enb.sctp import Arrival
from usimemu.bench.hands import Hands
from usimemu.card.key_store import credentials_of
from usimemu.card.uicc import Card
from usimemu.coding.bcd import unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.keys import PIN1
from usimemu.conformance.steps.actions import Power, Select, SetCells, User
from usimemu.conformance.steps.script import playable_script
from usimemu.me.air import Air
from usimemu.me.equipment import Equipment
from usimemu.me.faults import parts_for
from usimemu.nas.cells import Level
from usimemu.nas.decoder import decode
from usimemu.nas.encoder import encode
from usimemu.nas.loader import asn1
from usimemu.nas.messages import Check, Domain, Layer, Message, Name
from usimemu.trace.clock import Clock
from usimemu.trace.recorder import open_recorder
from usimemu.trace.timeline import Released, Timeline, Transmission

# TS 36.413 9.3.6: each message's class and procedure, and each element's number.
START, SUCCESS, FAILURE = "initiatingMessage", "successfulOutcome", "unsuccessfulOutcome"
MESSAGES = {
    "S1SetupRequest": (START, 17, "reject"),
    "InitialUEMessage": (START, 12, "ignore"),
    "UplinkNASTransport": (START, 13, "ignore"),
    "InitialContextSetupResponse": (SUCCESS, 9, "reject"),
    "InitialContextSetupFailure": (FAILURE, 9, "reject"),
    "UEContextReleaseRequest": (START, 18, "ignore"),
    "UEContextReleaseComplete": (SUCCESS, 23, "reject"),
    "ErrorIndication": (START, 15, "ignore"),
    "Reset": (START, 14, "reject"),
    "ResetAcknowledge": (SUCCESS, 14, "reject"),
    "ENBConfigurationUpdate": (START, 29, "reject"),
    "MMEConfigurationUpdateAcknowledge": (SUCCESS, 30, "reject"),
}
ELEMENTS = {
    "MME-UE-S1AP-ID": 0, "Cause": 2, "ENB-UE-S1AP-ID": 8, "NAS-PDU": 26, "E-RABSetupListCtxtSURes": 51,
    "Global-ENB-ID": 59, "SupportedTAs": 64, "TAI": 67, "ResetType": 92, "S-TMSI": 96, "EUTRAN-CGI": 100,
    "RRC-Establishment-Cause": 134, "PagingDRX": 137,
}  # fmt: skip
SIMPLE = {
    "power-on": Power.ON, "power-off": Power.OFF, "power-cut": Power.CUT, "attach": User.ATTACH,
    "detach": User.DETACH, "call": User.CALL, "connect": User.CONNECT, "select-automatic": Select(False),
    "select-manual": Select(True),
}  # fmt: skip


def codec():
    return asn1("S1AP", "S1AP_PDU_Descriptions", "S1AP_PDU")


def build(name, elements):
    kind, code, criticality = MESSAGES[name]
    listed = [
        {"id": ELEMENTS[key], "criticality": "ignore", "value": (key, v)} for key, v in elements.items()
    ]
    value = name, {"protocolIEs": listed}
    codec().set_val((kind, {"procedureCode": code, "criticality": criticality, "value": value}))
    return codec().to_aper()


def parse(data):
    codec().from_aper(data)
    name, contents = codec().get_val()[1]["value"]
    return name, dict(element["value"] for element in contents["protocolIEs"])


def plmn_bytes(plmn):
    digits = plmn.mcc + plmn.mnc.rjust(3, "f")
    return bytes.fromhex(digits[::-1])[::-1]


class Enb:
    """One cell. `line` has `send(bytes)` and `close()`."""

    def __init__(self, number, tai, connect):
        self.number, self.tai = number, tai
        self.heard = []  # each PDU's name and elements
        self.stalled = False
        self.ids = None  # of the reference ME's connection
        self.numbers = count(1)
        self.line = connect(self)
        identity = {"pLMNidentity": plmn_bytes(tai.plmn), "eNB-ID": ("macroENB-ID", (number, 20))}
        self.send("S1SetupRequest", {"Global-ENB-ID": identity, **self.areas(), "PagingDRX": "v128"})

    def areas(self):
        area = {"tAC": self.tai.tac.to_bytes(2, "big"), "broadcastPLMNs": [plmn_bytes(self.tai.plmn)]}
        return {"SupportedTAs": [area]}

    def send(self, name, elements):
        if not self.stalled:
            self.line.send(build(name, elements))

    def where(self):
        plmn = plmn_bytes(self.tai.plmn)
        return {
            "TAI": {"pLMNidentity": plmn, "tAC": self.tai.tac.to_bytes(2, "big")},
            "EUTRAN-CGI": {"pLMNidentity": plmn, "cell-ID": (self.number << 8, 28)},
        }

    def open(self, nas, guti=None):
        ids = {"ENB-UE-S1AP-ID": next(self.numbers)}
        elements = ids | {"NAS-PDU": nas} | self.where() | {"RRC-Establishment-Cause": "mo-Signalling"}
        if guti:
            elements["S-TMSI"] = {"mMEC": bytes([guti.mme_code]), "m-TMSI": guti.m_tmsi.to_bytes(4, "big")}
        self.send("InitialUEMessage", elements)
        return ids


class Radio:
    """The operator, the air and the eNBs. `uplink` and `downlink` may be replaced, to change the ME."""

    def __init__(self, script, link, connect, fault=None):
        self.clock = Clock()
        self.air = Air(Timeline(self.clock))
        self.air.timeline.listeners.append(self._transmitted)
        pin = script.case.card.pins.get(PIN1)
        self.me = Equipment(link, self.air, script.settings, parts_for(fault), pin and pin.value)
        self.hands = Hands(self.me, script, link)
        self.cells = {
            cell.name: cell
            for _, actions in script.steps
            for action in actions
            if isinstance(action, SetCells)
            for cell in action.levels
        }
        self.enbs = {}
        self._levels = {}
        self.connect = connect
        self.numbers = count(1)
        self._waiting = []  # what the ME sent before the MME named the connection

    def do(self, variables):
        """A task, from the variables that a hook gets."""
        action, hands = variables["ACTION"], self.hands
        if action.startswith("cell-"):
            cell, levels = self.cells[variables["CELL"]], self._levels
            levels[cell] = Level[variables["LEVEL"].upper()]
            if action == "cell-on":
                self.enbs[cell] = Enb(next(self.numbers), cell.tai, self.connect)
            elif action == "cell-off":
                del levels[cell]
                self.enbs.pop(cell).line.close()
            if not variables["MORE"]:
                hands.operate(SetCells(levels))
        elif action == "select-plmn":
            csg = int(variables["CSG"]) if variables["CSG"] else None
            hands.operate(Select(True, Plmn.parse(variables["PLMN"]), csg))
        else:
            hands.operate(SIMPLE[action])

    def take(self, enb, data):
        name, elements = parse(data)
        enb.heard.append((name, elements))
        if enb.stalled:
            return
        if name == "Paging":
            self._page(enb, elements)
        elif name == "UEContextReleaseCommand":
            pair = elements["UE-S1AP-IDs"][1]
            ids = {"MME-UE-S1AP-ID": pair["mME-UE-S1AP-ID"], "ENB-UE-S1AP-ID": pair["eNB-UE-S1AP-ID"]}
            if ids["ENB-UE-S1AP-ID"] > 2**16:
                enb.send("ErrorIndication", ids | {"Cause": ("radioNetwork", "unknown-pair-ue-s1ap-id")})
                return
            enb.send("UEContextReleaseComplete", ids)
            if self._is_own(enb, ids):
                enb.ids = None
                self.me.session.released()
        elif name in ("DownlinkNASTransport", "InitialContextSetupRequest") and self._is_own(enb, elements):
            enb.ids = {key: elements[key] for key in ("MME-UE-S1AP-ID", "ENB-UE-S1AP-ID")}
            nas = elements.get("NAS-PDU")
            if name == "InitialContextSetupRequest":
                nas = self._set_up(enb, elements["E-RABToBeSetupListCtxtSUReq"][0]["value"][1])
            waiting, self._waiting = self._waiting, []
            for data in waiting:
                self._carry(enb, data)
            if nas:
                self.downlink(self._decoded(nas))

    def uplink(self, message, cell):
        enb, data = self.enbs[cell], encode(message, uplink=True)
        if enb.ids is None:
            session = self.me.session
            is_known = message.name is Name.SERVICE_REQUEST
            enb.ids = enb.open(data, session.subscriber.guti(Domain.EPS) if is_known else None)
        else:
            self._carry(enb, data)

    def downlink(self, message):
        self.me.session.receive(message)

    def _is_own(self, enb, ids):
        return enb.ids is not None and enb.ids["ENB-UE-S1AP-ID"] == ids["ENB-UE-S1AP-ID"]

    def _carry(self, enb, data):
        if "MME-UE-S1AP-ID" in enb.ids:
            enb.send("UplinkNASTransport", enb.ids | {"NAS-PDU": data} | enb.where())
        else:
            self._waiting.append(data)

    def _set_up(self, enb, bearer):
        done = {key: bearer[key] for key in ("e-RAB-ID", "transportLayerAddress", "gTP-TEID")}
        item = {"id": 50, "criticality": "ignore", "value": ("E-RABSetupItemCtxtSURes", done)}
        enb.send("InitialContextSetupResponse", enb.ids | {"E-RABSetupListCtxtSURes": [item]})
        return bearer.get("nAS-PDU")

    def _decoded(self, nas):
        emm, message = self.me.session.emm, decode(nas, uplink=False)
        if message.name is Name.SECURITY_MODE_COMMAND and emm.new_context:
            emm.new_context.algorithms = message.algorithms
        tries = [decode(nas, uplink=False, context=c) for c in (emm.new_context, emm.context) if c]
        return next((tried for tried in tries if tried.mac is Check.OK), message)

    def _page(self, enb, elements):
        session, (kind, identity) = self.me.session, elements["UEPagingID"]
        if session is None:
            return
        own = session.subscriber.guti(Domain.EPS)
        if kind == "iMSI":
            named = {"imsi": Imsi(unpack_digits(identity).rstrip("F"))}
        elif own and (identity["mMEC"][0], int(identity["m-TMSI"].hex(), 16)) == (own.mme_code, own.m_tmsi):
            named = {"guti": own}
        else:
            return
        cell = next(cell for cell in self.enbs if self.enbs[cell] is enb)
        session.paged(Message(Layer.RR, Name.PAGING, domain=Domain(elements["CNDomain"]), **named), cell)

    def _transmitted(self, event):
        if isinstance(event, Transmission):
            self.uplink(event.message, event.cell)
        elif isinstance(event, Released) and (enb := self.enbs.get(event.cell)):
            ids, enb.ids, self._waiting = enb.ids, None, []
            if ids and "MME-UE-S1AP-ID" in ids:
                cause = "radioNetwork", "radio-connection-with-ue-lost"
                enb.send("UEContextReleaseRequest", ids | {"Cause": cause})


class Wire:
    """The MME's transport in memory, on the ME's virtual clock; also the operator, who takes no time."""

    host = "127.0.0.1"
    patient = False

    def __init__(self, script, link, fault=None):
        self.radio = Radio(script, link, self._connect, fault)
        self.arrivals = deque()
        self.tasks = []
        self.timers = Clock()  # for a test's own events
        self._enbs = {}
        self._numbers = count(1)

    def time(self):
        return self.radio.clock.now

    def receive(self, seconds):
        self.radio.clock.advance(seconds, lambda: self.arrivals)
        self.timers.advance(self.time() - self.timers.now)
        return self.arrivals.popleft() if self.arrivals else None

    def send(self, association, data, *, of_me):
        if association not in self._enbs:
            raise BrokenPipeError(32, "Broken pipe")
        self.radio.take(self._enbs[association], data)

    def ask(self, task, step):
        self.tasks.append(task)
        self.radio.do(task.environment())

    def is_done(self):
        return True

    def is_busy(self):
        return False

    def _connect(self, enb):
        wire, association = self, next(self._numbers)

        class Line:
            def send(self, data):
                wire.arrivals.append(Arrival(association, wire.host, data))

            def close(self):
                del wire._enbs[association]
                self.send(None)

        self._enbs[association] = enb
        return Line()


class Console:
    attended = False

    def __init__(self):
        self.told = []
        self.tell = self.told.append

    def count_down(self, what, seconds):
        pass


class CardLink:
    """The ME's way to a served card."""

    name = "the served card"

    def __init__(self, served):
        self.served, self.atr = served, served.card.atr

    def transmit(self, command):
        return self._reported(self.served.transmit(command))

    def reset(self):
        return self._reported(self.served.reset())

    def _reported(self, answer):
        self.served.report()
        return answer


class Rig:
    """A run over S1AP that takes no time. A test may change `wire` and `radio` before it plays."""

    def __init__(self, case, fault=None, *, served=True, card=None):
        script, card = playable_script(case), card or case.card.copy()
        watched = WatchedCard(Card(card), "the card")
        self.console = Console()
        self.wire = Wire(script, CardLink(watched.served), fault)
        self.radio = self.wire.radio
        bench = Bench(self.wire, self.console, self.wire, None, 120)
        subscription = subscription_of(case, credentials_of(card))
        self.live = LiveRun(script, bench, subscription, watched if served else None)

    def at(self, seconds, happen):
        self.wire.timers.start(str(id(happen)), seconds, happen)

    @property
    def enb(self):
        return next(iter(self.radio.enbs.values()))

    def play(self):
        self.run = self.live.play()
        return self.run.result

    def capture(self, path):
        with open_recorder(path) as recorder:
            self.live.capture(self.run, recorder)
        return path
