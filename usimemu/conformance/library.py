"""Finding a case by its ID. The built-in ones are `profiles/cases/STANDARD/CLAUSE.yaml`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from usimemu.coding.text import quoted
from usimemu.conformance.case import Case, CaseFile
from usimemu.conformance.contents import left_out
from usimemu.conformance.inheritance import BUILT_IN
from usimemu.errors import InputError, suggestion
from usimemu.storage.disk import is_there
from usimemu.storage.images.format import Preparation

# A case has at most five subclauses, and each of those three: 27.5.4.1, 9.2.1.1.7.3.2.
_INNER_CLAUSE = re.compile(r"\.[1-5](\.[1-3])?")
_MOST_NAMED = 20


def built_in_ids() -> list[str]:
    """In the order of the standards' own numbering."""
    return list(_ids_in(BUILT_IN))


@cache
def _ids_in(folder: Path) -> tuple[str, ...]:
    ids = [f"{path.parent.name}/{path.stem}" for path in folder.glob("*/*.yaml")]
    return tuple(sorted(ids, key=lambda name: [part.zfill(8) for part in re.findall(r"\d+|\D+", name)]))


def find_case(reference: str) -> CaseFile:
    """The case `51.010-1/27.5`, `27.5`, a clause inside it such as `27.5.5`, or that of a file."""
    if reference.lower().endswith((".yaml", ".yml")):
        return CaseFile(Path(reference))
    found = _named(reference, built_in_ids())
    if len(found) == 1:
        return CaseFile(BUILT_IN / f"{found[0]}.yaml")
    if not found and is_there(Path(reference)) and not Path(reference).is_dir():
        return CaseFile(Path(reference))
    # A group is refused even if it has one case today, so that no ID changes its meaning as cases are added.
    if found := found or cases_under(reference):
        more = f" and {len(found) - _MOST_NAMED} more" if len(found) > _MOST_NAMED else ""
        raise InputError(
            f"{quoted(reference)} is ambiguous; give one of {', '.join(found[:_MOST_NAMED])}{more}"
        )
    missing = f"there is no case {quoted(reference)}"
    for gap in left_out():
        ids = [f"{gap.standard}/{clause}" for clause in gap.clauses]
        if found := _named(reference, ids) or _under(reference, ids):
            clauses = ", ".join(name.partition("/")[2] for name in found)
            raise InputError(
                f"{missing} in usimemu. TS {gap.standard} has {clauses}, on {gap.about}. {gap.reason}"
            )
    wanted, spelt = _spellings(reference, built_in_ids())
    raise InputError(f"{missing} ('usimemu cases' lists them); {suggestion(wanted, spelt.values())}")


def cases_under(reference: str) -> list[str]:
    """The built-in cases of a standard, such as `31.121`, or of a clause that is no case, such as `7.1`."""
    return [] if _named(reference, built_in_ids()) else _under(reference, built_in_ids())


def _spellings(reference: str, ids: list[str]) -> tuple[str, dict[str, str]]:
    """The reference, and each ID as the reference would spell it: with its standard or without."""
    wanted = "/".join(re.sub(r"^(3gpp\s*)?ts\s*", "", reference.strip().lower()).split(maxsplit=1))
    return wanted, {name: (name if "/" in wanted else name.partition("/")[2]).lower() for name in ids}


def _named(reference: str, ids: list[str]) -> list[str]:
    wanted, spelt = _spellings(reference, ids)
    return [name for name, own in spelt.items() if own == wanted] or [
        name
        for name, own in spelt.items()
        if wanted.startswith(own) and _INNER_CLAUSE.fullmatch(wanted[len(own) :])
    ]


def _under(reference: str, ids: list[str]) -> list[str]:
    wanted, spelt = _spellings(reference, ids)
    return [
        name
        for name, own in spelt.items()
        if own.startswith(f"{wanted}.") or name.partition("/")[0] == wanted.rstrip("/")
    ]


def load_case(
    reference: str,
    variant: str | None = None,
    overrides: Mapping[str, str] | None = None,
    preparation: Preparation | None = None,
) -> Case:
    """A card's `preparation` for this very case gives the variant and values that are not named."""
    file = find_case(reference)
    if preparation is None or preparation.case.lower() != file.id.lower():
        return file.case(variant, overrides)
    values = (*preparation.values.items(), *(overrides or {}).items())
    return file.case(variant or preparation.variant, {name.lower(): text for name, text in values})


def every_case(variant: str | None, settings: dict[str, str]) -> list[Case]:
    """A variant narrows the choice to the cases that have it, and a value goes to those that know it."""
    cases = []
    for file in map(find_case, built_in_ids()):
        for name in file.variants:
            if variant is None or name.lower() == variant.lower():
                case = file.case(name)
                own = {key: text for key, text in settings.items() if key in case.values}
                cases.append(file.case(name, own) if own else case)
    if not cases:
        raise InputError(f"no case has the variant '{variant}'; 'usimemu cases' lists the variants")
    if unknown := [key for key in settings if not any(key in case.values for case in cases)]:
        raise InputError(f"no case has a value '{unknown[0]}'; 'usimemu cases ID' lists those of a case")
    return cases


def for_subscriber(case: Case, imsi: str | None, mnc_length: int | None) -> Case:
    """`case` with these among its own values where it has such, so that preparing again keeps them."""
    given = {"imsi": imsi, "mnc_length": mnc_length}
    own = {name: str(value) for name, value in given.items() if value is not None and name in case.values}
    return case.file.case(case.variant, {**case.overrides, **own}) if own else case
