"""A typed client of the control API. Each call returns once it has taken effect."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

import msgspec

from bumpex import answers
from bumpex.api import ApiClient, ControlError
from bumpex.faults import FeedControl, SessionControl

__all__ = ["ControlClient", "ControlError"]

Price = str | Decimal | float


class ControlClient(ApiClient):
    """A client of the control API at `url`, with its `token` if the server wants one.

    An action returns None once it has taken effect. A price is text, a Decimal or a float, and an
    argument left as None takes the API's default. `get` and `post` reach any route.

    Every request but `healthy` raises ControlError if the API refuses it or does not answer in
    `timeout` seconds, and a method names only its likeliest refusals. A malformed `url` or `token`
    raises ControlError at once.
    """

    def healthy(self) -> bool:
        """Returns whether the exchange answers and is ready. It never raises ControlError."""
        try:
            self.get("/health")
        except ControlError:
            return False
        return True

    def server(self) -> answers.Server:
        """Returns the exchange's profile, CompID, delay, FIX port and feed addresses.

        Raises ControlError if the call fails.
        """
        return self._get_as(answers.Server, "/api/server")

    def metrics(self) -> str:
        """Returns the metrics, in Prometheus's text format.

        Raises ControlError if the call fails.
        """
        return str(self.get("/metrics"))

    def reset(self) -> None:
        """Logs every session out, and restores the market to how the server started.

        Raises ControlError if the call fails.
        """
        self.post("/api/reset")

    def settle(self) -> None:
        """Returns once the messages that are in the delay have had their effects.

        Raises ControlError if the call fails.
        """
        self.post("/api/settle")

    def clock(self) -> answers.Clock:
        """Returns the market clock's date, time, speed and trading phase.

        Raises ControlError if the call fails.
        """
        return self._get_as(answers.Clock, "/api/clock")

    def set_clock(
        self,
        time: str | dt.time | None = None,
        *,
        date: str | dt.date | None = None,
        speed: float | None = None,
    ) -> answers.Clock:
        """Moves the market clock forward or sets its `speed`, and returns the clock.

        `time` is Eastern, such as "15:50:00". Everything scheduled up to the new `time` and `date`
        runs first. A `speed` of 1 is real time, and 0 pauses the clock. Raises ControlError for a
        time in the past.
        """
        answer = self.post("/api/clock", time=time, date=date, speed=speed)
        return msgspec.convert(answer, answers.Clock)

    def delay(self) -> dict[str, answers.PathDelay]:
        """Returns the target delay and the measured delay of each path, by its name.

        Raises ControlError if the call fails.
        """
        return self._get_as(dict[str, answers.PathDelay], "/api/delay")

    def symbols(self) -> list[answers.SymbolState]:
        """Returns the state of every symbol.

        Raises ControlError if the call fails.
        """
        return self._get_as(list[answers.SymbolState], "/api/symbols")

    def symbol(self, symbol: str) -> answers.SymbolState:
        """Returns a symbol's last sale, protected quote, price bands and halt.

        Raises ControlError for an unknown symbol.
        """
        return self._get_as(answers.SymbolState, "/api/symbols/{symbol}", symbol=symbol)

    def book(self, symbol: str) -> answers.Book:
        """Returns a symbol's displayed price levels, best first.

        Raises ControlError for an unknown symbol.
        """
        return self._get_as(answers.Book, "/api/symbols/{symbol}/book", symbol=symbol)

    def queue(self, symbol: str, depth: int | None = None) -> answers.Queue:
        """Returns a symbol's resting orders in priority order, up to `depth` on each side.

        Raises ControlError for an unknown symbol.
        """
        return self._get_as(
            answers.Queue, "/api/symbols/{symbol}/queue", symbol=symbol, depth=depth
        )

    def orders(
        self,
        session: str | None = None,
        *,
        symbol: str | None = None,
        status: Literal["open", "closed"] | None = None,
        limit: int | None = None,
    ) -> list[answers.Order]:
        """Returns up to `limit` open and recent orders that pass the filters, newest first.

        `session` is a CompID. `limit` is 100 by default, and at most 1,000. Raises ControlError if
        the call fails.
        """
        page = self.get("/api/orders", session=session, symbol=symbol, status=status, limit=limit)
        return msgspec.convert(page["orders"], list[answers.Order])

    def explain(self, id: str, session: str | None = None) -> list[answers.Story]:
        """Returns the audit trail of each order with this ClOrdID or OrderID, newest first.

        `session` limits the search to one CompID. Raises ControlError if no order has had the id.
        """
        page = self.get("/api/orders/explain", id=id, session=session)
        return msgspec.convert(page["orders"], list[answers.Story])

    def auction(self, symbol: str) -> answers.AuctionState:
        """Returns the price and imbalance that the symbol's next auction would have now.

        Raises ControlError for an unknown symbol.
        """
        return self._get_as(answers.AuctionState, "/api/symbols/{symbol}/auction", symbol=symbol)

    def tick_pilot(
        self, file: Literal["b1", "b2", "b3", "b4", "c"], date: str | dt.date | None = None
    ) -> str:
        """Returns one of the Tick Size Pilot's data files, as CSV text.

        `date` defaults to the latest trading day. Raises ControlError if the call fails.
        """
        return str(self.get("/api/tick-pilot/{file}.csv", file=file, date=date))

    def away_quote(
        self,
        symbol: str,
        bid: Price | None = None,
        ask: Price | None = None,
        *,
        venue: str = "ARCX",
        bid_size: int | None = None,
        ask_size: int | None = None,
    ) -> None:
        """Replaces an away venue's quote. A side with no price is withdrawn.

        `venue` is a MIC, and a size defaults to one round lot. Raises ControlError for an unknown
        symbol or venue, a price that is off the tick, or a bid that is not below the ask.
        """
        sizes = {"bid_size": bid_size, "ask_size": ask_size}
        self.post("/api/away/quote", symbol=symbol, venue=venue, bid=bid, ask=ask, **sizes)

    def away_trade(
        self, symbol: str, price: Price, size: int | None = None, *, venue: str = "ARCX"
    ) -> None:
        """Prints a trade at an away venue.

        `venue` is a MIC, and `size` defaults to 100. Raises ControlError for an unknown symbol or
        venue.
        """
        self.post("/api/away/trade", symbol=symbol, venue=venue, price=price, size=size)

    def away_venue(
        self,
        venue: str,
        answer: Literal["fill", "part_fill", "reject"] = "fill",
        *,
        fill_percent: int | None = None,
        late_us: int | None = None,
    ) -> None:
        """Sets how an away venue answers routed orders.

        `venue` is a MIC. `fill_percent` is the share that "part_fill" fills, and `late_us` delays
        each answer. Raises ControlError for an unknown venue.
        """
        manner = {"answer": answer, "fill_percent": fill_percent, "late_us": late_us}
        self.post("/api/away/venue", venue=venue, **manner)

    def halt(self, symbol: str, reason: str | None = None, price: Price | None = None) -> None:
        """Halts a symbol.

        `reason` is "news_pending" (the default), "news_released", "regulatory", "order_imbalance",
        "operational", "luld_pause" or "ipo". `price` is an IPO's reference price. Raises
        ControlError for an unknown symbol or reason.
        """
        self.post("/api/symbols/{symbol}/halt", symbol=symbol, reason=reason, price=price)

    def resume(self, symbol: str, *, force: bool = False) -> None:
        """Ends a halt or a pause. `force` overrides an extension of the reopening auction.

        Raises ControlError if the symbol is unknown or is not halted.
        """
        self.post("/api/symbols/{symbol}/resume", symbol=symbol, force=force)

    def opening(self, symbol: str, action: Literal["delay", "release", "force"]) -> None:
        """Delays, releases or forces the opening of an option series.

        If `symbol` is an underlying, the action applies to all of its series. Raises ControlError
        if no such series is waiting to open.
        """
        self.post("/api/symbols/{symbol}/opening", symbol=symbol, action=action)

    def bands(
        self,
        symbol: str,
        lower: Price | None = None,
        upper: Price | None = None,
        *,
        automatic: bool = False,
    ) -> None:
        """Fixes a symbol's LULD price bands at `lower` and `upper`, or makes them `automatic`.

        With neither prices nor `automatic`, it withdraws the bands. Raises ControlError if only one
        price is given, or if prices are given outside the core session.
        """
        prices = {"lower": lower, "upper": upper}
        self.post("/api/symbols/{symbol}/bands", symbol=symbol, automatic=automatic, **prices)

    def short_sale_test(self, symbol: str, on: bool = True) -> None:
        """Starts a symbol's short sale price test, or ends it if `on` is false.

        Raises ControlError for an unknown symbol.
        """
        self.post("/api/symbols/{symbol}/short-sale-test", symbol=symbol, on=on)

    def circuit_breaker(self, level: Literal[1, 2, 3]) -> None:
        """Trips the market-wide circuit breaker at this level.

        Raises ControlError if that level cannot be tripped at present.
        """
        self.post("/api/circuit-breaker", level=level)

    def bust(self, *, exec_id: int | str | None = None, trade_id: int | None = None) -> None:
        """Busts one of today's recent trades, named by a fill's ExecID or by the feeds' TradeID.

        Raises ControlError unless exactly one id is given and it names a trade that stands.
        """
        self.post("/api/bust", exec_id=exec_id, trade_id=trade_id)

    def correct(
        self,
        *,
        exec_id: int | str | None = None,
        trade_id: int | None = None,
        price: Price | None = None,
        qty: int | None = None,
    ) -> None:
        """Gives a trade, named as for `bust`, a new price or fewer shares.

        Raises ControlError as `bust` does, and for an auction's fill or a pillar session's.
        """
        self.post("/api/correct", exec_id=exec_id, trade_id=trade_id, price=price, qty=qty)

    def traders(self) -> answers.TradersState:
        """Returns the simulated traders' settings, and whether they are running.

        Raises ControlError if the call fails.
        """
        return self._get_as(answers.TradersState, "/api/traders")

    def start_traders(
        self,
        symbols: Sequence[str] | None = None,
        *,
        rate: float | None = None,
        volatility: float | None = None,
        take_percent: int | None = None,
        depth: int | None = None,
        venues: Sequence[str] | None = None,
        auctions: bool | None = None,
    ) -> None:
        """Starts the simulated traders, or changes them. A setting that is not given is kept.

        An empty `symbols` means the first 50. `rate` is turns a second in each symbol, `volatility`
        is percent a day, `take_percent` is the share of turns that take liquidity, and `depth` is
        orders on each side. `venues` are the away markets that quote, by MIC, and `auctions` is
        whether the traders send auction orders. Raises ControlError for an unknown symbol or venue.
        """
        self.post(
            "/api/traders",
            symbols=symbols,
            rate=rate,
            volatility=volatility,
            take_percent=take_percent,
            depth=depth,
            venues=venues,
            auctions=auctions,
        )

    def stop_traders(self) -> None:
        """Stops the simulated traders and cancels their orders. The away quotes stay.

        Raises ControlError if the call fails.
        """
        self.post("/api/traders/stop")

    def sessions(self) -> list[answers.SessionState]:
        """Returns the state of every FIX session.

        Raises ControlError if the call fails.
        """
        return self._get_as(list[answers.SessionState], "/api/sessions")

    def session(self, session: str) -> answers.SessionState:
        """Returns the state, sequence numbers and faults of the session with this CompID.

        Raises ControlError for an unknown CompID.
        """
        return self._get_as(answers.SessionState, "/api/sessions/{session}", session=session)

    def refused_logons(self) -> list[answers.RefusedLogon]:
        """Returns the latest Logons that were refused, each with its reason.

        Raises ControlError if the call fails.
        """
        return self._get_as(list[answers.RefusedLogon], "/api/refused-logons")

    def messages(
        self,
        session: str | None = None,
        *,
        direction: Literal["in", "out"] | None = None,
        msg_type: str | None = None,
        limit: int | None = None,
    ) -> list[answers.LoggedMessage]:
        """Returns the latest FIX messages that pass the filters, oldest first.

        `session` is a CompID, and the `direction` "in" is from the client. `limit` is 100 by
        default. Raises ControlError if the call fails.
        """
        filters = {"session": session, "direction": direction, "msg_type": msg_type}
        page = self.get("/api/messages", limit=limit, **filters)
        return msgspec.convert(page["messages"], list[answers.LoggedMessage])

    def fix(self, session: str) -> SessionControl:
        """Returns an object with the faults and other actions of the FIX session with this CompID.

        It makes no request, so an unknown CompID raises ControlError only at the first action.
        """
        return SessionControl(self, session)

    def feed(self, feed: str = "xdp") -> FeedControl:
        """Returns an object with the packet faults of this feed, such as "xdp", "cqs" or "cts".

        It makes no request, so an unknown feed raises ControlError only at the first action.
        """
        return FeedControl(self, feed)
