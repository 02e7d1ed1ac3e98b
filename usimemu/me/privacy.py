"""The subscriber's permanent identity, and its concealment (TS 31.102 5.3.47, 5.3.48; TS 33.501 6.12.2)."""

from __future__ import annotations

import re

from usimemu.coding.apdu import CLASS_UICC, Ins
from usimemu.coding.bcd import pack_digits, unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.status import describe_status, is_done
from usimemu.coding.suci import Suci
from usimemu.coding.tlv import tlv_values
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.supi import GCI, GLI, SupiNai
from usimemu.files.promises import SUCI_BY_USIM, SUPI_IS_NAI
from usimemu.me.sim import Sim

_SUCI_CONTEXT = 0x01
_NULL_SCHEME = 0, 0, b""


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
        from usimemu.auth.suci import conceal

        home: Plmn | str
        if self.imsi and self.home:
            home, secret = self.home, pack_digits(self.supi[3 + len(self.home.mnc) :])
        else:
            user, _, home = self.supi.rpartition("@")
            secret = user.encode()
        routing, (scheme, key_id, key) = self.routing(), self.protection()
        try:
            return Suci(home, routing, scheme, key_id, conceal(scheme, key, secret), self._type)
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
        """The best scheme that the ME has, with its key. Without that key it is the null scheme.

        So it is for the identifiers of a line or a cable (TS 23.003 28.15.5, 28.16.5).
        """
        info = self.settings()
        scheme, index = next((entry for entry in info.schemes if entry[0] <= 2), (0, 0))
        key = info.key_at(index)
        return (scheme, *key) if scheme and key and self._type not in (GLI, GCI) else _NULL_SCHEME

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
