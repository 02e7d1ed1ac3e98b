"""A conformance case: its file, and the case itself once a variant and its values are chosen."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from usimemu.card.model import CardData
from usimemu.coding.path import FilePath
from usimemu.coding.text import quoted, spelling_among
from usimemu.conformance import expectation
from usimemu.conformance.expectation import Expectation, parse_expectation
from usimemu.conformance.steps.keys import ACTION_KEYS
from usimemu.conformance.values import Values
from usimemu.errors import InputError, suggestion
from usimemu.storage.disk import is_there
from usimemu.storage.document import Node, load_document
from usimemu.storage.images.format import Preparation
from usimemu.storage.profiles.loader import PROFILES, build_profile

FORMAT = 1
BUILT_IN = PROFILES / "cases"
ONLY_VARIANT = "default"  # of a case that names none
_KEYS = ("format", "id", "title", "source", "purposes", "notes", "include", "values", "variants")
_KEYS_OF_PARTS = ("card", "me", "cells", "steps")
_STEP_KEYS = ("step", "text", "purpose", "check", "only")


class Source(NamedTuple):
    standard: str = ""
    version: str = ""
    clause: str = ""


class Step(NamedTuple):
    number: str  # as in the case's text
    text: str
    purposes: tuple[str, ...]
    check: bool
    actions: Node  # a mapping of its other keys, for `steps.script`


class Case(NamedTuple):
    file: CaseFile
    variant: str
    values: dict[str, str]
    overrides: dict[str, str]
    card: CardData  # the initial state; copy it before use
    named_files: tuple[FilePath, ...]  # those that the case sets itself
    steps: tuple[Step, ...]
    expectations: tuple[Expectation, ...]
    me: Node  # for `steps.script`, as are the cells
    cells: Node

    @property
    def id(self) -> str:
        return self.file.id

    @property
    def title(self) -> str:
        return self.file.title

    @property
    def preparation(self) -> Preparation:
        return Preparation(self.id, self.variant, self.overrides)


class CaseFile:
    """What a case's file says whatever the variant."""

    def __init__(self, path: Path) -> None:
        self.path = path
        root = load_document(path, "case", FORMAT)
        self._nothing = root._replace(value={})
        self._parts = root.fields(("expect",), _KEYS + _KEYS_OF_PARTS)
        self.id = self._parts["id"].text() if "id" in self._parts else path.stem
        self.title = self._parts["title"].text() if "title" in self._parts else self.id
        self.source = Source(
            **{key: n.text() for key, n in self._part("source").fields(optional=Source._fields).items()}
        )
        self.purposes = {number: node.text() for number, node in self._part("purposes").entries().items()}
        self.notes = tuple(node.text() for node in self._part("notes").items())
        variants = self._part("variants").names() or {ONLY_VARIANT: self._nothing}
        self._variants = {
            name: node.fields(optional=("summary", "values")) for name, node in variants.items()
        }
        # Each with its summary; the first is the default.
        self.variants = {
            name: v["summary"].text() if "summary" in v else "" for name, v in self._variants.items()
        }

    def case(self, variant: str | None = None, overrides: Mapping[str, str] | None = None) -> Case:
        variant = self._variant(variant)
        defined: dict[str, Node] = {}
        cells: dict[str, Node] = {}
        for part in (
            *map(self._included, self._part("include").items()),
            self._parts,
            self._variants[variant],
        ):
            for key, named in (("values", defined), ("cells", cells)):
                for name, node in part.get(key, self._nothing).names().items():
                    named[spelling_among(name, named)] = node
        values = Values(defined, overrides or {})
        try:
            return self._build(variant, values, dict(overrides or {}), self._nothing._replace(value=cells))
        except InputError as error:
            if not overrides:
                raise
            settings = ", ".join(f"{name}={quoted(text)}" for name, text in overrides.items())
            raise InputError(f"with {settings}: {error}") from None

    def _build(self, variant: str, values: Values, overrides: dict[str, str], cells: Node) -> Case:
        card = self._parts.get(
            "card", self._nothing._replace(value={"base": self._nothing._replace(value="default")})
        )
        profile = build_profile(card.substitute(values.resolve), self.path.parent)
        steps = tuple(
            self._step(node.substitute(values.resolve))
            for node in self._chosen("steps", variant, _STEP_KEYS + ACTION_KEYS)
        )
        numbers = dict.fromkeys(step.number for step in steps)
        expectations = tuple(
            parse_expectation(node.substitute(values.resolve), profile.data, numbers)
            for node in self._chosen("expect", variant, expectation.KEYS)
        )
        if not expectations:
            raise self._parts["expect"].error(f"the variant '{variant}' expects nothing of the card")
        me, cells = (node.substitute(values.resolve) for node in (self._part("me"), cells))
        return Case(
            self,
            variant,
            values.all(),
            overrides,
            profile.data,
            profile.named,
            steps,
            expectations,
            me,
            cells,
        )

    def _part(self, key: str) -> Node:
        return self._parts.get(key, self._nothing)

    def _variant(self, wanted: str | None) -> str:
        for name in self.variants:
            if wanted is None or name.lower() == wanted.lower():
                return name
        raise InputError(
            f"{self.id} has no variant {quoted(wanted or '')}; its variants are {', '.join(self.variants)}"
        )

    def _included(self, node: Node) -> dict[str, Node]:
        """A file of shared values: beside this case, or else among the built-in ones."""
        name = node.text() if node.text().lower().endswith((".yaml", ".yml")) else f"{node.text()}.yaml"
        path = self.path.parent / name
        if not is_there(path) and is_there(BUILT_IN / name.lower()):
            path = BUILT_IN / name.lower()
        with node.blame():
            return load_document(path, "case", FORMAT).fields(optional=("format", "values", "cells"))

    def _chosen(self, key: str, variant: str, known: tuple[str, ...]) -> list[Node]:
        """The items of a list that belong to `variant`."""
        chosen = []
        for node in self._part(key).items():
            given = node.fields(optional=known)
            names = {name: name for name in self.variants}
            if "only" not in given or variant in [item.choice(names) for item in given["only"].items()]:
                chosen.append(node)
        return chosen

    def _step(self, node: Node) -> Step:
        entries = node.entries()
        own = node._replace(value={key: item for key, item in entries.items() if key.lower() in _STEP_KEYS})
        actions = node._replace(
            value={key: item for key, item in entries.items() if key.lower() not in _STEP_KEYS}
        )
        given = own.fields(("step", "text"), _STEP_KEYS)
        purposes = given.get("purpose", self._nothing).items()
        for item in purposes:
            if spelling_among(item.text(), self.purposes) not in self.purposes:
                raise item.error(
                    f"there is no purpose {quoted(item.text())}; {suggestion('', self.purposes)}"
                )
        check = "check" in given and given["check"].flag()
        return Step(
            given["step"].text(),
            given["text"].text(),
            tuple(spelling_among(item.text(), self.purposes) for item in purposes),
            check,
            actions,
        )
