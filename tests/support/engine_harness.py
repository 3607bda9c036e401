"""An engine in the core session, and builders for its commands and for the events expected."""

from bumpex.engine import commands
from bumpex.engine import market_events as public
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import Filled, Liquidity, Routed
from bumpex.engine.order_terms import ALL_SESSIONS, CORE_ONLY, Instructions, OrderType, Terms
from bumpex.engine.prices import parse_price
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase
from tests.support.flow_runner import comparable
from tests.support.random_flows import CORE_TYPES, SYMBOL, rules
from tests.support.times import START_NS


def px(text):
    return text and parse_price(text)


def terms(side, qty, price, kind=OrderType.LIMIT, **asked):
    asked.setdefault("sessions", CORE_ONLY if kind in CORE_TYPES else ALL_SESSIONS)
    return Terms(SYMBOL, side, qty, px(price), Instructions("AAAA", kind, **asked))


def quote(bid, ask, bid_size=100, ask_size=100):
    return public.Quote(px(bid), bid_size if bid else 0, px(ask), ask_size if ask else 0)


class EngineHarness:
    """Orders get refs from 1 up. These equal their order ids until one is replaced or refilled."""

    def __init__(self, close="10.00", listing="XASE", phase=Phase.CORE):
        self.engine, self.refs, self.now_ns = Engine(rules()), 0, START_NS
        self.security = Security(SYMBOL, px(close), listing)
        self.apply(commands.StartDay((self.security,)))
        self.apply(commands.SetPhase(phase))

    def apply(self, command):
        return comparable(self.engine.apply(command, self.now_ns))

    def submit(self, command_type, *fields):
        """Applies a command for the one symbol, and returns its events."""
        return self.apply(command_type(SYMBOL, *fields))

    def enter(self, *given, **asked):
        self.refs += 1
        return self.submit(commands.Enter, self.refs, terms(*given, **asked))

    def replace(self, ref, *given, **asked):
        return self.submit(commands.Replace, ref, terms(*given, **asked))

    def set_away_quote(self, bid, ask, venue="ARCX"):
        return self.submit(commands.AwayQuote, venue, quote(bid, ask))

    def return_routed_shares(self, route_id, qty):
        return self.submit(commands.RouteReply, route_id, 0, 0, qty)


def quoted(bid, ask, bid_size=100, ask_size=100, venue="XASE"):
    return public.QuoteChanged(SYMBOL, venue, quote(bid, ask, bid_size, ask_size))


def shown(order_id, side, qty, price):
    return public.OrderAdded(SYMBOL, order_id, side, px(price), qty)


def modified(order_id, side, qty, price, lost_place=True):
    return public.OrderModified(SYMBOL, order_id, side, px(price), qty, lost_place)


def removed(order_id):
    return public.OrderRemoved(SYMBOL, order_id)


def routed(route_id, side, qty, price, venue="ARCX"):
    return Routed(route_id, SYMBOL, venue, side, px(price), qty)


def trade(qty, price, taker, maker, order_id=None, trade_id=1, sweep=False):
    """`taker` and `maker` are each a ref and the shares that it has left."""
    return [
        Filled(taker[0], px(price), qty, taker[1], trade_id, Liquidity.REMOVED, "XASE"),
        Filled(maker[0], px(price), qty, maker[1], trade_id, Liquidity.ADDED, "XASE"),
        public.Traded(SYMBOL, trade_id, px(price), qty, order_id, sweep, sweep),
    ]
