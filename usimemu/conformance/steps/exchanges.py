"""Judging the actions in which a message is sent: by the ME, or by the network with the ME's answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from typing import Any, NoReturn

from usimemu.conformance.steps.actions import Answer, Authenticate, Method, Page, Receive, SecurityMode, Send
from usimemu.conformance.steps.allocations import FILES
from usimemu.conformance.steps.demands import (
    TOLERANCE,
    Difference,
    differences,
    is_acknowledged,
    mismatch,
    wrong_protection,
)
from usimemu.conformance.steps.elements import DOWNLINK
from usimemu.conformance.steps.moves import Move, among, may_be
from usimemu.conformance.steps.outcome import Doubt
from usimemu.conformance.steps.patterns import SuciPattern
from usimemu.conformance.steps.scene import KEY_FILES, SEARCH_TIME, Scene, Waiting
from usimemu.conformance.steps.traffic import ACCEPTS, INSTANT, Heard, Sign
from usimemu.conformance.verdict import Verdict
from usimemu.nas.messages import AUTHENTICATION, NOT_CLEARTEXT, PROCEDURES, Cause, Layer, Message, Name, spell
from usimemu.nas.settings import Mode
from usimemu.trace.timeline import Released

ANSWER_TIME = 6  # T3460, in seconds
_RETRANSMISSIONS = 24  # seconds more, in which a real network repeats its message
_PLAYER_TIME = 60  # for a player to send what a step says
_SECURED = (Layer.EMM, Layer.FGMM)
_OF_COMBINED = ("type", "lai", "tmsi_status")
_FOR_BOTH = "the case is for an ME that is set to attach for CS and PS"
_SLOW = "if the radio runs slower than the clock, give --time-scale"

Hearing = Generator[None, None, Heard]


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
        timing = f" after {round(heard.time - since, 1):g} s"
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
    if element in FILES and getattr(message, element) and wanted and not (scene.last or scene.knows_card):
        unprepared = findings.doubts.get("card")
        return (
            unprepared.reason if unprepared else "only the card's trace shows whether the card was prepared"
        )
    doubt = findings.card_doubts.get(element) or (
        findings.card_doubts.get("keys") if element == "ksi" else None
    )
    return doubt.reason if doubt else None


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
    excuse = f"S1AP can lose a request, and {_SLOW}" if lossy else _SLOW
    return [] if verdict is Verdict.PASS else [(text, None if verdict is Verdict.FAIL else excuse)]


def _in_time(
    scene: Scene, wanted: Receive, heard: Heard, began: float, *, sure: bool
) -> list[tuple[str, str | None]]:
    least, most = wanted.not_before or 0, wanted.within if wanted.timed else math.inf
    took = max(heard.time - began, 0)
    text = f"it came after {took:.0f} s, expected " + (
        f"{least} s at least" if took < least else f"{most} at most"
    )
    if sure or took < least:
        return _timed(
            scene, text, min(began, heard.time), heard, least, most, 0 if scene.exact else SEARCH_TIME
        )
    if least:
        return [(f"it should come after {least} s", "nothing shows when the step began")]
    if took > scene.pace.seconds(most):
        scene.findings.note(scene.step, "nothing shows when the step began, so its time limit is not checked")
    return []


def _rivals(move: Move, wanted: Receive, heard: Heard) -> str:
    """The cells on the air that the evidence cannot tell from the wanted one, though the ME can."""
    kinds = {(cell.area, cell.technology, cell.csg) for cell in wanted.cells}
    others = (c for c in move.on_air if (c.area, c.technology, c.csg) not in kinds and heard.may_be_on(c))
    return " or ".join(cell.name for cell in others) if kinds else ""


def receive_answer(scene: Scene, move: Move, wanted: Receive) -> Waiting:
    """A message that only answers the network's, such as ATTACH COMPLETE."""
    began = scene.last.time if scene.last else scene.now
    heard = yield from _from_me(scene, wanted.name, within=wanted.within)
    if wanted.cells and not among(heard.cell, wanted.cells):
        scene.blame_other(heard, move, wanted)
    check_request(scene, move, wanted, heard, began, sure=True)


def answer(scene: Scene, action: Answer) -> Waiting:
    request = _request(scene).message
    procedure = PROCEDURES.get(request.name)
    name = None if procedure is None else procedure.accept if action.accept else procedure.reject
    if procedure is None or name is None:
        verb = "accept" if action.accept else "reject"
        scene.findings.left(
            scene.step, f"the network cannot {verb} {request.label}, which is what the ME sent"
        )
    sent = yield from send(scene, Send(name, action.elements, action.protected))
    if action.accept and procedure.complete and is_acknowledged(sent.message):
        scene.take((yield from _from_me(scene, procedure.complete)))
        scene.findings.passed(scene.step, procedure.complete.value)
    elif action.accept:
        scene.findings.passed(scene.step, "")


def send(scene: Scene, action: Send) -> Hearing:
    findings, step = scene.findings, scene.step
    planned = {
        key: own for key, own in action.elements.items() if key in DOWNLINK[action.name].elements.split()
    }
    what = _spelt(action.name, planned, action.protected)
    sent = yield from _from_network(scene, what, lambda m: m.name is action.name and not _asks_otherwise(m))
    cell = next((c for c in scene.moves[scene.position].on_air if sent.cell and may_be(sent.cell, c)), None)
    found = [] if scene.played else list(differences(sent, planned, cell, scene.traffic.cells))
    if not scene.played and (
        how := wrong_protection(sent, action.protected, lenient=scene.script.settings.lenient)
    ):
        found.append(Difference(how))
    if wrong := [each.text for each in found if each.ends_case or each.is_lack]:
        reason = f"the network should have sent {what}, but its {scene.named(sent)} has {', '.join(wrong)}"
        if any(each.ends_case for each in found):
            findings.left(step, reason)
        findings.unsure(step, reason)
    for each in found:
        reason = f"the network's {sent.message.label} at step {findings.number(step)} has {each.text}"
        findings.doubt(each.text, Doubt(f"{reason}, unlike the case's", each.files, step))
    scene.allocate(sent, planned)
    scene.take(sent)
    return sent


def _asks_otherwise(message: Message) -> bool:
    """An identity request for anything but the subscriber's own identity."""
    return message.identity_type is not None and message.identity_type.value not in ("imsi", "suci")


def _spelt(name: Name, elements: Mapping[str, Any], protected: bool | None) -> str:
    given = ", ".join(f"{key} {spell(key, value)}" for key, value in elements.items())
    how = {None: "", True: ", integrity protected", False: ", not integrity protected"}[protected]
    return name.value + (f" with {given}" if given else "") + how


def is_paging(scene: Scene, page: Page, heard: Heard) -> bool:
    found, own = heard.message, page.message
    if (
        found.name is not Name.PAGING
        or found.domain not in (None, own.domain)
        or not may_be(heard.cell, page.cell)
    ):
        return False
    if own.imsi:
        return found.imsi == own.imsi
    if own.guti:
        guti: Any = scene.allocations.actual("guti", own.guti)
        return found.temporary == int.from_bytes(guti.to_bytes()[-4:], "big")
    element = "tmsi" if own.tmsi else "ptmsi"
    return (found.tmsi or found.ptmsi) == scene.allocations.actual(element, getattr(own, element))


def paging_words(page: Page) -> str:
    elements = ", ".join(f"{name} {text}" for name, text in page.message.elements().items())
    return f"PAGING on cell {page.cell.name} with {elements}"


def page(scene: Scene, action: Page) -> Waiting:
    """In a capture it was found by the moves before it, and a player's is its own."""
    scene.take((yield from _from_network(scene, paging_words(action), lambda m: m.name is Name.PAGING)))


def authenticate(scene: Scene, action: Authenticate) -> Waiting:
    findings, step, layer = scene.findings, scene.step, _layer(scene)
    name, response, failure = AUTHENTICATION[layer]
    what = name.value + (f" for {action.method.value}" if action.method else "")
    while True:
        challenge = yield from _from_network(scene, what, lambda m: m.name is name and m.rand is not None)
        scene.take(challenge)
        if action.method and (action.method is Method.EAP_AKA_PRIME) != bool(challenge.message.eap):
            findings.left(step, f"the network should have sent {what}, but it used the other method")
        reply = yield from _from_me(scene, failure if action.stale else response, response, failure)
        scene.take(reply)
        if action.stale or not reply.message.auts:
            break
    if action.stale:
        return _check_refusal(scene, reply)
    if reply.message.name is failure or (reply.message.eap and not reply.message.res):
        cause = f" with cause {reply.message.cause}" if reply.message.cause else ""
        findings.left(step, f"the ME refused the challenge{cause}; the network should have the card's keys")
    if reply.event.res_ok is False and challenge.message.autn:
        findings.fail(step, f"{scene.named(reply)}: its RES is not the one that the card gives")
    if not scene.played and action.ksi not in (None, challenge.message.ksi):
        reason = f"the network should have named the key {action.ksi}, not {challenge.message.ksi}"
        findings.unsure(step, reason)
        findings.card_doubts["ksi"] = Doubt(reason, KEY_FILES, step)
    if layer in _SECURED and action.secure and challenge.message.autn:
        yield from _secure(scene, Name.SECURITY_MODE_COMPLETE)
    return findings.passed(step, "authenticated")


def _check_refusal(scene: Scene, reply: Heard) -> None:
    message, seen = reply.message, scene.named(reply)
    if message.auts and (message.eap or message.cause == Cause.SYNCH_FAILURE):
        scene.findings.passed(scene.step, f"{seen} with AUTS")
    elif scene.told or scene.card.refused_sqn:
        scene.findings.fail(scene.step, f"expected the card's AUTS, but the ME sent {seen} without it")
    else:
        scene.findings.left(scene.step, "the network should have sent a challenge with an old SQN")


def security_mode(scene: Scene, action: SecurityMode) -> Waiting:
    wanted = Name.SECURITY_MODE_REJECT if action.rejected else Name.SECURITY_MODE_COMPLETE
    yield from _secure(scene, wanted, stored=True)
    scene.findings.passed(scene.step, wanted.value)


def _secure(scene: Scene, wanted: Name, *, stored: bool = False) -> Waiting:
    what = Name.SECURITY_MODE_COMMAND.value + " with no new authentication" * stored
    names = (Name.SECURITY_MODE_COMMAND, *[Name.AUTH_REQUEST] * stored)
    command = yield from _from_network(scene, what, lambda message: message.name in names)
    if command.message.name is Name.AUTH_REQUEST:
        _departure(scene, what, command)
    scene.take(command)
    reply = yield from _from_me(scene, wanted, Name.SECURITY_MODE_COMPLETE, Name.SECURITY_MODE_REJECT)
    if reply.message.name is not wanted:
        reason = f"expected {wanted.value}, but the ME sent {scene.named(reply)}"
        if reply.message.name is Name.SECURITY_MODE_REJECT and not (stored or scene.exact):
            scene.findings.left(scene.step, f"{reason}; check the network's algorithms and its PLMN")
        scene.findings.fail(scene.step, reason)
    scene.take(reply)


def _request(scene: Scene) -> Heard:
    if scene.request is None:
        scene.findings.left(scene.step, "no step before this one receives a request that it could answer")
    return scene.request


def _layer(scene: Scene) -> Layer:
    layer = _request(scene).message.layer
    return Layer.MM if layer is Layer.RR else layer


def _departure(scene: Scene, what: str, heard: Heard) -> NoReturn:
    cause = "" if heard.message.cause is None else f" with cause {heard.message.cause}"
    who = "the ME" if heard.event.uplink else "it"
    scene.findings.left(
        scene.step, f"the network should have sent {what}, but {who} sent {scene.named(heard)}{cause}"
    )


def _from_network(scene: Scene, what: str, is_it: Callable[[Message], bool]) -> Hearing:
    deadline = scene.now + scene.pace.seconds(_PLAYER_TIME) if scene.played else math.inf
    while (item := (yield from scene.traffic.next(deadline))) is not None:
        if isinstance(item, Sign) and not item.on:
            scene.findings.left(
                scene.step, f"the network should have sent {what} before the ME was switched off"
            )
        if not isinstance(item, Heard):
            scene.ignore(item)
        elif scene.put_off(item):
            continue
        elif not item.event.uplink and is_it(item.message):
            return item
        elif item.is_request and item.repeats and not scene.exact:
            scene.request = item
        elif item.is_request and scene.exact:
            scene.blame_unasked(item, scene.step)
        elif item.is_request or (item.is_decision):
            _departure(scene, what, item)
        else:
            scene.ignore(item)
    scene.findings.left(scene.step, f"the network should have sent {what}, but the evidence ends before that")


def _from_me(scene: Scene, *names: Name, within: float = ANSWER_TIME) -> Hearing:
    """The answer to the network's last message. The first of `names` is the one that should come."""
    findings, step, asked = scene.findings, scene.step, scene.last
    began = asked.time if asked and not scene.played else scene.now
    limit = began + scene.pace.seconds(within) + (0 if scene.exact else _RETRANSMISSIONS)
    expected, end = f"expected {names[0].value}", limit
    while (item := (yield from scene.traffic.next(limit if scene.played else math.inf))) is not None:
        if isinstance(item, Released):
            end = min(end, item.at.time)
        elif isinstance(item, Sign) and not item.on:
            end = min(end, item.time)
            break
        elif not isinstance(item, Heard):
            scene.ignore(item)
        elif scene.put_off(item):
            continue
        elif item.event.uplink and item.message.name in names and not _is_equipment(item.message):
            _check_protection(scene, asked, item)
            return item
        elif item.event.uplink and scene.exact:
            findings.fail(step, f"{expected}, but the ME sent {item.message.label}")
        elif item.is_request:
            findings.left(
                step, f"{expected}, but the ME sent {scene.named(item)}; a message may have been lost"
            )
        elif item.is_decision:
            end = min(end, item.time)
            break
        else:
            scene.ignore(item)
    if end + INSTANT < began + scene.pace.seconds(min(within, ANSWER_TIME)):
        findings.left(
            step, f"{expected}, but the connection ended after {end - began:.1f} s; keep it for longer"
        )
    if not (scene.played or scene.recordings.cover(began, end)):
        findings.left(step, f"{expected}, but the evidence ends before that")
    findings.fail(step, f"{expected}, but the ME sent nothing for {end - began:.0f} s")


def _is_equipment(message: Message) -> bool:
    return message.name is Name.IDENTITY_RESPONSE and bool(message.imei or message.imeisv)


def _check_protection(scene: Scene, asked: Heard | None, heard: Heard) -> None:
    """What acknowledges a protected accept or command is protected too (TS 24.301 4.4.4.3)."""
    needs_it = asked and asked.protected and asked.message.name in (*ACCEPTS, Name.SECURITY_MODE_COMMAND)
    if not needs_it or heard.message.name is Name.SECURITY_MODE_REJECT:
        return
    seen = scene.named(heard)
    if heard.protected is False:
        scene.findings.fail(scene.step, f"{seen} is not integrity protected, though security has started")
    if heard.event.mac == "bad" and scene.keys_proven:
        scene.findings.fail(scene.step, f"{seen} has a wrong MAC")
