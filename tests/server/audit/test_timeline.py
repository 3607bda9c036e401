"""The times are sums of the legs in Rule 7.29E(b), and in the filing's table for IEX."""

import pytest

from bumpex.server.audit.trail import Pbbo, format_trail
from bumpex.server.control.orders import CancelOrder
from tests.server.audit.trails import steps, texts, timeline, trail_of
from tests.support.exchange_harness import ExchangeHarness

BUY = "35=D|11=B|54=1|38=100|40=2|44=10.05"


@pytest.mark.parametrize("stored", [False, True])
def test_a_local_fill(stored):
    harness = ExchangeHarness()
    harness.request("BROKER2", "35=D|11=S|54=2|38=100|40=2|44=10.05")
    harness.request("BROKER1", BUY)
    harness.wait_us(3e6 * stored)
    trail = trail_of(harness, "B")
    assert timeline(trail) == [
        (0, "received"),
        (350, "released"),
        (350, "accepted"),
        (350, "filled"),
        (350, "reported"),
        (350, "reported"),
        (350, "sip"),
        (700, "sent"),
        (700, "sent"),
        (700, "feed"),
    ]
    assert [trail.steps[n].time for n in (0, -1)] == ["10:00:00.000700", "10:00:00.001400"]
    assert [step.rule for step in steps(trail, "released", "sip", "feed")] == [
        "7.29E(b)(1)(A)",
        "7.29E(b)(2)(C)",
        "7.29E(b)(1)(E)",
    ]
    assert (trail.status, trail.filled, trail.average_price) == ("filled", 100, "10.05")
    assert trail.complete


def test_a_routed_fill_takes_four_legs():
    harness = ExchangeHarness()
    harness.set_away_quote(bid="10.00", ask="10.05")
    harness.request("BROKER1", BUY)
    assert timeline(trail_of(harness, "B")) == [
        (0, "received"),
        (350, "released"),
        (350, "accepted"),
        (350, "routed"),
        (350, "reported"),
        (700, "sent"),
        (1050, "filled"),
        (1050, "reported"),
        (1400, "sent"),
    ]


def test_the_iex_router_sweeps_with_no_delay_and_the_book_is_a_leg_behind():
    harness = ExchangeHarness(profile="iex")
    harness.set_away_quote(bid="10.00", ask="10.05", ask_size=100)
    harness.request("BROKER1", "35=D|11=B|54=1|38=200|40=2|44=10.05")
    trail = trail_of(harness, "B")
    decided = [
        (s.elapsed_us, s.kind) for s in steps(trail, "accepted", "routed", "filled", "ranked")
    ]
    assert decided == [
        (350, "accepted"),
        (350, "routed"),
        (350, "filled"),
        (700, "accepted"),
        (700, "ranked"),
    ]
    assert texts(trail, "filled") == ["Bought 100 at 10.05 on ARCX; 100 left (Rule 11.510)"]


def test_a_venue_with_no_delay_cites_no_delay_rule():
    harness = ExchangeHarness(profile="nasdaq")
    harness.request("BROKER1", BUY)
    trail = trail_of(harness, "B")
    kinds = ["received", "released", "accepted", "ranked", "reported", "sent", "sip", "feed"]
    assert timeline(trail) == [(0, kind) for kind in kinds]
    assert not any("7.29E" in step.text for step in trail.steps)


@pytest.mark.parametrize("stored", [False, True])
def test_each_step_has_the_pbbo_of_its_own_moment(stored):
    harness = ExchangeHarness()
    harness.set_away_quote(bid="10.00", ask="10.10")
    harness.send("BROKER1", "35=D|11=B|54=1|38=100|40=2|44=9.90")
    for ask in ("10.11", "10.12", "10.13"):  # At 200, 400 and 600 µs.
        harness.wait_us(200)
        harness.set_away_quote(bid="10.00", ask=ask)
    harness.wait_us(200)
    for cents in range(14, 60):
        harness.set_away_quote(bid="10.00", ask=f"10.{cents}")
    harness.wait_us(3e6 * stored)
    asks = {step.kind: step.pbbo.ask for step in trail_of(harness, "B").steps}
    assert asks == {
        "received": "10.10",
        **dict.fromkeys(("released", "accepted", "ranked", "reported", "sip"), "10.11"),
        **dict.fromkeys(("sent", "feed"), "10.13"),
    }


def test_a_paused_market_clock_stands_still_while_the_delay_runs():
    harness = ExchangeHarness()
    harness.exchange.market_clock.set_speed(0)
    harness.request("BROKER1", BUY)
    trail = trail_of(harness, "B")
    assert {step.time for step in trail.steps} == {"10:00:00.000000"}
    assert trail.steps[-1].elapsed_us == 700


def test_an_order_is_found_by_any_id_of_its_chain():
    harness = ExchangeHarness()
    harness.request("BROKER1", BUY)
    harness.request("BROKER1", "35=G|11=B2|41=B|54=1|38=200|40=2|44=10.04")
    harness.request("BROKER1", "35=F|11=B3|41=B2|54=1")
    harness.request("BROKER1", "35=F|11=B4|41=B2|54=1")
    trail = trail_of(harness, "B")
    assert (trail.cl_ord_ids, trail.order_ids) == (["B", "B2", "B3", "B4"], ["1", "2"])
    assert all(trail_of(harness, name) == trail for name in ("B2", "B3", "B4", "1", "2"))
    assert texts(trail, "received") == [
        "New order B from BROKER1: buy 100 at 10.05",
        "Replace request B2: 200 in all at 10.04",
        "Cancel request B3",
        "Cancel request B4",
    ]
    assert "Too Late to Cancel" in texts(trail, "refused")[0]
    assert harness.exchange.audit.explain("B5") == harness.exchange.audit.explain("3") == []


def test_an_id_that_two_sessions_used_finds_both():
    harness = ExchangeHarness()
    harness.request("BROKER1", BUY)
    harness.request("BROKER2", BUY)
    assert [each.session for each in harness.exchange.audit.explain("B")] == ["BROKER2", "BROKER1"]
    assert "2nd among the displayed" in texts(trail_of(harness, "B", "BROKER2"), "ranked")[0]


@pytest.mark.parametrize(
    ("fields", "why", "rule"),
    [
        ("38=100|44=10.051", "10.051 is not a multiple of 0.01", "7.6E"),
        ("38=100|44=10.05|55=NOPE", "'NOPE' is not traded here", None),
        ("38=1.5|44=10.05", "R014", None),
    ],
)
def test_a_rejected_order_has_a_trail(fields, why, rule):
    harness = ExchangeHarness()
    harness.request("BROKER1", f"35=D|11=B|54=1|40=2|{fields}")
    trail = trail_of(harness, "B")
    assert [kind for _, kind in timeline(trail)] == [
        "received",
        "released",
        "rejected",
        "reported",
        "sent",
    ]
    assert why in trail.steps[2].text
    assert (trail.steps[2].rule, trail.status, trail.order_id) == (rule, "rejected", None)


def test_a_report_to_a_disconnected_session_has_no_sent_step():
    harness = ExchangeHarness()
    harness.request("BROKER1", BUY)
    harness.disconnect("BROKER1")
    harness.driver.drain_delay()
    CancelOrder(order_id=1).perform(harness.exchange)
    trail = trail_of(harness, "B")
    assert "cancelled by the operator" in texts(trail, "cancelled")[0]
    assert "not logged on" in texts(trail, "reported")[-1]
    assert len(steps(trail, "sent")) == len(steps(trail, "received")) == 1


def test_a_message_queued_behind_a_sequence_gap_has_no_received_step():
    harness = ExchangeHarness()
    first, second = (harness.encode("BROKER1", BUY.replace("=B", f"={name}")) for name in "AB")
    for message in (second, first):
        harness.send_bytes("BROKER1", message)
        harness.wait_us(1000)
    assert steps(trail_of(harness, "A"), "received")
    assert not steps(trail_of(harness, "B"), "received")
    assert "gap in the sequence" in trail_of(harness, "B").steps[0].text


def test_a_terminal_gets_no_control_characters():
    harness = ExchangeHarness()
    harness.request("BROKER1", BUY.replace("=B", "=\x1b[2J<b>"))
    printed = format_trail(trail_of(harness, "1"), width=80)
    assert printed[0].startswith(r"BROKER1 \x1b[2J<b> (OrderID 1): buy 100 ABCD at 10.05")
    assert all(line.isprintable() for line in printed)
    assert trail_of(harness, "1").steps[-1].pbbo == Pbbo("10.05", None)


def test_the_audit_trail_can_be_turned_off():
    harness = ExchangeHarness(history={"enabled": False})
    assert harness.request("BROKER1", BUY, 39) == ["39=0"]
    assert harness.exchange.audit.explain("B") == harness.exchange.engine.state.audit_notes == []


def test_market_time_never_runs_backwards_when_the_clock_is_paused_during_a_leg():
    harness = ExchangeHarness()
    harness.send("BROKER1", BUY)
    harness.wait_us(400)
    harness.exchange.market_clock.set_speed(0)
    harness.wait_us(1000)
    harness.request("BROKER2", "35=D|11=S|54=2|38=100|40=2|44=10.05")
    times = [step.time[-6:] for step in trail_of(harness, "B").steps]
    assert times == sorted(times)
    assert int(times[-1]) - int(times[0]) == 400
