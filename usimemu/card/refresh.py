"""Telling a running ME that files have changed: which REFRESH fits the files and the terminal's profile."""

from __future__ import annotations

from collections.abc import Sequence

from usimemu.card.model import CardData
from usimemu.card.proactive import LONGEST, Terminal
from usimemu.coding.path import USIM, FilePath
from usimemu.coding.proactive import CAN_REFRESH, CAN_STEER, RefreshMode, refresh
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.plmn_lists import SELECTOR
from usimemu.files.lookup import name_of

AUTO, SILENT = "auto", "none"
MODES = {str(mode): mode for mode in RefreshMode}
_IDENTITIES = ("EF_IMSI", "EF_SUPI_NAI", "EF_ICCID", "EF_DIR")  # no milder mode may follow them
_RESETS = (RefreshMode.RESET, RefreshMode.APPLICATION_RESET, RefreshMode.SESSION_RESET)
_STEERED = "EF_OPLMNwAcT"
_MOST_STEERED = 48  # entries that fit into one command


def refreshes(
    data: CardData, terminal: Terminal | None, changed: Sequence[FilePath], mode: str
) -> list[bytes]:
    """The commands to queue; none if the terminal takes none. A `mode` that cannot be used is refused."""
    if mode not in (AUTO, SILENT, *MODES):
        raise InputError(
            f"there is no REFRESH mode {quoted(mode)}; {suggestion(mode, [AUTO, SILENT, *MODES])}"
        )
    if mode == SILENT or not changed:
        return []
    if terminal is None or not terminal.offers(CAN_REFRESH):
        if mode == AUTO or terminal is None:
            return []
        raise InputError("the terminal's profile offers no REFRESH; leave out the mode, and reset the ME")
    files = _as_seen(data, changed, terminal.gsm)
    chosen = _choice({name_of(path) for path in files}, terminal, MODES.get(mode))
    if chosen is RefreshMode.STEERING:
        entries = SELECTOR.split(data.contents[data.holder(files[0])])
        used = [entry for entry in entries if entry[:3] != b"\xff" * 3]
        return [refresh(chosen, plmns=b"".join(used[:_MOST_STEERED]))]
    if chosen is RefreshMode.RESET:
        return [refresh(chosen)]
    commands = []
    # Without an AID a REFRESH is for the application on the basic channel, which is the USIM.
    for application in dict.fromkeys(path.aid or USIM.aid for path in files):
        aid = b"" if application == USIM.aid else data.files[FilePath(application)].header.aid
        own = [path for path in files if (path.aid or USIM.aid) == application]
        command = refresh(chosen, own[:LONGEST], aid=aid)
        commands.append(command if len(command) <= LONGEST else refresh(RefreshMode.INIT_FULL, aid=aid))
    return commands


def _choice(names: set[str], terminal: Terminal, wanted: RefreshMode | None) -> RefreshMode:
    is_identity = not names.isdisjoint(_IDENTITIES)
    can_steer = terminal.offers(CAN_STEER) and not terminal.gsm
    if wanted is None:
        if is_identity:
            return RefreshMode.RESET
        return RefreshMode.STEERING if can_steer and names == {_STEERED} else RefreshMode.FILE_CHANGE
    if is_identity and wanted not in _RESETS:
        raise InputError(
            "after a change of identity, an ME must be reset (TS 31.111 6.4.7.1); use the mode reset"
        )
    if wanted is RefreshMode.STEERING and not (can_steer and names == {_STEERED}):
        raise InputError(f"steering is for a change of {_STEERED}, under a terminal whose profile offers it")
    if terminal.gsm and wanted in _RESETS[1:]:
        raise InputError(
            f"the mode {wanted!s} is not for a terminal that speaks to the SIM; use the mode reset"
        )
    return wanted


def _as_seen(data: CardData, changed: Sequence[FilePath], gsm: bool) -> list[FilePath]:
    """Each file under the names by which this terminal knows it: in an application, or for a SIM outside."""
    files: list[FilePath] = []
    for holder in dict.fromkeys(map(data.holder, changed)):
        names = [path for path in data.files if data.holder(path) == holder]
        files += [path for path in names if bool(path.aid) != gsm] or ([] if gsm else names)
    return files
