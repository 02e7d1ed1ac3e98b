"""What a step demands of one message: of the ME's, and of the network's for the case to go on."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from usimemu.coding.suci import Suci
from usimemu.conformance.steps.allocations import FILES
from usimemu.conformance.steps.elements import SCHEMES
from usimemu.conformance.steps.patterns import OneOf, SuciPattern, Wild
from usimemu.conformance.steps.traffic import ACCEPTS, INSTANT, Heard
from usimemu.conformance.verdict import Verdict
from usimemu.errors import InputError
from usimemu.nas.cells import Cell
from usimemu.nas.messages import Layer, Message, Name, spell
from usimemu.nas.settings import TIMERS

TOLERANCE = 0.1  # of a time that a case states
_SLOWEST_RADIO = 2  # times slower than the clock, as seen with a simulated one under load
_DISCARDED_IF_PLAIN = (25, 31, 76, 78)  # causes; TS 24.301 and TS 24.501 4.4.4.2
_NOT_IN = {Layer.EMM: ("ptmsi", "signature", "rai"), Layer.GMM: ("guti", "tai_list", "lai")}


def mismatch(element: str, wanted: object, heard: Heard) -> str | None:
    found = getattr(heard.message, element)
    if isinstance(wanted, OneOf):
        fits = any(mismatch(element, each, heard) is None for each in wanted.values)
    elif isinstance(wanted, SuciPattern) and found is not None:
        return "; ".join(_suci_faults(wanted, found, heard)) or None
    elif isinstance(wanted, Wild):
        fits = found is not None and (wanted is Wild.ANY or found.is_deleted)
    else:
        fits = found == wanted
    return None if fits else f"{element} is {spell(element, found)}, expected {_words(element, wanted)}"


def _words(element: str, wanted: object) -> str:
    if isinstance(wanted, OneOf):
        return " or ".join(_words(element, each) for each in wanted.values)
    return "one" if isinstance(wanted, SuciPattern) or wanted is Wild.ANY else spell(element, wanted)


def _suci_faults(wanted: SuciPattern, suci: Suci, heard: Heard) -> Iterator[str]:
    schemes = {number: name for name, number in SCHEMES.items()}
    parts = (
        ("home network", suci.home, wanted.home),
        ("routing indicator", suci.routing, wanted.routing),
        (
            "scheme",
            schemes.get(suci.scheme, suci.scheme),
            None if wanted.scheme is None else schemes[wanted.scheme],
        ),
        ("key identifier", suci.key_id, wanted.key_id),
    )
    faults = [
        f"the SUCI's {part} is {found}, expected {own}"
        for part, found, own in parts
        if own not in (None, found)
    ]
    yield from faults
    if not faults and (wanted.private_key or (wanted.supi and not suci.scheme)):
        from usimemu.auth.suci import reveal

        try:
            supi = suci.supi(reveal(suci.scheme, wanted.private_key or b"", suci.output))
        except InputError as error:
            yield f"the case's private key does not open the SUCI: {error}"
        else:
            if wanted.supi not in (None, supi):
                yield f"the SUCI holds {supi}, expected {wanted.supi}"
    elif not faults and wanted.supi:
        yield "the SUCI is concealed, and the case has no key that opens it"
    if wanted.fresh and not heard.suci_is_new:
        yield "the SUCI was sent before, expected a fresh one"
    if wanted.fresh is False and not heard.suci_is_last:
        yield "the SUCI is not the one sent last, expected the same"


class Pace(NamedTuple):
    """How an ME's timers stand to the clock of the evidence."""

    scale: float | None  # seconds of the clock in one of the ME's; None where nobody has said

    def seconds(self, stated: float) -> float:
        return stated * (self.scale or 1)

    def of_me(self, measured: float) -> float:
        return measured / (self.scale or 1)

    def judge(self, took: float, least: float, most: float, *, may_be_late: bool) -> Verdict:
        """No radio runs fast, so early is wrong. Late may be a slow radio, or a request that was lost."""
        if self.seconds(least) - INSTANT <= took <= self.seconds(most) + INSTANT:
            return Verdict.PASS
        slowest = most if self.scale == 1 else self.seconds(most) * _SLOWEST_RADIO
        return (
            Verdict.FAIL
            if took < least - INSTANT or (took > slowest and not may_be_late)
            else Verdict.INCONCLUSIVE
        )


class Difference(NamedTuple):
    """Between what the network sent and what a step says."""

    text: str
    ends_case: bool = True
    files: tuple[str, ...] | None = None  # otherwise: those that it may bear on; None for any
    is_lack: bool = False  # the step cannot pass, though the case goes on


def wrong_protection(heard: Heard, protected: bool | None, *, lenient: bool) -> str | None:
    """A protected reject does for a plain one, unless the case is about what an ME makes of a plain one."""
    if protected and heard.protected is False:
        return "no integrity protection"
    is_about_it = lenient or heard.message.cause in _DISCARDED_IF_PLAIN
    return "integrity protection" if protected is False and heard.protected and is_about_it else None


def differences(
    heard: Heard, planned: Mapping[str, Any], cell: Cell | None, cells: Collection[Cell]
) -> Iterator[Difference]:
    """`cell` is the one in use, and `cells` are all of the case's."""
    message = heard.message
    for element, own in planned.items():
        found = getattr(
            message, "t3412_extended" if element == "t3412" and message.t3412_extended else element
        )
        text = f"{element} {spell(element, found)}"
        if element in _NOT_IN.get(message.layer, ()) or element in (
            "tai_list",
            "equivalent_plmns",
            "signature",
        ):
            continue
        if element in FILES and own is not None:
            if found is None:
                yield Difference(f"no {element}", False, FILES[element], is_lack=True)
            elif element in ("lai", "rai") and found.plmn != own.plmn:
                yield Difference(text)
        elif element in ("edrx", "identity_type"):
            if element == "edrx" and (found is None) != (own is None):
                yield Difference(text)
        elif found != own:
            yield Difference(text)
    if message.name in ACCEPTS:
        yield from _in_lists(message, planned, cell, cells)
    yield from _unplanned(message, planned)


def _in_lists(
    message: Message, planned: Mapping[str, Any], cell: Cell | None, cells: Collection[Cell]
) -> Iterator[Difference]:
    """Only the areas and networks of the case's cells matter."""
    plmns = {each.plmn for each in cells} - {cell.plmn if cell else None}
    own, found = (
        set(each or ()) & plmns for each in (planned.get("equivalent_plmns"), message.equivalent_plmns)
    )
    if own != found and (cell or own - found):
        yield Difference(f"equivalent_plmns {spell('', message.equivalent_plmns)}", bool(own - found))
    areas = {each.tai for each in cells if not each.rat.is_legacy}
    listed = planned.get("tai_list") or ((cell.tai,) if cell else None)
    if listed and message.tai_list and set(listed) & areas != set(message.tai_list) & areas:
        lacking = set(listed) & areas - set(message.tai_list)
        yield Difference(f"tai_list {spell('', message.tai_list)}", bool(lacking), FILES["guti"])


def _unplanned(message: Message, planned: Mapping[str, Any]) -> Iterator[Difference]:
    """What a network may add, and changes what an ME does next."""
    usual = {"t3346": None, "t3402": TIMERS["T3402"], "imsi": None}
    for element, value in usual.items():
        if element not in planned and getattr(message, element) not in (None, value):
            files = FILES["tmsi"] if element == "imsi" else ()
            yield Difference(f"{element} {spell(element, getattr(message, element))}", False, files)
    if message.cause is not None and "cause" not in planned and message.name not in ACCEPTS:
        yield Difference(f"cause {message.cause}")


def is_acknowledged(accept: Message) -> bool:
    """An EPS attach always is; any other accept only if it allocates an identity."""
    is_eps_attach = accept.name is Name.ATTACH_ACCEPT and accept.layer is Layer.EMM
    return is_eps_attach or bool(accept.guti or accept.ptmsi or accept.tmsi)
