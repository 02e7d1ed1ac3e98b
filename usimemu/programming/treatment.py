"""A visit to the doctor: open the card, examine it, mend it, and examine it again."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from usimemu.card.uicc import Card
from usimemu.coding.keys import PIN1
from usimemu.coding.status import DENIED
from usimemu.errors import CardError, LinkError
from usimemu.programming.card_files import CardFiles, Edit, write_edits
from usimemu.programming.doctor import edits_for, examine, pin_findings
from usimemu.programming.finding import Finding
from usimemu.storage.images.image import Image
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import pin_is_enabled, present_adm, present_pin, tries_left, unblock_pin
from usimemu.terminal.link import Link
from usimemu.terminal.virtual import VirtualLink


@dataclass(frozen=True)
class Keys:
    """What a physical card may ask for. `pins` and `puks` go by the PIN's reference."""

    pins: dict[int, bytes] = field(default_factory=dict, repr=False)
    puks: dict[int, bytes] = field(default_factory=dict, repr=False)
    adm: bytes | None = field(default=None, repr=False)
    force_adm: bool = False


class Report(NamedTuple):
    remaining: list[Finding]
    mended: list[Finding]
    edits: list[Edit]

    @property
    def is_healthy(self) -> bool:
        return not any(finding.is_fault for finding in self.remaining)


def treat_image(path: Path, *, fix: bool, mnc_length: int | None = None) -> Report:
    if not fix:
        return treat(VirtualLink.to_copy(path, owner=True), Keys(), fix=False, mnc_length=mnc_length)
    with Image(path) as image:
        blocked = [found for found in pin_findings(_owner(image)) if found.blocked is not None]
        for reference, pin in list(image.data.pins.items()):
            if any(found.blocked == reference for found in blocked):
                image.data.pins[reference] = replace(pin, tries=pin.max_tries, puk_tries=pin.max_puk_tries)
                image.save_pin(reference, image.data.pins[reference])
        report = treat(_owner(image).link, Keys(), fix=True, mnc_length=mnc_length)
    return report._replace(mended=blocked + report.mended)


def _owner(image: Image) -> CardClient:
    return CardClient(VirtualLink(Card(image.data, image, owner=True), str(image.path)))


def treat(link: Link, keys: Keys, *, fix: bool, mnc_length: int | None = None) -> Report:
    client = CardClient(link)
    findings, mended = list(pin_findings(client)), []
    for finding in findings if fix else ():
        if finding.blocked in keys.puks and finding.blocked in keys.pins:
            unblock_pin(client, finding.blocked, keys.puks[finding.blocked], keys.pins[finding.blocked])
            mended.append(finding)
    if PIN1 in keys.pins and tries_left(client, PIN1) != 0:
        present_pin(client, keys.pins[PIN1])
    if keys.adm and (PIN1 in keys.pins or not pin_is_enabled(client)):  # else the files stay shut anyway
        present_adm(client, keys.adm, force=keys.force_adm)
    pins = list(pin_findings(client))
    files = CardFiles(client)
    try:
        findings = examine(files, mnc_length)
    except CardError as error:
        if error.status not in DENIED:
            raise
        advice = ". Give PIN1 with --pin" * pin_is_enabled(client)
        return Report([*pins, Finding("unread", f"{error}{advice}")], mended, [])
    if not fix:
        return Report(pins + findings, mended, [])
    obstacles = {finding: _obstacle(files, finding, keys) for finding in findings}
    edits = edits_for(files, [finding for finding in findings if not obstacles[finding]])
    write_edits(client, edits)
    try:
        after = examine(CardFiles(CardClient(link)), mnc_length) if edits else findings
    except (CardError, LinkError) as error:
        raise type(error)(f"the mends were written, but cannot be read back: {error}") from None
    mended += [finding for finding in findings if finding.mends and finding not in after]
    after = [
        replace(found, remedy=f"{found.remedy}, but {why}") if (why := obstacles.get(found)) else found
        for found in after
    ]
    return Report(pins + after, mended, edits)


def _obstacle(files: CardFiles, finding: Finding, keys: Keys) -> str | None:
    reasons = (files.obstacle(path, has_adm=keys.adm is not None) for path in finding.mends)
    return None if files.client.is_owner else next(filter(None, reasons), None)
