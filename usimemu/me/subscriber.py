"""The card's contents as the ME holds them while it is on, and the changes that the standards ask for."""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import replace
from typing import ClassVar, TypeVar

from usimemu.coding.identities import DELETED_AREA_CODES, NO_GUTI, Guti, Imsi, Lai, Plmn, Rai, Tai
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.csg import Csg, CsgList
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.keys import NO_KEY, EpsNsc, Kc, Keys
from usimemu.files.codecs.location import EpsLoci, EpsUpdateStatus, Loci, PsLoci, UpdateStatus
from usimemu.files.codecs.plmn_lists import ForbiddenList, Selector, SelectorEntry
from usimemu.me.causes import Status
from usimemu.me.sim import Agreed, Sim
from usimemu.nas.cells import ANY_TECHNOLOGY, Technology
from usimemu.nas.context import SecurityContext
from usimemu.nas.messages import Domain

T = TypeVar("T")
Preference = tuple[Plmn, frozenset[Technology]]

_DELETED = DELETED_AREA_CODES[0]  # the PLMN of a deleted area stays (TS 24.008 10.5.1.3)
_NO_TMSI, _NO_SIGNATURE = b"\xff" * 4, b"\xff" * 3
_NO_KEYS, _NO_KC = Keys(NO_KEY, b"\xff" * 16, b"\xff" * 16), Kc(b"\xff" * 8, NO_KEY)
_KEY_FILES = {Domain.CS: ("EF_Keys", "EF_Kc"), Domain.PS: ("EF_KeysPS", "EF_KcGPRS")}
_TECHNOLOGIES: dict[str, Technology] = {technology.value.upper(): technology for technology in ANY_TECHNOLOGY}
_USER_SELECTOR = "EF_PLMNwAcT"
_SEARCH_STEP, _LONGEST_SEARCH, _DEFAULT_SEARCH = 360, 80, 3600  # TS 23.122 4.4.3.3.1: steps of 6 minutes


class Subscriber:
    """Changes reach the card at the next `save`."""

    selectors: ClassVar[tuple[str, ...]] = (_USER_SELECTOR, "EF_OPLMNwAcT")  # best first

    def __init__(self, sim: Sim, domains: Set[Domain]) -> None:
        """Read the card in the order of TS 31.102 5.1.1.2."""
        self.sim = sim
        self.invalid: set[Domain] = set() if sim.is_usim else {Domain.EPS}  # TS 33.401 6.1.1
        self.imsi = self._read("EF_IMSI", Imsi.from_bytes)
        if self.imsi.problem:
            raise CardError(f"the card's EF_IMSI cannot be used: {self.imsi.problem}")
        sim.read("EF_ACC")
        steps = self._read("EF_HPPLMN", lambda data: int.from_bytes(data[:1], "big"))
        self.search_period = steps * _SEARCH_STEP if steps <= _LONGEST_SEARCH else _DEFAULT_SEARCH
        home = self.imsi.home(self._read("EF_AD", mnc_length) or 2)
        self.homes = self._read("EF_EHPLMN", ForbiddenList.from_bytes).plmns or (home,)
        sim.read("EF_HPLMNwAcT")
        self.preferred = self._read_selectors()
        self.loci = self._read("EF_LOCI", Loci.from_bytes)
        self.psloci = self._read("EF_PSLOCI", PsLoci.from_bytes)
        self.epsloci = self._read("EF_EPSLOCI", EpsLoci.from_bytes)
        self.keys = {d: self._read(names[0], Keys.from_bytes) for d, names in _KEY_FILES.items()}
        self.kcs = {d: self._read(names[1], Kc.from_bytes) for d, names in _KEY_FILES.items()}
        self.context = self._read("EF_EPSNSC", _context) if Domain.EPS in domains else None
        self._keeps_context = Domain.EPS in domains
        self.forbidden = self._read("EF_FPLMN", ForbiddenList.from_bytes)
        sim.read("EF_START-HFN")
        sim.read("EF_THRESHOLD")
        self.csg_lists = [CsgList.from_bytes(record) for record in sim.read("EF_ACSGL")]
        self.operator_csgs = _csgs([CsgList.from_bytes(record) for record in sim.read("EF_OCSGL")])

    def save(self, *, with_context: bool) -> None:
        """Without the context, the one on the card is marked invalid."""
        values: dict[str, Loci | PsLoci | EpsLoci | ForbiddenList | Keys | Kc] = {
            "EF_LOCI": self.loci,
            "EF_PSLOCI": self.psloci,
            "EF_EPSLOCI": self.epsloci,
            "EF_FPLMN": self.forbidden,
        }
        for domain, (keys, kc) in _KEY_FILES.items():
            values |= {keys: self.keys[domain], kc: self.kcs[domain]}
        for name, value in values.items():
            self.sim.store(name, [value.to_bytes()])
        self.sim.store("EF_ACSGL", [record.to_bytes() for record in self.csg_lists])
        if self._keeps_context:
            self.save_context(self.context if with_context else None)

    def save_context(self, context: SecurityContext | None) -> None:
        old = self._read("EF_EPSNSC", EpsNsc.from_bytes)
        if context is not None:
            counts = context.uplink_count, context.downlink_count
            new = EpsNsc(context.ksi, context.kasme, *counts, context.algorithms, old.recorded)
        else:
            new = replace(old, ksi=NO_KEY, k_asme=b"\xff" * 32) if old.is_valid else old
        self.sim.store("EF_EPSNSC", [new.to_bytes()])

    # Identities and areas. Each is None once deleted; a `stored_` one is as the file has it.

    @property
    def tmsi(self) -> bytes | None:
        return None if self.loci.tmsi == _NO_TMSI else self.loci.tmsi

    @property
    def ptmsi(self) -> bytes | None:
        return None if self.psloci.p_tmsi == _NO_TMSI else self.psloci.p_tmsi

    @property
    def signature(self) -> bytes | None:
        return None if self.psloci.signature == _NO_SIGNATURE else self.psloci.signature

    @property
    def guti(self) -> Guti | None:
        return None if self.epsloci.guti.is_deleted else self.epsloci.guti

    @property
    def lai(self) -> Lai | None:
        return None if self.loci.lai.is_deleted else self.loci.lai

    @property
    def tai(self) -> Tai | None:
        return None if self.epsloci.tai.is_deleted else self.epsloci.tai

    @property
    def stored_lai(self) -> Lai:
        return self.loci.lai

    @property
    def stored_rai(self) -> Rai:
        return self.psloci.rai

    def is_updated(self, domain: Domain) -> bool:
        return self._location(domain).status == UpdateStatus.UPDATED

    def registered_plmn(self, domains: Set[Domain]) -> Plmn | None:
        """That of the newest system in which the card says that it is updated."""
        plmns = (self._location(d).plmn for d in reversed(Domain) if d in domains and self.is_updated(d))
        return next((plmn for plmn in plmns if not plmn.is_empty), None)

    def locate_cs(self, lai: Lai, tmsi: bytes | None, *, drop_tmsi: bool) -> None:
        """With neither a TMSI nor the IMSI in an accept, the old TMSI is kept (TS 24.301 5.5.1.3.4.2)."""
        tmsi = _NO_TMSI if drop_tmsi else tmsi or self.loci.tmsi
        self.loci = replace(self.loci, tmsi=tmsi, plmn=lai.plmn, lac=lai.lac)

    def locate_ps(self, rai: Rai, ptmsi: bytes | None, signature: bytes | None) -> None:
        ptmsi, signature = ptmsi or self.psloci.p_tmsi, signature or _NO_SIGNATURE
        self.psloci = replace(
            self.psloci, p_tmsi=ptmsi, signature=signature, plmn=rai.plmn, lac=rai.lai.lac, rac=rai.rac
        )

    def locate_eps(self, tai: Tai, guti: Guti | None) -> None:
        self.epsloci = replace(self.epsloci, guti=guti or self.epsloci.guti, plmn=tai.plmn, tac=tai.tac)

    def delete_identity(self, domain: Domain) -> None:
        if domain is Domain.CS:
            self.loci = replace(self.loci, tmsi=_NO_TMSI, lac=_DELETED)
        elif domain is Domain.PS:
            self.psloci = replace(self.psloci, p_tmsi=_NO_TMSI, signature=_NO_SIGNATURE, lac=_DELETED)
        else:
            self.epsloci = replace(self.epsloci, guti=NO_GUTI, tac=_DELETED)

    def set_status(self, domain: Domain, status: Status, *, plmn_forbidden: bool = False) -> None:
        """For CS and PS, the card says whether the PLMN or only the area is not allowed."""
        if domain is Domain.EPS:
            self.epsloci = replace(self.epsloci, status=EpsUpdateStatus[status.name])
            return
        refused = UpdateStatus.PLMN_NOT_ALLOWED if plmn_forbidden else UpdateStatus.AREA_NOT_ALLOWED
        coded = refused if status is Status.ROAMING_NOT_ALLOWED else UpdateStatus[status.name]
        if domain is Domain.CS:
            self.loci = replace(self.loci, status=coded)
        else:
            self.psloci = replace(self.psloci, status=coded)

    def invalidate(self, domain: Domain) -> None:
        self.invalid.add(domain)

    # Keys

    def ksi(self, domain: Domain) -> int:
        if domain is Domain.EPS:
            return self.context.ksi if self.context else NO_KEY
        keys, kc = self.keys[domain], self.kcs[domain]
        return keys.ksi if keys.is_valid else kc.sequence if kc.is_valid else NO_KEY

    def set_key(self, domain: Domain, ksi: int, agreed: Agreed) -> None:
        self.keys[domain] = Keys(ksi, agreed.ck, agreed.ik) if agreed.ck else _NO_KEYS
        self.kcs[domain] = Kc(agreed.kc, ksi) if agreed.kc else _NO_KC

    def delete_key(self, domain: Domain) -> None:
        if domain is Domain.EPS:
            self.context = None
        elif self.ksi(domain) != NO_KEY:
            self.keys[domain], self.kcs[domain] = _NO_KEYS, _NO_KC

    # Lists

    @property
    def forbidden_plmns(self) -> tuple[Plmn, ...]:
        return self.forbidden.plmns

    def forbid_plmn(self, plmn: Plmn) -> None:
        self.forbidden = self.forbidden.add(plmn)

    def allow_plmn(self, plmn: Plmn) -> None:
        self.forbidden = self.forbidden.remove(plmn)

    def prefer(self, place: int, entry: SelectorEntry) -> None:
        """Replace one entry of the user's selector, counted from 1, and store it (TS 31.102 5.3.6)."""
        entries = list(self._read(_USER_SELECTOR, Selector.from_bytes).entries)
        if place > len(entries):
            raise CardError(f"the card's {_USER_SELECTOR} has {len(entries)} entries, so no entry {place}")
        entries[place - 1] = entry
        self.sim.store(_USER_SELECTOR, [Selector(tuple(entries)).to_bytes()])
        self.preferred = self._read_selectors()

    @property
    def permitted_csgs(self) -> set[tuple[Plmn, int]]:
        return _csgs(self.csg_lists) | self.operator_csgs

    def forbid_csg(self, plmn: Plmn, csg_id: int) -> None:
        self.csg_lists = [
            replace(record, entries=tuple(c for c in record.entries if (c.plmn, c.csg_id) != (plmn, csg_id)))
            for record in self.csg_lists
        ]

    def allow_csg(self, plmn: Plmn, csg_id: int) -> None:
        """Beside the PLMN's other CSGs if there is room, else in any record that has some."""
        if (plmn, csg_id) in _csgs(self.csg_lists):
            return
        by_plmn = sorted(enumerate(self.csg_lists), key=lambda r: all(c.plmn != plmn for c in r[1].entries))
        for number, record in by_plmn:
            entries = list(record.entries)
            place = max((n + 1 for n, csg in enumerate(entries) if csg.plmn == plmn), default=len(entries))
            entries.insert(place, Csg(plmn, csg_id))
            longer = replace(record, entries=tuple(entries))
            if len(longer.to_bytes()) <= len(record.recorded):
                self.csg_lists[number] = longer
                return

    def _location(self, domain: Domain) -> Loci | PsLoci | EpsLoci:
        return self.loci if domain is Domain.CS else self.psloci if domain is Domain.PS else self.epsloci

    def _read(self, name: str, decode: Callable[[bytes], T]) -> T:
        try:
            return decode(self.sim.read(name)[0])
        except InputError as error:
            raise CardError(f"the card's {name} cannot be used: {error}") from None

    def _read_selectors(self) -> list[Preference]:
        """EF_PLMNsel counts only on a card with neither selector with technologies (TS 23.122 4.4.3.1.1)."""
        names = [name for name in self.selectors if self.sim.has(name)]
        if not names:
            return [(p, ANY_TECHNOLOGY) for p in self._read("EF_PLMNsel", ForbiddenList.from_bytes).plmns]
        entries = [entry for name in names for entry in self._read(name, Selector.from_bytes).entries]
        return [(entry.plmn, _technologies(entry)) for entry in entries if not entry.plmn.is_empty]


def _technologies(entry: SelectorEntry) -> frozenset[Technology]:
    """WB-S1 and NB-S1 only narrow E-UTRAN down, and this ME has no EC-GSM-IoT (TS 31.102 4.2.5)."""
    names, modes = set(entry.technologies), {"WB-S1", "NB-S1"}
    if "E-UTRAN" not in names:
        names -= modes
    elif not names & modes:
        names |= modes
    if "EC-GSM-IOT" in names and "GSM-NO-EC" not in names:
        names.discard("GERAN")
    return frozenset(technology for name, technology in _TECHNOLOGIES.items() if name in names)


def _csgs(records: list[CsgList]) -> set[tuple[Plmn, int]]:
    return {(csg.plmn, csg.csg_id) for record in records for csg in record.entries}


def _context(record: bytes) -> SecurityContext | None:
    stored = EpsNsc.from_bytes(record)
    if not stored.is_valid:
        return None
    counts = stored.uplink_count, stored.downlink_count
    return SecurityContext(stored.ksi, stored.k_asme, *counts, stored.algorithms)
