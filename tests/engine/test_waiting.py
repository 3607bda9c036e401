"""Orders and requests that wait: for routed shares, for a session, or for a halt to end."""

from bumpex.engine import commands
from bumpex.engine.market_events import DayStarted, PhaseChanged
from bumpex.engine.order_events import Cancelled, Rejected, Replaced, RequestRejected
from bumpex.engine.order_terms import CORE_ONLY
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, SELL
from bumpex.engine.reasons import Reason
from bumpex.engine.states import HaltReason, Phase
from tests.engine.bench import Bench, quoted, removed, shown

NEWS = HaltReason.NEWS_PENDING


def with_shares_away(listing="XASE"):
    bench = Bench(listing=listing)
    bench.away("10.00", "10.05")
    bench.enter(BUY, 100, "10.05")
    return bench


def test_a_waiting_replace_cannot_leave_an_ioc_to_sit_out_a_halt():
    bench = with_shares_away()
    bench.replace(1, BUY, 100, "10.06", ioc=True)
    bench.tell(commands.Halt, NEWS)
    assert bench.send_back(1, 100) == [RequestRejected(1, Reason.HALTED)]


def test_a_waiting_replace_that_no_longer_passes_leaves_the_order_as_it_was():
    bench = with_shares_away()
    bench.replace(1, BUY, 100, "10.10", Type.PRIMARY_PEG)
    bench.away(None, None)
    assert bench.send_back(1, 100) == [
        RequestRejected(1, Reason.NO_QUOTE_FOR_PEG),
        shown(1, BUY, 100, "10.05"),
        quoted("10.05", None),
    ]


def test_a_waiting_replace_only_cancels_once_a_symbol_listed_elsewhere_has_halted():
    bench = with_shares_away(listing="XNYS")
    bench.replace(1, BUY, 100, "10.06")
    bench.tell(commands.Halt, NEWS)
    assert bench.send_back(1, 100) == [Cancelled(1, Reason.HALTED)]


def test_an_order_reduced_below_its_minimum_size_is_cancelled_even_in_a_halt():
    bench = Bench()
    bench.away("10.00", "10.10")
    bench.enter(BUY, 500, "10.10", Type.MPL, min_qty=300)
    bench.tell(commands.Halt, NEWS)
    assert bench.replace(1, BUY, 200, "10.10", Type.MPL, min_qty=300) == [
        Replaced(1, 1, 200),
        Cancelled(1, Reason.BY_EXCHANGE),
    ]


def test_a_day_iso_that_waited_for_its_session_does_not_cross_a_later_quote():
    bench = Bench(phase=Phase.EARLY)
    bench.enter(BUY, 100, "10.08", Type.ISO, sessions=CORE_ONLY)
    bench.away("10.00", "10.05")
    assert bench.apply(commands.SetPhase(Phase.CORE)) == [
        PhaseChanged(Phase.CORE),
        shown(1, BUY, 100, "10.04"),
        quoted("10.04", None),
    ]


def test_an_order_cannot_skip_the_core_session():
    events = Bench().enter(BUY, 100, "10.00", sessions=frozenset({Phase.EARLY, Phase.LATE}))
    assert events == [Rejected(1, Reason.INVALID_SESSION)]


def test_ending_a_session_expires_its_orders_and_lets_no_others_in():
    bench = Bench(phase=Phase.EARLY)
    bench.enter(BUY, 100, "10.00", sessions=frozenset({Phase.EARLY}))
    bench.enter(SELL, 100, "10.00", sessions=CORE_ONLY)
    assert bench.apply(commands.EndSession(Phase.CORE)) == [
        Cancelled(1, Reason.DONE_FOR_DAY),
        removed(1),
        quoted(None, None),
    ]


def test_a_new_day_ends_the_orders_of_a_day_that_never_closed():
    bench = with_shares_away()
    bench.enter(BUY, 100, "10.00")
    assert bench.apply(commands.StartDay((bench.security,))) == [
        Cancelled(2, Reason.DONE_FOR_DAY),
        Cancelled(1, Reason.DONE_FOR_DAY),
        DayStarted((bench.security,)),
    ]
    assert bench.engine.state.open_orders == 0


def test_a_replace_that_drops_the_attribution_takes_the_firm_off_the_feed():
    bench = Bench()
    bench.enter(BUY, 100, "10.00", attributed=True)
    assert bench.replace(1, BUY, 100, "10.00") == [
        Replaced(1, 2, 100),
        removed(1),
        shown(2, BUY, 100, "10.00"),
    ]
