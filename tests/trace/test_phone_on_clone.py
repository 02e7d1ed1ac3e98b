"""A handset's 932 exchanges with a physical sysmoISIM-SJA2, replayed on the clone of another SJA2."""

import pytest

from usimemu.card.model import CardFile
from usimemu.coding.apdu import Ins
from usimemu.coding.path import DF_TELECOM, USIM
from usimemu.storage.dumps.clone import read_dump
from usimemu.terminal.replay import Outcome, replay
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.listing import Lister
from usimemu.trace.reader import read_trace
from usimemu.trace.tracker import observe

PHONEBOOK = DF_TELECOM.child(0x5F3A)
# The exceptions: each file that the handset's card has and the dump does not, with the numbers of the
# commands that end otherwise for that reason. The first is a SELECT; the rest meet another file, or none.
LACKING = {
    USIM.child(0x6FC3): [136],  # EF_Hiddenkey
    DF_TELECOM.child(0x6FE5): [473, 553],  # EF_PSISMSC
    # The files that EF_PBR refers to. They have no fixed identifiers, and the dump has none of them.
    PHONEBOOK.child(0x4F09): [316, 378, 380, 382],
    PHONEBOOK.child(0x4F11): [303, 403, 405, 407],
    PHONEBOOK.child(0x4F21): [311, 383, 385, 387],
    PHONEBOOK.child(0x4F32): [305, 408, 410, 412],
    PHONEBOOK.child(0x4F3A): [258, 413, 415, 417],
    PHONEBOOK.child(0x4F4A): [268],
    PHONEBOOK.child(0x4F4B): [322, 356, *range(358, 369)],
    PHONEBOOK.child(0x4F50): [295, 388, 390, 392],
    PHONEBOOK.child(0x4F52): [299, 398, 400, 402],
    PHONEBOOK.child(0x4F53): [283, 348, *range(350, 356)],
    PHONEBOOK.child(0x4F54): [297, 393, 395, 397],
}


@pytest.fixture(scope="module")
def trace(shared):
    return list(read_trace(shared / "data/traces/phone_sysmoISIM-SJA2.pcapng", warn=pytest.fail))


@pytest.fixture(scope="module")
def clone(shared):
    return read_dump(shared / "data/card-dumps/sysmoISIM-SJA2.export.txt").data


def test_statuses_differ_only_where_the_dump_lacks_a_file(trace, clone):
    comparisons = list(replay(trace, VirtualLink.in_memory(clone.copy())))
    assert len(comparisons) == 932 - 275  # each GET RESPONSE belongs to the command before it
    exceptions = {}
    for comparison in comparisons:
        if comparison.outcome in (Outcome.STATUS, Outcome.SKIPPED):
            exceptions.setdefault(comparison.step.path, []).append(comparison.number)
    assert exceptions == LACKING
    assert not set(LACKING) & set(clone.files)


def test_given_those_files_no_status_differs_and_searches_find_the_same(trace, clone):
    data = clone.copy()
    for _, record, step, *_ in filter(None, map(Lister(files=LACKING).entry, trace)):
        if step.header:
            data.files[step.path] = CardFile(step.header, recorded=record.response[:-2])
            data.contents[step.path] = b"\xff" * step.header.size
    for _, path, contents in observe(trace, only=LACKING):
        # Where the handset read only the first record, a search had told it that all are like that one.
        units = contents.units()
        data.contents[path] = contents.data if contents.complete else units[0] * len(units)
    comparisons = list(replay(trace, VirtualLink.in_memory(data)))
    assert [c.number for c in comparisons if c.outcome in (Outcome.STATUS, Outcome.SKIPPED)] == []
    assert [c.outcome for c in comparisons if c.command[1] == Ins.SEARCH_RECORD] == [Outcome.SAME] * 20
