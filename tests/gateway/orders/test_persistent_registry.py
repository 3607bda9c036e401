"""The tickets' records, through MessagePack and back, on seeded flows."""

import random

import pytest
from msgspec import msgpack

from bumpex.gateway.orders.canceller import MAX_CANCELS_PER_SLICE
from bumpex.gateway.orders.persistent_registry import to_order_record
from bumpex.gateway.orders.recent_cl_ord_ids import ClOrdIdAlias
from bumpex.gateway.orders.recent_trades import trade_fills
from bumpex.server.exchange.order_entry_adapter import OrderEntryAdapter
from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import pillar_session

WINDOW = 12


class Shelf:
    """Stands in for the journal of an order desk that is put in the exchange's place."""

    def __init__(self, harness, folder):
        self.harness, self.records = harness, {}
        self.settings = harness.settings.model_copy(update={"data_dir": folder})
        self._install()

    def _install(self):
        exchange = self.harness.exchange
        exchange.acceptor.state_listeners.clear()
        desk = OrderEntryAdapter(
            self.settings,
            exchange.bus,
            exchange.engine,
            exchange.scheduler,
            exchange.low_priority_timers,
            exchange.fix,
            exchange.bus.apply,
        )
        exchange.order_entry, exchange._forward_report = (
            desk.order_entry,
            desk.order_entry.reporter.on_event,
        )
        self.part, self.registry = desk.persistent_components["tickets"], desk.order_entry.registry

    def save(self):
        for key, value in self.part.changes():
            if value is None:
                self.records.pop(key, None)
            else:
                self.records[key] = msgpack.encode(value)

    def restart(self):
        self.save()
        self.registry.trades.latest_fills.clear()  # The old desk still hears of busts.
        self.harness.exchange.low_priority_timers.clear()
        self._install()
        self.part.restore({key: msgpack.decode(value) for key, value in self.records.items()})


def state(registry):
    def seen(ticket):
        return ticket and (ticket.ref, ticket.ref_count, to_order_record(ticket))

    members = [
        m for name in registry.members.trading_sessions for m in registry.members.for_session(name)
    ]
    return (
        (registry.last_ref, registry.last_exec_id, registry.blocked_mpids),
        {ref: seen(ticket) for ref, ticket in registry.by_ref.items()},
        {(m.mpid, name): ticket.ref for m in members for name, ticket in m.open_ids.items()},
        [
            (
                each.member.mpid,
                each.cl_ord_id,
                seen(each.order if type(each) is ClOrdIdAlias else each),
            )
            for each in registry.recent_ids.entries
        ],
        [
            [(f.trade_id, seen(f.order), f.exec_id, f.qty) for f in trade_fills(latest)]
            for latest in registry.trades.latest_fills
        ],
    )


def any_request(chance, name):
    new, old = chance.randrange(25), chance.randrange(25)
    side = 1 if name == "BROKER1" else 2
    terms = f"54={side}|38={chance.choice([0, 100, 300])}|44={chance.choice([9.99, 10, 10.01])}"
    bulk = f"35=F|11={new}|37={chance.choice([2, 10, 11, 11])}"
    return chance.choice(
        [f"35=D|11={new}|{terms}"] * 4
        + [f"35=G|11={new}|41={old}|{terms}", f"35=F|11={new}|41={old}|54={side}"] * 2
        + [bulk] * (name == "PILLAR1")
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_restart_at_any_moment_finds_the_same_state_in_bounded_records(seed, tmp_path):
    chance, harness = random.Random(seed), ExchangeHarness(fix={"recent_orders": WINDOW})
    shelf = Shelf(harness, tmp_path)
    for _ in range(300):
        name = chance.choice(["BROKER1", "PILLAR1"])
        harness.send(name, any_request(chance, name))
        harness.wait(chance.choice([0.0001, 0.0004]))
        if chance.random() < 0.1:
            harness.set_away_quote(ask="10.01")
        if (trades := shelf.registry.trades.latest_fills) and chance.random() < 0.05:
            harness.perform("bust", trade_id=chance.choice(trades).trade_id)
        shelf.save()
        assert shelf.part.changes() == []
        assert len(shelf.records) <= 1 + len(shelf.registry.by_ref) + 5 * WINDOW
        if chance.random() < 0.2:
            before = state(shelf.registry)
            shelf.restart()
            assert state(shelf.registry) == before


def test_a_restart_with_another_window_keeps_only_the_latest_ids_that_were_known(tmp_path):
    harness = ExchangeHarness(fix={"recent_orders": 3})
    shelf = Shelf(harness, tmp_path)
    harness.enter_orders("BROKER1", "11=A", "11=B|54=2", "11=C", "11=D|54=2", "11=E")
    harness.request("BROKER1", "35=F|11=F|41=E")
    for window, known in ((100, b"EF"), (1, b"F")):
        fix = shelf.settings.fix.model_copy(update={"recent_orders": window})
        shelf.settings = shelf.settings.model_copy(update={"fix": fix})
        shelf.restart()
        names = [each.cl_ord_id for each in shelf.registry.recent_ids.entries]
        assert (len(names), b"".join(names[-2:])) == (min(window, 3), known)
    shelf.save()
    # The totals, one trade with its two orders, and the cancel with its order.
    assert len(shelf.records) == 6


@pytest.mark.parametrize("seed", range(2))
def test_a_window_that_changes_at_every_restart_leaks_and_loses_no_record(seed, tmp_path):
    chance, harness = random.Random(seed), ExchangeHarness(fix={"recent_orders": WINDOW})
    shelf = Shelf(harness, tmp_path)
    for _ in range(40):
        for _ in range(chance.randrange(15)):
            name = chance.choice(["BROKER1", "PILLAR1"])
            harness.request(name, any_request(chance, name))
        window = chance.choice([1, 2, 5, 30])
        known = [each.cl_ord_id for each in shelf.registry.recent_ids.entries][-window:]
        fix = shelf.settings.fix.model_copy(update={"recent_orders": window})
        shelf.settings = shelf.settings.model_copy(update={"fix": fix})
        shelf.restart()
        shelf.save()
        past, trades = shelf.registry.recent_ids.entries, shelf.registry.trades.latest_fills
        assert [each.cl_ord_id for each in past] == known
        aliases = [each for each in past if type(each) is ClOrdIdAlias]
        tickets = {*shelf.registry.by_ref.values(), *past} - {*aliases}
        tickets |= {each.order for each in aliases if each.order}
        tickets |= {fill.order for latest in trades for fill in trade_fills(latest)}
        assert len(shelf.records.keys() - {0}) == len(tickets) + len(aliases) + len(trades)


def test_a_restart_finishes_a_bulk_cancel_and_cancels_on_disconnect(tmp_path):
    sessions = [pillar_session("PILLAR1"), pillar_session("PILLAR2", cancel_on_disconnect="day")]
    harness = ExchangeHarness(sessions=sessions)
    shelf = Shelf(harness, tmp_path)
    harness.enter_orders(
        "PILLAR1", *(f"11={n}" for n in range(5 * MAX_CANCELS_PER_SLICE)), "11=kept|59=7"
    )
    harness.enter_orders("PILLAR2", "11=day", "11=close|59=7")
    harness.send("PILLAR1", "35=F|11=K|37=1")
    harness.clock.time_ns += 350_000
    harness.exchange.run()
    assert harness.exchange.order_entry.canceller.mass_cancels
    shelf.restart()
    shelf.part.resume()
    harness.wait(0.01)
    assert harness.open_orders() == {"kept", "close"}
