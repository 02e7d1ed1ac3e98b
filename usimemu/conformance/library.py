"""Finding a case by its ID. The built-in ones are `profiles/cases/STANDARD/CLAUSE.yaml`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from usimemu.coding.text import quoted
from usimemu.conformance.case import Case, CaseFile
from usimemu.conformance.inheritance import BUILT_IN
from usimemu.errors import InputError, suggestion
from usimemu.storage.disk import is_there
from usimemu.storage.images.format import Preparation

# A case has at most five subclauses, and each of those three: 27.5.4.1, 9.2.1.1.7.3.2.
_INNER_CLAUSE = re.compile(r"\.[1-5](\.[1-3])?")


def built_in_ids() -> list[str]:
    """In the order of the standards' own numbering."""
    ids = [f"{path.parent.name}/{path.stem}" for path in BUILT_IN.glob("*/*.yaml")]
    return sorted(ids, key=lambda name: [part.zfill(8) for part in re.findall(r"\d+|\D+", name)])


def find_case(reference: str) -> CaseFile:
    """The case `51.010-1/27.5`, `27.5`, a clause inside it such as `27.5.5`, or that of a file."""
    if reference.lower().endswith((".yaml", ".yml")):
        return CaseFile(Path(reference))
    ids = built_in_ids()
    wanted = "/".join(re.sub(r"^(3gpp\s*)?ts\s*", "", reference.strip().lower()).split(maxsplit=1))
    spelt = {name: name if "/" in wanted else name.partition("/")[2] for name in ids}
    found = [name for name, own in spelt.items() if own == wanted] or [
        name
        for name, own in spelt.items()
        if wanted.startswith(own) and _INNER_CLAUSE.fullmatch(wanted[len(own) :])
    ]
    if len(found) == 1:
        return CaseFile(BUILT_IN / f"{found[0]}.yaml")
    if not found and is_there(Path(reference)) and not Path(reference).is_dir():
        return CaseFile(Path(reference))
    # A group is refused even if it has one case today, so that no ID changes its meaning as cases are added.
    found = found or [
        name
        for name, own in spelt.items()
        if own.startswith(f"{wanted}.") or name.partition("/")[0] == wanted.rstrip("/")
    ]
    if found:
        raise InputError(f"{quoted(reference)} is ambiguous; give one of {', '.join(found)}")
    nearest = suggestion(wanted, spelt.values())
    raise InputError(f"there is no case {quoted(reference)} ('usimemu cases' lists them); {nearest}")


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
