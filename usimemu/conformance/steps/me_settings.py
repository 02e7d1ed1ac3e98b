"""Reading the `me` of a case."""

from __future__ import annotations

from dataclasses import replace

from usimemu.conformance.steps.elements import member
from usimemu.nas.cells import Rat
from usimemu.nas.messages import Domain
from usimemu.nas.settings import Mode, Settings
from usimemu.storage.document import Node

MANUAL = {"automatic": False, "manual": True}


def read_settings(node: Node) -> Settings:
    given = node.fields(optional=("rats", "mode", "usage", "selection", "pdp_context"))
    settings = Settings()
    if "rats" in given:
        words = [item._replace(value=word.strip()) for item in given["rats"].items() for word in _words(item)]
        settings = replace(settings, rats=frozenset(member(word, Rat) for word in words))
    if "mode" in given:
        settings = replace(settings, mode=member(given["mode"], Mode))
    if "usage" in given:
        settings = replace(settings, voice_centric=given["usage"].choice({"data": False, "voice": True}))
    if "selection" in given:
        settings = replace(settings, manual=given["selection"].choice(MANUAL))
    if "pdp_context" in given:
        settings = replace(settings, pdp_context=given["pdp_context"].flag())
    if not settings.has_legacy and Domain.EPS not in settings.domains:
        raise node.error("this ME could register nowhere; give it a technology that suits its mode")
    return settings


def _words(node: Node) -> list[str]:
    return node.text().split(",")
