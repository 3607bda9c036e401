"""The views that the console adds, on an exchange in virtual time."""

import random
from math import inf

import pytest

from bumpex.engine.prices import CENT, format_price
from bumpex.server.control.console import auction_curves, depth, trade_tape
from bumpex.server.control.console.trades import TapeReader, sip_lead_view
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.control.views import auction_view
from bumpex.server.core.incremental import run_to_completion
from tests.support.exchange_harness import ExchangeHarness


class ConsoleHarness(ExchangeHarness):
    """It has the console's trade tape, and takes the fields of `POST /api/console/order`."""

    def __init__(self, profile="nyse-american", symbol="ABCD", time="10:00:00"):
        super().__init__(profile=profile, time=time)
        self.tape = trade_tape.RecentTradeTape(self.exchange)
        self.market = self.exchange.engine.markets[symbol]

    def order(self, side, qty, price, **more):
        """Returns its ClOrdID."""
        terms = OrderTerms(symbol=self.market.symbol, side=side, qty=str(qty), price=price, **more)
        fields = [f"{tag}={value}" for tag, value in terms.to_fix_fields().items() if value]
        name = self.initiators["BROKER1"].next_out
        self.request("BROKER1", f"35=D|11={name}|" + "|".join(fields))
        return name

    def cancel(self, name):
        self.request("BROKER1", f"35=F|11=C{name}|41={name}|55={self.market.symbol}")

    def trade(self, price):
        self.order("sell", 100, price)
        self.order("buy", 100, price)


def level_rows(ladder):
    return [(each.price, each.displayed, each.hidden, each.working) for each in ladder.levels]


def test_the_ladder_marks_what_is_not_displayed():
    harness = ConsoleHarness()
    harness.order("buy", 1000, "10.00", display="200")
    harness.order("buy", 300, "10.00")
    harness.order("buy", 500, "10.01", type="non_displayed")
    harness.order("sell", 100, "10.05")
    harness.order("sell", 400, "10.00", type="mpl")
    view = depth.depth_view(harness.market)
    assert level_rows(view.bids) == [("10.01", 0, 500, 0), ("10.00", 500, 800, 0)]
    assert level_rows(view.asks) == [("10.025", 0, 400, 0), ("10.05", 100, 0, 0)]


def test_an_order_that_works_at_one_price_and_shows_at_another_is_at_both():
    harness = ConsoleHarness()
    harness.set_away_quote(bid="10.00", ask="10.05")
    harness.order("buy", 100, "10.07", type="non_routable")
    view = depth.depth_view(harness.market)
    assert level_rows(view.bids) == [("10.05", 0, 0, 100), ("10.04", 100, 0, 0)]
    assert [(each.venue, each.bid, each.ask) for each in view.quotes] == [
        ("XASE", "10.04", None),
        ("ARCX", "10.00", "10.05"),
    ]


def test_the_ladder_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(depth, "MAX_ENTRIES", 3)
    harness = ConsoleHarness()
    for cents in range(20):
        harness.order("buy", 100, format_price((1000 - cents) * CENT))
    for _ in range(5):
        harness.order("buy", 100, "9.99", type="non_displayed")
    bids = depth.depth_view(harness.market).bids
    assert (len(bids.levels), bids.deeper, bids.levels[-1].price) == (14, True, "9.87")
    assert [(each.price, each.hidden) for each in bids.levels if each.more] == [("9.99", 300)]


@pytest.mark.parametrize(
    ("profile", "symbol", "time", "cents", "order_type"),
    [
        ("nyse-american", "ABCD", "10:00:00", 1000, "loc"),
        ("iex", "ABCD", "10:00:00", 1000, "loc"),
        ("nasdaq", "ABCD", "10:00:00", 1000, "loc"),
        ("arca-options", "ABCD-C10", "09:00:00", 100, "limit"),
    ],
)
def test_the_curves_add_up_the_orders_on_every_profile(
    profile, symbol, time, cents, order_type, monkeypatch
):
    monkeypatch.setattr(auction_curves, "MAX_ORDERS_TO_PRICE", 10)
    harness, chance = ConsoleHarness(profile, symbol, time), random.Random(7)
    sent = [
        (chance.choice(["buy", "sell"]), 100 * chance.randint(1, 9), cents + chance.randint(-9, 9))
        for _ in range(80)
    ]
    for side, qty, limit in sent:
        harness.order(side, qty, format_price(limit * CENT), type=order_type)
    expected = [
        (
            format_price(price * CENT),
            sum(qty for side, qty, limit in sent if side == "buy" and limit >= price),
            sum(qty for side, qty, limit in sent if side == "sell" and limit <= price),
        )
        for price in sorted({limit for _, _, limit in sent})
    ]
    view = run_to_completion(auction_curves.curves_view(harness.exchange, harness.market))
    assert [(each.price, each.demand, each.supply) for each in view.points] == expected
    assert view.source == "estimate"
    assert view.state.paired == max(min(each[1:]) for each in expected)


def test_a_small_auction_is_priced_by_the_engine():
    harness = ConsoleHarness()
    harness.order("buy", 500, "10.02", type="loc")
    harness.order("buy", 100, None, type="moc")
    harness.order("sell", 400, "10.02", type="loc")
    view = run_to_completion(auction_curves.curves_view(harness.exchange, harness.market))
    assert view.state == auction_view(harness.exchange, harness.market)
    assert (view.source, view.due, view.market_buys) == ("engine", "16:00:00", 100)
    assert (view.state.price, view.state.paired, view.state.imbalance) == ("10.02", 400, 200)


def test_orders_may_leave_while_the_curves_are_gathered(monkeypatch):
    monkeypatch.setattr(auction_curves, "ORDERS_PER_SLICE", 10)
    harness = ConsoleHarness()
    names = [harness.order("buy", 100, "10.00", type="loc") for _ in range(70)]
    work = auction_curves.curves_view(harness.exchange, harness.market)
    next(work), next(work)  # The first orders are counted, and the last are still to come.
    for name in names[60:]:
        harness.cancel(name)
    assert [each.demand for each in run_to_completion(work).points] == [6000]


def test_a_reader_gets_each_of_its_symbols_trades_once():
    harness = ConsoleHarness()
    reader = TapeReader(harness.tape, "ABCD", "XASE")
    harness.trade("10.01")
    harness.report_away_trade("WXYZ", "50.00")
    harness.report_away_trade("ABCD", "10.02")
    found = run_to_completion(reader.read())
    assert found.fresh
    assert [(each.kind, each.venue, each.price) for each in found.trades] == [
        ("local", "XASE", "10.01"),
        ("away", "ARCX", "10.02"),
    ]
    harness.trade("10.03")
    found = run_to_completion(reader.read())
    assert (found.fresh, [each.price for each in found.trades]) == (False, ["10.03"])
    assert run_to_completion(reader.read()).trades == []


def test_the_tape_keeps_only_its_window(monkeypatch):
    monkeypatch.setattr(trade_tape, "MAX_PRINTS", 2)
    harness = ConsoleHarness()
    for price in ("10.01", "10.02", "10.03"):
        harness.trade(price)
    found = run_to_completion(TapeReader(harness.tape, "ABCD", "XASE").read())
    assert [each.price for each in found.trades] == ["10.02", "10.03"]


def test_in_virtual_time_the_sip_leads_by_the_delay_exactly():
    harness = ConsoleHarness()
    harness.trade("10.01")
    harness.trade("10.02")
    lead = run_to_completion(sip_lead_view(harness.tape, 350))
    assert (lead.count, lead.min, lead.max) == (2, 350, 350)
    holding_350 = next(each for each in lead.buckets if (each.up_to or inf) > 350)
    assert holding_350.count == sum(each.count for each in lead.buckets) == 2
