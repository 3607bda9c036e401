"""ITCH, against real bytes of the open of 22 August 2023 and the specification's offsets."""

import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, Phase
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.moldudp64 import pack_packet
from bumpex.feeds.reading import PLAIN_KEYS, BadPacket, FeedReader
from tests.support.publisher_harness import DEAR, NOW, PublisherHarness

HEADER = bytes.fromhex("303030303130303539420000000000e1301f00010032")
NOII = bytes.fromhex(
    "49193e00001f1acede0ab2000000000000000100000000000000004e"
    "4d444320202020200007161000071610000716104f4c"
)
CROSS = bytes.fromhex(
    "51202700021f1acee5dc8700000000000015c950544758202020200002fc10000000000003e6494f"
)
OPEN_NS = 1_692_711_000 * 10**9
"""2023-08-22 09:30:00 Eastern."""


def imbalance(**values):
    nothing = events.Indication(Auction.CLOSING, None, None, 0, 0, None)
    return events.ImbalanceChanged("ABCD", nothing._replace(**values))


def test_the_real_bytes_are_reproduced():
    names = {6462: "MDC", 8231: "PTGX"}
    listed = tuple(Security(names.get(n, f"S{n}"), px("10"), "XNAS") for n in range(1, 8232))
    feed, price = PublisherHarness("itch", opening=[events.DayStarted(listed)]), px("46.44")
    indication = events.Indication(Auction.CORE_OPEN, price, price, 1, 0, None, far_price=price)
    (packet,) = feed.packets(events.ImbalanceChanged("MDC", indication), at=OPEN_NS + 268_978)
    assert packet[22:] == NOII
    assert pack_packet("000010059B", 14_757_919, [NOII]) == HEADER + NOII

    cross = events.AuctionPrint("PTGX", Auction.CORE_OPEN, 255_561, px("19.56"), 5577)
    (packet,) = feed.packets(cross, at=OPEN_NS + 781_447)
    assert packet[22:] == CROSS[:3] + bytes(2) + CROSS[5:]  # TrackingNumber is Nasdaq's own.


def test_the_real_bytes_are_read():
    (noii,) = FeedReader("itch").read(HEADER + NOII)
    assert (noii.type, noii.seq) == ("imbalance", 14_757_919)
    assert noii.plain == {
        "symbol": "MDC",
        "auction": "core_open",
        "paired": 1,
        "imbalance": 0,
        "side": None,
        "reference": "46.44",
        "price": "46.44",
        "far_price": "46.44",
        "variation": "L",
    }
    (cross,) = FeedReader("itch").read(pack_packet("20230822", 1, [CROSS]))
    assert (cross.type, cross.time_ns) == ("cross", OPEN_NS + 781_447)
    assert list(cross.plain.values()) == ["PTGX", 5577, "19.56", 255_561, "core_open"]
    assert layouts.CROSS.pack(**cross.fields) == CROSS


def test_an_imbalance_carries_its_prices_direction_and_cross_type():
    assert PublisherHarness("itch").wire(
        "FarPrice NearPrice CurrentReferencePrice ImbalanceDirection PriceVariation CrossType",
        imbalance(far_price=px("11"), price=px("10.2"), reference=px("10"), imbalance=5, side=BUY),
        imbalance(auction=Auction.IPO, imbalance=5, side=SELL),
        imbalance(auction=Auction.HALT, paired=10**20, reference=px("999999")),
        imbalance(),
    ) == [
        (110_000, 102_000, 100_000, "B", "2", "C"),
        (0, 0, 0, "S", " ", "H"),
        (0, 0, 2_000_000_000, "N", " ", "H"),
        (0, 0, 0, "O", " ", "C"),
    ]


def test_price_variation_changes_at_each_boundary():
    nears = ["100.99", "101", "99", "109.99", "110", "119.99", "80", "129.99", "130", "900"]
    imbalances = [imbalance(reference=px("100"), price=px(near)) for near in nears]
    assert PublisherHarness("itch").wire("PriceVariation", *imbalances) == [
        (code,) for code in "L119AABBCC"
    ]


def test_a_cross_without_shares_is_sent():
    (cross,) = PublisherHarness("itch").read(events.AuctionPrint("ABCD", Auction.CLOSING, 7, 0, 0))
    assert list(cross.plain.values()) == ["ABCD", 0, None, 7, "closing"]


def test_a_day_is_one_session():
    feed = PublisherHarness("itch", opening=[])
    phases = (Phase.PRE_OPEN, Phase.EARLY, Phase.CORE, Phase.LATE, Phase.CLOSED)
    readings = feed.read(events.DayStarted((DEAR,)), *map(events.PhaseChanged, phases))
    codes = [r.fields.get("EventCode", r.type) for r in readings]
    assert codes == ["O", "mapping", "status", "short_sale", *"SQME"]
    assert list(readings[1].plain.values()) == ["DEAR", 1, "XNAS", 100]
    assert feed.publisher.heartbeat(NOW) == struct.pack(">10sQH", b"20170724  ", 9, 0)

    last, end = feed.packets(events.DayEnded())
    assert last[-1:] == b"C"
    assert end == feed.publisher.heartbeat(NOW) == struct.pack(">10sQH", b"20170724  ", 10, 0xFFFF)
    assert [(r.type, r.seq) for r in feed.reader.read(end)] == [("end_of_session", 10)]

    (first,) = feed.read(events.DayStarted(()), at=NOW + 86_400 * 10**9)
    assert (first.packet["Session"], first.seq) == ("20170725  ", 1)


def test_a_burst_is_split_into_numbered_packets():
    packets = PublisherHarness("itch").packets(*[imbalance()] * 30)
    assert [len(packet) for packet in packets] == [20 + 26 * 52, 20 + 4 * 52]
    assert [struct.unpack_from(">QH", packet, 10) for packet in packets] == [(9, 26), (35, 4)]


def test_unknown_types_and_appended_fields_are_skipped():
    readings = FeedReader("itch").read(pack_packet("S", 5, [b"Znew", CROSS + b"more"]))
    assert [(r.type, r.seq) for r in readings] == [("unknown", 5), ("cross", 6)]


@pytest.mark.parametrize(
    ("packet", "error"),
    [
        (HEADER[:19], "header needs 20 bytes"),
        (HEADER + NOII[:-1], "a length of 50, with 49 bytes left"),
        (HEADER + NOII + b"x", "1 bytes follow"),
        (pack_packet("S", 1, [CROSS[:-1]]), "Cross Trade needs 40 bytes"),
        (b"\1" + bytes(19), "is not text"),
    ],
)
def test_a_bad_packet_says_what_is_wrong(packet, error):
    with pytest.raises(BadPacket, match=error):
        FeedReader("itch").read(packet)


@given(st.sampled_from([*map(str.encode, layouts.MESSAGES), b""]), st.binary(max_size=60))
def test_any_message_reads_or_is_a_bad_packet(letter, body):
    with suppress(BadPacket):
        (reading,) = FeedReader("itch").read(pack_packet("S", 1, [letter + body]))
        assert tuple(reading.plain) == PLAIN_KEYS["itch"][reading.type]
