"""Ways to break the reference ME, to show that a case catches them. Each replaces one part."""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import NamedTuple

from usimemu.coding.identities import Plmn
from usimemu.coding.text import quoted
from usimemu.errors import InputError, suggestion
from usimemu.files.codecs.plmn_lists import ForbiddenList
from usimemu.me.causes import Forbids
from usimemu.me.emm import Emm
from usimemu.me.equipment import Parts
from usimemu.me.selection import Selector
from usimemu.me.sim import Sim
from usimemu.me.subscriber import Subscriber
from usimemu.nas.cells import ANY_TECHNOLOGY, Cell
from usimemu.nas.messages import Domain, Message, Name
from usimemu.nas.settings import TIMERS


class Fault(NamedTuple):
    summary: str
    parts: Parts


def _never_storing(*names: str) -> Parts:
    class Forgetful(Sim):
        def store(self, name: str, records: list[bytes]) -> None:
            if name not in names:
                super().store(name, records)

    return Parts(sim=Forgetful)


def _keeping_identity(kept: Domain) -> Parts:
    class Keeping(Subscriber):
        def delete_identity(self, domain: Domain) -> None:
            if domain is not kept:
                super().delete_identity(domain)

    return Parts(subscriber=Keeping)


def _never_forbidding(*ignored: Forbids) -> Parts:
    class Lenient(Selector):
        def forbid(self, what: Forbids, cell: Cell) -> None:
            if what not in ignored:
                super().forbid(what, cell)

    return Parts(selector=Lenient)


class _KeepKeys(Subscriber):
    def delete_key(self, domain: Domain) -> None:
        pass


class _NoShift(Subscriber):
    def forbid_plmn(self, plmn: Plmn) -> None:
        slots = self.forbidden.slots
        is_full = len(self.forbidden.plmns) == len(slots)
        self.forbidden = ForbiddenList((*slots[:-1], plmn)) if is_full else self.forbidden.add(plmn)


class _AlwaysShift(Subscriber):
    def forbid_plmn(self, plmn: Plmn) -> None:
        self.forbidden = ForbiddenList((*self.forbidden.slots[1:], plmn))


class _StillForbidden(Subscriber):
    def allow_plmn(self, plmn: Plmn) -> None:
        pass


class _CsgNotAdded(Subscriber):
    def allow_csg(self, plmn: Plmn, csg_id: int) -> None:
        pass


class _StillValid(Subscriber):
    def invalidate(self, domain: Domain) -> None:
        pass


class _NoSelectors(Subscriber):
    def __init__(self, sim: Sim, domains: Set[Domain]) -> None:
        super().__init__(sim, domains)
        self.preferred = []


class _NoTechnologies(Subscriber):
    def __init__(self, sim: Sim, domains: Set[Domain]) -> None:
        super().__init__(sim, domains)
        self.preferred = [(plmn, ANY_TECHNOLOGY) for plmn, _ in self.preferred]


class _OperatorFirst(Subscriber):
    selectors = Subscriber.selectors[::-1]


class _NoOperator(Subscriber):
    selectors = Subscriber.selectors[:1]


class _NoSearch(Subscriber):
    def __init__(self, sim: Sim, domains: Set[Domain]) -> None:
        super().__init__(sim, domains)
        self.search_period = 0


class _EagerContext(Subscriber):
    def save(self, *, with_context: bool) -> None:
        super().save(with_context=True)


class _NoServiceTable(Sim):
    def read(self, name: str) -> list[bytes]:
        return [b"\xff" * 16] if name == "EF_UST" else super().read(name)


class _Volatile(Sim):
    def terminate(self) -> None:
        super().terminate()
        self.memory.files = {}


class _RejectedCsgAdded(Selector):
    def forbid(self, what: Forbids, cell: Cell) -> None:
        super().forbid(what, cell)
        if what is Forbids.CSG and cell.csg is not None:
            self.subscriber.allow_csg(cell.plmn, cell.csg)
            self.barred_csgs.add((cell.plmn, cell.csg))


class _AnyImsi(Emm):
    def paged(self, paging: Message, cell: Cell) -> None:
        super().paged(replace(paging, imsi=self.subscriber.imsi) if paging.imsi else paging, cell)


class _AnyPlmn(Selector):
    def plmn_allowed(self, plmn: Plmn) -> bool:
        return True


class _AnyCsg(Selector):
    def csg_allowed(self, cell: Cell) -> bool:
        return True


class _KeepEquivalents(Selector):
    def set_equivalents(self, registered: Plmn, plmns: Iterable[Plmn] | None) -> None:
        if plmns:
            super().set_equivalents(registered, plmns)


class _Trusting(Emm):
    def allowed_plain(self, message: Message) -> bool:
        return message.name is Name.ATTACH_REJECT or super().allowed_plain(message)


class _FirstTaiOnly(Emm):
    def covers(self, cell: Cell) -> bool:
        return cell.tai in self.tai_list[:1]


class _Tireless(Emm):
    max_attempts = 1000


_AREAS = Forbids.AREA_FOR_ROAMING, Forbids.AREA_FOR_REGIONAL_SERVICE
_KEY_FILES = "EF_Kc", "EF_KcGPRS", "EF_Keys", "EF_KeysPS"

FAULTS = {
    "keep-key-sequence": Fault("Never marks a key as deleted", Parts(subscriber=_KeepKeys)),
    "keep-tmsi": Fault("Never deletes the TMSI and the LAI", _keeping_identity(Domain.CS)),
    "keep-ptmsi": Fault("Never deletes the P-TMSI, its signature and the RAI", _keeping_identity(Domain.PS)),
    "keep-guti": Fault("Never deletes the GUTI and the last visited TAI", _keeping_identity(Domain.EPS)),
    "keep-csg": Fault("Leaves a rejected CSG on the allowed list", _never_forbidding(Forbids.CSG)),
    "keep-equivalent-plmns": Fault("Never deletes the equivalent PLMNs", Parts(selector=_KeepEquivalents)),
    "keep-card-valid": Fault("Goes on using a card that was declared invalid", Parts(subscriber=_StillValid)),
    "fplmn-no-shift": Fault("Overwrites the last entry of a full EF_FPLMN", Parts(subscriber=_NoShift)),
    "fplmn-always-shift": Fault("Shifts EF_FPLMN even when it has a gap", Parts(subscriber=_AlwaysShift)),
    "fplmn-not-stored": Fault("Never writes EF_FPLMN", _never_storing("EF_FPLMN")),
    "fplmn-not-removed": Fault("Leaves a PLMN forbidden after a success", Parts(subscriber=_StillForbidden)),
    "location-not-stored": Fault(
        "Never writes a location file", _never_storing("EF_LOCI", "EF_PSLOCI", "EF_EPSLOCI")
    ),
    "keys-not-stored": Fault("Never writes a CS or PS key file", _never_storing(*_KEY_FILES)),
    "context-not-stored": Fault("Never writes EF_EPSNSC", _never_storing("EF_EPSNSC")),
    "context-stored-early": Fault("Writes EF_EPSNSC while it is attached", Parts(subscriber=_EagerContext)),
    "selector-not-stored": Fault("Never writes EF_PLMNwAcT", _never_storing("EF_PLMNwAcT")),
    "memory-not-stored": Fault("Forgets at switch-off what the card has no file for", Parts(sim=_Volatile)),
    "rejected-csg-added": Fault("Allows a CSG that has rejected it", Parts(selector=_RejectedCsgAdded)),
    "csg-not-added": Fault("Does not add a CSG that was selected by hand", Parts(subscriber=_CsgNotAdded)),
    "ignore-fplmn": Fault("Selects forbidden PLMNs", Parts(selector=_AnyPlmn)),
    "ignore-gprs-forbidden": Fault(
        "Keeps no list of PLMNs forbidden for GPRS service", _never_forbidding(Forbids.PLMN_FOR_GPRS)
    ),
    "ignore-forbidden-areas": Fault("Keeps no lists of forbidden areas", _never_forbidding(*_AREAS)),
    "ignore-selectors": Fault("Ignores the user's and the operator's PLMNs", Parts(subscriber=_NoSelectors)),
    "ignore-operator-list": Fault("Ignores EF_OPLMNwAcT", Parts(subscriber=_NoOperator)),
    "operator-list-first": Fault("Ranks EF_OPLMNwAcT above EF_PLMNwAcT", Parts(subscriber=_OperatorFirst)),
    "ignore-technologies": Fault("Ignores the technologies in a selector", Parts(subscriber=_NoTechnologies)),
    "ignore-search-period": Fault("Never looks for a better PLMN", Parts(subscriber=_NoSearch)),
    "ignore-service-table": Fault("Never reads EF_UST", Parts(sim=_NoServiceTable)),
    "ignore-paged-imsi": Fault("Takes any IMSI in E-UTRAN paging for its own", Parts(emm=_AnyImsi)),
    "ignore-csg-list": Fault("Camps on any CSG cell", Parts(selector=_AnyCsg)),
    "ignore-tai-list": Fault("Knows only the first TAI of its list", Parts(emm=_FirstTaiOnly)),
    "trust-plain-reject": Fault("Obeys cause 25 without integrity protection", Parts(emm=_Trusting)),
    "no-attempt-limit": Fault("Never stops retrying after T3411", Parts(emm=_Tireless)),
    "short-t3402": Fault("Waits 2 minutes for T3402, not 12", Parts(timers=TIMERS | {"T3402": 120})),
}


def parts_for(fault: str | None) -> Parts:
    if fault is None:
        return Parts()
    if fault not in FAULTS:
        raise InputError(f"there is no fault {quoted(fault)}; {suggestion(fault, FAULTS)}")
    return FAULTS[fault].parts
