"""What a step can demand of an element, besides one value or its absence."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

from usimemu.coding.identities import Plmn


class Wild(Enum):
    ANY = "any"  # present, with whatever value
    DELETED = "deleted"  # an old LAI or RAI: present, with the code of a deleted area


@dataclass(frozen=True)
class OneOf:
    values: tuple[object, ...]


@dataclass(frozen=True)
class SuciPattern:
    """What is None is not checked. `private_key` opens a concealed `supi`."""

    supi: str | None = None
    home: Plmn | str | None = None
    routing: str | None = None
    scheme: int | None = None
    key_id: int | None = None
    private_key: bytes | None = field(default=None, repr=False)
    fresh: bool | None = None  # True: unlike every SUCI before it. False: the same as the last.
