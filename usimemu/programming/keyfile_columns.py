"""What the columns of a key file hold, by their headings."""

from __future__ import annotations

import re
from functools import lru_cache

from usimemu.coding.text import bare_hex
from usimemu.programming.subscriber import FIELDS

OP_TYPE, OP_OR_OPC = "op_type", "op_or_opc"  # two columns that say together what one of `FIELDS` does
_OTHER_HEADINGS = {
    "k": "ki authkey authenticationkey secretkey subscriberkey",
    "op": "top",
    "opc": "topc",
    "adm": "adm1 pinadm admpin adm1pin",
    "adm_hex": "adm1hex pinadmhex",
    "pin": "pin1",
    "spn": "name",
    "mnc_length": "mnclen",
    "ims_domain": "imshdomain",
    "algorithm": "auth algo",
    "tuak": "tuaksettings",
    "suci_scheme": "protectionscheme protectionschemeid",
    "suci_key": "hnpubkey hnetpubkey hnpublickey homenetworkpublickey sucipubkey sucipublickey",
    "suci_key_id": "hnkeyid hnpubkeyid hnetpubkeyid hnetpubkeyidentifier homenetworkpublickeyid sucipubkeyid",
    "routing_indicator": "ri routingind routingid",
    OP_TYPE: "optype",
    OP_OR_OPC: "opopc opcop",
}
_FIELD_OF_HEADING = {name.replace("_", ""): name for name in FIELDS} | {
    heading: name for name, headings in _OTHER_HEADINGS.items() for heading in headings.split()
}
# Words that say how a value is written. No other is passed over: `Ki (encrypted)` is not K.
_OF_FORM = re.compile(
    r"\b([0-9]+ ?(bits?|bytes?|digits?|hex|chars?|characters)|hex(adecimal)?|ascii|dec(imal)?|text|string|"
    r"digits|in|value|code|number|no|key|card|u?sim)\b"
)
# Columns that hold keys, or look so, and that no card is programmed with.
_UNUSED = re.compile(r"(.*_)?(ki[cdk]|pu[ck]|pin2|adm[2-9]|eid|scp|ota|psk|isd|gp|uu?id).*")
_KEY_WORD = re.compile(r"(^|_)e?(k|ki|t?opc?|adm1?)(_|$)")
_LIKE_A_KEY = re.compile("[0-9a-f]{32}|[0-9a-f]{64}|0[23][0-9a-f]{64}|04[0-9a-f]{128}")


def field_of(heading: str) -> str | None:
    """The subscriber's field that a column holds, in any letter case and with any punctuation."""
    words = re.sub(r"[\W_]+", " ", heading.lower())
    bare = _OF_FORM.sub("", words).replace(" ", "")
    return _FIELD_OF_HEADING.get(words.replace(" ", "")) or _FIELD_OF_HEADING.get(
        bare if bare != "name" else ""
    )


def may_hold_key(heading: str) -> bool:
    """Whether an unused column's cells are worth a look."""
    return _is_named_as_key(heading) or not _UNUSED.fullmatch(_joined(heading))


def is_like_key(heading: str, cell: str) -> bool:
    if len(cell) < 32:
        return len(cell) >= 8 and _is_named_as_key(heading)
    return _LIKE_A_KEY.fullmatch(bare_hex(cell)) is not None or _is_named_as_key(heading)


@lru_cache(maxsize=256)
def _is_named_as_key(heading: str) -> bool:
    return _KEY_WORD.search(_joined(heading)) is not None


def _joined(heading: str) -> str:
    return re.sub("_(?=[0-9](_|$))", "", re.sub(r"[\W_]+", "_", heading.lower()))
