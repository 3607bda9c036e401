"""A refresh is built from market events, and a failover snapshot from the engine's book."""

import pytest

from bumpex.engine.engine import Engine
from bumpex.engine.market_events import MarketEvent
from bumpex.engine.prices import BUY, SELL, SIDES, parse_price
from bumpex.feeds.packet_history import XDP_SEQ_FORMAT, PacketHistory
from bumpex.feeds.reading import FeedReader
from bumpex.feeds.snapshot import take_snapshot
from bumpex.feeds.xdp.displayed_order import DisplayedOrder
from bumpex.feeds.xdp.side_channels import XdpSideChannels
from tests.support.flow_runner import run_flow
from tests.support.publisher_harness import NOW, xdp_publisher
from tests.support.random_flows import make_flow


def read_refresh(publisher):
    """Returns the orders in a refresh of the one symbol, by order id."""
    side_channels = XdpSideChannels(publisher, PacketHistory(XDP_SEQ_FORMAT, 0), lambda: NOW)
    reader = FeedReader("xdp")
    readings = [each for packet in side_channels.refresh(1) for each in reader.read(packet)]
    return {
        add["order_id"]: DisplayedOrder(
            {"buy": BUY, "sell": SELL}[add["side"]],
            parse_price(add["price"]),
            add["qty"],
            add["firm"] or "",
        )
        for add in (each.plain for each in readings if each.type == "add_refresh")
    }


@pytest.mark.parametrize("first_seed", [0, 20])
def test_a_refresh_and_a_snapshot_match_the_book_after_every_command(first_seed):
    compared = 0
    for seed in range(first_seed, first_seed + 20):
        flow, publisher = make_flow(seed), xdp_publisher()
        engine = Engine(flow.rules)
        for _, now_ns, events in run_flow(flow, engine):
            for event in events:
                if isinstance(event, MarketEvent):
                    publisher.publish([event], now_ns)
            (market,) = engine.markets.values()
            on_the_book = [
                (entry.order.order_id, side, entry.display_price, entry.qty)
                for side in SIDES
                for entry in market.books[side].ranked()
                if entry.display_price is not None
            ]
            snapshot = take_snapshot(market).orders
            figures = [(n, each.side, each.price, each.qty) for n, each in snapshot.items()]
            assert sorted(figures) == sorted(on_the_book), seed
            assert read_refresh(publisher) == snapshot, seed
            compared += len(snapshot)
    assert compared > 1000
