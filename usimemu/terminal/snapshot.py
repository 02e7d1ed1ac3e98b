"""All that can be learnt of a card: of a virtual one everything, of a physical one what it lets us read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from usimemu.card.model import CardData
from usimemu.coding.ara_m import ARA_M, rules_to_bytes
from usimemu.coding.fcp import Structure
from usimemu.coding.keys import key_name
from usimemu.coding.path import MF, FilePath
from usimemu.errors import CardError, InputError, MissingFileError
from usimemu.files.card_models import model_of_atr
from usimemu.storage.dumps.clone import as_recorded, clone
from usimemu.storage.dumps.entry import Entry, Listing, application_header, file_header, pysim_name
from usimemu.storage.dumps.writer import PROFILE, write_card, write_listing
from usimemu.storage.profiles.writer import write_profile
from usimemu.terminal.ara_m import read_rules
from usimemu.terminal.client import CardClient
from usimemu.terminal.virtual import VirtualLink


class CardSnapshot(NamedTuple):
    data: CardData  # of a physical card: its files, with no link, PIN or key
    listing: Listing | None = None  # what a physical card answered

    @property
    def physical(self) -> bool:
        return self.listing is not None

    @property
    def unread(self) -> list[FilePath]:
        return [path for path in self.data.files if not self.data.is_known(path)]

    def export(self, form: str, accepted: Mapping[int, bytes] | None = None) -> str:
        """`accepted` are the keys that a physical card accepted, by reference; its profile gets them."""
        if self.listing is None:
            return write_card(self.data, form)
        if form != PROFILE:
            return write_listing(self.listing, form)
        dump, accepted = clone(self.listing), accepted or {}
        for reference in dump.data.pins.keys() & accepted.keys():
            dump.data.pins[reference] = replace(dump.data.pins[reference], value=accepted[reference])
        made_up = [key_name(reference) for reference in dump.default_pins if reference not in accepted]
        made_up += ["the PUKs"] + ["K and OPc"] * dump.lacks_keys + ["the ATR"] * dump.lacks_atr
        remark = f"Read from a physical card. These are defaults, and not that card's: {', '.join(made_up)}."
        return write_profile(dump.data, [remark])


def take_snapshot(client: CardClient, progress: Callable[[int, int], None] | None = None) -> CardSnapshot:
    """It only selects and reads; present any key before."""
    if isinstance(client.link, VirtualLink):
        return CardSnapshot(client.link.card.data.copy())
    listing = Listing(atr=client.link.atr)
    directories, candidates = {MF}, client.candidates()
    for done, path in enumerate(candidates):
        if progress:
            progress(done, len(candidates))
        if path.parent in directories and (entry := _entry(client, path)):
            listing.entries.append(entry._replace(name=pysim_name(path, entry.header)))
            if entry.header and entry.header.structure is Structure.DIRECTORY:
                directories.add(path)
    if not any(entry.path == MF and entry.header for entry in listing.entries):
        raise CardError(f"the card in {client.link.name} does not describe its MF; is it a SIM or a UICC?")
    if not client.gsm and model_of_atr(listing.atr):  # EF_DIR does not list this applet
        with suppress(CardError):
            listing.rules = rules_to_bytes(read_rules(client))
            listing.entries.append(Entry(ARA_M, application_header(b"", ARA_M.aid), name="ADF.ARA-M"))
    return CardSnapshot(as_recorded(listing).data, listing)


def _entry(client: CardClient, path: FilePath) -> Entry | None:
    try:
        answer = client.select_raw(path)
        header = application_header(answer, path.aid) if path.aid and not path.ids else file_header(answer)
    except MissingFileError:
        return None
    except CardError as error:
        return Entry(path, None, status=error.status)
    except InputError:
        return Entry(path, None)
    if header.structure is Structure.DIRECTORY:
        return Entry(path, header, answer)
    try:
        return Entry(path, header, answer, client.read(path).data)
    except CardError as error:
        return Entry(path, header, answer, status=error.status)
