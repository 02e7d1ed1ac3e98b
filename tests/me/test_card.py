"""The ME and its card: REFRESH, rehabilitation, rest, and PINs."""

import pytest
from me.lab import commands, sent, switched_on

from usimemu.bench.runner import run_case
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.proactive import RefreshMode, refresh
from usimemu.conformance.library import load_case
from usimemu.errors import InputError
from usimemu.files.lookup import path_of
from usimemu.nas.cells import Cell, Level, Rat
from usimemu.nas.messages import Name
from usimemu.terminal.recording import RecordingLink
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.timeline import CardOff, CardReset

FPLMN, IMSI = path_of("ADF_USIM/EF_FPLMN"), path_of("ADF_USIM/EF_IMSI")
VISITED = Cell("G", Rat.EUTRAN, Plmn("001", "02"), 7)
ATTACH = "cells: A, power: on, receive: ATTACH REQUEST"


@pytest.fixture
def card(write_case):
    return lambda files, base="test-usim": (
        load_case(write_case("power: on", files=files, card=f"base: {base}")).card
    )


def announce(me, card, command):
    """The responses to a command that the card has ready at the next poll."""
    responses = []
    card.proactive.add(command, responses.append, lasting=False)
    me.air.timeline.clock.advance(30)
    return [response.hex() for response in responses]


@pytest.mark.parametrize("mode", [mode for mode in RefreshMode if mode is not RefreshMode.STEERING])
def test_a_changed_forbidden_list_is_read_after_a_refresh(card, mode):
    me, uicc = switched_on(card("EF_FPLMN: [001-02]"), VISITED, polling=30)
    uicc.edit(FPLMN, b"\xff" * len(uicc.data.read(FPLMN).data))
    me.air.timeline.clock.advance(300)
    assert not sent(me)

    responses = announce(me, uicc, refresh(mode, [FPLMN]))
    assert sent(me)[-1].name is Name.ATTACH_REQUEST
    if mode is not RefreshMode.RESET:
        assert responses == [f"81030101{mode:02x}82028281830100"]  # TS 102 223 6.8


def test_a_refresh_of_one_file_reads_no_other(card):
    me, uicc = switched_on(card(""), polling=30)
    start = len(me.air.timeline.events)
    announce(me, uicc, refresh(RefreshMode.FILE_CHANGE, [FPLMN]))
    assert [c[:4] for c in commands(me.air.timeline.events[start:])].count("00b0") == 1


def test_a_new_imsi_starts_the_me_anew(card):
    me, uicc = switched_on(card(""), polling=30)
    uicc.edit(IMSI, Imsi("001019999999999").to_bytes())
    announce(me, uicc, refresh(RefreshMode.INIT_FULL))
    me.air.levels = {VISITED: Level.SERVING}
    me.session.settle()
    assert str(sent(me)[-1].imsi) == "001019999999999"


def test_steering_takes_a_plmn_off_the_forbidden_list(card):
    me, uicc = switched_on(card("EF_FPLMN: [001-02]"), VISITED, polling=30)
    announce(me, uicc, refresh(RefreshMode.STEERING, plmns=bytes.fromhex("00f1204000")))
    assert me.air.connection == VISITED
    assert set(uicc.data.read(FPLMN).data) == {0xFF}


def test_another_proactive_command_is_beyond_the_me(card):
    me, uicc = switched_on(card(""), polling=30)
    display_text = bytes.fromhex("d00e8103012180820281028d03044869")
    assert announce(me, uicc, display_text) == ["810301218082028281830130"]


@pytest.mark.parametrize("files", ["EF_SST: [1, 3, 4]", "EF_SST: [1, 2, 4, 28, 31], EF_Phase: {hex: 03}"])
def test_a_sim_with_fdn_or_bdn_is_rehabilitated(card, files):
    cell = Cell("X", Rat.GERAN, Plmn("246", "81"), 2)
    me, _ = switched_on(card(files, "gsm-sim"), cell, sim_only=True)
    assert commands(me.air.timeline.events).count("a044000000") == 2
    assert str(sent(me)[-1].imsi) == "246813579"


def power(run):
    return [(type(e).__name__, round(e.at.time)) for e in run.events if isinstance(e, CardOff | CardReset)][
        1:
    ]


def test_in_psm_the_me_cannot_be_paged_but_its_user_wakes_it(play):
    run = play(
        f"{ATTACH}, register: {{guti: $guti1, t3324: 60, t3412: 3600}}",
        "wait: 95, page: {cell: A, domain: ps, guti: $guti1, answer: no}",
        "user: connect, receive: SERVICE REQUEST",
        me="psm: 60, mode: ps",
    )
    assert power(run)[:2] == [("CardOff", 60), ("CardReset", 100)]


def test_in_edrx_a_suspended_card_is_resumed_for_each_cycle(play):
    """The cycle 0101 lasts 81.92 s (TS 31.102 5.1.11)."""
    run = play(
        f"{ATTACH}, register: {{guti: $guti1, edrx: yes}}, wait: 170",
        me="edrx: yes, mode: ps",
        files="EF_UMPC: {hex: 3C05020000}",
    )
    assert [time for name, time in power(run) if name == "CardReset"] == [82, 164]
    assert [c[:8] for c in commands(run.events) if c.startswith("8076")][:3] == [
        "80760000",
        "80760100",
        "80760000",
    ]


def test_no_pin_of_a_case_goes_to_a_card_that_may_be_physical(write_case):
    case, records = load_case(write_case("power: on, pin: {do: enter, code: 0000}")), []
    link = RecordingLink(VirtualLink.in_memory(case.card.copy()), records.append)
    with pytest.raises(InputError, match="could lock a physical card"):
        run_case(case, link)
    assert records == []
