"""A link to a virtual card in this process."""

from __future__ import annotations

from pathlib import Path

from usimemu.card.model import CardData
from usimemu.card.uicc import Card
from usimemu.storage.images.image import Image, read_image


class VirtualLink:
    def __init__(self, card: Card, name: str = "a card in memory", image: Image | None = None) -> None:
        self.card = card
        self.name = name
        self.image = image  # where the card's changes go, if they last

    @classmethod
    def in_memory(cls, data: CardData, *, owner: bool = False) -> VirtualLink:
        return cls(Card(data, owner=owner))

    @classmethod
    def to_image(cls, path: Path, *, owner: bool = False) -> VirtualLink:
        """The card of an image, as its only writer."""
        image = Image(path)
        return cls(Card(image.data, image, owner=owner), str(path), image)

    @classmethod
    def to_copy(cls, path: Path, *, owner: bool = False) -> VirtualLink:
        """A copy of an image's card. It leaves no trace, and works while the image is served."""
        return cls(Card(read_image(path).data, owner=owner), str(path))

    @property
    def atr(self) -> bytes:
        return self.card.atr

    def transmit(self, command: bytes) -> bytes:
        return self.card.transmit(command)

    def reset(self) -> bytes:
        return self.card.reset()

    def close(self) -> None:
        if self.image:
            self.image.close()
