"""The prices and rules here are worked out from docs/reference/order-types.md."""

import pytest

from bumpex.engine.audit_notes import PriceNote
from bumpex.server.core.incremental import run_to_completion
from bumpex.server.core.order_refs import is_member_order
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.runner import run_scenario
from tests.server.audit.trails import steps, texts, trail_of
from tests.support.exchange_harness import ExchangeHarness
from tests.support.paths import RULES


def test_an_odd_lot_keeps_its_rank_when_the_offer_falls():
    harness = ExchangeHarness()
    harness.set_away_quote(bid="10.05", ask="10.10")
    harness.request("BROKER1", "35=D|11=B|54=1|38=25|40=2|44=10.09")
    harness.set_away_quote(bid="10.05", ask="10.07")
    assert texts(trail_of(harness, "B"), "repriced") == [
        "Working price moved to 10.07 because the away offer fell to 10.07; rank kept at 10.09"
        " (Rule 7.38E(b)(1))"
    ]


@pytest.mark.parametrize(
    ("fields", "because", "rule"),
    [
        ("40=2|18=M", "moved to 10.07 because the midpoint rose to 10.07", "7.31E(d)(3)"),
        ("40=2|18=N", "moved to 10.12 because the protected offer rose to 10.12", "7.31E(d)(2)"),
        ("40=P|18=P", "moved to 10.12 because the protected offer rose to 10.12", "7.31E(h)(1)"),
        ("40=P|18=R", "moved to 10.02 because the protected bid rose to 10.02", "7.31E(h)(2)"),
        ("40=2|9303=N", "moved to 10.11 because the away offer rose to 10.12", "7.31E(e)(1)"),
    ],
)
def test_each_type_names_the_quote_that_moved_it(fields, because, rule):
    harness = ExchangeHarness()
    harness.set_away_quote(bid="10.00", ask="10.10")
    harness.request("BROKER1", f"35=D|11=B|54=1|38=100|44=10.20|{fields}")
    harness.set_away_quote(bid="10.02", ask="10.12")
    (moved,) = steps(trail_of(harness, "B"), "repriced")
    assert because in moved.text
    assert moved.rule == rule


def test_the_trail_says_why_an_order_was_passed_over():
    harness = ExchangeHarness()
    harness.set_away_quote(bid="10.00", ask="10.10")
    harness.request("BROKER1", "35=D|11=B|54=1|38=500|40=2|44=10.20|18=M|110=300")
    harness.request("BROKER2", "35=D|11=S|54=2|38=200|40=2|44=10.05|59=3")
    assert texts(trail_of(harness, "B"), "passed") == [
        "Did not trade 200 within its reach, because its minimum trade size is 300 (Rule 7.31E(i))"
    ]


def test_the_trail_says_why_an_on_close_order_missed_the_auction():
    harness = ExchangeHarness()
    for member, order in (
        ("BROKER1", "11=LOW|54=1|38=100|40=2|44=9.90"),
        ("BROKER1", "11=B|54=1|38=100|40=2|44=10.00"),
        ("BROKER2", "11=S|54=2|38=100|40=2|44=10.00"),
    ):
        harness.request(member, f"35=D|59=7|{order}")
    while harness.exchange.step_toward(harness.clock.time_ns + 6 * 3600 * 10**9):
        pass
    missed = steps(trail_of(harness, "LOW"), "waiting", "passed", "cancelled")
    assert [(step.kind, step.time[:8]) for step in missed] == [
        ("waiting", "10:00:00"),
        ("passed", "16:00:00"),
        ("cancelled", "16:00:00"),
    ]
    assert "traded 100 at 10.00, which is beyond its limit" in missed[1].text
    assert (
        "Bought 100 at 10.00 in the closing auction" in texts(trail_of(harness, "B"), "filled")[0]
    )


@pytest.mark.parametrize("folder", sorted(path.name for path in RULES.glob("[a-z]*/")))
def test_trails_agree_with_the_gateway_and_the_book(folder, monkeypatch):
    """In every fifth rule scenario, each fill appears once and each last price is the book's."""
    close, checked = Exchange.close, []

    def check_and_close(exchange):
        audit, registry = exchange.audit, exchange.order_entry.registry
        for trail in run_to_completion(audit.trails(list(range(1, registry.last_ref + 1)), [])):
            assert trail.complete
            assert trail.steps[0].kind == "received"
            assert [s.elapsed_us for s in trail.steps] == sorted(s.elapsed_us for s in trail.steps)
            if not steps(trail, "busted"):
                assert sum(int(text.split()[1]) for text in texts(trail, "filled")) == trail.filled
            assert not any("(none)" in step.text for step in trail.steps)
            checked.append(trail)
        events = [
            event
            for segment, frame in audit.writer.archive.frames()
            for event in run_to_completion(segment.read_batch(frame, bool)).events
        ]
        for page in audit.writer.unstored_pages():
            events += [record for chunk in page.read_chunks() for record in chunk]
        noted = {event.ref: event.working for event in events if isinstance(event, PriceNote)}
        for market in exchange.engine.markets.values():
            for ref, order in market.orders.items():
                if is_member_order(ref) and order.entry is not None:
                    assert order.entry.working_price == noted[ref]
        close(exchange)

    monkeypatch.setattr(Exchange, "close", check_and_close)
    for path in sorted((RULES / folder).glob("*.yaml"))[::5]:
        run_scenario(load_scenario(path))
    assert checked
