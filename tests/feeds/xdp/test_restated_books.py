"""A refresh is built from publications and a failover from the engine. Both must give its book."""

import pytest

from bumpex.engine.engine import Engine
from bumpex.engine.market_events import MarketEvent
from bumpex.engine.prices import SIDES
from bumpex.feeds.snapshot import take_snapshot
from tests.support.flow_runner import run_flow
from tests.support.publisher_harness import xdp_publisher
from tests.support.random_flows import make_flow


@pytest.mark.parametrize("first_seed", [0, 20])
def test_both_agree_with_the_book_after_every_command_of_any_flow(first_seed):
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
            restated = take_snapshot(market).orders
            figures = [(n, each.side, each.price, each.qty) for n, each in restated.items()]
            assert sorted(figures) == sorted(on_the_book), seed
            assert publisher.symbols_by_index[1].orders == restated, seed
            compared += len(restated)
    assert compared > 1000
