"""Capture files, built byte by byte."""

import struct

import dpkt


def udp(payload, port=4729):
    return struct.pack(">HHHH", 50000, port, 8 + len(payload), 0) + payload


def ipv4(payload, protocol=17):
    return struct.pack(">BxHxxxxBBxx8x", 0x45, 20 + len(payload), 64, protocol) + payload


def ipv6(payload, protocol=17):
    return struct.pack(">IHBB32x", 6 << 28, len(payload), protocol, 64) + payload


def pcap(link, frames, order="<", magic=0xA1B2C3D4):
    head = struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, link)
    return head + b"".join(struct.pack(order + "IIII", 1, 500, len(f), len(f)) + f for f in frames)


def block(kind, body, order):
    body += bytes(-len(body) % 4)
    return struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)


def section(links, packets, order="<"):
    """`packets` are (interface, microseconds, frame)."""
    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)]
    blocks += [block(1, struct.pack(order + "HxxI", link, 0), order) for link in links]
    for index, time, frame in packets:
        blocks.append(
            block(6, struct.pack(order + "5I", index, 0, time, len(frame), len(frame)) + frame, order)
        )
    return b"".join(blocks)


def timed(link, packets):
    """A pcap file of (seconds, frame)."""
    rows = (struct.pack("<IIII", *divmod(round(t * 1e6), 10**6), len(f), len(f)) + f for t, f in packets)
    return pcap(link, []) + b"".join(rows)


def packets_of(path):
    """The (seconds, frame) of a pcap file."""
    with path.open("rb") as file:
        return list(dpkt.pcap.Reader(file))


def gsmtap(kind, body, sub_type=0, *, uplink=False, timeslot=0):
    header = struct.pack(">BBBBH6xB3x", 2, 4, kind, timeslot, 0x4000 * uplink + 1, sub_type)
    return ipv4(udp(header + body))


def chunk(tsn, data, flags=3, ppid=18):
    return struct.pack(">BBHI4xI", 0, flags, 16 + len(data), tsn, ppid) + data + bytes(-len(data) % 4)


def sctp(*chunks, port=36412):
    return struct.pack(">HHI4x", port, port, 1) + b"".join(chunks)
