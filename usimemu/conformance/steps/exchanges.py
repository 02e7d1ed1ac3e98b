"""Judging the actions in which a message is sent: by the ME, or by the network with the ME's answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping
from typing import Any, NoReturn

from usimemu.conformance.steps.actions import Answer, Authenticate, Method, Page, Receive, SecurityMode, Send
from usimemu.conformance.steps.blame import blame_other, blame_unasked
from usimemu.conformance.steps.demands import (
    Difference,
    differences,
    is_acknowledged,
    wrong_protection,
)
from usimemu.conformance.steps.elements import DOWNLINK
from usimemu.conformance.steps.moves import Move, among, may_be
from usimemu.conformance.steps.outcome import Doubt
from usimemu.conformance.steps.requests import check_request
from usimemu.conformance.steps.scene import KEY_FILES, Scene, Waiting
from usimemu.conformance.steps.traffic import ACCEPTS, INSTANT, Heard, Sign
from usimemu.nas.messages import AUTHENTICATION, PROCEDURES, Cause, Layer, Message, Name, spell
from usimemu.trace.timeline import Released

ANSWER_TIME = 6  # T3460, in seconds
_RETRANSMISSIONS = 24  # seconds more, in which a real network repeats its message
_PLAYER_TIME = 60  # for a player to send what a step says
_SECURED = (Layer.EMM, Layer.FGMM)

Hearing = Generator[None, None, Heard]


def receive_answer(scene: Scene, move: Move, wanted: Receive) -> Waiting:
    """A message that only answers the network's, such as ATTACH COMPLETE."""
    began = scene.last.time if scene.last else scene.now
    heard = yield from _from_me(scene, wanted.name, within=wanted.within)
    if wanted.cells and not among(heard.cell, wanted.cells):
        blame_other(scene, heard, move, wanted)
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
    due = {key: own for key, own in planned.items() if not scene.allocations.is_kept(sent.message, key, own)}
    found = [] if scene.played else list(differences(sent, due, cell, scene.traffic.cells))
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
            blame_unasked(scene, item, scene.step)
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
