"""The order registry is stored as MessagePack records and restored, on seeded flows."""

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


class FakeJournal:
    """Holds the registry's records, and restarts order entry while the rest keeps running."""

    def __init__(self, harness, folder):
        self.harness, self.records = harness, {}
        self.settings = harness.settings.model_copy(update={"data_dir": folder})
        self._install()

    def _install(self):
        exchange = self.harness.exchange
        exchange.acceptor.state_listeners.clear()
        adapter = OrderEntryAdapter(
            self.settings,
            exchange.bus,
            exchange.engine,
            exchange.scheduler,
            exchange.low_priority_timers,
            exchange.fix,
            exchange.bus.apply,
        )
        exchange.order_entry = adapter.order_entry
        exchange.member_events.forward = adapter.order_entry.reporter.on_event
        self.component = adapter.persistent_components["tickets"]
        self.registry = adapter.order_entry.registry

    def save(self):
        for key, value in self.component.changes():
            if value is None:
                self.records.pop(key, None)
            else:
                self.records[key] = msgpack.encode(value)

    def restart(self):
        self.save()
        # The old adapter stays subscribed to busts, and must find no trade to report.
        self.registry.trades.latest_fills.clear()
        self.harness.exchange.low_priority_timers.clear()
        self._install()
        self.component.restore({key: msgpack.decode(value) for key, value in self.records.items()})


def snapshot(registry):
    def describe(order):
        return order and (order.ref, order.ref_count, to_order_record(order))

    members = [
        m for name in registry.members.trading_sessions for m in registry.members.for_session(name)
    ]
    return (
        (registry.last_ref, registry.last_exec_id, registry.blocked_mpids),
        {ref: describe(order) for ref, order in registry.by_ref.items()},
        {(m.mpid, name): order.ref for m in members for name, order in m.open_ids.items()},
        [
            (
                each.member.mpid,
                each.cl_ord_id,
                describe(each.order if type(each) is ClOrdIdAlias else each),
            )
            for each in registry.recent_ids.entries
        ],
        [
            [(f.trade_id, describe(f.order), f.exec_id, f.qty) for f in trade_fills(latest)]
            for latest in registry.trades.latest_fills
        ],
    )


def random_request(rng, name):
    new, old = rng.randrange(25), rng.randrange(25)
    side = 1 if name == "BROKER1" else 2
    terms = f"54={side}|38={rng.choice([0, 100, 300])}|44={rng.choice([9.99, 10, 10.01])}"
    bulk = f"35=F|11={new}|37={rng.choice([2, 10, 11, 11])}"
    return rng.choice(
        [f"35=D|11={new}|{terms}"] * 4
        + [f"35=G|11={new}|41={old}|{terms}", f"35=F|11={new}|41={old}|54={side}"] * 2
        + [bulk] * (name == "PILLAR1")
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_restart_at_any_moment_finds_the_same_state_in_bounded_records(seed, tmp_path):
    rng, harness = random.Random(seed), ExchangeHarness(fix={"recent_orders": WINDOW})
    journal = FakeJournal(harness, tmp_path)
    for _ in range(300):
        name = rng.choice(["BROKER1", "PILLAR1"])
        harness.send(name, random_request(rng, name))
        harness.wait(rng.choice([0.0001, 0.0004]))
        if rng.random() < 0.1:
            harness.set_away_quote(ask="10.01")
        if (trades := journal.registry.trades.latest_fills) and rng.random() < 0.05:
            harness.perform("bust", trade_id=rng.choice(trades).trade_id)
        journal.save()
        assert journal.component.changes() == []
        assert len(journal.records) <= 1 + len(journal.registry.by_ref) + 5 * WINDOW
        if rng.random() < 0.2:
            before = snapshot(journal.registry)
            journal.restart()
            assert snapshot(journal.registry) == before


def test_a_restart_with_another_window_keeps_only_the_latest_ids_that_were_known(tmp_path):
    harness = ExchangeHarness(fix={"recent_orders": 3})
    journal = FakeJournal(harness, tmp_path)
    harness.enter_orders("BROKER1", "11=A", "11=B|54=2", "11=C", "11=D|54=2", "11=E")
    harness.request("BROKER1", "35=F|11=F|41=E")
    for window, known in ((100, b"EF"), (1, b"F")):
        fix = journal.settings.fix.model_copy(update={"recent_orders": window})
        journal.settings = journal.settings.model_copy(update={"fix": fix})
        journal.restart()
        names = [each.cl_ord_id for each in journal.registry.recent_ids.entries]
        assert (len(names), b"".join(names[-2:])) == (min(window, 3), known)
    journal.save()
    # They are the registry's own, a trade with its two orders, and the cancel with its order.
    assert len(journal.records) == 6


@pytest.mark.parametrize("seed", range(2))
def test_a_window_that_changes_at_every_restart_leaks_and_loses_no_record(seed, tmp_path):
    rng, harness = random.Random(seed), ExchangeHarness(fix={"recent_orders": WINDOW})
    journal = FakeJournal(harness, tmp_path)
    for _ in range(40):
        for _ in range(rng.randrange(15)):
            name = rng.choice(["BROKER1", "PILLAR1"])
            harness.request(name, random_request(rng, name))
        window = rng.choice([1, 2, 5, 30])
        known = [each.cl_ord_id for each in journal.registry.recent_ids.entries][-window:]
        fix = journal.settings.fix.model_copy(update={"recent_orders": window})
        journal.settings = journal.settings.model_copy(update={"fix": fix})
        journal.restart()
        journal.save()
        recent_ids, trades = (
            journal.registry.recent_ids.entries,
            journal.registry.trades.latest_fills,
        )
        assert [each.cl_ord_id for each in recent_ids] == known
        aliases = [each for each in recent_ids if type(each) is ClOrdIdAlias]
        orders = {*journal.registry.by_ref.values(), *recent_ids} - {*aliases}
        orders |= {each.order for each in aliases if each.order}
        orders |= {fill.order for latest in trades for fill in trade_fills(latest)}
        assert len(journal.records.keys() - {0}) == len(orders) + len(aliases) + len(trades)


def test_a_restart_finishes_a_bulk_cancel_and_cancels_on_disconnect(tmp_path):
    sessions = [pillar_session("PILLAR1"), pillar_session("PILLAR2", cancel_on_disconnect="day")]
    harness = ExchangeHarness(sessions=sessions)
    journal = FakeJournal(harness, tmp_path)
    harness.enter_orders(
        "PILLAR1", *(f"11={n}" for n in range(5 * MAX_CANCELS_PER_SLICE)), "11=exempt|59=7"
    )
    harness.enter_orders("PILLAR2", "11=day", "11=close|59=7")
    harness.send("PILLAR1", "35=F|11=K|37=1")
    harness.clock.time_ns += 350_000
    harness.exchange.run()
    assert harness.exchange.order_entry.canceller.mass_cancels
    journal.restart()
    journal.component.resume()
    harness.wait(0.01)
    assert harness.open_orders() == {"exempt", "close"}
