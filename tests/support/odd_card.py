"""A card for vpcd that departs from T=0 in the way that its argument names.

t1: offers T=1 alone, and refuses a command that is not a proper APDU. at-once: T=0, but never 61xx.
pulled, mute: leaves the reader, or stops answering, at the first READ BINARY.
"""

import socket
import sys
import time

from usimemu.card.uicc import Card
from usimemu.coding.apdu import Command, Ins
from usimemu.coding.chaining import follow
from usimemu.serve.vpcd import DEFAULT_ADDRESS
from usimemu.storage.profiles.loader import load_profile

T1_ATR = bytes.fromhex("3B80810100")  # ISO/IEC 7816-3 8.2: TD1 and TD2 name T=1, then TCK


def answer(card, kind, raw):
    command = Command.from_bytes(raw)
    if command.ins == Ins.READ_BINARY and kind in ("pulled", "mute"):
        time.sleep(60 if kind == "mute" else 0)
        sys.exit()
    if command.ins == Ins.GET_RESPONSE or (kind == "t1" and command.ins == Ins.VERIFY_PIN and len(raw) == 5):
        return b"\x67\x00"
    response = follow(card.transmit, raw).to_bytes()
    return response[-2:] if kind == "t1" and command.le is None else response


def main(kind):
    card = Card(load_profile().data)
    with socket.create_connection(DEFAULT_ADDRESS) as connection, connection.makefile("rb") as stream:
        while length := stream.read(2):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            raw = stream.read(int.from_bytes(length, "big"))
            if len(raw) == 1 and raw != b"\x04":
                card.reset()
                continue
            reply = answer(card, kind, raw) if len(raw) > 1 else T1_ATR if kind == "t1" else card.atr
            connection.sendall(len(reply).to_bytes(2, "big") + reply)


if __name__ == "__main__":
    main(sys.argv[1])
