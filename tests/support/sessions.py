"""MEs that are scripts of APDUs. Their bytes are written out from TS 31.102 4.2 and TS 51.011 10.3."""

import usimemu

SFI = {"IMSI": 7, "LOCI": 0x0B, "PSLOCI": 0x0C, "EPSLOCI": 0x1E, "FPLMN": 0x0D, "Keys": 8, "KeysPS": 9}
SIZES = {"IMSI": 9, "LOCI": 11, "PSLOCI": 14, "EPSLOCI": 18, "FPLMN": 12, "Keys": 33, "KeysPS": 33}
START = [
    "reset",
    "00a4040c07a0000000871002",
    *(f"00b0{0x80 | SFI[name]:02x}00{size:02x}" for name, size in SIZES.items()),
    "00b201c436",
]
OFF = "80f2020c00"
AUTHENTICATE = "008800801110" + "5a" * 16
HOME, PLMN2, PLMN3 = "00f110", "00f120", "00f210"
NO_CONTEXT = ("EPSNSC", "ff" * 54)
EPS_DELETED = ("EPSLOCI", "ff" * 12 + HOME + "fffe02")
CS_DELETED = [("LOCI", f"ffffffff{HOME}fffeff02"), ("Keys", "07" + "ff" * 32)]
PS_DELETED = [("PSLOCI", f"ffffffffffffff{HOME}fffeff02"), ("KeysPS", "07" + "ff" * 32)]


def context(key):
    return "EPSNSC", f"a0348001008120{key * 32}820400000003830400000002840102"


def registered(plmn, group, m_tmsi, tac):
    return "EPSLOCI", f"0bf6{plmn}{group}01{m_tmsi}{plmn}{tac}00"


def located(tmsi, plmn, lac):
    return "LOCI", f"{tmsi}{plmn}{lac}ff00"


def forbidden(*plmns):
    return "FPLMN", "".join(plmns).ljust(24, "f")


# For each case and session, the writes that it demands.
RUNS = {
    "9.2.1.1.13": [
        [NO_CONTEXT, EPS_DELETED, forbidden(PLMN2)],
        [registered(PLMN3, "8009", "c0000009", "0009"), context("11")],
        [registered(PLMN2, "8007", "c0000007", "0007"), forbidden()],
    ],
    "9.2.1.2.3": [[context("11")]],
    "9.2.1.2.5": [
        [NO_CONTEXT, EPS_DELETED, *CS_DELETED, *PS_DELETED],
        [],
        [("PSLOCI", f"d10000025a0002{HOME}00010100"), located("1a000002", HOME, "0001")],
    ],
    "9.2.1.2.9": [
        [NO_CONTEXT, EPS_DELETED, *CS_DELETED, *PS_DELETED, forbidden(PLMN3)],
        [registered(PLMN2, "8007", "c0000007", "0007"), located("1a000002", PLMN2, "0007"), context("11")],
    ],
    "9.2.1.2.10": [
        [NO_CONTEXT, EPS_DELETED],
        [registered(HOME, "8001", "c0000002", "0001"), located("1a000002", HOME, "0001"), context("11")],
    ],
}


def write(name, data, offset=0):
    if name == "EPSNSC":
        return f"00dc01c436{data}"
    return f"00d6{0x80 | SFI[name]:02x}{offset:02x}{len(data) // 2:02x}{data}"


def session(writes, *, off=True):
    return [*START, *(write(*each) for each in writes), *[OFF] * off]


def whole(sessions, **options):
    return [command for writes in sessions for command in session(writes, **options)]


def play(card, commands):
    """Gives the text of a trace."""
    lines = []
    for command in commands:
        if command == "reset":
            lines.append(f"ATR {card.reset().hex()}")
        else:
            answer = card.transmit(bytes.fromhex(command)).hex()
            assert answer[-4:-2] in ("90", "61", "9f"), (command, answer)
            lines.append(f"{command} {answer}")
    return "\n".join(lines)


def judged(folder, case, commands, *, card=None, **options):
    """The card's result, which that of the trace must agree with."""
    card = card or usimemu.VirtualCard.from_case(case)
    (folder / "trace").write_text(play(card, commands), encoding="utf-8")
    result, traced = card.verify(case, **options), usimemu.verify_trace(folder / "trace", case, **options)
    assert (traced.verdict, traced.options) == (result.verdict, result.options)
    return result
