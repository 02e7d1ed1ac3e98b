"""Where an ME may connect: allowed APNs, the choice of an ePDG, and the serving networks that it trusts."""

from __future__ import annotations

from collections.abc import Callable

from usimemu.coding.text import printable, quoted
from usimemu.coding.tlv import encode_tlv, iter_tlv
from usimemu.errors import InputError
from usimemu.files.codec import Decoded, Field, ListCodec, Typed, listed, named, single
from usimemu.files.codecs.compound import WILD_NETWORK, Joined, Setting
from usimemu.files.codecs.directory import unreadable
from usimemu.files.codecs.kinds import NUMBER, filled, is_blank, is_none
from usimemu.files.codecs.layout import EMPTY, Slots, names_fields, slot_index
from usimemu.files.codecs.or_hex import or_hex
from usimemu.files.codecs.tagged import Wrapped

_PROVIDED = "network-provided"


def _plain(text: str) -> bytes:
    if not text.isascii() or not text.isprintable() or {*text} & {*" ,"} or not 0 < len(text) <= 100:
        raise InputError(f"found {quoted(text)}; expected a name of 1 to 100 ASCII characters")
    return text.encode()


def _show_apn(raw: bytes) -> str:
    """Labels, each after its length (TS 23.003 9.1)."""
    labels = []
    while raw:
        if not 0 < raw[0] < len(raw):
            raise InputError("an APN's label is empty or cut off")
        labels.append(raw[1 : 1 + raw[0]].decode("latin-1"))
        raw = raw[1 + raw[0] :]
    return ".".join(labels) or _PROVIDED


def _pack_apn(text: str) -> bytes:
    labels = [] if text.lower() == _PROVIDED else [_plain(label) for label in text.split(".")]
    return b"".join(bytes([len(label)]) + label for label in labels)


class _CountedList(ListCodec):
    """A count, and that many objects of one tag."""

    def __init__(
        self, name: str, tag: int, show: Callable[[bytes], str], pack: Callable[[str], bytes]
    ) -> None:
        self.name, self.tag, self.show, self.pack = name, tag, show, pack

    def decode(self, data: bytes) -> Decoded:
        fields: list[Field] = []
        try:
            for _, item in zip(range(0 if is_blank(data) else data[0]), iter_tlv(data[1:]), strict=False):
                text = self.show(item.value)
                if item.tag != self.tag or self.pack(text) != item.value or is_none(text):
                    raise InputError(f"entry {len(fields) + 1} is no object {self.tag:02X} with a name")
                fields.append(Field(f"{self.name}{len(fields) + 1}", 1 + item.value_start, item.value, text))
            if not is_blank(data) and len(fields) != data[0]:
                raise InputError(f"it announces {data[0]} entries, and has {len(fields)}")
        except InputError as error:
            return unreadable(data, error)
        return Decoded(data, tuple(fields), printable(", ".join(field.text for field in fields)) or EMPTY)

    def entries(self, data: bytes) -> list[str]:
        decoded = self.decode(data)
        return [field.text for field in decoded.fields if decoded.valid]

    def entry(self, text: str) -> str:
        return self.show(self.pack(text.strip()))

    def encode(self, value: Typed, current: bytes) -> bytes:
        old = self.entries(current)
        if names_fields(value):
            changed = {slot_index(name, self.name): single(item) for name, item in named(value).items()}
            texts = [text for _, text in sorted((dict(enumerate(old)) | changed).items())]
        else:
            texts = listed(value)
        new = [self.entry(text) for text in texts if not is_none(text)]
        if new == old and self.decode(current).valid:
            return current
        if len(new) > 0xFE:
            raise InputError("the list holds at most 254 entries")
        return filled(bytes([len(new)]) + b"".join(encode_tlv(self.tag, self.pack(t)) for t in new), current)


_FORMAT = Setting({0: "operator", 1: "location"})
_EPDG = Joined(":", "001-01:1:operator", (3, WILD_NETWORK), (2, NUMBER), (1, _FORMAT))

ACL = or_hex(_CountedList("apn", 0xDD, _show_apn, _pack_apn))
TRUSTED_NETWORKS = or_hex(_CountedList("network", 0x80, lambda raw: raw.decode("latin-1"), _plain))
EPDG_SELECTION = or_hex(Wrapped(Slots("plmn", _EPDG, b"\xff" * 6, fewest=0), 0x80))
