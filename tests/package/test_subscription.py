from decimal import Decimal

import pytest

from bumpex import FixError


def test_a_subscription_follows_the_book_and_a_mass_cancel_empties_it(venue):
    trader, watcher = venue.client("BROKER1", version="4.4"), venue.client("BROKER2")
    trader.order("A", "buy", "ABCD", 300, "10.00")
    trader.wait_for("accepted", "A")
    watcher.order("B", "sell", "WXYZ", 100, "10.05")
    book = watcher.subscribe("ABCD", "WXYZ")
    assert (book.bids("ABCD"), book.asks("ABCD")) == ([(Decimal(10), 300)], [])
    assert watcher.report().cl_ord_id == "B"  # Waiting for the snapshots has not lost it.

    trader.order("C", "sell", "ABCD", 100)
    watcher.receive()
    assert [trade[:3] for trade in book.trades] == [("ABCD", Decimal(10), 100)]
    assert book.bids("ABCD") == [(Decimal(10), 200)]
    venue.control.bust(trade_id=1)
    watcher.receive()
    assert not book.trades

    assert trader.mass_cancel("Q", "ABCD", "buy") == 1
    assert trader.wait_for("cancelled", "A").cl_ord_id == "Q"
    watcher.receive()
    assert book.bids("ABCD") == []
    watcher.unsubscribe(book)
    with pytest.raises(FixError, match="has ended"):
        book.bids("ABCD")


def test_refusals(venue):
    client = venue.client("BROKER1")
    with pytest.raises(FixError, match="'NOPE' is not traded here"):
        client.subscribe("ABCD", "NOPE")
    with pytest.raises(FixError, match="Invalid MsgType"):
        client.mass_cancel("Q")
    client = venue.client("BROKER2", version="5.0SP2")
    with pytest.raises(FixError, match="'NOPE' is not traded here"):
        client.mass_cancel("Q", "NOPE")
