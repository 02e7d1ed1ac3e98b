"""The card's lasting memory as a tree of files. Every change goes to the store first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from usimemu.card.model import CardData, FileChanges
from usimemu.card.store import Store, Write, Writer
from usimemu.coding import gsm_header
from usimemu.coding.access import AccessRule
from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.keys import Pin, is_adm
from usimemu.coding.path import MF, FilePath
from usimemu.errors import InputError
from usimemu.files.rules import standard_rule

_BER_TLV = Structure.BER_TLV


class Node:
    """A file in the tree. It keeps what is costly to work out, until `Memory` forgets it."""

    __slots__ = ("children", "fcp", "header", "holder", "parent", "path", "rule")

    def __init__(self, path: FilePath, header: FileHeader, holder: FilePath) -> None:
        self.path = path
        self.header = header
        self.holder = holder
        self.parent = self
        self.children: dict[int, Node] = {}
        self.rule: AccessRule | None = None
        self.fcp: bytes | None = None

    @property
    def is_directory(self) -> bool:
        return self.header.structure is Structure.DIRECTORY

    def upwards(self) -> Iterator[Node]:
        """This node and the directories above it, up to its application or the MF."""
        node = self
        while node.path.ids:
            yield node
            node = node.parent
        yield node


class Memory:
    def __init__(self, data: CardData, store: Store, *, owner: bool = False) -> None:
        self.data = data
        self.contents = data.contents
        self.store = store
        self.journal = (
            Store() if owner else store
        )  # a verdict would take an owner's commands for a terminal's
        self.nodes: dict[FilePath, Node] = {}
        self._plant()
        self.mf = self.nodes[MF]
        self.tear: int | None = None  # an injected fault: so many bytes of a write arrive
        # Each is called after a write, with the file as the terminal addressed it.
        self.watchers: list[Callable[[FilePath, Write], None]] = []
        self._rule_files: set[FilePath] = set()

    def _plant(self) -> None:
        """Make the tree agree with `data`. A file that stays keeps its node, which a channel may hold."""
        data, old = self.data, self.nodes
        self.nodes = {}
        for path, file in data.files.items():
            node = self.nodes[path] = old.get(path) or Node(path, file.header, path)
            node.holder, node.children = data.holder(path), {}
        for path, node in self.nodes.items():
            node.parent = self.nodes[path.parent]
            if path.ids:
                node.parent.children[path.ids[-1]] = node
        self.applications = [node for path, node in self.nodes.items() if path.aid and not path.ids]

    def change_files(self, changes: FileChanges) -> None:
        self.store.save_files(changes)
        self.data.change(changes)
        for path, change in changes.items():
            if change and path in self.nodes:
                self.nodes[path].header = change[0].header
        self._plant()
        self._forget()

    def withhold(self, path: FilePath, withheld: bool) -> None:
        """Have a file count as deactivated for this session only, or as it is stored."""
        if node := self.nodes.get(path):
            stored = self.data.files[path].header
            node.header, node.fcp = replace(stored, active=False) if withheld else stored, None

    def read(self, node: Node) -> bytes:
        """The contents, for a terminal."""
        self.journal.save_read(node.holder)
        return self.contents[node.holder]

    def peek(self, path: FilePath) -> bytes | None:
        """The contents, for the card's own use; None if there is no such EF."""
        node = self.nodes.get(path)
        return self.contents.get(node.holder) if node else None

    def write(self, node: Node, offset: int | None, data: bytes, writer: Writer) -> None:
        holder = node.holder
        if self.tear is not None:
            data = data[: self.tear] + self.contents[holder][(offset or 0) :][self.tear : len(data)]
        write = tuple.__new__(Write, (holder, offset, data, writer))  # its constructor is slow
        self.store.save_write(write)
        self.contents[holder] = write.applied_to(self.contents[holder])
        if holder in self._rule_files or node.header.structure is _BER_TLV:
            self._forget()
        for watcher in self.watchers:
            watcher(node.path, write)

    def set_active(self, node: Node, active: bool) -> None:
        self.store.save_activation(node.path, active)
        node.header = replace(node.header, active=active)
        node.fcp = None
        self.data.files[node.path] = self.data.files[node.path]._replace(header=node.header)

    def set_pin(self, reference: int, pin: Pin) -> None:
        self.store.save_pin(reference, pin)
        if self.data.pins[reference].enabled != pin.enabled:
            self._forget()
        self.data.pins[reference] = pin

    def rule(self, node: Node) -> AccessRule:
        """The rule that the file's header announces. One that cannot be read grants nothing (9.2.0)."""
        if node.rule is None:
            try:
                node.rule = node.header.rule or self._referenced_rule(node)
            except InputError:
                node.rule = AccessRule()
        return node.rule

    def fcp(self, node: Node) -> bytes:
        """The answer to SELECT in the UICC's classes."""
        if node.fcp is None:
            pins = self.data.pins
            keys = tuple(
                (key, pins[key].enabled if key in pins and not is_adm(key) else on)
                for key, on in node.header.keys
            )
            replaced = any(pin.replaced for pin in pins.values())
            header = replace(node.header, keys=keys, uses_universal_pin=replaced)
            recorded = self.data.files[node.path].recorded
            used = len(self.contents.get(node.holder, b""))
            if recorded[:1] == b"\x62":
                node.fcp = header.refresh(recorded, used if self.data.is_known(node.path) else None)
            elif header.is_applet or recorded[:1] == b"\x6f":  # an FCI or nothing: neither needs refreshing
                node.fcp = recorded
            else:
                node.fcp = header.to_bytes(used)
        return node.fcp

    def gsm_response(self, node: Node) -> bytes:
        """The answer to SELECT in class A0."""
        recorded = self.data.files[node.path].recorded
        cloned = gsm_header.is_gsm_header(recorded)
        if not node.is_directory:
            if cloned:
                return gsm_header.refresh_file(recorded, node.header.active)
            return gsm_header.encode_file(node.header, self.rule(node))
        if cloned:
            return gsm_header.refresh_directory(recorded, self.data.pins)
        directories = sum(child.is_directory for child in node.children.values())
        files = len(node.children) - directories
        return gsm_header.encode_directory(node.header.fid or 0x7FFF, directories, files, self.data.pins)

    def rule_is_assumed(self, node: Node) -> bool:
        """Whether this is a clone's EF whose rule the dump lacked; it gets the rule of its standard.

        pySim never reads the EF_ARR of DF_GSM and DF_TELECOM.
        """
        files, reference = self.data.files, node.header.rule_reference
        if node.is_directory or not (files[MF].recorded or files[node.path].recorded):
            return False
        if reference is None:
            return not node.header.security
        arr = self._rule_file(node)
        return arr is None or not self.data.is_known(arr.path) or reference[1] > arr.header.records

    def _referenced_rule(self, node: Node) -> AccessRule:
        if self.rule_is_assumed(node):
            return standard_rule(node.path)
        arr, reference = self._rule_file(node), node.header.rule_reference
        if arr is None or reference is None or not 1 <= reference[1] <= arr.header.records:
            return AccessRule()
        return AccessRule.from_bytes(arr.header.split(self.contents[arr.holder])[reference[1] - 1])

    def _rule_file(self, node: Node) -> Node | None:
        """EF_ARR is sought from the file's directory upwards (TS 102 221 9.2.7)."""
        fid, _ = node.header.rule_reference or (None, 0)
        # Real cards let files of an application refer to the MF's EF_ARR as well.
        for directory in (*node.parent.upwards(), self.mf):
            arr = directory.children.get(fid) if fid is not None else None
            if arr and arr.header.structure.has_records:
                self._rule_files.add(arr.holder)
                return arr
        return None

    def _forget(self) -> None:
        for node in self.nodes.values():
            node.rule = node.fcp = None
