import pytest
import yaml

from usimemu.bench.runner import run_case
from usimemu.conformance.library import load_case


@pytest.fixture
def write_case(tmp_path):
    """A case among the built-in cells, from one line of YAML for each step's actions."""

    def write(*steps, files="", me="", cells="", expect=(), card="base: test-usim"):
        def flow(text):
            return yaml.load("{" + text + "}", Loader=yaml.BaseLoader)

        document = {
            "include": ["cells"],
            "card": flow(card) | {"files": flow(files)},
            "me": flow(me),
            "cells": flow(cells),
            "steps": [{"step": str(n), "text": "-"} | flow(step) for n, step in enumerate(steps, 1)],
            "expect": [flow(item) for item in expect or ["file: EF_IMSI, read: yes"]],
        }
        path = tmp_path / "own.yaml"
        path.write_text(yaml.safe_dump(document, sort_keys=False))
        return str(path)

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
