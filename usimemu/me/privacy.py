"""The subscriber's permanent identity, and its concealment (TS 31.102 5.3.47, 5.3.48; TS 33.501 6.12.2)."""

from __future__ import annotations

import re

from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.bcd import unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.status import describe_status, is_done
from usimemu.coding.suci import Suci
from usimemu.coding.tlv import tlv_values
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.supi import SupiNai
from usimemu.files.promises import SUCI_BY_USIM, SUPI_IS_NAI
from usimemu.me.sim import Sim

_SUCI_CONTEXT = 0x01


class Privacy:
    """`imsi` is None where the SUPI is a NAI, and `home` where its realm names no PLMN."""

    def __init__(self, sim: Sim) -> None:
        self.sim = sim
        self.imsi: Imsi | None = None
        self.home: Plmn | None = None
        self.file = "EF_SUPI_NAI" if sim.offers(SUPI_IS_NAI) else "EF_IMSI"
        if sim.offers(SUPI_IS_NAI):
            nai = sim.decoded(self.file, SupiNai.from_bytes)
            self._type, self.supi = nai.supi_type, nai.nai
            if match := re.search(r"\.mnc([0-9]{3})\.mcc([0-9]{3})\.3gppnetwork\.org$", self.supi):
                self.home = Plmn(match[2], match[1][-(sim.decoded("EF_AD", mnc_length) or 3) :])
        else:
            self.imsi = sim.decoded(self.file, Imsi.from_bytes)
            if self.imsi.problem:
                raise CardError(f"the card's EF_IMSI cannot be used: {self.imsi.problem}")
            self._type, self.supi = 0, self.imsi.digits
            self.home = self.imsi.home(sim.decoded("EF_AD", mnc_length) or 2)

    @property
    def is_left_to_card(self) -> bool:
        return all(map(self.sim.offers, SUCI_BY_USIM))

    def conceal(self) -> Suci:
        """A fresh SUCI."""
        if self.is_left_to_card:
            return self._from_card()
        from usimemu.auth.suci import make_suci

        home: Plmn | str
        if self.imsi and self.home:
            home, user = self.home, self.supi[3 + len(self.home.mnc) :]
        else:
            user, _, home = self.supi.rpartition("@")
        try:
            return make_suci(home, user, self.routing(), self.protection(), self._type)
        except InputError as error:
            raise CardError(f"the card's EF_SUCI_Calc_Info cannot be used: {error}") from None

    def routing(self) -> str:
        """0 where the card has none (TS 23.003 2.2B)."""
        return unpack_digits(self.sim.read("EF_Routing_Indicator")[0][:2]).rstrip("F") or "0"

    def settings(self) -> SuciCalcInfo:
        return self.sim.decoded(
            "EF_SUCI_Calc_Info",
            lambda data: SuciCalcInfo.from_bytes(data if data[0] != 0xFF else b"\xa0\x00"),
        )

    def protection(self) -> tuple[int, int, bytes]:
        return self.settings().protection()

    def _from_card(self) -> Suci:
        self.sim.client.select_raw(self.sim.application)
        data, status = self.sim.client.send(Ins.GET_IDENTITY, 0, _SUCI_CONTEXT, cla=CLASS_UICC)
        if not is_done(status):
            raise CardError(
                f"the card refused GET IDENTITY: {describe_status(status)} ({status:04X})", status
            )
        try:
            return Suci.from_bytes(tlv_values(data).get(0xA1, b""))
        except InputError as error:
            raise CardError(f"the card's answer to GET IDENTITY is malformed: {error}") from None
