from decimal import Decimal

import pytest


@pytest.mark.bumpex(empty=True)
def test_a_resting_bid_is_filled(exchange):
    buyer, seller = exchange.client("BROKER1"), exchange.client("BROKER2")
    buyer.order("B1", "buy", "ABCD", 100, "10.05")
    buyer.wait_for("accepted")
    seller.order("S1", "sell", "ABCD", 100, "10.00")
    assert buyer.wait_for("filled").last_px == Decimal("10.05")
    assert exchange.feed("cts").wait_for("trade", symbol="ABCD")["price"] == "10.05"
    assert exchange.control.book("ABCD").bids == []
