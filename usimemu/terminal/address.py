"""Which card the user means: an image, `pcsc:READER` or `at:DEVICE`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from usimemu.errors import InputError, LinkError
from usimemu.terminal.link import Link
from usimemu.terminal.virtual import VirtualLink

ENVIRONMENT_VARIABLE = "USIMEMU_CARD"
DEFAULT_IMAGE = Path("card.usim")


class CardAddress(NamedTuple):
    scheme: str  # "pcsc", "at", or "" for an image
    target: str

    @classmethod
    def parse(cls, text: str) -> CardAddress:
        scheme, colon, target = text.partition(":")
        physical = colon and scheme.lower() in ("pcsc", "at")
        address = cls(scheme.lower(), target) if physical else cls("", text)
        if not address.target:
            raise InputError(
                f"'{text}' names no card; give an image's path, pcsc:INDEX, pcsc:NAME or at:DEVICE"
            )
        return address

    @classmethod
    def choose(cls, text: str | None, *, writing: bool) -> CardAddress:
        """The card named, or else the default one. A reader is never chosen for `writing`."""
        if text is None:
            text = os.environ.get(ENVIRONMENT_VARIABLE) or None
        if text is not None:
            return cls.parse(text)
        if DEFAULT_IMAGE.exists():
            return cls("", str(DEFAULT_IMAGE))
        advice = f"give --card, set {ENVIRONMENT_VARIABLE}, or make one with 'usimemu new {DEFAULT_IMAGE}'"
        if writing:
            raise InputError(f"no card is named, and a command that writes never picks a reader: {advice}")
        from usimemu.terminal.pcsc import list_readers

        try:
            loaded = [reader.name for reader in list_readers() if reader.has_card]
        except LinkError as error:
            loaded, advice = [], str(error) if "polkit" in str(error) else advice
        if len(loaded) > 1:
            raise InputError(
                f"several readers hold a card ({', '.join(loaded)}); choose with --card pcsc:NAME"
            )
        if not loaded:
            raise LinkError(f"found no {DEFAULT_IMAGE} here and no card in a reader: {advice}")
        return cls("pcsc", loaded[0])

    @property
    def image(self) -> Path | None:
        return None if self.scheme else Path(self.target)

    def open(self, *, writing: bool, owner: bool = False) -> Link:
        """Reach the card. Of an image, a reader gets a copy, and the `owner` needs no key."""
        if self.image:
            return (VirtualLink.to_image if writing else VirtualLink.to_copy)(self.image, owner=owner)
        if self.scheme == "at":
            from usimemu.terminal.at.link import open_modem

            return open_modem(self.target)
        from usimemu.terminal.pcsc import PcscLink, find_reader

        return PcscLink(find_reader(self.target))

    def __str__(self) -> str:
        return f"{self.scheme}:{self.target}" if self.scheme else self.target
