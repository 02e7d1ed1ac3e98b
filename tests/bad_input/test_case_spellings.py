"""A case means the same however it is spelt, and each command refuses a misspelt key."""

import json
from pathlib import Path

import pytest

from support.cli import usimemu
from usimemu.conformance.case import ACTION_KEYS
from usimemu.conformance.library import find_case, load_case
from usimemu.conformance.steps.script import _ActionReader

TEXT = find_case("27.5").path.read_text()


def saved(text):
    Path("case.yaml").write_text(text)
    return "case.yaml"


@pytest.mark.parametrize("name", ["27.5a", "9.2.1.2.10"])
@pytest.mark.parametrize("change", [str.upper, str.lower])
def test_a_whole_case_in_one_letter_case(name, change):
    file = find_case(name)
    path, variant = saved(change(file.path.read_text())), list(file.variants)[-1]
    usimemu("run", path, "--variant", variant, "--card", "card.usim")
    for reference in (path, name):  # the image remembers the variant for either
        assert (
            json.loads(usimemu("verify", "--expect", reference, "--json").stdout)["variant"].lower()
            == variant
        )


def test_names_need_not_be_spelt_as_where_they_are_defined():
    text = TEXT.replace("cells: F", "cells: f").replace("      imsi:", "      IMSI:")
    usimemu("run", saved(text + "    at: K\n"), "--variant", "mnc3")
    assert load_case("case.yaml", "mnc3").values["imsi"] == "246813111111111"


def test_a_name_in_two_letter_cases_stands_twice():
    path = saved(TEXT.replace("  mnc_length: 2", "  IMSI: 2"))
    assert "line 17: the key 'IMSI' stands twice" in usimemu("cases", path, status=2).stderr


@pytest.mark.parametrize("tmsi", ["0x1A2B3C4D", "1a:2b:3c:4d", "0x1A 0x2B 0x3C 0x4D"])
def test_a_value_that_is_set(tmsi):
    usimemu("run", "27.5", "--set", f"TMSI={tmsi}", "--card", "card.usim")
    assert usimemu("read", "DF_GSM/EF_LOCI", "--hex").stdout.startswith("1a2b3c4d")


def test_a_prefix_before_a_pattern_with_free_nibbles():
    path = saved(TEXT.replace("$tmsi ${accepting.hex} xxxx xx 00", "0x4365870932F460xxxxxx00"))
    assert load_case(path).expectations[0].patterns[0].nibbles == "4365870932f460xxxxxx00"


@pytest.mark.parametrize("key", ["title", "summary", "base", "text", "check", "silence", "bytes"])
@pytest.mark.parametrize("command", ["new other.usim --case", "verify --expect", "cases", "run"])
def test_a_misspelt_key(key, command):
    usimemu("new", "card.usim", "--profile", "gsm-sim")
    line = next(n for n, text in enumerate(TEXT.split("\n"), 1) if text.strip().startswith(f"{key}:"))
    path = saved(TEXT.replace(f"{key}:", f"{key}z:", 1))
    message = usimemu(*command.split(), path, status=2).stderr
    assert f"line {line}: unknown key '{key}z'; did you mean '{key}'?" in message


def test_a_misspelt_key_of_a_message():
    path = saved(TEXT.replace("{message:", "{mesage:"))
    assert "did you mean 'message'?" in usimemu("run", path, status=2).stderr


def test_the_script_reads_each_action_that_a_case_may_have():
    assert set(_ActionReader({}, load_case("27.5").card, ())._readers) == set(ACTION_KEYS)


@pytest.mark.parametrize(("plain", "odd"), [("  imsi:", "\timsi:"), ("format: 2", "format:\xa02")])
def test_an_invisible_cause_is_named(plain, odd):
    Path("case.yaml").write_text(TEXT.replace(plain, odd, 1), encoding="utf-8")
    assert "use plain spaces" in usimemu("cases", "case.yaml", status=2).stderr
