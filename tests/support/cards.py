"""Virtual cards for tests, spoken to in hex."""

from functools import cache
from pathlib import Path

from usimemu.card.uicc import Card
from usimemu.coding.chaining import follow
from usimemu.storage.document import parse_document
from usimemu.storage.personalise import personalise
from usimemu.storage.profiles.loader import build_profile, load_profile

SELECT_USIM = "00a4040c07a0000000871002"
VERIFY_ADM = "0020000a08" + b"88888888".hex()


def card_data(text="base: default", **personal):
    """A card from the YAML of a profile."""
    data = build_profile(parse_document(text, "profile"), Path()).data
    personalise(data, **personal)
    return data


@cache
def profile(name):
    """A built-in card that all tests share: copy it before changing it."""
    return load_profile(name).data


def pin(digits):
    return digits.encode().ljust(8, b"\xff").hex()


class Terminal:
    def __init__(self, text="base: default", **personal):
        self.card = Card(card_data(text, **personal))

    def send(self, command):
        """The card's own answer to one command."""
        return self.card.transmit(bytes.fromhex(command)).hex()

    def fetch(self, command):
        """The whole answer, with 61xx, 9Fxx and 6Cxx followed."""
        return follow(self.card.transmit, bytes.fromhex(command)).to_bytes().hex()

    def do(self, *commands):
        """Send commands that must succeed."""
        for command in commands:
            assert self.fetch(command).endswith("9000"), command
        return self
