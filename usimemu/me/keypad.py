"""What the user does with PINs, as commands to the card (TS 102 221 9.5 and 11.1.9 to 11.1.13).

Each is sent as typed, right or wrong, so this is for virtual cards only.
"""

from __future__ import annotations

from usimemu.coding.apdu import Ins
from usimemu.coding.keys import PIN2, UNIVERSAL_PIN, application_pin, is_local_pin, key_name, parse_pin
from usimemu.coding.path import MF
from usimemu.coding.status import describe_status, is_done
from usimemu.me.uicc import Uicc

_REPLACED_BY_UNIVERSAL = 0x80 | UNIVERSAL_PIN  # P1 of DISABLE PIN


class Keypad:
    """The key references are the card's to choose, so they are taken from the application's header."""

    def __init__(self, uicc: Uicc) -> None:
        self.uicc = uicc

    @property
    def application_pin(self) -> int:
        return application_pin(self._keys())

    @property
    def pin(self) -> int:
        """The key that guards the application now."""
        replaced = self.uicc.client.select(self.uicc.application).uses_universal_pin
        return UNIVERSAL_PIN if replaced else self.application_pin

    @property
    def pin2(self) -> int:
        return next(filter(is_local_pin, self._keys()), PIN2)

    @property
    def is_needed(self) -> bool:
        return self._keys().get(self.pin, False)

    def enter(self, key: int, code: str) -> bool:
        return self.send(Ins.VERIFY_PIN, 0, key, code)

    def change(self, key: int, old: str, new: str) -> bool:
        return self.send(Ins.CHANGE_PIN, 0, key, old, new)

    def unblock(self, key: int, puk: str, new: str) -> bool:
        return self.send(Ins.UNBLOCK_PIN, 0, key, puk, new)

    def replace(self, code: str) -> bool:
        return self.send(Ins.DISABLE_PIN, _REPLACED_BY_UNIVERSAL, self.application_pin, code)

    def restore(self, code: str) -> bool:
        return self.send(Ins.ENABLE_PIN, 0, self.application_pin, code)

    def send(self, ins: Ins, p1: int, key: int, *codes: str) -> bool:
        number = key
        if not self.uicc.is_usim:  # a SIM has numbers of its own (TS 51.011 9.2.9, 9.2.13)
            number = 2 if key == PIN2 else 0 if ins is Ins.UNBLOCK_PIN else 1
        status = self.uicc.client.send(ins, p1, number, b"".join(map(parse_pin, codes))).status
        if ins in (Ins.DISABLE_PIN, Ins.ENABLE_PIN):
            self.uicc.client.select_raw(MF)  # so that the application's header is read anew
        shown = "OK" if is_done(status) else describe_status(status)
        self.uicc.timeline.note(f"shows for {key_name(key)}: {shown}")
        return is_done(status)

    def _keys(self) -> dict[int, bool]:
        return dict(self.uicc.client.select(self.uicc.application).keys)
