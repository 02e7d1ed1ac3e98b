"""Faults in 5GS: its files, the SUCI and authentication."""

from __future__ import annotations

from dataclasses import replace

from usimemu.coding.suci import Suci
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.me.equipment import Parts
from usimemu.me.faults.common import Fault, never_storing, never_using
from usimemu.me.fgmm import Fgmm
from usimemu.me.privacy import Privacy
from usimemu.me.sim import Agreed, Refused, Sim
from usimemu.me.subscriber import Subscriber
from usimemu.nas.cells import Access, Cell
from usimemu.nas.messages import Cause, Domain, Message
from usimemu.nas.settings import TIMERS


class _NoNgRan(Subscriber):
    def load(self) -> None:
        super().load()
        self.preferred = [
            (plmn, kinds - {Access.NG_RAN, Access.SAT_NG_RAN}) for plmn, kinds in self.preferred
        ]


class _InClear(Privacy):
    def settings(self) -> SuciCalcInfo:
        return SuciCalcInfo()


class _WorstScheme(Privacy):
    def settings(self) -> SuciCalcInfo:
        info = super().settings()
        return replace(info, schemes=info.schemes[::-1])


class _OnlyFirstScheme(Privacy):
    def settings(self) -> SuciCalcInfo:
        info = super().settings()
        return replace(info, schemes=info.schemes[:1])


class _NoRouting(Privacy):
    def routing(self) -> str:
        return "0"


class _Unconcealed(Privacy):
    def conceal(self) -> Suci:
        suci = super().conceal()
        return suci if suci.scheme else replace(suci, scheme=1)


class _ByItself(_InClear):
    @property
    def is_left_to_card(self) -> bool:
        return False


class _KeptSuci(Fgmm):
    def suci(self) -> Suci:
        kept = self.station.selector.memory.files.setdefault("SUCI", [super().suci().to_bytes()])
        return Suci.from_bytes(kept[0])


class _AlwaysFresh(Fgmm):
    def suci(self) -> Suci:
        return self.subscriber.privacy.conceal()


class _PlainRes(Fgmm):
    def res_star(self, answer: Agreed, name: bytes, rand: bytes) -> bytes:
        return answer.res.ljust(16, b"\x00")


class _CutRes(Fgmm):
    def ask_card(self, rand: bytes | None, autn: bytes | None) -> Agreed | Refused:
        answer = super().ask_card(rand, autn)
        return replace(answer, res=answer.res[1:]) if isinstance(answer, Agreed) else answer


class _NoAuts(Sim):
    def authenticate(self, rand: bytes, autn: bytes | None) -> Agreed | Refused:
        answer = super().authenticate(rand, autn)
        return Refused(Cause.MAC_FAILURE) if isinstance(answer, Refused) else answer


class _KcStored(Fgmm):
    def ask_card(self, rand: bytes | None, autn: bytes | None) -> Agreed | Refused:
        answer = super().ask_card(rand, autn)
        if isinstance(answer, Agreed):
            self.subscriber.set_key(Domain.PS, 0, answer)
        return answer


class _OldGuti(Fgmm):
    def store(self, request: Message, accept: Message, cell: Cell) -> None:
        old = self.subscriber.guti(self.domain)
        super().store(request, accept, cell)
        self.subscriber.locate(self.domain, cell.tai, old)


FAULTS = {
    "5g-location-not-stored": Fault("Never writes EF_5GS3GPPLOCI", never_storing("EF_5GS3GPPLOCI")),
    "5g-context-not-stored": Fault("Never writes EF_5GS3GPPNSC", never_storing("EF_5GS3GPPNSC")),
    "5g-keys-not-stored": Fault("Never writes EF_5GAUTHKEYS", never_storing("EF_5GAUTHKEYS")),
    "ignore-5g-location": Fault("Keeps the 5G-GUTI itself, not on the card", never_using("EF_5GS3GPPLOCI")),
    "keep-5g-guti": Fault("Takes no new 5G-GUTI while it has one", Parts(fgmm=_OldGuti)),
    "ignore-ng-ran": Fault("Ignores NG-RAN in the selectors", Parts(subscriber=_NoNgRan)),
    "ignore-search-multiplier": Fault("Ignores EF_MCHPPLMN", never_using("EF_MCHPPLMN")),
    "suci-in-clear": Fault(
        "Takes the null scheme without reading EF_SUCI_Calc_Info", Parts(privacy=_InClear)
    ),
    "suci-worst-scheme": Fault("Takes the last protection scheme of the list", Parts(privacy=_WorstScheme)),
    "suci-no-fallback": Fault("Tries only the first protection scheme", Parts(privacy=_OnlyFirstScheme)),
    "suci-mislabelled": Fault("Says profile A where it used the null scheme", Parts(privacy=_Unconcealed)),
    "ignore-routing-indicator": Fault("Sends the routing indicator 0", Parts(privacy=_NoRouting)),
    "no-get-identity": Fault("Makes the SUCI itself when the card is to", Parts(privacy=_ByItself)),
    "suci-never-fresh": Fault("Sends its first SUCI for ever", Parts(fgmm=_KeptSuci)),
    "long-t3519": Fault("Keeps a SUCI for 10 minutes, not 1", Parts(timers=TIMERS | {"T3519": 600})),
    "suci-never-reused": Fault("Makes a new SUCI while T3519 should run", Parts(fgmm=_AlwaysFresh)),
    "res-for-res-star": Fault("Answers 5G AKA with RES, not RES*", Parts(fgmm=_PlainRes)),
    "cut-res": Fault("Loses the first byte of the card's RES in 5GS", Parts(fgmm=_CutRes)),
    "no-auts": Fault("Reports a MAC failure when the card gives an AUTS", Parts(sim=_NoAuts)),
    "5g-kc-stored": Fault("Stores the keys of a 5G authentication as PS keys", Parts(fgmm=_KcStored)),
}
