"""Orders and requests that wait: for routed shares, for a session, or for a halt to end."""

from bumpex.engine import commands
from bumpex.engine.market_events import DayStarted, PhaseChanged
from bumpex.engine.order_events import Cancelled, Rejected, Replaced, RequestRejected
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.reasons import Reason
from bumpex.engine.states import HaltReason, Phase
from tests.support.engine_harness import EngineHarness, quoted, removed, shown

NEWS = HaltReason.NEWS_PENDING


def with_routed_order(listing="XASE"):
    harness = EngineHarness(listing=listing)
    harness.set_away_quote("10.00", "10.05")
    harness.enter(BUY, 100, "10.05")
    return harness


def test_a_pending_replace_to_an_ioc_is_rejected_during_a_halt():
    harness = with_routed_order()
    harness.replace(1, BUY, 100, "10.06", ioc=True)
    harness.submit(commands.Halt, NEWS)
    assert harness.return_routed_shares(1, 100) == [RequestRejected(1, Reason.HALTED)]


def test_a_pending_replace_that_has_become_invalid_leaves_the_order_unchanged():
    harness = with_routed_order()
    harness.replace(1, BUY, 100, "10.10", Type.PRIMARY_PEG)
    harness.set_away_quote(None, None)
    assert harness.return_routed_shares(1, 100) == [
        RequestRejected(1, Reason.NO_QUOTE_FOR_PEG),
        shown(1, BUY, 100, "10.05"),
        quoted("10.05", None),
    ]


def test_a_pending_replace_only_cancels_once_a_symbol_listed_elsewhere_has_halted():
    harness = with_routed_order(listing="XNYS")
    harness.replace(1, BUY, 100, "10.06")
    harness.submit(commands.Halt, NEWS)
    assert harness.return_routed_shares(1, 100) == [Cancelled(1, Reason.HALTED)]


def test_an_order_reduced_below_its_minimum_size_is_cancelled_even_in_a_halt():
    harness = EngineHarness()
    harness.set_away_quote("10.00", "10.10")
    harness.enter(BUY, 500, "10.10", Type.MPL, min_qty=300)
    harness.submit(commands.Halt, NEWS)
    assert harness.replace(1, BUY, 200, "10.10", Type.MPL, min_qty=300) == [
        Replaced(1, 1, 200),
        Cancelled(1, Reason.BY_EXCHANGE),
    ]


def test_a_day_iso_that_waited_for_its_session_does_not_cross_a_later_quote():
    harness = EngineHarness(phase=Phase.EARLY)
    harness.enter(BUY, 100, "10.08", Type.ISO, sessions=CORE_ONLY)
    harness.set_away_quote("10.00", "10.05")
    assert harness.apply(commands.SetPhase(Phase.CORE)) == [
        PhaseChanged(Phase.CORE),
        shown(1, BUY, 100, "10.04"),
        quoted("10.04", None),
    ]


def test_an_order_cannot_skip_the_core_session():
    events = EngineHarness().enter(BUY, 100, "10.00", sessions=frozenset({Phase.EARLY, Phase.LATE}))
    assert events == [Rejected(1, Reason.INVALID_SESSION)]


def test_ending_a_session_expires_its_orders_without_releasing_held_ones():
    harness = EngineHarness(phase=Phase.EARLY)
    harness.enter(BUY, 100, "10.00", sessions=frozenset({Phase.EARLY}))
    harness.enter(SELL, 100, "10.00", sessions=CORE_ONLY)
    assert harness.apply(commands.EndSession(Phase.CORE)) == [
        Cancelled(1, Reason.DONE_FOR_DAY),
        removed(1),
        quoted(None, None),
    ]


def test_a_new_day_ends_the_orders_of_a_day_that_never_closed():
    harness = with_routed_order()
    harness.enter(BUY, 100, "10.00")
    assert harness.apply(commands.StartDay((harness.security,))) == [
        Cancelled(2, Reason.DONE_FOR_DAY),
        Cancelled(1, Reason.DONE_FOR_DAY),
        DayStarted((harness.security,)),
    ]
    assert harness.engine.state.open_orders == 0


def test_a_replace_that_drops_the_attribution_takes_the_firm_off_the_feed():
    harness = EngineHarness()
    harness.enter(BUY, 100, "10.00", attributed=True)
    assert harness.replace(1, BUY, 100, "10.00") == [
        Replaced(1, 2, 100),
        removed(1),
        shown(2, BUY, 100, "10.00"),
    ]
