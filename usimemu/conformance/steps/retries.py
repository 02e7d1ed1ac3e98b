"""Whether an ME gives up its connection when a request goes unanswered. NAS alone does not show it.

RRC does. S1AP does beside the ME's own log: a retry on a new connection would open one there too.
"""

from __future__ import annotations

from typing import NamedTuple

from usimemu.conformance.steps.demands import TOLERANCE
from usimemu.conformance.steps.scene import Scene
from usimemu.conformance.steps.traffic import Heard
from usimemu.nas.messages import Layer, Name, Type
from usimemu.nas.settings import TIMERS
from usimemu.trace.timeline import Vantage

# An ME that cannot connect tries again after the second timer alone, so in half of the usual time or less.
_FULL_WAIT = 0.75


class _Guard(NamedTuple):
    timer: str
    retry: str
    clause: str

    @property
    def seconds(self) -> int:
        return TIMERS[self.timer] + TIMERS[self.retry]

    @property
    def duty(self) -> str:
        return f"it must release its connection when {self.timer} expires ({self.clause})"


_GUARDS = {
    (Layer.EMM, Name.ATTACH_REQUEST): _Guard("T3410", "T3411", "TS 24.301 5.5.1.2.6 c"),
    (Layer.EMM, Name.TAU_REQUEST): _Guard("T3430", "T3411", "TS 24.301 5.5.3.2.6 c"),
    (Layer.FGMM, Name.REGISTRATION_REQUEST): _Guard("T3510", "T3511", "TS 24.501 5.5.1.2.7 c, 5.5.1.3.7 c"),
}


def check_retry(scene: Scene, step: int, heard: Heard) -> None:
    """One retry that does not arrive may be the lab's loss. Two that each follow an arrived one are not."""
    before = heard.unanswered
    guard = _GUARDS.get((heard.message.layer, heard.message.name))
    if guard is None or heard.message.type is Type.EMERGENCY or not heard.repeats:
        scene.missed.clear()
        return
    if before and heard.time - before.at.time < guard.seconds * (1 - TOLERANCE):
        before = None  # its timer cannot have been the cause
    if before and heard.event.continues:
        reason = f"{scene.named(heard)} came on the connection of the attempt before; {guard.duty}"
        scene.findings.failed(step, reason, despite="late")
    elif before and Vantage.NETWORK in before.seen_in:
        _follow_arrived(scene, step, heard, guard)
    elif scene.missed:
        _follow_missed(scene, heard, guard)


def _follow_arrived(scene: Scene, step: int, heard: Heard, guard: _Guard) -> None:
    assert heard.unanswered
    since = heard.unanswered.at.time
    if Vantage.NETWORK in heard.event.seen_in or not scene.recordings.cover(
        since, heard.time, Vantage.NETWORK
    ):
        scene.missed.clear()
        return
    scene.missed.append((step, heard))
    reason = f"{scene.named(heard)} did not reach the core: the lab lost it, or the ME kept its connection"
    scene.findings.unsure(step, f"{reason} when {guard.timer} expired")


def _follow_missed(scene: Scene, heard: Heard, guard: _Guard) -> None:
    """The lab works, if this one arrives; and the ME was connected, if it waited for an answer in full."""
    (step, first), (_, last) = scene.missed[0], scene.missed[-1]
    assert last.unanswered
    waited = heard.time - last.time >= _FULL_WAIT * (last.time - last.unanswered.at.time)
    if not (scene.last is last and waited and Vantage.NETWORK in heard.event.seen_in):
        scene.missed.clear()
    elif first is not last:
        reason = f"{scene.named(first)} and {scene.named(last)} went on the connection of the attempt before"
        proof = "the ME waited for their answers, but only the attempts around them reached the core"
        scene.findings.failed(step, f"{reason}: {proof}; {guard.duty}", despite="late")
        scene.missed.clear()
