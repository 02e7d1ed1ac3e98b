"""The log from which a batch resumes.

The log is JSON Lines. Its first line names the format, and each other is an event of one card.
"""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from usimemu.coding.identities import Iccid
from usimemu.errors import InputError
from usimemu.programming import outputs
from usimemu.programming.backup import now, restored_cards
from usimemu.programming.keyfile import Row
from usimemu.programming.request import Request
from usimemu.storage.disk import append_durably, read_file

KIND, FORMAT = "usimemu batch log", 1
DEFAULT_LOG = Path("usimemu-batch.jsonl")
KEY_SENT, KEY_ACCEPTED, KEY_REFUSED = "key-sent", "key-accepted", "key-refused"
DONE, FAILED = "done", "failed"
_MAX_SIZE = 256 * 2**20


class BatchLog:
    """What became of each card, by its ICCID. An event is on the disk before the batch goes on."""

    def __init__(self, path: Path) -> None:
        outputs.check_regular(path, "the batch log")
        self.path = path
        self.sent: set[str] = set()
        self.refused: dict[str, object] = {}  # with the key's fingerprint, which an old log lacks
        self.in_a_row: list[str] = []  # the cards that refused since one last accepted its keys
        self.accepted: set[object] = set()  # the fingerprints of keys that were given for all cards
        self._done: dict[str, dict[str, object]] = {}  # each card's last such event
        data = read_file(path, "batch log", _MAX_SIZE) if path.exists() else b""
        if data:
            self._load(data)
        else:
            self._write({"kind": KIND, "format": FORMAT})

    def record(self, iccid: Iccid, event: str, **facts: object) -> None:
        self._write({"time": now(), "iccid": iccid.digits, "event": event, **facts})
        self._note(iccid.digits, event, facts)

    def done_rows(self, request: Request) -> dict[Iccid, Row]:
        """The cards that hold their row's values as they are now, and were not restored since."""
        if request.key_file is None:
            return {}
        restored = restored_cards(request.backups) if self._done else set()
        iccids = (Iccid(digits) for digits in self._done if digits not in restored)
        rows = {iccid: request.key_file.by_iccid(iccid) for iccid in iccids}
        return {
            iccid: row
            for iccid, row in rows.items()
            if row and self._done[iccid.digits].get("digest") == digest(request, row)
        }

    def facts(self, iccid: Iccid) -> dict[str, Any]:
        """What was recorded when the card was done."""
        return self._done[iccid.digits]

    def _note(self, iccid: str, event: str, facts: dict[str, Any]) -> None:
        if event in (KEY_ACCEPTED, DONE):
            self.in_a_row = []
            self.accepted.update(facts.get("shared", ()))
        if event == DONE:
            self._done[iccid] = facts
        elif event == KEY_REFUSED:
            self.refused[iccid] = facts.get("fingerprint")
            self.in_a_row.append(iccid)
        elif event == KEY_SENT:
            self.sent.add(iccid)

    def _load(self, data: bytes) -> None:
        *lines, torn = data.split(b"\n")
        for number, line in enumerate(lines or [torn], 1):
            try:
                entry = json.loads(line) if line.strip() or number == 1 else None
                if number == 1 and (entry["kind"] != KIND or entry["format"] > FORMAT):  # type: ignore[index]
                    raise ValueError(KIND)
                if number > 1 and entry:
                    self._note(str(entry["iccid"]), entry["event"], entry)
            except (ValueError, LookupError, TypeError, RecursionError):
                raise InputError(
                    f"{self.path}, line {number}: this is no batch log that this usimemu can read; "
                    "give another with --batch-log"
                ) from None
        if torn and lines:  # the power failed in the middle of an event, before anything followed from it
            with self.path.open("r+b") as file:
                file.truncate(len(data) - len(torn))
        elif torn:
            append_durably(self.path, b"\n", "the batch log")

    def _write(self, entry: dict[str, object]) -> None:
        append_durably(self.path, json.dumps(entry).encode() + b"\n", "the batch log")


def digest(request: Request, row: Row) -> str:
    """Shows whether a card's values have changed. The PIN and ADM1 stay out: they could be guessed."""
    values = replace(request.subscriber(row), adm=None, pin=None).to_text()
    whole = json.dumps([values, request.generated_keys is not None, request.reset_sqn], sort_keys=True)
    return hashlib.sha256(whole.encode()).hexdigest()[:16]


def fingerprint(key: bytes | None) -> str:
    """12 bits: enough to see that a key was corrected, and of no use for guessing one in three tries."""
    return hashlib.sha256(key or b"").hexdigest()[:3]
