"""The operator's part of a case, carried out on the reference ME: its keys, its card and its cells."""

from __future__ import annotations

from usimemu.coding.identities import Imsi
from usimemu.coding.keys import UNIVERSAL_PIN
from usimemu.conformance.prepare import insert_card
from usimemu.conformance.steps.actions import (
    Action,
    Inject,
    Insert,
    Pin,
    PinKey,
    PinUse,
    Power,
    Prefer,
    Select,
    SetCells,
    User,
)
from usimemu.conformance.steps.script import Script
from usimemu.errors import CardError, InputError
from usimemu.files.codecs.supi import SupiNai
from usimemu.files.history import Event as FileEvent
from usimemu.files.lookup import path_of
from usimemu.me.equipment import Equipment
from usimemu.me.session import Session
from usimemu.terminal.link import Link
from usimemu.terminal.virtual import VirtualLink
from usimemu.trace.timeline import CardOff, Event

_ONLY_VIRTUAL = {
    Pin: "it sends PINs and PUKs as the case has them, wrong ones too, which could lock a physical card",
    Insert: "it swaps the card",
    Inject: "it makes the card misbehave",
}


def require_virtual_card(script: Script) -> None:
    """Refuses a case that cannot be played on a physical card."""
    kinds: set[type] = {type(action) for _, actions in script.steps for action in actions}
    for kind, reason in _ONLY_VIRTUAL.items():
        if kind in kinds or (kind is Inject and script.case.injections):
            raise InputError(f"{script.case.id} runs on a virtual card only: {reason}")


class Hands:
    """`link` is the card itself, not the way by which the ME reaches it."""

    def __init__(self, me: Equipment, script: Script, link: Link) -> None:
        self.me = me
        self._case = script.case
        self._link = link
        if not isinstance(link, VirtualLink):
            require_virtual_card(script)
        me.waits_for_pin = any(isinstance(action, Pin) for _, actions in script.steps for action in actions)
        me.air.timeline.listeners.append(self._take_power)

    @property
    def session(self) -> Session:
        if self.me.session is None:  # a script that works an ME that is off is refused
            raise CardError("the ME still waits for the card's PIN")
        return self.me.session

    def supi(self) -> str:
        """As the network knows it: from the card, not from the ME."""
        data = self._link.card.data if isinstance(self._link, VirtualLink) else self._case.card
        if imsi := data.read(path_of("ADF_USIM/EF_IMSI")):
            return Imsi.from_bytes(imsi.data).digits
        nai = data.read(path_of("EF_SUPI_NAI"))
        return SupiNai.from_bytes(nai.data).nai if nai else ""

    def operate(self, action: Action) -> None:
        """An action that is the network's, or only an expectation, is passed over."""
        match action:
            case SetCells():
                self.me.air.levels = dict(action.levels)
                if self.me.session is not None:
                    self.session.settle()
            case Select() | Prefer() | User():
                self.session.station.sleep.wake()
                self._use(action)
            case Pin():
                self._type(action)
            case Insert():
                assert isinstance(self._link, VirtualLink)
                insert_card(self._link, self._case, action.card)
            case Power.ON:
                self.me.switch_on()
            case Power.OFF:
                self.me.switch_off()
            case Power.CUT:
                self.me.cut_power()

    def _use(self, action: Select | Prefer | User) -> None:
        match action:
            case Select(plmn=plmn, csg=csg) if plmn is not None and csg is not None:
                self.session.select_csg(plmn, csg)
            case Select(manual=True):
                self.session.select_manually(action.plmn)
            case Select():
                self.session.select_automatically()
            case Prefer():
                self.session.subscriber.prefer(action.place, action.entry)
            case User.ATTACH:
                self.session.attach()
            case User.DETACH:
                self.session.detach()
            case User.CALL:
                self.session.call()
            case User.CONNECT:
                self.session.connect()

    def _type(self, pin: Pin) -> None:
        keypad = self.me.keypad
        assert keypad is not None
        guard = keypad.pin
        key = {PinKey.PIN: guard, PinKey.PIN2: keypad.pin2, PinKey.UNIVERSAL: UNIVERSAL_PIN}[pin.key]
        match pin.do:
            case PinUse.ENTER:
                accepted = keypad.enter(key, pin.code)
            case PinUse.CHANGE:
                accepted = keypad.change(key, pin.code, pin.new or "")
            case PinUse.UNBLOCK:
                accepted = keypad.unblock(key, pin.code, pin.new or "")
            case PinUse.REPLACE:
                accepted = keypad.replace(pin.code)
            case PinUse.RESTORE:
                accepted = keypad.restore(pin.code)
        if accepted and key == guard and pin.do in (PinUse.ENTER, PinUse.UNBLOCK):
            self.me.unlocked()

    def _take_power(self, event: Event) -> None:
        """No link to a physical card can; there, the reset that follows stands for it."""
        if isinstance(event, CardOff) and isinstance(self._link, VirtualLink):
            self._link.card.reset(FileEvent.POWER_OFF)
