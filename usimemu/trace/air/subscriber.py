"""What is known of our ME before any file is read."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from usimemu.auth.credentials import Credentials
from usimemu.card.model import CardData
from usimemu.coding.identities import Imsi
from usimemu.errors import InputError
from usimemu.files.codecs.keys import EPSNSC
from usimemu.files.codecs.supi import SupiNai
from usimemu.files.lookup import find
from usimemu.nas.context import SecurityContext
from usimemu.nas.keyring import Keyring

# Where the four bytes of a temporary identity start (TS 31.102 4.2.17, 4.2.23, 4.2.91, 4.4.11.2).
_TEMPORARY = {"EF_LOCI": 0, "EF_LOCIGPRS": 0, "EF_PSLOCI": 0, "EF_EPSLOCI": 8, "EF_5GS3GPPLOCI": 9}
_IS_5G = {"EF_EPSNSC": False, "EF_5GS3GPPNSC": True}


class Subscriber(NamedTuple):
    keys: Keyring | None = None
    imsi: Imsi | None = None  # of its card; a capture with one ME only is followed whatever that gives
    known: Iterable[int] = ()  # the temporary identities that its card holds
    chosen: Imsi | None = None  # by the user: no other ME will do
    slot: int | None = None  # of its card, in a modem's log
    later: tuple[Imsi, ...] = ()  # the IMSIs of other cards that are put into it


def subscriber_of(
    cards: Iterable[CardData],
    credentials: Iterable[Credentials] = (),
    chosen: Imsi | None = None,
    slot: int | None = None,
    *,
    inserted: Iterable[CardData] = (),
) -> Subscriber:
    """`cards` are its card at any times, such as a case's and the one that it left behind.

    `inserted` are other cards that take its place on the way.
    """
    inserted = list(inserted)
    cards = [*cards, *inserted]

    def held(name: str, among: list[CardData] = cards) -> list[bytes]:
        found = (card.read(path) for card in among for path in find(name))
        return [unit for contents in found if contents for unit in contents.units()]

    keys = Keyring(*credentials, *filter(None, (card.credentials for card in cards)))
    for name, five_g in _IS_5G.items():
        for values in map(EPSNSC.values, held(name)):  # that of 5GS only has a tag more
            if context := SecurityContext.from_tags(values, five_g=five_g):
                keys.contexts.append(context)
    imsis = [each for each in map(Imsi.from_bytes, held("EF_IMSI")) if not each.problem]
    later = tuple(map(Imsi.from_bytes, held("EF_IMSI", inserted)))
    keys.supis += map(str, imsis)
    for data in held("EF_SUPI_NAI"):
        with suppress(InputError):
            keys.supis.append(SupiNai.from_bytes(data).nai)
    known = {
        int.from_bytes(data[at : at + 4], "big") for name, at in _TEMPORARY.items() for data in held(name)
    }
    return Subscriber(keys, imsis[0] if imsis else None, known, chosen, slot, later)
