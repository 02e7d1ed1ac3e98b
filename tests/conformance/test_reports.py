"""JUnit XML and the HTML page, from the command line to the DOM that a browser builds."""

import json
import os
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from support.cli import usimemu
from usimemu.bench.runner import run_case
from usimemu.conformance.library import load_case
from usimemu.reports.byte_lines import lines_of
from usimemu.reports.chart import FIRST_ROWS, LAST_ROWS

AWKWARD = """</style></td><script>document.title='x'</script><img src=x onerror="x()"> ]]> &amp; \x1b\uffff"""
ON_THE_CARD = "<b>&lt;x</b>"
K, OPC, PIN, ADM = (
    "8baf473f2f8fd09487cccbd7097c6862",
    "e734f8734007d6c5ce7a0508809e7e9c",
    "86420975",
    "97531864",
)


class Tree(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.builder = ElementTree.TreeBuilder()
        self.feed(page)
        self.root = self.builder.close()

    def handle_starttag(self, tag, attrs):
        self.builder.start(tag, dict(attrs))
        if tag in ("meta", "img"):
            self.builder.end(tag)

    def handle_endtag(self, tag):
        self.builder.end(tag)

    def handle_data(self, data):
        self.builder.data(data)


def parsed(path):
    return Tree(path.read_text("utf-8")).root


def text(element):
    return " ".join("".join(element.itertext()).split())


def having(root, name):
    return [element for element in root.iter() if name in element.get("class", "").split()]


def chart(root, kind):
    return [text(row) for table in having(root, "chart") for row in having(table, kind)]


@pytest.fixture
def browse(need, tmp_path):
    """The DOM that Chromium makes of a page."""

    def load(page):
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
        flags += ["--disable-background-networking", "--disable-component-update"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0) + [f"--user-data-dir={tmp_path / 'browser'}"]
        command = [need("chromium"), *flags, "--dump-dom", page.as_uri()]
        return Tree(subprocess.run(command, capture_output=True, check=True, timeout=90).stdout.decode()).root

    return load


def own_case(tmp_path, **parts):
    path = tmp_path / "own.yaml"
    path.write_text(json.dumps({"format": 1} | parts))
    return path


def test_a_real_me_s_failure_in_a_browser(browse, shared, tmp_path):
    trace, page = shared / "data/traces/osmocombb-27.5.apdu", tmp_path / "report.html"
    usimemu("verify", "--expect", "27.5", "--trace", trace, "--html", page, status=1)
    dom = browse(page)
    assert text(dom.find("body")).startswith("\u2717 FAIL")
    assert [section.get("class") for section in dom.iter("section")] == ["files", "sequence", "unseen"]
    [row] = having(dom, "differs")  # TS 51.010-1 27.5.5 wants 07, and OsmocomBB left the 02
    assert [text(cell) for cell in row] == ["\u2260", "9", "sequence", "07 none", "02 2"]
    assert [text(mark) for mark in row.iter("mark")] == ["07", "02"]
    assert any(
        "EF_FPLMN" in row and "32 F4 30 32 F4 40 32 F4 50 32 F4 10" in row for row in chart(dom, "write")
    )
    assert not chart(dom, "uplink") and len(chart(dom, "unobserved")) == len(load_case("27.5").steps)
    assert "step f:" in text(having(dom, "unseen")[0])


def test_text_from_a_case_or_a_card_stays_text(browse, tmp_path):
    case = own_case(
        tmp_path,
        id=AWKWARD,
        title=AWKWARD,
        source={"standard": AWKWARD, "version": AWKWARD},
        variants={AWKWARD: {"summary": AWKWARD}},
        card={"base": "default", "files": {"EF_SPN": {"name": ON_THE_CARD}}},
        steps=[{"step": AWKWARD, "text": AWKWARD, "check": "yes", "power": "on"}],
        expect=[{"file": "EF_SPN", "fields": {"name": "other"}, "clause": AWKWARD}],
    )
    page, junit = tmp_path / "report.html", tmp_path / "report.xml"
    usimemu("run", case, "27.5", "--html", page, "--junit", junit, status=1)

    dom, shown = browse(page), AWKWARD.replace("\x1b", "\\x1b")
    assert not [
        e.tag for e in dom.iter() if e.tag in ("script", "img", "link") or {"src", "onerror"} & {*e.attrib}
    ]
    assert len(list(dom.iter("style"))) == 1 and "url(" not in text(dom.find("head/style"))
    assert text(dom.find("head/title")) == "FAIL: 2 runs of 2 cases"
    assert text(dom.find(".//article/header//p")) == shown
    assert any(row.endswith(f"Step {shown} {shown}") for row in chart(dom, "step"))
    assert ON_THE_CARD in text(having(dom, "differs")[0])
    assert ["open" in fold.attrib for fold in dom.iter("details")] == [True, False]
    assert {link.get("href") for link in dom.iter("a")} <= {f"#{e.get('id')}" for e in dom.iter()}

    test = ElementTree.parse(junit).find(".//testcase")
    assert test.get("name").startswith(shown.replace("\uffff", "\\uffff"))
    assert ON_THE_CARD in test.find("failure").text


def test_a_run_s_chart_has_the_air_and_the_card_in_order(tmp_path):
    page = tmp_path / "report.html"
    usimemu("run", "9.2.1.2.9", "--fault", "keep-guti", "--html", page, status=1)
    dom = parsed(page)
    rows = [(row.get("class"), text(row)) for row in having(dom, "chart")[0].iter("tr")]
    remaining = iter(rows)
    for kind, words in (
        ("read", "EF_IMSI"),
        ("uplink", "ATTACH REQUEST"),
        ("downlink", "cause 11"),
        ("write", "EF_FPLMN"),
        ("check fail", "expected none"),
    ):
        assert any(found == kind and words in said for found, said in remaining), words
    stop = dom.find(".//ul[@class='findings']//a").get("href")[1:]
    assert dom.find(f".//tr[@id='{stop}']").get("class") == "check fail"


def test_junit_counts_each_verdict(tmp_path):
    junit = tmp_path / "report.xml"
    idle = own_case(
        tmp_path,
        steps=[{"step": "1", "text": "-", "power": "on"}],
        expect=[{"file": "EF_FPLMN", "lacks": ["999-99"]}],
    )
    usimemu("run", "27.5", "9.2.1.1.7", idle, "--fault", "fplmn-no-shift", "--junit", junit, status=1)
    suite = ElementTree.parse(junit).find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["3", "1", "1", "0"]
    failed, passed, undecided = suite
    assert failed.get("name") == "51.010-1/27.5 (mnc2)"
    assert failed.find("failure").get("message").startswith("EF_FPLMN: plmn1, bytes 1-3: expected 234-03")
    assert [child.tag for child in passed] == ["system-out"]
    assert "Nothing shows that an ME went" in undecided.find("error").get("message")


def test_no_secret_reaches_a_report(tmp_path):
    image, trace = tmp_path / "card.usim", tmp_path / "me.txt"
    secrets = ("--algorithm", "milenage", "--ki", K, "--opc", OPC, "--pin", PIN, "--adm", ADM)
    usimemu("new", image, "--case", "9.2.1.2.1", *secrets)
    with_key = own_case(
        tmp_path,
        card={"base": "sysmoISIM-SJA2"},
        steps=[{"step": "1", "text": "-"}],
        expect=[{"file": "EF_USIM_AUTH_KEY", "at": at, "bytes": f"xx {OPC} {K}"} for at in ("1", "end")],
    )
    write = f"00a40804047fffaf20 9000\n00d600002114{K}{OPC} 9000\n"
    sysmocom = tmp_path / "sysmocom.usim"
    usimemu("new", sysmocom, "--profile", "sysmoISIM-SJA2", *secrets)
    pages = []

    def report(*command, status):
        page, junit = tmp_path / "report.html", tmp_path / "report.xml"
        printed = usimemu(*command, "--html", page, "--junit", junit, status=status).output
        if "--show-secrets" not in command:
            pages.append(printed + usimemu(*command, "--json", status=status).output)
        pages.append(text(parsed(page)) + junit.read_text())
        return pages[-1]

    ran = report("run", "9.2.1.2.1", "--card", image, "--trace", trace, "--show-secrets", status=0)
    assert "VERIFY" in ran and "AUTHENTICATE" in ran and PIN.encode().hex() in trace.read_text()
    trace.write_text(trace.read_text() + f"0020000a08{ADM.encode().hex()} 9000\n{write}")
    assert "write EF_USIM_AUTH_KEY" in report("verify", "--expect", with_key, "--trace", trace, status=1)
    assert "bytes are secret" in report("verify", "--expect", with_key, "--card", sysmocom, status=3)
    everything = "".join(pages).replace(" ", "").lower()
    for secret in (K, OPC, PIN, ADM, PIN.encode().hex(), ADM.encode().hex()):
        assert secret not in everything


def test_the_journal_is_charted(tmp_path):
    image, page = tmp_path / "card.usim", tmp_path / "report.html"
    usimemu("run", "27.5", "--card", image)
    usimemu("fplmn", "clear", "--card", image)
    usimemu("verify", "--expect", "27.5", "--card", image, "--html", page, status=1)
    dom = parsed(page)
    assert "EF_IMSI" in chart(dom, "read")[0]
    assert any("234-03, 234-04, 234-05, 234-01" in row for row in chart(dom, "write"))
    assert "EF_FPLMN is edited with usimemu, not by an ME" in chart(dom, "remark")


def test_a_long_trace_keeps_its_start_and_its_end(tmp_path):
    trace, page = tmp_path / "me.txt", tmp_path / "report.html"
    selects = "".join(f"a0a4000002{fid} 9f0f\n" for fid in ("3f00", "7f20", "6f7e"))
    writes = "".join(f"a0d600000b{n:08x}32f4600001ff00 9000\n" for n in range(1, 2001))
    trace.write_text(selects + writes + "a0d600000100 9804\n")
    usimemu("verify", "--expect", "27.5", "--trace", trace, "--html", page, status=1)
    dom = parsed(page)
    rows = chart(dom, "write")
    assert "tmsi 00000001" in rows[0] and f"tmsi {2000:08X}" in rows[-1]
    assert "refused: 9804" in chart(dom, "command")[0]
    assert f"{2001 - FIRST_ROWS - LAST_ROWS:,} rows are left out here" in chart(dom, "remark")


@pytest.mark.parametrize(
    ("case", "fault"),
    [
        ("27.5", "fplmn-no-shift"),
        ("9.2.1.2.1", None),
        ("9.2.1.2.1", "context-not-stored"),
        ("9.2.1.2.14", "keep-csg"),
        ("9.2.1.2.9", "keep-tmsi"),
        ("9.2.1.1.13", "fplmn-not-removed"),
    ],
)
def test_the_lines_hold_every_byte_and_mark_only_what_failed(case, fault):
    checks = run_case(load_case(case), fault=fault).result.checks
    assert any(check.differences for check in checks) == bool(fault)
    for check in (check for check in checks if check.expectation.on_contents):
        lines = lines_of(check)
        assert "".join(line.actual for line in lines) == check.contents.hex()
        assert any(line.differs for line in lines) == bool(check.differences)


def test_bytes_that_a_state_leaves_free_are_not_shown_as_expected():
    checks = run_case(load_case("9.2.1.2.14")).result.checks
    state, *lines = lines_of(next(check for check in checks if check.file == "EF_EPSNSC"))
    assert (state.field, state.expected_text) == ("state", "valid")
    assert "".join(line.expected for line in lines) == "xx" * 54


def test_a_long_blank_list_is_folded_around_its_difference(tmp_path):
    entries = {"size": 300, "hex": "ff" * 150 + "32f410"}
    case = own_case(
        tmp_path,
        card={"base": "default", "files": {"EF_FPLMN": entries}},
        expect=[{"file": "EF_FPLMN", "bytes": "ffffff"}],
    )
    image, page = tmp_path / "card.usim", tmp_path / "report.html"
    usimemu("new", image, "--case", case)
    usimemu("verify", "--expect", case, "--card", image, "--html", page, status=3)
    rows = [[text(cell) for cell in row][2:] for row in parsed(page).find(".//table/tbody")]
    assert rows[0] == ["plmn1 \u2026 plmn50", "FF \u00d7150", "FF \u00d7150"]
    assert [row[2] for row in rows[1:]] == ["32 F4 10 234-01", "FF \u00d7147"]


@pytest.mark.parametrize("command", [("run", "27.5"), ("verify", "--expect", "27.5")])
def test_an_unwritable_report_costs_neither_the_verdict_nor_the_other(command, tmp_path):
    image, page = tmp_path / "card.usim", tmp_path / "report.html"
    usimemu("run", "27.5", "--card", image)
    result = usimemu(
        *command, "--card", image, "--junit", tmp_path / "no" / "r.xml", "--html", page, status=2
    )
    assert "Verdict: PASS" in result.stdout
    assert "cannot write" in result.stderr and "r.xml" in result.stderr
    assert text(parsed(page).find("head/title")).startswith("PASS")


def test_a_report_never_replaces_the_evidence(tmp_path):
    image, trace, page = tmp_path / "card.usim", tmp_path / "me.txt", tmp_path / "report"
    usimemu("run", "27.5", "--card", image, "--trace", trace)
    before = image.read_bytes(), trace.read_bytes()
    for arguments in (
        ("verify", "--expect", "27.5", "--trace", trace, "--html", trace),
        ("verify", "--expect", "27.5", "--card", image, "--junit", image),
        ("run", "27.5", "--html", image),
        ("run", "27.5", "--html", page, "--junit", page),
    ):
        assert "name" in usimemu(*arguments, status=2).stderr
    assert (image.read_bytes(), trace.read_bytes()) == before and not page.exists()


def test_verify_loads_no_report_unless_asked(tmp_path):
    image = tmp_path / "card.usim"
    usimemu("run", "27.5", "--card", image)
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    program += "from usimemu.__main__ import main; main()"
    command = [sys.executable, "-c", program, "verify", "--expect", "27.5", "--card", image]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    own = tuple(f"usimemu.conformance.{name}" for name in ("report_", "html", "junit", "chart"))
    assert "usimemu.conformance.judge" in loaded
    assert [
        name for name in loaded if name.startswith((*own, "xml", "html", "usimemu.trace", "pycrate"))
    ] == []
