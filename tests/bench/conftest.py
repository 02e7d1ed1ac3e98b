import pytest

from support.own_case import flow, write_own_case
from usimemu.bench.runner import run_case
from usimemu.conformance.library import load_case


@pytest.fixture
def write_case(tmp_path):
    def write(*steps, files="", me="", cells="", expect=(), card="base: test-usim"):
        card = flow(card) | {"files": flow(files)}
        return write_own_case(tmp_path, steps, expect, card=card, me=flow(me), cells=flow(cells))

    return write


@pytest.fixture
def play(write_case):
    """Run such a case, which must pass: the network stops at anything that no step expects."""

    def run(*steps, **parts):
        outcome = run_case(load_case(write_case(*steps, **parts)))
        result = outcome.result
        failures = [f"step {step.step}: {step.reason}" for step in result.steps if step.reason]
        failures += [check.to_json() for check in result.checks if check.verdict != "pass"]
        assert (result.verdict, failures) == ("pass", []), failures
        return outcome

    return run
