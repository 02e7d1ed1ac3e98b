"""Cases of TS 31.121 on evidence that the reference ME did not make: scripts, and a real capture."""

import json

import pytest

from support.cli import usimemu
from usimemu.auth.aka import make_vector
from usimemu.auth.registry import algorithm_for
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.files.history import PowerOff
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.exchange import Exchange, Reset

SELECT_USIM, POLL, END = "00A4040C07A0000000871002", "80F2000C00", "80F2020C00"
ICCID, IMSI, EPSLOCI, UMPC = (
    [f"00A4080C{len(path) // 2:02X}{path}", f"00B00000{size:02X}"]
    for path, size in (("2FE2", 10), ("7FFF6F07", 9), ("7FFF6FE3", 18), ("2F08", 5))
)
SUSPEND = "807600000401010105"


def pin(header, *codes):
    return header + f"{8 * len(codes):02X}" + "".join(code.encode().hex().ljust(16, "f") for code in codes)


def flat(script):
    return [each for item in script for each in (flat(item) if isinstance(item, list) else [item])]


def verdict(name, *script):
    """A number lets seconds pass. "on" also selects the USIM, and "off" ends its session first."""
    case = load_case(name)
    link, now, records, token = VirtualLink.in_memory(case.card.copy()), 0, [], ""

    def send(command):
        response = link.transmit(bytes.fromhex(command))
        records.append(Exchange(bytes.fromhex(command), response, time=now))
        if response[0] == 0x6C and len(response) == 2:
            return send(f"{command[:8]}{response[1]:02X}")
        return send(f"00C00000{response[1]:02X}") if response[0] == 0x61 and len(response) == 2 else response

    for item in flat(script):
        if isinstance(item, int):
            now += item
        elif item in ("on", "resume"):
            records.append(Reset(link.reset(), time=now))
            send(SELECT_USIM if item == "on" else f"8076010008{token}")
        elif item in ("off", "dark"):
            if item == "off":
                send(END)
            records.append(PowerOff(now))
        elif item == "authenticate":
            vector = make_vector(algorithm_for(case.card.credentials), bytes(range(16, 32)), 32, b"\x80\x00")
            send("00A4000C027FFF")
            send(f"008800812210{vector.rand.hex()}10{vector.autn.hex()}")
        else:
            token = send(item)[2:10].hex()
    return judge(case, evidence.of_trace(records, case, "the trace")).verdict


def changed(key, old, ask=()):
    """The old code is tried once more after the change, and then the new one."""
    verify = f"002000{key}"
    return [
        *("on", *ask, pin(verify, old), pin(f"002400{key}", old, "01234567"), "off"),
        *("on", *ask, pin(verify, old), "off", "on", *ask, pin(verify, "01234567"), "off"),
    ]


UNLOCKED = ["on", pin("00200001", "2468")]
SESSIONS = [
    ("6.1.1", [UNLOCKED, "off"], "pass"),
    ("6.1.1", ["on", "0020000100", "off"], "inconclusive"),  # it only asks for the counter
    ("6.1.10", ["on", pin("00200007", "8642"), "off"], "pass"),
    ("6.1.10", ["on", pin("00200001", "8642"), "off"], "fail"),
    ("6.1.2", changed("01", "2468", ["0020000100", "002C000100"]), "pass"),
    ("6.1.8", changed("11", "2839"), "pass"),
    ("6.1.8", changed("01", "2839"), "fail"),
    ("6.1.13", ["on", pin("00200007", "8642"), pin("00200087", "9753"), "off"], "pass"),
    ("6.1.13", ["on", pin("00200007", "8642"), pin("00200081", "9753"), "off"], "fail"),
    ("6.1.7", [UNLOCKED, pin("00260001", "2468"), "off", "on", "off"], "fail"),
    ("5.3.3", ["on", "8078000100", "off"], "pass"),
    ("5.3.3", ["on", IMSI, "authenticate", "off"], "fail"),
    ("13.1", [UNLOCKED, "authenticate", 700, POLL, "off"], "pass"),
    ("13.1", [UNLOCKED, "authenticate", 700, "off", 5, "on", "off"], "pass"),  # one more start, by hand
    ("13.1", [UNLOCKED, "authenticate", 70, "dark", 530, UNLOCKED, "off"], "fail"),
    ("13.1", [UNLOCKED, "authenticate", 70, SUSPEND, 600, "off"], "fail"),
    ("13.1", [UNLOCKED, "authenticate", 70, "off"], "inconclusive"),
    ("13.1", [UNLOCKED, "authenticate", 1, UNLOCKED, "authenticate", 700, "off"], "inconclusive"),
    ("13.1", [UNLOCKED, "authenticate", 500, UNLOCKED, 200, "off"], "fail"),
    ("6.1.4", ["on", pin("00200001", "9999"), pin("00200001", "2468"), "off"], "inconclusive"),
    ("13.3", ["on", "authenticate", 70, "off", 530, "on", EPSLOCI, IMSI, ICCID, "off"], "pass"),
    ("13.3", ["on", ICCID, "authenticate", 70, "off", 530, "on", EPSLOCI, IMSI, "off"], "fail"),
    ("13.3", ["on", "authenticate", 70, "dark", 530, "on", "off", "on", EPSLOCI, IMSI, ICCID], "fail"),
    ("13.4", [UNLOCKED, UMPC, "authenticate", 70, SUSPEND, "dark", 530, "resume", "off"], "pass"),
    ("13.4", [UNLOCKED, UMPC, "authenticate", 70, SUSPEND, "dark", 530, UNLOCKED, 90, "off"], "fail"),
    ("8.5", ["on", "authenticate", [28, POLL, 20, IMSI] * 5, "off"], "pass"),
    ("8.5", ["on", "authenticate", [28, POLL] * 3, 40, [POLL, 28] * 5, "off"], "fail"),
]


@pytest.mark.parametrize(("name", "script", "expected"), SESSIONS)
def test_a_scripted_session(name, script, expected):
    assert verdict(name, *script) == expected


@pytest.mark.parametrize(
    ("name", "routing", "expected"),
    [("5.3.13", "0", "pass"), ("5.3.13", "17", "fail"), ("5.3.2", "0", "fail")],
)
def test_the_suci_of_a_real_stack(shared, name, routing, expected):
    """The ME in this capture uses the null scheme, with the routing indicator 0."""
    values = {"imsi": "2089300007487", "home": "208-93", "routing": routing, "tai": "208-93/000001"}
    options = [word for item in values.items() for word in ("--set", "=".join(item))]
    capture = shared / "data" / "nas" / "free5gc.pcap"
    output = usimemu("verify", "--expect", name, "--nas", capture, "--json", *options, status=None).stdout
    assert [step["verdict"] for step in json.loads(output)["steps"] if step["step"] == "b"] == [expected]
