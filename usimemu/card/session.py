"""What a card remembers from a reset to the next, and the checks that all commands share."""

from __future__ import annotations

from typing import NamedTuple

from usimemu.card.fixed_dialling import restrict_dialling
from usimemu.card.key_store import KeyStore
from usimemu.card.memory import Memory, Node
from usimemu.card.proactive import ProactiveQueue, Terminal
from usimemu.card.store import Writer
from usimemu.coding.access import AccessRule, Operation
from usimemu.coding.apdu import Command
from usimemu.coding.fcp import Structure
from usimemu.coding.keys import UNIVERSAL_PIN, application_pin, is_adm, is_local_pin
from usimemu.coding.status import Status


class RefusalError(Exception):
    """Ends a command with a status word. Raise it before changing anything.

    `gsm` is the word for class A0, where the usual counterpart of `status` would be wrong.
    """

    def __init__(self, status: int, gsm: int | None = None) -> None:
        self.status = status
        self.gsm = gsm


class Warned(NamedTuple):
    """A result that comes with a warning. With `at_once`, that precedes the GET RESPONSE."""

    data: bytes
    status: int
    at_once: bool = False


class Transfer(NamedTuple):
    """A BER-TLV object on its way in blocks (TS 102 221 11.3.0)."""

    incoming: bool
    data: bytes  # all of an outgoing object, or what has arrived of an incoming one
    block: int  # where the latest block starts


class Channel:
    """A logical channel: each has a selection of its own (TS 102 221 8.7)."""

    __slots__ = ("application", "directory", "file", "record", "transfer")

    def __init__(self, directory: Node, application: Node | None = None) -> None:
        self.directory = directory
        self.application = application
        self.file: Node | None = None
        self.record = 0  # the record pointer; 0 while it is undefined
        self.transfer: Transfer | None = None

    def by_sfi(self, sfi: int) -> Node | None:
        for child in self.directory.children.values():
            if child.header.sfi == sfi:
                return child
        return None

    def select(self, node: Node) -> None:
        if node.is_directory:
            self.directory, self.file = node, None
        else:
            self.directory, self.file = node.parent, node
        self.record = 0
        self.transfer = None


class Suspended(NamedTuple):
    """What SUSPEND UICC keeps while the power is off (TS 102 221 11.1.22)."""

    token: bytes
    channels: dict[int, Channel]
    verified: set[tuple[int, bytes]]
    terminal: Terminal | None


class Session:
    def __init__(self, memory: Memory, keys: KeyStore, owner: bool) -> None:
        self.memory = memory
        self.keys = keys
        self.owner = owner
        self.writer = Writer.OWNER if owner else Writer.TERMINAL
        self.proactive = ProactiveQueue()
        self.last_application: Node | None = None  # outlasts a reset (8.5.1.2), as does the next
        self.suspended: Suspended | None = None
        data = memory.data
        # sysmocom's cards and those like them announce PIN2 in the MF, which makes it the whole card's.
        self._has_local_pins = not (data.model or data.files[memory.mf.path].recorded)
        self.reset()

    def reset(self) -> None:
        self.channels = {0: Channel(self.memory.mf)}
        self.highest_channel = 3
        self.verified: set[tuple[int, bytes]] = set()  # each key, with the AID to which a local PIN belongs
        self.update_granted()
        self.proactive.reset()
        if self.memory.data.gsm and not self.owner:
            restrict_dialling(self.memory)

    def set_verified(self, channel: Channel, reference: int, verified: bool) -> None:
        """A local PIN opens only the application in which it is given, or only what lies outside (9.4.3)."""
        directory, aid = channel.directory, b""
        if is_local_pin(reference):
            aid = (
                (channel.application or directory).path.aid
                if directory is self.memory.mf
                else directory.path.aid
            )
        if verified:
            self.verified.add((reference, aid))
        else:
            self.verified = {entry for entry in self.verified if entry[0] != reference}
        self.update_granted()

    def update_granted(self) -> None:
        self._granted: dict[bytes, set[int]] = {}
        self._allowed: dict[tuple[Node, Operation], AccessRule] = {}  # each with the rule that allows it
        pins = self.memory.data.pins
        key = application_pin(pins)
        self.pin_is_met = self.owner or key not in pins or key in self.granted(b"")  # the application's

    def granted(self, aid: bytes) -> set[int]:
        """The keys that count as given, for the files of an application or, without `aid`, the others."""
        if aid not in self._granted:
            pins = self.memory.data.pins
            keys = {
                key
                for key, place in self.verified
                if place == aid or not (self._has_local_pins and is_local_pin(key))
            }
            keys |= {key for key, pin in pins.items() if not (pin.enabled or pin.replaced or is_adm(key))}
            if UNIVERSAL_PIN in keys:
                keys |= {key for key, pin in pins.items() if pin.replaced}
            self._granted[aid] = keys
        return self._granted[aid]

    def require(self, node: Node, operation: Operation) -> None:
        rule = self.memory.rule(node)
        if not self.owner and not rule.condition(operation).met_by(self.granted(node.path.aid)):
            raise RefusalError(Status.ACCESS_DENIED)
        self._allowed[node, operation] = rule

    def open_file(self, channel: Channel, sfi: int, operation: Operation, *structures: Structure) -> Node:
        """The EF with the short identifier `sfi`, or with 0 the current one, if `operation` is allowed.

        The caller selects it once the command can no longer fail.
        """
        node = channel.by_sfi(sfi) if sfi else channel.file
        if node is None:
            raise RefusalError(Status.FILE_NOT_FOUND if sfi else Status.NO_FILE_SELECTED)
        header = node.header
        if header.structure not in structures:
            raise RefusalError(Status.WRONG_FILE_STRUCTURE)
        if node.rule is None or self._allowed.get((node, operation)) is not node.rule:
            self.require(node, operation)
        if not (header.active or header.usable_when_deactivated or self.owner):
            raise RefusalError(Status.DATA_INVALIDATED)
        return node


def wrong_length(available: int) -> RefusalError:
    """The answer that tells a T=0 terminal which P3 to send (TS 102 221 7.3.1.1.5)."""
    return RefusalError(Status.WRONG_LE | available & 0xFF, Status.WRONG_LENGTH | available & 0xFF)


def require_length(command: Command, size: int) -> None:
    """Under T=0 the terminal must ask for exactly the `size` bytes that the card will send.

    An extended length cannot have come over T=0, and only has to be large enough.
    """
    le = command.le
    if le != size & 0xFF and not (command.extended and (not le or le >= size)):
        raise wrong_length(size)


def require_parameters(command: Command, p2: int = 0) -> None:
    if command.p1 or command.p2 != p2:
        raise RefusalError(Status.INCORRECT_P1_P2)
