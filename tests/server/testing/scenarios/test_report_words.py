"""A scenario takes the Python client's words for a report, and shows its own."""

import pytest

from tests.server.testing.scenarios.steps import BUY, PASSED, SELL

PARTIES = [("BROKER1", "fix: 4.2"), ("BROKER1", "fix: 4.4"), ("PILLAR1", "")]


def test_a_report_is_expected_by_its_event_and_shown_by_its_status(play):
    steps = [BUY, "expect: {id: B1, status: accepted}", "status: B1"]
    assert play(*steps, "expect: {id: B1, status: status, leaves_qty: 100}") == PASSED
    code, output = play(BUY, "expect: {id: B1, status: accepted, qty: 200}")
    assert code == 1 and "status: new" in output and "which differs in qty\n" in output


@pytest.mark.parametrize(("party", "heading"), PARTIES)
def test_a_refill_is_not_a_reduction(play, party, heading):
    steps = [f"configure_session: {{session: {party}, priority_updates: true}}"]
    steps += [f"order: {{by: {party}, id: R, side: buy, qty: 500, price: 10.05, display: 100}}"]
    steps += ["expect: {id: R, status: new}", SELL]
    steps += ["expect: {id: R, status: reduced, nothing: true}"]
    for word in ("refilled", "new" if party == "PILLAR1" else "restated"):
        refill = f"expect: {{id: R, status: {word}, leaves_qty: 400}}"
        assert play(*steps, refill, heading=heading) == PASSED


@pytest.mark.parametrize(("party", "heading"), PARTIES)
def test_a_self_trade_decrement_is_a_reduction(play, party, heading):
    terms = f"by: {party}, price: 10.05, self_trade: decrement"
    steps = [f"order: {{id: B1, side: buy, qty: 300, {terms}}}"]
    steps += [f"order: {{id: S1, side: sell, qty: 100, {terms}}}"]
    steps += ["expect: {id: B1, status: refilled, nothing: true}"]
    steps += ["expect: {id: B1, status: reduced, leaves_qty: 200}"]
    assert play(*steps, heading=heading) == PASSED


def test_an_unknown_word_is_refused_with_the_known_ones(play):
    code, output = play(BUY, "expect: {id: B1, status: zzz}")
    assert code == 2 and "'zzz' is not a status; choose from new, " in output
    assert "accepted" in output
