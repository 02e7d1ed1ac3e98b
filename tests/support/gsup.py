"""Starts osmo-hlr on hlr.db, and prints as JSON two vectors that it gives a VLR for each IMSI named.

Run it in a network namespace of its own.
"""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path

CONFIGURATION = "line vty\n bind 127.0.0.1\nctrl\n bind 127.0.0.1\nhlr\n gsup\n  bind ip 127.0.0.1\n"
CONTROL, OSMOCOM, GSUP = 0xFE, 0xEE, b"\x05"  # IPA's streams, and its extension
NAMES = {0x20: "rand", 0x21: "sres", 0x22: "kc", 0x23: "ik", 0x24: "ck", 0x25: "autn", 0x27: "res"}


def elements(data):
    while data:
        yield data[0], data[2 : 2 + data[1]]
        data = data[2 + data[1] :]


def connect():
    for _ in range(400):
        try:
            return socket.create_connection(("127.0.0.1", 4222), 20)
        except ConnectionRefusedError:
            time.sleep(0.025)
    sys.exit("osmo-hlr did not start")


def ask(imsis):
    with connect() as connection, connection.makefile("rb") as stream:

        def send(channel, data):
            connection.sendall(len(data).to_bytes(2, "big") + bytes([channel]) + data)

        def receive(channel):
            while (header := stream.read(3)) and (data := stream.read(int.from_bytes(header[:2], "big"))):
                if header[2] == channel:
                    return data
            sys.exit("osmo-hlr hung up")

        receive(CONTROL)  # it asks who we are: a serial number, a name and a unit
        identity = ((0x00, b"VLR\0"), (0x01, b"VLR\0"), (0x08, b"0/0/0\0"))
        send(CONTROL, b"\x05" + b"".join(bytes([0, len(text) + 1, tag]) + text for tag, text in identity))
        for imsi in imsis:
            digits = bytes.fromhex((imsi + "f")[::-1])[::-1]
            send(OSMOCOM, GSUP + b"\x08\x01\x08" + digits)  # SEND AUTH INFO
            tuples = [value for tag, value in elements(receive(OSMOCOM)[2:]) if tag == 0x03]
            yield [{NAMES[tag]: value.hex() for tag, value in elements(one)} for one in tuples[:2]]


if __name__ == "__main__":
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    Path("hlr.cfg").write_text(CONFIGURATION)
    hlr = subprocess.Popen(["osmo-hlr", "-c", "hlr.cfg", "-l", "hlr.db"], stdout=subprocess.DEVNULL)
    try:
        print(json.dumps(list(ask(sys.argv[1:]))))
    finally:
        hlr.terminate()
        hlr.wait()
