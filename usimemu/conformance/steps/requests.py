"""Judging a message of the ME's that a step takes: its elements, its time and its cell."""

from __future__ import annotations

import math
from dataclasses import replace

from usimemu.conformance.steps.actions import Receive
from usimemu.conformance.steps.allocations import FILES
from usimemu.conformance.steps.demands import (
    TOLERANCE,
    mismatch,
)
from usimemu.conformance.steps.moves import Move
from usimemu.conformance.steps.outcome import Doubt
from usimemu.conformance.steps.patterns import SuciPattern
from usimemu.conformance.steps.retries import check_retry
from usimemu.conformance.steps.scene import SEARCH_TIME, Scene
from usimemu.conformance.steps.traffic import Heard
from usimemu.conformance.verdict import Verdict
from usimemu.nas.messages import NOT_CLEARTEXT, Layer, Message, Name
from usimemu.nas.settings import Mode

_OF_COMBINED = ("type", "lai", "tmsi_status")
_FROM_CARD = (*FILES, "imsi", "suci", "ksi", "tai", "tmsi_status")
_FOR_BOTH = "the case is for an ME that is set to attach for CS and PS"
_SLOW = "if the radio runs slower than the clock, give --time-scale"


def check_request(
    scene: Scene, move: Move, wanted: Receive, heard: Heard, began: float, *, sure: bool
) -> None:
    """`heard` has the name and the cell that are wanted. Unless `sure`, `began` is only the earliest."""
    findings, message, step = scene.findings, heard.message, move.step
    demands = {name: scene.allocations.actual(name, own) for name, own in wanted.elements.items()}
    if message.partial and (kept_back := {n: demands.pop(n) for n in NOT_CLEARTEXT if n in demands}):
        scene.kept_back = step, kept_back
    found = [
        (text, _excuse(scene, name, demands[name], heard))
        for name in demands
        if (text := mismatch(name, demands[name], heard))
    ]
    if wanted.protected is not None and heard.protected is None:
        found.append(("it may or may not be integrity protected", "the capture has no security headers"))
    elif wanted.protected not in (None, heard.protected):
        found.append((f"it is {'not ' * bool(wanted.protected)}integrity protected", None))
    timing = ""
    if wanted.after is not None:
        since = scene.last.time if scene.last else began
        timing = f" after {round(scene.pace.of_me(heard.time - since), 1):g} s"
        least, most = (wanted.after * (1 + sign * TOLERANCE) for sign in (-1, 1))
        found += _timed(scene, f"it came{timing}, expected {wanted.after} s", since, heard, least, most)
    found += _in_time(scene, wanted, heard, began, sure=sure)
    if findings.steps[step].check and (rivals := _rivals(move, wanted, heard)):
        found.append((f"it may have been on cell {rivals}", "record where the cell is named, as S1AP does"))
    seen = scene.named(heard)
    if faults := "; ".join(text for text, excuse in found if excuse is None):
        findings.failed(step, f"{seen}: {faults}")
        if scene.played:
            findings.stop(step)
    for text, excuse in found:
        if excuse is not None:
            findings.unsure(step, f"{seen}: {text}; {excuse}")
    check_retry(scene, step, heard)
    if _is_set_otherwise(scene, message) and message.name is Name.ATTACH_REQUEST:
        findings.card_doubts["mode"] = Doubt(_FOR_BOTH, ("EF_LOCI", "EF_Keys", "EF_Kc"), step)
    if heard.cell is None and wanted.cells:
        findings.note(step, "the capture does not name the cell")
    findings.passed(step, seen + timing)
    scene.take(heard)


def _is_set_otherwise(scene: Scene, request: Message) -> bool:
    """Whether a real ME has only ever asked for EPS, where the case's would ask for CS too."""
    for_both = scene.script.settings.mode is Mode.CS_PS and request.layer is Layer.EMM
    return for_both and not (scene.exact or scene.traffic.combines)


def _excuse(scene: Scene, element: str, wanted: object, heard: Heard) -> str | None:
    """Why an element may differ with no fault of the ME's."""
    message, findings = heard.message, scene.findings
    if scene.exact:
        return None
    if element in _OF_COMBINED and _is_set_otherwise(scene, message):
        return _FOR_BOTH
    if (
        element in _OF_COMBINED
        and message.layer is Layer.GMM
        and scene.script.settings.mode is Mode.CS_PS
        and not message.is_combined
    ):
        return "the cell should be in network operation mode I"
    if isinstance(wanted, SuciPattern) and not mismatch(element, replace(wanted, fresh=None), heard):
        timely = wanted.fresh != heard.keeps_suci
        return (
            None if timely else "the network should keep to the steps' times, since a SUCI is kept for 60 s"
        )
    own = message.imsi if element in ("imsi", "suci") else None
    if own and str(own) != scene.script.case.values.get("imsi") and not scene.card.has_own_imsi:
        return "if that is the card's IMSI, give it with --imsi"
    if element in _FROM_CARD and not (scene.last or scene.knows_card) and _is_alien(scene, message):
        unprepared = findings.doubts.get("card")
        return (
            unprepared.reason if unprepared else "only the card's trace shows whether the card was prepared"
        )
    doubt = findings.card_doubts.get(element) or (
        findings.card_doubts.get("keys") if element == "ksi" else None
    )
    return doubt.reason if doubt else None


def _is_alien(scene: Scene, request: Message) -> bool:
    """A wrong IMSI is the ME's own doing, if the card is known to hold the right one."""
    return scene.allocations.is_alien(request) and not (request.imsi and scene.card.has_own_imsi)


def _timed(
    scene: Scene, text: str, since: float, heard: Heard, least: float, most: float, slack: float = 0
) -> list[tuple[str, str | None]]:
    lossy = scene.lossy(since, heard.time)
    verdict = scene.pace.judge(
        heard.time - since,
        least,
        most,
        may_be_late=lossy or not scene.from_start or heard.time - since < most + slack,
    )
    if lossy and heard.time - since > scene.pace.seconds(most) * 2:
        reason = f"S1AP may have lost a request before step {scene.findings.number(scene.step)}"
        scene.findings.doubts.setdefault("lost", Doubt(reason))
    slow = _SLOW if scene.pace.scale is None else f"the time scale may not be {scene.pace.scale:g} throughout"
    excuse = f"S1AP can lose a request, and {slow}" if lossy else slow
    return [] if verdict is Verdict.PASS else [(text, None if verdict is Verdict.FAIL else excuse)]


def _in_time(
    scene: Scene, wanted: Receive, heard: Heard, began: float, *, sure: bool
) -> list[tuple[str, str | None]]:
    least, most = wanted.not_before or 0, wanted.within if wanted.timed else math.inf
    took = scene.pace.of_me(max(heard.time - began, 0))
    text = f"it came after {took:.0f} s, expected " + (
        f"{least} s at least" if took < least else f"{most} at most"
    )
    if sure or took < least:
        return _timed(
            scene, text, min(began, heard.time), heard, least, most, 0 if scene.exact else SEARCH_TIME
        )
    if least:
        return [(f"it should come after {least} s", "nothing shows when the step began")]
    if took > most:
        scene.findings.note(scene.step, "nothing shows when the step began, so its time limit is not checked")
    return []


def _rivals(move: Move, wanted: Receive, heard: Heard) -> str:
    """The cells on the air that the evidence cannot tell from the wanted one, though the ME can."""
    kinds = {(cell.area, cell.technology, cell.csg) for cell in wanted.cells}
    others = (c for c in move.on_air if (c.area, c.technology, c.csg) not in kinds and heard.may_be_on(c))
    return " or ".join(cell.name for cell in others) if kinds else ""
