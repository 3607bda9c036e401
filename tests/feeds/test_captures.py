"""Real packets: we read them to the listed values, and write the same bytes."""

import pytest

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds.cta import layouts as cta
from bumpex.feeds.cta.line import pack_block
from bumpex.feeds.cta.publisher import SipPublisher
from bumpex.feeds.reading import PLAIN_KEYS, BadPacket, FeedReader
from bumpex.feeds.xdp import layouts as xdp
from bumpex.feeds.xdp.channel import PRIMING_HEARTBEATS, pack_packet
from bumpex.feeds.xdp.publisher import XdpPublisher
from tests.feeds import captures
from tests.support.publisher_harness import PublisherHarness
from tests.support.shared_data import needs

pytestmark = needs("captures")

ALL = captures.names("xdp", "cqs", "cts")
CORE = events.PhaseChanged(Phase.CORE)


def pack(layout, values, prefix=""):
    return layout.pack(**{field.name: values[prefix + field.name] for field in layout.fields})


@pytest.mark.parametrize("name", ALL)
def test_a_capture_reads_to_its_listed_values(name):
    listed = captures.listed(name)
    (datagram,) = captures.datagrams(name)
    assert (datagram.destination, datagram.payload) == (listed.destination, listed.payload)

    readings = FeedReader(name[:3]).read(datagram.payload)
    assert [reading.fields for reading in readings] == (listed.messages or [{}])
    for reading in readings:
        assert reading.packet == listed.header
        assert reading.type != "unknown"
        assert tuple(reading.plain) == PLAIN_KEYS[name[:3]][reading.type]


@pytest.mark.parametrize("name", ALL)
def test_a_capture_cut_short_anywhere_is_a_bad_packet(name):
    payload = captures.listed(name).payload
    for size in range(len(payload)):
        with pytest.raises(BadPacket):
            FeedReader(name[:3]).read(payload[:size])


@pytest.mark.parametrize("name", captures.names("xdp"))
def test_listed_values_pack_into_the_captured_xdp_packet(name):
    _, payload, header, messages = captures.listed(name)
    packed = [pack(xdp.MESSAGES[message["MsgType"]], message) for message in messages]
    sent_ns = header["SendTime"] * 10**9 + header["SendTimeNS"]
    assert pack_packet(header["DeliveryFlag"], header["SeqNum"], sent_ns, packed) == payload


@pytest.mark.parametrize("name", captures.names("cqs", "cts"))
def test_listed_values_pack_into_the_captured_block(name):
    _, payload, header, messages = captures.listed(name)
    packed = [
        pack(cta.MESSAGE_HEADER, message)
        + pack(cta.MESSAGES[f"{message['Category']}/{message['Type']}"], message)
        + b"".join(
            pack(cta.LONG_APPENDAGE, message, prefix)
            for prefix in ("BestBid", "BestOffer")
            if f"{prefix}Price" in message
        )
        for message in messages
    ]
    feed, seq = header["DataFeedIndicator"], header["BlockSequenceNumber"]
    block = pack_block(feed, seq, header["SIPBlockTimestamp"], packed)
    if header["Version"] == 2:
        assert block == payload
    else:  # An older version differs in its first byte, and so in its checksum.
        assert (block[1:18], block[20:]) == (payload[1:18], payload[20:])


@pytest.mark.parametrize("name", ["xdp/sequence-reset-2017", "xdp/sequence-reset-2021"])
def test_the_publisher_starts_a_day_with_the_captured_reset(name):
    _, payload, header, (reset,) = captures.listed(name)
    publisher = XdpPublisher(
        product_id=reset["ProductID"], channel_id=reset["ChannelID"], market_id=1, system_id=1
    )
    publisher.publish([events.DayStarted(())], reset["SourceTime"] * 10**9 + reset["SourceTimeNS"])
    packets = publisher.flush(header["SendTime"] * 10**9 + header["SendTimeNS"])
    assert packets[PRIMING_HEARTBEATS:] == [payload]


def test_the_publisher_follows_a_reset_with_the_captured_heartbeat():
    _, payload, header, _ = captures.listed("xdp/heartbeat")
    publisher = PublisherHarness("xdp", opening=[events.DayStarted(())]).publisher
    assert publisher.heartbeat(header["SendTime"] * 10**9 + header["SendTimeNS"]) == payload


def test_the_publisher_makes_the_captured_mapping_and_status():
    _, payload, _, (_, mapping, status) = captures.listed("xdp/refresh-header-mapping-status")
    earlier = [Security(f"S{n}", px("1"), "XNYS") for n in range(1, mapping["SymbolIndex"])]
    security = Security(mapping["Symbol"].strip("\0"), mapping["PrevClosePrice"], "XNAS")
    publisher = XdpPublisher(product_id=109, channel_id=1, market_id=10, system_id=56)
    time_ns = status["SourceTime"] * 10**9 + status["SourceTimeNS"]
    publisher.publish([events.DayStarted((*earlier, security))], time_ns)
    for phase in (Phase.PRE_OPEN, Phase.EARLY, Phase.EARLY, Phase.CORE):
        publisher.publish([events.PhaseChanged(phase)], time_ns)
    sent = b"".join(publisher.flush(time_ns))
    assert payload[32:76] in sent
    assert sent.endswith(payload[76:])


@pytest.mark.parametrize(
    ("name", "event"),
    [
        (
            "add-order",
            lambda s, m: events.OrderAdded(s, m["OrderID"], BUY, m["Price"], m["Volume"]),
        ),
        ("delete-order", lambda s, m: events.OrderRemoved(s, m["OrderID"])),
        (
            "order-execution",
            lambda s, m: events.Traded(s, m["TradeID"], m["Price"], m["Volume"], m["OrderID"]),
        ),
    ],
)
def test_the_publisher_makes_the_captured_book_message(name, event):
    _, payload, header, (message,) = captures.listed(f"xdp/{name}")
    symbol = f"S{message['SymbolIndex']}"
    securities = [Security(f"S{n + 1}", px("10"), "XASE") for n in range(message["SymbolIndex"])]
    feed = PublisherHarness("xdp", opening=[])
    # Two statuses come first, and these use up the rest of the symbol's earlier numbers.
    earlier = [events.OrderRemoved(symbol, 1)] * (message["SymbolSeqNum"] - 3)
    feed.packets(
        events.DayStarted(tuple(securities)), CORE, *earlier, at=header["SendTime"] * 10**9
    )
    at = header["SendTime"] * 10**9 + message["SourceTimeNS"]
    (packet,) = feed.packets(event(symbol, message), at=at)
    assert packet[16:] == payload[16:]


@pytest.mark.parametrize("side", [0, 1])
def test_the_sip_makes_the_captured_start_of_day(side):
    feed = ("cqs", "cts")[side]
    integrity, start, reference = (
        captures.listed(f"{feed}/{name}")
        for name in ("line-integrity", "start-of-day", "symbol-reference")
    )
    securities = tuple(
        Security(m["Symbol"].strip(), m["ConsolidatedClose"], "XNYS", luld_tier=int(m["LULDTier"]))
        for m in reference.messages
    )
    heartbeat = SipPublisher(venue="XASE").line_integrity(integrity.messages[0]["Timestamp1"])
    assert heartbeat[side][20:] == integrity.payload[20:]
    for position, expected in enumerate((start, reference)):
        publisher = SipPublisher(venue="XASE")
        publisher.publish([events.DayStarted(securities)], expected.messages[0]["Timestamp1"])
        blocks = publisher.flush(expected.header["SIPBlockTimestamp"])[side]
        payload = bytearray(expected.payload)
        # The captures have a NUL for the Minimum Price Increment, against both specifications.
        for index in range(len(securities) * position):
            payload[20 + 209 * index + 67] = b" 1"[side]
        payload[18:20] = (sum(payload[:18]) + sum(payload[20:])).to_bytes(2)
        assert blocks[position] == payload


CONTINUED = ShortSaleTest.CONTINUED


@pytest.mark.parametrize(
    ("name", "make_events"),
    [
        ("cqs/end-of-day", lambda s, m: [events.DayEnded()]),
        ("cts/end-of-day", lambda s, m: [events.DayEnded()]),
        ("cqs/long-quote", lambda s, m: [events.ShortSaleTestChanged(s, CONTINUED)]),
        ("cts/trading-status-ssr", lambda s, m: [events.ShortSaleTestChanged(s, CONTINUED)]),
        (
            "cts/trading-status-luld-2025",
            lambda s, m: [events.BandsChanged(s, m["LowPrice"], m["HighPrice"])] * 2,
        ),
        (
            "cts/fractional-long-trade",
            lambda s, m: [events.AwayTraded(s, "EDGX", m["TradePrice"], m["TradeVolume"] // 10**6)],
        ),
    ],
)
def test_the_sip_makes_the_captured_message(name, make_events):
    _, payload, _, (message,) = captures.listed(name)
    symbol = message.get("Symbol", "ABCD").strip()
    feed = PublisherHarness(
        name[:3], opening=[events.DayStarted((Security(symbol, px("10"), "XNYS"),))]
    )
    for event in make_events(symbol, message):
        (block,) = feed.packets(event, at=message["Timestamp1"])
    # Between these lie the SIP's own transaction id and the venue's reference number.
    assert (block[20:34], block[46:]) == (payload[20:34], payload[46:])
