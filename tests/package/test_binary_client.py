"""BinaryClient, against a running exchange."""

from decimal import Decimal

import pytest

from bumpex import BinaryClient, FixError


def next_events(client, count):
    reports = [client.report() for _ in range(count)]
    return [(each.event, each.cl_ord_id, each.cum_qty, each.leaves_qty) for each in reports]


def test_it_trades_with_a_fix_client_in_the_same_words(venue):
    buyer, seller = venue.client("BINARY1"), venue.client("BROKER1")
    buyer.order("B1", "buy", "ABCD", 300, "10.05")
    assert isinstance(buyer, BinaryClient) and buyer.wait_for("new", "B1").leaves_qty == 300
    seller.order("S1", "sell", "ABCD", 100, "10.05")
    fill = buyer.wait_for("partially_filled", "B1")
    assert (fill.symbol, fill.side, fill.last_qty) == ("ABCD", "buy", 100)
    assert (fill.last_px, fill.binary.name) == (Decimal("10.05"), "ExecutionReport")
    buyer.cancel(2, "B1", "buy", "ABCD")
    gone = buyer.wait_for("cancelled", 2)
    assert (gone.orig_cl_ord_id, gone.cum_qty, gone.binary["RefClOrdID"]) == ("B1", 100, 2)


def test_a_modify_keeps_the_order_id_and_a_replace_does_not(venue):
    client = venue.client("BINARY1")
    client.order(1, "sell", "ABCD", 500, Decimal("10.10"))
    order_id = client.wait_for("accepted", 1).order_id
    client.modify(2, 1, "short", "ABCD", 400)
    modified = client.wait_for("replaced", 2)
    assert (modified.order_id, modified.side, modified.leaves_qty) == (order_id, "short", 400)
    client.replace(3, 2, "short", "ABCD", 300, "10.10")
    assert client.wait_for("replaced", 3).order_id != order_id
    client.replace(4, 99, "short", "ABCD", 300, "10.10")
    assert client.report().event == "cancel_rejected"


def test_a_bulk_cancel_takes_one_side(venue):
    client = venue.client("BINARY1")
    client.order(1, "buy", "ABCD", 100, "9.90")
    client.order(2, "sell", "ABCD", 300, "10.10", {"MaxFloor": 100})
    client.wait_for("new", 2)
    client.bulk_cancel(3, side="buy")
    assert client.wait_for("cancelled", 3).orig_cl_ord_id == "1"
    book = venue.control.book("ABCD")
    assert (len(book.bids), len(book.asks)) == (0, 1)


def test_a_refusal_and_bad_arguments_raise(venue):
    with pytest.raises(FixError, match="refused the login: status 24, bad login details"):
        venue.client("BINARY1", password="wrong")
    client = venue.client("BINARY1")
    with pytest.raises(FixError, match="status 27, already logged in"):
        venue.client("BINARY1")
    client.order(1, "buy", "ABCD", 100, "10.001")
    with pytest.raises(FixError, match="1 was rejected, not new: R016"):
        client.wait_for("new", 1)
    with pytest.raises(ValueError, match="'NOPE' is not in the exchange's reference data"):
        client.order(2, "buy", "NOPE", 100, "10.00")
    with pytest.raises(ValueError, match="'OrderAck' is not one of NewOrder"):
        client.send("OrderAck")
    with pytest.raises(TimeoutError):
        client.wait_for("filled", timeout=0)
    assert client.next_out == 2


def test_a_lost_order_and_a_missed_fill_come_once_after_a_reconnect(venue):
    client, seller = venue.client("BINARY1"), venue.client("BROKER1")
    client.order(1, "buy", "ABCD", 100, "10.00")
    client.wait_for("new", 1)
    venue.control.fix("BINARY1").lose_inbound(msg_type="D")
    client.order(2, "buy", "ABCD", 200, "9.90")
    client.disconnect()
    seller.order("S1", "sell", "ABCD", 100, "10.00")
    seller.wait_for("filled", "S1")
    client.reconnect()
    assert sorted(next_events(client, 2)) == [("accepted", "2", 0, 200), ("filled", "1", 100, 0)]
    assert client.next_out == 3


def test_a_stream_is_read_again_from_any_number(venue):
    client = venue.client("BINARY1")
    for number in (1, 2):
        client.order(number, "buy", "ABCD", 100, "9.90")
    first, second = client.receive(), client.receive()
    client.read_from(second.seq)
    assert client.receive().raw == second.raw
    client.close()
    later = venue.client("BINARY1", next_in=1)
    assert later.receive().name == "SymbolReferenceData"
    assert later.report().binary.raw == first.raw
