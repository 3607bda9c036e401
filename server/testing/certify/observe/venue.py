"""What an injection can do to the exchange, and the ways in which it can wait.

An injection is a generator. It yields whenever it must wait, and is resumed at the next tick. So
it never awaits, and runs alike on a live exchange and in virtual time.
"""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from random import Random
from typing import Any

from bumpex.config.field_types import NS_PER_S, NS_PER_US
from bumpex.engine.prices import BUY, SELL, Side, format_price, less_aggressive
from bumpex.engine.symbol_book import SymbolBook
from bumpex.gateway.session.session import FixSession
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.operation import OperationRefused, require_market
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.control.resting_orders import TradableOrder
from bumpex.server.control.session_operation import require_session
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.testing.certify import contra
from bumpex.server.testing.certify.observe.grader import SessionGrader
from bumpex.server.testing.certify.observe.session_tap import ObservedSession
from bumpex.server.testing.certify.venue import AWAY_VENUE

type Steps[T] = Generator[None, None, T]

AWAY_SIZE = 1_000_000
HALF_SPREAD_PERCENT, MIN_HALF_SPREAD_TICKS = 1, 5
LEGS_TO_SETTLE = 4
QUOTES_PER_TICK = 100
MAX_FILL_SIZES = 100
GAP_PROBE_INTERVAL_NS = 5 * NS_PER_S // 2
FIRST_ANSWER_WAIT_NS = 2 * NS_PER_S
"""How long an injection waits for a client that has yet to answer any TestRequest."""


class ObservedVenue:
    def __init__(
        self, live: LiveExchange, client: ObservedSession, grader: SessionGrader, seed: int
    ) -> None:
        self.live, self.client, self.grader = live, client, grader
        self.random = Random(seed)
        self.probed_ns = 0
        self.fill_sizes: deque[int] = deque(maxlen=MAX_FILL_SIZES)
        self._contra = contra.ContraParty(live)
        self._probe_count = self._quoted_count = 0
        self._quoted_exchange = live.exchange

    @property
    def now_ns(self) -> int:
        return self.live.exchange.clock.wall_ns()

    @property
    def session(self) -> FixSession:
        return require_session(self.live.exchange, self.client.comp_id)

    @property
    def is_in_step(self) -> bool:
        """True if the client is logged on, and neither side has missed a message."""
        grader, session = self.grader, self.session
        return (
            self.client.is_logged_on
            and not grader.logons.has_logout
            and grader.gaps.next_seq_num >= session.next_out
            and session.next_in >= grader.invariants.next_from_client
        )

    def market(self, symbol: str) -> SymbolBook:
        return require_market(self.live.exchange, symbol)

    def act(self, step: str, **body: Any) -> None:
        """Performs an operator's action by its step name. `session` defaults to the client's."""
        model = ACTIONS[step].operation
        defaults = {"session": self.client.comp_id} if "session" in model.model_fields else {}
        model.model_validate(defaults | body).perform(self.live.exchange)
        self.client.flush()

    def wait_until(self, condition: Callable[[], object], limit_ns: int) -> Steps[bool]:
        deadline_ns = self.now_ns + limit_ns
        while not condition():
            if self.now_ns >= deadline_ns:
                return False
            yield
        return True

    def settle(self) -> Steps[None]:
        """Waits for what is in the delay."""
        yield
        yield from self.wait_until(
            bool, LEGS_TO_SETTLE * self.live.exchange.settings.delay_us * NS_PER_US
        )

    def probe(self) -> str:
        """Sends a TestRequest, whose answer shows how far the client has read."""
        self._probe_count += 1
        self.act("send_test_request", id=(test_req_id := f"CERT-{self._probe_count}"))
        self.probed_ns = self.now_ns
        return test_req_id

    def confirm(self) -> Steps[None]:
        """Waits for the client to read all that it has been sent, and to recover any gap."""
        client, grader, logons = self.client, self.grader, self.client.logon_count
        reads = grader.reads

        def has_left() -> bool:
            return not client.is_logged_on or client.logon_count != logons

        def is_over() -> bool:
            return self.is_in_step or has_left()

        deadline_ns = self.now_ns + reads.timeout_ns
        while not is_over():
            if self.now_ns >= deadline_ns:
                return
            self.probe()  # Its MsgSeqNum, or that of its answer, reveals the gap.
            yield from self.wait_until(is_over, GAP_PROBE_INTERVAL_NS)
        if not has_left() and not self.ignores_test_requests:
            test_req_id = self.probe()
            yield from self.wait_until(
                lambda: test_req_id not in reads.test_requests,
                reads.timeout_ns if reads.read_through else FIRST_ANSWER_WAIT_NS,
            )

    @property
    def ignores_test_requests(self) -> bool:
        return self.grader.scorecard.tallies["test-request"].fault is not None

    def send_contra(
        self, symbol: str, side: Side, qty: int, price: int, **terms: str
    ) -> Steps[None]:
        order = {"symbol": symbol, "side": "buy" if side is BUY else "sell", "qty": str(qty)}
        order |= {"price": format_price(price), **terms}
        seq_num = int(self._contra.send_order(OrderTerms.model_validate(order))[34])
        yield
        session = require_session(self.live.exchange, contra.COMP_ID)
        yield from self.wait_until(lambda: session.next_in > seq_num, self.grader.reads.timeout_ns)
        yield from self.settle()

    def fill(self, order: TradableOrder, qty: int) -> Steps[None]:
        """Trades with the order, and with those ahead of it. The away quote makes way first."""
        price = self.market(order.symbol).security.round_passive(order.side, order.price)
        self.quote(order.symbol, {order.side: price})
        qty += order.shares_ahead
        yield from self.send_contra(order.symbol, order.side.contra, qty, price, tif="ioc")
        self.quote(order.symbol)

    def quote_new_symbols(self) -> None:
        """Market and pegged orders need a quote."""
        exchange = self.live.exchange
        if exchange is not self._quoted_exchange:
            self._quoted_exchange, self._quoted_count = exchange, 0
        if len(exchange.engine.markets) > self._quoted_count:
            symbols = list(exchange.engine.markets)[self._quoted_count :][:QUOTES_PER_TICK]
            self._quoted_count += len(symbols)
            for symbol in symbols:
                with suppress(OperationRefused):  # An option series has no such quote.
                    self.quote(symbol)

    def quote(self, symbol: str, limits: dict[Side, int] | None = None) -> None:
        """Quotes away around the previous close, but never through `limits` or this book."""
        market = self.market(symbol)
        security, prices = market.security, {}
        close = security.previous_close
        half_spread = max(
            close * HALF_SPREAD_PERCENT // 100, MIN_HALF_SPREAD_TICKS * security.tick_size(close)
        )
        for side in (BUY, SELL):
            price = less_aggressive(side, close - side * half_spread, (limits or {}).get(side))
            if (opposite := next(market.books[side.contra].ranked(), None)) is not None:
                inside = security.step_passive(side, opposite.rank_price)
                price = less_aggressive(side, price, inside if inside < market.max_price else None)
            prices[side] = security.round_passive(side, price)
        self.set_quote(symbol, prices)

    def set_quote(self, symbol: str, prices: dict[Side, int]) -> None:
        quote: dict[str, object] = {}
        for side, name in ((BUY, "bid"), (SELL, "ask")):
            if 0 < prices[side] < self.market(symbol).max_price:
                quote |= {name: format_price(prices[side]), f"{name}_size": AWAY_SIZE}
        self.act("away", symbol=symbol, venue=AWAY_VENUE, **quote)
