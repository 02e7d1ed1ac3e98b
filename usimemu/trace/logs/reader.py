"""Finding out which tool wrote a log, and reading the traffic of one card from it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from usimemu.coding.text import counted
from usimemu.errors import InputError
from usimemu.trace.exchange import Cut, Exchange, Logged
from usimemu.trace.logs.at import AtLog
from usimemu.trace.logs.consoles import Cardem, Pcscd, PySim, Sniff
from usimemu.trace.logs.log import Log
from usimemu.trace.logs.qualcomm import Qualcomm
from usimemu.trace.spool import Spool

_FORMATS: tuple[type[Log], ...] = (Sniff, Cardem, Pcscd, PySim, Qualcomm, AtLog)
_CONTROL = re.compile(r"\x1b\[[0-9;?]*[a-zA-Z]|[\x00\ufeff]")  # colours, mostly
_MOST_BEFORE = 256  # records that are kept from before the first exchange


class NoLogError(Exception):
    """No format finds an exchange in the lines."""


def read_log(
    lines: Iterable[tuple[int, str]], source: str, warn: Callable[[str], None], slot: int | None
) -> Iterator[Logged]:
    """`lines` have their numbers. Of several cards, the default is the one in the first slot."""
    logs, passed = [kind() for kind in _FORMATS], Counter[Log]()
    slots: Counter[int] = Counter()  # the exchanges of each
    with closing(Spool[tuple[int, Logged]]()) as spool:
        for number, line in _with_end(lines):
            for log in logs:
                before = len(log.found)
                passed[log] += line is not None and not log.read(line)
                if line is None:
                    log.end()
                log.found[before:] = new = [
                    (its, _placed(record, number)) for its, record in log.found[before:]
                ]
                del log.found[:-_MOST_BEFORE]
                if slots or any(isinstance(record, Exchange) for _, record in new):
                    slots.update(its for its, record in log.found if isinstance(record, Exchange))
                    spool.extend(log.found)
                    logs, log.found = [log], []
                    break
        if not slots:
            raise NoLogError
        chosen = _choose(slots, slot, source, warn)
        if count := passed[logs[0]]:
            warn(f"{source} is read as {logs[0].name}; passed over {counted(count, 'line')} of other kinds")
        yield from (record for its, record in spool if its == chosen)


def _with_end(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str | None]]:
    """Each line that is not blank, tidied; then None."""
    number = 0
    for number, line in lines:
        if line := _CONTROL.sub("", line).replace("\t", " ").replace("\xa0", " ").strip():
            yield number, line
    yield number, None


def _placed(record: Logged, line: int) -> Logged:
    return record._replace(where=f"line {line}") if isinstance(record, Cut) else record


def _choose(slots: Counter[int], slot: int | None, source: str, warn: Callable[[str], None]) -> int:
    if slot is not None and slot not in slots:
        raise InputError(
            f"{source} has no exchange in slot {slot}, only in {', '.join(map(str, sorted(slots)))}"
        )
    if slot is None and len(slots) > 1:
        others = ", ".join(f"slot {n} has {counted(slots[n], 'exchange')}" for n in sorted(slots)[1:])
        warn(f"{source} has several cards, and slot {min(slots)} is read; {others}. Choose with --slot")
    return min(slots) if slot is None else slot
