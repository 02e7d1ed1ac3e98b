"""The files of DF_5GS: location, security context, routing indicator and what the SUCI is made with."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile

from usimemu.coding.identities_5g import Guti5g
from usimemu.coding.text import parse_hex, parse_integer, quoted, spaced
from usimemu.coding.tlv import Tlv, encode_tlv, iter_tlv
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Decoded, Field, Typed, listed
from usimemu.files.codecs.directory import unreadable
from usimemu.files.codecs.keys import SecurityContext
from usimemu.files.codecs.kinds import (
    CODE,
    DIGITS,
    NETWORK,
    NONE,
    OPTIONAL_HEX,
    Choice,
    Kind,
    blank,
    filled,
    is_none,
    unknown_field,
)
from usimemu.files.codecs.layout import Layout, Part, about, list_fields
from usimemu.files.codecs.location import AREA_CODE, EPS_STATUS, LocationLayout
from usimemu.files.codecs.or_hex import or_hex
from usimemu.files.codecs.tagged import Tagged

_SCHEMES, _KEYS, _KEY_ID, _KEY = 0xA0, 0xA1, 0x80, 0x81
_SCHEME = Choice({0: "null", 1: "A", 2: "B"}, 0x0F)  # TS 33.501 annex C
_KEY_SIZES = {1: (32,), 2: (33, 65)}


class _Guti(Kind):
    def show(self, raw: bytes) -> str:
        return str(Guti5g.from_bytes(raw))

    def problem(self, raw: bytes) -> str | None:
        if raw[:3] != Guti5g.header and raw[:2] not in (b"\xff\xff", b"\x00\x00"):
            return f"a 5G-GUTI starts with {spaced(Guti5g.header)}, not {spaced(raw[:3])}"
        return NETWORK.problem(raw[3:6])

    def write(self, text: str, raw: bytes) -> bytes:
        if is_none(text):
            return raw if self.show(raw) == NONE else blank(raw)
        return Guti5g.parse(text).to_bytes()


@dataclass(frozen=True)
class SuciCalcInfo:
    """EF_SUCI_Calc_Info (TS 31.102 4.4.11.8). `from_bytes` refuses malformed contents."""

    schemes: tuple[tuple[int, int], ...] = ()  # best first: the scheme, and its key's place from 1, or 0
    keys: tuple[tuple[int, bytes], ...] = ()  # the home network's public keys, each after its identifier
    recorded: bytes = field(default=b"", compare=False, repr=False)  # given back while nothing is changed

    @classmethod
    def from_bytes(cls, data: bytes) -> SuciCalcInfo:
        lists = _lists(data)
        pairs = lists[_SCHEMES].value
        if len(pairs) % 2:
            raise InputError("the last protection scheme has no key index")
        items = list(iter_tlv(lists[_KEYS].value)) if _KEYS in lists else []
        names, keys = items[::2], items[1::2]
        if [i.tag for i in items] != [_KEY_ID, _KEY] * len(keys) or any(len(n.value) != 1 for n in names):
            raise InputError("each public key (tag 81) must follow its identifier of one byte (tag 80)")
        schemes = tuple(zip((scheme & _SCHEME.mask for scheme in pairs[::2]), pairs[1::2], strict=True))
        return cls(schemes, tuple((n.value[0], key.value) for n, key in zip(names, keys, strict=True)), data)

    def to_bytes(self) -> bytes:
        with suppress(InputError):
            if self == self.from_bytes(self.recorded):
                return self.recorded
        data = encode_tlv(_SCHEMES, b"".join(map(bytes, self.schemes)))
        keys = b"".join(encode_tlv(_KEY_ID, bytes([n])) + encode_tlv(_KEY, key) for n, key in self.keys)
        return filled(data + (encode_tlv(_KEYS, keys) if keys else b""), self.recorded)

    def key_at(self, index: int) -> tuple[int, bytes] | None:
        """The identifier and the key that a scheme's key index points to."""
        return self.keys[index - 1] if 1 <= index <= len(self.keys) else None

    def protection(self) -> tuple[int, int, bytes]:
        """The best scheme that usimemu has and that has its key, with the key's identifier and the key.

        Failing that, it is the null scheme (TS 31.102 7.5.1.1).
        """
        for scheme, index in takewhile(lambda entry: entry[0], self.schemes):
            if scheme in _KEY_SIZES and (key := self.key_at(index)):
                return scheme, *key
        return 0, 0, b""

    @property
    def problem(self) -> str | None:
        for scheme, index in self.schemes:
            name, key = _SCHEME.show(bytes([scheme])), self.key_at(index)
            if index and not key:
                return f"scheme {name} points to key {index}, and the list has {len(self.keys)}"
            if key and scheme in _KEY_SIZES and len(key[1]) not in _KEY_SIZES[scheme]:
                sizes = " or ".join(map(str, _KEY_SIZES[scheme]))
                return f"scheme {name} needs a key of {sizes} bytes, and key {index} has {len(key[1])}"
        return None


def _lists(data: bytes) -> dict[int, Tlv]:
    lists = {item.tag: item for item in iter_tlv(data)}
    if _SCHEMES not in lists:
        raise InputError("the list of protection schemes (tag A0) is missing")
    return lists


def _scheme(text: str) -> tuple[int, int]:
    name, _, index = text.partition(":")
    return _SCHEME.write(name.strip(), b"\x00")[0], parse_integer(index or "0", "a key index", 0, 255)


def _key(text: str) -> tuple[int, bytes]:
    name, _, key = text.partition(":")
    if not key.strip():
        raise InputError(f"found {quoted(text)}; expected a key as IDENTIFIER:HEX")
    return parse_integer(name, "a key's identifier", 0, 255), parse_hex(key, "the public key")


class _SuciCodec(Codec):
    def decode(self, data: bytes) -> Decoded:
        try:
            info = SuciCalcInfo.from_bytes(data)
        except InputError as error:
            return unreadable(data, error)
        lists = _lists(data)
        schemes = ", ".join(_SCHEME.show(bytes([s])) + f":{index}" * bool(index) for s, index in info.schemes)
        keys = ", ".join(f"{name}:{key.hex().upper()}" for name, key in info.keys)
        fields = tuple(
            Field(name, lists[tag].value_start, lists[tag].value, text or NONE)
            for name, tag, text in (("schemes", _SCHEMES, schemes), ("keys", _KEYS, keys))
            if tag in lists
        )
        names = ", ".join(str(name) for name, _ in info.keys)
        return Decoded(data, fields, f"schemes {schemes or NONE}; keys {names or NONE}", info.problem)

    def encode(self, value: Typed, current: bytes) -> bytes:
        info = SuciCalcInfo(recorded=current)
        with suppress(InputError):
            info = SuciCalcInfo.from_bytes(current)
        for name, item in list_fields(value, "schemes").items():
            if name not in ("schemes", "keys"):
                raise unknown_field(name, ["schemes", "keys"])
            with about(name):
                texts = [text for text in listed(item) if not is_none(text)]
                if name == "schemes":
                    info = replace(info, schemes=tuple(map(_scheme, texts)))
                else:
                    info = replace(info, keys=tuple(map(_key, texts)))
        return info.to_bytes()


LOCI_5GS = LocationLayout(
    [
        Part("guti", 13, _Guti()),
        Part("plmn", 3, NETWORK),
        Part("tac", 3, AREA_CODE),
        Part("status", 1, EPS_STATUS),
    ],
    "tai",
    "tac",
)
NSC_5GS = SecurityContext("k_amf", Part("eps_algorithms", 1, CODE), optional=(Part("plmn", 3, NETWORK),))
ROUTING_INDICATOR = Layout(
    Part("routing_indicator", 2, DIGITS),
    Part("rfu", 2),
    default="routing_indicator",
    brief=("routing_indicator",),
)
SUCI_CALC_INFO = _SuciCodec()
AUTH_KEYS = or_hex(
    Tagged(
        {
            0x80: Part("k_ausf", 32, OPTIONAL_HEX),
            0x81: Part("k_seaf", 32, OPTIONAL_HEX),
            0x82: Part("k_seaf_non3gpp", 32, OPTIONAL_HEX),
            0x83: Part("sor_counter", 2, OPTIONAL_HEX),
            0x84: Part("upu_counter", 2, OPTIONAL_HEX),
        }
    )
)
