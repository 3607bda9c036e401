"""Real BBO and ITCH packets read to the values in their README, and are encoded byte for byte."""

import re

import pytest

from bumpex.engine import market_events as events
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction
from bumpex.feeds.itch import decoder as itch
from bumpex.feeds.itch.moldudp64 import pack_packet
from bumpex.feeds.pcap import read_pcap
from bumpex.feeds.reading import FeedReader
from bumpex.feeds.xdp import decoder as xdp
from bumpex.feeds.xdp.bbo import BboPublisher
from tests.support.publisher_harness import PublisherHarness
from tests.support.shared_data import SHARED, needs

pytestmark = needs("more-captures")

FOLDER = SHARED / "more-captures"
MIDNIGHT_NS = 1_692_676_800 * 10**9
"""2023-08-22, Eastern."""
OUR_NAMES = {
    "locatecode": "stocklocate",
    "canceledshares": "cancelledshares",
    "crossshares": "shares",
    "seconds": "sendtime",
    "nanoseconds": "sendtimens",
    "messagesize": "msgsize",
}
"""The README has a dissector's field names. The others differ from ours only in case."""


def payloads(name):
    with (FOLDER / f"{name}.pcap").open("rb") as file:
        return [datagram.payload for datagram in read_pcap(file)]


def listed(name, type_field):
    section = (FOLDER / "README.md").read_text().split(f"### {name}.pcap\n")[1].split("\n#")[0]
    names = OUR_NAMES | {"messagetype": type_field}
    return [
        {
            names.get(key.lower(), key.lower()): text[1:-1] if text[0] == '"' else int(text)
            for key, text in re.findall(r'(\w+)=("[^"]*"|\d+)', line)
        }
        for line in re.findall(r"^    (.*)", section, re.MULTILINE)
    ]


def lowercase(fields):
    return {name.lower(): value for name, value in fields.items()}


@pytest.mark.parametrize("name", [f"itch/{path.stem}" for path in sorted(FOLDER.glob("itch/*"))])
def test_itch_is_decoded_and_encoded_again(name):
    decoded = []
    for payload in payloads(name):
        header, messages = itch.decode(payload)
        bodies = [layout.pack(**fields) for _, layout, fields in messages]
        assert pack_packet(header["Session"], header["SequenceNumber"], bodies) == payload
        assert "unknown" not in {reading.type for reading in FeedReader("itch").read(payload)}
        for _, layout, fields in messages:
            framing = {} if name.endswith("-bare") else header
            decoded.append(lowercase(framing | fields | {"MessageLength": layout.size}))
    assert decoded == listed(name, "type")


@pytest.mark.parametrize("name", ["xdp-bbo/quote-2017", "xdp-bbo/quote-2023"])
def test_a_quote_is_decoded_and_encoded_again(name):
    (payload,) = payloads(name)
    header, ((_, layout, fields),) = xdp.decode(payload)
    assert [lowercase(header | fields)] == listed(name, "msgtype")
    assert layout.pack(**fields) == payload[16:50]


def listing(count, symbols):
    """A day on which these symbols have these indexes."""
    names = (symbols.get(n, f"S{n}") for n in range(1, count + 1))
    return events.DayStarted(tuple(Security(name, px("40"), "XNAS") for name in names))


def test_the_bbo_publisher_reproduces_a_quote():
    publisher = BboPublisher(venue="XCIS", product_id=102, channel_id=1, market_id=10, system_id=1)
    quote = events.QuoteChanged("X", "XCIS", events.Quote(None, 0, px("40.27"), 100))
    time_ns = 1_692_711_000 * 10**9 + 714_240
    publisher.publish([listing(16_192, {16_192: "X"}), quote, quote, quote], time_ns)
    assert publisher.flush(time_ns)[-1][-34:] == payloads("xdp-bbo/quote-2023")[0][16:]


def test_the_itch_publisher_reproduces_orders_and_trades():
    day = listing(9509, {5528: "IVOO", 1738: "CASY", 4499: "GOOGL"})
    feed = PublisherHarness("itch", opening=[])

    def check(name, *market_events, index=0):
        real = payloads(f"itch/{name}")[index][22:]
        at = MIDNIGHT_NS + int.from_bytes(real[5:11])
        feed.packets(day, *market_events[:-1], at=at)
        (packet,) = feed.packets(market_events[-1], at=at)
        assert packet[22:] == real[:3] + bytes(2) + real[5:]  # TrackingNumber is Nasdaq's own.

    def resting(symbol, order_id):
        return events.OrderAdded(symbol, order_id, BUY, px("9"), 5000)

    check("add", events.OrderAdded("IVOO", 23508286, BUY, px("87.39"), 1600))
    check("add-mpid-bare", events.OrderAdded("CASY", 18923125, SELL, px("255.52"), 100, "FLTU"))
    check("trade-bare", events.Traded("GOOGL", 255554, px("128.46"), 100, None))
    check("delete", resting("S3517", 23497686), events.OrderRemoved("S3517", 23497686))
    trade = events.Traded("S2345", 255547, px("9"), 25, 23499418)
    check("executed", resting("S2345", 23499418), trade)
    reduction = events.OrderModified("S9413", 33823232, BUY, px("9"), 4900, False)
    check("cancel-bare", resting("S9413", 33823232), reduction)
    replacement = events.OrderReplaced("S7603", 15108479, 21361351, BUY, px("106.26"), 100)
    check("replace", resting("S7603", 15108479), replacement)
    fill = events.AuctionFill("S5092", Auction.CORE_OPEN, 255581, px("22.48"), 4926, (19993566,))
    check("executed-with-price-bare", resting("S5092", 19993566), fill)
    trade = events.Traded("S9509", 256056, px("441.17"), 100, 34105576)
    check("executed-with-price-bare", resting("S9509", 34105576), trade, index=2)
