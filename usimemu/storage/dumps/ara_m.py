"""An ARA-M applet's rules in a dump: as pySim-shell's commands, and as the file that a clone keeps."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator

from usimemu.card.ara_m import rules_file
from usimemu.card.model import CardData
from usimemu.coding import ara_m
from usimemu.coding.ara_m import ARA_M, RULES_FILE, Rule, rules_in
from usimemu.coding.text import parse_hex, quoted
from usimemu.errors import InputError

DELETE_ALL, STORE = "aram_delete_all", "aram_store_ref_ar_do"
_SWITCHES = {
    "--aid-empty": (ara_m.IMPLICIT, b""),
    "--apdu-never": (ara_m.APDU, ara_m.NEVER),
    "--apdu-always": (ara_m.APDU, ara_m.ALWAYS),
    "--nfc-never": (ara_m.NFC, ara_m.NEVER),
    "--nfc-always": (ara_m.NFC, ara_m.ALWAYS),
}
_OPTIONS = {
    "--aid": ara_m.AID,
    "--device-app-id": ara_m.CERTIFICATE,
    "--pkg-ref": ara_m.PACKAGE,
    "--apdu-filter": ara_m.APDU,
    "--android-permissions": ara_m.PERMISSIONS,
}


def keep_rules(data: CardData, rules: bytes) -> None:
    """Give a card that has the applet these rules, and room for more."""
    if ARA_M in data.files:
        rules_in(rules)
        data.files[RULES_FILE], data.contents[RULES_FILE] = rules_file(len(rules)), rules


def rule_of_arguments(text: str) -> Rule:
    """The rule that STORE stores."""
    words, objects = iter(text.split()), {ara_m.CERTIFICATE: b""}
    for word in words:
        if word in _SWITCHES:
            objects.update([_SWITCHES[word]])
        elif word in _OPTIONS and (value := next(words, None)) is not None:
            tag, value = _OPTIONS[word], value.strip("\"'")
            objects[tag] = value.encode() if tag == ara_m.PACKAGE else parse_hex(value, word)
        else:
            raise InputError(f"{quoted(word)} is no option of {STORE}, or lacks its value")
    return Rule.of(objects)


def commands_for(rules: bytes) -> Iterator[str]:
    """The commands that leave an applet with these rules. Without rules there is none: nothing is erased."""
    switches = {meaning: word for word, meaning in _SWITCHES.items()}
    options = {tag: word for word, tag in _OPTIONS.items()}
    if found := rules_in(rules):
        yield DELETE_ALL
    for rule in found:
        words = [STORE]
        for tag, value in rule.objects.items():
            if (tag, value) in switches:
                words.append(switches[tag, value])
            elif tag == ara_m.PACKAGE:  # it comes from a card, and must not turn into another command
                words += [options[tag], shlex.quote(re.sub(rb"[^\w.]", b"_", value).decode())]
            elif tag in options:
                words += [options[tag], value.hex() or '""']
        yield " ".join(words)
