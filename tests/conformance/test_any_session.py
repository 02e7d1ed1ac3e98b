"""However an ME arranges its writes it does not fail, and without one of them it does not pass."""

import random

import pytest

from support.sessions import AUTHENTICATE, OFF, RUNS, START, judged, write

SEEDS = range(12)


def arranged(chance, sessions, *, orderly):
    """An `orderly` ME announces each switch-off; another may use flight mode, or never announce one."""
    commands = []
    style = "status" if orderly else chance.choice(["status", "silent", "flight", "mixed"])
    for number, writes in enumerate(sessions):
        pieces = []
        for name, data in writes:
            cut = chance.randrange(len(data) // 2) if name != "EPSNSC" else 0
            pieces += [write(name, data[: 2 * cut])] * bool(cut) + [write(name, data[2 * cut :], cut)]
        pieces += chance.sample(pieces, chance.randrange(len(pieces) + 1))
        chance.shuffle(pieces)
        late = chance.randrange(len(pieces) + 1)
        before = [[piece] for piece in pieces[:late]] + [[AUTHENTICATE]] * chance.randrange(2)
        for _ in range(chance.choice([0, 0, 1, 2])):
            before.insert(chance.randrange(len(before) + 1), chance.choice([START, START[:2]]))
        announces = style == "status" or (style == "mixed" and chance.random() < 0.5)
        starts = not number or style in ("status", "silent") or (style == "mixed" and chance.random() < 0.5)
        commands += [*START * starts, *(each for group in before for each in group), *[OFF] * announces]
        commands += pieces[late:]
    return commands + chance.choice([[], ["reset"], START])


@pytest.mark.parametrize("case", RUNS)
def test_a_conformant_me_never_fails(case, tmp_path):
    for seed in SEEDS:
        commands = arranged(random.Random(seed), RUNS[case], orderly=False)
        assert judged(tmp_path, case, commands).verdict != "fail", seed


@pytest.mark.parametrize("case", RUNS)
def test_one_that_announces_its_switch_offs_passes(case, tmp_path):
    for seed in SEEDS:
        commands = arranged(random.Random(seed), RUNS[case], orderly=True)
        assert judged(tmp_path, case, commands).verdict == "pass", seed


@pytest.mark.parametrize("case", RUNS)
def test_without_one_write_it_never_passes(case, tmp_path):
    for seed in SEEDS:
        chance, sessions = random.Random(seed), [list(writes) for writes in RUNS[case]]
        writes = chance.choice([writes for writes in sessions if writes])
        writes.remove(chance.choice(writes))
        assert judged(tmp_path, case, arranged(chance, sessions, orderly=seed % 2)).verdict != "pass", seed
