"""A case's named values, such as its PLMNs and the TMSI that the network allocates."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress

from usimemu.coding.identities import Guti, Imsi, Lai, Plmn, Rai
from usimemu.coding.identities_5g import Guti5g, Tai5g
from usimemu.coding.text import parse_hex, quoted
from usimemu.errors import InputError, suggestion
from usimemu.storage.document import Node

_LONGEST = 4096
_DEEPEST = 32
FREE = "\u2063"  # stands on both sides of a value in whose place an expectation takes any
_WILDCARD = re.compile(r"any|\*|x+", re.IGNORECASE)
_ALLOCATED = re.compile(r"[0-9a-f]{6}|[0-9a-f]{8}|\d{3}-\d{2,3}(/[0-9a-f]+)+", re.IGNORECASE)


class Values:
    """Resolves `$name` and `${name.hex}`. A value may use others; `overrides` are the user's own.

    An identity or an area that is set to `any` keeps its default, but in expectations.
    """

    def __init__(self, defined: Mapping[str, Node], overrides: Mapping[str, str]) -> None:
        self._defined = {name.lower(): node for name, node in defined.items()}
        self._resolved = {name.lower(): text for name, text in overrides.items()}
        self._open: list[str] = []
        for name in self._resolved:
            if name not in self._defined:
                raise InputError(
                    f"the case has no value {quoted(name)} to set; {suggestion(name, self._defined)}"
                )
        self._overridden = set(self._resolved)
        self._wild = {name for name, text in self._resolved.items() if _WILDCARD.fullmatch(text.strip())}
        words = {name: self._resolved.pop(name) for name in self._wild}
        for name, word in words.items():
            if not _ALLOCATED.fullmatch(self.resolve(name)):
                self._wild.remove(name)
                self._resolved[name] = word

    def all(self) -> dict[str, str]:
        return {name: self.resolve(name) for name in self._defined}

    def resolve(self, reference: str) -> str:
        name, dot, form = reference.strip().lower().partition(".")
        if name not in self._defined:
            raise InputError(f"there is no value {quoted(name)}; {suggestion(name, self._defined)}")
        if dot and form not in ("hex", "mnc_length"):
            raise InputError(f"a value has no form {quoted(form)}; only '.hex' and '.mnc_length'")
        if name not in self._resolved:
            if name in self._open or len(self._open) > _DEEPEST:
                raise InputError(
                    f"the value '{name}' is defined by itself, or through more than {_DEEPEST} others"
                )
            self._open.append(name)
            text = self._defined[name].substitute(self.resolve).text()
            self._open.pop()
            if len(text) > _LONGEST:
                raise InputError(
                    f"the value '{name}' is longer than {_LONGEST} characters; that is the limit"
                )
            self._resolved[name] = text
        if form == "mnc_length":
            return str(len(Plmn.parse(self._resolved[name]).mnc))
        return _coded(name, self._resolved[name]).hex() if dot else self._resolved[name]

    def expected(self, reference: str) -> str:
        """As `resolve`, for an expectation."""
        text = self.resolve(reference)
        return FREE + text + FREE if self._wild and self._is_free(reference) else text

    def _is_free(self, reference: str) -> bool:
        name = reference.strip().lower().partition(".")[0]
        if name in self._overridden:
            return name in self._wild
        return FREE in self._defined[name].substitute(self.expected).text()


def _coded(name: str, text: str) -> bytes:
    for kind in (Plmn, Lai, Rai, Guti, Tai5g, Guti5g):
        with suppress(InputError):
            return kind.parse(text).to_bytes()
    if "imsi" in name:
        return Imsi.parse(text).to_bytes()
    try:
        return parse_hex(text)
    except InputError:
        raise InputError(
            f"the value '{name}' is {quoted(text)}, which is no PLMN, area, GUTI or hex"
        ) from None
