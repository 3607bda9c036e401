"""Which feeds the exchange sends, and which of them wait in the delay."""

from unittest.mock import Mock

import pytest

from bumpex.config.loader import load_settings
from bumpex.engine import market_events as events
from bumpex.engine.engine import Engine
from bumpex.engine.prices import BUY, CENT
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import Auction, HaltReason
from bumpex.feeds.reading import FeedReader
from bumpex.server.core.clocks import VirtualClock
from bumpex.server.core.delay_line import DelayLine, DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.exchange.market_data import LINE_INTEGRITY_INTERVAL_S, MarketData
from tests.support.publisher_harness import NOW, OPENING

ITCH = ["239.255.35.5:35005"]


def send(settings, *market_events):
    """Returns two lists of (feed, packet): those sent at once, and those held in the delay."""
    transport, clock = Mock(), VirtualClock(0)
    delay = DelayLine(clock, {DelayPath.TO_PROPRIETARY_FEED: 350_000}, 0)
    engine = Engine(settings.engine_rules())
    market_data = MarketData(settings, EventBus(engine, NOW), engine, delay, clock, transport)
    market_data._publishers.pending.extend(market_events)
    market_data.flush()
    for _ in range(LINE_INTEGRITY_INTERVAL_S):
        market_data.on_second()
        market_data.flush()
    at_once = [call.args for call in transport.publish.call_args_list]
    clock.time_ns = 350_000
    while delay.send_queue.release_one():
        pass
    return at_once, [call.args for call in transport.publish.call_args_list[len(at_once) :]]


@pytest.mark.parametrize(
    ("feeds", "at_once", "delayed"),
    [
        ({}, {"cqs", "cts"}, {"xdp"}),
        ({"itch": ITCH, "cqs": [], "xdp_a": []}, {"cts"}, {"xdp", "itch"}),
        ({"itch": ITCH, "cts": [], "xdp_a": [], "xdp_b": []}, {"cqs"}, {"itch"}),
    ],
)
def test_only_feeds_with_destinations_are_sent(feeds, at_once, delayed):
    sent = send(load_settings({"feeds": feeds}), *OPENING)
    assert [{feed for feed, _ in packets} for packets in sent] == [at_once, delayed]


def test_an_options_market_is_on_xdp_alone():
    settings = load_settings({"feeds": {"cqs": [], "cts": [], "market_id": 4}})
    name = "ABCD-C1000"
    series = Security(name, px("1"), "ARCO", round_lot=1, mpv=5 * CENT, low_mpv=CENT)
    at_once, held = send(
        settings.model_copy(update={"venue": "ARCO"}),
        events.DayStarted((series,)),
        events.QuoteChanged(name, "OPRA", events.Quote(px("1"), 5)),
        events.AwayTraded(name, "OPRA", px("1"), 5),
        events.Halted(name, HaltReason.REGULATORY),
        events.AuctionPrint(name, Auction.CORE_OPEN, 1, px("1.05"), 5),
        events.OrderAdded(name, 2, BUY, px("1"), 5),
    )
    reader = FeedReader("xdp")
    read = {reading.type: reading for _, packet in held for reading in reader.read(packet)}
    assert at_once == []
    mapping = read["mapping"]
    assert (mapping.fields["MarketID"], mapping.fields["ExchangeCode"]) == (4, "P")
    assert (mapping.plain["listing_market"], mapping.fields["PriceResolution"]) == ("ARCO", 1)
    assert list(read["cross"].plain.values()) == [name, 5, "1.05", 1, "core_open"]
