"""Faults in MM, GMM and EMM, and in the selection of a PLMN."""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Any

from usimemu.coding.identities import Imsi, Plmn
from usimemu.files.codecs.plmn_lists import ForbiddenList
from usimemu.files.lookup import path_of
from usimemu.me.causes import ATTACH_REJECT, Forbids, Rule, Status
from usimemu.me.emm import Emm
from usimemu.me.equipment import Parts
from usimemu.me.faults.common import Fault, never_storing
from usimemu.me.mm import Mm
from usimemu.me.selection import Selector
from usimemu.me.sim import Sim
from usimemu.me.station import Station
from usimemu.me.subscriber import Subscriber
from usimemu.nas.cells import ANY_TECHNOLOGY, Cell
from usimemu.nas.messages import Cause, Domain, Message, Name
from usimemu.nas.settings import TIMERS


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


def _misreading(cause: int, **changes: Any) -> Parts:
    class Mistaken(Station):
        def apply(self, rule: Rule, cell: Cell, scope: Set[Domain]) -> None:
            super().apply(replace(rule, **changes) if rule is ATTACH_REJECT[cause] else rule, cell, scope)

    return Parts(station=Mistaken)


class _GprsKeyKept(Station):
    def apply(self, rule: Rule, cell: Cell, scope: Set[Domain]) -> None:
        subscriber = self.subscriber
        kept = subscriber.keys[Domain.PS], subscriber.kcs[Domain.PS]
        super().apply(rule, cell, scope)
        if rule is ATTACH_REJECT[14]:
            subscriber.keys[Domain.PS], subscriber.kcs[Domain.PS] = kept


class _NoGu3(Station):
    def apply(self, rule: Rule, cell: Cell, scope: Set[Domain]) -> None:
        super().apply(rule, cell, scope)
        if rule is ATTACH_REJECT[14]:
            self.subscriber.set_status(Domain.PS, Status.NOT_UPDATED)


class _NoEmmEquivalents(Selector):
    def registered(self, cell: Cell, domain: Domain, equivalents: Iterable[Plmn] | None) -> None:
        super().registered(cell, domain, None if domain is Domain.EPS else equivalents)


class _VolatileEquivalents(Sim):
    def terminate(self) -> None:
        super().terminate()
        self.memory.equivalents = ()


class _HastyDeletion(Emm):
    def failed(self, request: Message, cell: Cell) -> None:
        super().failed(request, cell)
        if self.is_attach(request):
            self.subscriber.delete_identity(self.domain)


class _AllAllowed(Subscriber):
    def allow_plmn(self, plmn: Plmn) -> None:
        if plmn in self.forbidden_plmns:
            self.forbidden = self.forbidden.clear()


class _Impatient(Emm):
    _discarded = False

    def allowed_plain(self, message: Message) -> bool:
        self._discarded = message.cause == Cause.CSG_NOT_AUTHORIZED
        return super().allowed_plain(message)

    def count_attempt(self) -> None:
        super().count_attempt()
        if self._discarded:
            self.station.clock.stop(self.retry_timer)


class _AnyTmsi(Mm):
    def paged(self, paging: Message, cell: Cell) -> None:
        super().paged(replace(paging, tmsi=self.subscriber.tmsi) if paging.tmsi else paging, cell)


class _ShortTmsi(Subscriber):
    @property
    def tmsi(self) -> bytes | None:
        tmsi = super().tmsi
        return tmsi and tmsi.lstrip(b"\x00").ljust(4, b"\x00")


class _PaddedImsi(Subscriber):
    def load(self) -> None:
        super().load()
        self.imsi = self.imsi and Imsi(self.imsi.digits.ljust(15, "0"))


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
    def load(self) -> None:
        super().load()
        self.preferred = []


class _NoTechnologies(Subscriber):
    def load(self) -> None:
        super().load()
        self.preferred = [(plmn, ANY_TECHNOLOGY) for plmn, _ in self.preferred]


class _OperatorFirst(Subscriber):
    selectors = Subscriber.selectors[::-1]


class _NoOperator(Subscriber):
    selectors = Subscriber.selectors[:1]


class _NoSearch(Subscriber):
    def load(self) -> None:
        super().load()
        self.search_period = 0


class _EagerContext(Subscriber):
    def save(self, in_use: Set[Domain]) -> None:
        super().save(in_use - {Domain.EPS})


class _NoServiceTable(Sim):
    def read(self, name: str) -> list[bytes]:
        """It takes every service before those of 5GS for granted, and finds a NAI by trying."""
        if name != "EF_UST":
            return super().read(name)
        has_nai = self.is_usim and not self.client.exists(path_of("ADF_USIM/EF_IMSI"))
        return [b"\xff" * 15 + b"\x00\x02" * has_nai]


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
    "fplmn-not-stored": Fault("Never writes EF_FPLMN", never_storing("EF_FPLMN")),
    "fplmn-not-removed": Fault("Leaves a PLMN forbidden after a success", Parts(subscriber=_StillForbidden)),
    "location-not-stored": Fault(
        "Never writes a location file", never_storing("EF_LOCI", "EF_PSLOCI", "EF_EPSLOCI")
    ),
    "keys-not-stored": Fault("Never writes a CS or PS key file", never_storing(*_KEY_FILES)),
    "context-not-stored": Fault("Never writes EF_EPSNSC", never_storing("EF_EPSNSC")),
    "context-stored-early": Fault("Writes EF_EPSNSC while it is attached", Parts(subscriber=_EagerContext)),
    "selector-not-stored": Fault("Never writes EF_PLMNwAcT", never_storing("EF_PLMNwAcT")),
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
    "ignore-equivalent-plmns": Fault(
        "Ignores the equivalent PLMNs in EMM", Parts(selector=_NoEmmEquivalents)
    ),
    "lose-equivalent-plmns": Fault(
        "Loses the equivalent PLMNs at switch-off", Parts(sim=_VolatileEquivalents)
    ),
    "cause-11-keeps-equivalents": Fault(
        "Keeps the equivalent PLMNs after cause 11", _misreading(11, drops_equivalents=False)
    ),
    "cause-13-no-selection": Fault(
        "Makes no PLMN selection after cause 13", _misreading(13, selects_plmn=False)
    ),
    "cause-14-area-only": Fault(
        "Forbids only the area after cause 14", _misreading(14, forbids=Forbids.AREA_FOR_ROAMING)
    ),
    "cause-14-keeps-gprs-key": Fault("Keeps the GPRS key after cause 14", Parts(station=_GprsKeyKept)),
    "cause-14-no-gu3": Fault("Sets GU2, not GU3, after cause 14", Parts(station=_NoGu3)),
    "cause-25-retry-at-once": Fault("Retries at once after a plain cause 25", Parts(emm=_Impatient)),
    "guti-deleted-early": Fault(
        "Deletes the GUTI at the first failed attempt, not the fifth", Parts(emm=_HastyDeletion)
    ),
    "fplmn-cleared": Fault("Clears all of EF_FPLMN after one success", Parts(subscriber=_AllAllowed)),
    "short-t3247": Fault("Waits 1 minute for T3247, not 30 to 60", Parts(timers=TIMERS | {"T3247": 60})),
    "ignore-paged-tmsi": Fault("Takes any TMSI in paging for its own", Parts(mm=_AnyTmsi)),
    "tmsi-zeros-dropped": Fault("Drops the leading zeros of its TMSI", Parts(subscriber=_ShortTmsi)),
    "imsi-padded": Fault("Fills a short IMSI with zeros", Parts(subscriber=_PaddedImsi)),
}
