"""A conformance case: its file, and the case itself once a variant and its values are chosen."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from usimemu.card.model import CardData
from usimemu.coding.path import FilePath
from usimemu.coding.text import quoted, spelling_among
from usimemu.conformance import expectation
from usimemu.conformance.expectation import Expectation, parse_expectation
from usimemu.conformance.inheritance import by_name, card_over, locate, read_document, read_parts
from usimemu.conformance.steps.keys import ACTION_KEYS
from usimemu.conformance.values import Values
from usimemu.errors import InputError, suggestion
from usimemu.storage.document import Node
from usimemu.storage.images.format import Preparation
from usimemu.storage.profiles.loader import Profile, build_profile, built_in_profiles, is_format_1

if TYPE_CHECKING:
    from usimemu.card.fault_rules import FaultRule

ONLY_VARIANT = "default"  # of a case that names none
FIRST_CARD = "first"
_KEYS = ("format", "id", "title", "source", "purposes", "notes", "include", "values", "variants")
_KEYS_OF_PARTS = ("card", "cards", "me", "cells", "steps", "expect", "inject")
_STEP_KEYS = ("step", "text", "purpose", "check", "only", "repeat")
COMMAND_KEYS = ("commands", "only", "basis", "clause", "purpose", "text")
_MOST_REPEATS = 100
_MOST_KEPT = 256
_profiles: dict[str, Profile] = {}  # by their text; many cases and variants have the same card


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
    commands: tuple[Node, ...]  # the expectations on commands, for `steps.commands`
    cards: Mapping[str, CardData]  # those that a step may insert, `card` among them as FIRST_CARD
    sets_pins: bool  # the case names PINs itself, so it depends on their state
    purposes: Mapping[str, str]  # the file's, less those that only other variants serve
    injections: tuple[FaultRule, ...]  # how a virtual card misbehaves throughout

    @property
    def id(self) -> str:
        return self.file.id

    @property
    def title(self) -> str:
        return self.file.title

    @property
    def preparation(self) -> Preparation:
        return Preparation(self.id, self.variant, self.overrides)

    def with_card(self, name: str) -> Case:
        """The case as if it started with another of its `cards`, and named each file in which they differ."""
        if (own := spelling_among(name, self.cards)) not in self.cards:
            raise InputError(f"{self.id} has no card {quoted(name)}; {suggestion(name, self.cards)}")
        card = self.cards[own]
        differing = (p for p in card.contents if any(c.read(p) != card.read(p) for c in self.cards.values()))
        return self._replace(card=card, named_files=tuple(dict.fromkeys((*self.named_files, *differing))))


class CaseFile:
    """What a case's file says whatever the variant."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._nothing = Node({}, str(path), 1)
        self._parts = read_parts(path, _KEYS + _KEYS_OF_PARTS)
        if not self._part("expect").items() and not self._part("steps").items():
            raise self._nothing.error("the key 'expect' is missing, and there are no steps to judge either")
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

    @property
    def named_variants(self) -> list[str]:
        """None for a case that names none."""
        return [] if list(self.variants) == [ONLY_VARIANT] else list(self.variants)

    def case(self, variant: str | None = None, overrides: Mapping[str, str] | None = None) -> Case:
        variant = self._variant(variant)
        values = Values(self._shared("values", variant).entries(), overrides or {})
        try:
            return self._build(variant, values, dict(overrides or {}))
        except InputError as error:
            if not overrides:
                raise
            settings = ", ".join(f"{name}={quoted(text)}" for name, text in overrides.items())
            raise InputError(f"with {settings}: {error}") from None

    def cells_on_air(self, variant: str) -> list[dict[str, Node]]:
        """The keys of each cell that a step turns on. This is much quicker than making the case."""
        resolve = Values(self._shared("values", variant).entries(), {}).resolve
        named = set()
        for step in self._chosen("steps", variant, _STEP_KEYS + ACTION_KEYS):
            levels = _entry(step, "cells").substitute(resolve).plain()
            named |= {str(name).lower() for name in ([levels] if isinstance(levels, str) else levels)}
        return [
            {key.lower(): item for key, item in cell.substitute(resolve).entries().items()}
            for name, cell in self._shared("cells", variant).entries().items()
            if name.lower() in named
        ]

    def _build(self, variant: str, values: Values, overrides: dict[str, str]) -> Case:
        resolve, expected = (self._resolver(values, read) for read in (values.resolve, values.expected))
        base = self._nothing._replace(value={"base": self._nothing._replace(value="default")})
        card = self._parts.get("card", base).substitute(resolve)
        profile = self._profile(card)
        cards = {FIRST_CARD: profile.data}
        for name, node in self._part("cards").names().items():
            if name.lower() == FIRST_CARD:
                raise node.error(f"'{FIRST_CARD}' is the case's own card; give this one another name")
            cards[name] = self._profile(card_over(card, node.substitute(resolve))).data
        steps = tuple(
            step
            for node in self._chosen("steps", variant, _STEP_KEYS + ACTION_KEYS)
            for step in self._steps(node.substitute(resolve))
        )
        numbers = dict.fromkeys(step.number for step in steps)
        expectations, commands = [], []
        for node in self._chosen("expect", variant, (*expectation.KEYS, *COMMAND_KEYS)):
            if _has(node, "commands"):
                commands.append(node.substitute(resolve))
            else:
                expectations.append(parse_expectation(node.substitute(expected), profile.data, numbers))
        if not (expectations or commands or any(step.check for step in steps)):
            raise self._part("expect").error(
                f"the variant '{variant}' expects nothing of the card, and none of its steps is a check"
            )
        return Case(
            self,
            variant,
            values.all(),
            overrides,
            profile.data,
            profile.named,
            steps,
            tuple(expectations),
            self._part("me").substitute(resolve),
            self._shared("cells", variant).substitute(resolve),
            tuple(commands),
            cards,
            _has(card, "pins"),
            self._purposes_of(variant, steps),
            tuple(map(_injection, self._part("inject").substitute(resolve).items())),
        )

    def _purposes_of(self, variant: str, steps: tuple[Step, ...]) -> dict[str, str]:
        expect = self._part("expect").items()
        named = {n for node in (*self._part("steps").items(), *expect) for n in self._purposes(node)}
        served = {n for step in steps for n in step.purposes}
        served |= {n for node in expect if self._is_for(variant, node) for n in self._purposes(node)}
        return {n: text for n, text in self.purposes.items() if n in served or n not in named}

    def _purposes(self, node: Node) -> tuple[str, ...]:
        """Those that a step or an expectation names."""
        items = _entry(node, "purpose").items()
        for item in items:
            if spelling_among(item.text(), self.purposes) not in self.purposes:
                raise item.error(
                    f"there is no purpose {quoted(item.text())}; {suggestion('', self.purposes)}"
                )
        return tuple(spelling_among(item.text(), self.purposes) for item in items)

    def _resolver(self, values: Values, read: Callable[[str], str]) -> Callable[[str], str]:
        """`$clause` is the case's own, so that what it takes over from another cites the right place."""
        own = {} if "clause" in values.all() else {"clause": self.source.clause}
        return lambda reference: own[reference] if reference in own else read(reference)

    def _profile(self, card: Node) -> Profile:
        """A base that is a file is sought beside the file that names it, and read every time."""
        base, format_1 = _entry(card, "base"), is_format_1(read_document(self.path).entries())
        if format_1 or base.value not in built_in_profiles():
            return build_profile(card, Path(base.source).parent, format_1=format_1)
        if (text := repr(card.plain())) not in _profiles:
            if len(_profiles) >= _MOST_KEPT:
                _profiles.clear()
            _profiles[text] = build_profile(card, self.path.parent)
        return _profiles[text]

    def _shared(self, key: str, variant: str) -> Node:
        """The `values` or `cells`: those of the included files, then the case's, then the variant's."""
        merged = self._nothing
        for part in (*map(_included, self._part("include").items()), self._parts, self._variants[variant]):
            merged = by_name(merged, part.get(key, self._nothing))
        return merged

    def _part(self, key: str) -> Node:
        return self._parts.get(key, self._nothing)

    def _variant(self, wanted: str | None) -> str:
        for name in self.variants:
            if wanted is None or name.lower() == wanted.lower():
                return name
        raise InputError(
            f"{self.id} has no variant {quoted(wanted or '')}; its variants are {', '.join(self.variants)}"
        )

    def _chosen(self, key: str, variant: str, known: tuple[str, ...]) -> list[Node]:
        """The items of a list that belong to `variant`."""
        for node in self._part(key).items():
            node.fields(optional=known)
        return [node for node in self._part(key).items() if self._is_for(variant, node)]

    def _is_for(self, variant: str, node: Node) -> bool:
        names = {name: name for name in self.variants}
        return not _has(node, "only") or variant in [n.choice(names) for n in _entry(node, "only").items()]

    def _steps(self, node: Node) -> list[Step]:
        """The step, as many times as it is to be played."""
        entries = node.entries()
        own = node._replace(value={key: item for key, item in entries.items() if key.lower() in _STEP_KEYS})
        actions = node._replace(
            value={key: item for key, item in entries.items() if key.lower() not in _STEP_KEYS}
        )
        given = own.fields(("step", "text"), _STEP_KEYS)
        check = "check" in given and given["check"].flag()
        step = Step(
            given["step"].text(),
            given["text"].text(),
            self._purposes(own),
            check,
            actions,
        )
        return [step] * (given["repeat"].integer(0, _MOST_REPEATS) if "repeat" in given else 1)


def _included(node: Node) -> dict[str, Node]:
    with node.blame():
        return read_document(locate(node)).fields(optional=("format", "values", "cells"))


def _injection(node: Node) -> FaultRule:
    from usimemu.card.fault_rules import FaultRule

    return node.parse(FaultRule.parse)


def _entry(node: Node, key: str) -> Node:
    """The value of a key in either letter case; nothing, if it is not there."""
    return next(
        (item for name, item in node.entries().items() if name.lower() == key), node._replace(value="")
    )


def _has(node: Node, key: str) -> bool:
    return any(name.lower() == key for name in node.entries())
