"""Requests to the XDP request server, packed by hand from the specification's offsets."""

import struct


def packet(*messages, seq=1):
    body = b"".join(messages)
    return struct.pack("<HBBIII", 16 + len(body), 11, len(messages), seq, 0, 0) + body


def retransmission(first, last, source=b"FIRM", product=59, channel=1):
    return struct.pack("<HHII10sBB", 24, 10, first, last, source, product, channel)


def refresh(index=0, source=b"FIRM", product=59):
    return struct.pack("<HHI10sBB", 20, 15, index, source, product, 1)


def mapping(index=0, method=0, product=59):
    return struct.pack("<HHI10sBBB", 21, 13, index, b"FIRM", product, 1, method)
