"""Packets spelt out from the specifications' offsets, and packets that are wrong."""

import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bumpex.feeds.book import FeedBook
from bumpex.feeds.cta import layouts as cta
from bumpex.feeds.reading import PLAIN_KEYS, BadPacket, FeedReader
from bumpex.feeds.xdp import layouts as xdp
from tests.support.publisher_harness import PublisherHarness

XDP_SIZES = {1: 14, 2: 16, 3: 44, 31: 14, 32: 20, 34: 46, 35: 16, 100: 39, 101: 35, 102: 25}
XDP_SIZES |= {103: 42, 104: 42, 105: 73, 106: 43, 110: 33, 111: 29, 112: 20, 113: 24, 114: 17}
XDP_SIZES |= {223: 36}
CTA_SIZES = {"A/S": 209, "M/K": 51, "M/L": 28, "Q/A": 128, "T/A": 128, "Q/L": 87, "Q/Q": 41}
CTA_SIZES |= {"T/R": 76, "T/L": 72, "T/H": 42, "T/T": 40, "T/S": 76, "T/E": 165}
CTA_SIZES |= {f"C/{letter}": 26 for letter in "ACLMNOPTZ"}
CTA_SIZES |= {"Q/S": 120, "T/X": 153, "T/C": 172, "T/O": 188}
DELETE = struct.pack("<IIIQx", 900_000_000, 1, 2, 77)


def xdp_packet(*messages, count=None):
    body = b"".join(struct.pack("<HH", 4 + len(body), kind) + body for kind, body in messages)
    return struct.pack("<HBBIII", 16 + len(body), 11, count or len(messages), 5, 100, 7) + body


def cta_block(feed, *messages):
    body = b"".join(
        struct.pack(">H3s21x", 26 + len(body), name.replace("/", "").encode() + b"P") + body
        for name, body in messages
    )
    body += bytes(len(body) % 2)
    header = struct.pack(">BHccIB8x", 2, 20 + len(body), feed, b"O", 5, len(messages))
    return header + struct.pack(">H", sum(header + body) % 65536) + body


def test_every_layout_has_its_specified_size():
    bbo_and_trades = {140: 34, 220: 36, 221: 24, 222: 40}
    assert {
        kind: layout.size for kind, layout in xdp.MESSAGES.items()
    } == XDP_SIZES | bbo_and_trades
    assert {name: 26 + layout.size for name, layout in cta.MESSAGES.items()} == CTA_SIZES


def test_xdp_skips_unknown_types_and_appended_fields():
    packet = xdp_packet((999, b"new"), (102, DELETE + b"more"), (35, b"\2\0\3\0"))
    assert [(r.type, r.seq, r.plain) for r in FeedReader("xdp").read(packet)] == [
        ("unknown", 5, {"code": 999}),
        ("delete", 6, {"symbol": None, "order_id": 77}),
        ("refresh_header", 7, {"part": 2, "parts": 3}),
    ]


def test_without_a_time_reference_the_second_comes_from_the_packet():
    (reading,) = FeedReader("xdp").read(xdp_packet((102, DELETE)))
    assert reading.time_ns == 99_900_000_000


def test_cta_skips_unknown_types():
    block = cta_block(b"T", ("I/I", b"index"), ("M/L", b"2\0"))
    assert [(r.type, r.seq, r.plain) for r in FeedReader("cts").read(block)] == [
        ("unknown", 5, {"code": "I/I"}),
        ("circuit_breaker", 6, {"level": 2}),
    ]


def test_a_short_quote_with_a_short_appendage_is_in_cents():
    quote = struct.pack(">5s4Hcc", b"ABCD ", 1001, 200, 1009, 300, b"A", b"H")
    block = cta_block(b"Q", ("Q/Q", quote + struct.pack(">cHH", b"T", 1005, 400)))
    (reading,) = FeedReader("cqs").read(block)
    assert list(reading.plain.values()) == [
        *("ABCD", "ARCX", "10.01", 200, "10.09", 300),
        *("10.01", 200, "ARCX", "10.05", 400, "XNAS", "off"),
    ]


@pytest.mark.parametrize(
    ("feed", "packet", "error"),
    [
        ("xdp", xdp_packet((102, DELETE[:-2])), "Delete Order needs 25 bytes, but has 23"),
        ("xdp", xdp_packet((102, DELETE), count=2), "header needs 4 bytes, but has 0"),
        ("xdp", xdp_packet((102, DELETE), (102, DELETE), count=1), "25 bytes follow"),
        ("xdp", xdp_packet((9, b""))[:16] + bytes(4), "MsgSize of 0"),
        ("cqs", cta_block(b"T", ("C/T", b"")), "DataFeedIndicator is 'T'"),
        ("cqs", cta_block(b"Q", ("C/T", b""))[:-1] + b"\1", "BlockChecksum"),
        ("cqs", cta_block(b"Q", ("Q/L", b" " * 60 + b"U")), "long appendage needs 18 bytes"),
    ],
)
def test_a_bad_packet_says_what_is_wrong(feed, packet, error):
    with pytest.raises(BadPacket, match=error):
        FeedReader(feed).read(packet)


@given(st.data(), st.sampled_from(list(XDP_SIZES)))
def test_any_xdp_message_reads_and_packs_back(data, kind):
    size = XDP_SIZES[kind] - 4
    packet = xdp_packet((kind, data.draw(st.binary(min_size=size, max_size=size))))
    (reading,) = PublisherHarness("xdp").reader.read(packet)
    FeedBook().apply(reading)
    assert tuple(reading.plain) == PLAIN_KEYS["xdp"][reading.type]
    fields = dict(reading.fields)
    if "DBExecID" in fields:
        letters = fields.pop("DBExecID").to_bytes(4, "little").decode("latin-1")
        fields |= {f"TradeCond{n}": letter for n, letter in enumerate(letters, 1)}
    assert xdp.MESSAGES[kind].pack(**fields) == packet[16:]


@given(st.data(), st.sampled_from(list(CTA_SIZES)), st.sampled_from(["cqs", "cts"]))
def test_any_cta_message_reads_or_is_a_bad_packet(data, name, feed):
    size = CTA_SIZES[name] - 26
    body = data.draw(st.binary(min_size=size, max_size=size + 36))
    with suppress(BadPacket):
        (reading,) = FeedReader(feed).read(cta_block(feed[1].upper().encode(), (name, body)))
        assert tuple(reading.plain) == PLAIN_KEYS[feed][reading.type]
