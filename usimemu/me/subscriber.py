"""The card's contents as the ME holds them while it is on, and the changes that the standards ask for."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, ClassVar

from usimemu.coding.identities import DELETED_AREA_CODES, NO_GUTI, Guti, Lai, Plmn, Rai, Tai
from usimemu.coding.identities_5g import DELETED_TAC_5G, NO_GUTI_5G, Guti5g
from usimemu.errors import CardError
from usimemu.files.codecs.csg import Csg, CsgList
from usimemu.files.codecs.keys import NO_KEY, Kc, Keys
from usimemu.files.codecs.location import EpsLoci, EpsUpdateStatus, Loci, PsLoci, UpdateStatus
from usimemu.files.codecs.plmn_lists import ForbiddenList, Selector, SelectorEntry
from usimemu.me.causes import Status
from usimemu.me.privacy import Privacy
from usimemu.me.sim import Agreed, Sim
from usimemu.me.stored import CONTEXT_FILES, Loci5g, auth_keys, context_in, context_record
from usimemu.nas.cells import ANY_TECHNOLOGY, Technology
from usimemu.nas.messages import Domain

Preference = tuple[Plmn, frozenset[Technology]]

LOCATION_FILES = {
    Domain.CS: "EF_LOCI",
    Domain.PS: "EF_PSLOCI",
    Domain.EPS: "EF_EPSLOCI",
    Domain.FGS: "EF_5GS3GPPLOCI",
}
_EXTENDED_5G_KEYS = 133  # the service
_DELETED = DELETED_AREA_CODES[0]  # the PLMN of a deleted area stays (TS 24.008 10.5.1.3)
_NO_TMSI, _NO_SIGNATURE = b"\xff" * 4, b"\xff" * 3
_NO_KEYS, _NO_KC = Keys(NO_KEY, b"\xff" * 16, b"\xff" * 16), Kc(b"\xff" * 8, NO_KEY)
_KEY_FILES = {Domain.CS: ("EF_Keys", "EF_Kc"), Domain.PS: ("EF_KeysPS", "EF_KcGPRS")}
_TECHNOLOGIES: dict[str, Technology] = {technology.value.upper(): technology for technology in ANY_TECHNOLOGY}
_USER_SELECTOR, _OPERATOR_SELECTOR = "EF_PLMNwAcT", "EF_OPLMNwAcT"
_SEARCH_STEP, _LONGEST_SEARCH, _DEFAULT_SEARCH = 360, 80, 3600  # TS 23.122 4.4.3.3.1: steps of 6 minutes


class Subscriber:
    """Changes reach the card at the next `save`."""

    selectors: ClassVar[tuple[str, ...]] = (_USER_SELECTOR, _OPERATOR_SELECTOR)  # best first

    def __init__(self, sim: Sim, domains: Set[Domain], privacy: type[Privacy]) -> None:
        self.sim = sim
        self.domains = domains
        self.privacy = privacy(sim)
        self.imsi, self.supi = self.privacy.imsi, self.privacy.supi
        sim.memory.claim(self.supi)
        self.invalid: set[Domain] = set()
        if not sim.is_usim:
            self.invalid = {Domain.EPS, Domain.FGS}  # TS 33.401 6.1.1
        elif self.imsi is None:
            self.invalid = set(Domain) - {Domain.FGS}
        self._steered: tuple[SelectorEntry, ...] = ()
        self.load()
        self.contexts = {
            domain: sim.decoded(name, partial(context_in, domain))
            for domain, name in CONTEXT_FILES.items()
            if domain in domains
        }
        if Domain.FGS in domains:
            sim.read("EF_5GAUTHKEYS")

    def load(self) -> None:
        """Take the values from the card, in the order of TS 31.102 5.1.1.2."""
        sim, read, home = self.sim, self.sim.decoded, self.privacy.home
        sim.read("EF_ACC")
        steps = read("EF_HPPLMN", _first_byte)
        self.search_period = steps * _SEARCH_STEP if steps <= _LONGEST_SEARCH else _DEFAULT_SEARCH
        self.satellite_factor = read("EF_MCHPPLMN", _first_byte) or 1 if sim.has("EF_MCHPPLMN") else 1
        self.homes = read("EF_EHPLMN", ForbiddenList.from_bytes).plmns or ((home,) if home else ())
        sim.read("EF_HPLMNwAcT")
        self.preferred = self._read_selectors()
        self.loci = read("EF_LOCI", Loci.from_bytes)
        self.psloci = read("EF_PSLOCI", PsLoci.from_bytes)
        self.tracked: dict[Domain, EpsLoci | Loci5g] = {Domain.EPS: read("EF_EPSLOCI", EpsLoci.from_bytes)}
        if Domain.FGS in self.domains:
            self.tracked[Domain.FGS] = read("EF_5GS3GPPLOCI", Loci5g.from_bytes)
        self.keys = {d: read(names[0], Keys.from_bytes) for d, names in _KEY_FILES.items()}
        self.kcs = {d: read(names[1], Kc.from_bytes) for d, names in _KEY_FILES.items()}
        self.forbidden = read("EF_FPLMN", ForbiddenList.from_bytes)
        sim.read("EF_START-HFN")
        sim.read("EF_THRESHOLD")
        self.csg_lists = [CsgList.from_bytes(record) for record in sim.read("EF_ACSGL")]
        self.operator_csgs = _csgs([CsgList.from_bytes(record) for record in sim.read("EF_OCSGL")])
        self._saved, self._saved_csgs = self._values(), list(self.csg_lists)

    def save(self, in_use: Set[Domain]) -> None:
        """The security context of a domain in `in_use` is marked invalid on the card."""
        values = self._values()
        for name, value in values.items():
            if value is not self._saved[name]:
                self.sim.store(name, [value.to_bytes()])
        self._saved = values
        if self.csg_lists != self._saved_csgs:
            self.sim.store("EF_ACSGL", [record.to_bytes() for record in self.csg_lists])
            self._saved_csgs = list(self.csg_lists)
        for domain, context in self.contexts.items():
            name, kept = CONTEXT_FILES[domain], None if domain in in_use else context
            self.sim.store(name, [context_record(domain, kept, self.sim.read(name)[0])])

    def _values(self) -> dict[str, Loci | PsLoci | EpsLoci | Loci5g | ForbiddenList | Keys | Kc]:
        return {
            "EF_LOCI": self.loci,
            "EF_PSLOCI": self.psloci,
            **{LOCATION_FILES[domain]: loci for domain, loci in self.tracked.items()},
            "EF_FPLMN": self.forbidden,
            **{names[0]: self.keys[domain] for domain, names in _KEY_FILES.items()},
            **{names[1]: self.kcs[domain] for domain, names in _KEY_FILES.items()},
        }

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

    def guti(self, domain: Domain) -> Guti | Guti5g | None:
        guti = self.tracked[domain].guti
        return None if guti.is_deleted else guti

    @property
    def lai(self) -> Lai | None:
        return None if self.loci.lai.is_deleted else self.loci.lai

    def tai(self, domain: Domain) -> Tai | None:
        tai = self.tracked[domain].tai
        return None if tai.is_deleted else tai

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

    def locate(self, domain: Domain, tai: Tai, guti: Guti | Guti5g | None) -> None:
        if guti or tai != self.tracked[domain].tai:
            self._track(domain, guti=guti or self.tracked[domain].guti, plmn=tai.plmn, tac=tai.tac)

    def delete_identity(self, domain: Domain) -> None:
        if domain is Domain.CS:
            self.loci = replace(self.loci, tmsi=_NO_TMSI, lac=_DELETED)
        elif domain is Domain.PS:
            self.psloci = replace(self.psloci, p_tmsi=_NO_TMSI, signature=_NO_SIGNATURE, lac=_DELETED)
        elif domain is Domain.EPS:
            self._track(domain, guti=NO_GUTI, tac=_DELETED)
        else:
            self._track(domain, guti=NO_GUTI_5G, tac=DELETED_TAC_5G)

    def set_status(self, domain: Domain, status: Status, *, plmn_forbidden: bool = False) -> None:
        """For CS and PS, the card says whether the PLMN or only the area is not allowed."""
        if domain in self.tracked:
            self._track(domain, status=EpsUpdateStatus[status.name])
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
        if domain in CONTEXT_FILES:
            context = self.contexts[domain]
            return context.ksi if context else NO_KEY
        keys, kc = self.keys[domain], self.kcs[domain]
        return keys.ksi if keys.is_valid else kc.sequence if kc.is_valid else NO_KEY

    def set_key(self, domain: Domain, ksi: int, agreed: Agreed) -> None:
        self.keys[domain] = Keys(ksi, agreed.ck, agreed.ik) if agreed.ck else _NO_KEYS
        self.kcs[domain] = Kc(agreed.kc, ksi) if agreed.kc else _NO_KC

    def store_auth_keys(self, kausf: bytes, kseaf: bytes) -> None:
        size = len(self.sim.read("EF_5GAUTHKEYS")[0])
        data = auth_keys(kausf, kseaf, extended=self.sim.offers(_EXTENDED_5G_KEYS))
        self.sim.store("EF_5GAUTHKEYS", [data.ljust(size, b"\xff")])

    def delete_key(self, domain: Domain) -> None:
        if domain in CONTEXT_FILES:
            self.contexts[domain] = None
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
        entries = list(self.sim.decoded(_USER_SELECTOR, Selector.from_bytes).entries)
        if place > len(entries):
            raise CardError(f"the card's {_USER_SELECTOR} has {len(entries)} entries, so no entry {place}")
        entries[place - 1] = entry
        self.sim.store(_USER_SELECTOR, [Selector(tuple(entries)).to_bytes()])
        self.preferred = self._read_selectors()

    def steer(self, entries: tuple[SelectorEntry, ...]) -> None:
        """They replace the best of the operator's list, in the ME alone, and are no longer forbidden."""
        self._steered = entries
        self.preferred = self._read_selectors()
        for entry in entries:
            self.allow_plmn(entry.plmn)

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

    def _location(self, domain: Domain) -> Loci | PsLoci | EpsLoci | Loci5g:
        return self.tracked.get(domain) or (self.loci if domain is Domain.CS else self.psloci)

    def _track(self, domain: Domain, **changes: Any) -> None:
        self.tracked[domain] = replace(self.tracked[domain], **changes)

    def _read_selectors(self) -> list[Preference]:
        """EF_PLMNsel counts only on a card with neither selector with technologies (TS 23.122 4.4.3.1.1)."""
        names = [name for name in self.selectors if self.sim.has(name)]
        if not names and not self._steered:
            return [
                (p, ANY_TECHNOLOGY) for p in self.sim.decoded("EF_PLMNsel", ForbiddenList.from_bytes).plmns
            ]
        lists = {name: self.sim.decoded(name, Selector.from_bytes).entries for name in names}
        lists[_OPERATOR_SELECTOR] = self._steered + lists.get(_OPERATOR_SELECTOR, ())[len(self._steered) :]
        entries = chain.from_iterable(lists.values())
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


def _first_byte(data: bytes) -> int:
    return int.from_bytes(data[:1], "big")
