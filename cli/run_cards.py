"""Getting the card of `usimemu run` ready for a case."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.card.key_store import credentials_of
from usimemu.card.model import CardData
from usimemu.conformance.case import Case
from usimemu.conformance.prepare import prepare_card, prepare_image
from usimemu.errors import CardError, LinkError, MissingFileError
from usimemu.storage.images.image import create_image, read_image
from usimemu.storage.personalise import personalise
from usimemu.terminal.address import CardAddress
from usimemu.terminal.link import Link

from .common import open_card
from .output import warn


class Access(NamedTuple):
    """What the user knows of the card."""

    keys: dict[str, Any]  # as `personalise` takes them
    pin: bytes | None
    adm: bytes | None
    force_adm: bool

    def with_keys(self, data: CardData) -> CardData:
        data = data.copy()
        personalise(data, **self.keys)
        return data

    def credentials(self, data: CardData) -> Credentials | None:
        return credentials_of(self.with_keys(data))

    def ready_image(
        self, path: Path, case: Case, *, keep: bool, overwrite: bool = False
    ) -> Credentials | None:
        """An image that is kept is prepared, and keeps its keys. Any other is made anew."""
        if not keep:
            create_image(path, self.with_keys(case.card), case.preparation, overwrite=overwrite)
            return self.credentials(case.card)
        credentials = self.credentials(read_image(path).data)
        for warning in prepare_image(path, case).warnings:
            warn(warning)
        return credentials

    @contextmanager
    def ready_card(self, address: CardAddress, case: Case) -> Iterator[Link]:
        try:
            with open_card(address, writing=True, pin=self.pin) as client:
                for warning in prepare_card(client, case, adm=self.adm, force_adm=self.force_adm).warnings:
                    warn(warning)
                yield client.link
        except MissingFileError:
            raise
        except CardError as error:  # such as a wrong key, which is no failure of the ME
            raise LinkError(str(error)) from None
