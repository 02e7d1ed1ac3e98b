"""What a run of the programmer is asked to do."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from usimemu.errors import InputError
from usimemu.files.card_models import CardModel
from usimemu.programming import backup
from usimemu.programming.keyfile import KeyFile, Row
from usimemu.programming.subscriber import Subscriber

_OF_ONE_CARD = ("iccid", "imsi", "msisdn", "impi", "impu")


class Mode(NamedTuple):
    """How far a run goes, and how it treats the user."""

    dry_run: bool
    check: bool
    yes: bool
    show_secrets: bool
    is_copy: bool = False  # the card is a copy of an image, so nothing that it is sent lasts

    @property
    def writes(self) -> bool:
        return not (self.dry_run or self.check)


@dataclass(frozen=True)
class Request:
    """What is asked, for one card or for each of a batch. `given` overrides a row, and that `profile`."""

    given: Subscriber = field(default_factory=Subscriber)
    key_file: KeyFile | None = None
    profile: Subscriber = field(default_factory=Subscriber)
    model: CardModel | None = None  # the card must be one of these
    force_adm: bool = False
    generated_keys: Path | None = None
    reset_sqn: bool = False
    restore: Path | bool = False  # True is the card's latest backup
    backups: Path = backup.DEFAULT_FOLDER
    exports: tuple[tuple[str, Path], ...] = ()  # each network with its file

    def subscriber(self, row: Row | None) -> Subscriber:
        # The row's ICCID only finds the card; it may differ from the card's in its check digit.
        own = replace(row.subscriber, iccid=None) if row else Subscriber()
        return self.profile.overridden_by(own).overridden_by(self.given)

    def check(self, *, comparing: bool, key_path: Path | None, batch_log: Path | None) -> None:
        """Refuse what contradicts itself. Only a batch has a log."""
        has_values = self.given.has_values or self.profile.has_values
        has_work = has_values or self.generated_keys or self.reset_sqn or self.exports
        if self.restore and (has_work or batch_log):
            raise InputError("--restore takes only the card and its ADM key, from --adm or --csv")
        if not (has_work or self.key_file or self.restore):
            raise InputError("nothing is asked for; give values such as --imsi, or --csv, or --profile")
        if self.generated_keys and self.given.k:
            raise InputError("give --ki or --generate-keys, not both")
        if comparing and (self.reset_sqn or self.exports):
            raise InputError("--check writes nothing, so it takes neither --reset-sqn nor an export")
        files = [key_path, self.generated_keys, batch_log, *(path for _, path in self.exports)]
        names = [os.path.realpath(path) for path in files if path]
        if len(set(names)) < len(names):
            raise InputError(
                "the key file, the generated keys, the log and each export need a file of their own"
            )
        if batch_log:
            self._check_batch()

    def _check_batch(self) -> None:
        if self.key_file is None or not self.key_file.has_iccids:
            raise InputError("--batch needs --csv, with an ICCID in every row")
        for name in _OF_ONE_CARD:
            if getattr(self.given, name) or getattr(self.profile, name):
                raise InputError(f"in a batch each card needs its own {name.upper()}, from the key file")
        if self.given.adm and self.key_file.has_adm_keys:
            raise InputError("the key file has each card's ADM key; one --adm for all would cost each a try")
