"""The rules of a verdict: alternatives, checkpoints, and what cannot be judged."""

import json

import pytest

from support.cli import usimemu
from usimemu.conformance import evidence
from usimemu.conformance.judge import judge
from usimemu.conformance.library import load_case
from usimemu.storage.images import image as image_module
from usimemu.storage.images.image import read_image
from usimemu.terminal.client import CardClient
from usimemu.terminal.virtual import VirtualLink

CASE = """
format: 1
card: {base: default, files: {EF_FPLMN: [234-02], EF_LOCI: {tmsi: "11223344", lai: 234-01/0001}}}
steps:
  - {step: "1", text: Switch off.}
  - {step: "2", text: Switch off again., check: yes}
expect:
"""
FPLMN, LOCI = "a0a40000026f7b", "a0a40000026f7e"
CHECKPOINTS = """
  - {file: EF_FPLMN, at: "1", contains: 234-01}
  - {file: EF_LOCI, at: "1", fields: {tmsi: none}}
  - {file: EF_FPLMN, at: "2", lacks: 234-01}
  - {file: EF_LOCI, fields: {tmsi: none}}
"""
FORBID, ALLOW, FORGET = [FPLMN, "a0d600030332f410"], [FPLMN, "a0d6000303ffffff"], [LOCI, "a0d6000004ffffffff"]


@pytest.fixture
def bench(tmp_path):
    class Bench:
        case, card = tmp_path / "case.yaml", tmp_path / "card.usim"

        def play(self, expect, *commands):
            self.case.write_text(CASE + expect)
            usimemu("new", self.card, "--case", self.case, "--force")
            answers = usimemu("apdu", "--card", self.card, "a0a40000027f20", *commands).stdout.split()
            assert all(answer[-4:-2] in ("90", "9f") for answer in answers)
            return self.verify("--card", self.card)

        def trace(self, expect, text):
            self.case.write_text(CASE + expect)
            (tmp_path / "trace").write_text("00a4040c07a0000000871002 9000\n" + text)
            return self.verify("--trace", tmp_path / "trace")

        def verify(self, *source):
            result = usimemu("verify", "--expect", self.case, *source, "--json", status=None)
            self.report = json.loads(result.stdout)
            assert result.exit_code == {"pass": 0, "fail": 1, "inconclusive": 3}[self.report["verdict"]]
            assert (
                self.report["verdict"].upper()
                in usimemu("verify", "--expect", self.case, *source, status=None).stdout
            )
            return self.report["verdict"]

    return Bench()


@pytest.mark.parametrize(("lac", "verdict"), [("fffe", "pass"), ("0000", "pass"), ("0002", "fail")])
@pytest.mark.parametrize(
    "demand",
    [
        "fields: {lai: none}",
        "fields: {lac: [FFFE, '0000']}",
        "bytes: [xxxxxxxxxxxxxxfffexxxx, xxxxxxxxxxxxxx0000xxxx]",
    ],
)
def test_every_permitted_coding_passes(bench, demand, lac, verdict):
    assert bench.play(f"  - {{file: EF_LOCI, {demand}}}", LOCI, "a0d6000702" + lac) == verdict


@pytest.mark.parametrize(
    ("data", "verdict"),
    [
        ("32f420ffffff32f410", "pass"),
        ("32f42032f410ffffff", "pass"),
        ("32f41032f420ffffff", "fail"),
        ("32f42032f41000f000", "fail"),
    ],
)
def test_entries_ignore_gaps_but_not_order(bench, data, verdict):
    assert (
        bench.play("  - {file: EF_FPLMN, entries: [234-02, 234-01]}", FPLMN, "a0d6000009" + data) == verdict
    )


def test_a_negated_field(bench):
    demand = "  - {file: EF_LOCI, fields: {tmsi: {not: [none, '11223344']}}}"
    assert [
        bench.play(demand, LOCI, "a0d6000004" + tmsi) for tmsi in ("ffffffff", "11223344", "11223345")
    ] == ["fail", "fail", "pass"]


def test_a_failure_names_field_bytes_and_meaning(bench):
    assert bench.play("  - {file: EF_LOCI, fields: {status: not-updated}}", LOCI, "a0d6000a0107") == "fail"
    [difference] = bench.report["checks"][0]["differences"]
    found = [difference[key] for key in ("field", "offset", "size", "expected", "actual", "expected_text")]
    assert found == ["status", 10, 1, "01", "07", "not-updated"] and "invalid" in difference["actual_text"]


@pytest.mark.parametrize(
    "commands", [FORBID + FORGET + ALLOW, FORGET + FORGET + FORBID + ALLOW + FORBID + ALLOW]
)
def test_checkpoints_demand_no_order_or_count_of_writes(bench, commands):
    assert bench.play(CHECKPOINTS, *commands) == "pass"


@pytest.mark.parametrize("commands", [FORGET, FORBID + ALLOW + FORGET, FORBID + FORGET])
def test_checkpoints_must_be_met_whole_and_in_order(bench, commands):
    assert bench.play(CHECKPOINTS, *commands) == "fail"
    assert bench.report["checks"][-1]["verdict"] == "pass"


def test_a_journal_that_has_forgotten_cannot_fail_a_checkpoint(bench, monkeypatch):
    monkeypatch.setattr(image_module, "JOURNAL_WRITES", 4)
    assert bench.play(CHECKPOINTS, *FORBID, *FORGET, *ALLOW * 8) == "inconclusive"
    assert bench.report["checks"][-1]["written"] is True


def test_without_history_checkpoints_are_not_observed(bench):
    bench.play(CHECKPOINTS + "  - {file: EF_IMSI, read: yes}", *FORGET)
    case = load_case(str(bench.case))
    result = judge(
        case, evidence.of_card(CardClient(VirtualLink.in_memory(read_image(bench.card).data)), case)
    )
    assert (result.verdict, [check.written for check in result.checks], len(result.not_observed)) == (
        "inconclusive",
        [None],
        5,
    )


def test_a_card_on_which_nothing_happened_never_passes(bench):
    assert bench.play("  - {file: EF_FPLMN, entries: [234-02]}", FPLMN, "a0b000000c") == "inconclusive"
    case = load_case(str(bench.case))
    assert (
        judge(case, evidence.of_card(CardClient(VirtualLink.in_memory(case.card)), case)).verdict
        == "inconclusive"
    )


def test_reading_and_writing_are_judged_from_the_journal(bench):
    demand = "  - {file: EF_FPLMN, read: yes, written: no}"
    assert bench.play(demand, FPLMN, "a0b000000c") == "pass"
    assert bench.play(demand, *FORGET) == "fail"
    usimemu("read", "EF_FPLMN", "--card", bench.card)  # the owner's looking is not the ME's
    assert bench.verify("--card", bench.card) == "fail"
    assert bench.play(demand, FPLMN, "a0b000000c", *ALLOW) == "fail"


def test_a_file_that_the_card_lacks_is_inconclusive(bench):
    bench.play("  - {file: EF_EPSLOCI, fields: {status: updated}}", *FORGET)
    usimemu("new", bench.card, "--profile", "gsm-sim", "--force")
    assert bench.verify("--card", bench.card) == "inconclusive"
    assert bench.report["checks"][0]["actual"] is None


@pytest.mark.parametrize(
    ("lines", "verdict"),
    [
        ("00d68b0004ffffffff 9000", "inconclusive"),  # another file
        ("00d68d000332f410 9000", "inconclusive"),  # only a part of it
        ("00d68d000332f430 9000", "fail"),  # but that part is wrong
        ("00d68d000c32f410ffffffffffffffffff 6982", "inconclusive"),
        ("00d68d000c32f410ffffffffffffffffff 9000", "pass"),
        # A list that began otherwise ends otherwise, through no fault of the ME.
        ("00b08d000c 32f450ffffffffffffffffff9000\n00d68d030332f410 9000", "inconclusive"),
    ],
)
def test_a_trace_is_judged_only_by_what_it_shows(bench, lines, verdict):
    assert bench.trace("  - {file: EF_FPLMN, bytes: 32f410}", lines) == verdict


@pytest.mark.parametrize(
    ("expect", "words"),
    [
        ("  - {file: EF_LOCI, feilds: {tmsi: none}}", "line 8: unknown key 'feilds'; did you mean 'fields'?"),
        ("  - {file: EF_LOCI, fields: {tmis: none}}", "did you mean 'tmsi'?"),
        ("  - {file: EF_LOCI}", "it expects nothing"),
        ("  - {file: EF_LOCI, fields: {}}", "it expects nothing"),
        ("  - {file: EF_LOCI, bytes: xxxxxxxxxxxxxxxxxxxxxx}", "cannot fail"),
        ("  - {file: EF_LOCI, bytes: 0102}", "the pattern has 2 bytes"),
        ("  - {file: EF_LOCI, contains: 234-01}", "not a list"),
        ("  - {file: EF_FPLMN, at: '3', entries: []}", "no step '3'"),
        ("  - {file: EF_FPLMN, entries: [$nothing]}", "no value 'nothing'"),
        ("  - {file: EF_IMPI, bytes: '00'}", "has no file"),
    ],
)
def test_a_faulty_case_is_refused_with_its_line(bench, expect, words):
    bench.case.write_text(CASE + expect)
    assert words in usimemu("new", bench.card, "--case", bench.case, status=2).stderr


def verdict_of(*arguments):
    return json.loads(usimemu("verify", "--expect", *arguments, "--json", status=None).stdout)["verdict"]


def test_a_state_held_only_between_two_resets_is_no_pass(tmp_path):
    """Every ME invalidates EF_EPSNSC when it starts to attach; this one puts the old key back."""
    image, trace = tmp_path / "card.usim", tmp_path / "trace"
    usimemu("run", "9.2.1.1.13", "--fault", "keep-key-sequence", "--card", image, "--trace", trace, status=1)
    assert verdict_of("9.2.1.1.13", "--card", image) != "pass"
    assert verdict_of("9.2.1.1.13", "--trace", trace) != "pass"


def test_a_trace_that_starts_late_cannot_fail_a_checkpoint(tmp_path):
    trace = tmp_path / "trace"
    usimemu("run", "9.2.1.1.13", "--trace", trace)
    trace.write_text("ATR" + trace.read_text().rpartition("\nATR")[2])
    assert verdict_of("9.2.1.1.13", "--trace", trace) == "inconclusive"


def test_an_early_write_to_another_file_hides_no_failure(tmp_path):
    trace = tmp_path / "trace"
    usimemu("run", "9.2.1.2.9", "--fault", "keep-tmsi", "--trace", trace, status=1)
    trace.write_text("00a4040c07a0000000871002 9000\n00d68200026465 9000\n" + trace.read_text())
    assert verdict_of("9.2.1.2.9", "--trace", trace) == "fail"


def sim_trace(tmp_path, *files):
    """Each of `files` is an identifier, what is read from it, and perhaps what is then written."""
    lines = ["a0a40000023f00 9f16", "a0a40000027f20 9f16"]
    for fid, read, *written in files:
        size = len(read) // 2
        lines += [f"a0a4000002{fid} 9f0f", f"a0c000000f 0000{size:04x}{fid}040011f044010200009000"]
        lines += [
            f"a0b00000{size:02x} {read}9000",
            *(f"a0d60000{len(data) // 2:02x}{data} 9000" for data in written),
        ]
    (tmp_path / "trace").write_text("\n".join(lines))
    return verdict_of("27.5", "--trace", tmp_path / "trace")


OLD_LOCI, NEW_LOCI = "3254769832f4100000ff00", "4365870932f4600001ff00"
OLD_KC, NEW_KC = "00" * 8 + "02", "00" * 8 + "07"
OLD_LIST, NEW_LIST = "32f42032f43032f44032f450", "32f43032f44032f45032f410"


def test_a_card_that_held_the_whole_result_already_does_not_pass(tmp_path):
    stale = ("6f7e", NEW_LOCI, NEW_LOCI), ("6f20", NEW_KC), ("6f7b", NEW_LIST)
    assert sim_trace(tmp_path, *stale) == "inconclusive"
    assert sim_trace(tmp_path, ("6f7e", OLD_LOCI, NEW_LOCI), stale[1], ("6f7b", OLD_LIST, NEW_LIST)) == "pass"


@pytest.mark.parametrize(
    ("written", "verdict"),
    [([NEW_LIST], "inconclusive"), ([OLD_LIST + "32f410"], "inconclusive"), ([], "fail")],
)
def test_a_longer_list_cannot_show_the_shift(tmp_path, written, verdict):
    files = ("6f7e", OLD_LOCI, NEW_LOCI), ("6f20", OLD_KC, NEW_KC), ("6f7b", OLD_LIST + "ff" * 6, *written)
    assert sim_trace(tmp_path, *files) == verdict


def test_reading_back_ones_own_write_is_not_reading(bench):
    demand = "  - {file: EF_FPLMN, read: yes}"
    assert bench.play(demand, *FORBID, "a0b000000c") == "fail"
    lines = "00d68d000332f410 9000\n00b08d0001 329000"
    assert bench.trace(demand, "reset\n00a4040c07a0000000871002 9000\n" + lines) == "fail"
    assert bench.trace(demand, lines) == "inconclusive"  # the capture may have missed the start


def test_invalid_contents_do_not_meet_a_loose_demand(bench):
    assert (
        bench.play("  - {file: EF_Kc, fields: {sequence: {not: 7}}}", "a0a40000026f20", "a0d6000801ff")
        == "fail"
    )
    broken = ["00a4040c07a0000000871002", "00a4080c067fff5f504f81", "00dc010440" + "8100".ljust(128, "f")]
    assert bench.play("  - {file: EF_ACSGL, lacks: '001-01:2'}", *broken) == "fail"
