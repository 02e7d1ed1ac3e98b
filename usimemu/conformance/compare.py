"""One expectation held against one state of its file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain

from usimemu.conformance.equivalents import coded_like, meaning
from usimemu.conformance.expectation import Expectation, FieldRule
from usimemu.conformance.pattern import Pattern
from usimemu.conformance.verdict import Check, Difference, Verdict
from usimemu.errors import InputError
from usimemu.files.codec import Codec, Field, ListCodec
from usimemu.files.codecs.kinds import NONE
from usimemu.files.history import Contents

_PARTLY_SEEN = "only a part of the file was seen"
_KEY_NUMBERS, _KEYS = ("ksi", "sequence"), ("kc", "ck", "ik", "k_asme", "k_amf")
_NEW = "a value that the network allocated"


@lru_cache(maxsize=256)  # a verdict asks again for each of its notes, and for each option that it tries
def compare(expectation: Expectation, contents: Contents | None, *, authenticated: bool = False) -> Check:
    """Judge the contents alone; whether the file was read or written is the judge's to add."""
    whole = _whole(contents, expectation.initial)
    parts = []
    if expectation.patterns:
        parts.append(_compare_bytes(expectation, whole))
    if expectation.fields:
        parts.append(_compare_fields(expectation, whole))
    if expectation.entries is not None or expectation.contains or expectation.lacks:
        parts.append(_compare_entries(expectation, whole))
    if not parts:
        return Check(expectation, Verdict.PASS, "xx" * len(whole.data), contents and whole)
    if contents is None:
        return Check(expectation, Verdict.INCONCLUSIVE, parts[0].expected)
    worst = Verdict.worst(part.verdict for part in parts)
    check = next(part for part in parts if part.verdict is worst)
    check = check._replace(differences=tuple(chain.from_iterable(part.differences for part in parts)))
    if check.verdict is Verdict.PASS and (blank := tuple(_blank_keys(check, whole, authenticated))):
        return check._replace(verdict=Verdict.FAIL, differences=blank)
    size, assumed = len(whole.data), len(expectation.initial.data)
    if size != assumed and _fills_otherwise(check, whole):
        return check.undecided(
            f"the case assumes a list of {assumed} bytes, and this card's has {size}, so it fills differently"
        )
    return check


def depends_on_start(expectation: Expectation) -> bool:
    """Whether it fixes a whole list, which a conformant ME gets right only from the case's own start."""
    return isinstance(expectation.codec, ListCodec) and (
        bool(expectation.patterns) or expectation.entries is not None
    )


def says_the_same(codec: Codec, one: Contents, other: Contents) -> bool:
    """On cards of any file sizes."""
    if isinstance(codec, ListCodec):
        return _meanings(codec, one) == _meanings(codec, other)
    return one.data.rstrip(b"\xff") == other.data.rstrip(b"\xff")


def keys_in(codec: Codec, contents: Contents) -> list[Field]:
    """The session keys of a file, or of its first record, unless it marks them as not valid."""
    fields = codec.decode(contents.units()[0]).fields if contents.data and contents.complete else ()
    keys = [field for field in fields if field.name in _KEYS and field.raw]
    return keys if any(field.name in _KEY_NUMBERS and field.text != NONE for field in fields) else []


def wanted_entries(expectation: Expectation) -> list[set[str]]:
    """What a list must have: one set for each alternative."""
    codec, initial = expectation.codec, expectation.initial
    assert isinstance(codec, ListCodec)
    named = {meaning(codec, entry) for entry in (*(expectation.entries or ()), *expectation.contains)}
    blank = b"\xff" * len(initial.data)
    coded = [
        Contents(p.filled(len(blank), "f").nearest(blank), initial.record_length)
        for p in expectation.patterns
    ]
    return [named | set(_meanings(codec, contents)) for contents in coded] or [named]


def _meanings(codec: ListCodec, contents: Contents) -> list[str]:
    return [meaning(codec, entry) for entry in codec.all_entries(contents)]


def _blank_keys(check: Check, contents: Contents, authenticated: bool) -> Iterator[Difference]:
    """A key that the case leaves free must still be one. The XOR algorithms can give one of zeros."""
    codec, initial = check.expectation.codec, check.expectation.initial
    for key in keys_in(codec, contents):
        is_free = not check.expected[2 * key.offset : 2 * (key.offset + len(key.raw))].strip("x")
        is_blank = not key.raw.strip(b"\xff") or not (authenticated or any(key.raw))
        if is_free and is_blank and key not in keys_in(codec, initial) and check.expectation.record == 1:
            size, actual = len(key.raw), key.raw.hex()
            words = "a key from an authentication", f"nothing but {actual[:2].upper()}"
            yield Difference(key.name, key.offset, size, "xx" * size, actual, *words)


def _fills_otherwise(check: Check, contents: Contents) -> bool:
    """Whether a list of another size voids the check. One that the case shifts need not be full here."""
    expectation = check.expectation
    codec, initial = expectation.codec, expectation.initial
    if not isinstance(codec, ListCodec) or not depends_on_start(expectation) or expectation.entries == ():
        return False
    before, after = _meanings(codec, initial), _meanings(codec, contents)
    if check.verdict is not Verdict.FAIL:
        shifted = len(after) == len(before) and after != before and after[:-1] == before[1:]
        return check.verdict is Verdict.PASS and shifted
    # At any size an ME must change the list, add nothing foreign, and lose nothing that there is room for.
    has_room = len(contents.data) > len(initial.data)
    return after != before and any(
        set(after) <= {*before, *wanted} and (wanted <= set(after) if has_room else bool(after))
        for wanted in wanted_entries(expectation)
    )


def fields_of(codec: Codec, contents: Contents) -> list[Field]:
    """The fields of every record, with their offsets in the whole file."""
    units = contents.units()
    return [
        field._replace(
            name=f"record {number + 1} {field.name}" if len(units) > 1 else field.name,
            offset=number * contents.record_length + field.offset,
        )
        for number, unit in enumerate(units)
        for field in codec.decode(unit).fields
    ]


def _whole(contents: Contents | None, initial: Contents) -> Contents:
    """`contents`, taking a file whose size was never shown to be as large as the case's."""
    if contents is None:
        contents = Contents(b"", initial.record_length, b"", sized=False)
    missing = len(initial.data) - len(contents.data)
    if contents.sized or missing <= 0:
        return contents
    return Contents(
        contents.data + b"\xff" * missing, contents.record_length, contents.marks + bytes(missing)
    )


def _compare_bytes(expectation: Expectation, contents: Contents) -> Check:
    """A pattern shorter than the case's file goes on with FF, as the standards' tables do."""
    actual = contents.hex()
    beyond = "f" if isinstance(expectation.codec, ListCodec) else "x"
    size = min(len(expectation.initial.data), len(contents.data))
    patterns = [
        pattern.filled(size, "f").filled(len(contents.data), beyond) for pattern in expectation.patterns
    ]
    if contents.complete:
        for pattern in patterns:
            if not pattern.mismatches(
                coded_like(expectation.codec, contents.data, pattern.nearest(contents.data)).hex()
            ):
                expected = contents.hex() if pattern.mismatches(actual) else pattern.nibbles
                return Check(expectation, Verdict.PASS, expected, contents)
    pattern = min(patterns, key=lambda p: (len(p.mismatches(actual)), not p.is_decided_by(actual)))
    if wrong := pattern.mismatches(actual):
        return Check(
            expectation,
            Verdict.FAIL,
            pattern.nibbles,
            contents,
            _differences(expectation.codec, pattern, contents, wrong),
        )
    if not pattern.is_decided_by(actual):
        return Check(expectation, Verdict.INCONCLUSIVE, pattern.nibbles, contents, reason=_PARTLY_SEEN)
    return Check(expectation, Verdict.PASS, pattern.nibbles, contents)


def _differences(
    codec: Codec, pattern: Pattern, contents: Contents, wrong: Iterable[int]
) -> tuple[Difference, ...]:
    """The wrong bytes, gathered into the fields that they belong to."""
    wanted = fields_of(codec, Contents(pattern.nearest(contents.data), contents.record_length))
    found = {(field.name, field.offset): field for field in fields_of(codec, contents)}
    actual = contents.hex()
    differences: dict[int, Difference] = {}
    for offset in wrong:
        inside = [
            field for field in chain(wanted, found.values()) if 0 <= offset - field.offset < len(field.raw)
        ]
        field = inside[0] if inside else Field("other", offset, b"\x00", "")
        span = slice(2 * field.offset, 2 * (field.offset + len(field.raw)))
        there = found.get((field.name, field.offset))
        seen = "not all seen" if "?" in actual[span] else _words(there) if there else "something else"
        expected = field.text if field in wanted else "nothing"
        expected = expected if pattern.nibbles[span].strip("x") else _NEW
        differences[field.offset] = Difference(
            field.name, field.offset, len(field.raw), pattern.nibbles[span], actual[span], expected, seen
        )
    return tuple(differences.values())


def _compare_fields(expectation: Expectation, contents: Contents) -> Check:
    codec, units = expectation.codec, contents.units()
    if expectation.record > len(units):
        return Check(
            expectation, Verdict.INCONCLUSIVE, "", contents, reason=f"it has no record {expectation.record}"
        )
    unit, start = units[expectation.record - 1], (expectation.record - 1) * contents.record_length
    expected, differences = ["xx"] * len(contents.data), []
    verdicts = []
    for rule in expectation.fields:
        # A field has a value if setting it to that value changes nothing.
        settings = [_set(codec, rule.name, value, unit) for value in rule.values]
        wanted = unit if unit in settings else settings[0]
        span = _span(codec, rule, unit, wanted)
        # The state of a security context has no bytes of its own.
        has_bytes = not (rule.negated or rule.free or (span == slice(0, len(unit)) and rule.name == "state"))
        if has_bytes:
            expected[start + span.start : start + span.stop] = [f"{byte:02x}" for byte in wanted[span]]
        if contents.seen and not all(contents.seen[start : start + len(unit)]):
            verdicts.append(Verdict.INCONCLUSIVE)
        elif unit in settings:
            verdicts.append(Verdict.FAIL if rule.negated else Verdict.PASS)
        elif rule.negated or (rule.free and _is_allocated(expectation, rule, unit, span)):
            verdicts.append(Verdict.FAIL if _is_invalid(codec, rule, unit) else Verdict.PASS)
        else:
            verdicts.append(Verdict.FAIL)
        if verdicts[-1] is Verdict.FAIL:
            decoded = codec.decode(unit)
            fields = [field for field in decoded.fields if span.start <= field.offset < span.stop]
            words = ", ".join(_words(field) for field in [f for f in fields if f.name == rule.name] or fields)
            words += f" (malformed: {decoded.problem})" if words and decoded.problem else ""
            differences.append(
                Difference(
                    rule.name,
                    start + span.start,
                    len(unit[span]),
                    wanted[span].hex() if has_bytes else "xx" * len(unit[span]),
                    unit[span].hex(),
                    rule.wanted,
                    words or decoded.summary,
                )
            )
    verdict = Verdict.worst(verdicts)
    reason = _PARTLY_SEEN if verdict is Verdict.INCONCLUSIVE else ""
    return Check(expectation, verdict, "".join(expected), contents, tuple(differences), reason)


@lru_cache(maxsize=1024)
def _set(codec: Codec, name: str, value: str, unit: bytes) -> bytes:
    """`unit` with one field set. Contents too broken to take the value certainly do not have it."""
    try:
        return codec.encode({name: value}, unit)
    except InputError:
        return b""


def _is_allocated(expectation: Expectation, rule: FieldRule, unit: bytes, span: slice) -> bool:
    """Whether the field has a value, and another than the card started with."""
    initial = expectation.initial.units()[expectation.record - 1]
    return unit[span] != initial[span] and _set(expectation.codec, rule.name, NONE, unit) != unit


def _is_invalid(codec: Codec, rule: FieldRule, unit: bytes) -> bool:
    """A negated rule asks for another value that the standard allows."""
    return any(field.problem for field in codec.decode(unit).fields if field.name == rule.name)


def _span(codec: Codec, rule: FieldRule, unit: bytes, wanted: bytes) -> slice:
    """Where the field lies: as it decodes, or for a compound one, the bytes that setting it touches."""
    for data in (unit, wanted):
        for field in codec.decode(data).fields:
            if field.name == rule.name and field.raw:
                return slice(field.offset, min(field.offset + len(field.raw), len(unit)))
    touched = [
        offset
        for blank in (b"\x11" * len(unit), b"\x22" * len(unit))
        for offset, (old, new) in enumerate(
            zip(blank, _set(codec, rule.name, rule.values[0], blank), strict=False)
        )
        if old != new
    ]
    return slice(min(touched), max(touched) + 1) if touched else slice(0, len(unit))


def _compare_entries(expectation: Expectation, contents: Contents) -> Check:
    codec = expectation.codec
    assert isinstance(codec, ListCodec)  # parse_expectation refuses other files
    masks = Contents(contents.marks, contents.record_length).units()
    units = [unit for unit, mask in zip(contents.units(), masks, strict=True) if all(mask)]
    found = [entry for unit in units for entry in codec.entries(unit)]
    # What is there can be told from a part of the list; what is not there, only from all of it.
    meant = [meaning(codec, entry) for entry in found]
    missing = [f"with {entry}" for entry in expectation.contains if meaning(codec, entry) not in meant]
    if expectation.entries is not None and not (contents.complete and _are(expectation, meant)):
        missing.append(", ".join(expectation.entries) or "no entry")
    wrong = [f"without {entry}" for entry in expectation.lacks if meaning(codec, entry) in meant]
    wrong += missing if contents.complete else []
    broken = [problem for unit in units if contents.record_length and (problem := codec.decode(unit).problem)]
    expected = "xx" * len(contents.data)
    if expectation.entries is not None and not contents.record_length:
        with suppress(InputError):
            expected = (codec.encode(expectation.entries, contents.data) if missing else contents.data).hex()
    if wrong or broken:
        size = max(len(contents.data.rstrip(b"\xff")), 1) if contents.record_length else len(contents.data)
        words = (", ".join(found) or "no entry") + (f" (invalid: {broken[0]})" if broken else "")
        wanted = "; ".join(wrong) or "valid records"
        difference = Difference(
            "entries", 0, size, expected[: 2 * size], contents.hex()[: 2 * size], wanted, words
        )
        return Check(expectation, Verdict.FAIL, expected, contents, (difference,))
    if not contents.complete and (missing or expectation.lacks):
        return Check(expectation, Verdict.INCONCLUSIVE, expected, contents, reason=_PARTLY_SEEN)
    return Check(expectation, Verdict.PASS, expected, contents)


def _are(expectation: Expectation, found: list[str]) -> bool:
    """The entries of a file of records, such as the CSGs, may stand in any record and any order."""
    wanted = [meaning(expectation.codec, entry) for entry in expectation.entries or ()]
    return sorted(found) == sorted(wanted) if expectation.initial.record_length else found == wanted


def _words(field: Field) -> str:
    return f"{field.text} (invalid: {field.problem})" if field.problem else field.text
