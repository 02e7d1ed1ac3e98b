"""The operator's part of a case, carried out on the reference ME: its keys, its card and its cells."""

from __future__ import annotations

from usimemu.conformance.steps.actions import Action, Power, Prefer, Select, SetCells, User
from usimemu.me.equipment import Equipment, Session


class Hands:
    def __init__(self, me: Equipment) -> None:
        self.me = me

    @property
    def session(self) -> Session:
        assert self.me.session is not None  # a script that works an ME that is off is refused
        return self.me.session

    def operate(self, action: Action) -> None:
        """An action that is the network's, or only an expectation, is passed over."""
        match action:
            case SetCells():
                self.me.air.levels = dict(action.levels)
                if self.me.session is not None:
                    self.session.settle()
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
            case Power.ON:
                self.me.switch_on()
            case Power.OFF:
                self.me.switch_off()
            case Power.CUT:
                self.me.cut_power()
