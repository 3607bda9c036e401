"""How the audit trail explains the order types and modifiers of nyse-american-2026."""

from tests.server.audit.trails import texts, trail_of
from tests.support.exchange_harness import ExchangeHarness


def test_non_display_remove_says_who_took():
    harness = ExchangeHarness(profile="nyse-american-2026")
    harness.enter_orders("BROKER1", "11=B|18=N|20002=2", "11=S|54=2|9416=A")
    (buy,), (sell,) = (texts(trail_of(harness, each), "filled") for each in "BS")
    assert "taking the ALO order that locked it (Non-Display Remove)" in buy
    assert "taken by a resting Non-Displayed order with Non-Display Remove" in sell


def test_a_day_iso_alo_names_the_offer_here_and_not_the_away_one():
    harness = ExchangeHarness(profile="nyse-american-2026")
    harness.set_away_quote(bid="9.95", ask="10.05")
    harness.enter_orders("BROKER1", "11=S|54=2|44=10.08", "11=B|44=10.08|18=f|9416=A")
    (text,) = texts(trail_of(harness, "B"), "ranked")
    assert "at 10.07 because it may not lock the offer displayed here at 10.08" in text
