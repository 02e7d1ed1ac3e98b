"""Files that once had no fields took hex as their value. Stored profiles, cases and scripts still give it."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from usimemu.errors import InputError
from usimemu.files.codec import RAW, Codec, Decoded, ListCodec, Typed


class OrHex(Codec):
    """`codec`, but a bare value that reads as hex, or the field `data`, gives the bytes themselves."""

    def __init__(self, codec: Codec) -> None:
        self.codec = codec

    def decode(self, data: bytes) -> Decoded:
        return self.codec.decode(data)

    def encode(self, value: Typed, current: bytes) -> bytes:
        if isinstance(value, Mapping) and set(value) == {"data"}:
            return RAW.encode(value, current)
        if isinstance(value, str):
            with suppress(InputError):
                return RAW.encode(value, current)
        return self.codec.encode(value, current)


class _ListOrHex(OrHex, ListCodec):
    codec: ListCodec

    def entries(self, data: bytes) -> list[str]:
        return self.codec.entries(data)

    def entry(self, text: str) -> str:
        return self.codec.entry(text)


def or_hex(codec: Codec) -> Codec:
    return _ListOrHex(codec) if isinstance(codec, ListCodec) else OrHex(codec)
