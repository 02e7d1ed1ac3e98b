"""Making a card misbehave by rule. The caller supplies the clock, so it may be a virtual one."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from usimemu.card.fault_rules import HALF, FaultRule
from usimemu.card.memory import Node
from usimemu.card.selection import target_of_select
from usimemu.card.session import RefusalError
from usimemu.coding.apdu import CLASS_GSM, Command, Ins
from usimemu.coding.status import Status, is_done
from usimemu.errors import InputError
from usimemu.files.history import Event
from usimemu.files.lookup import full_name

if TYPE_CHECKING:
    from usimemu.card.uicc import Card

_BINARY = (Ins.READ_BINARY, Ins.UPDATE_BINARY, Ins.INCREASE)
_RECORDS = (Ins.READ_RECORD, Ins.UPDATE_RECORD, Ins.SEARCH_RECORD)
_ON_CURRENT_FILE = (Ins.ACTIVATE_FILE, Ins.DEACTIVATE_FILE, Ins.RETRIEVE_DATA, Ins.SET_DATA, Ins.GET_RESPONSE)


class Injector:
    """Of the rules that are due for a command, the first acts. No answer is a response of no bytes."""

    def __init__(self, card: Card, now: Callable[[], float], pause: Callable[[float], object]) -> None:
        self.watchers: list[Callable[[str], None]] = []  # each hears of an injection in words
        self.acted: FaultRule | None = None  # on the latest command
        self._card, self._now, self._pause = card, now, pause
        self._rules: list[FaultRule] = []
        self._matches: list[int] = []
        self._reset_at = self._back_at = now()

    def add(self, rule: FaultRule) -> None:
        if rule.file and not any(path in self._card.data.files for path in rule.file):
            raise InputError(f"the rule '{rule.text}' names {full_name(rule.file[0])}, which the card lacks")
        self._rules.append(rule)
        self._matches.append(0)

    @property
    def absence(self) -> float:
        """The seconds until a card that was removed is back."""
        return max(0.0, self._back_at - self._now())

    def note_reset(self) -> None:
        self._reset_at = self._now()

    def transmit(self, raw: bytes) -> bytes:
        self.acted = None
        if self.absence:
            return b""
        try:
            command = Command.from_bytes(raw)
        except InputError:
            return self._card.answer(raw)
        node = self._target(command)
        rule = self.acted = next(iter(self._due(command, node)), None)
        if rule is None:
            return self._card.answer(raw)
        response, outcome = self._act(rule, command)
        name = next((ins.name.replace("_", " ") for ins in Ins if ins == command.ins), f"{command.ins:02X}")
        late = f", {rule.delay:g} s late" if rule.delay else ""
        text = f"{name}{f' on {full_name(node.path)}' if node else ''}: {outcome}{late}"
        self._card.memory.store.save_injection(text)
        for watcher in self.watchers:
            watcher(text)
        if rule.delay:
            self._pause(rule.delay)
        if rule.remove is not None:
            self._card.reset(Event.POWER_OFF)
            self._back_at = self._now() + rule.remove
        return b"" if rule.is_silent else response

    def _due(self, command: Command, node: Node | None) -> list[FaultRule]:
        holder, due = self._card.data.holder, []
        for number, rule in enumerate(self._rules):
            if (
                (not rule.command or command.ins in rule.command)
                and (not rule.file or (node and node.holder in map(holder, rule.file)))
                and self._now() - self._reset_at >= rule.after
            ):
                self._matches[number] += 1
                if self._matches[number] in rule.occurrence:
                    due.append(rule)
        return due

    def _act(self, rule: FaultRule, command: Command) -> tuple[bytes, str]:
        """The response, and what was done in words. Only a late or a torn command is carried out."""
        card, words, status = self._card, [], rule.status
        if rule.wrong_directory:
            return self._from_elsewhere(command), "answered for another directory"
        if rule.tear is not None:
            size = len(command.data)
            card.memory.tear = arrived = size // 2 if rule.tear == HALF else min(rule.tear, size)
            try:
                response = card.answer(command.to_bytes())
            finally:
                card.memory.tear = None
            if not is_done(int.from_bytes(response[-2:], "big")):
                return response, "refused by the card, so not torn"
            words.append(f"torn after {arrived} of {size} bytes")
            problem = Status.GSM_MEMORY_PROBLEM if command.cla == CLASS_GSM else Status.MEMORY_PROBLEM
            status = problem if status is None else status
        if rule.is_silent:
            words.append("no answer" if rule.remove is None else f"card removed for {rule.remove:g} s")
            return b"", ", ".join(words)
        if status is None:
            return card.answer(command.to_bytes()), "answered"
        return status.to_bytes(2, "big"), ", ".join([*words, f"answered {status:04X}"])

    def _from_elsewhere(self, command: Command) -> bytes:
        """STATUS as from another directory, by which a terminal must notice a change of card."""
        try:
            _, channel = self._card.route(command)
        except RefusalError:
            return self._card.answer(command.to_bytes())
        memory, here = self._card.memory, (channel.directory, channel.application)
        others = (node for node in memory.nodes.values() if node.is_directory and node not in here)
        channel.directory = channel.application = next(others, memory.mf)
        try:
            return self._card.answer(command.to_bytes())
        finally:
            channel.directory, channel.application = here

    def _target(self, command: Command) -> Node | None:
        """The file that a command is about; for a PIN or a challenge, none."""
        try:
            _, channel = self._card.route(command)
        except RefusalError:
            return None
        if command.ins == Ins.SELECT or (command.ins in _ON_CURRENT_FILE[:2] and command.data):
            return target_of_select(self._card.session, channel, command)
        if command.ins in _BINARY and command.p1 & 0x80:
            return channel.by_sfi(command.p1 & 0x1F)
        if command.ins in _RECORDS and command.p2 >> 3 and command.cla != CLASS_GSM:
            return channel.by_sfi(command.p2 >> 3)
        return channel.file if command.ins in (*_BINARY, *_RECORDS, *_ON_CURRENT_FILE) else None
