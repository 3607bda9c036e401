"""The windows of recent ClOrdIDs and of trades that can be busted."""

import random

from bumpex.gateway.orders.order_state import OrderState
from bumpex.gateway.orders.recent_cl_ord_ids import ClOrdIdAlias, RecentClOrdIds
from bumpex.gateway.orders.recent_trades import FillRecord, RecentTrades, trade_fills
from tests.support.exchange_harness import ExchangeHarness


def two_members():
    members = ExchangeHarness().exchange.order_entry.registry.members
    return [members.for_session(name)[0] for name in ("BROKER1", "BROKER2")]


def test_fills_find_their_trade_in_whatever_order_they_are_reported():
    trade_ids = [*range(1, 41)] * 2
    random.Random(0).shuffle(trade_ids)
    trades, order = RecentTrades(40), OrderState(1, two_members()[0], b"A", b"", "ABCD", b"1", b"")
    for exec_id, trade_id in enumerate(trade_ids):
        assert trades.add(FillRecord(trade_id, order, exec_id, 1, 1)) is None
    assert trades.add(FillRecord(41, order, 80, 1, 1)).trade_id == 1
    for trade_id in range(2, 41):
        exec_ids = [at for at, each in enumerate(trade_ids) if each == trade_id]
        assert trades.find(None, exec_ids[1]).exec_id == exec_ids[0]
        assert [fill.exec_id for fill in trade_fills(trades.pop(trade_id))] == exec_ids
        assert trades.pop(trade_id) is None


def test_a_reused_cl_ord_id_is_still_known_when_its_first_use_is_evicted():
    harness = ExchangeHarness(fix={"recent_orders": 2})
    harness.enter_orders("BROKER1", "11=A|59=3", "11=A|59=3|38=200", "11=B|59=3")
    assert harness.request("BROKER1", "35=H|11=A|54=1|55=ABCD", 39, 38) == ["39=4|38=200"]


def test_a_cl_ord_id_is_evicted_for_its_own_member_only():
    recent, (one, other) = RecentClOrdIds(2), two_members()
    first, second = ClOrdIdAlias(one, b"A", None), ClOrdIdAlias(other, b"A", None)
    assert (recent.add(first), recent.add(second)) == (None, None)
    assert recent.add(ClOrdIdAlias(one, b"B", None)) is first
    assert (recent.get(one, b"A"), recent.get(other, b"A")) == (None, second)
