"""Measures every figure of docs/performance.md. Usage: run.py [SECTION]...

The exit status is 1 if a figure misses its target.
"""

import sys
import tempfile
from pathlib import Path

import cases
import recordings
import scale
import speed

SECTIONS = {
    part.__name__: part
    for part in (
        speed.socket,
        speed.one_core,
        speed.pcscd,
        speed.start,
        cases.all_cases,
        scale.memory,
        scale.inputs,
        recordings.traces,
        recordings.nas,
    )
}


def main(names: list[str]) -> int:
    if not set(names) <= set(SECTIONS):
        sys.exit(f"{__doc__}The sections: {' '.join(SECTIONS)}")
    all_met = True
    with tempfile.TemporaryDirectory() as folder:
        for name in names or SECTIONS:
            for figure in SECTIONS[name](Path(folder)):
                target = f"{'>=' if figure.at_least else '<='} {figure.target:g}"
                verdict = "ok" if figure.met else "SHORT"
                print(
                    f"{figure.name:<56} {figure.value:7.2f}  {target:<8} {verdict:<6} {figure.detail}",
                    flush=True,
                )
                all_met &= figure.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
