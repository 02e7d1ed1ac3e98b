"""Twins to program, and looking into them without the programmer's own code."""

from functools import cache
from pathlib import Path

from support.cli import usimemu
from usimemu.coding.keys import ADM1
from usimemu.files.lookup import path_of
from usimemu.storage.images.image import create_image, read_image
from usimemu.storage.personalise import personalise
from usimemu.storage.profiles.loader import load_profile

SJS1, SJA2, SJA5 = MODELS = ("sysmoUSIM-SJS1", "sysmoISIM-SJA2", "sysmoISIM-SJA5")
ADM = "88888888"
K, OPC = "000102030405060708090a0b0c0d0e0f", "f0e1d2c3b4a5968778695a4b3c2d1e0f"
IMSI = "001010000000102"
VALUES = ("-a", ADM, "-i", IMSI, "-k", K, "-o", OPC)
USED = {
    "EF_LOCI": "43658709 32f460 0001 ff 00",
    "EF_FPLMN": "00f110 32f460 ffffff ffffff",
    "EF_Keys": "01" + "ab" * 32,
    "DF_GSM/EF_Kc": "0123456789abcdef 02",
}


@cache
def _profile(name):
    return load_profile(name).data


def card_data(profile, files=None, **personal):
    """A card with `files`, which maps names to hex; the hex replaces the start of the file."""
    data = _profile(profile).copy()
    personalise(data, **personal)
    for name, text in (files or {}).items():
        path, start = path_of(name), bytes.fromhex(text)
        data.put(path, start + data.read(path).data[len(start) :])
    return data


def make(profile, files=None, name="twin.usim", change=lambda data: None, **personal):
    data = card_data(profile, files, **personal)
    change(data)
    create_image(Path(name), data, overwrite=True)
    return Path(name)


def program(card, *arguments, **options):
    return usimemu("program", "--card", card, *arguments, **options)


def contents(card):
    return read_image(card).data.contents


def held(card, name):
    return read_image(card).data.read(path_of(name)).data.hex()


def adm_tries(card):
    return read_image(card).data.pins[ADM1].tries
