"""Faults towards the card as a whole: PINs, its power, its presence, and whose it is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from usimemu.coding.apdu import Ins
from usimemu.coding.keys import PIN1, PIN2
from usimemu.me.equipment import Parts
from usimemu.me.faults.common import Fault, never_using
from usimemu.me.keypad import Keypad
from usimemu.me.memory import Memory
from usimemu.me.session import Session
from usimemu.me.sim import Sim
from usimemu.me.sleep import Sleep
from usimemu.nas.messages import Message


class _AnyOwner(Memory):
    def claim(self, supi: str) -> None:
        pass


class _FixedKeys(Keypad):
    def send(self, ins: Ins, p1: int, key: int, *codes: str) -> bool:
        return super().send(ins, p1, PIN2 if key & 0x80 else PIN1, *codes)


class _GlobalPin2(Keypad):
    def send(self, ins: Ins, p1: int, key: int, *codes: str) -> bool:
        return super().send(ins, p1, 0x02 if key & 0x80 else key, *codes)


class _Swapped(Keypad):
    def send(self, ins: Ins, p1: int, key: int, *codes: str) -> bool:
        return super().send(ins, p1, key, *codes[::-1])


class _ShortPin(Keypad):
    def enter(self, key: int, code: str) -> bool:
        return super().enter(key, code.rjust(8, "0") if len(code) < 8 else code[:4])


class _NoReplacement(Keypad):
    def replace(self, code: str) -> bool:
        return self.send(Ins.DISABLE_PIN, 0, self.application_pin, code)


class _AlwaysOff(Sleep):
    def rest_card(self, seconds: float, *, may_power_off: bool) -> None:
        if not self.sim.is_off:
            self.deactivate_card()


class _NeverOff(Sleep):
    def rest_card(self, seconds: float, *, may_power_off: bool) -> None:
        pass


class _Ungranted(Sleep):
    def granted(self, request: Message, accept: Message) -> None:
        super().granted(request, replace(accept, t3324=request.t3324, edrx=request.edrx))


class _Unchecked(Sim):
    def reactivate(self, before: Mapping[str, list[bytes]]) -> None:
        super().reactivate({})


class _AlwaysSuspending(Sim):
    @property
    def can_suspend(self) -> bool:
        return True


class _NoResume(Sim):
    def resume(self, token: bytes) -> None:
        self.reactivate({})


class _SlowPolling(Session):
    presence_period = 45


class _AlwaysPresent(Sim):
    def is_present(self) -> bool:
        super().is_present()
        return True


FAULTS = {
    "keep-other-subscriber": Fault("Keeps what it stored for another card", Parts(memory=_AnyOwner)),
    "fixed-key-references": Fault(
        "Takes the PINs for the keys 01 and 81 on any card", Parts(keypad=_FixedKeys)
    ),
    "pin2-as-on-sim": Fault("Takes PIN2 for the key 02, as on a SIM", Parts(keypad=_GlobalPin2)),
    "pins-swapped": Fault("Sends a new PIN before the old one or the PUK", Parts(keypad=_Swapped)),
    "pin-miscoded": Fault("Pads a PIN with zeros, and cuts a long one", Parts(keypad=_ShortPin)),
    "pin-not-replaced": Fault("Disables the PIN when it should replace it", Parts(keypad=_NoReplacement)),
    "card-always-off": Fault("Switches the card off in any PSM or eDRX", Parts(sleep=_AlwaysOff)),
    "card-never-off": Fault("Neither suspends the card nor switches it off", Parts(sleep=_NeverOff)),
    "sleep-ungranted": Fault("Uses PSM and eDRX though the network refused them", Parts(sleep=_Ungranted)),
    "card-not-rechecked": Fault("Reads no file when it switches the card on again", Parts(sim=_Unchecked)),
    "ignore-umpc": Fault("Never suspends the card", never_using("EF_UMPC")),
    "always-suspend": Fault("Suspends a card that does not offer it", Parts(sim=_AlwaysSuspending)),
    "no-resume": Fault("Starts a suspended card anew", Parts(sim=_NoResume)),
    "slow-polling": Fault("Checks for the card every 45 seconds of a call", Parts(session=_SlowPolling)),
    "ignore-wrong-status": Fault("Takes any answer to STATUS for its card's", Parts(sim=_AlwaysPresent)),
}
