"""How long every built-in case takes with the reference ME."""

import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from harness import USIMEMU, Figure, cost

from usimemu.conformance.library import built_in_ids, cases_under, find_case

LEAST_OF_31_121 = 140


def all_cases(_: Path) -> Iterator[Figure]:
    """`cost` insists on the exit status 0, so every run has passed."""
    seconds = median(cost([*USIMEMU, "run", "--all"])[0] for _ in range(3))
    python = median(cost([sys.executable, "-c", "pass"])[0] for _ in range(9))
    runs = sum(len(find_case(name).variants) for name in built_in_ids())
    detail = f"{runs} runs; {seconds / python:.0f} times python -c pass"
    yield Figure("run --all, seconds", seconds, 10, False, detail)
    yield Figure("cases of TS 31.121 that it passes", len(cases_under("31.121")), LEAST_OF_31_121, True)
